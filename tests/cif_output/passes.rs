//! What the contracts say beyond their examples.

use super::{assert_has, escet, refusal, warning};
use crate::support::sandbox::Sandbox;

#[test]
fn instances_can_refer_to_each_other_and_pass_parameters_on() {
    let text = "
        automaton def P(P other; location busy): enum E = A; disc other.E e; location l: initial; edge when other.l, busy; end
        group def Two(location busy): p: P(q, busy); q: P(p, p.l); end
        two: Two(two.q.l);";
    assert_has(
        text,
        "elim-comp-def-inst",
        &["disc q.E e;", "edge when q.l, q.l;", "disc p.E e;", "edge when p.l, p.l;"],
    );
}

#[test]
fn an_argument_is_read_where_the_instance_stands() {
    let text = "const int x = 5; group def G(alg int x): invariant x > ^x; end g: G(x + 1);";
    assert_has(text, "elim-comp-def-inst", &["alg int x = .x + 1;", "invariant x > .x;"]);
}

fn tower(levels: usize, instances: &str) -> String {
    let level =
        |level: usize| format!("group def G{level}(): {} end\n", instances.replace('#', &(level - 1).to_string()));
    format!("group def G0(): input int x; end\n{}top: G{levels}();", (1..=levels).map(level).collect::<String>())
}

#[test]
fn instantiation_is_refused_before_it_explodes() {
    let message = refusal(&tower(40, "a: G#(); b: G#();"), "elim-comp-def-inst");
    assert!(message.starts_with("instantiating the definitions would make about"), "{message}");
    let message = refusal(&tower(150, "a: G#();"), "elim-comp-def-inst");
    assert_eq!(message, "instantiation would nest components 151 deep; the limit is 100");
}

#[test]
fn the_limit_on_a_product_can_be_raised() {
    let automata = |count| {
        (0..count).map(|it| format!("automaton p{it}: location: initial; edge e; edge e; end\n")).collect::<String>()
    };
    let message = refusal(&format!("event e; {}", automata(80)), "linearize-product");
    assert_eq!(message, "combining the edges for `e` would make more than 10^19 nodes; the limit is 20000000");
    let sandbox = Sandbox::with("a.cif", format!("event e; {}", automata(4)));
    sandbox.run("transform a.cif -t linearize-product --max-size 50").exits(1).says("--max-size");
    let result = sandbox.run("transform a.cif -t linearize-product --max-size 5000").output();
    assert_eq!(result.matches("edge e").count(), 16);
}

const CHANNEL: &str = "
    event tuple(int a, b) c;
    automaton s: location one: initial; edge c!(1, 2) goto two; location two: urgent; edge c!(3, 4); end
    automaton r: disc int x; location: initial; edge c? do x := ?[b]; end";

#[test]
fn linearizing_puts_the_sent_value_for_the_received_one() {
    let urgency = ["disc bool u = true;", "plant invariant u;", "edge when s = .s.two now do u := false;"];
    assert_has(CHANNEL, "linearize-merge", &["event c;", "r_x := if s = .s.one and true: (1, 2) else (3, 4) end[1];"]);
    assert_has(CHANNEL, "linearize-merge", &urgency);
    let edges =
        ["edge c when s = .s.one do s := .s.two, r_x := (1, 2)[1];", "edge c when s = .s.two do r_x := (3, 4)[1];"];
    assert_has(CHANNEL, "linearize-product", &edges);
}

#[test]
fn a_monitor_never_blocks_a_linearized_event() {
    let text = "event e; automaton m: monitor; disc int x; location: initial; edge e when x < 3 do x := x + 1; end";
    let merged = "edge e when true do if true and m_x < 3: m_x := m_x + 1 elif true and not(m_x < 3): m_x := m_x end;";
    assert_has(text, "linearize-merge", &[merged]);
    assert_has(text, "linearize-product", &["edge e when m_x < 3 do m_x := m_x + 1;\n    edge e when not(m_x < 3);"]);
}

#[test]
fn invariants_of_a_location_become_conditional() {
    let text = "input bool i; automaton p: event e; location a: initial; invariant i, e needs i, i disables e; edge e; location b; end";
    let invariants =
        ["invariant M.p = a => i;", "invariant e needs M.p = a => i;", "invariant M.p = a and i disables e;"];
    assert_has(text, "linearize-merge", &invariants);
}

#[test]
fn a_pointer_of_several_initial_locations_is_tied_to_each() {
    let text = "automaton p: location a: initial; location b: initial; location c: initial false; end invariant switch p: case a: true else p.b end;";
    let parts = [
        "disc LPE LP in any;",
        "initial LP = LOC_a;",
        "initial LP = LOC_b;",
        "switch p.LP: case p.LOC_a: true else p.LP = p.LOC_b end",
    ];
    assert_has(text, "elim-locs-in-exprs", &parts);
    assert!(!escet(text, "elim-locs-in-exprs").contains("LP = LOC_c"));
}

#[test]
fn a_taken_name_gets_a_number_and_a_warning() {
    let text = "event a_e; group a: event e, e2; end";
    assert_has(text, "lift-events", &["event a_e;\nevent a_e3;\nevent a_e2;\n"]);
    assert_eq!(warning(text, "elim-groups"), "the name `a_e` is taken, so `a_e3` is used");
}

#[test]
fn compatible_enumerations_stay_so_when_anonymized() {
    let text = "enum E = A, B; group g: enum F = A, B; end invariant A != g.B;";
    assert_has(text, "anonymize-names", &["enum enum2 = lit3, lit4;", "enum enum1 = lit3, lit4;"]);
}

#[test]
fn invariants_that_are_no_requirements_outlive_their_automaton() {
    let text = "input int i; requirement r: plant invariant i > 0; requirement invariant i > 1; location: initial; end";
    assert_eq!(escet(text, "remove-reqs"), "input int i;\nplant invariant i > 0;\n");
}

#[test]
fn warnings() {
    let cases = [
        (
            "elim-tau-event",
            "automaton p: monitor; location: initial; edge tau; end",
            "this now monitors the event that replaces `tau` as well",
        ),
        (
            "elim-state-evt-excl-invs",
            "event e; invariant e needs true;",
            "no automaton has the event `e`, so this invariant is dropped",
        ),
        (
            "elim-groups",
            "enum E = A; group g: enum E = A; end",
            "with other literals, this enumeration is no longer compatible with its equals; the result may be invalid",
        ),
    ];
    cases.into_iter().for_each(|(pass, text, message)| assert_eq!(warning(text, pass), message));
}

#[test]
fn refusals() {
    let cases = [
        ("linearize-merge", "event e;", "the model has no automata to linearize"),
        (
            "remove-reqs",
            "requirement r: location l: initial; end invariant r.l;",
            "`r.l` is used here, but goes with the requirements",
        ),
        (
            "remove-reqs",
            "requirement r: location: initial; plant invariant true; end",
            "this invariant is no requirement, but its location is removed",
        ),
        (
            "anonymize-names",
            "automaton p: location: initial; end print <string>p;",
            "the value of this cast is the name of a location, which would change",
        ),
        (
            "elim-if-updates",
            "automaton p: disc list int x; location: initial; edge do if true: x[0] := 1 end; end",
            "`elim-if-updates` cannot take an assignment to a part or to several variables",
        ),
    ];
    cases.into_iter().for_each(|(pass, text, message)| assert_eq!(refusal(text, pass), message));
}

#[test]
fn each_variable_in_nested_if_updates_gets_one_assignment() {
    let text = "input bool g, h; automaton p: disc int x, y, z; location: initial;
        edge do if g: if h: x := 1 end, y := 2 elif h: y := 3 else z := 4 end; end";
    let updates = "x := if g: if h: 1 else x end elif h: x else x end, y := if g: 2 elif h: 3 else y end, \
                   z := if g: z elif h: z else 4 end;";
    assert_has(text, "elim-if-updates", &[updates]);
}

#[test]
fn a_state_annotation_does_not_follow_its_location_into_an_enumeration() {
    let text = "automaton p: @state(x: 1) @doc(\"one\") location a: initial; @state(x: 2) location b; end";
    assert_has(text, "linearize-product", &["@doc(\"one\")\n    a,\n    b;"]);
    assert_eq!(warning(text, "linearize-product"), "`@state` is dropped, since its location is removed");
}
