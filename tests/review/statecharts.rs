//! Changes of a statechart file that leave its states and transitions alone.

use insta::assert_snapshot;

use super::changes;
use crate::support::statechart::{chart, xmi};

/// The changes when `from` becomes `to` in the source of a model.
#[track_caller]
fn edit(source: &str, from: &str, to: &str) -> String {
    assert!(source.contains(from));
    changes(&xmi(source), &xmi(&source.replace(from, to)))
}

#[test]
fn opaque_text_counts_in_full() {
    let model = |last: &str| {
        chart(&format!("bool b = opaque(\"ready|{last}\"); state A {{ entry {{ opaque(\"go|{last}\"); }} }}"))
            .replace('|', "&#xA;")
    };
    assert_snapshot!(changes(&model("left"), &model("right")), @r#"
    changed variable C.CChart.b
      - value: unknown "ready\nleft"
      + value: unknown "ready\nright"
    changed operation C.CChart.go
        stands for:
          go
      -   left
      +   right
    "#);
}

#[test]
fn a_body_in_another_language() {
    let model = |code: &str| {
        let body =
            format!(r#"<implementations xsi:type="TextualExpression" language="Java" expressionText="{code}"/>"#);
        chart("int f() { return 0; } state A;").replace("</operations>", &format!("{body}</operations>"))
    };
    assert_snapshot!(changes(&model("return 1;"), &model("return 2;")), @r"
    changed operation C.CChart.f
      - other bodies: Java: return 1;
      + other bodies: Java: return 2;
    ");
}

#[test]
fn cardinalities() {
    let old = xmi("message m; component K { multiport p receives m; state S; } structured B { k: K; }");
    let part = r#"<cardinality><lowerBound value="0"/><upperBound value="4"/></cardinality><portParts "#;
    let new =
        old.replace(r#"<upperBound infinity="true"/>"#, r#"<upperBound value="3"/>"#).replace("<portParts ", part);
    assert_snapshot!(changes(&old, &new), @r"
    changed multi-port K.p
      + cardinality: 1..3
    changed instance B.k
      + cardinality: 0..4
    ");
    assert_eq!(changes(&old, &old.replace("<portParts ", "<cardinality/><portParts ")), "");
}

#[test]
fn the_role_that_a_port_refines() {
    let source = "message m; protocol P { role s sends m; role r receives m; role spare receives m; }
        component K { port line receives m refines P.r; state S; }";
    assert_snapshot!(edit(source, "P.r", "P.spare"), @r"
    changed port K.line
      - refines: P.r
      + refines: P.spare
    ");
    assert_eq!(edit(source, " P", " Link"), "renamed protocol P to Link");
}

#[test]
fn integer_widths() {
    let source = "type Row = int32[2]; type Few = int32[0..3]; struct Pair { int32 a; bool b; } message m(int32 n);
        component C { in int32 level every 1 s; int32 x; int32 f(int32 k);
            state A { channel turn[int32]; entry { int32 local := 1; } } }";
    assert_snapshot!(edit(source, "int32", "uint64"), @r"
    changed type Row
      - type: int[2]
      + type: uint64[2]
    changed type Few
      - type: int[0..3]
      + type: uint64[0..3]
    changed type Pair
      + field types: uint64 a
    changed parameter m.n
      - type: int
      + type: uint64
    changed in-port C.level
      - type: int
      + type: uint64
    changed variable C.CChart.x
      - type: int
      + type: uint64
    changed operation C.CChart.f
      - result: int
      + result: uint64
    changed parameter C.CChart.f.k
      - type: int
      + type: uint64
    changed state C.CChart.A
      - entry action: int local := 1
      + entry action: uint64 local := 1
    changed channel C.CChart.A.turn
      - type: int
      + type: uint64
    ");
}

#[test]
fn a_range_beyond_32_bits() {
    assert_snapshot!(edit("type Big = int64[0..5000000000];", "..5", "..6"), @r"
    changed type Big
      - type: int64[0..5000000000]
      + type: int64[0..6000000000]
    ");
}

#[test]
fn the_initial_value_of_an_in_port() {
    assert_snapshot!(edit("continuous T { in double u = 2.5; }", "2.5", "9.5"), @r"
    changed in-port T.u
      - value: 2.5
      + value: 9.5
    ");
}

#[test]
fn which_connector_feeds_a_signal_port() {
    let source = "continuous A { out double o; } continuous W { in double i; in double j; }
        system Main { a: A; b: A; w: W; connect a.o, w.i; connect b.o, w.i; connect a.o, w.j; }";
    assert_snapshot!(edit(source, "a.o, w.i; connect b.o, w.i", "b.o, w.i; connect a.o, w.i"), @r"
    changed connector b.o -> w.i in Main
      - carries nothing: true
    changed connector a.o -> w.i in Main
      + carries nothing: true
    ");
    assert_eq!(edit(source, "b.o, w.i; connect a.o, w.j", "a.o, w.j; connect b.o, w.i"), "");
}

#[test]
fn the_order_of_configurations() {
    let model = |first: &str, second: &str| {
        xmi(&format!("component A {{ state S; }} system {first} {{ a: A; }} system {second} {{ a: A; }}"))
    };
    assert_snapshot!(changes(&model("P", "Q"), &model("Q", "P")), @r"
    changed model
      - order: P, Q
      + order: Q, P
    ");
}
