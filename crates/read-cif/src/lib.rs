//! Reads and checks CIF. Internal to hybridge: use the `hybridge` crate.
//!
//! `lexer` and `parser` turn each file that `imports` finds into a syntax tree. `check` resolves names, infers types and
//! builds the model. `system` checks the rules that can only be seen once definitions are instantiated.

mod check;
mod comments;
mod imports;
mod lexer;
mod limits;
mod lint;
mod parser;
mod store;
mod syntax;
mod system;
mod word;

use ir::Model;
use source::{Diagnostics, Failed, FileId, Severity, Sources};

pub use imports::imported_paths;
pub use lint::lint;

/// Reads a file and what it imports, and reports every error.
pub fn read(sources: &mut Sources, file: FileId, diagnostics: &mut Diagnostics) -> Result<Model, Failed> {
    let (mut tree, mut found) = (syntax::Tree::default(), Vec::new());
    let files = imports::load(sources, file, &mut tree, &mut found);
    let is_whole = found.is_empty();
    let model = (!tree.is_cut_short).then(|| check::check(&files, &tree, sources, &mut found));
    let origins = imports::origins(files);
    let text = std::mem::take(&mut tree).text;
    if let Some(model) = &model {
        system::check(model, is_whole, &mut found);
    }
    found.extend(imports::blame(&origins, &found, sources));
    found.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
    found.dedup();
    let is_valid = found.iter().all(|diagnostic| diagnostic.severity != Severity::Error);
    found.into_iter().for_each(|diagnostic| diagnostics.push(diagnostic));
    let mut model = model.filter(|_| is_valid).ok_or(Failed)?;
    model.text = text.into();
    comments::attach(&mut model, sources);
    Ok(model)
}

/// Checks a model that was put together from valid ones for cycles, and for the other rules of a whole system.
pub fn check_system(model: &Model, diagnostics: &mut Diagnostics) -> Result<(), Failed> {
    let mut found = Vec::new();
    system::check(model, true, &mut found);
    found.into_iter().for_each(|diagnostic| diagnostics.push(diagnostic));
    diagnostics.check()
}

#[cfg(test)]
mod tests;
