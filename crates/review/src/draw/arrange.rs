//! Gives each shape its size, and its content a place.

use layout::{Edge, Layout, Point, Size, Spacing};

use super::figure::{Form, Line, Shape, columns};

/// Of 12-pixel text in the widest of the common fonts with fixed width.
pub const CHARACTER_WIDTH: f64 = 7.3;
pub const LINE_HEIGHT: f64 = 15.0;
pub const PADDING: f64 = 10.0;
/// The diameter of a point or a port.
pub const SYMBOL: f64 = 14.0;

const GAP: f64 = 16.0;
const SPACING: Spacing = Spacing { horizontal: 22.0, vertical: 28.0 };

/// A shape whose parts and nodes have moved to `children`. Places count from its top left corner.
pub struct Placed {
    pub shape: Shape,
    pub size: Size,
    pub children: Vec<(Point, Placed)>,
    /// The routes of the links, and where their origin lies.
    pub routes: Option<(Point, Layout)>,
}

fn text_size(lines: &[Line]) -> Size {
    Size { width: (columns(lines) as f64 * CHARACTER_WIDTH).ceil(), height: lines.len() as f64 * LINE_HEIGHT }
}

/// The height of the band that holds the title.
pub fn title_height(shape: &Shape) -> f64 {
    if shape.title.is_empty() { 0.0 } else { text_size(&shape.title).height + PADDING }
}

pub fn arrange(mut shape: Shape) -> Placed {
    let mut inner = |shapes: fn(&mut Shape) -> &mut Vec<Shape>| -> Vec<Placed> {
        std::mem::take(shapes(&mut shape)).into_iter().map(|shape| ir::deep(|| arrange(shape))).collect()
    };
    let (nodes, parts) = (inner(|shape| &mut shape.nodes), inner(|shape| &mut shape.parts));
    let (title, text) = (text_size(&shape.title), text_size(&shape.lines));
    let mut placed = Placed { size: Size { width: SYMBOL, height: SYMBOL }, shape, children: Vec::new(), routes: None };
    match placed.shape.form {
        Form::Start => {}
        Form::EntryPoint | Form::ExitPoint | Form::Port => {
            placed.size = Size { width: title.width + SYMBOL + 2.0 * PADDING, height: title.height + PADDING };
        }
        _ => placed.fill(title.width.max(text.width), text.height, nodes, parts),
    }
    placed
}

impl Placed {
    /// From the top: the title, the text, the linked nodes, the other parts.
    fn fill(&mut self, text_width: f64, text_height: f64, nodes: Vec<Placed>, parts: Vec<Placed>) {
        let graph = (!nodes.is_empty()).then(|| self.graph(&nodes));
        let (shelves, corners) = shelve(&parts, graph.as_ref().map_or(0.0, |graph| graph.size.width));
        let content = graph.as_ref().map_or(0.0, |graph| graph.size.width).max(shelves.width);
        let width = (content.max(text_width) + 2.0 * PADDING).max(56.0);
        let mut y = title_height(&self.shape) + if text_height > 0.0 { text_height + PADDING } else { 0.0 };
        if text_height == 0.0 && content > 0.0 {
            y += PADDING;
        }
        if let Some(graph) = graph {
            let origin = Point { x: ((width - graph.size.width) / 2.0).round(), y };
            let corner = |node: &layout::Rect| Point { x: origin.x + node.left(), y: y + node.top() };
            self.children.extend(graph.nodes.iter().map(corner).zip(nodes));
            y += graph.size.height + PADDING;
            self.routes = Some((origin, graph));
        }
        if !parts.is_empty() {
            let left = ((width - shelves.width) / 2.0).round();
            self.children
                .extend(corners.into_iter().map(|corner| Point { x: left + corner.x, y: y + corner.y }).zip(parts));
            y += shelves.height + PADDING;
        }
        self.size = Size { width, height: y.max(LINE_HEIGHT + PADDING) };
    }

    fn graph(&self, nodes: &[Placed]) -> Layout {
        let edge = |link: &super::figure::Link| {
            let text = text_size(&link.lines);
            let bare = if link.ends[0] == link.ends[1] { Size { width: 40.0, height: 6.0 } } else { Size::default() };
            let label =
                if link.lines.is_empty() { bare } else { Size { width: text.width + 10.0, height: text.height + 6.0 } };
            Edge { from: link.ends[0], to: link.ends[1], label }
        };
        let sizes: Vec<Size> = nodes.iter().map(|node| node.size).collect();
        // An edge that is not drawn keeps each entry point above the state that it leads to.
        let entries = nodes.iter().enumerate().skip(1).filter(|(_, node)| node.shape.form == Form::EntryPoint);
        let ties = entries.map(|(to, _)| Edge { from: 0, to, label: Size::default() });
        layout::layered(&sizes, &self.shape.links.iter().map(edge).chain(ties).collect::<Vec<_>>(), SPACING)
    }
}

/// Puts boxes in rows, in their order, so that the whole is somewhat wider than high. Low ones share a column.
fn shelve(parts: &[Placed], least_width: f64) -> (Size, Vec<Point>) {
    let area: f64 = parts.iter().map(|part| (part.size.width + GAP) * (part.size.height + GAP)).sum();
    let limit =
        parts.iter().map(|part| part.size.width).fold((2.2 * area).sqrt().max(least_width).max(1300.0), f64::max);
    let (mut whole, mut corners) = (Size::default(), Vec::new());
    // The top of the row, and the corner and width of what is left of its last column.
    let (mut top, mut free, mut column_width) = (0.0, Point::default(), 0.0);
    for (at, Size { width, height }) in parts.iter().map(|part| part.size).enumerate() {
        let bottom = parts[at..].iter().take(4).map(|next| top + next.size.height).fold(whole.height, f64::max);
        let fits_below = free.y + height <= bottom && free.x + width <= limit;
        if !fits_below && !corners.is_empty() {
            free = Point { x: free.x + column_width + GAP, y: top };
            column_width = 0.0;
            if free.x + width > limit {
                top = whole.height + GAP;
                free = Point { x: 0.0, y: top };
            }
        }
        corners.push(free);
        column_width = f64::max(column_width, width);
        whole = Size { width: whole.width.max(free.x + width), height: whole.height.max(free.y + height) };
        free.y += height + GAP;
    }
    (whole, corners)
}
