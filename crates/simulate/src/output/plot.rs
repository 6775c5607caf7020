//! Collects what a plot shows, thinned out so that a long run needs little memory.

use ir::{Model, Value};
use source::{Diagnostic, Span};

use crate::columns::Column;

const MOST_SIGNALS: usize = 16;
const MOST_TIMELINES: usize = 32;
/// A series with this many points is thinned to what `RESOLUTION` slices of the time so far can show.
const MOST_POINTS: usize = 8000;
const RESOLUTION: f64 = 1000.0;

#[derive(Default)]
pub struct Plot {
    pub signals: Vec<Series<f64>>,
    /// A value holds from its time on. `None` stands for changes too fast to show.
    pub timelines: Vec<Series<Option<String>>>,
    /// The time of the last row.
    pub end: Option<f64>,
}

pub struct Series<T> {
    column: usize,
    pub name: String,
    pub points: Vec<(f64, T)>,
}

impl Plot {
    pub fn add_row(&mut self, model: &Model, time: f64, row: &[Value], columns: &[Column]) {
        if self.end.replace(time).is_none() {
            self.choose(row, columns);
        }
        for Series { column, points, .. } in &mut self.signals {
            points.extend(row[*column].as_real().filter(|value| value.is_finite()).map(|value| (time, value)));
            if points.len() == MOST_POINTS {
                *points = extremes(points, time / RESOLUTION);
            }
        }
        for Series { column, points, .. } in &mut self.timelines {
            let text = columns[*column].text(model, &row[*column]);
            if points.last().is_none_or(|(_, last)| last.as_deref() != Some(&text)) {
                points.pop_if(|(start, _)| *start == time);
                points.push((time, Some(text.into_owned())));
            }
            if points.len() == MOST_POINTS {
                blur(points, time / RESOLUTION);
            }
        }
    }

    /// Numbers are signals, and all else has a timeline. An automaton with one nameless location has nothing to show.
    fn choose(&mut self, row: &[Value], columns: &[Column]) {
        for (index, (value, column)) in row.iter().zip(columns).enumerate().filter(|(_, (_, it))| is_worth_showing(it))
        {
            let is_signal = column.labels.is_empty() && value.as_real().is_some();
            if is_signal && self.signals.len() < MOST_SIGNALS {
                self.signals.push(Series { column: index, name: column.name.clone(), points: Vec::new() });
            } else if !is_signal && self.timelines.len() < MOST_TIMELINES {
                self.timelines.push(Series { column: index, name: column.name.clone(), points: Vec::new() });
            }
        }
    }

    pub fn omission(&self, columns: &[Column]) -> Option<Diagnostic> {
        let (shown, all) =
            (self.signals.len() + self.timelines.len(), columns.iter().filter(|it| is_worth_showing(it)).count());
        let note = Diagnostic::note(Span::NONE, format!("the plot shows {shown} of {all} columns"));
        (self.end.is_some() && shown < all).then(|| note.with_hint("pick them with --select"))
    }
}

fn is_worth_showing(column: &Column) -> bool {
    column.labels != [""]
}

/// The first, least, greatest and last point of each slice of time, which draw the same line.
pub fn extremes(points: &[(f64, f64)], slice: f64) -> Vec<(f64, f64)> {
    let mut kept = Vec::new();
    for run in points.chunk_by(|a, b| (a.0 / slice) as u64 == (b.0 / slice) as u64) {
        let by_value = |a: &usize, b: &usize| run[*a].1.total_cmp(&run[*b].1);
        let (least, greatest) = ((0..run.len()).min_by(by_value), (0..run.len()).max_by(by_value));
        let is_kept = |index: &usize| [Some(0), least, greatest, Some(run.len() - 1)].contains(&Some(*index));
        kept.extend((0..run.len()).filter(is_kept).map(|index| run[index]));
    }
    kept
}

/// Joins neighbouring values that each last less than `slice`.
fn blur(points: &mut Vec<(f64, Option<String>)>, slice: f64) {
    for index in 1..points.len() {
        if points[index].0 - points[index - 1].0 < slice {
            points[index - 1].1 = None;
        }
    }
    points.dedup_by(|later, earlier| later.1 == earlier.1);
}
