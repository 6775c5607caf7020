//! What `extract-ha` makes of whole models, and what it refuses.

use super::*;

const STATE: &str = "x = 0.0, x' = 0.0, y = 0.0, y' = 0.0, a = 0.0, b = 0.0, n = 0, m = \"p\"";

/// A model with `count` clocks `x0`, `x1`, ..., and the actions that `actions` gives for each number.
fn clocks(count: usize, actions: impl Fn(usize) -> String) -> String {
    let join = |part: &dyn Fn(usize) -> String| (0..count).map(part).collect::<Vec<_>>().join(",\n");
    model(&join(&|i| format!("x{i} = 0.0, x{i}' = 0.0, m{i} = \"a\"")), &join(&actions))
}

#[test]
fn two_tanks_end_with_two_continuous_modes_and_no_mode_variable() {
    let output = extract(&fixture("two_tanks.acm")).output();
    assert_eq!(
        body(&output),
        r#"match ha_mode with [ "Fill1" -> if x2 <= 0 then ha_mode+ = "Fill2" noelse, x1' = 2.0, x2' = -3.0 "#
            .to_owned()
            + r#"| "Fill2" -> if x1 <= 0 then ha_mode+ = "Fill1" noelse, x1' = -2.0, x2' = 1.0 ], simulator.endTime+ = 1.5"#
    );
    assert!(output.contains("  x2' = 0.0, // level of the second tank\n  ha_mode = \"Fill1\"\nalways"), "{output}");
}

#[test]
fn modes_are_named_after_values_of_any_type() {
    let always = "if x > 1 then open+ = true, gear+ = -2 noelse, match gear with [ 1 -> x' = 1 | -2 -> x' = 2 ], \
        if open then y' = 1 else y' = 0";
    let output = extract(&model("x = 0, x' = 0, y = 0, y' = 0, gear = 1, open = false", always)).output();
    assert_eq!(modes(&output), ["gear_1_not_open", "gear_minus_2_open"]);
}

#[test]
fn impossible_modes_are_pruned() {
    let count = |always: &str| {
        let output = extract(&model(STATE, &format!("x' = 1, y' = 1, {always}"))).output();
        modes(&output).into_iter().filter(|&mode| mode != "d0").count()
    };
    let pair = |first, second| count(&format!("if {first} then a = 1 else a = 2, if {second} then b = 1 else b = 2"));
    assert_eq!(pair("x > 1", "y > 2"), 4);
    assert_eq!(pair("x > 1", "2 * x > 4"), 3);
    assert_eq!(pair("x < y", "y - x <= 0"), 2);
    assert_eq!(pair("x > 1 && y > 1", "x + y > 1.5"), 3);
    assert_eq!(pair("x < 0 || x > 5", "sin(y) > 0 && x > 6"), 3);
    assert_eq!(pair("0.1 * x > 0.3", "x > 4"), 3);
    assert_eq!(pair("x == -0.9 * x", "x < 0"), 3);
    assert_eq!(pair("x - 1 >= 0", "x < 1"), 2);
    assert_eq!(pair("x + 1 > 1", "x > 0"), 3);
    assert_eq!(pair("x >= y + 1", "x <= y - 1"), 3);
    assert_eq!(pair("x > y + 1.0e-12", "x < y - 1.0e-12"), 3);
    assert_eq!(pair("round(x) > 1", "round(x) < 2"), 2);
    assert_eq!(pair("m == \"q\"", "x > 1"), 2);
}

#[test]
fn a_bound_that_rounding_can_cross_is_not_relied_on() {
    // With x = 0.2 both hold.
    let always = "x' = 1, if x + 0.1 > 0.3 then a+ = 1 noelse, if x <= 0.2 then a+ = 2 noelse";
    extract(&model(STATE, always)).exits(1).says("conflict");
}

#[test]
fn a_conflict_shows_both_places() {
    let text = model(STATE, "x' = 1,\nif x > 1 then a+ = 1 noelse,\nif x > 2 then a+ = 2 noelse");
    let report = Sandbox::with("m.acm", text).run("transform m.acm -t extract-ha").exits(1).stderr;
    assert_eq!(
        report,
        "error: conflict: `a` can be assigned two values in the same step
  ┌─ m.acm:6:15
  │
5 │ if x > 1 then a+ = 1 noelse,
  │               ------ the other one
6 │ if x > 2 then a+ = 2 noelse
  │               ^^^^^^
  │
  = hint: make the conditions exclusive, for instance with `elseif`

"
    );
}

#[test]
fn each_kind_of_contradiction_is_refused() {
    for (always, message) in [
        ("x' = 1, if x > 1 then x' = 2 noelse", "conflict: `x'` can have two equations at the same time"),
        (
            "x' = 1, a = x, if a > 1 then a+ = 2 noelse",
            "conflict: `a` can be assigned while time passes under its equation",
        ),
        ("a = b + 1, b = a", "algebraic loop through `a`, `b`"),
    ] {
        extract(&model(STATE, always)).exits(1).says(message);
    }
}

#[test]
fn what_only_looks_like_a_conflict_is_accepted() {
    for always in [
        "if x > 1 then a+ = 1 noelse, if x > 2 then a+ = 1 noelse",
        "if x > 2 then a+ = 1 noelse, if x < 1 then a+ = 2 noelse",
        r#"if m == "q" then a+ = 1, m+ = "r" noelse, if m <> "p" then a+ = 2 noelse"#,
        "if x > 1 then x+ = 0, n+ = 1 noelse, if n > 0 then n+ = 0 noelse",
    ] {
        let run = extract(&model(STATE, &format!("x' = 1, {always}"))).exits(0);
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    }
}

#[test]
fn of_two_exits_at_different_thresholds_the_nearer_is_taken() {
    let always = |start| {
        let exits = r#"if m == "p" && x > 2 then m+ = "far" noelse, if m == "p" && x > 1 then m+ = "near" noelse"#;
        model(&format!("x = {start}, x' = 1, m = \"p\""), &format!("x' = 1, {exits}"))
    };
    let run = extract(&always(0)).says("warning: a step that crosses two thresholds at once assigns `m` twice");
    assert_eq!(modes(&run.output()), ["p", "near"]);
    extract(&always(3)).exits(1).says("conflict");
}

#[test]
fn two_exits_of_a_mode_conflict_only_if_no_coincidence_is_needed() {
    let exits = |second: &str| {
        let first = r#"if x > 1 then a+ = 1, m+ = "q" noelse"#;
        let clause = format!(r#""p" -> {first}, if {second} then a+ = 2, m+ = "r" noelse"#);
        let always =
            format!(r#"x' = 1, y' = 2, if y > 0.5 then n+ = 1 noelse, match m with [ {clause} | "q" -> | "r" -> ]"#);
        run("transform -t extract-ha --verify", &model(STATE, &always))
    };
    let run = exits("y > 1").says("warning: a step that crosses two thresholds at once assigns `m` twice");
    assert_eq!(modes(&run.says("from time 0 to 10;").output()), ["p", "q", "r"]);
    exits("x > 1 && n == 1").exits(1).says("conflict: `m` can be assigned two values");
}

#[test]
fn a_parameter_may_be_set_in_every_clause() {
    let always = r#"match m with [ "q" -> simulator.endTime+ = 2 | "p" -> simulator.endTime+ = 2, m+ = "q" ]"#;
    assert!(extract(&model(STATE, always)).output().contains("simulator.endTime+ = 2"));
}

#[test]
fn a_value_without_a_clause_leads_to_a_mode_that_stops_the_run() {
    let always = r#"match m with [ "p" -> x' = 1, if x > 1 then m+ = "typo" noelse ]"#;
    let run = extract(&model(STATE, always)).says("4:7: warning: a run may reach a value for which no clause matches");
    assert!(run.output().contains("// \"no_match\" has no clause"));
}

#[test]
fn conditionals_that_multiply_are_named_and_others_add_up() {
    let slopes = |i| format!("if x{i} > 1 then x{i}' = 2 else x{i}' = 1");
    let report = Sandbox::with("m.acm", clocks(40, slopes)).run("transform m.acm -t extract-ha").exits(1);
    report.says("more than 4096 modes: the cases of 40 conditionals multiply").says("conditional 2 of 40");
    assert_eq!(modes(&extract(&clocks(6, slopes)).output()).len(), 64 + 1);

    let resets = extract(&clocks(40, |i| format!("x{i}' = 1, if x{i} > {i} then x{i}+ = 0 noelse"))).output();
    assert_eq!((modes(&resets).len(), resets.matches("+ = 0.0").count()), (1, 40));
    let thresholds = |i| format!("if x0 > {i} then x{i}' = 2 else x{i}' = 1");
    assert_eq!(modes(&extract(&clocks(40, thresholds)).output()).len(), 41 + 1);
}

#[test]
fn mode_variables_that_select_no_equations_stay_if_they_would_multiply() {
    let output =
        extract(&clocks(13, |i| format!("x{i}' = 1, if m{i} == \"a\" && x{i} > 1 then m{i}+ = \"b\" noelse"))).output();
    assert_eq!(modes(&output), ["c1"]);
}

#[test]
fn notes_say_what_other_tools_do_with_claims_and_events() {
    let run = run("convert --to cif", &fixture("lift_that_parks.acm"));
    let run = run.says("10:14: note: claims become invariants").says("a tool that locates events switches earlier");
    assert!(run.output().contains("invariant level >= 2;"));
}

#[test]
fn conversions_are_valid_cif() {
    let swapped = model(STATE, "x' = a + b, if x > 1 then a = b + 1, b = x else (b = a + 1, a = x)");
    let functions = model("x = 1, x' = 0, time = 0.0", "x' = atan2(x, 2) + rint(x) + round(x), time = floor(x)");
    for text in FIXTURES.map(fixture).into_iter().chain([swapped, functions]) {
        Sandbox::with("m.cif", run("convert --to cif", &text).output()).run("check m.cif").exits(0);
    }
}

#[test]
fn a_guard_with_100_000_operands_is_extracted() {
    let guard = (0..100_000).map(|i| format!("x == {i}.5")).collect::<Vec<_>>().join(" || ");
    let output = extract(&model(STATE, &format!("x' = 1, if {guard} then n+ = 1 noelse"))).output();
    assert_eq!(output.matches(" || ").count(), 99_999);
}

#[test]
fn a_real_that_cancels_leaves_its_rounding_error() {
    // Doubles near 1e17 are 16 apart, so adding 0.2 or 1 changes nothing.
    for guard in ["x + 0.2 - x == 0.2", "x + 1 > x", "x + 1 - x + y > 0.5 && y >= 0"] {
        let text = model(
            "x = 1.0e17, x' = 0.0, y = 0.0, y' = 0.0, a = 0.0",
            &format!("x' = 1, y' = 0, if {guard} then a = 1 else a = 2"),
        );
        let extracted = extract(&text).output();
        assert_eq!(Trace::of(run("simulate --until 1", &extracted)).column("a").last(), Some(&2.0), "{guard}");
    }
}

#[test]
fn a_case_that_only_rounding_brings_about_keeps_its_mode() {
    // Over the reals, no two of these guards hold together.
    for (x, y, first, second) in [
        // 1 + 1e-17 is 1.
        ("1.0e-17", "0.0", "x + 1 <= 1", "x > 0"),
        // 0.1 + 1 is the double 1.1, which is 1 + 0.10000000000000009.
        ("0.1", "1.1", "x + 1 >= y", "y - 1 > x"),
        // Doubles near 1e5 are 1.5e-11 apart.
        ("1.0e5", "1.0e5", "x + 1.0e-12 <= y", "x >= y"),
        ("1.0", "1.0e-17", "x + y <= 1", "y > 0 && x >= 1"),
        ("1.0e5", "1.0e-12", "x + y <= 2 * x - 1.0e5", "y > 0 && x <= 1.0e5"),
        // Both sides come out as 1.5, although 0.1 * 3 is not the double 0.3.
        ("5.0", "0.0", "x * 0.1 * 3 == x * 0.3", "x > 1"),
        // 3 * 0.1 rounds up to 0.30000000000000004, and a third of that to 0.10000000000000002.
        ("0.1", "0.30000000000000004", "3 * x >= y", "x < y / 3"),
    ] {
        let text = model(
            &format!("x = {x}, x' = 0.0, y = {y}, y' = 0.0, a = 0.0, b = 0.0"),
            &format!("x' = 0, y' = 0, if {first} then a = 1 else a = 2, if {second} then b = 1 else b = 2"),
        );
        let trace = Trace::of(run("simulate --until 1", &extract(&text).output()));
        assert_eq!(["a", "b"].map(|name| trace.column(name).last().copied()), [Some(1.0); 2], "{first}");
    }
}

#[test]
fn a_method_that_the_target_cannot_follow_is_a_warning() {
    let text = |method| model("x = 1.0, x' = 0.0", &format!("simulator.method+ = \"{method}\", x' = -x"));
    for command in ["convert --to cif", "convert --to modelica", "simulate --events located"] {
        run(command, &text("EulerForward"))
            .exits(0)
            .says("m.acm:4:1: warning: ")
            .says("ignores the method \"EulerForward\"");
        assert!(!run(command, &text("RungeKutta")).exits(0).stderr.contains("warning"));
    }
    for command in ["transform -t extract-ha", "simulate"] {
        assert!(!run(command, &text("EulerCromer")).exits(0).stderr.contains("warning"));
    }
}
