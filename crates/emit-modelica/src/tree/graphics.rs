//! Graphical annotations. They take the coordinates of `layout`, where `y` grows downward; in Modelica it grows upward.

use layout::{Point, Rect, Size};

use super::class::Modifier;
use super::expr::{Expr, name};

/// `{{x, y}, ...}`, without a point that repeats the one before.
pub fn points(points: &[Point]) -> Expr {
    let mut tenths: Vec<[i64; 2]> = points.iter().map(|&point| in_tenths(point)).collect();
    tenths.dedup();
    Expr::Points(tenths.into())
}

/// `{{left, bottom}, {right, top}}`. A negative height turns the symbol upside down.
pub fn extent(rect: Rect) -> Expr {
    let corners = [Point { x: rect.left(), y: rect.bottom() }, Point { x: rect.right(), y: rect.top() }];
    Expr::Points(corners.map(in_tenths).into())
}

fn in_tenths(point: Point) -> [i64; 2] {
    [point.x, -point.y].map(|value| (value * 10.0).round() as i64)
}

pub fn colour(red_green_blue: [i64; 3]) -> Expr {
    Expr::array(red_green_blue.map(Expr::Int))
}

pub fn placement(rect: Rect) -> Modifier {
    Modifier::nested("Placement", [within("transformation", rect)])
}

/// Of a connector, which has a place in the diagram and one on the icon.
pub fn connector_placement(in_diagram: Rect, on_icon: Rect) -> Modifier {
    Modifier::nested("Placement", [within("transformation", in_diagram), within("iconTransformation", on_icon)])
}

fn within(entry: &str, rect: Rect) -> Modifier {
    Modifier::nested(entry, [Modifier::value("extent", extent(rect))])
}

pub fn icon(graphics: impl IntoIterator<Item = Expr>) -> Modifier {
    Modifier::nested("Icon", [Modifier::value("graphics", Expr::array(graphics))])
}

/// A diagram that shows `area`.
pub fn diagram(area: Rect, graphics: Vec<Expr>) -> Modifier {
    let mut entries = vec![within("coordinateSystem", area)];
    if !graphics.is_empty() {
        entries.push(Modifier::value("graphics", Expr::array(graphics)));
    }
    Modifier::Nested("Diagram".into(), entries)
}

/// A white box with the name of the instance.
pub fn component_icon() -> Modifier {
    let centred = |width, height| extent(Rect { centre: Point::default(), size: Size { width, height } });
    let filled = [
        ("extent", centred(200.0, 200.0)),
        ("fillColor", colour([255; 3])),
        ("fillPattern", name("FillPattern.Solid")),
    ];
    let title = [("extent", centred(180.0, 60.0)), ("textString", Expr::string("%name"))];
    icon([Expr::record("Rectangle", filled), Expr::record("Text", title)])
}
