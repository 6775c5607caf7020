//! The library face. No type of an internal crate shows here.

use std::fmt;
use std::path::{Path, PathBuf};

use review::{Comparison, Outline, Report};
use source::FileId;

use crate::engine::{Document, Session, Stop, Style, Target, find_passes};

/// A checked model in any of the input languages.
///
/// A method that fails leaves the model as it was.
pub struct Model {
    session: Session,
    document: Document,
    diagnostics: Vec<Diagnostic>,
}

/// The changes from one model to another. It displays as the report of `hybridge diff`.
pub struct Diff(Report);

/// Why a call failed. It displays as the command line's report, with the source lines.
#[derive(Clone, Debug)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
}

/// An error, a warning or a note. It displays with the source lines that it points at.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub hint: Option<String>,
    /// The file, and the line and column from 1.
    pub place: Option<(PathBuf, usize, usize)>,
    rendered: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    Note,
    Warning,
    Error,
}

impl Model {
    /// Reads and checks a file. Its extension or its content tells the language.
    pub fn read(path: impl AsRef<Path>) -> Result<Model, Error> {
        Model::from_file(|session| session.load(path.as_ref()))
    }

    /// Reads `text` as if it were the file at `path`, from where imports are found.
    ///
    /// ```
    /// let error = hybridge::Model::parse("tank.cif", "const int high = 2;\nconst int limit = hihg;").unwrap_err();
    /// assert_eq!(error.diagnostics()[0].place, Some(("tank.cif".into(), 2, 19)));
    /// ```
    pub fn parse(path: impl AsRef<Path>, text: &str) -> Result<Model, Error> {
        Model::from_file(|session| session.load_stream(path.as_ref(), text.as_bytes()))
    }

    fn from_file(load: impl FnOnce(&mut Session) -> Result<FileId, Stop>) -> Result<Model, Error> {
        let mut session = Session::default();
        let document = load(&mut session).and_then(|file| session.read(file));
        let diagnostics = take_diagnostics(&mut session);
        match document {
            Ok(document) => Ok(Model { session, document, diagnostics }),
            Err(_) => Err(Error { diagnostics }),
        }
    }

    /// The warnings and notes of all calls so far.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Picks the configuration of a statechart model, as `--root` does. The default is the first.
    pub fn choose_configuration(&mut self, name: &str) -> Result<(), Error> {
        self.change(|session, document| {
            require_untransformed(session, document)?;
            session.choose_configuration(document, Some(name))
        })
    }

    /// Fills the continuous components and operations of a statechart model from a flow file.
    pub fn read_flows(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.change(|session, document| {
            require_untransformed(session, document)?;
            let flows = session.load(path.as_ref())?;
            session.apply_flows(document, flows)
        })
    }

    /// Runs the named passes in order, and any others that they need.
    ///
    /// ```
    /// use hybridge::{Model, Style};
    ///
    /// let mut model = Model::parse("clock.cif", "cont t; // seconds\nequation t' = 1.0;\n")?;
    /// model.transform(&["elim-equations"])?;
    /// assert_eq!(model.print(Style::Keep)?, "cont t der 1.0; // seconds\n");
    /// # Ok::<(), hybridge::Error>(())
    /// ```
    pub fn transform(&mut self, passes: &[&str]) -> Result<(), Error> {
        self.change(|session, document| {
            let passes = find_passes(passes).map_err(|error| session.diagnostics.fail(error))?;
            document.remember_original();
            session.transform(document, &passes, None)
        })
    }

    /// The model in the language that it was read from. After passes, a statechart model is text for people.
    pub fn print(&mut self, style: Style) -> Result<String, Error> {
        self.attempt(|session, document| session.print(document, style))
    }

    /// The model in another language, as one file. `package` names the Modelica package.
    ///
    /// ```
    /// use hybridge::{Model, Target};
    ///
    /// let mut model = Model::parse("decay.cif", "cont x = 1.0 der -x;")?;
    /// assert!(model.convert(Target::Modelica, "Decay")?.contains("package Decay"));
    /// # Ok::<(), hybridge::Error>(())
    /// ```
    pub fn convert(&mut self, target: Target, package: &str) -> Result<String, Error> {
        self.attempt(|session, document| Ok(session.convert(&mut document.clone(), target, package)?.into_text()))
    }

    /// What changed from this model to `new`, whatever the layout, comments and ids of their files.
    ///
    /// ```
    /// use hybridge::Model;
    ///
    /// let old = Model::parse("old.cif", "const int span = 2;\nconst int limit = span + 1;")?;
    /// let new = Model::parse("new.cif", "const int width = 2; const int limit = width + 1;")?;
    /// assert!(old.diff(&new).to_string().starts_with("renamed constant span to width"));
    /// assert!(old.diff(&old).is_empty());
    /// # Ok::<(), hybridge::Error>(())
    /// ```
    pub fn diff(&self, new: &Model) -> Diff {
        let [old, new] = [self, new].map(|model| Outline::of(&model.document.model, &model.session.sources));
        Diff(Report::of_models(&Comparison::of(&old, &new)))
    }

    /// Runs the model up to time `until` or a deadlock, and writes the trace as CSV.
    ///
    /// ```
    /// let mut trace = Vec::new();
    /// hybridge::Model::parse("ramp.cif", "cont x der 2.0;")?.simulate(0.02, &mut trace)?;
    /// assert_eq!(trace, b"time,x\n0.0,0.0\n0.01,0.02\n0.02,0.04\n");
    /// # Ok::<(), hybridge::Error>(())
    /// ```
    pub fn simulate(&mut self, until: f64, mut trace: impl std::io::Write) -> Result<(), Error> {
        self.attempt(|session, document| {
            if !(until.is_finite() && until >= 0.0) {
                return Err(session.wrong_call(format!("a run cannot end at time {until}"), "give a number from 0"));
            }
            let (mut document, options) =
                (document.clone(), simulate::Options { until: Some(until), ..Default::default() });
            let run = session.start_simulation(&mut document, &options)?;
            match run.record(simulate::Outputs { trace: Some(&mut trace), ..Default::default() }) {
                Ok(summary) => session.end_simulation(summary),
                Err(error) => {
                    Err(session.wrong_call(format!("cannot write the trace: {}", error.1), "check the writer"))
                }
            }
        })
    }

    fn change(&mut self, work: impl FnOnce(&mut Session, &mut Document) -> Result<(), Stop>) -> Result<(), Error> {
        self.document = self.attempt(|session, document| {
            let mut changed = document.clone();
            work(session, &mut changed).map(|()| changed)
        })?;
        Ok(())
    }

    fn attempt<T>(&mut self, work: impl FnOnce(&mut Session, &Document) -> Result<T, Stop>) -> Result<T, Error> {
        let result = work(&mut self.session, &self.document);
        let mut diagnostics = take_diagnostics(&mut self.session);
        let Ok(value) = result else { return Err(Error { diagnostics }) };
        self.diagnostics.append(&mut diagnostics);
        Ok(value)
    }
}

fn require_untransformed(session: &mut Session, document: &Document) -> Result<(), Stop> {
    if document.passes.is_empty() {
        return Ok(());
    }
    Err(session.wrong_call("the model has been transformed", "pick the configuration and read flows first"))
}

fn take_diagnostics(session: &mut Session) -> Vec<Diagnostic> {
    let resolve = |diagnostic: source::Diagnostic| Diagnostic {
        rendered: source::render_rich(&diagnostic, &session.sources, false),
        severity: match diagnostic.severity {
            source::Severity::Note => Severity::Note,
            source::Severity::Warning => Severity::Warning,
            source::Severity::Error => Severity::Error,
        },
        place: (session.sources.position(diagnostic.span))
            .map(|at| (session.sources[diagnostic.span.file].path.clone(), at.line, at.column)),
        message: diagnostic.message,
        hint: diagnostic.hint,
    };
    std::mem::take(&mut session.diagnostics).into_unique().into_iter().map(resolve).collect()
}

impl Error {
    /// At least one error, among the other messages of the failed call.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl Diff {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What `hybridge diff --format json` prints.
    pub fn to_json(&self) -> String {
        self.0.json()
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0.text(false))
    }
}

impl fmt::Debug for Diff {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Diff").field(&self.to_string()).finish()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Model").field("path", &self.session.path(&self.document)).finish_non_exhaustive()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.rendered.trim_end())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

impl std::error::Error for Error {}
