use super::escet;

#[test]
fn entries_come_in_a_fixed_order_and_one_per_line() {
    let text = "invariant true; p: P(); event e, f; plant def P(): disc int x in {1, 2}; monitor; location: edge e; initial; end";
    let expected = "\
event e;
event f;
plant automaton def P():
  monitor;
  disc int x in {1, 2};
  location:
    initial;
    edge e;
end
p: P();
invariant true;
";
    assert_eq!(escet(text, ""), expected);
}

#[test]
fn an_empty_model_says_so() {
    assert_eq!(escet("// Nothing.\n", ""), "// Empty CIF specification.\n");
}

#[test]
fn only_needed_parentheses_stay() {
    for (written, expected) in [
        ("((a)) and (b and c)", "a and (b and c)"),
        ("(a and b) and c or (a and c)", "a and b and c or a and c"),
        ("(a => b) => (b <=> c)", "(a => b) => (b <=> c)"),
        ("not (a or b) and not (not a)", "not(a or b) and not not a"),
        ("(1 - (2 - 3)) * (-4) < (-(5 + 6))", "(1 - (2 - 3)) * -4 < -(5 + 6)"),
        ("<real>(abs(1)) > (([1] + [2]))[0]", "<real>(abs(1)) > ([1] + [2])[0]"),
    ] {
        let result = escet(&format!("input bool a, b, c; invariant {written};"), "");
        assert_eq!(result.lines().last(), Some(&*format!("invariant {expected};")));
    }
}

#[test]
fn a_name_is_as_short_as_hiding_allows() {
    let text = "
        input bool x, y;
        group g: input bool x, z; group h: input bool g; invariant ^x and ^y and ^g.x and .g.z; end end
        group def D(): input bool x; group k: input bool x; invariant ^x and .x and ^g.h.g; end end";
    let result = escet(text, "");
    assert!(result.contains("invariant .x and y and x and z;"), "{result}");
    assert!(result.contains("invariant ^x and .x and g.h.g;"), "{result}");
}

#[test]
fn a_constant_that_looks_like_a_field_is_absolute() {
    let result = escet("const int a = 1; input tuple(int a; bool b) t; invariant t[.a] and t[a] > 0;", "");
    assert!(result.ends_with("invariant t[.a] and t[a] > 0;\n"), "{result}");
}

#[test]
fn only_keywords_are_escaped() {
    assert_eq!(escet("group $end: event $sin, $plain; end", ""), "group $end:\n  event $sin;\n  event plain;\nend\n");
}

#[test]
fn a_single_plainly_true_predicate_of_a_location_is_left_out() {
    let text =
        "const bool c = true; automaton p: location a: initial 1 = 1; marked c; location b: initial; initial; end";
    let expected =
        "  location a:\n    initial;\n    marked c;\n  location b:\n    initial true;\n    initial true;\nend\n";
    assert!(escet(text, "").ends_with(expected));
}

#[test]
fn the_type_of_an_empty_container_is_named_through_the_instance() {
    let text = "group def G(): enum E = A; type Table = list set E; end g: G(); input g.Table t; print t = [{}]; print t = [];";
    let printed = escet(text, "");
    assert!(printed.contains("t = [<set g.E>{}];\nprint t = <list[0] set g.E>[];"), "{printed}");
}

#[test]
fn a_member_of_a_definition_does_not_hide_the_type_of_a_parameter() {
    let printed = escet("group def Outer(): type t = int; group def Inner(alg t t): end end", "");
    assert!(printed.contains("group def Inner(alg t t):"), "{printed}");
}
