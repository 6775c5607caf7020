//! Makes one CIF model of several.

use std::path::Path;

use source::{Diagnostic, Diagnostics, Severity};

use super::print::with_line_ends;
use super::{Document, Printed, Session, Stop, Style};

impl Session {
    /// The text of the result. Its relative paths lead from the file `output`, or else from the first model.
    pub fn merge(&mut self, mut documents: Vec<Document>, output: Option<&Path>, style: Style) -> Result<String, Stop> {
        let Some(first) = documents.first() else { return Err(self.wrong_call("nothing to merge", "name a model")) };
        let output = output.unwrap_or(self.path(first)).to_owned();
        for document in &mut documents {
            self.run_pipeline(document, None, |pipeline, model| {
                passes::BEFORE_MERGING.iter().try_for_each(|pass| pipeline.run(pass, model))
            })?;
            self.move_paths(document, &output);
        }
        let mut merged = documents.remove(0);
        self.merge_into(&mut merged.model, documents)?;
        let printed = Printed::from(match style {
            Style::Escet => emit_cif::print(&merged.model, &mut self.diagnostics),
            Style::Keep => {
                let text = emit_cif::print_with_comments(&merged.model, &self.sources);
                with_line_ends(text, self.sources[merged.file].line_end())
            }
        });
        self.check_printed(&merged, &printed, Severity::Warning)?;
        Ok(printed.text)
    }

    fn merge_into(&mut self, model: &mut ir::Model, others: Vec<Document>) -> Result<(), Stop> {
        let mut found = Diagnostics::default();
        let result = passes::merge(model, others.into_iter().map(|other| other.model), &mut found).and_then(|()| {
            debug_assert_eq!(ir::validate(model, &[]), Vec::<String>::new(), "merging broke the IR");
            read_cif::check_system(model, &mut found)
        });
        for conflict in found.into_unique() {
            let conflict = self.naming_both_places(conflict);
            self.diagnostics.push(conflict);
        }
        Ok(result?)
    }

    /// The short form of a message shows no related places, and a conflict makes no sense without the other model's.
    fn naming_both_places(&self, mut conflict: Diagnostic) -> Diagnostic {
        let Some(&(other, _)) = conflict.related.iter().find(|(span, _)| span.file != conflict.span.file) else {
            return conflict;
        };
        let [here, there] = [conflict.span, other].map(|span| &self.sources[span.file]);
        let position = there.position(other.start as usize);
        conflict.message += &format!("; see also {}:{}:{}", there.path.display(), position.line, position.column);
        if here.path.canonicalize().is_ok_and(|here| there.path.canonicalize().is_ok_and(|there| here == there)) {
            return conflict.with_hint("two of the models hold this file; name or import it in only one");
        }
        conflict
    }
}
