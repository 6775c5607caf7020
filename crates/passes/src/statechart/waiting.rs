//! What a firing needs when it is spread over several transitions.

use ir::*;

use super::build::{Members, assign, mentions, region_of};

/// The transition that is taken apart.
pub struct Firing {
    pub region: ComponentId,
    /// `Source_to_Target`
    pub label: String,
}

impl Firing {
    pub fn of(model: &Model, source: LocationId, edge: &Edge) -> Firing {
        let target = edge.target.unwrap_or(source);
        // One end has a label if an earlier pass has already split this transition.
        let label = match [source, target].iter().find_map(|&end| model.trace_names.get(&end.into())) {
            Some(&label) => model[label].to_owned(),
            None => format!("{}_to_{}", model.name(source), model.name(target)),
        };
        Firing { region: region_of(model, source, edge), label }
    }

    pub fn add_state(&self, model: &mut Model, members: &mut Members, span: source::Span) -> LocationId {
        members.state(model, self.region, &self.label, &self.label, span)
    }

    /// Lets `later` read copies of the trigger's arguments, and returns the statements that make those copies.
    pub fn keep_arguments(
        &self,
        model: &mut Model,
        members: &mut Members,
        trigger: Option<&MessageEvent>,
        later: &mut dyn Uses,
    ) -> Vec<Stmt> {
        let Some(trigger) = trigger else { return Vec::new() };
        let read = mentions(model, later);
        let (mut map, mut copying) = (ItemMap::default(), Vec::new());
        for parameter in model[trigger.message].parameters.clone() {
            if read.contains(&parameter.into()) {
                let name = format!("{}_{}", self.label, model.name(parameter));
                let copy = members.variable(model, self.region, &name, model[parameter].ty, trigger.span);
                let argument = model.reference(parameter, trigger.span);
                copying.push(assign(model, copy, argument));
                map.insert(parameter.into(), copy.into());
            }
        }
        later.map_uses(&mut |used| model.redirect(used, &map));
        copying
    }
}

/// Cuts `edge` before step 3: it keeps its conditions, and the result has its effects, deadlines and target.
pub fn split(edge: &mut Edge) -> Edge {
    let first = &mut *edge.transition;
    let (effect, deadlines) = (std::mem::take(&mut first.effect), std::mem::take(&mut first.deadlines));
    let second = Transition { effect, raise: first.raise.take(), deadlines, priority: 1, ..Transition::default() };
    Edge { urgent: true, target: edge.target, span: edge.span, transition: second.into(), ..Edge::default() }
}
