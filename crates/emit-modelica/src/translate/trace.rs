//! The annotation `__hybridge`, which ties a run to a trace of `hybridge simulate`. Modelica tools ignore it.

use ir::{ComponentId, Item, LocationId, Model};

use crate::tree::{Expr, Literal, Modifier};

/// The key of a column that is relative to the nearest instance.
const OWN: &str = "own";

pub fn note<'t>(entries: impl IntoIterator<Item = (&'t str, &'t str)>) -> Modifier {
    Modifier::nested("__hybridge", entries.into_iter().map(|(key, text)| Modifier::value(key, Expr::string(text))))
}

/// Says how a trace shows `literal`, unless it shows the name.
pub fn shown_as(mut literal: Literal, shown: &str) -> Literal {
    if &*literal.name != shown {
        literal.annotation.push(note([("state", shown)]));
    }
    literal
}

/// What the column of its automaton shows while `location` is active.
pub fn shown_name(model: &Model, location: LocationId) -> &str {
    model.trace_names.get(&location.into()).map_or(model.name(location), |&shown| &model[shown])
}

/// Names the column of `item`, unless the Modelica variable `path` has that very name.
pub fn column(model: &Model, item: impl Into<Item>, path: &str) -> Option<Modifier> {
    let column = model.trace_name(item);
    (column != path).then(|| note([("column", column.as_str())]))
}

/// The same in a class that several instances may share, where `path` is relative to `instance`.
pub fn own_column(model: &Model, instance: ComponentId, item: impl Into<Item>, path: &str) -> Option<Modifier> {
    let (key, column) = column_within(model, instance, item);
    (key != OWN || column != path).then(|| note([(key, column.as_str())]))
}

/// The key and the text that name the column of `item` from within `instance`. That of the instance itself is empty.
pub fn column_within(model: &Model, instance: ComponentId, item: impl Into<Item>) -> (&'static str, String) {
    let column = model.trace_name(item);
    match column.strip_prefix(&model.trace_name(instance)) {
        Some("") => (OWN, String::new()),
        Some(rest) if rest.starts_with('.') => (OWN, rest[1..].to_owned()),
        _ => ("column", column),
    }
}

/// For the part `name` that stands for `instance`: what it adds to the columns within it, unless that is its name.
pub fn instance_name(model: &Model, instance: ComponentId, name: &str) -> Option<Modifier> {
    (model.name(instance) != name).then(|| note([("instance", model.name(instance))]))
}
