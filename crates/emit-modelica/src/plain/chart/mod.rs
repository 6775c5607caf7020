//! Statechart systems: a model per component type, joined by connectors and run by one scheduler.

mod continuous;
mod drawing;
mod families;
mod firing;
mod frame;
mod icons;
mod links;
mod mail;
mod messages;
mod names;
mod offers;
mod runtime;
mod software;
mod stuck;
mod system;
mod waiting;
mod wiring;
mod writer;

use ir::{ComponentId, Role};

use super::output::{self, Output};
use crate::limits::round_limit;
use crate::translate::{Blueprint, Parts};
use crate::tree::{Element, Expr, Modifier, call, name};
use messages::Messages;
use system::{Draft, System};
use wiring::Part;

pub(super) fn emit(output: &mut Output, configuration: ComponentId) {
    let model = output.translator.model;
    runtime::add_scheduler(output);
    let messages = Messages::new(&mut output.translator);
    let connectors = model.all::<ComponentId>().into_iter().flat_map(|id| &model[id].connectors);
    let connected = connectors.flat_map(|connector| connector.ends).collect();
    let mut system = System { model, output, messages, parts: Parts::new(model, configuration), connected };

    let (Draft { model: mut class, agenda, .. }, placement) = structure(&mut system, configuration);
    let scheduler = runtime::declare_scheduler()
        .inner()
        .with("limit", round_limit(model))
        .with("publishAt", earliest(&agenda.publish, |path| name(path).pre()))
        .with("fireAt", earliest(&agenda.fire, |path| name(path).pre()))
        .with("deliverAt", earliest(&agenda.deliver, |path| name(path)));
    class.declare(scheduler.annotated(placement));
    system.messages.finish(output);
    output.add_system(class);
}

/// OpenModelica 1.26 would allocate an array for `min({...})` at each step of its solver.
fn earliest(paths: &[String], time: fn(&str) -> Expr) -> Expr {
    match paths {
        [] => runtime::never(),
        [only] => time(only),
        _ => {
            let (first, second) = paths.split_at(paths.len() / 2);
            call("min", [earliest(first, time), earliest(second, time)])
        }
    }
}

/// A structured instance, or the configuration.
fn structure(system: &mut System, id: ComponentId) -> (Draft, Option<Modifier>) {
    let (model, mut scope) = (system.model, output::scope());
    let names: Vec<String> = model[id].children.iter().map(|&child| scope.claim(model.name(child))).collect();
    let terminals = system.terminals(id, &mut scope);
    let parameters = system.output.translator.parameters_of(id, &mut scope);
    let parts = model[id].children.iter().zip(names).map(|(&child, name)| part(system, child, &name)).collect();
    let (mut draft, scheduler) = wiring::draft(system, id, scope, parts, terminals);
    draft.model.public.splice(0..0, parameters.into_iter().map(Element::from));
    (draft, scheduler)
}

fn part(system: &mut System, id: ComponentId, name: &str) -> Part {
    let model = system.model;
    let Draft { model: class, beside, terminals, agenda } = match model[id].role {
        Role::Software => software::draft(system, id),
        Role::Continuous => continuous::draft(system, id),
        _ => ir::deep(|| structure(system, id).0),
    };
    let (Output { translator, components, .. }, blueprint) = (&mut *system.output, Blueprint { model: class, beside });
    Part { declaration: system.parts.declare(translator, components, (id, name), blueprint), terminals, agenda }
}
