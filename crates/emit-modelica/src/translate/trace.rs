//! The annotation `__hybridge`, which ties a run to a trace of `hybridge simulate`. Modelica tools ignore it.

use ir::{Item, LocationId, Model};

use crate::tree::{Expr, Literal, Modifier};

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
