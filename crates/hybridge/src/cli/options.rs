//! Options that several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use ir::Language;
use passes::Pass;
use source::FileId;

use super::console::Console;
use super::files;
use crate::engine::{Document, Session, Stop, Target, find_passes};

/// Which system a statechart file stands for.
#[derive(Args, Default)]
pub struct System {
    /// The configuration of a statechart model [default: the first]
    #[arg(long, value_name = "NAME")]
    root: Option<String>,
    /// Equations for its continuous components, and bodies for its operations
    #[arg(long, value_name = "FILE")]
    pub flows: Option<PathBuf>,
}

impl System {
    /// Reads a model from a file, or from standard input for `-`.
    pub fn open(&self, session: &mut Session, path: &Path) -> Result<Document, Stop> {
        if files::named(Some(path)).is_none() && self.flows.as_deref() == Some(path) {
            return Err(session.wrong_call("standard input holds only one file", "name the model or the flow file"));
        }
        let file = load(session, path)?;
        let mut document = session.read(file)?;
        if self.root.is_some() {
            session.choose_configuration(&mut document, self.root.as_deref())?;
        }
        if let Some(flows) = &self.flows {
            let flows = load(session, flows)?;
            session.apply_flows(&mut document, flows)?;
        }
        Ok(document)
    }
}

/// For a `command` that takes no other language.
pub fn open_cif(session: &mut Session, path: &Path, command: &str) -> Result<Document, Stop> {
    let document = System::default().open(session, path)?;
    if document.model.language != Language::Cif {
        return Err(session.wrong_call(format!("{command} reads only CIF"), "use `hybridge convert --to cif` first"));
    }
    Ok(document)
}

fn load(session: &mut Session, path: &Path) -> Result<FileId, Stop> {
    match files::named(Some(path)) {
        Some(path) => session.load(path),
        None => session.load_stream(Path::new("<stdin>"), std::io::stdin().lock()),
    }
}

#[derive(Args)]
pub struct PassList {
    /// The passes to run, in order; `hybridge passes` lists them
    #[arg(short = 't', long = "transformations", value_name = "PASS,...", value_delimiter = ',')]
    names: Vec<String>,
}

impl PassList {
    pub fn find(&self, console: &Console) -> Result<Vec<&'static Pass>, Stop> {
        find_passes(&self.names).map_err(|error| console.refuse(error))
    }
}

#[derive(Args)]
pub struct PassOptions {
    /// Which bound of a statechart's deadlines and delays is taken
    #[arg(long, value_enum, default_value_t)]
    timing: Timing,
    #[command(flatten)]
    limit: SizeLimit,
    /// Let extract-ha assume that some equation is active whenever time passes
    #[arg(long)]
    kill_continuous_guards: bool,
}

#[derive(Args)]
pub struct SizeLimit {
    /// The most nodes that a pass may expand a model to
    #[arg(long, value_name = "NODES", default_value_t = passes::Options::default().max_size)]
    pub max_size: u64,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Timing {
    #[default]
    Earliest,
    Latest,
}

impl From<Timing> for ir::Timing {
    fn from(timing: Timing) -> ir::Timing {
        match timing {
            Timing::Earliest => ir::Timing::Earliest,
            Timing::Latest => ir::Timing::Latest,
        }
    }
}

impl PassOptions {
    pub fn apply(&self, session: &mut Session) {
        session.options.max_size = self.limit.max_size;
        session.options.kill_continuous_guards = self.kill_continuous_guards;
        session.options.timing = self.timing.into();
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TargetName {
    /// Modelica with steps and transitions, from statecharts
    Stategraph2,
    /// Standard Modelica that needs no library
    Modelica,
    /// CIF, for the tools of Eclipse ESCET
    Cif,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Library {
    /// Modelica_StateGraph2 and RealTimeCoordinationLibrary
    Original,
    /// A library in standard Modelica, included in the output
    Bundled,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Loops {
    /// As `for` with a bound, which rumoca needs
    Bounded,
    /// As `while`, for any number of rounds
    While,
}

impl From<Loops> for emit_modelica::Loops {
    fn from(loops: Loops) -> emit_modelica::Loops {
        match loops {
            Loops::Bounded => emit_modelica::Loops::Bounded,
            Loops::While => emit_modelica::Loops::While,
        }
    }
}

impl TargetName {
    pub fn with_library(self, library: Option<Library>, console: &Console) -> Result<Target, Stop> {
        match (self, library) {
            (TargetName::Stategraph2, Some(Library::Bundled)) => Ok(Target::StateGraph2Bundled),
            (TargetName::Stategraph2, _) => Ok(Target::StateGraph2),
            (_, Some(_)) => Err(console.wrong_call("--library is for `--to stategraph2`", "leave --library out")),
            (TargetName::Modelica, None) => Ok(Target::Modelica),
            (TargetName::Cif, None) => Ok(Target::Cif),
        }
    }
}
