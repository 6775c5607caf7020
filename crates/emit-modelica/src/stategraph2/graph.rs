//! The steps and transitions of one statechart, with all its regions.

use std::ops::Range;

use ir::{ComponentId, Edge, EventId, ExprKind, LocationId, Model};
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Diagnostics};

/// The library joins each sender to each receiver, so the output grows with their product.
const MOST_PAIRS: usize = 250_000;

/// All three lists are indexed by plain numbers. Region 0, if there is one, is the statechart itself.
#[derive(Default)]
pub struct Graph<'a> {
    pub regions: Vec<Region>,
    pub steps: Vec<Step>,
    /// Best first, by the rank of `specs/statecharts.md`.
    pub transitions: Vec<Transition<'a>>,
    pub step_of: FxHashMap<LocationId, usize>,
}

pub struct Region {
    /// `None` for the extra branch of a composite state that carries its edges without a target.
    pub automaton: Option<ComponentId>,
    pub parent: Option<usize>,
    /// The first is the initial step.
    pub steps: Range<usize>,
    /// Those between its own steps.
    pub transitions: Vec<usize>,
    /// The first transition that ranks after all in and below the region.
    end: usize,
}

pub struct Step {
    pub location: LocationId,
    pub region: usize,
    pub regions: Vec<usize>,
    /// The transitions of the state, by priority.
    pub edges: Range<usize>,
    /// In the order of the ports. Unless the step is initial, the first comes from a step nearer to the initial one.
    pub incoming: Vec<usize>,
    pub outgoing: Vec<usize>,
}

pub struct Transition<'a> {
    pub edge: &'a Edge,
    /// The step whose edge this is. It differs from `from` in an extra branch only.
    pub owner: usize,
    pub from: usize,
    pub to: usize,
    /// Its ports on those two steps, from 1.
    pub out_port: usize,
    pub in_port: usize,
    /// Breaks a loop.
    pub delayed: bool,
    /// The transitions that it can synchronise with, best first.
    pub partners: Vec<usize>,
}

impl<'a> Graph<'a> {
    pub fn new(model: &'a Model, instance: ComponentId, diagnostics: &mut Diagnostics) -> Graph<'a> {
        let mut graph = Graph::default();
        if let Some(&chart) = model[instance].children.iter().find(|&&child| model[child].automaton().is_some()) {
            graph.add_region(model, chart, None, diagnostics);
        }
        for region in 0..graph.regions.len() {
            graph.order_incoming(region);
            super::loops::delay_loops(&mut graph, region);
        }
        graph.find_partners(diagnostics);
        graph
    }

    /// The first port of a region's initial step belongs to the entry of its state.
    pub fn in_ports(&self, step: usize) -> usize {
        let Step { region, incoming, .. } = &self.steps[step];
        incoming.len() + usize::from(*region != 0 && self.regions[*region].steps.start == step)
    }

    /// False for the step of an extra branch.
    pub fn is_state(&self, step: usize) -> bool {
        self.regions[self.steps[step].region].automaton.is_some()
    }

    /// The steps around `step`, from the inside.
    pub fn ancestors(&self, step: usize) -> impl Iterator<Item = usize> + '_ {
        let parent = |step: &usize| self.regions[self.steps[*step].region].parent;
        std::iter::successors(parent(&step), parent)
    }

    /// The partners that rank before the transition, and those after it. A pair ranks where its first member does.
    pub fn partners_around(&self, transition: usize) -> (&[usize], &[usize]) {
        let partners = &self.transitions[transition].partners;
        partners.split_at(partners.partition_point(|&other| other < transition))
    }

    fn add_region(
        &mut self,
        model: &'a Model,
        automaton: ComponentId,
        parent: Option<usize>,
        diagnostics: &mut Diagnostics,
    ) {
        let locations = reachable(model, automaton, diagnostics);
        if locations.is_empty() {
            return;
        }
        let region = self.push_region(Some(automaton), parent, &locations);
        let steps = self.regions[region].steps.clone();
        self.step_of.extend(locations.iter().copied().zip(steps.clone()));
        for (step, location) in steps.zip(locations) {
            self.add_edges(model, step);
            for inner in &model[location].state.regions {
                ir::deep(|| self.add_region(model, inner.automaton, Some(step), diagnostics));
            }
        }
        self.regions[region].end = self.transitions.len();
    }

    fn push_region(
        &mut self,
        automaton: Option<ComponentId>,
        parent: Option<usize>,
        locations: &[LocationId],
    ) -> usize {
        let (region, steps) = (self.regions.len(), self.steps.len()..self.steps.len() + locations.len());
        self.regions.push(Region { automaton, parent, steps, transitions: Vec::new(), end: 0 });
        self.steps.extend(locations.iter().map(|&location| Step {
            location,
            region,
            regions: Vec::new(),
            edges: 0..0,
            incoming: Vec::new(),
            outgoing: Vec::new(),
        }));
        if let Some(parent) = parent {
            self.steps[parent].regions.push(region);
        }
        region
    }

    fn add_edges(&mut self, model: &'a Model, owner: usize) {
        let id = self.steps[owner].location;
        let location = &model[id];
        // A loop on a composite step would start its regions anew.
        let staying = if !location.state.regions.is_empty() && location.edges.iter().any(|edge| edge.target.is_none()) {
            self.push_region(None, Some(owner), &[id]);
            self.steps.len() - 1
        } else {
            owner
        };
        let first = self.transitions.len();
        self.steps[owner].edges = first..first + location.edges.len();
        for (index, edge) in (first..).zip(&location.edges) {
            let (from, to) = edge.target.map_or((staying, staying), |target| (owner, self.step_of[&target]));
            self.steps[from].outgoing.push(index);
            let (out_port, partners) = (self.steps[from].outgoing.len(), Vec::new());
            self.transitions.push(Transition { edge, owner, from, to, out_port, in_port: 0, delayed: false, partners });
            self.regions[self.steps[from].region].transitions.push(index);
        }
    }

    /// Breadth first, so that the first ports of the steps make a tree.
    fn order_incoming(&mut self, region: usize) {
        let initial = self.regions[region].steps.start;
        let (mut found, mut next) = (vec![initial], 0);
        while let Some(&step) = found.get(next) {
            next += 1;
            for position in 0..self.steps[step].outgoing.len() {
                let transition = self.steps[step].outgoing[position];
                let to = self.transitions[transition].to;
                found.extend((to != initial && self.steps[to].incoming.is_empty()).then_some(to));
                self.steps[to].incoming.push(transition);
                self.transitions[transition].in_port = self.in_ports(to);
            }
        }
    }

    fn find_partners(&mut self, diagnostics: &mut Diagnostics) {
        let mut sides: FxHashMap<(EventId, bool), Vec<usize>> = FxHashMap::default();
        let synchronising = self.transitions.iter().map(|it| it.edge.transition.synchronisation.as_ref()).enumerate();
        let synchronising: Vec<_> = synchronising.filter_map(|(index, sync)| Some((index, sync?))).collect();
        for &(index, sync) in &synchronising {
            sides.entry((sync.channel, sync.sends)).or_default().push(index);
        }
        let mut pairs = 0;
        for (index, sync) in synchronising {
            let others = sides.get(&(sync.channel, !sync.sends)).map_or(&[][..], Vec::as_slice);
            let region_end = self.regions[self.steps[self.transitions[index].owner].region].end;
            let later = &others[others.partition_point(|&other| other < region_end)..];
            pairs += later.len();
            if pairs > MOST_PAIRS {
                let message =
                    format!("the channels of this statechart join more than {MOST_PAIRS} pairs of transitions");
                let hint = "StateGraph2 needs a connection for each pair; use more channels, or `--to modelica`";
                return diagnostics.push(Diagnostic::error(sync.span, message).with_hint(hint));
            }
            for &other in later {
                if self.are_concurrent(index, other) {
                    self.transitions[index].partners.push(other);
                    self.transitions[other].partners.push(index);
                }
            }
        }
    }

    /// Whether the transitions lie in different regions of one state.
    fn are_concurrent(&self, one: usize, other: usize) -> bool {
        let regions = |transition: usize| {
            let step = self.transitions[transition].owner;
            let outward: Vec<usize> =
                [step].into_iter().chain(self.ancestors(step)).map(|it| self.steps[it].region).collect();
            outward.into_iter().rev()
        };
        let parting = regions(one).zip(regions(other)).find(|(one, other)| one != other);
        parting.is_some_and(|(one, other)| self.regions[one].parent == self.regions[other].parent)
    }
}

/// The initial state, then the others that transitions lead to. StateGraph2 allows no step without a way in.
fn reachable(model: &Model, automaton: ComponentId, diagnostics: &mut Diagnostics) -> Vec<LocationId> {
    let all = model[automaton].locations();
    let is_initial =
        |&id: &LocationId| model[id].initials.first().is_some_and(|&it| model[it].kind == ExprKind::Bool(true));
    let initial = all.iter().copied().find(is_initial);
    let (mut seen, mut pending) = (FxHashSet::from_iter(initial), Vec::from_iter(initial));
    while let Some(location) = pending.pop() {
        pending
            .extend(model[location].edges.iter().filter_map(|edge| edge.target).filter(|&target| seen.insert(target)));
    }
    for &location in all.iter().filter(|location| !seen.contains(location)) {
        let message = format!("state `{}` is left out, since no transition leads to it", model.name(location));
        diagnostics.push(Diagnostic::note(model[location].header.span, message));
    }
    initial.into_iter().chain(all.iter().copied().filter(|&id| Some(id) != initial && seen.contains(&id))).collect()
}
