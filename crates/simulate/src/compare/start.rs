//! Starts two runs in the same state.
//!
//! Which of several initial states comes first depends on names and on the order of declarations, which passes change.
//! So the first state of each run must be an initial state of the other, and both go on from that before the passes.

use ir::Value;
use rustc_hash::FxHashMap;

use super::cells::{Likeness, Numbering, Side, same};
use super::*;
use crate::columns::Column;
use crate::compile::{Compiler, Guide};
use crate::machine::SlotKind;

/// The first values of the run on one side, which the other is to start with.
struct FirstValues<'m> {
    side: usize,
    model: &'m Model,
    numbering: &'m Numbering<'m>,
    cells: FxHashMap<String, (Column, Value)>,
}

/// If the runs cannot start alike, each has its own first state, and the comparison shows the difference.
pub(super) fn alike<'m>(
    before: &'m Model,
    after: &'m Model,
    numbering: &'m Numbering<'m>,
    options: &Options,
) -> [Result<Run<'m>, Error>; 2] {
    let start = |side: usize, guide: Option<FirstValues<'m>>| {
        let mut compiler = Compiler::new([before, after][side]);
        compiler.guide = guide.map(|guide| Box::new(guide) as _);
        // An automaton that is made from Acumen's rules is on its way to CIF or Modelica, which have no infinity.
        compiler.machine.program.has_infinity &= side == 0 || crate::rules::apply_to(after);
        Run::compile(compiler, options, |_| {})
    };
    let [first, second] = [0, 1].map(|side| start(side, None));
    let Some(original) = first.as_ref().ok().filter(|_| !before.conventions.is_deterministic) else {
        return [first, second];
    };
    let wanted = FirstValues::of(original, 0, numbering);
    let keeps_own_state =
        |run: &Run<'m>| wanted.are_those_of(run) || start(0, Some(FirstValues::of(run, 1, numbering))).is_err();
    if second.as_ref().is_ok_and(keeps_own_state) {
        return [first, second];
    }
    [first, start(1, Some(wanted)).or(second)]
}

fn stored_values<'r>(run: &'r Run) -> impl Iterator<Item = (&'r Column, Value)> {
    let kind = |column: &Column| run.machine.program.slots[column.slot.index()].kind;
    let stored = run.columns.iter().filter(move |column| matches!(kind(column), SlotKind::Stored | SlotKind::Flowing));
    stored.map(|column| (column, run.machine.load(column.slot)))
}

impl<'m> FirstValues<'m> {
    fn of(run: &Run<'m>, side: usize, numbering: &'m Numbering<'m>) -> Self {
        let cells = stored_values(run).map(|(column, value)| (column.name.clone(), (column.clone(), value))).collect();
        FirstValues { side, model: run.machine.model(), numbering, cells }
    }

    fn are_those_of(&self, run: &Run) -> bool {
        stored_values(run).all(|(column, value)| self.accepts(run.machine.model(), column, &value))
    }
}

impl Guide for FirstValues<'_> {
    fn suggest(&self, name: &str) -> Option<&Value> {
        self.cells.get(name).map(|(_, value)| value)
    }

    fn accepts(&self, model: &Model, column: &Column, value: &Value) -> bool {
        let Some((own_column, own_value)) = self.cells.get(&column.name) else { return true };
        let side = |model, column| Side { model, column, numbering: self.numbering };
        let mut cells = [(side(self.model, own_column), own_value), (side(model, column), value)];
        cells.swap(0, self.side);
        same(cells[0].0, cells[0].1, cells[1].0, cells[1].1, Likeness::Near)
    }
}
