use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use ir::Language;
use passes::Pass;
use source::{Diagnostic, Encoding, Span, normalise};

use super::console::{Console, protect_inputs, wants_colour, worst};
use super::files;
use super::options::{PassList, PassOptions, System};
use crate::engine::{Document, Session, Step, Stop, Style};

/// Run passes on models and write them in their own language
#[derive(Args)]
#[command(after_help = "\
Examples:
  hybridge transform tank.cif -t elim-equations --diff
  hybridge transform models/*.cif -t elim-equations --in-place --verify
  hybridge transform tanks.acm -t extract-ha --explain")]
pub struct Transform {
    /// The models
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    passes: PassList,
    /// How CIF is printed
    #[arg(long, value_enum, default_value_t)]
    style: StyleName,
    /// Write to this file, or into this folder [default: standard output]
    #[arg(short, long, value_name = "OUT", group = "destination")]
    output: Option<PathBuf>,
    /// Replace each file
    #[arg(long, group = "destination")]
    in_place: bool,
    /// Print what would change, as a unified diff
    #[arg(long, group = "destination")]
    diff: bool,
    /// Write nothing, and exit with 1 if a file would change
    #[arg(long, group = "destination")]
    check: bool,
    /// Simulate before and after the passes, and write nothing if the runs differ
    #[arg(long)]
    verify: bool,
    /// Print the model after each step; with --diff, what each step changes
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    system: System,
    #[command(flatten)]
    options: PassOptions,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum StyleName {
    /// Leave all text alone that no pass touched
    #[default]
    Keep,
    /// As ESCET prints it: imports merged, comments dropped
    Escet,
}

struct Transformed {
    bytes: Vec<u8>,
    changed: bool,
    /// The diff or the explanation, for standard output.
    report: String,
}

impl Transform {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        let passes = self.passes.find(console)?;
        self.check_destinations(console)?;
        // Every file is read before any is written, since one may import another.
        let named_files = std::sync::Arc::from(&self.files[..]);
        let results = console.jobs(&self.files, |session, path| {
            session.named_files.clone_from(&named_files);
            self.transform(session, path, &passes)
        });
        worst(self.files.iter().zip(results).map(|(path, result)| self.deliver(console, path, result?)))
    }

    fn style(&self) -> Style {
        match self.style {
            StyleName::Keep => Style::Keep,
            StyleName::Escet => Style::Escet,
        }
    }

    fn output_folder(&self) -> Option<&Path> {
        self.output.as_deref().filter(|output| files::names_folder(output))
    }

    /// Where `-o` sends the result for `path`.
    fn output_for(&self, path: &Path) -> Option<PathBuf> {
        match self.output_folder() {
            Some(folder) => Some(folder.join(path.file_name().unwrap_or_default())),
            None => files::named(self.output.as_deref()).map(Path::to_owned),
        }
    }

    /// Imports are written as they stand, so from another folder they may lead nowhere.
    fn warn_about_lost_imports(&self, session: &mut Session, document: &Document, text: &str, output: &Path) {
        let is_written = |path: &Path| {
            self.files.iter().filter_map(|file| self.output_for(file)).any(|written| normalise(&written) == path)
        };
        for import in read_cif::imported_paths(document.file, text) {
            let target = normalise(&output.with_file_name(&import));
            if !target.is_file() && !is_written(&target) {
                let message =
                    format!("`{}` imports `{import}`, and there is no `{}`", output.display(), target.display());
                let hint = "put the imported file there too, or merge the files with --style escet";
                session.diagnostics.push(Diagnostic::warning(Span::NONE, message).with_hint(hint));
            }
        }
    }

    fn check_destinations(&self, console: &Console) -> Result<(), Stop> {
        let by_name = self.in_place || self.output_folder().is_some();
        if by_name && self.files.iter().any(|path| files::named(Some(path)).is_none()) {
            return Err(console.wrong_call("standard input has no file name to write to", "use -o FILE"));
        }
        if self.files.len() > 1 && !(by_name || self.diff || self.check) {
            return Err(console
                .wrong_call("several files cannot share one output", "use --in-place, --diff, --check or -o FOLDER/"));
        }
        let mut names = HashSet::new();
        match self.files.iter().find(|path| self.output.is_some() && !names.insert(path.file_name())) {
            Some(path) => Err(console.wrong_call(
                format!("`{}` and an earlier file would get the same name in the output folder", path.display()),
                "transform them in separate calls",
            )),
            None => Ok(()),
        }
    }

    fn transform(&self, session: &mut Session, path: &Path, passes: &[&'static Pass]) -> Result<Transformed, Stop> {
        self.options.apply(session);
        let mut document = self.system.open(session, path)?;
        let output = self.output_for(path).filter(|output| !files::same_file(path, output));
        protect_inputs(session, output.as_deref())?;
        if !passes.is_empty() && (self.verify || self.style() == Style::Keep) {
            document.remember_original();
        }
        let is_outline = document.model.language == Language::Statechart && !passes.is_empty();
        if is_outline && (self.in_place || self.check || files::named(self.output.as_deref()).is_some()) {
            let hint = "without -o the result is printed as text; `convert` writes Modelica or CIF";
            return Err(session.wrong_call("hybridge does not write XMI", hint));
        }
        let mut steps = Vec::new();
        session.transform(&mut document, passes, self.explain.then_some(&mut steps))?;
        let text = session.print(&document, self.style())?;
        // Only a model that has read a second file is worth parsing again.
        let has_imports = document.model.language == Language::Cif && session.sources.files().len() > 1;
        if let Some(output) = output.filter(|_| has_imports) {
            self.warn_about_lost_imports(session, &document, &text, &output);
        }
        if self.verify {
            session.verify(&document)?;
        }

        let report = self.report(session, &document, &steps, &text)?;
        let source = &session.sources[document.file];
        let encoding = if self.style() == Style::Keep && !is_outline { source.encoding } else { Encoding::UTF8 };
        let changed = text != source.text || encoding != source.encoding;
        let bytes = encoding.encode(text).ok_or_else(|| {
            let error = Diagnostic::error(
                Span::new(document.file, 0..0),
                "the result has characters that this file's encoding lacks",
            );
            session.diagnostics.fail(error.with_hint("save the file as UTF-8"))
        })?;
        if self.files.len() == 1 {
            document.abandon();
        }
        Ok(Transformed { bytes, changed, report })
    }

    fn report(&self, session: &mut Session, document: &Document, steps: &[Step], result: &str) -> Result<String, Stop> {
        let texts = session.print_steps(document, steps, self.style())?;
        if !self.diff {
            return Ok(steps
                .iter()
                .zip(&texts)
                .map(|(step, text)| format!("// after {}\n{text}\n", step.name))
                .collect());
        }
        let name = session.path(document).display().to_string();
        let is_outline = document.original().language == Language::Statechart && !document.passes.is_empty();
        let outline = is_outline.then(|| session.statechart_text(document.original()));
        let source = outline.as_deref().unwrap_or(&session.sources[document.file].text);
        let diff =
            |old: (&str, &str), new: (&str, &str)| review::unified_diff(old, new, wants_colour(std::io::stdout()));
        if steps.is_empty() {
            return Ok(diff((&name, source), (&name, result)));
        }
        let before = std::iter::once(source).chain(texts.iter().map(String::as_str));
        let changes = steps.iter().zip(before.zip(&texts)).map(|(step, (old, new))| {
            let change = diff((&name, old), (&name, new));
            format!("// {}{}\n{change}", step.name, if change.is_empty() { " changes nothing" } else { "" })
        });
        Ok(changes.collect())
    }

    fn deliver(&self, console: &Console, path: &Path, result: Transformed) -> Result<(), Stop> {
        console.deliver(None, result.report.as_bytes())?;
        if self.check && result.changed {
            let error = Diagnostic::error(Span::NONE, format!("`{}` would change", path.display()));
            console.tell(error.with_hint("see how with --diff, or apply it with --in-place"));
            return Err(Stop::Model);
        }
        let explained = self.output.is_none() && !result.report.is_empty();
        match self.output_folder() {
            Some(folder) => {
                console.written(Some(folder), std::fs::create_dir_all(folder))?;
                console.deliver(self.output_for(path).as_deref(), &result.bytes)
            }
            None if self.in_place && result.changed => console.deliver(Some(path), &result.bytes),
            None if self.in_place || self.check || self.diff || explained => Ok(()),
            None => console.deliver(self.output.as_deref(), &result.bytes),
        }
    }
}
