use ir::*;
use source::{Diagnostic, Span};

use super::Splitter;
use crate::statechart::build::{assigned_variable, mentions};

/// Where statements stand.
#[derive(Clone, Copy)]
struct Place {
    owner: Item,
    /// The updates of an edge all read the state before it.
    is_simultaneous: bool,
}

impl Splitter<'_> {
    /// Splits what `item` has one of for each leaf: assignments, equations and the arguments of messages.
    pub(super) fn split_statements(&mut self, model: &mut Model, item: Item) {
        let owner = if let Item::Function(_) = item { item } else { model.component_of(item).into() };
        if model.has_statecharts || owner == item {
            let actions: Vec<Vec<Stmt>> = model.actions_mut(item).into_iter().map(std::mem::take).collect();
            let place = Place { owner, is_simultaneous: false };
            let split: Vec<Vec<Stmt>> = actions.into_iter().map(|action| self.block(model, action, place)).collect();
            model.actions_mut(item).into_iter().zip(split).for_each(|(action, split)| *action = split);
        }
        match item {
            Item::Component(id) => model[id].equations = self.equations(model, model[id].equations.clone()),
            Item::Location(id) => {
                model[id].equations = self.equations(model, model[id].equations.clone());
                let mut edges = std::mem::take(&mut model[id].edges);
                for edge in &mut edges {
                    let place = Place { owner, is_simultaneous: true };
                    edge.updates = self.block(model, std::mem::take(&mut edge.updates), place);
                    if let Some(mut trigger) = edge.transition.trigger.clone() {
                        trigger.stores = self.block(model, trigger.stores, Place { owner, is_simultaneous: false });
                        edge.transition.trigger = Some(trigger);
                    }
                    if edge.transition.raise.is_some() {
                        let raised = edge.transition.raise.iter_mut();
                        raised.for_each(|raised| raised.arguments = self.split_all(model, &raised.arguments));
                    }
                }
                model[id].edges = edges;
            }
            _ => {}
        }
    }

    fn equations(&mut self, model: &mut Model, equations: Vec<Equation>) -> Vec<Equation> {
        let split = |equation: Equation| {
            let pairs = self.fields_of(equation.variable).into_iter().zip(self.split(model, equation.value));
            pairs.map(move |(variable, value)| Equation { variable, value, ..equation })
        };
        equations.into_iter().flat_map(split).collect()
    }

    fn block(&mut self, model: &mut Model, stmts: Vec<Stmt>, place: Place) -> Vec<Stmt> {
        let mut out = Vec::new();
        for Stmt { mut kind, span } in stmts {
            match &mut kind {
                &mut StmtKind::Assign { target, value } => {
                    self.assign(model, [target, value], span, place, &mut out);
                    continue;
                }
                &mut StmtKind::Declare(variable) => {
                    out.extend(
                        self.fields_of(variable).into_iter().map(|it| Stmt { kind: StmtKind::Declare(it), span }),
                    );
                    continue;
                }
                StmtKind::If { branches, otherwise } => {
                    for body in branches.iter_mut().map(|branch| &mut branch.then).chain([otherwise]) {
                        *body = self.block(model, std::mem::take(body), place);
                    }
                }
                StmtKind::While { body, .. } | StmtKind::Repeat { body, .. } => {
                    *body = self.block(model, std::mem::take(body), place)
                }
                StmtKind::Return(values) => {
                    if let Some(&(_, position)) = place.owner.try_into().ok().and_then(|id| self.functions.get(&id)) {
                        *values = self.split_all(model, values).into_iter().skip(position).take(1).collect();
                    }
                }
                StmtKind::Break | StmtKind::Continue | StmtKind::Call(_) | StmtKind::EndLoop { .. } => {}
            }
            out.push(Stmt { kind, span });
        }
        out
    }

    /// A value that reads a field which is assigned before it is first kept in a temporary.
    fn assign(&mut self, model: &mut Model, sides: [ExprId; 2], span: Span, place: Place, out: &mut Vec<Stmt>) {
        let [targets, mut values] = sides.map(|side| self.split(model, side));
        let assigned: Vec<Item> = targets.iter().filter_map(|&it| Some(assigned_variable(model, it)?.into())).collect();
        for position in (1..targets.len().min(values.len())).filter(|_| !place.is_simultaneous) {
            let earlier = &assigned[..position.min(assigned.len())];
            let own = assigned.get(position);
            if mentions(model, &targets[position]).iter().any(|read| Some(read) != own && earlier.contains(read)) {
                let error = Diagnostic::error(span, "this assignment changes an index of its own target");
                self.diagnostics.push(error.with_hint("keep the index in a variable first"));
            }
            if mentions(model, &values[position]).iter().any(|read| earlier.contains(read)) {
                let temporary = self.temporary(model, place.owner, model[targets[position]].ty, span, out);
                out.push(Stmt::assign(temporary, std::mem::replace(&mut values[position], temporary), span));
            }
        }
        out.extend(targets.into_iter().zip(values).map(|(target, value)| Stmt::assign(target, value, span)));
    }

    fn temporary(&mut self, model: &mut Model, owner: Item, ty: TypeId, span: Span, out: &mut Vec<Stmt>) -> ExprId {
        let header = Header::new(self.claim(model, owner, "field"), owner, span);
        let variable = model.variables.alloc(Variable { header, ty, kind: VariableKind::Local(None) });
        match owner {
            Item::Function(function) => model[function].locals.push(variable),
            Item::Component(component) => model[component].declarations.push(variable.into()),
            _ => {}
        }
        if model.has_statecharts {
            out.push(Stmt { kind: StmtKind::Declare(variable), span });
        }
        model.reference(variable, span)
    }
}
