//! Counting nodes, for passes that estimate their result before they make it.

use ir::{ComponentId, Item, Model, Uses};

/// The expression nodes in `node`.
pub fn of_exprs(model: &Model, node: &dyn Uses) -> u64 {
    let mut count = 0;
    node.each_expr(&mut |root| count += model.subexprs(root).count() as u64);
    count
}

/// The items, edges and expressions of a component, apart from those of the components in it.
pub fn without_children(model: &Model, component: ComponentId) -> u64 {
    let members = model.members(component).into_iter().filter(|member| !matches!(member, Item::Component(_)));
    members.flat_map(|member| model.items_in(member)).chain([component.into()]).map(|item| of_item(model, item)).sum()
}

/// An item with its edges and expressions, but without its members.
pub fn of_item(model: &Model, item: Item) -> u64 {
    let edges = if let Item::Location(id) = item { model[id].edges.len() } else { 0 };
    1 + edges as u64 + of_exprs(model, model.uses(item))
}
