//! What the conversion warns about and refuses.

use super::pair;
use crate::support::sandbox::Sandbox;
use crate::support::statechart::{chart, xmi};

const BUNDLED: &str = "--library bundled";

/// Each message that has a place, behind the XML tag at that place.
fn messages(model: &str, options: &str, code: i32) -> String {
    let arguments = format!("convert m.muml --to stategraph2 --message-format short {options}");
    let run = Sandbox::with("m.muml", model).run(&arguments).exits(code);
    let with_tag = |line: &str| {
        let (place, message) = line.strip_prefix("m.muml:")?.split_once(' ')?;
        let number: usize = place.split(':').next()?.parse().ok()?;
        Some(format!("{}> {message}\n", model.lines().nth(number - 1)?.trim().split([' ', '>']).next()?))
    };
    run.stderr.lines().filter_map(with_tag).collect()
}

fn receiving(buffer: &str, receiver: &str) -> String {
    pair("message a(int n), b;", "state A; state B; A -> B raise a(1);", buffer, receiver, "")
}

#[test]
fn a_state_that_nothing_leads_to() {
    insta::assert_snapshot!(messages(&chart("state A; state Lost; Lost -> A;"), "", 0), @r"<states> note: state `Lost` is left out, since no transition leads to it");
}

#[test]
fn an_in_port_that_nothing_feeds() {
    insta::assert_snapshot!(messages(&chart("in int n every 1 s; state A;"), "", 0), @r"<portInstances> note: port `c.n` gets no connector, since nothing feeds it (connect it to a continuous component, and give that one flows)");
}

#[test]
fn a_connector_that_may_lose_messages() {
    let tag = "<connectorQualityOfServiceAssumptions";
    let model = pair("message a, b;", "state A;", "a receives b", "state A;", "delay 1 s");
    insta::assert_snapshot!(messages(&model.replace(tag, &format!("{tag} messageLossPossible=\"true\"")), "", 0), @r"<portConnectorInstances> note: the connector of `s.p` and `r.q` may lose messages, but here it loses none");
}

#[test]
fn a_buffer_without_a_size() {
    insta::assert_snapshot!(messages(&receiving("a buffer unbounded receives b", "state A;"), BUNDLED, 0), @r"<receiverMessageBuffer> warning: the buffer of port `q` has no size, which a Mailbox needs (it gets room for 100 messages, and a run that needs more stops with an error)");
}

#[test]
fn a_shared_buffer_with_the_original_library() {
    let model = receiving("a, b", "state A;");
    insta::assert_snapshot!(messages(&model, "", 0), @r"<receiverMessageBuffer> warning: the buffer of port `q` is shared by 2 message types, which the original Mailbox cannot tell apart (the generated `Inbox` beside it keeps track of the types)");
    assert_eq!(messages(&model, BUNDLED, 0), "");
}

#[test]
fn a_guard_on_an_argument_with_the_original_library() {
    let model = receiving("a receives b", "state A; A -> A on a if a->n > 0;");
    insta::assert_snapshot!(messages(&model, "", 0), @r"<transitions> warning: a condition reads `n` of `a`, which the original Mailbox shows only after the firing (the condition sees the previous message's value; `--library bundled` shows the right one)");
    assert_eq!(messages(&model, BUNDLED, 0), "");
    assert_eq!(messages(&receiving("a receives b", "int x; state A; A -> A on a do { x := a->n; };"), "", 0), "");
}

#[test]
fn partners_that_share_a_message_with_the_original_library() {
    let both = "state Both { channel go; region l { state A; A -> A on a sync go!; } region r { state A; A -> A on a sync go?; } }";
    let model = receiving("a receives b", both);
    insta::assert_snapshot!(messages(&model, "", 0), @r"<transitions> warning: this transition and its partner wait for one message, which the original Mailbox gives to only one (the pair cannot fire there; keep the trigger on one side, or use `--library bundled`)");
    assert_eq!(messages(&model, BUNDLED, 0), "");
}

#[test]
fn regions_that_can_wait_at_different_exit_points() {
    let model = chart(
        "bool ok; state Work { exit point good, bad; region a { state A; A -> good if ok; A -> bad; }
            region b { state B; B -> bad if ok; B -> good; } } state Rest; Work.good -> Rest; Work.bad -> Rest;",
    );
    assert!(messages(&model, "", 0).contains("can choose different exit points, which deadlocks"));
}

#[test]
fn reconfiguration() {
    let model = chart("state A;").replace("component:StaticAtomicComponent", "component:ReconfigurableAtomicComponent");
    assert!(messages(&model, "", 0).contains("warning: component `C`: reconfiguration is not carried out"));
}

#[test]
fn a_signal_with_two_sources() {
    let model = xmi("component Out { out int n every 1 s; state A; } component In { in int n every 1 s; state A; }
         system Main { a: Out; b: Out; c: In; connect a.n, c.n; connect b.n, c.n; }");
    insta::assert_snapshot!(messages(&model, "", 1), @r"
    <portConnectorInstances> warning: configuration `Main`: an earlier connector feeds `Main.c.n`, so this one carries nothing
    <portConnectorInstances> error: port `c.n` is fed by both `a.n` and `b.n` (a Modelica input has one source; give each sender a port of its own)
    ");
}

#[test]
fn a_buffer_with_two_sources() {
    let model = xmi("message a, b; component R { port q receives a, b; state A; }
         component A { port p sends a; state Main { region r for p { state A; state B; A -> B raise a; } } }
         component B { port p sends b; state Main { region r for p { state A; state B; A -> B raise b; } } }
         system Main { one: A; two: B; r: R; connect one.p, r.q; connect two.p, r.q; }");
    insta::assert_snapshot!(messages(&model, BUNDLED, 1), @r"<receiverMessageBuffer> error: the buffer of port `r.q` is fed by more than one port (a mailbox has one source; give each sender a port of its own)");
}

#[test]
fn signals_of_different_types() {
    let model = xmi("component Out { out double v every 1 s; state A; } component In { in bool v every 1 s; state A; }
         system Main { a: Out; b: In; connect a.v, b.v; }");
    insta::assert_snapshot!(messages(&model, "", 1), @r"<portInstances> error: the type of `a.v` does not fit that of `b.v`, which it is connected to (give both ports the same data type)");
}

#[test]
fn an_array_that_is_too_large() {
    let model = pair(
        "type Row = int[10001]; message a(Row row), b;",
        "Row row; state A; A -> A raise a(row);",
        "a receives b",
        "state A;",
        "",
    );
    insta::assert_snapshot!(messages(&model, "", 1), @"<parameters> error: Modelica cannot express an array of more than 10000 values in a message for StateGraph2 (use `--to modelica`)");
}

#[test]
fn a_channel_with_too_many_pairs() {
    let region = |name: &str, side: char| {
        format!("region {name} {{ state A; {} }}", format!("A -> A sync go{side};").repeat(501))
    };
    let model = chart(&format!("state Main {{ channel go; {} {} }}", region("a", '!'), region("b", '?')));
    insta::assert_snapshot!(messages(&model, "", 1), @r"<synchronization> error: the channels of this statechart join more than 250000 pairs of transitions (StateGraph2 needs a connection for each pair; use more channels, or `--to modelica`)");
}
