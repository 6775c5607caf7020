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
  hybridge check heater.muml --flows-template > heater.flow
  hybridge check heater.muml --flows heater.flow")]
pub struct Check {
    /// The models
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print the skeleton of a flow file for all that a statechart model lacks
    #[arg(long)]
    flows_template: bool,
    #[command(flatten)]
    system: System,
}

impl Check {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        if self.flows_template {
            return self.print_template(console);
        }
        worst(console.jobs(&self.files, |session, path| {
            let document = self.system.open(session, path)?;
            session.lint(&document);
            Ok(())
        }))
    }

    fn print_template(&self, console: &Console) -> Result<(), Stop> {
        let [path] = &self.files[..] else {
            return Err(console.wrong_call("a flow file belongs to one model", "name one file"));
        };
        let template = console.job(|session| {
            let mut document = self.system.open(session, path)?;
            session.require_statechart(&document, "--flows-template")?;
            session.choose_configuration(&mut document, None)?;
            Ok(read_flows::template(&document.model))
        })?;
        console.deliver(None, template.as_bytes())
    }
}
