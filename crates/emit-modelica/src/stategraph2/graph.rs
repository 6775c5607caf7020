//! The steps and transitions that stand for one statechart, and the ports by which they are joined.

use std::ops::{Index, Range};

use ir::{ComponentId, Model};
use source::{Diagnostic, Diagnostics};
use step::{RegionId, StateId, Step, TransitionId};

use super::loops::delayed_edges;

/// The library joins each sender to each receiver, so the output grows with their product.
const MOST_PAIRS: usize = 250_000;

/// Branch 0, if there is one, is the statechart itself.
pub struct Graph {
    pub step: Step,
    pub branches: Vec<Branch>,
    pub places: Vec<Place>,
    /// By state and by transition. `None` for what is left out.
    place_of: Vec<Option<usize>>,
    passages: Vec<Option<Passage>>,
}

/// What hangs on one `entry` of a parallel step.
pub struct Branch {
    /// `None` for the extra branch of a composite state that carries its transitions without a target.
    pub region: Option<RegionId>,
    pub parent: Option<usize>,
    /// The first is the initial one.
    pub places: Range<usize>,
    /// Those between its own places.
    pub transitions: Vec<TransitionId>,
}

/// A step of the library.
pub struct Place {
    pub state: StateId,
    pub branch: usize,
    pub branches: Vec<usize>,
    pub in_ports: usize,
    pub outgoing: Vec<TransitionId>,
}

/// A transition of the library.
#[derive(Clone, Default)]
pub struct Passage {
    pub from: usize,
    pub to: usize,
    /// Its ports on those two places, from 1.
    pub out_port: usize,
    pub in_port: usize,
    /// Breaks a loop.
    pub delayed: bool,
    /// The transitions that can take it as their partner, and those that it can take. Together they are its ports.
    pub callers: Vec<TransitionId>,
    pub partners: Vec<TransitionId>,
}

impl Index<TransitionId> for Graph {
    type Output = Passage;

    fn index(&self, id: TransitionId) -> &Passage {
        self.passages[id.index()].as_ref().expect("the transition is not left out")
    }
}

impl Passage {
    /// In the order of its ports.
    pub fn joined(&self) -> impl Iterator<Item = TransitionId> + '_ {
        self.callers.iter().chain(&self.partners).copied()
    }

    /// The port that leads to `other`, from 1.
    pub fn port_of(&self, other: TransitionId) -> usize {
        1 + self.callers.partition_point(|&it| it < other) + self.partners.partition_point(|&it| it < other)
    }
}

impl Graph {
    pub fn new(model: &Model, instance: ComponentId, diagnostics: &mut Diagnostics) -> Graph {
        let step = Step::of(model, instance);
        let (place_of, passages) = (vec![None; step.states().len()], vec![None; step.transitions().len()]);
        let mut graph = Graph { step, branches: Vec::new(), places: Vec::new(), place_of, passages };
        if let Some(top) = graph.step.top() {
            graph.add_region(model, top, None, diagnostics);
        }
        for branch in 0..graph.branches.len() {
            graph.number_in_ports(branch);
            let Branch { places, transitions, .. } = &graph.branches[branch];
            let delayed = delayed_edges(places.len(), &graph.ends(branch));
            for id in delayed.into_iter().map(|edge| transitions[edge]).collect::<Vec<_>>() {
                graph.passage_mut(id).delayed = true;
            }
        }
        graph.join_partners(model, diagnostics);
        graph
    }

    /// Those that are not left out.
    pub fn transitions(&self) -> impl Iterator<Item = TransitionId> + '_ {
        self.step.transitions().filter(|&id| self.has(id))
    }

    pub fn has(&self, id: TransitionId) -> bool {
        self.passages[id.index()].is_some()
    }

    pub fn place_of(&self, state: StateId) -> Option<usize> {
        self.place_of[state.index()]
    }

    /// False for the place of an extra branch.
    pub fn is_state(&self, place: usize) -> bool {
        self.branches[self.places[place].branch].region.is_some()
    }

    /// For each transition of a branch: its two places, counted within the branch.
    pub fn ends(&self, branch: usize) -> Vec<(usize, usize)> {
        let Branch { places, transitions, .. } = &self.branches[branch];
        transitions.iter().map(|&id| (self[id].from - places.start, self[id].to - places.start)).collect()
    }

    fn passage_mut(&mut self, id: TransitionId) -> &mut Passage {
        self.passages[id.index()].get_or_insert_default()
    }

    fn add_region(&mut self, model: &Model, region: RegionId, parent: Option<usize>, diagnostics: &mut Diagnostics) {
        let states = self.reachable(model, region, diagnostics);
        if states.is_empty() {
            return;
        }
        let places = self.push_branch(Some(region), parent, &states);
        for (place, state) in places.clone().zip(&states) {
            self.place_of[state.index()] = Some(place);
        }
        for (place, state) in places.zip(states) {
            self.add_passages(place);
            for inner in self.step[state].regions.clone() {
                ir::deep(|| self.add_region(model, inner, Some(place), diagnostics));
            }
        }
    }

    /// The initial state, then the others that transitions lead to. StateGraph2 allows no step without a way in.
    fn reachable(&self, model: &Model, region: RegionId, diagnostics: &mut Diagnostics) -> Vec<StateId> {
        let (step, initial) = (&self.step, self.step[region].initial);
        let (mut seen, mut pending) = (rustc_hash::FxHashSet::from_iter(initial), Vec::from_iter(initial));
        while let Some(state) = pending.pop() {
            let targets = step[state].transitions.into_iter().filter_map(|id| step[id].target);
            pending.extend(targets.filter(|&target| seen.insert(target)));
        }
        let mut states = Vec::from_iter(initial);
        for &state in step[region].states.iter().filter(|&&state| Some(state) != initial) {
            if seen.contains(&state) {
                states.push(state);
            } else {
                let location = step[state].location;
                let message = format!("state `{}` is left out, since no transition leads to it", model.name(location));
                diagnostics.push(Diagnostic::note(model[location].header.span, message));
            }
        }
        states
    }

    fn push_branch(&mut self, region: Option<RegionId>, parent: Option<usize>, states: &[StateId]) -> Range<usize> {
        let (branch, places) = (self.branches.len(), self.places.len()..self.places.len() + states.len());
        self.branches.push(Branch { region, parent, places: places.clone(), transitions: Vec::new() });
        for &state in states {
            self.places.push(Place { state, branch, branches: Vec::new(), in_ports: 0, outgoing: Vec::new() });
        }
        if let Some(parent) = parent {
            self.places[parent].branches.push(branch);
            // The first port of the initial place belongs to the entry.
            self.places[places.start].in_ports = 1;
        }
        places
    }

    fn add_passages(&mut self, source: usize) {
        let state = self.places[source].state;
        let transitions = self.step[state].transitions;
        let stays = transitions.into_iter().any(|id| self.step[id].target.is_none());
        // A loop on a composite step would start its regions anew.
        let staying = match stays && !self.step[state].regions.is_empty() {
            true => self.push_branch(None, Some(source), &[state]).start,
            false => source,
        };
        for id in transitions {
            let target = self.step[id].target.and_then(|target| self.place_of(target));
            let (from, to) = target.map_or((staying, staying), |target| (source, target));
            self.places[from].outgoing.push(id);
            *self.passage_mut(id) =
                Passage { from, to, out_port: self.places[from].outgoing.len(), ..Passage::default() };
            self.branches[self.places[from].branch].transitions.push(id);
        }
    }

    /// Breadth first, so that the first ports of the places make a tree.
    fn number_in_ports(&mut self, branch: usize) {
        let initial = self.branches[branch].places.start;
        let (mut found, mut next) = (vec![initial], 0);
        while let Some(&place) = found.get(next) {
            next += 1;
            for id in self.places[place].outgoing.clone() {
                let to = self[id].to;
                if to != initial && self.places[to].in_ports == 0 {
                    found.push(to);
                }
                self.places[to].in_ports += 1;
                self.passage_mut(id).in_port = self.places[to].in_ports;
            }
        }
    }

    fn join_partners(&mut self, model: &Model, diagnostics: &mut Diagnostics) {
        let mut pairs = 0;
        for id in self.transitions().collect::<Vec<_>>() {
            let Some(synchronisation) = &self.step.edge(model, id).transition.synchronisation else { continue };
            let partners: Vec<TransitionId> = self.step.partners(id).filter(|&partner| self.has(partner)).collect();
            pairs += partners.len();
            if pairs > MOST_PAIRS {
                let message =
                    format!("the channels of this statechart join more than {MOST_PAIRS} pairs of transitions");
                let hint = "StateGraph2 needs a connection for each pair; use more channels, or `--to modelica`";
                return diagnostics.push(Diagnostic::error(synchronisation.span, message).with_hint(hint));
            }
            for &partner in &partners {
                self.passage_mut(partner).callers.push(id);
            }
            self.passage_mut(id).partners = partners;
        }
    }
}
