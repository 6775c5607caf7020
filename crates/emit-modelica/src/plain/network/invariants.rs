//! Invariants. An edge is possible only if the state after it satisfies them, so they become part of its condition,
//! with the updates of the edge filled in.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Part;
use super::events::event_of;
use super::references::View;
use super::updates::values_after;
use super::variables::{Definitions, defined_value, defined_variable};
use crate::plain::Sections;
use crate::plain::declare::dotted;
use crate::syntax::{Code, Crossing, Motion, Printer, References, Watcher, string};

/// A state invariant, and the location that it belongs to.
type Placed = (Option<LocationId>, ExprId);

pub struct Invariants<'a> {
    model: &'a Model,
    all: Vec<Placed>,
    /// The invariants that read a variable or the location of an automaton, and those of a location.
    readers: FxHashMap<Item, Vec<usize>>,
    /// For each event and invariant, the automaton whose edges on that event can change it.
    changers: std::cell::RefCell<FxHashMap<(EventId, usize), ComponentId>>,
}

impl<'a> Invariants<'a> {
    pub fn new(model: &'a Model, definitions: &Definitions) -> Invariants<'a> {
        let (mut all, mut readers) = (Vec::new(), FxHashMap::<Item, Vec<usize>>::default());
        for component in model.all::<ComponentId>() {
            for (place, invariant) in placed(model, component).filter(|(_, it)| it.kind == InvariantKind::State) {
                let read = reads(model, definitions, invariant.predicate).into_iter().chain(place.map(Item::from));
                read.for_each(|item| readers.entry(item).or_default().push(all.len()));
                all.push((place, invariant.predicate));
            }
        }
        Invariants { model, all, readers, changers: Default::default() }
    }

    /// `enabled`, and that the invariants hold after `edge`.
    pub fn after(&self, printer: &mut Printer, view: View, source: LocationId, edge: &Edge, enabled: &Code) -> Code {
        let (model, target) = (self.model, edge.target.unwrap_or(source));
        let automaton = model.component_of(source);
        let mut changed: Vec<Item> =
            if target == source { Vec::new() } else { vec![automaton.into(), source.into(), target.into()] };
        printer.each_assigned(&edge.updates, &mut |variable| changed.push(variable.into()));
        let mut affected: Vec<usize> =
            changed.iter().filter_map(|item| self.readers.get(item)).flatten().copied().collect();
        affected.sort_unstable();
        affected.dedup();

        if affected.is_empty() {
            return enabled.clone();
        }

        let mut is_timed = false;
        edge.updates.each_expr(&mut |value| is_timed |= view.here.is_timed(value));
        let after = After { before: view, automaton, target, updates: &edge.updates, enabled, is_timed };
        let mut conditions = Vec::new();
        for &index in &affected {
            let (place, predicate) = self.all[index];
            let applies = place.and_then(|place| after.location(place)).unwrap_or(Code::primary("true"));
            if applies.text == "false" && place != Some(source) {
                continue;
            }
            for event in edge.events.iter().filter_map(|used| event_of(model, used.event?)) {
                if *self.changers.borrow_mut().entry((event, index)).or_insert(automaton) != automaton {
                    let what =
                        format!("an invariant that several automata can change on event `{}`", model.name(event));
                    printer.refuse(model[predicate].span, &what, "write it as guards of the edges");
                }
            }
            if applies.text != "false" {
                let reached = enabled.clone().and_then(applies.clone());
                let holds = printer.provided(&reached, |printer| printer.expr(predicate, &after));
                conditions.push(implication(applies, holds, printer.can_fail(predicate)));
            }
        }
        let can_fail = affected.iter().any(|&index| printer.can_fail(self.all[index].1));
        let holds = Code::all(conditions);
        if can_fail { enabled.clone().and_then(holds) } else { Code::all([enabled.clone(), holds]) }
    }
}

/// If `holds` can fail, it is only evaluated where the invariant applies.
fn implication(applies: Code, holds: Code, can_fail: bool) -> Code {
    if can_fail {
        Code::choice([(applies, holds)], Code::primary("true"))
    } else {
        Code::any([applies.negated(), holds])
    }
}

pub fn placed(model: &Model, component: ComponentId) -> impl Iterator<Item = (Option<LocationId>, &Invariant)> {
    let located = model[component].locations().iter().map(|&id| (Some(id), &model[id].invariants));
    let all = [(None, &model[component].invariants)].into_iter().chain(located);
    all.flat_map(|(place, invariants)| invariants.iter().map(move |invariant| (place, invariant)))
}

/// The variables and automata that `predicate` reads, also through algebraic variables and derivatives.
fn reads(model: &Model, definitions: &Definitions, predicate: ExprId) -> FxHashSet<Item> {
    let (mut found, mut expanded, mut pending) = (FxHashSet::default(), FxHashSet::default(), vec![predicate]);
    while let Some(root) = pending.pop() {
        for expr in model.subexprs(root) {
            match (defined_variable(model, expr), &model[expr].kind) {
                (Some(variable), _) if expanded.insert(variable) => {
                    for &(location, value) in definitions.get(&variable).into_iter().flatten() {
                        found.extend(location.map(|location| Item::from(model.component_of(location))));
                        pending.push(value);
                    }
                }
                (_, &ExprKind::Ref(Item::Location(location))) => _ = found.insert(model.component_of(location).into()),
                (_, &ExprKind::Ref(item @ Item::Variable(_))) => _ = found.insert(item),
                _ => {}
            }
        }
    }
    found
}

/// The state after an edge, in terms of the state before it.
struct After<'e> {
    before: View<'e>,
    automaton: ComponentId,
    target: LocationId,
    updates: &'e [Stmt],
    enabled: &'e Code,
    /// Whether the updates read what changes with time.
    is_timed: bool,
}

impl References for After<'_> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        self.before.variable(variable, part)
    }

    fn location(&self, location: LocationId) -> Option<Code> {
        if self.before.here.model.component_of(location) == self.automaton {
            return Some(Code::primary((location == self.target).to_string()));
        }
        self.before.location(location)
    }

    /// An update may leave the range while its edge is not enabled.
    fn keeps_ranges(&self) -> bool {
        false
    }

    fn watcher(&self) -> Option<&dyn Watcher> {
        Some(self)
    }

    fn special(&self, printer: &mut Printer<'_>, expr: ExprId) -> Option<Code> {
        let model = self.before.here.model;
        if let Some(variable) = defined_variable(model, expr) {
            let definitions = self.before.here.definitions.get(&variable)?;
            let value = defined_value(printer, definitions, self, |printer, value| printer.expr(value, self))?;
            if !definitions.iter().any(|&(_, value)| printer.can_fail(value)) {
                return Some(value);
            }
            return Some(Code::choice([(self.enabled.clone(), value)], printer.expr(expr, &self.before)));
        }
        match model[expr].kind {
            ExprKind::Ref(Item::Variable(variable)) => self.assigned(printer, variable),
            ExprKind::Project(..) => {
                let (variable, _) = printer.path(expr, &self.before)?;
                let is_algebraic = matches!(model[variable].kind, VariableKind::Algebraic(_));
                (is_algebraic || printer.assigns(self.updates, variable)).then(|| printer.element_of_value(expr, self))
            }
            _ => None,
        }
    }
}

impl Watcher for After<'_> {
    /// A variable may stand for what an update gives it.
    fn motion(&self, variable: VariableId, is_derivative: bool) -> Motion {
        self.before.motion(variable, is_derivative).max(if self.is_timed { Motion::Changing } else { Motion::Still })
    }

    fn tolerance(&self) -> Option<&'static str> {
        self.before.tolerance()
    }

    fn crossing(&self, printer: &mut Printer, crossing: Crossing) -> Code {
        self.before.crossing(printer, crossing)
    }
}

impl After<'_> {
    /// The value that the edge gives `variable`, if it assigns it.
    fn assigned(&self, printer: &mut Printer, variable: VariableId) -> Option<Code> {
        let model = self.before.here.model;
        let is_own = |update: &&Stmt| printer.assigns(std::slice::from_ref(update), variable);
        let updates: Vec<Stmt> = self.updates.iter().filter(is_own).cloned().collect();
        let mut receives = false;
        updates.each_expr(&mut |root| receives |= model.subexprs(root).any(|it| model[it].kind == ExprKind::Received));
        if receives {
            let what = format!("receiving into `{}`, which an invariant reads", model.name(variable));
            printer.refuse(updates[0].span, &what, "write the invariant as a guard of the sender");
            return None;
        }
        let value = values_after(printer, &self.before, &updates).remove(&variable)?;
        let mut can_fail = false;
        updates.each_expr(&mut |root| can_fail |= printer.can_fail(root));
        if !can_fail {
            return Some(value);
        }
        // Some tools evaluate a comparison also in a branch that is not taken, so the test has to stand inside it.
        Some(Code::choice([(self.enabled.clone(), value)], self.before.variable(variable, "")?))
    }
}

impl Part<'_, '_> {
    /// What the invariants of this component say about the present state.
    pub(super) fn invariants(&mut self) {
        let (printer, here) = (&mut self.output.printer, self.here);
        let model = printer.model;
        for (place, invariant) in placed(model, self.id) {
            let applies = place.map_or(Code::primary("true"), |location| here.is_at(location));
            let can_fail = printer.can_fail(invariant.predicate);
            let mut print = |view: &dyn References| printer.provided(&applies, |it| it.expr(invariant.predicate, view));
            let (event, holds) = match invariant.kind {
                InvariantKind::Needs(event) => (event, print(&here.view())),
                InvariantKind::Disables(event) => (event, print(&here.view()).negated()),
                InvariantKind::State | InvariantKind::Obligation | InvariantKind::Claim => {
                    let fails = print(&here.invariant(invariant.predicate, true)).negated();
                    let fails = if can_fail { applies.and_then(fails) } else { Code::all([applies, fails]) };
                    if invariant.kind == InvariantKind::Claim {
                        let owner = model.qualified_name(place.map_or(self.id.into(), Item::from));
                        claim(&mut self.text, &here.claim("claim_broken"), &owner, fails);
                    } else {
                        self.expired.push(fails);
                    }
                    continue;
                }
            };
            let Some(event) = event_of(model, event) else { continue };
            let allowed = implication(applies, holds, can_fail);
            let name = here.claim(&format!("{}_allowed", model.name(event)));
            self.text.public.line(format_args!("Boolean {name} = {allowed};"));
            self.offers.limits.entry(event).or_default().push(Code::primary(dotted(self.path, &name)));
        }
    }
}

/// A claim counts when an instant has settled. A sampled guard lets a run step past it, so then it is no fault.
fn claim(text: &mut Sections, name: &str, owner: &str, fails: Code) {
    let is_broken =
        Code::any([Code::primary(format!("pre({name})")), Code::all([Code::primary("scheduler.settled"), fails])]);
    text.public.line(format_args!("Boolean {name}(start = false, fixed = true) = {is_broken};"));
    let message = string(&format!("A claim of {owner} does not hold."));
    text.equations.line(format_args!("assert(not {name} or scheduler.step > 0, {message}, AssertionLevel.warning);"));
}
