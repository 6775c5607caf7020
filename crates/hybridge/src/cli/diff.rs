use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use passes::Pass;
use review::{Comparison, Outline, Report};

use super::console::{Console, protect_inputs, wants_colour};
use super::files;
use super::options::{Library, PassList, PassOptions, System, TargetName};
use crate::engine::{Session, Stop, Target, extension};

/// Show what differs between two models
#[derive(Args)]
#[command(after_help = "\
Examples:
  hybridge diff old.muml new.muml
  hybridge diff old.cif new.cif --format html -o review.html
  hybridge diff old.muml new.muml --to modelica

Exits with 1 if they differ.")]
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
    /// How the differences are shown [default: html for OUT.html, json for OUT.json, otherwise text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    system: System,
    #[command(flatten)]
    options: PassOptions,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// The changes in the model; with --to, a line diff
    Text,
    /// A line diff of the texts
    Unified,
    /// The changes, for tools
    Json,
    /// One page with the changes, drawings and the texts side by side
    Html,
}

/// What is compared of one model.
struct Version {
    /// `None` where only the lines count.
    outline: Option<Outline>,
    text: String,
}

impl Diff {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        let passes = self.passes.find(console)?;
        let target = self.to.map(|to| to.with_library(self.library, console)).transpose()?;
        let (inputs, output) = ([self.old.clone(), self.new.clone()], files::named(self.output.as_deref()));
        if inputs.iter().all(|input| files::named(Some(input)).is_none()) {
            return Err(console.wrong_call("standard input holds only one model", "name a file for the other"));
        }
        if self.system.flows.as_deref().is_some_and(|flows| files::named(Some(flows)).is_none()) {
            return Err(
                console.wrong_call("both models need the flows, and standard input is read once", "name a file")
            );
        }
        let versions = console.jobs(&inputs, |session, path| self.version(console, session, path, &passes, target));
        if let Some(&stop) = versions.iter().filter_map(|version| version.as_ref().err()).max() {
            return Err(stop);
        }
        let versions: Vec<Version> = versions.into_iter().flatten().collect();
        let colour = output.is_none() && wants_colour(std::io::stdout());
        let (report, differs) = self.report(&versions[0], &versions[1], colour);
        console.deliver(output, report.as_bytes())?;
        if differs { Err(Stop::Model) } else { Ok(()) }
    }

    fn format(&self) -> Format {
        self.format.unwrap_or_else(|| match self.output.as_deref().map(extension).as_deref() {
            Some("html" | "htm") => Format::Html,
            Some("json") => Format::Json,
            _ => Format::Text,
        })
    }

    fn version(
        &self,
        console: &Console,
        session: &mut Session,
        path: &Path,
        passes: &[&'static Pass],
        target: Option<Target>,
    ) -> Result<Version, Stop> {
        self.options.apply(session);
        let mut document = self.system.open(session, path)?;
        protect_inputs(session, self.output.as_deref())?;
        console.sum_up_warnings(session, path);
        let shows_text = matches!(self.format(), Format::Unified | Format::Html);
        if shows_text && !passes.is_empty() {
            document.remember_original();
        }
        session.transform(&mut document, passes, None)?;
        if let Some(target) = target {
            // One name for both, so that the names of the files are no difference.
            return Ok(Version { outline: None, text: session.convert(&mut document, target, "Model")?.into_text() });
        }
        let outline = (self.format() != Format::Unified).then(|| Outline::of(&document.model, &session.sources));
        Ok(Version { outline, text: if shows_text { session.readable_text(&document)? } else { String::new() } })
    }

    /// The report, and whether it holds a difference.
    fn report(&self, old: &Version, new: &Version, colour: bool) -> (String, bool) {
        let (old_name, new_name) = (self.old.to_string_lossy(), self.new.to_string_lossy());
        let comparison = old.outline.as_ref().zip(new.outline.as_ref()).map(|(old, new)| Comparison::of(old, new));
        let report = match (&comparison, self.format()) {
            (Some(comparison), _) => Report::of_models(comparison),
            (None, Format::Json | Format::Html) => Report::of_texts([&old_name, &new_name], [&old.text, &new.text]),
            (None, _) => {
                let diff = review::unified_diff((&old_name, &old.text), (&new_name, &new.text), colour);
                return (diff, old.text != new.text);
            }
        };
        let written = match self.format() {
            Format::Json => report.json(),
            Format::Html => report.html([&old.text, &new.text], comparison.as_ref()),
            Format::Text | Format::Unified => report.text(colour),
        };
        (written, !report.is_empty())
    }
}
