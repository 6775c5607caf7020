//! Where an automaton can start, and where it can get to.

use ir::*;
use rustc_hash::FxHashSet;

use super::Linter;

impl Linter<'_> {
    pub(super) fn locations(&mut self, automaton: ComponentId) {
        let model = self.model;
        let locations = model[automaton].locations();
        for location in locations.iter().map(|&id| &model[id]).filter(|location| location.urgent) {
            for edge in location.edges.iter().filter(|edge| edge.urgent) {
                self.warn(
                    edge.span,
                    "this edge is urgent in an urgent location",
                    "no time passes here anyway; remove `now`",
                );
            }
        }
        let mut pending: Vec<LocationId> =
            locations.iter().copied().filter(|&id| self.may_be_initial(&model[id])).collect();
        if pending.is_empty() && !locations.is_empty() {
            let message = format!("automaton `{}` has no initial location", model.name(automaton));
            return self.warn(
                model[automaton].header.span,
                message,
                "add `initial;` to the location in which it starts",
            );
        }
        let mut reached: FxHashSet<LocationId> = pending.iter().copied().collect();
        while let Some(location) = pending.pop() {
            pending.extend(
                model[location].edges.iter().filter_map(|edge| edge.target).filter(|&target| reached.insert(target)),
            );
        }
        for &location in locations.iter().filter(|location| !reached.contains(location)) {
            let message = format!("location `{}` is unreachable", model.name(location));
            self.warn(model[location].header.span, message, "no path of edges leads here from an initial location");
        }
    }

    fn may_be_initial(&mut self, location: &Location) -> bool {
        let is_false = |&predicate: &ExprId| self.evaluator.evaluate(self.model, predicate) == Ok(Value::Bool(false));
        !location.initials.is_empty() && location.initials.iter().map(is_false).all(|is_false| !is_false)
    }
}
