//! Steps and transitions for Modelica_StateGraph2 and RealTimeCoordinationLibrary.

use ir::{Construct, Model};
use source::{Diagnostics, Failed};

use crate::Package;

pub const REFUSES: &[Construct] = &[Construct::ComponentTypes];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Library {
    #[default]
    Original,
    Bundled,
}

pub fn emit(_model: &Model, _name: &str, _library: Library, diagnostics: &mut Diagnostics) -> Result<Package, Failed> {
    Err(diagnostics.fail(source::Diagnostic::error(source::Span::NONE, "not built yet")))
}
