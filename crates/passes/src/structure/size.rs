//! Counting nodes, for passes that estimate their result before they make it.

use ir::{ArenaMap, ComponentId, ExprId, Item, Model, Uses};
use source::Failed;

use crate::Context;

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

/// Refuses a model whose shared expressions would be too large once each use is written out.
///
/// Sharing makes a substitution cheap, so a pass can make it first and measure it here. `what` names the substitution.
pub fn check_written_out(model: &Model, context: &mut Context, what: &str) -> Result<(), Failed> {
    let (mut sizes, mut total, mut largest) = (ArenaMap::default(), 0u64, (0, model.root.into()));
    for item in model.items_in(model.root) {
        let size = written_out(model, model.uses(item), &mut sizes);
        (total, largest) = (total.saturating_add(size), largest.max((size, item)));
    }
    context.check_size(total, what, model.header(largest.1).span)
}

fn written_out(model: &Model, node: &dyn Uses, sizes: &mut ArenaMap<ExprId, u64>) -> u64 {
    let mut total = 1u64;
    node.each_expr(&mut |expr| {
        let size =
            sizes.get(expr).copied().unwrap_or_else(|| ir::deep(|| written_out(model, &model[expr].kind, sizes)));
        sizes.insert(expr, size);
        total = total.saturating_add(size);
    });
    total
}
