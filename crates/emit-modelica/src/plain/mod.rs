//! Self-contained standard Modelica.

use ir::{Construct, Model};
use source::{Diagnostics, Failed, Sources};

use crate::Package;

pub const REFUSES: &[Construct] = &[Construct::Definitions, Construct::ComponentTypes];

pub fn emit(_model: &Model, _sources: &Sources, _name: &str, diagnostics: &mut Diagnostics) -> Result<Package, Failed> {
    Err(diagnostics.fail(source::Diagnostic::error(source::Span::NONE, "not built yet")))
}
