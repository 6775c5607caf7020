//! The statements that fire the chosen transitions: store, leave, act, enter.
//!
//! The receiver of a pair leaves and enters after the sender, so the regions that it can touch are written twice.

use ir::{ComponentId, Effect, LocationId, MessageEvent, VariableId};
use rustc_hash::FxHashMap;

use super::messages::Messages;
use super::names::{Chart, InStep, Transition};
use crate::plain::Sections;
use crate::plain::declare::{self, relation};
use crate::syntax::{Body, Code, Level, Lines, Printer, Scope};

struct Firing<'c, 'a> {
    printer: &'c mut Printer<'a>,
    chart: &'c Chart<'c>,
    messages: &'c Messages,
    scope: &'c mut Scope,
    declarations: &'c mut Lines,
    body: Body,
}

/// A variable for each region that the transitions of one side can touch.
type PerRegion = Vec<Option<String>>;

pub fn fire(printer: &mut Printer, chart: &Chart, messages: &Messages, scope: &mut Scope, step: &mut Sections) {
    let mut firing =
        Firing { printer, chart, messages, scope, declarations: &mut step.protected, body: Body::default() };
    let [next, later] = [false, true].map(|receives| firing.declare_targets(receives));
    firing.store(false);
    firing.store(true);
    firing.leave(false, "// Leave: inner states first.");
    firing.leave(true, "// The receiver of a pair leaves second.");
    firing.always(if chart.is_paired { "// Act: the sender of a pair comes first." } else { "// Act." });
    for (receives, targets) in [(false, &next), (true, &later)] {
        let transitions = chart.transitions.iter().filter(|transition| transition.receives() == receives);
        transitions.for_each(|transition| firing.act(transition, targets));
    }
    firing.always("// Enter: outer states first.");
    (0..chart.regions.len()).for_each(|region| firing.enter(region, &next, false));
    if later.iter().any(Option::is_some) {
        firing.always("// The receiver of a pair enters second.");
        (0..chart.regions.len()).for_each(|region| firing.enter(region, &later, true));
    }
    let (statements, temporaries) = firing.body.finish();
    temporaries.iter().for_each(|declaration| step.protected.line(format_args!("{declaration};")));
    step.algorithm.append(&statements);
}

impl Firing<'_, '_> {
    fn always(&mut self, line: impl std::fmt::Display) {
        self.body.line(&Code::primary("true"), line);
    }

    /// Declares the variables that name the state to enter.
    fn declare_targets(&mut self, receives: bool) -> PerRegion {
        let mut is_touched = vec![!receives; self.chart.regions.len()];
        self.chart.transitions.iter().for_each(|transition| is_touched[transition.region] |= transition.receives());
        let mut targets = PerRegion::new();
        for (region, is_touched) in self.chart.regions.iter().zip(is_touched) {
            let is_needed = is_touched || region.parent.is_some_and(|(parent, _)| targets[parent].is_some());
            targets.push(is_needed.then(|| {
                let name = self.scope.claim(&format!("{}_{}", region.name, if receives { "later" } else { "next" }));
                self.declarations.line(format_args!("{0} {name} = {0}.inactive;", region.class));
                name
            }));
        }
        targets
    }

    /// Keeps the arguments that are read away from their trigger.
    fn store(&mut self, receives: bool) {
        for transition in self.chart.transitions.iter().filter(|transition| transition.receives() == receives) {
            let Some(trigger) = &transition.edge.transition.trigger else { continue };
            let references = self.chart.in_transition(transition.edge);
            self.printer.action(&transition.fires(), &trigger.stores, &references, &mut self.body);
        }
    }

    /// Only a state with an exit effect or with regions has anything to do when it is left.
    fn leave(&mut self, receives: bool, heading: &str) {
        let (model, chart) = (self.printer.model, self.chart);
        let matters =
            |&&state: &&LocationId| !model[state].state.exit.is_empty() || !model[state].state.regions.is_empty();
        let (mut flags, mut marking) = (PerRegion::new(), Lines::default());
        for region in &chart.regions {
            let states = model[region.automaton].locations().iter().filter(matters);
            let own = states.flat_map(|state| &chart.transitions[chart.states[state].own.clone()]);
            let causes: Vec<Code> =
                own.filter(|it| it.edge.target.is_some() && it.receives() == receives).map(Transition::fires).collect();
            let inherited = region.parent.and_then(|(parent, _)| flags[parent].clone());
            if causes.is_empty() {
                flags.push(inherited);
                continue;
            }
            let flag = self.scope.claim(&format!("{}_leaves{}", region.name, if receives { "_later" } else { "" }));
            self.declarations.line(format_args!("Boolean {flag} = false;"));
            declare::any(&mut marking, &format!("{flag} :="), inherited.map(Code::primary).into_iter().chain(causes));
            flags.push(Some(flag));
        }
        if !marking.is_empty() {
            self.always(heading);
            marking.into_text().lines().for_each(|line| self.always(line));
            let indices = chart.regions.iter().map(|region| region.automaton).zip(0..).collect();
            self.leave_region(0, &flags, &indices);
        }
    }

    fn leave_region(&mut self, index: usize, flags: &PerRegion, indices: &FxHashMap<ComponentId, usize>) {
        let (model, chart) = (self.printer.model, self.chart);
        let region = &chart.regions[index];
        let states = model[region.automaton].locations();
        for nested in states.iter().flat_map(|&state| &model[state].state.regions) {
            ir::deep(|| self.leave_region(indices[&nested.automaton], flags, indices));
        }
        let Some(flag) = &flags[index] else { return };
        for &state in states.iter().filter(|&&state| !model[state].state.exit.is_empty()) {
            let is_left = Code::all([Code::primary(flag), chart.is_active(state)]);
            self.effect(&is_left, &model[state].state.exit, &chart.in_step());
        }
        self.always(format_args!("{0} := if {flag} then {1}.inactive else {0};", region.name, region.class));
    }

    fn act(&mut self, transition: &Transition, targets: &PerRegion) {
        let (chart, edge, fires) = (self.chart, transition.edge, transition.fires());
        let trigger = edge.transition.trigger.as_ref();
        if let Some(receiver) = trigger.and_then(|trigger| chart.receivers.get(&(trigger.port?, trigger.message))) {
            // Partners that wait for one message share it, so a step takes at most one from a buffer.
            self.body.line(&fires, format_args!("{} := _before[{}] + 1;", receiver.taken, receiver.position));
        }
        self.effect(&fires, &edge.transition.effect, &chart.in_transition(edge));
        if let Some(raised) = &edge.transition.raise {
            let raising = self.raise(raised, &chart.in_transition(edge));
            raising.into_text().lines().for_each(|line| self.body.line(&fires, line));
        }
        if let (Some(target), Some(next)) = (edge.target, &targets[transition.region]) {
            self.body.line(&fires, format_args!("{next} := {};", chart.literal(target)));
        }
    }

    fn raise(&mut self, raised: &MessageEvent, references: &InStep) -> Lines {
        let (model, mut out) = (self.printer.model, Lines::default());
        let Some(sender) = raised.port.and_then(|port| self.chart.senders.get(&port)) else { return out };
        sender.previous.iter().for_each(|previous| out.line(format_args!("{previous} := {};", sender.latest)));
        out.line(format_args!("{0} := {0} + 1;", sender.count));
        out.line(format_args!("{}[1] := {};", sender.latest, self.messages.constant(raised.message)));
        for (&parameter, &argument) in model[raised.message].parameters.iter().zip(&raised.arguments) {
            let (shape, position) = self.messages.argument(parameter);
            let mut value = self.printer.expr(argument, references).at(Level::Or);
            if !shape.is_scalar() {
                let copy = self.scope.claim(&format!("{}_argument", model.name(parameter)));
                let default = self.printer.default_value(model[parameter].ty, raised.span);
                self.declarations.line(format_args!("{} = {default};", shape.0.declare(&copy)));
                out.line(format_args!("{copy} := {value};"));
                value = copy;
            }
            shape.write(&mut out, &value, &sender.latest, position);
        }
        out
    }

    fn enter(&mut self, index: usize, targets: &PerRegion, is_later: bool) {
        let (model, chart) = (self.printer.model, self.chart);
        let (region, Some(own)) = (&chart.regions[index], &targets[index]) else { return };
        let states = model[region.automaton].locations();
        let is_next = |next: &String, state| relation(format!("{next} == {}", chart.literal(state)));
        let starts = match region.parent {
            Some((parent, state)) => targets[parent].as_ref().map(|next| is_next(next, state)),
            None => Some(relation("_first == Transition.begin".to_owned())).filter(|_| !is_later),
        };
        if let Some(starts) = starts {
            self.reset(&starts, model[region.automaton].variables());
            if let Some(&initial) = states.iter().find(|&&state| !model[state].initials.is_empty()) {
                self.body.line(&starts, format_args!("{own} := {};", chart.literal(initial)));
            }
        }
        self.always(format_args!("{0} := if {own} == {1}.inactive then {0} else {own};", region.name, region.class));
        for &state in states.iter().filter(|&&state| !model[state].state.entry.is_empty()) {
            self.effect(&is_next(own, state), &model[state].state.entry, &chart.in_step());
        }
    }

    fn effect(&mut self, condition: &Code, effect: &Effect, references: &InStep) {
        self.printer.action(condition, &effect.action, references, &mut self.body);
        self.reset(condition, effect.resets.iter().copied());
    }

    /// Resets the clocks among `variables`.
    fn reset(&mut self, condition: &Code, variables: impl Iterator<Item = VariableId>) {
        for reset in variables.filter_map(|clock| self.chart.resets.get(&clock)) {
            self.body.line(condition, format_args!("{reset} := _now;"));
        }
    }
}
