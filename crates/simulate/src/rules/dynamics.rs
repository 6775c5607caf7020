//! The active equations, in the order of their dependencies, and the continuous step that they define.

use rustc_hash::FxHashSet;

use super::*;
use crate::flow::{Rk4, overflow};

pub const EULER: &str = "EulerForward";
pub const EULER_CROMER: &str = "EulerCromer";

/// Past this many equations in all, the known sets are forgotten.
const MOST_KEPT: usize = 1_000_000;

/// The dynamics of each set of equations that has been active, so that a switch back to one allocates nothing.
#[derive(Default)]
pub struct KnownDynamics {
    positions: FxHashMap<Box<[usize]>, usize>,
    all: Vec<Dynamics>,
    kept: usize,
    active: usize,
}

impl KnownDynamics {
    pub(super) fn activate(&mut self, layout: &Layout, equations: &[usize], model: &Model) -> Result<(), Failure> {
        if let Some(&position) = self.positions.get(equations) {
            self.active = position;
            return Ok(());
        }
        if self.kept > MOST_KEPT {
            *self = KnownDynamics::default();
        }
        let mut dynamics = Dynamics::default();
        dynamics.adopt(layout, equations, model)?;
        (self.active, self.kept) = (self.all.len(), self.kept + equations.len());
        self.positions.insert(equations.into(), self.active);
        self.all.push(dynamics);
        Ok(())
    }

    pub fn active(&mut self) -> &mut Dynamics {
        &mut self.all[self.active]
    }
}

#[derive(Default)]
pub struct Dynamics {
    /// One equation per variable, each after those that it reads.
    pub order: Vec<usize>,
    /// Those of them that the derivatives depend on.
    for_rates: Vec<usize>,
    /// Each integrated variable with its derivative, after that derivative if it is integrated too.
    integrated: Vec<(Slot, Slot)>,
    /// Why time cannot pass under these equations.
    obstacle: Option<Failure>,
    rk4: Rk4,
    slopes: Vec<f64>,
}

impl Dynamics {
    fn adopt(&mut self, layout: &Layout, equations: &[usize], model: &Model) -> Result<(), Failure> {
        let mut defined = FxHashMap::<Slot, usize>::default();
        for &index in equations {
            if let Some(earlier) = defined.insert(layout.writes[index].slot, index) {
                self.obstacle = Some(twice(&layout.writes[earlier], &layout.writes[index], "has two equations"));
            }
        }
        let mut covered: FxHashSet<Slot> = defined.keys().copied().collect();
        let implied = equations.iter().flat_map(|&index| &equation(layout, index).integrates);
        self.integrated = implied.filter(|(state, _)| covered.insert(*state)).copied().collect();
        self.rk4.set_variables(self.integrated.iter().map(|&(state, _)| state));

        let reads = |slot| defined.get(&slot).map_or(&[][..], |&index| &equation(layout, index).reads);
        let ordered = |roots: Vec<Slot>| {
            dependency_order(roots.into_iter(), reads).iter().filter_map(|slot| defined.get(slot).copied()).collect()
        };
        self.order = ordered(equations.iter().map(|&index| layout.writes[index].slot).collect());
        self.for_rates = ordered(self.integrated.iter().map(|&(_, rate)| rate).collect());
        let open = layout.states.iter().find(|(slot, _)| !covered.contains(slot)).filter(|_| !equations.is_empty());
        self.obstacle = self.obstacle.take().or(open.map(|&(_, variable)| no_equation(model, variable)));
        self.check_order(layout, &defined, model)
    }

    /// An equation that reads one that does not come before it closes a loop.
    fn check_order(&self, layout: &Layout, defined: &FxHashMap<Slot, usize>, model: &Model) -> Result<(), Failure> {
        let mut done = FxHashSet::default();
        for &index in &self.order {
            let inputs = |index| equation(layout, index).reads.iter().filter_map(|slot| defined.get(slot).copied());
            if let Some(late) = inputs(index).find(|input| !done.contains(input)) {
                let on_the_way = |&at: &usize| inputs(at).find(|input| !done.contains(input)).filter(|_| at != index);
                let mut seen = FxHashSet::default();
                let members = std::iter::successors(Some(late), on_the_way).take_while(|&at| seen.insert(at));
                let members: Vec<_> =
                    members.map(|at| (equation(layout, at).variable, layout.writes[at].span)).collect();
                return Err(model.algebraic_loop(&members).into());
            }
            done.insert(index);
        }
        Ok(())
    }

    pub(super) fn advance(&mut self, layout: &Layout, machine: &mut Machine, stride: Stride) -> Result<(), Failure> {
        self.obstacle.clone().map_or(Ok(()), Err)?;
        let apply = |machine: &mut Machine, equations: &[usize]| {
            equations
                .iter()
                .map(|&index| &layout.writes[index])
                .try_for_each(|write| machine.value(write.value).map(|value| machine.store(write.slot, value)))
        };
        let rates = |machine: &mut Machine, slopes: &mut [f64]| {
            apply(machine, &self.for_rates)?;
            slopes.iter_mut().zip(&self.integrated).for_each(|(slope, &(_, rate))| *slope = machine.get(rate));
            Ok(())
        };
        let duration = stride.duration_from(machine.time());
        match machine.load(layout.parameters[2]) {
            Value::String(method) if matches!(&*method, EULER | EULER_CROMER) => {
                self.slopes.resize(self.integrated.len(), 0.0);
                rates(machine, &mut self.slopes)?;
                for (&(state, rate), &before) in self.integrated.iter().zip(&self.slopes) {
                    let slope = if &*method == EULER { before } else { machine.get(rate) };
                    machine.set(state, machine.get(state) + duration * slope);
                }
                if !self.integrated.iter().all(|&(state, _)| machine.get(state).is_finite()) {
                    return Err(overflow(machine));
                }
            }
            _ => {
                self.rk4.start_here(machine);
                self.rk4.step(machine, duration, rates)?;
            }
        }
        machine.set(Slot::TIME, stride.end);
        apply(machine, &self.order)
    }
}

fn equation(layout: &Layout, index: usize) -> &Equation {
    layout.writes[index].equation.as_ref().expect("only equations are picked as such")
}

fn no_equation(model: &Model, variable: VariableId) -> Failure {
    let name = model.name(variable);
    let error =
        Diagnostic::error(model[variable].header.span, format!("`{name}` has a derivative, but no active equation"));
    error.with_hint(format!("write `{name}' = 0` where it should keep its value")).into()
}
