//! The bodies of components: predicates, invariants, alphabets, locations and edges.

use ir::*;
use source::{Diagnostic, Span};

use super::names::EventUse;
use super::updates::Assigner;
use super::{Checked, Checker, Context};
use crate::syntax::{self, Declaration, Element, Exclusion};

/// What a component or a location holds.
#[derive(Default)]
pub(super) struct Elements {
    pub initials: SharedList<ExprId>,
    pub marked: SharedList<ExprId>,
    pub invariants: SharedList<Invariant>,
    pub equations: Vec<Equation>,
    pub urgent: bool,
    pub edges: SharedList<Edge>,
}

impl Checker<'_> {
    /// Those outside its locations.
    pub(super) fn statements_of(&mut self, id: ComponentId, body: &syntax::Body) {
        let own = self.elements(body.elements(), id, None);
        let component = &mut self.model[id];
        component.initials.extend(own.initials);
        component.marked.extend(own.marked);
        component.invariants.extend(own.invariants);
        component.equations.extend(own.equations);
        let mut files = [None; 2];
        for declaration in &body.declarations {
            match declaration {
                Declaration::Alphabet(list) => {
                    self.event_list(id, list, "an alphabet", |automaton| &mut automaton.alphabet)
                }
                Declaration::Monitor(list) => {
                    self.event_list(id, list, "monitors", |automaton| &mut automaton.monitors)
                }
                Declaration::Io(io) => self.io(id, io, &mut files),
                _ => {}
            }
        }
    }

    pub(super) fn elements<'e>(
        &mut self,
        written: impl Iterator<Item = &'e Element> + Clone,
        component: ComponentId,
        location: Option<u32>,
    ) -> Elements {
        let count = |wanted: fn(&&Element) -> bool| written.clone().filter(wanted).count();
        let equations = Vec::with_capacity(count(|element| matches!(element, Element::Equation(_))));
        let mut edges = Vec::with_capacity(count(|element| matches!(element, Element::Edge(_))));
        let (mut found, context) = (Elements { equations, ..Elements::default() }, Context::of(component));
        for element in written {
            match element {
                Element::Initial(predicate) => found.initials.push(self.predicate(*predicate, context)),
                Element::Marked(predicate) => found.marked.push(self.predicate(*predicate, context)),
                Element::Invariant(invariant) => self.invariant(invariant, context, &mut found.invariants),
                Element::Equation(equation) => found.equations.extend(self.equation(equation, component, location)),
                Element::Urgent => found.urgent = true,
                Element::Edge(edge) => edges.push(self.edge(edge, component)),
            }
        }
        found.edges = edges.into();
        found
    }

    /// Adds one invariant for each event.
    fn invariant(&mut self, written: &syntax::Invariant, context: Context, found: &mut Vec<Invariant>) {
        let invariant = Invariant {
            name: written.name.map(|name| self.symbol(name)),
            supervisory: written.supervisory,
            annotations: self.annotations(&written.annotations, context.scope),
            ..Invariant::new(InvariantKind::State, self.predicate(written.predicate, context), written.span)
        };
        let (events, kind): (_, fn(ExprId) -> InvariantKind) = match &written.exclusion {
            None => return found.push(invariant),
            Some(Exclusion::Needs(events)) => (events, InvariantKind::Needs),
            Some(Exclusion::Disables(events)) => (events, InvariantKind::Disables),
        };
        let events = events.iter().filter_map(|&name| self.event(context.scope, name).ok());
        found.extend(events.map(|event| Invariant { kind: kind(event.reference), ..invariant.clone() }));
    }

    fn event_list(
        &mut self,
        id: ComponentId,
        written: &syntax::EventList,
        what: &str,
        place: fn(&mut Automaton) -> &mut Option<EventList>,
    ) {
        let events = written.events.iter().map(|&name| {
            let event = self
                .event(id.into(), name)
                .and_then(|event| self.permit(event, syntax::Communication::Synchronise, name));
            event.map_or(self.invalid, |event| event.reference)
        });
        let list = EventList { events: events.collect(), span: written.span };
        if let Some(first) = self.model[id].automaton_mut().and_then(|automaton| place(automaton).replace(list)) {
            let error = Diagnostic::error(written.span, format!("the automaton declares {what} twice"));
            self.report(error.with_related(first.span, "the earlier declaration").with_hint("join the two lists"));
        }
    }

    /// Checks the flags of an event parameter.
    fn permit(&mut self, event: EventUse, communication: syntax::Communication, span: Span) -> Checked<EventUse> {
        let flags = self.model[event.id].flags;
        let (is_permitted, verb, flag) = match communication {
            syntax::Communication::Synchronise => (flags.synchronise, "synchronise", '~'),
            syntax::Communication::Send(_) => (flags.send, "send", '!'),
            syntax::Communication::Receive => (flags.receive, "receive", '?'),
        };
        if is_permitted || flags == EventFlags::default() {
            return Ok(event);
        }
        let message = format!("the flags of parameter `{}` do not let it {verb}", self.model.name(event.id));
        Err(self.error(span, message, format!("add `{flag}` to its flags")))
    }

    fn edge(&mut self, edge: &syntax::Edge, automaton: ComponentId) -> Edge {
        let context = Context::of(automaton);
        let (mut events, mut received) = (Vec::with_capacity(edge.events.len()), None);
        for written in &edge.events {
            let checked = self.edge_event(written, context);
            if written.communication == syntax::Communication::Receive {
                let data = checked.as_ref().ok().and_then(|&(_, data)| data).unwrap_or(TypeId::UNKNOWN);
                self.check_same_data(*received.get_or_insert(data), data, written.span);
            }
            let stand_in =
                EdgeEvent { event: Some(self.invalid), communication: Communication::Synchronise, span: written.span };
            events.push(checked.map_or(stand_in, |(event, _)| event));
        }
        if let Some(other) =
            edge.events.iter().find(|event| received.is_some() && event.communication != syntax::Communication::Receive)
        {
            self.error(
                other.span,
                "an edge that receives has only receiving events",
                "give this event an edge of its own",
            );
        }
        Edge {
            events,
            guards: self.predicates(&edge.guards, context),
            urgent: edge.urgent,
            updates: self.updates(&edge.updates, Assigner::Edge, Context { received, ..context }),
            target: edge.target.and_then(|name| self.own_location(automaton, name).ok()),
            annotations: self.annotations(&edge.annotations, context.scope),
            transition: Extra::default(),
            span: edge.span,
        }
    }

    fn check_same_data(&mut self, first: TypeId, other: TypeId, span: Span) {
        if !self.model.accepts(first, other, Ranges::Equal) {
            let [first, other] = [first, other].map(|ty| self.model.describe_type(ty));
            let message = format!("this channel carries `{other}`, but the first one of the edge carries `{first}`");
            self.error(span, message, "the types must be equal, ranges included; use two edges");
        }
    }

    /// Also gives the type of the channel.
    fn edge_event(&mut self, written: &syntax::EdgeEvent, context: Context) -> Checked<(EdgeEvent, Option<TypeId>)> {
        let span = written.span;
        let Some(name) = written.name else {
            return Ok((EdgeEvent { event: None, communication: Communication::Synchronise, span }, None));
        };
        let event = self.event(context.scope, name)?;
        let event = self.permit(event, written.communication, span)?;
        let mut refuse =
            |problem: &str, hint: &str| Err(self.error(span, format!("`{}` {problem}", self.text(name)), hint));
        let communication = match (written.communication, event.data) {
            (syntax::Communication::Synchronise, _) => Communication::Synchronise,
            (_, None) => return refuse("is not a channel", "give the event a type, which may be `void`"),
            (syntax::Communication::Receive, _) => Communication::Receive,
            (syntax::Communication::Send(None), Some(TypeId::VOID | TypeId::UNKNOWN)) => Communication::Send(None),
            (syntax::Communication::Send(None), _) => return refuse("needs a value to send", "write it after the `!`"),
            (syntax::Communication::Send(_), Some(TypeId::VOID)) => {
                return refuse("carries no value", "remove the value");
            }
            (syntax::Communication::Send(Some(value)), Some(ty)) => {
                Communication::Send(Some(self.stored(value, Ok(ty), context)?))
            }
        };
        Ok((EdgeEvent { event: Some(event.reference), communication, span }, event.data))
    }
}
