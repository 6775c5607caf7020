//! The location and the edges of an automaton.

use ir::{Communication, Edge, EventId, EventList, ExprId, ExprKind, LocationId};
use rustc_hash::FxHashMap;

use super::Part;
use super::events::{Party, event_of, received_types};
use super::references::{Key, View};
use super::updates::values_after;
use crate::plain::declare::{self, column, dotted, relation};
use crate::syntax::{Code, Lines, Scope};

pub(super) struct Printed<'a> {
    pub source: LocationId,
    pub edge: &'a Edge,
    /// A literal of the enumeration `Edge`.
    pub literal: String,
    /// The variable that tells whether it is possible.
    possible: String,
    /// That its location is active and its guards hold, if an invariant can still forbid it.
    enabled: Option<Code>,
    pub receives: Vec<EventId>,
}

/// How an automaton takes part in an event.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Tau,
    Synchronises(EventId),
    /// As the sender, or else as the receiver.
    Communicates(EventId, bool),
}

/// The edges of one role, each with the value that it sends.
type Uses = (Role, Vec<(usize, Option<ExprId>)>);

impl<'a> Part<'_, 'a> {
    pub(super) fn automaton(&mut self) {
        let model = self.output.printer.model;
        let locations = model[self.id].locations();
        let mut literals = Scope::of_literals().with(&["none"]);
        let all = locations.iter().flat_map(|&source| model[source].edges.iter().map(move |edge| (source, edge)));
        let edges: Vec<Printed> = all.map(|(source, edge)| self.edge(source, edge, &mut literals)).collect();
        self.urgent.extend(locations.iter().filter(|&&id| model[id].urgent).map(|&id| self.here.is_at(id)));
        let moves = locations.len() > 1 && !edges.is_empty();
        self.location(moves);

        let mut choices = Vec::new();
        for (role, uses) in self.roles(&edges) {
            let is_chosen = self.offer(role, &uses, &edges);
            for edge in uses.iter().map(|&(index, _)| &edges[index]) {
                let condition = Code::all([is_chosen.clone(), Code::primary(&edge.possible)]);
                choices.push((condition, Code::primary(format!("Edge.{}", edge.literal))));
            }
        }
        if !edges.is_empty() {
            let literals = ["none"].into_iter().chain(edges.iter().map(|edge| edge.literal.as_str()));
            declare::enumeration(&mut self.text.protected, "Edge", literals);
            self.text.protected.line("Edge _edge \"The edge that takes part in the next event\";");
            self.text.equations.choice("_edge =", choices, Code::primary("Edge.none"));
            self.updates(&edges, moves);
            self.check_indexes(&edges);
        }
    }

    fn location(&mut self, moves: bool) {
        let (model, names) = (self.output.printer.model, &self.network.names);
        let (Some(name), Some(initial)) =
            (names.others.get(&Key::Location(self.id)), self.network.initial.location(self.id))
        else {
            return;
        };
        let initial = names.literal(model, initial);
        let modifier = if moves { format!("(start = {initial}, fixed = true)") } else { format!(" = {initial}") };
        let column = column(model, self.id, &dotted(self.path, name));
        self.text.public.line(format_args!("Locations.{} {name}{modifier}{column};", names.enumerations[&self.id]));
    }

    fn edge(&mut self, source: LocationId, edge: &'a Edge, literals: &mut Scope) -> Printed<'a> {
        let (printer, here) = (&mut self.output.printer, self.here);
        let model = printer.model;
        let events = || edge.events.iter().filter_map(|used| Some((event_of(model, used.event?)?, used.communication)));
        let event = events().next().map_or("tau", |(event, _)| model.name(event));
        let literal = literals.claim(&match edge.target.filter(|&target| target != source) {
            Some(target) => format!("{}_to_{}", model.name(source), model.name(target)),
            None => format!("{}_on_{event}", model.name(source)),
        });
        let enabled = printer.all_after(here.is_at(source), &edge.guards, &here.view());
        let condition = self.network.invariants.after(printer, here.view(), source, edge, &enabled);
        let is_limited = condition != enabled;
        let possible = here.claim(&format!("{literal}_possible"));
        // An edge that needs no partner fires as soon as it can.
        if edge.urgent && (events().next().is_some() || is_limited) {
            self.urgent.push(enabled.clone());
        }
        let comment = printer.comment_at(edge.span, source.into());
        self.text.protected.line(format_args!("Boolean {possible} = {condition}{comment};"));
        let receives = events().filter(|(_, how)| *how == Communication::Receive).map(|(event, _)| event).collect();
        Printed { source, edge, literal, possible, enabled: is_limited.then_some(enabled), receives }
    }

    /// In the order of the alphabet, then of first use.
    fn roles(&self, edges: &[Printed]) -> Vec<Uses> {
        let model = self.output.printer.model;
        let (mut roles, mut positions): (Vec<Uses>, FxHashMap<Role, usize>) = Default::default();
        let mut add = |role: Role, used: Option<(usize, Option<ExprId>)>| {
            let position = *positions.entry(role).or_insert(roles.len());
            roles.extend((position == roles.len()).then(|| (role, Vec::new())));
            roles[position].1.extend(used);
        };
        let alphabet = model[self.id].automaton().and_then(|automaton| automaton.alphabet.as_ref());
        alphabet.iter().flat_map(|list| self.listed(list)).for_each(|event| add(Role::Synchronises(event), None));
        for (index, Printed { edge, .. }) in edges.iter().enumerate() {
            if edge.events.is_empty() {
                add(Role::Tau, Some((index, None)));
            }
            for used in &edge.events {
                let (role, value) = match (used.event.and_then(|event| event_of(model, event)), used.communication) {
                    (None, _) => (Role::Tau, None),
                    (Some(event), Communication::Synchronise) => (Role::Synchronises(event), None),
                    (Some(event), Communication::Send(value)) => (Role::Communicates(event, true), value),
                    (Some(event), Communication::Receive) => (Role::Communicates(event, false), None),
                };
                add(role, Some((index, value)));
            }
        }
        roles
    }

    fn listed(&self, list: &EventList) -> Vec<EventId> {
        list.events.iter().filter_map(|&event| event_of(self.output.printer.model, event)).collect()
    }

    /// Tells `System` when this automaton is ready for a role. Returns the condition that it is given the role.
    fn offer(&mut self, role: Role, uses: &[(usize, Option<ExprId>)], edges: &[Printed]) -> Code {
        let (model, here) = (self.output.printer.model, self.here);
        let stem = match role {
            Role::Tau => "tau",
            Role::Synchronises(event) | Role::Communicates(event, _) => model.name(event),
        };
        let name = here.claim(&format!("{stem}_ready"));
        self.text.public.line(format_args!("Boolean {name};"));
        declare::any(
            &mut self.text.equations,
            &format!("{name} ="),
            uses.iter().map(|&(index, _)| Code::primary(&edges[index].possible)),
        );
        let ready = dotted(self.path, &name);
        match role {
            Role::Tau => {
                self.offers.taus.push((self.id, ready));
                relation(format!("{} == Event.{}", here.refer(Key::Event), here.events.literal(self.id)))
            }
            Role::Synchronises(event) => {
                let monitors = model[self.id].automaton().and_then(|automaton| automaton.monitors.as_ref());
                let is_monitored =
                    monitors.is_some_and(|list| list.events.is_empty() || self.listed(list).contains(&event));
                let consent = if is_monitored { self.monitor(stem, &name, uses, edges) } else { Some(ready) };
                self.offers.parties.entry(event).or_default().extend(consent.map(Code::primary));
                here.happens(event)
            }
            Role::Communicates(event, sends) => {
                let values = if sends { self.sent_values(event, uses, edges) } else { Vec::new() };
                self.offers.channels.entry((event, sends)).or_default().push(Party {
                    automaton: self.id,
                    ready,
                    values,
                });
                let is_party = format!("{} == {}", here.refer(Key::Party(event, sends)), here.events.rank(self.id));
                Code::all([here.happens(event), relation(is_party)])
            }
        }
    }

    /// A monitor must take an enabled edge, so it blocks the event if invariants forbid each. Returns the path of the
    /// variable that tells that it does not, if it can.
    fn monitor(
        &mut self,
        stem: &str,
        ready: &str,
        uses: &[(usize, Option<ExprId>)],
        edges: &[Printed],
    ) -> Option<String> {
        let enabled = Code::any(uses.iter().filter_map(|&(index, _)| edges[index].enabled.clone()));
        if enabled.text == "false" {
            return None;
        }
        let name = self.here.claim(&format!("{stem}_allowed"));
        self.text
            .public
            .line(format_args!("Boolean {name} = {};", Code::any([Code::primary(ready), enabled.negated()])));
        Some(dotted(self.path, &name))
    }

    /// Declares what the first possible edge sends, and returns the paths of those variables.
    fn sent_values(&mut self, event: EventId, uses: &[(usize, Option<ExprId>)], edges: &[Printed]) -> Vec<String> {
        let (printer, view) = (&mut self.output.printer, self.here.view());
        let (model, mut paths) = (printer.model, Vec::new());
        let (types, span) = (received_types(model, event), model[event].header.span);
        for (field, &ty) in types.iter().enumerate() {
            let mut cases = Vec::new();
            for (index, value) in uses.iter().filter_map(|&(index, value)| Some((index, value?))) {
                let part = if let ExprKind::Tuple(fields) = &model[value].kind { fields[field] } else { value };
                if part == value && types.len() > 1 {
                    printer.refuse(model[value].span, "this tuple on a channel", "list its fields, as in `(a, b)`");
                }
                let possible = Code::primary(&edges[index].possible);
                let value = printer.provided(&possible, |printer| printer.expr(part, &view));
                cases.push((possible, value));
            }
            let name = self.here.claim(&format!("{}_sent", model.name(event)));
            self.text.public.line(format_args!("{};", printer.type_text(ty, span).declare(&name)));
            self.text.equations.choice(&format!("{name} ="), cases, Code::primary(printer.default_value(ty, span)));
            paths.push(dotted(self.path, &name));
        }
        paths
    }

    /// Each variable gets its next value while the scheduler plans, and takes it when the scheduler acts.
    fn updates(&mut self, edges: &[Printed], moves: bool) {
        let (printer, here, text) = (&mut self.output.printer, self.here, &mut self.text);
        let model = printer.model;
        let mut cases: FxHashMap<Key, Vec<(Code, Code)>> = FxHashMap::default();
        for Printed { source, edge, literal, receives, .. } in edges {
            let values = values_after(printer, &View { here, is_update: true, receives }, &edge.updates);
            let values = values.into_iter().map(|(variable, value)| (Key::Variable(variable), value));
            let target = edge.target.filter(|target| target != source);
            let moved = target.map(|it| (Key::Location(self.id), Code::primary(here.names.literal(model, it))));
            for (key, value) in values.chain(moved) {
                cases.entry(key).or_default().push((relation(format!("_edge == Edge.{literal}")), value));
            }
        }
        let variables = model[self.id].variables().filter(|it| here.assigned.contains(it)).map(Key::Variable);
        let state: Vec<Key> = moves.then_some(Key::Location(self.id)).into_iter().chain(variables).collect();
        if state.is_empty() {
            return;
        }
        let mut acting = Lines::default();
        text.equations.open("when scheduler.planning then");
        for key in state {
            let (name, ty) = (here.refer(key), here.names.type_of(printer, key));
            let next = here.claim(&format!("{name}_next"));
            let start = match key {
                Key::Variable(variable) => printer.default_value(model[variable].ty, model[variable].header.span),
                _ => here.names.literal(model, model[self.id].locations()[0]),
            };
            text.protected.line(format_args!("{};", declare::discrete(&ty, &next, &start)));
            match key {
                Key::Variable(id) if self.jumping.contains_key(&id) => {
                    self.jumping[&id].set(&mut acting, &format!("pre({next})"));
                }
                _ => acting.line(format_args!("{name} = pre({next});")),
            }
            text.equations.choice(&format!("{next} ="), cases.remove(&key).unwrap_or_default(), Code::primary(name));
        }
        text.equations.close("end when;");
        text.equations.open("when scheduler.acting then");
        text.equations.append(&acting);
        text.equations.close("end when;");
    }
}
