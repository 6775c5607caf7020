//! Runs models and compares runs; `specs/simulation.md` gives the meaning. Internal to hybridge: use the `hybridge` crate.
//!
//! `compile` turns expressions into code for the `machine`, and `flow` lets time pass. What happens at an instant is up
//! to the language: `network` for CIF, `statechart` for statecharts, `rules` for Acumen.
//! A [`Run`] alternates the two.

mod columns;
mod compare;
mod compile;
mod flow;
mod journal;
mod machine;
mod network;
mod output;
mod rules;
mod run;
mod statechart;

use ir::{Construct, Timing};
use source::{Diagnostic, Span};

pub use compare::{Verdict, compare};
pub use output::{Outputs, Stream, WriteError};
pub use rules::CONSTRUCTS as ONLY_SAMPLED;
pub use run::{End, Run, Summary};

/// What must be gone from a model before it is run.
pub const REFUSES: &[Construct] = &[Construct::Definitions];

/// What is `None` or empty is left to the model's language.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub until: Option<f64>,
    pub step: Option<f64>,
    pub events: Option<Events>,
    pub timing: Timing,
    pub seed: u64,
    /// Names of columns, each with the text of its first value.
    pub set: Vec<(String, String)>,
    /// Names of columns, in which `*` stands for any text.
    pub select: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Events {
    /// A step ends at the instant at which a guard changes.
    Located,
    /// Guards are tested at the ends of steps.
    Sampled,
}

/// Why a run cannot start.
#[derive(Debug)]
pub enum Error {
    /// The options do not fit the model.
    Options(Box<Diagnostic>),
    Model(Box<Diagnostic>),
}

impl From<Box<Diagnostic>> for Error {
    fn from(diagnostic: Box<Diagnostic>) -> Error {
        Error::Model(diagnostic)
    }
}

impl Error {
    fn unknown(message: String, nearest: Option<&str>, hint: &str) -> Error {
        let hint = nearest.map_or(hint.to_owned(), |nearest| format!("did you mean `{nearest}`?"));
        Error::Options(Box::new(Diagnostic::error(Span::NONE, message).with_hint(hint)))
    }
}
