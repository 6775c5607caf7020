//! What the passes warn about and refuse.

use crate::support::sandbox::Sandbox;
use crate::support::statechart::{chart, xmi};

/// The messages of a conversion without their places, which must be in the model, and without notes.
fn messages(model: String, options: &str, code: i32) -> String {
    let run = Sandbox::with("m.muml", model).run(&format!("convert m.muml --to cif --message-format short {options}"));
    let without_place = |line: &str| line.strip_prefix("m.muml:").unwrap().split_once(' ').unwrap().1.to_owned() + "\n";
    run.exits(code).stderr.lines().filter(|line| !line.contains("note: ")).map(without_place).collect()
}

#[test]
fn regions_that_can_choose_different_exit_points() {
    let model = chart(
        "bool ok; state Rest; initial state Work { exit point good, bad;
            region a { state A; A -> good if ok; A -> bad; }
            region b { state B; B -> bad if ok; B -> good; } }
         Work.good -> Rest; Work.bad -> Rest;",
    );
    insta::assert_snapshot!(messages(model, "", 0), @"warning: the regions of `Work` can choose different exit points, which deadlocks (let the regions agree through a channel or a variable, or keep one point)");
}

#[test]
fn a_region_that_reaches_an_exit_point_only_from_an_unreachable_state() {
    let model = chart(
        "state Work { exit point done; region a { state A; A -> done; } region b { state B; state Lost; Lost -> done; } }
         state Rest; Work.done -> Rest;",
    );
    insta::assert_snapshot!(messages(model, "", 0), @"warning: region `b` never reaches exit point `done`, so `Work` is never left there (a state is left once all its regions wait at the same exit point)");
}

#[test]
fn one_region_with_two_exit_points_and_a_way_in_through_a_point_is_fine() {
    let model = chart(
        "bool ok; state Rest; state Work { entry point side; exit point good, bad;
            region a { state A; state B; side -> B; B -> good if ok; B -> bad; } }
         Rest -> Work.side if ok; Work.good -> Rest; Work.bad -> Rest;",
    );
    assert_eq!(messages(model, "", 0), "");
}

#[test]
fn each_hole_is_reported_once_and_only_if_the_configuration_meets_it() {
    let model = xmi("int shared(); int unused();
         component C { int x; void log(int v); in double level every 1 s; state A; state B; A -> B do { x := shared(); log(x); }; }
         component Spare { int other(); state A; }
         continuous Tank { out double level = 2.5; }
         system Main { one: C; two: C; tank: Tank; connect tank.level, one.level; }");
    insta::assert_snapshot!(messages(model, "", 0), @r"
    warning: continuous component `tank` has no flows for `level`, which keeps its initial value (`hybridge check --flows-template` prints a file to fill in and pass with --flows)
    warning: operation `shared` has no body, so it returns the default value (define a function of that name in a flow file, and pass it with --flows)
    warning: operation `log` has no body, so it does nothing (define a function of that name in a flow file, and pass it with --flows)
    ");
}

#[test]
fn a_guard_must_not_assign_variables() {
    let model = chart("int x; int take() { x++; return x; } state A; state B; A -> B if take() > 3;");
    insta::assert_snapshot!(messages(model, "", 1), @"error: `take` assigns statechart variables, and `A` calls it outside an action (call it in an action, and keep its result in a variable)");
}

#[test]
fn a_recursive_operation_must_not_assign_variables() {
    let model =
        chart("int x; void down(int n) { x++; if (n > 0) { down(n - 1); } } state A; state B; A -> B do { down(3); };");
    insta::assert_snapshot!(messages(model, "", 1), @"error: operation `down` is recursive and assigns statechart variables (use a loop, or return the value instead)");
}

#[test]
fn inlining_that_doubles_at_each_level_is_refused() {
    let levels: String = (1..60).map(|n| format!("void f{n}() {{ f{0}(); f{0}(); }} ", n - 1)).collect();
    let model = chart(&format!("int x; void f0() {{ x++; }} {levels} state A; state B; A -> B do {{ f59(); }};"));
    insta::assert_snapshot!(messages(model, "--max-size 10000", 1), @"error: inlining the operations would make about 10250 nodes; the limit is 10000 (raise the limit with --max-size if the machine has the memory)");
}

#[test]
fn calls_in_the_initial_values_of_locals_count_toward_the_size() {
    let levels: String =
        (1..12).map(|n| format!("int f{n}() {{ int t = f{0}() + f{0}(); return t; }} ", n - 1)).collect();
    let model = chart(&format!("int x; int f0() {{ x++; return 1; }} {levels} state A;"));
    assert!(messages(model, "--max-size 2000", 1).starts_with("error: inlining the operations would make about"));
}

#[test]
fn too_many_instances_are_refused_before_any_is_made() {
    let instances: String = (0..50).map(|n| format!("c{n}: C; ")).collect();
    let model = xmi(&format!("component C {{ state A; state B; A -> B; }} system Main {{ {instances} }}"));
    insta::assert_snapshot!(messages(model, "--max-size 100", 1), @"error: instantiating the statecharts would make about 102 nodes; the limit is 100 (raise the limit with --max-size if the machine has the memory)");
}

#[test]
fn connected_ports_of_different_types() {
    let model = |ty: &str| {
        xmi(&format!(
            "type Row = int[2]; component Source {{ out double level every 1 s; state A; }}
             component Sink {{ in {ty} level every 1 s; state A; }}
             system Main {{ source: Source; sink: Sink; connect source.level, sink.level; }}"
        ))
    };
    insta::assert_snapshot!(messages(model("int"), "", 0), @"warning: `source.level` is connected to `sink.level`, which has another type, so the value is converted as in an assignment (give both ports the same data type)");
    insta::assert_snapshot!(messages(model("Row"), "", 1), @"error: `source.level` is connected to `sink.level`, which has another type (give both ports the same data type)");
}

#[test]
fn a_busy_sub_port_needs_a_state_around_its_region() {
    let model = |options: &str| {
        xmi(&format!(
            "message job, done;
             component Boss {{ multiport team sends job receives done; state A; state B; A -> B raise job balance({options}); }}
             system Main {{ boss: Boss; }}"
        ))
    };
    let error = "`LoadBalancing` cannot have a response or a `maxWorkingTime` in the outermost statechart";
    for options in ["response done", "within 1 s"] {
        assert!(messages(model(options), "", 1).contains(error), "{options}");
    }
    messages(model(""), "", 0);
}
