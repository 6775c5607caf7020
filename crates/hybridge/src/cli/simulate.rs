use std::cell::Cell;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use simulate::{Options, Outputs, WriteError};
use source::{Diagnostic, Span};

use super::batch::Batch;
use super::console::{Console, protect_inputs};
use super::files;
use super::options::{System, Timing};
use super::progress::ProgressBar;
use super::sink::{OneOfSeveral, Sink};
use crate::engine::Stop;

/// Run a model and write its trace
#[derive(Args)]
#[command(after_help = "\
Examples:
  hybridge simulate tank.cif --until 15 -o trace.csv --plot trace.svg
  hybridge simulate tank.cif --select 'tank.*' --set tank.level=5
  hybridge simulate heater.muml --flows heater.flow --log

A deadlock ends the run with a note and exit status 0.")]
pub struct Simulate {
    /// The model
    file: PathBuf,
    /// The end time [default: 10, or an Acumen model's own]
    #[arg(long, value_name = "T", value_parser = end_time, allow_negative_numbers = true)]
    until: Option<f64>,
    /// The length of a step [default: 0.01; for Acumen 1/64, or the model's own]
    #[arg(long, value_name = "H", value_parser = step, allow_negative_numbers = true)]
    step: Option<f64>,
    /// When guards are tested [default: located; for Acumen sampled]
    #[arg(long, value_enum)]
    events: Option<Events>,
    /// The trace, as CSV [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Draw the signals and a timeline of the states, as SVG
    #[arg(long, value_name = "OUT")]
    plot: Option<PathBuf>,
    /// List the transitions; without OUT, on standard output in place of the trace
    #[arg(long, value_name = "OUT", num_args = 0..=1, default_missing_value = "-")]
    log: Option<PathBuf>,
    /// The columns of the trace and the plot; `*` stands for any text [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    select: Vec<String>,
    /// The value of an input, or the first value of a variable or automaton
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,
    /// Picks the samples of distributions
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    /// Which bound of a statechart's deadlines and delays is taken
    #[arg(long, value_enum, default_value_t)]
    timing: Timing,
    #[command(flatten)]
    system: System,
}

#[derive(Clone, Copy, ValueEnum)]
enum Events {
    /// At the instant at which they change
    Located,
    /// At the end of each step
    Sampled,
}

fn end_time(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|time: &f64| time.is_finite() && *time >= 0.0).ok_or("a number from 0 is needed")
}

fn step(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|step: &f64| step.is_normal() && *step > 0.0).ok_or("a number above 0 is needed")
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

/// The trace, the log and the plot, in the order of [`simulate::Stream`].
type Each<T> = [Option<T>; 3];

impl Simulate {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        let paths = self.destinations(console)?;
        let mut sinks = Each::default();
        let mut has_failed = false;
        let result = console.job(|session| {
            session.options.timing = self.timing.into();
            let mut document = self.system.open(session, &self.file)?;
            paths.iter().try_for_each(|&path| protect_inputs(session, path))?;
            let run = session.start_simulation(&mut document, &self.options())?;
            for (sink, path) in sinks.iter_mut().zip(paths) {
                let opened = path.map(Sink::open).transpose().map(|opened| *sink = opened);
                console.written(files::named(path), opened)?;
            }
            let summary = match record(run, &mut sinks) {
                Ok(summary) => summary,
                Err(WriteError(stream, error)) => {
                    // The other outputs are cut short, so none is kept.
                    sinks = Each::default();
                    return console.written(files::named(paths[stream as usize]), Err(error));
                }
            };
            session.end_simulation(summary).inspect_err(|_| has_failed = true)
        });
        if result.is_err() && !has_failed {
            return result;
        }
        let mut batch = Batch::new(console);
        for (sink, path) in sinks.into_iter().zip(paths).filter_map(|(sink, path)| sink.zip(path)) {
            match sink {
                Sink::File(..) if has_failed && path.is_file() => console.tell(left_alone(path)),
                sink => sink.close(path, console, &mut batch)?,
            }
        }
        batch.commit().and(result)
    }

    fn destinations(&self, console: &Console) -> Result<Each<&Path>, Stop> {
        let (standard, [log, plot]) = (Path::new("-"), [&self.log, &self.plot].map(Option::as_deref));
        let trace = self.output.as_deref().or(Some(standard).filter(|_| ![log, plot].contains(&Some(standard))));
        let paths = [trace, log, plot];
        for (index, path) in paths.iter().enumerate().filter_map(|(index, path)| Some((index, (*path)?))) {
            let is_device = path.exists() && !path.is_file();
            if !is_device
                && paths[..index].iter().flatten().any(|&other| other == path || files::same_file(other, path))
            {
                let message = format!("two outputs go to `{}`", path.display());
                return Err(console.wrong_call(message, "give the trace, the log and the plot a file each"));
            }
        }
        Ok(paths)
    }

    fn options(&self) -> Options {
        let events = self.events.map(|events| match events {
            Events::Located => simulate::Events::Located,
            Events::Sampled => simulate::Events::Sampled,
        });
        let (set, select) = (self.set.clone(), self.select.iter().map(|name| name.trim().to_owned()).collect());
        Options { until: self.until, step: self.step, events, timing: self.timing.into(), seed: self.seed, set, select }
    }
}

fn record(run: simulate::Run, sinks: &mut Each<Sink>) -> Result<simulate::Summary, WriteError> {
    let mut bar = ProgressBar::new(sinks.iter().any(|sink| matches!(sink, Some(Sink::Standard(_)))));
    let open = Cell::new(sinks.iter().flatten().count());
    let mut shared = sinks
        .each_mut()
        .map(|sink| sink.as_mut().map(|sink| OneOfSeveral { writer: Some(sink.writer()), open: &open }));
    let [trace, log, plot] = shared.each_mut().map(|writer| writer.as_mut().map(|writer| writer as &mut dyn Write));
    run.record(Outputs { trace, log, plot, progress: Some(&mut |part| bar.show(part)) })
}

fn left_alone(path: &Path) -> Diagnostic {
    let note =
        Diagnostic::note(Span::NONE, format!("`{}` keeps its old content, since the run failed", path.display()));
    note.with_hint("a new file, or standard output, gets the run up to the error")
}
