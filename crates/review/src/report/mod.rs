//! The changes between two models or two texts, for people and for tools.

mod html;
mod json;
mod lines;
mod steps;
mod terminal;
mod unified;
mod words;

pub use unified::unified_diff;

use crate::compare::{Comparison, Difference, Edit, NEW, OLD};
use crate::outline::{Class, EntryId, Outline};

pub struct Report {
    /// The old file and the new one.
    files: [String; 2],
    changes: Vec<Change>,
}

struct Change {
    action: Action,
    /// "state", "edge", "clock".
    element: &'static str,
    /// The element before and after.
    sides: [Option<Side>; 2],
    differences: Vec<Difference>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Added,
    Removed,
    Renamed,
    Changed,
}

struct Side {
    /// The qualified name; for an equation or the like, that of what holds it.
    name: String,
    /// What tells an element without a name from its neighbours.
    label: Option<String>,
    file: String,
    line: Option<u32>,
    text: String,
}

impl Action {
    const ALL: [Action; 4] = [Action::Added, Action::Removed, Action::Renamed, Action::Changed];

    fn as_str(self) -> &'static str {
        match self {
            Action::Added => "added",
            Action::Removed => "removed",
            Action::Renamed => "renamed",
            Action::Changed => "changed",
        }
    }
}

impl Report {
    pub fn of_models(comparison: &Comparison) -> Report {
        let changes = comparison.edits.iter().map(|edit| Change::of(comparison, edit)).collect();
        Report { files: comparison.outlines.map(|outline| outline.files[0].clone()), changes }
    }

    /// A change for each run of lines that differ.
    pub fn of_texts(files: [&str; 2], texts: [&str; 2]) -> Report {
        let rows = lines::hunks(texts, 0);
        let change = |rows: &Vec<lines::Row>| {
            let sides = [OLD, NEW].map(|side| {
                let lines: Vec<_> = rows.iter().filter_map(|row| row.lines[side]).collect();
                let text = lines.iter().map(|line| line.text).collect::<Vec<_>>().join("\n");
                let line = Some(lines.first()?.number as u32);
                Some(Side { name: String::new(), label: None, file: files[side].into(), line, text })
            });
            Change::new("lines", sides, Vec::new())
        };
        Report { files: files.map(Into::into), changes: rows.iter().map(change).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    fn count(&self, action: Action) -> usize {
        self.changes.iter().filter(|change| change.action == action).count()
    }

    /// "3 changes: 1 added, 2 changed"
    fn summary(&self) -> String {
        let counts = Action::ALL.map(|action| (self.count(action), action.as_str()));
        let parts: Vec<_> =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}")).collect();
        match self.changes.len() {
            0 => "no changes".into(),
            1 => format!("1 change: {}", parts.concat()),
            count => format!("{count} changes: {}", parts.join(", ")),
        }
    }
}

impl Change {
    fn new(element: &'static str, sides: [Option<Side>; 2], differences: Vec<Difference>) -> Change {
        let action = match sides {
            [None, _] => Action::Added,
            [_, None] => Action::Removed,
            _ => Action::Changed,
        };
        Change { action, element, sides, differences }
    }

    fn of(comparison: &Comparison, edit: &Edit) -> Change {
        let is_whole = edit.entries.contains(&None);
        let sides = [OLD, NEW].map(|side| Some(Side::of(comparison.outlines[side], edit.entries[side]?, is_whole)));
        let entry = [NEW, OLD].into_iter().find_map(|side| Some(&comparison.outlines[side][edit.entries[side]?]));
        let change = Change::new(entry.map_or("", |entry| entry.noun), sides, edit.differences.clone());
        let is_renamed = edit.differences.first().is_some_and(|difference| difference.name == "name");
        if is_renamed { Change { action: Action::Renamed, ..change } } else { change }
    }

    /// What follows the action and the element: `pump.Idle -> Busy`, or `in pump.Idle: x' = 1`.
    fn subject(&self) -> String {
        match &self.sides {
            [Some(old), Some(new)] if self.action == Action::Renamed => {
                format!("{} to {}", old.name, self.differences[0].values[NEW].as_deref().unwrap_or(&new.name))
            }
            [_, Some(side)] | [Some(side), None] => match (&side.label, side.name.as_str()) {
                (None, name) => name.into(),
                (Some(label), "") => label.clone(),
                (Some(label), name) => format!("{label} in {name}").trim_start().into(),
            },
            [None, None] => String::new(),
        }
    }

    /// The old and the new text of each thing that differs, with its name unless it is the whole element.
    fn details(&self) -> Vec<(&'static str, [Option<&str>; 2])> {
        if self.differences.is_empty() {
            return vec![("", [OLD, NEW].map(|side| Some(self.sides[side].as_ref()?.text.as_str())))];
        }
        let shown = self.differences.iter().skip(usize::from(self.action == Action::Renamed));
        shown.map(|difference| (difference.name, [OLD, NEW].map(|side| difference.values[side].as_deref()))).collect()
    }
}

impl Side {
    /// The text of an element that stays leaves out what it holds, which has changes of its own.
    fn of(outline: &Outline, id: EntryId, is_whole: bool) -> Side {
        let entry = &outline[id];
        let label =
            matches!(entry.class, Class::Statement | Class::Connector).then(|| shortened(outline.title(id).trim()));
        Side {
            name: outline.qualified_name(id),
            label,
            file: outline.files[entry.file as usize].clone(),
            line: Some(entry.line).filter(|&line| line > 0),
            text: outline.text_of(id, is_whole),
        }
    }

    /// `file:line`
    fn place(&self) -> Option<String> {
        Some(format!("{}:{}", self.file, self.line?))
    }
}

fn shortened(text: &str) -> String {
    text.char_indices().nth(60).map_or(text.into(), |(end, _)| format!("{}…", &text[..end]))
}
