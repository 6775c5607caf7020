//! Expressions. Their builders leave out what `true` and `false` make needless.

use std::ops;
use std::rc::Rc;

use super::shared::Shared;

/// An identifier, or several with dots between them.
pub type Name = Rc<str>;

/// Cheap to copy. Parentheses are the printer's business.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Expr {
    Bool(bool),
    Int(i64),
    /// The bits of the value, so that expressions can be keys.
    Real(u64),
    String(Rc<str>),
    Name(Name),
    Field(Shared<Expr>, Name),
    Element(Shared<Expr>, Shared<Vec<Expr>>),
    /// `:`, as a subscript or a size.
    #[default]
    All,
    Range(Shared<(Expr, Expr)>),
    Not(Shared<Expr>),
    Negate(Shared<Expr>),
    Binary(Operator, Shared<(Expr, Expr)>),
    /// Conditions with their values, and the value if none holds.
    If(Shared<Vec<(Expr, Expr)>>, Shared<Expr>),
    Call(Name, Shared<Vec<Expr>>),
    /// A call with named arguments, as the graphics in annotations are.
    Record(Name, Shared<Vec<(&'static str, Expr)>>),
    Array(Shared<Vec<Expr>>),
    /// `{{x, y}, ...}` in tenths. Diagrams are most of a large model, so their points take no nodes.
    Points(Rc<[[i64; 2]]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Or,
    And,
    Less,
    AtMost,
    Equal,
    NotEqual,
    AtLeast,
    Greater,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

pub fn name(name: impl AsRef<str>) -> Expr {
    Expr::Name(name.as_ref().into())
}

pub fn call(function: impl AsRef<str>, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::Call(function.as_ref().into(), Shared::new(arguments.into_iter().collect()))
}

impl Expr {
    pub const TRUE: Expr = Expr::Bool(true);
    pub const FALSE: Expr = Expr::Bool(false);

    pub fn is_true(&self) -> bool {
        matches!(self, Expr::Bool(true))
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Expr::Bool(false))
    }

    pub fn string(text: impl AsRef<str>) -> Expr {
        Expr::String(text.as_ref().into())
    }

    pub fn array(items: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::Array(Shared::new(items.into_iter().collect()))
    }

    pub fn record(class: &str, fields: impl IntoIterator<Item = (&'static str, Expr)>) -> Expr {
        Expr::Record(class.into(), Shared::new(fields.into_iter().collect()))
    }

    pub fn range(first: impl Into<Expr>, last: impl Into<Expr>) -> Expr {
        Expr::Range(Shared::new((first.into(), last.into())))
    }

    pub fn binary(operator: Operator, left: impl Into<Expr>, right: impl Into<Expr>) -> Expr {
        Expr::Binary(operator, Shared::new((left.into(), right.into())))
    }

    pub fn field(&self, field: impl AsRef<str>) -> Expr {
        Expr::Field(Shared::new(self.clone()), field.as_ref().into())
    }

    /// `a[index]`, and of `a[i]` `a[i, index]`.
    pub fn at(&self, index: impl Into<Expr>) -> Expr {
        let (array, mut subscripts) = match self {
            Expr::Element(array, subscripts) => (array.clone(), subscripts.to_vec()),
            _ => (Shared::new(self.clone()), Vec::new()),
        };
        subscripts.push(index.into());
        Expr::Element(array, Shared::new(subscripts))
    }

    pub fn pre(&self) -> Expr {
        call("pre", [self.clone()])
    }

    pub fn der(&self) -> Expr {
        call("der", [self.clone()])
    }

    pub fn less(&self, other: impl Into<Expr>) -> Expr {
        Expr::binary(Operator::Less, self, other)
    }

    pub fn at_most(&self, other: impl Into<Expr>) -> Expr {
        Expr::binary(Operator::AtMost, self, other)
    }

    pub fn equals(&self, other: impl Into<Expr>) -> Expr {
        Expr::binary(Operator::Equal, self, other)
    }

    pub fn differs(&self, other: impl Into<Expr>) -> Expr {
        Expr::binary(Operator::NotEqual, self, other)
    }

    pub fn at_least(&self, other: impl Into<Expr>) -> Expr {
        Expr::binary(Operator::AtLeast, self, other)
    }

    pub fn greater(&self, other: impl Into<Expr>) -> Expr {
        Expr::binary(Operator::Greater, self, other)
    }

    pub fn power(&self, exponent: impl Into<Expr>) -> Expr {
        Expr::binary(Operator::Power, self, exponent)
    }

    /// A tool may evaluate both operands.
    pub fn and(&self, other: impl Into<Expr>) -> Expr {
        Expr::all([self.clone(), other.into()])
    }

    pub fn or(&self, other: impl Into<Expr>) -> Expr {
        Expr::any([self.clone(), other.into()])
    }

    /// Like [`Expr::and`], but `second` is only evaluated if `self` holds.
    pub fn and_then(&self, second: Expr) -> Expr {
        if second.is_true() { self.clone() } else { self.then_else(second, false) }
    }

    /// `if self then value else otherwise`
    pub fn then_else(&self, value: impl Into<Expr>, otherwise: impl Into<Expr>) -> Expr {
        Expr::choice([(self.clone(), value.into())], otherwise)
    }

    pub fn all(operands: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::chain(Operator::And, operands, true)
    }

    pub fn any(operands: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::chain(Operator::Or, operands, false)
    }

    /// The value of the first case whose condition holds.
    pub fn choice(cases: impl IntoIterator<Item = (Expr, Expr)>, otherwise: impl Into<Expr>) -> Expr {
        let (mut open, mut otherwise) = (Vec::new(), otherwise.into());
        for (condition, value) in cases {
            if condition.is_true() {
                otherwise = value;
                break;
            }
            if !condition.is_false() {
                open.push((condition, value));
            }
        }
        if open.is_empty() { otherwise } else { Expr::If(Shared::new(open), Shared::new(otherwise)) }
    }

    /// The least of `values`, or `otherwise` if there are none.
    pub fn least(values: impl IntoIterator<Item = Expr>, otherwise: Expr) -> Expr {
        let mut values: Vec<Expr> = values.into_iter().collect();
        match values.len() {
            0 => otherwise,
            1 => values.remove(0),
            2 => call("min", values),
            _ => call("min", [Expr::array(values)]),
        }
    }

    /// The variable that this names or selects from.
    pub fn variable(&self) -> Option<Name> {
        match self {
            Expr::Name(name) => Some(name.clone()),
            Expr::Field(whole, _) | Expr::Element(whole, _) => whole.variable(),
            _ => None,
        }
    }

    /// The expression and all that it is made of.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            match next {
                Expr::Bool(_) | Expr::Int(_) | Expr::Real(_) | Expr::String(_) => {}
                Expr::Name(_) | Expr::All | Expr::Points(_) => {}
                Expr::Field(operand, _) | Expr::Not(operand) | Expr::Negate(operand) => pending.push(operand),
                Expr::Element(array, subscripts) => pending.extend(subscripts.iter().chain([&**array])),
                Expr::Range(pair) | Expr::Binary(_, pair) => pending.extend([&pair.0, &pair.1]),
                Expr::If(cases, otherwise) => {
                    pending.extend(cases.iter().flat_map(|(condition, value)| [condition, value]));
                    pending.push(otherwise);
                }
                Expr::Call(_, items) | Expr::Array(items) => pending.extend(items.iter()),
                Expr::Record(_, fields) => pending.extend(fields.iter().map(|(_, value)| value)),
            }
            Some(next)
        })
    }

    fn chain(operator: Operator, operands: impl IntoIterator<Item = Expr>, neutral: bool) -> Expr {
        let needed = operands.into_iter().filter(|operand| *operand != Expr::Bool(neutral));
        needed.reduce(|left, right| Expr::binary(operator, left, right)).unwrap_or(Expr::Bool(neutral))
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Expr {
        expr.clone()
    }
}

impl From<bool> for Expr {
    fn from(value: bool) -> Expr {
        Expr::Bool(value)
    }
}

impl From<i64> for Expr {
    fn from(value: i64) -> Expr {
        Expr::Int(value)
    }
}

impl From<i32> for Expr {
    fn from(value: i32) -> Expr {
        Expr::Int(value.into())
    }
}

impl From<usize> for Expr {
    fn from(count: usize) -> Expr {
        Expr::Int(count as i64)
    }
}

/// Modelica has no infinity, so that is the largest real.
impl From<f64> for Expr {
    fn from(value: f64) -> Expr {
        Expr::Real(value.clamp(f64::MIN, f64::MAX).to_bits())
    }
}

impl ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        match self {
            Expr::Bool(value) => Expr::Bool(!value),
            _ => Expr::Not(Shared::new(self)),
        }
    }
}

impl ops::Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        Expr::Negate(Shared::new(self))
    }
}

macro_rules! arithmetic {
    ($($trait:ident::$method:ident = $operator:ident),*) => {$(
        impl<T: Into<Expr>> ops::$trait<T> for Expr {
            type Output = Expr;

            fn $method(self, right: T) -> Expr {
                Expr::binary(Operator::$operator, self, right)
            }
        }

        impl<T: Into<Expr>> ops::$trait<T> for &Expr {
            type Output = Expr;

            fn $method(self, right: T) -> Expr {
                Expr::binary(Operator::$operator, self, right)
            }
        }
    )*};
}

arithmetic!(Add::add = Add, Sub::sub = Subtract, Mul::mul = Multiply, Div::div = Divide);
