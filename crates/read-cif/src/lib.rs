//! Reads and checks CIF. Internal to hybridge: use the `hybridge` crate.

use ir::Model;
use source::{Diagnostics, Failed, FileId, Sources};

/// Reads a file and what it imports, and reports every error.
pub fn read(_sources: &mut Sources, _file: FileId, diagnostics: &mut Diagnostics) -> Result<Model, Failed> {
    Err(diagnostics.fail(source::Diagnostic::error(source::Span::NONE, "not built yet")))
}

/// Warns about what is legal but probably not meant.
pub fn lint(_model: &Model, _diagnostics: &mut Diagnostics) {}
