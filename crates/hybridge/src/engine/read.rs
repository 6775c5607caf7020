use std::collections::BTreeSet;
use std::io;
use std::path::Path;

use ir::Language;
use source::{Diagnostic, Diagnostics, FileId, Severity, SourceFile, Span};

use super::{Document, Session, Stop, detect};

impl Session {
    pub fn load(&mut self, path: &Path) -> Result<FileId, Stop> {
        let loaded = self.sources.load(path);
        self.loaded(path, loaded)
    }

    pub fn load_stream(&mut self, name: &Path, stream: impl io::Read) -> Result<FileId, Stop> {
        let loaded = self.sources.load_from(name, stream, 0);
        self.loaded(name, loaded)
    }

    fn loaded(&mut self, path: &Path, loaded: io::Result<FileId>) -> Result<FileId, Stop> {
        loaded.map_err(|error| {
            let message = format!("cannot read `{}`: {error}", path.display());
            if error.kind() != io::ErrorKind::InvalidData {
                return self.wrong_call(message, "check the path and its permissions");
            }
            let hint = "a model is a text file in UTF-8, UTF-16 or Windows-1252";
            self.diagnostics.fail(Diagnostic::error(Span::NONE, message).with_hint(hint)).into()
        })
    }

    pub fn read(&mut self, file: FileId) -> Result<Document, Stop> {
        let mut found = Diagnostics::default();
        let model = match detect::language(&self.sources[file].path, &self.sources[file].text) {
            Language::Cif => read_cif::read(&mut self.sources, file, &mut found),
            Language::Statechart => read_xmi::read(&self.sources, file, &mut found),
            Language::Acumen => read_acumen::read(&self.sources, file, &mut found),
        };
        self.sources.doubts_about_encodings().for_each(|warning| found.push(warning));
        let model = found.check().and(model);
        self.report_reading(found, |file, source| detect::explain_failure(file, &source.path, &source.text));
        let model = model?;
        debug_assert_eq!(ir::validate(&model, &[]), Vec::<String>::new(), "the reader broke the IR");
        Ok(Document::new(file, model))
    }

    /// Syntax errors help nobody if the file is no model at all, so they give way to a message that says what it is.
    pub(super) fn report_reading(
        &mut self,
        found: Diagnostics,
        explain: impl Fn(FileId, &SourceFile) -> Option<Diagnostic>,
    ) {
        let errors = found.as_slice().iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
        let mut explained: BTreeSet<FileId> = errors.map(|error| error.span.file).collect();
        explained.retain(|&file| {
            let explanation = self.sources.get(file).and_then(|source| explain(file, source));
            explanation.map(|error| self.diagnostics.push(error)).is_some()
        });
        let rest = found.into_unique().into_iter().filter(|diagnostic| !explained.contains(&diagnostic.span.file));
        rest.for_each(|diagnostic| self.diagnostics.push(diagnostic));
    }

    /// Adds the warnings that only `check` gives.
    pub fn lint(&mut self, document: &Document) {
        if document.model.language == Language::Cif {
            read_cif::lint(&document.model, &mut self.diagnostics);
        }
    }
}
