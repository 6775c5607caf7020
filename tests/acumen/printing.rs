//! Acumen output.

use super::*;

#[test]
fn without_a_pass_the_file_is_returned_as_it_is() {
    let text = fixture("old_syntax_thermostat.acm").replace('\n', "\r\n");
    assert_eq!(run("transform", &text).output(), text);
}

#[test]
fn extracting_the_result_again_changes_nothing() {
    for name in ["two_tanks.acm", "bouncing_ball.acm", "old_syntax_thermostat.acm"] {
        let once = extract(&fixture(name)).output();
        assert_eq!(extract(&once).output(), once, "{name}");
    }
}

#[test]
fn expressions_keep_their_meaning_and_their_types() {
    for (written, printed) in [
        ("-x^2 - -(x^2)", "(-x)^2 - -(x^2)"),
        ("x - (x - 1) / (2 * x)", "x - (x - 1) / (2 * x)"),
        ("n % 2", "1.0 * (n % 2)"),
        ("n^x^2 + floor(n) + log(pi * 1.)", "(n^x)^2 + floor(n) + log(pi * 1.0)"),
        ("round(x) + atan2(x, 1) + [0 .. 1.0e-8]", "round(x) + atan2(x, 1.0) + 5.0e-9"),
    ] {
        let output = extract(&model("x = 1, x' = 0, n = 3", &format!("x' = {written}"))).output();
        assert_eq!(body(&output), format!("match ha_mode with [ \"c1\" -> x' = {printed} ]"));
    }
}

#[test]
fn names_that_the_present_syntax_reserves_are_changed() {
    let old = "class Main(s) private match := 0; match' := 0; simulator := 1; ha_mode := 2 end \
        match' = simulator + ha_mode + s.time end";
    let output = extract(old).output();
    assert_eq!(body(&output), r#"match ha_mode_ with [ "c1" -> match_' = simulator_ + ha_mode + simulator.time ]"#);
    run("check", &output).exits(0);
}

#[test]
fn comments_follow_their_statements() {
    let text = "/* title */ model Main(simulator) = initially
        x = 0, x' = 0, // speed
        up = true // goes with its variable
      always
        // the ceiling
        if x > 1 then up+ = false // turn
        noelse,
        if up then x' = 1 /* rise */ else x' = -1
      // the end";
    assert_eq!(
        extract(text).output(),
        r#"/* title */
model Main(simulator) =
initially
  x = 0.0,
  x' = 0.0, // speed
  ha_mode = "up"
always
  match ha_mode with [
    "up" ->
      if x > 1 then
        // the ceiling
        ha_mode+ = "not_up" // turn
      noelse,
      x' = 1.0 /* rise */
  | "not_up" ->
      x' = -1.0
  ]
// the end
"#
    );
}

#[test]
fn classified_variables_are_no_acumen() {
    run("transform -t classify-variables", &fixture("two_tanks.acm")).exits(1).says("Acumen cannot express");
}

#[test]
fn an_old_name_that_is_a_keyword_now_gets_an_underscore() {
    let old = "class Main(simulator) private with := 0; with' := 1 end with' = 1; simulator.foreach := 2 end";
    let output = extract(old).output();
    assert!(output.contains("with_' = 1") && output.contains("simulator.foreach_+ = 2"), "{output}");
    run("check", &output).exits(0);
}
