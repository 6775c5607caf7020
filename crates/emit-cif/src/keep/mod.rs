//! The `keep` style: the source text, with just the edits that turn one model into another.
//!
//! Nothing here knows a pass. The entries of each scope are paired by their ids and spans; a statement whose entries
//! differ is patched clause by clause, or printed anew if that does not fit; what is new goes next to its kin.

mod blank_lines;
mod blocks;
mod declarations;
mod edits;
mod former_equations;
mod imports;
mod insertions;
mod name_changes;
mod pairs;
mod remarks;
mod reuse;
mod statements;
mod trailers;
mod value_layout;
mod values;

use std::ops::Range;

use ir::{Item, Model};
use source::{FileId, Sources, Span};

use self::edits::Edit;
use self::former_equations::FormerEquations;
use self::imports::Imports;
pub use self::imports::LeftImport;
use self::name_changes::NameChanges;
use self::pairs::{Pair, Pairing};
pub use self::reuse::Reuse;
use self::trailers::Trailer;
use self::value_layout::LineWidth;
use crate::entry::Entry;
use crate::printer::Printer;
use crate::text::Text;

pub struct Kept {
    pub text: String,
    /// The imported files that the passes would change too.
    pub left_imports: Vec<LeftImport>,
    /// The equations that stay because their variable is declared in another file.
    pub left_equations: Vec<Span>,
}

/// The text of `file` with the edits that turn `before` into `after`.
///
/// `None` if no edits of that file can. Imported files are not edited; the result says which would have to be.
pub fn keep(before: &Model, after: &Model, sources: &Sources, file: FileId) -> Option<Kept> {
    keep_with(Shortcuts::Taken, before, after, sources, file)
}

/// Whether `keep` passes over what it can tell at a glance to be unchanged. That saves time, and must change no result:
/// the tests compare the two ways.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shortcuts {
    Taken,
    Avoided,
}

pub fn keep_with(shortcuts: Shortcuts, before: &Model, after: &Model, sources: &Sources, file: FileId) -> Option<Kept> {
    let mut left_equations = Vec::new();
    let after = imports::with_equations_across_files(before, after, file, &mut left_equations).ok()?;
    let text = Text::new(&before.text, sources, file)?;
    let names = NameChanges::between(before, &after, shortcuts);
    let line_width = LineWidth::default();
    let mut editor = Editor::new(
        before,
        &after,
        text,
        &names,
        &line_width,
        [text.indent_unit(), sources[file].line_end()],
        shortcuts,
    );
    editor.block(before.root.into()).ok()?;
    let left_imports = editor.left_imports(sources).ok()?;
    Some(Kept { text: editor.finish().ok()?, left_imports, left_equations })
}

/// The change cannot be made by the edits that were tried.
struct Unfit;

type Fit = Result<(), Unfit>;

fn ensure(condition: bool) -> Fit {
    if condition { Ok(()) } else { Err(Unfit) }
}

struct Editor<'a> {
    before: &'a Model,
    after: &'a Model,
    text: Text<'a>,
    /// Prints from `after`. Its output holds the new text of all edits, one after the other.
    printer: Printer<'a>,
    names: &'a NameChanges<'a>,
    imports: Imports<'a>,
    equations: FormerEquations<'a>,
    line_width: &'a LineWidth,
    shortcuts: Shortcuts,
    edits: Vec<Edit>,
    /// They become edits once all statements of their scope are known.
    trailers: Vec<Trailer>,
    /// The start of the latest line on which several statements stay, and by how much it has grown.
    grown_line: (usize, usize),
    /// Where such a line was last broken.
    latest_break: usize,
    /// For [`Text::next_statement_at`].
    latest_statement: usize,
}

impl<'a> Editor<'a> {
    fn new(
        before: &'a Model,
        after: &'a Model,
        text: Text<'a>,
        names: &'a NameChanges<'a>,
        line_width: &'a LineWidth,
        [indent, line_end]: [&'a str; 2],
        shortcuts: Shortcuts,
    ) -> Editor<'a> {
        let reuse = Some(Reuse::new(before, text, names));
        // The output is not empty, since what is printed here continues a line.
        let printer = Printer { out: " ".to_owned(), indent, line_end, reuse, ..Printer::new(after) };
        let (imports, equations, edits, trailers, grown_line, latest_break, latest_statement) = Default::default();
        Editor {
            before,
            after,
            text,
            printer,
            names,
            imports,
            equations,
            line_width,
            shortcuts,
            edits,
            trailers,
            grown_line,
            latest_break,
            latest_statement,
        }
    }

    /// Edits a component or location that both models have.
    fn block(&mut self, block: Item) -> Fit {
        if self.shortcuts == Shortcuts::Taken
            && let Some(equations) = self.only_lost_equations(block)
        {
            return self.remove_equations(equations);
        }
        let outer = std::mem::replace(&mut self.printer.scope, block);
        let pairing = Pairing::of(self.before, self.after, block)?;
        self.head(block, &pairing)?;
        self.insertions(block, &pairing)?;
        let mut inner = Vec::new();
        let mut parts = Vec::with_capacity(pairing.pairs.len());
        for &pair in &pairing.pairs {
            let span = pair.old.span(self.before);
            match (pair.old, pair.new) {
                (Entry::Urgent, new) => ensure(new.is_some())?,
                (Entry::Item(item @ (Item::Component(_) | Item::Location(_))), Some(_))
                    if pair.old.is_block(self.before) =>
                {
                    inner.push(item);
                }
                _ if span.file != self.text.file => self.imports.compare(self.before, self.after, pair),
                (_, None) if pair.old.is_block(self.before) => self.remove_block(pair.old)?,
                (Entry::Item(Item::Function(id)), Some(_)) => self.function(id),
                _ => parts.push((span.start as usize, pair)),
            }
        }
        self.statements(parts)?;
        self.blocks(&inner)?;
        self.printer.scope = outer;
        Ok(())
    }

    fn blocks(&mut self, blocks: &[Item]) -> Fit {
        // A location has no `end`, so the edits of its neighbours can meet.
        let are_apart = self.shortcuts == Shortcuts::Taken && matches!(blocks.last(), Some(Item::Component(_)));
        let Some(shares) = ir::shares(blocks).filter(|_| are_apart) else {
            return blocks.iter().try_for_each(|&block| self.block(block));
        };
        let before = self.before;
        let length_of = |blocks: &[Item]| blocks.iter().map(|&it| before.header(it).extent.range().len()).sum();
        let layout = [self.printer.indent, self.printer.line_end];
        let mut others: Vec<_> = (1..shares.len())
            .map(|_| Editor::new(before, self.after, self.text, self.names, self.line_width, layout, self.shortcuts))
            .collect();
        others.iter_mut().zip(shares.clone().skip(1)).for_each(|(other, share)| other.reserve_for(length_of(share)));
        self.reserve_for(length_of(blocks));
        let jobs = std::iter::once(&mut *self).chain(&mut others).zip(shares).collect();
        let edit = |(editor, share): (&mut Editor, &[Item])| share.iter().try_for_each(|&block| editor.block(block));
        ir::in_parallel(jobs, &edit).into_iter().collect::<Fit>()?;
        others.into_iter().for_each(|other| self.take_over(other));
        Ok(())
    }

    /// Groups the entries of one scope by the statement that they share.
    fn statements(&mut self, mut parts: Vec<(usize, Pair<'a>)>) -> Fit {
        parts.sort_by_key(|&(start, _)| start);
        let pairs: Vec<Pair> = parts.iter().map(|&(_, pair)| pair).collect();
        let mut first = 0;
        while let Some(&(start, pair)) = parts.get(first) {
            let stands_alone = parts.get(first + 1).is_none() || matches!(pair.old, Entry::Edge(_));
            if stands_alone && !self.needs_edits(pair) {
                first += 1;
                continue;
            }
            let statement = self.text.next_statement_at(start, &mut self.latest_statement).ok_or(Unfit)?;
            let count = parts[first..].iter().take_while(|&&(start, _)| start < statement.end).count();
            self.statement(statement, &pairs[first..first + count]);
            first += count;
        }
        self.align_trailers();
        Ok(())
    }

    fn needs_edits(&self, pair: Pair) -> bool {
        self.names.any() || !pair.is_unchanged(self.before, self.after)
    }

    fn statement(&mut self, statement: Range<usize>, parts: &[Pair<'a>]) {
        if parts.iter().all(|part| part.new.is_none()) {
            parts.iter().for_each(|part| self.imports.note_removal(part.old));
            self.remove(statement);
        } else if parts.iter().any(|&part| self.needs_edits(part)) {
            self.set_margin(statement.start);
            if self.attempt(|editor| editor.patch_statement(statement.clone(), parts)).is_err() {
                self.reprint(statement, parts.iter().filter_map(|part| part.new));
            }
        }
    }

    fn reprint(&mut self, range: Range<usize>, entries: impl Iterator<Item = Entry<'a>>) {
        self.replace(range, |printer| {
            for (position, entry) in entries.enumerate() {
                if position > 0 {
                    printer.new_line();
                }
                printer.entry(entry);
            }
        });
    }

    /// The text of an entry with all that shares its statement, if that is in the edited file.
    fn place_of(&self, entry: Entry) -> Option<Range<usize>> {
        let span = Some(entry.span(self.before)).filter(|span| span.file == self.text.file)?;
        match entry {
            Entry::Item(Item::Function(_)) => Some(span.range()),
            _ if entry.is_block(self.before) => Some(span.range()),
            _ => self.text.statement_at(span.start as usize),
        }
    }

    fn set_margin(&mut self, at: usize) {
        self.printer.margin.clear();
        self.printer.margin.push_str(self.text.margin(at).unwrap_or_default());
    }
}
