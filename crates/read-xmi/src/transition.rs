//! Transitions.

use std::cmp::Reverse;

use ir::*;
use rustc_hash::FxHashSet;

use crate::chart::Scope;
use crate::reader::{Reader, fitted, is_vertex};
use crate::xml::Node;

/// The automaton that a transition lies in, as far as one of its ends tells.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    In(ComponentId),
    /// In any region of this state.
    Below(LocationId),
}

impl<'d> Reader<'d, '_> {
    /// By descending priority.
    pub fn transitions_from(&mut self, node: Node<'d>, source: LocationId) -> Vec<Edge> {
        let kind = self.model[source].state.kind;
        let elements = self.transitions_of(node);
        let is_dead_end = elements.is_empty();
        let mut placed: Vec<_> = elements.into_iter().filter_map(|it| self.place(it, source)).collect();
        placed.sort_by_cached_key(|&(element, ..)| Reverse(self.integer(element, "priority", 0)));
        if kind == StateKind::EntryPoint {
            let mut entered = FxHashSet::default();
            placed.retain(|&(element, _, scope)| {
                let is_first = entered.insert(scope.automaton);
                if !is_first {
                    self.warn(element, "another transition from the point enters this region, so this one is left out");
                }
                is_first
            });
        }
        let edge = |(element, target, scope)| {
            self.scope = scope;
            self.transition(element, target, kind == StateKind::EntryPoint)
        };
        let edges: Vec<Edge> = placed.into_iter().map(edge).collect();
        match kind {
            StateKind::EntryPoint => {}
            StateKind::ExitPoint if is_dead_end => self.warn(node, "no transition leaves it, so regions wait there"),
            _ => self.warn_about_ties(node, "transitions", edges.iter().map(|edge| edge.transition.priority)),
        }
        edges
    }

    /// The transition with its target and the scope of the region that it lies in.
    fn place(&mut self, node: Node<'d>, source: LocationId) -> Option<(Node<'d>, LocationId, Scope)> {
        let element = self.required_target(node, "target")?;
        if !is_vertex(element) {
            self.wrong_kind(node, "target", "a state or a connection point");
            return None;
        }
        let target = self.behaviour.items.get(&element).and_then(|&item| LocationId::try_from(item).ok());
        let outermost = |vertex: Node<'d>| vertex.ancestry().find(|around| around.tag() == "modelElements");
        if target.is_none() && outermost(element) == node.peek("source").and_then(outermost) {
            self.warn(node, "it leads into the statechart of another component or role, so it is left out");
            return None;
        }
        let automaton = target.and_then(|target| {
            match (self.level(source, StateKind::EntryPoint), self.level(target, StateKind::ExitPoint)) {
                (Level::In(one), Level::In(other)) => (one == other).then_some(one),
                (Level::In(region), Level::Below(state)) | (Level::Below(state), Level::In(region)) => {
                    (self.model[region].header.owner == Some(state.into())).then_some(region)
                }
                (Level::Below(_), Level::Below(_)) => None,
            }
        });
        if automaton.is_none() {
            let hint = "enter a composite state through an entry point, and leave it through an exit point";
            self.error(node, "its ends do not lie in one region", hint);
        }
        Some((node, target?, self.behaviour.scopes[&automaton?]))
    }

    /// A transition lies inside a state if it starts at an entry point or ends at an exit point: `inward` says which.
    fn level(&self, vertex: LocationId, inward: StateKind) -> Level {
        match self.model[vertex].header.owner {
            Some(Item::Location(state)) if self.model[vertex].state.kind == inward => Level::Below(state),
            _ => Level::In(self.model.component_of(vertex)),
        }
    }

    fn transition(&mut self, node: Node<'d>, target: LocationId, from_entry_point: bool) -> Edge {
        let priority = node.text("priority").and_then(|text| text.parse().ok()).unwrap_or(0);
        let mut transition = Transition { priority, comment: self.comment(node), ..Transition::default() };
        let (trigger, raise) = self.events(node);
        let mut guards = Vec::new();
        if from_entry_point {
            let conditions = ["guard", "clockConstraints", "synchronization", "relativeDeadline", "absoluteDeadlines"];
            if trigger.is_some() || conditions.iter().any(|tag| node.child(tag).is_some()) {
                self.warn(node, "a transition out of an entry point cannot wait, so its conditions are left out");
            }
        } else {
            guards = self.conditions(node, trigger, &mut transition);
            transition.deadlines = self.deadlines(node);
        }
        transition.effect = self.effect(node);
        if let Some((event, message)) = raise.and_then(|event| Some((event, self.event_message(event)?))) {
            self.hoisted = Some(Vec::new());
            transition.raise = Some(self.message_event(event, message, false));
            self.model.run_after(&mut transition.effect, self.hoisted.take().unwrap_or_default());
        }
        let (urgent, target) = (self.flag(node, "urgent", true), Some(target));
        Edge { guards, urgent, target, transition: transition.into(), span: node.span(), ..Edge::default() }
    }

    /// The trigger and the raise event.
    fn events(&mut self, node: Node<'d>) -> (Option<Node<'d>>, Option<Node<'d>>) {
        let (mut trigger, mut raise) = (None, None);
        for event in node.children("events") {
            let receives = self.literal_of(event, "kind", &[("RAISE", false), ("TRIGGER", true)]);
            let (slot, what) = if receives { (&mut trigger, "trigger") } else { (&mut raise, "raised message") };
            if slot.replace(event).is_some() {
                self.error(event, format!("it has more than one {what}"), "split it with a state in between");
            }
        }
        (trigger, raise)
    }

    /// Fills in what enables the transition, and returns its guards.
    fn conditions(&mut self, node: Node<'d>, trigger: Option<Node<'d>>, transition: &mut Transition) -> Vec<ExprId> {
        let outer = self.scope;
        if let Some((event, message)) = trigger.and_then(|event| Some((event, self.event_message(event)?))) {
            self.scope.trigger = Some(message.1);
            transition.trigger = Some(self.message_event(event, message, true));
        }
        let port = transition.trigger.as_ref().and_then(|trigger| trigger.port);
        self.scope.has_self |= port == outer.port && port.is_some_and(|port| self.is_multi(port));
        let mut guards: Vec<ExprId> = self.condition(node, "guard").into_iter().collect();
        self.scope.has_self = outer.has_self;
        transition.clock_constraints =
            fitted(node.children("clockConstraints").filter_map(|it| self.clock_constraint(it)).collect());
        if let Some(element) = node.child("synchronization") {
            transition.synchronisation = self.synchronisation(element, &mut guards);
        }
        guards
    }

    fn synchronisation(&mut self, node: Node<'d>, guards: &mut Vec<ExprId>) -> Option<Synchronisation> {
        if node.links("syncChannel").next().is_none() {
            self.warn(node, "a synchronisation names no channel, so it is left out");
        }
        let element = self.target(node, "syncChannel")?;
        if element.tag() != "channels" {
            self.wrong_kind(node, "syncChannel", "a synchronisation channel");
            return None;
        }
        let channel = self.behaviour.items.get(&element).and_then(|&item| EventId::try_from(item).ok());
        let Some(channel) = channel.filter(|&channel| self.is_visible(channel.into())) else {
            self.warn(node, format!("channel `{}` belongs to no state around it, so it never fires", element.name()));
            guards.push(self.model.bool(false, node.span()));
            return None;
        };
        let sends = self.literal_of(node, "kind", &[("SEND", true), ("RECEIVE", false)]);
        let ty = self.model[channel].ty.filter(|&ty| ty != TypeId::VOID);
        if ty.is_none() && node.child("selectorExpression").is_some() {
            self.warn(node, format!("channel `{}` has no selector type, so the selector is left out", element.name()));
        }
        let selector = ty.map(|ty| self.child_value(node, "selectorExpression", ty));
        Some(Synchronisation { channel, sends, selector, span: node.span() })
    }
}
