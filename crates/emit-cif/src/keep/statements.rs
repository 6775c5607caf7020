//! Patching one statement, clause by clause.

use std::mem::discriminant;
use std::ops::Range;

use ir::{Annotation, Edge, EdgeEvent, ExprId, Invariant, IoDecl, Stmt, Supervisory, Uses};
use source::Span;

use super::pairs::Pair;
use super::reuse::differ_in_exprs_only;
use super::{Editor, Fit, Unfit, ensure};
use crate::components::supervisory_keyword;
use crate::entry::Entry;
use crate::printer::Printer;

/// What the comma-separated lists of a statement hold.
trait Element: Uses + Clone + PartialEq {
    fn span(&self, editor: &Editor) -> Span;

    fn print(&self, printer: &mut Printer);
}

impl Element for ExprId {
    fn span(&self, editor: &Editor) -> Span {
        editor.after[*self].span
    }

    fn print(&self, printer: &mut Printer) {
        printer.expr(*self);
    }
}

impl Element for EdgeEvent {
    fn span(&self, _: &Editor) -> Span {
        self.span
    }

    fn print(&self, printer: &mut Printer) {
        printer.edge_event(self);
    }
}

impl Element for Stmt {
    fn span(&self, _: &Editor) -> Span {
        self.span
    }

    fn print(&self, printer: &mut Printer) {
        printer.update(self);
    }
}

impl<'a> Editor<'a> {
    pub(super) fn patch_statement(&mut self, statement: Range<usize>, parts: &[Pair<'a>]) -> Fit {
        self.drop_parts(parts)?;
        let keywords = self.after_annotations(statement.start, parts[0].old.annotations(self.before));
        let mut declared = Vec::new();
        for (old, new) in parts.iter().filter_map(|part| Some((part.old, part.new?))) {
            self.annotations(old.annotations(self.before), new.annotations(self.after))?;
            match (old, new) {
                (Entry::Item(item), _) => declared.push(item),
                (Entry::Alphabet(old), Entry::Alphabet(new)) | (Entry::Monitors(old), Entry::Monitors(new)) => {
                    self.clause(" ", self.text.skip_back(statement.end - 1), &old.events, &new.events)?;
                }
                (Entry::Initial(&old), Entry::Initial(&new)) | (Entry::Marked(&old), Entry::Marked(&new)) => {
                    self.predicate(&statement, old, new)?;
                }
                (Entry::Invariant(old), Entry::Invariant(new)) => self.invariant(keywords, old, new)?,
                (Entry::Equation(old), Entry::Equation(new)) => {
                    ensure(self.before.name(old.variable) == self.after.name(new.variable))?;
                    self.exprs_in(old, new)?;
                }
                (Entry::Io(old), Entry::Io(new)) => self.io(&statement, old, new)?,
                (Entry::Edge(old), Entry::Edge(new)) => self.edge(keywords..statement.end, old, new)?,
                _ => return Err(Unfit),
            }
        }
        match parts[0].old {
            Entry::Item(first) => self.declaration_statement(statement, keywords, first, &declared),
            _ => Ok(()),
        }
    }

    /// Takes the removed entries out of a list that keeps others.
    fn drop_parts(&mut self, parts: &[Pair]) -> Fit {
        if parts.iter().all(|part| part.new.is_some()) {
            return Ok(());
        }
        let ranges: Vec<_> =
            parts.iter().map(|part| self.text.with_parentheses(part.old.span(self.before).range())).collect();
        let is_list =
            |pair: &[Range<usize>]| pair[0].end < pair[1].start && self.text.previous_byte(pair[1].start) == Some(b',');
        ensure(ranges.windows(2).all(is_list))?;
        let mut first = 0;
        for run in parts.chunk_by(|one, other| one.new.is_some() == other.new.is_some()) {
            if run[0].new.is_none() {
                self.drop_elements(&ranges, first..first + run.len());
            }
            first += run.len();
        }
        Ok(())
    }

    /// `dropped` are positions in the list `ranges`, of which something stays.
    fn drop_elements(&mut self, ranges: &[Range<usize>], dropped: Range<usize>) {
        match ranges.get(dropped.end) {
            Some(next) => self.replace_by(ranges[dropped.start].start..next.start, ""),
            None => self.replace_by(ranges[dropped.start - 1].end..ranges[dropped.end - 1].end, ""),
        }
    }

    /// The first token from `start` on that is not part of `annotations`.
    pub(super) fn after_annotations(&self, start: usize, annotations: &[Annotation]) -> usize {
        let last = annotations.iter().rfind(|annotation| annotation.span.file == self.text.file);
        self.text.skip_forward(last.map_or(start, |annotation| annotation.span.end as usize))
    }

    pub(super) fn annotations(&mut self, old: &[Annotation], new: &[Annotation]) -> Fit {
        let mut new = new.iter().peekable();
        for old in old {
            match new.next_if(|new| new.span == old.span) {
                new if old.span.file != self.text.file => self.imports.note_change(old.span.file, new != Some(old)),
                Some(new) => self.exprs_in(old, new)?,
                None => self.remove(old.span.range()),
            }
        }
        ensure(new.next().is_none())
    }

    pub(super) fn expr(&mut self, old: ExprId, new: ExprId) {
        if old != new || self.names.any() {
            self.replace(self.before[old].span.range(), |printer| printer.successor(old, new));
        }
    }

    /// Patches the expressions of a node that is otherwise the same.
    pub(super) fn exprs_in<T: Uses + Clone + PartialEq>(&mut self, old: &T, new: &T) -> Fit {
        let is_same = old == new;
        if is_same && !self.names.any() {
            return Ok(());
        }
        ensure(is_same || differ_in_exprs_only(old, new))?;
        let mut successors = Vec::new();
        new.each_expr(&mut |expr| successors.push(expr));
        let mut successors = successors.into_iter();
        old.each_expr(&mut |expr| self.expr(expr, successors.next().unwrap_or(expr)));
        Ok(())
    }

    fn predicate(&mut self, statement: &Range<usize>, old: ExprId, new: ExprId) -> Fit {
        // The `true` of a bare `initial;` has the span of the keyword.
        if self.before[old].span.start as usize == statement.start {
            return ensure(self.after[new].kind == self.before[old].kind);
        }
        self.expr(old, new);
        Ok(())
    }

    fn invariant(&mut self, keywords: usize, old: &Invariant, new: &Invariant) -> Fit {
        ensure(old.name == new.name && discriminant(&old.kind) == discriminant(&new.kind))?;
        self.supervisory(keywords, old.supervisory, new.supervisory)?;
        self.expr(old.predicate, new.predicate);
        self.exprs_in(&old.kind, &new.kind)
    }

    pub(super) fn supervisory(&mut self, at: usize, old: Option<Supervisory>, new: Option<Supervisory>) -> Fit {
        self.keyword(at, old.map(supervisory_keyword), new.map(supervisory_keyword))
    }

    /// Swaps the keyword at `at`.
    pub(super) fn keyword(&mut self, at: usize, old: Option<&str>, new: Option<&str>) -> Fit {
        if old != new {
            let (old, new) = old.zip(new).ok_or(Unfit)?;
            ensure(self.text.text[at..].starts_with(old))?;
            self.replace_by(at..at + old.len(), new);
        }
        Ok(())
    }

    fn io(&mut self, statement: &Range<usize>, old: &IoDecl, new: &IoDecl) -> Fit {
        if old.file != new.file {
            ensure(old.file.is_none())?;
            self.insert(self.text.skip_back(statement.end - 1), |printer| printer.io_file(new));
        }
        self.exprs_in(&old.kind, &new.kind)
    }

    /// `statement` starts at the keyword.
    fn edge(&mut self, statement: Range<usize>, old: &Edge, new: &Edge) -> Fit {
        let is_bare = new.events.is_empty() && new.guards.is_empty() && new.updates.is_empty() && !new.urgent;
        let same_target = old.target.map(|it| self.before.name(it)) == new.target.map(|it| self.after.name(it));
        ensure(!is_bare && same_target && old.urgent == new.urgent)?;
        let text = self.text;
        let end_before = |keywords: &[&str]| {
            text.skip_back(text.find(statement.clone(), keywords).map_or(statement.end - 1, |it| it.start))
        };
        self.clause(" ", statement.start + "edge".len(), &old.events, &new.events)?;
        self.clause(" when ", end_before(&["now", "do", "goto"]), &old.guards, &new.guards)?;
        self.clause(" do ", end_before(&["goto"]), &old.updates, &new.updates)
    }

    /// Patches a list. If it was empty it goes to `end`, after `opening`; if it becomes empty its keyword goes too.
    fn clause<T: Element>(&mut self, opening: &str, end: usize, old: &[T], new: &[T]) -> Fit {
        if old.len() == new.len() {
            old.iter().zip(new).for_each(|(old, new)| self.element(old, new));
            return Ok(());
        }
        let ranges: Vec<_> = old.iter().map(|it| self.text.with_parentheses(it.span(self).range())).collect();
        match &ranges[..] {
            [] => self.insert(end, |printer| print_list(printer, opening, new, "")),
            [first, ..] if new.is_empty() => {
                let keyword = self.text.skip_back(first.start).checked_sub(opening.trim().len()).ok_or(Unfit)?;
                self.replace_by(self.text.skip_back(keyword)..ranges[ranges.len() - 1].end, "");
            }
            _ => self.resized_list(&ranges, old, new),
        }
        Ok(())
    }

    /// Keeps the elements that both lists start and end with.
    fn resized_list<T: Element>(&mut self, ranges: &[Range<usize>], old: &[T], new: &[T]) {
        let alike = |(old, new): &(&T, &T)| old.span(self) == new.span(self);
        let head = old.iter().zip(new).take_while(alike).count();
        let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(alike).count();
        let shared = old.iter().zip(new).take(head).chain(old.iter().rev().zip(new.iter().rev()).take(tail));
        shared.for_each(|(old, new)| self.element(old, new));
        let (dropped, added) = (head..old.len() - tail, &new[head..new.len() - tail]);
        if added.is_empty() {
            self.drop_elements(ranges, dropped);
        } else if !dropped.is_empty() {
            self.replace(ranges[head].start..ranges[dropped.end - 1].end, |printer| print_list(printer, "", added, ""));
        } else if head > 0 {
            self.insert(ranges[head - 1].end, |printer| print_list(printer, ", ", added, ""));
        } else {
            self.insert(ranges[0].start, |printer| print_list(printer, "", added, ", "));
        }
    }

    fn element<T: Element>(&mut self, old: &T, new: &T) {
        if self.exprs_in(old, new).is_err() {
            self.replace(old.span(self).range(), |printer| new.print(printer));
        }
    }
}

fn print_list<T: Element>(printer: &mut Printer, opening: &str, elements: &[T], closing: &str) {
    printer.put(opening);
    printer.separated(", ", elements, |printer, element| element.print(printer));
    printer.put(closing);
}
