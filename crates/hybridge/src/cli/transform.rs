use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueEnum};
use ir::Language;
use passes::Pass;
use source::{Diagnostic, Encoding, FileId, Severity, Span, normalise};

use super::batch::Batch;
use super::console::{Console, Outcome, replaces_input, wants_colour, worst};
use super::copies::{FileCopy, doubled_file};
use super::files;
use super::importers::{Import, Transformed, directly_imported, reconcile};
use super::options::{PassList, PassOptions, System};
use crate::engine::{Document, Printed, Session, Step, Stop, Style, stay_in_file};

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

impl Transform {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        let passes = self.passes.find(console)?;
        self.check_destinations(console)?;
        // Every file is read before any is written, since one may import another.
        let several = self.files.iter().filter(|_| self.files.len() > 1);
        let named_files =
            Arc::new(several.rev().filter_map(|path| Some((path.canonicalize().ok()?, path.clone()))).collect());
        let attempts = |files: &[PathBuf], imported: &HashSet<PathBuf>| {
            console.attempts(files, |session, path| {
                session.named_files.clone_from(&named_files);
                session.has_importer = imported.contains(path);
                self.transform(session, path, &passes)
            })
        };
        let shares_edits = self.files.len() > 1 && self.style() == Style::Keep && !stay_in_file(&passes);
        let imported = if shares_edits { directly_imported(console, &self.files) } else { HashSet::new() };
        let outcomes = attempts(&self.files, &imported);
        self.protect_inputs(console, &outcomes)?;
        self.refuse_doubled_files(console, &outcomes)?;
        let needs_importers = |path: &Path| self.replaces(path) && !stay_in_file(&passes);
        let results =
            reconcile(console, &self.files, outcomes, needs_importers, |files| attempts(files, &HashSet::new()));
        // A file that cannot be read may import any of the others.
        let has_unread_file = results.iter().any(|result| matches!(result, Err(Stop::Call)));
        if has_unread_file && self.files.len() > 1 && self.files.iter().any(|path| needs_importers(path)) {
            let hint = "correct the call, or leave that file out";
            return Err(
                console.wrong_call("nothing is written, since the file that failed may import the others", hint)
            );
        }
        let mut batch = Batch::new(console);
        let mut verdicts = Vec::new();
        for (path, result) in self.files.iter().zip(results) {
            if let Ok(result) = &result {
                self.deliver(console, &mut batch, path, result)?;
            }
            verdicts.push(result.and_then(|result| self.check_unchanged(console, path, &result)));
        }
        batch.commit()?;
        worst(verdicts)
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

    /// Where `-o` sends the result for `path`, if that is another file.
    fn other_output(&self, path: &Path) -> Option<PathBuf> {
        self.output_for(path).filter(|output| !files::same_file(path, output))
    }

    fn replaces(&self, path: &Path) -> bool {
        self.in_place || self.output_for(path).is_some_and(|output| files::same_file(path, &output))
    }

    /// Imports are written as they stand, so from another folder they may lead nowhere.
    fn lost_imports(&self, imports: &[String], output: &Path) -> Vec<Diagnostic> {
        let is_written = |path: &Path| {
            self.files.iter().filter_map(|file| self.output_for(file)).any(|written| normalise(&written) == path)
        };
        let warning = |import: &String| {
            let target = normalise(&output.with_file_name(import));
            let message = format!("`{}` imports `{import}`, and there is no `{}`", output.display(), target.display());
            let hint = "put the imported file there too, or merge the files with --style escet";
            (!target.is_file() && !is_written(&target))
                .then(|| Diagnostic::warning(Span::NONE, message).with_hint(hint))
        };
        imports.iter().filter_map(warning).collect()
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
        let mut outputs = HashSet::new();
        let is_taken = |path: &&PathBuf| self.output_for(path).is_some_and(|it| !outputs.insert(files::real_path(&it)));
        match self.files.iter().find(is_taken) {
            Some(path) => Err(console.wrong_call(
                format!("`{}` and an earlier file would get the same name in the output folder", path.display()),
                "transform them in separate calls",
            )),
            None => Ok(()),
        }
    }

    /// Refuses a call that would write the result for one file over another that any of its models has read.
    fn protect_inputs(&self, console: &Console, outcomes: &[Outcome<Transformed>]) -> Result<(), Stop> {
        if self.output.is_none() {
            return Ok(());
        }
        let read = self.files.iter().chain(outcomes.iter().flat_map(|outcome| &outcome.imports));
        let inputs: HashSet<PathBuf> = read.filter_map(|input| input.canonicalize().ok()).collect();
        let mut outputs = self.files.iter().filter_map(|path| self.other_output(path));
        let replaced = outputs.find(|output| inputs.contains(&files::real_path(output)));
        replaced.map_or(Ok(()), |output| Err(console.refuse(replaces_input(&output))))
    }

    fn refuse_doubled_files(&self, console: &Console, outcomes: &[Outcome<Transformed>]) -> Result<(), Stop> {
        let mut copies = Vec::new();
        for (source, outcome) in self.files.iter().zip(outcomes) {
            if let (Some(output), Ok(result)) = (self.other_output(source), &outcome.result) {
                copies.push(FileCopy { source, output, imports: &result.written_imports });
            }
        }
        doubled_file(&copies).map_or(Ok(()), |error| Err(console.refuse(error)))
    }

    fn transform(&self, session: &mut Session, path: &Path, passes: &[&'static Pass]) -> Result<Transformed, Stop> {
        self.options.apply(session);
        session.options.as_escet = self.style() == Style::Escet;
        let mut document = self.system.open(session, path)?;
        let output = self.other_output(path);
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
        let printed = session.print_unchecked(&document, self.style())?;
        let is_cif = document.original().language == Language::Cif;
        let mut written_imports = Vec::new();
        // Only a text with that word is worth parsing again.
        if let Some(output) = output.filter(|_| is_cif && printed.text.contains("import")) {
            written_imports = read_cif::imported_paths(document.file, &printed.text);
            self.lost_imports(&written_imports, &output).into_iter().for_each(|it| session.diagnostics.push(it));
        }
        if self.verify {
            session.verify(&document, is_cif.then_some(&printed))?;
        } else {
            session.check_printed(
                &document,
                &printed,
                if self.replaces(path) { Severity::Error } else { Severity::Warning },
            )?;
        }

        let Printed { text, imports, is_provisional } = printed;
        let report = self.report(session, &document, &steps, &text)?;
        let imports =
            imports.into_iter().map(|(file, text)| self.import(session, file, text)).collect::<Result<_, _>>()?;
        let keeps_encoding = self.style() == Style::Keep && !is_outline;
        let result = encoded(session, document.file, text, keeps_encoding)?;
        if self.files.len() == 1 {
            document.abandon();
        }
        Ok(Transformed { report, imports, written_imports, is_provisional, ..result })
    }

    /// The result for a named file that the model in `session` imports.
    fn import(&self, session: &mut Session, file: FileId, text: String) -> Result<Import, Stop> {
        let source = &session.sources[file];
        let path = session.name_in_call(file).unwrap_or(&source.path).clone();
        let report = match (self.diff, self.explain) {
            (true, _) => diff(&path, &source.text, &text),
            (false, true) => format!("// after all passes\n{text}\n"),
            (false, false) => String::new(),
        };
        let output = self.other_output(&path);
        let messages =
            output.map(|output| self.lost_imports(&read_cif::imported_paths(file, &text), &output)).unwrap_or_default();
        Ok(Import { path, messages, result: Transformed { report, ..encoded(session, file, text, true)? } })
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
        let path = session.path(document);
        let is_outline = document.original().language == Language::Statechart && !document.passes.is_empty();
        let outline = is_outline.then(|| session.statechart_text(document.original()));
        let source = outline.as_deref().unwrap_or(&session.sources[document.file].text);
        if steps.is_empty() {
            return Ok(diff(path, source, result));
        }
        let before = std::iter::once(source).chain(texts.iter().map(String::as_str));
        let changes = steps.iter().zip(before.zip(&texts)).map(|(step, (old, new))| {
            let change = diff(path, old, new);
            format!("// {}{}\n{change}", step.name, if change.is_empty() { " changes nothing" } else { "" })
        });
        Ok(changes.collect())
    }

    fn deliver(&self, console: &Console, batch: &mut Batch, path: &Path, result: &Transformed) -> Result<(), Stop> {
        console.deliver(None, result.report.as_bytes())?;
        if let Some(folder) = self.output_folder() {
            batch.create_folder(folder)?;
        }
        let explained = self.output.is_none() && !result.report.is_empty();
        match self.output_for(path) {
            Some(output) => batch.write(&output, &result.bytes),
            None if self.in_place && result.changed => batch.write(path, &result.bytes),
            None if self.in_place || self.check || self.diff || explained => Ok(()),
            None => console.deliver(None, &result.bytes),
        }
    }

    fn check_unchanged(&self, console: &Console, path: &Path, result: &Transformed) -> Result<(), Stop> {
        if self.check && result.changed {
            let error = Diagnostic::error(Span::NONE, format!("`{}` would change", path.display()));
            console.tell(error.with_hint("see how with --diff, or apply it with --in-place"));
            return Err(Stop::Model);
        }
        Ok(())
    }
}

fn diff(path: &Path, old: &str, new: &str) -> String {
    let name = path.display().to_string();
    review::unified_diff((&name, old), (&name, new), wants_colour(std::io::stdout()))
}

/// `text` as the new content of `file`, with nothing to report.
fn encoded(session: &mut Session, file: FileId, text: String, keeps_encoding: bool) -> Result<Transformed, Stop> {
    let source = &session.sources[file];
    let encoding = if keeps_encoding { source.encoding } else { Encoding::UTF8 };
    let changed = text != source.text || encoding != source.encoding;
    let bytes = encoding.encode(text).ok_or_else(|| {
        let error =
            Diagnostic::error(Span::new(file, 0..0), "the result has characters that this file's encoding lacks");
        session.diagnostics.fail(error.with_hint("save the file as UTF-8"))
    })?;
    Ok(Transformed { bytes, changed, ..Transformed::default() })
}
