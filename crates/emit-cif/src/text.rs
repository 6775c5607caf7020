//! Finding the way in the source text of a CIF file, from the spans and comments that the reader recorded.

use std::ops::Range;

use ir::TextMap;
use source::{FileId, Sources, Span};

/// One file. Positions are byte offsets.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub file: FileId,
    pub text: &'a str,
    comments: &'a [Span],
    statements: &'a [Span],
}

impl<'a> Text<'a> {
    pub fn new(map: &'a TextMap, sources: &'a Sources, file: FileId) -> Option<Text<'a>> {
        let in_file = |spans: &'a [Span]| {
            &spans[spans.partition_point(|span| span.file < file)..spans.partition_point(|span| span.file <= file)]
        };
        let text = &sources.get(file)?.text;
        Some(Text { file, text, comments: in_file(&map.comments), statements: in_file(&map.statements) })
    }

    pub fn byte(self, at: usize) -> Option<u8> {
        self.text.as_bytes().get(at).copied()
    }

    /// The statement that `at` lies in, through its `;`.
    pub fn statement_at(self, at: usize) -> Option<Range<usize>> {
        self.next_statement_at(at, &mut self.statements.len())
    }

    /// Like [`Text::statement_at`], but quick if it comes soon after the one whose position `latest` holds.
    #[inline]
    pub fn next_statement_at(&self, at: usize, latest: &mut usize) -> Option<Range<usize>> {
        const SOON: usize = 8;
        let near = self.statements[*latest..].iter().take(SOON).position(|it| it.range().contains(&at));
        *latest = match near {
            Some(distance) => *latest + distance,
            None => count_until(self.statements, at, self.text.len()).checked_sub(1)?,
        };
        Some(self.statements[*latest].range()).filter(|statement| statement.contains(&at))
    }

    pub fn statements(self) -> impl Iterator<Item = Range<usize>> + use<'a> {
        self.statements.iter().map(|statement| statement.range())
    }

    pub fn has_comments(self) -> bool {
        !self.comments.is_empty()
    }

    pub fn has_comments_in(self, range: Range<usize>) -> bool {
        self.has_comments() && self.comments_in(range).next().is_some()
    }

    pub fn comments_in(self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<'a> {
        let first = self.comments_before(range.start);
        self.comments[first..]
            .iter()
            .map(move |&comment| self.comment(comment))
            .take_while(move |it| it.end <= range.end)
    }

    /// A line comment may have been recorded with the CR of its line end.
    fn comment(self, span: Span) -> Range<usize> {
        span.start as usize..span.start as usize + self.text[span.range()].trim_end_matches(['\r', '\n']).len()
    }

    fn comment_from(self, start: usize) -> Option<Range<usize>> {
        if self.byte(start) != Some(b'/') {
            return None;
        }
        let found = self.comments.get(self.comments_before(start)).filter(|it| it.start as usize == start)?;
        Some(self.comment(*found))
    }

    /// How many comments start before `at`.
    #[inline]
    fn comments_before(self, at: usize) -> usize {
        if self.comments.is_empty() || at == 0 { 0 } else { count_until(self.comments, at - 1, self.text.len()) }
    }

    /// The comment that holds the byte before `end`.
    fn comment_until(self, end: usize) -> Option<Range<usize>> {
        let after = self.comments_before(end);
        Some(self.comment(*self.comments[..after].last()?)).filter(|comment| comment.end >= end)
    }

    pub fn is_line_comment(self, comment: &Range<usize>) -> bool {
        self.text[comment.start..].starts_with("//")
    }

    /// The start of the next token, or the end of the text.
    pub fn skip_forward(self, mut at: usize) -> usize {
        loop {
            at = self.text.len() - self.text[at..].trim_ascii_start().len();
            let Some(comment) = self.comment_from(at) else { return at };
            at = comment.end;
        }
    }

    /// The end of the previous token, or 0.
    pub fn skip_back(self, mut at: usize) -> usize {
        loop {
            at = self.text[..at].trim_ascii_end().len();
            let Some(comment) = self.comment_until(at) else { return at };
            at = comment.start;
        }
    }

    pub fn next_byte(self, at: usize) -> Option<u8> {
        self.byte(self.skip_forward(at))
    }

    pub fn previous_byte(self, at: usize) -> Option<u8> {
        self.byte(self.skip_back(at).checked_sub(1)?)
    }

    /// The words, strings and single other characters in `range`.
    pub fn tokens(self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<'a> {
        let mut at = range.start;
        std::iter::from_fn(move || {
            let start = self.skip_forward(at);
            let rest = self.text.get(start..range.end)?;
            at = start + token_length(rest)?;
            Some(start..at)
        })
    }

    /// The first token in `range` that reads `wanted` and is not between brackets.
    pub fn find(self, range: Range<usize>, wanted: &[&str]) -> Option<Range<usize>> {
        let mut depth = 0;
        self.tokens(range).find(|token| {
            let token = &self.text[token.clone()];
            let found = depth == 0 && wanted.contains(&token);
            depth += i32::from(matches!(token, "(" | "[" | "{")) - i32::from(matches!(token, ")" | "]" | "}"));
            found
        })
    }

    /// The parentheses right around `range`, with what they hold.
    pub fn parentheses(self, range: &Range<usize>) -> Option<Range<usize>> {
        let (open, close) = (self.skip_back(range.start).checked_sub(1)?, self.skip_forward(range.end));
        (self.byte(open) == Some(b'(') && self.byte(close) == Some(b')')).then_some(open..close + 1)
    }

    pub fn with_parentheses(self, mut range: Range<usize>) -> Range<usize> {
        while let Some(wider) = self.parentheses(&range) {
            range = wider;
        }
        range
    }

    pub fn blanks_before(self, at: usize) -> usize {
        at - self.text.as_bytes()[..at].iter().rev().take_while(|&&byte| is_blank(byte)).count()
    }

    /// The start of the word that ends at `end`.
    pub fn word_start(self, end: usize) -> usize {
        end - self.text.as_bytes()[..end].iter().rev().take_while(|&&byte| is_word_byte(byte)).count()
    }

    pub fn blanks_after(self, at: usize) -> usize {
        at + self.text.as_bytes()[at..].iter().take_while(|&&byte| is_blank(byte)).count()
    }

    /// The start of the line, if only blanks lie between it and `at`.
    pub fn line_start(self, at: usize) -> Option<usize> {
        Some(self.blanks_before(at)).filter(|&start| start == 0 || matches!(self.byte(start - 1), Some(b'\n' | b'\r')))
    }

    /// The blanks before `at`, if they start its line.
    pub fn margin(self, at: usize) -> Option<&'a str> {
        Some(&self.text[self.line_start(at)?..at])
    }

    /// The start of the next line or the end of the text, if only blanks lie between `at` and the end of its line.
    pub fn next_line(self, at: usize) -> Option<usize> {
        let end = self.blanks_after(at);
        match self.text.as_bytes()[end..] {
            [b'\r', b'\n', ..] => Some(end + 2),
            [b'\r' | b'\n', ..] => Some(end + 1),
            [] => Some(end),
            _ => None,
        }
    }

    /// The end of the comments that follow `at` on its line; `None` if code follows them there.
    pub fn trailing_comments_end(self, mut at: usize) -> Option<usize> {
        while let Some(comment) = self.comment_from(self.blanks_after(at)) {
            at = comment.end;
        }
        self.next_line(at).map(|_| at)
    }

    /// The start of the comments before `at` that do not trail the code before them.
    pub fn leading_comments_start(self, at: usize) -> usize {
        match self.skip_back(at) {
            0 => 0,
            code => self.trailing_comments_end(code).unwrap_or(code).min(at),
        }
    }

    /// The start of the comments that stand right above `at`, with no blank line between; else `at`.
    pub fn adjoining_comments_start(self, at: usize) -> usize {
        let comments: Vec<_> = self.comments_in(self.leading_comments_start(at)..at).collect();
        let mut start = at;
        for comment in comments.iter().rev() {
            if self.blank_line_after(comment.end) {
                break;
            }
            start = comment.start;
        }
        start
    }

    pub fn column(self, at: usize) -> usize {
        column_after(&self.text[..at], 0)
    }

    /// The column of the first token or comment in the line of `at`; 0 if that is far away.
    pub fn indentation(self, at: usize) -> usize {
        self.line_holding(at).map_or(0, |line| width(&self.text[line..self.blanks_after(line)]))
    }

    /// The width of the blanks before `at`.
    pub fn gap_before(self, at: usize) -> usize {
        width(&self.text[self.blanks_before(at)..at])
    }

    /// The lines that `range` lies in, without the last line end; `None` if they reach far beyond it.
    pub fn lines_around(self, range: &Range<usize>) -> Option<Range<usize>> {
        let near = &self.text.as_bytes()[range.end..self.text.len().min(range.end + FARTHEST)];
        let rest = memchr::memchr2(b'\n', b'\r', near).or(Some(near.len()).filter(|&length| length < FARTHEST))?;
        Some(self.line_holding(range.start)?..range.end + rest)
    }

    fn line_holding(self, at: usize) -> Option<usize> {
        let from = at.saturating_sub(FARTHEST);
        let line_end = memchr::memrchr2(b'\n', b'\r', &self.text.as_bytes()[from..at]);
        line_end.map(|end| from + end + 1).or(Some(0).filter(|_| from == 0))
    }

    /// What the file indents by: the shortest margin among its first statements.
    pub fn indent_unit(self) -> &'a str {
        let margins = self.statements.iter().take(200).filter_map(|statement| self.margin(statement.start as usize));
        let shortest = margins.filter(|margin| !margin.is_empty()).min_by_key(|margin| margin.len());
        let first = self.text.lines().take(200).map(|line| &line[..line.len() - line.trim_ascii_start().len()]);
        // The statements of a small automaton may all lie two levels deep.
        let mut halves = first.filter(|margin| shortest.is_some_and(|it| it == margin.repeat(2)));
        halves.next().or(shortest).unwrap_or("  ")
    }

    /// Whether `at` ends its line and the next line is blank.
    pub fn blank_line_after(self, at: usize) -> bool {
        self.next_line(at).is_some_and(|next| next < self.text.len() && self.next_line(next).is_some())
    }
}

/// How many of the sorted `spans` start at or before `at`. The search begins where an even spread would put `at`.
fn count_until(spans: &[Span], at: usize, length: usize) -> usize {
    let has_started = |span: &Span| span.start as usize <= at;
    let guess = (spans.len() as u64 * at.min(length) as u64 / length.max(1) as u64) as usize;
    let mut reach = 4;
    loop {
        let (low, high) = (guess.saturating_sub(reach), spans.len().min(guess + reach));
        if spans[..low].last().is_none_or(has_started) && !spans.get(high).is_some_and(has_started) {
            return low + spans[low..high].partition_point(has_started);
        }
        reach *= 16;
    }
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

const TAB_WIDTH: usize = 4;

/// Nothing is aligned further to the right, so a file on one line is not searched over and over.
const FARTHEST: usize = 160;

pub fn width(line: &str) -> usize {
    line.bytes().map(byte_width).sum()
}

fn byte_width(byte: u8) -> usize {
    match byte {
        b'\t' => TAB_WIDTH,
        // The further bytes of a character.
        0x80..0xC0 => 0,
        _ => 1,
    }
}

/// The column at the end of `text`, which starts in column `start`.
pub fn column_after(text: &str, start: usize) -> usize {
    let mut width = 0;
    for &byte in text.as_bytes()[text.len().saturating_sub(FARTHEST)..].iter().rev() {
        width += match byte {
            b' '..=b'~' => 1,
            b'\n' | b'\r' => return width,
            _ => byte_width(byte),
        };
    }
    if text.len() < FARTHEST { start + width } else { 0 }
}

/// Appends `text`, after a space if two tokens would otherwise become one.
#[inline]
pub fn push_apart(out: &mut String, text: &str) {
    if out.bytes().next_back().zip(text.bytes().next()).is_some_and(would_join) {
        out.push(' ');
    }
    out.push_str(text);
}

/// Puts a space at `at` if it lies between two words.
pub fn separate(out: &mut String, at: usize) {
    if let Some(&[left, right]) = out.as_bytes().get(at.wrapping_sub(1)..=at)
        && would_join((left, right))
    {
        out.insert(at, ' ');
    }
}

fn would_join((left, right): (u8, u8)) -> bool {
    is_word_byte(left) && (is_word_byte(right) || right == b'.')
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

fn token_length(text: &str) -> Option<usize> {
    let first = text.chars().next()?;
    if first != '"' {
        return Some(text.bytes().take_while(|&byte| is_word_byte(byte)).count().max(first.len_utf8()));
    }
    let mut escaped = true;
    let close = text.bytes().position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    Some(close.map_or(text.len(), |close| close + 1))
}
