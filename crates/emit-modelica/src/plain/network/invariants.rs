//! Invariants. An edge is possible only if the state after it satisfies them, so they become part of its condition,
//! with the updates of the edge filled in.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Part;
use super::events::event_of;
use super::references::View;
use super::tolerance::Purpose;
use super::updates::values_after;
use super::variables::{Definitions, defined_value, defined_variable};
use crate::plain::declare::dotted;
use crate::syntax::{Code, Printer, References, string};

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
        for component in model.all::<ComponentId>().into_iter().filter(|_| model.language != Language::Acumen) {
            for (place, invariant) in placed(model, component).filter(|(_, it)| it.kind == InvariantKind::State) {
                let read = reads(model, definitions, invariant.predicate).into_iter().chain(place.map(Item::from));
                read.for_each(|item| readers.entry(item).or_default().push(all.len()));
                all.push((place, invariant.predicate));
            }
        }
        Invariants { model, all, readers, changers: Default::default() }
    }

    /// The condition that the invariants hold after `edge`. It means nothing unless `enabled` holds.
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
            return Code::primary("true");
        }

        let mut is_timed = false;
        edge.updates.each_expr(&mut |value| is_timed |= view.here.is_timed(value));
        let after = After { before: view, automaton, target, updates: &edge.updates, enabled, is_timed };
        let mut conditions = Vec::new();
        for index in affected {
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
                let holds = printer.expr(predicate, &after);
                conditions.push(implication(applies, holds, printer.can_fail(predicate)));
            }
        }
        Code::all(conditions)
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

    fn special(&self, printer: &mut Printer<'_>, expr: ExprId) -> Option<Code> {
        let model = self.before.here.model;
        if let Some(variable) = defined_variable(model, expr) {
            return defined_value(self.before.here.definitions.get(&variable)?, self, |it| printer.expr(it, self));
        }
        match model[expr].kind {
            ExprKind::Ref(Item::Variable(variable)) => self.assigned(printer, variable),
            ExprKind::Project(..) => {
                let (variable, _) = printer.path(expr, &self.before)?;
                let is_algebraic = matches!(model[variable].kind, VariableKind::Algebraic(_));
                (is_algebraic || printer.assigns(self.updates, variable)).then(|| printer.element_of_value(expr, self))
            }
            _ => {
                let view = View { purpose: Purpose::Level, ..self.before };
                let leaning = view.comparison(printer, expr, self);
                leaning.or_else(|| if self.is_timed { None } else { view.still_comparison(printer, expr, self) })
            }
        }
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
            let mut print =
                |purpose| printer.expr(invariant.predicate, &here.condition(&[invariant.predicate], purpose));
            let (event, holds) = match invariant.kind {
                InvariantKind::Needs(event) => (event, print(Purpose::Guard)),
                InvariantKind::Disables(event) => (event, print(Purpose::Guard.negated()).negated()),
                InvariantKind::State => {
                    let holds = print(Purpose::Invariant);
                    if model.language != Language::Acumen {
                        let fails = holds.negated();
                        self.urgent.push(if can_fail { applies.and_then(fails) } else { Code::all([applies, fails]) });
                        continue;
                    }
                    let text = string(&format!(
                        "A claim of {} does not hold.",
                        model.qualified_name(place.map_or(self.id.into(), Item::from))
                    ));
                    let holds = implication(applies, holds, can_fail);
                    self.text.equations.line(format_args!("assert({holds}, {text}, AssertionLevel.warning);"));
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
