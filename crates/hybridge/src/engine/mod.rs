//! The work behind both the library and the command line: read a file, run passes, print the result.

mod configuration;
mod convert;
mod detect;
mod edit;
mod merge;
mod paths;
mod print;
mod read;
mod read_back;
mod simulation;
mod transform;
mod verify;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use convert::{Converted, Target};
pub use detect::extension;
use passes::{Pass, Reach};
pub use print::{Printed, Style};
use source::{Diagnostic, Diagnostics, Failed, FileId, Sources, Span};
pub use transform::{Step, find_passes};

/// The files and the messages that belong to one model.
#[derive(Default)]
pub struct Session {
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    pub options: passes::Options,
    /// How Modelica output writes loops, if not as suits the target.
    pub loops: Option<emit_modelica::Loops>,
    /// The files that the same call transforms, if there are several, by their canonical paths.
    pub named_files: Arc<HashMap<PathBuf, PathBuf>>,
    /// Another of those files is expected to edit this one and its imports.
    pub has_importer: bool,
}

/// A model, with the file that it came from and what has been done to it.
#[derive(Clone)]
pub struct Document {
    pub file: FileId,
    pub model: ir::Model,
    pub passes: Vec<&'static Pass>,
    /// The model before the first pass, if [`Document::remember_original`] asked for it.
    original: Option<ir::Model>,
}

/// Why work ended early. Later variants are worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stop {
    /// The model has errors, or a comparison found a difference.
    Model,
    /// The request cannot be met whatever the model, or a file cannot be read or written.
    Call,
}

impl From<Failed> for Stop {
    fn from(_: Failed) -> Stop {
        Stop::Model
    }
}

/// Whether `passes` can neither make a file invalid nor concern the files that import it.
pub fn stay_in_file(passes: &[&Pass]) -> bool {
    passes.iter().all(|pass| pass.reach == Reach::InFile)
}

impl Document {
    fn new(file: FileId, model: ir::Model) -> Document {
        Document { file, model, passes: Vec::new(), original: None }
    }

    /// Keeps the present model for the `keep` style and for verifying, at the cost of a copy.
    pub fn remember_original(&mut self) {
        self.original.get_or_insert_with(|| self.model.clone());
    }

    /// For when the process is about to end: taking a large model apart takes a tenth of the run.
    pub fn abandon(self) {
        std::mem::forget(self);
    }

    pub fn original(&self) -> &ir::Model {
        self.original.as_ref().unwrap_or(&self.model)
    }
}

impl Session {
    pub fn wrong_call(&mut self, message: impl Into<String>, hint: impl Into<String>) -> Stop {
        self.diagnostics.push(Diagnostic::error(Span::NONE, message).with_hint(hint));
        Stop::Call
    }

    pub fn note(&mut self, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::note(Span::NONE, message));
    }

    pub fn path(&self, document: &Document) -> &Path {
        &self.sources[document.file].path
    }
}

/// "`a`, `b` and `c`", cut short if there are many.
pub fn quoted_list<T: std::fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    const MOST: usize = 12;
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.len() > MOST {
        let rest = names.drain(MOST - 1..).count();
        names.push(format!("{rest} more"));
    }
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
