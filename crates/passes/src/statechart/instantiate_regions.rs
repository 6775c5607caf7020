//! Gives each component instance its own statechart, with a region per port instance and per sub-port.
//!
//! ```text
//! component Hub { multi-port link; state Main { region link, per sub-port { .. send ping on link .. } } }
//! instance hub: Hub { link = [left, right] }
//! ```
//! becomes
//! ```text
//! group hub { state Main { region link_left { .. send ping on left .. }, region link_right { .. } } }
//! ```

use ir::*;
use rustc_hash::FxHashMap;
use source::{Diagnostic, Failed};

use super::build::{Members, points, redirected, region_of, statechart_of};
use super::raised_locals;
use super::schemas::has_schema;
use super::sub_ports::{Positions, endpoints, fix_own, spread};
use crate::structure::size;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "instantiate-regions",
    contract: include_str!("../../../../specs/passes/instantiate-regions.md"),
    refuses: &[],
    removes: &[Construct::ComponentTypes],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let root = model.root;
    let Some(configuration) = model.configuration else {
        // After `statechart-to-cif` the work is done, and the user has not picked the wrong pass.
        if model.language == Language::Statechart && !model.has_statecharts {
            return Ok(());
        }
        let error =
            Diagnostic::error(model[root].header.span, "`instantiate-regions` needs a statechart configuration");
        return Err(context.diagnostics.fail(error.with_hint("for CIF, use `elim-comp-def-inst`")));
    };
    let instances = instances(model, configuration);
    check_size(model, &instances, context)?;

    let last_instances: FxHashMap<ComponentId, ComponentId> =
        instances.iter().map(|&(instance, definition)| (definition, instance)).collect();
    let mut copies = Vec::new();
    for &(instance, definition) in &instances {
        let mut expander = Expander::new(model, instance);
        expander.instantiate(instance, definition);
        copies.append(&mut expander.copies);
        if last_instances[&definition] == instance {
            free_statechart(model, definition);
        }
    }
    model[root].children = vec![configuration];
    let no_ports = Positions { counts: &FxHashMap::default(), count: 0, own: Some(0) };
    for item in model[root].declarations.clone().into_iter().flat_map(|item| model.items_in(item)).collect::<Vec<_>>() {
        model.map_uses_of(item, &mut |model, used| no_ports.resolve(model, used));
    }
    for port in model.all::<PortId>() {
        model[port].instance_of = None;
    }
    name_copies(model, copies);
    raised_locals::promote(model);
    Ok(())
}

/// Arenas only grow, but the copies that follow can reuse what the states of a spent definition hold.
fn free_statechart(model: &mut Model, definition: ComponentId) {
    for state in statechart_of(model, definition).map_or_else(Vec::new, |chart| model.all_in::<LocationId>(chart)) {
        let state = &mut model[state];
        (state.edges, state.invariants, state.state) = Default::default();
    }
}

/// The instances in a configuration at any depth, each with its definition.
pub(super) fn instances(model: &Model, configuration: ComponentId) -> Vec<(ComponentId, ComponentId)> {
    let with_definition = |id: ComponentId| match model[id].kind {
        ComponentKind::Instance { definition, .. } => Some((id, definition)),
        _ => None,
    };
    model.all_in::<ComponentId>(configuration).into_iter().filter_map(with_definition).collect()
}

fn check_size(model: &Model, instances: &[(ComponentId, ComponentId)], context: &mut Context) -> Result<(), Failed> {
    let mut total = 0u64;
    for &(instance, definition) in instances {
        let Some(chart) = statechart_of(model, definition) else { continue };
        total = total.saturating_add(expanded_size(model, chart.into(), &port_instances(model, instance)));
        context.check_size(total, "instantiating the statecharts", model[instance].header.span)?;
    }
    Ok(())
}

fn expanded_size(model: &Model, item: Item, ports: &PortInstances) -> u64 {
    let mut copies = FxHashMap::default();
    if let Item::Location(state) = item {
        for region in &model[state].state.regions {
            let of = |port| ports.get(&port).map_or(&[][..], Vec::as_slice);
            let count = match region.binding {
                RegionBinding::Once => 1,
                RegionBinding::PerPort(port) => of(port).len(),
                RegionBinding::PerSubPort(port) => {
                    of(port).iter().map(|&id| endpoints(model, id).len()).max().unwrap_or(0)
                }
            };
            copies.insert(Item::from(region.automaton), count as u64);
        }
    }
    let size = |member| expanded_size(model, member, ports).saturating_mul(copies.get(&member).copied().unwrap_or(1));
    model.members(item).into_iter().map(size).fold(size::of_item(model, item), u64::saturating_add)
}

/// For each port of a definition, its instances.
type PortInstances = FxHashMap<PortId, Vec<PortId>>;

fn port_instances(model: &Model, instance: ComponentId) -> PortInstances {
    let mut found = PortInstances::default();
    for &port in &model[instance].ports {
        if let Some(of) = model[port].instance_of {
            found.entry(of).or_default().push(port);
        }
    }
    found
}

/// The port that one copy of a region runs for.
#[derive(Clone, Copy, Default)]
struct Scope {
    /// The port of the definition, and its instance.
    port: Option<(PortId, PortId)>,
    /// The sub-port, and its position.
    own: Option<(PortId, i64)>,
}

struct Expander<'a> {
    model: &'a mut Model,
    ports: PortInstances,
    counts: FxHashMap<PortId, i64>,
    members: Members,
    /// The maps to the per-sub-port declarations of the enclosing regions.
    spread: Vec<Vec<ItemMap>>,
    /// The regions that have an index for a name, each with the name that it is to get.
    copies: Vec<(ComponentId, String)>,
}

impl<'a> Expander<'a> {
    fn new(model: &'a mut Model, instance: ComponentId) -> Expander<'a> {
        let ports = port_instances(model, instance);
        let counts = ports.iter().map(|(&port, all)| (port, endpoints(model, all[0]).len() as i64)).collect();
        Expander { model, ports, counts, members: Members::default(), spread: Vec::new(), copies: Vec::new() }
    }

    fn instantiate(&mut self, instance: ComponentId, definition: ComponentId) {
        let model = &mut *self.model;
        let mut map = ItemMap::default();
        for &port in &model[definition].ports {
            let own = self.ports.get(&port).and_then(|all| model[all[0]].signal());
            if let (Some(declared), Some(own)) = (model[port].signal(), own) {
                map.insert(declared.variable.into(), own.variable.into());
            }
        }
        let chart = statechart_of(model, definition).filter(|_| model[instance].role == Role::Software);
        for declaration in model[definition].declarations.clone() {
            if chart.is_some() && !map.contains_key(&declaration) {
                let copy = model.copy_tree(declaration, instance, &mut map);
                let name = model.name(copy).to_owned();
                model.header_mut(copy).name = self.members.name(model, instance, &name);
                model[instance].declarations.push(copy);
            }
        }
        let chart = chart.and_then(|chart| ComponentId::try_from(model.copy_tree(chart, instance, &mut map)).ok());
        model[instance].kind = ComponentKind::Group;
        model.type_names.insert(instance, model[definition].header.name);
        if let Some(comment) = model[definition].header.comment {
            model.type_comments.insert(instance, comment);
        }
        for item in self.own_items(instance) {
            self.model.map_uses_of(item, &mut |model, used| model.redirect(used, &map));
            self.resolve(item, Scope::default());
        }
        if let Some(chart) = chart {
            let name = self.model.name(chart).to_owned();
            self.model[chart].header.name = self.members.name(self.model, instance, &name);
            self.model[instance].children.push(chart);
            self.expand(chart, Scope::default());
        }
    }

    /// A component with its declarations and ports.
    fn own_items(&self, component: ComponentId) -> Vec<Item> {
        let Component { declarations, ports, .. } = &self.model[component];
        let members = declarations.iter().copied().chain(ports.iter().map(|&port| port.into()));
        members.flat_map(|member| self.model.items_in(member)).chain([component.into()]).collect()
    }

    fn expand(&mut self, region: ComponentId, scope: Scope) {
        self.own_items(region).into_iter().for_each(|item| self.resolve(item, scope));
        let has_own = self.model[region].automaton().is_some_and(|automaton| !automaton.per_sub_port.is_empty());
        let for_subroles = has_own && self.has_subrole(region);
        if for_subroles {
            let sub_ports = scope.port.map(|(_, port)| endpoints(self.model, port)).unwrap_or_default();
            self.spread.push(spread(self.model, &mut self.members, region, &sub_ports));
        }
        for state in self.model[region].locations().to_vec() {
            self.expand_state(state, scope);
        }
        if for_subroles {
            self.spread.pop();
        } else if has_own && !self.has_schema(region) {
            let sub_ports = scope.port.map(|(_, port)| endpoints(self.model, port)).unwrap_or_default();
            spread(self.model, &mut self.members, region, &sub_ports);
        }
    }

    fn has_subrole(&self, region: ComponentId) -> bool {
        let states = self.model.all_in::<LocationId>(region).into_iter();
        states.flat_map(|id| &self.model[id].state.regions).any(|it| matches!(it.binding, RegionBinding::PerSubPort(_)))
    }

    fn has_schema(&self, region: ComponentId) -> bool {
        let states = self.model.all_in::<LocationId>(region).into_iter();
        states.flat_map(|id| &self.model[id].edges).any(has_schema)
    }

    fn expand_state(&mut self, state: LocationId, scope: Scope) {
        if !self.model[state].state.regions.is_empty() {
            self.expand_regions(state, scope);
        }
        let State { channels, .. } = &*self.model[state].state;
        for channel in channels.clone() {
            self.resolve(channel.into(), scope);
        }
        for source in points(self.model, state, StateKind::ExitPoint).into_iter().chain([state]) {
            let edges = std::mem::take(&mut self.model[source].edges);
            self.resolve(source.into(), scope);
            self.model[source].edges = edges.into_iter().filter_map(|edge| self.bind(edge, scope)).collect();
        }
    }

    fn expand_regions(&mut self, state: LocationId, scope: Scope) {
        let mut entries: FxHashMap<ComponentId, Vec<(LocationId, Edge)>> = FxHashMap::default();
        for point in points(self.model, state, StateKind::EntryPoint) {
            for edge in std::mem::take(&mut self.model[point].edges) {
                entries.entry(region_of(self.model, point, &edge)).or_default().push((point, edge));
            }
        }
        for region in std::mem::take(&mut self.model[state].state.regions) {
            for (automaton, scope, map) in self.copy_region(state, &region, scope) {
                for (point, edge) in entries.get(&region.automaton).into_iter().flatten() {
                    let edge = redirected(self.model, edge, &map);
                    let edge = self.bind(edge, scope);
                    self.model[*point].edges.extend(edge);
                }
                self.model[state].state.regions.push(Region { automaton, binding: RegionBinding::Once, ..region });
                self.expand(automaton, scope);
            }
        }
    }

    fn copy_region(&mut self, state: LocationId, region: &Region, outer: Scope) -> Vec<(ComponentId, Scope, ItemMap)> {
        let scopes: Vec<Scope> = match region.binding {
            RegionBinding::Once => return vec![(region.automaton, outer, ItemMap::default())],
            RegionBinding::PerPort(port) => {
                let instances = self.ports.get(&port).into_iter().flatten();
                instances.map(|&instance| Scope { port: Some((port, instance)), own: None }).collect()
            }
            RegionBinding::PerSubPort(port) => {
                let Some(instance) = self.instance_of(port, outer) else { return Vec::new() };
                let own = endpoints(self.model, instance).into_iter().zip(1..);
                own.map(|own| Scope { port: Some((port, instance)), own: Some(own) }).collect()
            }
        };
        if let (RegionBinding::PerPort(_), [scope]) = (region.binding, &scopes[..]) {
            return vec![(region.automaton, *scope, ItemMap::default())];
        }
        let name = self.model.name(region.automaton).to_owned();
        let copy = |(index, scope): (usize, Scope)| {
            let own_declarations = self.spread.iter().filter_map(|maps| maps.get(index));
            let mut map: ItemMap = own_declarations.flat_map(ItemMap::clone).collect();
            let copy = ComponentId::try_from(self.model.copy_tree(region.automaton, state, &mut map)).ok()?;
            let port = scope.own.map_or(scope.port?.1, |(sub_port, _)| sub_port);
            self.model[copy].header.name = self.model.intern(&format!("{name}[{}]", index + 1));
            self.copies.push((copy, format!("{name}_{}", self.model.name(port))));
            Some((copy, scope, map))
        };
        scopes.into_iter().enumerate().filter_map(copy).collect()
    }

    fn instance_of(&self, port: PortId, scope: Scope) -> Option<PortId> {
        match scope.port {
            Some((enclosing, instance)) if enclosing == port => Some(instance),
            _ => self.ports.get(&port).map(|all| all[0]),
        }
    }

    /// `None` if the transition waits for a message on a port that the instance lacks.
    fn bind(&mut self, mut edge: Edge, scope: Scope) -> Option<Edge> {
        if let Some(trigger) = edge.transition.trigger.clone() {
            edge.transition.trigger = Some(self.bind_event(trigger, scope, SchemaKind::SingleReceive)?);
        }
        if let Some(raise) = edge.transition.raise.clone() {
            edge.transition.raise = self.bind_event(raise, scope, SchemaKind::Multicast);
        }
        let positions = positions(self.model, &self.counts, scope);
        edge.map_uses(&mut |used| positions.resolve(self.model, used));
        if !has_schema(&edge) {
            fix_own(self.model, &mut edge, 0);
        }
        Some(edge)
    }

    fn bind_event(&self, mut event: MessageEvent, scope: Scope, default: SchemaKind) -> Option<MessageEvent> {
        let port = match (event.port?, scope) {
            (port, Scope { port: Some((enclosing, _)), own: Some((sub_port, _)) }) if port == enclosing => sub_port,
            (port, _) => self.instance_of(port, scope)?,
        };
        event.port = Some(port);
        if self.model[port].discrete().is_some_and(|port| port.multi) && event.schema.is_none() {
            let (action, span) = (Vec::new(), event.span);
            event.schema = Some(Box::new(Schema { kind: default, condition: None, action, retry_after: None, span }));
        }
        Some(event)
    }

    fn resolve(&mut self, item: Item, scope: Scope) {
        let positions = positions(self.model, &self.counts, scope);
        self.model.map_uses_of(item, &mut |model, used| positions.resolve(model, used));
    }
}

fn positions<'a>(model: &Model, counts: &'a FxHashMap<PortId, i64>, scope: Scope) -> Positions<'a> {
    let count = scope.port.map_or(0, |(_, instance)| match model[instance].discrete() {
        Some(DiscretePort { multi: true, .. }) => model[instance].sub_ports.len() as i64,
        _ => 1,
    });
    Positions { counts, count, own: scope.own.map(|(_, position)| position) }
}

/// Fixes the columns such as `link[2]`, then names each copy after its port, which an edit elsewhere leaves alone.
fn name_copies(model: &mut Model, copies: Vec<(ComponentId, String)>) {
    model.pin_trace_names();
    let mut names: FxHashMap<Option<Item>, FreshNames> = FxHashMap::default();
    for (copy, wanted) in copies {
        let owner = model[copy].header.owner;
        let taken = names.entry(owner).or_insert_with(|| FreshNames::in_scope(model, owner.unwrap_or(copy.into())));
        model[copy].header.name = taken.claim(model, &wanted);
    }
}
