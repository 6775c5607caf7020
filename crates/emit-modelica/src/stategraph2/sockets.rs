//! Where the connectors sit on the icons of the libraries, and lines that end exactly there.

use layout::{Point, Rect, Size};

use super::diagram::point;

/// How far a line keeps from a box that it goes around.
const CLEARANCE: f64 = 6.0;

/// A connector on an icon. Both axes run from -1 to 1, and `y` grows downward.
#[derive(Clone, Copy)]
pub struct Socket {
    pub x: f64,
    pub y: f64,
    pub side: Side,
}

/// The way in which a line leaves an icon.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Top,
    Bottom,
    Left,
    Right,
}

pub const IN_PORT: Socket = Socket { x: 0.0, y: -1.0, side: Side::Top };
pub const STEP_OUT: Socket = Socket { x: 0.0, y: 1.15, side: Side::Bottom };
pub const PARALLEL_IN: Socket = Socket { x: 0.0, y: -0.8, side: Side::Top };
pub const ENTRY: Socket = Socket { x: 0.0, y: -0.7, side: Side::Bottom };
pub const SUSPEND: Socket = Socket { x: -0.65, y: -0.45, side: Side::Left };
/// Of a model that extends `PartialParallel`: on its icon, and in its diagram.
pub const NESTED_SUSPEND: Socket = Socket { x: -1.04, y: -0.6, side: Side::Left };
pub const NESTED_ENTRY: End = End(
    Rect { centre: Point { x: 0.0, y: -100.0 }, size: Size { width: 120.0, height: 10.0 } },
    Socket { x: 0.0, y: 0.0, side: Side::Bottom },
);
/// Of the icon of such a model.
pub const NESTED_RADIUS: f64 = 200.0;
pub const TRANSITION_OUT: Socket = Socket { x: 0.0, y: 1.2, side: Side::Bottom };
pub const SENDER: Socket = Socket { x: 0.65, y: -1.0, side: Side::Top };
pub const RECEIVER: Socket = Socket { x: -0.7, y: -1.0, side: Side::Top };
/// Of a `Transition`, and of a `SelfTransition`.
pub const FIRE_PORT: [Socket; 2] =
    [Socket { x: 1.05, y: 0.0, side: Side::Right }, Socket { x: 1.15, y: -0.6, side: Side::Right }];
pub const TRIGGER: [Socket; 2] =
    [Socket { x: -1.2, y: -0.5, side: Side::Left }, Socket { x: -1.0, y: 0.5, side: Side::Left }];
pub const MAIL_IN: Socket = Socket { x: -0.9, y: 0.1, side: Side::Left };
pub const MAIL_OUT: Socket = Socket { x: 0.9, y: 0.1, side: Side::Right };
pub const CONDITION: Socket = Socket { x: -1.2, y: 0.95, side: Side::Left };

/// A socket of a placed symbol. A negative width or height mirrors the symbol.
#[derive(Clone, Copy)]
pub struct End(pub Rect, pub Socket);

impl End {
    pub fn at(self) -> Point {
        let End(Rect { centre, size }, socket) = self;
        point(centre.x + socket.x * size.width / 2.0, centre.y + socket.y * size.height / 2.0)
    }

    /// Where a line from the socket is clear of the symbol.
    fn outside(self) -> Point {
        let (End(Rect { centre, size }, socket), at) = (self, self.at());
        let reach = |length: f64| length / 2.0 + CLEARANCE.copysign(length);
        match socket.side {
            Side::Top => point(at.x, centre.y - reach(size.height)),
            Side::Bottom => point(at.x, centre.y + reach(size.height)),
            Side::Left => point(centre.x - reach(size.width), at.y),
            Side::Right => point(centre.x + reach(size.width), at.y),
        }
    }

    /// The line from the socket towards `next`, which lies above or below the symbol. It goes around if need be.
    fn towards(self, next: Point) -> Vec<Point> {
        let (End(Rect { centre, size }, socket), outside) = (self, self.outside());
        let border = centre.y + (size.height / 2.0).copysign(next.y - centre.y);
        if matches!(socket.side, Side::Left | Side::Right) {
            return vec![self.at(), outside, point(outside.x, border)];
        }
        if (outside.y > centre.y) == (next.y > centre.y) {
            return vec![self.at()];
        }
        let x = centre.x + (size.width.abs() / 2.0 + CLEARANCE).copysign(next.x - centre.x);
        vec![self.at(), outside, point(x, outside.y), point(x, border)]
    }
}

/// A line along `route` of a layered layout, with its first and last point moved to the sockets.
pub fn along(from: End, route: &[Point], to: End) -> Vec<Point> {
    let bends = &route[1..route.len() - 1];
    let start = from.towards(bends.first().copied().unwrap_or(to.0.centre));
    let end = to.towards(bends.last().copied().unwrap_or(from.0.centre));
    start.into_iter().chain(bends.iter().copied()).chain(end.into_iter().rev()).collect()
}

/// A line between symbols that no layout relates: across, then up or down beside the target.
pub fn across(from: End, to: End) -> Vec<Point> {
    let (start, end) = (from.outside(), to.outside());
    let x = match to.1.side {
        Side::Left | Side::Right => end.x,
        Side::Top | Side::Bottom if start.y == end.y => end.x,
        Side::Top | Side::Bottom => to.0.centre.x - to.0.size.width.abs() / 2.0 - CLEARANCE,
    };
    let mut line = vec![from.at()];
    for next in [start, point(x, start.y), point(x, end.y), end, to.at()] {
        if matches!(line[..], [.., a, b] if a.x == b.x && b.x == next.x || a.y == b.y && b.y == next.y) {
            line.pop();
        }
        line.push(next);
    }
    line
}
