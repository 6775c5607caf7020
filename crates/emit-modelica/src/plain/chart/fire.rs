//! The statements that fire the chosen transitions: leave, act, enter. Each action of the source is written once.

use ir::{ComponentId, Effect, MessageEvent, VariableId};
use rustc_hash::FxHashMap;

use super::messages::Messages;
use super::names::{Chart, InStep, Transition};
use crate::plain::Sections;
use crate::plain::declare::{self, relation};
use crate::syntax::{Code, Lines, Printer, Scope};

pub struct Firing<'c, 'a> {
    pub printer: &'c mut Printer<'a>,
    pub chart: &'c Chart<'c>,
    pub messages: &'c Messages,
    pub scope: &'c mut Scope,
    pub step: &'c mut Sections,
}

/// For each region, the variables that name the state to enter: for `_first`, and for `_second` if it needs one.
struct Targets {
    next: Vec<String>,
    later: Vec<Option<String>>,
}

impl Firing<'_, '_> {
    pub fn fire(&mut self) {
        let targets = self.declare_targets();
        self.leave();
        self.step.algorithm.line(if self.chart.is_paired {
            "// Act: the sender of a pair comes first."
        } else {
            "// Act."
        });
        for receives in [false, true] {
            let transitions = self.chart.transitions.iter().filter(|transition| transition.receives() == receives);
            transitions.for_each(|transition| self.act(transition, &targets));
        }
        self.step.algorithm.line("// Enter: outer states first.");
        self.for_each_side(|firing| {
            (0..firing.chart.regions.len()).for_each(|region| firing.enter(region, &targets.next));
            if firing.chart.is_paired {
                for ((region, next), later) in firing.chart.regions.iter().zip(&targets.next).zip(&targets.later) {
                    let inactive = format!("{}.inactive", region.class);
                    firing.step.algorithm.line(format_args!("{next} := {};", later.as_ref().unwrap_or(&inactive)));
                }
            }
        });
    }

    fn declare_targets(&mut self) -> Targets {
        let mut receives = vec![false; self.chart.regions.len()];
        self.chart.transitions.iter().for_each(|transition| receives[transition.region] |= transition.receives());
        let mut declare = |index: usize, suffix: &str| {
            let region = &self.chart.regions[index];
            let name = self.scope.claim(&format!("{}_{suffix}", region.name));
            self.step.protected.line(format_args!("{0} {name} = {0}.inactive;", region.class));
            name
        };
        let pairs = (0..receives.len()).map(|at| (declare(at, "next"), receives[at].then(|| declare(at, "later"))));
        let (next, later) = pairs.unzip();
        Targets { next, later }
    }

    fn for_each_side(&mut self, write: impl FnOnce(&mut Self)) {
        if !self.chart.is_paired {
            return write(self);
        }
        self.step.algorithm.open("for _side in 1:2 loop");
        write(self);
        self.step.algorithm.close("end for;");
    }

    /// Only a state with an exit effect or with regions has anything to do when it is left.
    fn leave(&mut self) {
        let (model, chart) = (self.printer.model, self.chart);
        let matters =
            |&state: &ir::LocationId| !model[state].state.exit.is_empty() || !model[state].state.regions.is_empty();
        let mut causes: Vec<Vec<&Transition>> = vec![Vec::new(); chart.regions.len()];
        for (index, region) in chart.regions.iter().enumerate() {
            for state in model[region.automaton].locations().iter().filter(|state| matters(state)) {
                let own = &chart.transitions[chart.states[state].own.clone()];
                causes[index].extend(own.iter().filter(|transition| transition.edge.target.is_some()));
            }
        }
        if causes.iter().all(Vec::is_empty) {
            return;
        }
        self.step.algorithm.line("// Leave: inner states first.");
        self.for_each_side(|firing| {
            let mut flags: Vec<Option<String>> = Vec::new();
            for (region, causes) in chart.regions.iter().zip(&causes) {
                let inherited = region.parent.and_then(|(parent, _)| flags[parent].clone());
                flags.push(if causes.is_empty() {
                    inherited
                } else {
                    Some(firing.mark(&region.name, inherited, causes))
                });
            }
            let indices: FxHashMap<ComponentId, usize> = chart.regions.iter().map(|it| it.automaton).zip(0..).collect();
            firing.leave_region(0, &flags, &indices);
        });
    }

    /// Declares and sets the variable that tells whether the active state of a region is left.
    fn mark(&mut self, region: &str, inherited: Option<String>, causes: &[&Transition]) -> String {
        let flag = self.scope.claim(&format!("{region}_leaves"));
        self.step.protected.line(format_args!("Boolean {flag} = false;"));
        let fires = |cause: &&Transition| {
            let side = self.chart.is_paired.then(|| relation(format!("_side == {}", 1 + u8::from(cause.receives()))));
            Code::all(side.into_iter().chain([relation(format!("{} == {}", cause.side(), cause.literal()))]))
        };
        let reasons = inherited.map(Code::primary).into_iter().chain(causes.iter().map(fires));
        declare::any(&mut self.step.algorithm, &flag, ":=", reasons);
        flag
    }

    fn leave_region(&mut self, index: usize, flags: &[Option<String>], indices: &FxHashMap<ComponentId, usize>) {
        let (model, chart) = (self.printer.model, self.chart);
        let region = &chart.regions[index];
        let states = model[region.automaton].locations();
        for nested in states.iter().flat_map(|&state| &model[state].state.regions) {
            ir::deep(|| self.leave_region(indices[&nested.automaton], flags, indices));
        }
        let Some(flag) = &flags[index] else { return };
        let out = &mut self.step.algorithm;
        for &state in states.iter().filter(|&&state| !model[state].state.exit.is_empty()) {
            out.open(format_args!("if {flag} and {} then", chart.is_active(state)));
            effect(self.printer, &model[state].state.exit, &chart.in_step(), out);
            out.close("end if;");
        }
        out.line(format_args!("{0} := if {flag} then {1}.inactive else {0};", region.name, region.class));
    }

    fn act(&mut self, transition: &Transition, targets: &Targets) {
        let (chart, edge) = (self.chart, transition.edge);
        let mut body = Lines::default();
        let trigger = edge.transition.trigger.as_ref();
        if let Some(receiver) = trigger.and_then(|trigger| chart.receivers.get(&(trigger.port?, trigger.message))) {
            body.line(format_args!("{0} := {0} + 1;", receiver.taken));
        }
        effect(self.printer, &edge.transition.effect, &chart.in_transition(edge), &mut body);
        if let Some(raised) = &edge.transition.raise {
            self.raise(raised, &chart.in_transition(edge), &mut body);
        }
        if let Some(target) = edge.target {
            let later = targets.later[transition.region].as_ref().filter(|_| transition.receives());
            body.line(format_args!(
                "{} := {};",
                later.unwrap_or(&targets.next[transition.region]),
                chart.literal(target)
            ));
        }
        if !body.is_empty() {
            let fires = relation(format!("{} == {}", transition.side(), transition.literal()));
            declare::guarded(&mut self.step.algorithm, &fires, &body);
        }
    }

    fn raise(&mut self, raised: &MessageEvent, references: &InStep, out: &mut Lines) {
        let model = self.printer.model;
        let Some(sender) = raised.port.and_then(|port| self.chart.senders.get(&port)) else { return };
        sender.previous.iter().for_each(|previous| out.line(format_args!("{previous} := {};", sender.latest)));
        out.line(format_args!("{0} := {0} + 1;", sender.count));
        out.line(format_args!("{}[1] := {};", sender.latest, self.messages.constant(raised.message)));
        for (&parameter, &argument) in model[raised.message].parameters.iter().zip(&raised.arguments) {
            let (shape, position) = self.messages.argument(parameter);
            let mut value = self.printer.expr(argument, references).at(crate::syntax::Level::Or);
            if !shape.is_scalar() {
                let copy = self.scope.claim(&format!("{}_argument", model.name(parameter)));
                let default = self.printer.default_value(model[parameter].ty, raised.span);
                self.step.protected.line(format_args!("{} = {default};", shape.0.declare(&copy)));
                out.line(format_args!("{copy} := {value};"));
                value = copy;
            }
            shape.write(out, &value, &sender.latest, position);
        }
    }

    fn enter(&mut self, index: usize, next: &[String]) {
        let (model, chart, out) = (self.printer.model, self.chart, &mut self.step.algorithm);
        let (region, own) = (&chart.regions[index], &next[index]);
        let states = model[region.automaton].locations();
        match region.parent {
            Some((parent, state)) => out.open(format_args!("if {} == {} then", next[parent], chart.literal(state))),
            None if chart.is_paired => out.open("if _side == 1 and _first == Transition.begin then"),
            None => out.open("if _first == Transition.begin then"),
        }
        reset(chart, model[region.automaton].variables(), out);
        match states.iter().find(|&&state| !model[state].initials.is_empty()) {
            Some(&initial) => out.line(format_args!("{own} := {};", chart.literal(initial))),
            None => out.line("// The region has no initial state."),
        }
        out.close("end if;");
        out.line(format_args!("{0} := if {own} == {1}.inactive then {0} else {own};", region.name, region.class));
        for &state in states.iter().filter(|&&state| !model[state].state.entry.is_empty()) {
            out.open(format_args!("if {own} == {} then", chart.literal(state)));
            effect(self.printer, &model[state].state.entry, &chart.in_step(), out);
            out.close("end if;");
        }
    }
}

fn effect(printer: &mut Printer, effect: &Effect, references: &InStep, out: &mut Lines) {
    printer.statements(&effect.action, references, out);
    reset(references.chart, effect.resets.iter().copied(), out);
}

/// Resets the clocks among `variables`.
fn reset(chart: &Chart, variables: impl Iterator<Item = VariableId>, out: &mut Lines) {
    variables.filter_map(|clock| chart.resets.get(&clock)).for_each(|reset| out.line(format_args!("{reset} := _now;")));
}
