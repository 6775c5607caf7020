//! Places boxes in layers and routes the lines between them. Internal to hybridge: use the `hybridge` crate.
//!
//! [`layered`] is for states and transitions, and [`blocks`] for boxes with inputs and outputs.
//! The result depends on sizes and on the order of nodes and edges only, so a renamed node moves nothing.
//! The origin is at the top left, and `y` grows downward.

pub mod blocks;
mod grid;
mod place;
mod rank;
mod route;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub centre: Point,
    pub size: Size,
}

/// `from` and `to` index the nodes; they may be equal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// A box that sits on the line: its text, or a transition symbol.
    pub label: Size,
}

/// The least gaps between boxes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spacing {
    pub horizontal: f64,
    pub vertical: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub label: Rect,
    /// From the border of the source to the border of the label.
    pub before: Vec<Point>,
    /// From the border of the label to the border of the target.
    pub after: Vec<Point>,
    /// The line runs up through its label, since it closes a cycle.
    pub upward: bool,
}

/// Boxes and routes in the order of the nodes and edges. No two boxes overlap, labels included.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub size: Size,
    pub nodes: Vec<Rect>,
    pub edges: Vec<Route>,
}

/// Lays a graph out from top to bottom, with the first node on top. Time grows linearly with large graphs.
pub fn layered(nodes: &[Size], edges: &[Edge], spacing: Spacing) -> Layout {
    let grid = grid::Grid::new(nodes, edges, &rank::rank(nodes.len(), edges));
    let placed = place::place(&grid, spacing);
    let edges = route::route(&grid, &placed);
    Layout { size: placed.size, nodes: placed.boxes[..nodes.len()].to_vec(), edges }
}

impl Rect {
    pub fn left(self) -> f64 {
        self.centre.x - self.size.width / 2.0
    }

    pub fn right(self) -> f64 {
        self.centre.x + self.size.width / 2.0
    }

    pub fn top(self) -> f64 {
        self.centre.y - self.size.height / 2.0
    }

    pub fn bottom(self) -> f64 {
        self.centre.y + self.size.height / 2.0
    }

    pub fn overlaps(self, other: Rect) -> bool {
        self.left() < other.right()
            && other.left() < self.right()
            && self.top() < other.bottom()
            && other.top() < self.bottom()
    }
}

#[cfg(test)]
mod tests;
