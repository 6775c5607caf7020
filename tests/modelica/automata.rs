//! CIF, and the automata extracted from Acumen.

use super::{class, joined_with, lines_with, modelica};
use crate::support::sandbox::Sandbox;

fn cif(source: &str) -> String {
    modelica("m.cif", source)
}

/// The equation that gives the next value of `variable` in an automaton with one edge.
fn next_value(declarations: &str, updates: &str, variable: &str) -> String {
    let text = cif(&format!("automaton a: {declarations} location l: initial; edge do {updates}; end"));
    let start = format!("{variable}_next = if _edge == Edge.l_on_tau then ");
    let equation = joined_with(&text, &[&start]);
    equation.strip_prefix(&start).unwrap().strip_suffix(&format!(" else {variable};\n")).unwrap().to_owned()
}

#[test]
fn events_are_tried_in_the_order_of_the_simulator() {
    let text = cif("event e2, E10, e_1; automaton a: location l: initial; edge e2, E10, e_1 goto m; location m; end");
    assert_eq!(joined_with(&text, &["type Event"]), "type Event = enumeration(none, E10, e2, e_1);\n");
}

#[test]
fn a_hybrid_automaton() {
    let text = cif("automaton heater:
          cont heat = 20.0;
          disc int starts;
          location off: initial; equation heat' = -heat / 10; edge when heat <= 18 do starts := starts + 1 goto on;
          location on: equation heat' = 3.0; edge when heat > 22 goto off;
        end");
    insta::assert_snapshot!(class(&text, "model heater"), @r#"
    model heater
      outer Runtime.Sequencer scheduler;
      input Event _event;
      Real heat(start = 20.0, fixed = true);
      Integer starts(start = 0, fixed = true);
      Locations.heater location(start = Locations.heater.off, fixed = true)
        annotation(__hybridge(column = "heater"));
      Boolean tau_ready;
    protected
      Boolean off_to_on_possible = location == Locations.heater.off and not _heat_vs_18.greater;
      Boolean on_to_off_possible = location == Locations.heater.on and _heat_vs_22.greater;
      type Edge = enumeration(none, off_to_on, on_to_off);
      Edge _edge "The edge that takes part in the next event";
      Locations.heater location_next(start = Locations.heater.off, fixed = true);
      Integer starts_next(start = 0, fixed = true);
      Runtime.Threshold _heat_vs_18(left = heat, right = 18);
      Runtime.Threshold _heat_vs_22(left = heat, right = 22);
    equation
      der(heat) = if location == Locations.heater.off then -heat / 10 else 3.0;
      tau_ready = off_to_on_possible or on_to_off_possible;
      _edge =
        if _event == Event.heater_tau and off_to_on_possible then Edge.off_to_on
        elseif _event == Event.heater_tau and on_to_off_possible then Edge.on_to_off
        else Edge.none;
      when scheduler.planning then
        location_next =
          if _edge == Edge.off_to_on then Locations.heater.on
          elseif _edge == Edge.on_to_off then Locations.heater.off
          else location;
        starts_next = if _edge == Edge.off_to_on then starts + 1 else starts;
      end when;
      when scheduler.acting then
        location = pre(location_next);
        starts = pre(starts_next);
      end when;
    end heater;
    "#);
}

#[test]
fn an_event_needs_all_its_automata_but_no_monitor() {
    let text = cif("event go, stop;
        automaton a: location: initial; edge go; edge stop; end
        automaton b: location: initial; edge go when time > 1; end
        automaton watch: monitor; location: initial; edge go when false; end
        invariant stop needs time > 2;");
    insta::assert_snapshot!(class(&text, "model System"), @r#"
    model System
      Boolean stop_allowed = _time_vs_2.greater;
      Components.a a(_event = _event);
      Components.b b(_event = _event);
      Components.watch watch(_event = _event);
      Event _event "The first event that is possible";
      inner Runtime.Sequencer scheduler(
        limit = 4000,
        possible = _event <> Event.none,
        urgent = false,
        expired = false,
        switching = false);
    protected
      Runtime.Threshold _time_vs_2(left = time, right = 2);
    equation
      _event =
        if a.go_ready and b.go_ready then Event.go
        elseif a.stop_ready and stop_allowed then Event.stop
        else Event.none;
      annotation(experiment(StopTime = 10.0));
    end System;
    "#);
}

#[test]
fn a_channel_takes_its_first_sender_and_receiver() {
    let text = cif("event int c;
        automaton one: location: initial; edge c!1; end
        automaton two: location: initial; edge c!2; end
        automaton sink: disc int got; location: initial; edge c? do got := ?; end");
    insta::assert_snapshot!(class(&text, "model System"), @r#"
    model System
      Components.one one(c_sender = c_sender, _event = _event);
      Components.two two(c_sender = c_sender, _event = _event);
      Components.sink sink(c_receiver = c_receiver, _event = _event, c_value = c_value);
      Integer c_sender "The number of the first one that is ready, or 0";
      Integer c_value;
      Integer c_receiver "The number of the first one that is ready, or 0";
      Event _event "The first event that is possible";
      inner Runtime.Sequencer scheduler(
        limit = 4000,
        possible = _event <> Event.none,
        urgent = false,
        expired = false,
        switching = false);
    equation
      c_sender = if one.c_ready then 1 elseif two.c_ready then 3 else 0;
      c_value = if one.c_ready then one.c_sent elseif two.c_ready then two.c_sent else 0;
      c_receiver = if sink.c_ready then 2 else 0;
      _event = if c_sender > 0 and c_receiver > 0 then Event.c else Event.none;
      annotation(experiment(StopTime = 10.0));
    end System;
    "#);
}

#[test]
fn equations_alone_need_no_scheduler() {
    insta::assert_snapshot!(cif("input real rate; cont x = 1.0 der -rate * x;"), @"
    // Generated by hybridge. Edit the source model, not this file.
    package Out

      model System
        parameter Real rate = 0.0;
        Real x(start = 1.0, fixed = true);
      equation
        der(x) = -rate * x;
        annotation(experiment(StopTime = 10.0));
      end System;
    end Out;
    ");
}

#[test]
fn a_continuous_variable_jumps_without_reinit() {
    let text = cif("automaton a: cont x = 5.0 der 1.0; location: initial; edge when x >= 6 do x := x / 2; end");
    insta::assert_snapshot!(lines_with(&text, &["x_base", "x_integral", "reinit"]), @r#"
    Real x_integral(start = 0, fixed = true);
    discrete Real x_base(start = 5.0, fixed = true) "x after the latest event";
    discrete Real x_mark(start = 0, fixed = true) "x_integral then";
    x = x_base + (x_integral - x_mark);
    der(x_integral) = 1.0;
    x_base = pre(x_next);
    x_mark = x_integral;
    "#);
}

#[test]
fn updates_read_the_state_before_the_edge() {
    let declarations = "disc int x, y; disc bool p, q;";
    assert_eq!(next_value(declarations, "x := y, y := x", "y"), "x");
    assert_eq!(next_value(declarations, "(x, y) := (y, x + 1)", "y"), "x + 1");
    let branches = "if p: x := 1 elif q: y := 2 else x := 3 end";
    assert_eq!(next_value(declarations, branches, "x"), "(if p then 1 elseif q then x else 3)");
    assert_eq!(next_value(declarations, branches, "y"), "(if p then y elseif q then 2 else y)");
}

#[test]
fn an_element_is_replaced_by_a_function() {
    let declarations = "disc list[3] int v; disc int[0..2] i; disc bool p;";
    assert_eq!(next_value(declarations, "v[i] := 7", "v"), "Functions.replaced(v, i + 1, 7)");
    assert_eq!(
        next_value(declarations, "v[0] := 7, if p: i := 0 else v[-1] := 8 end", "v"),
        "Functions.replacedIf(Functions.replaced(v, 1, 7), 3, 8, not p)"
    );
}

#[test]
fn a_tuple_is_a_variable_per_field() {
    let text = cif("automaton a: disc list[2] tuple(int x; list[3] real y) path; location: initial; end");
    insta::assert_snapshot!(joined_with(&text, &["path"]), @r#"
    Integer path_x[2] = fill(0, 2) annotation(__hybridge(column = "a.path.x"));
    Real path_y[2, 3] = fill(0.0, 2, 3) annotation(__hybridge(column = "a.path.y"));
    "#);
}

#[test]
fn an_invariant_is_a_condition_of_each_edge_that_can_break_it() {
    let text = cif("automaton a: disc int n, m; invariant n < 3;
        location l: initial; edge do n := n + m goto k; location k: invariant m > 0; edge do m := m - 1; end");
    insta::assert_snapshot!(lines_with(&text, &["Boolean l_", "Boolean k_"]), @r"
    Boolean l_to_k_possible = location == Locations.a.l and n + m < 3 and m > 0;
    Boolean k_on_tau_possible = location == Locations.a.k and m - 1 > 0;
    ");
}

#[test]
fn a_guard_that_can_fail_is_only_evaluated_in_its_location() {
    let text = cif("automaton a: disc int n; location l: initial; edge when 6 div n > 1 goto k; location k; end");
    assert!(text.contains("= if location == Locations.a.l then Functions.div_by(6, n) > 1 else false;"), "{text}");
}

#[test]
fn a_later_guard_of_an_if_is_only_evaluated_if_the_earlier_ones_hold() {
    let value = next_value("disc int n, y;", "y := if n != 0, 6 mod n > 1: 1 else 2 end", "y");
    assert_eq!(value, "(if (if n <> 0 then rem(6, n) > 1 else false) then 1 else 2)");
}

#[test]
fn an_invariant_holds_at_its_bound_also_under_a_negation() {
    let text = cif("automaton a: cont x der 1.0; alg bool high = x >= 2; invariant not high, x > 3 => x < 4;
        location: initial; edge when not (x <= 1); end");
    insta::assert_snapshot!(lines_with(&text, &["_x_vs"]), @"
    Boolean on_tau_possible = not (not _x_vs_1.greater);
    Runtime.Threshold _x_vs_2(left = x, right = 2);
    Runtime.Threshold _x_vs_1(left = x, right = 1);
    Runtime.Threshold _x_vs_2_2(width = 6, left = x, right = 2);
    Runtime.Threshold _x_vs_3(width = 6, left = x, right = 3);
    Runtime.Threshold _x_vs_4(width = 6, left = x, right = 4);
    high = not _x_vs_2.less;
    _expired = not (not _x_vs_2_2.greater) or not (not _x_vs_3.greater or not _x_vs_4.greater);
    _switching = _x_vs_2.changing;
    ");
}

#[test]
fn an_index_is_checked_only_where_the_simulator_reaches_it() {
    let text = cif("automaton a: disc list[3] int v; disc int i, y; location: initial;
        edge when i != 3, v[i] = 0 do y := switch y: case 0: v[i + 1] else 0 end; end");
    insta::assert_snapshot!(joined_with(&text, &["-3", "_outside"]), @r#"
    Boolean _outside(start = false, fixed = true);
    _reachesOutside = (if _edge == Edge.on_tau or _event == Event.none or _event > Event.a_tau then (if not (i <> 3) then false else i < -3 or i >= 3) else false) or (if _edge == Edge.on_tau then (if y == 0 then i + 1 < -3 or i + 1 >= 3 else false) else false);
    _outside = pre(_outside) or _reachesOutside and scheduler.testing;
    assert(not _outside, "An edge of a uses an index outside its list.");
    "#);
}

#[test]
fn a_root_is_held_in_its_domain_and_checked_where_it_is_reached() {
    let text = cif("cont x = 1.0 der -1.0; alg real y = if x >= 0: sqrt(x) else 0.0 end;");
    insta::assert_snapshot!(lines_with(&text, &["_x_at", "sqrt"]), @r#"
    Boolean _x_at_least_0 = x >= 0;
    Boolean _no_sqrt_of_x = (if _x_at_least_0 then x else 0) < 0 - 0.0001;
    Boolean _no_sqrt_of_x_ever(start = false, fixed = true) = pre(_no_sqrt_of_x_ever) or _no_sqrt_of_x;
    y = if _x_at_least_0 then sqrt(max(0, x)) else 0.0;
    assert(not _no_sqrt_of_x_ever, "The argument of sqrt(x) leaves its domain.");
    "#);
}

#[test]
fn functions_give_initial_values() {
    let text = cif("func int gcd(int a; int b): while b != 0: (a, b) := (b, a mod b); end return a; end
        automaton a: disc int n = 18, m = gcd(n, 12); location: initial; edge do m := gcd(m, 4); end");
    assert!(text.contains("Integer m(start = 6, fixed = true);"), "{text}");
    insta::assert_snapshot!(class(&text, "function gcd"), @"
    function gcd
      input Integer a_in;
      input Integer b_in;
      output Integer result;
    protected
      Integer a;
      Integer b;
      Integer field = 0;
      Boolean going = false;
    algorithm
      a := a_in;
      b := b_in;
      going := true;
      for _round1 in 1:10000 loop
        going := going and b <> 0;
        if going then
          field := rem(a, b);
          a := b;
          b := field;
        end if;
      end for;
      going := Functions.endLoop(going and b <> 0, 10000);
      result := a;
    end gcd;
    ");
}

#[test]
fn a_local_variable_starts_after_those_that_it_reads() {
    let text = cif("func int f(): int a = b + 1, b = 2; return a; end alg int y = f();");
    assert!(lines_with(&text, &[" a :=", " b :="]).ends_with("b := 2;\na := b + 1;\n"), "{text}");
}

#[test]
fn acumen_is_tested_once_per_step() {
    let text = modelica(
        "m.acm",
        "model Main(simulator) = initially x = 1, x' = 0, drops = 0
         always x' = -1, if x <= 0 then x+ = 1, drops+ = drops + 1 noelse, simulator.timeStep+ = 0.25",
    );
    insta::assert_snapshot!(lines_with(&text, &["step = 0", "_possible = ", "der(", "StopTime"]), @"
    step = 0.25);
    annotation(experiment(StopTime = 10.0));
    Boolean c1_on_tau_possible = not _x_vs_0.greater;
    der(x_integral) = -1.0;
    ");
}

#[test]
fn the_strings_of_acumen_are_an_enumeration() {
    let text = modelica(
        "m.acm",
        r#"model Main(simulator) = initially t = 0, t' = 1, now = "a b", before = "c"
           always t' = 1, if t > 1 then t+ = 0, before+ = now, now+ = before noelse"#,
    );
    insta::assert_snapshot!(joined_with(&text, &["type Label", "Label now(", "String"]), @r#"
    Types.Label now(start = Types.Label.a_b, fixed = true) annotation(__hybridge(column = "now"));
    type Label = enumeration(unnamed annotation(__hybridge(state = "")), a_b annotation(__hybridge(state = "a b")), c);
    "#);
}

#[test]
fn a_guard_with_100_000_operands() {
    let guard = vec!["p"; 100_000].join(" or ");
    let source = format!("automaton a: disc bool p; location: initial; edge when {guard} do p := false; end");
    let text = Sandbox::with("m.cif", source).run("convert m.cif --to modelica").output();
    assert!(joined_with(&text, &["_possible = p"]) == format!("Boolean on_tau_possible = {guard};\n"));
}
