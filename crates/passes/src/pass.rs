use ir::{Construct, Model, Timing};
use source::{Diagnostic, Diagnostics, Failed, Span};

/// A transformation and its contract. Each pass's file defines one as `PASS`.
#[derive(Debug)]
pub struct Pass {
    pub name: &'static str,
    /// The page under `specs/passes/`: a heading, a one-line summary, the contract and an example.
    pub contract: &'static str,
    /// What must be gone before it runs. The pipeline removes these in the order given.
    pub refuses: &'static [Construct],
    pub removes: &'static [Construct],
    pub keeps_behaviour: bool,
    pub reach: Reach,
    pub run: fn(&mut Model, &mut Context) -> Result<(), Failed>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Like `Local`, and every name keeps its meaning and type, so no other file is concerned and the text stays valid.
    InFile,
    /// Edits declarations where they stand, so the text around them can be kept.
    Local,
    /// Moves or renames so much that the model is printed anew.
    Rebuilds,
}

impl Pass {
    /// The first line of the contract after its heading.
    pub fn summary(&self) -> &'static str {
        self.contract.lines().skip(1).find(|line| !line.is_empty()).unwrap_or_default()
    }
}

#[derive(Clone, Debug)]
pub struct Options {
    pub timing: Timing,
    /// The most nodes (items, edges and expressions) that a pass may expand a model to.
    pub max_size: u64,
    /// Lets `extract-ha` assume that some equation is active whenever the discrete steps end.
    pub kill_continuous_guards: bool,
    /// The result is for ESCET's style. It is not improved, nor corrected where it is wrong, but then gets a warning.
    pub as_escet: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { timing: Timing::Earliest, max_size: 20_000_000, kill_continuous_guards: false, as_escet: false }
    }
}

/// Receives the model after each pass, and after each named step within one.
pub type Observer<'a> = &'a mut dyn FnMut(&str, &Model);

/// What a running pass has besides the model.
pub struct Context<'a> {
    pub options: &'a Options,
    pub diagnostics: &'a mut Diagnostics,
    pub observer: Option<Observer<'a>>,
}

impl Context<'_> {
    /// Shows the model to `--explain`.
    pub fn explain(&mut self, step: &str, model: &Model) {
        if let Some(observer) = &mut self.observer {
            observer(step, model);
        }
    }

    /// Refuses an expansion before it is made. `what` is the subject of the message.
    pub fn check_size(&mut self, estimate: u64, what: &str, span: Span) -> Result<(), Failed> {
        let limit = self.options.max_size;
        if estimate <= limit {
            return Ok(());
        }
        let size = if estimate == u64::MAX { "more than 10^19".to_owned() } else { format!("about {estimate}") };
        let error = Diagnostic::error(span, format!("{what} would make {size} nodes; the limit is {limit}"));
        Err(self.diagnostics.fail(error.with_hint("raise the limit with --max-size if the machine has the memory")))
    }
}
