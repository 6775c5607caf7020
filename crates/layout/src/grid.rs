//! Splits each edge into a chain of cells, one per row, so that labels and lines get room like nodes do.

use crate::{Edge, Size};

/// Beyond this many cells crossings are not reduced and long lines run straight: both take quadratic time.
const MOST_CELLS_TO_TIDY: usize = 400;

/// The nodes are the first cells. They lie in the even rows, and labels in the odd ones.
pub(crate) struct Grid {
    pub cells: Vec<Cell>,
    pub chains: Vec<Chain>,
    pub tidy: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub row: usize,
    pub size: Size,
}

pub(crate) struct Chain {
    /// From the upper node to the lower one. A self-loop has its node and its label.
    pub cells: Vec<usize>,
    /// The position of the label in `cells`.
    pub label: usize,
    pub upward: bool,
}

impl Grid {
    pub fn new(nodes: &[Size], edges: &[Edge], ranks: &[usize]) -> Grid {
        let needed: usize = edges.iter().map(|edge| 2 * ranks[edge.from].abs_diff(ranks[edge.to]).max(1) - 1).sum();
        let cells = nodes.iter().zip(ranks).map(|(&size, rank)| Cell { row: 2 * rank, size }).collect();
        let mut grid = Grid { cells, chains: Vec::new(), tidy: nodes.len() + needed <= MOST_CELLS_TO_TIDY };
        edges.iter().for_each(|edge| grid.add_chain(edge));
        grid
    }

    fn add_chain(&mut self, edge: &Edge) {
        let upward = self.cells[edge.from].row > self.cells[edge.to].row;
        let (upper, lower) = if upward { (edge.to, edge.from) } else { (edge.from, edge.to) };
        let (top, bottom) = (self.cells[upper].row, self.cells[lower].row);
        let label_row = if upward { bottom - 1 } else { top + 1 };
        let rows = if self.tidy && upper != lower { top + 1..bottom } else { label_row..label_row + 1 };

        let mut chain = Chain { cells: vec![upper], label: 1 + label_row - rows.start, upward };
        for row in rows {
            chain.cells.push(self.cells.len());
            self.cells.push(Cell { row, size: if row == label_row { edge.label } else { Size::default() } });
        }
        chain.cells.extend((upper != lower).then_some(lower));
        self.chains.push(chain);
    }
}
