//! Cuts a flow file into tokens.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_until, take_while, take_while1};
use nom::character::complete::{char, digit0, digit1, one_of, satisfy};
use nom::combinator::{opt, recognize};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};
use source::{Diagnostic, FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Word,
    /// A name between backticks, which is never a keyword.
    Quoted,
    Number,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
    /// A `//` comment that follows on the same line.
    pub comment: Option<&'t str>,
}

const LONG_SYMBOLS: [&str; 16] =
    ["&&", "||", "==", "!=", "<=", ">=", "++", "--", "+=", "-=", "*=", "/=", "%=", "<<", ">>", "**"];

/// The last token is [`Kind::End`].
pub fn tokens(text: &str, file: FileId) -> Result<Vec<Token<'_>>, Diagnostic> {
    let offset = |rest: &str| text.len() - rest.len();
    let mut tokens = Vec::new();
    let mut rest = skip_blanks(text);
    while let Ok((after, (kind, content))) = token(rest) {
        let span = Span::new(file, offset(rest)..offset(after));
        if rest.starts_with("/*") {
            return Err(Diagnostic::error(span, "this comment has no end").with_hint("close it with `*/`"));
        }
        let comment = line_comment(after.trim_start_matches([' ', '\t'])).ok().map(|(_, comment)| comment.trim());
        tokens.push(Token { kind, text: content, span, comment });
        rest = skip_blanks(after);
    }
    let end = text.trim_end().len();
    tokens.push(Token { kind: Kind::End, text: "", span: Span::new(file, end..end), comment: None });
    Ok(tokens)
}

pub fn is_word(text: &str) -> bool {
    matches!(word(text), Ok(("", _)))
}

/// Fails only at the end of the text: any other character is a symbol, for the parser to refuse.
fn token(input: &str) -> IResult<&str, (Kind, &str)> {
    if let Some(symbol) = LONG_SYMBOLS.into_iter().find(|symbol| input.starts_with(symbol)) {
        return Ok((&input[symbol.len()..], (Kind::Symbol, symbol)));
    }
    let quoted = delimited(char('`'), take_till1(|c| matches!(c, '`' | '\n' | '\r')), char('`'));
    alt((
        word.map(|text| (Kind::Word, text)),
        quoted.map(|text| (Kind::Quoted, text)),
        number.map(|text| (Kind::Number, text)),
        recognize(satisfy(|_| true)).map(|text| (Kind::Symbol, text)),
    ))
    .parse(input)
}

fn word(input: &str) -> IResult<&str, &str> {
    recognize((satisfy(|c| c.is_alphabetic() || c == '_'), take_while(|c: char| c.is_alphanumeric() || c == '_')))
        .parse(input)
}

fn number(input: &str) -> IResult<&str, &str> {
    let mantissa = alt((recognize((digit1, opt((char('.'), digit0)))), recognize((char('.'), digit1))));
    recognize((mantissa, opt((one_of("eE"), opt(one_of("+-")), digit1)))).parse(input)
}

fn line_comment(input: &str) -> IResult<&str, &str> {
    preceded(tag("//"), take_till(|c| c == '\n' || c == '\r')).parse(input)
}

fn skip_blanks(input: &str) -> &str {
    let block_comment = delimited(tag("/*"), take_until("*/"), tag("*/"));
    let blanks = many0_count(alt((take_while1(char::is_whitespace), line_comment, block_comment))).parse(input);
    blanks.map_or(input, |(rest, _)| rest)
}
