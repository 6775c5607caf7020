//! Print and SVG declarations.

use nom::Parser;
use nom::branch::alt;
use nom::sequence::{preceded, separated_pair, terminated};
use source::Span;

use super::combinators::*;
use super::elements::updates;
use super::expressions::expression;
use super::{Cause, Input, Parsed};
use crate::lexer::Kind;
use crate::syntax::{Io, IoKind, NodeId, PrePost, PrintFor};

pub(super) fn io<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Io> {
    let (rest, (kind, file)) = match input.peek() {
        Kind::SvgFile => string.map(|file| (IoKind::SvgFile, Some(file))).parse(input.next())?,
        Kind::PrintFile => string.map(|file| (IoKind::PrintFile, Some(file))).parse(input.next())?,
        Kind::Print => (print, after(Kind::File, string)).parse(input.next())?,
        _ => (svg_mapping, after(Kind::File, string)).parse(input)?,
    };
    let (rest, span) = input.statement(rest)?;
    Ok((rest, Io { kind, file, span }))
}

fn svg_mapping<'a, 't>(start: Input<'a, 't>) -> Parsed<'a, 't, IoKind> {
    let (input, id) = preceded(token(Kind::Id), expression).parse(start.next())?;
    match (start.peek(), input.peek()) {
        (Kind::SvgCopy, _) => pre_post.map(|affixes| IoKind::SvgCopy { id, affixes }).parse(input),
        (Kind::SvgMove, _) => {
            let position = preceded(token(Kind::To), separated_pair(expression, token(Kind::Comma), expression));
            position.map(|(x, y)| IoKind::SvgMove { id, x, y }).parse(input)
        }
        (Kind::SvgOut, Kind::Text | Kind::Attr) => {
            let attribute = alt((token(Kind::Text).map(|_| None), after(Kind::Attr, string)));
            let mapping = separated_pair(attribute, token(Kind::Value), expression);
            mapping.map(|(attribute, value)| IoKind::SvgOut { id, attribute, value }).parse(input)
        }
        (Kind::SvgOut, _) => input.fail(Cause::Expected("`attr` or `text`")),
        (_, Kind::Do) => updates.map(|updates| IoKind::SvgInUpdates { id, updates }).parse(input.next()),
        (_, Kind::Event) => chosen_events.map(|events| IoKind::SvgInEvent { id, events }).parse(input.next()),
        _ => input.fail(Cause::Expected("`event` or `do`")),
    }
}

fn chosen_events<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Vec<(Option<NodeId>, Span)>> {
    if input.peek() != Kind::If {
        return name.map(|event| vec![(None, event)]).parse(input);
    }
    let branch = separated_pair(expression.map(Some), token(Kind::Colon), name);
    let (after_branches, branches) = arms(input, [Kind::If, Kind::Elif], branch)?;
    let (rest, otherwise) = terminated(after(Kind::Else, name), token(Kind::End)).parse(after_branches)?;
    let events: Vec<_> = branches.into_iter().chain(otherwise.map(|event| (None, event))).collect();
    if events.len() == 1 { after_branches.fail(Cause::Expected("`elif` or `else`")) } else { Ok((rest, events)) }
}

fn pre_post<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, PrePost> {
    (after(Kind::Pre, expression), after(Kind::Post, expression)).parse(input)
}

/// An expression without `pre` or `post` is about the state after the transition.
fn pre_post_or_plain<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, PrePost> {
    match input.peek() {
        Kind::Pre | Kind::Post => pre_post(input),
        _ => expression.map(|post| (None, Some(post))).parse(input),
    }
}

fn print<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, IoKind> {
    let filters = after(Kind::For, list(Kind::Comma, filter));
    let (rest, (text, filters, when)) =
        (pre_post_or_plain, filters, after(Kind::When, pre_post_or_plain)).parse(input)?;
    Ok((rest, IoKind::Print { text, filters: filters.unwrap_or_default(), when: when.unwrap_or_default() }))
}

fn filter<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, PrintFor> {
    let filter = match input.peek() {
        Kind::Event => ir::PrintFor::AnyEvent,
        Kind::Time => ir::PrintFor::Time,
        Kind::Initial => ir::PrintFor::Initial,
        Kind::Final => ir::PrintFor::Final,
        _ => return name.map(PrintFor::Event).parse(input),
    };
    Ok((input.next(), PrintFor::Keyword(filter)))
}
