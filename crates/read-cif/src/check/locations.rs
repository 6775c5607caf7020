//! The contents of locations, which are most of a large model. They declare nothing, so two threads can share them.

use ir::*;

use super::automata::Elements;
use super::{Body, Checker, Tables};

/// From this number of locations on, a second thread pays.
const MANY_LOCATIONS: usize = 2000;

/// For each location of some bodies, in order.
type Contents = Vec<Elements>;

impl<'a> Checker<'a> {
    pub(super) fn check_locations(&mut self, bodies: &[Body]) {
        let contents = match self.middle(bodies) {
            Some(middle) => self.in_halves(bodies.split_at(middle).into()),
            None => [self.contents(bodies, room_for(bodies)), Vec::new()],
        };
        let mut contents = contents.into_iter().flatten();
        let Model { components, locations, .. } = &mut self.model;
        for &(automaton, _) in bodies {
            for (&id, found) in components[automaton].locations().iter().zip(&mut contents) {
                let location = &mut locations[id];
                Elements {
                    initials: location.initials,
                    marked: location.marked,
                    invariants: location.invariants,
                    equations: location.equations,
                    urgent: location.urgent,
                    edges: location.edges,
                } = found;
            }
        }
    }

    /// Where the text of the automata is halved, if there is enough of it.
    fn middle(&self, bodies: &[Body]) -> Option<usize> {
        if self.model.locations.len() < MANY_LOCATIONS {
            return None;
        }
        let mut length = 0;
        let middle_of = |&(id, _): &Body| {
            let own = self.model[id].automaton().map_or(0, |_| self.model[id].header.extent.range().len());
            length += own;
            length - own / 2
        };
        let middles: Vec<usize> = bodies.iter().map(middle_of).collect();
        Some(middles.partition_point(|&middle| middle < length / 2))
    }

    fn contents(&mut self, bodies: &[Body], mut contents: Contents) -> Contents {
        for &(automaton, body) in bodies {
            for (written, position) in body.locations.iter().zip(0..) {
                contents.push(self.elements(written.take_elements().iter(), automaton, Some(position)));
            }
        }
        contents
    }

    /// The halves are the same on any number of cores, and so are all ids.
    fn in_halves(&mut self, halves: [&[Body]; 2]) -> [Contents; 2] {
        let (model, point) = self.model.fork();
        self.tables.names.share();
        // Each table is named, so that a new one cannot be missing from the second half unnoticed.
        let Tables {
            names,
            variables,
            aliases,
            functions,
            equations,
            suggestion_work,
            // Caches, and what a half finds out for itself.
            recent_symbols: _,
            recent_items: _,
            recent_reals: _,
            measures: _,
            widened: _,
            evaluator: _,
            has_made_annotations: _,
            // The work lists of the other stages.
            bodies: _,
            with_statements: _,
            group_files: _,
            annotated: _,
            events: _,
            instances: _,
            component_parameters: _,
            range_sources: _,
        } = &self.tables;
        let (names, variables, aliases) = (names.clone(), variables.clone(), aliases.clone());
        let (functions, equations, suggestion_work) = (functions.clone(), equations.clone(), *suggestion_work);
        let Checker { tree, sources, invalid, .. } = *self;
        let (skipped_names, [room, second_room]) = (self.skipped_names.clone(), halves.map(room_for));
        let second_half = || {
            let tables =
                Tables { names, variables, aliases, functions, equations, suggestion_work, ..Tables::default() };
            let mut other = Checker { model, tree, sources, errors: Vec::new(), invalid, skipped_names, tables };
            let contents = other.contents(halves[1], second_room);
            (contents, other.model, other.errors, other.tables.equations, other.tables.has_made_annotations)
        };
        let (first, (mut second, model, errors, equations, has_annotations)) =
            side_by_side(|| self.contents(halves[0], room), second_half);
        self.errors.extend(errors);
        self.add_located_equations(equations);
        let renumbering = self.model.join(model, point);
        // Outside expressions, only annotations bring new names: those of invariants have been declared.
        if has_annotations {
            for Elements { invariants, edges, initials: _, marked: _, equations: _, urgent: _ } in &mut second {
                renumbering.invariants(invariants);
                renumbering.edges(edges);
            }
        }
        [first, second]
    }
}

fn room_for(bodies: &[Body]) -> Contents {
    Vec::with_capacity(bodies.iter().map(|(_, body)| body.locations.len()).sum())
}
