//! Starts a simulation, and reports how it ended.

use simulate::{End, Error, Events, Options, Run, Summary};

use super::{Document, Session, Stop};

impl Session {
    pub fn prepare_simulation(&mut self, document: &mut Document) -> Result<(), Stop> {
        self.lower(document, simulate::REFUSES, "the simulator").map(drop)
    }

    pub fn start_simulation<'d>(&mut self, document: &'d mut Document, options: &Options) -> Result<Run<'d>, Stop> {
        self.prepare_simulation(document)?;
        if options.events == Some(Events::Located) {
            let added = self.lower(document, simulate::ONLY_SAMPLED, "locating events")?;
            self.note_added(&added, "locating events needs");
            self.warn_about_method(document, "locating events");
        }
        let (error, stop) = match Run::new(&document.model, options) {
            Ok(mut run) => {
                run.warnings.drain(..).for_each(|warning| self.diagnostics.push(warning));
                return Ok(run);
            }
            Err(Error::Options(error)) => (error, Stop::Call),
            Err(Error::Model(error)) => (error, Stop::Model),
        };
        self.diagnostics.push(*error);
        Err(stop)
    }

    pub fn end_simulation(&mut self, summary: Summary) -> Result<(), Stop> {
        summary.notes.into_iter().for_each(|note| self.diagnostics.push(note));
        match summary.end {
            End::Finished => {}
            End::Deadlock(note) => self.diagnostics.push(note),
            End::Failed(error) => return Err(self.diagnostics.fail(error).into()),
        }
        Ok(())
    }
}
