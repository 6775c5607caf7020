//! Simulates a model before and after its passes, and compares the runs.

use std::collections::{HashMap, HashSet};
use std::mem::discriminant;

use ir::{Item, Language, Model, TypeDeclId};
use simulate::{Options, Verdict};
use source::{Diagnostic, Severity, Span};

use super::{Document, Printed, Session, Stop};

impl Session {
    /// Needs [`Document::remember_original`] to have come before the passes.
    ///
    /// `cif` is the result, if that is CIF. It has to be valid, and for a model that was CIF it is what is simulated.
    pub fn verify(&mut self, document: &Document, cif: Option<&Printed>) -> Result<(), Stop> {
        let read_back =
            cif.map(|text| self.read_back(document, text, Severity::Error).ok_or(Stop::Model)).transpose()?;
        let options = Options { timing: self.options.timing, ..Options::default() };
        let before = self.runnable(Document::new(document.file, document.original().clone()))?;
        let of_text = read_back.filter(|_| before.language == Language::Cif).and_then(|(mut session, mut result)| {
            copy_trace_names(&document.model, &mut result.model);
            copy_numbered_literals(&document.model, &mut result.model);
            Some(simulate::compare(&before, &session.runnable(result).ok()?, &options))
        });
        let verdict = match of_text {
            Some(agreement @ Verdict::Agree(_)) => agreement,
            // Only a run of the transformed model can point at the source.
            of_text => {
                let after = self.runnable(Document::new(document.file, document.model.clone()))?;
                match (simulate::compare(&before, &after, &options), of_text) {
                    (Verdict::Agree(_), Some(Verdict::Differ(error))) => {
                        let hint = "the difference comes from how the result is printed";
                        Verdict::Differ(Diagnostic::error(Span::NONE, error.message).with_hint(hint))
                    }
                    (verdict, _) => verdict,
                }
            }
        };
        match verdict {
            Verdict::Agree(notes) => notes.into_iter().for_each(|note| self.diagnostics.push(note)),
            Verdict::Differ(error) => return Err(self.diagnostics.fail(error).into()),
        }
        Ok(())
    }

    fn runnable(&mut self, mut document: Document) -> Result<Model, Stop> {
        self.prepare_simulation(&mut document).map(|()| document.model)
    }
}

/// Text does not tell which column a moved or renamed item had.
fn copy_trace_names(printed: &Model, read_back: &mut Model) {
    let key = |model: &Model, item: Item| (discriminant(&item), model.qualified_name(item));
    let column = |item: Item| printed.trace_names.get(&item).map(|&name| (key(printed, item), &printed[name]));
    let columns: HashMap<_, _> = printed.items_in(printed.root).into_iter().filter_map(column).collect();
    for item in read_back.items_in(read_back.root) {
        if let Some(column) = columns.get(&key(read_back, item)) {
            let column = read_back.intern(column);
            read_back.trace_names.insert(item, column);
        }
    }
}

/// Nor does it tell which literal a number stands for. The removed enumerations do, so they are copied, as removed ones.
fn copy_numbered_literals(printed: &Model, read_back: &mut Model) {
    let live: HashSet<TypeDeclId> = printed.all().into_iter().collect();
    for (id, enumeration) in printed.type_decls.iter().filter(|(id, _)| !live.contains(id)) {
        let shown = |literal: &Item| Some(read_back.intern(&printed[*printed.trace_names.get(literal)?]));
        let Some(names) = printed.members(id).iter().map(shown).collect::<Option<Vec<_>>>() else { continue };
        let (root, name) = (read_back.root, read_back.intern(&printed[enumeration.header.name]));
        let copy = read_back.add_enum(root, name, &names, Span::NONE);
        read_back[root].declarations.pop();
        let literals = read_back.members(copy);
        read_back.trace_names.extend(literals.into_iter().zip(names));
    }
}
