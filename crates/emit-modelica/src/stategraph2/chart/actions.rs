//! All actions of a component, in the order of one firing.

use std::cell::RefCell;
use std::collections::BTreeMap;

use ir::{Effect, Model, VariableId, VariableKind};

use super::reading::{InActions, Slot};
use super::{Chart, Names, mail::Mail};
use crate::stategraph2::graph::Graph;
use crate::syntax::{Code, Lines, Printer};

struct Actions<'w, 'a> {
    model: &'a Model,
    printer: &'w mut Printer<'a>,
    graph: &'a Graph<'a>,
    names: &'w Names,
    mail: &'w Mail,
    uses: &'w RefCell<BTreeMap<Slot, bool>>,
    out: Lines,
}

impl Chart<'_, '_> {
    /// The statements, and what they use.
    pub(super) fn actions(&mut self) -> (Lines, BTreeMap<Slot, bool>) {
        let (printer, uses) = (&mut self.context.printer, RefCell::default());
        let (model, graph, names, mail) = (self.model, self.graph, &self.names, &self.mail);
        let mut actions = Actions { model, printer, graph, names, mail, uses: &uses, out: Lines::default() };
        if !graph.regions.is_empty() {
            actions.only_if(|_| "_starting".to_owned(), |actions| actions.enter_region(0));
        }
        for part in [Actions::exits, Actions::effects, Actions::entries] {
            // In each part, the sender of a pair comes first.
            part(&mut actions, false);
            part(&mut actions, true);
        }
        (actions.out, uses.into_inner())
    }
}

impl<'w> Actions<'w, '_> {
    fn references(&self, transition: Option<usize>) -> InActions<'w> {
        InActions { names: self.names, graph: self.graph, transition, uses: self.uses }
    }

    /// Writes an `if` around `body`, unless that writes nothing.
    fn only_if(&mut self, condition: impl FnOnce(&Self) -> String, body: impl FnOnce(&mut Self)) {
        let outer = std::mem::take(&mut self.out);
        ir::deep(|| body(self));
        let body = std::mem::replace(&mut self.out, outer);
        if !body.is_empty() {
            self.out.open(format_args!("if {} then", condition(self)));
            self.out.append(&body);
            self.out.close("end if;");
        }
    }

    fn if_any_fires(&mut self, transitions: &[usize], body: impl FnOnce(&mut Self)) {
        let fires = |actions: &Self, index| actions.names.is_chosen(actions.graph, index, |name| format!("_{name}"));
        if !transitions.is_empty() {
            self.only_if(|actions| Code::any(transitions.iter().map(|&index| fires(actions, index))).text, body);
        }
    }

    fn receives(&self, transition: usize) -> bool {
        self.graph.transitions[transition].edge.transition.synchronisation.as_ref().is_some_and(|sync| !sync.sends)
    }

    /// Those of `transitions` on one side of a channel that leave their state.
    fn moving(&self, transitions: &[usize], receiving: bool) -> Vec<usize> {
        let moves =
            |&index: &usize| self.receives(index) == receiving && self.graph.transitions[index].edge.target.is_some();
        transitions.iter().copied().filter(moves).collect()
    }

    fn exits(&mut self, receiving: bool) {
        for (index, step) in self.graph.steps.iter().enumerate() {
            self.if_any_fires(&self.moving(&step.outgoing, receiving), |actions| actions.leave(index));
        }
    }

    fn entries(&mut self, receiving: bool) {
        for (index, step) in self.graph.steps.iter().enumerate() {
            self.if_any_fires(&self.moving(&step.incoming, receiving), |actions| actions.enter(index));
        }
    }

    fn effects(&mut self, receiving: bool) {
        for (index, transition) in self.graph.transitions.iter().enumerate() {
            if self.receives(index) == receiving {
                self.if_any_fires(&[index], |actions| {
                    actions.effect(&transition.edge.transition.effect, Some(index));
                    actions.bind_arguments(index);
                });
            }
        }
    }

    fn bind_arguments(&mut self, index: usize) {
        let references = self.references(Some(index));
        let values = self.graph.transitions[index].edge.transition.raise.iter().flat_map(|raise| &raise.arguments);
        for (holder, &value) in self.mail.holders(index).zip(values) {
            let value = self.printer.expr(value, &references);
            self.out.line(format_args!("{} := {value};", references.use_slot(Slot::Sent(holder), true)));
        }
    }

    /// The steps still show what was active before the firing.
    fn leave(&mut self, step: usize) {
        let graph = self.graph;
        let inner_steps = graph.steps[step].regions.iter().flat_map(|&region| graph.regions[region].steps.clone());
        for inner in inner_steps.filter(|&inner| graph.is_state(inner)) {
            let is_active = |actions: &Self| actions.references(None).use_slot(Slot::Step(inner), false).to_owned();
            self.only_if(is_active, |actions| actions.leave(inner));
        }
        self.effect(&self.model[graph.steps[step].location].state.exit, None);
    }

    fn enter(&mut self, step: usize) {
        let step = &self.graph.steps[step];
        self.effect(&self.model[step.location].state.entry, None);
        step.regions.iter().for_each(|&region| ir::deep(|| self.enter_region(region)));
    }

    fn enter_region(&mut self, region: usize) {
        let (model, region) = (self.model, &self.graph.regions[region]);
        let Some(automaton) = region.automaton else { return };
        for clock in model[automaton].variables().filter(|&variable| model[variable].kind == VariableKind::Clock) {
            self.reset(clock);
        }
        self.enter(region.steps.start);
    }

    fn effect(&mut self, effect: &Effect, transition: Option<usize>) {
        self.printer.statements(&effect.action, &self.references(transition), &mut self.out);
        effect.resets.iter().for_each(|&clock| self.reset(clock));
    }

    fn reset(&mut self, clock: VariableId) {
        self.out.line(format_args!("{} := _now;", self.references(None).use_slot(Slot::Variable(clock), true)));
    }
}
