//! How components and connectors look from outside. Inputs are on the left and filled, outputs on the right and hollow.

use layout::blocks::ROW;
use layout::{Point, Rect, Size};

use crate::tree::graphics::{self, colour, extent};
use crate::tree::{Expr, Modifier, name};

/// The side of a connector on a part, in the units of a diagram.
pub const PIN: f64 = 6.0;
/// An icon has this many units for each that it takes in a diagram.
const ZOOM: f64 = 5.0;
const LABEL_HEIGHT: f64 = 5.0;
const LETTER_WIDTH: f64 = 3.0;
/// A longer name is shown smaller.
const MOST_LETTERS: usize = 40;
const WHITE: [i64; 3] = [255; 3];

/// A connector of a class.
#[derive(Clone)]
pub struct Pin {
    pub name: String,
    pub is_output: bool,
    pub carries_messages: bool,
}

/// The box of a component, with a row for its name and then one for each pair of an input and an output.
pub struct Face<'p> {
    pins: &'p [Pin],
    /// By pin.
    pub rows: Vec<usize>,
    pub row_count: usize,
    pub width: f64,
}

impl<'p> Face<'p> {
    pub fn of(pins: &'p [Pin]) -> Face<'p> {
        let (mut filled, mut widths, mut rows) = ([0, 0], vec![0.0; pins.len() + 1], Vec::new());
        for pin in pins {
            let side = usize::from(pin.is_output);
            filled[side] += 1;
            widths[filled[side]] += label_width(&pin.name);
            rows.push(filled[side]);
        }
        let widest = widths.into_iter().fold(0.0, f64::max);
        let width = (((widest + 8.0) / 10.0).ceil() * 10.0).max(50.0);
        Face { pins, rows, row_count: 1 + filled[0].max(filled[1]).max(1), width }
    }

    pub fn size(&self) -> Size {
        Size { width: self.width, height: self.row_count as f64 * ROW }
    }

    /// In the units of the icon, where each pin lies outside the box and touches it.
    pub fn places(&self) -> impl Iterator<Item = Rect> {
        self.pins.iter().zip(&self.rows).map(|(pin, &row)| self.at_border(pin, row, PIN / 2.0, PIN, PIN))
    }

    /// A box whose middle lies `outward` of the border on the side of `pin`.
    fn at_border(&self, pin: &Pin, row: usize, outward: f64, width: f64, height: f64) -> Rect {
        let x = (self.width / 2.0 + outward) * if pin.is_output { 1.0 } else { -1.0 };
        zoomed(x, self.height_of(row), width, height)
    }

    fn height_of(&self, row: usize) -> f64 {
        (row as f64 + 0.5) * ROW - self.size().height / 2.0
    }

    fn labels(&self) -> Vec<Expr> {
        let inside = |(pin, &row): (&Pin, &usize)| {
            let width = label_width(&pin.name);
            label(
                &pin.name,
                self.at_border(pin, row, -2.0 - width / 2.0, width, LABEL_HEIGHT).centre,
                ZOOM,
                pin.is_output,
            )
        };
        self.pins.iter().zip(&self.rows).map(inside).collect()
    }

    fn area(&self) -> Rect {
        zoomed(0.0, 0.0, self.width, self.size().height)
    }

    pub fn icon(&self) -> Modifier {
        let title = zoomed(0.0, self.height_of(0), self.width - 4.0, 7.0);
        let title = Expr::record("Text", [("extent", extent(title)), ("textString", Expr::string("%name"))]);
        let scale = [Modifier::value("extent", extent(self.area())), Modifier::value("initialScale", 1.0 / ZOOM)];
        let shapes = Expr::array([white_box(self.area()), title].into_iter().chain(self.labels()));
        Modifier::nested("Icon", [Modifier::nested("coordinateSystem", scale), Modifier::value("graphics", shapes)])
    }
}

/// The placements of the connectors of a component without parts.
pub fn on_border(pins: &[Pin]) -> Vec<Modifier> {
    Face::of(pins).places().map(graphics::placement).collect()
}

/// The icon and the diagram of a component without parts.
pub fn atomic_layers(pins: &[Pin]) -> Vec<Modifier> {
    let face = Face::of(pins);
    vec![face.icon(), graphics::diagram(face.area(), face.labels())]
}

/// The icon and the diagram of a class of connectors: a triangle for signals, and a pentagon for messages.
pub fn connector_layers(is_output: bool, carries_messages: bool) -> Vec<Modifier> {
    let outline: &[[f64; 2]] = if carries_messages {
        &[[-100.0, -100.0], [20.0, -100.0], [100.0, 0.0], [20.0, 100.0], [-100.0, 100.0], [-100.0, -100.0]]
    } else {
        &[[-100.0, -100.0], [100.0, 0.0], [-100.0, 100.0], [-100.0, -100.0]]
    };
    let outline: Vec<Point> = outline.iter().map(|&[x, y]| Point { x, y }).collect();
    let ink = ink(carries_messages);
    let shape = Expr::record(
        "Polygon",
        [
            ("points", graphics::points(&outline)),
            ("lineColor", colour(ink)),
            ("fillColor", colour(if is_output { WHITE } else { ink })),
            ("fillPattern", name("FillPattern.Solid")),
        ],
    );
    let layer = |layer| Modifier::nested(layer, [Modifier::value("graphics", Expr::array([shape.clone()]))]);
    vec![layer("Icon"), layer("Diagram")]
}

/// The placements of the input and the output of a link.
pub fn link_connectors() -> [Modifier; 2] {
    let size = Size { width: 100.0, height: 100.0 };
    [-150.0, 150.0].map(|x| graphics::placement(Rect { centre: Point { x, y: 0.0 }, size }))
}

/// A box with a chevron.
pub fn link_layers() -> Vec<Modifier> {
    let chevron = [[-40.0, -60.0], [40.0, 0.0], [-40.0, 60.0]].map(|[x, y]| Point { x, y });
    let area = Rect { centre: Point::default(), size: Size { width: 200.0, height: 200.0 } };
    vec![graphics::icon([white_box(area), Expr::record("Line", [("points", graphics::points(&chevron))])])]
}

/// The colour of a connector and of its lines. That of signals is the one of the Modelica Standard Library.
pub fn ink(carries_messages: bool) -> [i64; 3] {
    if carries_messages { [200, 90, 0] } else { [0, 0, 127] }
}

pub fn label_width(text: &str) -> f64 {
    text.chars().count().min(MOST_LETTERS) as f64 * LETTER_WIDTH
}

/// The name of a connector, which stands to its right if `ends_at_right`, and else to its left.
pub fn label(text: &str, centre: Point, zoom: f64, ends_at_right: bool) -> Expr {
    let size = Size { width: label_width(text) * zoom, height: LABEL_HEIGHT * zoom };
    let alignment = if ends_at_right { "TextAlignment.Right" } else { "TextAlignment.Left" };
    // In the text of a symbol, `%` starts the name of a parameter.
    let text = Expr::string(text.replace('%', "%%"));
    Expr::record(
        "Text",
        [("extent", extent(Rect { centre, size })), ("textString", text), ("horizontalAlignment", name(alignment))],
    )
}

fn white_box(area: Rect) -> Expr {
    Expr::record(
        "Rectangle",
        [("extent", extent(area)), ("fillColor", colour(WHITE)), ("fillPattern", name("FillPattern.Solid"))],
    )
}

fn zoomed(x: f64, y: f64, width: f64, height: f64) -> Rect {
    Rect { centre: Point { x: x * ZOOM, y: y * ZOOM }, size: Size { width: width * ZOOM, height: height * ZOOM } }
}
