//! The rule that nothing in the initial state is defined in terms of itself.

use ir::*;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use source::{Diagnostic, Span};

use super::instances::FrameId;
use super::{Placed, System};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Quantity {
    /// Of a variable, its value or initial value. Of a location or an automaton, whether or where it starts.
    Value(Item),
    Derivative(VariableId),
}

/// A quantity, and one that it needs.
type Need = [Placed<Quantity>; 2];

struct Needs<'a> {
    system: &'a System<'a>,
    found: Vec<Need>,
    equations: Vec<&'a Equation>,
    pending: Vec<ExprId>,
}

pub fn check(system: &System, found: &mut Vec<Diagnostic>) {
    let needs_of = |components: &[Placed<ComponentId>]| {
        let mut needs = Needs { system, found: Vec::new(), equations: Vec::new(), pending: Vec::new() };
        components.iter().for_each(|&(frame, component)| needs.component(frame, component));
        needs.found
    };
    let parts = shares(&system.components).map_or_else(|| vec![&system.components[..]], Vec::from_iter);
    let (mut graph, mut nodes) = (DiGraph::<_, ()>::new(), FxHashMap::default());
    for need in in_parallel(parts, &needs_of).into_iter().flatten() {
        let [from, to] = need.map(|quantity| *nodes.entry(quantity).or_insert_with(|| graph.add_node(quantity)));
        graph.add_edge(from, to, ());
    }
    if petgraph::algo::toposort(&graph, None).is_ok() {
        return;
    }
    for group in petgraph::algo::kosaraju_scc(&graph) {
        if group.len() > 1 || graph.contains_edge(group[0], group[0]) {
            let error = describe(
                group.iter().filter_map(|&node| member(system.model, graph[node].1)),
                "is defined in terms of itself",
            );
            found.push(
                error.with_hint("equations of all locations count together, and so do initial values and conditions"),
            );
        }
    }
}

/// An error at the first member of a cycle, which points at the next few.
pub fn describe(members: impl Iterator<Item = (Span, String)>, fault: &str) -> Diagnostic {
    const SHOWN: usize = 10;
    let mut members: Vec<_> = members.collect();
    members.sort();
    members.dedup();
    let mut members = members.into_iter().take(SHOWN);
    let (span, name) = members.next().unwrap_or_default();
    let error = Diagnostic::error(span, format!("`{name}` {fault}"));
    members.fold(error, |error, (span, name)| error.with_related(span, format!("`{name}` is part of the cycle")))
}

fn member(model: &Model, quantity: Quantity) -> Option<(Span, String)> {
    match quantity {
        Quantity::Value(Item::Component(_)) => None,
        Quantity::Value(item) if model.name(item).is_empty() => Some((model.header(item).span, "initial".to_owned())),
        Quantity::Value(item) => Some((model.header(item).span, model.name(item).to_owned())),
        Quantity::Derivative(variable) => Some((model[variable].header.span, format!("{}'", model.name(variable)))),
    }
}

fn defined_by(&Equation { variable, derivative, .. }: &Equation) -> Quantity {
    if derivative { Quantity::Derivative(variable) } else { Quantity::Value(variable.into()) }
}

fn is_literal(model: &Model, expr: ExprId) -> bool {
    matches!(model[expr].kind, ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Real { .. })
}

/// Such a variable needs nothing, so it is in no cycle. Leaving it out keeps the graph of most models small.
fn starts_from_literal(model: &Model, variable: VariableId) -> bool {
    let is_literal = |&value: &ExprId| is_literal(model, value);
    match &model[variable].kind {
        VariableKind::Continuous { initial, .. } => initial.iter().all(is_literal),
        VariableKind::Discrete(InitialValue::OneOf(values)) => values.iter().all(is_literal),
        kind => matches!(kind, VariableKind::Discrete(_) | VariableKind::Input),
    }
}

impl Needs<'_> {
    fn component(&mut self, frame: FrameId, id: ComponentId) {
        let model = self.system.model;
        let component = &model[id];
        for &parameter in component.parameters.iter().flatten().filter(|item| matches!(item, Item::Variable(_))) {
            if let Some(argument) = self.system.argument((frame, parameter)) {
                self.expr((frame, Quantity::Value(parameter)), argument);
            }
        }
        for &declaration in &component.declarations {
            match declaration {
                Item::Variable(variable) => self.variable(frame, variable),
                Item::Function(function) => {
                    model[function].locals.iter().for_each(|&local| self.variable(frame, local))
                }
                _ => {}
            }
        }
        let (automaton, needs_before) = ((frame, Quantity::Value(id.into())), self.found.len());
        for &location in component.locations() {
            let (start, needs_before) = ((frame, Quantity::Value(location.into())), self.found.len());
            model[location].initials.iter().for_each(|&predicate| self.expr(start, (frame, predicate)));
            if self.found.len() > needs_before {
                self.found.push([automaton, start]);
            }
        }
        let start_has_needs = self.found.len() > needs_before;
        let located = component.locations().iter().flat_map(|&location| &model[location].equations);
        if start_has_needs {
            self.found.extend(located.clone().map(|equation| [(frame, defined_by(equation)), automaton]));
        }
        // A loop of its own, since the values lie far apart and a short loop waits for all of them at once.
        let mut computed = std::mem::take(&mut self.equations);
        computed.extend(component.equations.iter().chain(located).filter(|it| !is_literal(model, it.value)));
        for equation in computed.drain(..) {
            self.expr((frame, defined_by(equation)), (frame, equation.value));
        }
        self.equations = computed;
    }

    fn variable(&mut self, frame: FrameId, id: VariableId) {
        let value = (frame, Quantity::Value(id.into()));
        match &self.system.model[id].kind {
            VariableKind::Constant(_) => {}
            VariableKind::Continuous { initial, derivative } => {
                initial.iter().for_each(|&initial| self.expr(value, (frame, initial)));
                derivative
                    .iter()
                    .for_each(|&derivative| self.expr((frame, Quantity::Derivative(id)), (frame, derivative)));
            }
            kind => kind.each_expr(&mut |expr| self.expr(value, (frame, expr))),
        }
    }

    fn expr(&mut self, defined: Placed<Quantity>, (frame, root): Placed<ExprId>) {
        let model = self.system.model;
        self.pending.push(root);
        while let Some(expr) = self.pending.pop() {
            match &model[expr].kind {
                ExprKind::Ref(_) | ExprKind::Via(..) | ExprKind::Derivative(_) | ExprKind::SelfAutomaton => {
                    self.found.extend(self.needed((frame, expr)).map(|needed| [defined, needed]));
                }
                &ExprKind::Binary(_, left, right) => self.pending.extend([left, right]),
                ExprKind::Int(_) | ExprKind::Real { .. } => {}
                kind => kind.each_expr(&mut |operand| self.pending.push(operand)),
            }
        }
    }

    fn needed(&self, (frame, reference): Placed<ExprId>) -> Option<Placed<Quantity>> {
        let model = self.system.model;
        let mut inner = reference;
        while let ExprKind::Via(_, next) = model[inner].kind {
            inner = next;
        }
        if let (ExprKind::SelfAutomaton, &Type::Component(automaton)) = (&model[inner].kind, model.type_of(inner)) {
            return Some((frame, Quantity::Value(automaton.into())));
        }
        match (self.system.resolve((frame, reference))?, &model[inner].kind) {
            ((frame, _), ExprKind::Derivative(variable)) => Some((frame, Quantity::Derivative(*variable))),
            (placed @ (_, Item::Component(_)), _) => {
                self.system.body(placed).map(|(frame, id)| (frame, Quantity::Value(id.into())))
            }
            ((_, Item::Variable(id)), _) if starts_from_literal(model, id) => None,
            ((frame, item), _) => model.is_dynamic(inner).then_some((frame, Quantity::Value(item))),
        }
    }
}
