//! The steps that write the automaton into the model.

use ir::*;
use rustc_hash::FxHashMap;
use source::{Diagnostic, Span};

use super::Work;
use super::flatten::Next;
use super::modes::{self, Hybrid, Mode};
use crate::acumen::variable_at;

/// Makes a location of each mode.
pub fn convert_to_switch(work: &mut Work, automaton: &Hybrid) {
    let (model, main) = (&mut *work.model, work.main);
    let eliminated = &automaton.modes[automaton.initial].values;
    let is_kept = |item: &Item| eliminated.binary_search_by_key(item, |&(it, _)| it.into()).is_err();
    model[main].declarations.retain(is_kept);

    let names = mode_names(model, main, automaton);
    let locations: Vec<LocationId> = names.into_iter().map(|name| model.add_location(main, name, work.span)).collect();
    // In the order of the source, so that a small edit moves little.
    let mut ordered: Vec<_> =
        automaton.modes.iter().map(|mode| mode.flow().unwrap_or(usize::MAX)).zip(locations.clone()).collect();
    ordered.sort_unstable();
    model[main].automaton_mut().expect("`Main` is an automaton").locations =
        ordered.into_iter().map(|it| it.1).collect();
    model[locations[automaton.initial]].initials = vec![model.bool(true, work.span)].into();
    model[main].equations.clone_from(&work.roles.common);

    for (mode, &location) in automaton.modes.iter().zip(&locations) {
        model[location].urgent = mode.is_transient;
        for rule in mode.flow().iter().flat_map(|&flow| automaton.flows[flow].rules.iter()) {
            match rule.kind {
                RuleKind::Equation { variable, value } => {
                    model[location].equations.push(Equation { variable, derivative: false, value, span: rule.span });
                }
                RuleKind::Claim(predicate) => {
                    model[location].invariants.push(Invariant::new(InvariantKind::Claim, predicate, rule.span))
                }
                _ => unreachable!("a flow has only equations and claims"),
            }
        }
        let possible = mode.edges.iter().filter(|it| it.guard.as_constant() != Some(false));
        model[location].edges = possible.map(|it| edge(model, it, location, &locations, work.span)).collect();
        substitute(model, location, &mode.values);
    }
}

fn edge(model: &mut Model, edge: &modes::Edge, source: LocationId, locations: &[LocationId], main: Span) -> Edge {
    // The change of mode stands for the assignments that it replaces, and takes their comments.
    let replaced = edge.jump.updates.iter().find(|it| edge.updates.iter().all(|kept| kept.variable != it.variable));
    let span = replaced.filter(|it| !it.is_equation).map_or(main, |it| it.span);
    let assign = |it: &super::flatten::Update| {
        let span = if it.span.is_none() { main } else { it.span };
        Stmt::assign(model.reference(it.variable, span), it.value, span)
    };
    Edge {
        updates: edge.updates.iter().map(assign).collect(),
        guards: edge.guard.to_exprs(model, span),
        urgent: !model[source].urgent,
        target: Some(locations[edge.target]).filter(|&target| target != source),
        span,
        ..Edge::default()
    }
}

fn substitute(model: &mut Model, location: LocationId, values: &[(VariableId, ExprId)]) {
    model.rewrite_in(location, &mut |model, expr| {
        let position = variable_at(model, expr).and_then(|it| values.binary_search_by_key(&it, |value| value.0).ok());
        position.map_or(expr, |position| values[position].1)
    });
}

/// Modes with the same values are numbered; a discrete one among them ends in `_d`.
fn mode_names(model: &mut Model, main: ComponentId, automaton: &Hybrid) -> Vec<Symbol> {
    let stems: Vec<String> = automaton.modes.iter().map(|mode| stem(model, mode)).collect();
    let mut flows = FxHashMap::<&str, Vec<usize>>::default();
    for (mode, stem) in automaton.modes.iter().zip(&stems) {
        flows.entry(stem).or_default().extend(mode.flow());
    }
    flows.values_mut().for_each(|flows| flows.sort_unstable());
    let mut names = FreshNames::in_scope(model, main);
    let name = |(mode, stem): (&Mode, &String)| {
        let flows = &flows[stem.as_str()];
        let number = |flow| flows.partition_point(|&other| other <= flow);
        let wanted = match (mode.kind, stem.is_empty(), flows.len()) {
            (Next::Stop, ..) => "no_match".to_owned(),
            (Next::Unknown, true, _) => "d0".to_owned(),
            (Next::Flow(flow), true, _) => format!("c{}", number(flow)),
            (Next::Unknown, _, 0) | (Next::Flow(_), _, 1) => stem.clone(),
            (Next::Unknown, ..) => format!("{stem}_d"),
            (Next::Flow(flow), ..) => format!("{stem}_{}", number(flow)),
        };
        names.claim(model, &wanted)
    };
    automaton.modes.iter().zip(&stems).map(name).collect()
}

/// The values of the mode variables: a string as it is, any other with the name of its variable.
fn stem(model: &Model, mode: &Mode) -> String {
    let word = |&(variable, value): &(VariableId, ExprId)| match (model.evaluate(value).ok()?, model.name(variable)) {
        (Value::String(text), _) => Some(text.to_string()).filter(|text| !text.is_empty()),
        (Value::Bool(value), name) => Some(format!("{}{name}", if value { "" } else { "not_" })),
        (number, name) => Some(format!("{name}_{}", number.as_real()?).replace('-', "minus_").replace('.', "_")),
    };
    mode.values.iter().filter_map(word).collect::<Vec<_>>().join("_")
}

/// Puts back the parameters of the simulator, and says how other tools treat the result.
pub fn fix_up(work: &mut Work, settings: Vec<Setting>) {
    work.model.acumen.settings = settings;
    let locations = || work.model[work.main].locations().iter().map(|&location| &work.model[location]);
    if let Some(claim) = locations().flat_map(|location| &location.invariants).map(|it| it.span).min() {
        let note = Diagnostic::note(claim, "claims become invariants, which Acumen's simulators ignore");
        let hint = "a tool that enforces them stops, or refuses a transition, where a run of Acumen violates a claim";
        work.context.diagnostics.push(note.with_hint(hint));
    }
    if locations().any(|location| !location.edges.is_empty()) {
        let message = format!(
            "Acumen tests guards once per step of {}; a tool that locates events switches earlier",
            work.model.time_step()
        );
        let hint = "there `x == 1.0` fires even if no step lands on 1.0, and ever faster switching can stall the run";
        work.context.diagnostics.push(Diagnostic::note(Span::NONE, message).with_hint(hint));
    }
}
