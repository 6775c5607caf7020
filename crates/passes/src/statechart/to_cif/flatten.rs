//! Moves regions and operations to where CIF allows them, and removes what CIF does not have.

use ir::*;

use super::builder::Builder;
use crate::statechart::build::{is_local, regions};

/// Makes the instances children of the root, so that their names are those of a trace.
pub fn dissolve_configuration(builder: &mut Builder) {
    let model = &mut *builder.model;
    let (root, Some(configuration)) = (model.root, model.configuration) else { return };
    let mut declarations = std::mem::take(&mut model[root].declarations);
    declarations.retain(|item| !matches!(item, Item::Message(_)));
    declarations.append(&mut model[configuration].declarations);
    model[root].children = std::mem::take(&mut model[configuration].children);
    model[root].connectors = std::mem::take(&mut model[configuration].connectors);
    model[root].header.comment = model[configuration].header.comment;
    for child in model[root].children.clone() {
        model[child].header.owner = Some(root.into());
    }
    declarations.into_iter().for_each(|item| adopt(builder, root, item));
}

/// Lists a declaration in another component, under its own name if that is free. The caller takes it off the old list.
pub fn adopt(builder: &mut Builder, owner: ComponentId, item: Item) {
    let name = builder.model.name(item).to_owned();
    let name = builder.members.name(builder.model, owner, &name);
    let header = builder.model.header_mut(item);
    (header.name, header.owner) = (name, Some(owner.into()));
    builder.model[owner].declarations.push(item);
}

/// Makes a group for the regions of each composite state, and returns each state with its group.
pub fn plan(builder: &mut Builder, instance: ComponentId, chart: ComponentId) -> Vec<(LocationId, ComponentId)> {
    let mut groups = Vec::new();
    let mut pending = vec![(chart, instance)];
    while let Some((region, beside)) = pending.pop() {
        for state in builder.model[region].locations().to_vec() {
            let inner = regions(builder.model, state);
            if inner.is_empty() {
                continue;
            }
            let name = match region == chart {
                true => builder.model.name(state).to_owned(),
                false => format!("{}_{}", builder.model.name(region), builder.model.name(state)),
            };
            let group = builder.component(beside, &name, ComponentKind::Group, builder.model[state].header.span);
            for &region in &inner {
                let name = builder.model.name(region).to_owned();
                builder.model[region].header.name = builder.members.name(builder.model, group, &name);
            }
            pending.extend(inner.into_iter().map(|region| (region, group)));
            groups.push((state, group));
        }
    }
    // The statechart's variables have columns such as `instance.x`, which no new member of the instance may take.
    for variable in builder.model[chart].variables().collect::<Vec<_>>() {
        builder.members.names(builder.model, instance).reserve(builder.model[variable].header.name);
    }
    groups
}

pub fn lift_regions(builder: &mut Builder, instance: ComponentId, groups: Vec<(LocationId, ComponentId)>) {
    for automaton in builder.model.all_in::<ComponentId>(instance) {
        if builder.model[automaton].automaton().is_some() {
            let declarations = std::mem::take(&mut builder.model[automaton].declarations);
            let (functions, others) = declarations.into_iter().partition(|item| matches!(item, Item::Function(_)));
            builder.model[automaton].declarations = others;
            functions.into_iter().for_each(|function| adopt(builder, instance, function));
        }
    }
    let model = &mut *builder.model;
    for (state, group) in groups {
        let inner = regions(model, state);
        inner.iter().for_each(|&region| model[region].header.owner = Some(group.into()));
        model[group].children.splice(0..0, inner);
        model[state].state = Extra::default();
    }
}

pub fn strip(model: &mut Model) {
    for id in model.all::<ComponentId>() {
        for location in model[id].locations().to_vec() {
            model[location].state = Extra::default();
        }
        let mut declarations = std::mem::take(&mut model[id].declarations);
        declarations.retain(|&item| !matches!(item, Item::Variable(id) if is_local(model, id)));
        declarations.sort_by_key(|&item| match item {
            Item::Variable(id) if matches!(model[id].kind, VariableKind::Algebraic(_)) => 1,
            Item::Event(_) => 2,
            Item::Function(_) => 3,
            _ => 0,
        });
        let component = &mut model[id];
        (component.declarations, component.role) = (declarations, Role::Plain);
        component.ports.clear();
        component.connectors.clear();
        if let Some(automaton) = component.automaton_mut() {
            automaton.supervisory = Some(Supervisory::Plant);
            automaton.per_sub_port.clear();
        }
    }
    for id in model.all::<VariableId>() {
        if model[id].kind == VariableKind::Clock {
            let derivative = Some(model.real(1.0, model[id].header.span));
            model[id].kind = VariableKind::Continuous { initial: None, derivative };
        }
    }
}
