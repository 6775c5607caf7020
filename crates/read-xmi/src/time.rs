//! Time values, clock constraints and deadlines. Every time becomes a real number of seconds.

use ir::*;

use crate::expression::COMPARISONS;
use crate::reader::Reader;
use crate::xml::Node;

/// Small units divide, so that 300 ms is the number nearest to 0.3.
const UNITS: [(&str, (BinaryOp, f64)); 7] = [
    ("MILLISECONDS", (BinaryOp::Divide, 1e3)),
    ("NANOSECONDS", (BinaryOp::Divide, 1e9)),
    ("MICROSECONDS", (BinaryOp::Divide, 1e6)),
    ("SECONDS", (BinaryOp::Multiply, 1.0)),
    ("MINUTES", (BinaryOp::Multiply, 60.0)),
    ("HOURS", (BinaryOp::Multiply, 3600.0)),
    ("DAYS", (BinaryOp::Multiply, 86400.0)),
];

fn is_infinite(time: Node) -> bool {
    time.child("value").unwrap_or(time).text("infinity") == Some("true")
}

/// The editor saves a field that was left empty as nothing, or as a literal without text.
pub fn is_blank(time: Node) -> bool {
    let is_empty_literal = |value: Node| value.class() == "LiteralExpression" && value.text("value").is_none();
    !is_infinite(time) && time.child("value").is_none_or(is_empty_literal)
}

impl<'d> Reader<'d, '_> {
    /// `None` if the time value is missing, empty or infinite.
    pub fn optional_time(&mut self, holder: Node<'d>, tag: &'d str) -> Option<ExprId> {
        let node = holder.child(tag).filter(|&node| node.child("value").is_some() && !is_infinite(node))?;
        Some(self.time(node))
    }

    /// A time that must pass between two runs of something.
    pub fn period(&mut self, holder: Node<'d>, tag: &'d str, what: &str) -> ExprId {
        let is_idle = |reader: &Self, time: ExprId| {
            reader.literal_number(time).map_or(matches!(reader.model[time].kind, ExprKind::Hole(_)), |it| it <= 0.0)
        };
        self.optional_time(holder, tag).filter(|&time| !is_idle(self, time)).unwrap_or_else(|| {
            self.warn(holder, format!("the {what} is missing or 0, so 1 ms is taken"));
            self.model.real(0.001, holder.span())
        })
    }

    pub fn time(&mut self, node: Node<'d>) -> ExprId {
        let (op, factor) = self.literal_of(node, "unit", &UNITS);
        let span = node.span();
        let amount = match node.child("value") {
            // Late 0.3 has a natural number in place of an expression.
            Some(number) if number.class().is_empty() => {
                let amount = self.integer(number, "value", 1);
                self.model.int(amount, span)
            }
            Some(value) => {
                let outer = self.unit.replace((op, factor));
                let amount = self.number(value);
                self.unit = outer;
                amount
            }
            None => self.hole(node, None, "a time has no value"),
        };
        self.scale(node, amount, op, factor)
    }

    fn scale(&mut self, node: Node<'d>, amount: ExprId, op: BinaryOp, factor: f64) -> ExprId {
        let scaled = |amount: f64| if op == BinaryOp::Divide { amount / factor } else { amount * factor };
        if let Some(result) = self.literal_number(amount).map(scaled).filter(|result| result.is_finite()) {
            return self.model.real(result, node.span());
        }
        if factor == 1.0 || matches!(self.model[amount].kind, ExprKind::Hole(_)) {
            return self.convert(node, amount, TypeId::REAL);
        }
        let factor = self.model.real(factor, node.span());
        self.model.expr(ExprKind::Binary(op, amount, factor), TypeId::REAL, node.span())
    }

    /// A time as an operand: in the unit of the time value around it, or else in seconds.
    pub fn time_as_operand(&mut self, node: Node<'d>) -> ExprId {
        let time = node.child("timeValue").or_else(|| self.target(node, "timeValue"));
        let time = time.filter(|time| self.afford(node, time.subtree().len()));
        let Some(seconds) = time.and_then(|time| self.nested(node, "time values", |it| Some(it.time(time)))) else {
            return self.hole(node, Some(TypeId::REAL), "a time has no value");
        };
        match self.unit {
            Some((BinaryOp::Divide, factor)) => self.scale(node, seconds, BinaryOp::Multiply, factor),
            Some((_, factor)) => self.scale(node, seconds, BinaryOp::Divide, factor),
            None => seconds,
        }
    }

    pub fn clock_constraint(&mut self, node: Node<'d>) -> Option<ClockConstraint> {
        let clock = self.constrained_clock(node)?;
        let written = node.text("operator").map(|_| self.literal_of(node, "operator", &COMPARISONS));
        let comparison = written.unwrap_or(BinaryOp::LessEqual);
        let bound = match node.child("bound") {
            Some(bound) if is_infinite(bound) && matches!(comparison, BinaryOp::Less | BinaryOp::LessEqual) => {
                return None;
            }
            Some(bound) if !is_infinite(bound) => self.time(bound),
            _ => self.hole(node, Some(TypeId::REAL), "a clock constraint has no finite bound"),
        };
        Some(ClockConstraint { clock, comparison, bound, span: node.span() })
    }

    fn constrained_clock(&mut self, node: Node<'d>) -> Option<VariableId> {
        if node.links("clock").next().is_none() {
            self.warn(node, "a bound names no clock, so it is left out");
        }
        let clock = self.target(node, "clock")?;
        self.clock(node, "clock", clock)
    }

    pub fn deadlines(&mut self, transition: Node<'d>) -> Vec<Deadline> {
        let mut deadlines = Vec::new();
        for node in transition.children("relativeDeadline").chain(transition.children("absoluteDeadlines")) {
            let is_absolute = node.tag() == "absoluteDeadlines";
            let clock = if is_absolute { self.constrained_clock(node) } else { None };
            let (lower, upper) = (self.optional_time(node, "lowerBound"), self.optional_time(node, "upperBound"));
            if clock.is_some() == is_absolute && lower.or(upper).is_some() {
                deadlines.push(Deadline { clock, bounds: TimeBounds { lower, upper }, span: node.span() });
            }
        }
        deadlines
    }
}
