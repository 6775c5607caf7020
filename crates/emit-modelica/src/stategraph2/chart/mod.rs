//! The classes of a software instance: its statechart, its mailboxes, messages, clocks and ports.
//!
//! Each element is built under its flat name, and put on the level that shows it. Without `--nested` there is only one.

mod actions;
mod builder;
mod choice;
mod levels;
mod links;
mod mail;
mod mail_plan;
mod names;
mod nesting;
mod reading;
mod signals;
mod steps;
mod timing;

use ir::{ComponentId, VariableKind};

use super::context::Context;
use super::pins::Pins;
use crate::translate::Blueprint;
use crate::translate::trace::own_column;
use crate::tree::{Element, Modifier};
use builder::Chart;
use names::{ACTIONS, Slot};
pub use names::{HAS_CHOSEN, MESSAGE_DUE, NEXT_INSTANT};

/// Also gives the modifiers that delay its messages, each with the instance that holds the connector.
pub fn classes(context: &mut Context, instance: ComponentId) -> (Blueprint, Pins, Vec<(ComponentId, Modifier)>) {
    let (model, graph) = (context.model, &context.graphs.remove(&instance).expect("each instance has one class"));
    let mut chart = Chart::new(context, instance, graph);
    // Before the rest, since how a variable is declared and read depends on whether it is assigned.
    let actions = chart.actions();
    let fed = chart.context.wiring.pins(instance).iter().filter(|pin| !pin.outward);
    let sampled = fed.filter_map(|pin| Some(Slot::Variable(model[pin.port].signal()?.variable)));
    chart.names.changing = sampled.chain(actions.assigned(model)).collect();

    chart.section("Variables", declare_variables);
    let ports = chart.section("Hybrid ports", |chart| chart.signals(|slot| actions.assigns(slot)));
    let function = chart.call_actions(actions, &ports);
    chart.name_conditions();
    chart.section("States and transitions", Chart::steps);
    let delays = chart.section("Messages", Chart::mail);
    chart.section("Clocks", Chart::clocks);
    chart.section("When each transition is enabled", Chart::conditions);
    let choice = chart.section("The best enabled transition", Chart::choice);
    chart.section("The next instant, and what must hold at rest", Chart::timing);
    chart.section("Connections to other levels", |chart| chart.links.route(&mut chart.levels, &mut chart.scope));

    let Chart { context, mut levels, mut scope, pins, .. } = chart;
    context.translator.declare_watches(&mut levels.top().class);
    nesting::localise(&mut levels, &mut scope);
    let (model, inner) = levels.finish();
    let function = function.map(|function| Element::definition(ACTIONS, function));
    let beside = choice.into_iter().chain(function).chain(inner).collect();
    (Blueprint { model, beside }, pins, delays)
}

fn declare_variables(chart: &mut Chart) {
    let Chart { model, names, starts, .. } = chart;
    let (translator, class) = (&mut chart.context.translator, &mut chart.levels.top().class);
    for &variable in &names.all_variables {
        if let Some(parameter) = starts.parameter(translator, variable) {
            class.declare(parameter);
        }
    }
    for &variable in &names.all_variables {
        if matches!(model[variable].kind, VariableKind::Constant(_) | VariableKind::Clock | VariableKind::Local(_)) {
            continue;
        }
        let (own, start) = (&names.variables[&variable], starts.start(translator, variable));
        let declaration = translator.declare(variable, own).annotated(own_column(model, chart.instance, variable, own));
        class.declare(match names.changing.contains(&Slot::Variable(variable)) {
            true => declaration.discrete().starting_at(start),
            false => declaration.bound_to(start),
        });
    }
}
