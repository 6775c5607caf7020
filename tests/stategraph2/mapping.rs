//! What each construct becomes.

use super::{Text, convert, many_models, pair};
use crate::support::sandbox::Sandbox;
use crate::support::statechart::{chart, xmi};

#[test]
fn states_transitions_and_actions() {
    let model = chart(
        "int n; clock c; state Off; state On { entry { n++; } } Off -> On if n < 3; On -> Off when c >= 2 s reset c;",
    );
    insta::assert_snapshot!(Text::of(&model).class("package Components").0, @r#"
    package Components

      package C
        type Choice = enumeration(none, Off_to_On, On_to_Off);
        function _C_actions "All actions, in the order of one firing"
          input Boolean _starting;
          input Real _now;
          input Choice _chosen;
          input Integer _old_n;
          input Real _old_c_reset;
          output Integer n = _old_n;
          output Real c_reset = _old_c_reset;
        algorithm
          if _starting then
            c_reset := _now;
          end if;
          if _chosen == Choice.On_to_Off then
            c_reset := _now;
          end if;
          if _chosen == Choice.Off_to_On then
            n := n + 1;
          end if;
        end _C_actions;
        model Model
          outer Runtime.Scheduler scheduler;
          Integer n(start = 0, fixed = true);
          RealTimeCoordination.Step Off(initialStep = true, nIn = 1, nOut = 1);
          RealTimeCoordination.Step On(nIn = 1, nOut = 1);
          RealTimeCoordination.Transition Off_to_On(condition = pre(chosen) == Choice.Off_to_On);
          RealTimeCoordination.Transition On_to_Off(
            condition = pre(chosen) == Choice.On_to_Off,
            use_after = true,
            afterTime = scheduler.loopDelay);
          output Boolean messageDue = false;
          discrete Real c_reset(start = 0, fixed = true);
          RealTimeClock c(nu = 1, u = {c_reset > pre(c_reset)});
          Boolean Off_to_On_enabled = Off.active and pre(n) < 3;
          Boolean On_to_Off_enabled = On.active and scheduler.now - pre(c_reset) >= 2.0 - Constants.tolerance;
          Choice chosen(start = Choice.none, fixed = true);
          Boolean firing = Off_to_On.fire or On_to_Off.fire;
          output Boolean hasChosen = pre(chosen) <> Choice.none;
          discrete output Real nextInstant(start = 0, fixed = true);
        equation
          connect(Off.outPort[1], Off_to_On.inPort);
          connect(Off_to_On.outPort, On.inPort[1]);
          connect(On.outPort[1], On_to_Off.inPort);
          connect(On_to_Off.outPort, Off.inPort[1]);
          chosen =
            if firing then Choice.none
            elseif not scheduler.choosing then pre(chosen)
            elseif Off_to_On_enabled then Choice.Off_to_On
            elseif On_to_Off_enabled then Choice.On_to_Off
            else Choice.none;
          when scheduler.choosing then
            nextInstant = if On.active then Runtime.ahead(scheduler.now, pre(c_reset) + 2.0) else Runtime.never;
          end when;
        algorithm
          when {scheduler.starting, firing} then
            (n, c_reset) := _C_actions(scheduler.starting, scheduler.now, pre(chosen), pre(n), pre(c_reset));
          end when;
        end Model;
      end C;
    end Components;
    "#);
}

#[test]
fn regions_hang_on_a_parallel_step_that_is_left_through_suspend() {
    let model = chart("state Work { region a { state A; } region b { state B; } } state Rest; Work -> Rest;");
    Text::of(&model).has(&[
        "StateGraph2.Parallel Work(initialStep = true, nIn = 0, nEntry = 2, use_suspend = true, nSuspend = 1);",
        "RealTimeCoordination.Step a_A(nIn = 1, nOut = 0);",
        "connect(Work.suspend[1], Work_to_Rest.inPort);",
        "connect(Work.entry[1], a_A.inPort[1]);",
        "connect(Work.entry[2], b_B.inPort[1]);",
    ]);
}

#[test]
fn priority_orders_the_ports_and_the_choice() {
    let model = chart("state A; state Low; state High; A -> Low priority 1; A -> High priority 7;");
    Text::of(&model).has(&[
        "connect(A.outPort[1], A_to_High.inPort);",
        "connect(A.outPort[2], A_to_Low.inPort);",
        "elseif A_to_High_enabled then Choice.A_to_High elseif A_to_Low_enabled then Choice.A_to_Low",
    ]);
}

#[test]
fn a_channel_joins_each_sender_to_each_receiver_in_another_region() {
    let model = chart(
        "int k; state Main { channel go[int];
            region a { state A; state B; A -> B sync go[k + 1]!; A -> B sync go[0]?; }
            region b { state A; state B; A -> B sync go[1]?; }
            region c { state A; state B; A -> B sync go[2]?; } }",
    );
    Text::of(&model).lacks("a_A_to_B_2.receiver").has(&[
        r#"use_syncSend = true, numberOfSyncSend = 2, syncChannelName = "go", selectorExpression = k + 1"#,
        "connect(a_A_to_B.sender[1], b_A_to_B.receiver[1]);",
        "connect(a_A_to_B.sender[2], c_A_to_B.receiver[1]);",
    ]);
}

#[test]
fn a_message_travels_from_its_transition_to_a_mailbox() {
    let (sender, receiver) =
        ("state A; state B; A -> B raise a(7);", "int got; state A; state B; A -> B on a do { got := a->n; };");
    let text = Text::of(&pair("message a(int n), b;", sender, "a buffer 3 receives b", receiver, ""));
    let about_mail = |line: &&str| ["p_a", "q_a", "rx_A_to_B_n"].iter().any(|name| line.contains(name));
    let statements =
        text.flat().split_inclusive(';').filter(about_mail).map(|it| format!("{}\n", it.trim())).collect::<String>();
    insta::assert_snapshot!(statements, @"
    equation connect(s.p_a_out, r.q_a_in);
    input Integer _old_p_a_n;
    output Integer p_a_n = _old_p_a_n;
    algorithm if _chosen == Choice.tx_A_to_B then p_a_n := 7;
    RealTimeCoordination.MessageInterface.OutputDelegationPort p_a_out(redeclare Integer integers[1], redeclare Real reals[0], redeclare Boolean booleans[0]);
    Integer p_a_n(start = 0, fixed = true);
    RealTimeCoordination.Message p_a(nIn = 1, logMessageResults = false, numberOfMessageIntegers = 1, u_integers = {pre(p_a_n)});
    connect(p_a.message_output_port, p_a_out);
    connect(p_a.conditionPort[1], tx_A_to_B.firePort);
    algorithm when {scheduler.starting, firing} then p_a_n := _S_actions(scheduler.starting, scheduler.now, pre(chosen), pre(p_a_n));
    input Integer rx_A_to_B_n;
    algorithm if _chosen == Choice.rx_A_to_B then rx_got := rx_A_to_B_n;
    RealTimeCoordination.MessageInterface.InputDelegationPort q_a_in(redeclare Integer integers[1], redeclare Real reals[0], redeclare Boolean booleans[0]);
    Runtime.Inbox q_a_inbox(queueSize = 3, numberOfMessageIntegers = 1, sent = if q_a_in.fire then 1 else 0, u_integers = {if q_a_in.fire then q_a_in.integers[1] else 0}, taken = rx_A_to_B.fire);
    Runtime.Mailbox q_a_mailbox(nIn = 1, nOut = 1, capacity = 3, numberOfMessageIntegers = 1);
    Integer rx_A_to_B_n = q_a_mailbox.mailbox_output_port[1].integers[1];
    output Boolean messageDue = q_a_inbox.arriving;
    Boolean rx_A_to_B_enabled = rx_A.active and q_a_mailbox.mailbox_output_port[1].hasMessage;
    connect(q_a_inbox.delivery, q_a_mailbox.mailbox_input_port[1]);
    connect(q_a_mailbox.mailbox_output_port[1], rx_A_to_B.transition_input_port[1]);
    when scheduler.choosing then nextInstant = q_a_inbox.next;
    algorithm when {scheduler.starting, firing} then rx_got := _R_actions(scheduler.starting, scheduler.now, pre(chosen), pre(rx_got), rx_A_to_B_n);
    ");
}

#[test]
fn flows_are_the_equations_of_a_continuous_instance() {
    let sandbox = Sandbox::with_fixtures(&["heater.muml", "heater.flow"]);
    let output = sandbox.run("convert heater.muml --to stategraph2 --flows heater.flow").output();
    Text(output).class("model Room").has(&["Interfaces.RealOutput temperature(start = ", "der(temperature) = "]);
}

#[test]
fn a_structured_instance_is_a_model_that_passes_signals_on() {
    let model = xmi("component Watch { in double level every 1 s; state A; }
         structured Box { in double level; watch: Watch; connect level, watch.level; }
         component Count { out int n every 2 s; state A; }
         system Main { count: Count; box: Box; connect count.n, box.level; }");
    let text = Text::of(&model);
    // An integer may feed a real, but not through `connect`.
    text.class("model System").has(&["Components.Box box;", "box.watch.hasChosen", "box.level = count.n_port;"]);
    text.class("model Box").has(&["Components.Watch watch;", "connect(level, watch.level_port);"]);
    text.class("model Watch").has(&["level = level_port;"]);
}

#[test]
fn an_unfed_port_of_a_structured_instance_passes_its_initial_value_on() {
    let text = Text::of(include_str!("../../fixtures/open_ports.muml"));
    text.class("model System").has(&["Components.Box box(level = 7.0);", "connect(box.spare, other.level_port);"]);
    text.class("model Box").has(&["equation", "connect(level, watch.level_port);", "spare = 9.0;"]);
}

#[test]
fn ranges_are_checked_at_rest() {
    let model = xmi("type Level = int[1..3]; type Row = Level[2];
         component C { Level fixed; Level one; Row row; state A; state B; A -> B do { one++; row[0]++; }; } system Main { c: C; }");
    Text::of(&model).lacks("fixed >=").has(&[
        "= pre(one_violated) or scheduler.resting and not (one >= 1 and one <= 3);",
        "not (min(row) >= 1 and max(row) <= 3);",
        "assert(not one_violated, getInstanceName() + \": `one` leaves its range at time ",
    ]);
}

#[test]
fn the_variants_differ_only_in_where_the_library_comes_from() {
    let unbounded_loop = chart("int n = 9; state A; state B; A -> B do { while (n > 0) { n := n / 2; } };");
    for (name, model) in many_models().into_iter().chain([("loop".to_owned(), unbounded_loop)]) {
        let [original, bundled] = ["", "--library bundled --loops while"].map(|options| convert(&model, options));
        let [original, bundled] =
            [original.split_once("\n  annotation(\n    uses("), bundled.split_once("\n\n  package Bundled \"")].map(
                |parts| parts.unwrap().0.lines().filter(|line| !line.starts_with("  import ")).collect::<Vec<_>>(),
            );
        assert_eq!(original, bundled, "{name}");
    }
}

#[test]
fn the_original_variant_names_the_versions_and_the_bundled_one_needs_no_library() {
    let model = chart("state A;");
    let uses = r#"uses(Modelica(version = "3.2.3"), Modelica_StateGraph2(version = "2.0.5"), RealTimeCoordinationLibrary(version = "1.0.4"))"#;
    Text(convert(&model, "")).has(&[uses]);
    let bundled = convert(&model, "--library bundled");
    assert!(bundled.lines().filter(|line| line.contains("import ")).all(|line| line.contains(" m.Bundled.")));
    assert!(!bundled.contains("Modelica.") && !bundled.contains("uses("));
}

#[test]
fn a_package_tree_has_a_file_per_component_type() {
    let sandbox = Sandbox::with_fixtures(&["crossing.muml"]);
    sandbox.run("convert crossing.muml --to stategraph2 --library bundled -o Plant/").exits(0);
    insta::assert_snapshot!(sandbox.shell("find Plant -type f | LC_ALL=C sort").output(), @"
    Plant/Bundled.mo
    Plant/Components/Crossing.mo
    Plant/Components/Train.mo
    Plant/Components/package.mo
    Plant/Components/package.order
    Plant/Constants/package.mo
    Plant/Constants/package.order
    Plant/Runtime.mo
    Plant/System.mo
    Plant/package.mo
    Plant/package.order
    ");
    assert_eq!(sandbox.read("Plant/package.order"), "System\nComponents\nConstants\nRuntime\nBundled\n");
    assert!(sandbox.read("Plant/package.mo").contains("\nwithin ;\npackage Plant "));
    assert!(sandbox.read("Plant/Components/Train.mo").contains("\nwithin Plant.Components;\npackage Train"));
}

#[test]
fn a_guard_that_compares_a_clock_wakes_the_scheduler() {
    Text::of(&chart("clock c; state A; state B; A -> B if c >= 2;")).has(&[
        "A_to_B_enabled = A.active and scheduler.now - pre(c_reset) >= 2 - Constants.tolerance;",
        "Runtime.ahead(scheduler.now, pre(c_reset) + 2)",
    ]);
}

#[test]
fn a_guard_that_calculates_with_a_clock_is_refused() {
    let sandbox = Sandbox::with("m.muml", chart("clock c, d; state A; state B; A -> B if c + d > 1;"));
    sandbox.run("convert m.muml --to stategraph2").exits(1).says("a condition that calculates with a clock");
}

#[test]
fn only_the_constants_that_bound_a_loop_are_final() {
    let model = xmi("type Row = int[3];
        component C {
            const int half = 1; const int rounds = 2 * half; const int slot = 1; int i; Row row;
            state A; state B;
            A -> B if row[slot] == 0 do { for (i := 0; i < rounds; i++) { row[slot] += 1; } };
        }
        system Main { c: C; }");
    Text::of(&model).lacks("final parameter Integer rounds").has(&["while i < rounds loop"]);
    Text(convert(&model, "--loops bounded")).lacks("final parameter Integer slot").has(&[
        "in 1:2 loop",
        "final parameter Integer half = 1;",
        "final parameter Integer rounds = 2 * half;",
        "parameter Integer slot = 1;",
        "pre(row[slot + 1]) == 0",
    ]);
}
