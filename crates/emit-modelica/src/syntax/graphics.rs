//! Graphical annotations. They take the coordinates of `layout`, where `y` grows downward; in Modelica it grows upward.

use std::fmt::{self, Display};

use layout::{Point, Rect};

/// The icon of a component.
pub const ICON: &str = "Icon(graphics = {Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {255, 255, 255}, \
                        fillPattern = FillPattern.Solid), Text(extent = {{-90, -30}, {90, 30}}, textString = \"%name\")})";

/// `extent = {{left, bottom}, {right, top}}`. A negative height turns the symbol upside down.
pub struct Extent(pub Rect);

pub struct Line<'a>(pub &'a [Point]);

/// `points = {{x, y}, ...}`
pub struct Points<'a>(pub &'a [Point]);

pub fn placement(rect: Rect) -> String {
    format!("Placement(transformation({}))", Extent(rect))
}

/// Of a connector, which has a place in the diagram and one on the icon.
pub fn connector_placement(in_diagram: Rect, on_icon: Rect) -> String {
    format!("Placement(transformation({}), iconTransformation({}))", Extent(in_diagram), Extent(on_icon))
}

impl Display for Extent {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Extent(rect) = self;
        out.write_str("extent = ")?;
        write_points(out, &[Point { x: rect.left(), y: rect.bottom() }, Point { x: rect.right(), y: rect.top() }])
    }
}

impl Display for Line<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Line({})", Points(self.0))
    }
}

impl Display for Points<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut points = self.0.to_vec();
        points.dedup();
        out.write_str("points = ")?;
        write_points(out, &points)
    }
}

fn write_points(out: &mut fmt::Formatter<'_>, points: &[Point]) -> fmt::Result {
    for (index, point) in points.iter().enumerate() {
        out.write_str(if index == 0 { "{{" } else { "}, {" })?;
        write_tenths(out, point.x)?;
        out.write_str(", ")?;
        write_tenths(out, -point.y)?;
    }
    out.write_str("}}")
}

fn write_tenths(out: &mut fmt::Formatter<'_>, value: f64) -> fmt::Result {
    let tenths = (value * 10.0).round() as i64;
    if tenths % 10 == 0 { (tenths / 10).fmt(out) } else { (tenths as f64 / 10.0).fmt(out) }
}
