//! A small edit of the source is a small edit of the Modelica.

use super::modelica;
use crate::support::sandbox::in_repository;
use crate::support::statechart::xmi;

fn fixture(path: &str) -> String {
    std::fs::read_to_string(in_repository("fixtures").join(path)).unwrap()
}

/// The Modelica before and after `old` is replaced by `new` in a fixture.
fn before_and_after(path: &str, old: &str, new: &str) -> [String; 2] {
    let source = fixture(path);
    assert!(source.contains(old));
    [source.clone(), source.replace(old, new)]
        .map(|text| if path.ends_with(".chart") { modelica("m.muml", &xmi(&text)) } else { modelica(path, &text) })
}

fn changed_lines([before, after]: [String; 2]) -> Vec<String> {
    assert_eq!(before.lines().count(), after.lines().count());
    before.lines().zip(after.lines()).filter(|(old, new)| old != new).map(|(_, new)| new.trim().to_owned()).collect()
}

#[test]
fn renaming_a_state_changes_only_its_name() {
    for (path, old, new) in [("sources/messages.chart", "Busy", "Calculating"), ("tank_control.cif", "shut", "blocked")]
    {
        let [before, after] = before_and_after(path, old, new);
        assert!(after.contains(new));
        assert_eq!(before.replace(old, new), after);
    }
}

#[test]
fn changing_a_guard_changes_one_line() {
    assert_eq!(
        changed_lines(before_and_after("sources/operations.chart", "n < 5", "n < 7")),
        ["elseif state == State.Adding and _now - c_reset >= 0.5 - Constants.tolerance and n < 7 then"]
    );
    assert_eq!(
        changed_lines(before_and_after("tank_control.cif", "tank.low and", "not tank.low and")),
        ["and not tank_low"]
    );
}
