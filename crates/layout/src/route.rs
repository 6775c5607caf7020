//! Draws each chain as a line that runs straight through rows and changes its `x` only between them.

use crate::grid::{Chain, Grid};
use crate::place::Placed;
use crate::{Point, Route};

pub(crate) fn route(grid: &Grid, placed: &Placed) -> Vec<Route> {
    let anchors = spread_anchors(grid, placed);
    grid.chains.iter().zip(anchors).map(|(chain, anchors)| follow(chain, anchors, grid, placed)).collect()
}

/// The `x` at which each chain meets its first and its last node, ordered along the border so that lines fan out.
fn spread_anchors(grid: &Grid, placed: &Placed) -> Vec<[f64; 2]> {
    // Node and side, where the line heads, chain, end.
    let mut ends = Vec::with_capacity(2 * grid.chains.len());
    for (index, chain) in grid.chains.iter().enumerate() {
        let heading = |cell: usize| placed.boxes[cell].centre.x;
        ends.push(((chain.cells[0], true), heading(chain.cells[1]), index, 0));
        ends.push(match chain.cells[..] {
            [.., _, before, last] => ((last, false), heading(before), index, 1),
            _ => ((chain.cells[0], true), heading(chain.cells[1]), index, 1),
        });
    }
    ends.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));

    let mut anchors = vec![[0.0; 2]; grid.chains.len()];
    for side in ends.chunk_by(|a, b| a.0 == b.0) {
        let node = placed.boxes[side[0].0.0];
        for (position, &(_, _, chain, end)) in side.iter().enumerate() {
            anchors[chain][end] =
                (node.left() + node.size.width * (position + 1) as f64 / (side.len() + 1) as f64).round();
        }
    }
    anchors
}

fn follow(chain: &Chain, [start, end]: [f64; 2], grid: &Grid, placed: &Placed) -> Route {
    let row = |cell: usize| placed.rows[grid.cells[cell].row];
    let through = |&cell: &usize| [row(cell).0, row(cell).1].map(|y| (placed.boxes[cell].centre.x, y));
    let (first, label_cell) = (chain.cells[0], chain.cells[chain.label]);
    let label = placed.boxes[label_cell];
    let leave = |x: f64| [(x, placed.boxes[first].bottom()), (x, row(first).1)];
    let arrive = |x: f64, cell: usize| [(x, row(cell).0), (x, placed.boxes[cell].top())];

    let [_, ref between @ .., last] = chain.cells[..] else { unreachable!("a chain has two cells or more") };
    if between.is_empty() {
        let side = label.size.width / 4.0;
        let before = line(leave(start).into_iter().chain(arrive(label.centre.x - side, label_cell)));
        let after = line(leave(end).into_iter().chain(arrive(label.centre.x + side, label_cell)).rev());
        return Route { label, before, after, upward: false };
    }

    let (above, below) = (&between[..chain.label - 1], &between[chain.label..]);
    let upper =
        leave(start).into_iter().chain(above.iter().flat_map(through)).chain(arrive(label.centre.x, label_cell));
    let out_of_label = [(label.centre.x, label.bottom()), (label.centre.x, row(label_cell).1)];
    let lower = out_of_label.into_iter().chain(below.iter().flat_map(through)).chain(arrive(end, last));
    let (before, after) =
        if chain.upward { (line(lower.rev()), line(upper.rev())) } else { (line(upper), line(lower)) };
    Route { label, before, after, upward: chain.upward }
}

/// The points without those at which the line does not bend.
fn line(points: impl Iterator<Item = (f64, f64)>) -> Vec<Point> {
    let mut line: Vec<Point> = Vec::new();
    for (x, y) in points {
        if matches!(line[..], [.., a, b] if a.x == x && b.x == x) {
            line.pop();
        }
        if line.last() != Some(&Point { x, y }) {
            line.push(Point { x, y });
        }
    }
    line
}
