//! A small edit to the model gives a small edit to the output.

use super::{Text, convert};
use crate::support::random_statechart::random_statechart;
use crate::support::statechart::xmi;

/// The lines that differ, old and new. No line may be added or removed.
fn changed_lines(source: &str, old: &str, new: &str) -> Vec<(String, String)> {
    assert!(source.contains(old));
    let [before, after] = [source.to_owned(), source.replace(old, new)].map(|text| convert(&xmi(&text), ""));
    assert_eq!(before.lines().count(), after.lines().count());
    before.lines().zip(after.lines()).filter(|(a, b)| a != b).map(|(a, b)| (a.to_owned(), b.to_owned())).collect()
}

#[test]
fn renaming_a_state_changes_that_name_and_nothing_else() {
    const NEW: &str = "AStateWithAMuchLongerName";
    let crossing = include_str!("../../fixtures/sources/crossing.chart");
    let cases = ["Closing", "Waiting", "Alerted"].map(|state| (crossing.to_owned(), state));
    for (source, state) in cases.into_iter().chain((0..3).map(|seed| (random_statechart(seed), "Main"))) {
        for options in ["", "--nested"] {
            // A longer name may break a line.
            let [before, after] =
                [source.clone(), source.replace(state, NEW)].map(|text| Text(convert(&xmi(&text), options)).flat());
            assert!(after.contains(NEW));
            assert_eq!(before, after.replace(NEW, state));
        }
    }
}

#[test]
fn changing_a_guard_changes_one_line() {
    let changed =
        changed_lines(include_str!("../../fixtures/sources/crossing.chart"), "if hurry", "if hurry && not lights");
    let [(old, new)] = &changed[..] else { panic!("{changed:#?}") };
    assert_eq!(*new, old.replace(';', " and not pre(lights);"));
}
