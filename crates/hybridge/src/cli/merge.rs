//! `merge`, and the same with the command line of ESCET's merger.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::console::{Console, protect_inputs, worst};
use super::escet::EscetOptions;
use super::files;
use super::options::{SizeLimit, open_cif};
use crate::engine::{Document, Session, Stop, Style};

/// Merge CIF models into one, joining what has the same name
#[derive(Args)]
#[command(after_help = "\
Examples:
  hybridge merge supervisor.cif plant.cif -o system.cif
  hybridge merge supervisor.cif plant.cif --style escet")]
pub struct Merge {
    #[command(flatten)]
    models: Models,
    /// How the result is printed
    #[arg(long, value_enum, default_value_t)]
    style: MergeStyle,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum MergeStyle {
    /// With comments
    #[default]
    Keep,
    /// As ESCET prints it, without comments
    Escet,
}

/// Stand in for ESCET's cifmerge: its options, output and exit codes
#[derive(Args)]
#[command(
    args_override_self = true,
    after_help = "\
Examples:
  hybridge cifmerge supervisor.cif plant.cif
  hybridge cifmerge supervisor.cif plant.cif --output=system.cif

Exit status: 0 done; 1 after any error, as in ESCET."
)]
pub struct CifMerge {
    #[command(flatten)]
    models: Models,
    /// The file to write
    #[arg(short, long, value_name = "OUT", default_value = "merged.cif")]
    output: PathBuf,
    #[command(flatten)]
    escet: EscetOptions,
}

#[derive(Args)]
struct Models {
    /// The CIF models
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    limit: SizeLimit,
}

impl Merge {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        let output = files::named(self.output.as_deref());
        let text = console.job(|session| {
            let documents = self.models.open(session, "merge")?;
            protect_inputs(session, output)?;
            let style = match self.style {
                MergeStyle::Keep => Style::Keep,
                MergeStyle::Escet => Style::Escet,
            };
            session.merge(documents, output, style)
        })?;
        console.deliver(output, text.as_bytes())
    }
}

impl CifMerge {
    pub fn run(&self, mut console: Console) -> Result<(), Stop> {
        self.escet.apply(&mut console);
        let output = files::named(Some(&self.output));
        let text = console.job(|session| {
            let documents = self.models.open(session, "cifmerge")?;
            documents.iter().for_each(|document| session.lint(document));
            session.merge(documents, output, Style::Escet)
        })?;
        console.deliver(output, text.as_bytes())
    }
}

impl Models {
    /// Reports the errors of all of them.
    fn open(&self, session: &mut Session, command: &str) -> Result<Vec<Document>, Stop> {
        if self.files.iter().filter(|path| files::named(Some(path)).is_none()).count() > 1 {
            return Err(session.wrong_call("standard input holds only one file", "name the other models"));
        }
        session.options.max_size = self.limit.max_size;
        let mut documents = Vec::new();
        worst(self.files.iter().map(|path| open_cif(session, path, command).map(|it| documents.push(it))))?;
        Ok(documents)
    }
}
