//! All actions of a component, in the order of one firing.

use std::cell::RefCell;
use std::collections::BTreeMap;

use ir::{Effect, Model, Stmt, VariableId, VariableKind};

use super::reading::{InActions, Slot};
use super::{Chart, Names, mail::Mail};
use crate::stategraph2::graph::Graph;
use crate::syntax::{Body, Code, Printer};

struct Actions<'w, 'a> {
    model: &'a Model,
    printer: &'w mut Printer<'a>,
    graph: &'w Graph<'a>,
    names: &'w Names,
    mail: &'w Mail,
    uses: &'w RefCell<BTreeMap<Slot, bool>>,
    /// When the statements run that are being written.
    condition: Code,
    /// For each step, whether it or one in it has an exit action.
    acts_on_exit: Vec<bool>,
    body: Body,
}

impl Chart<'_, '_> {
    /// The statements, and what they use.
    pub(super) fn actions(&mut self) -> (Body, BTreeMap<Slot, bool>) {
        let (printer, uses) = (&mut self.context.printer, RefCell::default());
        let (model, graph, names, mail) = (self.model, self.graph, &self.names, &self.mail);
        let mut acts_on_exit: Vec<bool> =
            graph.steps.iter().map(|it| !model[it.location].state.exit.is_empty()).collect();
        for step in (0..graph.steps.len()).rev() {
            acts_on_exit[step] &= graph.is_state(step);
            if let Some(parent) = graph.ancestors(step).next() {
                acts_on_exit[parent] |= acts_on_exit[step];
            }
        }
        let (condition, body) = (Code::primary("true"), Body::default());
        let mut actions = Actions { model, printer, graph, names, mail, uses: &uses, condition, acts_on_exit, body };
        if !graph.regions.is_empty() {
            actions.only_if(Code::primary("_starting"), |actions| actions.enter_region(0));
        }
        for part in [Actions::stores, Actions::exits, Actions::effects, Actions::entries] {
            // In each part, the sender of a pair comes first.
            part(&mut actions, false);
            part(&mut actions, true);
        }
        (actions.body, uses.into_inner())
    }
}

impl<'w> Actions<'w, '_> {
    fn references(&self, transition: Option<usize>) -> InActions<'w> {
        InActions { names: self.names, graph: self.graph, transition, uses: self.uses }
    }

    fn only_if(&mut self, condition: Code, write: impl FnOnce(&mut Self)) {
        let both = Code::all([self.condition.clone(), condition]);
        let outer = std::mem::replace(&mut self.condition, both);
        ir::deep(|| write(self));
        self.condition = outer;
    }

    fn if_any_fires(&mut self, transitions: &[usize], write: impl FnOnce(&mut Self)) {
        let fires = |&index: &usize| self.names.is_chosen(self.graph, index, |name| format!("_{name}"));
        if !transitions.is_empty() {
            self.only_if(Code::any(transitions.iter().map(fires)), write);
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

    fn stores(&mut self, receiving: bool) {
        for (index, transition) in self.graph.transitions.iter().enumerate() {
            let trigger = transition.edge.transition.trigger.as_ref();
            if let Some(trigger) = trigger.filter(|_| self.receives(index) == receiving) {
                self.if_any_fires(&[index], |actions| actions.run(&trigger.stores, Some(index)));
            }
        }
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
            self.body
                .line(&self.condition, format_args!("{} := {value};", references.use_slot(Slot::Sent(holder), true)));
        }
    }

    /// The steps still show what was active before the firing.
    fn leave(&mut self, step: usize) {
        let graph = self.graph;
        let inner_steps = graph.steps[step].regions.iter().flat_map(|&region| graph.regions[region].steps.clone());
        for inner in inner_steps {
            if self.acts_on_exit[inner] {
                let is_active = Code::primary(self.references(None).use_slot(Slot::Step(inner), false));
                self.only_if(is_active, |actions| actions.leave(inner));
            }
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

    fn run(&mut self, statements: &[Stmt], transition: Option<usize>) {
        self.printer.action(&self.condition, statements, &self.references(transition), &mut self.body);
    }

    fn effect(&mut self, effect: &Effect, transition: Option<usize>) {
        self.run(&effect.action, transition);
        effect.resets.iter().for_each(|&clock| self.reset(clock));
    }

    fn reset(&mut self, clock: VariableId) {
        self.body.line(
            &self.condition,
            format_args!("{} := _now;", self.references(None).use_slot(Slot::Variable(clock), true)),
        );
    }
}
