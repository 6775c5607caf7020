//! All actions of a component as one function, since rumoca 0.10 runs statements in order only inside a function.

use std::cell::RefCell;
use std::collections::BTreeMap;

use ir::{Model, VariableKind};
use step::{PHASES, TransitionId, Work};

use super::builder::Chart;
use super::names::{ACTIONS, CHOICE, FIRING, Slot, choice_variables, scheduler};
use super::reading::{InActions, InEquations, NOW};
use super::signals::AssignedPort;
use crate::translate::{Part, spread_branches};
use crate::tree::{Class, ClassKind, Expr, Statement, Type, call, name};

const STARTING: &str = "_starting";

pub struct Actions {
    statements: Vec<Statement>,
    /// What they use, and whether they assign it.
    uses: BTreeMap<Slot, bool>,
}

impl Actions {
    pub fn assigns(&self, slot: Slot) -> bool {
        self.uses.get(&slot) == Some(&true)
    }

    /// What they assign and the component keeps.
    pub fn assigned<'s>(&'s self, model: &'s Model) -> impl Iterator<Item = Slot> + 's {
        self.uses.keys().copied().filter(|&slot| self.assigns(slot) && !is_local(model, slot))
    }
}

fn is_local(model: &Model, slot: Slot) -> bool {
    matches!(slot, Slot::Variable(variable) if matches!(model[variable].kind, VariableKind::Local(_)))
}

/// The input that holds the variable `outside`.
fn input_name(outside: &str) -> String {
    format!("_{outside}")
}

impl Chart<'_, '_> {
    pub fn actions(&mut self) -> Actions {
        let (graph, uses) = (self.graph, RefCell::default());
        let mut statements = Statement::only_if(name(STARTING), self.work(&graph.step.start(), &uses));
        for (phase, side) in PHASES {
            for share in graph.step.shares(phase, side) {
                let fires = |&id: &TransitionId| self.names.is_chosen(graph, id, |it| name(input_name(it)));
                let any_fires = Expr::any(share.transitions.iter().filter(|&&id| graph.has(id)).map(fires));
                if !any_fires.is_false() {
                    statements.extend(Statement::only_if(any_fires, self.work(&share.work, &uses)));
                }
            }
        }
        Actions { statements, uses: uses.into_inner() }
    }

    fn work(&mut self, all: &[Work], uses: &RefCell<BTreeMap<Slot, bool>>) -> Vec<Statement> {
        let (graph, mut statements) = (self.graph, Vec::new());
        for work in all {
            let translator = &mut self.context.translator;
            let reading =
                |transition| InActions { outside: InEquations { names: &self.names, graph, transition }, uses };
            match *work {
                Work::Run(action) => {
                    let source = graph.step.statements(self.model, action);
                    statements.extend(translator.statements(source, &reading(action.transition())));
                }
                Work::Reset(clock) => {
                    statements.push(Statement::assign(reading(None).use_slot(Slot::Variable(clock), true), name(NOW)));
                }
                Work::Raise(id) => {
                    let (raise, reading) = (&graph.step.edge(self.model, id).transition.raise, reading(Some(id)));
                    for (holder, &value) in self.mail.holders(id).zip(raise.iter().flat_map(|raise| &raise.arguments)) {
                        let value = translator.expr(value, &reading);
                        statements.push(Statement::assign(reading.use_slot(Slot::Sent(holder), true), value));
                    }
                }
                // The steps still show what was active before the firing.
                Work::InActive(_, ref cases) => {
                    for (state, work) in cases {
                        let Some(place) = graph.place_of(*state) else { continue };
                        uses.borrow_mut().insert(Slot::Place(place), false);
                        let is_active = name(self.names.of_slot(Slot::Place(place)));
                        statements.extend(Statement::only_if(is_active, ir::deep(|| self.work(work, uses))));
                    }
                }
                // The steps and mailboxes do these.
                Work::Consume(_) | Work::Deactivate(_) | Work::Activate(_) => {}
            }
        }
        statements
    }

    /// Adds the call, and gives the function. There is none if the component keeps nothing that it assigns.
    pub fn call_actions(&mut self, actions: Actions, ports: &[AssignedPort]) -> Option<Class> {
        actions.assigned(self.model).next()?;
        let mut inputs =
            vec![(Type::BOOLEAN.declare(STARTING), scheduler("starting")), (Type::REAL.declare(NOW), scheduler("now"))];
        for variable in choice_variables(self.graph) {
            inputs.push((Type::named(CHOICE).declare(input_name(variable)), name(variable).pre()));
        }
        let mut function = Class::new(ClassKind::Function, "All actions, in the order of one firing");
        let mut outputs = Vec::new();
        for (slot, is_assigned) in actions.uses {
            let own = self.type_of(slot).declare(self.names.of_slot(slot));
            let mut value = self.names.read(slot, &Part::WHOLE);
            match slot {
                Slot::Variable(local) if is_local(self.model, slot) => {
                    function.hide(own.bound_to(self.context.translator.default_of_variable(local)));
                }
                _ if is_assigned => {
                    if let Some(port) = ports.iter().find(|port| port.slot == slot) {
                        value = port.sampling.then_else(&port.connector, value);
                    }
                    let before = own.ty.declare(format!("_old_{}", own.name));
                    outputs.push(own.output().bound_to(before.expr()));
                    inputs.push((before, value));
                }
                _ => inputs.push((own, value)),
            }
        }
        let (inputs, arguments): (Vec<_>, Vec<_>) = inputs.into_iter().unzip();
        let mut targets: Vec<Expr> = outputs.iter().map(|output| output.expr()).collect();
        function.public = inputs.into_iter().map(|input| input.input()).chain(outputs).map(Into::into).collect();
        function.algorithm = actions.statements;
        spread_branches(&mut function);

        let assignment = match targets.len() {
            1 => Statement::Assign(targets.remove(0), call(ACTIONS, arguments)),
            _ => Statement::AssignAll(targets, call(ACTIONS, arguments)),
        };
        let samples = ports.iter().map(|port| port.sampling.clone());
        let causes = Expr::array([scheduler("starting"), name(FIRING)].into_iter().chain(samples));
        self.class().algorithm.push(Statement::When(causes, vec![assignment]));
        Some(function)
    }

    fn type_of(&mut self, slot: Slot) -> Type {
        match slot {
            Slot::Variable(variable) | Slot::Received(_, variable) => {
                self.context.translator.type_of_variable(variable)
            }
            Slot::Sent(index) => self.context.translator.type_of_variable(self.names.sent[index].1),
            Slot::Place(_) => Type::BOOLEAN,
        }
    }
}
