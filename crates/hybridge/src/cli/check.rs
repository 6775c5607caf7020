use std::path::PathBuf;

use clap::Args;

use super::console::{Console, worst};
use super::options::System;
use crate::engine::Stop;

/// Report the errors and warnings of models
#[derive(Args)]
#[command(after_help = "\
Examples:
  hybridge check models/*.cif --deny-warnings
  hybridge check heater.muml --flows heater.flow")]
pub struct Check {
    /// The models
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    system: System,
}

impl Check {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        worst(console.jobs(&self.files, |session, path| {
            let document = self.system.open(session, path)?;
            session.lint(&document);
            Ok(())
        }))
    }
}
