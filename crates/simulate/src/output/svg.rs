//! Draws a plot: a panel per signal, then a bar per timeline, over one time axis.

use super::plot::{Plot, Series, extremes};

const WIDTH: f64 = 1000.0;
const LEFT: f64 = 70.0;
const AREA: f64 = WIDTH - LEFT - 30.0;
const TITLE: f64 = 24.0;
const PANEL: f64 = 90.0;
const BAR: f64 = 20.0;
/// A little more than the average in the font below.
const LETTER: f64 = 7.0;
const COLOURS: [&str; 8] = ["#a6cee3", "#fdbf6f", "#b2df8a", "#cab2d6", "#fb9a99", "#ffed6f", "#8dd3c7", "#e5c494"];

struct Canvas {
    body: String,
    /// Where the next part starts.
    top: f64,
    end: f64,
}

pub fn draw(plot: &Plot) -> String {
    let mut canvas = Canvas { body: String::new(), top: 4.0, end: plot.end.filter(|&end| end > 0.0).unwrap_or(1.0) };
    plot.signals.iter().for_each(|signal| canvas.signal(signal));
    plot.timelines.iter().for_each(|timeline| canvas.timeline(timeline));
    for (time, label) in ticks(0.0, canvas.end, 10.0) {
        canvas.text(canvas.x(time), canvas.top + 18.0, "middle", &label);
    }
    canvas.text(LEFT + AREA / 2.0, canvas.top + 36.0, "middle", "time");
    let (height, body) = (canvas.top + 46.0, canvas.body);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" \
         font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n\
         <rect width=\"{WIDTH}\" height=\"{height}\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

impl Canvas {
    fn x(&self, time: f64) -> f64 {
        LEFT + AREA * time / self.end
    }

    fn text(&mut self, x: f64, y: f64, anchor: &str, text: &str) {
        self.body += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n", escaped(text));
    }

    fn rule(&mut self, (x1, y1): (f64, f64), (x2, y2): (f64, f64)) {
        self.body += &format!("<path d=\"M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}\" stroke=\"#e4e4e4\"/>\n");
    }

    /// Starts a part with its name, a frame and the time grid, and returns its top.
    fn frame(&mut self, name: &str, height: f64) -> f64 {
        let top = self.top + TITLE;
        self.body += &format!("<text x=\"{LEFT}\" y=\"{}\" font-weight=\"bold\">{}</text>\n", top - 6.0, escaped(name));
        for (time, _) in ticks(0.0, self.end, 10.0) {
            self.rule((self.x(time), top), (self.x(time), top + height));
        }
        self.body += &format!(
            "<rect x=\"{LEFT}\" y=\"{top}\" width=\"{AREA}\" height=\"{height}\" fill=\"none\" stroke=\"#999\"/>\n"
        );
        self.top = top + height;
        top
    }

    fn signal(&mut self, signal: &Series<f64>) {
        let top = self.frame(&signal.name, PANEL);
        let points = extremes(&signal.points, self.end / AREA);
        // Halves, since the difference of two large values may overflow.
        let (least, greatest) =
            points.iter().fold((f64::MAX, f64::MIN), |(a, b), point| (a.min(point.1), b.max(point.1)));
        let (middle, half) = (least / 2.0 + greatest / 2.0, greatest / 2.0 - least / 2.0);
        let reach = if half > middle.abs() * 1e-9 { half * 1.15 } else { (middle.abs() * 0.1).max(1.0) };
        let y = |value: f64| top + PANEL / 2.0 * (1.0 - (value - middle) / reach);
        for (value, label) in ticks(middle - reach, middle + reach, 5.0) {
            self.rule((LEFT, y(value)), (LEFT + AREA, y(value)));
            self.text(LEFT - 6.0, y(value) + 4.0, "end", &label);
        }
        let mut line: Vec<String> =
            points.iter().map(|&(time, value)| format!("{:.1},{:.1}", self.x(time), y(value))).collect();
        line.dedup();
        let style =
            "fill=\"none\" stroke=\"#1f62a8\" stroke-width=\"1.5\" stroke-linejoin=\"round\" stroke-linecap=\"round\"";
        self.body += &format!("<polyline {style} points=\"{}\"/>\n", line.join(" "));
    }

    fn timeline(&mut self, timeline: &Series<Option<String>>) {
        let top = self.frame(&timeline.name, BAR);
        let mut colours = rustc_hash::FxHashMap::default();
        let ends = timeline.points.iter().skip(1).map(|point| point.0).chain([self.end]);
        for ((start, label), end) in
            timeline.points.iter().zip(ends).filter(|((_, label), _)| label.as_deref() != Some(""))
        {
            let next = COLOURS[colours.len() % COLOURS.len()];
            let colour = label.as_ref().map_or("#bbb", |label| colours.entry(label).or_insert(next));
            let (x, width) = (self.x(*start), (self.x(end) - self.x(*start)).max(0.5));
            let label = label.as_deref().unwrap_or("many changes");
            self.body += &format!(
                "<rect x=\"{x:.1}\" y=\"{}\" width=\"{width:.1}\" height=\"{}\" fill=\"{colour}\"><title>{}</title></rect>\n",
                top + 0.5,
                BAR - 1.0,
                escaped(label)
            );
            if let Some(label) = shortened(label, (width / LETTER) as usize) {
                self.text(x + width / 2.0, top + BAR - 6.0, "middle", &label);
            }
        }
    }
}

fn shortened(label: &str, room: usize) -> Option<String> {
    if label.chars().count() <= room {
        return Some(label.to_owned());
    }
    (room >= 4).then(|| label.chars().take(room - 1).chain(['…']).collect())
}

/// At most about `count` round numbers from `from` to `to`, with their labels.
fn ticks(from: f64, to: f64, count: f64) -> Vec<(f64, String)> {
    let least = to / count - from / count;
    let exponent = least.log10().floor();
    let spacing =
        [1.0, 2.0, 5.0, 10.0].map(|factor| factor * 10f64.powf(exponent)).into_iter().find(|&it| it >= least * 0.999);
    let Some(spacing) = spacing.filter(|spacing| spacing.is_normal()) else { return Vec::new() };
    let decimals = (-spacing.log10().floor()).max(0.0) as usize;
    let largest = from.abs().max(to.abs());
    let digits = (largest.log10().floor() - spacing.log10().floor()).max(0.0) as usize;
    let label = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if decimals <= 6 && largest < 1e8 => format!("{value:.decimals$}"),
        _ => format!("{value:.digits$e}"),
    };
    let steps = (from / spacing - 1e-9).ceil() as i64..=(to / spacing + 1e-9).floor() as i64;
    steps.map(|step| step as f64 * spacing).map(|value| (value, label(value))).collect()
}

/// XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let is_illegal = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_illegal, "\u{fffd}")
}
