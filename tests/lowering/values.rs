//! Indexes, ranges and structures, where the rules of CIF are not those of a statechart.

use super::agreement::last_values;
use crate::support::sandbox::Sandbox;
use crate::support::statechart::xmi;

fn model(members: &str, action: &str) -> String {
    xmi(&format!(
        "type Row = int[3]; struct One {{ int only; }} type Ones = One[2];
         component C {{ Row row = [10, 20, 30]; int i; int y; {members} state A; state B; A -> B do {{ {action} }}; }}
         system Main {{ c: C; }}"
    ))
}

fn converted(model: String) -> Sandbox {
    let sandbox = Sandbox::with("m.muml", model);
    sandbox.run("convert m.muml --to cif -o m.cif").exits(0);
    sandbox
}

#[test]
fn a_negative_index_stops_the_statechart_and_its_cif() {
    let cases = [
        ("", "y := row[i - 1];"),
        ("", "row[i - 1] := 7;"),
        ("", "y := row[-1];"),
        ("int first_value = row[-1];", ""),
        ("int at(uint8 k) { return row[k]; }", "y := at(i - 1);"),
        ("", "for (i := 1; i > -2; i--) { y += row[i]; }"),
        ("int down() { int k = 0; k := k + i - 1; return row[k]; }", "y := down();"),
    ];
    for (members, action) in cases {
        let sandbox = converted(model(members, action));
        sandbox.run("simulate m.muml").exits(1).says("index -1 is out of bounds for length 3");
        sandbox.run("simulate m.cif").exits(1).says("-1 is outside the range");
    }
}

#[test]
fn a_constant_with_a_negative_index_is_refused() {
    let sandbox = Sandbox::with("m.muml", model("const Row fixed = [1, 2, 3]; const int k = fixed[-1];", "y := k;"));
    sandbox.run("convert m.muml --to cif").exits(1).says("index -1 is out of bounds for length 3");
}

#[test]
fn an_index_that_is_evidently_not_negative_stays_plain() {
    let members = "uint8 small = 2; const int one = 1;
        int sum() { int all = 0; int k; for (k := 0; k < 3; k++) { all += row[k]; } return all; }";
    let model = model(members, "y := row[0] + row[small] + row[one] + row[i] + sum(); i := (i + 1) % 3;");
    assert_eq!(last_values(&model, "", "c.y"), "130");
    let text = Sandbox::with("m.muml", model).run("convert m.muml --to cif").output();
    assert!(!text.contains("nonnegative"), "{text}");
}

#[test]
fn a_checked_index_selects_the_same_element() {
    let model = model(
        "const Row fixed = [1, 2, 3]; const int k = fixed[fixed[1] - 1];",
        "i := 2; row[i - 1] := k; y := row[i - 1];",
    );
    assert_eq!(last_values(&model, "", "c.y"), "2");
}

#[test]
fn a_structure_with_one_attribute_is_compared_without_its_padding() {
    let model = model("One one = [3]; Ones ones;", "ones[1] := one; one.only := 4; y := ones[1].only * 10 + one.only;");
    assert_eq!(last_values(&model, "", "c.y"), "34");
}

#[test]
fn the_least_integer_is_the_only_one_beyond_the_literals_of_cif() {
    let least = model("int x = -2147483648;", "y := -2147483648; i := x + 1;");
    assert_eq!(last_values(&least, "", "c.y,c.i"), "-2147483648,-2147483647");
    for beyond in ["y := 2147483648;", "y := -2147483649;", "y := i - 2147483648;"] {
        let sandbox = Sandbox::with("m.muml", model("", beyond));
        sandbox.run("convert m.muml --to cif").exits(1).says("is beyond the 32-bit integers of CIF");
    }
}

#[test]
fn a_range_is_checked_on_assignment_but_not_for_an_argument_and_uint32_has_none() {
    let unchecked = model("uint32 wide; int same(uint8 v) { return v; }", "i := 300; y := same(i); wide := wide - 1;");
    assert_eq!(last_values(&unchecked, "", "c.y,c.wide"), "300,-1");
    let sandbox = converted(model("uint8 small;", "i := 300; small := i;"));
    for file in ["m.muml", "m.cif"] {
        sandbox.run(&format!("simulate {file}")).exits(1).says("300 is outside the range");
    }
}
