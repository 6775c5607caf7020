//! Laying out a value that a declaration takes over from equations, with the comments that were behind those.

use std::ops::Range;

use ir::{ComponentId, Equation, ExprId, ExprKind, Item, Model, VariableId, VariableKind};
use source::Span;

use super::{Editor, Fit, Unfit};
use crate::printer::Printer;
use crate::text::{Text, column_after};

/// The equations of one component and its locations, by variable.
#[derive(Default)]
pub struct FormerEquations<'a> {
    component: Option<ComponentId>,
    sorted: Vec<&'a Equation>,
}

impl<'a> FormerEquations<'a> {
    fn of(&mut self, before: &'a Model, variable: VariableId) -> &[&'a Equation] {
        let component = before.component_of(variable);
        if self.component.replace(component) != Some(component) {
            let located = before[component].locations().iter().flat_map(|&location| &before[location].equations);
            self.sorted.clear();
            self.sorted.extend(before[component].equations.iter().chain(located));
            self.sorted.sort_by_key(|equation| equation.variable);
        }
        let start = self.sorted.partition_point(|equation| equation.variable < variable);
        &self.sorted[start..self.sorted.partition_point(|equation| equation.variable <= variable)]
    }
}

struct NewValue {
    /// What goes between the declaration and the value.
    lead: &'static str,
    value: ExprId,
    rows: Vec<Row>,
    /// It is an `if` with a line for each equation.
    is_table: bool,
}

/// What is left of one equation.
struct Row {
    /// Those behind it.
    comments: Option<Range<usize>>,
    /// Its value and the text of that, if no name has changed: in the same component the text still holds.
    intact: Option<(ExprId, Range<usize>)>,
}

impl Editor<'_> {
    pub(super) fn values_of_equations(&mut self, statement: Range<usize>, first: Item, members: &[Item]) -> Fit {
        let text = self.text;
        let has_own_lines =
            text.margin(statement.start).is_some() && text.trailing_comments_end(statement.end).is_some();
        let values: Vec<_> = members.iter().map(|&member| self.new_value(member, has_own_lines)).collect();
        let has_table = values.iter().flatten().any(|value| value.is_table);
        for (position, (&member, value)) in members.iter().zip(values).enumerate() {
            let own = self.before.header(member).extent.range();
            let mut column = text.column(own.end);
            if has_table && position > 0 && text.line_start(own.start).is_none() {
                let first_column = text.column(self.before.header(first).extent.start as usize);
                self.replace(text.blanks_before(own.start)..own.start, |printer| printer.break_line(first_column));
                column = column_after(&text.text[own.clone()], first_column);
            }
            let Some(value) = value else { continue };
            self.replace_from_column(own.end..own.end, column, |printer| printer.new_value(&value));
            if let ([Row { comments: Some(comments), .. }], true) = (&value.rows[..], has_own_lines) {
                self.bring_comments(&statement, own.end, comments.clone())?;
            }
        }
        Ok(())
    }

    fn new_value(&mut self, member: Item, has_own_lines: bool) -> Option<NewValue> {
        let variable = VariableId::try_from(member).ok()?;
        let (lead, value) = match (&self.before[variable].kind, &self.after[variable].kind) {
            (VariableKind::Algebraic(None), &VariableKind::Algebraic(value)) => (" = ", value?),
            (VariableKind::Continuous { derivative: None, .. }, &VariableKind::Continuous { derivative, .. }) => {
                (" der ", derivative?)
            }
            _ => return None,
        };
        let text = self.text;
        let comments_behind = |equation: &Equation| {
            let own = Some(equation.span.range()).filter(|_| text.has_comments())?;
            let end = text.skip_forward(own.end) + 1;
            let comments = text.blanks_after(end)..text.trailing_comments_end(end).filter(|&last| last > end)?;
            // A comment behind several things on a line may be about any of them.
            let start = if text.previous_byte(own.start) == Some(b',') {
                own.start
            } else {
                text.statement_at(own.start)?.start
            };
            text.line_start(start).map(|_| comments)
        };
        let names_stay = self.names.is_empty();
        let row = |&it: &&Equation| Row {
            comments: comments_behind(it),
            intact: plain_value(text, it.span).filter(|_| names_stay).map(|range| (it.value, range)),
        };
        let rows: Vec<_> = self.equations.of(self.before, variable).iter().map(row).collect();
        let has_branch_per_row =
            matches!(&self.after[value].kind, ExprKind::If { branches, .. } if branches.len() + 1 == rows.len());
        Some(NewValue { lead, value, is_table: has_own_lines && has_branch_per_row, rows })
    }

    /// Behind the declaration that ends at `end`, or above the statement if that place is taken.
    fn bring_comments(&mut self, statement: &Range<usize>, end: usize, comments: Range<usize>) -> Fit {
        let text = self.text;
        let end = text.skip_forward(end) + 1;
        if text.next_line(end).is_some() {
            self.insert(end, |printer| printer.comments_behind_value(Some(comments)));
            return Ok(());
        }
        let line = text.line_start(statement.start).ok_or(Unfit)?;
        self.insert(line, |printer| {
            printer.pad_to(0);
            printer.copy(comments, 0);
            printer.put(printer.line_end);
        });
        Ok(())
    }
}

/// The right side of an equation, if it is on one line, has no comment before it and opens no parenthesis first.
fn plain_value(text: Text, equation: Span) -> Option<Range<usize>> {
    let written = &text.text.as_bytes()[Some(equation).filter(|span| span.file == text.file)?.range()];
    let sign = written.iter().position(|&byte| byte == b'=' || byte == b'/')?;
    let value = written[sign..].strip_prefix(b"=")?.trim_ascii_start();
    let is_plain = !matches!(value, [b'(' | b'/', ..]) && memchr::memchr2(b'\n', b'\r', value).is_none();
    is_plain.then(|| equation.end as usize - value.len()..equation.end as usize)
}

impl Printer<'_> {
    fn new_value(&mut self, new: &NewValue) {
        self.put(new.lead);
        let (ExprKind::If { branches, otherwise }, true) = (&self.model[new.value].kind, new.is_table) else {
            return self.value_of_row(new.rows.first(), new.value);
        };
        let column = self.column();
        let mut heads = Vec::with_capacity(branches.len());
        for branch in branches {
            let start = self.out.len();
            self.enclosed(if heads.is_empty() { "if " } else { "elif " }, &branch.guards, ":");
            heads.push(self.out.split_off(start));
        }
        let width = heads.iter().map(String::len).max().unwrap_or(0);
        let rows = heads.iter().map(String::as_str).zip(branches.iter().map(|branch| branch.then));
        for ((head, value), row) in rows.chain([("else", *otherwise)]).zip(&new.rows) {
            self.put(head);
            self.spaces(1 + width - head.len());
            self.value_of_row(Some(row), value);
            self.comments_behind_value(row.comments.clone());
            self.break_line(column);
        }
        self.put("end");
    }

    fn value_of_row(&mut self, row: Option<&Row>, value: ExprId) {
        match row.and_then(|row| row.intact.clone()) {
            Some((old, range)) if old == value => self.copy(range, 0),
            _ => self.value(value),
        }
    }

    fn comments_behind_value(&mut self, comments: Option<Range<usize>>) {
        if let Some(comments) = comments {
            self.put(" ");
            self.copy(comments, 0);
        }
    }

    fn break_line(&mut self, column: usize) {
        self.put(self.line_end);
        self.pad_to(column);
    }
}
