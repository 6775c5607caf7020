//! When each edge of an automaton is possible.

use ir::{Communication, Edge, EventId, LocationId};

use super::after::keeps_invariants;
use super::draft::Draft;
use super::events::event_of;
use super::view::View;
use crate::translate::Scope;
use crate::tree::{Definition, Element, Expr, Literal, Type, name};

pub struct NamedEdge<'a> {
    pub source: LocationId,
    pub edge: &'a Edge,
    /// A literal of the enumeration `Edge`.
    name: String,
    /// The variable that tells whether it is possible.
    pub possible: Expr,
    /// That its location is active and its guards hold, if an invariant can still forbid it.
    pub enabled: Option<Expr>,
    pub receives: Vec<EventId>,
}

impl NamedEdge<'_> {
    pub fn literal(&self) -> Expr {
        name(format!("Edge.{}", self.name))
    }

    /// Whether it takes part in the next event.
    pub fn is_taken(&self) -> Expr {
        name("_edge").equals(self.literal())
    }
}

/// Adds to `urgent` the conditions under which an edge lets no time pass.
pub fn declare<'d>(draft: &mut Draft<'d, '_>, urgent: &mut Vec<Expr>) -> Vec<NamedEdge<'d>> {
    let (here, mut scope, mut edges) = (draft.here, Scope::of_literals().with(&["none"]), Vec::new());
    let (model, view) = (here.model, View::of(here));
    for &source in model[here.id].locations() {
        for edge in &model[source].edges {
            let events = || edge.events.iter().filter_map(|it| Some((event_of(model, it.event?)?, it.communication)));
            let first_event = events().next().map(|(event, _)| model.name(event));
            let name = scope.claim(&match edge.target.filter(|&target| target != source) {
                Some(target) => format!("{}_to_{}", model.name(source), model.name(target)),
                None => format!("{}_on_{}", model.name(source), first_event.unwrap_or("tau")),
            });
            let enabled = draft.translator.all_after(here.is_at(source), &edge.guards, &view);
            let limited = keeps_invariants(draft.translator, view, source, edge, &enabled);
            let is_limited = limited.is_some();
            // An edge that needs no partner fires as soon as it can.
            if edge.urgent && (first_event.is_some() || is_limited) {
                urgent.push(enabled.clone());
            }
            let declaration = Type::BOOLEAN.declare(here.claim(&format!("{name}_possible")));
            let (possible, comment) = (declaration.expr(), draft.translator.comment_at(edge.span, source.into()));
            draft.class.hide(declaration.bound_to(limited.unwrap_or_else(|| enabled.clone())).described(comment));
            let receives = events().filter(|(_, how)| *how == Communication::Receive).map(|(event, _)| event).collect();
            edges.push(NamedEdge { source, edge, name, possible, enabled: is_limited.then_some(enabled), receives });
        }
    }
    edges
}

/// Declares which edge is taken: the first of `choices` whose condition holds.
pub fn declare_taken(draft: &mut Draft, edges: &[NamedEdge], choices: Vec<(Expr, Expr)>) {
    let literals = ["none"].into_iter().chain(edges.iter().map(|edge| edge.name.as_str()));
    let literals = literals.map(|literal| Literal::new(literal, "")).collect();
    draft.class.hide(Element::definition("Edge", Definition::Enumeration(literals, String::new())));
    let taken = Type::named("Edge").declare("_edge").described("The edge that takes part in the next event");
    draft.class.equate(taken.expr(), Expr::choice(choices, name("Edge.none")));
    draft.class.hide(taken);
}
