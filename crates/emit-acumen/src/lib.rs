//! Prints Acumen. Internal to hybridge: use the `hybridge` crate.

use ir::Model;
use source::{Diagnostics, Failed, Sources};

pub fn print(_model: &Model, _sources: &Sources, diagnostics: &mut Diagnostics) -> Result<String, Failed> {
    Err(diagnostics.fail(source::Diagnostic::error(source::Span::NONE, "not built yet")))
}
