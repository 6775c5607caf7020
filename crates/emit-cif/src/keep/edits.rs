//! Collecting edits and applying them, without losing a comment.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::blank_lines::with_spare_blank_lines;
use super::remarks::remarks_behind;
use super::{Editor, Fit, Unfit, ensure};
use crate::entry::Entry;
use crate::printer::Printer;
use crate::text::{Text, push_apart};

/// Kept small, since a large model has millions.
pub struct Edit {
    start: u32,
    end: u32,
    /// In the printer's output.
    text_start: usize,
    text_length: u32,
    kind: Kind,
}

impl Edit {
    fn new(range: Range<usize>, text: Range<usize>, kind: Kind) -> Edit {
        let text_length = text.len().try_into().expect("the size limit of passes keeps one edit below 4 GiB");
        Edit { start: range.start as u32, end: range.end as u32, text_start: text.start, text_length, kind }
    }

    fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    fn text(&self) -> Range<usize> {
        self.text_start..self.text_start + self.text_length as usize
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Replacement,
    /// Takes the line along if nothing else is on it.
    Removal,
    /// A removal that also takes the comments inside.
    BlockRemoval,
    /// What a removal of whole lines comes to.
    Lines,
}

impl<'a> Editor<'a> {
    pub(super) fn replace(&mut self, range: Range<usize>, print: impl FnOnce(&mut Printer<'a>)) {
        let (start, kept) = (self.printer.out.len(), self.printer.source().kept_comments.len());
        self.printer.source().begin(start, self.text.column(range.start));
        print(&mut self.printer);
        if self.printer.out[start..] == self.text.text[range.clone()] {
            self.printer.source().kept_comments.truncate(kept);
            return self.printer.out.truncate(start);
        }
        self.edits.push(Edit::new(range, start..self.printer.out.len(), Kind::Replacement));
    }

    pub(super) fn replace_by(&mut self, range: Range<usize>, text: &str) {
        self.replace(range, |printer| printer.put(text));
    }

    pub(super) fn insert(&mut self, at: usize, print: impl FnOnce(&mut Printer<'a>)) {
        self.replace(at..at, print);
    }

    pub(super) fn remove(&mut self, range: Range<usize>) {
        self.edits.push(Edit::new(range, 0..0, Kind::Removal));
    }

    pub(super) fn remove_block(&mut self, block: Entry) -> Fit {
        // A group can have more text, in this file and in others.
        let is_group = matches!(block, Entry::Item(ir::Item::Component(id)) if self.before[id].automaton().is_none());
        ensure(!is_group)?;
        self.edits.push(Edit::new(self.place_of(block).ok_or(Unfit)?, 0..0, Kind::BlockRemoval));
        Ok(())
    }

    /// Makes room for the usual edits of this much text.
    pub(super) fn reserve_for(&mut self, length: usize) {
        self.printer.out.reserve(length * 2 / 3);
        self.edits.reserve(length / 50);
    }

    /// Adds the work of another editor of the same text.
    pub(super) fn take_over(&mut self, other: Editor<'a>) {
        let Editor {
            mut printer,
            edits,
            imports,
            // The same in both.
            before: _,
            after: _,
            text: _,
            names: _,
            line_width: _,
            shortcuts: _,
            // Of no use once a block is done.
            equations: _,
            trailers: _,
            grown_line: _,
            latest_break: _,
            latest_statement: _,
        } = other;
        let offset = self.printer.out.len();
        self.printer.put(&printer.out);
        self.printer.source().kept_comments.append(&mut printer.source().kept_comments);
        let moved = |edit: Edit| Edit { text_start: edit.text_start + offset, ..edit };
        self.edits.extend(edits.into_iter().map(moved));
        self.imports.take_over(imports);
    }

    /// Whether the latest edit has given the last line, which ends at `end`, the line end that it lacked.
    pub(super) fn ends_last_line(&self, end: usize) -> bool {
        self.edits.last().is_some_and(|edit| edit.range() == (end..end) && self.printer.out.ends_with(['\n', '\r']))
    }

    /// Makes all edits of `patch`, or none. It may make one several times, for entries that share their text.
    pub(super) fn attempt(&mut self, patch: impl FnOnce(&mut Self) -> Fit) -> Fit {
        let (first, kept) = (self.edits.len(), self.printer.source().kept_comments.len());
        let trailers = self.trailers.len();
        let result = patch(self).and_then(|()| self.drop_repeats(first));
        if result.is_err() {
            self.edits.truncate(first);
            self.trailers.truncate(trailers);
            self.printer.source().kept_comments.truncate(kept);
        }
        result
    }

    fn drop_repeats(&mut self, first: usize) -> Fit {
        if self.edits.len() <= first + 1 {
            return Ok(());
        }
        let out = &self.printer.out;
        let mut edits = self.edits.split_off(first);
        sort(&mut edits);
        edits.dedup_by(|next, edit| next.range() == edit.range() && out[next.text()] == out[edit.text()]);
        ensure(are_apart(&edits))?;
        self.edits.append(&mut edits);
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<String, Unfit> {
        let kept = self.printer.source().kept_comments.iter().copied().collect();
        for edit in self.merged_edits(&kept) {
            match edit.kind {
                Kind::Replacement | Kind::Lines => self.rescue_comments(edit, &kept),
                Kind::Removal => self.tidy_removal(edit.range(), &kept),
                Kind::BlockRemoval => self.tidy_block_removal(edit.range()),
            }
        }
        sort(&mut self.edits);
        ensure(are_apart(&self.edits))?;
        self.remove_spare_blank_lines();
        let (source, new) = (self.text.text, &self.printer.out);
        let replaced: usize = self.edits.iter().map(|edit| edit.range().len()).sum();
        let mut result = String::with_capacity(source.len() - replaced + new.len() + self.edits.len());
        let mut at = 0;
        for edit in &self.edits {
            push_apart(&mut result, &source[at..edit.range().start]);
            push_apart(&mut result, &new[edit.text()]);
            at = edit.range().end;
        }
        push_apart(&mut result, &source[at..]);
        if !source.ends_with(['\n', '\r']) && result.ends_with(self.printer.line_end) {
            result.truncate(result.len() - self.printer.line_end.len());
        }
        Ok(result)
    }

    /// Removals take the comments that have moved away from around them, and those that share a line become one.
    fn merged_edits(&mut self, kept: &FxHashSet<usize>) -> Vec<Edit> {
        let text = self.text;
        let mut edits = std::mem::take(&mut self.edits);
        sort(&mut edits);
        let mut untouched = 0;
        for edit in edits.iter_mut().filter(|_| !kept.is_empty()) {
            if edit.kind == Kind::Removal {
                let range = with_moved_comments(text, edit.range(), untouched, kept);
                (edit.start, edit.end) = (range.start as u32, range.end as u32);
            }
            untouched = edit.range().end;
        }
        edits.dedup_by(|next, edit| {
            let joins = edit.kind != Kind::Replacement
                && next.kind == edit.kind
                && text.blanks_after(edit.range().end) == next.range().start;
            edit.end = if joins { next.end } else { edit.end };
            joins
        });
        self.edits.reserve(edits.len());
        edits
    }

    fn lost_comments(&self, range: Range<usize>, kept: &FxHashSet<usize>) -> Vec<Range<usize>> {
        self.text.comments_in(range).filter(|comment| !kept.contains(&comment.start)).collect()
    }

    /// A comment in replaced text goes above the statement.
    fn rescue_comments(&mut self, edit: Edit, kept: &FxHashSet<usize>) {
        let lost = self.lost_comments(edit.range(), kept);
        if !lost.is_empty() {
            let start =
                self.text.statement_at(edit.range().start).map_or(edit.range().start, |statement| statement.start);
            let at = self.text.line_start(start).unwrap_or(start);
            self.replace_by_comment_lines(at..at, &self.text.text[at..start], &lost);
        }
        self.edits.push(edit);
    }

    pub(super) fn replace_by_comment_lines(&mut self, range: Range<usize>, margin: &str, comments: &[Range<usize>]) {
        let (source, start) = (self.text.text, self.printer.out.len());
        for comment in comments {
            self.printer.out.extend([margin, &source[comment.clone()], self.printer.line_end]);
        }
        self.edits.push(Edit::new(range, start..self.printer.out.len(), Kind::Replacement));
    }

    /// The comments in removed text stay in its place.
    fn tidy_removal(&mut self, range: Range<usize>, kept: &FxHashSet<usize>) {
        let text = self.text;
        let lost = self.lost_comments(range.clone(), kept);
        match (text.line_start(range.start), text.next_line(range.end)) {
            (Some(line), Some(next)) if lost.is_empty() => self.edits.push(Edit::new(line..next, 0..0, Kind::Lines)),
            (Some(line), Some(next)) => self.replace_by_comment_lines(line..next, &text.text[line..range.start], &lost),
            (Some(line), None) => {
                self.replace_by_comment_lines(line..line, &text.text[line..range.start], &lost);
                self.replace_by(range.start..text.blanks_after(range.end), "");
            }
            (None, None) if lost.is_empty() && text.blanks_before(range.start) == range.start => {
                self.replace_by(range.start..text.blanks_after(range.end), "");
            }
            (None, next) => self.replace(text.blanks_before(range.start)..range.end, |printer| {
                for (position, comment) in lost.iter().enumerate() {
                    printer.out.extend([" ", &text.text[comment.clone()]]);
                    if text.is_line_comment(comment) && (next.is_none() || position + 1 < lost.len()) {
                        printer.put(printer.line_end);
                    }
                }
            }),
        }
    }

    fn tidy_block_removal(&mut self, range: Range<usize>) {
        match (self.text.line_start(range.start), self.text.next_line(range.end)) {
            (Some(line), Some(next)) => self.edits.push(Edit::new(line..next, 0..0, Kind::Lines)),
            _ => self.replace_by(range, ""),
        }
    }

    /// The edits are sorted and apart.
    fn remove_spare_blank_lines(&mut self) {
        let (text, edits) = (self.text, &mut self.edits);
        // Edits before `kept` are done. One that has taken the blank lines below it can meet the next, and joins that.
        let mut kept = 0;
        for position in 0..edits.len() {
            edits.swap(kept, position);
            if edits[kept].kind == Kind::Lines {
                let mut removed = edits[kept].range();
                if kept > 0 && edits[kept - 1].kind == Kind::Lines && edits[kept - 1].range().end == removed.start {
                    kept -= 1;
                    removed.start = edits[kept].range().start;
                }
                let from = edits[..kept].last().map_or(0, |previous| previous.range().end);
                let until = edits.get(position + 1).map_or(text.text.len(), |next| next.range().start);
                edits[kept] = Edit::new(with_spare_blank_lines(text, removed, from..until), 0..0, Kind::Lines);
            }
            kept += 1;
        }
        edits.truncate(kept);
    }
}

/// `removed` with the comments next to it that are in the output elsewhere. Earlier edits reach until `untouched`.
fn with_moved_comments(text: Text, removed: Range<usize>, untouched: usize, kept: &FxHashSet<usize>) -> Range<usize> {
    let has_moved = |comment: &Range<usize>| kept.contains(&comment.start);
    let before: Vec<_> = text.comments_in(text.skip_back(removed.start).max(untouched)..removed.start).collect();
    let start = before.into_iter().rev().take_while(has_moved).last().map_or(removed.start, |first| first.start);
    let end =
        remarks_behind(text, removed.end).into_iter().take_while(has_moved).last().map_or(removed.end, |it| it.end);
    start..end
}

/// Edits at one place stay in the order in which they were made.
fn sort(edits: &mut [Edit]) {
    let place = |edit: &Edit| (edit.start, edit.end);
    // A stable sort takes memory even if there is nothing to do.
    if !edits.is_sorted_by_key(place) {
        edits.sort_by_key(place);
    }
}

fn are_apart(sorted: &[Edit]) -> bool {
    sorted.windows(2).all(|pair| pair[0].end <= pair[1].start)
}
