//! A model and its diagram while they are being built.

use layout::{Point, Rect, Size};

use super::diagram::{GAP, Wire, point};
use crate::tree::graphics::{diagram, placement};
use crate::tree::{Class, Component, Equation, Expr};

pub struct Sheet {
    pub class: Class,
    /// What the diagram shows besides components and connections.
    pub graphics: Vec<Expr>,
    /// The top left and the bottom right corner of all that is drawn.
    corners: [Point; 2],
}

impl Sheet {
    pub fn new(class: Class) -> Sheet {
        Sheet { class, graphics: Vec::new(), corners: Default::default() }
    }

    /// Declares a component with a symbol in the diagram.
    pub fn place(&mut self, mut component: Component, rect: Rect) {
        component.annotation.insert(0, placement(rect));
        self.cover(rect);
        self.class.declare(component);
    }

    pub fn connect(&mut self, from: Expr, to: Expr, wire: Wire, line: &[Point]) {
        self.class.equations.push(Equation::Connect(from, to, wire.line(line)));
    }

    /// Makes the diagram large enough for `rect`.
    pub fn cover(&mut self, rect: Rect) {
        let [first, last] = &mut self.corners;
        for (x, y) in [(rect.left(), rect.top()), (rect.right(), rect.bottom())] {
            (*first, *last) = (point(first.x.min(x), first.y.min(y)), point(last.x.max(x), last.y.max(y)));
        }
    }

    pub fn finish(mut self) -> Class {
        let [first, last] = self.corners;
        let size = Size { width: last.x - first.x + 2.0 * GAP, height: last.y - first.y + 2.0 * GAP };
        let centre = point((first.x + last.x) / 2.0, (first.y + last.y) / 2.0);
        self.class.annotation.push(diagram(Rect { centre, size }, self.graphics));
        self.class
    }
}
