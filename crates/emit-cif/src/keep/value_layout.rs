//! The shapes that a value from equations can take behind its declaration, and the choice among them.
//!
//! ```text
//! Beside                 Below            Stacked
//! alg int a = if l: 1    alg int a =      alg int a =
//!             else  2      if l: 1          if l:
//!             end;         else  2            1
//!                          end;             else
//!                                             2
//!                                           end;
//! ```
//!
//! A value keeps the line breaks of its author and gets no new ones: in the last shape it starts further left than it did.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::remarks::{Remark, Remarks, has_line_end};
use crate::comments::lines;
use crate::printer::Printer;
use crate::text::{Text, width};

/// How long the lines of a file may be, judged by those that it has.
#[derive(Default)]
pub struct LineWidth(OnceLock<usize>);

impl LineWidth {
    pub fn allows(&self, text: Text, column: usize) -> bool {
        let of_file = || match lines(text.text).map(width).max().unwrap_or(0) {
            // Short lines do not tell where their author would stop.
            0..70 => 100,
            70..=80 => 80,
            81..=100 => 100,
            _ => 120,
        };
        column <= 80 || column <= *self.0.get_or_init(of_file)
    }
}

/// The text of a value or a comment.
pub struct Written<'a> {
    text: Cow<'a, str>,
    /// Where it starts in the source.
    at: usize,
    form: Form,
}

#[derive(Clone, Copy)]
enum Form {
    OneLine {
        width: usize,
    },
    /// The further lines are indented for this start.
    Lines(Start),
}

/// Where a value starts, and the indentation of what it belongs to.
#[derive(Clone, Copy)]
struct Start {
    column: usize,
    indentation: usize,
}

impl<'a> Written<'a> {
    pub fn new(source: Text, at: usize, text: Cow<'a, str>) -> Written<'a> {
        let form = if text.bytes().fold(true, |is_plain, byte| is_plain & matches!(byte, b' '..=b'~')) {
            Form::OneLine { width: text.len() }
        } else if has_line_end(&text) {
            Form::Lines(Start::in_source(source, at))
        } else {
            Form::OneLine { width: width(&text) }
        };
        Written { text, at, form }
    }

    fn has_several_lines(&self) -> bool {
        matches!(self.form, Form::Lines(_))
    }

    /// Whether it has several lines, and the first was its own.
    fn was_below(&self) -> bool {
        matches!(self.form, Form::Lines(old) if old.column == old.indentation)
    }

    /// The column of the further line that starts furthest left.
    fn least_column(&self) -> usize {
        let further = lines(&self.text).skip(1).map(unindented).filter(|(_, line)| !line.is_empty());
        further.map(|(column, _)| column).min().unwrap_or(0)
    }

    /// How far aligned further lines reach to the left of the first, as an `elif` may of its `if`.
    fn overhang(&self) -> usize {
        match self.form {
            Form::Lines(old) if old.is_aligned_with(self.least_column()) => {
                old.column.saturating_sub(self.least_column())
            }
            _ => 0,
        }
    }

    /// Each line without its indentation, and the column in which it starts once it has moved.
    fn lines(&self, old: Start, new: Start) -> impl Iterator<Item = (usize, &str)> {
        let least = self.least_column();
        let new_least = match old.is_aligned_with(least) {
            true => (new.column + least).saturating_sub(old.column).max(new.indentation),
            false => new.indentation + least.saturating_sub(old.indentation),
        };
        lines(&self.text).map(unindented).enumerate().map(move |(position, (column, line))| match position {
            0 => (new.column, line),
            _ => (column.saturating_sub(least) + new_least, line),
        })
    }

    /// The columns in which its longest and its last line end.
    fn ends(&self, start: Start) -> (usize, usize) {
        match self.form {
            Form::OneLine { width } => (start.column + width, start.column + width),
            Form::Lines(old) => {
                let ends = self.lines(old, start).map(|(column, line)| column + width(line));
                ends.fold((0, 0), |(most, _), end| (most.max(end), end))
            }
        }
    }
}

impl Start {
    fn in_source(source: Text, at: usize) -> Start {
        Start { column: source.column(at), indentation: source.indentation(at) }
    }

    /// Whether further lines that start in `column` follow the first token, and not the indentation of its line.
    fn is_aligned_with(self, column: usize) -> bool {
        const MOST_INDENTATION: usize = 8;
        let hangs_operator = column + "and ".len() >= self.column;
        hangs_operator || self.column == self.indentation || column > self.indentation + MOST_INDENTATION
    }
}

fn unindented(line: &str) -> (usize, &str) {
    let content = line.trim_ascii_start();
    (width(line) - width(content), content)
}

/// What is left of one equation.
pub struct Row<'a> {
    /// Such as `if l:` or `else`; empty for the only row of a value.
    pub head: Cow<'static, str>,
    pub value: Written<'a>,
    pub remarks: Remarks,
}

pub struct NewValue<'a> {
    /// What goes between the declaration and the value.
    pub lead: &'static str,
    pub rows: Vec<Row<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// On the line of the declaration, also if it has several rows. Their comments are left out.
    Flat,
    Beside,
    Below,
    Stacked,
}

/// The place of a new value.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub text: Text<'a>,
    pub line_width: &'a LineWidth,
    /// The column in which the declaration ends.
    pub after: usize,
    /// The column from which further lines are indented, and by how much.
    pub base: usize,
    pub unit: usize,
}

impl Place<'_> {
    pub fn has_room_behind(self, remarks: &[Remark], code_end: usize) -> bool {
        remarks.iter().all(|remark| self.has_room_for(remark, code_end + 1))
    }

    fn has_room_for(self, remark: &Remark, column: usize) -> bool {
        let comment = &self.text.text[remark.clone()];
        !has_line_end(comment) && self.line_width.allows(self.text, column + width(comment))
    }
}

/// What a shape comes to.
pub struct Layout {
    shape: Shape,
    /// The column of the heads of the rows.
    column: usize,
    value: Start,
    /// For each row, whether its comments go behind it and not above it. Empty if none has any.
    are_behind: Vec<bool>,
    comment_column: usize,
    /// The column in which the last line ends.
    pub end: usize,
}

impl Layout {
    pub fn starts_below(&self) -> bool {
        matches!(self.shape, Shape::Below | Shape::Stacked)
    }
}

impl Row<'_> {
    /// The comments that may go behind it: those that were there, or else a single one from above.
    fn last_remarks(&self) -> &[Remark] {
        match (&self.remarks.above[..], &self.remarks.behind[..]) {
            (single @ [_], []) => single,
            (_, behind) => behind,
        }
    }

    fn remarks_above(&self, has_some_behind: bool) -> impl Iterator<Item = &Remark> {
        let count = self.remarks.above.len() + self.remarks.behind.len();
        let behind = if has_some_behind { self.last_remarks().len() } else { 0 };
        self.remarks.above.iter().chain(&self.remarks.behind).take(count - behind)
    }
}

impl NewValue<'_> {
    pub fn is_table(&self) -> bool {
        self.rows.len() > 1
    }

    pub fn has_several_lines(&self) -> bool {
        self.rows.iter().any(|row| row.value.has_several_lines())
    }

    pub fn has_remarks(&self) -> bool {
        self.rows.iter().any(|row| !row.remarks.is_empty())
    }

    pub fn flat_width(&self) -> usize {
        let rows: usize = self.rows.iter().map(|row| row.head.len() + 1 + width(&row.value.text)).sum();
        self.lead.len() + rows + if self.is_table() { self.rows.len() + " end".len() } else { 0 }
    }

    /// The first shape in which all fits; else the narrowest.
    pub fn layout(&self, place: Place) -> Layout {
        let beside = self.layout_as(Shape::Beside, place);
        let was_below = self.rows[0].value.was_below();
        if (self.is_table() || !was_below) && self.fits(&beside, place) && self.has_room_for_remarks(&beside, place) {
            return beside;
        }
        self.layout_below(place)
    }

    pub fn layout_below(&self, place: Place) -> Layout {
        let below = self.layout_as(Shape::Below, place);
        if !self.is_table() || self.fits(&below, place) { below } else { self.layout_as(Shape::Stacked, place) }
    }

    pub fn layout_as(&self, shape: Shape, place: Place) -> Layout {
        let column = match shape {
            Shape::Flat | Shape::Beside => place.after + self.lead.len() + 1,
            Shape::Below if !self.is_table() => place.base + place.unit + self.rows[0].value.overhang(),
            Shape::Below | Shape::Stacked => place.base + place.unit,
        };
        let value_column = match shape {
            _ if !self.is_table() => column,
            Shape::Stacked => column + place.unit,
            _ => column + 1 + self.rows.iter().map(|row| row.head.len()).max().unwrap_or(0),
        };
        let indentation = match shape {
            _ if self.is_table() => column,
            Shape::Below => place.base + place.unit,
            _ => place.base,
        };
        let value = Start { column: value_column, indentation };
        let end = if self.is_table() { column + "end".len() } else { self.rows[0].value.ends(value).1 };
        let mut layout = Layout { shape, column, value, are_behind: Vec::new(), comment_column: 0, end };
        if self.is_table() && self.has_remarks() {
            self.place_remarks(&mut layout, place);
        }
        layout
    }

    /// Those behind the rows start in one column, if all have room there.
    fn place_remarks(&self, layout: &mut Layout, place: Place) {
        let value = layout.value;
        let has_room = |row: &Row, column| row.last_remarks().iter().all(|it| place.has_room_for(it, column));
        let column_after = |row: &Row| row.value.ends(value).1 + 1;
        let is_behind = |row: &Row| {
            let was_above = row.remarks.behind.is_empty();
            let reads_well = !(was_above && row.value.has_several_lines());
            !row.last_remarks().is_empty() && reads_well && has_room(row, column_after(row))
        };
        layout.are_behind = self.rows.iter().map(is_behind).collect();
        let mut commented = self.rows.iter().filter(|row| is_behind(row));
        let column = commented.clone().map(column_after).max().unwrap_or(0);
        if commented.all(|row| has_room(row, column)) {
            layout.comment_column = column;
        }
    }

    /// A line that was too long before may stay as long.
    fn fits(&self, layout: &Layout, place: Place) -> bool {
        self.rows.iter().all(|row| {
            let edge = row.value.ends(layout.value).0;
            let separator = usize::from(!self.is_table());
            place.line_width.allows(place.text, edge + separator)
                || edge <= row.value.ends(Start::in_source(place.text, row.value.at)).0
        })
    }

    /// Beside the declaration there is no line above the first row.
    fn has_room_for_remarks(&self, layout: &Layout, place: Place) -> bool {
        self.rows.iter().zip(&layout.are_behind).enumerate().all(|(position, (row, &is_behind))| {
            row.remarks_above(is_behind).all(|remark| position > 0 && place.has_room_for(remark, layout.column))
        })
    }
}

impl Printer<'_> {
    /// What follows the lead.
    pub(super) fn new_value(&mut self, new: &NewValue, layout: &Layout) {
        if layout.starts_below() {
            return self.indented(|printer| {
                printer.break_line(layout.column);
                printer.rows(new, layout);
            });
        }
        self.put(" ");
        self.rows(new, layout);
    }

    fn rows(&mut self, new: &NewValue, layout: &Layout) {
        if !new.is_table() {
            return self.written(&new.rows[0].value, layout.value);
        }
        for (position, row) in new.rows.iter().enumerate() {
            match layout.shape {
                Shape::Flat => {
                    self.out.extend([&row.head, " "]);
                    self.written(&row.value, layout.value);
                    self.put(" ");
                }
                _ => self.row(row, layout, layout.are_behind.get(position) == Some(&true)),
            }
        }
        self.put("end");
    }

    fn row(&mut self, row: &Row, layout: &Layout, has_remarks_behind: bool) {
        for remark in row.remarks_above(has_remarks_behind) {
            self.remark(remark, layout.column);
            self.break_line(layout.column);
        }
        self.put(&row.head);
        if layout.shape == Shape::Stacked {
            self.indented(|printer| {
                printer.break_line(layout.value.column);
                printer.written(&row.value, layout.value);
            });
        } else {
            self.spaces(layout.value.column - layout.column - row.head.len());
            self.written(&row.value, layout.value);
        }
        if has_remarks_behind {
            let end = row.value.ends(layout.value).1;
            self.remarks_behind(row.last_remarks(), end, layout.comment_column);
        }
        self.break_line(layout.column);
    }

    fn written(&mut self, value: &Written, start: Start) {
        let Form::Lines(old) = value.form else { return self.put(&value.text) };
        for (position, (column, line)) in value.lines(old, start).enumerate() {
            match position {
                0 => {}
                _ if line.is_empty() => self.put(self.line_end),
                _ => self.break_line(column),
            }
            self.put(line);
        }
    }

    /// Behind code that ends in column `end`, and in `column` if that leaves a space.
    pub(super) fn remarks_behind(&mut self, remarks: &[Remark], end: usize, column: usize) {
        let column = column.max(end + 1);
        self.spaces(column - end);
        for (position, remark) in remarks.iter().enumerate() {
            if position > 0 {
                self.break_line(column);
            }
            self.remark(remark, column);
        }
    }

    /// The further lines of a block comment move with its first, which now starts in `column`.
    pub(super) fn remark(&mut self, remark: &Remark, column: usize) {
        let text = self.source().text;
        self.source().kept_comments.extend(text.comments_in(remark.clone()).map(|comment| comment.start));
        let comment = Written::new(text, remark.start, text.text[remark.clone()].into());
        self.written(&comment, Start { column, indentation: column });
    }

    pub(super) fn break_line(&mut self, column: usize) {
        self.put(self.line_end);
        self.pad_to(column);
    }
}
