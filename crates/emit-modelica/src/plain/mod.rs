//! Self-contained standard Modelica; `specs/modelica.md` gives the mapping.
//!
//! Statecharts go through `chart`, and the automata of CIF and Acumen through `network`.

mod chart;
mod network;
mod output;

use ir::{Construct, Model};
use source::{Diagnostics, Failed, Sources};

use crate::tree::Package;
use output::Output;

pub const REFUSES: &[Construct] = &[
    Construct::Rules,
    Construct::UnclassifiedVariables,
    Construct::Definitions,
    Construct::SelfReferences,
    Construct::ComponentTypes,
    Construct::Schemas,
    Construct::Deadlines,
    Construct::EntryPoints,
    Construct::ExitPoints,
    Construct::DoActions,
    Construct::DelayRanges,
    Construct::Choices,
    Construct::Holes,
    Construct::OuterVariables,
    Construct::Structures,
];

pub fn emit(model: &Model, sources: &Sources, name: &str, diagnostics: &mut Diagnostics) -> Result<Package, Failed> {
    let mut output = Output::new(model, sources, name);
    match model.configuration {
        Some(configuration) => chart::emit(&mut output, configuration),
        None => network::emit(&mut output),
    }
    output.finish(diagnostics)
}
