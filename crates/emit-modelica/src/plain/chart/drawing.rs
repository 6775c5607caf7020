//! The diagram of a structured component. Signals and messages flow from left to right.

use layout::blocks::{self, Block, Column, Path, ROW};
use layout::{Point, Rect, Size};

use super::icons::{self, Face, PIN, Pin};
use crate::tree::graphics::{self, colour, placement};
use crate::tree::{Expr, Modifier};

/// The side of a link, and of a connector of the component itself.
const SMALL: f64 = 8.0;
/// How far the middles of the connectors of `Runtime.Link` lie outside its box.
const LINK_PIN: f64 = 2.0;
const SCHEDULER: Size = Size { width: 40.0, height: 20.0 };
const MARGIN: f64 = 10.0;

/// A connector of a part, or of the model itself.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct End {
    pub part: Option<usize>,
    pub terminal: usize,
}

pub struct Wire {
    pub from: End,
    pub to: End,
    pub has_link: bool,
}

/// The annotations of a structured model, in the order of its parts, connectors and wires.
pub struct Diagram {
    pub parts: Vec<Modifier>,
    pub terminals: Vec<Modifier>,
    pub wires: Vec<DrawnWire>,
    pub scheduler: Option<Modifier>,
    /// Its icon and its diagram.
    pub class: Vec<Modifier>,
}

/// The fields of a `Line`.
pub type Line = Vec<(&'static str, Expr)>;

pub enum DrawnWire {
    Direct(Line),
    Linked { before: Line, link: Modifier, after: Line },
}

pub fn draw(parts: &[Vec<Pin>], own: &[Pin], wires: &[Wire], has_scheduler: bool) -> Diagram {
    let faces: Vec<Face> = parts.iter().map(|pins| Face::of(pins)).collect();
    let layout = arrange(&faces, own, wires);
    let (of_parts, of_own) = layout.blocks.split_at(parts.len());

    let face = Face::of(own);
    let (mut terminals, mut labels) = (Vec::new(), Vec::new());
    for ((pin, block), on_icon) in own.iter().zip(of_own).zip(face.places()) {
        // The lines end at the inner side of the block, and the label lies further out.
        let (inner, outward) = if pin.is_output { (block.left(), 1.0) } else { (block.right(), -1.0) };
        let at = |distance: f64| Point { x: inner + outward * distance, y: block.centre.y };
        let size = Size { width: SMALL, height: SMALL };
        terminals.push(graphics::connector_placement(Rect { centre: at(SMALL / 2.0), size }, on_icon));
        labels.push(icons::label(
            &pin.name,
            at(SMALL + 2.0 + icons::label_width(&pin.name) / 2.0),
            1.0,
            !pin.is_output,
        ));
    }

    let Size { mut width, mut height } = layout.size;
    let mut scheduler = None;
    if has_scheduler {
        let centre = Point { x: MARGIN + SCHEDULER.width / 2.0, y: height + ROW + SCHEDULER.height / 2.0 };
        let place = Rect { centre, size: SCHEDULER };
        (width, height, scheduler) = (width.max(place.right()), place.bottom(), Some(placement(place)));
    }
    let size = Size { width: width + 2.0 * MARGIN, height: height + 2.0 * MARGIN };
    let whole = Rect { centre: Point { x: width / 2.0, y: height / 2.0 }, size };

    let carries_messages = |end: End| end.part.map_or(own, |part| &parts[part])[end.terminal].carries_messages;
    let drawn = |(wire, path): (&Wire, &Path)| draw_wire(wire, path, carries_messages(wire.from));
    Diagram {
        parts: of_parts.iter().zip(&faces).map(|(it, face)| placement(Rect { size: face.size(), ..*it })).collect(),
        terminals,
        wires: wires.iter().zip(&layout.paths).map(drawn).collect(),
        scheduler,
        class: vec![face.icon(), graphics::diagram(whole, labels)],
    }
}

/// The block of a part includes its connectors, and that of a connector of the model its label.
fn arrange(faces: &[Face], own: &[Pin], wires: &[Wire]) -> blocks::BlockDiagram {
    let mut widest = [0.0_f64; 2];
    for pin in own {
        let side = usize::from(pin.is_output);
        widest[side] = widest[side].max(icons::label_width(&pin.name));
    }
    let of_part = |face: &Face| Block { width: face.width + 2.0 * PIN, rows: face.row_count, column: Column::Any };
    let of_pin = |pin: &Pin| Block {
        width: SMALL + 2.0 + widest[usize::from(pin.is_output)],
        rows: 1,
        column: if pin.is_output { Column::Last } else { Column::First },
    };
    let pin = |end: End| match end.part {
        Some(block) => blocks::Pin { block, row: faces[block].rows[end.terminal] },
        None => blocks::Pin { block: faces.len() + end.terminal, row: 0 },
    };
    let wire = |wire: &Wire| blocks::Wire {
        from: pin(wire.from),
        to: pin(wire.to),
        symbol: wire.has_link.then_some(SMALL + 4.0 * LINK_PIN),
    };
    let all: Vec<Block> = faces.iter().map(of_part).chain(own.iter().map(of_pin)).collect();
    blocks::arrange(&all, &wires.iter().map(wire).collect::<Vec<_>>())
}

fn draw_wire(wire: &Wire, path: &Path, carries_messages: bool) -> DrawnWire {
    // A line goes on to the middle of the connector of a part, where a tool would end it.
    let line = |points: &[Point], [at_start, at_end]: [f64; 2]| {
        let (mut points, last) = (points.to_vec(), points.len() - 1);
        points[0].x -= at_start;
        points[last].x += at_end;
        vec![("points", graphics::points(&points)), ("color", colour(icons::ink(carries_messages)))]
    };
    let [at_start, at_end] = [wire.from, wire.to].map(|end| if end.part.is_some() { PIN / 2.0 } else { 0.0 });
    match path {
        Path::Direct(points) => DrawnWire::Direct(line(points, [at_start, at_end])),
        &Path::Through { ref before, centre, leftward, ref after } => {
            // The input of a link is on its left, so it is mirrored on a line that runs leftward.
            let onward = if leftward { -1.0 } else { 1.0 };
            DrawnWire::Linked {
                before: line(before, [at_start, onward * LINK_PIN]),
                link: placement(Rect { centre, size: Size { width: onward * SMALL, height: SMALL } }),
                after: line(after, [onward * LINK_PIN, at_end]),
            }
        }
    }
}
