//! ```text
//! input tuple(int a; real b) t;
//! invariant t[b] > 0;             ->   invariant t[1] > 0;
//! ```

use ir::{ExprId, ExprKind, Indexing, Model};
use source::Failed;

use crate::structure::common::OTHER_LANGUAGES;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-tuple-field-projs",
    contract: include_str!("../../../../specs/passes/elim-tuple-field-projs.md"),
    refuses: OTHER_LANGUAGES,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::InFile,
    run,
};

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    model.rewrite_in(model.root, &mut by_position);
    Ok(())
}

/// `tuple[index]` for `tuple[field]`. Any other expression stays as it is.
pub fn by_position(model: &mut Model, expr: ExprId) -> ExprId {
    let ExprKind::Field(tuple, position) = model[expr].kind else { return expr };
    let index = model.int(position.into(), model[expr].span);
    model.expr(ExprKind::Project(tuple, index, Indexing::FromEitherEnd), model[expr].ty, model[expr].span)
}
