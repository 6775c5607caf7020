//! Compiles the automata of a model without component definitions.

use std::rc::Rc;

use ir::{Communication, ComponentId, EventId, EventList, Invariant, InvariantKind, Item, Model, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::*;
use crate::journal::Site;

/// An automaton, by its number, and one of its locations.
type Place = (usize, u32);

/// What makes an action pending.
#[derive(Default)]
struct Triggers {
    reads: Vec<Slot>,
    places: Vec<Place>,
}

struct Builder<'c, 'm> {
    compiler: &'c mut Compiler<'m>,
    model: &'m Model,
    layout: Layout,
    events: FxHashMap<EventId, (Event, Triggers)>,
    taus: Vec<(Event, Triggers)>,
    conditions: Vec<Triggers>,
}

pub(super) fn layout(compiler: &mut Compiler) -> Result<Layout, Failure> {
    let model = compiler.model;
    let components = model.all::<ComponentId>();
    let mut builder = Builder {
        compiler,
        model,
        layout: Layout::default(),
        events: FxHashMap::default(),
        taus: Vec::new(),
        conditions: Vec::new(),
    };
    components.iter().try_for_each(|&component| builder.declare(component))?;
    components.iter().try_for_each(|&component| builder.add_equations(component))?;
    for &component in &components {
        model[component].initials.iter().try_for_each(|&initial| builder.compiler.add_initial_predicate(initial))?;
        builder.add_invariants(&model[component].invariants, None)?;
    }
    let mut automata: Vec<_> = components.iter().filter(|&&id| model[id].automaton().is_some()).collect();
    automata.sort_by_cached_key(|&&id| model.name_order(id));
    automata.into_iter().try_for_each(|&automaton| builder.add_automaton(automaton))?;
    if let Some(declaration) = components.iter().find_map(|&component| model[component].io.first()) {
        builder.compiler.warnings.push(Diagnostic::note(declaration.span, "print and SVG declarations are not run"));
    }
    Ok(builder.finish())
}

impl Builder<'_, '_> {
    fn declare(&mut self, component: ComponentId) -> Result<(), Failure> {
        let (model, compiler) = (self.model, &mut *self.compiler);
        if let Some(automaton) = model[component].automaton() {
            let slot = compiler.declare_automaton(component);
            let labels = automaton.locations.iter().map(|&location| compiler.label(location)).collect();
            compiler.add_column(model.trace_name(component), slot, labels, model[component].header.span)?;
        }
        model[component].variables().for_each(|variable| _ = compiler.declare(variable, model.trace_name(variable)));
        Ok(())
    }

    fn add_equations(&mut self, component: ComponentId) -> Result<(), Failure> {
        self.compiler.add_equations(&self.model[component].equations, None)?;
        let mut locations = self.model[component].locations().iter();
        locations.try_for_each(|&id| self.compiler.add_equations(&self.model[id].equations, self.compiler.binding(id)))
    }

    fn add_automaton(&mut self, id: ComponentId) -> Result<(), Failure> {
        let (model, index) = (self.model, self.layout.automata.len());
        let (locations, (slot, _)) = (model[id].locations(), self.compiler.bound(id, Span::NONE)?);
        let first_location = self.compiler.journal.add_locations(locations.len());
        self.layout.automata.push(Automaton { slot, first_location, actions: vec![Vec::new(); locations.len()] });
        self.compiler.add_initial_locations(id, slot)?;

        let automaton = model[id].automaton();
        let listed =
            |list: &EventList| list.events.iter().filter_map(|&event| event_of(model, event)).collect::<Vec<_>>();
        let monitored = automaton.and_then(|it| it.monitors.as_ref()).map(|list| FxHashSet::from_iter(listed(list)));
        let monitors = |event| monitored.as_ref().is_some_and(|events| events.is_empty() || events.contains(&event));
        for event in automaton.and_then(|it| it.alphabet.as_ref()).map(listed).unwrap_or_default() {
            party(&mut self.event(event).0.parties, slot, monitors(event));
        }
        let owner: Rc<str> = model.qualified_name(id).into();
        for (&location, position) in locations.iter().zip(0..) {
            let location = &model[location];
            self.add_invariants(&location.invariants, Some((index, position)))?;
            if location.urgent {
                let never = self.compiler.literal(Value::Bool(false), Repr::Bool, location.header.span);
                let place = Some((index, position));
                self.add_condition(ConditionKind::UrgentLocation, never, Vec::new(), place, location.header.span);
            }
            for edge in &location.edges {
                let (source, target) = (&model[location.header.name], edge.target.map(|target| model.name(target)));
                let site = Site { owner: owner.clone(), source, target, span: edge.span, is_edge: true };
                let site = self.compiler.journal.add_site(site);
                self.add_edge(edge, site, (index, position), &monitors)?;
            }
        }
        Ok(())
    }

    fn add_edge(
        &mut self,
        edge: &ir::Edge,
        site: u32,
        place @ (automaton, location): Place,
        monitors: &dyn Fn(EventId) -> bool,
    ) -> Result<(), Failure> {
        let (guard, reads) = self.compiler.with_reads(|compiler| compiler.all(&edge.guards))?;
        let updates = self.compiler.block(&edge.updates)?;
        let target = edge.target.and_then(|target| self.compiler.binding(target)).map(|(_, position)| position);
        let offer = Offer { location, edge: self.layout.edges.len() as u32, sent: None };
        let received = self.compiler.received.take();
        self.layout.edges.push(Edge {
            site,
            automaton: automaton as u32,
            source: location,
            target,
            guard,
            updates,
            received,
        });

        let slot = self.layout.automata[automaton].slot;
        if edge.events.is_empty() || edge.events.iter().any(|it| it.event.is_none()) {
            let parties = vec![Party { automaton: slot, monitors: false, offers: vec![offer] }];
            self.taus
                .push((Event { parties, ..Event::default() }, Triggers { reads: reads.clone(), places: vec![place] }));
        }
        for used in &edge.events {
            let Some(id) = used.event.and_then(|event| event_of(self.model, event)) else { continue };
            let sent =
                if let Communication::Send(value) = used.communication { self.compiler.optional(value)? } else { None };
            let (event, triggers) = self.event(id);
            let party = match used.communication {
                Communication::Synchronise => party(&mut event.parties, slot, monitors(id)),
                Communication::Send(_) => party(&mut event.channel.get_or_insert_default()[0], slot, false),
                Communication::Receive => party(&mut event.channel.get_or_insert_default()[1], slot, false),
            };
            party.offers.push(Offer { sent, ..offer });
            triggers.reads.extend(&reads);
            triggers.places.push(place);
        }
        if edge.urgent {
            let disabled = self.compiler.not(guard);
            self.add_condition(ConditionKind::UrgentEdge, disabled, reads, Some(place), edge.span);
        }
        Ok(())
    }

    fn event(&mut self, id: EventId) -> &mut (Event, Triggers) {
        self.events.entry(id).or_insert_with(|| {
            let (name, channel) = (self.model.qualified_name(id), self.model[id].ty.map(|_| Default::default()));
            (Event { name, channel, ..Event::default() }, Triggers::default())
        })
    }

    fn add_invariants(&mut self, invariants: &[Invariant], place: Option<Place>) -> Result<(), Failure> {
        for invariant in invariants.iter().filter(|invariant| invariant.kind != InvariantKind::Claim) {
            let (predicate, reads) = self.compiler.with_reads(|compiler| compiler.expr(invariant.predicate))?;
            let (event, guard) = match invariant.kind {
                InvariantKind::Needs(event) => (event, predicate),
                InvariantKind::Disables(event) => (event, self.compiler.not(predicate)),
                InvariantKind::Obligation | InvariantKind::Claim => unreachable!("neither limits a network"),
                InvariantKind::State => {
                    let all_reads = reads.iter().copied().chain(self.slot_of(place).map(|(slot, _)| slot)).collect();
                    let predicate =
                        self.add_condition(ConditionKind::Invariant, predicate, reads, place, invariant.span);
                    self.compiler.require_initially(predicate, all_reads);
                    self.layout.has_invariants = true;
                    continue;
                }
            };
            let guard = self.compiler.only_at(self.slot_of(place), guard);
            if let Some((event, triggers)) = event_of(self.model, event).map(|id| self.event(id)) {
                event.guards.push(guard);
                triggers.reads.extend(reads);
                triggers.places.extend(place);
            }
        }
        Ok(())
    }

    fn slot_of(&self, place: Option<Place>) -> Option<(Slot, u32)> {
        place.map(|(automaton, location)| (self.layout.automata[automaton].slot, location))
    }

    fn add_condition(
        &mut self,
        kind: ConditionKind,
        predicate: Code,
        reads: Vec<Slot>,
        place: Option<Place>,
        span: Span,
    ) -> Code {
        let predicate = self.compiler.only_at(self.slot_of(place), predicate);
        self.layout.conditions.push(Condition { predicate, kind, span });
        self.conditions.push(Triggers { reads, places: place.into_iter().collect() });
        predicate
    }

    /// Events are tried by name, and the `tau` edges last, as in ESCET.
    fn finish(self) -> Layout {
        let mut layout = self.layout;
        let has_edges = |event: &Event| event.channel.is_some() || !event.parties.is_empty();
        let mut events: Vec<_> = self.events.into_iter().filter(|(_, (event, _))| has_edges(event)).collect();
        events.sort_by_cached_key(|&(id, _)| self.model.name_order(id));
        let events = events.into_iter().map(|(id, (mut event, triggers))| {
            if event.channel.is_none() && event.parties.iter().all(|party| party.monitors) {
                let (owner, span) = (event.name.as_str().into(), self.model[id].header.span);
                let site = Site { owner, source: "", target: None, span, is_edge: false };
                event.site = Some(self.compiler.journal.add_site(site));
            }
            (event, triggers)
        });
        let triggers: Vec<Triggers>;
        (layout.events, triggers) = events.chain(self.taus).unzip();
        layout.readers = vec![Vec::new(); self.compiler.machine.program.slots.len()];
        for (Triggers { mut reads, mut places }, action) in triggers.into_iter().chain(self.conditions).zip(0..) {
            reads.sort_unstable();
            reads.dedup();
            places.dedup();
            reads.iter().for_each(|slot| layout.readers[slot.index()].push(Reader::Action(action)));
            places.iter().for_each(|&(automaton, at)| layout.automata[automaton].actions[at as usize].push(action));
        }
        layout
    }
}

impl Layout {
    pub(super) fn add_definitions(&mut self, program: &Program) {
        self.readers.resize(program.slots.len(), Vec::new());
        for (info, slot) in program.slots.iter().zip(0..).filter(|(info, _)| matches!(info.kind, SlotKind::Defined(_)))
        {
            info.reads.iter().for_each(|read| self.readers[read.index()].push(Reader::Definition(Slot(slot))));
        }
    }
}

/// The party of `automaton`, which is the last one to have been added, if it has one.
fn party(parties: &mut Vec<Party>, automaton: Slot, monitors: bool) -> &mut Party {
    if parties.last().is_none_or(|party| party.automaton != automaton) {
        parties.push(Party { automaton, monitors, offers: Vec::new() });
    }
    let last = parties.len() - 1;
    &mut parties[last]
}

fn event_of(model: &Model, reference: ir::ExprId) -> Option<EventId> {
    if let Some(Item::Event(event)) = model.referent(reference) { Some(event) } else { None }
}
