//! Acumen's semantics of 2015, on the rules as they were read.
//!
//! A discrete step picks the active rules, makes their assignments at once, and then applies their equations. Steps
//! repeat until one changes nothing. The equations of that step then hold for one continuous step.

mod build;
mod dynamics;

use std::rc::Rc;

use ir::{Acumen, Construct, Constructs, Model, Value, VariableId};
use rustc_hash::FxHashMap;
use source::{Diagnostic, Span};

use crate::compile::{Compiled, Compiler};
use crate::journal::Journal;
use crate::machine::*;
use crate::run::{Semantics, Stride};
use crate::{Error, Options};
use dynamics::KnownDynamics;

/// What runs only with sampled events.
pub const CONSTRUCTS: &[Construct] = &[Construct::Rules, Construct::UnclassifiedVariables];

/// In the order of [`Layout::parameters`].
const PARAMETERS: [&str; 3] = [Acumen::TIME_STEP, Acumen::END_TIME, Acumen::METHOD];

struct Layout {
    actions: Vec<Action>,
    writes: Vec<Write>,
    /// The variables without primes that have a derivative. Each needs an equation while time passes.
    states: Vec<(Slot, VariableId)>,
    parameters: [Slot; 3],
    location: Slot,
}

enum Action {
    /// These two hold a position among the writes.
    Assign(usize),
    Define(usize),
    If(Vec<(Code, Vec<Action>)>, Vec<Action>),
    Match(Code, FxHashMap<Value, Vec<Action>>, Vec<Action>),
    ByLocation(Vec<Vec<Action>>),
    NoMatch(Option<Code>, Span),
}

/// An assignment or an equation.
struct Write {
    slot: Slot,
    value: Code,
    name: Rc<str>,
    site: u32,
    span: Span,
    equation: Option<Equation>,
}

struct Equation {
    variable: VariableId,
    reads: Vec<Slot>,
    /// The variables below its own, each with its derivative.
    integrates: Vec<(Slot, Slot)>,
}

/// The writes that one step has picked.
#[derive(Default)]
struct Active {
    assignments: Vec<usize>,
    equations: Vec<usize>,
}

pub struct Rules {
    layout: Layout,
    active: Active,
    dynamics: KnownDynamics,
    values: Vec<Value>,
    /// For each slot, the last step that assigned it, and the write that did.
    assigned: Vec<(u64, usize)>,
    steps: u64,
}

/// Once its variables are classified, an Acumen model runs as CIF does.
pub fn apply_to(model: &Model) -> bool {
    let found = Constructs::of(model);
    CONSTRUCTS.iter().any(|&construct| found.find(model, construct).is_some())
}

impl Rules {
    pub fn new<'m>(mut compiler: Compiler<'m>, options: &Options) -> Result<(Compiled<'m>, Rules), Error> {
        let layout = build::layout(&mut compiler)?;
        let mut compiled = compiler.finish(options)?;
        let defaults = [
            Value::Real(Acumen::DEFAULT_TIME_STEP),
            Value::Real(Acumen::DEFAULT_END_TIME),
            Value::string("RungeKutta"),
        ];
        layout.parameters.into_iter().zip(defaults).for_each(|(slot, value)| compiled.machine.store(slot, value));
        let assigned = vec![(0, 0); compiled.machine.program.slots.len()];
        let (active, dynamics, values) = Default::default();
        Ok((compiled, Rules { layout, active, dynamics, values, assigned, steps: 0 }))
    }

    /// Says whether a variable changed.
    fn step(&mut self, machine: &mut Machine, journal: &mut Journal) -> Result<bool, Failure> {
        self.steps += 1;
        self.active.assignments.clear();
        self.active.equations.clear();
        journal.reach(machine.get(self.layout.location) as usize);
        self.active.pick(&self.layout.actions, self.layout.location, machine)?;
        self.read_assignments(machine)?;
        self.dynamics.activate(&self.layout, &self.active.equations, machine.model())?;

        let (layout, mut has_changed) = (&self.layout, false);
        let mut commit = |machine: &mut Machine, write: &Write, value: Value| {
            if machine.load(write.slot) == value {
                return Ok(());
            }
            if layout.parameters.contains(&write.slot) {
                check_parameter(write, &value)?;
            } else {
                log(journal, machine, write, (write.slot != layout.location).then_some(&value), has_changed)?;
                has_changed = true;
            }
            machine.store(write.slot, value);
            Ok::<(), Failure>(())
        };
        for (&index, value) in self.active.assignments.iter().zip(self.values.drain(..)) {
            commit(machine, &layout.writes[index], value)?;
        }
        for write in self.dynamics.active().order.iter().map(|&index| &layout.writes[index]) {
            if self.assigned[write.slot.index()].0 != self.steps {
                let value = machine.value(write.value)?;
                commit(machine, write, value)?;
            }
        }
        Ok(has_changed)
    }

    fn read_assignments(&mut self, machine: &mut Machine) -> Result<(), Failure> {
        self.values.clear();
        for &index in &self.active.assignments {
            let write = &self.layout.writes[index];
            let (step, earlier) = std::mem::replace(&mut self.assigned[write.slot.index()], (self.steps, index));
            if step == self.steps {
                return Err(twice(&self.layout.writes[earlier], write, "is assigned twice in one step"));
            }
            self.values.push(machine.value(write.value)?);
        }
        Ok(())
    }
}

impl Active {
    fn pick(&mut self, actions: &[Action], location: Slot, machine: &mut Machine) -> Result<(), Failure> {
        for action in actions {
            let body = match action {
                Action::Assign(index) | Action::Define(index) => {
                    let list = if let Action::Assign(_) = action { &mut self.assignments } else { &mut self.equations };
                    list.push(*index);
                    continue;
                }
                Action::If(branches, otherwise) => taken(branches, machine)?.unwrap_or(otherwise),
                Action::Match(subject, clauses, otherwise) => {
                    clauses.get(&machine.value(*subject)?).unwrap_or(otherwise)
                }
                Action::ByLocation(bodies) => &bodies[machine.get(location) as usize],
                Action::NoMatch(subject, span) => {
                    let value = subject.map(|code| machine.value(code)).transpose()?;
                    let value = value.map_or(String::new(), |value| format!(" {}", value.text(machine.model())));
                    return Err(failure(*span, format!("no clause matches{value}")));
                }
            };
            self.pick(body, location, machine)?;
        }
        Ok(())
    }
}

fn taken<'a>(branches: &'a [(Code, Vec<Action>)], machine: &mut Machine) -> Result<Option<&'a Vec<Action>>, Failure> {
    for (guard, body) in branches {
        if machine.holds(*guard)? {
            return Ok(Some(body));
        }
    }
    Ok(None)
}

/// All changes of one step count as one transition.
fn log(
    journal: &mut Journal,
    machine: &Machine,
    write: &Write,
    value: Option<&Value>,
    joins: bool,
) -> Result<(), Failure> {
    let value = value.filter(|_| journal.log.is_some());
    let detail = value.map_or(String::new(), |value| format!(" = {}", value.text(machine.model())));
    if joins {
        journal.join(write.site, format_args!("{detail}"));
        return Ok(());
    }
    journal.fire(machine.time(), write.site, format_args!("{detail}"))
}

fn check_parameter(write: &Write, value: &Value) -> Result<(), Failure> {
    match value {
        Value::Real(step) if *step <= 0.0 && write.name.ends_with(Acumen::TIME_STEP) => {
            Err(failure(write.span, "the step must be positive"))
        }
        Value::String(method) if !matches!(&**method, "RungeKutta" | dynamics::EULER | dynamics::EULER_CROMER) => {
            let error = Diagnostic::error(write.span, format!("the method \"{method}\" is not supported"));
            Err(error.with_hint("there are \"RungeKutta\", \"EulerForward\" and \"EulerCromer\"").into())
        }
        _ => Ok(()),
    }
}

fn twice(first: &Write, second: &Write, what: &str) -> Failure {
    let error =
        Diagnostic::error(second.span, format!("`{}` {what}", second.name)).with_related(first.span, "the other one");
    error.with_hint("make the conditions exclusive, for instance with `elseif`").into()
}

impl Semantics for Rules {
    fn settle(&mut self, machine: &mut Machine, journal: &mut Journal) -> Result<bool, Failure> {
        let mut has_changed = false;
        // No rule reads a parameter, so a step that changes only those would be followed by the same step.
        while self.step(machine, journal)? {
            has_changed = true;
        }
        Ok(has_changed)
    }

    fn advance(&mut self, machine: &mut Machine, stride: Stride) -> Result<Option<Diagnostic>, Failure> {
        self.dynamics.active().advance(&self.layout, machine, stride).map(|()| None)
    }

    fn default_times(&self, machine: &Machine) -> (f64, f64) {
        (machine.get(self.layout.parameters[0]), machine.get(self.layout.parameters[1]))
    }
}
