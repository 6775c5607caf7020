//! Steps and transitions for Modelica_StateGraph2 and RealTimeCoordinationLibrary; `specs/stategraph2.md` is the mapping.

mod chart;
mod class;
mod continuous;
mod diagram;
mod graph;
mod loops;
mod payload;
mod sockets;
mod structure;
mod variables;
mod wiring;

use ir::{ComponentId, Construct, Model, Role};
use rustc_hash::FxHashMap;
use source::{Diagnostic, Diagnostics, Failed, Span};

use crate::Loops;
use crate::package::{Member, Package};
use crate::syntax::{Printer, Scope, string};
use graph::Graph;
use wiring::Wiring;

pub const REFUSES: &[Construct] = &[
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

/// What the top package imports or holds, which no name from the model may hide.
const TOP_NAMES: &[&str] =
    &["Bundled", "Interfaces", "RealTimeClock", "RealTimeCoordination", "Runtime", "StateGraph2"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Library {
    #[default]
    Original,
    Bundled,
}

/// What the classes of all instances are printed with.
struct Context<'a> {
    model: &'a Model,
    printer: Printer<'a>,
    /// Of the instances whose class is still to come.
    graphs: FxHashMap<ComponentId, Graph<'a>>,
    wiring: &'a Wiring,
    library: Library,
    diagnostics: &'a mut Diagnostics,
    layouts: diagram::Layouts,
    /// The names of the functions with actions. They all differ, since some tools mix up functions of one name.
    action_functions: Scope,
}

pub fn emit(
    model: &Model,
    name: &str,
    library: Library,
    loops: Loops,
    diagnostics: &mut Diagnostics,
) -> Result<crate::Package, Failed> {
    let Some(configuration) = model.configuration else {
        return Err(diagnostics.fail(Diagnostic::error(Span::NONE, "the model has no configuration to convert")));
    };
    let software =
        model.all_in::<ComponentId>(configuration).into_iter().filter(|&id| model[id].role == Role::Software);
    let graphs = software.map(|instance| (instance, Graph::new(model, instance, diagnostics))).collect();
    let wiring = Wiring::new(model, configuration, &graphs, diagnostics);
    diagnostics.check()?;

    let mut context = Context {
        model,
        printer: Printer::new(model, loops),
        graphs,
        wiring: &wiring,
        library,
        diagnostics,
        layouts: diagram::Layouts::default(),
        action_functions: Scope::default(),
    };
    let mut members = structure::system(&mut context, configuration);
    members.extend(context.printer.finish(context.diagnostics)?);
    members.push(Member::class("Runtime", include_str!("library/Runtime.mo")));
    if library == Library::Bundled {
        members.push(Member::class("Bundled", include_str!("library/Bundled.mo")));
    }

    let libraries = ["Modelica_StateGraph2", "RealTimeCoordinationLibrary"];
    let name = Scope::of_classes().with(&libraries).claim(name);
    let uses = "uses(Modelica(version = \"3.2.3\"), Modelica_StateGraph2(version = \"2.0.5\"), \
                RealTimeCoordinationLibrary(version = \"1.0.4\"))";
    Ok(Package {
        description: Some(string(&format!("Configuration {}", model.name(configuration)))),
        elements: imports(&name, library),
        constants: Vec::new(),
        members,
        annotation: (library == Library::Original).then(|| uses.to_owned()),
        name,
    }
    .into())
}

/// The clock is renamed because some tools take any class that is called `Clock` for the built-in type.
fn imports(package: &str, library: Library) -> String {
    let (signals, steps, coordination) = match library {
        Library::Original => {
            ("Modelica.Blocks".to_owned(), "Modelica_StateGraph2".to_owned(), "RealTimeCoordinationLibrary".to_owned())
        }
        Library::Bundled => {
            (format!("{package}.Bundled"), format!("{package}.Bundled.StateGraph2"), format!("{package}.Bundled"))
        }
    };
    format!(
        "import {signals}.Interfaces;\n\
         import StateGraph2 = {steps};\n\
         import {coordination}.RealTimeCoordination;\n\
         import RealTimeClock = {coordination}.RealTimeCoordination.TimeElements.Clock;\n"
    )
}
