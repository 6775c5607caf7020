//! Values as CIF writes them.

use crate::*;

/// The shortest text that reads back as `value`: `0.5` and `12.0`, but `1.0e-4` and `1.0e7`.
pub fn real_text(value: f64) -> String {
    let text = if value == 0.0 || (1e-3..1e7).contains(&value.abs()) {
        format!("{:?}", value + 0.0)
    } else {
        format!("{value:e}")
    };
    if text.contains('.') { text } else { text.replacen('e', ".0e", 1) }
}

/// A string literal.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t"))
}

impl Value {
    /// The value in CIF's syntax. Sets and dictionaries are sorted, so equal values have equal text.
    pub fn text(&self, model: &Model) -> String {
        let joined = |items: &[Value]| items.iter().map(|item| item.text(model)).collect::<Vec<_>>().join(", ");
        match self {
            Value::Bool(value) => value.to_string(),
            Value::Int(value) => value.to_string(),
            Value::Real(value) => real_text(*value),
            Value::String(text) => quoted(text),
            Value::Literal { id, .. } => model.name(*id).to_owned(),
            Value::List(items) => format!("[{}]", joined(items)),
            Value::Tuple(items) => format!("({})", joined(items)),
            Value::Set(set) => braced(set.iter().map(|element| (element, element.text(model)))),
            Value::Dict(dict) => {
                braced(dict.iter().map(|(key, value)| (key, format!("{}: {}", key.text(model), value.text(model)))))
            }
            Value::Function(Some(function)) => model.qualified_name(*function),
            Value::Function(None) => "*".to_owned(),
            Value::Distribution(it) => format!("{}({})", it.kind.as_str(), joined(&it.parameters)),
        }
    }
}

fn braced<'a>(entries: impl Iterator<Item = (&'a Value, String)>) -> String {
    let mut entries: Vec<(f64, String)> = entries.map(|(key, text)| (key.as_real().unwrap_or(0.0), text)).collect();
    entries.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
    format!("{{{}}}", entries.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join(", "))
}
