//! Makes each variable of an extracted Acumen model discrete, continuous or algebraic, as CIF and Modelica need.
//!
//! ```text
//! "fall" -> x'' = -9.8        cont x, x'_held; alg real x';
//! "rest" -> x' = 0.0     =>   location fall: equation x' = x'_held, der(x'_held) = -9.8;
//!                             location rest: equation x' = 0.0, der(x'_held) = 0.0;
//! ```

use ir::*;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Failed};

use super::{Inliner, initial_value, reads, variable_at};
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "classify-variables",
    contract: include_str!("../../../../specs/passes/classify-variables.md"),
    refuses: &[Construct::Rules],
    removes: &[Construct::UnclassifiedVariables],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run: classify_variables,
};

/// What one location says about the variables.
#[derive(Default)]
struct Dynamics {
    defined: FxHashMap<VariableId, Equation>,
    /// Each variable that is integrated, with its derivative.
    integrated: FxHashMap<VariableId, VariableId>,
}

struct Classifier<'a> {
    model: &'a mut Model,
    main: ComponentId,
    locations: Vec<LocationId>,
    dynamics: Vec<Dynamics>,
    /// What the edges read or assign.
    on_edges: FxHashSet<VariableId>,
    /// What equations and invariants read.
    read: FxHashSet<VariableId>,
    names: FreshNames,
    /// For a variable that has equations in some locations, the one that keeps its value in the others.
    holders: Vec<(VariableId, VariableId)>,
}

fn classify_variables(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    if Constructs::of(model).find(model, Construct::UnclassifiedVariables).is_none() {
        return Ok(());
    }
    let main = model.automata()[0];
    let (locations, variables) = (model[main].locations().to_vec(), model[main].variables().collect::<Vec<_>>());
    context.check_size(
        (locations.len() * variables.len()) as u64,
        "an equation per variable and mode",
        model[main].header.span,
    )?;
    let mut classifier = Classifier::new(model, main, locations);
    let mut merged = FxHashSet::default();
    for variable in variables {
        classifier.note_on_holding(variable).into_iter().for_each(|note| context.diagnostics.push(note));
        if classifier.is_only_a_derivative(variable) {
            merged.insert(Item::from(variable));
        } else {
            classifier.classify(variable);
        }
    }
    classifier.assign_holders();
    classifier.break_cycles();
    model[main].declarations.retain(|item| !merged.contains(item));
    Ok(())
}

impl<'a> Classifier<'a> {
    /// Takes all equations out of the automaton.
    fn new(model: &'a mut Model, main: ComponentId, locations: Vec<LocationId>) -> Classifier<'a> {
        let (mut on_edges, mut read) = (FxHashSet::default(), FxHashSet::default());
        let common = std::mem::take(&mut model[main].equations);
        let dynamics = |&location: &LocationId| {
            let mut dynamics = Dynamics::default();
            for equation in std::mem::take(&mut model[location].equations).into_iter().chain(common.iter().cloned()) {
                read.extend(reads(model, equation.value));
                dynamics.integrated.extend(model.acumen.integrated_by(equation.variable));
                dynamics.defined.insert(equation.variable, equation);
            }
            dynamics.integrated.retain(|variable, _| !dynamics.defined.contains_key(variable));
            model[location].invariants.each_expr(&mut |expr| read.extend(reads(model, expr)));
            model[location].edges.each_expr(&mut |expr| on_edges.extend(reads(model, expr)));
            dynamics
        };
        let dynamics = locations.iter().map(dynamics).collect();
        let names = FreshNames::in_scope(model, main);
        Classifier { model, main, locations, dynamics, on_edges, read, names, holders: Vec::new() }
    }

    fn is_defined(&self, variable: VariableId) -> bool {
        self.dynamics.iter().any(|it| it.defined.contains_key(&variable))
    }

    fn is_integrated(&self, variable: VariableId) -> bool {
        self.dynamics.iter().any(|it| it.integrated.contains_key(&variable))
    }

    /// Such a variable needs no name of its own: its equations are those of the derivative.
    fn is_only_a_derivative(&self, variable: VariableId) -> bool {
        let is_used =
            self.on_edges.contains(&variable) || self.read.contains(&variable) || self.is_integrated(variable);
        self.model.acumen.primitives.contains_key(&variable) && !is_used
    }

    /// The locations in which time can pass.
    fn lasting(&self) -> impl Iterator<Item = (LocationId, &Dynamics)> {
        self.locations.iter().copied().zip(&self.dynamics).filter(|&(location, _)| !self.model[location].urgent)
    }

    fn note_on_holding(&self, variable: VariableId) -> Option<Diagnostic> {
        let is_open = |it: &Dynamics| !it.defined.contains_key(&variable) && !it.integrated.contains_key(&variable);
        let is_state = self.is_integrated(variable) && !self.model.acumen.primitives.contains_key(&variable);
        let (location, _) = self.lasting().find(|(_, dynamics)| is_state && is_open(dynamics))?;
        let (name, mode) = (self.model.name(variable), self.model.name(location));
        let message = format!("`{name}` has no equation in the mode `{mode}`, and keeps its value there");
        Some(
            Diagnostic::note(self.model[variable].header.span, message)
                .with_hint("Acumen stops with an error if time passes in that mode"),
        )
    }

    fn classify(&mut self, variable: VariableId) {
        let initial = initial_value(self.model, variable);
        if !self.is_defined(variable) {
            return self.integrate(variable, variable, initial);
        }
        let is_open = |it: &Dynamics| !it.defined.contains_key(&variable);
        let is_seen_open = self.lasting().any(|(_, it)| is_open(it))
            || self.dynamics.iter().any(is_open) && (self.on_edges.contains(&variable) || self.is_integrated(variable));
        let otherwise = is_seen_open.then(|| self.add_holder(variable, initial));
        let values =
            self.dynamics.iter().map(|it| it.defined.get(&variable).map(|it| it.value).or(otherwise)).collect();
        self.model[variable].kind = VariableKind::Algebraic(self.distribute(variable, variable, values, initial));
        if !is_seen_open && self.on_edges.contains(&variable) {
            self.holders.push((variable, variable));
        }
    }

    fn add_holder(&mut self, variable: VariableId, initial: ExprId) -> ExprId {
        let Variable { header, ty, kind } = self.model[variable].clone();
        let wanted = format!("{}_held", self.model.name(variable).replace('\'', "_dot"));
        let name = self.names.claim(self.model, &wanted);
        let holder = self.model.add_variable(self.main, name, ty, kind, header.span);
        self.model.trace_names.insert(holder.into(), name);
        self.integrate(variable, holder, initial);
        self.holders.push((variable, holder));
        self.model.reference(holder, header.span)
    }

    /// Makes `state` continuous if `variable` is integrated anywhere.
    fn integrate(&mut self, variable: VariableId, state: VariableId, initial: ExprId) {
        let Some(&rate) = self.dynamics.iter().find_map(|it| it.integrated.get(&variable)) else { return };
        let span = self.model[variable].header.span;
        let named = (!self.is_only_a_derivative(rate)).then(|| self.model.reference(rate, span));
        let zero = self.model.real(0.0, span);
        let value = |(&location, dynamics): (&LocationId, &Dynamics)| match dynamics.integrated.contains_key(&variable)
        {
            true => named.or_else(|| Some(dynamics.defined[&rate].value)),
            false => Some(zero).filter(|_| !self.model[location].urgent),
        };
        let values = self.locations.iter().zip(&self.dynamics).map(value).collect();
        let derivative = self.distribute(state, rate, values, zero);
        self.model[state].kind = VariableKind::Continuous { initial: Some(initial), derivative };
    }

    /// Returns the value for the declaration of `target` if the locations agree, or else gives each an equation.
    /// `None` among `values` means that any will do. The equations stand where those of `origin` did.
    fn distribute(
        &mut self,
        target: VariableId,
        origin: VariableId,
        values: Vec<Option<ExprId>>,
        filler: ExprId,
    ) -> Option<ExprId> {
        let first = values.iter().flatten().next().copied().unwrap_or(filler);
        if values.iter().flatten().all(|&value| value == first)
            && values.iter().all(|it| it.is_some() || target != origin)
        {
            return Some(first);
        }
        for ((&location, dynamics), value) in self.locations.iter().zip(&self.dynamics).zip(values) {
            let span = dynamics.defined.get(&origin).map_or(self.model[location].header.span, |it| it.span);
            let equation =
                Equation { variable: target, derivative: target != origin, value: value.unwrap_or(filler), span };
            self.model[location].equations.push(equation);
        }
        None
    }

    /// An edge into a location without the equation of a variable hands its value to the holder.
    fn assign_holders(&mut self) {
        let positions: FxHashMap<LocationId, usize> = self.locations.iter().copied().zip(0..).collect();
        let holders: FxHashMap<VariableId, VariableId> = self.holders.iter().copied().collect();
        for (&location, source) in self.locations.iter().zip(&self.dynamics) {
            let mut edges = std::mem::take(&mut self.model[location].edges);
            for edge in &mut edges {
                let target = &self.dynamics[positions[&edge.target.unwrap_or(location)]];
                let mut assigned = FxHashSet::default();
                edge.updates.retain_mut(|update| {
                    let StmtKind::Assign { target: place, .. } = &mut update.kind else { return true };
                    let Some(variable) = variable_at(self.model, *place).filter(|it| holders.contains_key(it)) else {
                        return true;
                    };
                    *place = self.model.reference(holders[&variable], update.span);
                    assigned.insert(variable);
                    !target.defined.contains_key(&variable)
                });
                for (variable, holder) in &self.holders {
                    if source.defined.contains_key(variable)
                        && !target.defined.contains_key(variable)
                        && !assigned.contains(variable)
                    {
                        let [place, value] = [*holder, *variable].map(|it| self.model.reference(it, edge.span));
                        edge.updates.push(Stmt::assign(place, value, edge.span));
                    }
                }
            }
            self.model[location].edges = edges;
        }
    }

    /// CIF refuses `a = b` in one location and `b = a` in another, so there each gets the other's value written out.
    fn break_cycles(&mut self) {
        let mut graph = DiGraphMap::<VariableId, ()>::new();
        for equation in self.dynamics.iter().flat_map(|dynamics| dynamics.defined.values()) {
            graph.extend(reads(self.model, equation.value).map(|input| (equation.variable, input)));
        }
        let cyclic: FxHashSet<VariableId> =
            kosaraju_scc(&graph).into_iter().filter(|it| it.len() > 1).flatten().collect();
        let declared = |&variable: &VariableId| match self.model[variable].kind {
            VariableKind::Algebraic(value) => Some((variable, value?)),
            _ => None,
        };
        let declared: Vec<_> = cyclic.iter().filter_map(declared).collect();
        for &location in self.locations.iter().filter(|_| !cyclic.is_empty()) {
            let mut equations = std::mem::take(&mut self.model[location].equations);
            let members =
                equations.iter_mut().filter(|it| !it.derivative && cyclic.contains(&it.variable)).collect::<Vec<_>>();
            let definitions =
                members.iter().map(|it| (it.variable, it.value)).chain(declared.iter().copied()).collect();
            let mut inliner = Inliner::default();
            members.into_iter().for_each(|it| it.value = inliner.value(self.model, &definitions, it.value));
            self.model[location].equations = equations;
        }
    }
}
