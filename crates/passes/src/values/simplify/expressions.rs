//! Replaces each largest part of an expression that has a certain value, and shortens Boolean operations.

use ir::*;

use super::predicates;

#[derive(Clone, Copy, PartialEq)]
pub enum Literals {
    /// `1e3` becomes `1000.0`, and `{1, 1}` becomes `{1}`.
    Normalise,
    Keep,
}

pub struct Folder {
    certain: Certain,
    literals: Literals,
    /// No more values are written out once the model has this many expressions.
    limit: usize,
    /// Takes over in `case`, `elif` and the pairs of a dictionary, where ESCET knows nothing of the initial state.
    for_clauses: Option<Box<Folder>>,
}

impl Folder {
    pub fn new(certain: Certain, literals: Literals, limit: usize) -> Folder {
        Folder { certain, literals, limit, for_clauses: None }
    }

    pub fn with_clauses_by(self, other: Folder) -> Folder {
        Folder { for_clauses: Some(Box::new(other)), ..self }
    }

    pub fn reconsider(&mut self, model: &Model, variable: VariableId) {
        self.certain.reconsider(model, variable);
        if let Some(other) = &mut self.for_clauses {
            other.reconsider(model, variable);
        }
    }

    pub fn item(&mut self, model: &mut Model, item: Item) {
        model.map_uses_of(item, &mut |model, used| self.used(model, used));
    }

    pub fn node(&mut self, model: &mut Model, node: &mut dyn Uses) {
        node.map_exprs(&mut |expr| self.expr(model, expr));
    }

    /// Folds the indexes of what is assigned, but not the variables.
    pub fn target(&mut self, model: &mut Model, target: ExprId) -> ExprId {
        let index = if let ExprKind::Project(_, index, _) = model[target].kind { Some(index) } else { None };
        model.map_expr(target, &mut |model, used| match used {
            Use::Expr(part) if Some(part) != index => Use::Expr(self.target(model, part)),
            _ => self.used(model, used),
        })
    }

    fn used(&mut self, model: &mut Model, used: Use) -> Use {
        if let Use::Expr(expr) = used { Use::Expr(self.expr(model, expr)) } else { used }
    }

    pub fn expr(&mut self, model: &mut Model, expr: ExprId) -> ExprId {
        // What becomes a literal once its parts are folded is kept as well.
        let parts_go_first = self.literals == Literals::Keep && is_shaped_as_literal(&model[expr].kind);
        if !parts_go_first && let Some(literal) = self.as_literal(model, expr) {
            return literal;
        }
        let key = location_key(model, expr).map(Use::Expr);
        let rebuilt = model.map_expr(expr, &mut |model, used| match &mut self.for_clauses {
            _ if Some(used) == key => used,
            Some(other) if is_in_clause(&model[expr].kind, used) => other.used(model, used),
            _ => self.used(model, used),
        });
        let shortened = shorten(model, rebuilt);
        if shortened == expr && !parts_go_first {
            return expr;
        }
        self.as_literal(model, shortened).unwrap_or(shortened)
    }

    /// `expr` itself if it is written as its value would be, so that its text is kept.
    fn as_literal(&mut self, model: &mut Model, expr: ExprId) -> Option<ExprId> {
        if model.expr_count() > self.limit || is_literal(model, expr, self.literals) {
            return Some(expr);
        }
        let value = self.certain.value(model, expr)?;
        model.value_expr(&value, model[expr].ty, model[expr].span)
    }
}

/// The first key of a switch on an automaton. It must stay a name, even if that location is the only one.
fn location_key(model: &Model, expr: ExprId) -> Option<ExprId> {
    let ExprKind::Switch { value, cases } = &model[expr].kind else { return None };
    cases.first()?.0.filter(|_| matches!(model.type_of(*value), Type::Component(_)))
}

fn is_in_clause(whole: &ExprKind, part: Use) -> bool {
    let Use::Expr(part) = part else { return false };
    match whole {
        ExprKind::Switch { value, .. } => part != *value,
        ExprKind::If { branches, otherwise } => {
            let is_in_first = branches.first().is_some_and(|first| first.then == part || first.guards.contains(&part));
            !is_in_first && part != *otherwise
        }
        _ => matches!(whole, ExprKind::Dict(_)),
    }
}

fn is_shaped_as_literal(kind: &ExprKind) -> bool {
    use ExprKind::*;
    matches!(kind, Unary(UnaryOp::Negate, _) | List(_) | Set(_) | Dict(_) | Tuple(_))
}

/// With [`Literals::Normalise`], only if it is in normal form.
fn is_literal(model: &Model, expr: ExprId, literals: Literals) -> bool {
    let all = |items: &[ExprId]| items.iter().all(|&item| is_literal(model, item, literals));
    let has_no_repeats = |count: usize| match literals {
        Literals::Keep => true,
        Literals::Normalise => match model.evaluate(expr) {
            Ok(Value::Set(elements)) => elements.len() == count,
            result => result.is_ok(),
        },
    };
    match &model[expr].kind {
        ExprKind::Bool(_)
        | ExprKind::Int(_)
        | ExprKind::String(_)
        | ExprKind::Ref(Item::Literal(_) | Item::Function(_)) => true,
        ExprKind::Real { value, text } => {
            literals == Literals::Keep || text.is_none_or(|text| model[text] == real_text(*value))
        }
        ExprKind::Unary(UnaryOp::Negate, number) => match model[*number].kind {
            ExprKind::Int(0) | ExprKind::Real { value: 0.0, .. } => literals == Literals::Keep,
            ExprKind::Int(_) | ExprKind::Real { .. } => all(&[*number]),
            _ => false,
        },
        ExprKind::List(items) | ExprKind::Tuple(items) => all(items),
        ExprKind::Set(items) => all(items) && has_no_repeats(items.len()),
        ExprKind::Dict(pairs) => pairs.iter().all(|&(key, value)| all(&[key, value])) && has_no_repeats(pairs.len()),
        _ => false,
    }
}

/// The operands have been folded.
fn shorten(model: &mut Model, expr: ExprId) -> ExprId {
    match &model[expr].kind {
        &ExprKind::Unary(UnaryOp::Not, operand) => opposite(model, operand).unwrap_or(expr),
        &ExprKind::Binary(op, left, right) => {
            let with_literal = |literal: ExprId, other, is_left| match model[literal].kind {
                ExprKind::Bool(truth) => Some((truth, other, is_left)),
                _ => None,
            };
            let found = with_literal(left, right, true).or_else(|| with_literal(right, left, false));
            found
                .and_then(|(truth, other, is_left)| with_known_operand(model, op, truth, other, is_left))
                .unwrap_or(expr)
        }
        ExprKind::If { branches, otherwise } => {
            let (mut shorter, otherwise) = (branches.clone(), *otherwise);
            shorter.iter_mut().for_each(|branch| predicates::at_least_one(model, &mut branch.guards));
            if shorter == *branches {
                return expr;
            }
            model.expr(ExprKind::If { branches: shorter, otherwise }, model[expr].ty, model[expr].span)
        }
        _ => expr,
    }
}

fn with_known_operand(
    model: &mut Model,
    op: BinaryOp,
    truth: bool,
    other: ExprId,
    known_is_left: bool,
) -> Option<ExprId> {
    let span = model[other].span;
    Some(match (op, truth, known_is_left) {
        (BinaryOp::And | BinaryOp::Iff, true, _) | (BinaryOp::Or, false, _) | (BinaryOp::Implies, true, true) => other,
        (BinaryOp::And, false, _) => model.bool(false, span),
        (BinaryOp::Iff, false, _) | (BinaryOp::Implies, false, false) => model.not(other),
        (BinaryOp::Or | BinaryOp::Implies, ..) => model.bool(true, span),
        _ => return None,
    })
}

/// `not predicate`, if there is a way to write that without `not` in front.
fn opposite(model: &mut Model, predicate: ExprId) -> Option<ExprId> {
    use BinaryOp::*;
    let (op, left, right) = match model[predicate].kind {
        ExprKind::Unary(UnaryOp::Not, operand) => return Some(operand),
        ExprKind::Binary(Implies, left, right) => (And, left, model.not(right)),
        ExprKind::Binary(op, left, right) => {
            let pairs = [(Less, GreaterEqual), (LessEqual, Greater), (Equal, NotEqual)];
            (pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|pair| pair.0 == op)?.1, left, right)
        }
        _ => return None,
    };
    Some(model.predicate(op, left, right))
}
