//! Printing an expression with as much of the modeller's own text as still fits.

use std::ops::Range;

use ir::{ExprId, ExprKind, Model, Type, Uses};
use rustc_hash::FxHashMap;
use source::Span;

use super::name_changes::NameChanges;
use crate::expr::{empty_container, field_name, location_key, operand_strength, strength};
use crate::printer::Printer;
use crate::text::{Text, push_apart, separate, width};

pub struct Reuse<'a> {
    before: &'a Model,
    pub(super) text: Text<'a>,
    names: &'a NameChanges<'a>,
    /// The old expressions with operands, to find the text of a rewritten one. Made when first needed.
    by_span: Option<FxHashMap<Span, ExprId>>,
    /// Where the present edit starts: in the output, and as a column of its line.
    start: (usize, usize),
    /// The starts of the comments that are in the output.
    pub(super) kept_comments: Vec<usize>,
}

/// How the place of a text has changed.
#[derive(Clone, Copy, Default)]
struct Move {
    /// How many columns to the right.
    shift: isize,
    /// The new place may not expect the type that made `1` a real, or gave `[]` its elements.
    loses_context: bool,
}

impl<'a> Reuse<'a> {
    pub(super) fn new(before: &'a Model, text: Text<'a>, names: &'a NameChanges<'a>) -> Reuse<'a> {
        Reuse { before, text, names, by_span: None, start: (0, 0), kept_comments: Vec::new() }
    }

    pub(super) fn begin(&mut self, position: usize, column: usize) {
        self.start = (position, column);
    }

    /// Whether the types in `range` are written with names that have changed.
    pub(super) fn has_stale_words(&self, range: Range<usize>) -> bool {
        let is_stale =
            |token: Range<usize>| self.names.words_in_types.contains(self.text.text[token].trim_start_matches('$'));
        self.names.any() && self.text.tokens(range).any(is_stale)
    }

    fn is_old(&self, expr: ExprId) -> bool {
        (expr.into_raw().into_u32() as usize) < self.before.expr_count()
    }

    /// The expression in the edited file that `expr` is, or is a rewritten copy of.
    fn origin(&mut self, after: &Model, expr: ExprId) -> Option<ExprId> {
        if after[expr].span.file != self.text.file {
            return None;
        }
        if self.is_old(expr) {
            return Some(expr);
        }
        if operands(&after[expr].kind).is_empty() {
            return None;
        }
        let before = self.before;
        let by_span = self.by_span.get_or_insert_with(|| {
            let mut all = FxHashMap::default();
            for item in before.items_in(before.root) {
                before
                    .uses(item)
                    .each_expr(&mut |root| all.extend(before.subexprs(root).map(|it| (before[it].span, it))));
            }
            all
        });
        by_span.get(&after[expr].span).copied()
    }
}

impl<'a> Printer<'a> {
    pub(super) fn source(&mut self) -> &mut Reuse<'a> {
        self.reuse.as_mut().expect("the printer of an editor has a source")
    }

    /// Prints `expr` from the text that it has somewhere else, if it has any.
    pub fn reuse_expr(&mut self, expr: ExprId) -> bool {
        self.reuse.is_some() && self.moved_expr(expr, true)
    }

    /// Prints `expr` in a place that expects the same type as the one that it comes from.
    pub(super) fn value(&mut self, expr: ExprId) {
        if !self.moved_expr(expr, false) {
            self.fresh_expr(expr);
        }
    }

    /// Prints `new` in the place of `old`.
    pub(super) fn successor(&mut self, old: ExprId, new: ExprId) {
        self.successor_after(Move::default(), old, new);
    }

    fn successor_after(&mut self, moved: Move, old: ExprId, new: ExprId) {
        ir::deep(|| {
            let has_text_elsewhere = new != old && self.source().is_old(new);
            if has_text_elsewhere || !self.splice(old, new, moved) {
                self.expr(new);
            }
        });
    }

    fn moved_expr(&mut self, expr: ExprId, loses_context: bool) -> bool {
        let model = self.model;
        let Some(origin) = self.source().origin(model, expr) else { return false };
        let (text, range) = (self.source().text, model[origin].span.range());
        let has_lines = text.text[range.clone()].bytes().any(|byte| byte == b'\n' || byte == b'\r');
        let shift = if has_lines { self.column() as isize - text.column(range.start) as isize } else { 0 };
        self.splice(origin, expr, Move { shift, loses_context })
    }

    /// The column that the output has reached.
    pub(super) fn column(&mut self) -> usize {
        let (start, column) = self.source().start;
        crate::text::column_after(&self.out[start..], column)
    }

    /// Prints the text of `old` with the operands of `new`, if that gives `new`.
    fn splice(&mut self, old: ExprId, new: ExprId, moved: Move) -> bool {
        let (model, text) = (self.model, self.source().text);
        let range = model[old].span.range();
        let kind = &model[new].kind;
        if let ExprKind::Ref(_) | ExprKind::Derivative(_) | ExprKind::Via(..) = kind {
            let fits = self.resolves_to(&text.text[range.clone()], new);
            self.put(if fits { &text.text[range] } else { "" });
            return fits;
        }
        if !(has_same_form(model, old, new) && self.own_text_fits(old, new, moved)) {
            return false;
        }
        // What is compared gets its context from the other side.
        let moved = Move { loses_context: moved.loses_context && *model.type_of(new) != Type::Bool, ..moved };
        let mut at = range.start;
        for (position, (old_operand, operand)) in operands(&model[old].kind).into_iter().zip(operands(kind)).enumerate()
        {
            if !is_location_key(model, kind, position, operand) {
                at = self.splice_operand(at, (kind, position), (old_operand, operand), moved);
            }
        }
        self.copy(at..range.end, moved.shift);
        true
    }

    /// Prints the text from `at` through an operand, and returns how far that got.
    fn splice_operand(
        &mut self,
        at: usize,
        (parent, position): (&ExprKind, usize),
        (old, new): (ExprId, ExprId),
        moved: Move,
    ) -> usize {
        let (model, text) = (self.model, self.source().text);
        let mut range = model[old].span.range();
        let [had_need, has_need] = [old, new].map(|it| strength(&model[it].kind) < operand_strength(parent, position));
        if had_need && !has_need && matches!(parent, ExprKind::Binary(..)) {
            range = text.parentheses(&range).unwrap_or(range);
        }
        let encloses = has_need && !had_need && text.parentheses(&range).is_none();
        self.copy(at..range.start, moved.shift);
        self.put(if encloses { "(" } else { "" });
        let start = self.out.len();
        self.successor_after(moved, old, new);
        if start > self.source().start.0 {
            separate(&mut self.out, start);
        }
        self.put(if encloses { ")" } else { "" });
        range.end
    }

    /// Whether the text of `old` between its operands is right for `new`, which has the same form.
    fn own_text_fits(&self, old: ExprId, new: ExprId, moved: Move) -> bool {
        let (model, Some(source)) = (self.model, &self.reuse) else { return false };
        let (before, range) = (source.before, model[old].span.range());
        let written = &source.text.text[range.clone()];
        let same_type = |end: usize| model[old].ty == model[new].ty && !source.has_stale_words(range.start..end);
        match (&model[old].kind, &model[new].kind) {
            (ExprKind::Bool(_), _) => written == "true" || written == "false",
            (ExprKind::Real { .. }, _) => !moved.loses_context || written.contains(['.', 'e', 'E']),
            (kind, _) if empty_container(kind).is_some() && written.starts_with('<') => same_type(range.end),
            (kind, _) if empty_container(kind).is_some() => !moved.loses_context,
            (ExprKind::Tuple(_), _) => !moved.loses_context || written.starts_with('('),
            (&ExprKind::Cast(operand), _) => same_type(model[operand].span.start as usize),
            (&ExprKind::Field(old_base, position), &ExprKind::Field(base, _)) => {
                let position = position as usize;
                old == new
                    || field_name(before, old_base, position).is_some_and(|it| self.names_field(base, position, it))
            }
            (_, &ExprKind::Project(base, index, _)) => old == new || self.hidden_by_field(base, index).is_none(),
            (ExprKind::Switch { cases: old_cases, .. }, ExprKind::Switch { value, cases }) => {
                old_cases.iter().zip(cases).filter_map(|(old, new)| old.0.zip(new.0)).all(|(old_key, key)| {
                    let written = source.text.text[model[old_key].span.range()].trim_start_matches('$');
                    location_key(model, *value, key).is_none_or(|location| model.name(location) == written)
                })
            }
            _ => true,
        }
    }

    /// Copies source text. Its further lines move by `shift` columns, except those within a comment.
    pub(super) fn copy(&mut self, range: Range<usize>, shift: isize) {
        let text = self.source().text;
        let mut at = range.start;
        for comment in text.comments_in(range.clone()) {
            self.copy_code(&text.text[at..comment.start], shift);
            self.put(&text.text[comment.clone()]);
            self.source().kept_comments.push(comment.start);
            at = comment.end;
        }
        self.copy_code(&text.text[at..range.end], shift);
    }

    fn copy_code(&mut self, code: &str, shift: isize) {
        let (first, mut rest) =
            code.split_at((shift != 0).then(|| code.find(['\n', '\r'])).flatten().unwrap_or(code.len()));
        if self.out.len() > self.source().start.0 {
            push_apart(&mut self.out, first);
        } else {
            self.put(first);
        }
        while !rest.is_empty() {
            let line = rest.trim_start_matches(['\n', '\r']);
            let content = line.trim_start_matches([' ', '\t']);
            self.put(&rest[..rest.len() - line.len()]);
            let column = width(&line[..line.len() - content.len()]).saturating_add_signed(shift);
            self.pad_to(column.max(width(&self.margin) + width(self.indent)));
            let length = content.find(['\n', '\r']).unwrap_or(content.len());
            self.put(&content[..length]);
            rest = &content[length..];
        }
    }

    /// Indents a new line with the margin, and aligns it with spaces.
    pub(super) fn pad_to(&mut self, column: usize) {
        self.out.push_str(&self.margin);
        self.spaces(column.saturating_sub(width(&self.margin)));
    }

    pub(super) fn spaces(&mut self, count: usize) {
        const SPACES: &str = "                                ";
        (0..count / SPACES.len()).for_each(|_| self.put(SPACES));
        self.put(&SPACES[..count % SPACES.len()]);
    }
}

fn operands(kind: &ExprKind) -> Vec<ExprId> {
    let mut operands = Vec::new();
    kind.each_expr(&mut |operand| operands.push(operand));
    operands
}

fn has_same_form(model: &Model, old: ExprId, new: ExprId) -> bool {
    old == new || differ_in_exprs_only(&model[old].kind, &model[new].kind)
}

pub fn differ_in_exprs_only<T: Uses + Clone + PartialEq>(old: &T, new: &T) -> bool {
    let mut originals = Vec::new();
    old.each_expr(&mut |expr| originals.push(expr));
    let (mut originals, mut restored) = (originals.into_iter(), new.clone());
    restored.map_exprs(&mut |expr| originals.next().unwrap_or(expr));
    restored == *old
}

/// The keys of a switch on an automaton are no references from the present scope.
fn is_location_key(model: &Model, parent: &ExprKind, position: usize, operand: ExprId) -> bool {
    let ExprKind::Switch { value, cases } = parent else { return false };
    position % 2 == 1 && cases[position / 2].0 == Some(operand) && location_key(model, *value, operand).is_some()
}
