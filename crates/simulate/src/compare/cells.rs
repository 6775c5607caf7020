//! Whether two runs show the same in a column.

use std::cell::Cell;

use ir::{Item, LiteralId, Model, Symbol, TypeDeclKind, Value};
use rustc_hash::FxHashMap;

use super::{Ending, difference};
use crate::Run;
use crate::columns::Column;
use crate::machine::{Machine, Slot, SlotKind, unwrap};

/// Reals may differ by this part of their size, or by this much if they are below 1.
const TOLERANCE: f64 = 1e-6;
/// Keeps the comparison of a very large model within about a minute.
pub const MOST_VALUES: u64 = 100_000_000;

/// The columns of the same name, before and after. A structure that is split is compared field by field.
pub struct Pairs<'m> {
    numbering: &'m Numbering<'m>,
    columns: Vec<[Column; 2]>,
    /// For each run, the pairs that show a slot.
    by_slot: [FxHashMap<Slot, Vec<usize>>; 2],
    /// How many values have been compared, counting the time of each row.
    compared: Cell<u64>,
}

/// The values of one run; `None` where a column has none.
pub type Row = Vec<Option<Value>>;

/// How much two values must have in common.
#[derive(Clone, Copy, PartialEq)]
pub enum Likeness {
    Identical,
    /// Reals agree in their first digits, however small they are.
    Proportional,
    /// What is no difference.
    Near,
}

/// The position of each literal that a pass has made to stand for those of some name. It may since have become a number.
pub struct Numbering<'m> {
    positions: FxHashMap<&'m str, f64>,
    /// Whether the locations were literals by then, and so are numbered with them.
    pub covers_locations: bool,
}

impl<'m> Numbering<'m> {
    pub fn of(after: &'m Model) -> Self {
        let literal = |(item, &name): (&Item, _)| if let Item::Literal(id) = *item { Some((id, name)) } else { None };
        let mut stand_ins: Vec<(LiteralId, Symbol)> = after.trace_names.iter().filter_map(literal).collect();
        stand_ins.sort_unstable_by_key(|&(id, _)| id);
        let positions = stand_ins.into_iter().map(|(id, name)| (&after[name], unwrap(&Value::literal(after, id))));
        Numbering { positions: positions.collect(), covers_locations: true }
    }

    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// The number that stands for `value`, which is the location or literal `name`.
    fn number(&self, name: &str, value: &Value) -> f64 {
        let is_covered = self.covers_locations || matches!(value, Value::Literal { .. });
        self.positions.get(name).copied().filter(|_| is_covered).unwrap_or(unwrap(value))
    }
}

impl<'m> Pairs<'m> {
    pub fn new([before, after]: &[Run; 2], numbering: &'m Numbering<'m>) -> Self {
        let by_name: FxHashMap<&str, &Column> = before.columns.iter().rev().map(|it| (it.name.as_str(), it)).collect();
        let pair = |column: &Column| Some([find(before.machine.model(), &by_name, &column.name)?, column.clone()]);
        let mut columns: Vec<[Column; 2]> = after.columns.iter().filter_map(pair).collect();
        columns.sort_by_key(|[column, _]| column.slot);
        let mut by_slot: [FxHashMap<Slot, Vec<usize>>; 2] = Default::default();
        for (index, pair) in columns.iter().enumerate() {
            by_slot.iter_mut().zip(pair).for_each(|(slots, column)| slots.entry(column.slot).or_default().push(index));
        }
        Pairs { numbering, columns, by_slot, compared: Cell::new(0) }
    }

    /// How many columns of the first run are compared.
    pub fn column_count(&self) -> usize {
        self.by_slot[0].len()
    }

    pub fn is_unused(&self) -> bool {
        self.compared.get() == 0
    }

    pub fn capture(&self, side: usize, machine: &mut Machine, row: &mut Row) {
        row.clear();
        row.extend(self.columns.iter().map(|pair| Some(pair[side].part_of(machine.value(pair[side].code).ok()?))));
    }

    /// Fails at the first column that differs. With `discrete_only`, the rows are of different times.
    pub fn check(
        &self,
        machines: [&Machine; 2],
        rows: [&Row; 2],
        time: f64,
        discrete_only: bool,
    ) -> Result<(), Ending> {
        for (index, pair) in self.columns.iter().enumerate() {
            let cells = [0, 1].map(|side| (self.side(machines[side], &pair[side]), &rows[side][index]));
            let is_timed = [0, 1].iter().any(|&side| machines[side].program.info(pair[side].code).timed);
            if (discrete_only && is_timed) || agree(cells[0], cells[1]) {
                continue;
            }
            let [before, after] = cells.map(|(side, value)| side.show(value));
            let what = format!("`{}` is {before} before them and {after} after them", pair[0].name);
            return Err(difference(machines[0].program.info(pair[0].code).span, time, &what));
        }
        self.compared.set(self.compared.get() + self.columns.len() as u64 + 1);
        if self.compared.get() < MOST_VALUES { Ok(()) } else { Err(Ending::Enough) }
    }

    fn side<'a>(&'a self, machine: &'a Machine, column: &'a Column) -> Side<'a> {
        Side { model: machine.model(), column, numbering: self.numbering }
    }

    /// Whether the columns agree that the last updates of either machine wrote.
    pub fn updates_agree(&self, machines: [&Machine; 2], likeness: Likeness) -> bool {
        let written =
            |side: usize| machines[side].updated().filter_map(move |slot| self.by_slot[side].get(&slot)).flatten();
        written(0).chain(written(1)).map(|&index| &self.columns[index]).all(|pair| {
            let is_stored = |side: usize| {
                !matches!(machines[side].program.slots[pair[side].slot.index()].kind, SlotKind::Defined(_))
            };
            let cells = [0, 1].map(|side| {
                let (machine, column) = (machines[side], &pair[side]);
                (self.side(machine, column), column.part_of(machine.load(column.slot)))
            });
            !is_stored(0) || !is_stored(1) || same(cells[0].0, &cells[0].1, cells[1].0, &cells[1].1, likeness)
        })
    }
}

/// The column of this name, or the field of a column that it names.
fn find(model: &Model, by_name: &FxHashMap<&str, &Column>, name: &str) -> Option<Column> {
    by_name.get(name).map(|&column| column.clone()).or_else(|| {
        let (whole, field) = name.rsplit_once('.')?;
        find(model, by_name, whole)?.field(model, field)
    })
}

#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub model: &'a Model,
    pub column: &'a Column,
    pub numbering: &'a Numbering<'a>,
}

impl Side<'_> {
    fn show(self, value: &Option<Value>) -> String {
        match value.as_ref().map(|value| self.column.text(self.model, value)) {
            None => "undefined".to_owned(),
            Some(text) if text.is_empty() => "empty".to_owned(),
            Some(text) => format!("`{text}`"),
        }
    }

    /// Whether the automaton or the enumeration of `value` has a member `name`.
    fn knows(self, value: &Value, name: &str) -> bool {
        let Value::Literal { id, .. } = value else { return self.column.labels.iter().any(|label| label == name) };
        let Some(Item::Type(owner)) = self.model[*id].header.owner else { return false };
        matches!(&self.model[owner].kind, TypeDeclKind::Enum(all) if all.iter().any(|&it| self.model.name(it) == name))
    }
}

/// A column that has no value before the passes may have any after them.
fn agree((before, a): (Side, &Option<Value>), (after, b): (Side, &Option<Value>)) -> bool {
    a.as_ref().is_none_or(|a| b.as_ref().is_some_and(|b| same(before, a, after, b, Likeness::Near)))
}

/// Passes may rename locations and literals, or number them; then their positions must agree.
pub fn same(before: Side, a: &Value, after: Side, b: &Value, likeness: Likeness) -> bool {
    let are_same = |a: &Value, b: &Value| same(before, a, after, b, likeness);
    match (before.column.symbol(before.model, a), after.column.symbol(after.model, b)) {
        (Some(x), Some(y)) => {
            return x == y || (unwrap(a) == unwrap(b) && !after.knows(b, x) && !before.knows(a, y));
        }
        (Some(x), None) => return after.numbering.number(x, a) == unwrap(b),
        (None, Some(_)) => return unwrap(a) == unwrap(b),
        (None, None) => {}
    }
    match (a, b) {
        (Value::Real(_), _) | (_, Value::Real(_)) => {
            let (a, b) = (unwrap(a), unwrap(b));
            let size = match likeness {
                Likeness::Identical => 0.0,
                Likeness::Proportional => a.abs().min(b.abs()),
                Likeness::Near => a.abs().min(b.abs()).max(1.0),
            };
            a == b || (a - b).abs() <= TOLERANCE * size
        }
        // CIF has no tuple of one field, so such a structure gains a second.
        (Value::Tuple(a), Value::Tuple(b)) if a.len() == 1 && b.len() == 2 => are_same(&a[0], &b[0]),
        (Value::List(a), Value::List(b)) | (Value::Tuple(a), Value::Tuple(b)) => {
            a.len() == b.len() && a.iter().zip(&**b).all(|(a, b)| are_same(a, b))
        }
        (Value::Set(a), Value::Set(b)) => {
            let has = |a: &Value| b.get(a).into_iter().chain(&**b).any(|b| are_same(a, b));
            a.len() == b.len() && a.iter().all(has)
        }
        (Value::Dict(a), Value::Dict(b)) => {
            let has = |(key, a)| {
                b.get_key_value(key).into_iter().chain(&**b).any(|(k, b)| are_same(key, k) && are_same(a, b))
            };
            a.len() == b.len() && a.iter().all(has)
        }
        // What these do shows in the values that come from them.
        (Value::Function(_), Value::Function(_)) | (Value::Distribution(_), Value::Distribution(_)) => {
            likeness == Likeness::Near || a == b
        }
        _ => a == b,
    }
}
