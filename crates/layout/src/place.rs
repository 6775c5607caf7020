//! Gives each cell its coordinates.

use rust_sugiyama::configure::Config;

use crate::grid::Grid;
use crate::{Point, Rect, Size, Spacing};

pub(crate) struct Placed {
    pub size: Size,
    pub boxes: Vec<Rect>,
    /// The top and bottom of each row.
    pub rows: Vec<(f64, f64)>,
}

pub(crate) fn place(grid: &Grid, spacing: Spacing) -> Placed {
    let row_count = grid.cells.iter().map(|cell| cell.row + 1).max().unwrap_or(0);
    let mut rows = vec![Vec::new(); row_count];
    grid.cells.iter().enumerate().for_each(|(index, cell)| rows[cell.row].push(index));
    let branches = rows.iter().any(|row| row.len() > 1) && !grid.chains.is_empty();
    let wanted = if grid.tidy && branches { reduce_crossings(grid, spacing) } else { vec![0.0; grid.cells.len()] };

    let mut placed = Placed { size: Size::default(), boxes: vec![Rect::default(); grid.cells.len()], rows: Vec::new() };
    let mut top = 0.0;
    for mut row in rows {
        let height = row.iter().map(|&cell| grid.cells[cell].size.height).fold(0.0, f64::max);
        row.sort_by(|&a, &b| wanted[a].total_cmp(&wanted[b]));
        let mut free_from = f64::NEG_INFINITY;
        for cell in row {
            let size = grid.cells[cell].size;
            let x = wanted[cell].max(free_from + size.width / 2.0).ceil();
            placed.boxes[cell] = Rect { centre: Point { x, y: top + height / 2.0 }, size };
            free_from = placed.boxes[cell].right() + spacing.horizontal;
        }
        placed.rows.push((top, top + height));
        placed.size.height = top + height;
        top += height + spacing.vertical;
    }

    let left = placed.boxes.iter().map(|cell| cell.left()).fold(f64::INFINITY, f64::min);
    placed.boxes.iter_mut().for_each(|cell| cell.centre.x -= left);
    placed.size.width = placed.boxes.iter().map(|cell| cell.right()).fold(0.0, f64::max);
    placed
}

/// The `x` of each cell. Every link joins adjacent rows, so the library arrives at our rows.
fn reduce_crossings(grid: &Grid, spacing: Spacing) -> Vec<f64> {
    let vertices: Vec<_> = (0..).zip(grid.cells.iter().map(|cell| (cell.size.width, 1.0))).collect();
    let links = grid.chains.iter().flat_map(|chain| chain.cells.windows(2));
    let links: Vec<_> = links.map(|pair| (pair[0] as u32, pair[1] as u32)).collect();
    let config = Config { vertex_spacing: spacing.horizontal, transpose: false, ..Config::default() };

    let mut wanted = vec![0.0; grid.cells.len()];
    let mut free_from = 0.0;
    for (part, ..) in rust_sugiyama::from_vertices_and_edges(&vertices, &links, &config) {
        let half_width = |cell: usize| grid.cells[cell].size.width / 2.0;
        let left = part.iter().map(|&(cell, (x, _))| x - half_width(cell)).fold(f64::INFINITY, f64::min);
        let shift = free_from - left;
        for (cell, (x, _)) in part {
            wanted[cell] = x + shift;
            free_from = f64::max(free_from, wanted[cell] + half_width(cell) + spacing.horizontal);
        }
    }
    wanted
}
