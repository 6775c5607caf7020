//! What counts as a change, and how it is worded.

use insta::assert_snapshot;

use super::{changes, crossing_with};
use crate::support::statechart::chart;

const TANK: &str = "
event fill, drain;
enum Mode = slow, fast;
func real rate(real level; int gear): return level * gear; end
automaton tank:
  cont level = 1.0;
  disc int a, b;
  location filling:
    initial;
    equation level' = rate(level, a);
    invariant level < 9, a >= 0;
    edge drain when level > 5, a = 0 do a := 1, b := 2 goto draining;
    edge fill;
  location draining:
    equation level' = -1.0;
    edge fill, drain when level < 1 goto filling;
end
alg bool full = tank.draining and tank.level > 8;
";

#[track_caller]
fn tank_changes(edits: &[(&str, &str)]) -> String {
    assert!(edits.iter().all(|(from, _)| TANK.contains(from)));
    changes(TANK, &edits.iter().fold(TANK.to_owned(), |text, (from, to)| text.replace(from, to)))
}

fn crossing_changes(edits: &[(&str, &str)]) -> String {
    changes(&crossing_with(&[]), &crossing_with(edits))
}

#[test]
fn layout_comments_and_meaningless_order_are_no_change() {
    let edits = [
        ("event fill, drain;", "event drain; /* later */ event fill;"),
        ("level > 5, a = 0 do a := 1, b := 2", "(a = 0), level>5 do b := 2, a := 1"),
        ("edge fill, drain", "edge drain, fill"),
        ("invariant level < 9, a >= 0;", "edge fill goto filling; invariant a >= 0; invariant .tank.level < 9;"),
        ("    edge fill;\n", ""),
        ("-1.0", "-1.00"),
    ];
    assert_eq!(tank_changes(&edits), "");
    assert_eq!(
        crossing_changes(&[("train.radio, crossing.radio", "crossing.radio, train.radio"), ("Skips", "Omits")]),
        ""
    );
}

#[test]
fn a_rename_is_one_change() {
    assert_eq!(tank_changes(&[("draining", "emptying")]), "renamed location tank.draining to emptying");
    assert_eq!(tank_changes(&[("tank", "vessel")]), "renamed automaton tank to vessel");
    assert_eq!(tank_changes(&[("gear", "step")]), "renamed parameter rate.gear to step");
    assert_eq!(tank_changes(&[("fast", "quick")]), "renamed literal Mode.fast to quick");
    assert_eq!(crossing_changes(&[("approach", "near")]), "renamed message approach to near");
    assert_eq!(crossing_changes(&[("Train", "Tram")]).lines().next(), Some("renamed component Train to Tram"));
    assert_eq!(
        crossing_changes(&[("radio", "link")]),
        "renamed port Train.radio to link\nrenamed port Crossing.radio to link"
    );
}

#[test]
fn renames_at_several_levels_and_with_other_edits_are_told_apart() {
    assert_snapshot!(tank_changes(&[("tank", "vessel"), ("filling", "rising"), ("draining", "falling"), ("< 1 ", "< 2 ")]), @r"
    renamed automaton tank to vessel
    renamed location tank.filling to rising
    renamed location tank.draining to falling
    changed edge vessel.falling -> rising
      - guard: level < 1
      + guard: level < 2
    ");
}

#[test]
fn variables_of_one_type_are_told_apart_by_their_uses() {
    let model = |declared: &str, [a, b]: [&str; 2]| {
        format!("automaton m: disc int {declared}; location: initial; edge when {a} > 0 do {b} := {a}; end")
    };
    assert_snapshot!(changes(&model("a, b", ["a", "b"]), &model("y, x", ["x", "y"])), @r"
    renamed discrete variable m.b to y
    renamed discrete variable m.a to x
    ");
}

#[test]
fn something_else_in_its_place_is_no_rename() {
    assert_snapshot!(tank_changes(&[("alg bool full = tank.draining and tank.level > 8;", "alg int spare = 3;")]), @r"
    removed algebraic variable full
      - algebraic variable full: bool = tank.draining and tank.level > 8
    added algebraic variable spare
      + algebraic variable spare: int = 3
    ");
}

#[test]
fn equations_updates_and_functions() {
    assert_snapshot!(tank_changes(&[("-1.0", "-2.0"), ("b := 2", "b := 3"), ("level * gear", "level / gear")]), @r"
    changed function rate
      - body: return level * gear
      + body: return level / gear
    changed edge tank.filling -> draining
      - updates: a := 1, b := 2
      + updates: a := 1, b := 3
    changed equation level' = -2.0 in tank.draining
      - value: -1.0
      + value: -2.0
    ");
}

#[test]
fn a_range_that_follows_from_a_value_is_no_change_of_its_own() {
    let model = |value: u32| format!("const int k = {value}; alg int a = k + 1; alg int b; equation b = k;");
    assert_eq!(changes(&model(1), &model(2)), "changed constant k\n  - value: 1\n  + value: 2");
}

#[test]
fn order_counts_where_it_has_a_meaning() {
    assert_snapshot!(tank_changes(&[("slow, fast", "fast, slow")]), @r"
    changed enumeration Mode
      - order: slow, fast
      + order: fast, slow
    ");
    let ties = |first: &str, second: &str| {
        chart(&format!("state A; state B; A -> {first} priority 1; A -> {second} priority 1;"))
    };
    assert!(
        changes(&ties("A", "B"), &ties("B", "A"))
            .starts_with("changed state C.CChart.A\n  - order: transition A -> A,")
    );
    let action = |body: &str| chart(&format!("int x; int y; state A {{ entry {{ {body} }} }}"));
    assert!(changes(&action("x := 1; y := x;"), &action("y := x; x := 1;")).starts_with("changed state C.CChart.A"));
}

#[test]
fn the_same_words_for_another_thing_are_a_change() {
    let model = |inner: &str| format!("const int k = 1; automaton m: {inner} location: initial; edge when k > 0; end");
    assert_snapshot!(changes(&model(""), &model("const int k = 2;")), @r"
    added constant m.k
      + constant k: int = 2
    changed edge m
      - guard: k > 0
      + guard: m.k > 0
    ");
}

#[test]
fn priorities_ends_and_connections() {
    let edits = [
        ("Alerted -> Closing;", "Alerted -> Closing priority 3;"),
        ("Passing -> Away", "Passing -> Waiting"),
        ("connect train.radio, crossing.radio;", "connect train.radio, crossing.radio delay 1 s;"),
    ];
    assert_snapshot!(crossing_changes(&edits[..1]), @r"
    changed transition Crossing.CrossingChart.Guarding.road.Alerted -> Closing
      - priority: 1
      + priority: 3
    ");
    assert_snapshot!(crossing_changes(&edits[1..]), @r"
    changed connector crossing.radio -- train.radio in LevelCrossing
      + delay: 1 s
    changed transition Train.TrainChart.Running.journey.Passing -> Waiting
      - target: Away
      + target: Waiting
    ");
}

#[test]
fn an_edge_with_another_source_is_one_change() {
    let model = |source: &str| chart(&format!("int x; state A; state B; state D; {source} -> D if x > 1;"));
    assert_snapshot!(changes(&model("A"), &model("B")), @r"
    changed transition C.CChart.B -> D
      - source: C.CChart.A
      + source: C.CChart.B
    ");
}

#[test]
fn acumen_rules_have_no_order() {
    let model = |rules: &str| format!("model Main(simulator) = initially x = 0, x' = 0, n = 0 always {rules}");
    let old = model("x' = 1, if x > 1 then x+ = 0, n+ = n + 1 noelse");
    assert_eq!(changes(&old, &model("if x > 1 then n+ = n + 1, x+ = 0 noelse, x' = 1")), "");
    let report = changes(&old, &model("x' = 1, if x > 1 then x+ = 0, n+ = n + 2 noelse"));
    assert_snapshot!(report, @r"
    changed update n+ = n + 2 in Main
      - value: n + 1
      + value: n + 2
    ");
}

#[test]
fn a_field_that_has_moved_shows_its_position() {
    let model = |fields: &str| format!("input tuple(int {fields}) t; alg int v = t[a];");
    let report = changes(&model("a, b"), &model("b, a"));
    assert!(report.ends_with("  - value: t[a (field 0)]\n  + value: t[a (field 1)]"), "{report}");
}
