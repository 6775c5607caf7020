//! What a flow file can fill: the instances and operations of the chosen configuration.

use ir::*;
use rustc_hash::FxHashSet;

pub struct System {
    pub instances: Vec<ComponentId>,
    /// Those of the component types that have an instance, and the shared ones that they call.
    pub operations: Vec<FunctionId>,
}

impl System {
    pub fn of(model: &Model) -> System {
        let mut instances = model.configuration.map_or(Vec::new(), |configuration| model.all_in(configuration));
        instances.retain(|&id| definition_of(model, id).is_some());

        let definitions = instances.iter().filter_map(|&id| definition_of(model, id));
        let mut pending: Vec<Item> = definitions.map(Item::from).collect();
        let (mut seen, mut operations) = (FxHashSet::default(), FxHashSet::default());
        while let Some(next) = pending.pop() {
            for item in seen.insert(next).then(|| model.items_in(next)).into_iter().flatten() {
                operations.extend(FunctionId::try_from(item));
                model.uses(item).each_expr(&mut |root| {
                    let referents = model.subexprs(root).filter_map(|expr| model.referent(expr));
                    pending.extend(referents.filter(|item| matches!(item, Item::Function(_))));
                });
            }
        }
        System { instances, operations: model.all().into_iter().filter(|id| operations.contains(id)).collect() }
    }
}

pub fn definition_of(model: &Model, instance: ComponentId) -> Option<ComponentId> {
    if let ComponentKind::Instance { definition, .. } = model[instance].kind { Some(definition) } else { None }
}

/// Whether `names`, from the innermost outward, occur in order among the owners of `operation`.
pub fn has_owners<'n>(model: &Model, operation: FunctionId, mut names: impl Iterator<Item = &'n str>) -> bool {
    let mut owners = model.owners(operation).map(|owner| model.name(owner));
    names.all(|name| owners.any(|owner| owner == name))
}

/// The signal ports of a component, each with its id.
pub fn signals(model: &Model, component: ComponentId) -> impl Iterator<Item = (PortId, &SignalPort)> {
    model[component].ports.iter().filter_map(|&port| Some((port, model[port].signal()?)))
}
