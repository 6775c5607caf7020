//! Acumen's step semantics, on traces worked out by hand.

use super::*;

/// The rows of some columns, with spaces between the rows.
fn rows(options: &str, initially: &str, always: &str) -> String {
    let trace = run(&format!("simulate {options}"), &model(initially, always)).output();
    trace
        .lines()
        .skip(1)
        .collect::<Vec<_>>()
        .join(" ")
        .replace(".0,", ",")
        .replace(".0 ", " ")
        .trim_end_matches(".0")
        .to_owned()
}

const HALF_STEPS: &str = "--step 0.5 --until 1";

#[test]
fn the_step_is_a_64th_and_the_run_ends_after_the_step_that_reaches_the_end_time() {
    let times = |always| Trace::of(run("simulate", &model("x = 0, x' = 1", always))).column("time");
    let default = times("x' = 1");
    assert_eq!((default.len(), default[1], default[640]), (641, 1.0 / 64.0, 10.0));
    assert_eq!(times("x' = 1, simulator.timeStep+ = 0.5, simulator.endTime+ = 1.25"), [0.0, 0.5, 1.0, 1.5]);
    let changing =
        "x' = 1, simulator.endTime+ = 3, if x < 1 then simulator.timeStep+ = 0.5 else simulator.timeStep+ = 1";
    assert_eq!(times(changing), [0.0, 0.5, 1.0, 2.0, 3.0]);
}

#[test]
fn guards_are_sampled_and_hold_by_level() {
    let always = "x' = 1, if x > n + 0.125 then n+ = n + 0.25 noelse";
    assert_eq!(
        rows("--step 0.5 --until 1 --select n", "x = 0, x' = 1, n = 0.0", always),
        "0,0 0.5,0 0.5,0.5 1,0.5 1,1"
    );
}

#[test]
fn located_events_run_the_extracted_automaton() {
    let text = model("x = 0, x' = 1", "x' = 1, if x >= 0.75 then x+ = 0 noelse");
    let times = Trace::of(run("simulate --events located --step 0.5 --until 1", &text)).column("time");
    assert!((times[2] - 0.75).abs() < 1e-9, "{times:?}");
}

#[test]
fn assignments_are_simultaneous_and_equations_follow_them() {
    let always = "if a < b then a+ = b, b+ = a noelse, twice = 2 * sum1, sum1 = a + 1";
    assert_eq!(rows("--until 0", "a = 1, b = 2, twice = 0, sum1 = 0", always), "0,1,2,0,0 0,2,1,6,3");
}

#[test]
fn the_first_step_reads_initial_values_even_where_an_equation_differs() {
    assert_eq!(rows("--until 0", "a = 1, seen = 0", "a = 2, if a == 1 then seen+ = 1 noelse"), "0,1,0 0,2,1");
}

#[test]
fn an_assignment_overrides_an_equation_for_one_step() {
    let always = "a = 5, if n == 0 then a+ = 1, n+ = 1 elseif n == 1 then n+ = 10 * a noelse";
    assert_eq!(rows("--until 0", "a = 0, n = 0", always), "0,0,0 0,5,10");
}

#[test]
fn equations_are_substituted_into_the_stages_of_rk4() {
    // One step multiplies by 1 + h + h^2/2 + h^3/6 + h^4/24.
    let growth = |method| {
        let always = format!("x' = rate, rate = x, simulator.method+ = \"{method}\"");
        *Trace::of(run("simulate --step 1 --until 1", &model("x = 24, x' = 0, rate = 0", &always)))
            .column("rate")
            .last()
            .unwrap()
    };
    assert_eq!([growth("RungeKutta"), growth("EulerForward")], [65.0, 48.0]);
}

#[test]
fn euler_cromer_moves_with_the_new_speed() {
    let step = |method| {
        let always = format!("x'' = -x, simulator.method+ = \"{method}\"");
        rows("--step 0.5 --until 0.5 --select x,x'", "x = 1, x' = 0, x'' = -1", &always)
    };
    assert_eq!([step("EulerForward"), step("EulerCromer")], ["0,1,0 0.5,1,-0.5", "0,1,0 0.5,0.75,-0.5"]);
}

#[test]
fn a_quotient_may_be_infinite_but_must_be_a_number() {
    let (initially, always) = ("x = 0, x' = 1, wait = 0, near = false", "x' = 1, wait = 1 / x, near+ = wait < 3");
    let trace = rows("--step 0.5 --until 0.5 --select wait,near", initially, always);
    assert_eq!(trace, "0,0,false 0,inf,false 0.5,2,false 0.5,2,true");
    run("transform -t extract-ha --verify", &model(initially, always)).exits(0).says("from time 0 to 10;");
    run("simulate", &model(initially, "x' = 1, wait = x / x")).exits(1).says("division by zero: 0.0 / 0.0");
    run("simulate", &model(initially, "x' = 1 / x")).exits(1).says("grows without bound");
}

#[test]
fn a_higher_derivative_integrates_those_below_it() {
    let trace = Trace::of(run("simulate", &fixture("bouncing_ball.acm")));
    // It lands at 1 with speed 8, and again at 2 with speed 4.
    let last = |name| *trace.column(name).last().unwrap();
    assert_eq!(["time", "bounces", "height'", "height"].map(last), [2.25, 2.0, 0.0, 0.25]);
}

#[test]
fn a_variable_is_an_integer_until_it_is_integrated() {
    let count = |always: &str| {
        rows(&format!("{HALF_STEPS} --select hit"), "x = 0, x' = 0, hit = false", &format!("x' = 0, {always}"))
    };
    assert_eq!(count("hit+ = x == 0"), "0,false 0,true 0.5,true 0.5,false 1,false");
    assert_eq!(count("hit+ = x == 0.0"), "0,false 0.5,false 0.5,true 1,true");
    assert_eq!(count("match x with [ 0 -> hit+ = true | 0.0 -> hit+ = false ]"), count("hit+ = x == 0"));
    assert_eq!(
        count("hit+ = x == 0, if simulator.time == 0.5 then x+ = 0 noelse"),
        "0,false 0,true 0.5,true 0.5,true 1,true 1,false"
    );
}

#[test]
fn functions_that_cif_lacks_have_acumens_values() {
    let calls = [
        "round(-1.7)",
        "round(1.7)",
        "rint(2.5)",
        "rint(-3.5)",
        "rint(2.6)",
        "atan2(1, -1) / pi",
        "atan2(-1, -1) / pi",
        "atan2(-2, 0) / pi",
    ];
    let values =
        calls.map(|call| rows("--until 0", "v = 9", &format!("v = {call}")).rsplit(',').next().unwrap().to_owned());
    assert_eq!(values, ["-1", "1", "2", "-4", "3", "0.75", "-0.75", "-0.5"]);
}

#[test]
fn claims_are_ignored() {
    assert_eq!(rows(HALF_STEPS, "x = 0, x' = 1", "x' = 1, claim x < 0"), "0,0,1 0.5,0.5,1 1,1,1");
}

#[test]
fn a_run_stops_where_acumen_does_and_at_endless_steps() {
    for (always, message) in [
        (
            "x' = 1, if x > 1 then a+ = 1 noelse, if x > 2 then a+ = 1 noelse",
            "at time 2.015625: `a` is assigned twice in one step",
        ),
        ("x' = 1, if x >= 1 then x' = 2 noelse", "at time 1: `x'` has two equations"),
        ("a = 1, if x < 1 then x' = 1 noelse", "at time 1: `x` has a derivative, but no active equation"),
        ("x' = 1, a = b, b = a + 1", "algebraic loop through `a`, `b`"),
        ("x' = 1, match a with [ 0 -> a+ = 7 ]", "no clause matches 7"),
        ("x' = 1, a+ = 1 - a", "no time passes"),
        ("x' = 1, simulator.timeStep+ = 0", "the step must be positive"),
        ("x' = 1, simulator.method+ = \"Taylor\"", "the method \"Taylor\" is not supported"),
    ] {
        run("simulate", &model("x = 0, x' = 0, a = 0, b = 0", always)).exits(1).says(message);
    }
}

#[test]
fn endless_steps_at_the_end_time_leave_the_trace_complete() {
    let tanks = fixture("two_tanks.acm");
    let complete = run("simulate --until 2", &tanks).says("warning: at time 2: no time passes");
    assert_eq!(Trace::of(complete).column("time").last(), Some(&2.0));
    run("simulate --until 3", &tanks).exits(1).says("error: at time 2: no time passes");
}

#[test]
fn a_variable_called_time_has_a_column_of_its_own() {
    assert!(run("simulate", &model("time = 5, time' = 1", "time' = 1")).output().starts_with("time,Main.time,time'\n"));
}

#[test]
fn the_fixtures_pass_verification() {
    for name in FIXTURES {
        for command in ["transform -t extract-ha --verify", "convert --to cif --verify"] {
            let run = run(command, &fixture(name)).exits(0).says("verified");
            assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        }
    }
}

#[test]
fn a_parameter_can_be_read_where_one_number_is_right() {
    let seen = |initial: &str, always: &str| {
        let text = model(&format!("t = 0, t' = 1, e = {initial}"), &format!("t' = 1, {always}"));
        *Trace::of(run("simulate --step 1", &text)).column("e").last().unwrap()
    };
    assert_eq!(seen("0", "e = simulator.endTime"), 10.0);
    assert_eq!(seen("0", "e = simulator.endTime, simulator.endTime+ = 3"), 3.0);
    assert_eq!(seen("0", "e = simulator.endTime, if t < 1 then simulator.endTime+ = 3 noelse"), 3.0);
    assert_eq!(seen("simulator.endTime", "e+ = e, simulator.endTime+ = 3"), 10.0);
    assert_eq!(
        seen("0", "simulator.endTime+ = 3, if t > simulator.endTime - 2 then e+ = simulator.endTime noelse"),
        3.0
    );
}

#[test]
fn a_parameter_whose_reads_would_differ_is_refused() {
    let (unset, early) = ("the first step may not set it", "it is still 10 in the first step");
    for (always, fault) in [
        ("e = simulator.endTime, if t > 50 then simulator.endTime+ = 70 noelse", unset),
        ("e = simulator.endTime, match e with [ 0 -> t' = 1 | 1 -> simulator.endTime+ = 70 ]", unset),
        ("simulator.endTime+ = 3, if e < 1 then e+ = simulator.endTime noelse", early),
        ("simulator.endTime+ = 3, if simulator.endTime > 5 then e+ = 1 noelse", early),
        ("simulator.endTime+ = 3, simulator.timeStep+ = simulator.endTime / 4", early),
    ] {
        let message = format!("reading the parameter `endTime` is not supported here: {fault}");
        run("check", &model("t = 0, t' = 1, e = 0", always)).exits(1).says(&message);
    }
}
