//! Simulates a model before and after its passes, and compares the runs.

use super::{Document, Session, Stop};

impl Session {
    /// Needs [`Document::remember_original`] to have come before the passes.
    pub fn verify(&mut self, _document: &Document) -> Result<(), Stop> {
        Err(self.wrong_call("not built yet", ""))
    }
}
