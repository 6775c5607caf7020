//! Expressions and annotations.

use ir::{BinaryOp, Builtin, UnaryOp};
use nom::Parser;
use nom::sequence::{delimited, separated_pair, terminated};
use source::Span;

use super::combinators::*;
use super::types::ty;
use super::{Cause, Input, Parsed};
use crate::lexer::Kind;
use crate::limits::EXPRESSION_NESTING;
use crate::syntax::{Annotation, Annotations, Compound, NodeId, NodeKind, Nodes};

pub(super) fn expression<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, NodeId> {
    nested(input, EXPRESSION_NESTING, |input| operands(input, IMPLICATION))
}

pub(super) fn expressions<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Nodes> {
    list(Kind::Comma, expression)(input)
}

pub(super) fn optional_expression<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Option<NodeId>> {
    nom::combinator::cond(starts_expression(input.peek()), expression).parse(input)
}

pub(super) fn arguments<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Nodes> {
    in_parens(list_until(Kind::CloseParen, Kind::Comma, expression)).parse(input)
}

/// `guards : rule`
pub(super) fn guarded<'a, 't: 'a, T>(rule: impl Rule<'a, 't, T>) -> impl Rule<'a, 't, (Nodes, T)> {
    separated_pair(expressions, token(Kind::Colon), rule)
}

pub(super) fn starts_expression(kind: Kind) -> bool {
    use Kind::*;
    is_name(kind)
        || matches!(kind, IntLiteral | RealLiteral | StringLiteral | True | False | Time | SelfAutomaton | Question)
        || matches!(
            kind,
            Builtin | If | Switch | OpenParen | OpenBracket | OpenBrace | Less | Minus | Plus | Not | Sample
        )
}

const IMPLICATION: u8 = 0;

/// The operator and how tightly it binds.
#[inline(always)]
fn infix(kind: Kind) -> Option<(BinaryOp, u8)> {
    Some(match kind {
        Kind::Implies => (BinaryOp::Implies, IMPLICATION),
        Kind::Iff => (BinaryOp::Iff, IMPLICATION),
        Kind::Or => (BinaryOp::Or, 1),
        Kind::And => (BinaryOp::And, 2),
        Kind::Less => (BinaryOp::Less, 3),
        Kind::LessEqual => (BinaryOp::LessEqual, 3),
        Kind::Equal => (BinaryOp::Equal, 3),
        Kind::NotEqual => (BinaryOp::NotEqual, 3),
        Kind::GreaterEqual => (BinaryOp::GreaterEqual, 3),
        Kind::Greater => (BinaryOp::Greater, 3),
        Kind::In => (BinaryOp::In, 3),
        Kind::Sub => (BinaryOp::Subset, 3),
        Kind::Plus => (BinaryOp::Add, 4),
        Kind::Minus => (BinaryOp::Subtract, 4),
        Kind::Star => (BinaryOp::Multiply, 5),
        Kind::Slash => (BinaryOp::Divide, 5),
        Kind::Div => (BinaryOp::IntDivide, 5),
        Kind::Mod => (BinaryOp::Modulo, 5),
        _ => return None,
    })
}

/// Operands that are joined by operators which bind at least as tightly as `weakest`.
fn operands<'a, 't>(start: Input<'a, 't>, weakest: u8) -> Parsed<'a, 't, NodeId> {
    let (mut input, mut left) = match bare_operand(start) {
        Some(kind) => start.node(start.next(), kind)?,
        None => prefixed(start)?,
    };
    while let Some((op, strength)) = infix(input.peek()).filter(|&(_, strength)| strength >= weakest) {
        let (rest, right) = operands(input.next(), strength + 1)?;
        if strength == IMPLICATION && infix(rest.peek()).is_some() {
            return rest.fail(Cause::Rule(&("`=>` and `<=>` do not chain", "add parentheses")));
        }
        (input, left) = start.node(rest, NodeKind::Binary(op, left, right))?;
    }
    Ok((input, left))
}

/// Most operands are one token, and need not go down through the grammar.
fn bare_operand(input: Input) -> Option<NodeKind> {
    match (input.peek(), input.ahead(1)) {
        (_, Kind::Prime | Kind::OpenBracket | Kind::OpenParen) => None,
        (Kind::Identifier | Kind::RelativeName, _) => Some(NodeKind::Name),
        (Kind::IntLiteral, _) => Some(NodeKind::Int),
        (Kind::RealLiteral, _) => Some(NodeKind::Real),
        _ => None,
    }
}

fn prefixed<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, NodeId> {
    let op = match input.peek() {
        Kind::Minus => UnaryOp::Negate,
        Kind::Plus => UnaryOp::Plus,
        Kind::Not => UnaryOp::Not,
        Kind::Sample => UnaryOp::Sample,
        _ => return suffixed(input),
    };
    let (rest, operand) =
        nested(input.next(), EXPRESSION_NESTING, if op == UnaryOp::Sample { suffixed } else { prefixed })?;
    input.node(rest, NodeKind::Unary(op, operand))
}

fn suffixed<'a, 't>(start: Input<'a, 't>) -> Parsed<'a, 't, NodeId> {
    let (mut input, mut base) = if start.peek() == Kind::Builtin { builtin_call(start)? } else { factor(start)? };
    loop {
        let (rest, kind) = match input.peek() {
            Kind::OpenBracket => subscript(input.next(), base)?,
            Kind::OpenParen => {
                arguments.map(|arguments| input.compound(Compound::Call(base, arguments))).parse(input)?
            }
            _ => return Ok((input, base)),
        };
        (input, base) = start.node(rest, kind)?;
    }
}

fn builtin_call<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, NodeId> {
    let builtin = Builtin::from_spelling(input.text()).filter(|_| input.ahead(1) == Kind::OpenParen);
    let Some(builtin) = builtin else { return input.fail(Cause::Expected("an expression")) };
    let (rest, arguments) = arguments(input.next())?;
    input.node(rest, input.compound(Compound::Builtin(builtin, arguments)))
}

fn subscript<'a, 't>(input: Input<'a, 't>, base: NodeId) -> Parsed<'a, 't, NodeKind> {
    let bounds = (optional_expression, after(Kind::Colon, optional_expression));
    match terminated(bounds, token(Kind::CloseBracket)).parse(input)? {
        (rest, (from, Some(to))) => Ok((rest, input.compound(Compound::Slice(base, from, to)))),
        (rest, (Some(index), None)) => Ok((rest, NodeKind::Project(base, index))),
        (_, (None, None)) => input.fail(Cause::Expected("an index")),
    }
}

fn factor<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, NodeId> {
    let next = input.next();
    let (rest, kind) = match input.peek() {
        kind if is_name(kind) && next.peek() == Kind::Prime => {
            (next.next(), NodeKind::Derivative { name_end: input.span().end })
        }
        kind if is_name(kind) => (next, NodeKind::Name),
        Kind::IntLiteral => (next, NodeKind::Int),
        Kind::RealLiteral => (next, NodeKind::Real),
        Kind::StringLiteral => (next, NodeKind::String),
        Kind::True => (next, NodeKind::Bool(true)),
        Kind::False => (next, NodeKind::Bool(false)),
        Kind::Time => (next, NodeKind::Time),
        Kind::SelfAutomaton => (next, NodeKind::SelfAutomaton),
        Kind::Question => (next, NodeKind::Received),
        Kind::OpenParen => match in_parens(expressions).parse(input)? {
            (rest, items) if items.len() == 1 => return Ok((rest, items[0])),
            (rest, items) => (rest, input.compound(Compound::Tuple(items))),
        },
        _ => long_factor(input)?,
    };
    input.node(rest, kind)
}

/// Kept apart from [`factor`], whose stack frame is paid for at each level of parentheses.
#[inline(never)]
fn long_factor<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, NodeKind> {
    match input.peek() {
        Kind::OpenBracket => {
            let items = list_until(Kind::CloseBracket, Kind::Comma, expression);
            terminated(items, token(Kind::CloseBracket))
                .map(|items| input.compound(Compound::List(items)))
                .parse(input.next())
        }
        Kind::OpenBrace => terminated(set_or_dictionary, token(Kind::CloseBrace)).parse(input.next()),
        Kind::Less => {
            let cast = separated_pair(ty, token(Kind::Greater), |input| nested(input, EXPRESSION_NESTING, factor));
            cast.map(|(ty, operand)| NodeKind::Cast(ty, operand)).parse(input.next())
        }
        Kind::If => {
            let (rest, branches) = arms(input, [Kind::If, Kind::Elif], guarded(expression))?;
            let (rest, otherwise) = delimited(token(Kind::Else), expression, token(Kind::End)).parse(rest)?;
            Ok((rest, input.compound(Compound::If(branches, otherwise))))
        }
        Kind::Switch => terminated(switch, token(Kind::End)).parse(input.next()),
        _ => input.fail(Cause::Expected("an expression")),
    }
}

fn set_or_dictionary<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, NodeKind> {
    let (rest, items) = list_until(Kind::CloseBrace, Kind::Comma, expression)(input)?;
    let (&[first_key], Kind::Colon) = (&*items, rest.peek()) else {
        return Ok((rest, input.compound(Compound::Set(items))));
    };
    let further = list(Kind::Comma, separated_pair(expression, token(Kind::Colon), expression));
    let (rest, (first_value, further)) = (expression, after(Kind::Comma, further)).parse(rest.next())?;
    let pairs = [(first_key, first_value)].into_iter().chain(further.unwrap_or_default()).collect();
    Ok((rest, input.compound(Compound::Dict(pairs))))
}

fn switch<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, NodeKind> {
    let (input, value) = terminated(expression, token(Kind::Colon)).parse(input)?;
    let case = separated_pair(expression.map(Some), token(Kind::Colon), expression);
    let (rest, (cases, otherwise)) =
        (after(Kind::Case, list(Kind::Case, case)), after(Kind::Else, expression)).parse(input)?;
    let cases: Box<[_]> = cases.into_iter().flatten().chain(otherwise.map(|otherwise| (None, otherwise))).collect();
    if cases.is_empty() {
        input.fail(Cause::Expected("`case` or `else`"))
    } else {
        Ok((rest, input.compound(Compound::Switch(value, cases))))
    }
}

/// Any number of annotations that start with `mark`.
pub(super) fn annotations<'a, 't>(mut input: Input<'a, 't>, mark: Kind) -> Parsed<'a, 't, Annotations> {
    let mut found = Vec::new();
    while input.peek() == mark {
        let (rest, arguments) = after(Kind::OpenParen, annotation_arguments).parse(input.next())?;
        found.push(Annotation {
            name: input.span(),
            arguments: arguments.unwrap_or_default(),
            span: input.until(rest),
        });
        input = rest;
    }
    Ok((input, found.into()))
}

fn annotation_arguments<'a, 't>(mut input: Input<'a, 't>) -> Parsed<'a, 't, Vec<(Option<Span>, NodeId)>> {
    let mut arguments = Vec::new();
    while input.peek() != Kind::CloseParen {
        let is_named = matches!(input.peek(), Kind::Identifier | Kind::RelativeName) && input.ahead(1) == Kind::Colon;
        let (rest, value) = expression(if is_named { input.next().next() } else { input })?;
        arguments.push((is_named.then(|| input.span()), value));
        let has_more;
        (input, has_more) = rest.take(Kind::Comma);
        if !has_more {
            break;
        }
    }
    Ok((token(Kind::CloseParen)(input)?.0, arguments))
}
