//! What several of the structural passes need.

use indexmap::IndexSet;
use ir::{
    BinaryOp, Communication, ComponentId, Construct, Edge, EventId, ExprId, ExprKind, FreshNames, Item, Model, Symbol,
};
use rustc_hash::{FxBuildHasher, FxHashSet};
use source::{Diagnostic, Span};

use crate::Context;

/// What a pass refuses that takes all of CIF.
pub const OTHER_LANGUAGES: &[Construct] = &[Construct::Statecharts, Construct::Rules, Construct::UnclassifiedVariables];

/// What a pass refuses that has to see each instance.
pub const DEFINITIONS: &[Construct] =
    &[Construct::Statecharts, Construct::Rules, Construct::UnclassifiedVariables, Construct::Definitions];

pub type Events = IndexSet<EventId, FxBuildHasher>;

/// The names of one scope, which warns when something cannot have the name that it should.
#[derive(Default)]
pub struct Names {
    taken: FreshNames,
    /// What others will ask for, and no numbered name may take.
    wanted: FxHashSet<String>,
    /// Those among them that numbering has come across.
    passed_over: FxHashSet<Symbol>,
}

impl Names {
    pub fn in_scope(model: &Model, scope: ComponentId) -> Names {
        Names { taken: FreshNames::in_scope(model, scope), ..Names::default() }
    }

    pub fn announce(&mut self, wanted: impl IntoIterator<Item = String>) {
        self.wanted.extend(wanted);
    }

    pub fn claim(&mut self, model: &mut Model, wanted: &str, span: Span, context: &mut Context) -> Symbol {
        if let Some(name) = model.symbol(wanted).filter(|name| self.passed_over.remove(name)) {
            return name;
        }
        let mut name = self.taken.claim(model, wanted);
        while &model[name] != wanted && self.wanted.contains(&model[name]) {
            self.passed_over.insert(name);
            name = self.taken.claim(model, wanted);
        }
        if &model[name] != wanted {
            let message = format!("the name `{wanted}` is taken, so `{}` is used", &model[name]);
            context.diagnostics.push(Diagnostic::warning(span, message));
        }
        name
    }
}

/// `a_b_c` for `a.b.c`.
pub fn flat_name(model: &Model, item: impl Into<Item>) -> String {
    model.qualified_name(item).replace('.', "_")
}

pub fn event_of(model: &Model, reference: ExprId) -> Option<EventId> {
    model.referent(reference)?.try_into().ok()
}

pub fn edges(model: &Model, automaton: ComponentId) -> impl Iterator<Item = &Edge> {
    model[automaton].locations().iter().flat_map(|&location| &model[location].edges)
}

/// Each event on an edge, with what the edge does with it.
pub fn events_on<'a>(model: &'a Model, edge: &'a Edge) -> impl Iterator<Item = (EventId, Communication)> + 'a {
    edge.events.iter().filter_map(|it| Some((event_of(model, it.event?)?, it.communication)))
}

/// The events on which an automaton synchronises.
pub fn alphabet(model: &Model, automaton: ComponentId) -> Events {
    if let Some(list) = model[automaton].automaton().and_then(|it| it.alphabet.as_ref()) {
        return list.events.iter().filter_map(|&event| event_of(model, event)).collect();
    }
    let uses = edges(model, automaton).flat_map(|edge| events_on(model, edge));
    uses.filter(|&(_, how)| how == Communication::Synchronise).map(|(event, _)| event).collect()
}

pub fn monitored(model: &Model, automaton: ComponentId) -> Events {
    match model[automaton].automaton().and_then(|it| it.monitors.as_ref()) {
        None => Events::default(),
        Some(list) if list.events.is_empty() => alphabet(model, automaton),
        Some(list) => list.events.iter().filter_map(|&event| event_of(model, event)).collect(),
    }
}

/// What checks have found out about a controller no longer holds once its behaviour changes.
pub fn forget_controller_properties(model: &mut Model) {
    let (root, name) = (model.root, model.symbol("controller:properties"));
    let annotations = model[root].header.annotations.iter().filter(|annotation| Some(annotation.name) != name);
    model[root].header.annotations = annotations.cloned().collect();
}

/// The conjunction as ESCET builds it: a balanced tree of all operands, those of nested conjunctions included.
pub fn conjunction(model: &mut Model, operands: &[ExprId], span: Span) -> ExprId {
    balanced(model, BinaryOp::And, operands).unwrap_or_else(|| model.bool(true, span))
}

/// Like [`conjunction`].
pub fn disjunction(model: &mut Model, operands: &[ExprId], span: Span) -> ExprId {
    balanced(model, BinaryOp::Or, operands).unwrap_or_else(|| model.bool(false, span))
}

fn balanced(model: &mut Model, op: BinaryOp, operands: &[ExprId]) -> Option<ExprId> {
    let mut leaves = Vec::new();
    let mut pending: Vec<ExprId> = operands.iter().rev().copied().collect();
    while let Some(next) = pending.pop() {
        match model[next].kind {
            ExprKind::Binary(inner, left, right) if inner == op => pending.extend([right, left]),
            _ => leaves.push(next),
        }
    }
    (!leaves.is_empty()).then(|| tree(model, op, &leaves))
}

fn tree(model: &mut Model, op: BinaryOp, leaves: &[ExprId]) -> ExprId {
    if let [leaf] = leaves {
        return *leaf;
    }
    let (left, right) = leaves.split_at(leaves.len() / 2);
    let (left, right) = (tree(model, op, left), tree(model, op, right));
    model.predicate(op, left, right)
}

/// For each list of guards, that it does not hold; `None` if one is empty, and so always holds.
pub fn negations(model: &mut Model, guards: &[Vec<ExprId>]) -> Option<Vec<ExprId>> {
    let negation = |guards: &Vec<ExprId>| {
        let all = conjunction(model, guards, model[*guards.first()?].span);
        Some(model.not(all))
    };
    guards.iter().map(negation).collect()
}

/// Gives an automaton one location, which is initial and marked.
pub fn add_only_location(model: &mut Model, automaton: ComponentId, name: Symbol, edges: Vec<Edge>) {
    let span = model[automaton].header.span;
    let (location, always) = (model.add_location(automaton, name, span), model.bool(true, span));
    let location = &mut model[location];
    (location.initials, location.marked, location.edges) = (vec![always].into(), vec![always].into(), edges.into());
}
