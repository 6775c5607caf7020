//! Acumen's built-in functions. Those that CIF lacks become functions of the model, under the same name.

use std::f64::consts::PI;

use ir::*;
use source::Span;

use super::Lowering;
use crate::syntax::NodeId;

const ON_FLOATS: [&str; 12] =
    ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "sqrt", "cbrt"];
const OTHERS: [&str; 11] =
    ["log", "abs", "ceil", "floor", "signum", "toRadians", "toDegrees", "not", "round", "rint", "atan2"];
const ON_VECTORS: [&str; 9] = ["length", "norm", "dot", "cross", "det", "inv", "trans", "zeros", "ones"];

impl<'a> Lowering<'a> {
    pub(super) fn call(&mut self, name: &'a str, arguments: &[NodeId], span: Span) -> ExprId {
        let wanted = if matches!(name, "atan2" | "^" | "+/-") { 2 } else { 1 };
        if wanted == 1 && !ON_FLOATS.contains(&name) && !OTHERS.contains(&name) {
            self.unknown_function(name, span);
            return self.invalid(span);
        }
        if arguments.len() != wanted {
            let (message, hint) =
                (["one argument", "two arguments"][wanted - 1], format!("here it has {}", arguments.len()));
            self.error(span, format!("`{name}` takes {message}"), hint);
            return self.invalid(span);
        }
        match name {
            "not" => {
                let operand = self.condition(arguments[0]);
                self.model.expr(ExprKind::Unary(UnaryOp::Not, operand), TypeId::BOOL, span)
            }
            "abs" => {
                let operand = self.number(arguments[0]);
                let ty = self.plain_type(operand);
                self.builder(span).builtin(Builtin::Abs, &[operand], ty)
            }
            _ => {
                let first = self.operand(arguments[0], TypeId::REAL);
                self.on_floats(name, first, arguments.get(1).copied(), span)
            }
        }
    }

    fn on_floats(&mut self, name: &'a str, x: ExprId, second: Option<NodeId>, span: Span) -> ExprId {
        let second = second.map(|node| self.number(node));
        let mut build = self.builder(span);
        match (name, second) {
            ("^", Some(exponent)) => build.builtin(Builtin::Pow, &[x, exponent], TypeId::REAL),
            ("+/-", _) => x,
            ("log", _) => build.builtin(Builtin::Ln, &[x], TypeId::REAL),
            ("ceil", _) => build.whole(Builtin::Ceil, x),
            ("floor", _) => build.whole(Builtin::Floor, x),
            ("signum", _) => build.whole(Builtin::Sign, x),
            ("toRadians", _) => build.scaled(x, 180.0, PI),
            ("toDegrees", _) => build.scaled(x, PI, 180.0),
            ("round" | "rint" | "atan2", _) => {
                let function = self.function(name, span);
                let arguments = std::iter::once(x).chain(second.map(|it| self.widened(it, TypeId::REAL))).collect();
                let callee = self.model.reference(function, span);
                self.model.expr(ExprKind::Call(callee, arguments), self.model[function].results[0], span)
            }
            _ => build.builtin(Builtin::from_spelling(name).expect("CIF has the same name"), &[x], TypeId::REAL),
        }
    }

    fn unknown_function(&mut self, name: &str, span: Span) {
        let vectors = "use a variable for each element";
        match name {
            _ if self.kinds.names.contains_key(name) => {
                self.error(span, format!("vectors are not supported: an index into `{name}`"), vectors);
            }
            _ if ON_VECTORS.contains(&name) => {
                self.error(span, format!("vectors are not supported: `{name}`"), vectors)
            }
            "type" | "typeOf" => self.error(span, format!("several objects are not supported: `{name}`"), "remove it"),
            "rand" | "print" | "format" | "xor" | "log10" => {
                self.error(span, format!("the function `{name}` is not supported"), "compute the value in another way");
            }
            _ => {
                let hint = match source::nearest_name(name, ON_FLOATS.into_iter().chain(OTHERS)) {
                    Some(nearest) if !matches!(name, "min" | "max") => format!("did you mean `{nearest}`?"),
                    _ => format!("there are {}, {}", ON_FLOATS.join(", "), OTHERS.join(", ")),
                };
                self.error(span, format!("Acumen has no function `{name}`"), hint);
            }
        }
    }

    fn function(&mut self, name: &'a str, span: Span) -> FunctionId {
        if let Some(&function) = self.functions.get(name) {
            return function;
        }
        let mut build = self.builder(span);
        let function = match name {
            "round" => build.function(name, ["x"], Builder::truncate),
            "rint" => build.function(name, ["x"], Builder::nearest_even),
            _ => build.function(name, ["y", "x"], Builder::angle),
        };
        self.functions.insert(name, function);
        function
    }

    fn builder(&mut self, span: Span) -> Builder<'_> {
        Builder { model: &mut self.model, span }
    }
}

struct Builder<'m> {
    model: &'m mut Model,
    span: Span,
}

impl Builder<'_> {
    fn function<const N: usize>(
        &mut self,
        name: &str,
        parameters: [&str; N],
        body: fn(&mut Self, [ExprId; N]) -> ExprId,
    ) -> FunctionId {
        let (root, span) = (self.model.root, self.span);
        let header = Header::new(self.model.intern(name), root, span);
        let (results, locals) = Default::default();
        let function = Function { header, parameters: Vec::new(), results, locals, body: FunctionBody::Missing };
        let function = self.model.functions.alloc(function);
        self.model[root].declarations.push(function.into());
        let arguments = parameters.map(|name| {
            let header = Header::new(self.model.intern(name), function, span);
            let parameter = Variable { header, ty: TypeId::REAL, kind: VariableKind::Parameter };
            let parameter = self.model.variables.alloc(parameter);
            self.model[function].parameters.push(parameter);
            self.model.reference(parameter, span)
        });
        let result = body(self, arguments);
        self.model[function].results = vec![self.model[result].ty];
        self.model[function].body = FunctionBody::Statements(vec![Stmt { kind: StmtKind::Return(vec![result]), span }]);
        function
    }

    /// Acumen's `round` goes toward zero.
    fn truncate(&mut self, [x]: [ExprId; 1]) -> ExprId {
        let is_negative = self.with(BinaryOp::Less, x, 0.0);
        let [up, down] = [Builtin::Ceil, Builtin::Floor].map(|builtin| self.builtin(builtin, &[x], TypeId::INT));
        self.choice([(is_negative, up)], down)
    }

    /// CIF's `round` takes a half upward; `rint` takes it to the even neighbour.
    fn nearest_even(&mut self, [x]: [ExprId; 1]) -> ExprId {
        let nearest = self.whole(Builtin::Round, x);
        let distance = self.binary(BinaryOp::Subtract, nearest, x);
        let is_clear = self.with(BinaryOp::Less, distance, 0.5);
        let half = self.with(BinaryOp::Divide, x, 2.0);
        let half = self.whole(Builtin::Round, half);
        let even = self.with(BinaryOp::Multiply, half, 2.0);
        self.choice([(is_clear, nearest)], even)
    }

    fn angle(&mut self, [y, x]: [ExprId; 2]) -> ExprId {
        let slope = self.binary(BinaryOp::Divide, y, x);
        let angle = self.builtin(Builtin::Atan, &[slope], TypeId::REAL);
        let [right, left] = [BinaryOp::Greater, BinaryOp::Less].map(|op| self.with(op, x, 0.0));
        let below = self.with(BinaryOp::Less, y, 0.0);
        let [turned_up, turned_down] = [BinaryOp::Add, BinaryOp::Subtract].map(|op| self.with(op, angle, PI));
        let turned = self.choice([(below, turned_down)], turned_up);
        let side = self.whole(Builtin::Sign, y);
        let upright = self.with(BinaryOp::Multiply, side, PI / 2.0);
        self.choice([(right, angle), (left, turned)], upright)
    }

    /// A built-in that gives an integer in CIF and a float in Acumen.
    fn whole(&mut self, builtin: Builtin, x: ExprId) -> ExprId {
        let int = self.builtin(builtin, &[x], TypeId::INT);
        self.model.expr(ExprKind::Cast(int), TypeId::REAL, self.span)
    }

    fn scaled(&mut self, x: ExprId, from: f64, to: f64) -> ExprId {
        let turns = self.with(BinaryOp::Divide, x, from);
        self.with(BinaryOp::Multiply, turns, to)
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[ExprId], ty: TypeId) -> ExprId {
        self.model.expr(ExprKind::Builtin(builtin, arguments.into()), ty, self.span)
    }

    fn with(&mut self, op: BinaryOp, left: ExprId, right: f64) -> ExprId {
        let right = self.model.real(right, self.span);
        self.binary(op, left, right)
    }

    fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> ExprId {
        let ty = if matches!(op, BinaryOp::Less | BinaryOp::Greater) { TypeId::BOOL } else { TypeId::REAL };
        self.model.expr(ExprKind::Binary(op, left, right), ty, self.span)
    }

    fn choice<const N: usize>(&mut self, branches: [(ExprId, ExprId); N], otherwise: ExprId) -> ExprId {
        let branches = branches.map(|(guard, then)| Branch { guards: vec![guard], then }).into();
        self.model.expr(ExprKind::If { branches, otherwise }, self.model[otherwise].ty, self.span)
    }
}
