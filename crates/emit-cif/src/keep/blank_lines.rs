//! The blank lines that go with removed lines.

use std::ops::Range;

use crate::text::Text;

/// The whole lines `removed`, with the blank lines that would then be doubled or lie at the rim of a block.
///
/// `untouched` is the text around them that no other edit changes.
pub fn with_spare_blank_lines(text: Text, removed: Range<usize>, untouched: Range<usize>) -> Range<usize> {
    // Another edit follows at once, and decides.
    if removed.end == untouched.end && removed.end < text.text.len() {
        return removed;
    }
    let (mut start, mut end) = (removed.start, removed.end);
    let (mut above, mut below) = (0, 0);
    while let Some(line) = blank_line_before(text, start).filter(|&line| line >= untouched.start) {
        (start, above) = (line, above + 1);
    }
    while let Some(next) = text.next_line(end).filter(|&next| next > end && next <= untouched.end) {
        (end, below) = (next, below + 1);
    }
    let (takes_above, takes_below) = match (above, below) {
        (0, 0) => (false, false),
        _ if end == text.text.len() => (true, true),
        _ if start == 0 => (true, true),
        (_, 0) => (is_block_end(text, end), false),
        (0, _) => (false, follows_block_head(text, start, untouched.start)),
        _ => (above < below, above >= below),
    };
    (if takes_above { start } else { removed.start })..(if takes_below { end } else { removed.end })
}

/// The start of the line before the one that starts at `line`, if that is blank.
fn blank_line_before(text: Text, line: usize) -> Option<usize> {
    let before = &text.text[..line];
    text.line_start(before.strip_suffix("\r\n").or(before.strip_suffix(['\n', '\r']))?.len())
}

fn is_block_end(text: Text, line: usize) -> bool {
    let start = text.blanks_after(line);
    text.tokens(start..text.text.len()).next().is_some_and(|it| it.start == start && &text.text[it] == "end")
}

/// The `:` of a location that has become empty is edited to `;`, and then opens nothing.
fn follows_block_head(text: Text, line: usize, untouched: usize) -> bool {
    let head = text.skip_back(line);
    head > untouched
        && text.byte(head - 1) == Some(b':')
        && text.trailing_comments_end(head).and_then(|end| text.next_line(end)) == Some(line)
}
