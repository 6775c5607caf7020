//! `--nested`: a class for each composite state and each region.

use super::{Text, convert, many_models, pair};
use crate::support::statechart::chart;

fn nested(model: &str) -> Text {
    Text::without_annotations(&convert(model, "--nested"))
}

#[test]
fn a_composite_state_holds_its_regions_and_a_region_its_steps() {
    let text = nested(&chart(
        "int n; state Work { region a { clock c; state A; state B; A -> B if n < 3 when c >= 1 s do { n++; }; }
            region b { state A; } } state Rest; Work -> Rest;",
    ));
    text.class("model Model").has(&[
        "inner Integer n(",
        "Work_state Work(initialStep = true, nIn = 0, nSuspend = 1);",
        "connect(Work.suspend[1], Work_to_Rest.inPort);",
        "elseif Work.a.A_to_B_enabled then Choice.a_A_to_B",
    ]);
    insta::assert_snapshot!(text.class("model Work_state").0 + &text.class("model Work_a_region").0, @"
    model Work_state
      extends StateGraph2.PartialParallel(nEntry = 2, use_outPort = false, use_suspend = true);
      Work_a_region a(nIn = 1);
      Work_b_region b(nIn = 1);
    equation
      connect(entry[1], a.inPort[1]);
      connect(entry[2], b.inPort[1]);
    end Work_state;
    model Work_a_region
      extends StateGraph2.PartialParallel(nEntry = 1, use_outPort = false, use_suspend = false);
      outer Choice chosen;
      outer discrete Real a_c_reset;
      outer Runtime.Scheduler scheduler;
      outer Integer n;
      RealTimeCoordination.Step A(nIn = 1, nOut = 1);
      RealTimeCoordination.Step B(nIn = 1, nOut = 0);
      RealTimeCoordination.Transition A_to_B(condition = pre(chosen) == Choice.a_A_to_B);
      RealTimeClock c(nu = 1, u = {a_c_reset > pre(a_c_reset)});
      Boolean A_to_B_enabled = A.active and scheduler.now - pre(a_c_reset) >= 1.0 - Constants.tolerance and pre(n) < 3;
    equation
      connect(A.outPort[1], A_to_B.inPort);
      connect(A_to_B.outPort, B.inPort[1]);
      connect(entry[1], A.inPort[1]);
    end Work_a_region;
    ");
}

#[test]
fn a_chart_without_composite_states_is_the_same() {
    let model = chart("clock c; int n; state A; state B; A -> B when c >= 1 s do { n++; };");
    assert_eq!(convert(&model, "--nested"), convert(&model, ""));
}

#[test]
fn a_channel_passes_through_ports_up_to_the_state_that_holds_both_regions() {
    let text = nested(&chart(
        "state Main { channel go;
            region a { state Outer { region deep { state A; state B; A -> B sync go!; } } }
            region b { state A; state B; A -> B sync go?; }
            region c { state A; state B; A -> B sync go?; } }",
    ));
    text.class("model a_Outer_deep_region")
        .has(&["Synchron.sender deep_A_to_B_sender[2];", "connect(deep_A_to_B_sender[2], A_to_B.sender[2]);"]);
    text.class("model a_Outer_state").has(&["connect(deep_A_to_B_sender[2], deep.deep_A_to_B_sender[2]);"]);
    text.class("model Main_state").lacks("Synchron").has(&[
        "connect(a.deep_A_to_B_sender[1], b.b_A_to_B_receiver);",
        "connect(a.deep_A_to_B_sender[2], c.c_A_to_B_receiver);",
    ]);
}

#[test]
fn messages_pass_through_ports_to_and_from_the_component() {
    let (sender, receiver) = ("state A; state B; A -> B raise a(7);", "state A; state B; A -> B on a;");
    let text = nested(&pair("message a(int n), b;", sender, "a receives b", receiver, ""));
    text.class("package S")
        .has(&["connect(p_a.conditionPort[1], Main.tx_A_to_B_raises);"])
        .has(&["connect(tx_A_to_B_raises, tx.tx_A_to_B_raises);", "connect(tx_A_to_B_raises, A_to_B.firePort);"]);
    text.class("package R").has(&["connect(q_a_mailbox.mailbox_output_port[1], Main.rx_A_to_B_trigger);"]).has(&[
        "rx_A_to_B_trigger(redeclare Integer integers[1],",
        "outer Runtime.Mailbox q_a_mailbox;",
        "connect(rx_A_to_B_trigger, A_to_B.transition_input_port[1]);",
    ]);
}

#[test]
fn no_connection_reaches_deeper_than_one_level() {
    let mut count = 0;
    for (source, model) in many_models() {
        for connection in nested(&model).flat().split("connect(").skip(1) {
            let ends = connection.split_once(')').unwrap().0;
            assert!(ends.split(", ").all(|end| end.matches('.').count() <= 1), "{source}: {ends}");
            count += 1;
        }
    }
    assert!(count > 1000);
}

#[test]
fn a_guard_reads_what_lies_further_out_from_the_component() {
    let text = nested(include_str!("../../fixtures/twins.muml")).class("package Sink");
    text.has(&[
        "outer Boolean drain_Open_to_finished_enabled_above;",
        "and not drain_Open_to_finished_enabled_above",
        "inner Boolean drain_Open_to_finished_enabled_above = Main.drain.Open_to_finished_enabled;",
    ]);
}

#[test]
fn names_avoid_those_of_the_parallel_step_and_of_the_variables_that_are_read() {
    let text = nested(include_str!("../../fixtures/twins.muml")).class("package Sink");
    text.has(&["Step finished_2(", "_region entry_2(", "outer Integer left;", "Step left_2(", "Integer active_2("]);
}

#[test]
fn a_do_action_of_a_composite_state_has_a_region_of_its_own() {
    let text = nested(&chart("int n; state Work { do every 1 s { n++; } region a { state A; } }"));
    text.class("model Work_state").has(&["nEntry = 2", "Work_during_region during(nIn = 1);"]);
    text.class("model Work_during_region").has(&["SelfTransition Work_stays("]);
}

#[test]
fn the_comment_of_a_state_documents_its_class() {
    let model = chart("/// Does the job.\n state Work { region a { state A; } }");
    Text(convert(&model, "--nested")).class("model Work_state").has(&["<html><p>Does the job.</p></html>"]);
}
