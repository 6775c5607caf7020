//! The statements that find the best enabled transition, `_first`, and for a pair its receiver, `_second`.
//!
//! Transitions with a channel first make offers, in arrays per channel, so that the text does not grow with the number
//! of possible pairs.

use ir::{Edge, EventId, LocationId, StateKind};
use rustc_hash::FxHashMap;

use super::clocks;
use super::names::Chart;
use crate::plain::Sections;
use crate::plain::declare::{Branches, relation};
use crate::syntax::{Code, Lines, Printer, Scope};

pub const PARTNER: &str = "\
function _partner \"The first offer from a position on that has the wanted selector\"
  input Transition offers[:];
  input Real selectors[:];
  input Integer from;
  input Real wanted;
  output Transition partner;
algorithm
  partner := Transition.none;
  for i in 1:size(offers, 1) loop
    if i >= from and partner == Transition.none and selectors[i] == wanted then
      partner := offers[i];
    end if;
  end for;
end _partner;";

/// The transitions that send on one channel, or those that receive on it.
struct Side {
    offers: String,
    selectors: String,
    transitions: Vec<usize>,
}

struct Chooser<'c, 'a> {
    printer: &'c mut Printer<'a>,
    chart: &'c Chart<'c>,
    sides: FxHashMap<(EventId, bool), Side>,
    /// For each transition, how many before it have a channel.
    channels_before: Vec<usize>,
    out: &'c mut Lines,
}

pub fn choose(printer: &mut Printer, chart: &Chart, scope: &mut Scope, step: &mut Sections) {
    let model = printer.model;
    let (mut sides, mut order, mut channels_before) = (FxHashMap::default(), Vec::new(), vec![0]);
    for (index, transition) in chart.transitions.iter().enumerate() {
        let synchronisation = transition.edge.transition.synchronisation.as_ref();
        channels_before.push(channels_before[index] + usize::from(synchronisation.is_some()));
        let Some(synchronisation) = synchronisation else { continue };
        let key = (synchronisation.channel, synchronisation.sends);
        let side = sides.entry(key).or_insert_with(|| {
            order.push(key);
            let offers = scope.claim(&format!("{}_{}", model.name(key.0), if key.1 { "senders" } else { "receivers" }));
            Side { selectors: scope.claim(&format!("{offers}_selectors")), offers, transitions: Vec::new() }
        });
        side.transitions.push(index);
    }
    for Side { offers, selectors, transitions } in order.iter().map(|key| &sides[key]) {
        let count = transitions.len();
        step.protected.line(format_args!("Transition {offers}[{count}] = fill(Transition.none, {count});"));
        step.protected.line(format_args!("Real {selectors}[{count}] = fill(0.0, {count});"));
    }
    let mut chooser = Chooser { printer, chart, sides, channels_before, out: &mut step.algorithm };
    chooser.make_offers(scope, &mut step.protected);
    chooser.out.line("// Choose: outer states first, then regions and transitions by descending priority.");
    let states = chart.regions.iter().flat_map(|region| model[region.automaton].locations().iter().copied());
    let (transient, lasting): (Vec<_>, Vec<_>) = states.partition(|&id| model[id].state.kind == StateKind::Transient);
    let mut undecided = relation("_first == Transition.none".to_owned());
    transient.iter().for_each(|&state| chooser.choose_in(state, &undecided));
    if !transient.is_empty() {
        step.protected.line("Boolean _transient = false;");
        for &state in &transient {
            chooser.out.line(format_args!("_transient := _transient or {};", chart.is_active(state)));
        }
        undecided = Code::all([undecided, Code::primary("_transient").negated()]);
    }
    lasting.iter().for_each(|&state| chooser.choose_in(state, &undecided));
}

impl Chooser<'_, '_> {
    /// What the transition needs besides an active source and a partner.
    fn condition(&mut self, edge: &Edge) -> Code {
        let references = self.chart.in_transition(edge);
        let constraints = edge.transition.clock_constraints.iter();
        let constraints = constraints.map(|constraint| clocks::holds(self.printer, constraint, &references));
        let ready = Code::all(self.chart.has_trigger(edge).into_iter().chain(constraints));
        self.printer.all_after(ready, &edge.guards, &references)
    }

    fn any_channel(&self, transitions: std::ops::Range<usize>) -> bool {
        self.channels_before[transitions.end] > self.channels_before[transitions.start]
    }

    /// The side of a transition with a channel, and its position there from 1.
    fn place(&self, index: usize) -> Option<(&Side, usize)> {
        let synchronisation = self.chart.transitions[index].edge.transition.synchronisation.as_ref()?;
        let side = &self.sides[&(synchronisation.channel, synchronisation.sends)];
        Some((side, side.transitions.partition_point(|&other| other <= index)))
    }

    fn make_offers(&mut self, scope: &mut Scope, declarations: &mut Lines) {
        let (model, chart) = (self.printer.model, self.chart);
        if !self.sides.is_empty() {
            self.out.line("// Offer each transition with a channel, unless one without a channel outranks it.");
        }
        // For each region, the variable that tells whether it is outranked. Only regions that can be have one.
        let mut outranked: Vec<Option<String>> = Vec::new();
        for region in &chart.regions {
            let states = model[region.automaton].locations().iter().map(|id| (*id, &chart.states[id]));
            let states: Vec<_> = states.filter(|(_, state)| self.any_channel(state.own.start..state.end)).collect();
            let mut flag = region.parent.and_then(|(parent, _)| outranked[parent].clone());
            if states.iter().any(|(_, state)| state.own.clone().any(|index| self.outranks(index, state.end))) {
                let own = scope.claim(&format!("{}_outranked", region.name));
                declarations.line(format_args!("Boolean {own} = false;"));
                flag.iter().for_each(|inherited| self.out.line(format_args!("{own} := {inherited};")));
                flag = Some(own);
            }
            let mut branches = Branches::default();
            for (id, state) in states {
                let mut relevant = state
                    .own
                    .clone()
                    .filter(|&index| self.place(index).is_some() || self.outranks(index, state.end))
                    .collect::<Vec<_>>()
                    .into_iter()
                    .peekable();
                if relevant.peek().is_some() {
                    branches.add(self.out, chart.is_active(id));
                }
                relevant.for_each(|index| self.offer(index, flag.as_deref()));
            }
            branches.end(self.out);
            outranked.push(flag);
        }
    }

    /// Whether a transition without a channel ranks before one with a channel, which is before `end`.
    fn outranks(&self, index: usize, end: usize) -> bool {
        self.any_channel(index..end) && !self.any_channel(index..index + 1)
    }

    fn offer(&mut self, index: usize, outranked: Option<&str>) {
        let transition = &self.chart.transitions[index];
        let condition = self.condition(transition.edge);
        let Some((side, position)) = self.place(index) else {
            let flag = outranked.unwrap_or_default();
            return self.out.line(format_args!("{flag} := {};", Code::any([Code::primary(flag), condition])));
        };
        let (offer, selector) = (format!("{}[{position}]", side.offers), format!("{}[{position}]", side.selectors));
        let free = outranked.map(|flag| Code::primary(flag).negated());
        let condition = Code::all(free.into_iter().chain([condition]));
        let (literal, none) = (Code::primary(transition.literal()), Code::primary("Transition.none"));
        self.out.line(format_args!("{offer} := {};", Code::choice([(condition, literal)], none)));
        if let Some(value) = transition.edge.transition.synchronisation.as_ref().and_then(|it| it.selector) {
            let mut code = self.printer.expr(value, &self.chart.in_transition(transition.edge));
            if *self.printer.model.type_of(value) == ir::Type::Bool {
                code = Code::choice([(code, Code::primary("1"))], Code::primary("0"));
            }
            if self.printer.can_fail(value) {
                code = Code::choice([(relation(format!("{offer} <> Transition.none")), code)], Code::primary("0"));
            }
            self.out.line(format_args!("{selector} := {code};"));
        }
    }

    fn choose_in(&mut self, state: LocationId, undecided: &Code) {
        let chart = self.chart;
        let has_channel = |index: &usize| chart.transitions[*index].edge.transition.synchronisation.is_some();
        let own: Vec<usize> = chart.states[&state].own.clone().collect();
        for run in own.chunk_by(|a, b| !has_channel(a) && !has_channel(b)) {
            if has_channel(&run[0]) {
                self.choose_pair(run[0], chart.states[&state].end, undecided);
                continue;
            }
            let case = |&index: &usize| {
                let transition = &chart.transitions[index];
                (self.condition(transition.edge), Code::primary(transition.literal()))
            };
            let cases: Vec<_> = run.iter().map(case).collect();
            self.out.open(format_args!("if {} then", Code::all([undecided.clone(), chart.is_active(state)])));
            self.out.choice("_first :=", cases, Code::primary("Transition.none"));
            self.out.close("end if;");
        }
    }

    /// Partners start at transition `end`: the earlier ones have had their turn, or are not concurrent.
    fn choose_pair(&mut self, index: usize, end: usize, undecided: &Code) -> Option<()> {
        let transition = &self.chart.transitions[index];
        let synchronisation = transition.edge.transition.synchronisation.as_ref()?;
        let others = self.sides.get(&(synchronisation.channel, !synchronisation.sends))?;
        let from = others.transitions.partition_point(|&other| other < end) + 1;
        let (side, position) = self.place(index).filter(|_| from <= others.transitions.len())?;
        let offered = relation(format!("{}[{position}] <> Transition.none", side.offers));
        let wanted = format!("{}[{position}]", side.selectors);
        let partner = format!("{}({}, {}, {from}, {wanted})", self.chart.partner, others.offers, others.selectors);
        let (own, other) = if synchronisation.sends { ("_first", "_second") } else { ("_second", "_first") };
        self.out.open(format_args!("if {} then", Code::all([undecided.clone(), offered])));
        self.out.line(format_args!("{other} := {partner};"));
        let literal = transition.literal();
        self.out.line(format_args!("{own} := if {other} == Transition.none then Transition.none else {literal};"));
        self.out.close("end if;");
        Some(())
    }
}
