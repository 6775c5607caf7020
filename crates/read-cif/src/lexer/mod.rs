//! Splits CIF text into tokens.

mod kinds;

use source::{Diagnostic, FileId, Span};

pub use self::kinds::Kind;
use self::kinds::{kind_of_word, single_mark};

/// The tokens of a file. The last is [`Kind::EndOfFile`].
#[derive(Default)]
pub struct Tokens {
    pub kinds: Vec<Kind>,
    /// Start and end of each token.
    pub bounds: Vec<(u32, u32)>,
    pub comments: Vec<Span>,
    /// One for each [`Kind::Invalid`], up to [`crate::limits::SYNTAX_ERRORS`].
    pub errors: Vec<Diagnostic>,
}

impl Tokens {
    /// None yet, but room for as many as a text of this length usually has.
    pub fn for_length(length: usize) -> Tokens {
        let count = length * 2 / 7;
        Tokens { kinds: Vec::with_capacity(count), bounds: Vec::with_capacity(count), ..Tokens::default() }
    }
}

/// Fills `room` with the tokens from the offset `start` on.
pub fn tokenize(file: FileId, text: &str, start: usize, room: Tokens) -> Tokens {
    let Tokens { mut kinds, mut bounds, .. } = room;
    let (bytes, mut end) = (text.as_bytes(), start);
    let mut lexer = Lexer { file, text, start, at: start, tokens: Tokens::default() };
    loop {
        let start = end_of_run(bytes, end, |byte| matches!(CLASSES[usize::from(byte)], Class::Blank));
        let kind;
        (kind, end) = match common_token(bytes, start) {
            Some(found) => found,
            None => {
                (lexer.start, lexer.at) = (start, start);
                let Some(kind) = lexer.token() else {
                    end = lexer.at;
                    continue;
                };
                (kind, lexer.at)
            }
        };
        kinds.push(kind);
        bounds.push((start as u32, end as u32));
        if kind == Kind::EndOfFile {
            return Tokens { kinds, bounds, ..lexer.tokens };
        }
    }
}

/// What a byte is, as far as [`common_token`] cares.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Class {
    Blank,
    Letter,
    Digit,
    Mark(Kind),
    Other,
}

static CLASSES: [Class; 256] = {
    let (mut classes, mut byte) = ([Class::Other; 256], 0_u8);
    while byte.is_ascii() {
        classes[byte as usize] = match (byte, single_mark(byte)) {
            (b' ' | b'\t' | b'\n' | b'\r', _) => Class::Blank,
            (b'a'..=b'z' | b'A'..=b'Z' | b'_', _) => Class::Letter,
            (b'0'..=b'9', _) => Class::Digit,
            (b'/', _) | (_, None) => Class::Other,
            (_, Some(kind)) => Class::Mark(kind),
        };
        byte += 1;
    }
    classes
};

/// A shortcut for most tokens: a plain word, a number, or a mark of one character. Gives its kind and its end.
#[inline]
fn common_token(bytes: &[u8], start: usize) -> Option<(Kind, usize)> {
    match CLASSES[usize::from(*bytes.get(start)?)] {
        Class::Letter => {
            let end = end_of_run(bytes, start + 1, continues_word);
            let is_whole = !matches!(bytes.get(end), Some(b'.' | 0x80..));
            is_whole.then(|| (kind_of_word(bytes, start..end), end))
        }
        Class::Digit => (!has_leading_zero(&bytes[start..])).then(|| number(bytes, start)),
        Class::Mark(kind) => (!matches!(bytes.get(start + 1), Some(b'=' | b'>'))).then_some((kind, start + 1)),
        Class::Blank | Class::Other => None,
    }
}

fn has_leading_zero(number: &[u8]) -> bool {
    matches!(number, [b'0', b'0'..=b'9', ..])
}

#[inline(always)]
fn number(bytes: &[u8], start: usize) -> (Kind, usize) {
    let digits_from = |at: usize| end_of_run(bytes, at, |byte| byte.is_ascii_digit());
    let whole_end = digits_from(start + 1);
    let mut end = whole_end;
    if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        end = digits_from(end + 2);
    }
    if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = bytes[end..] {
        end = digits_from(end + 2);
    }
    (if end > whole_end { Kind::RealLiteral } else { Kind::IntLiteral }, end)
}

#[inline]
fn end_of_run(bytes: &[u8], mut at: usize, wanted: impl Fn(u8) -> bool) -> usize {
    while at < bytes.len() && wanted(bytes[at]) {
        at += 1;
    }
    at
}

/// The value of a string literal that the lexer has accepted.
pub fn unquote(literal: &str) -> String {
    let mut characters = literal[1..literal.len() - 1].chars();
    let mut text = String::with_capacity(literal.len());
    while let Some(character) = characters.next() {
        text.push(match character {
            '\\' => match characters.next() {
                Some('n') => '\n',
                Some('t') => '\t',
                escaped => escaped.unwrap_or('\\'),
            },
            _ => character,
        });
    }
    text
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    start: usize,
    at: usize,
    tokens: Tokens,
}

fn starts_word(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

fn continues_word(byte: u8) -> bool {
    static TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at = end_of_run(self.text.as_bytes(), self.at, wanted);
    }

    /// A token that [`common_token`] has left; `None` for a comment.
    #[inline(never)]
    fn token(&mut self) -> Option<Kind> {
        let (kind, length) = match *self.rest() {
            [] => (Kind::EndOfFile, 0),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => return Some(self.name()),
            [b'0'..=b'9', ..] => return Some(self.number_with_leading_zero()),
            [b'/', b'/' | b'*', ..] => return self.comment(),
            [b'"', ..] => return Some(self.string()),
            [b'@', ..] => return Some(self.annotation()),
            [b'.', b'.', ..] => (Kind::Dots, 2),
            [b'$' | b'.' | b'^', ..] => return Some(self.marked_name()),
            [b':', b'=', ..] => (Kind::Becomes, 2),
            [b'=', b'>', ..] => (Kind::Implies, 2),
            [b'<', b'=', b'>', ..] => (Kind::Iff, 3),
            [b'<', b'=', ..] => (Kind::LessEqual, 2),
            [b'>', b'=', ..] => (Kind::GreaterEqual, 2),
            [b'!', b'=', ..] => (Kind::NotEqual, 2),
            [byte, ..] => match single_mark(byte) {
                Some(kind) => (kind, 1),
                None => return Some(self.stray()),
            },
        };
        self.at += length;
        Some(kind)
    }

    fn comment(&mut self) -> Option<Kind> {
        let rest = self.rest();
        let length = match rest[1] {
            b'/' => memchr::memchr2(b'\n', b'\r', rest).or(Some(rest.len())),
            _ => memchr::memmem::find(&rest[2..], b"*/").map(|inside| inside + 4),
        };
        let Some(length) = length else {
            self.at += 2;
            let kind = self.invalid("this comment has no end", "close it with `*/`");
            self.at = self.text.len();
            return Some(kind);
        };
        self.at += length;
        self.tokens.comments.push(Span::new(self.file, self.start..self.at));
        None
    }

    /// Takes an identifier that begins `offset` bytes ahead, if there is one.
    fn identifier_at(&mut self, offset: usize) -> bool {
        let escaped = usize::from(self.rest().get(offset) == Some(&b'$'));
        let found = self.rest().get(offset + escaped).is_some_and(|&byte| starts_word(byte));
        if found {
            self.at += offset + escaped;
            self.skip_while(continues_word);
        }
        found
    }

    fn name(&mut self) -> Kind {
        self.skip_while(continues_word);
        let first_end = self.at;
        while self.rest().first() == Some(&b'.') && self.identifier_at(1) {}
        match self.rest().first() {
            Some(0x80..) if self.text[self.at..].starts_with(char::is_alphanumeric) => self.stray(),
            _ if self.at > first_end => Kind::RelativeName,
            _ => kind_of_word(self.text.as_bytes(), self.start..self.at),
        }
    }

    fn marked_name(&mut self) -> Kind {
        let is_absolute = self.rest()[0] != b'$';
        if !self.identifier_at(usize::from(is_absolute)) {
            return self.stray();
        }
        match self.name() {
            Kind::Identifier | Kind::RelativeName if is_absolute => Kind::AbsoluteName,
            kind => kind,
        }
    }

    fn annotation(&mut self) -> Kind {
        let is_double = self.rest().starts_with(b"@@");
        self.at += usize::from(is_double);
        let before = self.at;
        let mut mark = b'@';
        while matches!(*self.rest(), [first, second, ..] if first == mark && starts_word(second)) {
            self.at += 1;
            self.skip_while(continues_word);
            mark = b':';
        }
        match (self.at > before, is_double) {
            (false, _) => self.stray(),
            (true, false) => Kind::Annotation,
            (true, true) => Kind::DoubleAnnotation,
        }
    }

    fn number_with_leading_zero(&mut self) -> Kind {
        (_, self.at) = number(self.text.as_bytes(), self.at);
        self.invalid("a number cannot start with a zero", "remove the leading zeros")
    }

    fn string(&mut self) -> Kind {
        let mut escapes_are_known = true;
        self.at += 1;
        loop {
            self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n' | b'\r'));
            match self.rest() {
                [b'"', ..] => break,
                [b'\\', b'n' | b't' | b'\\' | b'"', ..] => self.at += 2,
                [b'\\', ..] => (escapes_are_known, self.at) = (false, self.at + 1),
                _ => return self.invalid("this string does not end on its line", "close it with `\"`"),
            }
        }
        self.at += 1;
        if escapes_are_known {
            return Kind::StringLiteral;
        }
        let hint = r#"the escapes are `\n`, `\t`, `\"` and `\\`; in a path, write `/` or `\\`"#;
        self.invalid("this string has a backslash that starts no escape", hint)
    }

    /// A character that starts no token, with the rest of its word.
    #[cold]
    fn stray(&mut self) -> Kind {
        let character = self.text[self.at..].chars().next().unwrap_or_default();
        self.at = self.text.len() - self.text[self.at..].trim_start_matches(character).len();
        if character.is_alphanumeric() {
            self.skip_while(|byte| continues_word(byte) || !byte.is_ascii());
        }
        let hint = match character {
            _ if character.is_alphanumeric() => "a name has only the ASCII letters, digits and `_`",
            '&' | '|' => "the logical operators are `and` and `or`",
            '#' => "a comment starts with `//`",
            '%' => "the remainder is written `mod`",
            '^' => "a power is written `pow(x, y)`",
            '.' => "a dot stands between names or digits, without spaces",
            _ if character.is_ascii() => "remove it",
            _ => "outside comments and strings, CIF is ASCII",
        };
        let message = match character.is_ascii_graphic() || character.is_alphanumeric() {
            true => format!("unexpected character `{character}`"),
            false => format!("unexpected character U+{:04X}", u32::from(character)),
        };
        self.invalid(&message, hint)
    }

    fn invalid(&mut self, message: &str, hint: &str) -> Kind {
        if self.tokens.errors.len() < crate::limits::SYNTAX_ERRORS {
            let span = Span::new(self.file, self.start..self.at);
            self.tokens.errors.push(Diagnostic::error(span, message).with_hint(hint));
        }
        Kind::Invalid
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Numbers are left out, since only the shortcut reads them.
    #[test]
    fn the_shortcut_finds_the_token_that_the_lexer_finds() {
        let file = source::Sources::default().add_text("model.cif", "");
        let characters = || (' '..='~').chain(['é']);
        let mut shortcuts = 0;
        for first in characters().filter(|first| !first.is_ascii_digit()) {
            for (second, third) in characters().flat_map(|second| characters().map(move |third| (second, third))) {
                let text = String::from_iter([first, second, third]);
                let Some(found) = common_token(text.as_bytes(), 0) else { continue };
                let mut lexer = Lexer { file, text: &text, start: 0, at: 0, tokens: Tokens::default() };
                assert!(lexer.token().map(|kind| (kind, lexer.at)) == Some(found), "{text}");
                shortcuts += 1;
            }
        }
        assert!(shortcuts > 0);
    }
}
