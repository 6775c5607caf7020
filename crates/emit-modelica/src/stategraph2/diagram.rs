//! The geometry of diagrams. As in `layout`, `y` grows downward.

use std::rc::Rc;

use layout::{Edge, Layout, Point, Rect, Size, Spacing};
use rustc_hash::FxHashMap;

use crate::tree::Expr;
use crate::tree::graphics::{colour, points};

pub const SYMBOL: Size = Size { width: 20.0, height: 20.0 };
pub const GAP: f64 = 40.0;

/// What a line carries, which gives its colour.
#[derive(Clone, Copy)]
pub enum Wire {
    Control,
    Entry,
    Channel,
    Message,
    Signal,
}

impl Wire {
    /// The arguments of a `Line`.
    pub fn line(self, line: &[Point]) -> Vec<(&'static str, Expr)> {
        let red_green_blue = match self {
            Wire::Control => return vec![("points", points(line))],
            Wire::Entry => [135, 135, 135],
            Wire::Channel => [230, 120, 0],
            Wire::Message => [0, 130, 60],
            Wire::Signal => [0, 0, 160],
        };
        vec![("points", points(line)), ("color", colour(red_green_blue))]
    }
}

/// Layouts by the shape of their graph: the copies of a region all have one.
#[derive(Default)]
pub struct Layouts(FxHashMap<Shape, Rc<Layout>>);

/// The number of steps, and the ends of the transitions.
type Shape = (usize, Vec<(usize, usize)>);

impl Layouts {
    /// For `steps` steps and the transitions between them. A cell has room for the name beside its step.
    pub fn of_region(&mut self, steps: usize, transitions: Vec<(usize, usize)>) -> Rc<Layout> {
        let layout = self.0.entry((steps, transitions)).or_insert_with_key(|(steps, transitions)| {
            let edges: Vec<Edge> = transitions.iter().map(|&(from, to)| Edge { from, to, label: SYMBOL }).collect();
            let nodes = vec![Size { width: 60.0, height: 20.0 }; *steps];
            Rc::new(layout::layered(&nodes, &edges, Spacing { horizontal: GAP, vertical: GAP / 2.0 }))
        });
        Rc::clone(layout)
    }
}

pub fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

pub fn moved(at: Point, by: Point) -> Point {
    point(at.x + by.x, at.y + by.y)
}

pub fn moved_box(rect: Rect, by: Point) -> Rect {
    Rect { centre: moved(rect.centre, by), ..rect }
}

/// The box with this top left corner.
pub fn at_corner(corner: Point, size: Size) -> Rect {
    Rect { centre: moved(corner, point(size.width / 2.0, size.height / 2.0)), size }
}

/// A column of symbols, `x` from the left border. Its rows face the gaps between the rows of a layout.
pub fn in_column(x: f64, row: usize) -> Rect {
    at_corner(point(x, (row + 1) as f64 * GAP - SYMBOL.height), SYMBOL)
}

pub fn left_of(rect: Rect) -> Point {
    point(rect.left(), rect.centre.y)
}

pub fn right_of(rect: Rect) -> Point {
    point(rect.right(), rect.centre.y)
}

/// The top left corners of boxes that fill shelves from left to right, so that the whole is about a square.
pub fn shelve(sizes: &[Size]) -> Vec<Point> {
    let area: f64 = sizes.iter().map(|size| (size.width + GAP) * (size.height + GAP)).sum();
    let (mut at, mut bottom) = (Point::default(), 0.0_f64);
    let place = |size: &Size| {
        if at.x > 0.0 && at.x + size.width > 1.5 * area.sqrt() {
            at = point(0.0, bottom + GAP);
        }
        let corner = at;
        bottom = bottom.max(at.y + size.height);
        at.x += size.width + GAP;
        corner
    };
    sizes.iter().map(place).collect()
}
