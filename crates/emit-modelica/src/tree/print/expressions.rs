//! Expressions, with the parentheses that they need.

use std::fmt;

use super::page::{Fits, Page, Part};
use crate::tree::expr::{Expr, Operator};

/// How tightly an expression binds, loosest first. A leading minus makes a sum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    If,
    Range,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Power,
    Primary,
}

/// An expression in a place that needs at least this level.
struct Operand<'e>(&'e Expr, Level);

/// The spelling, the level, and the levels of the left and the right operand.
fn syntax_of(operator: Operator) -> (&'static str, Level, Level, Level) {
    use Level::{And, Or, Power, Primary, Product, Relation, Sum};
    match operator {
        Operator::Or => (" or ", Or, Or, Or),
        Operator::And => (" and ", And, And, And),
        Operator::Less => (" < ", Relation, Sum, Sum),
        Operator::AtMost => (" <= ", Relation, Sum, Sum),
        Operator::Equal => (" == ", Relation, Sum, Sum),
        Operator::NotEqual => (" <> ", Relation, Sum, Sum),
        Operator::AtLeast => (" >= ", Relation, Sum, Sum),
        Operator::Greater => (" > ", Relation, Sum, Sum),
        Operator::Add => (" + ", Sum, Sum, Product),
        Operator::Subtract => (" - ", Sum, Sum, Product),
        Operator::Multiply => (" * ", Product, Product, Power),
        Operator::Divide => (" / ", Product, Product, Power),
        Operator::Power => ("^", Power, Primary, Primary),
    }
}

fn level_of(expr: &Expr) -> Level {
    match expr {
        Expr::If(..) => Level::If,
        Expr::Range(_) => Level::Range,
        Expr::Not(_) => Level::Not,
        Expr::Negate(_) | Expr::Int(..0) => Level::Sum,
        Expr::Real(bits) if f64::from_bits(*bits).is_sign_negative() => Level::Sum,
        Expr::Binary(operator, _) => syntax_of(*operator).1,
        _ => Level::Primary,
    }
}

/// The cases of an `if`, with those of an `if` that is its last value.
fn cases_of(mut expr: &Expr) -> (Vec<&(Expr, Expr)>, &Expr) {
    let mut all = Vec::new();
    while let Expr::If(cases, otherwise) = expr {
        all.extend(cases.iter());
        expr = otherwise;
    }
    (all, expr)
}

/// The operands of a chain of `and` or of `or`.
fn operands_of(chain: &Expr, operator: Operator) -> Vec<&Expr> {
    let (mut operands, mut pending) = (Vec::new(), vec![chain]);
    while let Some(expr) = pending.pop() {
        match expr {
            Expr::Binary(own, pair) if *own == operator => pending.extend([&pair.1, &pair.0]),
            _ => operands.push(expr),
        }
    }
    operands
}

impl Part for Operand<'_> {
    fn on_one_line(&self, page: &mut Page) -> Fits {
        let Operand(expr, needed) = *self;
        if level_of(expr) >= needed {
            return expr.on_one_line(page);
        }
        page.fit("(")?;
        expr.on_one_line(page)?;
        page.fit(")")
    }

    fn broken_up(&self, page: &mut Page) {
        let Operand(expr, needed) = *self;
        let (open, close) = if level_of(expr) >= needed { ("", "") } else { ("(", ")") };
        page.add(open);
        expr.broken_up(page);
        page.add(close);
    }
}

impl Part for Expr {
    fn on_one_line(&self, page: &mut Page) -> Fits {
        match self {
            Expr::Bool(value) => page.fit(if *value { "true" } else { "false" }),
            Expr::Int(value) => page.fit(itoa::Buffer::new().format(*value)),
            Expr::Real(bits) => page.fit(ryu::Buffer::new().format(f64::from_bits(*bits))),
            Expr::String(text) => page.fit(&quoted(text)),
            Expr::Name(name) => page.fit(name),
            Expr::All => page.fit(":"),
            Expr::Points(points) => page.fit_list("{", points, "}"),
            Expr::Field(record, field) => {
                record.on_one_line(page)?;
                page.fit(".")?;
                page.fit(field)
            }
            Expr::Element(array, subscripts) => {
                array.on_one_line(page)?;
                ir::deep(|| page.fit_list("[", subscripts, "]"))
            }
            Expr::Range(ends) => {
                Operand(&ends.0, Level::Or).on_one_line(page)?;
                page.fit(":")?;
                Operand(&ends.1, Level::Or).on_one_line(page)
            }
            Expr::Not(operand) => {
                page.fit("not ")?;
                ir::deep(|| Operand(operand, Level::Primary).on_one_line(page))
            }
            Expr::Negate(operand) => {
                page.fit("-")?;
                ir::deep(|| Operand(operand, Level::Product).on_one_line(page))
            }
            Expr::Binary(operator, operands) => ir::deep(|| {
                let (spelling, _, left, right) = syntax_of(*operator);
                Operand(&operands.0, left).on_one_line(page)?;
                page.fit(spelling)?;
                Operand(&operands.1, right).on_one_line(page)
            }),
            Expr::If(..) => ir::deep(|| {
                let (cases, otherwise) = cases_of(self);
                for (position, (condition, value)) in cases.into_iter().enumerate() {
                    page.fit(if position == 0 { "if " } else { " elseif " })?;
                    Operand(condition, Level::Or).on_one_line(page)?;
                    page.fit(" then ")?;
                    Operand(value, Level::Or).on_one_line(page)?;
                }
                page.fit(" else ")?;
                otherwise.on_one_line(page)
            }),
            Expr::Call(function, arguments) => {
                page.fit(function)?;
                ir::deep(|| page.fit_list("(", arguments, ")"))
            }
            Expr::Record(class, fields) => {
                page.fit(class)?;
                page.fit_list("(", fields, ")")
            }
            Expr::Array(items) => ir::deep(|| page.fit_list("{", items, "}")),
        }
    }

    fn broken_up(&self, page: &mut Page) {
        match self {
            Expr::If(..) => page.indented(|page| {
                let (cases, otherwise) = cases_of(self);
                for (position, (condition, value)) in cases.into_iter().enumerate() {
                    page.line(if position == 0 { "if " } else { "elseif " });
                    page.part(&Operand(condition, Level::Or));
                    page.add(" then ");
                    page.part(&Operand(value, Level::Or));
                }
                page.line("else ");
                page.part(otherwise);
            }),
            &Expr::Binary(operator @ (Operator::And | Operator::Or), _) => page.indented(|page| {
                let (spelling, level, ..) = syntax_of(operator);
                for (position, operand) in operands_of(self, operator).into_iter().enumerate() {
                    if position > 0 {
                        page.line(spelling.trim_start());
                    }
                    page.part(&Operand(operand, level));
                }
            }),
            Expr::Call(function, arguments) => {
                page.add(function);
                match &arguments[..] {
                    [only @ (Expr::Array(_) | Expr::Call(..))] => {
                        page.add("(");
                        page.part(only);
                        page.add(")");
                    }
                    _ => page.broken_list("(", arguments, ")"),
                }
            }
            Expr::Array(items) if !items.iter().all(is_number) => page.broken_list("{", items, "}"),
            _ => page.unbroken(self),
        }
    }
}

fn is_number(expr: &Expr) -> bool {
    match expr {
        Expr::Negate(operand) => matches!(**operand, Expr::Int(_) | Expr::Real(_)),
        _ => matches!(expr, Expr::Int(_) | Expr::Real(_)),
    }
}

/// A named argument.
impl Part for (&'static str, Expr) {
    fn on_one_line(&self, page: &mut Page) -> Fits {
        page.fit(self.0)?;
        page.fit(" = ")?;
        self.1.on_one_line(page)
    }
}

/// A point, in tenths.
impl Part for [i64; 2] {
    fn on_one_line(&self, page: &mut Page) -> Fits {
        for (before, tenths) in ["{", ", "].into_iter().zip(*self) {
            page.add(before);
            if tenths % 10 == 0 {
                page.add(itoa::Buffer::new().format(tenths / 10));
            } else {
                page.add(ryu::Buffer::new().format(tenths as f64 / 10.0));
            }
        }
        page.fit("}")
    }
}

/// For messages, and as the words of a name.
impl fmt::Display for Expr {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut page = Page::default();
        page.unbroken(self);
        formatter.write_str(&page.into_text())
    }
}

/// A string on one line.
pub fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if c.is_control() => quoted.push(' '),
            _ => quoted.push(c),
        }
    }
    quoted.push('"');
    quoted
}
