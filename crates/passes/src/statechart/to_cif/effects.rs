//! What leaving and entering a state do, as parts that each fit on one edge.

use ir::*;
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::functions::outline;
use super::updates::Part;
use crate::statechart::build::{initial_state, regions};
use crate::structure::size;

/// The most nodes of an entry or exit action that is repeated on each transition, and not called as a function.
const LARGEST_REPEATED: u64 = 60;

pub struct Effects {
    instance: ComponentId,
    exits: FxHashMap<LocationId, Part>,
    entries: FxHashMap<LocationId, Part>,
}

impl Effects {
    pub fn new(instance: ComponentId) -> Effects {
        Effects { instance, exits: FxHashMap::default(), entries: FxHashMap::default() }
    }

    pub fn exit(&mut self, builder: &mut Builder, state: LocationId) -> Part {
        let build = || {
            let exit = exit(builder, state);
            of_state(builder, self.instance, state, "exit", exit)
        };
        self.exits.entry(state).or_insert_with(build).clone()
    }

    pub fn entry(&mut self, builder: &mut Builder, state: LocationId) -> Part {
        let build = || of_state(builder, self.instance, state, "entry", entry(builder.model, state));
        self.entries.entry(state).or_insert_with(build).clone()
    }

    pub fn action(&self, builder: &mut Builder, region: ComponentId, label: &str, part: Part) -> Part {
        let name = format!("{}_{label}_action", builder.model.name(region));
        fit(builder, self.instance, &name, part, u64::MAX)
    }
}

fn of_state(builder: &mut Builder, instance: ComponentId, state: LocationId, noun: &str, part: Part) -> Part {
    if part.statements.is_empty() {
        return part;
    }
    let model = &*builder.model;
    let name = format!("{}_{}_{noun}", model.name(model.component_of(state)), model.name(state));
    fit(builder, instance, &name, part, LARGEST_REPEATED)
}

fn fit(builder: &mut Builder, instance: ComponentId, name: &str, mut part: Part, largest: u64) -> Part {
    if size::of_exprs(builder.model, &part.statements) > largest || part.at_once(builder.model).is_none() {
        part.statements = outline(builder, instance, name, part.statements).into_iter().collect();
    }
    part
}

/// The exit actions of whichever states are active in `state`, the inner ones first, and then its own.
fn exit(builder: &mut Builder, state: LocationId) -> Part {
    let mut part = Part::default();
    for region in regions(builder.model, state) {
        let mut branches = Vec::new();
        for inner in builder.model[region].locations().to_vec() {
            let Part { statements, resets } = exit(builder, inner);
            if !statements.is_empty() || !resets.is_empty() {
                let active = builder.read(inner);
                part.resets.extend(resets.into_iter().map(|(clock, condition)| (clock, condition.or(Some(active)))));
                branches.extend((!statements.is_empty()).then(|| Branch { guards: vec![active], then: statements }));
            }
        }
        if !branches.is_empty() {
            let span = builder.model[region].header.span;
            part.statements.push(Stmt { kind: StmtKind::If { branches, otherwise: Vec::new() }, span });
        }
    }
    part.extend(&Part::of(builder.model, &builder.model[state].state.exit));
    part
}

/// The entry actions of `state` and of the initial states in it, the outer ones first.
pub fn entry(model: &Model, state: LocationId) -> Part {
    let mut part = Part::of(model, &model[state].state.entry);
    for region in regions(model, state) {
        let clocks = model[region].variables().filter(|&variable| model[variable].kind == VariableKind::Clock);
        part.resets.extend(clocks.map(|clock| (clock, None)));
        initial_state(model, region).into_iter().for_each(|initial| part.extend(&entry(model, initial)));
    }
    part
}
