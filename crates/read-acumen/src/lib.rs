//! Reads Acumen. Internal to hybridge: use the `hybridge` crate.

use ir::Model;
use source::{Diagnostics, Failed, FileId, Sources};

pub fn read(_sources: &Sources, _file: FileId, diagnostics: &mut Diagnostics) -> Result<Model, Failed> {
    Err(diagnostics.fail(source::Diagnostic::error(source::Span::NONE, "not built yet")))
}
