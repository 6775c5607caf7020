//! The transitions of one statechart in the order of their rank, each with its own conditions as CIF guards.

use std::ops::Range;

use ir::*;
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::mail::{Arguments, Mail};
use super::scheduler::Scheduler;
use crate::statechart::build::regions;

pub struct Rule {
    pub source: LocationId,
    pub region: ComponentId,
    pub edge: Edge,
    /// What its events and locations are named after.
    pub label: String,
    /// The trigger, the guards and the clock constraints.
    pub conditions: Vec<ExprId>,
    pub selector: Option<ExprId>,
}

impl Rule {
    pub fn sync(&self) -> Option<&Synchronisation> {
        self.edge.transition.synchronisation.as_ref()
    }

    pub fn receives(&self) -> bool {
        self.sync().is_some_and(|sync| !sync.sends)
    }

    /// What its trigger waits for. Partners that wait for the same share one message.
    pub fn awaited(&self) -> Option<(PortId, MessageId)> {
        self.edge.transition.trigger.as_ref().and_then(|trigger| Some((trigger.port?, trigger.message)))
    }
}

#[derive(Default)]
pub struct Rules {
    pub all: Vec<Rule>,
    pub of_state: FxHashMap<LocationId, Range<usize>>,
    /// The rank that follows a region and everything in it.
    pub after_region: FxHashMap<ComponentId, usize>,
    /// The states of each region, without the locations that are added for CIF.
    pub states: FxHashMap<ComponentId, Vec<LocationId>>,
}

impl Rules {
    /// Takes the edges out of `region` and the regions in it.
    pub fn collect(&mut self, builder: &mut Builder, scheduler: &Scheduler, mail: &mut Mail, region: ComponentId) {
        let states = builder.model[region].locations().to_vec();
        for &source in &states {
            let first = self.all.len();
            for edge in std::mem::take(&mut builder.model[source].edges) {
                let label = label(builder.model, source, &edge);
                let (conditions, selector) = conditions(builder, scheduler, mail, &edge);
                self.all.push(Rule { source, region, edge, label, conditions, selector });
            }
            self.of_state.insert(source, first..self.all.len());
            regions(builder.model, source).into_iter().for_each(|inner| self.collect(builder, scheduler, mail, inner));
        }
        self.after_region.insert(region, self.all.len());
        self.states.insert(region, states);
    }
}

fn conditions(
    builder: &mut Builder,
    scheduler: &Scheduler,
    mail: &mut Mail,
    edge: &Edge,
) -> (Vec<ExprId>, Option<ExprId>) {
    let Transition { trigger, clock_constraints, synchronisation, .. } = &*edge.transition;
    let mut conditions: Vec<ExprId> = trigger.iter().map(|trigger| mail.is_oldest(builder, trigger)).collect();
    conditions.extend(&edge.guards);
    for constraint in clock_constraints {
        let clock = builder.model.reference(constraint.clock, constraint.span);
        conditions.push(scheduler.compare(builder, clock, constraint.comparison, constraint.bound));
    }
    let mut all = (conditions, synchronisation.as_ref().and_then(|sync| sync.selector));
    trigger.iter().for_each(|trigger| mail.bind(builder, trigger, Arguments::InBuffer, &mut all));
    all
}

fn label(model: &Model, source: LocationId, edge: &Edge) -> String {
    let from = model.name(source);
    let Some(to) = edge.target.map(|target| model.name(target)) else {
        let port = edge.transition.trigger.iter().chain(&edge.transition.raise).find_map(|event| event.port);
        return format!("{from}_{}", port.map_or("step", |port| model.name(port)));
    };
    // A waiting state is already named after its transition.
    if to.starts_with(&format!("{from}_to_")) {
        format!("{to}_start")
    } else if from.ends_with(&format!("_to_{to}")) {
        format!("{from}_finish")
    } else {
        format!("{from}_to_{to}")
    }
}
