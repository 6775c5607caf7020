//! Results that depend on how ESCET orders and groups things. The expected text is that of ESCET 5.0.

use super::*;
use crate::support::sandbox::Sandbox;

const LINEARIZATIONS: [&str; 2] = ["linearize-merge", "linearize-product"];

#[test]
fn linearized_events_sort_as_text_without_regard_to_case() {
    let text = "event e2, e10, E3, ONE, ON_HOLD, ab, Ab, $end; group e: event z; end
        automaton p: location: initial; edge e2, e10, E3, ONE, ON_HOLD, ab, Ab, $end, e.z; end";
    for pass in LINEARIZATIONS {
        assert_has(text, pass, &["alphabet Ab, ab, e.z, e10, e2, E3, $end, ON_HOLD, ONE;"]);
    }
}

#[test]
fn the_first_sender_by_name_wins_in_a_merged_edge() {
    let text = "event int order;
        automaton Robot2: location: initial; edge order!2; end
        automaton robot10: location: initial; edge order!10; end
        automaton store: disc int last; location: initial; edge order? do last := ?; end";
    assert_has(text, "linearize-merge", &["store_last := if true and true: 10 else 2 end"]);
}

/// The command line tells the passes the style, which the library learns only when it prints.
#[track_caller]
fn assert_run_has(text: &str, options: &str, part: &str) {
    let result = Sandbox::with("a.cif", text).run(&format!("transform a.cif {options}")).output();
    assert!(result.contains(part), "expected `{part}` after `{options}` in:\n{result}");
}

#[test]
fn a_pointer_starts_in_any_where_escet_leaves_it_open_but_only_in_its_style() {
    let text = |first: &str, second: &str| {
        format!(
            "const bool NO = false; input bool hot;
             automaton fan: location off: initial {first}; location on: {second} marked; end print fan.on;"
        )
    };
    let by_literals = text("1 > 2", "initial;");
    let (by_constant, by_input) = (text("NO", "initial;"), text("hot", ""));
    for pass in LINEARIZATIONS {
        let as_escet = format!("-t {pass} --style escet");
        assert_run_has(&by_literals, &as_escet, "LPE fan = .fan.on;");
        assert_run_has(&by_constant, &as_escet, "LPE fan in any;");
        assert_run_has(&by_input, &as_escet, "LPE fan in any;");
        assert_run_has(&by_constant, &format!("-t {pass}"), "LPE fan = .fan.on;");
    }
    let as_escet = "-t elim-locs-in-exprs --style escet";
    assert_run_has(&by_constant, as_escet, "LP = LOC_on;");
    assert_run_has(&by_input, as_escet, "LP in any;");
    assert_run_has(&by_input, as_escet, "initial hot;\n    initial LP = LOC_off;");
    assert_run_has(&by_input, "-t elim-locs-in-exprs", "LPE LP = LOC_off;");
}

#[test]
fn a_start_is_certain_through_an_earlier_automaton() {
    let text = "automaton door: alg bool safe = shut; location open; location shut: initial; end
        automaton lift: location moving: initial door.safe; location held; end print lift.held;";
    assert_run_has(text, "-t elim-locs-in-exprs --style escet", "LPE LP = LOC_moving;");
}

#[test]
fn a_channel_without_a_sender_has_updates_only_if_it_has_no_data() {
    let text = "event void ping; event int number;
        automaton sink: disc int x; location: initial; edge ping? do x := 1; edge number? do x := ?; end
        automaton count: disc int n; location: initial; edge number do n := n + 1; end";
    let edges = [
        "edge number when false and true and (true and (true and true));",
        "edge ping when false and (true and true) do sink_x := 1;",
    ];
    assert_has(text, "linearize-merge", &edges);
}

#[test]
fn a_location_and_its_predicates_form_one_balanced_conjunction() {
    let text = "input bool a, b, c; event e;
        automaton p: disc int x; location l: initial a, b, c; marked a and b and c;
          edge e when a, b, c do x := 1; edge e do x := 2;
        location m: edge e when a and b and c; end";
    let condition = "p = .p.l and a and (b and c): p_x := 1";
    let predicates = ["initial M.p = l and a and (b and c) or", "marked M.p = l and a and (b and c) or"];
    assert_has(text, "linearize-product", &predicates);
    assert_has(text, "linearize-merge", &[predicates[1], condition, "or p = .p.m and a and (b and c) do"]);
}

#[test]
fn an_event_that_an_edge_lists_twice_counts_twice() {
    let text = "event e; automaton p: monitor; disc int x; location: initial; edge e, e when x < 3 do x := 1; end";
    assert_has(text, "linearize-merge", &["p_x := 1 elif true and p_x < 3: p_x := 1 elif true and not(p_x < 3):"]);
    assert_has(text, "linearize-product", &["edge e when not(p_x < 3) and not(p_x < 3);"]);
}

#[test]
fn exclusion_automata_come_as_their_kinds_first_occur() {
    let text = "event e; input bool a; automaton p: location: initial; edge e; end
        supervisor invariant e needs a; invariant e needs a; plant invariant Named: e needs a; plant invariant e needs a;";
    let result = escet(text, "elim-state-evt-excl-invs");
    let names: Vec<&str> = result.lines().filter_map(|line| Some(line.split_once("automaton ")?.1)).collect();
    assert_eq!(names, ["p:", "Named:", "SupervisorStateEvtExcls:", "StateEvtExcls:", "PlantStateEvtExcls:"]);
}

#[test]
fn the_type_of_a_parameter_is_named_from_the_root_if_the_definition_hides_it() {
    let text = "type Size = bool; group def Belt(): end
        group def Line(Belt Belt; alg Size wide): type Size = int; end group def Plain(Belt b): end";
    assert_has(text, "", &["Line(^Belt Belt; alg ^Size wide)", "Plain(Belt b)"]);
}

/// ESCET writes `^Outer.Size`, which it cannot read.
#[test]
fn a_hidden_type_of_an_outer_definition_keeps_its_name() {
    assert_has("group def Outer(): type Size = bool; group def In(alg Size Size): end end", "", &["In(alg Size Size)"]);
}

/// ESCET writes `d.x`.
#[test]
fn the_derivative_of_a_variable_of_an_instance_stays_one() {
    assert_has("group def D(): cont x der 1; end d: D(); print d.x';", "", &["print d.x';"]);
}

#[test]
fn an_int_without_a_range_takes_the_alias_of_its_value() {
    let text = "type Count = int; type Digit = int[0..9]; input Count n; input Digit d; input int i;
        alg int a = n; alg Count b = i; alg int c = d; alg Count e = d + 1;
        automaton p: alg Count f; location l: initial; equation f = n; location m: equation f = n; end";
    assert_has(text, "", &["alg Count a", "alg int b", "alg Digit c", "alg int[1..10] e", "alg int f"]);
}

#[test]
fn anonymous_literals_are_numbered_level_by_level() {
    let text = "group def D(): enum E = d; end group g: group h: enum E = deep; end end group k: enum E = shallow; end";
    let result = escet(text, "anonymize-names");
    let literals: Vec<&str> = result.lines().filter_map(|line| Some(line.split_once(" = ")?.1)).collect();
    assert_eq!(literals, ["lit2;", "lit3;", "lit1;"]);
}

#[test]
fn a_condition_that_reads_the_state_is_printed_as_it_is() {
    let marked = "marked if false, b: true else true end;";
    assert_has(&format!("input bool b; automaton p: location: {marked} end"), "", &[marked]);
    assert_has("automaton p: location: initial time = 0; end", "", &["initial time = 0.0;"]);
}

#[test]
fn a_negation_that_simplifying_makes_stays() {
    let text = "input int x; input bool a; print (x = 1) => false; print not(a => x < 2);";
    assert_has(text, "simplify-values", &["print not(x = 1);", "print a and not(x < 2);"]);
}

#[test]
fn an_equation_of_a_location_is_not_evaluated() {
    let text = "automaton p: alg int x; location: initial; equation x = 1; end print p.x;";
    assert_has(text, "simplify-values", &["print p.x;"]);
}

#[test]
fn a_use_sees_a_definition_as_far_as_it_has_been_simplified() {
    let text = "input bool i; alg bool never = false and i; group g: print never; end print never;";
    assert_has(text, "simplify-values", &["  print never;", "\nprint false;"]);
}

#[test]
fn what_becomes_a_literal_is_kept_by_the_optimized_pass() {
    assert_has("const int c = 0; print {c, 0}; print -c;", "simplify-values-optimized", &["{0, 0}", "print -0;"]);
}

#[test]
fn invariants_come_together_only_if_one_allows_nothing() {
    let text = |last: &str| {
        format!(
            "event e; input bool a; invariant e needs true; plant invariant a; invariant e needs a; invariant not a; invariant {last};"
        )
    };
    assert_has(&text("true"), "simplify-values", &["plant invariant a;\ninvariant e needs a;\ninvariant not a;\n"]);
    assert_has(&text("false"), "simplify-values", &["plant invariant a;\ninvariant false;\ninvariant e needs a;\n"]);
}

#[test]
fn the_first_of_several_alike_values_gives_the_others_their_type() {
    let text = "input bool b; print [0.5, 1]; print {[1], []}; print {0.5: [1], 1: []};
        print switch b: case true: 0.5 else 1 end; alg set int s = {1} - {};";
    let empty = "<list[0] int[1..1]>[]";
    let (set, dictionary) = (format!("{{[1], {empty}}}"), format!("1.0: {empty}}}"));
    assert_has(text, "", &["[0.5, 1.0]", &set, &dictionary, "else 1.0 end", "{1} - <set int[1..1]>{}"]);
}

#[test]
fn the_clauses_of_an_expression_know_nothing_of_the_initial_state() {
    let text = "input int i; automaton p: disc int x = 3; location: initial;
        initial switch x + i: case 1: x else 0 end > 0, if i > x: x elif i < x: x else x end > 0, i in {x: i}; end";
    let parts = ["switch 3 + i: case 1: x else", "if i > 3: 3 elif i < x: x else 3 end", "i in {x: i}"];
    assert_has(text, "simplify-values", &parts);
}

#[test]
fn of_a_repeated_event_the_last_mention_stays() {
    let text = "event a, b, c; automaton p: alphabet a, b, a, c; location: initial; edge tau, a, tau, b, a; end";
    assert_has(text, "simplify-others", &["alphabet b, a, c;", "edge tau, b, a;"]);
}

#[test]
fn a_sent_value_keeps_its_field_names_only_where_it_is_received_whole() {
    let text = "event int c; input tuple(int a, b) t; automaton s: location: initial; edge c!t[a]; end
        automaton r: disc int x, y; location: initial; edge c? do x := ?, y := ? + t[b]; end";
    assert_has(text, "linearize-product", &["r_x := t[a], r_y := t[0] + t[1];"]);
}
