//! The `keep` style for a CIF model, which may have several files.

use std::collections::HashMap;
use std::path::PathBuf;

use emit_cif::{Kept, LeftImport};
use ir::Model;
use source::{Diagnostic, FileId, Span, normalise};

use super::{Document, Printed, Session, stay_in_file};

impl Session {
    /// The text with the edits that lead to `model`; `None` if no edits of the files that may be rewritten do.
    pub(super) fn edit(&mut self, document: &Document, model: &Model) -> Option<Printed> {
        let keep = |file| emit_cif::keep(document.original(), model, &self.sources, file);
        // The file has to fit its imports as they are, too: their other importers may not want the same changes.
        let Kept { text, left_imports, mut left_equations } = keep(document.file)
            .filter(|kept| !kept.left_imports.iter().any(|it| it.must_follow || it.has_changed_word))?;
        let mut printed = Printed::from(text);
        let named = self.named_imports(document);
        let edits_imports = !named.is_empty() && !stay_in_file(&document.passes);
        printed.is_provisional = edits_imports && self.has_importer;
        for &file in named.iter().filter(|_| edits_imports && !self.has_importer) {
            let stays = |other: &LeftImport| other.file != document.file && named.binary_search(&other.file).is_err();
            let mut kept = keep(file)?;
            let mut staying = kept.left_imports.iter().filter(|it| stays(it));
            if let Some(user) = staying.clone().find(|it| it.has_changed_word && self.imports(it.file, file)) {
                self.note_unnamed_importer(user.file, file);
                return None;
            }
            if staying.any(|it| it.must_follow) {
                return None;
            }
            left_equations.append(&mut kept.left_equations);
            printed.imports.push((file, kept.text));
        }
        if !self.imports_stay_valid(document, &printed) {
            return None;
        }
        let left = left_imports.into_iter().filter(|import| named.binary_search(&import.file).is_err());
        left.for_each(|import| self.note_left_import(import));
        for equation in left_equations {
            let note =
                Diagnostic::note(equation, "this equation stays, since its variable is declared in another file");
            self.diagnostics.push(note.with_hint("put both in one file, or merge the files with --style escet"));
        }
        Some(printed)
    }

    /// The imported files that the same call transforms, in ascending order.
    fn named_imports(&self, document: &Document) -> Vec<FileId> {
        self.sources.ids().filter(|&file| file != document.file && self.name_in_call(file).is_some()).collect()
    }

    /// The path by which the call names `file`, if it has several files.
    pub fn name_in_call(&self, file: FileId) -> Option<&PathBuf> {
        self.named_files.get(&self.sources[file].path.canonicalize().ok()?)
    }

    /// Whether `importer` imports `file`, directly or not.
    fn imports(&self, importer: FileId, file: FileId) -> bool {
        let by_path = |id: FileId| Some((self.sources[id].path.canonicalize().ok()?, id));
        let mut unseen: HashMap<PathBuf, FileId> = self.sources.ids().filter_map(by_path).collect();
        let mut pending = vec![importer];
        while let Some(next) = pending.pop() {
            if next == file {
                return true;
            }
            pending.extend(self.direct_imports(next).iter().filter_map(|path| unseen.remove(path)));
        }
        false
    }

    /// The canonical paths of the files that the text of `file` imports.
    pub fn direct_imports(&self, file: FileId) -> Vec<PathBuf> {
        let source = &self.sources[file];
        if !source.text.contains("import") {
            return Vec::new();
        }
        let resolve = |written: String| normalise(&source.path.with_file_name(written)).canonicalize().ok();
        read_cif::imported_paths(file, &source.text).into_iter().filter_map(resolve).collect()
    }

    fn note_unnamed_importer(&mut self, importer: FileId, file: FileId) {
        let [importer, file] = [importer, file].map(|it| self.sources[it].path.display());
        let note = Diagnostic::note(Span::NONE, format!("`{importer}` may use a name that changes in `{file}`"));
        self.diagnostics.push(note.with_hint("name it in the call too, or it may not fit its import afterwards"));
    }

    fn note_left_import(&mut self, import: LeftImport) {
        let path = self.sources[import.file].path.display();
        let state = if import.holds_equations { "still holds equations" } else { "would change too" };
        let note = Diagnostic::note(Span::NONE, format!("the imported file `{path}` {state}"));
        self.diagnostics.push(note.with_hint("only files that are named on the command line are rewritten"));
    }
}
