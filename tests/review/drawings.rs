//! `draw`.

use insta::assert_snapshot;

use crate::support::sandbox::{Sandbox, assert_current};
use crate::support::statechart::{chart, xmi};

fn texts(svg: &str) -> Vec<&str> {
    svg.lines().filter_map(|line| line.strip_suffix("</text>")?.rsplit('>').next()).collect()
}

#[test]
fn the_picture_in_the_manual_is_current() {
    assert_current("docs/crossing.svg", &Sandbox::with_fixtures(&["crossing.muml"]).run("draw crossing.muml").output());
}

#[test]
fn regions_points_labels_and_connections_are_drawn() {
    let svg = Sandbox::with_fixtures(&["crossing.muml"]).run("draw crossing.muml").output();
    let texts = texts(&svg);
    for text in ["region barrier", "Lowering", "[c &gt;= 500 ms]", "send clear", "train: Train", "train.radio"] {
        assert!(texts.contains(&text), "{text}");
    }
    for point in ["fast", "down"] {
        assert_eq!(texts.iter().filter(|text| **text == point).count(), 2, "on the border and in the region");
    }
}

#[test]
fn a_model_is_drawn_after_passes() {
    let sandbox = Sandbox::with("a.cif", "automaton def D(): location l: initial; end one: D();");
    assert!(texts(&sandbox.run("draw a.cif").output()).contains(&"one: D"));
    assert!(texts(&sandbox.run("draw a.cif -t elim-comp-def-inst").output()).contains(&"automaton one"));
}

#[test]
fn a_chosen_configuration_is_drawn_with_only_the_types_that_it_needs() {
    let model = xmi("component A { state S; } component B { state S; } system One { a: A; } system Two { b: B; }");
    let svg = Sandbox::with("a.muml", model).run("draw a.muml --root Two").output();
    let titles: Vec<_> = texts(&svg).into_iter().filter(|text| text.starts_with("co")).collect();
    assert_eq!(titles, ["configuration Two", "component B"]);
}

#[test]
fn dot_nests_clusters_and_quotes_names() {
    let sandbox = Sandbox::with("a.muml", chart("state A { region r { state \"x\\y\"; } } state B; A -> B if true;"));
    sandbox.run("draw a.muml -o a.dot").exits(0);
    let dot = sandbox.read("a.dot");
    assert_eq!(dot, sandbox.run("draw a.muml --format dot").output());
    assert_snapshot!(dot.lines().filter(|line| line.contains("->") || line.contains("x\\")).map(str::trim).collect::<Vec<_>>().join("\n"), @r#"
    n9 [shape=box, style=rounded, label="x\\y\l"];
    n8 -> n9 [label=""];
    n5 -> n6 [label="", lhead=cluster6];
    n6 -> n10 [label="[true]\l", ltail=cluster6];
    "#);
}

#[test]
fn a_picture_never_replaces_its_model_or_poses_as_another_format() {
    let sandbox = Sandbox::with_fixtures(&["clocks.muml"]);
    sandbox.run("draw clocks.muml -o clocks.muml").exits(2).says("is an input of this call");
    sandbox.run("draw clocks.muml -o clocks.png").exits(2).says("`draw` writes no png files");
}
