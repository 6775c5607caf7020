//! Variables, events, named types, instances and parameters.

use ir::EventFlags;
use nom::Parser;
use nom::combinator::{cond, success};
use nom::sequence::{delimited, preceded};

use super::combinators::*;
use super::expressions::{annotations, arguments, expression, expressions};
use super::types::{event_type, ty};
use super::{Cause, Input, Parsed};
use crate::lexer::Kind;
use crate::syntax::*;

/// A name and what `rule` reads after it.
fn named<'a, 't: 'a, T>(annotations: &Annotations, mut rule: impl Rule<'a, 't, T>) -> impl Rule<'a, 't, (Head, T)> {
    move |input: Input<'a, 't>| {
        let (rest, name) = identifier(input)?;
        let (rest, parsed) = rule.parse(rest)?;
        Ok((rest, (Head { name, extent: input.until(rest), annotations: annotations.clone() }, parsed)))
    }
}

/// What follows the name of a variable.
pub(super) type Definition<'a, 't> = fn(Input<'a, 't>) -> Parsed<'a, 't, VariableKind>;

/// `type a ..., b ...`
pub(super) fn typed_variables<'a, 't>(
    input: Input<'a, 't>,
    annotations: &Annotations,
    definition: Definition<'a, 't>,
    mut keep: impl FnMut(Variable),
) -> Parsed<'a, 't, ()> {
    let (input, ty) = ty(input)?;
    each(input, Kind::Comma, named(annotations, definition), |(head, kind)| keep(Variable { head, ty: Some(ty), kind }))
}

/// A statement that starts with `const`, `alg`, `input`, `disc` or `cont`.
pub(super) fn variables<'a, 't>(
    input: Input<'a, 't>,
    annotations: &Annotations,
    body: &mut Body,
) -> Parsed<'a, 't, ()> {
    let mut keep = |variable| body.declarations.push(Declaration::Variable(variable));
    let definition: Definition<'a, 't> = match input.peek() {
        Kind::Const => |input| preceded(token(Kind::Equal), expression).map(VariableKind::Constant).parse(input),
        Kind::Alg => |input| after(Kind::Equal, expression).map(VariableKind::Algebraic).parse(input),
        Kind::Input => |input| Ok((input, VariableKind::Input)),
        Kind::Disc => initial_values as Definition<'a, 't>,
        _ => {
            let parts = named(annotations, (after(Kind::Equal, expression), after(Kind::Der, expression)));
            return each(input.next(), Kind::Comma, parts, |(head, (initial, derivative))| {
                keep(Variable { head, ty: None, kind: VariableKind::Continuous { initial, derivative } });
            });
        }
    };
    typed_variables(input.next(), annotations, definition, keep)
}

fn initial_values<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, VariableKind> {
    match (input.peek(), input.ahead(1)) {
        (Kind::Equal, _) => expression.map(|value| VariableKind::Discrete([value].into())).parse(input.next()),
        (Kind::In, Kind::Any) => Ok((input.next().next(), VariableKind::DiscreteAny)),
        (Kind::In, _) => {
            let values = delimited(token(Kind::OpenBrace), expressions, token(Kind::CloseBrace));
            values.map(VariableKind::Discrete).parse(input.next())
        }
        _ => Ok((input, VariableKind::Discrete(Box::default()))),
    }
}

/// Declarations or parameters that start with `event`, `controllable` or `uncontrollable`.
pub(super) fn events<'a, 't>(
    input: Input<'a, 't>,
    annotations: &Annotations,
    are_parameters: bool,
    mut keep: impl FnMut(Event),
) -> Parsed<'a, 't, ()> {
    let controllable = (input.peek() != Kind::Event).then(|| input.peek() == Kind::Controllable);
    let input = if controllable.is_some() { input.next() } else { input };
    let (input, ty) = event_type(input.take(Kind::Event).0)?;
    each(input, Kind::Comma, named(annotations, cond(are_parameters, event_flags)), |(head, flags)| {
        keep(Event { head, controllable, ty, flags: flags.unwrap_or_default() });
    })
}

fn event_flags<'a, 't>(mut input: Input<'a, 't>) -> Parsed<'a, 't, EventFlags> {
    let mut flags = EventFlags::default();
    loop {
        let flag = match input.peek() {
            Kind::Bang => &mut flags.send,
            Kind::Question => &mut flags.receive,
            Kind::Tilde => &mut flags.synchronise,
            _ => return Ok((input, flags)),
        };
        if std::mem::replace(flag, true) {
            input.report(Cause::Rule(&("this flag is given twice", "remove one")));
        }
        input = input.next();
    }
}

pub(super) fn aliases<'a, 't>(input: Input<'a, 't>, annotations: &Annotations, body: &mut Body) -> Parsed<'a, 't, ()> {
    let alias = named(annotations, preceded(token(Kind::Equal), ty));
    each(input, Kind::Comma, alias, |(head, ty)| body.declarations.push(Declaration::Alias(head, ty)))
}

pub(super) fn enumeration<'a, 't>(
    input: Input<'a, 't>,
    annotations: &Annotations,
    body: &mut Body,
) -> Parsed<'a, 't, ()> {
    let literals = preceded(token(Kind::Equal), list(Kind::Comma, literal));
    let (rest, (head, literals)) = named(annotations, literals).parse(input)?;
    body.declarations.push(Declaration::Enum(head, literals));
    Ok((rest, ()))
}

fn literal<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Head> {
    let (input, annotations) = annotations(input, Kind::Annotation)?;
    named(&annotations, success(())).map(|(head, ())| head).parse(input)
}

pub(super) fn instance<'a, 't>(
    start: Input<'a, 't>,
    input: Input<'a, 't>,
    annotations: Annotations,
) -> Parsed<'a, 't, Instance> {
    let (rest, (name, _, definition, arguments)) = (identifier, token(Kind::Colon), name, arguments).parse(input)?;
    let (rest, extent) = start.statement(rest)?;
    Ok((rest, Instance { head: Head { name, extent, annotations }, definition, arguments }))
}

/// `(group; group; ...)`, where `group` adds to the list.
pub(super) fn parameter_list<'a, 't, T>(
    input: Input<'a, 't>,
    group: fn(Input<'a, 't>, &mut Vec<T>) -> Parsed<'a, 't, ()>,
) -> Parsed<'a, 't, Vec<T>> {
    let mut parameters = Vec::new();
    let groups = list_until(Kind::CloseParen, Kind::Semicolon, |input| group(input, &mut parameters));
    let (rest, _) = in_parens(groups).parse(input)?;
    Ok((rest, parameters))
}

pub(super) fn definition_parameters<'a, 't>(
    input: Input<'a, 't>,
    parameters: &mut Vec<Parameter>,
) -> Parsed<'a, 't, ()> {
    let (input, annotations) = annotations(input, Kind::Annotation)?;
    match input.peek() {
        Kind::Alg => {
            let keep = |variable| parameters.push(Parameter::Algebraic(variable));
            typed_variables(input.next(), &annotations, |input| Ok((input, VariableKind::AlgebraicParameter)), keep)
        }
        _ if !annotations.is_empty() => input.fail(Cause::Token(Kind::Alg)),
        Kind::Event | Kind::Controllable | Kind::Uncontrollable => {
            events(input, &annotations, true, |event| parameters.push(Parameter::Event(event)))
        }
        Kind::Location => {
            each(input.next(), Kind::Comma, identifier, |name| parameters.push(Parameter::Location(Head::bare(name))))
        }
        kind if is_name(kind) => each(input.next(), Kind::Comma, identifier, |name| {
            parameters.push(Parameter::Component { head: Head::bare(name), definition: input.span() });
        }),
        _ => input.fail(Cause::Expected("`alg`, `event`, `location` or the name of a definition")),
    }
}
