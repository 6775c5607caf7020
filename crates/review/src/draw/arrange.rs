//! Gives each shape its size, and its content a place.

use layout::{Edge, Layout, Point, Size, Spacing};

use super::figure::{Form, Line, Link, Shape, columns};

/// Of 12-pixel text in the widest of the common fonts with fixed width.
pub const CHARACTER_WIDTH: f64 = 7.3;
pub const LINE_HEIGHT: f64 = 15.0;
pub const PADDING: f64 = 10.0;
/// The diameter of a point or a port.
pub const SYMBOL: f64 = 14.0;

const GAP: f64 = 16.0;
/// Of a border, for each line that ends there.
const WIDTH_PER_LINE: f64 = 20.0;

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
    match shape.form {
        Form::Sheet => 0.0,
        // Ports sit on its borders.
        Form::Instance => text_size(&shape.title).height + 2.0 * PADDING,
        _ => text_size(&shape.title).height + PADDING,
    }
}

pub fn arrange(shape: Shape) -> Placed {
    arrange_node(shape, 0)
}

/// `degree` lines end at the shape.
fn arrange_node(mut shape: Shape, degree: usize) -> Placed {
    let nodes = degrees(&shape.links, shape.nodes.len()).into_iter().zip(std::mem::take(&mut shape.nodes));
    let nodes = nodes.map(|(degree, node)| ir::deep(|| arrange_node(node, degree))).collect();
    let parts = std::mem::take(&mut shape.parts).into_iter().map(|part| ir::deep(|| arrange(part))).collect();
    let (title, text) = (text_size(&shape.title), text_size(&shape.lines));
    let mut placed = Placed { size: Size { width: SYMBOL, height: SYMBOL }, shape, children: Vec::new(), routes: None };
    match placed.shape.form {
        Form::Start => {}
        Form::EntryPoint | Form::ExitPoint | Form::Port => {
            placed.size = Size { width: title.width + SYMBOL + 2.0 * PADDING, height: title.height + PADDING };
        }
        _ => placed.fill(title.width.max(text.width).max(degree as f64 * WIDTH_PER_LINE), text.height, nodes, parts),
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
            let top = graph.nodes.iter().map(|node| node.top()).fold(f64::INFINITY, f64::min);
            let origin = Point { x: ((width - graph.size.width) / 2.0).round(), y: y - top };
            let corner = |node: &layout::Rect| Point { x: origin.x + node.left(), y: origin.y + node.top() };
            self.children.extend(graph.nodes.iter().map(corner).zip(nodes));
            y += graph.size.height - top + PADDING;
            self.routes = Some((origin, graph));
        }
        if !parts.is_empty() {
            let left = ((width - shelves.width) / 2.0).round();
            self.children
                .extend(corners.into_iter().map(|corner| Point { x: left + corner.x, y: y + corner.y }).zip(parts));
            y += shelves.height + PADDING;
        }
        let room_for_ports = if self.shape.form == Form::Instance && text_height > 0.0 { PADDING / 2.0 } else { 0.0 };
        self.size = Size { width, height: y.max(LINE_HEIGHT + PADDING) + room_for_ports };
    }

    /// A node that is not drawn stands above all that nothing leads to, which puts those in the top row.
    fn graph(&self, nodes: &[Placed]) -> Layout {
        let links = &self.shape.links;
        let mut is_source = vec![true; nodes.len()];
        links.iter().for_each(|link| is_source[link.ends[1]] &= link.ends[0] == link.ends[1]);
        let sources = (0..nodes.len()).filter(|&at| is_source[at] || (at == 0 && !is_source.contains(&true)));
        let ties = sources.map(|at| Edge { from: 0, to: at + 1, label: Size::default() });
        let edge = |link: &Link| Edge { from: link.ends[0] + 1, to: link.ends[1] + 1, label: label_size(link) };
        let edges: Vec<Edge> = links.iter().map(edge).chain(ties).collect();
        let sizes: Vec<Size> = std::iter::once(Size::default()).chain(nodes.iter().map(|node| node.size)).collect();
        // Many lines at one node need more height to fan out.
        let most_lines = degrees(links, nodes.len()).into_iter().max().unwrap_or(0).clamp(3, 9);
        let spacing = Spacing { horizontal: 22.0, vertical: 4.0 + 8.0 * most_lines as f64 };
        let mut graph = layout::layered(&sizes, &edges, spacing);
        graph.nodes.remove(0);
        graph
    }
}

fn degrees(links: &[Link], node_count: usize) -> Vec<usize> {
    let mut degrees = vec![0; node_count];
    links.iter().flat_map(|link| link.ends).for_each(|end| degrees[end] += 1);
    degrees
}

fn label_size(link: &Link) -> Size {
    match text_size(&link.lines) {
        _ if link.lines.is_empty() && link.ends[0] == link.ends[1] => Size { width: 40.0, height: 6.0 },
        _ if link.lines.is_empty() => Size::default(),
        text => Size { width: text.width + 10.0, height: text.height + 6.0 },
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
