//! Aligning the comments behind declarations that have grown.

use std::ops::Range;

use super::Editor;
use super::remarks::Remark;
use crate::comments::lines;
use crate::text::width;

/// The comments that go behind one declaration.
pub struct Trailer {
    /// They replace the text from the end of the `,` or `;` until the end of the comments that were there.
    pub separator: Range<usize>,
    pub until: usize,
    pub remarks: Vec<Remark>,
    /// The column in which the code before them ends, and the one that they would like.
    pub code_end: usize,
    pub column: usize,
    pub margin: String,
}

impl Editor<'_> {
    pub(super) fn align_trailers(&mut self) {
        let (text, trailers) = (self.text, std::mem::take(&mut self.trailers));
        let are_in_one_paragraph = |one: &Trailer, next: &Trailer| {
            let between: Vec<&str> = lines(&text.text[one.until..next.separator.start]).skip(1).collect();
            between.iter().rev().skip(1).all(|line| !line.trim().is_empty())
        };
        for paragraph in trailers.chunk_by(are_in_one_paragraph) {
            for (trailer, column) in paragraph.iter().zip(self.columns(paragraph)) {
                self.printer.margin.clone_from(&trailer.margin);
                // With the separator in it, this edit comes before a line break that is put behind that.
                self.replace(trailer.separator.start..trailer.until, |printer| {
                    printer.put(&text.text[trailer.separator.clone()]);
                    printer.remarks_behind(&trailer.remarks, trailer.code_end, column);
                });
            }
        }
    }

    /// One for all, unless their author aligns none or a line would be too long.
    fn columns(&self, paragraph: &[Trailer]) -> Vec<usize> {
        let text = self.text;
        let starts = || paragraph.iter().map(|trailer| trailer.remarks[0].start);
        let gaps = || starts().filter(|&start| text.line_start(start).is_none()).map(|start| text.gap_before(start));
        let had_one_column =
            starts().map(|start| text.column(start)).min() == starts().map(|start| text.column(start)).max();
        let were_aligned = gaps().any(|gap| gap > 1) || (paragraph.len() > 1 && had_one_column);
        let closest = |trailer: &Trailer| trailer.code_end + 1;
        if !were_aligned {
            return paragraph.iter().map(closest).collect();
        }
        let least_gap = gaps().min().unwrap_or(1).clamp(1, 2);
        let near = |trailer: &Trailer| trailer.code_end + least_gap;
        let liked = |trailer: &Trailer| trailer.column.max(near(trailer));
        let has_room = |trailer: &Trailer, column: usize| {
            trailer.remarks.iter().all(|it| self.line_width.allows(text, column + width(&text.text[it.clone()])))
        };
        for column in [paragraph.iter().map(liked).max(), paragraph.iter().map(near).max()].into_iter().flatten() {
            if paragraph.iter().all(|trailer| has_room(trailer, column)) {
                return vec![column; paragraph.len()];
            }
        }
        paragraph.iter().map(|it| if has_room(it, liked(it)) { liked(it) } else { closest(it) }).collect()
    }
}
