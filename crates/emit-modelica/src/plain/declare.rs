//! Declarations that statecharts and automata write alike.

use std::fmt::Display;

use ir::{Item, LocationId, Model, VariableId};

use super::TOP_NAMES;
use crate::syntax::{Code, Level, Lines, Printer, Scope, TypeText, in_range, shown_as, string};

/// The names within a model.
pub fn scope() -> Scope {
    Scope::default().with(TOP_NAMES)
}

/// `path.name`, where the path of `System` is empty.
pub fn dotted(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
}

/// The annotation that names the trace column of `item`, unless the Modelica variable `path` has that very name.
pub fn column(model: &Model, item: impl Into<Item>, path: &str) -> String {
    let column = model.trace_name(item);
    if column == path { String::new() } else { format!(" annotation(__hybridge(column = {}))", string(&column)) }
}

/// The literal `name` that stands for `location`, with its description.
pub fn state_literal(printer: &Printer, location: LocationId, name: &str) -> String {
    let model = printer.model;
    let shown = model.trace_names.get(&location.into()).map_or(model.name(location), |&shown| &model[shown]);
    format!("{name}{}{}", printer.comment_of(location), shown_as(name, shown))
}

pub fn enumeration(out: &mut Lines, name: &str, literals: impl IntoIterator<Item = impl Display>) {
    out.list(format_args!("type {name} = enumeration("), literals, ");");
}

/// The declaration of a variable that a `when` equation sets.
pub fn discrete(ty: &TypeText, name: &str, start: &str) -> String {
    let prefix = if ty.class == "Real" { "discrete " } else { "" };
    format!("{prefix}{}{}", ty.declare(name), starting_at(ty, start))
}

/// The modifier that fixes the start value of a variable of type `ty`.
pub fn starting_at(ty: &TypeText, start: &str) -> String {
    format!("(start = {start}, {}fixed = true)", if ty.sizes.is_empty() { "" } else { "each " })
}

/// The assertion that `variable`, called `name`, is in its range unless `excuse` holds. Nothing if it has no range.
pub fn keep_in_range(out: &mut Lines, model: &Model, variable: VariableId, name: &str, excuse: Option<Code>) {
    if let Some(inside) = in_range(model, variable, name) {
        let text = string(&format!("{} leaves its range.", model.trace_name(variable)));
        out.line(format_args!("assert({}, {text});", Code::any(excuse.into_iter().chain([inside]))));
    }
}

pub fn relation(text: String) -> Code {
    Code::new(text, Level::Relation)
}

/// `if a then ... elseif b then ... end if;`, written branch by branch. Without a branch it writes nothing.
#[derive(Default)]
pub struct Branches {
    started: bool,
}

impl Branches {
    pub fn add(&mut self, out: &mut Lines, condition: impl Display) {
        if std::mem::replace(&mut self.started, true) {
            out.reopen(format_args!("elseif {condition} then"));
        } else {
            out.open(format_args!("if {condition} then"));
        }
    }

    pub fn end(&mut self, out: &mut Lines) {
        if std::mem::take(&mut self.started) {
            out.close("end if;");
        }
    }
}

/// `target = a or b`, with a line for each operand if there are several. `left` ends in `=` or `:=`.
pub fn any(out: &mut Lines, left: &str, operands: impl IntoIterator<Item = Code>) {
    let operands: Vec<String> = operands.into_iter().map(|operand| operand.at(Level::Or)).collect();
    let Some((last, earlier)) = operands.split_last().filter(|(_, earlier)| !earlier.is_empty()) else {
        return out.line(format_args!("{left} {};", operands.first().map_or("false", String::as_str)));
    };
    out.line(left);
    earlier.iter().for_each(|operand| out.line(format_args!("  {operand} or")));
    out.line(format_args!("  {last};"));
}
