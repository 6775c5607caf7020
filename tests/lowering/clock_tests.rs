//! `lower-clock-tests`.

use fastrand::Rng;
use ir::{Construct, LocationId, Model, VariableKind};
use source::Sources;

use super::agreement::{last_values, lowered, read, verdict};
use crate::support::sandbox::Sandbox;
use crate::support::statechart::{chart, xmi};

/// The lines of the outline that name the clock `t`, once the pass has been verified.
fn tests_after(body: &str) -> String {
    let sandbox = Sandbox::with("m.muml", chart(&format!("clock t; int n; {body}")));
    let text = sandbox.run("transform m.muml -t lower-clock-tests --verify").says("verified").output();
    let lines =
        text.lines().map(str::trim).filter(|line| line.contains("t <") || line.contains("t >") || line.contains("t ="));
    lines.collect::<Vec<_>>().join("\n")
}

#[test]
fn each_constraint_gets_its_tolerance_and_its_alarm() {
    let transitions: String =
        [">=", ">", "<=", "<", "==", "!="].iter().map(|op| format!("A -> B when t {op} 2 s;")).collect();
    insta::assert_snapshot!(tests_after(&format!("state A; state B; {transitions}")), @"
    guard: t >= 2.0 - tolerance
    alarms: t == 2 s
    guard: t >= 2.0 + justAfter - tolerance
    alarms: t == (2.0 + justAfter) s
    guard: t <= 2.0 + tolerance
    guard: t < 2.0 - tolerance
    guard: t >= 2.0 - tolerance && t <= 2.0 + tolerance
    alarms: t == 2 s
    guard: t < 2.0 - tolerance || t >= 2.0 + justAfter - tolerance
    alarms: t == (2.0 + justAfter) s
    ");
}

#[test]
fn an_invariant_ends_between_its_bound_and_the_instant_just_after() {
    insta::assert_snapshot!(tests_after("state A { invariant t < 2 s; } state B; A -> B when t >= 2 s;"), @"
    alarms: t == (2.0 + margin) s
    invariant t < 2.0 + margin - tolerance
    guard: t >= 2.0 - tolerance
    alarms: t == 2 s
    ");
}

#[test]
fn a_comparison_in_a_guard_gets_both_alarms() {
    insta::assert_snapshot!(tests_after("state A; state B; A -> B if !(2 >= t);"), @"
    guard: not (t <= 2 + tolerance)
    alarms: t == 2 s; t == (2 + justAfter) s
    ");
}

#[test]
fn an_alarm_that_can_fail_keeps_what_protects_it() {
    insta::assert_snapshot!(tests_after("state A; state B; A -> B if n != 0 && t >= 4 / n when t >= 1 s;"), @"
    guard: t >= 1.0 - tolerance, n != 0 && t >= 4 div n - tolerance
    alarms: t == 1 s; t == (4 div n) s if t >= 1.0 - tolerance, n != 0; t == (4 div n + justAfter) s if t >= 1.0 - tolerance, n != 0
    ");
}

#[test]
fn an_alarm_reads_the_arguments_of_the_trigger_only_while_that_waits() {
    let model = xmi("message go(int parts);
        component S { port line sends go; state Main { region r for line { clock t; state A; state B;
            A -> B when t >= 500 ms raise go(2); } } }
        component R { port line receives go; int done; state Main { region r for line { clock t; state A; state B;
            A -> B on go if t >= 4 / go->parts do { done := 1; }; } } }
        system Main { s: S; r: R; connect s.line, r.line; }");
    let source = read(&mut Sources::default(), &model, None);
    assert!(verdict(&source, &lowered(&source, &[Construct::ClockTests])).contains("to 3; the run reached 6 of 6"));
}

#[test]
fn an_action_compares_a_clock_with_the_tolerance() {
    let body = "clock t; int hits; bool due(); state A; A -> A when t >= 100 ms do { if (due()) { hits++; } } reset t;";
    for test in ["t >= 0.1", "t == 0.1", "0.1 >= t", "!(t > 0.1)", "t * 10 >= 1"] {
        let flows = format!("bool due() {{ hits = hits + 0; return {test}; }}");
        let source = read(&mut Sources::default(), &chart(body), Some(&flows));
        let verdict = verdict(&source, &lowered(&source, &[Construct::ClockTests]));
        assert!(verdict.starts_with("verified"), "{test}: {verdict}");
    }
    assert_eq!(last_values(&chart(body), "bool due() { return true; }", "c.hits"), "30");
}

#[test]
fn a_condition_that_calculates_with_a_clock_is_refused() {
    let sandbox = Sandbox::with("m.muml", chart("clock t; state A; state B; A -> B if 2 * t > 1;"));
    let run = sandbox.run("transform m.muml -t lower-clock-tests").exits(1);
    run.says("Modelica cannot express a condition that calculates with a clock");
}

#[test]
fn the_result_does_not_become_cif() {
    let sandbox = Sandbox::with("m.muml", chart("clock t; state A; state B; A -> B when t > 1 s;"));
    let run = sandbox.run("transform m.muml -t lower-clock-tests,lower-clock-tests,statechart-to-cif").exits(1);
    run.says("cannot take clock tests with their tolerance written in");
}

/// The verdict on a pass that does what `lower-clock-tests` does, and then `edit`.
fn broken(body: &str, edit: impl Fn(&mut Model)) -> String {
    let source = read(&mut Sources::default(), &chart(&format!("clock t; int n; {body}")), None);
    let mut model = lowered(&source, &[Construct::ClockTests]);
    assert!(verdict(&source, &model).starts_with("verified"));
    edit(&mut model);
    verdict(&source, &model)
}

fn forget_alarms(model: &mut Model) {
    for state in model.all::<LocationId>() {
        model[state].state.alarms.clear();
        for edge in model[state].edges.iter_mut() {
            edge.transition.alarms.clear();
        }
    }
}

fn set_to_zero(model: &mut Model, name: &str) {
    let constant = model[model.root].variables().find(|&it| model.name(it) == name).unwrap();
    model[constant].kind = VariableKind::Constant(model.real(0.0, model[constant].header.span));
}

#[test]
fn verifying_sees_a_missing_alarm() {
    insta::assert_snapshot!(broken("state A; state B; A -> B when t >= 1 s;", forget_alarms), @"the passes change the behaviour: at time 1, `c` is `B` before them and `A` after them");
    insta::assert_snapshot!(broken("state A; state B; A -> B if t >= 1;", forget_alarms), @"the passes change the behaviour: at time 1, `c` is `B` before them and `A` after them");
    insta::assert_snapshot!(broken("state A { invariant t <= 1 s; }", forget_alarms), @"the passes change the behaviour: only the run before them stops at time 1: the invariant of state `A` of `c` is violated, as no transition leaves it in time");
}

#[test]
fn verifying_sees_a_wrong_tolerance() {
    let ticks = "state A; A -> A when t == 100 ms do { n++; } reset t;";
    insta::assert_snapshot!(broken(ticks, |model| set_to_zero(model, "tolerance")), @"the passes change the behaviour: at time 0.3, `c.t` is `0.0` before them and `0.09999999999999998` after them");
    let race = "state A; state B; state C; A -> B when t > 1 s; A -> C when t >= 1 s;";
    insta::assert_snapshot!(broken(race, |model| set_to_zero(model, "justAfter")), @"the passes change the behaviour: at time 1, `c` is `C` before them and `B` after them");
}

/// Three states whose transitions race at multiples of 100 ms.
fn random_races(rng: &mut Rng) -> String {
    const ALL: [&str; 6] = [">=", ">", "<=", "<", "==", "!="];
    let mut text = "clock t, u; int log;".to_owned();
    for state in 0..3 {
        let invariant =
            if rng.u32(0..6) == 0 { format!("invariant t <= {}00 ms;", rng.u32(3..7)) } else { String::new() };
        text += &format!("state S{state} {{ {invariant} }}\n");
    }
    for number in 0..9 {
        let (op, bound) = (ALL[rng.usize(..6)], rng.u32(1..6));
        let (guard, constraint) = match rng.u32(0..4) {
            0 => (format!("if u >= 0.{bound} || log % 3 == 0"), String::new()),
            1 => (format!("if !(0.{bound} > u)"), String::new()),
            _ => (String::new(), format!(", u {op} {bound}00 ms")),
        };
        let (source, target, wait) = (number % 3, rng.u32(0..3), rng.u32(1..5));
        let (op, reset) = ([">=", ">=", "==", ">"][rng.usize(..4)], if rng.bool() { ", u" } else { "" });
        text += &format!("S{source} -> S{target} {guard} when t {op} {wait}00 ms{constraint} ");
        text += &format!("do {{ log := (log * 31 + {number}) % 10007; }} reset t{reset};\n");
    }
    text
}

#[test]
fn random_races_are_decided_alike() {
    for seed in 0..200 {
        let text = random_races(&mut Rng::with_seed(seed));
        let source = read(&mut Sources::default(), &chart(&text), None);
        let verdict = verdict(&source, &lowered(&source, &[Construct::ClockTests]));
        assert!(verdict.starts_with("verified"), "seed {seed}: {verdict}\n{text}");
    }
}
