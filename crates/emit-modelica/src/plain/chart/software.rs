//! A software instance: a model that holds its variables, around a function that makes one step of its statechart.

use ir::{ComponentId, Item, SignalPort, VariableId, VariableKind};
use rustc_hash::FxHashSet;
use step::{Action, Step};

use super::frame::Frame;
use super::names::{Chart, now};
use super::runtime::{about_instance, declare_scheduler, scheduler};
use super::system::{Agenda, Carries, Draft, System, Terminal, pins};
use super::writer::{Writer, wake_at};
use super::{firing, icons, mail, waiting};
use crate::plain::output;
use crate::translate::trace::{own_column, shown_as, shown_name};
use crate::translate::{Starts, in_range};
use crate::tree::{ClassKind, Component, Definition, Element, Equation, Expr, Literal, Statement, Type, call, name};

struct Software<'s, 'o, 'a> {
    system: &'s mut System<'o, 'a>,
    instance: ComponentId,
    chart: Chart<'a>,
    frame: Frame,
    starts: Starts,
    agenda: Agenda,
    /// The statements that sample the in-ports, and those that ask for the next sample.
    sample: Vec<Statement>,
    next_sample: Vec<Statement>,
}

pub fn draft(system: &mut System, instance: ComponentId) -> Draft {
    let (model, mut scope) = (system.model, output::scope().with(&["Model", "Transition"]));
    let mut variables = model.all_in::<VariableId>(instance);
    variables.retain(|&variable| matches!(model[variable].header.owner, Some(Item::Component(_))));
    let chart = Chart::new(model, Step::of(model, instance), &variables, &mut scope);
    let terminals = system.terminals(instance, &mut scope);
    let starts = Starts::new(model, &variables, &chart.variables, &mut scope);
    let frame = Frame::new(system.output.translator.class_for(ClassKind::Model, instance), scope);

    let (agenda, sample, next_sample) = Default::default();
    let mut software = Software { system, instance, chart, frame, starts, agenda, sample, next_sample };
    software.frame.model.declare(declare_scheduler().outer());
    software.frame.input(&Type::REAL, "_now", scheduler("now"));
    software.constants(&variables);
    software.regions();
    let changing = software.changing(&terminals);
    for &variable in &variables {
        software.variable(variable, changing.contains(&variable));
    }
    for (terminal, placement) in terminals.iter().zip(icons::on_border(&pins(&terminals))) {
        software.port(terminal, terminal.declaration.clone().annotated([placement]));
    }
    software.frame.model.annotation.extend(icons::atomic_layers(&pins(&terminals)));
    software.finish(terminals)
}

impl Software<'_, '_, '_> {
    fn constants(&mut self, variables: &[VariableId]) {
        let (model, translator) = (self.chart.model, &mut self.system.output.translator);
        for &variable in variables {
            let Some(parameter) = self.starts.parameter(translator, variable) else { continue };
            if matches!(model[variable].kind, VariableKind::Constant(_)) {
                self.frame.input(&parameter.ty, &parameter.name, parameter.expr());
            }
            self.frame.model.declare(parameter);
        }
    }

    fn regions(&mut self) {
        let (chart, frame, translator) = (&self.chart, &mut self.frame, &self.system.output.translator);
        for (id, names) in chart.step.regions().zip(&chart.regions) {
            let (region, mut literals) = (&chart.step[id], vec![shown_as(Literal::new("inactive", ""), "")]);
            let comment = translator.comment_of(region.automaton);
            frame.model.documentation.push(comment.clone());
            for &state in &region.states {
                let (location, own) = (chart.step[state].location, &chart.states[state.index()]);
                let literal = Literal::new(own, translator.comment_of(location));
                if !literal.description.is_empty() {
                    frame.model.documentation.push(format!(
                        "State {}: {}",
                        chart.state_name(state),
                        literal.description
                    ));
                }
                literals.push(shown_as(literal, shown_name(chart.model, location)));
            }
            frame.types.push(Element::definition(&names.enumeration, Definition::Enumeration(literals, String::new())));
            let column = own_column(chart.model, self.instance, region.automaton, &names.variable);
            let variable =
                Type::named(&names.enumeration).declare(&names.variable).described(comment).annotated(column);
            let declaration = frame.keep(variable, chart.inactive(id));
            frame.model.declare(declaration);
        }
    }

    /// The variables that an action assigns, or that belong to a port.
    fn changing(&self, terminals: &[Terminal]) -> FxHashSet<VariableId> {
        let (model, step) = (self.chart.model, &self.chart.step);
        let mut found: FxHashSet<_> =
            terminals.iter().filter_map(|it| Some(model[it.port].signal()?.variable)).collect();
        let of_states = step.states().flat_map(|state| [Action::Entry(state), Action::Exit(state)]);
        for action in of_states.chain(step.transitions().flat_map(|it| [Action::Stores(it), Action::Effect(it)])) {
            model.each_assigned(step.statements(model, action), &mut |variable| _ = found.insert(variable));
        }
        found
    }

    fn variable(&mut self, variable: VariableId, is_changing: bool) {
        let (model, frame, translator) = (self.chart.model, &mut self.frame, &mut self.system.output.translator);
        let own = &self.chart.variables[&variable];
        let declaration = translator.declare(variable, own).annotated(own_column(model, self.instance, variable, own));
        match model[variable].kind {
            VariableKind::Constant(_) => {}
            VariableKind::Local(_) => {
                let local = Component { annotation: Vec::new(), ..declaration };
                frame.locals.push(local.bound_to(translator.default_of_variable(variable)));
            }
            VariableKind::Clock => {
                let reset = Type::REAL.declare(frame.scope.claim(&format!("{own}_reset")));
                frame.model.declare(declaration.with("unit", Expr::string("s")).bound_to(name("time") - reset.expr()));
                self.chart.resets.insert(variable, reset.name.to_string());
                let reset = frame.keep(reset, 0.0);
                frame.model.hide(reset);
            }
            _ if is_changing => {
                if let Some(is_inside) = in_range(model, variable, &declaration.expr()) {
                    let message = about_instance(&format!(".{own} leaves its range."));
                    frame.model.equations.push(Equation::assert(is_inside, message));
                }
                let declaration = frame.keep(declaration, self.starts.start(translator, variable));
                frame.model.declare(declaration);
            }
            _ => {
                frame.input(&declaration.ty, own, declaration.expr());
                frame.model.declare(declaration.bound_to(self.starts.start(translator, variable)));
            }
        }
    }

    fn port(&mut self, terminal: &Terminal, mut connector: Component) {
        let (model, port) = (self.chart.model, terminal.port);
        match (&terminal.carries, model[port].signal()) {
            (Carries::Signal(ty), Some(signal)) => {
                if terminal.is_output {
                    connector =
                        connector.starting_at(self.starts.start(&mut self.system.output.translator, signal.variable));
                }
                self.frame.model.declare(connector);
                self.hybrid_port(terminal, signal, ty);
            }
            (&Carries::Messages(family), _) => {
                self.frame.model.declare(connector);
                let (chart, frame, messages) = (&mut self.chart, &mut self.frame, &mut self.system.messages);
                if terminal.is_output {
                    mail::outbox(chart, frame, messages.fields(family), port, &terminal.declaration);
                } else {
                    mail::inboxes(chart, frame, messages, port, &terminal.declaration);
                }
            }
            (Carries::Signal(_), None) => {}
        }
    }

    fn hybrid_port(&mut self, terminal: &Terminal, signal: &SignalPort, ty: &Type) {
        let (model, frame, translator) = (self.chart.model, &mut self.frame, &mut self.system.output.translator);
        let (Some(period), Some(own)) = (signal.sampling, self.chart.variables.get(&signal.variable)) else {
            let span = model[terminal.port].header.span;
            translator.refuse(span, "a continuous port of a software component", "make it a hybrid port");
            return;
        };
        if !terminal.is_output && !self.system.connected.contains(&terminal.port) {
            return;
        }
        let (due, connector) =
            (Type::REAL.declare(frame.scope.claim(&format!("{own}_due"))), terminal.declaration.expr());
        let parameter = Type::REAL.declare(frame.scope.claim(&format!("{own}_period"))).with("unit", Expr::string("s"));
        let (due_at, period_name) = (due.expr(), parameter.name.clone());
        let following = |due: Expr| call("Runtime._rounded", [due + name(&period_name)]);
        frame.model.declare(parameter.parameter(translator.expr(period, &self.starts)));
        if terminal.is_output {
            let is_due = call("Runtime._isDue", [scheduler("now"), due_at.pre()]);
            let publish =
                vec![Equation::equal(connector, name(own).pre()), Equation::equal(&due_at, following(due_at.pre()))];
            frame.model.equations.push(Equation::When(scheduler("publishing").and(is_due), publish));
            self.agenda.publish.push(due.name.to_string());
            frame.model.declare(due.discrete().starting_at(0.0));
            return;
        }
        frame.input(&Type::REAL, &period_name, name(&period_name));
        frame.input(ty, &terminal.declaration.name, connector.clone());
        let due = frame.keep(due, 0.0);
        frame.model.hide(due);
        let sample =
            vec![Statement::assign(name(own), connector), Statement::assign(&due_at, following(due_at.clone()))];
        self.sample.extend(Statement::only_if(call("Runtime._isDue", [now(), due_at.clone()]), sample));
        self.next_sample.push(Statement::assign(wake_at(), call("min", [wake_at(), due_at])));
        self.chart.sampled.insert(signal.variable);
    }

    fn finish(self, terminals: Vec<Terminal>) -> Draft {
        let Software { system, instance, mut chart, mut frame, mut agenda, sample: mut algorithm, next_sample, .. } =
            self;
        let translator = &mut system.output.translator;
        mail::missing_arguments(&mut chart, &mut frame, translator);
        let wake = Type::REAL.declare("_wakeAt").described("When the next step is due: at once after a firing");
        frame.reasons.insert(0, call("Runtime._isDue", [scheduler("now"), wake.expr().pre()]));
        agenda.fire.push(wake.name.to_string());
        let wake = frame.result(wake, now(), 0.0);
        frame.model.declare(wake);

        let mut writer = Writer { translator, messages: &system.messages, chart: &chart, frame: &mut frame };
        algorithm.extend(firing::fire_best(&mut writer));
        algorithm.extend(next_sample);
        algorithm.extend(waiting::look_ahead(&mut writer, instance));
        let (model, beside) = frame.finish(algorithm);
        Draft { model, beside, terminals, agenda }
    }
}
