//! What Modelica cannot express is an error at its place.

use crate::support::sandbox::Sandbox;
use crate::support::statechart::{chart, xmi};

fn errors(file: &str, source: &str) -> String {
    let sandbox = Sandbox::with(file, source);
    let run = sandbox.run(&format!("convert {file} --to modelica -o Out.mo --message-format short")).exits(1);
    assert!(!sandbox.path("Out.mo").exists());
    let mut errors: Vec<&str> = run.stderr.lines().filter(|line| line.contains("error:")).collect();
    errors.dedup();
    errors.join("\n")
}

/// The errors in a model whose first line is `automaton a:`, and whose next lines are `body`.
fn in_automaton(body: &str) -> String {
    errors("m.cif", &format!("automaton a:\n{body}\nlocation: initial; end"))
}

#[test]
fn types_without_a_counterpart() {
    insta::assert_snapshot!(in_automaton(
        "disc list int queue;\ndisc set int members;\ndisc dict(int:int) table;\ndisc dist real chance = uniform(0.0, 1.0);\n\
         disc func int() pick;"
    ), @r"
    m.cif:2:15: error: Modelica cannot express a list whose length can change (give it one length, as in `list[3] int`)
    m.cif:3:14: error: Modelica cannot express a set (use an array of Booleans, as in `list[3] bool`)
    m.cif:4:20: error: Modelica cannot express a dictionary (use an array or a function)
    m.cif:5:16: error: Modelica cannot express a random distribution (use a constant or an input variable)
    m.cif:5:25: error: Modelica cannot express an initial state that depends on this (write the value out)
    m.cif:6:17: error: Modelica cannot express a function as a value (call the function by its name)
    ");
}

#[test]
fn operations_on_strings_and_on_the_length_of_lists() {
    insta::assert_snapshot!(in_automaton(
        "disc string s; disc list[2] int v;\nalg string letter = s[0];\nalg int length = size(s);\nalg real number = <real>s;\n\
         alg string shown = fmt(\"%d\", 1);\nalg list[1] int rest = del(v, 0);\nalg string part = s[1:];"
    ), @r"
    m.cif:3:21: error: Modelica cannot express a character of a string (use an enumeration)
    m.cif:4:18: error: Modelica cannot express the length of a string (keep it in a variable)
    m.cif:5:19: error: Modelica cannot express this conversion of a string (keep the value as a number)
    m.cif:6:20: error: Modelica cannot express `fmt` (join strings with `+`)
    m.cif:7:24: error: Modelica cannot express `del`, which changes the length of a list (use an array and a counter)
    m.cif:8:19: error: Modelica cannot express a slice (list the elements one by one)
    ");
}

#[test]
fn print_declarations_are_left_out_with_a_warning() {
    let run = Sandbox::with("m.cif", "\nprint time;").run("convert m.cif --to modelica --message-format short");
    run.exits(0).says("m.cif:2:1: warning: Modelica output leaves out print and SVG declarations");
}

#[test]
fn an_external_function() {
    let source = "func int f(int x): \"java:java.lang.Math.abs\";\nalg int y = f(1);";
    insta::assert_snapshot!(errors("m.cif", source), @r"m.cif:1:10: error: Modelica cannot express the external function `f` (write its body in the model)");
}

#[test]
fn an_enumeration_from_a_function_of_time() {
    let source =
        "enum e = low, high;\nfunc e band(real x): return if x > 1: high else low end; end\nalg e now_in = band(time);";
    insta::assert_snapshot!(errors("m.cif", source), @r"m.cif:3:16: error: Modelica cannot express an enumeration that a function gets from a changing real (write the function's tests as an `if` expression)");
}

#[test]
fn an_initial_state_that_takes_a_search() {
    insta::assert_snapshot!(in_automaton("disc int[0..9] n in any;\ninitial n > 4;"), @r"m.cif:3:9: error: Modelica cannot express a search for an initial state in which this holds (give each variable one initial value, and each automaton one initial location)");
    insta::assert_snapshot!(errors("m.cif", "automaton a: location l: initial false; end"), @r"m.cif:1:11: error: Modelica cannot express an automaton without an initial location (give each variable one initial value, and each automaton one initial location)");
}

#[test]
fn an_initial_value_that_cannot_be_worked_out() {
    let endless =
        "func int f(): while true: continue; end return 1; end\nautomaton a: disc int n = f(); location: initial; end";
    insta::assert_snapshot!(errors("m.cif", endless), @r"m.cif:2:27: error: Modelica cannot express an initial state that depends on this (write the value out)");
    insta::assert_snapshot!(in_automaton("disc int zero, n = 1 div zero;"), @r"m.cif:2:20: error: division by zero: 1 div 0");
}

#[test]
fn an_invariant_that_no_single_edge_can_keep() {
    let shared = "event e;\ninvariant a.n + b.n < 5;
        automaton a: disc int n; location: initial; edge e do n := n + 1; end
        automaton b: disc int n; location: initial; edge e do n := n + 1; end";
    insta::assert_snapshot!(errors("m.cif", shared), @r"m.cif:2:11: error: Modelica cannot express an invariant that several automata can change on event `e` (write it as guards of the edges)");
    let received = "event int c; automaton a: location: initial; edge c!7; end
        automaton b: disc int n; invariant n < 5; location: initial; edge c? do n := ?; end";
    insta::assert_snapshot!(errors("m.cif", received), @r"m.cif:2:81: error: Modelica cannot express receiving into `n`, which an invariant reads (write the invariant as a guard of the sender)");
}

#[test]
fn a_tuple_out_of_a_list_operation() {
    insta::assert_snapshot!(in_automaton("disc list[2] int v;\nalg tuple(int head; list[1] int tail) parts = pop(v);"), @r"m.cif:3:47: error: this tuple cannot be split into its fields (tuples can be kept in variables and arrays, and passed to named functions)");
}

#[test]
fn a_comparison_with_a_list_whose_length_can_change() {
    insta::assert_snapshot!(in_automaton("disc bool p;\nalg bool same = [1] = if p: [1] else [1, 2] end;"), @r"m.cif:3:23: error: Modelica cannot express a list whose length can change (give it one length, as in `list[3] int`)");
}

#[test]
fn a_tuple_in_a_collection_of_unknown_size() {
    insta::assert_snapshot!(in_automaton("disc tuple(int x, y) t; disc list tuple(int x, y) all;\nalg bool found = t in all;"), @r"m.cif:3:18: error: this tuple cannot be split into its fields (tuples can be kept in variables and arrays, and passed to named functions)");
}

#[test]
fn a_guard_that_calculates_with_a_clock() {
    let model = chart("clock c, d; state A; state B; A -> B if c + d > 1;");
    insta::assert_snapshot!(errors("m.muml", &model), @r"m.muml:22:9: error: Modelica cannot express a condition that calculates with a clock (compare the clock itself with a bound)");
}

#[test]
fn two_connectors_into_one_port() {
    let model = xmi("continuous Source { out double y = 1.0; }
        component Sink { in double u every 1 s; state A; }
        system Main { a: Source; b: Source; sink: Sink; connect a.y, sink.u; connect b.y, sink.u; }");
    insta::assert_snapshot!(errors("m.muml", &model), @r"m.muml:37:7: error: Modelica cannot express a second connector into port `sink.u` (give each source a port or a sub-port of its own)");
}

#[test]
fn a_selector_that_is_no_number() {
    let with_selector = |ty: &str, value: &str| {
        xmi(&format!(
            "type Row = int[2]; component C {{ {ty} key = {value}; state Main {{ channel go[{ty}];
               region r {{ state A; state B; A -> B sync go[key]!; }} region s {{ state A; state B; A -> B sync go[key]?; }} }} }}
             system Main {{ c: C; }}"
        ))
    };
    assert!(errors("m.muml", &with_selector("Row", "[1, 2]")).contains("cannot express a selector of this type"));

    let sandbox = Sandbox::with("m.muml", with_selector("double", "0.5"));
    sandbox.run("convert m.muml --to modelica").exits(0);
    assert!(sandbox.run("convert m.muml --to stategraph2").exits(1).stderr.contains("a real selector in StateGraph2"));
}
