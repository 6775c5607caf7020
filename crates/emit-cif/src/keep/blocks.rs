//! Patching functions, and the heads of components and locations.

use std::mem::discriminant;

use ir::{ComponentId, Equation, FunctionId, Item, Location, LocationId};

use super::pairs::{Pair, Pairing};
use super::{Editor, Fit, Unfit, ensure};
use crate::comments::block_head;
use crate::entry::Entry;

impl<'a> Editor<'a> {
    pub(super) fn head(&mut self, block: Item, pairing: &Pairing) -> Fit {
        let (before, after) = (self.before, self.after);
        let (old, new) = (before.header(block), after.header(block));
        if old.extent.file != self.text.file && block == before.root.into() {
            self.remove_merged_file_declarations();
        }
        if old.extent.file == self.text.file && pairing.pairs.is_empty() != pairing.new.is_empty() {
            self.open_or_close_location(block, pairing.new.is_empty())?;
        }
        let pair = Pair { old: Entry::Item(block), new: Some(Entry::Item(block)) };
        if !self.needs_edits(pair) {
            return Ok(());
        }
        // A group can have annotations in several files.
        self.annotations(&old.annotations, &new.annotations)?;
        if let Item::Component(id) = block {
            ensure(discriminant(&before[id].kind) == discriminant(&after[id].kind))?;
            if before[id].automaton().is_none() && !before[id].is_definition() {
                return ensure(old.name == new.name);
            }
        }
        if old.extent.file != self.text.file {
            self.imports.compare(before, after, pair);
            return Ok(());
        }
        self.rename(block);
        self.set_margin(old.extent.start as usize);
        block.try_into().ok().map_or(Ok(()), |id| self.attempt(|editor| editor.component_head(id)))
    }

    /// The former equations of a location that is otherwise as it was, and not empty. Most are, and need no pairing.
    pub(super) fn only_lost_equations(&self, block: Item) -> Option<&'a [Equation]> {
        let id = LocationId::try_from(block).ok().filter(|_| !self.names.any())?;
        let Location { header, initials, marked, invariants, equations, urgent, edges, state: _, rules: _ } =
            &self.before[id];
        let new = &self.after[id];
        let is_in_file = header.extent.file == self.text.file;
        let is_rest_same = || {
            (header, initials, marked) == (&new.header, &new.initials, &new.marked)
                && (invariants, *urgent, edges) == (&new.invariants, new.urgent, &new.edges)
        };
        (is_in_file && new.equations.is_empty() && !new.edges.is_empty() && is_rest_same()).then_some(equations)
    }

    pub(super) fn remove_equations(&mut self, equations: &[Equation]) -> Fit {
        let mut removed_until = 0;
        for start in equations.iter().map(|equation| equation.span.start as usize) {
            if start >= removed_until {
                let statement = self.text.next_statement_at(start, &mut self.latest_statement).ok_or(Unfit)?;
                removed_until = statement.end;
                self.remove(statement);
            }
        }
        Ok(())
    }

    fn open_or_close_location(&mut self, block: Item, closes: bool) -> Fit {
        if let Item::Location(_) = block {
            let end = block_head(self.text, self.before, block).ok_or(Unfit)?.end;
            self.replace_by(end - 1..end, if closes { ";" } else { ":" });
        }
        Ok(())
    }

    fn component_head(&mut self, id: ComponentId) -> Fit {
        let (old, new) = (&self.before[id], &self.after[id]);
        if let Some((old_automaton, automaton)) = old.automaton().zip(new.automaton()) {
            let keywords = self.after_annotations(old.header.extent.start as usize, &old.header.annotations);
            self.supervisory(keywords, old_automaton.supervisory, automaton.supervisory)?;
        }
        ensure(old.parameters == new.parameters)?;
        let parameters = old.parameters.as_deref().unwrap_or_default();
        self.declaration_lists(self.text.skip_forward(old.header.span.end as usize) + 1, parameters)
    }

    pub(super) fn function(&mut self, id: FunctionId) {
        let entry = Entry::Item(id.into());
        if !self.needs_edits(Pair { old: entry, new: Some(entry) }) {
            return;
        }
        let extent = self.before[id].header.extent.range();
        self.set_margin(extent.start);
        let outer = std::mem::replace(&mut self.printer.scope, id.into());
        let patched = self.attempt(|editor| editor.patch_function(id));
        self.printer.scope = outer;
        if patched.is_err() {
            self.reprint(extent, [entry].into_iter());
        }
    }

    fn patch_function(&mut self, id: FunctionId) -> Fit {
        let (old, new, text) = (&self.before[id], &self.after[id], self.text);
        ensure(old.parameters == new.parameters && old.locals == new.locals)?;
        self.annotations(&old.header.annotations, &new.header.annotations)?;
        self.rename(id.into());
        let name = old.header.span.range();
        let keyword = self.after_annotations(old.header.extent.start as usize, &old.header.annotations);
        self.types(text.skip_forward(keyword + "func".len())..text.skip_back(name.start), &old.results, &new.results);
        let items = |variables: &[ir::VariableId]| variables.iter().map(|&it| it.into()).collect::<Vec<Item>>();
        self.declaration_lists(text.skip_forward(name.end) + 1, &items(&old.parameters))?;
        let body = text.find(name.end..old.header.extent.end as usize, &[":"]).ok_or(Unfit)?.end;
        self.declaration_lists(body, &items(&old.locals))?;
        self.exprs_in(&old.body, &new.body)
    }
}
