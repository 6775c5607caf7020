//! A gap gets a warning that says how it is read; a contradiction gets an error.

use super::{assert_reads, edited, messages};
use crate::support::sandbox::Sandbox;
use crate::support::statechart::{chart, xmi};

const BASE: &str = "message m(int n), other;
    component C {
        port p sends m receives other;
        in int level every 5 ms;
        int x; const int k = 1; clock c;
        int f() { return 1; }
        state Main {
            channel go;
            region r for p { state A { invariant c <= 1 s; } state B; A -> B if x > 7 sync go! do { x := 2; } raise m(3); }
            region s { int hidden; state D; D -> D sync go?; }
        }
    }
    system S { c: C; }";

#[track_caller]
fn assert_message(from: &str, to: &str, expected: &str) {
    assert_eq!(messages(&edited(&xmi(BASE), from, to)), expected);
}

#[test]
fn contradictions_are_errors() {
    let transition = "error: transition `A` -> `B` of `r`:";
    assert_message("target=\"C.Main.r.B\"", "", "error: transition `A` -> `?` of `r`: `target` is not set");
    assert_message(
        "target=\"C.Main.r.B\"",
        "target=\"C.Main.s.D\"",
        "error: transition `A` -> `D` of `r`: its ends do not lie in one region",
    );
    assert_message(
        "syncChannel=\"C.Main.go\"",
        "syncChannel=\"C.x\"",
        &format!("{transition} `syncChannel` must refer to a synchronisation channel"),
    );
    assert_message(
        "operator=\"GREATER\"",
        "operator=\"BIGGER\"",
        &format!("{transition} `operator` cannot be `BIGGER`"),
    );
    assert_message("name=\"A\" initial=\"true\"", "name=\"A\"", "error: region `r` of `Main`: no state is initial");
    assert_message(
        "name=\"B\"",
        "name=\"B\" initial=\"true\"",
        "error: state `B` of `r`: it is initial, and so is `A`",
    );
    assert_message(
        "<clocks ",
        "<clocks name=\"d\" xmi:id=\"C.c\"/><clocks ",
        "error: state `A` of `r`: `clock` refers to an id that several elements have",
    );
    assert_message(
        "componentType=\"C\"",
        "componentType=\"lib.muml#Z\"",
        "error: instance `c` of `S`: `componentType` refers to `lib.muml#Z`, which is in another file",
    );
    assert_eq!(
        messages(&xmi(&BASE.replace("raise m(3)", "raise m(3) raise m(4)"))),
        format!("{transition} it has more than one raised message")
    );
}

#[test]
fn gaps_in_a_transition_are_warnings() {
    let cases = [
        (
            "value=\"7\"",
            "value=\"invalid\"",
            "`invalid` is no number and no truth value, so the default value of its type is used",
        ),
        ("syncChannel=\"C.Main.go\"", "", "a synchronisation names no channel, so it is left out"),
        ("instanceOf=\"m\"", "", "an event names no message, so it is left out"),
        (
            "<value xsi:type=\"common:LiteralExpression\" value=\"3\"/>",
            "",
            "`n` gets no value, so the default value of its type is used",
        ),
        ("senderMessageTypes=\"m\"", "", "port `p` does not list `m` among what it sends, so it is added"),
    ];
    for (from, to, warning) in cases {
        assert_message(from, to, &format!("warning: transition `A` -> `B` of `r`: {warning}"));
    }
}

#[test]
fn gaps_elsewhere_are_warnings() {
    let cases = [
        ("name=\"B\"", "name=\"A\"", "state `A` of `r`: another state has the same name, so this one is called `A_2`"),
        ("name=\"D\" initial=\"true\"", "name=\"D\"", "region `s` of `Main`: no state is initial, so `D` is taken"),
        (
            "priority=\"2\"",
            "priority=\"1\"",
            "state `Main` of `CChart`: two of its regions have priority 1, so their order in the file decides",
        ),
        (
            "LESS_OR_EQUAL",
            "GREATER",
            "state `A` of `r`: an invariant must be an upper bound, so this one is not checked",
        ),
        ("<bound ", "<bound/><bound ", "state `A` of `r`: an invariant has no bound, so it is not checked"),
        (
            "<bound ",
            "<bound><value xsi:type=\"common:LiteralExpression\" value=\"\"/></bound><bound ",
            "state `A` of `r`: an invariant has no bound, so it is not checked",
        ),
        ("<bufferSize value=\"5\"/>", "", "port `p` of `C`: a buffer has no size, so it has no bound"),
        (
            " messageType=\"other\"",
            "",
            "port `p` of `C`: no buffer holds `other`, so it gets one of its own, without a bound",
        ),
        (
            "LiteralExpression\" value=\"5\"",
            "LiteralExpression\" value=\"0\"",
            "port `level` of `C`: the sampling interval is missing or 0, so 1 ms is taken",
        ),
        ("#int32", "#void", "port `level` of `C`: it has no data type, so it is read as an integer"),
        (
            "<lhs_typedNamedElementExpression typedNamedElement=\"C.x\"",
            "<lhs_typedNamedElementExpression typedNamedElement=\"C.k\"",
            "variable `k` of `CChart`: it is constant but gets assigned, so it is read as a variable",
        ),
    ];
    for (from, to, warning) in cases {
        assert_message(from, to, &format!("warning: {warning}"));
    }
}

#[test]
fn a_variable_of_another_region_moves_to_the_top() {
    let text = edited(&xmi(BASE), "typedNamedElement=\"C.x\"", "typedNamedElement=\"C.Main.s.hidden\"");
    assert!(messages(&text).ends_with("`hidden` is declared in another region, so the whole statechart shares it"));
    assert_reads(&text, "clock c\nvariable hidden: int\nconstant k: int = 1");
}

#[test]
fn a_variable_of_another_component_is_copied() {
    let text = xmi("component A { int x = 4; state S; } component B { int y; state S; S -> S if y > 0; }");
    let text = edited(&text, "typedNamedElement=\"B.y\"", "typedNamedElement=\"A.x\"");
    assert!(messages(&text).ends_with("`x` is declared outside this statechart, which gets a copy of its own"));
    assert_reads(&text, "variable x: int = 4\nvariable y: int");
}

#[test]
fn an_event_outside_a_port_region_finds_the_only_port() {
    let text = xmi("message m; component C { port p sends m; state A; A -> A raise m; }");
    assert!(
        messages(&text)
            .ends_with("`m` is used outside the region of a port, so it uses `p`, the only port that sends it")
    );
}

#[test]
fn a_statechart_that_never_runs_needs_no_initial_state() {
    let text = edited(&xmi("protocol P { role a { state A; state B; } role b; }"), "initial=\"true\"", "");
    assert_eq!(messages(&text), "warning: statechart `aChart`: no state is initial, so `A` is taken");
}

#[test]
fn an_operation_always_returns() {
    let text = chart("int f(bool b) { if (b) { return 1; } } state A;");
    assert_reads(&text, "if b:\nreturn 1\nend\nreturn 0");
    assert!(messages(&text).ends_with("it can end without a `return`, and then gives the default value of its type"));
}

#[test]
fn a_connector_against_the_direction_of_its_ports_is_left_out() {
    let text = xmi("continuous A { in double x; } system S { a: A; b: A; connect a.x, b.x; }");
    assert_eq!(
        messages(&text),
        "warning: configuration `S`: the directions of a connector's ports do not fit, so it is left out"
    );
}

#[test]
fn a_signal_with_two_sources_takes_the_first_connector() {
    let text = xmi(
        "continuous One { out double y = 1; } continuous Two { out double y = 2; } continuous Sink { in double u; }
        system S { a: One; b: Two; c: Sink; connect b.y, c.u; connect a.y, c.u; }",
    );
    assert_eq!(
        messages(&text),
        "warning: configuration `S`: an earlier connector feeds `S.c.u`, so this one carries nothing"
    );
    let trace = Sandbox::with("a.muml", text).run("simulate a.muml --until 0 --select c.u").output();
    assert_eq!(trace, "time,c.u\n0.0,2.0\n");
}
