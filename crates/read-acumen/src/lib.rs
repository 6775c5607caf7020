//! Reads Acumen, in the syntax of 2014 and in the present one. Internal to hybridge: use the `hybridge` crate.
//!
//! `tokens` and `parse` give a syntax tree, `symbolic` leaves only plain equations in it, `kinds` infers what each
//! variable can hold, and `lower` builds the IR.

mod kinds;
mod lower;
mod parse;
mod symbolic;
mod syntax;
mod tokens;

#[cfg(test)]
mod tests;

use ir::Model;
use source::{Diagnostics, Failed, FileId, Sources};

pub fn read(sources: &Sources, file: FileId, diagnostics: &mut Diagnostics) -> Result<Model, Failed> {
    let text = &sources[file].text;
    let (tokens, comments) = tokens::tokens(text, file).map_err(|error| diagnostics.fail(error))?;
    let mut main = parse::parse(&tokens, diagnostics).map_err(|error| diagnostics.fail(error))?;
    diagnostics.check()?;
    symbolic::eliminate(&mut main).map_err(|error| diagnostics.fail(error))?;
    lower::lower(&main, text, comments, diagnostics)
}
