//! ```text
//! const int c = 2;
//! alg int a = c + x;   ->   invariant 2 + x > 0;
//! invariant a > 0;
//! ```

use ir::{Construct, ExprId, ExprKind, Item, Model, Use, VariableId, VariableKind};
use rustc_hash::FxHashMap;
use source::Failed;

use super::remove_declarations;
use crate::structure::common::DEFINITIONS;
use crate::structure::{equations, size};
use crate::{Context, Pass, Reach};

pub const ALGEBRAIC: Pass = Pass {
    name: "elim-alg-vars",
    contract: include_str!("../../../../specs/passes/elim-alg-vars.md"),
    refuses: &[
        Construct::Statecharts,
        Construct::Rules,
        Construct::UnclassifiedVariables,
        Construct::Definitions,
        Construct::SelfReferences,
    ],
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: inline_algebraic,
};

pub const CONSTANTS: Pass = Pass {
    name: "elim-consts",
    contract: include_str!("../../../../specs/passes/elim-consts.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: inline_constants,
};

fn inline_algebraic(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    equations::move_into_declarations(model, context, |equation| !equation.derivative)?;
    inline(model, |kind| if let VariableKind::Algebraic(value) = kind { *value } else { None });
    size::check_written_out(model, context, "writing out the algebraic variables")
}

fn inline_constants(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    inline(model, |kind| if let VariableKind::Constant(value) = kind { Some(*value) } else { None });
    size::check_written_out(model, context, "writing out the constants")
}

/// The value of a variable that is to be replaced by it.
type Definition = fn(&VariableKind) -> Option<ExprId>;

struct Inliner {
    definition: Definition,
    /// All uses of a variable share one expression.
    values: FxHashMap<VariableId, ExprId>,
}

fn inline(model: &mut Model, definition: Definition) {
    remove_declarations(
        model,
        |model, item| matches!(item, Item::Variable(id) if definition(&model[id].kind).is_some()),
    );
    let mut inliner = Inliner { definition, values: FxHashMap::default() };
    for item in model.items_in(model.root) {
        model.map_uses_of(item, &mut |model, used| inliner.used(model, used));
    }
}

impl Inliner {
    fn used(&mut self, model: &mut Model, used: Use) -> Use {
        if let Use::Expr(expr) = used { Use::Expr(self.expr(model, expr)) } else { used }
    }

    fn expr(&mut self, model: &mut Model, expr: ExprId) -> ExprId {
        if let ExprKind::Ref(Item::Variable(variable)) = model[expr].kind
            && let Some(value) = (self.definition)(&model[variable].kind)
        {
            let value = self.values.get(&variable).copied().unwrap_or_else(|| ir::deep(|| self.expr(model, value)));
            self.values.insert(variable, value);
            return value;
        }
        let is_field = matches!(model[expr].kind, ExprKind::Field(..));
        model.map_expr(expr, &mut |model, used| match used {
            Use::Expr(tuple) if is_field => Use::Expr(self.tuple(model, tuple)),
            _ => self.used(model, used),
        })
    }

    /// What a field is taken from keeps its type, which has the name of that field.
    fn tuple(&mut self, model: &mut Model, tuple: ExprId) -> ExprId {
        let value = self.expr(model, tuple);
        if model[value].ty == model[tuple].ty || !matches!(model[value].kind, ExprKind::Tuple(_) | ExprKind::If { .. })
        {
            return value;
        }
        model.expr(model[value].kind.clone(), model[tuple].ty, model[value].span)
    }
}
