//! StateGraph2's loop rule: each loop has a delayed transition, and no other transition is delayed.

use std::collections::BTreeMap;

use super::{Text, convert, many_models};
use crate::support::statechart::chart;

#[derive(Default)]
struct Transition {
    from: String,
    to: String,
    delayed: bool,
}

/// The transitions of one model, by name.
fn transitions(model: &str) -> BTreeMap<String, Transition> {
    let mut found: BTreeMap<String, Transition> = BTreeMap::new();
    for statement in model.split(';') {
        if let Some((_, declaration)) = statement.split_once("Transition ") {
            let name = declaration.split('(').next().unwrap();
            found.entry(name.to_owned()).or_default().delayed = declaration.contains("use_after = true");
        } else if let Some((_, ends)) = statement.split_once("connect(") {
            let (first, second) = ends.split_once(", ").unwrap();
            let step = |end: &str| end.split('.').next().unwrap().to_owned();
            if let Some(name) = second.strip_suffix(".inPort)") {
                found.get_mut(name).unwrap().from = step(first);
            } else if let Some(name) = first.strip_suffix(".outPort") {
                found.get_mut(name).unwrap().to = step(second);
            }
        }
    }
    found
}

/// Whether transitions without a delay lead from the target of `transition` back to its source.
fn closes_a_loop(transition: &Transition, all: &BTreeMap<String, Transition>) -> bool {
    let (mut reached, mut next) = (vec![&transition.to], 0);
    while let Some(&step) = reached.get(next) {
        next += 1;
        for onward in all.values().filter(|it| !it.delayed && it.from == *step) {
            if !reached.contains(&&onward.to) {
                reached.push(&onward.to);
            }
        }
    }
    reached.contains(&&transition.from)
}

fn delayed(body: &str) -> Vec<String> {
    let all = transitions(&Text::of(&chart(body)).flat());
    all.into_iter().filter(|(_, transition)| transition.delayed).map(|(name, _)| name).collect()
}

#[test]
fn a_transition_is_delayed_exactly_if_it_would_close_a_loop() {
    let mut count = 0;
    for (source, model) in many_models() {
        for all in Text::of(&model).flat().split("model Model").map(transitions) {
            for (name, transition) in &all {
                assert_eq!(transition.delayed, closes_a_loop(transition, &all), "{source}: {name}");
                count += usize::from(transition.delayed);
            }
        }
    }
    assert!(count > 100);
}

#[test]
fn a_chart_without_loops_has_no_delay() {
    assert_eq!(delayed("state A; state B; state C; A -> B; A -> C; B -> C;"), [""; 0]);
}

#[test]
fn loops_that_share_a_transition_share_the_delay() {
    let body = "state A; state B; state L; state R; A -> B; B -> L; B -> R; L -> A; R -> A;";
    assert_eq!(delayed(body), ["A_to_B"]);
}

#[test]
fn the_delay_is_one_parameter() {
    let output = Text(convert(&chart("state A; A -> A;"), ""));
    output.has(&["SelfTransition A_to_A(", "afterTime = scheduler.loopDelay", "parameter Real loopDelay = 1e-9"]);
}
