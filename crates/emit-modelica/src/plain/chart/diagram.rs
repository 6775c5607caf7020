//! Placement and line annotations. Signals and messages flow from top to bottom.

use layout::{Edge, Point, Rect, Size, Spacing};

use super::Instance;
use super::ports::Terminal;
use crate::syntax::graphics::{Extent, ICON, Line, connector_placement, placement};

const PART: f64 = 40.0;
const PORT: Size = Size { width: 10.0, height: 10.0 };
const SPACING: Spacing = Spacing { horizontal: 20.0, vertical: 20.0 };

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
    pub parts: Vec<String>,
    pub terminals: Vec<String>,
    pub wires: Vec<DrawnWire>,
    pub class: String,
}

pub enum DrawnWire {
    Direct(String),
    Linked { before: String, link: String, after: String },
}

/// An annotation with a placement, and with what `other`, an annotation or nothing, holds.
pub fn annotate(other: &str, placement: &str) -> String {
    match other.strip_suffix(')') {
        Some(open) => format!("{open}, {placement})"),
        None => format!(" annotation({placement})"),
    }
}

/// The placements of the connectors of an atomic instance.
pub fn on_border(terminals: &[Terminal]) -> Vec<String> {
    border(terminals).into_iter().map(placement).collect()
}

/// Inputs are spread along the top of the icon, and outputs along its bottom.
fn border(terminals: &[Terminal]) -> Vec<Rect> {
    let outputs = terminals.iter().filter(|terminal| terminal.output).count();
    let (counts, mut placed) = ([terminals.len() - outputs, outputs], [0.0, 0.0]);
    let place = |terminal: &Terminal| {
        let side = usize::from(terminal.output);
        let pitch = 200.0 / counts[side] as f64;
        let width = (0.8 * pitch).min(30.0);
        placed[side] += 1.0;
        let y = (100.0 + width / 2.0) * if terminal.output { 1.0 } else { -1.0 };
        Rect { centre: Point { x: (placed[side] - 0.5) * pitch - 100.0, y }, size: Size { width, height: width } }
    };
    terminals.iter().map(place).collect()
}

pub fn draw(parts: &[Instance], terminals: &[Terminal], wires: &[Wire]) -> Diagram {
    let part_size = |part: &Instance| {
        let side = PART.max(4.0 * part.terminals.len().min(50) as f64);
        Size { width: side, height: side }
    };
    let nodes: Vec<Size> = parts.iter().map(part_size).chain(terminals.iter().map(|_| PORT)).collect();
    let node = |end: End| end.part.unwrap_or(parts.len() + end.terminal);
    let edge = |wire: &Wire| Edge {
        from: node(wire.from),
        to: node(wire.to),
        label: if wire.has_link { PORT } else { Size::default() },
    };
    let layout = layout::layered(&nodes, &wires.iter().map(edge).collect::<Vec<_>>(), SPACING);

    let borders: Vec<Vec<Rect>> = parts.iter().map(|part| border(&part.terminals)).collect();
    let anchor = |end: End| {
        let Rect { centre, size } = layout.nodes[node(end)];
        let offset = end.part.map_or(Point::default(), |part| borders[part][end.terminal].centre);
        Point { x: centre.x + offset.x * size.width / 200.0, y: centre.y + offset.y * size.height / 200.0 }
    };
    let draw_wire = |(wire, route): (&Wire, &layout::Route)| {
        let before = [anchor(wire.from)].into_iter().chain(route.before.iter().skip(1).copied());
        let after = route.after.iter().rev().skip(1).rev().copied().chain([anchor(wire.to)]);
        if !wire.has_link {
            return DrawnWire::Direct(line(before.chain(after)));
        }
        let mut label = route.label;
        // The input of a link is at its top, so it is mirrored on a line that runs upward.
        label.size.height *= if route.upward { -1.0 } else { 1.0 };
        DrawnWire::Linked { before: line(before), link: placement(label), after: line(after) }
    };
    let own = layout.nodes[parts.len()..]
        .iter()
        .zip(border(terminals))
        .map(|(&inside, outside)| connector_placement(inside, outside));
    let Size { width, height } = layout.size;
    let whole = Rect {
        centre: Point { x: width / 2.0, y: height / 2.0 },
        size: Size { width: width + PART, height: height + PART },
    };
    Diagram {
        parts: layout.nodes[..parts.len()].iter().map(|&rect| placement(rect)).collect(),
        terminals: own.collect(),
        wires: wires.iter().zip(&layout.edges).map(draw_wire).collect(),
        class: format!("{ICON}, Diagram(coordinateSystem({}))", Extent(whole)),
    }
}

fn line(points: impl Iterator<Item = Point>) -> String {
    Line(&points.collect::<Vec<_>>()).to_string()
}
