//! Integration, and the location of events.

use super::*;

#[track_caller]
fn assert_near(actual: &[f64], expected: &[f64], tolerance: f64) {
    let is_near =
        actual.len() == expected.len() && actual.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{actual:?} is not within {tolerance} of {expected:?}");
}

#[test]
fn one_step_is_the_taylor_polynomial_of_degree_four() {
    let expected = 1.0 + 0.1 + 0.01 / 2.0 + 0.001 / 6.0 + 0.0001 / 24.0;
    assert_near(&last_numbers("cont x = 1.0 der x;", "--until 0.1 --step 0.1"), &[0.1, expected], 1e-15);
}

#[test]
fn closed_forms_are_met() {
    let model = "cont decay = 1.0 der -decay, wave der cos(time), logistic = 0.5 der logistic * (1 - logistic);";
    let expected = [2.0, (-2f64).exp(), 2f64.sin(), 1.0 / (1.0 + (-2f64).exp())];
    assert_near(&last_numbers(model, "--until 2"), &expected, 1e-9);
}

/// The oscillator is split over two groups and an algebraic variable: a stale value would make the order one.
#[test]
fn halving_the_step_divides_the_error_by_sixteen() {
    let model = "group a: cont x = 1.0 der b.v; end group b: cont v der force; end alg real force = -a.x;";
    let error =
        |step: f64| (last_numbers(model, &format!("--until 2 --step {step} --select a.x"))[1] - 2f64.cos()).abs();
    let errors = [0.1, 0.05, 0.025].map(error);
    assert_near(&[(errors[0] / errors[1]).log2(), (errors[1] / errors[2]).log2()], &[4.0, 4.0], 0.1);
}

#[test]
fn algebraic_variables_are_fresh_in_any_order_and_after_an_edge() {
    let model = "alg real c = b + 1, b = 2 * p.x;
                 automaton p: cont x der 1.0; location: initial; edge when c >= 2 do x := 0.0; end";
    let trace = simulate(model, "--until 0.75 --step 1 --select c,p.x").output();
    assert_eq!(trace, "time,c,p.x\n0.0,1.0,0.0\n0.5,2.0,0.5\n0.5,1.0,0.0\n0.75,1.5,0.25\n");
}

fn crossing(equation: &str, guard: &str, options: &str) -> Vec<String> {
    let model =
        format!("automaton p: cont x {equation}; location a: initial; edge when {guard} goto b; location b; end");
    history(&model, &format!("--until 4 --select p {options}"))
}

#[test]
fn located_events_find_the_instant_within_a_step() {
    assert_eq!(crossing("= 1.0 der x", "x = 3.0", "--step 0.001"), ["0: a", "1.098612289: b"]);
    assert_eq!(crossing("= 1.0 der -3.0", "x = 0.0", ""), ["0: a", "0.333333333: b"]);
    assert_eq!(crossing("der 1.0", "x > 0.125", ""), ["0: a", "0.125: b"]);
    assert_eq!(crossing("der 1.0", "x >= 0.567 and x <= 0.568", "--step 1"), ["0: a", "0.567: b"]);
    assert_eq!(crossing("der 3.0", "floor(x) = 2", "--step 1"), ["0: a", "0.666666667: b"]);
    assert_eq!(crossing("der 1e-15", "x >= 1.234e-15", ""), ["0: a", "1.234: b"]);
}

#[test]
fn sampled_events_wait_for_the_end_of_the_step() {
    assert_eq!(crossing("der 1.0", "x >= 0.6", "--step 0.25 --events sampled"), ["0: a", "0.75: b"]);
    assert_eq!(crossing("der 1.0", "x = 0.6", "--step 0.25 --events sampled"), ["0: a"]);
}

#[test]
fn a_guard_behind_a_function_or_an_algebraic_variable_is_located() {
    let model = "func bool high(real x): return x * x >= 2; end alg bool late = time >= 1.75;
                 automaton p: location a: initial; edge when high(time) goto b; location b: edge when late goto c; location c; end";
    assert_eq!(history(model, "--until 2 --step 1 --select p"), ["0: a", "1.414213562: b", "1.75: c"]);
}

#[test]
fn a_variable_is_exactly_on_the_bound_that_it_reaches() {
    let model =
        "automaton p: cont x der 0.7; disc int n; location: initial; edge when n = 0, x >= 3 do n := floor(x); end";
    assert_eq!(last_numbers(model, "--until 5 --select p.n"), [5.0, 3.0]);
}

#[test]
fn a_ball_bounces_at_the_times_of_the_closed_form() {
    let model = "automaton ball: cont y = 5.0 der v, v der -10.0; disc int n;
                 location: initial; edge when y <= 0, v < 0 do v := -v / 2, n := n + 1; end";
    assert_eq!(history(model, "--until 2.8 --step 0.3 --select ball.n"), ["0: 0", "1: 1", "2: 2", "2.5: 3", "2.75: 4"]);
}

#[test]
fn a_jump_in_a_derivative_is_located() {
    let model = "cont x der if x < 0.505: 1.0 else 5.0 end;";
    assert_near(&last_numbers(model, "--until 1"), &[1.0, 0.505 + 5.0 * 0.495], 1e-8);
}

#[test]
fn sliding_along_a_threshold_ends() {
    let model = "cont x = 0.05 der if x > 0: -1.0 else 1.0 end;";
    assert_near(&last_numbers(model, "--until 0.2"), &[0.2, 0.0], 0.01);
}

#[test]
fn an_edge_comes_before_the_error_that_it_prevents() {
    let model = "automaton p: cont x = 0.505 der -1.0, y der sqrt(x); disc int n;
                 location: initial; edge when x <= 0 do x := 1.0, n := n + 1; end";
    assert_eq!(history(model, "--until 1 --select p.n"), ["0: 0", "0.505: 1"]);
    simulate("cont x = 0.505 der -1.0, y der sqrt(x);", "").exits(1).says("a.cif:1:32: error: at time 0.505: sqrt(");
}

#[test]
fn a_test_that_protects_a_root_still_does_so_at_its_threshold() {
    for root in ["if x >= 0: sqrt(x) else 0.0 end", "if time > 2: 0.0 else sqrt(2 - time) end"] {
        let model = format!("cont x = 2.0 der -1.0; alg real root = {root}; cont area der root;");
        assert!((last_numbers(&model, "")[3] - 8f64.sqrt() * 2.0 / 3.0).abs() < 1e-4, "{root}");
    }
}

/// Enough automata to be evaluated together, which must give what each gives alone.
#[test]
fn many_automata_of_one_shape_behave_like_single_ones() {
    let thermostat = |index: usize| {
        format!(
            "automaton t{index}: cont T = {}; alg real loss = 45.0 - T;
               location on: initial; equation T' = (68.0 - T) / 0.3; edge when T > 67.9 goto off;
               location off: equation T' = -sqrt(-loss); edge when T < 66.0 goto on;
             end\n",
            60.0 + index as f64 / 50.0
        )
    };
    let options = |index| format!("--until 2 --step 0.05 --events sampled --select t{index}.T");
    let all: String = (0..300).map(thermostat).collect();
    for index in [0, 299] {
        assert_eq!(last_numbers(&all, &options(index)), last_numbers(&thermostat(index), &options(index)));
    }
}

#[test]
fn an_error_among_many_of_one_shape_points_at_its_own_equation() {
    let model: String =
        (0..8).map(|index| format!("cont x{index} der 1.0 / (1.0 / (time - {}.0));\n", 7 - index)).collect();
    simulate(&model, "--events sampled").exits(1).says("a.cif:8:20: error: at time 0: division by zero: 1.0 / 0.0");
}

/// The locations of a tank that stops filling at `guard`, and then tests its level again from time 3 on.
fn stopping(inflow: &str, level: &str, guard: &str, options: &str) -> Vec<String> {
    let model = format!(
        "automaton p: cont V; alg real level = {level};
           location filling: initial; equation V' = {inflow}; edge when {guard} goto full;
           location full: equation V' = 0.0; edge when time >= 3 goto tested;
           location tested: equation V' = 0.0; edge when level < 3 goto low; edge when level > 3 goto high;
           location low: equation V' = 0.0;
           location high: equation V' = 0.0;
         end"
    );
    history(&model, &format!("--select p {options}"))
}

#[test]
fn a_threshold_stays_reached_when_its_variable_stops() {
    // 2.1 / 1.3, and ln(5 / 2.9).
    assert_eq!(stopping("1.3", "V / 0.7", "level >= 3", ""), ["0: filling", "1.615384615: full", "3: tested"]);
    assert_eq!(stopping("5 - V", "V / 0.7", "level >= 3", "--step 0.002")[1..], ["0.544727175: full", "3: tested"]);
    assert_eq!(stopping("1.5", "V / 0.7", "time >= 1.4", "")[1..], ["1.4: full", "3: tested"]);
    assert_eq!(stopping("1.5", "V / 0.7", "level >= 3", "--events sampled")[1..], ["1.4: full", "3: tested"]);
}

#[test]
fn a_threshold_stays_passed_when_its_variable_stops() {
    assert_eq!(stopping("1.5", "V / 0.7", "level > 3", "")[1..], ["1.4: full", "3: high"]);
}

#[test]
fn variables_that_stop_one_after_the_other_stay_equal() {
    let model = "automaton p: cont x, y = -0.333;
          location a: initial; equation x' = 0.7, y' = 0.7; edge when time >= 1 goto b;
          location b: equation x' = 0.0, y' = 0.7; edge when y / 3 = x / 3 goto c;
          location c: equation x' = 0.0, y' = 0.0; edge when x != y goto a;
        end";
    assert_eq!(history(model, "--select p"), ["0: a", "1: b", "1.475714286: c"]);
}

#[test]
fn a_variable_is_put_on_its_bound_through_aliases_and_deep_guards() {
    let guards = (12..18).map(|depth| format!("x >= 3{}", " and true".repeat(depth)));
    for guard in guards.chain(["alias >= 3".to_owned()]) {
        let model = format!(
            "automaton p: cont x der 5 - x; alg real alias = x; disc real seen;
               location a: initial; edge when {guard} do seen := x goto b; location b; end"
        );
        assert_eq!(last_numbers(&model, "--until 1 --select p.seen"), [1.0, 3.0], "{guard}");
    }
}

#[test]
fn assigning_a_variable_to_itself_leaves_its_threshold_reached() {
    let model = "automaton p: cont x der 5 - x;
          location a: initial; edge when x / 0.7 >= 3 do x := x goto b;
          location b: urgent; edge when x / 0.7 = 3 goto c;
          location c;
        end";
    assert_eq!(history(model, "--step 0.001 --until 1 --select p"), ["0: a", "0.544727175: c"]);
}

/// At its old speed `x` would be within the tolerance of 1e-9.
#[test]
fn an_assignment_ends_the_motion_even_if_a_later_one_restores_the_value() {
    let model = "automaton p: cont x = 2.0 der if a: -400.0 else 0.0 end;
          location a: initial; edge when x <= 0 do x := 7.0 goto b;
          location b: edge when time >= 0.5 do x := 0.0 goto c;
          location c: edge when x >= 1e-9 goto d;
          location d;
        end";
    assert_eq!(history(model, "--until 1 --select p"), ["0: a", "0.005: b", "0.5: c"]);
}

#[test]
fn an_assignment_that_is_only_tried_leaves_the_motion() {
    let model = "automaton p: cont x der if a: 1.3 else 0.0 end; invariant x < 9;
          location a: initial; edge when x / 0.7 >= 3 goto b;
          location b: edge do x := 10.0; edge when time >= 3 and x / 0.7 = 3 goto c;
          location c;
        end";
    assert_eq!(history(model, "--until 4 --select p"), ["0: a", "1.615384615: b", "3: c"]);
}

/// 2 t + t * t / 2 = 3 at the root of 10, less 2.
#[test]
fn a_fast_variable_meets_an_equality() {
    assert_eq!(crossing("der 2e6 + 1e6 * time", "x = 3e6", ""), ["0: a", "1.16227766: b"]);
    assert_eq!(crossing("= -3e12 der 2e12 + 1e12 * time", "x / 7 = 0.0", ""), ["0: a", "1.16227766: b"]);
}

#[test]
fn a_slow_variable_meets_an_equality() {
    for (rate, comparison) in [(1e-4, "="), (1e-4, ">="), (1e-4, ">"), (1e-8, "=")] {
        let model = format!(
            "automaton p: cont T = 293.15 der {rate:e}; disc real at;
               location a: initial; edge when T - 273.15 {comparison} 20.1 do at := time goto b; location b; end"
        );
        let (expected, step) = (0.1 / rate, 0.0007 / rate);
        let found = last_numbers(&model, &format!("--until {} --step {step} --select p.at", 2.0 * expected));
        assert_near(&found[1..], &[expected], expected * 1e-10);
    }
}

/// Both take 2 to the 60 evaluations if each link doubles the work.
#[test]
fn chains_of_thresholds_and_of_switches_end() {
    let link = |index| format!("alg real a{} = if a{index} < 0: 0.0 else a{index} end;", index + 1);
    let model = format!("cont a0 = 1e-5 der -1e-6; {}", (0..60).map(link).collect::<String>());
    assert_near(&last_numbers(&model, "--until 1 --step 1 --select a60"), &[1.0, 9e-6], 1e-15);
    let nested = (0..60).fold("n".to_owned(), |it, _| format!("switch {it}: case 0: 0 case 1: 1 else 2 end"));
    assert_eq!(last_numbers(&format!("input int n; alg int m = {nested};"), "--until 0 --set n=7 --select m")[1], 2.0);
}

#[test]
fn a_switch_on_a_changing_subject_is_located() {
    for guard in [
        "switch x: case 9.0: false case 1.0: true else false end",
        "switch (floor(x), 0): case (1, 0): true else false end",
    ] {
        assert_eq!(crossing("der 3.0", guard, ""), ["0: a", "0.333333333: b"]);
    }
}

#[test]
fn no_transition_leaves_from_beyond_an_invariant() {
    let model = |invariant, guard| {
        format!(
            "automaton p: cont x der 0.7; location a: initial; invariant {invariant}; edge when {guard} goto b; location b; end"
        )
    };
    for (invariant, guard) in [("x <= 2.1", "x > 2.1"), ("x <= 2.1", "time > 3"), ("x < 2.1", "x > 2.1")] {
        simulate(&model(invariant, guard), "--step 0.4").exits(0).says("deadlock at time 3:");
    }
    for (invariant, guard) in
        [("x < 2.1", "x >= 2.1"), ("x <= 2.1", "time >= 3"), ("floor(time) <= 2", "floor(time) > 2")]
    {
        assert_eq!(history(&model(invariant, guard), "--step 0.4 --select p"), ["0: a", "3: b"], "{invariant}");
    }
}

#[test]
fn an_event_that_its_target_holds_back_is_located() {
    let freed = |update: &str, invariant: &str| {
        let model = format!(
            "automaton p: cont x der 1.0; disc real y; disc int n;
               location a: initial; edge do {update} goto b; location b: invariant {invariant}; end"
        );
        history(&model, "--until 2 --step 1 --select p")
    };
    assert_eq!(freed("x := x - 1", "x >= 0.25"), ["0: a", "1.25: b"]);
    assert_eq!(freed("y := time", "y >= 1.002 and y <= 1.008"), ["0: a", "1.002: b"]);
    assert_eq!(freed("n := floor(4 * time)", "n = 5"), ["0: a", "1.25: b"]);
}

/// The stages see 0, 1, 1 and 1, with the weights 1, 2, 2 and 1.
#[test]
fn rounding_in_a_derivative_is_located_only_as_a_comparison() {
    let area = |slope| last_numbers(&format!("cont x der {slope};"), "--until 1 --step 1");
    assert_near(&area("1.0 * floor(time + 0.75)"), &[1.0, 5.0 / 6.0], 1e-15);
    assert_near(&area("if time >= 0.25: 1.0 else 0.0 end"), &[1.0, 0.75], 1e-9);
}

#[test]
fn endless_switching_is_stopped_late_in_a_run() {
    let model = "automaton p: cont x;
          location up: initial; equation x' = 1.0; edge when x > 5e6 goto down;
          location down: equation x' = -1.0; edge when x < 5e6 goto up;
        end";
    simulate(model, "--until 1e7 --step 1e5 --select time").exits(1).says("no time passes");
}

/// The trial of the edge changes a hundred times within the step, and is never allowed.
#[test]
fn a_restless_blocked_event_does_not_hide_a_jump_in_a_derivative() {
    let model = "automaton p: cont x der if time < 0.9: 0.0 else 1.0 end; disc int n;
        location: initial; invariant n = 0; edge do n := 1 + floor(100 * time); end";
    assert_near(&last_numbers(model, "--until 1 --step 1 --select p.x"), &[1.0, 0.1], 1e-9);
}
