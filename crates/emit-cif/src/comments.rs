//! What a whole model gains when it is printed for people: comments, blank lines and wrapped edges.

use std::ops::Range;

use ir::{ComponentId, ComponentKind, ExprId, ExprKind, Item, Language, Model, Stmt, StmtKind, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};
use source::{FileId, Sources, Span};

use crate::entry::Entry;
use crate::printer::Printer;
use crate::text::Text;

const LINE_WIDTH: usize = 120;

#[derive(Clone)]
pub struct Comments<'a> {
    sources: &'a Sources,
    /// A comment goes once into each scope: all instances of a definition get it, but not all that is made from one line.
    printed: FxHashSet<(Item, FileId, usize)>,
    /// The definition of each instance, by the extent that it passes on to the component which takes its place.
    definitions: FxHashMap<Span, ComponentId>,
}

impl<'a> Comments<'a> {
    pub fn new(model: &Model, sources: &'a Sources) -> Comments<'a> {
        let components = model.components.values().take_while(|_| !model.text.comments.is_empty());
        let definitions = components.filter_map(|component| match component.kind {
            ComponentKind::Instance { definition, .. } => Some((component.header.extent, definition)),
            _ => None,
        });
        Comments { sources, printed: FxHashSet::default(), definitions: definitions.collect() }
    }
}

/// A stretch of a file that may hold comments.
type Place<'a> = (Text<'a>, Range<usize>);

/// The text whose comments go above something, and that whose comments go behind it.
struct Surroundings<'a> {
    text: Text<'a>,
    above: Range<usize>,
    behind: Range<usize>,
}

impl<'a> Surroundings<'a> {
    /// Around `head`, which is printed first, and behind `end`.
    fn new(text: Text<'a>, head: Range<usize>, end: usize) -> Surroundings<'a> {
        Surroundings { text, above: text.leading_comments_start(head.start)..head.end, behind: trailing(text, end) }
    }

    /// Around `own`, which may share its statement with others in a list.
    fn of_part(text: Text<'a>, own: Range<usize>, statement: Range<usize>) -> Surroundings<'a> {
        let start = if text.previous_byte(own.start) == Some(b',') { own.start } else { statement.start };
        let end = if text.next_byte(own.end) == Some(b',') { text.skip_forward(own.end) + 1 } else { statement.end };
        Surroundings::new(text, start..end, end)
    }
}

fn trailing(text: Text, at: usize) -> Range<usize> {
    at..text.trailing_comments_end(at).unwrap_or(at)
}

impl<'a> Printer<'a> {
    fn text_of(&self, span: Span) -> Option<Text<'a>> {
        let sources = self.comments.as_ref()?.sources;
        let has_comments = self.model.language == Language::Cif && !self.model.text.comments.is_empty();
        Text::new(&self.model.text, sources, span.file).filter(|_| has_comments)
    }

    pub fn entry_on_new_line(&mut self, entry: Entry<'a>) {
        if self.comments.is_none() {
            self.new_line();
            return self.entry(entry);
        }
        self.described_comments(entry);
        if let Entry::Item(item) = entry {
            self.merged_opening_comments(item);
            self.definition_comments(item);
            self.equation_comments(item);
        }
        self.surrounded(self.surroundings(entry), |printer| printer.entry(entry));
    }

    pub fn statement_comments(&mut self, statement: &Stmt, print: impl FnOnce(&mut Self)) {
        let surroundings = self.text_of(statement.span).map(|text| {
            let Range { start, end } = statement.span.range();
            let is_block =
                matches!(statement.kind, StmtKind::If { .. } | StmtKind::While { .. } | StmtKind::Repeat { .. });
            let head_end =
                text.find(start..text.text.len(), &[if is_block { ":" } else { ";" }]).map_or(end, |it| it.end);
            let end = end.max(head_end);
            Surroundings::new(text, start..if is_block { trailing(text, head_end).end } else { end }, end)
        });
        self.surrounded(surroundings, print);
    }

    fn surrounded(&mut self, surroundings: Option<Surroundings<'a>>, print: impl FnOnce(&mut Self)) {
        surroundings.iter().for_each(|it| self.comments_above(it.text, it.above.clone()));
        self.new_line();
        print(self);
        surroundings.iter().for_each(|it| self.comments_behind(it.text, it.behind.clone()));
    }

    fn surroundings(&self, entry: Entry<'a>) -> Option<Surroundings<'a>> {
        let span = entry.span(self.model);
        let text = self.text_of(span)?;
        let Range { start, end } = span.range();
        if let (Entry::Item(block), true) = (entry, entry.is_block(self.model)) {
            let head = block_head(text, self.model, block)?;
            let is_location = matches!(block, Item::Location(_)) && text.byte(head.end - 1) == Some(b':');
            return Some(Surroundings::new(text, head.clone(), if is_location { head.end } else { end }));
        }
        let statement = text.statement_at(start)?;
        let own = text.with_parentheses(start..end.min(statement.end));
        // An edge is a statement by itself. One that has the span of something else was made from that.
        let is_made = matches!(entry, Entry::Edge(_)) && span.range() != statement;
        (!is_made).then(|| Surroundings::of_part(text, own, statement))
    }

    /// The definition that `block` is a copy of, with its text and its head.
    fn definition_of_copy(&self, block: Item) -> Option<(Item, Text<'a>, Range<usize>)> {
        let model = self.model;
        let definition = *self.comments.as_ref()?.definitions.get(&model.header(block).extent)?;
        let text = self.text_of(model[definition].header.extent).filter(|_| Entry::Item(block).is_block(model))?;
        Some((definition.into(), text, block_head(text, model, definition.into())?))
    }

    /// Those above and within the head of a definition go above its first copy in a scope.
    fn definition_comments(&mut self, block: Item) {
        let Some((_, text, head)) = self.definition_of_copy(block) else { return };
        self.comments_above(text, text.adjoining_comments_start(head.start)..head.end);
    }

    /// Those of the equations whose values a declaration has taken over go above it.
    fn equation_comments(&mut self, item: Item) {
        let (model, Item::Variable(id)) = (self.model, item) else { return };
        let (VariableKind::Algebraic(Some(value)) | VariableKind::Continuous { derivative: Some(value), .. }) =
            model[id].kind
        else {
            return;
        };
        let cases = match &model[value].kind {
            ExprKind::If { branches, otherwise } => branches.iter().map(|it| it.then).chain([*otherwise]).collect(),
            _ => Vec::new(),
        };
        for value in std::iter::once(value).chain(cases) {
            if let Some(Surroundings { text, above, behind }) = self.equation_with(value) {
                self.comments_above(text, above.start..behind.end);
            }
        }
    }

    /// Around the equation in the source that has `value` as its right side.
    fn equation_with(&self, value: ExprId) -> Option<Surroundings<'a>> {
        let span = self.model[value].span;
        let text = self.text_of(span)?;
        let (statement, value) = (text.statement_at(span.start as usize)?, text.with_parentheses(span.range()));
        let keyword = text.tokens(statement.clone()).next()?;
        if &text.text[keyword] != "equation" || text.previous_byte(value.start) != Some(b'=') {
            return None;
        }
        let mut name_end = text.skip_back(text.skip_back(value.start) - 1);
        if text.byte(name_end - 1) == Some(b'\'') {
            name_end = text.skip_back(name_end - 1);
        }
        Some(Surroundings::of_part(text, text.word_start(name_end)..value.end, statement))
    }

    /// The comments that open the file and belong to no declaration, such as a licence.
    pub fn file_comments(&mut self) {
        let root = self.model.root.into();
        if let Some((text, range)) = self.before_declarations(root) {
            self.comments_above(text, range);
        }
        self.merged_comments(root, Self::before_declarations);
        if !self.out.is_empty() {
            self.put("\n");
        }
    }

    fn before_declarations(&self, root: Item) -> Option<Place<'a>> {
        let text = self.text_of(self.model.header(root).span)?;
        let first_token = text.skip_forward(0);
        let first = text.tokens(first_token..text.text.len()).next().map_or("", |token| &text.text[token]);
        let belongs_to_first = !matches!(first, "import" | "namespace" | "");
        Some((text, 0..if belongs_to_first { text.adjoining_comments_start(first_token) } else { first_token }))
    }

    /// Puts at `top` the comments that open any file, and that no declaration has taken along.
    pub fn left_opening_comments(&mut self, top: usize) {
        let Some(comments) = &self.comments else { return };
        let printed: FxHashSet<_> = comments.printed.iter().map(|&(_, file, start)| (file, start)).collect();
        let (model, body) = (self.model, self.out.len());
        for of_file in model.text.comments.chunk_by(|one, other| one.file == other.file) {
            let Some(text) = self.text_of(of_file[0]) else { continue };
            let opening = text.comments_in(0..text.skip_forward(0));
            opening.filter(|it| !printed.contains(&(text.file, it.start))).for_each(|it| self.comments_above(text, it));
        }
        if top < body && body < self.out.len() {
            let left = self.out.split_off(body);
            self.out.insert_str(top, &if top == 0 { format!("{}\n\n", &left[1..]) } else { left + "\n" });
        }
    }

    /// The comments behind the `:` that opens a block.
    pub fn head_comments(&mut self, block: Item) {
        let Some(text) = self.text_of(self.model.header(block).extent) else { return };
        let end_of_head = self.out.len();
        if let Some(head) = block_head(text, self.model, block) {
            let outer = self.model.header(block).owner.unwrap_or(block);
            self.within(outer, |printer| printer.comments_behind(text, trailing(text, head.end)));
        }
        let Some((_, text, head)) = self.definition_of_copy(block) else { return };
        if self.out.len() == end_of_head {
            self.comments_behind(text, trailing(text, head.end));
        } else {
            self.indented(|printer| printer.comments_above(text, trailing(text, head.end)));
        }
    }

    /// The comments between the last entry of a block and its `end`.
    pub fn closing_comments(&mut self, block: Item) {
        if let Some((text, range)) = self.before_end(block) {
            self.comments_above(text, range);
        }
        self.merged_comments(block, Self::before_end);
        self.merged_comments(block, |printer, block| {
            let extent = printer.model.header(block).extent;
            let text = printer.text_of(extent)?;
            Some((text, trailing(text, extent.end as usize)))
        });
    }

    fn before_end(&self, block: Item) -> Option<Place<'a>> {
        let written = self.definition_of_copy(block).map_or(block, |(definition, ..)| definition);
        let header = self.model.header(written);
        let text = self.text_of(header.extent)?;
        let end = match header.owner {
            None => text.text.len(),
            Some(_) => text.text[..header.extent.end as usize].strip_suffix("end")?.len(),
        };
        Some((text, text.leading_comments_start(end)..end))
    }

    /// The comments around the head of each item that was merged into `item` go above it.
    fn merged_opening_comments(&mut self, item: Item) {
        self.merged_comments(item, |printer, item| {
            let (_, text, head) = printer.definition_of_copy(item)?;
            Some((text, text.adjoining_comments_start(head.start)..trailing(text, head.end).end))
        });
        self.merged_comments(item, |printer, item| {
            printer.surroundings(Entry::Item(item)).map(|it| (it.text, it.above))
        });
        self.merged_comments(item, |printer, item| {
            let Surroundings { text, above, .. } = printer.surroundings(Entry::Item(item))?;
            Some((text, trailing(text, above.end)))
        });
    }

    /// Prints the comments at one `place` of each item that was merged into `item`, unless another has the same there.
    fn merged_comments(&mut self, item: Item, place: impl Fn(&Self, Item) -> Option<Place<'a>>) {
        let Some(merged) = self.model.text.merged.get(&item) else { return };
        let wording = |(text, range): Place<'a>| Vec::from_iter(text.comments_in(range).map(|it| &text.text[it]));
        let mut seen = FxHashSet::from_iter(place(self, item).map(wording));
        for &other in merged {
            let Some((text, range)) = place(self, other) else { continue };
            if seen.insert(wording((text, range.clone()))) {
                self.comments_above(text, range);
            } else {
                self.unprinted(text, range);
            }
        }
    }

    fn unprinted(&mut self, text: Text<'a>, range: Range<usize>) -> Vec<Range<usize>> {
        let Some(comments) = &mut self.comments else { return Vec::new() };
        text.comments_in(range).filter(|it| comments.printed.insert((self.scope, text.file, it.start))).collect()
    }

    fn comments_above(&mut self, text: Text<'a>, range: Range<usize>) {
        for comment in self.unprinted(text, range) {
            self.new_line();
            self.comment(text, comment);
        }
    }

    fn comments_behind(&mut self, text: Text<'a>, range: Range<usize>) {
        for comment in self.unprinted(text, range) {
            self.put(" ");
            self.comment(text, comment);
        }
    }

    /// The further lines of a block comment move with its first.
    fn comment(&mut self, text: Text<'a>, comment: Range<usize>) {
        let old_margin = text.margin(comment.start).unwrap_or("");
        for (position, line) in lines(&text.text[comment]).enumerate() {
            match position {
                0 => {}
                _ if line.is_empty() => self.put("\n"),
                _ => self.new_line(),
            }
            self.put(line.strip_prefix(old_margin).unwrap_or(line));
        }
    }

    /// The description that a model from another language has for an item.
    fn described_comments(&mut self, entry: Entry<'a>) {
        let model = self.model;
        let description = match entry {
            _ if model.language == Language::Cif => None,
            Entry::Item(item) => model.header(item).comment,
            Entry::Edge(edge) => edge.transition.comment,
            _ => None,
        };
        for line in description.iter().flat_map(|&description| lines(model[description].trim())) {
            // CIF files are ASCII.
            let line = deunicode::deunicode(line).replace(|character: char| character.is_control(), " ");
            self.new_line();
            self.put(format!("// {line}").trim_end());
        }
    }

    /// A blank line sets off each block.
    pub fn space_between(&mut self, previous: Option<Entry<'a>>, next: Entry<'a>) {
        let is_block = |entry: Entry| entry.is_block(self.model);
        if self.comments.is_some() && previous.is_some_and(|previous| is_block(previous) || is_block(next)) {
            self.put("\n");
        }
    }

    /// Breaks a long edge, whose text after the keyword starts at `start`, before each of its `clauses`.
    pub fn wrap_edge(&mut self, start: usize, clauses: [usize; 3]) {
        const HANG: &str = "    ";
        let mut end = self.out.len();
        if self.comments.is_none() || self.margin.len() + HANG.len() + end - start < LINE_WIDTH {
            return;
        }
        let margin = format!("\n{}{HANG}", self.margin);
        for clause in clauses.into_iter().rev() {
            if start < clause && clause < end {
                self.out.insert_str(clause, &margin);
            }
            end = clause;
        }
    }
}

pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'))
}

/// The text of a block from its first annotation through the `:` or `;` that follows its name and parameters.
pub fn block_head(text: Text, model: &Model, block: Item) -> Option<Range<usize>> {
    let header = model.header(block);
    if let Some(statement) = text.statement_at(header.extent.start as usize) {
        return Some(statement);
    }
    let annotated = header.annotations.iter().map(|annotation| annotation.span);
    let start = annotated.filter(|&span| header.extent.contains(span)).fold(header.extent, Span::to).start as usize;
    let name = if header.extent.contains(header.span) { header.span.start as usize } else { start };
    Some(start..text.find(name..header.extent.end as usize, &[":", ";"])?.end)
}
