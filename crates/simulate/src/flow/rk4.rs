//! The classical Runge-Kutta method of order four, over all continuous variables as one system.

use source::{Diagnostic, Span};

use super::batch::Batches;
use crate::machine::*;

#[derive(Default)]
pub struct Rk4 {
    variables: Vec<Slot>,
    start_time: f64,
    start: Vec<f64>,
    slopes: Vec<f64>,
    /// The weighted sum of the slopes so far.
    sum: Vec<f64>,
    /// What rounding has taken from the variables at the start, and after the last step. See [`Rk4::compensate`].
    lost: [Vec<f64>; 2],
}

impl Rk4 {
    /// Integrates `variables` from now on.
    pub fn set_variables(&mut self, variables: impl Iterator<Item = Slot>) {
        self.variables.clear();
        self.variables.extend(variables);
        for buffer in [&mut self.start, &mut self.slopes, &mut self.sum] {
            buffer.resize(self.variables.len(), 0.0);
        }
    }

    /// Makes the present state the one that steps start from.
    pub fn start_here(&mut self, machine: &Machine) {
        self.start_time = machine.time();
        self.start.iter_mut().zip(&self.variables).for_each(|(start, &slot)| *start = machine.get(slot));
    }

    /// Begins a series of steps that are compensated.
    pub fn begin_series(&mut self) {
        self.lost.iter_mut().for_each(|lost| lost.resize(self.variables.len(), 0.0));
        self.lost[0].fill(0.0);
    }

    /// Adds to the last step what rounding took from those before it. Without this, many tiny steps would leave a slow
    /// variable where it is.
    pub fn compensate(&mut self, machine: &mut Machine, duration: f64) {
        let ([before, after], memory) = (&mut self.lost, &mut machine.memory);
        for ((slot, start), (before, after)) in self.variables.iter().zip(&self.start).zip(before.iter().zip(after)) {
            let gain = duration * memory.rates[slot.index()] + before;
            memory.numbers[slot.index()] = start + gain;
            *after = gain - ((start + gain) - start);
        }
        memory.forget_cached();
    }

    /// Like [`Rk4::start_here`], after a step of the series.
    pub fn continue_here(&mut self, machine: &Machine) {
        self.start_here(machine);
        self.lost.swap(0, 1);
    }

    pub fn return_to_start(&self, machine: &mut Machine) {
        let numbers = &mut machine.memory.numbers;
        self.variables.iter().zip(&self.start).for_each(|(slot, &start)| numbers[slot.index()] = start);
        machine.set(Slot::TIME, self.start_time);
    }

    /// One step from the start, where the machine must be. `derivatives` gives the slope of each variable.
    pub fn step(
        &mut self,
        machine: &mut Machine,
        duration: f64,
        mut derivatives: impl FnMut(&mut Machine, &mut [f64]) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.sum.fill(0.0);
        for (weight, ahead) in [(1.0, duration / 2.0), (2.0, duration / 2.0), (2.0, duration)] {
            derivatives(machine, &mut self.slopes)?;
            let numbers = &mut machine.memory.numbers[..];
            for ((slot, start), (slope, sum)) in
                self.variables.iter().zip(&self.start).zip(self.slopes.iter().zip(&mut self.sum))
            {
                *sum += weight * slope;
                numbers[slot.index()] = start + ahead * slope;
            }
            machine.set(Slot::TIME, self.start_time + ahead);
        }
        derivatives(machine, &mut self.slopes)?;
        let (numbers, rates, mut finite) = (&mut machine.memory.numbers[..], &mut machine.memory.rates[..], true);
        for ((slot, start), (slope, sum)) in
            self.variables.iter().zip(&self.start).zip(self.slopes.iter().zip(&self.sum))
        {
            let rate = (sum + slope) * (1.0 / 6.0);
            let value = start + duration * rate;
            (numbers[slot.index()], rates[slot.index()]) = (value, rate);
            finite &= value.is_finite();
        }
        machine.memory.forget_cached();
        if finite { Ok(()) } else { Err(overflow(machine)) }
    }
}

pub fn overflow(machine: &Machine) -> Failure {
    let flow = machine.program.flows.iter().find(|flow| !machine.get(flow.variable).is_finite());
    let span = flow.map_or(Span::NONE, |flow| machine.program.info(flow.derivative).span);
    let error = Diagnostic::error(span, "real overflow: a continuous variable grows without bound");
    error.with_hint("if the equations are stable but stiff, take a shorter --step").into()
}

/// The derivatives of [`Program::flows`] in the active locations.
pub struct Derivatives {
    batches: Batches,
    /// The flows that have an equation per location: the flow, the automaton, and the location last seen.
    by_location: Vec<(u32, Slot, f64)>,
}

impl Derivatives {
    pub fn new(program: &Program) -> Derivatives {
        let cases = program.flows.iter().flat_map(|flow| match program.node(flow.derivative) {
            Node::Select(_, cases) => program.operands(cases),
            _ => std::slice::from_ref(&flow.derivative),
        });
        let (mut batches, mut by_location) = (Batches::new(program, cases.copied()), Vec::new());
        for (index, flow) in program.flows.iter().enumerate() {
            match program.node(flow.derivative) {
                Node::Select(automaton, _) => by_location.push((index as u32, automaton, f64::NAN)),
                _ => batches.assign(index, Some(flow.derivative)),
            }
        }
        Derivatives { batches, by_location }
    }

    pub fn follow_locations(&mut self, machine: &Machine) {
        let program = &machine.program;
        for (flow, automaton, seen) in &mut self.by_location {
            let location = machine.get(*automaton);
            if location != *seen
                && let Node::Select(_, cases) = program.node(program.flows[*flow as usize].derivative)
            {
                *seen = location;
                self.batches.assign(*flow as usize, Some(program.operands(cases)[location as usize]));
            }
        }
    }

    pub fn evaluate(&mut self, machine: &mut Machine, slopes: &mut [f64]) -> Result<(), Failure> {
        self.batches.evaluate(machine, slopes, |machine, code| machine.number(code))
    }
}
