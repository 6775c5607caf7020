//! The printed text is valid, and means what the transformed model means.

use super::{keep, warning};
use crate::support::sandbox::Sandbox;

/// What a run of `text` ends with in `column`.
#[track_caller]
fn final_value(text: &str, column: &str) -> String {
    let trace = Sandbox::with("a.cif", text).run(&format!("simulate a.cif --until 0.1 --select {column}")).output();
    trace.trim_end().rsplit(',').next().unwrap().to_owned()
}

/// `w` is `(5, 6)` with the names of `v` swapped, so `w[a]` is 6 and `v[a]` is 5.
fn with_swapped_names(value: &str) -> String {
    format!(
        "const int c = 1;
        func list tuple(int a, b) listed(tuple(int a, b) t): return [t]; end
        automaton s:
          disc tuple(int a, b) v = (5, 6);
          disc tuple(int c, d) u = (5, 6);
          disc dict(int: tuple(int a, b)) table = {{0: (5, 6)}};
          alg tuple(int b, a) w = v, located;
          alg tuple(int x, y) other = u;
          alg list tuple(int b, a) ws = listed(v);
          alg dict(int: tuple(int b, a)) dw = table;
          disc int z;
          location one: initial; equation located = v; edge do z := {value} goto two;
          location two: equation located = v;
        end"
    )
}

#[test]
fn an_inlined_tuple_gives_the_same_field_whatever_its_value_calls_it() {
    for value in [
        "w[a]",
        "located[a]",
        "[w][0][a]",
        "(w, 1)[0][a]",
        "{1: w}[1][a]",
        "if z = 0: w else w end[a]",
        "switch z: case 0: w else located end[a]",
        "ws[0][a]",
        "dw[0][a]",
        "(ws + ws)[1:][0][a]",
        "pop(ws)[0][a]",
        "del(ws + [w], 0)[0][a]",
        "(<tuple(int b, a)>w)[a]",
        "[other][0][y]",
        "other[c]",
        "[other][0][c]",
    ] {
        for passes in ["elim-alg-vars", "elim-alg-vars,elim-groups"] {
            assert_eq!(final_value(&keep(&with_swapped_names(value), passes), "s.z"), "6", "{value}, {passes}");
        }
    }
}

#[test]
fn a_received_tuple_gives_the_same_field_whatever_the_channel_calls_it() {
    let text = "event tuple(int a, b) channel;
        automaton def R(event tuple(int b, a) from): disc int z; location: initial; edge from? do z := ?[a]; end
        r: R(channel);
        automaton s: location one: initial; edge channel!(5, 6) goto two; location two; end";
    assert_eq!(final_value(&keep(text, "elim-comp-def-inst"), "r.z"), "6");
    assert_eq!(final_value(&keep(text, "linearize-product"), "M.r_z"), "6");
}

#[test]
fn escet_style_warns_of_another_field_and_verify_finds_it() {
    for value in ["ws[0][a]", "[other][0][c]"] {
        let sandbox = Sandbox::with("a.cif", with_swapped_names(value));
        let run = |rest: &str| sandbox.run(&format!("transform a.cif --message-format short {rest}"));
        run("-t elim-alg-vars --style escet").exits(0).says("a.cif:12:69: warning: this tuple now has other names");
        run("-t elim-alg-vars --style escet --verify").exits(1).says("`s.z` is `6` before them and `5` after them");
        run("-t elim-alg-vars --verify").exits(0);
        run("--style escet --deny-warnings").exits(0);
    }
}

#[test]
fn verify_finds_the_columns_of_renamed_variables_in_the_text() {
    let sandbox =
        Sandbox::with("a.cif", "group g: automaton p: cont x der 1; location a: initial; location b; end end");
    for pass in ["elim-groups", "linearize-product", "anonymize-names"] {
        sandbox.run(&format!("transform a.cif -t {pass} --verify")).exits(0).says("verified: 2 of 2 columns");
    }
}

#[test]
fn a_moved_self_still_means_its_automaton() {
    for predicate in ["<string>self = \"a\"", "switch self: case a: true case b: false end"] {
        let text = format!(
            "event e;\nautomaton p:\n  disc int n;\n  invariant e needs {predicate};
              location a: initial; edge e do n := 1 goto b; location b: edge e do n := 2 goto a;\nend\n"
        );
        assert_eq!(final_value(&keep(&text, "elim-state-evt-excl-invs"), "p.n"), "1");
        let run = Sandbox::with("a.cif", &text).run("transform a.cif -t elim-state-evt-excl-invs --style escet");
        assert!(run.says("this `self` moves into `pStateEvtExcls`").output().contains(predicate));
    }
}

#[test]
fn a_self_in_an_annotation_moves_with_its_declaration() {
    let text = "automaton p: @a(<string>self) event e; enum E = @b(<string>self) A; location: initial; edge e; end";
    assert!(keep(text, "lift-events").contains("@a(<string>p)"));
    assert!(keep(text, "merge-enums").contains("@b(<string>p)"));
}

#[test]
fn the_validator_finds_a_self_in_another_automaton() {
    let mut sources = source::Sources::default();
    let file = sources
        .add_text("a.cif", "automaton p: invariant <string>self = \"*\"; location; end automaton q: location; end");
    let mut model = read_cif::read(&mut sources, file, &mut source::Diagnostics::default()).unwrap();
    let [p, q] = model.automata()[..] else { panic!("there are two automata") };
    model[q].invariants = model[p].invariants.clone();
    assert_eq!(ir::validate(&model, &[]), ["in `q`: `self` stands outside the automaton that it means"]);
}

#[test]
fn a_cast_to_the_same_type_stays() {
    let text = "const int n = 2; input bool b; input int[0..5] k;
        alg real x = 0.5 * <int[0..5]>if b: n else k end;
        alg int y = <int[2..2]>n;";
    let converted = Sandbox::with("a.cif", text).run("convert a.cif --to cif").output();
    for (result, n) in [
        (converted, "n"),
        (keep(text, "elim-groups"), "n"),
        (keep(text, "elim-consts"), "2"),
        (keep(text, "elim-consts,elim-groups"), "2"),
    ] {
        assert!(result.contains(&format!("0.5 * <int[0..5]>if b: {n} else k end;")), "{result}");
        assert!(result.contains(&format!("y = <int[2..2]>{n};")), "{result}");
    }
}

#[test]
fn a_cast_whose_operand_gets_another_range_is_reported() {
    let sandbox = Sandbox::with("a.cif", "const int[0..5] c = 2;\nprint <int[0..5]>c;\n");
    let run = sandbox.run("transform a.cif -t elim-consts");
    let run = run.says("the result is not valid CIF: cannot cast `int[2..2]` to `int[0..5]`");
    assert_eq!(run.output(), "print <int[0..5]>2;\n");
    sandbox.run("transform a.cif -t elim-consts --in-place").exits(1);
}

#[test]
fn an_invalid_result_gets_a_warning_and_replaces_no_file() {
    let text = "const int[0..10] far = 5;\nautomaton p: disc int[0..3] x; location: initial; edge when far <= 3 do x := far; end\n";
    let sandbox = Sandbox::with("a.cif", text);
    let run = |rest: &str| sandbox.run(&format!("transform a.cif -t elim-consts --message-format short {rest}"));
    let warning =
        "<result for a.cif>:1:76: warning: the result is not valid CIF: expected `int[0..3]`, found `int[5..5]`";
    assert!(run("").says(warning).output().contains("x := 5"));
    sandbox.run("cif2cif a.cif -t elim-consts").exits(0).says("the result is not valid CIF");
    for rest in ["--in-place", "--in-place --style escet", "-o a.cif", "-o ./", "--verify"] {
        assert_eq!(run(rest).exits(1).says("error: the result is not valid CIF").stdout, "");
        assert_eq!(sandbox.read("a.cif"), text);
    }
}

#[test]
fn anonymizing_warns_of_a_literal_that_becomes_text() {
    let text = "enum E = on, off; input E e; invariant fmt(\"%s\", e) = \"on\"; // secret";
    assert_eq!(warning(text, "anonymize-names"), "`fmt` now shows an anonymous name in place of the name of a literal");
    Sandbox::with("a.cif", text).run("transform a.cif -t anonymize-names").says("printed whole, without its comments");
}
