//! Reads printed CIF again. The reader infers types anew, so only it can tell whether the text is valid.

use std::cmp::Reverse;

use ir::Language;
use source::{Diagnostic, Failed, FileId, Severity, Sources, Span, Unsaved};

use super::{Document, Printed, Session, Stop, stay_in_file};

/// A model that was read from printed text, or not, and the session that its spans and messages belong to.
type Reading = (Session, Result<Document, Failed>);

impl Session {
    /// Reports with `severity` if the passes have led to CIF text that is invalid. An importer checks provisional text.
    pub fn check_printed(&mut self, document: &Document, printed: &Printed, severity: Severity) -> Result<(), Stop> {
        let is_safe = document.original().language != Language::Cif
            || stay_in_file(&document.passes)
            || printed.is_provisional
            || printed.text == self.sources[document.file].text;
        if !is_safe {
            self.read_back(document, printed, severity);
        }
        Ok(self.diagnostics.check()?)
    }

    /// The model that `printed` holds. If it is invalid, one error in it is reported with `severity`.
    pub(super) fn read_back(
        &mut self,
        document: &Document,
        printed: &Printed,
        severity: Severity,
    ) -> Option<(Session, Document)> {
        let (session, result) = self.read_anew(document.file, &printed.text, self.unsaved(&printed.imports));
        if let Ok(result) = result {
            return Some((session, result));
        }
        // An error in an import comes after the one that blames the import.
        let errors = session.diagnostics.as_slice().iter().filter(|it| it.severity == Severity::Error);
        let error = errors.min_by_key(|error| Reverse(error.span.file))?;
        let span = session.sources.get(error.span.file).map_or(Span::NONE, |source| {
            let file = self.sources.add_text(format!("<result for {}>", source.path.display()), source.text.clone());
            Span { file, ..error.span }
        });
        let message = format!("the result is not valid CIF: {}", error.message);
        let hint = match severity {
            Severity::Error => "nothing is written; to see the result, send it to standard output without --verify",
            _ => "correct the result by hand, or leave out the pass that inlines, moves or renames this",
        };
        self.diagnostics.push(Diagnostic { severity, ..Diagnostic::error(span, message).with_hint(hint) });
        None
    }

    /// Whether the model is valid with its rewritten imports, and each of those too that was a model by itself.
    pub(super) fn imports_stay_valid(&self, document: &Document, printed: &Printed) -> bool {
        let changed: Vec<_> = printed.imports.iter().filter(|(file, text)| *text != self.sources[*file].text).collect();
        if changed.is_empty() {
            return true;
        }
        let main = (document.file, printed.text.clone());
        let unsaved = self.unsaved(printed.imports.iter().chain([&main]));
        let is_valid = |(file, text): &(FileId, String)| self.read_anew(*file, text, unsaved.clone()).1.is_ok();
        let was_valid = |file: FileId| self.read_anew(file, &self.sources[file].text, Unsaved::default()).1.is_ok();
        is_valid(&main) && changed.into_iter().all(|import| is_valid(import) || !was_valid(import.0))
    }

    fn unsaved<'t>(&self, texts: impl IntoIterator<Item = &'t (FileId, String)>) -> Unsaved {
        let by_path =
            |(file, text): &(FileId, String)| Some((self.sources[*file].path.canonicalize().ok()?, text.clone()));
        Unsaved::new(texts.into_iter().filter_map(by_path).collect())
    }

    /// Reads `text` as if `file` held it.
    fn read_anew(&self, file: FileId, text: &str, unsaved: Unsaved) -> Reading {
        let mut session =
            Session { sources: Sources::with_unsaved(unsaved), options: self.options.clone(), ..Session::default() };
        let file = session.sources.add_text(&self.sources[file].path, text);
        let model = read_cif::read(&mut session.sources, file, &mut session.diagnostics);
        (session, model.map(|model| Document::new(file, model)))
    }
}
