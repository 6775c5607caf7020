//! The action language.

use super::{assert_reads, edited, messages};
use crate::support::statechart::{chart, xmi};

fn with_action(action: &str) -> String {
    xmi(&format!(
        "type Row = int[3]; struct Point {{ int x; double y; }}
         component C {{
             int i; int j; double r; bool b; bool c; Row row; Point p;
             int twice(int n) {{ return 2 * n; }}
             void log(double value, bool flag);
             state A;
             A -> A do {{ {action} }};
         }}"
    ))
}

#[track_caller]
fn assert_action(action: &str, expected: &str) {
    let separator = if expected.contains('\n') { "\n" } else { " " };
    assert_reads(&with_action(action), &format!("action:{separator}{}", expected.trim()));
    assert_eq!(messages(&with_action(action)), "");
}

#[test]
fn operators_mean_what_they_do_in_c() {
    assert_action("i := i / 2 + j % 3 * -1;", "i := i div 2 + j % 3 * -1");
    assert_action("r := i / 2.0;", "r := i / 2.0");
    assert_action("b := (b xor c) && !(i < 1 || c) => b <=> c;", "b := (b != c && not (i < 1 || c) => b) <=> c");
    assert_action("i += 2; j--; r -= 1;", "i := i + 2\nj := j - 1\nr := r - 1");
}

#[test]
fn conversions_are_explicit() {
    assert_action("r := 1 / 2;", "r := <double>(1 div 2)");
    assert_action("r := 3;", "r := 3.0");
    assert_action("b := r == i;", "b := r == <double>i");
    assert_action("log(i, 1);", "log(<double>i, true)");
    assert_action("b := choice(0, 1);", "b := choice(0, 1) != 0");
    assert_action("i := cast(int, b);", "i := if b: 1 else 0 end");
}

#[test]
fn a_real_becomes_an_integer_by_rounding_toward_zero() {
    assert_action("i := cast(int, -2.7);", "i := -2");
    assert_action("i := cast(int, r);", "i := if r >= 0.0: floor(r) else ceil(r) end");
    assert_action("i := cast(int, r * 2);", "i := towardZero(r * 2)");
    let warning =
        "warning: transition `A` -> `A` of `CChart`: a real is used as an integer, so it is rounded toward zero";
    assert_eq!(messages(&with_action("i := r;")), warning);
}

#[test]
fn arrays_and_structures() {
    assert_action("row[i + 1] := p.x; p.y := row[0];", "row[i + 1] := p.x\np.y := <double>row[0]");
    assert_action("row := [1, 2, i]; p := [1, 2];", "row := [1, 2, i]\np := (1, 2.0)");
    assert_reads(&with_action("row := [7];"), "action: row := [7, 0, 0]");
}

#[test]
fn loops_become_while() {
    assert_action("for (i := 0; i < 3; i++) { j += i; }", "i := 0\nwhile i < 3:\nj := j + i\ni := i + 1\nend");
    assert_action("do { i++; } while (i < 3);", "bool again := true\nwhile again:\ni := i + 1\nagain := i < 3\nend");
}

#[test]
fn an_increment_inside_an_expression_gives_the_old_value() {
    assert_action("j := i++ * 2;", "int before := i\ni := i + 1\nj := before * 2");
    assert_action(
        "while (i++ < 3) { }",
        "int before := i\ni := i + 1\nwhile before < 3:\nint before := i\ni := i + 1\nend",
    );
}

#[test]
fn an_increment_runs_only_if_its_operand_is_reached() {
    assert_action(
        "b := c || i++ > 0;",
        "bool holds := c\nif not holds:\nint before := i\ni := i + 1\nholds := before > 0\nend\nb := holds",
    );
    assert_action(
        "if (b) { j := 1; } else if (i++ > 0) { j := 2; } else { j := 3; }",
        "if b:\nj := 1\nelse:\nint before := i\ni := i + 1\nif before > 0:\nj := 2\nelse:\nj := 3\nend\nend",
    );
}

#[test]
fn a_local_variable_hides_an_outer_one() {
    assert_action("int i := j; j := twice(i);", "int i_local := j\nj := twice(i_local)");
}

#[test]
fn arguments_are_bound_by_parameter_and_not_by_position() {
    let text = chart("int f(int a, int b); int x = f(1, 2); state A;");
    let swapped =
        edited(&edited(&text, "parameter=\"C.f.b\"", "parameter='C.f.a'"), "parameter=\"C.f.a\"", "parameter='C.f.b'");
    assert_reads(&swapped, "variable x: int = f(2, 1)");
}

#[test]
fn the_older_shapes_of_else_if_and_of_indices_mean_the_same() {
    let text = with_action("if (b) { i := 1; } else if (c) { row[j] := 2; }");
    let mut old = text.replace("<elseIfStatements>", "").replace("</elseIfStatements>", "");
    old = old.replace("elseIfCondition", "elseIfConditions").replace("elseIfBlock", "elseIfBlocks");
    old = edited(&old, "<elementAccessors xsi:type=\"actionlanguage:ArrayIndexExpression\">", "");
    old = edited(&edited(&old, "</elementAccessors>", ""), "<index ", "<indices ");
    assert_reads(&old, "if b:\ni := 1\nelif c:\nrow[j] := 2\nend");
}

#[test]
fn times_are_seconds() {
    let bound = |time: &str| chart(&format!("int n; clock c; state A {{ invariant c <= {time}; }}"));
    let cases =
        [("300 ms", "300 ms"), ("2 min", "120 s"), ("1 h", "3600 s"), ("1 days", "86400 s"), ("5 us", "0.000005 s")];
    for (time, seconds) in cases.into_iter().chain([("7000000 ns", "7 ms"), ("n + 1 ms", "(n + 1) ms")]) {
        assert_reads(&bound(time), &format!("invariant c <= {seconds}"));
    }
    assert_reads(&bound("n + time(2 s) ms"), "invariant c <= (n + 2000.0) ms");
}

#[test]
fn only_what_is_known_before_the_run_is_a_constant() {
    let text = chart("const int a = b + 1; const int b = 2; int v; const int c = v; state A;");
    assert_reads(&text, "constant a: int = b + 1\nconstant b: int = 2\nvariable c: int = v");
    let circular = chart("int a = b; int b = a; state A;");
    assert_eq!(messages(&circular), "error: variable `a` of `CChart`: its initial value depends on itself");
}

#[test]
fn an_argument_is_kept_for_use_behind_an_entry_point() {
    let text = xmi("message go(int n);
        component C { port p receives go; int x; state M { region r for p {
            state A;
            state B { entry point e; region inner { state I; e -> I do { x := go->n; }; } }
            A -> B.e on go;
        } } }");
    assert_reads(&text, "variable go_n: int");
    assert_reads(&text, "transition e -> I\naction: x := go_n");
    assert_eq!(messages(&text), "");
}

#[test]
fn a_clock_cannot_be_used_in_the_middle_of_a_firing() {
    let said =
        |body: &str| messages(&xmi(&format!("message m(double at); component C {{ clock t; double y; {body} }}")));
    for body in [
        "state A; A -> A do { y := t; };",
        "state A { exit { if (t > 1) { y := 1; } } }",
        "double now() { return t; } state A;",
        "port p sends m; state M { region r for p { state A; A -> A raise m(t); } }",
        "multiport p sends m; state M { region r for p { state A; A -> A raise m(t) multicast; } }",
    ] {
        let said = said(body);
        let message = "the clock `t` cannot be used in an action, an operation or a raised message";
        assert!(said.starts_with("error: ") && said.ends_with(message), "{body}: {said}");
    }
    assert_eq!(said("state A; A -> A if t > 1 when t >= 2 s reset t;"), "");
}

#[test]
fn what_cannot_be_evaluated_is_a_hole() {
    let text = with_action("i := opaque(\"self.size()\"); opaque(\"beep\");");
    assert_reads(&text, "i := unknown \"self.size()\"\nbeep()");
    assert_reads(&text, "operation beep()\nbody: (missing)");
    insta::assert_snapshot!(messages(&text), @r"
    warning: transition `A` -> `A` of `CChart`: `self.size()` cannot be evaluated, so the default value of its type is used
    warning: transition `A` -> `A` of `CChart`: `beep` cannot be run, so it is read as an operation without a body
    ");
}

#[test]
fn a_chain_of_100_000_operands_is_read() {
    let (count, literal) = (100_000, "xsi:type=\"common:LiteralExpression\" value=\"true\"");
    let or = "xsi:type=\"common:LogicalExpression\" operator=\"OR\"";
    let chain = format!(
        "<guard {or}>{}<leftExpression {literal}/>{}<rightExpression {literal}/></guard>",
        format!("<leftExpression {or}>").repeat(count - 2),
        format!("<rightExpression {literal}/></leftExpression>").repeat(count - 2),
    );
    let text = edited(&chart("state A; A -> A if true;"), &format!("<guard {literal}/>"), &chain);
    assert_eq!(super::outline(&text).matches("true").count(), count);
}
