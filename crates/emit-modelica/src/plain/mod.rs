//! Self-contained standard Modelica; `specs/modelica.md` gives the mapping.
//!
//! Statecharts go through `chart`, and the automata of CIF and Acumen through `network`.

mod chart;
mod declare;
mod network;
#[allow(dead_code)]
mod output;

use ir::{Construct, Model};
use source::{Diagnostics, Failed, Sources};

use crate::Loops;
use crate::package::{Member, Package};
use crate::syntax::{Lines, Printer, Scope, description};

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

/// The members of the top package, which no other name may hide.
const TOP_NAMES: &[&str] = &["Components", "Event", "Locations", "Messages", "Runtime", "System", "scheduler"];

/// The classes of one output, as they are made.
struct Output<'a> {
    printer: Printer<'a>,
    class_names: Scope,
    components: Vec<Member>,
    runtime: Package,
    /// The other members of the top package.
    members: Vec<Member>,
}

pub fn emit(
    model: &Model,
    sources: &Sources,
    name: &str,
    loops: Loops,
    diagnostics: &mut Diagnostics,
) -> Result<crate::Package, Failed> {
    if model.configuration.is_none() {
        let mut output = output::Output::new(model, sources, name);
        network::emit(&mut output);
        return output.finish(diagnostics);
    }
    let mut output = Output {
        printer: Printer::new(model, loops),
        class_names: Scope::of_classes().with(TOP_NAMES),
        components: Vec::new(),
        runtime: package("Runtime", "The same for every model: what runs the components"),
        members: Vec::new(),
    };
    output.printer.sources = Some(sources);
    chart::emit(&mut output);

    let Output { printer, components, runtime, mut members, .. } = output;
    let components = Package { members: components, ..package("Components", "One model per component") };
    members.extend(Some(components).filter(|it| !it.members.is_empty()).map(Member::Package));
    members.extend(printer.finish(diagnostics)?);
    members.extend(Some(runtime).filter(|it| !it.members.is_empty()).map(Member::Package));
    Ok(Package { members, ..package(&Scope::of_classes().with(TOP_NAMES).claim(name), "") }.into())
}

fn package(name: &str, comment: &str) -> Package {
    let description = Some(description(comment).trim_start().to_owned()).filter(|text| !text.is_empty());
    Package { name: name.to_owned(), description, ..Package::default() }
}

impl Output<'_> {
    /// Adds a class to `Runtime`, unless it is there.
    fn needs(&mut self, name: &str, text: &str) {
        if self.runtime.members.iter().all(|member| member.name() != name) {
            self.runtime.members.push(Member::class(name, text));
        }
    }

    /// Adds a constant real to `Runtime`.
    fn needs_constant(&mut self, name: &str, value: &str) {
        self.runtime.elements += &format!("constant Real {name} = {value};\n");
        self.runtime.constants.push(name.to_owned());
    }

    fn needs_rounds(&mut self) {
        self.needs("Rounds", include_str!("runtime/Rounds.mo"));
    }

    /// Adds the class of the component at `path`, and returns its full name.
    fn add_component(&mut self, keyword: &str, path: &str, comment: &str, sections: &Sections) -> String {
        let name = self.class_names.claim(path);
        let full_name = format!("Components.{name}");
        self.components.push(Member::class(&name, &sections.class(keyword, &name, comment)));
        full_name
    }

    fn add_system(&mut self, comment: &str, mut sections: Sections) {
        let experiment = self.printer.experiment();
        sections.annotation =
            Some(sections.annotation.map_or(experiment.clone(), |rest| format!("{rest}, {experiment}")));
        let text = sections.class("model", "System", comment);
        self.members.insert(0, Member::class("System", &text));
    }
}

/// The text of a model or function.
#[derive(Default)]
struct Sections {
    public: Lines,
    protected: Lines,
    initial: Lines,
    equations: Lines,
    algorithm: Lines,
    annotation: Option<String>,
}

impl Sections {
    /// `comment` is empty or a description with its leading space.
    fn class(&self, keyword: &str, name: &str, comment: &str) -> String {
        let mut text = Lines::default();
        text.open(format_args!("{keyword} {name}{comment}"));
        text.append(&self.public);
        let headed = [
            ("protected", &self.protected),
            ("initial equation", &self.initial),
            ("equation", &self.equations),
            ("algorithm", &self.algorithm),
        ];
        for (heading, lines) in headed.into_iter().filter(|(_, lines)| !lines.is_empty()) {
            text.reopen(heading);
            text.append(lines);
        }
        if let Some(annotation) = &self.annotation {
            text.line(format_args!("annotation({annotation});"));
        }
        text.close(format_args!("end {name};"));
        text.into_text()
    }
}
