//! Actions. One that is dropped or refused gives `None`.

use source::{Diagnostic, Span};

use super::{Parsed, Parser, Unsupported};
use crate::syntax::*;
use crate::tokens::Class;

impl Parser<'_, '_> {
    pub(super) fn body(&mut self) -> Parsed<Vec<Action>> {
        self.list(Self::action)
    }

    fn action(&mut self) -> Parsed<Option<Action>> {
        let start = self.peek(0).span;
        let kind = match (self.peek(0).text, self.old) {
            ("if", true) => Some(self.nested(Self::old_if)?),
            ("if", false) => Some(self.nested(Self::new_if)?),
            ("switch", true) | ("match", false) => Some(self.nested(Self::switch)?),
            ("claim", _) => Some(self.claim()?.kind),
            ("hypothesis", _) => self.hypothesis().map(|()| None)?,
            ("for", true) | ("foreach", false) => self.nested(Self::for_each).map(|()| None)?,
            ("create", _) => self.expr().map(|_| None)?,
            ("terminate" | "move", _) => self.object_action().map(|()| None)?,
            _ => self.write()?,
        };
        Ok(kind.map(|kind| Action { kind, span: self.since(start) }))
    }

    fn old_if(&mut self) -> Parsed<ActionKind> {
        self.advance();
        let branches = vec![(self.expr()?, self.body()?)];
        let otherwise = if self.eat("else") { self.body()? } else { Vec::new() };
        self.close("end")?;
        Ok(ActionKind::If { branches, otherwise })
    }

    fn new_if(&mut self) -> Parsed<ActionKind> {
        let start = self.advance().span;
        let mut branches = Vec::new();
        loop {
            let guard = self.expr()?;
            self.expect("then")?;
            branches.push((guard, self.body()?));
            // `else if` takes one action, the `if`, so it goes on with the chain as `elseif` does.
            let goes_on = self.eat("elseif") || (self.peek(1).text == "if" && self.eat("else") && self.eat("if"));
            if !goes_on {
                break;
            }
        }
        if self.eat("noelse") {
            return Ok(ActionKind::If { branches, otherwise: Vec::new() });
        }
        if !self.eat("else") {
            let error = self.expected("`,`, `elseif`, `else` or `noelse`").with_related(start, "in this `if`");
            return Err(error.with_hint("an `if` without `else` ends with `noelse`"));
        }
        Ok(ActionKind::If { branches, otherwise: self.action_or_block()? })
    }

    fn action_or_block(&mut self) -> Parsed<Vec<Action>> {
        if !self.at_block() {
            return Ok(self.action()?.into_iter().collect());
        }
        self.advance();
        let body = self.body()?;
        self.close(")")?;
        Ok(body)
    }

    /// Tells `(x = 1)` from `(x) = 1`: every action has a `=` or a keyword, which no target has.
    fn at_block(&self) -> bool {
        let mut inside = self.tokens[self.next..].iter().skip(1).scan(1, |depth, token| {
            *depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            (*depth > 0).then_some(token.text)
        });
        let marks = ["=", "if", "match", "claim", "hypothesis", "foreach", "create", "terminate", "move"];
        self.at("(") && (self.peek(1).text == ")" || inside.any(|text| marks.contains(&text)))
    }

    fn switch(&mut self) -> Parsed<ActionKind> {
        self.advance();
        let subject = self.expr()?;
        let mut clauses = Vec::new();
        if self.old {
            while self.eat("case") {
                clauses.push(self.clause()?);
            }
            self.close("end")?;
        } else {
            self.expect("with")?;
            self.expect("[")?;
            while if clauses.is_empty() { !self.at("]") } else { self.eat("|") } {
                clauses.push(self.clause()?);
            }
            self.close("]")?;
        }
        Ok(ActionKind::Match { subject, clauses })
    }

    fn clause(&mut self) -> Parsed<(NodeId, Vec<Action>)> {
        let key = if self.at("(") { self.expr()? } else { self.signed_literal()? };
        let mut body = if self.at("claim") { vec![self.claim()?] } else { Vec::new() };
        if self.old {
            self.eat(";");
        } else {
            self.expect("->")?;
        }
        body.append(&mut self.body()?);
        Ok((key, body))
    }

    fn claim(&mut self) -> Parsed<Action> {
        let start = self.advance().span;
        Ok(Action { kind: ActionKind::Claim(self.expr()?), span: self.since(start) })
    }

    fn hypothesis(&mut self) -> Parsed<()> {
        let span = self.advance().span;
        self.note_once(span, "hypotheses do not affect a run, and are left out");
        if self.peek(0).class == Class::String {
            self.advance();
        }
        self.unreported(Self::expr).map(drop)
    }

    fn for_each(&mut self) -> Parsed<()> {
        let keyword = self.advance();
        self.refuse(keyword.span, Unsupported::Loops, &format!("`{}`", keyword.text));
        self.unreported(|parser| {
            parser.name()?;
            parser.expect(if parser.old { "=" } else { "in" })?;
            parser.expr()?;
            if parser.old {
                parser.body()?;
                return parser.close("end");
            }
            parser.expect("do")?;
            parser.action_or_block().map(drop)
        })
    }

    fn object_action(&mut self) -> Parsed<()> {
        let keyword = self.advance();
        self.refuse(keyword.span, Unsupported::Objects, &format!("`{}`", keyword.text));
        let operands = if keyword.text == "move" { 2 } else { 1 };
        self.unreported(|parser| (0..operands).try_for_each(|_| parser.expr().map(drop)))
    }

    /// Parses the rest of a construct that is refused or left out, about which there is no more to say.
    pub(super) fn unreported<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let reported = std::mem::take(self.diagnostics);
        let parsed = parse(self);
        *self.diagnostics = reported;
        parsed
    }

    fn write(&mut self) -> Parsed<Option<ActionKind>> {
        let target = self.expr()?;
        let discrete = self.eat(if self.old { ":=" } else { "+" });
        let is_complete = discrete && self.old;
        if !is_complete && !self.eat("=") {
            return Err(self.expected(if self.old { "`=` or `:=`" } else { "`=` or `+ =`" }));
        }
        let span = self.nodes[target.0].span;
        if self.at("[") && matches!(self.peek(1).text, "i" | "t") && self.peek(2).text == "]" {
            let message = format!("the internal form `=[{}]` is not supported", self.peek(1).text);
            return Err(Diagnostic::error(self.peek(0).span, message).with_hint("write `x' = ...` or `x = ...`"));
        }
        let name = self.nodes[target.0].kind.name().unwrap_or_default().to_owned();
        if self.skip_display(&name, span) {
            return Ok(None);
        }
        let value = self.expr()?;
        match self.nodes[target.0].kind {
            NodeKind::Parameter(_) if !discrete => self.continuous_setting(span),
            NodeKind::Name(_) | NodeKind::Parameter(_) | NodeKind::Refused => {}
            _ if !discrete => return Ok(Some(ActionKind::Implicit(target, value))),
            _ => {
                let error = Diagnostic::error(span, "only a variable can be assigned");
                self.diagnostics.push(error.with_hint("an equation, with `=`, may have any left side"));
            }
        }
        Ok(Some(ActionKind::Write { target, value, continuous: !discrete }))
    }

    /// Acumen allowed it while it had the old syntax.
    fn continuous_setting(&mut self, span: Span) {
        let message = "a parameter of the simulator takes a discrete assignment";
        self.diagnostics.push(match self.old {
            true => Diagnostic::warning(span, message).with_hint("this `=` is read as `:=`"),
            false => Diagnostic::error(span, message).with_hint("write `+ =`"),
        });
    }
}
