//! Reads flow files into a statechart model. Internal to hybridge: use the `hybridge` crate.

use ir::Model;
use source::{Diagnostics, Failed, FileId, Sources};

/// Fills the continuous components and operations of the model's chosen configuration.
pub fn apply(
    _sources: &Sources,
    _file: FileId,
    _model: &mut Model,
    diagnostics: &mut Diagnostics,
) -> Result<(), Failed> {
    Err(diagnostics.fail(source::Diagnostic::error(source::Span::NONE, "not built yet")))
}
