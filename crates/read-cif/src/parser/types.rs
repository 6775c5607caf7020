//! Types.

use ir::TypeId;
use nom::Parser;
use nom::sequence::{separated_pair, terminated};

use super::combinators::*;
use super::expressions::expression;
use super::{Cause, Input, Parsed};
use crate::lexer::Kind;
use crate::limits::EXPRESSION_NESTING;
use crate::syntax::{Type, TypeKind, TypeRef};

/// The checker limits how deep types nest, since names hide some of the depth.
pub(super) fn ty<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, TypeRef> {
    let (rest, kind) = nested(input, EXPRESSION_NESTING, type_kind)?;
    Ok((rest, allocate(input, rest, kind)))
}

/// The type of a channel, which is absent if the name of the event comes at once.
pub(super) fn event_type<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, Option<TypeRef>> {
    match input.peek() {
        Kind::Void => Ok((input.next(), Some(allocate(input, input.next(), TypeKind::Plain(TypeId::VOID))))),
        _ if starts_typed_name(input) => ty.map(Some).parse(input),
        _ => Ok((input, None)),
    }
}

/// Whether a type and then a name follow.
pub(super) fn starts_typed_name(input: Input) -> bool {
    use Kind::*;
    matches!(input.peek(), Bool | Int | Real | String | List | Set | Dict | Tuple | Func | Dist)
        || (is_name(input.peek()) && input.ahead(1) == Identifier)
}

fn allocate<'a, 't>(start: Input<'a, 't>, rest: Input<'a, 't>, kind: TypeKind) -> TypeRef {
    start.shared.tree.borrow_mut().types.alloc(Type { kind, span: start.until(rest) })
}

fn type_kind<'a, 't>(input: Input<'a, 't>) -> Parsed<'a, 't, TypeKind> {
    let next = input.next();
    match input.peek() {
        Kind::Bool => Ok((next, TypeKind::Plain(TypeId::BOOL))),
        Kind::Real => Ok((next, TypeKind::Plain(TypeId::REAL))),
        Kind::String => Ok((next, TypeKind::Plain(TypeId::STRING))),
        Kind::Int => {
            let range =
                terminated(separated_pair(expression, token(Kind::Dots), expression), token(Kind::CloseBracket));
            let (rest, range) = after(Kind::OpenBracket, range).parse(next)?;
            Ok((rest, range.map_or(TypeKind::Plain(TypeId::INT), |(lower, upper)| TypeKind::Int(lower, upper))))
        }
        Kind::List => {
            let bounds =
                (expression, after(Kind::Dots, expression)).map(|(lower, upper)| (lower, upper.unwrap_or(lower)));
            let length = after(Kind::OpenBracket, terminated(bounds, token(Kind::CloseBracket)));
            (length, ty).map(|(length, element)| TypeKind::List(length, element)).parse(next)
        }
        Kind::Set => ty.map(TypeKind::Set).parse(next),
        Kind::Dist => ty.map(TypeKind::Distribution).parse(next),
        Kind::Dict => in_parens(separated_pair(ty, token(Kind::Colon), ty))
            .map(|(key, value)| TypeKind::Dict(key, value))
            .parse(next),
        Kind::Tuple => {
            let (rest, groups) = in_parens(list(Kind::Semicolon, (ty, list(Kind::Comma, identifier)))).parse(next)?;
            let fields = groups.iter().flat_map(|(ty, names)| names.iter().map(|&name| (*ty, name)));
            Ok((rest, TypeKind::Tuple(fields.collect())))
        }
        Kind::Func => {
            let parameters = in_parens(list_until(Kind::CloseParen, Kind::Comma, ty));
            (ty, parameters).map(|(result, parameters)| TypeKind::Function(result, parameters)).parse(next)
        }
        kind if is_name(kind) => Ok((next, TypeKind::Name)),
        _ => input.fail(Cause::Expected("a type")),
    }
}
