//! Writes the trace, the log and the plot of a run.

mod plot;
mod svg;

use std::io::{self, Write};

use ir::{Model, Value};
use source::Diagnostic;

use crate::columns::Column;
use plot::Plot;

/// Where a run is written to. What is `None` costs nothing.
#[derive(Default)]
pub struct Outputs<'a> {
    /// CSV, written as the run goes.
    pub trace: Option<&'a mut dyn Write>,
    /// A line per transition, written as the run goes.
    pub log: Option<&'a mut dyn Write>,
    /// SVG, written at the end.
    pub plot: Option<&'a mut dyn Write>,
    /// Gets the part of the time span that has passed, after each step.
    pub progress: Option<&'a mut dyn FnMut(f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Trace,
    Log,
    Plot,
}

#[derive(Debug)]
pub struct WriteError(pub Stream, pub io::Error);

pub struct Recorder<'a, 'm> {
    model: &'m Model,
    trace: Option<csv::Writer<&'a mut dyn Write>>,
    log: Option<&'a mut dyn Write>,
    plot: Option<(Plot, &'a mut dyn Write)>,
    progress: Option<&'a mut dyn FnMut(f64)>,
    cell: String,
}

impl<'a, 'm> Recorder<'a, 'm> {
    pub fn new(outputs: Outputs<'a>, model: &'m Model, columns: &[Column]) -> Result<Recorder<'a, 'm>, WriteError> {
        let Outputs { trace, log, plot, progress } = outputs;
        let mut trace = trace.map(|trace| csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(trace));
        if let Some(trace) = &mut trace {
            let names = columns.iter().map(|column| format!("{}{}", formula_guard(&column.name), column.name));
            trace.write_record(std::iter::once("time".to_owned()).chain(names)).map_err(trace_error)?;
        }
        let plot = plot.map(|writer| (Plot::default(), writer));
        Ok(Recorder { model, trace, log, plot, progress, cell: String::new() })
    }

    pub fn wants_rows(&self) -> bool {
        self.trace.is_some() || self.plot.is_some()
    }

    pub fn write_row(&mut self, time: f64, row: &[Value], columns: &[Column]) -> Result<(), WriteError> {
        if let Some((plot, _)) = &mut self.plot {
            plot.add_row(self.model, time, row, columns);
        }
        let Some(trace) = &mut self.trace else { return Ok(()) };
        let mut number = ryu::Buffer::new();
        trace.write_field(number.format(time)).map_err(trace_error)?;
        for (value, column) in row.iter().zip(columns) {
            self.cell.clear();
            match value {
                Value::Real(value) => self.cell += number.format(*value),
                // Exact, and without the `.0` of a real.
                Value::Int(value) if column.labels.is_empty() => {
                    self.cell += number.format(*value as f64).trim_end_matches(".0")
                }
                _ => {
                    let text = column.text(self.model, value);
                    self.cell.extend([formula_guard(&text), &text]);
                }
            }
            trace.write_field(&self.cell).map_err(trace_error)?;
        }
        trace.write_record(None::<&[u8]>).map_err(trace_error)
    }

    /// Writes and clears the pending lines.
    pub fn write_log(&mut self, lines: &mut Option<String>) -> Result<(), WriteError> {
        let Some((log, lines)) = self.log.as_mut().zip(lines.as_mut()) else { return Ok(()) };
        let written = log.write_all(lines.as_bytes());
        lines.clear();
        written.map_err(|error| WriteError(Stream::Log, error))
    }

    pub fn report_progress(&mut self, part: f64) {
        if let Some(progress) = &mut self.progress {
            progress(part);
        }
    }

    /// Returns notes on what the plot leaves out.
    pub fn finish(self, columns: &[Column]) -> Result<Vec<Diagnostic>, WriteError> {
        self.trace.map_or(Ok(()), |mut trace| trace.flush()).map_err(|error| WriteError(Stream::Trace, error))?;
        self.log.map_or(Ok(()), |log| log.flush()).map_err(|error| WriteError(Stream::Log, error))?;
        let Some((plot, writer)) = self.plot else { return Ok(Vec::new()) };
        let written = writer.write_all(svg::draw(&plot).as_bytes()).and_then(|()| writer.flush());
        written.map_err(|error| WriteError(Stream::Plot, error))?;
        Ok(plot.omission(columns).into_iter().collect())
    }
}

/// A spreadsheet takes a cell that starts like this for a formula, unless an apostrophe comes first.
fn formula_guard(text: &str) -> &'static str {
    if text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" }
}

fn trace_error(error: csv::Error) -> WriteError {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => WriteError(Stream::Trace, error),
        other => unreachable!("all rows are text and have one length, but {other:?}"),
    }
}
