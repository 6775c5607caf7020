use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::console::{Console, wants_colour};
use super::options::{Library, PassList, PassOptions, System, TargetName};
use crate::engine::{Stop, Style};

/// Show what differs between two models
#[derive(Args)]
#[command(after_help = "\
Examples:
  hybridge diff old.muml new.muml --to modelica --format unified")]
pub struct Diff {
    /// The model before the change
    old: PathBuf,
    /// The model after the change
    new: PathBuf,
    #[command(flatten)]
    passes: PassList,
    /// Compare what the models convert to
    #[arg(long, value_enum, value_name = "TARGET")]
    to: Option<TargetName>,
    /// The library that StateGraph2 output uses [default: original]
    #[arg(long, value_enum, requires = "to")]
    library: Option<Library>,
    /// How the differences are shown
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    system: System,
    #[command(flatten)]
    options: PassOptions,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// A line diff of the texts
    #[default]
    Unified,
}

impl Diff {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        let passes = self.passes.find(console)?;
        let target = self.to.map(|to| to.with_library(self.library, console)).transpose()?;
        let texts = console.jobs(&[self.old.clone(), self.new.clone()], |session, path| {
            self.options.apply(session);
            let mut document = self.system.open(session, path)?;
            document.remember_original();
            session.transform(&mut document, &passes, None)?;
            match target {
                // One name for both, so that the names of the files are no difference.
                Some(target) => Ok(session.convert(&mut document, target, "Model")?.into_text()),
                None => session.print(&document, Style::Keep),
            }
        });
        let texts = texts.into_iter().collect::<Result<Vec<_>, _>>()?;
        let (old, new) = (self.old.to_string_lossy(), self.new.to_string_lossy());
        let report = match self.format {
            Format::Unified => {
                review::unified_diff((&old, &texts[0]), (&new, &texts[1]), wants_colour(std::io::stdout()))
            }
        };
        console.deliver(None, report.as_bytes())?;
        if report.is_empty() { Ok(()) } else { Err(Stop::Model) }
    }
}
