//! Words syntax errors, and finds the place at which to go on.

use source::{Diagnostic, Span};

use super::combinators::is_name;
use super::{Cause, Input, Problem};
use crate::lexer::Kind;
use crate::limits::SYNTAX_ERRORS;

/// What the text was that was skipped after an error. A block follows a heading.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Skipped {
    Statement,
    ComponentHeading,
    FunctionHeading,
    LocationHeading,
    /// Probably with a misspelt keyword.
    OtherHeading,
}

/// Keywords that start a declaration or a part of a location, also in a list of parameters.
fn starts_parameter(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Alg | Event | Controllable | Uncontrollable | Location | Func | Annotation)
}

pub(super) fn starts_declaration(kind: Kind) -> bool {
    use Kind::*;
    starts_parameter(kind)
        || matches!(kind, Import | Namespace | Group | Automaton | Plant | Requirement | Supervisor | DoubleAnnotation)
        || matches!(kind, Type | Enum | Const | Input | Cont | Disc | Alphabet | Monitor)
        || matches!(kind, Initial | Marked | Equation | Invariant | Edge | Urgent)
        || matches!(kind, Print | PrintFile | SvgFile | SvgCopy | SvgMove | SvgOut | SvgIn)
}

/// The brackets and blocks that are open while text is skipped.
#[derive(Default)]
struct Open {
    parens: u32,
    blocks: u32,
}

impl Open {
    fn pass(&mut self, kind: Kind) {
        match kind {
            Kind::OpenParen => self.parens += 1,
            Kind::CloseParen => self.parens = self.parens.saturating_sub(1),
            Kind::If | Kind::Switch | Kind::While => self.blocks += 1,
            Kind::End => self.blocks = self.blocks.saturating_sub(1),
            _ => {}
        }
    }
}

impl Input<'_, '_> {
    pub(super) fn error_count(self) -> usize {
        self.shared.error_count.get()
    }

    /// Whether the rest of the file is skipped.
    pub(super) fn has_given_up(self) -> bool {
        self.shared.tree.borrow().is_cut_short
    }

    /// Reports an error at the next token, unless that has one.
    pub(super) fn report(self, cause: Cause) {
        self.shared.error_count.set(self.error_count() + 1);
        let is_repeat = self.shared.errors.borrow().last().is_some_and(|last| last.span == self.span());
        if self.peek() != Kind::Invalid && !is_repeat && !self.has_given_up() {
            let error = self.describe(cause);
            self.shared.errors.borrow_mut().push(error);
        }
    }

    /// Takes the `end` of a block, or reports that it is missing.
    pub(super) fn close_block(self) -> Self {
        let (rest, is_closed) = self.take(Kind::End);
        if !is_closed {
            self.report(Cause::Token(Kind::End));
        }
        rest
    }

    /// Reports the error of the entry that starts here, and skips to the next entry.
    pub(super) fn recover(self, problem: nom::Err<Problem>) -> (Self, Skipped) {
        let Some(problem) = self.report_problem(problem) else { return (self.give_up(), Skipped::Statement) };
        let (mut input, mut open, mut heading) = (self, Open::default(), None);
        let skipped = loop {
            let kind = input.peek();
            if heading.is_none() && open.parens == 0 {
                heading = input.heading();
            }
            let heading = heading.unwrap_or(Skipped::Statement);
            if input.at >= problem.at && input.at > self.at && input.stops_skipping(&open, problem) {
                break if heading == Skipped::OtherHeading { Skipped::Statement } else { heading };
            }
            input = input.next();
            open.pass(kind);
            match kind {
                _ if input.at <= problem.at || open.parens > 0 => {}
                Kind::Semicolon => break Skipped::Statement,
                Kind::Colon if open.blocks == 0 && input.starts_block(heading) => break heading,
                _ => {}
            }
        };
        self.note_skipped_names(input);
        (input, skipped)
    }

    /// Like [`Input::recover`], for a statement of a function.
    pub(super) fn recover_in_function(self, problem: nom::Err<Problem>) -> Self {
        let Some(problem) = self.report_problem(problem) else { return self.give_up() };
        let is_block = matches!(self.peek(), Kind::If | Kind::While);
        let (mut input, mut open) = (self, Open::default());
        while input.at < problem.at || input.at == self.at || !input.stops_skipping(&open, problem) {
            let kind = input.peek();
            input = input.next();
            open.pass(kind);
            if input.at > problem.at && if is_block { open.blocks == 0 } else { kind == Kind::Semicolon } {
                break;
            }
        }
        self.note_skipped_names(input);
        input
    }

    /// The checker does not call these names unknown, since their declaration may be among the skipped text.
    pub(super) fn note_skipped_names(self, rest: Self) {
        let tokens = (self.at..rest.at).map(|at| Input { at, ..self });
        let names = tokens.filter(|token| is_name(token.peek())).map(Input::span);
        self.shared.tree.borrow_mut().skipped_names.extend(names);
    }

    /// `None` if there is no point in going on.
    fn report_problem(self, problem: nom::Err<Problem>) -> Option<Problem> {
        let (nom::Err::Error(problem) | nom::Err::Failure(problem)) = problem else { return None };
        let token = Input { at: problem.at, ..self };
        if self.error_count() >= SYNTAX_ERRORS {
            token.report(Cause::Rule(&("too many syntax errors", "the rest of the file is not read")));
            return None;
        }
        token.report(problem.cause);
        Some(problem).filter(|_| self.peek() != Kind::EndOfFile && !matches!(problem.cause, Cause::TooDeep(_)))
    }

    fn give_up(self) -> Self {
        self.shared.tree.borrow_mut().is_cut_short = true;
        Input { at: self.shared.kinds.len() as u32 - 1, ..self }
    }

    /// What the entry is whose first token after the annotations is this one.
    fn heading(self) -> Option<Skipped> {
        Some(match (self.peek(), self.ahead(1)) {
            (Kind::Annotation | Kind::DoubleAnnotation | Kind::OpenParen, _) => return None,
            (Kind::Group | Kind::Automaton, _) | (_, Kind::Automaton | Kind::Def) => Skipped::ComponentHeading,
            (Kind::Func, _) => Skipped::FunctionHeading,
            (Kind::Location, _) => Skipped::LocationHeading,
            (Kind::Identifier | Kind::Invalid | Kind::Plant | Kind::Requirement | Kind::Supervisor, _) => {
                Skipped::OtherHeading
            }
            _ => Skipped::Statement,
        })
    }

    /// Whether a block follows the `:` before this token.
    fn starts_block(self, heading: Skipped) -> bool {
        match heading {
            Skipped::Statement => false,
            Skipped::FunctionHeading => self.peek() != Kind::StringLiteral,
            Skipped::OtherHeading => starts_declaration(self.peek()) || self.peek() == Kind::End,
            Skipped::ComponentHeading | Skipped::LocationHeading => true,
        }
    }

    fn stops_skipping(self, open: &Open, problem: Problem) -> bool {
        match self.peek() {
            Kind::EndOfFile => true,
            Kind::End => open.blocks == 0,
            kind if !starts_declaration(kind) || (open.parens > 0 && starts_parameter(kind)) => false,
            _ if self.at == problem.at && problem.cause == Cause::Token(Kind::Semicolon) => true,
            _ => self.starts_line(),
        }
    }

    fn previous(self) -> Span {
        Input { at: self.at.saturating_sub(1), ..self }.span()
    }

    fn starts_line(self) -> bool {
        let gap = self.shared.text.get(self.previous().end as usize..self.span().start as usize);
        gap.is_none_or(|gap| gap.contains(['\n', '\r']))
    }

    fn describe(self, cause: Cause) -> Diagnostic {
        let expected = match cause {
            Cause::Rule((message, hint)) => return Diagnostic::error(self.span(), *message).with_hint(*hint),
            Cause::TooDeep(limit) => {
                let error = Diagnostic::error(self.span(), format!("this is nested more than {limit} levels deep"));
                return error.with_hint("give the inner parts a name, and declare them further out");
            }
            Cause::Token(Kind::Identifier) => "a name".to_owned(),
            Cause::Token(Kind::StringLiteral) => "a string".to_owned(),
            Cause::Token(kind) => format!("`{}`", kind.spelling()),
            Cause::Expected(what) => what.to_owned(),
        };
        let found = match self.peek() {
            Kind::EndOfFile => "the end of the file".to_owned(),
            Kind::StringLiteral => "a string".to_owned(),
            _ => format!("`{}`", self.text()),
        };
        let mut error = Diagnostic::error(self.span(), format!("expected {expected}, found {found}"));
        error.hint = self.hint(cause);
        if cause == Cause::Token(Kind::Semicolon) && self.starts_line() {
            error = error.with_related(self.previous(), "the `;` probably belongs after this");
        }
        error
    }

    fn hint(self, cause: Cause) -> Option<String> {
        let word = self.text();
        match (cause, self.peek()) {
            (Cause::Token(Kind::Becomes), Kind::Equal) => Some("an assignment is written `:=`".to_owned()),
            (Cause::Expected("an expression"), Kind::Equal) if self.shared.text[self.previous().range()] == *"=" => {
                Some("equality is written with one `=`".to_owned())
            }
            (Cause::Expected("an expression"), Kind::Bang) => Some("negation is written `not`".to_owned()),
            (Cause::Token(Kind::Identifier), kind) | (Cause::Expected("an expression"), kind @ Kind::Builtin)
                if kind.is_keyword() && !self.starts_line() =>
            {
                Some(format!("`{word}` is a keyword; as a name it is written `${word}`"))
            }
            (Cause::Token(Kind::Identifier), _) => None,
            (_, Kind::Identifier) => source::nearest_name(word, Kind::KEYWORDS.iter().copied())
                .map(|keyword| format!("did you mean `{keyword}`?")),
            _ => None,
        }
    }
}
