//! Expressions. A real is always spelled as a float, since Acumen's `==` compares types.

use ir::*;

use crate::Printer;

/// Levels of precedence; those between belong to the binary operators.
const LOOSEST: u8 = 0;
const AND: u8 = 2;
const PRODUCT: u8 = 6;
const POWER: u8 = 7;
const ATOM: u8 = 8;

fn operator(op: BinaryOp) -> Option<(u8, &'static str)> {
    use BinaryOp::*;
    Some(match op {
        Or => (1, "||"),
        And => (AND, "&&"),
        Equal => (3, "=="),
        NotEqual => (3, "<>"),
        Less | LessEqual | Greater | GreaterEqual => (4, op.as_str()),
        Add | Subtract => (5, op.as_str()),
        Multiply | Divide => (PRODUCT, op.as_str()),
        Modulo => (PRODUCT, "%"),
        _ => return None,
    })
}

fn function(builtin: Builtin) -> Option<&'static str> {
    use Builtin::*;
    match builtin {
        Sin | Cos | Tan | Asin | Acos | Atan | Sinh | Cosh | Tanh | Exp | Sqrt | Cbrt | Abs => Some(builtin.as_str()),
        Ln => Some("log"),
        _ => None,
    }
}

impl<'a> Printer<'a> {
    pub(crate) fn expr(&mut self, expr: ExprId) {
        self.operand(expr, LOOSEST);
    }

    pub(crate) fn conjunction(&mut self, conjuncts: &[ExprId]) {
        match conjuncts {
            [] => self.write("true"),
            [only] => self.expr(*only),
            _ => self.separated(conjuncts, " && ", |printer, conjunct| printer.operand(conjunct, AND)),
        }
    }

    /// In parentheses if it binds less tightly than `level`.
    fn operand(&mut self, expr: ExprId, level: u8) {
        let enclosed = self.level(expr) < level;
        self.write(if enclosed { "(" } else { "" });
        deep(|| self.node(expr));
        self.write(if enclosed { ")" } else { "" });
    }

    fn level(&self, expr: ExprId) -> u8 {
        match self.model[expr].kind {
            ExprKind::Binary(op, ..) => operator(op).map_or(ATOM, |(level, _)| level),
            ExprKind::Cast(operand) if self.rounding(operand).is_none() => PRODUCT,
            // Acumen's minus binds tighter than `^`, which few readers expect: neither stands bare in the other.
            ExprKind::Builtin(Builtin::Pow, _) | ExprKind::Unary(UnaryOp::Negate, _) => POWER,
            _ => ATOM,
        }
    }

    fn node(&mut self, expr: ExprId) {
        let model = self.model;
        match &model[expr].kind {
            ExprKind::Bool(value) => self.write(&value.to_string()),
            ExprKind::Int(value) => self.write(&value.to_string()),
            ExprKind::Real { text: Some(text), .. } => self.write(&model[*text]),
            ExprKind::Real { value, .. } if *value == std::f64::consts::PI && !self.names.hides_pi => self.write("pi"),
            ExprKind::Real { value, .. } => self.write(&real_text(*value)),
            ExprKind::String(text) => self.write(&format!("\"{}\"", &model[*text])),
            ExprKind::Time => self.write("simulator.time"),
            ExprKind::Ref(Item::Variable(variable)) => self.write(&self.names.of(model, *variable)),
            ExprKind::Unary(UnaryOp::Not, operand) => self.call("not", &[*operand]),
            ExprKind::Unary(UnaryOp::Negate, operand) => {
                self.write("-");
                self.operand(*operand, ATOM);
            }
            ExprKind::Binary(op, left, right) => {
                let Some((level, symbol)) = operator(*op) else { return self.refuse(model[expr].span) };
                self.operand(*left, level);
                self.text.extend([" ", symbol, " "]);
                self.operand(*right, level + 1);
            }
            ExprKind::Cast(operand) if model[expr].ty == TypeId::REAL => self.widening(*operand),
            ExprKind::Builtin(Builtin::Pow, operands) => {
                self.separated(operands, "^", |printer, operand| printer.operand(printer.uncast(operand), ATOM));
            }
            ExprKind::Builtin(builtin, arguments) => match function(*builtin) {
                Some(name) => self.call(name, arguments),
                None => self.refuse(model[expr].span),
            },
            ExprKind::Call(callee, arguments) => match model.referent(*callee) {
                Some(function) => self.call(model.name(function), arguments),
                None => self.refuse(model[expr].span),
            },
            _ => self.refuse(model[expr].span),
        }
    }

    fn widening(&mut self, int: ExprId) {
        if let Some((name, arguments)) = self.rounding(int) {
            return self.call(name, arguments);
        }
        self.write("1.0 * ");
        self.operand(int, POWER);
    }

    /// The functions that give an integer in the IR and a float in Acumen.
    fn rounding(&self, int: ExprId) -> Option<(&'static str, &'a [ExprId])> {
        match &self.model[int].kind {
            ExprKind::Builtin(builtin @ (Builtin::Floor | Builtin::Ceil), arguments) => {
                Some((builtin.as_str(), arguments))
            }
            ExprKind::Builtin(Builtin::Sign, arguments) => Some(("signum", arguments)),
            _ => None,
        }
    }

    /// Without the conversion that Acumen makes by itself in the argument of a function.
    fn uncast(&self, expr: ExprId) -> ExprId {
        match self.model[expr].kind {
            ExprKind::Cast(operand) if self.rounding(operand).is_none() => operand,
            _ => expr,
        }
    }

    fn call(&mut self, name: &str, arguments: &[ExprId]) {
        self.text.extend([name, "("]);
        let keeps_type = name == "abs";
        self.separated(arguments, ", ", |printer, it| printer.expr(if keeps_type { it } else { printer.uncast(it) }));
        self.write(")");
    }

    fn separated(&mut self, operands: &[ExprId], separator: &str, print: impl Fn(&mut Self, ExprId)) {
        for (index, &operand) in operands.iter().enumerate() {
            self.write(if index > 0 { separator } else { "" });
            print(self, operand);
        }
    }
}
