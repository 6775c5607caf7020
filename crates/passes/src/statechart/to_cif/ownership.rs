//! In CIF only the automaton that declares a variable may assign it, so each update goes to that automaton's edge.

use ir::*;
use petgraph::graphmap::UnGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::flatten::adopt;
use super::updates::select;
use crate::statechart::build::{assigned_variables, instance_around};

/// The edge that an automaton has for an event; `None` if it has several. Small tables stay in the cache.
type Edges = ArenaMap<ComponentId, FxHashMap<EventId, Option<(LocationId, usize)>>>;

pub fn place_updates(builder: &mut Builder) {
    let mut edges = edges_by_event(builder.model);
    let updates = std::mem::take(&mut builder.updates);
    let shared = shared_variables(builder, &edges, &updates);
    move_to_stores(builder, &shared);
    for (event, stmt) in updates.into_iter().flat_map(|(event, all)| all.into_iter().map(move |stmt| (event, stmt))) {
        let stmt = std::slice::from_ref(&stmt);
        let assigned = assigned_variables(builder.model, stmt).into_iter();
        let mut owners: Vec<ComponentId> = assigned.map(|variable| builder.model.component_of(variable)).collect();
        owners.sort_unstable();
        owners.dedup();
        for owner in owners {
            let own = select(builder.model, stmt, &|model, variable| model.component_of(variable) == owner);
            let edge = *edges.entry(owner).or_default().entry(event).or_insert_with(|| {
                let location = builder.model[owner].locations()[0];
                builder.edge(location, &[event], Vec::new(), location);
                Some((location, builder.model[location].edges.len() - 1))
            });
            let (location, index) = edge.expect("an owner has one edge for each event that assigns its variables");
            let updates = &mut builder.model[location].edges[index].updates;
            if updates.is_empty() {
                updates.reserve_exact(own.len());
            }
            updates.extend(own);
        }
    }
}

fn edges_by_event(model: &Model) -> Edges {
    let mut edges = Edges::with_capacity(model.components.len());
    for location in model.all::<LocationId>() {
        for (index, edge) in model[location].edges.iter().enumerate() {
            let events = edge.events.iter().filter_map(|it| EventId::try_from(model.referent(it.event?)?).ok());
            for event in events {
                let own = edges.entry(model.component_of(location)).or_default();
                own.entry(event).and_modify(|edge| *edge = None).or_insert(Some((location, index)));
            }
        }
    }
    edges
}

/// The variables that their region cannot keep, as it takes no single edge in some event that assigns them.
/// Those that one function call assigns need one owner, so they move together.
fn shared_variables(builder: &Builder, edges: &Edges, updates: &[(EventId, Vec<Stmt>)]) -> FxHashSet<VariableId> {
    let model = &*builder.model;
    let (mut pending, mut together) = (Vec::new(), UnGraphMap::<VariableId, ()>::new());
    for (event, updates) in updates {
        let is_home = |&variable: &VariableId| {
            let owner = model.component_of(variable);
            builder.stores.contains(&owner)
                || edges.get(owner).and_then(|own| own.get(event)).is_some_and(Option::is_some)
        };
        pending.extend(assigned_variables(model, updates).into_iter().filter(|variable| !is_home(variable)));
        for update in updates.iter().filter(|update| matches!(update.kind, StmtKind::Assign { .. })) {
            for pair in assigned_variables(model, std::slice::from_ref(update)).windows(2) {
                together.add_edge(pair[0], pair[1], ());
                pending.extend((model.component_of(pair[0]) != model.component_of(pair[1])).then_some(pair[0]));
            }
        }
    }
    let mut shared = FxHashSet::default();
    while let Some(variable) = pending.pop() {
        if shared.insert(variable) {
            pending.extend(together.neighbors(variable));
        }
    }
    shared
}

fn move_to_stores(builder: &mut Builder, shared: &FxHashSet<VariableId>) {
    let mut stores: FxHashMap<ComponentId, ComponentId> = FxHashMap::default();
    for component in builder.model.all::<ComponentId>() {
        let model = &mut *builder.model;
        let in_group = model[component].automaton().is_none();
        let declarations = std::mem::take(&mut model[component].declarations);
        let (moved, kept): (Vec<Item>, Vec<Item>) = declarations.into_iter().partition(|&item| {
            let Item::Variable(id) = item else { return false };
            shared.contains(&id) || (in_group && matches!(model[id].kind, VariableKind::Discrete(_)))
        });
        model[component].declarations = kept;
        for variable in moved {
            let instance = instance_around(builder.model, variable);
            let store = *stores.entry(instance).or_insert_with(|| {
                let store = builder.store(instance, "variables", builder.model[instance].header.span);
                builder.comment(store, "Holds the variables that no single region can own.");
                store
            });
            let model = &mut *builder.model;
            if builder.members.names(model, store).is_taken(model.header(variable).name) {
                let name = format!("{}_{}", model.name(component), model.name(variable));
                model.header_mut(variable).name = model.intern(&name);
            }
            adopt(builder, store, variable);
        }
    }
}
