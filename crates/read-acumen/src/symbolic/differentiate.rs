//! `(e)'`, the derivative by time, and `e'[v]`, the partial derivative.

use ir::BinaryOp::*;

use super::*;

struct Differentiation<'a, 't> {
    algebra: &'a mut Algebra<'t>,
    /// `None` for time.
    by: Option<String>,
    scope: ScopeId,
    span: Span,
    /// `None` while the work on it is under way.
    slopes: FxHashMap<NodeId, Option<NodeId>>,
}

impl Algebra<'_> {
    pub(super) fn differentiate(
        &mut self,
        operand: NodeId,
        by: Option<NodeId>,
        scope: ScopeId,
        span: Span,
    ) -> Worked<NodeId> {
        let variable = |by: NodeId| {
            let Node { kind, span, .. } = &self.nodes[by.0];
            let error = || Diagnostic::error(*span, "this is no variable").with_hint("`e'[x]` differentiates by `x`");
            kind.name().filter(|&name| self.declared.contains(name)).map(str::to_owned).ok_or_else(error)
        };
        let by = by.map(variable).transpose()?;
        self.span = span;
        Differentiation { algebra: self, by, scope, span, slopes: FxHashMap::default() }.slope(operand)
    }
}

impl<'t> Differentiation<'_, 't> {
    fn slope(&mut self, node: NodeId) -> Worked<NodeId> {
        let Node { ref kind, span, .. } = self.algebra.nodes[node.0];
        if let Some(&known) = self.slopes.get(&node) {
            return known.ok_or_else(|| circular(span));
        }
        let kind = kind.clone();
        self.algebra.spend(1)?;
        self.slopes.insert(node, None);
        let slope = ir::deep(|| match kind {
            NodeKind::Parameter("time") if self.by.is_none() => Ok(self.algebra.constant(1.0)),
            NodeKind::Int(_) | NodeKind::Float(..) | NodeKind::Parameter(_) => Ok(self.algebra.constant(0.0)),
            NodeKind::Name(name) => self.of_name(node, &name),
            NodeKind::Negate(operand) => self.slope(operand).map(|slope| self.algebra.negated(slope)),
            NodeKind::Binary(op @ (Add | Subtract | Multiply | Divide), left, right) => {
                self.of_arithmetic(op, node, left, right)
            }
            NodeKind::Call(name, arguments) => self.of_call(node, name, &arguments),
            _ => Err(no_derivative(span)),
        })?;
        self.slopes.insert(node, Some(slope));
        Ok(slope)
    }

    /// A variable stands for the right side of its equation. A partial derivative holds states and their rates fixed.
    fn of_name(&mut self, node: NodeId, name: &str) -> Worked<NodeId> {
        let algebra = &mut *self.algebra;
        let is_state = name.ends_with('\'') || algebra.has_derivative(name);
        if self.by.as_deref() == Some(name) || self.by.is_some() && is_state {
            return Ok(algebra.constant(f64::from(self.by.as_deref() == Some(name))));
        }
        if let Some((value, scope)) = algebra.equation(name, self.scope) {
            let value = algebra.expand(value, scope)?;
            algebra.span = self.span;
            return self.slope(value);
        }
        if algebra.has_derivative(name) {
            return Ok(algebra.node(NodeKind::Name(format!("{name}'"))));
        }
        let hint = match (algebra.declared.contains(name) || name == "pi", is_state) {
            (true, false) if !algebra.defined.contains(name) => return Ok(algebra.constant(0.0)),
            (true, false) => "move its equation beside this action, or outside the conditional".to_owned(),
            (true, true) => format!("give `{name}'` an initial value"),
            (false, _) => format!("`{name}` is not declared"),
        };
        let message = format!("the derivative of `{name}` is not known here");
        Err(Diagnostic::error(algebra.nodes[node.0].span, message).with_hint(hint))
    }

    fn of_arithmetic(&mut self, op: ir::BinaryOp, whole: NodeId, left: NodeId, right: NodeId) -> Worked<NodeId> {
        let (left_slope, right_slope) = (self.slope(left)?, self.slope(right)?);
        let algebra = &mut *self.algebra;
        Ok(match op {
            Multiply => {
                let (first, second) = (algebra.product(left_slope, right), algebra.product(left, right_slope));
                algebra.binary(Add, first, second)
            }
            Divide => {
                let loss = algebra.product(whole, right_slope);
                let numerator = algebra.binary(Subtract, left_slope, loss);
                algebra.binary(Divide, numerator, right)
            }
            _ => algebra.binary(op, left_slope, right_slope),
        })
    }

    /// The chain rule.
    fn of_call(&mut self, whole: NodeId, name: &'t str, arguments: &[NodeId]) -> Worked<NodeId> {
        let mut sum = self.algebra.constant(0.0);
        for (position, &argument) in arguments.iter().enumerate() {
            let inner = self.slope(argument)?;
            let algebra = &mut *self.algebra;
            let outer = outer_slope(algebra, whole, name, arguments, position);
            let term = algebra.product(outer.ok_or_else(|| no_derivative(algebra.nodes[whole.0].span))?, inner);
            sum = algebra.binary(Add, sum, term);
        }
        Ok(sum)
    }
}

/// The derivative of the call `whole` by its argument at `position`.
fn outer_slope<'t>(
    algebra: &mut Algebra<'t>,
    whole: NodeId,
    name: &'t str,
    arguments: &[NodeId],
    position: usize,
) -> Option<NodeId> {
    let one = algebra.constant(1.0);
    let mut with_square = |op, x| {
        let square = algebra.product(x, x);
        algebra.binary(op, one, square)
    };
    let reciprocal = match (name, arguments) {
        ("tan" | "tanh", [_]) => {
            return Some(with_square(if name == "tan" { Add } else { Subtract }, whole));
        }
        ("atan", &[x]) => with_square(Add, x),
        ("asin" | "acos", &[x]) => {
            let rest = with_square(Subtract, x);
            let root = algebra.call("sqrt", &[rest]);
            if name == "asin" { root } else { algebra.negated(root) }
        }
        ("log", &[x]) => x,
        ("sqrt", [_]) => algebra.binary(Add, whole, whole),
        ("cbrt", [_]) => {
            let (three, square) = (algebra.constant(3.0), algebra.product(whole, whole));
            algebra.product(three, square)
        }
        _ => return direct_slope(algebra, whole, name, arguments, position),
    };
    Some(algebra.binary(Divide, one, reciprocal))
}

/// The same for the functions whose derivative is no reciprocal.
fn direct_slope<'t>(
    algebra: &mut Algebra<'t>,
    whole: NodeId,
    name: &'t str,
    arguments: &[NodeId],
    position: usize,
) -> Option<NodeId> {
    let one = algebra.constant(1.0);
    Some(match (name, arguments, position) {
        ("sin", &[x], _) => algebra.call("cos", &[x]),
        ("cos", &[x], _) => {
            let sine = algebra.call("sin", &[x]);
            algebra.negated(sine)
        }
        ("sinh", &[x], _) => algebra.call("cosh", &[x]),
        ("cosh", &[x], _) => algebra.call("sinh", &[x]),
        ("abs", &[x], _) => algebra.call("signum", &[x]),
        ("exp", [_], _) => whole,
        ("toRadians" | "toDegrees", [_], _) => algebra.call(name, &[one]),
        ("ceil" | "floor" | "rint" | "round" | "signum", [_], _) | ("+/-", _, 1) => algebra.constant(0.0),
        ("+/-", ..) => one,
        ("^", &[base, exponent], 0) => {
            let lower = algebra.binary(Subtract, exponent, one);
            let power = if algebra.is_zero(lower) { one } else { algebra.call("^", &[base, lower]) };
            algebra.product(exponent, power)
        }
        ("^", &[base, _], _) => {
            let logarithm = algebra.call("log", &[base]);
            algebra.product(whole, logarithm)
        }
        ("atan2", &[y, x], _) => {
            let numerator = if position == 0 { x } else { algebra.negated(y) };
            let (first, second) = (algebra.product(x, x), algebra.product(y, y));
            let squares = algebra.binary(Add, first, second);
            algebra.binary(Divide, numerator, squares)
        }
        _ => return None,
    })
}

fn no_derivative(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this has no derivative").with_hint("arithmetic and the functions on floats have one")
}
