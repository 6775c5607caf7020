//! Laying out a statement whose declarations take over values from equations, with the comments of both.

use std::ops::Range;

use ir::Item;
use source::Span;

use super::Editor;
use super::former_equations::gained_value;
use super::remarks::{Remark, Remarks, has_line_end, remarks_behind};
use super::trailers::Trailer;
use super::value_layout::{Layout, NewValue, Place, Shape};
use crate::text::{column_after, width};

/// One declaration of a statement.
struct Member<'a> {
    /// From its name through its initial value.
    own: Range<usize>,
    value: Option<NewValue<'a>>,
    /// Where its line starts, or the line that it gets. `None` if it stays on that of the previous one.
    line: Option<usize>,
    /// Its `,` or `;`; empty if that is on a later line.
    separator: Range<usize>,
    /// Those behind it in the source.
    remarks: Vec<Remark>,
}

/// A line of the result: where its code starts in the source, and in which column.
#[derive(Clone, Copy)]
struct Line {
    start: usize,
    column: usize,
}

/// How a statement fits into its line.
enum Room {
    OwnLines,
    /// It shares its line, and stays there.
    Shared,
    /// It leaves its line, and then has this margin.
    Leaves(String),
}

impl<'a> Editor<'a> {
    pub(super) fn values_of_equations(&mut self, statement: Range<usize>, first: Item, items: &[Item]) {
        if !items.iter().any(|&item| gained_value(self.before, self.after, item).is_some()) {
            return;
        }
        let text = self.text;
        let mut members: Vec<Member> = items.iter().map(|&item| self.member(item)).collect();
        members[0].line.get_or_insert(statement.start);
        let first = self.before.header(first).extent.start as usize;
        let mut shift = 0;
        match self.room(&statement, &members) {
            Room::OwnLines => {}
            Room::Shared => return members.iter().for_each(|member| self.flat_value(member)),
            Room::Leaves(margin) => {
                self.printer.margin = margin;
                self.leave_line(&statement);
                if !has_line_end(&text.text[statement.start..first]) {
                    shift = text.column(statement.start).saturating_sub(width(&self.printer.margin));
                }
            }
        }
        self.lay_out_members(&mut members, statement.start, text.column(first).saturating_sub(shift));
    }

    /// `first_column` is that of the first name in the statement.
    fn lay_out_members(&mut self, members: &mut [Member], statement: usize, first_column: usize) {
        let (text, margin) = (self.text, width(&self.printer.margin));
        let is_list = members.len() > 1;
        let splits = is_list && self.needs_line_each(members, first_column);
        let (mut line, mut end) = (Line { start: statement, column: margin }, 0);
        for position in 0..members.len() {
            let own = members[position].own.clone();
            let column = match members[position].line {
                Some(start) if start == statement => first_column,
                Some(start) => {
                    line = Line { start, column: text.column(start) };
                    text.column(own.start)
                }
                None if splits => {
                    let comma = members[position - 1].separator.end;
                    line = Line { start: text.blanks_after(comma), column: first_column };
                    self.replace(comma..line.start, |printer| printer.break_line(first_column));
                    column_after(&text.text[line.start..own.start], first_column)
                }
                None => column_after(&text.text[members[position - 1].own.end..own.start], end),
            };
            if splits && members[position].line.is_some() {
                self.lift_remarks_of_shared_line(&mut members[position..], line);
            }
            let base = if is_list { column } else { line.column };
            let place = self.place(column_after(&text.text[own], column), base);
            end = self.lay_out(&mut members[position], line, place, position > 0);
        }
    }

    fn member(&mut self, item: Item) -> Member<'a> {
        let (text, own) = (self.text, self.before.header(item).extent.range());
        let ends_line = |at: usize| text.trailing_comments_end(at).is_some();
        let next = text.skip_forward(own.end);
        let separator = if ends_line(own.end) { own.end..own.end } else { next..next + 1 };
        let previous = text.skip_back(own.start);
        let line = match text.byte(previous - 1) {
            Some(b',') if ends_line(text.skip_back(previous - 1)) => Some(previous - 1),
            _ if ends_line(previous) => Some(own.start),
            _ => None,
        };
        let remarks = if text.has_comments() { remarks_behind(text, separator.end) } else { Vec::new() };
        Member { value: self.new_value(item), own, line, separator, remarks }
    }

    fn room(&mut self, statement: &Range<usize>, members: &[Member]) -> Room {
        let text = self.text;
        if text.margin(statement.start).is_some() && text.trailing_comments_end(statement.end).is_some() {
            return Room::OwnLines;
        }
        // A line that loses something else, such as the equation itself, may not grow at all.
        let loses_nothing = |line: &Range<usize>| {
            let start = text.statement_at(line.start).map_or(line.start, |first| first.start);
            let end = text.statement_at(line.end).map_or(line.end, |last| last.end);
            let has_equation = text.tokens(start..end).any(|token| &text.text[token] == "equation");
            !has_equation && !self.names.loses_any_in(self.before, Span::new(text.file, start..end))
        };
        let Some(line) = text.lines_around(statement).filter(loses_nothing) else { return Room::Shared };
        let values = || members.iter().flat_map(|member| &member.value);
        let earlier = if self.grown_line.0 == line.start { self.grown_line.1 } else { 0 };
        let growth = earlier + values().map(NewValue::flat_width).sum::<usize>();
        self.grown_line = (line.start, growth);
        let is_simple = values().all(|value| !value.has_remarks() && !value.has_several_lines());
        if is_simple && self.line_width.allows(text, text.column(line.end) + growth) {
            return Room::Shared;
        }
        let first = text.blanks_after(line.start);
        let opens_block = first < statement.start && text.statement_at(first).is_none();
        Room::Leaves([&text.text[line.start..first], if opens_block { self.printer.indent } else { "" }].concat())
    }

    fn leave_line(&mut self, statement: &Range<usize>) {
        let text = self.text;
        if text.margin(statement.start).is_none() && self.latest_break != statement.start {
            self.replace(text.blanks_before(statement.start)..statement.start, |printer| printer.break_line(0));
        }
        if text.trailing_comments_end(statement.end).is_none() {
            self.latest_break = text.blanks_after(statement.end);
            self.replace(statement.end..self.latest_break, |printer| printer.break_line(0));
        }
    }

    fn place(&self, after: usize, base: usize) -> Place<'a> {
        Place { text: self.text, line_width: self.line_width, after, base, unit: width(self.printer.indent) }
    }

    fn flat_value(&mut self, member: &Member) {
        let Some(value) = &member.value else { return };
        let end = member.own.end;
        let layout = value.layout_as(Shape::Flat, self.place(self.text.column(end), self.text.indentation(end)));
        self.insert(end, |printer| {
            printer.put(value.lead);
            printer.new_value(value, &layout);
        });
    }

    /// Whether the members of a list cannot go on sharing lines.
    fn needs_line_each(&self, members: &[Member], first_column: usize) -> bool {
        let text = self.text;
        let (mut column, mut at) = (first_column, members[0].own.start);
        let mut has_grown = false;
        for member in members {
            if member.line.is_some() && member.own.start > at {
                (column, at, has_grown) = (text.column(member.own.start), member.own.start, false);
            }
            column = column_after(&text.text[at..member.own.end], column);
            at = member.own.end;
            if let Some(value) = &member.value {
                if value.is_table() || value.has_several_lines() || value.has_remarks() {
                    return true;
                }
                (column, has_grown) = (column + value.flat_width(), true);
            }
            let rest = member.remarks.first().map_or(0, |remark| 1 + width(&text.text[remark.clone()]));
            if has_grown && !self.line_width.allows(text, column + 1 + rest) {
                return true;
            }
        }
        false
    }

    /// A comment behind several declarations would seem to be about the last, once each has a line.
    fn lift_remarks_of_shared_line(&mut self, members: &mut [Member], line: Line) {
        let last = members[1..].iter().take_while(|member| member.line.is_none()).count();
        if last > 0 {
            let remarks = self.take_remarks(&mut members[last]);
            self.put_above(line, &remarks);
        }
    }

    fn take_remarks(&mut self, member: &mut Member) -> Vec<Remark> {
        if let Some(last) = member.remarks.last() {
            self.replace_by(member.separator.end..last.end, "");
        }
        std::mem::take(&mut member.remarks)
    }

    /// Gives a member its value and its comments, and returns the column in which it then ends.
    fn lay_out(&mut self, member: &mut Member, line: Line, place: Place, follows_member: bool) -> usize {
        let separator = &self.text.text[member.own.end..member.separator.end];
        let Some(mut value) = member.value.take() else {
            self.keep_remarks(member, column_after(separator, place.after));
            return place.after;
        };
        let mut layout = value.layout(place);
        let is_one_line = |layout: &Layout| !value.is_table() && !value.has_several_lines() && !layout.starts_below();
        let mut with_name = Vec::new();
        // The comment of a declaration stays on the line of its name, and the value makes way for it.
        let ends_that_line =
            is_one_line(&layout) && place.has_room_behind(&member.remarks, column_after(separator, layout.end));
        if !member.remarks.is_empty() && !ends_that_line {
            with_name = self.take_remarks(member);
            if place.has_room_behind(&with_name, place.after + value.lead.len()) {
                layout = value.layout_below(place);
            } else {
                self.put_above(line, &std::mem::take(&mut with_name));
            }
        }
        let column = with_name.first().map(|remark| self.text.column(remark.start));
        self.insert(member.own.end, |printer| {
            printer.put(value.lead);
            if let Some(column) = column {
                printer.remarks_behind(&with_name, place.after + value.lead.len(), column);
            }
            printer.new_value(&value, &layout);
        });

        let (code_end, is_one_line) = (column_after(separator, layout.end), is_one_line(&layout));
        if let [row] = &mut value.rows[..] {
            let Remarks { above, behind } = &mut row.remarks;
            // Within a list, a line of comment would part the declarations.
            if follows_member && is_one_line && behind.is_empty() && above.len() == 1 {
                std::mem::swap(above, behind);
            }
            if !member.remarks.is_empty() || !place.has_room_behind(behind, code_end) {
                above.append(behind);
            }
            self.put_above(line, above);
            self.bring_remarks(member, std::mem::take(behind), code_end);
        }
        self.keep_remarks(member, code_end);
        layout.end
    }

    /// The comments from behind an equation keep their distance from its value.
    fn bring_remarks(&mut self, member: &Member, remarks: Vec<Remark>, code_end: usize) {
        let Some(first) = remarks.first() else { return };
        let gap = if self.text.line_start(first.start).is_some() { 1 } else { self.text.gap_before(first.start) };
        let (separator, margin) = (member.separator.clone(), self.printer.margin.clone());
        self.trailers.push(Trailer {
            until: separator.end,
            separator,
            remarks,
            code_end,
            column: code_end + gap,
            margin,
        });
    }

    /// Those behind a declaration keep their column if they can.
    fn keep_remarks(&mut self, member: &Member, code_end: usize) {
        let (Some(first), Some(last)) = (member.remarks.first(), member.remarks.last()) else { return };
        let (separator, remarks, margin) =
            (member.separator.clone(), member.remarks.clone(), self.printer.margin.clone());
        let column = self.text.column(first.start);
        self.trailers.push(Trailer { separator, until: last.end, remarks, code_end, column, margin });
    }

    fn put_above(&mut self, Line { start, column }: Line, remarks: &[Remark]) {
        for remark in remarks {
            match self.text.line_start(start) {
                Some(line) => self.insert(line, |printer| {
                    printer.pad_to(column);
                    printer.remark(remark, column);
                    printer.put(printer.line_end);
                }),
                None => self.insert(start, |printer| {
                    printer.remark(remark, column);
                    printer.break_line(column);
                }),
            }
        }
    }
}
