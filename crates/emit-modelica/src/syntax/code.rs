//! Printed expressions that know when they need parentheses.

use std::fmt;

/// How tightly an expression binds, loosest first. A leading minus makes a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    If,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Power,
    Primary,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Code {
    pub text: String,
    pub level: Level,
}

impl Code {
    pub fn new(text: impl Into<String>, level: Level) -> Code {
        Code { text: text.into(), level }
    }

    /// A name, a literal or a call.
    pub fn primary(text: impl Into<String>) -> Code {
        Code::new(text, Level::Primary)
    }

    /// The text for a place that needs at least `level`.
    pub fn at(self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text }
    }

    #[must_use]
    pub fn negated(self) -> Code {
        match self.text.as_str() {
            "true" => Code::primary("false"),
            "false" => Code::primary("true"),
            _ => Code::new(format!("not {}", self.at(Level::Primary)), Level::Not),
        }
    }

    /// `a and b`, without operands that are `true`.
    pub fn all(operands: impl IntoIterator<Item = Code>) -> Code {
        Code::chain(operands, " and ", Level::And, "true")
    }

    /// `self and second`, where `second` is only evaluated if `self` holds.
    #[must_use]
    pub fn and_then(self, second: Code) -> Code {
        if second.text == "true" {
            return self;
        }
        Code::choice([(self, second)], Code::primary("false"))
    }

    /// `a or b`, without operands that are `false`.
    pub fn any(operands: impl IntoIterator<Item = Code>) -> Code {
        Code::chain(operands, " or ", Level::Or, "false")
    }

    /// The value of the first case whose condition holds.
    pub fn choice(cases: impl IntoIterator<Item = (Code, Code)>, otherwise: Code) -> Code {
        let mut cases = cases.into_iter().peekable();
        if let Some((_, value)) = cases.next_if(|(condition, _)| condition.text == "true") {
            return value;
        }
        let case = |(condition, value): (Code, Code)| {
            format!("if {} then {} else", condition.at(Level::Or), value.at(Level::Or))
        };
        let cases: String = cases.map(case).collect();
        if cases.is_empty() { otherwise } else { Code::new(format!("{cases} {otherwise}"), Level::If) }
    }

    fn chain(operands: impl IntoIterator<Item = Code>, operator: &str, level: Level, neutral: &str) -> Code {
        let chain = operands
            .into_iter()
            .filter(|operand| operand.text != neutral)
            .reduce(|left, right| Code::new(left.at(level) + operator + &right.at(level), level));
        chain.unwrap_or_else(|| Code::primary(neutral))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
