//! Writes placed shapes as SVG.

use layout::{Point, Route, Size};

use super::arrange::{LINE_HEIGHT, PADDING, Placed, SYMBOL, title_height};
use super::figure::{Form, Line, Link};
use super::view::Status;
use crate::markup::{Escaped, put};

pub const STYLE: &str = include_str!("picture.css");

const RADIUS: f64 = SYMBOL / 2.0;
const ARROW: f64 = 8.0;
/// Room for thick borders.
const MARGIN: f64 = 4.0;

/// A picture that stands alone carries its style sheet.
pub fn write(placed: &Placed, stands_alone: bool) -> String {
    let (width, height) = (placed.size.width + 2.0 * MARGIN, placed.size.height + 2.0 * MARGIN);
    let namespace = if stands_alone { " xmlns=\"http://www.w3.org/2000/svg\"" } else { "" };
    let mut svg = Svg(format!(
        "<svg{namespace} class=\"drawing\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n"
    ));
    if stands_alone {
        put!(svg.0, "<style>\n{STYLE}</style>\n<rect class=\"sheet\" width=\"{width}\" height=\"{height}\"/>\n");
    }
    svg.shape(Point { x: MARGIN, y: MARGIN }, placed);
    svg.0 + "</svg>\n"
}

fn class(status: Status) -> &'static str {
    match status {
        Status::Same => "",
        Status::Added => " added",
        Status::Removed => " removed",
        Status::Changed => " changed",
    }
}

struct Svg(String);

impl Svg {
    /// A group whose comment shows when the pointer rests on it.
    fn group(&mut self, Point { x, y }: Point, comment: &str, content: impl FnOnce(&mut Svg)) {
        put!(self.0, "<g transform=\"translate({x} {y})\">\n");
        if !comment.is_empty() {
            put!(self.0, "<title>{}</title>\n", Escaped(comment));
        }
        content(self);
        self.0.push_str("</g>\n");
    }

    fn shape(&mut self, corner: Point, placed: &Placed) {
        let (shape, size) = (&placed.shape, placed.size);
        self.group(corner, &shape.comment, |svg| {
            match shape.form {
                Form::Sheet => {}
                Form::Start => svg.symbol(Form::Start, Point { x: RADIUS, y: RADIUS }, shape.status),
                Form::EntryPoint | Form::ExitPoint | Form::Port => {
                    svg.rect(
                        "region",
                        shape.status,
                        Point::default(),
                        size,
                        if shape.form == Form::Port { 2.0 } else { 12.0 },
                    );
                    svg.symbol(shape.form, Point { x: RADIUS + 6.0, y: size.height / 2.0 }, Status::Same);
                    svg.lines("", Point { x: SYMBOL + PADDING + 1.0, y: PADDING / 2.0 }, &shape.title);
                }
                _ => svg.frame(placed),
            }
            placed.children.iter().for_each(|(corner, child)| ir::deep(|| svg.shape(*corner, child)));
            if let Some((origin, layout)) = &placed.routes {
                shape.links.iter().zip(&layout.edges).for_each(|(link, route)| svg.link(*origin, link, route));
            }
        });
    }

    fn frame(&mut self, Placed { shape, size, children, .. }: &Placed) {
        let (name, rounding) = match shape.form {
            Form::Region => ("region", 4.0),
            Form::Component => ("component", 2.0),
            Form::Instance => ("instance", 0.0),
            _ => ("state", 10.0),
        };
        self.rect(name, shape.status, Point::default(), *size, rounding);
        if shape.form == Form::FinalState {
            let inner = Size { width: size.width - 6.0, height: size.height - 6.0 };
            self.rect(name, Status::Same, Point { x: 3.0, y: 3.0 }, inner, 7.0);
        }
        let top = title_height(shape);
        let y = (top - shape.title.len() as f64 * LINE_HEIGHT) / 2.0;
        match shape.form {
            Form::Region | Form::Component => self.lines("title", Point { x: PADDING, y }, &shape.title),
            _ => self.lines("title centred", Point { x: size.width / 2.0, y }, &shape.title),
        }
        if !shape.lines.is_empty() || !children.is_empty() {
            put!(self.0, "<path class=\"rule\" d=\"M0 {top}H{}\"/>\n", size.width);
        }
        self.lines("", Point { x: PADDING, y: top + PADDING / 2.0 }, &shape.lines);
    }

    fn rect(&mut self, name: &str, status: Status, Point { x, y }: Point, Size { width, height }: Size, rounding: f64) {
        let class = class(status);
        put!(
            self.0,
            "<rect class=\"{name}{class}\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"{rounding}\"/>\n"
        );
    }

    fn lines(&mut self, name: &str, Point { x, y }: Point, lines: &[Line]) {
        for (row, line) in lines.iter().enumerate() {
            let baseline = y + row as f64 * LINE_HEIGHT + 11.5;
            let classes = format!("{name}{}", class(line.status));
            let classes = if classes.is_empty() { classes } else { format!(" class=\"{}\"", classes.trim()) };
            put!(self.0, "<text{classes} x=\"{x}\" y=\"{baseline}\">{}</text>\n", Escaped(&line.text));
        }
    }

    fn symbol(&mut self, form: Form, Point { x, y }: Point, status: Status) {
        match form {
            Form::Start => {
                put!(self.0, "<circle class=\"solid{}\" cx=\"{x}\" cy=\"{y}\" r=\"{RADIUS}\"/>\n", class(status))
            }
            Form::Port => put!(self.0, "<rect x=\"{}\" y=\"{}\" width=\"10\" height=\"10\"/>\n", x - 5.0, y - 5.0),
            _ => put!(self.0, "<circle cx=\"{x}\" cy=\"{y}\" r=\"{RADIUS}\"/>\n"),
        }
        if form == Form::ExitPoint {
            put!(self.0, "<path d=\"M{} {}l10 10m0 -10l-10 10\"/>\n", x - 5.0, y - 5.0);
        }
    }

    fn link(&mut self, origin: Point, link: &Link, route: &Route) {
        let mut points: Vec<Point> = route.before.iter().chain(&route.after).copied().collect();
        let [start, .., end] = points[..] else { return };
        let came_from = points.iter().rev().find(|point| point.y != end.y).unwrap_or(&start);
        let went_to = points.iter().find(|point| point.y != start.y).unwrap_or(&end);
        let outward = [(went_to.y - start.y).signum(), (came_from.y - end.y).signum()];
        // The name of a point stands on the side that its line leaves free.
        let turns = [points.iter().find(|it| it.x != start.x), points.iter().rev().find(|it| it.x != end.x)];
        let veers_right = [(turns[0], start), (turns[1], end)].map(|(turn, at)| turn.is_some_and(|turn| turn.x > at.x));
        // The line ends where the arrow's head starts, so that it enters the head from behind.
        let tip = end.y + if link.sockets[1].is_some() { outward[1] * RADIUS } else { 0.0 };
        let base = tip + if link.has_arrow { outward[1] * ARROW } else { 0.0 };
        points
            .iter_mut()
            .rev()
            .take_while(|point| (base - point.y) * outward[1] > 0.0)
            .for_each(|point| point.y = base);
        self.group(origin, &link.comment, |svg| {
            put!(svg.0, "<path class=\"line{}\" d=\"{}\"/>\n", class(link.status), curve(&points));
            if link.has_arrow {
                put!(
                    svg.0,
                    "<path class=\"solid{}\" d=\"M{} {tip}l-4 {}h8z\"/>\n",
                    class(link.status),
                    end.x,
                    base - tip
                );
            }
            for (((socket, at), outward), away) in link.sockets.iter().zip([start, end]).zip(outward).zip(veers_right) {
                let Some((form, name)) = socket else { continue };
                svg.symbol(*form, at, Status::Same);
                let title = (!name.is_empty()).then(|| Line { text: name.clone(), status: Status::Same });
                let (class, offset) = if away { ("name before", -RADIUS - 2.0) } else { ("name", RADIUS + 2.0) };
                svg.lines(class, Point { x: at.x + offset, y: at.y + outward * 9.0 - 8.0 }, title.as_slice());
            }
            if !link.lines.is_empty() {
                let corner = Point { x: route.label.left(), y: route.label.top() };
                svg.rect("label", Status::Same, corner, route.label.size, 3.0);
                svg.lines("", Point { x: corner.x + 5.0, y: corner.y + 3.0 }, &link.lines);
            }
        });
    }
}

/// Runs straight through rows, and swings from one to the next.
fn curve(points: &[Point]) -> String {
    let mut path = format!("M{} {}", points[0].x, points[0].y);
    for (from, to) in points.iter().zip(&points[1..]).filter(|(from, to)| from != to) {
        if from.x == to.x {
            put!(path, "V{}", to.y);
        } else {
            let middle = (from.y + to.y) / 2.0;
            put!(path, "C{} {middle} {} {middle} {} {}", from.x, to.x, to.x, to.y);
        }
    }
    path
}
