//! The active equations, in the order of their dependencies, and the continuous step that they define.

use rustc_hash::FxHashSet;

use super::*;
use crate::flow::Rk4;

pub const EULER: &str = "EulerForward";

#[derive(Default)]
pub struct Dynamics {
    /// The equations as they were picked; the rest is worked out anew only when they change.
    picked: Vec<usize>,
    /// One equation per variable, each after those that it reads.
    pub order: Vec<usize>,
    /// Those of them that the derivatives depend on.
    for_rates: Vec<usize>,
    /// Each integrated variable with its derivative.
    integrated: Vec<(Slot, Slot)>,
    /// Why time cannot pass under these equations.
    obstacle: Option<Failure>,
    rk4: Rk4,
    slopes: Vec<f64>,
}

impl Dynamics {
    pub(super) fn adopt(&mut self, layout: &Layout, equations: &[usize], model: &Model) -> Result<(), Failure> {
        if self.picked == equations {
            return Ok(());
        }
        self.picked = equations.to_vec();
        self.obstacle = None;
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
        if matches!(machine.load(layout.parameters[2]), Value::String(method) if &*method == EULER) {
            self.slopes.resize(self.integrated.len(), 0.0);
            rates(machine, &mut self.slopes)?;
            for (&(state, _), slope) in self.integrated.iter().zip(&self.slopes) {
                machine.set(state, machine.get(state) + duration * slope);
            }
        } else {
            self.rk4.start_here(machine);
            self.rk4.step(machine, duration, rates)?;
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
