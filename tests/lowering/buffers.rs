//! Which messages the CIF text consumes, with which arguments and in which order.

use hybridge::{Model, Target};

use super::agreement::last_values;
use crate::support::statechart::xmi;

/// The digits that two regions of one port append to `p` and `q`, when `item(1)` to `item(4)` wait in its buffer.
fn received_by_partners(left: &str, right: &str) -> String {
    let model = xmi(&format!(
        "message item(int n);
         component Source {{ port line sends item; int sent;
            state Main {{ region feed for line {{ state A; A -> A if sent < 4 do {{ sent++; }} raise item(sent); }} }} }}
         component Sink {{ port line receives item; int p; int q;
            state Main {{ region drain for line {{ state Both {{ channel go; region left {{ {left} }} region right {{ {right} }} }} }} }} }}
         system Main {{ source: Source; sink: Sink; connect source.line, sink.line; }}"
    ));
    last_values(&model, "", "sink.p,sink.q")
}

const LEFT: &str = "A -> A on item sync go! do { p := p * 10 + item->n; };";
const RIGHT: &str = "A -> A on item sync go? do { q := q * 10 + item->n; };";
/// With these a region has too many partners for an event per pair.
const IDLE: &str = "A -> A if false sync go?; A -> A if false sync go?; A -> A if false sync go?;";

#[test]
fn partners_share_a_message_in_one_event_in_several_steps_and_when_one_is_called() {
    for (state, more) in [("state A;", ""), ("state A { region inner { state I; } }", ""), ("state A;", IDLE)] {
        let right = format!("state A; {RIGHT} {more}");
        assert_eq!(received_by_partners(&format!("{state} {LEFT}"), &right), "1234,1234");
        assert_eq!(received_by_partners(&format!("{state} A -> A on item sync go! do {{ p++; }};"), &right), "4,1234");
    }
}

#[test]
fn a_called_partner_consumes_the_message_unless_its_caller_has() {
    let left = "state A; state B; A -> B on item sync go! do { p := p * 10 + item->n; }; B -> A sync go!;";
    assert_eq!(received_by_partners(left, &format!("state A; {RIGHT} {IDLE}")), "13,1234");
}

#[test]
fn a_caller_consumes_the_message_that_its_partner_does_not_wait_for() {
    let right = format!("state A; state B; B -> A sync go?; {} {IDLE}", RIGHT.replace("A -> A", "A -> B"));
    assert_eq!(received_by_partners(&format!("state A; {LEFT}"), &right), "1234,13");
}

/// The digits that instance `sink` receives on its port `line`.
fn received(components: &str, system: &str) -> String {
    let model = xmi(&format!(
        "message item(int n), nudge; {components}
         component Sink {{ port line receives item buffer 9; int log;
            state Main {{ region drain for line {{ state A; A -> A on item do {{ log := log * 10 + item->n; }}; }} }} }}
         system Main {{ sink: Sink; {system} }}"
    ));
    last_values(&model, "", "sink.log")
}

/// A component that sends `item(digit)` after `wait` milliseconds.
fn sender(name: &str, digit: u32, wait: u32) -> String {
    format!(
        "component {name} {{ port line sends item; clock c;
            state Main {{ region feed for line {{ state A; state B; A -> B when c >= {wait} ms raise item({digit}); }} }} }}"
    )
}

#[test]
fn messages_that_are_due_together_arrive_in_the_order_of_sending() {
    let senders = [sender("A", 1, 1000), sender("B", 2, 500), sender("C", 3, 0), sender("D", 4, 250)].concat();
    let system = "a: A; b: B; c: C; d: D; connect a.line, sink.line; connect b.line, sink.line delay 500 ms;
        connect c.line, sink.line delay 1 s; connect d.line, sink.line delay 250 ms;";
    // 4 is due at 0.5 and overtakes 3; the others are due at 1, but 1 is only sent then.
    assert_eq!(received(&senders, system), "4321");
}

#[test]
fn a_message_that_another_causes_in_the_same_instant_is_the_later_one() {
    let senders = "component Second { port line sends item; port back receives nudge;
            state A; state B; A -> B on nudge raise item(2); }
        component First { port line sends item; port ahead sends nudge;
            state A; state B; state C; A -> B raise nudge; B -> C raise item(1); }";
    let system = "a: Second; b: First; connect b.ahead, a.back;
        connect a.line, sink.line delay 1 s; connect b.line, sink.line delay 1 s;";
    assert_eq!(received(senders, system), "12");
}

#[test]
fn messages_of_one_round_arrive_in_the_order_of_their_instances() {
    let unit = "structured Unit { port line sends item; inner: A; connect line, inner.line; }";
    let senders = [sender("A", 1, 0), sender("B", 2, 0), sender("C", 3, 0), unit.to_owned()].concat();
    for delay in ["", "delay 1 s"] {
        let connectors = ["x", "y", "z"].map(|name| format!("connect {name}.line, sink.line {delay};")).concat();
        assert_eq!(received(&senders, &format!("z: C; y: Unit; x: B; {connectors}")), "312");
    }
}

#[test]
fn two_ports_of_one_sender_keep_its_order() {
    let both = "component Both { port one sends item; port two sends item; int turn; state Main {
        region odd for one { state A; A -> A if turn == 0 || turn == 2 do { turn++; } raise item(turn); }
        region even for two { state A; A -> A if turn == 1 do { turn++; } raise item(turn); } } }";
    assert_eq!(received(both, "both: Both; connect both.one, sink.line; connect both.two, sink.line;"), "123");
}

#[test]
fn each_copy_of_a_transition_computes_the_arguments_that_it_raises() {
    let components = "component Worker { port boss sends nudge; state A; state B; A -> B raise nudge; }
        component Boss { multiport team receives nudge; port line sends item; int n = 5;
            state A; A -> A on nudge single raise item(n++); }";
    let system = "boss: Boss; one: Worker; two: Worker;
        connect boss.team, one.boss; connect boss.team, two.boss; connect boss.line, sink.line;";
    assert_eq!(received(components, system), "56");
}

#[test]
fn the_old_value_of_an_argument_reaches_the_raise_in_every_target() {
    let model = xmi("message item(int n);
        component Source { port line sends item; int n = 5; state A; state B; A -> B raise item(n++); }
        component Sink { port line receives item; int got; state A; A -> A on item do { got := item->n; }; }
        system Main { source: Source; sink: Sink; connect source.line, sink.line; }");
    assert_eq!(last_values(&model, "", "sink.got,source.n"), "5,6");
    for target in [Target::Modelica, Target::StateGraph2] {
        let text = Model::parse("m.muml", &model).unwrap().convert(target, "Out").unwrap();
        assert!(text.contains("before := n;"), "{text}");
    }
}

#[test]
fn the_range_of_a_parameter_need_not_hold_zero() {
    let model = xmi("type Slot = int[1..5]; struct Place { Slot slot; } message take(Slot at), give(Place to);
        component Source { port line sends take, give; Place place = [3];
            state A; state B; state C; A -> B raise take(2); B -> C raise give(place); }
        component Sink { port line receives take, give; int log; Place kept; state A;
            A -> A on take do { log := take->at; }; A -> A on give do { kept := give->to; log := log * 10 + kept.slot; }; }
        system Main { source: Source; sink: Sink; connect source.line, sink.line; }");
    assert_eq!(last_values(&model, "", "sink.log"), "23");
}
