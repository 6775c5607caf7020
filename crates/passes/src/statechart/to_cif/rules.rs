//! The transitions of one statechart, each with its own conditions as CIF guards.

use std::ops::Index;

use ir::*;
use step::{Step, TransitionId};

use super::builder::Builder;
use super::mail::{Arguments, Mail};
use super::scheduler::Scheduler;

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

pub struct Rules {
    pub step: Step,
    all: Vec<Rule>,
}

impl Rules {
    /// Takes the edges out of the statechart.
    pub fn take(builder: &mut Builder, scheduler: &Scheduler, mail: &mut Mail, instance: ComponentId) -> Rules {
        let (step, mut all) = (Step::of(builder.model, instance), Vec::new());
        for state in step.states() {
            let (source, region) = (step[state].location, step[step[state].region].automaton);
            for edge in std::mem::take(&mut builder.model[source].edges) {
                let label = label(builder.model, source, &edge);
                let (conditions, selector) = conditions(builder, scheduler, mail, &edge);
                all.push(Rule { source, region, edge, label, conditions, selector });
            }
        }
        Rules { step, all }
    }
}

impl Index<TransitionId> for Rules {
    type Output = Rule;

    fn index(&self, id: TransitionId) -> &Rule {
        &self.all[id.index()]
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
