//! The things that stand on their own in the body of a component or a location.

use ir::{
    Annotation, ComponentId, ComponentKind, Edge, Equation, EventList, ExprId, FunctionBody, Invariant, IoDecl, Item,
    LocationId, Model, Uses,
};
use source::Span;

/// What ESCET prints as one statement or one block. In a source file several can share a statement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry<'a> {
    Alphabet(&'a EventList),
    Monitors(&'a EventList),
    Item(Item),
    Initial(&'a ExprId),
    Marked(&'a ExprId),
    Invariant(&'a Invariant),
    Equation(&'a Equation),
    Io(&'a IoDecl),
    Urgent,
    Edge(&'a Edge),
}

/// The entries of a component or a location, in the order in which ESCET prints them.
pub fn entries(model: &Model, scope: Item) -> Vec<Entry<'_>> {
    match scope {
        Item::Component(id) => component_entries(model, id),
        Item::Location(id) => location_entries(model, id),
        _ => Vec::new(),
    }
}

fn component_entries(model: &Model, id: ComponentId) -> Vec<Entry<'_>> {
    let component = &model[id];
    let children = |definitions: bool| {
        let chosen = component.children.iter().filter(move |&&child| model[child].is_definition() == definitions);
        chosen.map(|&child| Entry::Item(child.into()))
    };
    let mut all = Vec::with_capacity(component.declarations.len() + component.locations().len());
    if let Some(automaton) = component.automaton() {
        all.extend(automaton.alphabet.as_ref().map(Entry::Alphabet));
        all.extend(automaton.monitors.as_ref().map(Entry::Monitors));
    }
    all.extend(component.declarations.iter().map(|&item| Entry::Item(item)));
    all.extend(children(true).chain(children(false)));
    all.extend(component.initials.iter().map(Entry::Initial));
    all.extend(component.marked.iter().map(Entry::Marked));
    all.extend(component.invariants.iter().map(Entry::Invariant));
    all.extend(component.equations.iter().map(Entry::Equation));
    all.extend(component.io.iter().map(Entry::Io));
    all.extend(component.locations().iter().map(|&location| Entry::Item(location.into())));
    all
}

fn location_entries(model: &Model, id: LocationId) -> Vec<Entry<'_>> {
    let location = &model[id];
    let mut all = Vec::with_capacity(location.initials.len() + location.equations.len() + location.edges.len());
    all.extend(location.initials.iter().map(Entry::Initial));
    all.extend(location.marked.iter().map(Entry::Marked));
    all.extend(location.invariants.iter().map(Entry::Invariant));
    all.extend(location.equations.iter().map(Entry::Equation));
    all.extend(location.urgent.then_some(Entry::Urgent));
    all.extend(location.edges.iter().map(Entry::Edge));
    all
}

impl<'a> Entry<'a> {
    /// The entry's own text: its part of a statement, or the whole of a block.
    pub fn span(self, model: &Model) -> Span {
        match self {
            Entry::Alphabet(list) | Entry::Monitors(list) => list.span,
            Entry::Item(item) => model.header(item).extent,
            Entry::Initial(&predicate) | Entry::Marked(&predicate) => model[predicate].span,
            Entry::Invariant(invariant) => invariant.span,
            Entry::Equation(equation) => equation.span,
            Entry::Io(declaration) => declaration.span,
            Entry::Urgent => Span::NONE,
            Entry::Edge(edge) => edge.span,
        }
    }

    pub fn annotations(self, model: &'a Model) -> &'a [Annotation] {
        match self {
            Entry::Item(item) => &model.header(item).annotations,
            Entry::Invariant(invariant) => &invariant.annotations,
            Entry::Edge(edge) => &edge.annotations,
            _ => &[],
        }
    }

    /// What the entry refers to, without what the entries inside it refer to.
    pub fn uses(self, model: &'a Model) -> &'a dyn Uses {
        match self {
            Entry::Alphabet(list) | Entry::Monitors(list) => list,
            Entry::Item(item) => model.uses(item),
            Entry::Initial(predicate) | Entry::Marked(predicate) => predicate,
            Entry::Invariant(invariant) => invariant,
            Entry::Equation(equation) => equation,
            Entry::Io(declaration) => declaration,
            Entry::Urgent => &None::<ExprId>,
            Entry::Edge(edge) => edge,
        }
    }

    /// Whether it has a head and a body below that.
    pub fn is_block(self, model: &Model) -> bool {
        match self {
            Entry::Item(Item::Component(id)) => !matches!(model[id].kind, ComponentKind::Instance { .. }),
            Entry::Item(Item::Function(id)) => !matches!(model[id].body, FunctionBody::External(_)),
            Entry::Item(Item::Location(_)) => true,
            _ => false,
        }
    }
}
