//! The command line of ESCET's CIF to CIF transformer.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console::Console;
use super::escet::EscetOptions;
use super::files;
use super::options::{PassList, PassOptions, open_cif};
use crate::engine::{Stop, Style};

/// Stand in for ESCET's cif2cif: its options, output and exit codes
#[derive(Args)]
#[command(
    args_override_self = true,
    after_help = "\
Examples:
  hybridge cif2cif plant.cif -t elim-comp-def-inst,elim-equations
  hybridge cif2cif plant.cif --transformations=linearize-merge --output=linear.cif

Exit status: 0 done; 1 after any error, as in ESCET."
)]
pub struct Cif2Cif {
    /// The CIF model
    file: PathBuf,
    #[command(flatten)]
    passes: PassList,
    /// The file to write [default: X.transformed.cif for X.cif]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: PassOptions,
    #[command(flatten)]
    escet: EscetOptions,
}

impl Cif2Cif {
    pub fn run(&self, mut console: Console) -> Result<(), Stop> {
        self.escet.apply(&mut console);
        let passes = self.passes.find(&console)?;
        let output = self.output.clone().or_else(|| files::named(Some(&self.file)).map(default_output));
        let text = console.job(|session| {
            self.options.apply(session);
            session.options.as_escet = true;
            let mut document = open_cif(session, &self.file, "cif2cif")?;
            session.lint(&document);
            session.transform(&mut document, &passes, None)?;
            if let Some(output) = files::named(output.as_deref()) {
                session.move_paths(&mut document, output);
            }
            session.print(&document, Style::Escet)
        })?;
        console.deliver(output.as_deref(), text.as_bytes())
    }
}

fn default_output(input: &Path) -> PathBuf {
    let is_cif = input.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cif"));
    let mut name = if is_cif { input.with_extension("") } else { input.to_owned() }.into_os_string();
    name.push(".transformed.cif");
    name.into()
}
