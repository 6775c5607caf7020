//! Functions and their statements.

use nom::Parser;
use nom::sequence::terminated;

use super::combinators::*;
use super::declarations::{parameter_list, typed_variables};
use super::elements::{addressable, conditional};
use super::expressions::{annotations, expression, expressions, guarded};
use super::recovery::starts_declaration;
use super::types::{starts_typed_name, ty};
use super::{Cause, Input, Parsed};
use crate::lexer::Kind;
use crate::limits::NESTING;
use crate::syntax::*;

pub(super) fn function<'a, 't>(
    start: Input<'a, 't>,
    input: Input<'a, 't>,
    annotations: Annotations,
) -> Parsed<'a, 't, Function> {
    let signature = (list(Kind::Comma, ty), identifier, |input| parameter_list(input, function_parameters));
    let (input, (results, name, parameters)) = terminated(signature, token(Kind::Colon)).parse(input.next())?;
    let (rest, body) = match input.peek() {
        Kind::StringLiteral => (start.statement(input.next())?.0, FunctionBody::External(input.span())),
        _ => internal_body(input),
    };
    Ok((rest, Function { head: Head { name, extent: start.until(rest), annotations }, results, parameters, body }))
}

fn function_parameters<'a, 't>(input: Input<'a, 't>, parameters: &mut Vec<Variable>) -> Parsed<'a, 't, ()> {
    let (input, annotations) = annotations(input, Kind::Annotation)?;
    typed_variables(input, &annotations, |input| Ok((input, VariableKind::Parameter)), |it| parameters.push(it))
}

/// Through the `end`.
pub(super) fn internal_body<'a, 't>(mut input: Input<'a, 't>) -> (Input<'a, 't>, FunctionBody) {
    let errors_before = input.error_count();
    let mut locals = Vec::new();
    while input.peek() == Kind::Annotation || starts_typed_name(input) {
        input = match local_variables(input, &mut locals) {
            Ok((rest, ())) => rest,
            Err(problem) => input.recover_in_function(problem),
        };
    }
    let (rest, statements) = statements_or_none(input);
    let rest = rest.close_block();
    let complete = input.error_count() == errors_before && !rest.has_given_up();
    (rest, FunctionBody::Internal { locals, statements, complete })
}

fn local_variables<'a, 't>(input: Input<'a, 't>, locals: &mut Vec<Variable>) -> Parsed<'a, 't, ()> {
    let (input, annotations) = annotations(input, Kind::Annotation)?;
    let value = |input| after(Kind::Equal, expression).map(VariableKind::Local).parse(input);
    let (rest, ()) = typed_variables(input, &annotations, value, |local| locals.push(local))?;
    Ok((token(Kind::Semicolon)(rest)?.0, ()))
}

fn statements<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Block> {
    let (rest, statements) = statements_or_none(input);
    Ok((rest, statements.into()))
}

/// Having none is reported, as is each faulty statement.
fn statements_or_none<'a, 't>(start: Input<'a, 't>) -> (Input<'a, 't>, Vec<Statement>) {
    let (mut input, mut statements) = (start, Vec::new());
    while !matches!(input.peek(), Kind::End | Kind::Elif | Kind::Else | Kind::EndOfFile)
        && !starts_declaration(input.peek())
    {
        input = match statement(input) {
            Ok((rest, kind)) => {
                statements.push(Statement { kind, span: input.until(rest) });
                rest
            }
            Err(problem) => input.recover_in_function(problem),
        };
    }
    if input.at == start.at {
        input.report(Cause::Expected("a statement"));
    }
    (input, statements)
}

fn statement<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, StatementKind> {
    let (rest, kind) = match input.peek() {
        Kind::If => return conditional(input, statements),
        Kind::While => {
            let mut rule = terminated(guarded(statements), token(Kind::End));
            let (rest, (guards, body)) = nested(input.next(), NESTING, |input| rule.parse(input))?;
            return Ok((rest, StatementKind::While(guards, body)));
        }
        Kind::Break => (input.next(), StatementKind::Break),
        Kind::Continue => (input.next(), StatementKind::Continue),
        Kind::Return => expressions.map(StatementKind::Return).parse(input.next())?,
        _ if starts_typed_name(input) => {
            return input.fail(Cause::Rule(&(
                "a variable is declared after a statement",
                "move it to the top of the function",
            )));
        }
        kind if is_name(kind) || kind == Kind::OpenParen => {
            let (rest, target) = one_or_tuple(input, addressable)?;
            let (rest, value) = one_or_tuple(token(Kind::Becomes)(rest)?.0, expression)?;
            (rest, StatementKind::Assign(target, value))
        }
        _ => return input.fail(Cause::Expected("a statement")),
    };
    Ok((token(Kind::Semicolon)(rest)?.0, kind))
}

/// In an assignment, `a, b` means `(a, b)`.
fn one_or_tuple<'a, 't>(input: Input<'a, 't>, part: impl Rule<'a, 't, NodeId>) -> Parsed<'a, 't, NodeId> {
    match list(Kind::Comma, part)(input)? {
        (rest, parts) if parts.len() == 1 => Ok((rest, parts[0])),
        (rest, parts) => input.node(rest, input.compound(Compound::Tuple(parts))),
    }
}
