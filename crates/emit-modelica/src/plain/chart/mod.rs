//! Statechart systems: a model per component instance, joined by connectors and run by one scheduler.

mod choose;
mod clocks;
mod continuous;
mod diagram;
#[expect(dead_code, reason = "the chart is about to move to the tree")]
mod drawing;
mod fire;
#[expect(dead_code, reason = "the chart is about to move to the tree")]
mod icons;
mod invariants;
mod links;
mod memory;
mod messages;
mod names;
mod ports;
mod software;
mod wiring;

use ir::{ComponentId, PortId, Role};
use rustc_hash::FxHashSet;

use super::declare::{self, dotted};
use super::{Output, Sections};
use crate::syntax::{Lines, Scope};
use messages::Messages;
use ports::Terminal;

/// A printed component, as the model around it sees it.
struct Instance {
    name: String,
    class: String,
    terminals: Vec<Terminal>,
}

/// The variables that tell the scheduler when there is work, by their paths from `System`.
#[derive(Default)]
struct Agenda {
    publish: Vec<String>,
    fire: Vec<String>,
    deliver: Vec<String>,
}

struct System<'o, 'a> {
    output: &'o mut Output<'a>,
    messages: Messages,
    agenda: Agenda,
    function_names: Scope,
    connected: FxHashSet<PortId>,
}

pub(super) fn emit(output: &mut Output) {
    let model = output.printer.model;
    output.needs_rounds();
    output.needs("Scheduler", include_str!("../runtime/Scheduler.mo"));
    output.needs("_isDue", include_str!("../runtime/_isDue.mo"));
    output.needs("_rounded", include_str!("../runtime/_rounded.mo"));
    output.needs("_sooner", include_str!("../runtime/_sooner.mo"));
    output.needs_constant("never", "1e60");

    let configuration = model.configuration.unwrap_or(model.root);
    let messages = Messages::declare(output);
    let connectors = model.all::<ComponentId>().into_iter().flat_map(|id| &model[id].connectors);
    let connected = connectors.flat_map(|connector| connector.ends).collect();
    let mut system =
        System { output, messages, agenda: Agenda::default(), function_names: Scope::default(), connected };
    let (mut sections, _) = system.structure(configuration, "");
    system.agenda.declare_scheduler(&mut sections.public, crate::round_limit(model));
    let comment = output.printer.comment_of(configuration);
    output.add_system(&comment, sections);
}

impl System<'_, '_> {
    fn instance(&mut self, id: ComponentId, name: String, outer_path: &str) -> Instance {
        let model = self.output.printer.model;
        let path = dotted(outer_path, &name);
        let (sections, terminals) = match model[id].role {
            Role::Software => self.software(id, &path),
            Role::Continuous => self.continuous(id, &path),
            _ => ir::deep(|| self.structure(id, &path)),
        };
        let comment = self.output.printer.comment_of(id);
        let class = match model[id].role {
            Role::Software => self.output.add_component("package", &path, &comment, &sections) + ".Model",
            _ => self.output.add_component("model", &path, &comment, &sections),
        };
        Instance { class, name, terminals }
    }

    /// A structured instance, or the configuration.
    fn structure(&mut self, id: ComponentId, path: &str) -> (Sections, Vec<Terminal>) {
        let model = self.output.printer.model;
        let mut scope = declare::scope();
        let names: Vec<String> = model[id].children.iter().map(|&child| scope.claim(model.name(child))).collect();
        let terminals = self.terminals(id, &mut scope);
        let parts = model[id].children.iter().zip(names).map(|(&child, name)| self.instance(child, name, path));
        let parts: Vec<Instance> = parts.collect();
        (self.wire(id, path, &mut scope, &parts, &terminals), terminals)
    }
}

impl Agenda {
    fn declare_scheduler(&self, out: &mut Lines, limit: usize) {
        out.open("inner Runtime.Scheduler scheduler(");
        out.line(format_args!("limit = {limit},"));
        let inputs = [("publishAt", &self.publish, ","), ("fireAt", &self.fire, ","), ("deliverAt", &self.deliver, "")];
        for (input, times, comma) in inputs {
            match &times[..] {
                [] => out.line(format_args!("{input} = Runtime.never{comma}")),
                [single] => out.line(format_args!("{input} = {single}{comma}")),
                _ => out.list(format_args!("{input} = min({{"), times, &format!("}}){comma}")),
            }
        }
        out.close(");");
    }
}
