//! The choice of the next event: the first possible one by name, and `tau` last.

use ir::{ComponentId, EventId, ExprId, InvariantKind, Item, Model, Time, Type, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Part;
use super::invariants::placed;
use super::references::Key;
use crate::package::Member;
use crate::plain::declare::{self, relation};
use crate::syntax::{Code, Lines, Scope, real};

pub struct Events {
    /// In the order in which they are tried.
    events: Vec<EventId>,
    literals: FxHashMap<Item, String>,
    /// The place of each automaton in the order of their names, from 1.
    ranks: FxHashMap<ComponentId, usize>,
    /// The events that need a second party or an invariant to agree.
    shared: FxHashSet<EventId>,
    /// False if nothing can happen but the passing of time.
    pub has_scheduler: bool,
}

/// What the components say about each event, as expressions of `System`.
#[derive(Default)]
pub struct Offers {
    /// From the automata that have the event in their alphabet.
    pub parties: FxHashMap<EventId, Vec<Code>>,
    /// From the invariants that need or disable something.
    pub limits: FxHashMap<EventId, Vec<Code>>,
    pub channels: FxHashMap<(EventId, bool), Vec<Party>>,
    pub taus: Vec<(ComponentId, String)>,
    pub urgent: Vec<String>,
    pub expired: Vec<String>,
    pub switching: Vec<String>,
}

/// A sender or a receiver.
pub struct Party {
    pub automaton: ComponentId,
    pub ready: String,
    pub values: Vec<String>,
}

impl Events {
    pub fn new(model: &Model) -> Events {
        let (mut events, mut automata) = (model.all::<EventId>(), model.automata());
        events.sort_by_cached_key(|&event| model.name_order(event));
        automata.sort_by_cached_key(|&automaton| model.name_order(automaton));
        let mut scope = Scope::of_literals().with(&["none"]);
        let named = events.iter().map(|&event| (Item::from(event), model.qualified_name(event)));
        let taus = automata.iter().map(|&id| (id.into(), format!("{}_tau", model.qualified_name(id))));
        let literals = named.chain(taus).map(|(item, name)| (item, scope.claim(&name))).collect();
        let acts = |item| match item {
            Item::Location(id) => model[id].urgent || !model[id].edges.is_empty() || !model[id].invariants.is_empty(),
            // An event that has only monitors needs no edge.
            Item::Component(id) => {
                !model[id].invariants.is_empty() || model[id].automaton().is_some_and(|it| it.alphabet.is_some())
            }
            _ => false,
        };
        let has_scheduler = model.items_in(model.root).into_iter().any(acts);
        Events {
            events,
            literals,
            ranks: automata.into_iter().zip(1..).collect(),
            shared: shared(model),
            has_scheduler,
        }
    }

    /// Of an event, or of the `tau` of an automaton.
    pub fn literal(&self, item: impl Into<Item>) -> &str {
        &self.literals[&item.into()]
    }

    pub fn rank(&self, automaton: ComponentId) -> usize {
        self.ranks[&automaton]
    }

    pub fn is_shared(&self, event: EventId) -> bool {
        self.shared.contains(&event)
    }
}

fn shared(model: &Model) -> FxHashSet<EventId> {
    let (mut shared, mut first_users) = (FxHashSet::default(), FxHashMap::default());
    for id in model.all::<ComponentId>() {
        let edges = model[id].locations().iter().flat_map(|&location| &model[location].edges);
        let on_edges = edges.flat_map(|edge| &edge.events).filter_map(|used| used.event);
        let alphabet = model[id].automaton().and_then(|automaton| automaton.alphabet.as_ref());
        let used = on_edges.chain(alphabet.into_iter().flat_map(|list| list.events.iter().copied()));
        for event in used.filter_map(|event| event_of(model, event)) {
            if *first_users.entry(event).or_insert(id) != id || model[event].ty.is_some() {
                shared.insert(event);
            }
        }
        for (_, invariant) in placed(model, id) {
            if let InvariantKind::Needs(event) | InvariantKind::Disables(event) = invariant.kind {
                shared.extend(event_of(model, event));
            }
        }
    }
    shared
}

pub fn event_of(model: &Model, reference: ExprId) -> Option<EventId> {
    model.referent(reference)?.try_into().ok()
}

/// The types of the variables that carry a value over a channel: one per field of a tuple.
pub fn received_types(model: &Model, event: EventId) -> Vec<TypeId> {
    match model[event].ty.map(|ty| (ty, &model[model.resolve_type(ty)])) {
        None | Some((_, Type::Void)) => Vec::new(),
        Some((_, Type::Tuple(fields))) => fields.iter().map(|field| field.ty).collect(),
        Some((ty, _)) => vec![ty],
    }
}

impl Part<'_, '_> {
    /// Completes `System`.
    pub(super) fn choose_event(&mut self) {
        let (model, events) = (self.output.printer.model, &self.network.events);
        if !events.has_scheduler {
            return;
        }
        let mut choices: Vec<(Code, &str)> = Vec::new();
        for &event in &events.events {
            let mut conditions = self.offers.parties.remove(&event);
            if model[event].ty.is_some() {
                let sides = [true, false].map(|sends| self.channel_side(event, sends));
                conditions.get_or_insert_default().extend(sides);
            }
            let limits = self.offers.limits.remove(&event).unwrap_or_default();
            let condition = conditions.map_or(Code::primary("false"), |all| Code::all(all.into_iter().chain(limits)));
            choices.push((condition, events.literal(event)));
        }
        self.offers.taus.sort_by_key(|(automaton, _)| events.rank(*automaton));
        choices.extend(self.offers.taus.iter().map(|(id, ready)| (Code::primary(ready), events.literal(*id))));

        let mut text = Lines::default();
        let comments = events.events.iter().map(|&event| self.output.printer.comment_of(event));
        let literals = choices.iter().zip(comments.chain(std::iter::repeat(String::new())));
        let literals = literals.map(|((_, literal), comment)| format!("{literal}{comment}"));
        declare::enumeration(&mut text, "Event", ["none".to_owned()].into_iter().chain(literals));
        self.output.members.push(Member::class("Event", &text.into_text()));
        self.text.public.line("Event _event \"The first event that is possible\";");
        let choices =
            choices.into_iter().map(|(condition, literal)| (condition, Code::primary(format!("Event.{literal}"))));
        self.text.equations.choice("_event =", choices, Code::primary("Event.none"));

        let mut modifiers = vec![
            format!("limit = {}", crate::round_limit(model)),
            "possible = _event <> Event.none".to_owned(),
            format!("urgent = {}", Code::any(self.offers.urgent.iter().map(Code::primary))),
            format!("expired = {}", Code::any(self.offers.expired.iter().map(Code::primary))),
            format!("switching = {}", Code::any(self.offers.switching.iter().map(Code::primary))),
        ];
        let is_stepped = model.conventions.time == Time::Stepped;
        if is_stepped {
            modifiers.push(format!("step = {}", real(model.time_step())));
        }
        self.text.public.list("inner Runtime.Sequencer scheduler(", &modifiers, ");");
        self.output.needs_rounds();
        self.output.needs("Sequencer", include_str!("../runtime/Sequencer.mo"));
        // A sampled guard is often met exactly at a sample, where the solver's error must not decide.
        let tolerance = if is_stepped { "1e-7" } else { "1e-9" };
        let value = format!("{tolerance} \"A changing real that is this close to another equals it\"");
        self.output.needs_constant("tolerance", &value);
    }

    /// Declares which sender or receiver takes part, and the value. Returns the condition that there is one.
    fn channel_side(&mut self, event: EventId, sends: bool) -> Code {
        let (model, events) = (self.output.printer.model, &self.network.events);
        let mut parties = self.offers.channels.remove(&(event, sends)).unwrap_or_default();
        parties.sort_by_key(|party| events.rank(party.automaton));
        let name = self.here.refer(Key::Party(event, sends));
        self.text.public.line(format_args!("Integer {name} \"The number of the first one that is ready, or 0\";"));
        let ranks =
            parties.iter().map(|it| (Code::primary(&it.ready), Code::primary(events.rank(it.automaton).to_string())));
        self.text.equations.choice(&format!("{name} ="), ranks, Code::primary("0"));
        for (field, ty) in received_types(model, event).into_iter().enumerate().filter(|_| sends) {
            let (printer, value, span) =
                (&mut self.output.printer, self.here.refer(Key::Value(event, field)), model[event].header.span);
            self.text.public.line(format_args!("{};", printer.type_text(ty, span).declare(&value)));
            let values = parties.iter().map(|party| (Code::primary(&party.ready), Code::primary(&party.values[field])));
            self.text.equations.choice(&format!("{value} ="), values, Code::primary(printer.default_value(ty, span)));
        }
        relation(format!("{name} > 0"))
    }
}
