//! Gives the cells of the odd columns their heights, once the even columns have theirs.
//!
//! Such a cell keeps off the heights at which other lines leave the columns beside it, or two lines could run on top of
//! each other. Those heights are whole rows, so there is always room half a row lower.

use std::collections::HashSet;

use super::cells::Cells;

/// The heights, in half rows, at which the lines of the even columns meet the channels.
struct Ends {
    /// Each with its channel.
    all: HashSet<(usize, i64)>,
    /// By cell of an odd column: those of its own lines.
    own: Vec<Vec<(usize, i64)>>,
}

/// The heights that are taken in one odd column.
#[derive(Default)]
struct Taken {
    lines: HashSet<i64>,
    beside_symbols: HashSet<i64>,
}

pub fn place(cells: &mut Cells, columns: &[Vec<usize>]) {
    let ends = Ends::of(cells);
    for column in columns.iter().skip(1).step_by(2) {
        let mut taken = Taken::default();
        let mut try_at = |cells: &mut Cells, index: usize, top: i64| {
            let cell = &mut cells.all[index];
            let is_foreign = |end| ends.all.contains(&end) && !ends.own[index].contains(&end);
            cell.top = top;
            !is_foreign((cell.column, top)) && !is_foreign((cell.column + 1, top)) && taken.take(top, cell.width > 0.0)
        };
        let levels = |cell: usize| ends.own[cell].iter().map(|&(_, level)| level);
        // Lines that can run straight come first, then those that can do with one step.
        let mut pending = column.clone();
        pending.sort_by_cached_key(|&cell| levels(cell).min() != levels(cell).max());
        pending.retain(|&cell| !levels(cell).take(2).any(|level| try_at(cells, cell, level)));

        pending.sort_by_cached_key(|&cell| levels(cell).min());
        let mut top = i64::MIN;
        for cell in pending {
            top = top.max(levels(cell).min().unwrap_or(0));
            while !try_at(cells, cell, top) {
                top += 1;
            }
        }
    }
}

impl Ends {
    fn of(cells: &Cells) -> Ends {
        let mut ends = Ends { all: HashSet::new(), own: vec![Vec::new(); cells.all.len()] };
        for hop in cells.chains.iter().flat_map(|chain| chain.stops.windows(2)) {
            for (stop, other) in [(hop[0], hop[1]), (hop[1], hop[0])] {
                if cells.column_of(stop).is_multiple_of(2) {
                    let end = (cells.channel_after(hop[0]), cells.level_of(stop));
                    ends.all.insert(end);
                    if cells.column_of(other) % 2 == 1 {
                        ends.own[other.cell].push(end);
                    }
                }
            }
        }
        ends
    }
}

impl Taken {
    /// False if there is no room. A symbol is a row high.
    fn take(&mut self, level: i64, is_symbol: bool) -> bool {
        let beside = [level - 1, level + 1];
        let is_cramped = is_symbol && beside.iter().any(|level| self.lines.contains(level));
        if is_cramped || self.beside_symbols.contains(&level) || !self.lines.insert(level) {
            return false;
        }
        if is_symbol {
            self.beside_symbols.extend(beside);
        }
        true
    }
}
