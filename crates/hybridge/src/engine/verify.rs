//! Simulates a model before and after its passes, and compares the runs.

use simulate::{Options, Verdict};

use super::{Document, Session, Stop};

impl Session {
    /// Needs [`Document::remember_original`] to have come before the passes.
    pub fn verify(&mut self, document: &Document) -> Result<(), Stop> {
        let runnable = |session: &mut Session, model: &ir::Model| {
            let mut copy = Document { file: document.file, model: model.clone(), passes: Vec::new(), original: None };
            session.prepare_simulation(&mut copy).map(|()| copy.model)
        };
        let (before, after) = (runnable(self, document.original())?, runnable(self, &document.model)?);
        match simulate::compare(&before, &after, &Options { timing: self.options.timing, ..Options::default() }) {
            Verdict::Agree(notes) => notes.into_iter().for_each(|note| self.diagnostics.push(note)),
            Verdict::Differ(error) => return Err(self.diagnostics.fail(error).into()),
        }
        Ok(())
    }
}
