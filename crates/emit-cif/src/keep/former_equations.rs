//! Finds the equations whose values a declaration has taken over, and makes rows of their text.

use std::borrow::Cow;
use std::ops::Range;

use ir::{ComponentId, Equation, ExprId, ExprKind, Item, Model, VariableId, VariableKind};

use super::remarks::Remarks;
use super::value_layout::{NewValue, Row, Written};
use super::{Editor, Shortcuts};

/// The equations of one component and its locations.
#[derive(Default)]
pub struct FormerEquations<'a> {
    component: Option<ComponentId>,
    /// By variable.
    sorted: Vec<&'a Equation>,
    /// The starts of the statements that still hold one, in order. Their comments stay with them.
    remaining: Vec<usize>,
}

fn equations(model: &Model, component: ComponentId) -> impl Iterator<Item = &Equation> {
    let located = model[component].locations().iter().flat_map(|&location| &model[location].equations);
    model[component].equations.iter().chain(located)
}

/// The value that `member` has gained, and what goes before it.
pub fn gained_value(before: &Model, after: &Model, member: Item) -> Option<(VariableId, &'static str, ExprId)> {
    let variable = VariableId::try_from(member).ok()?;
    match (&before[variable].kind, &after[variable].kind) {
        (VariableKind::Algebraic(None), &VariableKind::Algebraic(value)) => Some((variable, " =", value?)),
        (VariableKind::Continuous { derivative: None, .. }, &VariableKind::Continuous { derivative, .. }) => {
            Some((variable, " der", derivative?))
        }
        _ => None,
    }
}

impl<'a> Editor<'a> {
    /// The positions of those of `variable` in [`FormerEquations::sorted`].
    fn equations_of(&mut self, variable: VariableId) -> Range<usize> {
        let (component, text, known) = (self.before.component_of(variable), self.text, &mut self.equations);
        if known.component.replace(component) != Some(component) {
            known.sorted.clear();
            known.sorted.extend(equations(self.before, component));
            known.sorted.sort_by_key(|equation| equation.variable);
            let in_file = equations(self.after, component).filter(|it| it.span.file == text.file);
            known.remaining = in_file.filter_map(|it| Some(text.statement_at(it.span.start as usize)?.start)).collect();
            known.remaining.sort_unstable();
        }
        let start = known.sorted.partition_point(|equation| equation.variable < variable);
        start..known.sorted.partition_point(|equation| equation.variable <= variable)
    }

    pub(super) fn new_value(&mut self, member: Item) -> Option<NewValue<'a>> {
        let (variable, lead, value) = gained_value(self.before, self.after, member)?;
        let positions = self.equations_of(variable);
        let mut rows = Vec::with_capacity(positions.len());
        match &self.after[value].kind {
            ExprKind::If { branches, otherwise } if branches.len() + 1 == positions.len() => {
                for (branch, position) in branches.iter().zip(positions.clone()) {
                    let start = self.printer.out.len();
                    self.printer.source().begin(start, 0);
                    self.printer.enclosed(if rows.is_empty() { "if " } else { "elif " }, &branch.guards, ":");
                    let head = self.printer.out.split_off(start);
                    rows.push(self.row(head.into(), self.equations.sorted[position], branch.then));
                }
                rows.push(self.row("else".into(), self.equations.sorted[positions.end - 1], *otherwise));
            }
            _ if positions.len() == 1 => rows.push(self.row("".into(), self.equations.sorted[positions.start], value)),
            // A later pass has made something else of the `if`.
            _ => {
                let all = self.equations.sorted[positions].iter().map(|equation| self.remarks(equation));
                let above = all.flat_map(|it| it.above.into_iter().chain(it.behind)).collect();
                rows.push(Row {
                    head: "".into(),
                    value: self.printed(value),
                    remarks: Remarks { above, behind: Vec::new() },
                });
            }
        }
        Some(NewValue { lead, rows })
    }

    fn row(&mut self, head: Cow<'static, str>, equation: &Equation, value: ExprId) -> Row<'a> {
        let (text, span) = (self.text, self.before[equation.value].span);
        // If no name has changed, the text of the value still holds in the same component.
        let is_intact = value == equation.value && self.names.is_empty() && span.file == text.file;
        let value = match self.shortcuts == Shortcuts::Taken && is_intact && !text.has_comments_in(span.range()) {
            true => Written::new(text, span.start as usize, text.text[span.range()].into()),
            false => self.printed(value),
        };
        Row { head, value, remarks: self.remarks(equation) }
    }

    fn printed(&mut self, value: ExprId) -> Written<'a> {
        let (text, span) = (self.text, self.after[value].span);
        let at = if span.file == text.file { span.start as usize } else { 0 };
        let start = self.printer.out.len();
        self.printer.source().begin(start, text.column(at));
        self.printer.value(value);
        Written::new(text, at, self.printer.out.split_off(start).into())
    }

    fn remarks(&self, equation: &Equation) -> Remarks {
        let (text, start) = (self.text, equation.span.start as usize);
        if !text.has_comments() || equation.span.file != text.file {
            return Remarks::default();
        }
        if text.statement_at(start).is_none_or(|it| self.equations.remaining.binary_search(&it.start).is_ok()) {
            return Remarks::default();
        }
        let first_location = self.before[self.before.component_of(equation.variable)].locations().first();
        let is_in_location = first_location.is_some_and(|&it| self.before[it].header.span.start < equation.span.start);
        Remarks::of_equation(text, equation, self.before[equation.value].span.range(), is_in_location)
    }
}
