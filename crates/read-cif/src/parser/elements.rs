//! What a location holds: predicates, invariants, equations and edges.

use ir::Supervisory;
use nom::Parser;
use nom::combinator::cond;
use nom::sequence::{delimited, separated_pair, terminated};
use source::Span;

use super::combinators::*;
use super::expressions::*;
use super::{Cause, Input, Parsed};
use crate::lexer::Kind;
use crate::limits::NESTING;
use crate::syntax::*;

pub(super) fn supervisory(kind: Kind) -> Option<Supervisory> {
    match kind {
        Kind::Plant => Some(Supervisory::Plant),
        Kind::Requirement => Some(Supervisory::Requirement),
        Kind::Supervisor => Some(Supervisory::Supervisor),
        _ => None,
    }
}

/// The statement at `input`, whose annotations begin at `start`.
pub(super) fn element<'a, 't>(
    start: Input<'a, 't>,
    input: Input<'a, 't>,
    annotations: Annotations,
    in_location: bool,
    mut keep: impl FnMut(Element),
) -> Parsed<'a, 't, Span> {
    let (rest, ()) = match input.peek() {
        keyword @ (Kind::Initial | Kind::Marked) => {
            let element = if keyword == Kind::Initial { Element::Initial } else { Element::Marked };
            if in_location && !starts_expression(input.ahead(1)) {
                let (rest, always) = input.node(input.next(), NodeKind::Bool(true))?;
                (rest, keep(element(always)))
            } else {
                each(input.next(), Kind::Comma, expression.map(element), keep)?
            }
        }
        Kind::Equation => each(input.next(), Kind::Comma, equation.map(Element::Equation), keep)?,
        Kind::Urgent => (input.next(), keep(Element::Urgent)),
        Kind::Edge => {
            let (rest, mut edge) = edge(input.next(), annotations)?;
            edge.span = start.until(rest.take(Kind::Semicolon).0);
            (rest, keep(Element::Edge(edge)))
        }
        keyword => {
            let supervisory = supervisory(keyword);
            let input = if supervisory.is_some() { input.next() } else { input };
            let invariant = |input| invariant(input, &annotations, supervisory);
            each(input.take(Kind::Invariant).0, Kind::Comma, invariant.map(Element::Invariant), keep)?
        }
    };
    start.statement(rest)
}

fn equation<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Equation> {
    let (rest, variable) = identifier(input)?;
    let (rest, derivative) = rest.take(Kind::Prime);
    let (rest, (_, value)) = (token(Kind::Equal), expression).parse(rest)?;
    Ok((rest, Equation { variable, derivative, value, span: input.until(rest) }))
}

fn invariant<'a, 't>(
    start: Input<'a, 't>,
    annotations: &Annotations,
    supervisory: Option<Supervisory>,
) -> Parsed<'a, 't, Box<Invariant>> {
    let is_named = start.peek() == Kind::Identifier && start.ahead(1) == Kind::Colon;
    let (input, name) = cond(is_named, terminated(identifier, token(Kind::Colon))).parse(start)?;
    let (rest, (predicate, exclusion)) = if needs_follows(input) {
        let (rest, (events, predicate)) =
            separated_pair(|input| event_set(input, is_named), token(Kind::Needs), expression).parse(input)?;
        (rest, (predicate, Some(Exclusion::Needs(events))))
    } else {
        (expression, after(Kind::Disables, (|input| event_set(input, is_named)).map(Exclusion::Disables)))
            .parse(input)?
    };
    if rest.peek() == Kind::Needs {
        return input.fail(Cause::Rule(&("only events can come before `needs`", "write `event needs condition`")));
    }
    let (annotations, span) = (annotations.clone(), start.until(rest));
    input.shared.tree.borrow_mut().has_named_invariants |= name.is_some();
    Ok((rest, Box::new(Invariant { annotations, name, supervisory, predicate, exclusion, span })))
}

/// Whether a name or a set of names comes next, and then `needs`.
fn needs_follows(input: Input) -> bool {
    let mut length = 1;
    if input.peek() == Kind::OpenBrace {
        while is_name(input.ahead(length)) || input.ahead(length) == Kind::Comma {
            length += 1;
        }
        length += 1;
    }
    input.ahead(length) == Kind::Needs
}

fn event_set<'a, 't>(input: Input<'a, 't>, is_named: bool) -> Parsed<'a, 't, Box<[Span]>> {
    match input.peek() {
        Kind::OpenBrace if is_named => input
            .fail(Cause::Rule(&("an invariant with a name is about one event", "remove the name, or split the set"))),
        Kind::OpenBrace => terminated(list(Kind::Comma, name), token(Kind::CloseBrace)).parse(input.next()),
        _ => name.map(|name| [name].into()).parse(input),
    }
}

fn edge<'a, 't>(input: Input<'a, 't>, annotations: Annotations) -> Parsed<'a, 't, Box<Edge>> {
    let has_events = !matches!(input.peek(), Kind::When | Kind::Now | Kind::Do);
    let (rest, events) = cond(has_events, list(Kind::Comma, edge_event)).parse(input)?;
    let (rest, guards) = after(Kind::When, expressions).parse(rest)?;
    let (rest, urgent) = rest.take(Kind::Now);
    let (rest, (updates, target)) = (after(Kind::Do, updates), after(Kind::Goto, identifier)).parse(rest)?;
    let (events, guards, updates) =
        (events.unwrap_or_default(), guards.unwrap_or_default(), updates.unwrap_or_default());
    Ok((rest, Box::new(Edge { annotations, events, guards, urgent, updates, target, span: Span::NONE })))
}

fn edge_event<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, EdgeEvent> {
    let next = input.next();
    let (rest, communication) = match (input.peek(), next.peek()) {
        (Kind::Tau, _) => (next, Communication::Synchronise),
        (kind, _) if !is_name(kind) => return input.fail(Cause::Expected("an event, `when`, `now` or `do`")),
        (_, Kind::Bang) => optional_expression.map(Communication::Send).parse(next.next())?,
        (_, Kind::Question) => (next.next(), Communication::Receive),
        _ => (next, Communication::Synchronise),
    };
    let name = (input.peek() != Kind::Tau).then(|| input.span());
    Ok((rest, EdgeEvent { name, communication, span: input.until(rest) }))
}

pub(super) fn updates<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Block> {
    list(Kind::Comma, update)(input)
}

fn update<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Statement> {
    let (rest, kind) = match input.peek() {
        Kind::If => conditional(input, updates)?,
        _ => separated_pair(addressable, token(Kind::Becomes), expression)
            .map(|(target, value)| StatementKind::Assign(target, value))
            .parse(input)?,
    };
    Ok((rest, Statement { kind, span: input.until(rest) }))
}

/// An `if` whose branches `block` reads.
pub(super) fn conditional<'a, 't>(
    input: Input<'a, 't>,
    block: fn(Input<'a, 't>) -> Parsed<'a, 't, Block>,
) -> Parsed<'a, 't, StatementKind> {
    nested(input, NESTING, |input| {
        let (rest, branches) = arms(input, [Kind::If, Kind::Elif], guarded(block))?;
        let (rest, otherwise) = terminated(after(Kind::Else, block), token(Kind::End)).parse(rest)?;
        Ok((rest, StatementKind::If(branches, otherwise.unwrap_or_default())))
    })
}

pub(super) fn addressable<'a, 't>(start: Input<'a, 't>) -> Parsed<'a, 't, NodeId> {
    if start.peek() == Kind::OpenParen {
        let (rest, parts) = nested(start, NESTING, |input| in_parens(list(Kind::Comma, addressable)).parse(input))?;
        if parts.len() == 1 {
            return start.fail(Cause::Rule(&("parentheses join two or more variables", "remove them")));
        }
        return start.node(rest, start.compound(Compound::Tuple(parts)));
    }
    let (mut input, mut target) = start.node(name(start)?.0, NodeKind::Name)?;
    while input.peek() == Kind::OpenBracket {
        let (rest, index) = delimited(token(Kind::OpenBracket), expression, token(Kind::CloseBracket)).parse(input)?;
        (input, target) = start.node(rest, NodeKind::Project(target, index))?;
    }
    Ok((input, target))
}
