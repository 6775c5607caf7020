//! Counting nodes, for passes that estimate their result before they make it.
//!
//! A node is an expression, which takes about 100 bytes until it is printed and read back. Larger things count as several.

use ir::{ArenaMap, ComponentId, ExprId, ExprKind, Item, Model, Stmt, Uses, each_stmt};
use source::Failed;

use crate::Context;

const COMPONENT: u64 = 12;
const OTHER_ITEM: u64 = 7;
/// With its event.
pub const EDGE: u64 = 7;
/// Also an equation or an input or output declaration.
const INVARIANT: u64 = 4;
const STATEMENT: u64 = 3;
const ANNOTATION: u64 = 3;
/// A new value or type is in memory while the one that is read back is built.
pub const NEW_PART: u64 = 2;
/// Of a string or a name.
const CHARACTERS_PER_NODE: u64 = 24;

/// The expression nodes in `node`.
pub fn of_exprs(model: &Model, node: &dyn Uses) -> u64 {
    let mut count = 0;
    node.each_expr(&mut |root| count += model.subexprs(root).count() as u64);
    count
}

/// Like [`of_exprs`], but long strings and names count as several.
pub fn of_text(model: &Model, node: &dyn Uses) -> u64 {
    let mut count = 0;
    node.each_expr(&mut |root| count += model.subexprs(root).map(|expr| of_node(model, expr)).sum::<u64>());
    count
}

pub fn of_statements(model: &Model, statements: &[Stmt]) -> u64 {
    let mut count = statements.iter().map(|statement| of_text(model, statement)).sum();
    each_stmt(statements, &mut |_| count += STATEMENT);
    count
}

/// An expression without its operands.
fn of_node(model: &Model, expr: ExprId) -> u64 {
    match model[expr].kind {
        ExprKind::String(text) => 2 + model[text].len() as u64 / CHARACTERS_PER_NODE,
        ExprKind::Ref(item) => 1 + model.name(item).len() as u64 / CHARACTERS_PER_NODE,
        _ => 1,
    }
}

/// The items, edges and expressions of a component, apart from those of the components in it.
pub fn without_children(model: &Model, component: ComponentId) -> u64 {
    let members = model.members(component).into_iter().filter(|member| !matches!(member, Item::Component(_)));
    members.flat_map(|member| model.items_in(member)).chain([component.into()]).map(|item| of_item(model, item)).sum()
}

/// A component with all that is in it.
pub fn of_tree(model: &Model, component: ComponentId) -> u64 {
    model.items_in(component).into_iter().map(|item| of_item(model, item)).sum()
}

/// An item with its edges and expressions, but without its members.
pub fn of_item(model: &Model, item: Item) -> u64 {
    let count = |length: usize| length as u64;
    let own = match item {
        Item::Component(id) => COMPONENT + INVARIANT * count(model[id].equations.len() + model[id].io.len()),
        Item::Location(id) => {
            let updates: usize = model[id].edges.iter().map(|edge| edge.updates.len()).sum();
            OTHER_ITEM
                + EDGE * count(model[id].edges.len())
                + STATEMENT * count(updates)
                + INVARIANT * count(model[id].equations.len())
        }
        _ => OTHER_ITEM,
    };
    own + INVARIANT * count(model.invariants(item).len())
        + ANNOTATION * count(model.header(item).annotations.len())
        + of_text(model, model.uses(item))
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
    let mut total = 0u64;
    node.each_expr(&mut |expr| {
        let size = sizes.get(expr).copied().unwrap_or_else(|| {
            ir::deep(|| written_out(model, &model[expr].kind, sizes)).saturating_add(of_node(model, expr))
        });
        sizes.insert(expr, size);
        total = total.saturating_add(size);
    });
    total
}
