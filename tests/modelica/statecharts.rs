//! Statechart systems.

use super::{class, lines_with, modelica};
use crate::support::sandbox::{Sandbox, in_repository};
use crate::support::statechart::{chart, xmi};

const LAMP: &str = "clock t; int flashes = 0;
    state Off; state On { invariant t <= 2 s; entry { flashes++; } }
    Off -> On if flashes < 3 when t >= 1 s reset t;
    On -> Off when t > 1500 ms;";

#[test]
fn a_component_shows_its_state_and_variables() {
    insta::assert_snapshot!(class(&modelica("m.muml", &chart(LAMP)), "model Model"), @r#"
    model Model
      outer Runtime.Scheduler scheduler;
      State state(start = State.inactive, fixed = true)
        annotation(__hybridge(own = ""));
      Real t(unit = "s") = time - t_reset;
      Integer flashes(start = 0, fixed = true);
      discrete Real _wakeAt(start = 0.0, fixed = true) "When the next step is due: at once after a firing";
    protected
      discrete Real t_reset(start = 0.0, fixed = true);
      Fault _fault(start = Fault.none, fixed = true);
      Fault _broken(start = Fault.none, fixed = true) "The first fault that lasted until time passed";
      Boolean _hasWork = Runtime._isDue(scheduler.now, pre(_wakeAt));
    equation
      _broken = if pre(_broken) == Fault.none and scheduler.resting then pre(_fault) else pre(_broken);
      assert(_broken <> Fault.On, getInstanceName() + ": state On violates its invariant.");
    algorithm
      when scheduler.firing and _hasWork then
        (state, t_reset, flashes, _wakeAt, _fault) := _C_step(scheduler.now, pre(state), pre(t_reset), pre(flashes));
      end when;
    end Model;
    "#);
}

#[test]
fn a_function_fires_its_best_transition() {
    insta::assert_snapshot!(class(&modelica("m.muml", &chart(LAMP)), "function _C_step"), @r#"
    function _C_step "Fires the best enabled transition, if there is one"
      input Real _now;
      input State state_before;
      input Real t_reset_before;
      input Integer flashes_before;
      output State state = state_before;
      output Real t_reset = t_reset_before;
      output Integer flashes = flashes_before;
      output Real _wakeAt = _now;
      output Fault _fault = Fault.none;
    algorithm
      // The first branch that is enabled fires.
      if state == State.inactive then
        // The statechart starts
        t_reset := _now;
        state := State.Off;
      elseif state == State.Off and _now - t_reset >= 1.0 - Constants.tolerance and flashes < 3 then
        // Off -> On
        t_reset := _now;
        state := State.On;
        flashes := flashes + 1;
      elseif state == State.On and _now - t_reset >= 1.5 + Constants.justAfter - Constants.tolerance then
        // On -> Off
        state := State.Off;
      else
        _wakeAt := Runtime.never;
      end if;
      // When a clock calls for the next step, and what must not last until then.
      if state == State.Off then
        _wakeAt := Runtime._sooner(_now, _wakeAt, t_reset + 1.0);
      elseif state == State.On then
        _wakeAt := Runtime._sooner(_now, _wakeAt, t_reset + (1.5 + Constants.justAfter));
        _wakeAt := Runtime._sooner(_now, _wakeAt, t_reset + (2.0 + Constants.margin));
        _fault := if _now - t_reset < 2.0 + Constants.margin - Constants.tolerance then _fault else Fault.On;
      end if;
    end _C_step;
    "#);
}

#[test]
fn a_connector_is_a_link_into_a_buffer() {
    let model = xmi("message ping(int n);
        component A { port p sends ping; state Main { region r for p { state S; state T; S -> T raise ping(7); } } }
        component B { port p receives ping buffer 2 oldest; state Main { region r for p { state S; S -> S on ping; } } }
        system Main { a: A; b: B; connect a.p, b.p delay 250 ms .. 1 s; }");
    let text = modelica("m.muml", &model);
    insta::assert_snapshot!(class(&text, "model System"), @r#"
    model System
      Components.A.Model a;
      Components.B.Model b;
      Messages.ping.Link to_b_p_in(isDelayed = true, latency = 0.25);
      inner Runtime.Scheduler scheduler(
        limit = 4000,
        publishAt = Runtime.never,
        fireAt = min(pre(a._wakeAt), pre(b._wakeAt)),
        deliverAt = to_b_p_in.delivery.arrival);
    equation
      connect(a.p_out, to_b_p_in.sent);
      connect(to_b_p_in.delivery, b.p_in);
      assert(
        not to_b_p_in.overflowed,
        getInstanceName() + ".to_b_p_in has too many messages under way: raise its capacity.");
    end System;
    "#);
    insta::assert_snapshot!(lines_with(&class(&text, "package B"), &["capacity", "Kind.ping"]), @"
    elseif r == r_State.S and p_buffer_oldest == Messages.Kind.ping then
    Messages.ping.Buffer_ping p_buffer(capacity = 2, taken = pre(p_buffer_taken), dropsOldest = true);
    ");
}

#[test]
fn flows_are_the_equations_of_a_continuous_component() {
    let sandbox = Sandbox::with_fixtures(&["heater.muml", "heater.flow"]);
    let text = sandbox.run("convert heater.muml --flows heater.flow --to modelica").output();
    insta::assert_snapshot!(class(&text, "model Room"), @r#"
    model Room "A room that loses heat to the outside."
      Runtime.RealInput power;
      Runtime.RealOutput temperature(start = 18.0, fixed = true);
      parameter Real outside = 5.0 "in degrees Celsius";
      parameter Real loss = 0.2 "per second";
    equation
      der(temperature) = power - loss * (temperature - outside);
    end Room;
    "#);
}

#[test]
fn a_choice_is_a_parameter() {
    let text = modelica("m.muml", &chart("int n = 0; state A; state B; A -> B do { n := choice(2, 5); };"));
    insta::assert_snapshot!(lines_with(&class(&text, "package C"), &["n_choice"]), @r#"
    input Integer n_choice;
    n := n_choice;
    parameter Integer n_choice = 2 "The model allows any integer from 2 to 5.";
    (state, n, _wakeAt) := _C_step(scheduler.now, n_choice, pre(state), pre(n));
    "#);
}

#[test]
fn a_matrix_is_filled_in_one_call() {
    let model = xmi("type Row = int[3]; type Grid = Row[2]; component C { Grid grid; state A; } system Main { c: C; }");
    assert!(modelica("m.muml", &model).contains("Integer grid[2, 3] = fill(0, 2, 3);"));
}

/// The statements of the transition from `A` to `B` with this action.
fn action(statements: &str) -> String {
    let text = modelica("m.muml", &chart(&format!("int x = 0; state A; state B; A -> B do {{ {statements} }};")));
    let lines = text.lines().map(str::trim).skip_while(|line| *line != "// A -> B").skip(1);
    lines.take_while(|line| *line != "state := State.B;").collect::<Vec<_>>().join("\n")
}

#[test]
fn what_has_no_effect_is_left_out() {
    let statements = "int unused = 1; int used = 2; if (x > 0) { unused := 3; } if (1 == 2) { x := 4; } x := x % 5; x := 5; x := used;";
    assert_eq!(action(statements), "used := 2;\nx := 5;\nx := used;");
}

#[test]
fn a_value_for_the_next_round_of_a_loop_is_kept() {
    insta::assert_snapshot!(action("int step = 1; while (x < 5) { x := x + step; step := x; }"), @"
    step := 1;
    going := true;
    for _round1 in 1:10000 loop
    going := going and x < 5;
    if going then
    x := x + step;
    step := x;
    end if;
    end for;
    going := Functions.endLoop(going and x < 5, 10000);
    ");
}

#[test]
fn the_receiver_of_a_pair_leaves_acts_and_enters_second() {
    let model = chart(
        "int x = 0;
         state Main {
             channel go;
             region r { state A { exit { x := x + 11; } } state B { entry { x := x + 55; } } A -> B sync go? do { x := x + 33; }; }
             region s { state C { exit { x := x + 10; } } state D { entry { x := x + 50; } } C -> D sync go! do { x := x + 30; }; }
         }",
    );
    let steps = lines_with(&modelica("m.muml", &model), &["x := x + "]).replace("x := x + ", "");
    assert_eq!(steps.replace(";\n", " "), "10 11 30 33 50 55 ");
}

#[test]
fn only_a_connected_port_is_sampled() {
    let model = xmi("continuous Source { out int y = 1; }
        component Sink { in int fed every 1 s; in int open = 4 every 1 s; state A; }
        system Main { source: Source; sink: Sink; connect source.y, sink.fed; }");
    assert_eq!(
        lines_with(&modelica("m.muml", &model), &[" fed :=", " open :=", " open(start"]),
        "fed := fed_port;\nInteger open(start = 4, fixed = true);\n"
    );
}

#[test]
fn the_range_of_an_assigned_variable_is_asserted() {
    let model = xmi("type Level = int[1..3]; type Row = Level[2];
        component C { Level level = 2; Row row = [1, 2]; state A { entry { level := 3; row[0] := 3; } } } system Main { c: C; }");
    insta::assert_snapshot!(lines_with(&modelica("m.muml", &model), &["its range"]), @r#"
    assert(level >= 1 and level <= 3, getInstanceName() + ".level leaves its range.");
    assert(min(row) >= 1 and max(row) <= 3, getInstanceName() + ".row leaves its range.");
    "#);
}

#[test]
fn a_package_tree_has_a_file_per_component_type() {
    let sandbox = Sandbox::with_fixtures(&["messages.muml"]);
    sandbox.run("convert messages.muml --to modelica -o Talk/").exits(0);
    assert_eq!(sandbox.read("Talk/Components/package.order"), "Asker\nOracle\n");
    assert!(sandbox.read("Talk/Components/Asker.mo").contains("within Talk.Components;\npackage Asker\n"));
}

#[test]
fn instances_of_one_type_share_a_class_and_differ_in_modifiers() {
    let sandbox = Sandbox::with_fixtures(&["twin_tanks.muml", "twin_tanks.flow"]);
    let text = sandbox.run("convert twin_tanks.muml --flows twin_tanks.flow --to modelica").output();
    insta::assert_snapshot!(lines_with(text.split("package Runtime").next().unwrap(), &["Components.", "  function "]), @r#"
    Components.Station north
    Components.Station south(tank(level(start = 1.5), leak = 0.9))
    function _Filler_step "Fires the best enabled transition, if there is one"
    Components.Tank tank
    Components.Filler.Model filler
    "#);
}

#[test]
fn instances_that_differ_in_structure_get_a_class_each() {
    let model = xmi("continuous Source { out int y = 1; }
        component Sink { in int x every 1 s; state A; }
        system Main { source: Source; fed: Sink; open: Sink; also_open: Sink; connect source.y, fed.x; }");
    assert_eq!(
        lines_with(&modelica("m.muml", &model), &["Components.Sink"]),
        "Components.Sink.Model fed\nComponents.Sink_2.Model open\nComponents.Sink_2.Model also_open\n"
    );
}

#[test]
fn a_start_that_reads_a_variable_reads_its_start() {
    let model = chart("const int k = 2; int a = k + 1; int b = 2 * a; state A { entry { a++; b++; } }");
    insta::assert_snapshot!(lines_with(&class(&modelica("m.muml", &model), "model Model"), &["Integer"]), @"
    parameter Integer k = 2;
    final parameter Integer a_start = k + 1;
    Integer a(start = a_start, fixed = true);
    Integer b(start = 2 * a_start, fixed = true);
    ");
}

#[test]
fn a_message_has_a_field_for_each_argument() {
    let text = modelica(
        "m.muml",
        &xmi(&std::fs::read_to_string(in_repository("fixtures/sources/mixed_arguments.chart")).unwrap()),
    );
    insta::assert_snapshot!(class(&text, "connector SentOutput"), @r#"
    connector SentOutput "The message that the last firing has sent, if any"
      output Messages.Kind kind;
      output Real reading_value;
      output Boolean reading_valid;
      output Integer reading_number;
    end SentOutput;
    "#);
}

/// The number of lines for a statechart with `size` of something.
fn lines_for(size: usize, statechart: impl Fn(usize) -> String) -> usize {
    modelica("m.muml", &chart(&statechart(size))).lines().count()
}

#[test]
fn the_text_does_not_grow_with_the_number_of_pairs() {
    let pairs = |size| {
        let side =
            |mark| (0..size).map(|it| format!("A -> A if x == {it} sync go{mark} do {{ x++; }};")).collect::<String>();
        format!(
            "int x = 0; state Main {{ channel go; region r {{ state A; {} }} region s {{ state A; {} }} }}",
            side('!'),
            side('?')
        )
    };
    assert!(lines_for(80, pairs) < 2 * lines_for(40, pairs));
}

#[test]
fn the_text_does_not_grow_with_exits_times_transitions() {
    let exits = |size| {
        let inner: String = (0..size).map(|it| format!("state S{it} {{ exit {{ x := x + {it}; }} }}")).collect();
        let leaving: String = (0..size).map(|it| format!("Main -> Other if x == {it};")).collect();
        format!("int x = 0; state Main {{ region r {{ {inner} }} }} state Other; {leaving}")
    };
    assert!(lines_for(80, exits) < 2 * lines_for(40, exits));
}

#[test]
fn a_partners_guard_that_can_fail_waits_for_its_branch() {
    let model = chart(
        "int n = 0;
         state Main {
             channel go;
             region r { state A; state B; A -> B if n > 0 sync go!; }
             region s { state C; state D; C -> D if 6 / n > 1 sync go?; }
         }",
    );
    insta::assert_snapshot!(lines_with(&modelica("m.muml", &model), &["div("]), @"elseif (if r == r_State.A and n > 0 then (if s == s_State.C then div(6, n) > 1 else false) else false) then");
}

#[test]
fn a_self_loop_is_stuck_if_it_cannot_change_the_next_choice() {
    let check = |transitions: &str| {
        let text = modelica("m.muml", &chart(&format!("int n = 0; int k = 0; state A; state B; {transitions}")));
        lines_with(&text, &["_stuck :="])
    };
    assert_eq!(check("A -> B if k > 3; A -> A do { n++; };"), "_stuck := true;\n");
    assert_eq!(
        check("A -> B if k > 3; A -> A do { n++; k := n / 9; };"),
        "_stuck := k == k_before and n == n_before;\n"
    );
    assert_eq!(check("A -> A do { n := 9 / (3 - n); };"), "_stuck := n == n_before;\n");
    assert_eq!(check("A -> B do { n++; };"), "");
}
