//! The report as JSON. `docs/review.md` has the schema.

use serde_json::{Value, json};

use super::{Change, Report, Side};
use crate::compare::{NEW, OLD};

/// Goes up when a key is removed or changes its meaning.
const VERSION: u32 = 1;

impl Report {
    pub fn json(&self) -> String {
        let changes: Vec<Value> = self.changes.iter().map(change).collect();
        format!(
            "{:#}\n",
            json!({ "version": VERSION, "old": self.files[OLD], "new": self.files[NEW], "changes": changes })
        )
    }
}

fn change(change: &Change) -> Value {
    let side = |side: &Side| json!({ "name": side.name, "file": side.line.map(|_| &side.file), "line": side.line, "text": side.text });
    let properties =
        change.differences.iter().map(|it| json!({ "name": it.name, "old": it.values[OLD], "new": it.values[NEW] }));
    json!({
        "change": change.action.as_str(),
        "element": change.element,
        "old": change.sides[OLD].as_ref().map(side),
        "new": change.sides[NEW].as_ref().map(side),
        "properties": properties.collect::<Vec<_>>(),
    })
}
