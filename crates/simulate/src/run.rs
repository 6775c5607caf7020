//! The main loop: settle, then alternate a continuous step and a settling.

use ir::{Item, Model, Time, Value};
use source::{Diagnostic, Severity, Span};

use crate::columns::{self, Column};
use crate::compile::{Compiled, Compiler};
use crate::journal::{Journal, rounded};
use crate::machine::{Failure, LARGEST_VALUE, Machine, failure};
use crate::network::Network;
use crate::output::{Outputs, Recorder, WriteError};
use crate::rules::{self, Rules};
use crate::statechart::Statecharts;
use crate::{Error, Events, Options};

/// The step and the end time.
pub const DEFAULT_TIMES: (f64, f64) = (0.01, 10.0);
/// With more, a step would be lost in the rounding of the time.
const MOST_STEPS: f64 = 1e13;
/// See [`Journal::instant`]. Shorter steps than 0.1 ms get a thousandth of their length.
const INSTANT: f64 = 1e-7;
/// An instant is never shorter than this many tolerances, a few of which each crossing of a threshold takes.
const TOLERANCES_PER_INSTANT: f64 = 16.0;

/// How far time may pass.
#[derive(Clone, Copy)]
pub struct Stride {
    pub end: f64,
    /// The length of a whole step.
    pub step: f64,
}

impl Stride {
    /// The part of a step by which a sum of steps may miss its exact value.
    const SLIVER: f64 = 1e-6;

    /// Acumen's steps all have the same length, however their sum rounds.
    pub fn duration_from(self, start: f64) -> f64 {
        if (self.end - start - self.step).abs() < self.step * Stride::SLIVER { self.step } else { self.end - start }
    }
}

/// The discrete behaviour of a language.
pub trait Semantics {
    /// What comes before the first row of the trace.
    fn start(&mut self, _machine: &mut Machine, _journal: &mut Journal) -> Result<(), Failure> {
        Ok(())
    }

    /// Fires until nothing is enabled. True if anything happened.
    fn settle(&mut self, machine: &mut Machine, journal: &mut Journal) -> Result<bool, Failure>;

    /// Lets time pass to the end of `stride`, or to an earlier event. In a deadlock it gives the reason instead.
    fn advance(&mut self, machine: &mut Machine, stride: Stride) -> Result<Option<Diagnostic>, Failure>;

    /// Whether what is enabled at the end time still fires.
    fn settles_at_end(&self, _machine: &Machine) -> bool {
        true
    }

    /// The step and the end time, where the user gives none. They are asked for before each step.
    fn default_times(&self, _machine: &Machine) -> (f64, f64) {
        DEFAULT_TIMES
    }

    fn as_network(&mut self) -> Option<&mut Network> {
        None
    }
}

/// A compiled model in its initial state.
pub struct Run<'m> {
    /// What the user should know about the model.
    pub warnings: Vec<Diagnostic>,
    pub(crate) machine: Machine<'m>,
    pub(crate) semantics: Box<dyn Semantics>,
    pub(crate) journal: Journal<'m>,
    pub(crate) columns: Vec<Column>,
    until: Option<f64>,
    step: Option<f64>,
    steps_taken: u64,
    /// When the last whole step ended.
    last_step_end: f64,
}

pub(crate) enum Passage {
    /// Time has passed to the end of a step.
    Step,
    /// Time has passed to an instant within a step.
    Interrupted,
    Deadlock(Diagnostic),
}

#[derive(Debug)]
pub enum End {
    /// The end time has come.
    Finished,
    /// A note on why nothing can happen and no time can pass.
    Deadlock(Diagnostic),
    Failed(Diagnostic),
}

#[derive(Debug)]
pub struct Summary {
    pub end: End,
    pub time: f64,
    pub transitions: u64,
    /// What the outputs leave out.
    pub notes: Vec<Diagnostic>,
}

enum Halt {
    Model(Failure),
    Write(WriteError),
}

impl<'m> Run<'m> {
    /// `model` must be free of [`crate::REFUSES`], and have its configuration chosen.
    pub fn new(model: &'m Model, options: &Options) -> Result<Run<'m>, Error> {
        Run::compile(Compiler::new(model), options, columns::tell_apart)
    }

    pub(crate) fn compile(
        compiler: Compiler<'m>,
        options: &Options,
        rename: fn(&mut [Column]),
    ) -> Result<Run<'m>, Error> {
        let model = compiler.model;
        check_sizes(model)?;
        let default_events = if model.conventions.time == Time::Stepped { Events::Sampled } else { Events::Located };
        let events = options.events.unwrap_or(default_events);
        let (compiled, semantics): (Compiled, Box<dyn Semantics>) = match model.configuration {
            Some(configuration) => {
                let (compiled, statecharts) = Statecharts::new(compiler, configuration, options, events)?;
                (compiled, Box::new(statecharts))
            }
            _ if rules::apply_to(model) => {
                let (compiled, rules) = Rules::new(compiler, options)?;
                (compiled, Box::new(rules))
            }
            _ => {
                let (compiled, network) = Network::new(compiler, options, events)?;
                (compiled, Box::new(network))
            }
        };
        let Compiled { machine, journal, mut columns, warnings } = compiled;
        rename(&mut columns);
        let columns = columns::select(columns, &options.select)?;
        let (until, step) = (options.until, options.step);
        let run =
            Run { warnings, machine, semantics, journal, columns, until, step, steps_taken: 0, last_step_end: 0.0 };
        check_step(run.times()).map_err(Error::Options)?;
        Ok(run)
    }

    /// Runs to the end, and writes what it passes.
    pub fn record(mut self, outputs: Outputs) -> Result<Summary, WriteError> {
        self.journal.log = outputs.log.is_some().then(String::new);
        let mut recorder = Recorder::new(outputs, self.machine.model(), &self.columns)?;
        let end = match self.alternate(&mut recorder) {
            Ok(end) => end,
            Err(Halt::Model(failure)) => End::Failed(self.at_present_time(*failure)),
            Err(Halt::Write(error)) => return Err(error),
        };
        recorder.write_log(&mut self.journal.log)?;
        let notes = recorder.finish(&self.columns)?;
        Ok(Summary { end, time: self.machine.time(), transitions: self.journal.firings, notes })
    }

    fn alternate(&mut self, recorder: &mut Recorder) -> Result<End, Halt> {
        let (mut row, mut passage) = (Vec::new(), Passage::Step);
        self.start().map_err(Halt::Model)?;
        loop {
            let time = self.machine.time();
            self.capture(recorder, &mut row)?;
            let skips = self.is_finished() && time > 0.0 && !self.semantics.settles_at_end(&self.machine);
            let settled = if skips { Ok(false) } else { self.settle() };
            // A step that was interrupted in vain gets no row, unless the run ends there.
            let is_idle = matches!((&passage, &settled), (Passage::Interrupted, Ok(false)));
            if !is_idle {
                recorder.write_row(time, &row, &self.columns).map_err(Halt::Write)?;
            }
            let has_changed = match settled {
                Err(failure) if self.is_complete_without_settling() => {
                    return Ok(End::Deadlock(Diagnostic {
                        severity: Severity::Warning,
                        ..self.at_present_time(*failure)
                    }));
                }
                settled => settled.map_err(Halt::Model)?,
            };
            if has_changed {
                self.capture(recorder, &mut row)?;
                recorder.write_row(time, &row, &self.columns).map_err(Halt::Write)?;
            }
            recorder.write_log(&mut self.journal.log).map_err(Halt::Write)?;
            recorder.report_progress(time / self.times().1);
            if self.is_finished() {
                return Ok(End::Finished);
            }
            let advanced = self.advance(f64::INFINITY);
            if is_idle && matches!(advanced, Ok(Passage::Deadlock(_)) | Err(_)) {
                recorder.write_row(time, &row, &self.columns).map_err(Halt::Write)?;
            }
            passage = match advanced.map_err(Halt::Model)? {
                Passage::Deadlock(reason) => return Ok(End::Deadlock(reason)),
                passage => passage,
            };
        }
    }

    /// Acumen models often end at the very instant at which their switching becomes endless.
    fn is_complete_without_settling(&self) -> bool {
        self.machine.model().conventions.time == Time::Stepped && self.is_finished() && self.machine.time() > 0.0
    }

    fn capture(&mut self, recorder: &Recorder, row: &mut Vec<Value>) -> Result<(), Halt> {
        row.clear();
        for column in self.columns.iter().take_while(|_| recorder.wants_rows()) {
            let hint = || format!("the trace needs the value of `{}`; --select can leave it out", column.name);
            let value = self.machine.value(column.code).map_err(|error| Halt::Model(error.with_hint(hint()).into()))?;
            row.push(value);
        }
        Ok(())
    }

    pub(crate) fn at_present_time(&self, mut failure: Diagnostic) -> Diagnostic {
        failure.message = format!("at time {}: {}", self.shown_time(), failure.message);
        failure
    }

    pub(crate) fn shown_time(&self) -> f64 {
        rounded(self.machine.time(), self.instant())
    }

    /// Firings less than this apart count as one instant. An Acumen model may change its step at any time.
    pub(crate) fn instant(&self) -> f64 {
        INSTANT.min(self.times().0 * 1e-3).max(TOLERANCES_PER_INSTANT * self.machine.memory.tolerance)
    }

    /// The step and the end time.
    pub(crate) fn times(&self) -> (f64, f64) {
        let (step, until) = self.semantics.default_times(&self.machine);
        (self.step.unwrap_or(step), self.until.unwrap_or(until))
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.machine.time() >= self.times().1
    }

    pub(crate) fn start(&mut self) -> Result<(), Failure> {
        self.journal.instant = self.instant();
        self.semantics.start(&mut self.machine, &mut self.journal)
    }

    pub(crate) fn settle(&mut self) -> Result<bool, Failure> {
        self.semantics.settle(&mut self.machine, &mut self.journal)
    }

    /// Lets time pass to the next event or the end of the step, but not beyond `limit`.
    pub(crate) fn advance(&mut self, limit: f64) -> Result<Passage, Failure> {
        let ((step, until), step_end) = (self.times(), self.step_end());
        // An Acumen model may keep its end time far off until it is done.
        check_step((step, until.min(self.machine.time() + DEFAULT_TIMES.1)))?;
        if let Some(mut reason) =
            self.semantics.advance(&mut self.machine, Stride { end: step_end.min(limit), step })?
        {
            reason.message = format!("deadlock at time {}: {}", self.shown_time(), reason.message);
            return Ok(Passage::Deadlock(reason));
        }
        self.journal.instant = self.instant();
        if self.machine.time() < step_end {
            return Ok(Passage::Interrupted);
        }
        (self.steps_taken, self.last_step_end) = (self.steps_taken + 1, step_end);
        Ok(Passage::Step)
    }

    fn step_end(&self) -> f64 {
        let (step, until) = self.times();
        // Acumen adds up its steps, which a model may change, and does not shorten the last to meet the model's end time.
        if self.machine.model().conventions.time == Time::Stepped {
            let end = self.last_step_end + step;
            return self.until.filter(|&until| end > until - step * Stride::SLIVER).unwrap_or(end);
        }
        // Dividing gives 0.07 where multiplying gives 0.07000000000000001.
        let (count, rate) = ((self.steps_taken + 1) as f64, (1.0 / step).round());
        let end = if 1.0 / rate == step { count / rate } else { count * step };
        if end > until - step * 1e-9 { until } else { end }
    }
}

fn check_step((step, until): (f64, f64)) -> Result<(), Failure> {
    if until / step > MOST_STEPS {
        let error = Diagnostic::error(Span::NONE, format!("a step of {step:?} is too short to reach time {until:?}"));
        return Err(Box::new(error.with_hint("take a longer --step or an earlier --until")));
    }
    Ok(())
}

fn check_sizes(model: &Model) -> Result<(), Failure> {
    let is_too_large = |item: &Item| {
        let types = match *item {
            Item::Variable(variable) => std::slice::from_ref(&model[variable].ty),
            Item::Function(function) => &model[function].results,
            _ => &[],
        };
        types.iter().any(|&ty| model.default_size(ty) > LARGEST_VALUE as u64)
    };
    let Some(item) = model.items_in(model.root).into_iter().find(is_too_large) else { return Ok(()) };
    let message = format!("a value of `{}` has more than {LARGEST_VALUE} parts, the limit", model.name(item));
    Err(failure(model.header(item).span, message))
}
