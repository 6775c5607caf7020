//! ```text
//! switch x: case 1: a case 2: b else c end   ->   if x = 1: a elif x = 2: b else c end
//! ```

use ir::{BinaryOp, Branch, ExprId, ExprKind, Model, Type};
use source::Failed;

use crate::structure::common::OTHER_LANGUAGES;
use crate::structure::size;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "switches-to-ifs",
    contract: include_str!("../../../../specs/passes/switches-to-ifs.md"),
    refuses: OTHER_LANGUAGES,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::InFile,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    model.rewrite_in(model.root, &mut as_conditional);
    size::check_written_out(model, context, "repeating the value of each `switch`")
}

/// A switch covers every value, so its last case needs no test.
fn as_conditional(model: &mut Model, expr: ExprId) -> ExprId {
    let ExprKind::Switch { value, cases } = &model[expr].kind else { return expr };
    let (value, cases) = (*value, cases.clone());
    let Some((&(_, otherwise), tested)) = cases.split_last() else { return expr };
    let keys_are_locations = matches!(model.type_of(value), Type::Component(_));
    let branch = |&(key, then): &(Option<ExprId>, ExprId)| {
        let guard = if keys_are_locations { key? } else { model.predicate(BinaryOp::Equal, value, key?) };
        Some(Branch { guards: vec![guard], then })
    };
    let branches: Box<[_]> = tested.iter().filter_map(branch).collect();
    if branches.is_empty() {
        otherwise
    } else {
        model.expr(ExprKind::If { branches, otherwise }, model[expr].ty, model[expr].span)
    }
}
