//! Each step of `extract-ha`, as `--explain` shows it.

use super::*;

const STATE: &str = "x = 0.0, x' = 0.0, y = 0.0, y' = 0.0, a = 0.0, b = 0.0, m = \"p\"";

fn after_with(option: &str, step: &str, always: &str) -> String {
    let output = run(&format!("transform -t extract-ha --explain {option}"), &model(STATE, always)).output();
    let text = output.split_once(&format!("// after {step}\n")).unwrap().1;
    body(text.split("// after ").next().unwrap())
}

fn after(step: &str, always: &str) -> String {
    after_with("", step, always)
}

const TOGGLE: &str = r#"if m == "p" && x > 1 then m+ = "q" noelse, if m == "p" then x' = 1 else x' = 0"#;

#[test]
fn the_steps_come_in_order() {
    let output = run("transform -t extract-ha --explain", &model(STATE, TOGGLE)).output();
    let steps: Vec<&str> = output.lines().filter_map(|line| line.strip_prefix("// after ")).collect();
    assert_eq!(
        steps.join("; "),
        "check; split; transform; flatten; fold discrete states; determine continuous states; \
         kill continuous guards (off); add the mode variable; add resets and special modes; clean up; \
         split the discrete mode; convert to a switch; fix up; extract-ha"
    );
}

#[test]
fn check_takes_out_the_parameters_and_fix_up_puts_them_back() {
    let always = r#"if m == "p" then simulator.endTime+ = 2 * 3 noelse, x' = 1"#;
    assert_eq!(after("check", always), "x' = 1.0");
    assert_eq!(after("convert to a switch", always), r#"match ha_mode with [ "c1" -> x' = 1.0 ]"#);
    assert_eq!(after("fix up", always), r#"match ha_mode with [ "c1" -> x' = 1.0 ], simulator.endTime+ = 6.0"#);
}

#[test]
fn check_refuses_a_parameter_without_one_value() {
    for (always, message) in [
        ("simulator.endTime+ = 1,\nsimulator.endTime+ = 2", "5:1: error: the parameter `endTime` is set twice"),
        (
            "x' = 1, if x > 1 then\nsimulator.timeStep+ = 1 noelse",
            "5:1: error: the parameter `timeStep` is not set in the first",
        ),
        (
            "x' = 1,\nsimulator.endTime+ = x",
            "5:1: error: the parameter `endTime` is set to a value that is not constant",
        ),
    ] {
        extract(&model(STATE, always)).exits(1).says(message);
    }
}

#[test]
fn split_separates_the_phases() {
    assert_eq!(
        after("split", "if x > 1 then a+ = 1, x' = 0 else (x' = 1, claim x >= 0)"),
        "if x > 1 then a+ = 1.0 noelse, if x > 1 then x' = 0.0 else ( x' = 1.0, claim x >= 0 )"
    );
}

#[test]
fn split_leaves_out_an_assignment_that_an_equation_overwrites() {
    let always = "x' = 1, a = x, if x > 1 then a+ = 0 noelse";
    assert_eq!(after("split", always), "x' = 1.0, a = x");
    extract(&model(STATE, always)).says("warning: this assignment is left out");
}

#[test]
fn transform_moves_actions_inward_and_makes_ifs_of_else_and_match() {
    assert_eq!(
        after("transform", "x' = 1, if x > 1 then y' = 2 noelse, a = 3"),
        "if x > 1 then x' = 1.0, y' = 2.0, a = 3.0 noelse, if x <= 1 then x' = 1.0, a = 3.0 noelse"
    );
    assert_eq!(
        after("transform", r#"match m with [ "p" -> m+ = "q" | "q" -> ]"#),
        r#"if m == "p" then m+ = "q" noelse"#
    );
}

#[test]
fn flatten_joins_guards_without_the_redundant_ones() {
    assert_eq!(
        after("flatten", "if x > 1 then if x > 2 then x' = 2 else x' = 1 else x' = 0"),
        "if x > 2 then x' = 2.0 noelse, if x > 1 && x <= 2 then x' = 1.0 noelse, if x <= 1 then x' = 0.0 noelse"
    );
}

#[test]
fn flatten_enables_a_jump_only_while_it_changes_something() {
    assert_eq!(
        after("flatten", "x' = 1, y' = 1, if x > 1 then a+ = x noelse, if y > 1 then y+ = 0 noelse"),
        "if x > 1 && a <> x then a+ = x noelse, if y > 1 then y+ = 0.0 noelse, if true then x' = 1.0, y' = 1.0 noelse"
    );
}

#[test]
fn fold_substitutes_into_the_next_jump_and_stops_at_a_cycle() {
    let always = r#"x' = 1, if m == "p" && x > 1 then m+ = "q", x+ = x - 1 noelse, if m == "q" then m+ = "r", a+ = 2 * x noelse"#;
    let folded = r#"if m == "p" && x > 1 then x+ = x - 1, m+ = "r", a+ = 2 * (x - 1) noelse"#;
    assert!(after("fold discrete states", always).starts_with(folded));
    assert_eq!(
        after("fold discrete states", r#"if m == "p" then m+ = "q" else m+ = "p""#),
        r#"if m == "p" then m+ = "p" noelse, if m <> "p" then m+ = "q" noelse, if true then noelse"#
    );
}

#[test]
fn a_jump_gets_the_flow_that_follows_it_and_that_guard_becomes_a_claim() {
    assert_eq!(
        after("determine continuous states", TOGGLE),
        r#"if m == "p" && x > 1 then m+ = "q", ha_mode+ = "c2" noelse, if m == "p" then x' = 1.0 noelse, "#.to_owned()
            + r#"if ha_mode == "c2" then claim m <> "p", x' = 0.0 noelse"#
    );
}

#[test]
fn killing_guards_is_off_unless_asked_for() {
    let always = r#"if m == "p" then x' = 1, if x > 1 then m+ = "q" noelse elseif x < 5 then x' = 2 noelse"#;
    assert_eq!(after("kill continuous guards (off)", always), after("determine continuous states", always));
    assert_eq!(
        after_with("--kill-continuous-guards", "kill continuous guards", always),
        r#"if m == "p" && x > 1 then m+ = "q", ha_mode+ = "c2" noelse, if m == "p" then x' = 1.0 noelse, "#.to_owned()
            + r#"if ha_mode == "c2" then claim m <> "p", x' = 2.0 noelse"#
    );
}

#[test]
fn each_flow_gets_a_jump_that_selects_it() {
    assert_eq!(
        after("add the mode variable", "if x < 1 then x' = 1 else x' = 2"),
        r#"if x < 1 then ha_mode+ = "c1" noelse, if x >= 1 then ha_mode+ = "c2" noelse, "#.to_owned()
            + r#"if ha_mode == "c1" then claim x < 1, x' = 1.0 noelse, if ha_mode == "c2" then claim x >= 1, x' = 2.0 noelse"#
    );
}

#[test]
fn every_mode_gets_all_jumps_and_clean_up_keeps_those_that_can_fire() {
    let leave = r#"if m == "p" && x > 1 then m+ = "q""#;
    assert_eq!(after("add resets and special modes", TOGGLE).matches(leave).count(), 3);
    let cleaned = after("clean up", TOGGLE);
    assert_eq!(
        cleaned.split_once(r#"if ha_mode == "c1" then "#).unwrap().1,
        r#"claim m == "p", if x > 1 then m+ = "q", ha_mode+ = "c2" noelse, x' = 1.0 noelse, "#.to_owned()
            + r#"if ha_mode == "c2" then claim m <> "p", x' = 0.0 noelse"#
    );
}

#[test]
fn clean_up_does_not_trust_a_claim() {
    assert!(
        after("clean up", "x' = 1, claim x < 1, if x > 2 then x+ = 0 noelse")
            .ends_with("x+ = 0.0 noelse, x' = 1.0, claim x < 1 noelse")
    );
}

#[test]
fn splitting_the_discrete_mode_removes_the_mode_variable() {
    let always =
        r#"y' = 1, if m == "p" then x' = 1, if x > 1 then m+ = "q" noelse elseif y < 5 then x' = 2 else x' = 3"#;
    let split = after("split the discrete mode", always);
    assert!(split.starts_with(r#"if ha_mode == "c1.p" then if x > 1 then ha_mode+ = "d0.q" noelse,"#), "{split}");
    assert!(!split.contains("m =") && !split.contains("m+"), "{split}");
    assert_eq!(modes(&extract(&model(STATE, always)).output()), ["p", "q_1", "q_2", "q_d"]);
}
