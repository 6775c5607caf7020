//! Statechart systems.

use super::{class, lines_with, modelica};
use crate::support::sandbox::Sandbox;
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
      State state = state_values[integer(_memory[3]) + 1] annotation(__hybridge(column = "c"));
      Real t(unit = "s") = time - _memory[4];
      Integer flashes = integer(_memory[5]);
      Real _wakeAt = pre(_memory[1]) "When the next step is due";
    protected
      constant State state_values[3] = State.inactive:State.On;
      Boolean _resting = scheduler.resting;
      Integer _broken(start = 0, fixed = true) "The first fault that lasted until time passed";
      discrete Real _memory[6](each start = 0, each fixed = true) "All that the step function keeps between calls";
    equation
      _broken = if pre(_broken) == 0 and _resting then integer(pre(_memory[6])) else pre(_broken);
      assert(_broken <> 1, "State On of c violates its invariant.");
      when pre(_memory[2]) < -0.5 then
        terminate("The model does not settle: c keeps firing a transition that changes nothing.");
      end when;
      when scheduler.firing then
        _memory = _c_step(
          scheduler.now,
          pre(_memory));
      end when;
    end Model;
    "#);
}

#[test]
fn a_function_fires_its_best_transition() {
    insta::assert_snapshot!(class(&modelica("m.muml", &chart(LAMP)), "function _c_step"), @r#"
    function _c_step "Fires the best enabled transition, if there is one"
      input Real _now;
      input Real _before[6];
      output Real _after[6];
    protected
      Real _wake = _before[1];
      Real _steps = _before[2];
      Transition _first "The transition that fires";
      State state_values[3] = State.inactive:State.On;
      State state = state_values[integer(_before[3]) + 1];
      Real t_reset = _before[4];
      Integer flashes = integer(_before[5]);
      Real _fault = _before[6];
      State state_next = State.inactive;
    algorithm
      if _steps == 0 then
        flashes := 0;
      end if;
      _first := if _steps == 1 then Transition.begin else Transition.none;
      // Choose: outer states first, then regions and transitions by descending priority.
      if _first == Transition.none and state == State.Off then
        _first :=
          if _now - t_reset >= 1.0 - 1e-9 and flashes < 3 then Transition.Off_to_On
          else Transition.none;
      end if;
      if _first == Transition.none and state == State.On then
        _first :=
          if _now - t_reset >= 1.5 + 9e-9 then Transition.On_to_Off
          else Transition.none;
      end if;
      // Act.
      if _first == Transition.Off_to_On then
        t_reset := _now;
        state_next := State.On;
      end if;
      if _first == Transition.On_to_Off then
        state_next := State.Off;
      end if;
      // Enter: outer states first.
      if _first == Transition.begin then
        t_reset := _now;
        state_next := State.Off;
      end if;
      state := if state_next == State.inactive then state else state_next;
      if state_next == State.On then
        flashes := flashes + 1;
      end if;
      // Ask for another step: at once after a change, or else when time enables something.
      _wake := if _steps == 0 or _first <> Transition.none then _now else Runtime.never;
      if state == State.Off then
        _wake := Runtime._sooner(_now, _wake, t_reset + 1.0);
      elseif state == State.On then
        _wake := Runtime._sooner(_now, _wake, t_reset + 1.5 + 1e-8);
      end if;
      // Find what must not last, and ask for a step where an invariant ends.
      _fault := 0;
      if state == State.On then
        _wake := Runtime._sooner(_now, _wake, t_reset + 2.0 + 3e-9);
        _fault := if _now - t_reset > 2.0 + 2e-9 then 1 else _fault;
      end if;
      _steps := _steps + 1;
      _after[1] := _wake;
      _after[2] := _steps;
      _after[3] := sum(if state_values[_i1] == state then _i1 - 1 else 0 for _i1 in 1:3);
      _after[4] := t_reset;
      _after[5] := flashes;
      _after[6] := _fault;
      // A negative number of steps tells that a firing has changed nothing.
      _after[2] := if _steps > 2 and _first <> Transition.none and sum(abs(_after[_i1] - _before[_i1]) for _i1 in 3:6) == 0 then -1 else _steps;
    end _c_step;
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
      Components.a.Model a;
      Components.b.Model b;
      Runtime.Link to_b_p_in(latency = 0.25);
      inner Runtime.Scheduler scheduler(
        limit = 4000,
        publishAt = Runtime.never,
        fireAt = min({
          a._wakeAt,
          b._wakeAt}),
        deliverAt = to_b_p_in.delivery.arrival
      );
    equation
      assert(not to_b_p_in.overflowed, "Too many messages are under way: raise to_b_p_in.capacity.");
      connect(a.p_out, to_b_p_in.sent);
      connect(to_b_p_in.delivery, b.p_in);
    end System;
    "#);
    insta::assert_snapshot!(lines_with(&class(&text, "package b"), &["capacity", "dropsOldest", "Messages.ping"]), @r"
    if p_buffer_oldest[1] == Messages.ping then Transition.r_S_to_S
    capacity = 2,
    arrival = if abs(p_in.message[1] - Messages.ping) < 0.5 then p_in.arrival else Runtime.never,
    dropsOldest = true);
    ");
}

#[test]
fn flows_are_the_equations_of_a_continuous_component() {
    let sandbox = Sandbox::with_fixtures(&["heater.muml", "heater.flow"]);
    let text = sandbox.run("convert heater.muml --flows heater.flow --to modelica").output();
    insta::assert_snapshot!(class(&text, "model room"), @r#"
    model room
      Runtime.RealInput power;
      Runtime.RealOutput temperature(start = 18.0, fixed = true);
      parameter Real outside = 5.0 "in degrees Celsius";
      parameter Real loss = 0.2 "per second";
    equation
      der(temperature) = power - loss * (temperature - outside);
    end room;
    "#);
}

#[test]
fn a_choice_is_a_parameter() {
    let text = modelica("m.muml", &chart("int n = 0; state A; state B; A -> B do { n := choice(2, 5); };"));
    insta::assert_snapshot!(lines_with(&class(&text, "package c"), &["n_choice"]), @r#"
    input Integer n_choice;
    n := n_choice;
    parameter Integer n_choice = 2 "The model allows any integer from 2 to 5.";
    n_choice,
    "#);
}

#[test]
fn a_matrix_is_filled_in_one_call() {
    let model = xmi("type Row = int[3]; type Grid = Row[2]; component C { Grid grid; state A; } system Main { c: C; }");
    assert!(modelica("m.muml", &model).contains("grid := fill(0, 2, 3);"));
}

/// The statements of the transition from `A` to `B` with this action.
fn action(statements: &str) -> String {
    let text = modelica("m.muml", &chart(&format!("int x = 0; state A; state B; A -> B do {{ {statements} }};")));
    let lines = text.lines().map(str::trim).skip_while(|line| *line != "// Act.").skip(1);
    lines.take_while(|line| !line.starts_with("// Enter")).collect::<Vec<_>>().join("\n")
}

#[test]
fn what_has_no_effect_is_left_out() {
    let statements = "int unused = 1; int used = 2; if (x > 0) { unused := 3; } if (1 == 2) { x := 4; } x := x % 5; x := 5; x := used;";
    assert_eq!(
        action(statements),
        "if _first == Transition.A_to_B then\nused := 2;\nx := 5;\nx := used;\nstate_next := State.B;\nend if;"
    );
}

#[test]
fn a_value_for_the_next_round_of_a_loop_is_kept() {
    insta::assert_snapshot!(action("int step = 1; while (x < 5) { x := x + step; step := x; }"), @"
    if _first == Transition.A_to_B then
    step := 1;
    end if;
    _going1 := _first == Transition.A_to_B;
    if _going1 then
    for _round1 in 1:10000 loop
    _going1 := if _going1 then x < 5 else false;
    if _going1 then
    x := x + step;
    step := x;
    end if;
    end for;
    end if;
    _going1 := Functions.endLoop(if _going1 then x < 5 else false, 10000);
    if _first == Transition.A_to_B then
    state_next := State.B;
    end if;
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
    // The first pass serves whichever region fires alone or sends, so it lists the receiver's entry too.
    assert_eq!(steps.replace(";\n", " "), "10 11 30 33 55 50 55 ");
}

#[test]
fn only_a_connected_port_is_sampled() {
    let model = xmi("continuous Source { out int y = 1; }
        component Sink { in int fed every 1 s; in int open = 4 every 1 s; state A; }
        system Main { source: Source; sink: Sink; connect source.y, sink.fed; }");
    assert_eq!(
        lines_with(&modelica("m.muml", &model), &[" fed :=", " open :="]),
        "fed := 0;\nopen := 4;\nfed := fed_port;\n"
    );
}

#[test]
fn a_range_is_asserted_once_the_variable_has_a_value() {
    let model = xmi("type Level = int[1..3]; type Row = Level[2];
        component C { Level level = 2; Row row = [1, 2]; state A; } system Main { c: C; }");
    insta::assert_snapshot!(lines_with(&modelica("m.muml", &model), &["its range"]), @r#"
    assert(_memory[2] < 0.5 or level >= 1 and level <= 3, "c.level leaves its range.");
    assert(_memory[2] < 0.5 or min(row) >= 1 and max(row) <= 3, "c.row leaves its range.");
    "#);
}

#[test]
fn a_package_tree_has_a_file_per_component() {
    let sandbox = Sandbox::with_fixtures(&["messages.muml"]);
    sandbox.run("convert messages.muml --to modelica -o Talk/").exits(0);
    assert_eq!(sandbox.read("Talk/Components/package.order"), "asker\noracle\n");
    assert!(sandbox.read("Talk/Components/asker.mo").contains("within Talk.Components;\npackage asker\n"));
}
