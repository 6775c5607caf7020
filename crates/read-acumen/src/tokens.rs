//! Cuts the text into tokens.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while};
use nom::character::complete::{anychar, char, digit0, digit1, one_of, satisfy};
use nom::combinator::{opt, value};
use nom::{IResult, Parser};
use source::{Diagnostic, FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Word,
    Integer,
    Float,
    /// The text includes the quotes.
    String,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'t> {
    pub class: Class,
    pub text: &'t str,
    pub span: Span,
}

const LONG_SYMBOLS: [&str; 19] =
    ["+/-", "&&", "||", "==", "<>", "~=", "!=", "<=", ">=", "<<", ">>", ":=", "->", "..", ".+", ".-", ".*", "./", ".^"];

/// The tokens, of which the last is [`Class::End`], and the comments.
pub fn tokens(text: &str, file: FileId) -> Result<(Vec<Token<'_>>, Vec<Span>), Diagnostic> {
    let span = |from: &str, to: &str| Span::new(file, text.len() - from.len()..text.len() - to.len());
    let (mut tokens, mut comments) = (Vec::new(), Vec::new());
    let mut rest = text.trim_start();
    loop {
        if let Ok((after, _)) = comment(rest) {
            comments.push(span(rest, after));
            rest = after.trim_start();
            continue;
        }
        let Ok((after, class)) = token(rest) else { break };
        let token = Token { class, text: &rest[..rest.len() - after.len()], span: span(rest, after) };
        check(token, after)?;
        tokens.push(token);
        rest = after.trim_start();
    }
    let end = text.trim_end().len();
    tokens.push(Token { class: Class::End, text: "", span: Span::new(file, end..end) });
    Ok((tokens, comments))
}

fn check(token: Token, after: &str) -> Result<(), Diagnostic> {
    let (message, hint) = match (token.class, token.text) {
        (Class::Symbol, "/") if after.starts_with('*') => ("this comment has no end", "close it with `*/`"),
        (Class::Symbol, "\"") => ("this string has no end", "close it with `\"` on the same line"),
        (Class::Integer, _) if exponent(after).is_ok() => ("a float needs a dot", "write `1.0e3` for `1e3`"),
        (Class::Float, text) if text.ends_with('.') && after.starts_with('.') => {
            ("the first dot of `..` is read as part of this number", "write `[1 .. 3]` or `[1.0..3.0]`")
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::error(token.span, message).with_hint(hint))
}

/// Fails only at the end of the text: any other character is a symbol, for the parser to refuse.
fn token(input: &str) -> IResult<&str, Class> {
    if let Some(symbol) = LONG_SYMBOLS.into_iter().find(|symbol| input.starts_with(symbol)) {
        return Ok((&input[symbol.len()..], Class::Symbol));
    }
    let word = (satisfy(|c| c.is_alphabetic() || c == '_'), take_while(|c: char| c.is_alphanumeric() || c == '_'));
    let decimal = alt((value((), (digit1, char('.'), digit0)), value((), (char('.'), digit1))));
    let string = (char('"'), take_till(|c| c == '"' || is_line_end(c)), char('"'));
    alt((
        value(Class::Word, word),
        value(Class::Float, (decimal, opt(exponent))),
        value(Class::Integer, digit1),
        value(Class::String, string),
        value(Class::Symbol, anychar),
    ))
    .parse(input)
}

fn comment(input: &str) -> IResult<&str, ()> {
    let line = value((), (tag("//"), take_till(is_line_end)));
    alt((line, value((), (tag("/*"), take_until("*/"), tag("*/"))))).parse(input)
}

fn exponent(input: &str) -> IResult<&str, ()> {
    value((), (one_of("eE"), opt(one_of("+-")), digit1)).parse(input)
}

fn is_line_end(c: char) -> bool {
    c == '\n' || c == '\r'
}
