//! Gives each block a column, and each line a cell in each column that it passes.

use std::collections::HashMap;

use super::{Block, Column, Pin, ROW, Wire};
use crate::rank::rank_by_flow;

/// Long lines past many columns take quadratic room. Beyond this many cells, the blocks share one column.
const MOST_CELLS: usize = 100_000;

/// The blocks are the first cells.
pub struct Cells {
    pub all: Vec<Cell>,
    pub chains: Vec<Chain>,
    pub blocks: usize,
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub column: usize,
    /// Zero for a mere line.
    pub width: f64,
    pub rows: usize,
    /// In half rows. It is even in the even columns.
    pub top: i64,
    pub leftward: bool,
}

/// Where a line passes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stop {
    pub cell: usize,
    pub row: usize,
}

pub struct Chain {
    pub stops: Vec<Stop>,
    /// A position in `stops`.
    pub symbol: Option<usize>,
    pub leftward: bool,
}

impl Cell {
    pub fn middle(&self) -> f64 {
        (self.top + self.rows as i64) as f64 * ROW / 2.0
    }
}

impl Cells {
    pub fn new(blocks: &[Block], wires: &[Wire]) -> Cells {
        let mut columns = columns_of(blocks, wires, true);
        let passed = |wire: &Wire| columns[wire.from.block].abs_diff(columns[wire.to.block]).saturating_sub(2);
        if wires.iter().map(passed).sum::<usize>() > MOST_CELLS {
            columns = columns_of(blocks, wires, false);
        }
        let cell = |(block, column): (&Block, usize)| Cell {
            column,
            width: block.width,
            rows: block.rows,
            top: 0,
            leftward: false,
        };
        let mut cells =
            Cells { all: blocks.iter().zip(columns).map(cell).collect(), chains: Vec::new(), blocks: blocks.len() };
        let mut shared = HashMap::new();
        for wire in wires {
            cells.add_chain(wire, &mut shared);
        }
        cells
    }

    /// Lines without a symbol that come from one pin and run the same way share their cells.
    fn add_chain(&mut self, wire: &Wire, shared: &mut HashMap<(Pin, usize, bool), usize>) {
        let (from, to) = (self.all[wire.from.block].column, self.all[wire.to.block].column);
        let leftward = to <= from;
        let passed: Vec<usize> = if leftward { (to..=from).rev().collect() } else { (from + 1..to).collect() };
        let symbol_column = passed.iter().copied().find(|column| column % 2 == 1).unwrap_or(from);

        let mut chain =
            Chain { stops: vec![Stop { cell: wire.from.block, row: wire.from.row }], symbol: None, leftward };
        for column in passed {
            let width = wire.symbol.filter(|_| column == symbol_column);
            let mut add = || {
                self.all.push(Cell { column, width: width.unwrap_or(0.0), rows: 1, top: 0, leftward });
                self.all.len() - 1
            };
            let cell = match wire.symbol {
                Some(_) => add(),
                None => *shared.entry((wire.from, column, leftward)).or_insert_with(add),
            };
            if width.is_some() {
                chain.symbol = Some(chain.stops.len());
            }
            chain.stops.push(Stop { cell, row: 0 });
        }
        chain.stops.push(Stop { cell: wire.to.block, row: wire.to.row });
        self.chains.push(chain);
    }

    /// The cells of each column.
    pub fn by_column(&self) -> Vec<Vec<usize>> {
        let mut columns = vec![Vec::new(); self.all.iter().map(|cell| cell.column + 1).max().unwrap_or(0)];
        for (index, cell) in self.all.iter().enumerate() {
            columns[cell.column].push(index);
        }
        columns
    }

    pub fn column_of(&self, stop: Stop) -> usize {
        self.all[stop.cell].column
    }

    /// Where the lines that pass `stop` go next. Channel `n` lies to the left of column `n`.
    pub fn channel_after(&self, stop: Stop) -> usize {
        self.column_of(stop) + usize::from(!self.all[stop.cell].leftward)
    }

    /// The top of its row, in half rows.
    pub fn level_of(&self, stop: Stop) -> i64 {
        self.all[stop.cell].top + 2 * stop.row as i64
    }

    pub fn height_of(&self, stop: Stop) -> f64 {
        (self.level_of(stop) + 1) as f64 * ROW / 2.0
    }
}

fn columns_of(blocks: &[Block], wires: &[Wire], follows_flow: bool) -> Vec<usize> {
    let is_free = |block: usize| follows_flow && blocks[block].column == Column::Any;
    let edges = wires.iter().map(|wire| (wire.from.block, wire.to.block));
    let ranks = rank_by_flow(blocks.len(), edges.filter(|&(from, to)| is_free(from) && is_free(to)));
    let first_free = usize::from(blocks.iter().any(|block| block.column == Column::First));
    let last = first_free + ranks.iter().max().map_or(0, |rank| rank + 1);
    let column = |(block, rank): (&Block, usize)| match block.column {
        Column::First => 0,
        Column::Any => 2 * (first_free + rank),
        Column::Last => 2 * last,
    };
    blocks.iter().zip(ranks).map(column).collect()
}
