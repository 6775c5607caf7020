//! Tokens, lists and other building blocks.

use nom::Parser;
use nom::combinator::cut;
use nom::sequence::delimited;
use source::Span;

use super::{Cause, Input, Parsed, Problem};
use crate::lexer::Kind;

pub(super) trait Rule<'a, 't: 'a, T>: Parser<Input<'a, 't>, Output = T, Error = Problem> {}

impl<'a, 't: 'a, T, P: Parser<Input<'a, 't>, Output = T, Error = Problem>> Rule<'a, 't, T> for P {}

pub(super) fn token<'a, 't: 'a>(kind: Kind) -> impl Fn(Input<'a, 't>) -> Parsed<'a, 't, Span> {
    move |input| match input.peek() == kind {
        true => Ok((input.next(), input.span())),
        false => Err(nom::Err::Error(Problem { at: input.at, cause: Cause::Token(kind) })),
    }
}

pub(super) fn identifier<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Span> {
    token(Kind::Identifier)(input)
}

pub(super) fn string<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Span> {
    token(Kind::StringLiteral)(input)
}

pub(super) fn is_name(kind: Kind) -> bool {
    matches!(kind, Kind::Identifier | Kind::RelativeName | Kind::AbsoluteName)
}

pub(super) fn name<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Span> {
    if is_name(input.peek()) { Ok((input.next(), input.span())) } else { identifier(input) }
}

/// An optional part that starts with a keyword or mark.
pub(super) fn after<'a, 't: 'a, T>(kind: Kind, rule: impl Rule<'a, 't, T>) -> impl Rule<'a, 't, Option<T>> {
    nom::combinator::opt(nom::sequence::preceded(token(kind), cut(rule)))
}

pub(super) fn in_parens<'a, 't: 'a, T>(rule: impl Rule<'a, 't, T>) -> impl Rule<'a, 't, T> {
    delimited(token(Kind::OpenParen), rule, token(Kind::CloseParen))
}

/// Gives each of one or more items to `keep`.
pub(super) fn each<'a, 't, T>(
    mut input: Input<'a, 't>,
    separator: Kind,
    mut item: impl Rule<'a, 't, T>,
    mut keep: impl FnMut(T),
) -> Parsed<'a, 't, ()> {
    loop {
        let (rest, parsed) = item.parse(input)?;
        keep(parsed);
        if rest.peek() != separator {
            return Ok((rest, ()));
        }
        input = rest.next();
    }
}

/// One or more items. Most lists have one, which takes a single allocation of the right size.
pub(super) fn list<'a, 't: 'a, T>(
    separator: Kind,
    mut item: impl Rule<'a, 't, T>,
) -> impl FnMut(Input<'a, 't>) -> Parsed<'a, 't, Box<[T]>> {
    move |input| {
        let mut items = Vec::with_capacity(1);
        let (rest, ()) = each(input, separator, |input| item.parse(input), |parsed| items.push(parsed))?;
        Ok((rest, items.into()))
    }
}

/// Like [`list`], but it may be empty if `close` follows.
pub(super) fn list_until<'a, 't: 'a, T>(
    close: Kind,
    separator: Kind,
    item: impl Rule<'a, 't, T>,
) -> impl FnMut(Input<'a, 't>) -> Parsed<'a, 't, Box<[T]>> {
    let mut items = list(separator, item);
    move |input| if input.peek() == close { Ok((input, Box::default())) } else { items(input) }
}

/// `first rule`, then `further rule` any number of times.
pub(super) fn arms<'a, 't, T>(
    input: Input<'a, 't>,
    [first, further]: [Kind; 2],
    rule: impl Rule<'a, 't, T>,
) -> Parsed<'a, 't, Box<[T]>> {
    nom::sequence::preceded(token(first), list(further, rule)).parse(input)
}

/// Parses one level deeper.
pub(super) fn nested<'a, 't, T>(
    input: Input<'a, 't>,
    limit: u32,
    rule: impl FnOnce(Input<'a, 't>) -> Parsed<'a, 't, T>,
) -> Parsed<'a, 't, T> {
    let depth = &input.shared.depth;
    if depth.get() >= limit {
        return input.fail(Cause::TooDeep(limit));
    }
    depth.set(depth.get() + 1);
    let parsed = ir::deep(|| rule(input));
    depth.set(depth.get() - 1);
    parsed
}
