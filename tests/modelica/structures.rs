//! `split-structures`, which both Modelica targets run first.

use super::lines_with;
use crate::support::sandbox::Sandbox;

/// The CIF after the pass. The run must stay the same.
fn split(source: &str) -> String {
    let sandbox = Sandbox::with("m.cif", source);
    let text = sandbox.run("transform m.cif -t split-structures --style escet --verify").output();
    sandbox.write("split.cif", &text);
    sandbox.run("check split.cif").exits(0);
    text
}

#[test]
fn an_array_of_tuples_becomes_an_array_per_field() {
    let text = split(
        "automaton a:
           disc list[2] tuple(int x; tuple(real y; bool z) rest) path;
           alg bool same = path[0] = path[1];
           alg real y = path[1][rest][y];
           location: initial; edge when same do path[1] := (1, (2.0, true));
         end",
    );
    insta::assert_snapshot!(lines_with(&text, &["path"]), @r"
    disc list[2] int path_x;
    disc list[2] real path_rest_y;
    disc list[2] bool path_rest_z;
    alg bool same = path_x[0] = path_x[1] and path_rest_y[0] = path_rest_y[1] and path_rest_z[0] = path_rest_z[1];
    alg real y = path_rest_y[1];
    edge when same do path_x[1] := 1, path_rest_y[1] := 2.0, path_rest_z[1] := true;
    ");
}

#[test]
fn a_swap_in_a_function_goes_through_a_temporary() {
    let text = split(
        "func int, int ordered(int a, b): if a > b: (a, b) := (b, a); end return a, b; end
         automaton p: disc int low = 5, high = 3; location: initial; edge when low > high do (low, high) := ordered(low, high); end",
    );
    insta::assert_snapshot!(lines_with(&text, &["func ", ":=", "return"]), @r"
    func int ordered_0(int a; int b):
    field := a;
    a := b;
    b := field;
    return a;
    func int ordered_1(int a; int b):
    field := a;
    a := b;
    b := field;
    return b;
    edge when low > high do low := ordered_0(low, high), high := ordered_1(low, high);
    ");
}

#[test]
fn a_channel_carries_one_flat_tuple() {
    let text = split(
        "event tuple(int n; tuple(bool p, q) flags) c;
         automaton s: location l: initial; edge c!(7, (false, true)) goto m; location m; end
         automaton r: disc int n; disc bool q; location: initial; edge c? do n := ?[n], q := ?[flags][q]; end",
    );
    insta::assert_snapshot!(lines_with(&text, &["event", "edge"]), @r"
    event tuple(int field0; bool field1; bool field2) c;
    edge c!(7, false, true) goto m;
    edge c? do n := ?[0], q := ?[2];
    ");
}

#[test]
fn membership_compares_whole_tuples() {
    let text = split(
        "automaton a:
           disc tuple(int x, y) t = (1, 4);
           disc list[2] tuple(int x, y) path = [(1, 2), (3, 4)];
           alg bool listed = t in [(0, 0), (1, 4)], on_path = t in path;
           location: initial;
         end",
    );
    insta::assert_snapshot!(lines_with(&text, &["alg"]), @r"
    alg bool listed = t_x = 0 and t_y = 0 or t_x = 1 and t_y = 4;
    alg bool on_path = t_x = path_x[0] and t_y = path_y[0] or t_x = path_x[1] and t_y = path_y[1];
    ");
}
