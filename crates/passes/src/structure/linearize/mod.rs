//! ```text
//! automaton p:                          group p:
//!   location l1:                          enum LPE = l1, l2;
//!     edge e when x = 1 goto l2;   ->   end
//!   location l2;                        automaton M:
//! end                                     disc p.LPE p;
//!                                         location L:
//!                                           edge e when p = .p.l1 and x = 1 do p := .p.l2;
//!                                       end
//! ```
//!
//! The two passes differ only in the edges that they make for an event.

mod growth;
mod merge;
mod product;
mod uses;

use ir::{
    Annotation, Automaton, BinaryOp, Certain, Communication, ComponentId, ComponentKind, Construct, Edge, EdgeEvent,
    EventId, EventList, ExprId, InitialValue, Invariant, InvariantKind, Item, LocationId, Model, Stmt, Supervisory,
    Symbol, TypeId, VariableId, VariableKind,
};
use source::{Diagnostic, Failed, Span};

use self::uses::Participants;
use super::common::{Names, add_only_location, conjunction, disjunction, flat_name, forget_controller_properties};
use super::location_pointers::{Pointers, Starts};
use super::tau::has_tau;
use crate::{Context, Pass, Reach, values};

const REFUSES: &[Construct] = super::common::DEFINITIONS;

pub const MERGE: Pass = Pass {
    name: "linearize-merge",
    contract: include_str!("../../../../../specs/passes/linearize-merge.md"),
    refuses: REFUSES,
    removes: &[],
    keeps_behaviour: false,
    reach: Reach::Rebuilds,
    run: |model, context| {
        forget_controller_properties(model);
        linearize(model, context, growth::of_merge, merge::edges)
    },
};

pub const PRODUCT: Pass = Pass {
    name: "linearize-product",
    contract: include_str!("../../../../../specs/passes/linearize-product.md"),
    refuses: REFUSES,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run: |model, context| linearize(model, context, growth::of_product, product::edges),
};

/// What runs first, as it does in ESCET.
const PREPARATION: [&Pass; 4] =
    [&super::self_references::PASS, &values::switches::PASS, &super::equations::PASS, &values::automaton_casts::PASS];

/// The guard and the updates of one edge of the result.
type Step = (ExprId, Vec<Stmt>);

fn linearize(
    model: &mut Model,
    context: &mut Context,
    size: fn(&Model, &Participants) -> u64,
    steps: fn(&mut Model, &Pointers, &Participants) -> Vec<Step>,
) -> Result<(), Failed> {
    PREPARATION.iter().try_for_each(|pass| (pass.run)(model, context))?;
    let mut automata = model.automata();
    let span = automata.first().map(|&first| model[first].header.span).ok_or_else(|| no_automata(model, context))?;
    automata.sort_by_cached_key(|&automaton| model.name_order(automaton));
    model.pin_trace_names();
    let pointers = add_pointers(model, &automata, context);
    // Where a start stays open, the initial predicate of the group chooses. ESCET looks at no declaration here.
    let certain = if context.options.as_escet { Certain::of_literals(true) } else { Certain::of_declarations(true) };
    pointers.put_to_use(model, model.root, &mut Starts::new(certain, context));

    growth::check_offers(model, &automata, context)?;
    let events = uses::by_event(model, &automata);
    let mut total = 0u64;
    for participants in &events {
        total = total.saturating_add(size(model, participants));
        let what = format!("combining the edges for `{}`", model.qualified_name(participants.event));
        context.check_size(total, &what, model[participants.event].header.span)?;
    }
    let mut edges = Vec::new();
    for participants in &events {
        let steps = steps(model, &pointers, participants);
        edges.extend(steps.into_iter().map(|step| self_loop(model, Some(participants.event), step, participants.span)));
    }
    let locations: Vec<LocationId> =
        automata.iter().flat_map(|&automaton| model[automaton].locations().to_vec()).collect();
    locations.iter().for_each(|&location| add_tau_edges(model, &pointers, location, &mut edges));

    let alphabet: Vec<EventId> = events.iter().map(|participants| participants.event).collect();
    let merged = add_merged_automaton(model, &automata, &alphabet, context);
    let mut names = Names::default();
    automata.iter().for_each(|&automaton| move_variables(model, automaton, merged, &mut names, context));
    edges.extend(urgency(model, &pointers, &locations, merged, &mut names, context));
    let name = names.claim(model, "L", span, context);
    add_only_location(model, merged, name, edges);
    automata.iter().for_each(|&automaton| turn_into_group(model, &pointers, automaton));
    model.all::<EventId>().into_iter().for_each(|event| model[event].ty = None);
    Ok(())
}

fn no_automata(model: &Model, context: &mut Context) -> Failed {
    let start = Span { end: 0, ..model[model.root].header.span };
    let error = Diagnostic::error(start, "the model has no automata to linearize");
    context.diagnostics.fail(error.with_hint("a definition counts only once it has an instance"))
}

/// A pointer has no name until it moves, and takes over the column of its automaton.
fn add_pointers(model: &mut Model, automata: &[ComponentId], context: &mut Context) -> Pointers {
    let mut pointers = Pointers::default();
    for &automaton in automata {
        let annotations = super::reachability::take_other_annotations(model, automaton);
        let locations = model[automaton].locations().to_vec();
        if locations.len() < 2 {
            continue;
        }
        let name = Names::in_scope(model, automaton).claim(model, "LPE", model[automaton].header.span, context);
        let literals: Vec<Symbol> = locations.iter().map(|&location| model[location].header.name).collect();
        let nameless = model.intern("");
        let (pointer, enumeration) = pointers.declare(model, automaton, (nameless, name, &literals));
        model[enumeration].header.annotations = annotations;
        for (literal, location) in model.members(enumeration).into_iter().zip(locations) {
            model.header_mut(literal).annotations = annotations_for_literal(model, location, context);
        }
        if let Some(column) = model.trace_names.remove(&automaton.into()) {
            model.trace_names.insert(pointer.into(), column);
        }
    }
    pointers
}

/// `@state` is only valid on a location.
fn annotations_for_literal(model: &Model, location: LocationId, context: &mut Context) -> Box<[Annotation]> {
    let (states, others): (Vec<_>, Vec<_>) =
        model[location].header.annotations.iter().cloned().partition(|it| &model[it.name] == "state");
    if let Some(state) = states.first() {
        context.diagnostics.push(Diagnostic::warning(state.span, "`@state` is dropped, since its location is removed"));
    }
    others.into()
}

fn self_loop(model: &mut Model, event: Option<EventId>, (guard, updates): Step, span: Span) -> Edge {
    let event =
        EdgeEvent { event: event.map(|it| model.reference(it, span)), communication: Communication::Synchronise, span };
    Edge { events: vec![event], guards: vec![guard], updates, span, ..Edge::default() }
}

/// That `location` is active and `guards` hold.
fn enabled(model: &mut Model, pointers: &Pointers, location: LocationId, guards: &[ExprId]) -> ExprId {
    let span = model[location].header.span;
    let is_active = pointers.is_at(model, location, span);
    conjunction(model, &[&[is_active], guards].concat(), span)
}

fn add_tau_edges(model: &mut Model, pointers: &Pointers, location: LocationId, edges: &mut Vec<Edge>) {
    for edge in model[location].edges.iter().filter(|edge| has_tau(edge)).cloned().collect::<Vec<_>>() {
        let guard = enabled(model, pointers, location, &edge.guards);
        edges.push(self_loop(model, None, (guard, edge.updates), edge.span));
    }
}

fn add_merged_automaton(
    model: &mut Model,
    automata: &[ComponentId],
    alphabet: &[EventId],
    context: &mut Context,
) -> ComponentId {
    let (root, span) = (model.root, model[automata[0]].header.span);
    let kind_of = |id: ComponentId| model[id].automaton().and_then(|automaton| automaton.supervisory);
    let supervisory = kind_of(automata[0]).filter(|&kind| automata.iter().all(|&id| kind_of(id) == Some(kind)));
    let events = alphabet.iter().map(|&event| model.reference(event, span)).collect();
    let automaton = Automaton { supervisory, alphabet: Some(EventList { events, span }), ..Automaton::default() };
    let name = Names::in_scope(model, root).claim(model, "M", span, context);
    model.add_component(root, name, ComponentKind::Automaton(automaton), span)
}

fn move_variables(
    model: &mut Model,
    automaton: ComponentId,
    merged: ComponentId,
    names: &mut Names,
    context: &mut Context,
) {
    let is_state = |&item: &Item| {
        let kind = VariableId::try_from(item).map(|id| &model[id].kind);
        matches!(kind, Ok(VariableKind::Discrete(_) | VariableKind::Continuous { .. }))
    };
    let (moved, others): (Vec<Item>, _) = model[automaton].declarations.iter().copied().partition(is_state);
    model[automaton].declarations = others;
    for &variable in &moved {
        let name = names.claim(model, &flat_name(model, variable), model.header(variable).span, context);
        let header = model.header_mut(variable);
        (header.name, header.owner) = (name, Some(merged.into()));
    }
    model[merged].declarations.extend(moved);
}

/// An urgent edge that stops time whenever the original automata do, and that an invariant keeps from being taken.
fn urgency(
    model: &mut Model,
    pointers: &Pointers,
    locations: &[LocationId],
    merged: ComponentId,
    names: &mut Names,
    context: &mut Context,
) -> Option<Edge> {
    let mut conditions = Vec::new();
    for &location in locations {
        let edges = model[location].edges.iter().filter(|edge| edge.urgent).map(|edge| edge.guards.clone());
        let guards: Vec<Vec<ExprId>> = model[location].urgent.then(Vec::new).into_iter().chain(edges).collect();
        conditions.extend(guards.iter().map(|guards| enabled(model, pointers, location, guards)));
    }
    let span = model[*conditions.first()?].span;
    let (name, initial) = (names.claim(model, "u", span, context), model.bool(true, span));
    let flag = model.add_variable(
        merged,
        name,
        TypeId::BOOL,
        VariableKind::Discrete(InitialValue::OneOf(vec![initial])),
        span,
    );
    let flag = model.reference(flag, span);
    model[merged]
        .invariants
        .push(Invariant { supervisory: Some(Supervisory::Plant), ..Invariant::new(InvariantKind::State, flag, span) });
    let (guard, update) = (disjunction(model, &conditions, span), Stmt::assign(flag, model.bool(false, span), span));
    Some(Edge { guards: vec![guard], urgent: true, updates: vec![update], span, ..Edge::default() })
}

/// What the locations said about initial, marked and allowed states becomes conditional on the pointer.
fn turn_into_group(model: &mut Model, pointers: &Pointers, automaton: ComponentId) {
    let span = model[automaton].header.span;
    let (mut initial, mut marked) = (Vec::new(), Vec::new());
    for id in model[automaton].locations().to_vec() {
        let location = model[id].clone();
        for (predicates, cases) in [(location.initials, &mut initial), (location.marked, &mut marked)] {
            let predicates = if predicates.is_empty() { vec![model.bool(false, span)] } else { predicates.to_vec() };
            cases.push(enabled(model, pointers, id, &predicates));
        }
        for mut invariant in location.invariants {
            // ESCET always writes `=>`, with which `disables` would also block the event in every other location.
            let needs_and = matches!(invariant.kind, InvariantKind::Disables(_)) && pointers.has(id);
            let op = if needs_and { BinaryOp::And } else { BinaryOp::Implies };
            let is_active = pointers.is_at(model, id, invariant.span);
            invariant.predicate = model.predicate(op, is_active, invariant.predicate);
            model[automaton].invariants.push(invariant);
        }
    }
    let (initial, marked) = (disjunction(model, &initial, span), disjunction(model, &marked, span));
    let group = &mut model[automaton];
    group.initials.push(initial);
    group.marked.push(marked);
    group.kind = ComponentKind::Group;
}
