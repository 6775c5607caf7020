//! What a trace shows of a model.

use std::borrow::Cow;

use ir::{Item, Model, Type, TypeId, Value};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::machine::{Code, Slot};

#[derive(Clone)]
pub struct Column {
    pub name: String,
    pub code: Code,
    pub slot: Slot,
    /// For an automaton, the text for each of its values. It is empty for any other, as in an inactive region.
    pub labels: Vec<String>,
    /// False for a derivative, which is shown only if it is selected by its name.
    pub by_default: bool,
    /// Of a variable.
    pub ty: Option<TypeId>,
    /// The positions that lead to the field that it shows, at any depth of arrays. Only comparisons make such columns.
    pub fields: Vec<usize>,
}

impl Column {
    pub fn new(name: String, code: Code, slot: Slot) -> Column {
        Column { name, code, slot, labels: Vec::new(), by_default: true, ty: None, fields: Vec::new() }
    }

    /// The column of a field, which has a name or a position: `path.x` is the array of each `x` in the array `path`.
    pub fn field(&self, model: &Model, name: &str) -> Option<Column> {
        let mut ty = model.resolve_type(self.ty?);
        while let Type::List(element, _) = model[ty] {
            ty = model.resolve_type(element);
        }
        let Type::Tuple(fields) = &model[ty] else { return None };
        let named = fields.iter().position(|field| field.name.is_some_and(|own| &model[own] == name));
        let position = named.or_else(|| name.parse().ok())?;
        let (ty, fields) = (Some(fields.get(position)?.ty), [&self.fields[..], &[position]].concat());
        Some(Column { name: format!("{}.{name}", self.name), ty, fields, ..self.clone() })
    }

    /// What it shows if its slot holds `whole`.
    pub fn part_of(&self, whole: Value) -> Value {
        self.fields.iter().fold(whole, |value, &position| field_of(&value, position))
    }

    /// The name of a location or of the literal of an enumeration.
    pub fn symbol<'a>(&'a self, model: &'a Model, value: &Value) -> Option<&'a str> {
        match *value {
            Value::Int(position) if !self.labels.is_empty() => {
                Some(usize::try_from(position).ok().and_then(|at| self.labels.get(at)).map_or("", String::as_str))
            }
            Value::Literal { id, .. } => {
                Some(model.trace_names.get(&Item::Literal(id)).map_or(model.name(id), |&name| &model[name]))
            }
            _ => None,
        }
    }

    pub fn text<'a>(&'a self, model: &'a Model, value: &'a Value) -> Cow<'a, str> {
        match (self.symbol(model, value), value) {
            (Some(symbol), _) => symbol.into(),
            (_, Value::Bool(value)) => if *value { "true" } else { "false" }.into(),
            (_, Value::String(text)) => Cow::Borrowed(text),
            _ => value.text(model).into(),
        }
    }
}

fn field_of(value: &Value, position: usize) -> Value {
    match value {
        Value::Tuple(fields) => fields[position].clone(),
        Value::List(elements) => Value::list(elements.iter().map(|element| field_of(element, position)).collect()),
        _ => value.clone(),
    }
}

/// Gives `#2`, `#3` and so on to a name that an earlier column has, or the time.
pub fn tell_apart(columns: &mut [Column]) {
    let mut counts = FxHashMap::from_iter([("time".to_owned(), 1)]);
    for column in columns {
        while let count @ 2.. = *counts.entry(column.name.clone()).and_modify(|count| *count += 1).or_insert(1_usize) {
            column.name += &format!("#{count}");
        }
    }
}

/// The columns that `patterns` name, in their order; without patterns, all that are shown by default.
pub fn select(mut columns: Vec<Column>, patterns: &[String]) -> Result<Vec<Column>, Error> {
    if patterns.is_empty() {
        columns.retain(|column| column.by_default);
        return Ok(columns);
    }
    let (mut selected, mut taken) = (Vec::new(), vec![false; columns.len()]);
    for pattern in patterns.iter().filter(|pattern| *pattern != "time") {
        let fits = |column: &Column| column.name == *pattern || (column.by_default && matches(pattern, &column.name));
        if !columns.iter().any(fits) {
            let nearest = source::nearest_name(pattern, columns.iter().map(|column| column.name.as_str()));
            let hint = "`--until 0` without --select shows all; `NAME.*` selects those of a component";
            return Err(Error::unknown(format!("the trace has no column `{pattern}`"), nearest, hint));
        }
        for (column, taken) in columns.iter().zip(&mut taken).filter(|(column, taken)| !**taken && fits(column)) {
            *taken = true;
            selected.push(column.clone());
        }
    }
    Ok(selected)
}

fn matches(pattern: &str, name: &str) -> bool {
    let Some((prefix, pattern)) = pattern.split_once('*') else { return pattern == name };
    let (middle, suffix) = pattern.rsplit_once('*').unwrap_or(("", pattern));
    let between = name.strip_prefix(prefix).and_then(|rest| rest.strip_suffix(suffix));
    between.is_some_and(|rest| middle.split('*').try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)).is_some())
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_star_stands_for_any_text() {
        let names = ["tank.V", "tank.pump.V", "V", "tank"];
        let selected = |pattern| names.into_iter().filter(|name| matches(pattern, name)).collect::<Vec<_>>();
        assert_eq!(selected("tank"), ["tank"]);
        assert_eq!(selected("*.V"), ["tank.V", "tank.pump.V"]);
        assert_eq!(selected("t*.*.*"), ["tank.pump.V"]);
        assert_eq!(selected("V*V"), [""; 0]);
    }
}
