//! The geometry of diagrams. As in `layout`, `y` grows downward.

use std::rc::Rc;

use layout::{Edge, Layout, Point, Rect, Size, Spacing};
use rustc_hash::FxHashMap;

use crate::syntax::graphics::Points;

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
    pub fn line(self, points: &[Point]) -> String {
        let style = match self {
            Wire::Control => "",
            Wire::Entry => ", color = {135, 135, 135}",
            Wire::Channel => ", color = {230, 120, 0}",
            Wire::Message => ", color = {0, 130, 60}",
            Wire::Signal => ", color = {0, 0, 160}",
        };
        format!("Line({}{style})", Points(points))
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

pub fn left_of(rect: Rect) -> Point {
    point(rect.left(), rect.centre.y)
}

pub fn right_of(rect: Rect) -> Point {
    point(rect.right(), rect.centre.y)
}

/// The top left corners of boxes that fill shelves from left to right, and the size of the whole, about a square.
pub fn shelve(sizes: &[Size]) -> (Vec<Point>, Size) {
    let area: f64 = sizes.iter().map(|size| (size.width + GAP) * (size.height + GAP)).sum();
    let (mut at, mut whole) = (Point::default(), Size::default());
    let place = |size: &Size| {
        if at.x > 0.0 && at.x + size.width > 1.5 * area.sqrt() {
            at = point(0.0, whole.height + GAP);
        }
        let corner = at;
        whole = Size { width: whole.width.max(at.x + size.width), height: whole.height.max(at.y + size.height) };
        at.x += size.width + GAP;
        corner
    };
    (sizes.iter().map(place).collect(), whole)
}
