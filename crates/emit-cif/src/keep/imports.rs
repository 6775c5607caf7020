//! Only one file is edited. This finds out which other files of the model would have to change with it.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::mem::discriminant;

use ir::{ComponentId, ExprId, IoKind, Item, Model, Use, Uses, VariableKind};
use rustc_hash::FxHashSet;
use source::{FileId, Sources, Span};

use super::name_changes::is_old;
use super::pairs::Pair;
use super::{Editor, Unfit, ensure};
use crate::entry::{Entry, entries};
use crate::text::Text;

/// Another file of the model that the passes would change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LeftImport {
    pub file: FileId,
    /// They would take equations out of it.
    pub holds_equations: bool,
    /// The edited text fits it only if it is edited too.
    pub must_follow: bool,
    /// It has a word that the edits give another meaning, which may or may not be a use of that name.
    pub has_changed_word: bool,
}

#[derive(Default)]
pub struct Imports<'a> {
    files: BTreeMap<FileId, OtherFile>,
    added: Vec<Entry<'a>>,
    /// For print and for SVG declarations: the edited file loses a file declaration.
    loses_file: [bool; 2],
}

#[derive(Default)]
struct OtherFile {
    changes: bool,
    holds_equations: bool,
    /// For print and for SVG declarations: one of them names no file.
    relies_on_file: [bool; 2],
}

/// The names that the edits give another meaning. Words stand for uses, since the IR does not record the constants in a
/// range.
#[derive(Default)]
struct ChangedNames<'a> {
    words: FxHashSet<&'a str>,
    /// A file with both words may stay valid and yet mean another item: it can open the group in which the name hides
    /// an outer one, or the name goes and comes back.
    rebinding: Vec<[&'a str; 2]>,
}

impl<'a> Imports<'a> {
    pub fn note_change(&mut self, file: FileId, changes: bool) {
        self.files.entry(file).or_default().changes |= changes;
    }

    /// For an entry of an imported file.
    pub fn compare(&mut self, before: &Model, after: &Model, pair: Pair) {
        let file = self.files.entry(pair.old.span(before).file).or_default();
        file.changes |= !pair.is_unchanged(before, after);
        match pair.old {
            Entry::Equation(_) => file.holds_equations |= pair.new.is_none(),
            Entry::Io(it) => file.relies_on_file[usize::from(it.kind.is_svg())] |= it.file.is_none(),
            _ => {}
        }
    }

    pub fn note_addition(&mut self, file: FileId, entry: Entry<'a>) {
        self.note_change(file, true);
        self.added.push(entry);
    }

    pub fn take_over(&mut self, Imports { files, mut added, loses_file }: Imports<'a>) {
        for (file, OtherFile { changes, holds_equations, relies_on_file }) in files {
            let known = self.files.entry(file).or_default();
            known.changes |= changes;
            known.holds_equations |= holds_equations;
            (0..2).for_each(|kind| known.relies_on_file[kind] |= relies_on_file[kind]);
        }
        self.added.append(&mut added);
        (0..2).for_each(|kind| self.loses_file[kind] |= loses_file[kind]);
    }

    /// For an entry of the edited file.
    pub fn note_removal(&mut self, entry: Entry) {
        if let Entry::Io(it) = entry {
            self.loses_file[usize::from(it.kind.is_svg())] |= matches!(it.kind, IoKind::SvgFile | IoKind::PrintFile);
        }
    }
}

impl<'a> Editor<'a> {
    /// The file in which an added entry would stand. Only a group can have text in several.
    pub(super) fn file_of(&self, scope: Item, entry: Entry) -> FileId {
        let is_group = |id: ComponentId| self.after[id].automaton().is_none() && !self.after[id].is_definition();
        let is_shared =
            std::iter::once(scope).chain(self.after.owners(scope)).all(|it| it.try_into().is_ok_and(is_group));
        let span = if is_shared { entry.span(self.after) } else { self.after.header(scope).extent };
        // A predicate may have been replaced by one from another file, so it counts as edited if any in its group was.
        let had_edited_predicate = |id: ComponentId| {
            let old = &self.before[id];
            old.initials.iter().chain(&old.marked).any(|&it| self.before[it].span.file == self.text.file)
        };
        let is_predicate = matches!(entry, Entry::Initial(_) | Entry::Marked(_)) && is_old(self.before, scope);
        if is_predicate && scope.try_into().is_ok_and(had_edited_predicate) {
            self.text.file
        } else if span.is_none() {
            self.before[self.before.root].header.span.file
        } else {
            span.file
        }
    }

    pub(super) fn belongs_to_import(&self, scope: Item, entry: Entry) -> bool {
        self.file_of(scope, entry) != self.text.file
    }

    /// The file of an item, unless that is the edited one.
    fn import_of(&self, item: Item) -> Option<FileId> {
        Some(self.file_of(self.after.header(item).owner?, Entry::Item(item))).filter(|&file| file != self.text.file)
    }

    /// The model has only the first `svgfile` or `printfile` of those that several files give a group. If it has lost all
    /// of a kind, the others go too.
    pub(super) fn remove_merged_file_declarations(&mut self) {
        let text = self.text;
        for (kind, keyword) in [(IoKind::SvgFile, "svgfile"), (IoKind::PrintFile, "printfile")] {
            let spans_in = |model: &Model| -> Vec<Span> {
                let declarations = model.all::<ComponentId>().into_iter().flat_map(|id| &model[id].io);
                declarations.filter(|it| it.kind == kind).map(|it| it.span).collect()
            };
            let known = spans_in(self.before);
            if known.is_empty() || !spans_in(self.after).is_empty() {
                continue;
            }
            for statement in text.statements() {
                let is_of_kind = text.tokens(statement.clone()).next().is_some_and(|it| &text.text[it] == keyword);
                if is_of_kind && !known.iter().any(|it| it.file == text.file && statement.contains(&it.range().start)) {
                    self.remove(statement);
                }
            }
        }
    }

    pub(super) fn left_imports(&self, sources: &Sources) -> Result<Vec<LeftImport>, Unfit> {
        let imports = &self.imports;
        if imports.files.is_empty() {
            return Ok(Vec::new());
        }
        ensure(!imports.added.iter().any(|&entry| self.takes_text_from_edited_file(entry)))?;
        let (changed, needed) = (self.changed_names(), self.imports_with_needed_changes());
        let mut left = Vec::new();
        for (&file, other) in &imports.files {
            let text = Text::new(&self.before.text, sources, file).ok_or(Unfit)?;
            let tokens = text.tokens(0..text.text.len()).map(|it| text.text[it].trim_start_matches('$'));
            let words: FxHashSet<&str> = tokens.take_while(|_| !changed.words.is_empty()).collect();
            let has_changed_word = !words.is_disjoint(&changed.words);
            let must_follow = needed.contains(&file)
                || (0..2).any(|kind| other.relies_on_file[kind] && imports.loses_file[kind])
                || (has_changed_word && changed.rebinding.iter().any(|it| it.iter().all(|word| words.contains(word))));
            if other.changes || must_follow || has_changed_word {
                left.push(LeftImport { file, holds_equations: other.holds_equations, must_follow, has_changed_word });
            }
        }
        ensure(needed.iter().all(|file| imports.files.contains_key(file)))?;
        Ok(left)
    }

    fn changed_names(&self) -> ChangedNames<'a> {
        let (before, after) = (self.before, self.after);
        let lost = self.names.lost.iter().filter(|&&item| before.header(item).extent.file == self.text.file);
        let is_in_group = |item: Item| after[after.component_of(item)].automaton().is_none();
        let gained = self.names.gained.iter().filter(|&&item| self.import_of(item).is_none() && is_in_group(item));
        let mut changed = ChangedNames::default();
        let mut outermost = FxHashSet::default();
        for (model, item) in lost.map(|&item| (before, item)).chain(gained.map(|&item| (after, item))) {
            let (name, scope) = (model.name(item), model.component_of(item));
            changed.words.insert(name);
            if model[scope].automaton().is_some() {
                continue;
            }
            if scope != model.root {
                changed.rebinding.push([name, model.name(scope)]);
            } else if !outermost.insert(name) {
                changed.rebinding.push([name; 2]);
            }
        }
        let retyped = after.items_in(after.root).into_iter().filter(|&item| is_retyped(before, after, item));
        changed.words.extend(retyped.filter(|&item| self.import_of(item).is_none()).map(|item| after.name(item)));
        changed
    }

    /// The files of the added and retyped items that the edited text uses.
    fn imports_with_needed_changes(&self) -> FxHashSet<FileId> {
        let (before, after) = (self.before, self.after);
        let gained: FxHashSet<Item> = self.names.gained.iter().copied().collect();
        let mut pending = Vec::new();
        for scope in after.items_in(after.root) {
            for entry in entries(after, scope) {
                if !self.belongs_to_import(scope, entry) {
                    each_direct_use(after, entry, &mut |used| pending.push(used));
                }
            }
        }
        let (mut seen, mut files) = (FxHashSet::default(), FxHashSet::default());
        while let Some(used) = pending.pop() {
            match used {
                _ if !seen.insert(used) => {}
                Use::Expr(expr) => after[expr].each_use(&mut |used| pending.push(used)),
                Use::Type(ty) => after[ty].each_use(&mut |used| pending.push(used)),
                Use::Item(item) => {
                    if gained.contains(&item) || is_retyped(before, after, item) {
                        files.extend(self.import_of(item));
                    }
                    if let Item::Type(_) = item {
                        after.uses(item).each_use(&mut |used| pending.push(used));
                    }
                }
            }
        }
        files
    }

    fn takes_text_from_edited_file(&self, entry: Entry) -> bool {
        let after = self.after;
        let mut roots: Vec<ExprId> = Vec::new();
        match entry {
            Entry::Item(item) => {
                after.items_in(item).into_iter().for_each(|it| after.uses(it).each_expr(&mut |it| roots.push(it)))
            }
            _ => entry.uses(after).each_expr(&mut |root| roots.push(root)),
        }
        roots.into_iter().flat_map(|root| after.subexprs(root)).any(|expr| after[expr].span.file == self.text.file)
    }
}

/// What the text of an entry refers to, without that of the entries inside it.
fn each_direct_use(model: &Model, entry: Entry, visit: &mut dyn FnMut(Use)) {
    match entry {
        Entry::Item(item @ (Item::Component(_) | Item::Location(_))) if entry.is_block(model) => {
            model.header(item).each_use(visit);
            let parameters = ComponentId::try_from(item).ok().and_then(|id| model[id].parameters.as_ref());
            parameters.into_iter().flatten().for_each(|&parameter| model.uses(parameter).each_use(visit));
        }
        Entry::Item(item) => model.items_in(item).into_iter().for_each(|member| model.uses(member).each_use(visit)),
        _ => entry.uses(model).each_use(visit),
    }
}

/// Whether what uses the item has to change with it.
fn is_retyped(before: &Model, after: &Model, item: Item) -> bool {
    is_old(before, item)
        && match item {
            Item::Variable(id) => {
                before[id].ty != after[id].ty || discriminant(&before[id].kind) != discriminant(&after[id].kind)
            }
            Item::Event(id) => (before[id].ty, before[id].controllable) != (after[id].ty, after[id].controllable),
            Item::Type(id) => before[id].kind != after[id].kind,
            Item::Function(id) => {
                let mut parameters = before[id].parameters.iter();
                before[id].results != after[id].results || parameters.any(|&it| before[it].ty != after[it].ty)
            }
            _ => false,
        }
}

/// `after`, in which an equation stays one if only it or only its variable is in the edited file. Lists those in `stayed`.
pub fn with_equations_across_files<'m>(
    before: &Model,
    after: &'m Model,
    file: FileId,
    stayed: &mut Vec<Span>,
) -> Result<Cow<'m, Model>, Unfit> {
    let mut result = Cow::Borrowed(after);
    for (id, component) in before.components.iter() {
        let is_across = |it: &&ir::Equation| (it.span.file == file) != (before[it.variable].header.span.file == file);
        let mut across = component.equations.iter().filter(is_across).peekable();
        if across.peek().is_none() {
            continue;
        }
        let still_defined: FxHashSet<_> = after[id].equations.iter().map(|it| it.variable).collect();
        let declared: FxHashSet<Item> = after[id].declarations.iter().copied().collect();
        for equation in across.filter(|it| !still_defined.contains(&it.variable)) {
            let variable = equation.variable;
            ensure(declared.contains(&variable.into()))?;
            let model = result.to_mut();
            let (VariableKind::Algebraic(slot) | VariableKind::Continuous { derivative: slot, .. }) =
                &mut model[variable].kind
            else {
                return Err(Unfit);
            };
            let value = slot.take().ok_or(Unfit)?;
            stayed.push(equation.span);
            model[id].equations.push(ir::Equation { value, ..equation.clone() });
        }
    }
    Ok(result)
}
