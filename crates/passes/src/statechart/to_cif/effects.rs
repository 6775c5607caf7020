//! The work of a firing, as parts that each fit on one edge.

use ir::*;
use rustc_hash::FxHashMap;
use step::{Action, StateId, Work};

use super::builder::Builder;
use super::functions::outline;
use super::rules::{Rule, Rules};
use super::updates::Part;
use crate::structure::size;

/// The most nodes of an entry or exit action that is repeated on each transition, and not called as a function.
const LARGEST_REPEATED: u64 = 60;

pub struct Effects<'a> {
    rules: &'a Rules,
    instance: ComponentId,
    exits: FxHashMap<StateId, Part>,
    entries: FxHashMap<StateId, Part>,
}

impl<'a> Effects<'a> {
    pub fn new(rules: &'a Rules, instance: ComponentId) -> Effects<'a> {
        Effects { rules, instance, exits: FxHashMap::default(), entries: FxHashMap::default() }
    }

    pub fn exit(&mut self, builder: &mut Builder, state: StateId) -> Part {
        let step = &self.rules.step;
        let build = || {
            let exit = part(builder, self.rules, &step.leave(state));
            of_state(builder, self.instance, step[state].location, "exit", exit)
        };
        self.exits.entry(state).or_insert_with(build).clone()
    }

    pub fn entry(&mut self, builder: &mut Builder, state: StateId) -> Part {
        let step = &self.rules.step;
        let build = || {
            let entry = part(builder, self.rules, &step.enter(state));
            of_state(builder, self.instance, step[state].location, "entry", entry)
        };
        self.entries.entry(state).or_insert_with(build).clone()
    }

    pub fn action(&self, builder: &mut Builder, rule: &Rule, work: &[Work]) -> Part {
        let name = format!("{}_{}_action", builder.model.name(rule.region), rule.label);
        let action = part(builder, self.rules, work);
        fit(builder, self.instance, &name, action, u64::MAX)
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

/// The actions and resets in some work.
pub fn part(builder: &mut Builder, rules: &Rules, work: &[Work]) -> Part {
    let mut whole = Part::default();
    for work in work {
        match *work {
            Work::Run(action) => whole.extend(&Part::of(builder.model, statements(builder.model, rules, action))),
            Work::Reset(clock) => whole.resets.push((clock, None)),
            Work::InActive(region, ref cases) => {
                let mut branches = Vec::new();
                for (state, work) in cases {
                    let Part { statements, resets } = deep(|| part(builder, rules, work));
                    let active = builder.read(rules.step[*state].location);
                    whole.resets.extend(resets.into_iter().map(|(clock, when)| (clock, when.or(Some(active)))));
                    if !statements.is_empty() {
                        branches.push(Branch { guards: vec![active], then: statements });
                    }
                }
                if !branches.is_empty() {
                    let span = builder.model[rules.step[region].automaton].header.span;
                    whole.statements.push(Stmt { kind: StmtKind::If { branches, otherwise: Vec::new() }, span });
                }
            }
            // Edges change the locations, and `Mail` moves the messages.
            Work::Activate(_) | Work::Deactivate(_) | Work::Consume(_) | Work::Raise(_) => {}
        }
    }
    whole
}

/// The model has lost its edges to the rules.
fn statements<'a>(model: &'a Model, rules: &'a Rules, action: Action) -> &'a [Stmt] {
    match action {
        Action::Stores(id) => rules[id].edge.transition.trigger.as_ref().map_or(&[], |trigger| &trigger.stores),
        Action::Effect(id) => &rules[id].edge.transition.effect.action,
        Action::Exit(_) | Action::Entry(_) => rules.step.statements(model, action),
    }
}
