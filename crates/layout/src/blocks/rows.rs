//! Gives each cell of the even columns its height, so that lines are short and few cross.

use super::between;
use super::cells::{Cells, Stop};

/// Of all even columns, alternately from the left and from the right.
const SWEEPS: usize = 9;

/// A row of a cell, and a stop in an even column that a line leads to from there.
type Tie = (usize, Stop);

pub fn place(cells: &mut Cells) {
    let (columns, ties) = (cells.by_column(), ties(cells));
    let mut even: Vec<&Vec<usize>> = columns.iter().step_by(2).collect();
    for column in &even {
        let in_order = column.iter().map(|&cell| (0.0, cell)).collect();
        stack(cells, in_order);
    }
    for sweep in 0..SWEEPS {
        for column in &even {
            let mut wanted: Vec<_> =
                column.iter().map(|&cell| (wanted_top(cells, cell, &ties[cell], sweep), cell)).collect();
            let middle = |&(top, cell): &(f64, usize)| top + cells.all[cell].rows as f64;
            wanted.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
            stack(cells, wanted);
        }
        even.reverse();
    }
    between::place(cells, &columns);
    let top = cells.all.iter().map(|cell| cell.top).min().unwrap_or(0).div_euclid(2) * 2;
    for cell in &mut cells.all {
        cell.top -= top;
    }
}

fn ties(cells: &Cells) -> Vec<Vec<Tie>> {
    let mut ties = vec![Vec::new(); cells.all.len()];
    for chain in &cells.chains {
        let stops: Vec<Stop> =
            chain.stops.iter().copied().filter(|&stop| cells.column_of(stop).is_multiple_of(2)).collect();
        for pair in stops.windows(2) {
            ties[pair[0].cell].push((pair[0].row, pair[1]));
            ties[pair[1].cell].push((pair[1].row, pair[0]));
        }
    }
    ties
}

/// A block follows its lines to other columns. A line that turns round a block wants to pass below it, the more closely
/// the lower its pin is, so that several such lines nest.
fn wanted_top(cells: &Cells, index: usize, ties: &[Tie], sweep: usize) -> f64 {
    let cell = cells.all[index];
    let turn = ties.iter().map(|&(_, other)| other).find(|&other| cells.column_of(other) == cell.column);
    if let Some(pin) = turn.filter(|_| index >= cells.blocks) {
        let block = cells.all[pin.cell];
        let further_out = 1.0 / (2 + pin.row) as f64;
        return (block.top + block.rows as i64 - 1) as f64 + further_out;
    }
    let is_settled = |other: Stop| (cells.column_of(other) < cell.column) == sweep.is_multiple_of(2);
    let outward = ties.iter().filter(|&&(_, other)| cells.column_of(other) != cell.column && is_settled(other));
    let mut tops: Vec<i64> = outward.map(|&(row, other)| cells.level_of(other) - 2 * row as i64).collect();
    tops.sort_unstable();
    // Unlike the mean, the median leaves a line straight.
    tops.get(tops.len().saturating_sub(1) / 2).map_or(cell.top, |&top| top) as f64
}

/// Puts cells one below the other in the given order, as near to their wanted tops as that allows.
fn stack(cells: &mut Cells, wanted: Vec<(f64, usize)>) {
    /// Cells that touch, from position `first` on.
    struct Run {
        first: usize,
        shift_sum: f64,
        weight: f64,
    }
    let (mut runs, mut offsets, mut offset) = (Vec::<Run>::new(), Vec::new(), 0);
    for (position, &(top, cell)) in wanted.iter().enumerate() {
        let is_block = cell < cells.blocks;
        let is_tall = |cell: usize| cells.all[cell].rows > 1;
        if position > 0 && is_block && (is_tall(cell) || is_tall(wanted[position - 1].1)) {
            offset += 2;
        }
        // Lines give way to blocks.
        let weight = if is_block { 1.0 } else { 0.001 };
        let mut run = Run { first: position, shift_sum: weight * (top - offset as f64), weight };
        while let Some(above) = runs.pop_if(|above| above.shift_sum / above.weight > run.shift_sum / run.weight) {
            run = Run {
                first: above.first,
                shift_sum: above.shift_sum + run.shift_sum,
                weight: above.weight + run.weight,
            };
        }
        runs.push(run);
        offsets.push(offset);
        offset += 2 * cells.all[cell].rows as i64;
    }
    let mut end = wanted.len();
    for run in runs.iter().rev() {
        let shift = 2 * (run.shift_sum / run.weight / 2.0).round() as i64;
        for position in run.first..end {
            cells.all[wanted[position].1].top = offsets[position] + shift;
        }
        end = run.first;
    }
}
