//! Gives expressions their types.

use ir::*;
use source::{Diagnostic, Span};

use super::{Lowering, Place};
use crate::kinds::{Equality, Kind};
use crate::syntax::*;

const COLOURS: [&str; 8] = ["red", "green", "blue", "white", "black", "yellow", "cyan", "magenta"];

/// Suggesting a name costs a look at all of them, so it stops after this many errors.
const MOST_SUGGESTIONS: usize = 20;

pub fn noun(ty: TypeId) -> &'static str {
    match ty {
        TypeId::BOOL => "a Boolean",
        TypeId::STRING => "a string",
        TypeId::INT => "an integer",
        _ => "a number",
    }
}

fn describe(kind: &Kind) -> &'static str {
    match kind {
        _ if kind.is_mixed() => "a float whenever the values agree",
        _ if kind.float => "a float",
        _ if kind.int() => "an integer",
        _ if kind.bool => "a Boolean",
        _ => "a string",
    }
}

impl Lowering<'_> {
    pub(super) fn expr(&mut self, node: NodeId) -> ExprId {
        let span = self.main[node].span;
        deep(|| match &self.main[node].kind {
            NodeKind::Bool(value) => self.model.bool(*value, span),
            NodeKind::Int(value) => self.model.int(*value, span),
            NodeKind::Float(value, Some(text)) if is_plain_decimal(text) => {
                let text = Some(self.model.intern(text));
                self.model.expr(ExprKind::Real { value: *value, text }, TypeId::REAL, span)
            }
            NodeKind::Float(value, _) => self.model.real(*value, span),
            NodeKind::String(text) => {
                let text = self.model.intern(text);
                self.model.expr(ExprKind::String(text), TypeId::STRING, span)
            }
            NodeKind::Name(name) => self.name(node, name),
            NodeKind::Parameter(name) => self.parameter(name, span),
            NodeKind::Negate(operand) => {
                let operand = self.number(*operand);
                self.model.expr(ExprKind::Unary(UnaryOp::Negate, operand), self.plain_type(operand), span)
            }
            NodeKind::Binary(op, left, right) => self.binary(*op, *left, *right, span),
            NodeKind::Call(name, arguments) => self.call(name, arguments, span),
            NodeKind::Derivative(..) | NodeKind::Refused => unreachable!("it has been worked out or reported"),
        })
    }

    fn name(&mut self, node: NodeId, name: &str) -> ExprId {
        let span = self.main[node].span;
        match self.kinds.variable_at(node) {
            Some(index) if self.place != Place::InitialValue => {
                return self.model.reference(self.variables[index], span);
            }
            _ if name == "pi" => return self.model.real(std::f64::consts::PI, span),
            Some(_) => self.error(span, format!("an initial value cannot read `{name}`"), "repeat its value here"),
            None if COLOURS.contains(&name) => {
                self.error(span, format!("vectors are not supported: the colour `{name}`"), "use it in `_3D` only");
            }
            None => self.unknown_name(node),
        }
        self.invalid(span)
    }

    pub(super) fn unknown_name(&mut self, node: NodeId) {
        let NodeKind::Name(name) = &self.main[node].kind else { return };
        let candidates = self.kinds.names.keys().copied();
        let suggests = self.diagnostics.error_count() < MOST_SUGGESTIONS && !name.ends_with('\'');
        let hint = match suggests.then(|| source::nearest_name(name, candidates)).flatten() {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "each variable needs an initial value, and so does each of its derivatives".to_owned(),
        };
        self.error(self.main[node].span, format!("`{name}` is not declared"), hint);
    }

    fn binary(&mut self, op: BinaryOp, left: NodeId, right: NodeId, span: Span) -> ExprId {
        use BinaryOp::*;
        let (left, right) = match op {
            Equal | NotEqual => return self.equality(op, left, right, span),
            And | Or => (self.condition(left), self.condition(right)),
            Modulo => (self.integer(left), self.integer(right)),
            _ => (self.number(left), self.number(right)),
        };
        let ty = match (op, self.plain_type(left), self.plain_type(right)) {
            (Add | Subtract | Multiply, TypeId::INT, TypeId::INT) | (Modulo, ..) => TypeId::INT,
            (Add | Subtract | Multiply | Divide, ..) => TypeId::REAL,
            _ => TypeId::BOOL,
        };
        self.model.expr(ExprKind::Binary(op, left, right), ty, span)
    }

    /// In Acumen `1 == 1.0` is false.
    fn equality(&mut self, op: BinaryOp, left_node: NodeId, right_node: NodeId, span: Span) -> ExprId {
        let (left, right) = (self.expr(left_node), self.expr(right_node));
        let are_numbers = self.kinds.of(left_node).is_number() && self.kinds.of(right_node).is_number();
        let equality = match self.place {
            Place::Claim if are_numbers => Equality::Plain,
            _ => self.kinds.equality(left_node, right_node),
        };
        if equality == Equality::Never {
            let message = format!("this comparison is always {}", op == BinaryOp::NotEqual);
            self.never_equal(span, &message, left_node, right_node);
            return self.model.bool(op == BinaryOp::NotEqual, span);
        }
        let (left, right) = (self.widened(left, self.plain_type(right)), self.widened(right, self.plain_type(left)));
        let values = self.model.expr(ExprKind::Binary(op, left, right), TypeId::BOOL, span);
        let Some(same_type) = self.same_type(equality, left_node, right_node, span) else { return values };
        let kind = match op {
            BinaryOp::Equal => ExprKind::Binary(BinaryOp::And, same_type, values),
            _ => ExprKind::Binary(BinaryOp::Or, self.model.not(same_type), values),
        };
        self.model.expr(kind, TypeId::BOOL, span)
    }

    pub(super) fn never_equal(&mut self, span: Span, message: &str, left: NodeId, right: NodeId) {
        let (left, right) = (self.kinds.of(left), self.kinds.of(right));
        let message = format!("{message}: one side is {}, the other {}", describe(left), describe(right));
        self.diagnostics.push(Diagnostic::warning(span, message).with_hint(
            match left.is_number() && right.is_number() {
                true => {
                    "Acumen compares types too; write `0.0` for `0`, or use `<=` or `>=`, since a step can skip a value"
                }
                false => "Acumen compares types too",
            },
        ));
    }

    pub(super) fn condition(&mut self, node: NodeId) -> ExprId {
        self.operand(node, TypeId::BOOL)
    }

    /// An integer or a real.
    pub(super) fn number(&mut self, node: NodeId) -> ExprId {
        let expr = self.expr(node);
        if self.plain_type(expr) == TypeId::INT { expr } else { self.typed(expr, TypeId::REAL) }
    }

    fn integer(&mut self, node: NodeId) -> ExprId {
        let (expr, kind) = (self.expr(node), self.kinds.of(node));
        if kind.float || self.plain_type(expr) != TypeId::REAL {
            return self.typed(expr, TypeId::INT);
        }
        self.model.expr(ExprKind::Builtin(Builtin::Round, [expr].into()), TypeId::INT, self.main[node].span)
    }

    pub(super) fn operand(&mut self, node: NodeId, ty: TypeId) -> ExprId {
        let expr = self.expr(node);
        self.typed(expr, ty)
    }

    pub(super) fn typed(&mut self, expr: ExprId, ty: TypeId) -> ExprId {
        let expr = self.widened(expr, ty);
        let Some(error) = self.mismatch(expr, ty) else { return expr };
        self.diagnostics.push(error);
        self.invalid(self.model[expr].span)
    }

    pub(super) fn mismatch(&self, expr: ExprId, wanted: TypeId) -> Option<Diagnostic> {
        let actual = self.plain_type(expr);
        let found = if (actual, wanted) == (TypeId::REAL, TypeId::INT) { "a float" } else { noun(actual) };
        let differs = actual != wanted && actual != TypeId::UNKNOWN && wanted != TypeId::UNKNOWN;
        differs.then(|| Diagnostic::error(self.model[expr].span, format!("expected {}, found {found}", noun(wanted))))
    }

    /// Makes a real of an integer if `ty` is real.
    pub(super) fn widened(&mut self, expr: ExprId, ty: TypeId) -> ExprId {
        if ty != TypeId::REAL || self.plain_type(expr) != TypeId::INT {
            return expr;
        }
        let kind = match self.model[expr].kind {
            ExprKind::Int(value) => ExprKind::Real { value: value as f64, text: None },
            ExprKind::Unary(op, operand) => ExprKind::Unary(op, deep(|| self.widened(operand, ty))),
            _ => ExprKind::Cast(expr),
        };
        self.model.expr(kind, ty, self.model[expr].span)
    }

    /// The type without its range.
    pub(super) fn plain_type(&self, expr: ExprId) -> TypeId {
        if matches!(self.model.type_of(expr), Type::Int(_)) { TypeId::INT } else { self.model[expr].ty }
    }

    pub(super) fn invalid(&mut self, span: Span) -> ExprId {
        self.model.expr(ExprKind::Bool(false), TypeId::UNKNOWN, span)
    }
}

/// Whether every target language can keep this spelling.
fn is_plain_decimal(text: &str) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or_default();
    (whole == "0" || whole.starts_with(|c| matches!(c, '1'..='9')))
        && fraction.starts_with(|c: char| c.is_ascii_digit())
}
