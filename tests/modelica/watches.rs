//! What a tool must watch has a variable of its own. `tools/test` runs such models in OpenModelica.

use super::{joined_with, lines_with, modelica};

fn guarded(declarations: &str, guards: &str) -> String {
    let model = format!(
        "{declarations} automaton a: cont x der 1.0; disc int n; location: initial; edge when {guards} do n := 1; end"
    );
    lines_with(&modelica("m.cif", &model), &["on_tau_possible =", "Threshold _", "Boolean _", "Integer _floor"])
}

#[test]
fn each_side_of_a_window_is_a_threshold_and_equal_ones_are_shared() {
    insta::assert_snapshot!(guarded("", "x >= 1, x <= 2 or x < 1"), @"
    Boolean on_tau_possible = not _x_vs_1.less and (not _x_vs_2.greater or _x_vs_1.less);
    Runtime.Threshold _x_vs_1(left = x, right = 1);
    Runtime.Threshold _x_vs_2(left = x, right = 2);
    ");
}

#[test]
fn an_operand_that_can_fail_stays_behind_its_guard() {
    insta::assert_snapshot!(guarded("", "n > 0, x >= 1 / n"), @"
    Boolean on_tau_possible = if n > 0 then not _x_vs_if_n_0_then_1_n_else_0.less else false;
    Runtime.Threshold _x_vs_if_n_0_then_1_n_else_0(left = x, right = if n > 0 then 1 / n else 0);
    ");
}

#[test]
fn a_real_that_holds_still_is_compared_by_its_sign() {
    insta::assert_snapshot!(guarded("alg real flow = if a.n = 0: 2.0 else 0.0 end;", "flow <= 0"), @"
    Boolean on_tau_possible = _flow_at_most_0;
    Boolean _flow_at_most_0 = sign(flow_ - 0) <= 0.5;
    ");
}

#[test]
fn a_small_bound_gets_a_small_tolerance() {
    insta::assert_snapshot!(guarded("", "x >= 5e-10"), @"
    Boolean on_tau_possible = not _x_vs_5e_10.less;
    Runtime.Threshold _x_vs_5e_10(nominal = 1e-7, left = x, right = 5e-10);
    ");
}

#[test]
fn a_whole_number_of_a_changing_real_is_discrete() {
    insta::assert_snapshot!(guarded("", "floor(x) >= n"), @"
    Boolean on_tau_possible = _floor_of_x >= n;
    Integer _floor_of_x = integer(x + Runtime.tolerance);
    ");
}

#[test]
fn an_event_with_only_a_monitor_has_a_scheduler() {
    let text = modelica("m.cif", "automaton a: event e; alphabet e; monitor e; location: initial; end");
    assert!(text.contains("_event = Event.a_e;"), "{text}");
}

#[test]
fn a_claim_warns_only_if_events_are_located() {
    let model =
        "model Main(simulator) = initially x = 1, x' = 0 always x' = -1, claim x >= 0, if x <= 0 then x+ = 1 noelse";
    let text = joined_with(&modelica("m.acm", model), &["claim_broken"]);
    assert!(text.contains("= pre(claim_broken) or scheduler.settled and "), "{text}");
    assert!(text.contains("assert(not claim_broken or scheduler.step > 0, \"A claim of Main"), "{text}");
}
