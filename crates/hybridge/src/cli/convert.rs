use std::path::{Path, PathBuf};

use clap::Args;

use super::console::{Console, protect_inputs};
use super::options::{Library, Loops, PassOptions, System, TargetName};
use super::{files, package_tree};
use crate::engine::{Converted, Stop, Target};

/// Convert a model to Modelica or CIF
#[derive(Args)]
#[command(after_help = "\
Examples:
  hybridge convert crossing.muml --to stategraph2 -o Crossing/
  hybridge convert heater.muml --to modelica --flows heater.flow -o Heater.mo
  hybridge convert crossing.muml --to cif --verify

The Modelica model to simulate is NAME.System.")]
pub struct Convert {
    /// The model
    file: PathBuf,
    /// What to convert to
    #[arg(long, value_enum, value_name = "TARGET")]
    to: TargetName,
    /// The library that StateGraph2 output uses [default: original]
    #[arg(long, value_enum)]
    library: Option<Library>,
    /// Give each composite state and region of StateGraph2 output a class and a diagram of its own
    #[arg(long)]
    nested: bool,
    /// How Modelica output writes loops [default: while for the original libraries, else bounded]
    #[arg(long, value_enum)]
    loops: Option<Loops>,
    /// NAME.mo holds package NAME in one file, NAME/ as a tree [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Simulate before and after the passes, and write nothing if the runs differ
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    system: System,
    #[command(flatten)]
    options: PassOptions,
}

impl Convert {
    fn target(&self, console: &Console) -> Result<Target, Stop> {
        match self.to.with_library(self.library, console)? {
            target if !self.nested => Ok(target),
            Target::StateGraph2 => Ok(Target::StateGraph2Nested),
            Target::StateGraph2Bundled => Ok(Target::StateGraph2BundledNested),
            _ => Err(console.wrong_call("--nested is for `--to stategraph2`", "leave --nested out")),
        }
    }

    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        let target = self.target(console)?;
        let output = files::named(self.output.as_deref());
        let folder = output.filter(|output| files::names_folder(output));
        if folder.is_some() && target == Target::Cif {
            return Err(console.wrong_call("CIF output is one file, not a folder", "use -o NAME.cif"));
        }
        if self.loops.is_some() && target == Target::Cif {
            return Err(console.wrong_call("--loops is for Modelica output", "leave --loops out"));
        }

        let converted = console.job(|session| {
            session.loops = self.loops.map(Into::into);
            self.options.apply(session);
            let mut document = self.system.open(session, &self.file)?;
            protect_inputs(session, output)?;
            if self.verify {
                session.choose_configuration(&mut document, None)?;
                document.remember_original();
            }
            let name = package_name(output.or(files::named(Some(&self.file))));
            let converted = session.convert(&mut document, target, &name)?;
            if let Converted::Modelica(package) = &converted
                && output.is_some()
                && package.name != name
            {
                session.note(format!(
                    "the package is named `{}`, since Modelica does not allow `{name}` here",
                    package.name
                ));
            }
            if self.verify {
                let cif = if let Converted::Cif(text) = &converted { Some(text.clone().into()) } else { None };
                session.verify(&document, cif.as_ref())?;
            }
            document.abandon();
            Ok(converted)
        })?;
        match (folder, converted) {
            (Some(folder), Converted::Modelica(package)) => package_tree::write(console, folder, &package),
            (None, Converted::Modelica(package)) => {
                console.deliver_in_parts(output, |out| package.write_single_file(out))
            }
            (_, Converted::Cif(text)) => console.deliver(output, text.as_bytes()),
        }
    }
}

/// Modelica tools expect a package to have the name of its file or folder.
fn package_name(path: Option<&Path>) -> String {
    let named = path
        .map(|path| if path.file_name().is_some() { path.to_owned() } else { path.canonicalize().unwrap_or_default() });
    let stem = if path.is_some_and(files::names_folder) { Path::file_name } else { Path::file_stem };
    named.as_deref().and_then(stem).map_or("Model".to_owned(), |stem| stem.to_string_lossy().into_owned())
}
