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
    /// Within a paragraph they get one column, unless their author aligns none or a line would be too long.
    pub(super) fn align_trailers(&mut self) {
        let (text, trailers) = (self.text, std::mem::take(&mut self.trailers));
        let are_close = |one: &Trailer, next: &Trailer| {
            let between: Vec<&str> = lines(&text.text[one.until..next.separator.start]).skip(1).collect();
            between.iter().rev().skip(1).all(|line| !line.trim().is_empty())
        };
        for paragraph in trailers.chunk_by(are_close) {
            let gaps = paragraph.iter().map(|it| &it.remarks[0]).filter(|it| text.line_start(it.start).is_none());
            let gaps: Vec<usize> = gaps.map(|remark| text.gap_before(remark.start)).collect();
            let least_gap = if gaps.iter().min().is_some_and(|&gap| gap > 1) { 2 } else { 1 };
            let columns: Vec<usize> = paragraph.iter().map(|it| text.column(it.remarks[0].start)).collect();
            let were_aligned =
                gaps.iter().any(|&gap| gap > 1) || (columns.len() > 1 && columns.iter().all(|&it| it == columns[0]));
            let nearest = |trailer: &Trailer| trailer.code_end + least_gap;
            let liked = |trailer: &Trailer| trailer.column.max(nearest(trailer));
            let has_room = |trailer: &Trailer, column: usize| {
                trailer.remarks.iter().all(|it| self.line_width.allows(text, column + width(&text.text[it.clone()])))
            };
            let shared = [paragraph.iter().map(liked).max(), paragraph.iter().map(nearest).max()].into_iter().flatten();
            let shared =
                shared.filter(|_| were_aligned).find(|&column| paragraph.iter().all(|it| has_room(it, column)));
            let own = |it: &Trailer| Some(liked(it)).filter(|&column| were_aligned && has_room(it, column));
            let columns: Vec<usize> = paragraph.iter().map(|it| shared.or(own(it)).unwrap_or(0)).collect();
            for (trailer, column) in paragraph.iter().zip(columns) {
                self.printer.margin.clone_from(&trailer.margin);
                // With the separator in it, this edit comes before a line break that is put behind that.
                self.replace(trailer.separator.start..trailer.until, |printer| {
                    printer.put(&text.text[trailer.separator.clone()]);
                    printer.remarks_behind(&trailer.remarks, trailer.code_end, column);
                });
            }
        }
    }
}
