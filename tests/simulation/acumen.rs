//! Acumen models that set their own step, and infinity.

use super::*;

fn model(rules: &str) -> Sandbox {
    Sandbox::with("a.acm", format!("model Main(simulator) = initially x = 0, x' = 1, y = 0 always x' = 1, {rules}"))
}

/// Each of the 110,000 steps has a firing, which is more than one instant may have.
#[test]
fn firings_in_short_steps_are_not_one_instant() {
    let rules = "simulator.timeStep+ = 0.00000001, simulator.endTime+ = 0.0011, if x > 0 then x+ = 0 noelse";
    model(rules).run("simulate a.acm --select time").exits(0);
}

#[test]
fn a_step_that_never_reaches_the_end_is_an_error() {
    let run = model("simulator.timeStep+ = 0.00000000000000000001").run("simulate a.acm");
    run.exits(1).says("a step of 1e-20 is too short to reach time 10.0");
}

#[test]
fn the_end_time_may_be_far_off_until_the_model_is_done() {
    let rules = "if x < 0.5 then simulator.endTime+ = 1.0e15 else simulator.endTime+ = 0.5";
    let trace = model(rules).run("simulate a.acm --select x").output();
    assert_eq!(trace.lines().last(), Some("0.5,0.5"));
}

#[test]
fn a_short_run_is_verified_step_by_step() {
    let sandbox = model("simulator.timeStep+ = 0.0000000000005, simulator.endTime+ = 0.0000000000998");
    sandbox.run("transform a.acm -t extract-ha --verify").exits(0).says("agree from time 0 to 0.0000000001;");
}

#[test]
fn a_quotient_may_be_infinite_with_either_kind_of_events() {
    for events in ["sampled", "located"] {
        let trace =
            model("y = 1 / x").run(&format!("simulate a.acm --until 0.5 --step 0.5 --select y --events {events}"));
        assert!(trace.output().ends_with("0.0,inf\n0.5,2.0\n"), "{events}");
    }
    model("y = 1 / x").run("convert a.acm --to cif --verify").exits(1).says("`y` is `inf` before them and undefined");
}
