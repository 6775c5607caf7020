//! Assignments whose target has effects, or that are operands.

use super::last_values;
use crate::support::statechart::xmi;

/// `next()` counts `i` up from 0 and gives the new value. `clear()` changes `a[1]` and `g[1][0]`, and gives 1.
#[track_caller]
fn after(action: &str, columns: &str) -> String {
    let text = xmi(&format!(
        "type Row = int[3]; type Grid = Row[2]; struct Box {{ Row row; bool open; }} type Boxes = Box[2];
         component C {{
             Row a = [10, 20, 30]; Grid g; Boxes boxes; int i; int y;
             int next() {{ i := i + 1; return i; }} int clear() {{ a[1] := 0; g[1][0] := 9; return 1; }}
             state A; state B; A -> B do {{ {action} }};
         }}
         system Main {{ c: C; }}"
    ));
    last_values(&text, "", columns)
}

#[test]
fn a_call_in_an_index_runs_once() {
    for (action, expected) in [
        ("a[next()] += 1;", "[10, 21, 30],1,0"),
        ("a[next()]--;", "[10, 19, 30],1,0"),
        ("y := a[next()]++;", "[10, 21, 30],1,20"),
        ("y := (a[next()] := 5);", "[10, 5, 30],1,5"),
        ("y := (a[next()] -= 5);", "[10, 15, 30],1,15"),
        ("while (a[next()]++ < 25) { y++; }", "[10, 21, 31],2,1"),
        ("if (false && a[next()]++ > 0) { y := 1; }", "[10, 20, 30],0,0"),
        ("boxes[next()].row[next()] += 4; y := boxes[1].row[2];", "[10, 20, 30],2,4"),
    ] {
        assert_eq!(after(action, "c.a,c.i,c.y"), expected, "{action}");
    }
}

#[test]
fn the_element_that_is_read_is_the_one_that_is_written() {
    assert_eq!(after("a[i] += next();", "c.a"), "[11, 20, 30]");
    assert_eq!(after("g[i][next()] += 7;", "c.g"), "[[0, 7, 0], [0, 0, 0]]");
}

#[test]
fn the_indices_of_a_target_are_read_from_left_to_right_and_before_the_value() {
    assert_eq!(after("g[i][next()] := 5;", "c.g"), "[[0, 5, 0], [0, 0, 0]]");
    assert_eq!(after("boxes[i].row[next()] := 5; y := boxes[0].row[1];", "c.y"), "5");
    assert_eq!(after("a[i] := next();", "c.a"), "[1, 20, 30]");
    assert_eq!(after("y := (a[i] := next());", "c.a,c.y"), "[1, 20, 30],1");
    assert_eq!(after("a[next()] := i;", "c.a"), "[10, 1, 30]");
}

#[test]
fn an_array_is_read_before_its_index() {
    for (operand, expected) in [
        ("a[clear()]", "20"),
        ("a[a[0]++ - 10]", "10"),
        ("a[clear() + i++]", "20"),
        ("g[clear()][i++]", "0"),
        ("g[1][g[1][0]++]", "0"),
    ] {
        assert_eq!(after(&format!("y := {operand};"), "c.y"), expected, "{operand}");
    }
}

#[test]
fn an_operand_that_is_kept_may_lie_outside_the_range_of_its_type() {
    for later in ["n++", "next()"] {
        let text = xmi(&format!(
            "type Small = int[2..5]; type Row = Small[2]; struct Box {{ Row row; Small one; }}
             component C {{
                 int n = 1; int wide = 9; int y;
                 int next() {{ n++; return n - 1; }}
                 int sum(Row row, Box box, int k) {{ return row[0] * 100 + box.row[1] * 10 + box.one + k; }}
                 state A; state B; A -> B do {{ y := sum([wide, 2], [[2, wide - 1], wide - 3], {later}); }};
             }}
             system Main {{ c: C; }}"
        ));
        assert_eq!(last_values(&text, "", "c.y,c.n"), "987,2", "{later}");
    }
}

#[test]
fn an_assignment_as_an_operand_gives_the_value_that_it_stored() {
    assert_eq!(after("y := (a[a[0] - 10] := 12);", "c.a,c.y"), "[12, 20, 30],12");
    assert_eq!(after("y := 0 * next() + (i := 5);", "c.y"), "5");
}

#[test]
fn a_right_operand_has_its_effect_only_if_it_is_reached() {
    for (condition, expected) in [
        ("y == 0 && i++ == 0", "1,1"),
        ("y == 0 && i++ == 5", "1,0"),
        ("y == 5 && i++ == 0", "0,0"),
        ("y == 0 || i++ == 5", "0,1"),
        ("y == 5 || (i := 3) == 3", "3,1"),
        ("y == 5 => i++ == 5", "0,1"),
        ("y == 0 => i++ == 5", "1,0"),
        ("y == 0 && (i++ == 5 || i++ == 1)", "2,1"),
    ] {
        assert_eq!(after(&format!("if ({condition}) {{ y := 1; }}"), "c.i,c.y"), expected, "{condition}");
    }
}

#[test]
fn an_earlier_operand_is_read_before_a_later_one_assigns() {
    for (action, expected) in [
        ("y := i * 100 + i++;", "2,101"),
        ("y := next() * 100 + i++;", "3,202"),
        ("y := i + (i := 7) + i;", "7,15"),
        ("i += i++ + 10;", "12,0"),
        ("if (i < (i := 2)) { y := 1; }", "2,1"),
        ("if ((i == 1) == (i++ == 1)) { y := 1; }", "2,1"),
        ("Row r = [i, i++, i]; y := r[0] * 100 + r[1] * 10 + r[2];", "2,112"),
        ("g[1][1] := 4; y := g[i][i++];", "2,4"),
        ("a[i] := i++; y := a[1];", "2,1"),
    ] {
        assert_eq!(after(&format!("i := 1; {action}"), "c.i,c.y"), expected, "{action}");
    }
}

#[test]
fn the_arguments_of_a_call_and_of_a_message_are_read_from_left_to_right() {
    let text = xmi("message item(int a, int b);
        component S { port line sends item; int n = 5; int y; int join(int a, int b) { return a * 10 + b; }
            state Main { region r for line { state A; state B; A -> B do { y := join(n, n++); } raise item(n, n++); } } }
        component K { port line receives item; int got;
            state Main { region r for line { state A; A -> A on item do { got := item->a * 10 + item->b; }; } } }
        system Main { s: S; k: K; connect s.line, k.line; }");
    assert_eq!(last_values(&text, "", "s.n,s.y,k.got"), "7,55,66");
}
