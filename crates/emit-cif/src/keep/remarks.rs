//! Which comments are about an equation or a declaration, and so move with it.

use std::ops::Range;

use ir::Equation;

use crate::text::Text;

/// The comments that follow each other on one line. The last may go on over further lines.
pub type Remark = Range<usize>;

#[derive(Default)]
pub struct Remarks {
    pub above: Vec<Remark>,
    pub behind: Vec<Remark>,
}

impl Remarks {
    pub fn is_empty(&self) -> bool {
        self.above.is_empty() && self.behind.is_empty()
    }

    /// `value` is the text of the right side, whose own comments stay in it.
    pub fn of_equation(text: Text, equation: &Equation, value: Range<usize>, is_in_location: bool) -> Remarks {
        let own = equation.span.range();
        let Some(statement) = text.statement_at(own.start) else { return Remarks::default() };
        let is_first = text.previous_byte(own.start) != Some(b',');
        let mut above = match is_first {
            true => above_statement(text, statement.start, is_in_location),
            false => Vec::new(),
        };
        let start = if is_first { statement.start } else { after_previous(text, own.start) };
        above.extend(remarks_in(text, start..value.start));

        let separator = text.skip_forward(own.end);
        if starts_line_with_comma(text, separator) {
            return Remarks { above, behind: remarks_in(text, value.end..end_of_remarks(text, own.end)) };
        }
        let mut behind = remarks_in(text, value.end..separator);
        let is_list = !is_first || separator + 1 < statement.end;
        let last = remarks_behind(text, if is_first { statement.end } else { separator + 1 });
        if is_list && !last.is_empty() && !has_line_end(&text.text[statement.clone()]) {
            // Behind a list on one line, a comment is about the whole list.
            if is_first && has_only_equations_before(text, statement.start) {
                above.extend(last);
            }
        } else {
            let own_last = remarks_behind(text, separator + 1);
            if !own_last.is_empty()
                && (has_line_end(&text.text[statement.start..separator])
                    || has_only_equations_before(text, statement.start))
            {
                behind.extend(own_last);
            }
        }
        Remarks { above, behind }
    }
}

/// The comments that end the line after `at`, and those that go on with them on the next lines.
pub fn remarks_behind(text: Text, at: usize) -> Vec<Remark> {
    remarks_in(text, at..end_of_remarks(text, at))
}

fn end_of_remarks(text: Text, at: usize) -> usize {
    let Some(mut end) = text.trailing_comments_end(at).filter(|&end| end > at) else { return at };
    // A further line lies deeper than the code around it.
    let depth = text.indentation(at).max(text.indentation(text.skip_forward(at)));
    while let Some(start) = text.next_line(end).map(|line| text.blanks_after(line)) {
        match text.trailing_comments_end(start) {
            Some(further) if further > start && text.column(start) > depth => end = further,
            _ => break,
        }
    }
    end
}

fn remarks_in(text: Text, range: Range<usize>) -> Vec<Remark> {
    let mut remarks: Vec<Remark> = text.comments_in(range).collect();
    remarks.dedup_by(|next, remark| {
        let joins = text.blanks_after(remark.end) == next.start;
        remark.end = if joins { next.end } else { remark.end };
        joins
    });
    remarks
}

fn above_statement(text: Text, statement: usize, is_in_location: bool) -> Vec<Remark> {
    let (previous, start) = (text.skip_back(statement), text.adjoining_comments_start(statement));
    let opens_file = previous == 0 && text.comments_in(0..start).next().is_none();
    if opens_file || text.line_start(start).is_none() {
        return Vec::new();
    }
    let mut remarks = remarks_in(text, start.max(end_of_remarks(text, previous))..statement);
    let stays = |remark: &Remark| {
        let comment = &text.text[remark.clone()];
        is_other_code(comment) || (!is_in_location && is_heading(comment))
    };
    let first = remarks.iter().rposition(stays).map_or(0, |last| last + 1);
    remarks.split_off(first)
}

/// A ruled comment, such as `// ---- Tank ----`, opens a section of the file.
fn is_heading(comment: &str) -> bool {
    ["----", "====", "****", "####", "////", "~~~~", "____"].iter().any(|rule| comment.contains(rule))
}

/// A statement that is commented out is no remark on the next one.
fn is_other_code(comment: &str) -> bool {
    const KEYWORDS: [&str; 10] =
        ["edge", "initial", "marked", "urgent", "invariant", "alg", "cont", "disc", "const", "event"];
    let code = comment.trim_matches(['/', '*', ' ', '\t']);
    code.ends_with(';') && code.split([' ', ';']).next().is_some_and(|word| KEYWORDS.contains(&word))
}

/// Where the comments of the previous member of a list end.
fn after_previous(text: Text, member: usize) -> usize {
    let comma = text.skip_back(member) - 1;
    end_of_remarks(text, if starts_line_with_comma(text, comma) { text.skip_back(comma) } else { comma + 1 })
}

fn starts_line_with_comma(text: Text, at: usize) -> bool {
    text.byte(at) == Some(b',') && text.line_start(at).is_some()
}

/// A comment behind several kinds of things on a line may be about any of them.
fn has_only_equations_before(text: Text, mut statement: usize) -> bool {
    loop {
        let previous = text.skip_back(statement);
        if previous == 0 || has_line_end(&text.text[previous..statement]) {
            return true;
        }
        match text.statement_at(previous - 1) {
            Some(before) if text.text[before.clone()].starts_with("equation ") => statement = before.start,
            _ => return false,
        }
    }
}

pub fn has_line_end(text: &str) -> bool {
    memchr::memchr2(b'\n', b'\r', text.as_bytes()).is_some()
}
