//! The passes that change expressions, types and declarations, beyond the examples in their contracts.

use super::{assert_has, assert_kept, escet, keep, refusal, warning};
use crate::support::sandbox::Sandbox;

const NAMES: &str = "input bool p, q; input int x; input int[4..4] four; input list[2] int pair; const int c = 2;
    func int[1..1] f(): return 1; end const func int[1..1]() g = f;";

/// Each case is an expression over [`NAMES`] and what the pass makes of it.
#[track_caller]
fn assert_simplified(pass: &str, cases: &[(&str, &str)]) {
    let prints: String = cases.iter().map(|(expr, _)| format!("print {expr};\n")).collect();
    let result = escet(&format!("{NAMES}\n{prints}"), pass);
    let found: Vec<_> = result.lines().filter_map(|line| line.strip_prefix("print ")?.strip_suffix(';')).collect();
    assert_eq!(found, cases.iter().map(|case| case.1).collect::<Vec<_>>());
}

#[test]
fn a_known_operand_shortens_a_boolean_operation() {
    let cases = [
        ("true and p", "p"),
        ("p and false", "false"),
        ("p or true", "true"),
        ("false or p", "p"),
        ("true => p", "p"),
        ("p => true", "true"),
        ("false => p", "true"),
        ("p => false", "not p"),
        ("p <=> true", "p"),
        ("false <=> p", "not p"),
        ("not not not p", "not p"),
        ("not(x <= 1)", "x > 1"),
        ("not(x != 1)", "x = 1"),
        ("not(p => q)", "p and not q"),
        ("not(p and q)", "not(p and q)"),
    ];
    assert_simplified("simplify-values", &cases);
}

#[test]
fn the_largest_part_with_a_certain_value_is_evaluated() {
    let cases = [
        ("c * 3 + x", "6 + x"),
        ("x + c + 1", "x + 2 + 1"),
        ("four - 5", "-1"),
        ("7 / 2", "3.5"),
        ("-2147483646 - c", "-2147483647 - 1"),
        ("[1, 2, 3][3:]", "<list[0] int[1..3]>[]"),
        ("{2, 1} or {1, 3}", "{2, 1, 3}"),
        ("fmt(\"%.1f\", 0.25)", "\"0.3\""),
        ("if c > 2: x else c end", "2"),
        ("g()", "f()"),
    ];
    assert_simplified("simplify-values", &cases);
}

#[test]
fn an_operation_that_may_fail_stays_even_if_its_type_has_one_value() {
    let cases = ["1 / 0", "f()", "(3, sqrt(-1.0))[0]", "size(del(pair, x))"].map(|expr| (expr, expr));
    assert_simplified("simplify-values", &cases);
}

#[test]
fn the_variants_of_simplifying_leave_references_or_literals_alone() {
    let results = |pass, [sum, real, set]: [&str; 3]| {
        assert_simplified(pass, &[("1 + 1 + c", sum), ("1e3", real), ("{1, 1}", set)]);
    };
    results("simplify-values", ["4", "1000.0", "{1}"]);
    results("simplify-values-optimized", ["4", "1e3", "{1, 1}"]);
    results("simplify-values-no-refs", ["2 + c", "1000.0", "{1}"]);
    results("simplify-values-no-refs-optimized", ["2 + c", "1e3", "{1, 1}"]);
}

#[test]
fn initial_values_count_only_in_the_initial_state() {
    let text = "automaton p: disc int x = 1, y = x + 1; cont t = time der <real>y; location: initial y = 2; edge when y = 2; end";
    assert_has(
        text,
        "simplify-values",
        &["disc int y = 2;", "cont t = 0.0 der <real>y;", "initial;", "edge when y = 2;"],
    );
}

#[test]
fn simplifying_edits_only_the_clauses_that_change() {
    assert_kept(
        "simplify-values",
        "
const int LIMIT = 2*2; // four
automaton p:
  disc int x;
  location a:
    initial;
    marked false;
    invariant LIMIT > 0; // holds
    edge when LIMIT > 1, x<LIMIT do x := x+1 goto b;
  location b:
    edge when true;
end
=>
const int LIMIT = 4; // four
automaton p:
  disc int x;
  location a:
    initial;
    // holds
    edge when x<4 do x := x+1 goto b;
  location b:
    edge tau;
end
",
    );
}

#[test]
fn an_inlined_value_gets_the_parentheses_and_names_of_its_new_place() {
    let text = "input int n; alg int sum = n + 1; group g: input int n; invariant 2 * sum > n; end";
    assert_has(text, "elim-alg-vars", &["invariant 2 * (.n + 1) > n;"]);
    assert!(keep(text, "elim-alg-vars").contains("invariant 2 * (.n + 1) > n;"));
}

#[test]
fn a_field_of_an_inlined_tuple_is_taken_by_position_except_as_escet_does() {
    let text = "const tuple(int a, b) t = (1, 2);\ninvariant t[b] > 0;\n";
    assert_eq!(keep(text, "elim-consts"), "invariant (1, 2)[1] > 0;\n");
    let sandbox = Sandbox::with("a.cif", text);
    let run = sandbox.run("transform a.cif -t elim-consts --style escet").says("the result is invalid");
    assert_eq!(run.output(), "invariant (1, 2)[b] > 0;\n");
    sandbox.write("a.cif", "input tuple(int a, b) t; invariant (t, 1)[0][b] > if t = (1, 2): t else t end[a];");
    sandbox.run("transform a.cif --style escet --deny-warnings").exits(0);
}

#[test]
fn each_pass_that_can_explode_is_refused_until_the_limit_is_raised() {
    let tower = |levels: usize, first: &str, next: &str, last: &str| {
        let level = |level: usize| next.replace('#', &level.to_string()).replace('@', &(level + 1).to_string());
        format!("{first}{}{}", (0..levels).map(level).collect::<String>(), last.replace('#', &levels.to_string()))
    };
    let algebraic = |levels| tower(levels, "input bool a0;", "alg bool a@ = a# or a#;", "invariant a#;");
    let cases = [
        ("elim-alg-vars", algebraic(8)),
        ("elim-consts", tower(8, "const bool a0 = true;", "const bool a@ = a# or a#;", "invariant a#;")),
        ("elim-type-decls", tower(8, "type t0 = int;", "type t@ = tuple(t# a, b);", "input t# x;")),
        ("elim-comp-def-inst", tower(8, "group def G0(): end ", "group def G@(): a: G#(); b: G#(); end ", "g: G#();")),
        ("add-default-init-values", "automaton p: disc list[20] list[20] int x; location; end".to_owned()),
    ];
    for (pass, text) in cases {
        let sandbox = Sandbox::with("a.cif", text);
        sandbox.run(&format!("transform a.cif -t {pass} --max-size 200")).exits(1).says("the limit is 200");
        sandbox.run(&format!("cif2cif a.cif -t {pass} --max-size 10000")).exits(0);
    }
    assert!(refusal(&algebraic(70), "elim-alg-vars").ends_with("more than 10^19 nodes; the limit is 20000000"));
}

#[test]
fn only_algebraic_variables_that_nothing_live_needs_are_removed() {
    let text = "alg real a = time, b = a, c, d = c; cont x; equation c = time, x' = a;";
    assert_eq!(escet(text, "remove-unused-alg-vars"), "alg real a = time;\ncont x;\nequation x' = a;\n");
}

#[test]
fn defaults_are_nearest_to_zero_and_equal_function_types_share_one() {
    let text = "event _f; automaton p: disc int[-5..-3] n; disc list[2..3] real l; disc dist bool d; disc func int(real) f, g; location; end";
    let parts =
        ["n = -3;", "l = [0.0, 0.0];", "d = constant(false);", "f = _f2;", "g = _f2;", "func int _f2(real p0):"];
    assert_has(text, "add-default-init-values", &parts);
}

#[test]
fn merged_literals_sort_as_text_and_a_switch_stays_complete() {
    let text = "enum A = s10, B; group g: enum F = s9, a; end input A i; print switch i: case s10: 1 case B: 2 end;";
    assert_has(text, "merge-enums", &["enum E = a, B, s10, s9;", "switch i: case s10: 1 else 2 end"]);
    assert_eq!(warning(text, "merge-enums"), "`i` can now also take the literals of other enumerations");
}

#[test]
fn enumerations_become_numbers_within_other_types() {
    let text = "enum E = A, @doc(\"last\") B; input dict(E:list E) d; print d[B] = [A]; print fmt(\"%s\", A);";
    assert_has(text, "enums-to-ints", &["input dict(int[0..1]:list int[0..1]) d;", "print d[1] = [0];"]);
    assert_has(text, "enums-to-consts", &["@doc(\"last\")\nconst int[1..1] B = 1;", "print d[B] = [A];"]);
    assert_eq!(warning(text, "enums-to-ints"), "`fmt` now shows a number in place of the name of a literal");
}

#[test]
fn a_nameless_location_is_cast_to_a_star() {
    assert_has("automaton p: location; end print <string>p;", "elim-aut-casts", &["print \"*\";"]);
}

#[test]
fn nested_switches_become_nested_ifs() {
    let text = "input bool b; automaton p: location m; location n; end
        print switch p: case m: switch b: case true: 1 case false: 2 end case n: switch b: else 3 end end;";
    assert_has(text, "switches-to-ifs", &["print if p.m: if b = true: 1 else 2 end else 3 end;"]);
}

#[test]
fn repeated_sends_stay() {
    let text = "event int c; automaton p: location l: edge c!1, c!2, tau, tau goto l; end";
    assert_has(text, "simplify-others", &["edge c!1, c!2, tau;"]);
}

#[test]
fn constants_take_the_place_of_an_enumeration_that_shares_its_line() {
    let result = keep("enum E = A, B; input E i; // kept\n", "enums-to-consts");
    assert_eq!(result, "const int[0..0] A = 0;\nconst int[1..1] B = 1;\ninput int[0..1] i; // kept\n");
}
