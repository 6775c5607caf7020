//! Expressions. Every binary level associates to the left, and `-` binds tighter than `^`.

use ir::BinaryOp;
use source::{Diagnostic, Span};

use super::{Parsed, Parser, Unsupported};
use crate::syntax::*;
use crate::tokens::{Class, Token};

enum Operator {
    Binary(BinaryOp),
    Call,
    OnBits,
    OnVectors,
}

impl<'t> Parser<'_, 't> {
    pub(super) fn expr(&mut self) -> Parsed<NodeId> {
        self.chain(0)
    }

    /// The next operator and its level, from 1 for the loosest.
    fn operator(&self) -> Option<(u8, Operator)> {
        use BinaryOp::*;
        let (level, op) = match (self.peek(0).text, self.old) {
            ("||", _) => (1, Or),
            ("&&", _) => (2, And),
            ("|" | "&", true) => return Some((3, Operator::OnBits)),
            ("==", _) => (4, Equal),
            ("~=", true) | ("<>", false) => (4, NotEqual),
            ("<", _) => (5, Less),
            ("<=", _) => (5, LessEqual),
            (">", _) => (5, Greater),
            (">=", _) => (5, GreaterEqual),
            ("<<" | ">>", _) => return Some((6, Operator::OnBits)),
            (":", _) => return Some((7, Operator::OnVectors)),
            ("+", _) if self.peek(1).text != "=" => (8, Add),
            ("-", _) => (8, Subtract),
            (".+" | ".-", _) => return Some((8, Operator::OnVectors)),
            ("*", _) => (9, Multiply),
            ("/", _) => (9, Divide),
            ("%", _) => (9, Modulo),
            (".*" | "./", _) | ("dot" | "cross", false) => return Some((9, Operator::OnVectors)),
            ("^", _) => return Some((10, Operator::Call)),
            (".^", _) => return Some((10, Operator::OnVectors)),
            ("+/-", _) => return Some((11, Operator::Call)),
            _ => return None,
        };
        Some((level, Operator::Binary(op)))
    }

    /// Operands joined by operators above `looser`.
    fn chain(&mut self, looser: u8) -> Parsed<NodeId> {
        let start = self.peek(0).span;
        let mut left = self.operand()?;
        while let Some((level, operator)) = self.operator().filter(|(level, _)| *level > looser) {
            let Token { text, span, .. } = self.advance();
            let right = self.chain(level)?;
            let kind = match operator {
                Operator::Binary(op) => NodeKind::Binary(op, left, right),
                Operator::Call => NodeKind::Call(text, vec![left, right]),
                Operator::OnVectors => self.refused(span, Unsupported::Vectors, &format!("the operator `{text}`")),
                Operator::OnBits => {
                    let error = Diagnostic::error(span, format!("operations on bits are not supported: `{text}`"));
                    self.diagnostics.push(error.with_hint("conditions are joined by `&&` and `||`"));
                    NodeKind::Refused
                }
            };
            if text == "+/-" {
                self.note_interval(span);
            }
            left = self.node(kind, start);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<NodeId> {
        let start = self.peek(0).span;
        if self.eat("-") {
            let operand = self.nested(Self::operand)?;
            return Ok(self.node(NodeKind::Negate(operand), start));
        }
        let mut operand = self.atom()?;
        loop {
            let kind = match self.peek(0).text {
                "." | "?" => self.field(operand, start)?,
                "'" => {
                    self.advance();
                    self.derivative(operand)?
                }
                "(" if matches!(self.nodes[operand.0].kind, NodeKind::Refused) => {
                    self.unreported(|parser| parser.enclosed("(", ")")).map(|_| NodeKind::Refused)?
                }
                _ => return Ok(operand),
            };
            operand = self.node(kind, start);
        }
    }

    fn field(&mut self, object: NodeId, start: Span) -> Parsed<NodeKind<'t>> {
        let is_plain = self.advance().text == ".";
        let word = self.peek(0).text;
        let (name, _) = self.name()?;
        Ok(match &self.nodes[object.0].kind {
            NodeKind::Name(object) if is_plain && object == "self" => NodeKind::Name(name),
            NodeKind::Name(object) if is_plain && object == self.simulator && name == word => NodeKind::Parameter(word),
            NodeKind::Refused => NodeKind::Refused,
            _ => {
                self.refused(self.since(start), Unsupported::Objects, &format!("the field `{name}` of another object"))
            }
        })
    }

    /// Follows the prime.
    fn derivative(&mut self, operand: NodeId) -> Parsed<NodeKind<'t>> {
        if !self.eat("[") {
            return Ok(NodeKind::Derivative(operand, None));
        }
        let by = self.nested(Self::expr)?;
        self.expect("]").map(|_| NodeKind::Derivative(operand, Some(by)))
    }

    fn atom(&mut self) -> Parsed<NodeId> {
        let start = self.peek(0).span;
        let kind = match self.peek(0).text {
            "(" => match self.enclosed("(", ")")?[..] {
                [inner] => return Ok(inner),
                _ => self.refused(self.since(start), Unsupported::Vectors, "`(..., ...)`"),
            },
            "[" => self.interval_or_vector()?,
            "let" => return self.nested(Self::let_in),
            "sum" => self.nested(Self::sum)?,
            "create" => {
                self.advance();
                self.unreported(|parser| parser.nested(Self::atom))?;
                self.refused(start, Unsupported::Objects, "`create`")
            }
            _ if self.at_word() => return self.name_or_call(),
            _ => return self.literal("an expression"),
        };
        Ok(self.node(kind, start))
    }

    fn name_or_call(&mut self) -> Parsed<NodeId> {
        let word = self.peek(0).text;
        let (name, start) = self.name()?;
        let kind = match self.bindings.get(&name) {
            Some(&bound) => return Ok(bound),
            None if self.at("[") && name != word && !self.old => {
                let operand = self.node(NodeKind::Name(name[..name.len() - 1].to_owned()), start);
                self.derivative(operand)?
            }
            None if !self.at("(") => NodeKind::Name(name),
            None => NodeKind::Call(word, self.enclosed("(", ")")?),
        };
        Ok(self.node(kind, start))
    }

    /// Expressions between brackets, separated by commas.
    fn enclosed(&mut self, open: &str, close: &str) -> Parsed<Vec<NodeId>> {
        let opening = self.expect(open)?;
        let mut items = Vec::new();
        while if items.is_empty() { !self.at(close) } else { self.eat(",") } {
            items.push(self.nested(Self::expr)?);
        }
        self.expect(close).map_err(|error| error.with_related(opening, "opened here"))?;
        Ok(items)
    }

    fn interval_or_vector(&mut self) -> Parsed<NodeKind<'t>> {
        let start = self.peek(0).span;
        if self.peek(2).text != ".." && self.peek(3).text != ".." {
            self.unreported(|parser| parser.enclosed("[", "]"))?;
            return Ok(self.refused(self.since(start), Unsupported::Vectors, "`[...]`"));
        }
        self.advance();
        let (lower, _, upper, _) = (self.bound()?, self.expect("..")?, self.bound()?, self.expect("]")?);
        self.note_interval(self.since(start));
        Ok(NodeKind::Float(f64::midpoint(lower, upper), None))
    }

    fn note_interval(&mut self, span: Span) {
        self.note_once(span, "an interval stands for its midpoint, as in Acumen's ordinary simulators");
    }

    fn bound(&mut self) -> Parsed<f64> {
        let sign = if self.eat("-") { -1.0 } else { 1.0 };
        match self.peek(0).class {
            Class::Integer | Class::Float => Ok(sign * float(self.advance())?),
            _ => Err(self.expected("a number")),
        }
    }

    fn let_in(&mut self) -> Parsed<NodeId> {
        let start = self.advance().span;
        let hidden = self.list(|parser| {
            let ((name, _), _, value) = (parser.name()?, parser.expect("=")?, parser.expr()?);
            Ok(Some((parser.bindings.insert(name.clone(), value), name)))
        })?;
        self.close("in")?;
        let body = self.expr()?;
        if self.old {
            self.expect("end")?;
        }
        for (outer, name) in hidden.into_iter().rev() {
            match outer {
                Some(value) => self.bindings.insert(name, value),
                None => self.bindings.remove(&name),
            };
        }
        if self.bindings.is_empty() {
            self.written_out = self.written_out.saturating_add(self.nodes[body.0].size);
        }
        if self.written_out > LARGEST_EXPANSION {
            let message = format!("written out, the `let`s pass the limit of {LARGEST_EXPANSION} nodes here");
            return Err(Diagnostic::error(start, message).with_hint("make its names variables, each with an equation"));
        }
        Ok(body)
    }

    fn sum(&mut self) -> Parsed<NodeKind<'t>> {
        let span = self.advance().span;
        self.unreported(|parser| {
            let _ = (parser.expr()?, parser.expect("for")?, parser.name()?, parser.advance(), parser.expr()?);
            if parser.eat("if") { parser.expr().map(drop) } else { Ok(()) }
        })?;
        Ok(self.refused(span, Unsupported::Loops, "`sum`"))
    }

    pub(super) fn signed_literal(&mut self) -> Parsed<NodeId> {
        let start = self.peek(0).span;
        let is_negative = self.eat("-");
        let literal = self.literal("a number, a string, `true` or `false`")?;
        Ok(if is_negative { self.node(NodeKind::Negate(literal), start) } else { literal })
    }

    fn literal(&mut self, wanted: &str) -> Parsed<NodeId> {
        let token = self.peek(0);
        let kind = match (token.class, token.text) {
            (Class::Word, "true" | "false") => NodeKind::Bool(token.text == "true"),
            (Class::String, text) => NodeKind::String(&text[1..text.len() - 1]),
            (Class::Float, text) => NodeKind::Float(float(token)?, Some(text)),
            (Class::Integer, text) => NodeKind::Int(text.parse::<i32>().map(i64::from).map_err(|_| {
                Diagnostic::error(token.span, "this integer does not fit in 32 bits").with_hint("add `.0` for a float")
            })?),
            _ => return Err(self.expected(wanted)),
        };
        self.advance();
        Ok(self.node(kind, token.span))
    }

    fn refused(&mut self, span: Span, unsupported: Unsupported, construct: &str) -> NodeKind<'t> {
        self.refuse(span, unsupported, construct);
        NodeKind::Refused
    }

    fn node(&mut self, kind: NodeKind<'t>, start: Span) -> NodeId {
        let span = self.since(start);
        add_node(&mut self.nodes, kind, span)
    }
}

fn float(token: Token) -> Parsed<f64> {
    let value = token.text.parse::<f64>().ok().filter(|value| value.is_finite());
    value.ok_or_else(|| Diagnostic::error(token.span, "this number is too large").with_hint("floats end near 1.8e308"))
}
