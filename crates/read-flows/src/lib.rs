//! Reads a flow file into a statechart model; `docs/flows.md` describes the format.
//! Internal to hybridge: use the `hybridge` crate.

mod components;
mod constants;
mod expressions;
mod functions;
mod links;
mod loops;
mod math;
mod parse;
mod scope;
mod statements;
mod syntax;
mod system;
mod template;
mod tokens;
mod typing;

use ir::Model;
use source::{Diagnostics, Failed, FileId, Sources};

pub use template::template;

/// Fills the continuous components and the operations of the model's chosen configuration.
pub fn apply(sources: &Sources, file: FileId, model: &mut Model, diagnostics: &mut Diagnostics) -> Result<(), Failed> {
    let syntax = parse::parse(&sources[file].text, file).map_err(|error| diagnostics.fail(error))?;
    let mut filler = scope::Filler::new(&syntax, model, diagnostics);
    filler.define_constants();
    let bodies = filler.fill_operations();
    filler.fill_components();
    filler.finish_functions(&bodies);
    filler.diagnostics.check()?;
    filler.refuse_algebraic_loops()
}
