use std::path::Path;

use ir::{ComponentId, FunctionBody, FunctionId};
use source::Rebase;

use super::{Document, Session};

impl Session {
    /// Makes relative SVG, print and class paths lead from the file `output` to the files that they named.
    pub fn move_paths(&self, document: &mut Document, output: &Path) {
        let (rebase, model) = (Rebase::between(self.path(document), output), &mut document.model);
        for component in model.all::<ComponentId>() {
            for index in 0..model[component].io.len() {
                let moved = model[component].io[index].file.map(|path| rebase.path(&model[path]));
                model[component].io[index].file = moved.map(|path| model.intern(&path));
            }
        }
        for function in model.all::<FunctionId>() {
            if let FunctionBody::External(reference) = model[function].body {
                model[function].body =
                    FunctionBody::External(model.intern(&rebase.external_function(&model[reference])));
            }
        }
    }
}
