//! Block diagrams: lines leave a block on its right, reach one on its left, and cross no block.
//!
//! Blocks stand in the even columns and the symbols of lines in the odd ones. A line has a place of its own in each
//! column that it passes, and runs vertically only in the channels between columns.

mod between;
mod cells;
mod channels;
mod rows;
#[cfg(test)]
mod tests;

use crate::{Point, Rect, Size};
use cells::{Cells, Stop};

/// The height of a row.
pub const ROW: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub width: f64,
    /// At least one.
    pub rows: usize,
    pub column: Column,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    First,
    Any,
    Last,
}

/// The middle of a row, on the left or right border of its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pin {
    pub block: usize,
    pub row: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wire {
    pub from: Pin,
    pub to: Pin,
    /// The width of a box on the line, which is at most one row high.
    pub symbol: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Path {
    Direct(Vec<Point>),
    /// The lines up to the border of the symbol and on from it. They run `leftward` through it if they close a cycle.
    Through {
        before: Vec<Point>,
        centre: Point,
        leftward: bool,
        after: Vec<Point>,
    },
}

/// In the order of the blocks and wires. Only lines from the same pin have a stretch in common.
#[derive(Clone, Debug, PartialEq)]
pub struct BlockDiagram {
    pub size: Size,
    pub blocks: Vec<Rect>,
    pub paths: Vec<Path>,
}

pub fn arrange(blocks: &[Block], wires: &[Wire]) -> BlockDiagram {
    let mut cells = Cells::new(blocks, wires);
    rows::place(&mut cells);
    let across = channels::place(&cells);

    let centre = |cell: usize| Point { x: across.centres[cells.all[cell].column], y: cells.all[cell].middle() };
    let size = |block: &Block| Size { width: block.width, height: block.rows as f64 * ROW };
    let border = |stop: Stop, side: f64| Point {
        x: centre(stop.cell).x + side * cells.all[stop.cell].width / 2.0,
        y: cells.height_of(stop),
    };
    let line = |stops: &[Stop], [leaves, reaches]: [f64; 2]| {
        let mut points = vec![border(stops[0], leaves)];
        for hop in stops.windows(2) {
            if let Some(&x) = across.tracks.get(&hop[0]) {
                points.extend([hop[0], hop[1]].map(|stop| Point { x, y: cells.height_of(stop) }));
            }
        }
        points.push(border(stops[stops.len() - 1], reaches));
        bends_only(points)
    };
    let path = |chain: &cells::Chain| {
        let Some(position) = chain.symbol else { return Path::Direct(line(&chain.stops, [1.0, -1.0])) };
        let onward = if chain.leftward { -1.0 } else { 1.0 };
        Path::Through {
            before: line(&chain.stops[..=position], [1.0, -onward]),
            centre: centre(chain.stops[position].cell),
            leftward: chain.leftward,
            after: line(&chain.stops[position..], [onward, -1.0]),
        }
    };
    let height = cells.all.iter().map(|cell| cell.middle() + cell.rows as f64 * ROW / 2.0).fold(0.0, f64::max);
    BlockDiagram {
        size: Size { width: across.width, height },
        blocks: blocks
            .iter()
            .enumerate()
            .map(|(cell, block)| Rect { centre: centre(cell), size: size(block) })
            .collect(),
        paths: cells.chains.iter().map(path).collect(),
    }
}

fn bends_only(points: Vec<Point>) -> Vec<Point> {
    let mut line: Vec<Point> = Vec::new();
    for point in points {
        if matches!(line[..], [.., a, b] if a.y == point.y && b.y == point.y) {
            line.pop();
        }
        if line.last() != Some(&point) {
            line.push(point);
        }
    }
    line
}
