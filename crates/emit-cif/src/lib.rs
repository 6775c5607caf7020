//! Prints CIF. Internal to hybridge: use the `hybridge` crate.

use ir::{Construct, Model};
use source::{Diagnostics, Failed, FileId, Sources};

pub const REFUSES: &[Construct] = &[Construct::Statecharts];

/// The whole model, as ESCET prints it.
pub fn print(_model: &Model) -> String {
    String::new()
}

/// The whole model with the comments of its declarations, also for models from other languages.
pub fn print_with_comments(_model: &Model, _sources: &Sources) -> String {
    String::new()
}

/// The text of `file` with the edits that turn `before` into `after`; `None` if no local edits can.
pub fn keep(
    _before: &Model,
    _after: &Model,
    _sources: &Sources,
    _file: FileId,
    diagnostics: &mut Diagnostics,
) -> Result<Option<String>, Failed> {
    Err(diagnostics.fail(source::Diagnostic::error(source::Span::NONE, "not built yet")))
}
