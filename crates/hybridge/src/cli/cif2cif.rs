//! The command line of ESCET's CIF to CIF transformer.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use ir::{ComponentId, FunctionBody, FunctionId, Language, Model};
use source::Rebase;
use source::Severity;

use super::console::Console;
use super::files;
use super::options::{PassList, PassOptions, System};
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
    /// Which messages are shown
    #[arg(short = 'm', long, value_enum, default_value_t, ignore_case = true, value_name = "MODE")]
    output_mode: OutputMode,
    #[command(flatten)]
    options: PassOptions,
    /// Accepted and ignored
    #[arg(long, value_name = "MODE")]
    gui: Option<String>,
    /// Accepted and ignored
    #[arg(long, value_name = "BOOL")]
    option_dialog: Option<String>,
    /// Accepted and ignored
    #[arg(long, value_name = "BOOL")]
    devmode: Option<String>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum OutputMode {
    Error,
    Warning,
    #[default]
    Normal,
    Debug,
}

impl Cif2Cif {
    pub fn run(&self, mut console: Console) -> Result<(), Stop> {
        console.threshold = match self.output_mode {
            OutputMode::Error => Some(Severity::Error),
            OutputMode::Warning => Some(Severity::Warning),
            OutputMode::Normal | OutputMode::Debug => None,
        };
        let passes = self.passes.find(&console)?;
        let output = self.output.clone().or_else(|| files::named(Some(&self.file)).map(default_output));
        let text = console.job(|session| {
            self.options.apply(session);
            session.options.as_escet = true;
            let mut document = System::default().open(session, &self.file)?;
            if document.model.language != Language::Cif {
                return Err(session.wrong_call("cif2cif reads only CIF", "use `hybridge convert --to cif` first"));
            }
            session.lint(&document);
            session.transform(&mut document, &passes, None)?;
            if let Some(output) = files::named(output.as_deref()) {
                move_paths(&mut document.model, &Rebase::between(&self.file, output));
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

/// Makes relative SVG, print and class paths lead from the output to the files that they named from the input.
fn move_paths(model: &mut Model, rebase: &Rebase) {
    for component in model.all::<ComponentId>() {
        for index in 0..model[component].io.len() {
            let moved = model[component].io[index].file.map(|path| rebase.path(&model[path]));
            model[component].io[index].file = moved.map(|path| model.intern(&path));
        }
    }
    for function in model.all::<FunctionId>() {
        if let FunctionBody::External(reference) = model[function].body {
            model[function].body = FunctionBody::External(model.intern(&rebase.external_function(&model[reference])));
        }
    }
}
