//! Steps and transitions for Modelica_StateGraph2 and RealTimeCoordinationLibrary; `specs/stategraph2.md` is the mapping.

mod chart;
mod context;
mod continuous;
mod diagram;
mod graph;
mod loops;
mod payload;
mod pins;
mod sheet;
mod sockets;
mod structure;
mod wiring;

use ir::{ComponentId, Construct, Model, Role};
use source::{Diagnostic, Diagnostics, Failed, Span};

use crate::translate::{Parts, Scope, SharedClasses, Translator};
use crate::tree::{Definition, Element, Expr, Modifier, Package};
use context::{Context, TOP_NAMES};
pub use context::{Library, Variant};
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

/// The original libraries, with their versions.
const LIBRARIES: [(&str, &str); 3] =
    [("Modelica", "3.2.3"), ("Modelica_StateGraph2", "2.0.5"), ("RealTimeCoordinationLibrary", "1.0.4")];

pub fn emit(model: &Model, name: &str, variant: Variant, diagnostics: &mut Diagnostics) -> Result<Package, Failed> {
    let Some(configuration) = model.configuration else {
        return Err(diagnostics.fail(Diagnostic::error(Span::NONE, "the model has no configuration to convert")));
    };
    let software =
        model.all_in::<ComponentId>(configuration).into_iter().filter(|&id| model[id].role == Role::Software);
    let graphs = software.map(|instance| (instance, Graph::new(model, instance, diagnostics))).collect();
    let wiring = Wiring::new(model, configuration, &graphs, diagnostics);
    diagnostics.check()?;

    let (translator, layouts) = (Translator::new(model), diagram::Layouts::default());
    let components = SharedClasses::new(Package::new("Components", ""), Scope::of_classes().with(TOP_NAMES));
    let parts = Parts::new(model, configuration);
    let mut context = Context { model, translator, graphs, wiring: &wiring, variant, layouts, parts, components };
    let name = Scope::of_classes().with(&LIBRARIES.map(|(library, _)| library)).claim(name);
    let mut top = Package::new(name, &format!("Configuration {}", model.name(configuration)));
    top.own.public = imports(&top.name, variant.library);
    top.add("System", structure::system(&mut context, configuration));
    top.add_package(context.components.package);
    context.translator.finish(&mut top, diagnostics)?;
    top.add("Runtime", Definition::HandWritten(include_str!("library/Runtime.mo")));
    match variant.library {
        Library::Original => {
            let used =
                |(library, version)| Modifier::nested(library, [Modifier::value("version", Expr::string(version))]);
            top.own.annotation.push(Modifier::nested("uses", LIBRARIES.map(used)));
        }
        Library::Bundled => top.add("Bundled", Definition::HandWritten(include_str!("library/Bundled.mo"))),
    }
    Ok(top)
}

/// The clock is renamed because rumoca 0.10 takes any class that is called `Clock` for the built-in type.
fn imports(package: &str, library: Library) -> Vec<Element> {
    let bundled = [package, "Bundled"];
    let (signals, steps, coordination): (&[&str], &[&str], &[&str]) = match library {
        Library::Original => (&["Modelica", "Blocks"], &["Modelica_StateGraph2"], &["RealTimeCoordinationLibrary"]),
        Library::Bundled => (&bundled, &[package, "Bundled", "StateGraph2"], &bundled),
    };
    let import = |alias: Option<&str>, outer: &[&str], inner: &[&str]| {
        Element::Import(alias.map(Into::into), [outer, inner].concat().join(".").into())
    };
    vec![
        import(None, signals, &["Interfaces"]),
        import(Some("StateGraph2"), steps, &[]),
        import(None, coordination, &["RealTimeCoordination"]),
        import(Some("RealTimeClock"), coordination, &["RealTimeCoordination", "TimeElements", "Clock"]),
    ]
}
