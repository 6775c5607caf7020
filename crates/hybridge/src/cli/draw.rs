use std::path::PathBuf;

use clap::{Args, ValueEnum};
use review::Outline;

use super::console::{Console, protect_inputs};
use super::options::{PassList, PassOptions, System};
use crate::engine::{Stop, extension};

/// Draw the automata and components of a model
#[derive(Args)]
#[command(after_help = "\
Examples:
  hybridge draw crossing.muml -o crossing.svg
  hybridge draw tanks.acm -t extract-ha -o tanks.svg
  hybridge draw plant.cif --format dot | dot -Tpdf -o plant.pdf")]
pub struct Draw {
    /// The model
    file: PathBuf,
    #[command(flatten)]
    passes: PassList,
    /// [default: dot for OUT.dot and OUT.gv, otherwise svg]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    system: System,
    #[command(flatten)]
    options: PassOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A picture for browsers
    Svg,
    /// A graph for Graphviz to lay out
    Dot,
}

impl Draw {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        let (passes, output) = (self.passes.find(console)?, self.output.as_deref());
        let format = match (self.format, output.map(extension).as_deref()) {
            (Some(format), _) => format,
            (None, Some("dot" | "gv")) => Format::Dot,
            (None, Some(other @ ("png" | "pdf" | "jpg" | "jpeg"))) => {
                return Err(console.wrong_call(format!("`draw` writes no {other} files"), "use -o NAME.svg"));
            }
            (None, _) => Format::Svg,
        };
        let outline = console.job(|session| {
            self.options.apply(session);
            let mut document = self.system.open(session, &self.file)?;
            protect_inputs(session, output)?;
            console.sum_up_warnings(session, &self.file);
            session.transform(&mut document, &passes, None)?;
            Ok(Outline::of(&document.model, &session.sources))
        })?;
        let picture = match format {
            Format::Svg => review::svg(&outline),
            Format::Dot => review::dot(&outline),
        };
        console.deliver(output, picture.as_bytes())
    }
}
