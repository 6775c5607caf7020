//! The text of CIF cannot say [`Indexing::FromStart`], so an index that may be negative gets a check of its own.

use ir::*;
use rustc_hash::FxHashSet;
use source::Span;

use super::builder::Builder;
use super::functions::{add_function, add_local};
use crate::statechart::build::{add_parameter, assign, assigned_variables, call};

pub struct Indexes {
    /// The variables that get a value which is not evidently at least 0.
    lowered: FxHashSet<VariableId>,
    /// The function that returns its argument, and fails if that is negative.
    check: Option<FunctionId>,
}

impl Indexes {
    /// The variables have the types that they keep in CIF.
    pub fn new(model: &Model) -> Indexes {
        let has_computed_index = |expr: &Expr| match expr.kind {
            ExprKind::Project(_, index, Indexing::FromStart) => !matches!(model[index].kind, ExprKind::Int(_)),
            _ => false,
        };
        if !model.all_exprs().any(has_computed_index) {
            return Indexes { lowered: FxHashSet::default(), check: None };
        }
        let edges = model.all::<LocationId>().into_iter().flat_map(|id| &model[id].edges);
        let bodies = model.all::<FunctionId>().into_iter().flat_map(|id| model.actions(id));
        let mut lowered = FxHashSet::default();
        for block in edges.map(|edge| &edge.updates).chain(bodies) {
            each_stmt(block, &mut |stmt| {
                let StmtKind::Assign { target, value } = stmt.kind else { return };
                if !is_natural(model, value, &|read| model.referent(target) == Some(read.into())) {
                    lowered.extend(assigned_variables(model, std::slice::from_ref(stmt)));
                }
            });
        }
        Indexes { lowered, check: None }
    }

    /// `expr`, with a check if it selects from a list by an index that may be negative. Its operands have CIF's types.
    pub fn guard(&mut self, model: &mut Model, expr: ExprId) -> ExprId {
        let Expr { kind: ExprKind::Project(base, index, Indexing::FromStart), ty, span } = model[expr] else {
            return expr;
        };
        if !matches!(model.type_of(base), Type::List(..))
            || has_natural_range(model, model[index].ty)
            || is_natural(model, index, &|variable| self.stays_natural(model, variable))
        {
            return expr;
        }
        let check = *self.check.get_or_insert_with(|| add_check(model, span));
        let index = call(model, check, vec![index], model[index].span);
        model.expr(ExprKind::Project(base, index, Indexing::FromStart), ty, span)
    }

    /// True of a counter that starts at 0 and only grows, for example.
    fn stays_natural(&self, model: &Model, variable: VariableId) -> bool {
        let starts_natural = match &model[variable].kind {
            VariableKind::Constant(value) | VariableKind::Local(Some(value)) => is_natural(model, *value, &|_| false),
            VariableKind::Discrete(InitialValue::OneOf(values)) => {
                values.iter().all(|&value| is_natural(model, value, &|_| false))
            }
            VariableKind::Discrete(InitialValue::Default) | VariableKind::Local(None) => {
                Value::default_of(model, model[variable].ty) == Value::Int(0)
            }
            _ => false,
        };
        starts_natural && !self.lowered.contains(&variable)
    }
}

/// Whether `expr` is evidently at least 0, if the `assumed` variables are.
fn is_natural(model: &Model, expr: ExprId, assumed: &dyn Fn(VariableId) -> bool) -> bool {
    let holds = |operand| deep(|| is_natural(model, operand, assumed));
    match model[expr].kind {
        ExprKind::Int(value) => value >= 0,
        ExprKind::Ref(Item::Variable(variable)) => has_natural_range(model, model[variable].ty) || assumed(variable),
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Multiply | BinaryOp::IntDivide, left, right) => {
            holds(left) && holds(right)
        }
        ExprKind::Binary(BinaryOp::Modulo, dividend, _) => holds(dividend),
        _ => false,
    }
}

fn has_natural_range(model: &Model, ty: TypeId) -> bool {
    matches!(model[model.resolve_type(ty)], Type::Int(Some(range)) if range.lower >= 0)
}

/// `int[0..2147483647] checked; checked := index; return checked;`
fn add_check(model: &mut Model, span: Span) -> FunctionId {
    let (root, mut builder) = (model.root, Builder::new(model));
    let function = add_function(&mut builder, root, "nonnegative", vec![TypeId::INT], span);
    builder.comment(function, "Fails on a negative index, as the statechart does.");
    let [index, checked] = ["index", "checked"].map(|name| model.intern(name));
    let natural = model.intern_type(Type::Int(Some(Range::LENGTH)));
    let (index, checked) =
        (add_parameter(model, function, index, TypeId::INT, span), add_local(model, function, checked, natural));
    let [index, result] = [index, checked].map(|variable| model.reference(variable, span));
    let body = vec![assign(model, checked, index), Stmt { kind: StmtKind::Return(vec![result]), span }];
    model[function].body = FunctionBody::Statements(body);
    function
}
