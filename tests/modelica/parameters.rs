//! The constants at the top of a flow file, in each target of a statechart system. `tools/test-in-omc` changes them.

use crate::support::sandbox::Sandbox;
use crate::support::statechart::xmi;

const TARGETS: [&str; 3] = ["modelica", "stategraph2 --library bundled", "stategraph2 --library bundled --nested"];

/// Each target must have all of `expected`, whatever its line breaks, and none of `unexpected`.
fn assert_parameters(model: &str, flows: &str, expected: &[&str], unexpected: &[&str]) {
    let sandbox = Sandbox::with("m.muml", model);
    sandbox.write("m.flow", flows);
    for target in TARGETS {
        let text = sandbox.run(&format!("convert m.muml --flows m.flow --verify --to {target}")).output();
        let joined = text.split_whitespace().collect::<Vec<_>>().join(" ").replace("( ", "(");
        for part in expected {
            assert!(joined.contains(part), "{target} lacks `{part}`:\n{text}");
        }
        for part in unexpected {
            assert!(!joined.contains(part), "{target} has `{part}`:\n{text}");
        }
    }
}

fn in_fixture(expected: &[&str], unexpected: &[&str]) {
    let model = xmi(include_str!("../../fixtures/sources/top_constants.chart"));
    assert_parameters(&model, include_str!("../../fixtures/top_constants.flow"), expected, unexpected);
}

#[test]
fn each_is_a_parameter_of_the_system_that_modifiers_hand_down() {
    let expected = [
        "parameter Real area = 2.0 \"of each tank, in square metres\";",
        "parameter Real rise = 4.0 / area",
        "Components.Station north(area = area, rise = rise, final slices = slices)",
        "Components.Station south(area = area, rise = rise, final slices = slices)",
        "Components.Tank tank(area = area, rise = rise)",
        "der(level) = rise - Functions.perArea(2.0, area);",
    ];
    in_fixture(&expected, &["Constants.area", "Constants.rise", "Constants.slices", "Station_2", "Tank_2", "Gauge_2"]);
}

#[test]
fn one_that_has_counted_a_loop_is_final() {
    in_fixture(
        &["final parameter Integer slices = 4;", "gauge(area = area, final slices = slices)", " in 1:4 loop"],
        &[],
    );
}

#[test]
fn tolerances_and_stubs_stay_constants() {
    let model = xmi("component C { clock c; double limit(); state A; state B; A -> B when c >= limit() s;
            B -> A if opaque(\"safe\"); }
        system Main { part: C; }");
    let flows = "const double tolerance = 0.5; double limit() { return tolerance; }";
    let expected = [
        "parameter Real tolerance = 0.5;",
        "part(tolerance = tolerance)",
        "Constants.B_unknown",
        "- Constants.tolerance2",
    ];
    assert_parameters(&model, flows, &expected, &[]);
}

#[test]
fn a_name_that_is_taken_goes_to_its_older_owner() {
    let model = xmi("continuous Tank { out double level; } system Main { tank: Tank; }");
    let flows = "const double tank = 1; const double level = 2; const double k = 3; double top() { return level; }
        component Tank { const double k = 2 * k; level' = k * tank * top(); }";
    let expected = ["Components.Tank tank(tank2 = tank2, level2 = level, k2 = k)", "parameter Real k = 2.0 * k2;"];
    assert_parameters(&model, flows, &expected, &[]);
}

#[test]
fn delays_periods_and_initial_values_of_ports_follow() {
    let model = xmi("message go; double pause();
        component Sender { port line sends go; out int n = 0 every pause() s;
            state Main { region r for line { state A; state B; A -> B raise go; } } }
        component Receiver { port line receives go; state Main { region r for line { state A; state B; A -> B on go; } } }
        structured Box { port line receives go; receiver: Receiver; connect line, receiver.line; }
        continuous Tank { in double inflow = pause(); out double level; }
        system Main { sender: Sender; box: Box; tank: Tank; connect sender.line, box.line delay pause() s; }");
    let flows = "const double box = 0.5; double pause() { return box; } component Tank { level' = inflow; }";
    assert_parameters(
        &model,
        flows,
        &["parameter Real box2 = 0.5;", "sender(box2 = box2)", "tank(box2 = box2"],
        &["Constants.box"],
    );
}

#[test]
fn the_active_state_and_a_sampling_period_keep_their_names() {
    let model = xmi("component C { out double y every 1 s; double f(); state A { entry { y := f(); } } }
        system Main { part: C; }");
    let flows = "const double state = 1; const double y_period = 2; double f() { return state + y_period; }";
    assert_parameters(&model, flows, &["y_period2 = y_period)"], &["State state_2"]);
}

#[test]
fn the_choice_of_a_shared_operation_is_one_too() {
    let model = xmi("int roll() { return choice(1, 6); }
        component C { int n; state A { entry { n := roll(); } } } system Main { part: C; }");
    assert_parameters(&model, "", &["parameter Integer roll_choice = 1", "part(roll_choice = roll_choice)"], &[]);
}
