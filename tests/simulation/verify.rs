//! `--verify`.

use ir::{BinaryOp, ExprKind, Model};
use simulate::{Options, Verdict};
use source::{Diagnostics, Sources};

use super::*;
use crate::support::statechart::chart;

pub fn read(text: &str) -> Model {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add_text("model", text);
    if !text.starts_with("<?xml") {
        return read_cif::read(&mut sources, file, &mut diagnostics).unwrap();
    }
    let mut model = read_xmi::read(&sources, file, &mut diagnostics).unwrap();
    model.configuration =
        model[model.root].children.iter().copied().find(|&id| model[id].role == ir::Role::Configuration);
    model
}

fn verdict(before: &Model, after: &Model) -> String {
    match simulate::compare(before, after, &Options { until: Some(3.0), step: Some(0.5), ..Options::default() }) {
        Verdict::Agree(notes) => notes.into_iter().map(|note| note.message).collect::<Vec<_>>().join("\n"),
        Verdict::Differ(error) => error.message.replace("the passes change the behaviour: ", "differ: "),
    }
}

/// The verdict on a pass that replaces `from` by `to` in the text.
fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from));
    verdict(&read(text), &read(&text.replace(from, to)))
}

/// A deliberately wrong pass: it takes subtraction to commute.
fn swap_differences(model: &mut Model) {
    model.rewrite_in(model.root, &mut |model, expr| match model[expr].kind {
        ExprKind::Binary(op @ BinaryOp::Subtract, a, b) => {
            model.expr(ExprKind::Binary(op, b, a), model[expr].ty, model[expr].span)
        }
        _ => expr,
    });
}

const STORE: &str = "automaton store: cont level der 1.0; disc int stock = 5;
    location open: initial; edge when level >= 1.25 do stock := stock - 2 goto shut;
    location shut: edge when level >= 9 goto open; end";

#[test]
fn a_wrong_pass_is_caught_in_both_languages() {
    let after_wrong_pass = |text: &str| {
        let mut wrong = read(text);
        swap_differences(&mut wrong);
        verdict(&read(text), &wrong)
    };
    assert_eq!(after_wrong_pass(STORE), "differ: at time 1.25, `store.stock` is `3` before them and `-3` after them");
    let statechart = chart("int x = 5; clock t; state A; state B; A -> B when t >= 1250 ms do { x := x - 2; };");
    assert_eq!(after_wrong_pass(&statechart), "differ: at time 1.25, `c.x` is `3` before them and `-3` after them");
}

#[test]
fn a_shifted_event_shows_at_the_earlier_instant() {
    assert_eq!(
        edited(STORE, "1.25", "1.251"),
        "differ: at time 1.25, `store` is `shut` before them and `open` after them"
    );
    assert_eq!(
        edited(STORE, "1.25", "1.249"),
        "differ: at time 1.249, `store` is `open` before them and `shut` after them"
    );
    let timer = |bound| read(&chart(&format!("clock t; state A; state B; A -> B when t >= {bound} ms;")));
    assert_eq!(verdict(&timer(1250), &timer(1251)), "differ: at time 1.25, `c` is `B` before them and `A` after them");
}

#[test]
fn a_changed_flow_a_new_deadlock_and_a_new_error_differ() {
    assert_eq!(
        edited(STORE, "der 1.0", "der 2.0"),
        "differ: at time 0.5, `store.level` is `0.5` before them and `1.0` after them"
    );
    assert_eq!(
        edited(STORE, "shut: edge", "shut: urgent; edge"),
        "differ: at time 1.25, only the run after them deadlocks"
    );
    assert_eq!(
        edited(STORE, "stock - 2", "1 div (stock - 5)"),
        "differ: only the run after them stops at time 1.25: division by zero: 1 div 0"
    );
}

const CHOICE: &str = "event a, b; automaton p: disc int[0..2] x;
    location: initial; edge a when x = 0 do x := 1; edge b when x = 0 do x := 2; edge when x > 0 do x := 0; end";

#[test]
fn renaming_an_event_changes_the_first_choice_but_not_the_behaviour() {
    let renamed = CHOICE.replace("event a", "event z").replace("edge a", "edge z");
    assert_eq!(
        verdict(&read(CHOICE), &read(&renamed)),
        "verified: 2 of 2 columns agree from time 0 to 0, where 10006 transitions were followed without time passing; \
         the run reached 1 of 1 locations and 3 of 3 edges"
    );
}

#[test]
fn a_lost_choice_is_found_in_a_model_without_time() {
    assert_eq!(edited(CHOICE, "x := 2", "x := 1"), "differ: at time 0, `p.x` is `2` before them and `1` after them");
}

#[test]
fn literals_may_be_renamed_or_numbered_but_not_swapped() {
    let model = "enum E = p, q; alg E e = if time < 1: p else q end;";
    assert!(verdict(&read(model), &read("alg int e = if time < 1: 0 else 1 end;")).starts_with("verified"));
    assert!(
        verdict(&read(model), &read("enum E = r, s; alg E e = if time < 1: r else s end;")).starts_with("verified")
    );
    let swapped = read("enum E = q, p; alg E e = if time < 1: q else p end;");
    assert_eq!(verdict(&read(model), &swapped), "differ: at time 0, `e` is `p` before them and `q` after them");
}

#[test]
fn a_model_that_fails_is_verified_up_to_there_with_a_warning() {
    let sandbox = Sandbox::with("a.cif", "cont x; equation x' = 1 / (1 - floor(time));");
    let run = sandbox.run("transform a.cif -t elim-equations --verify").exits(0);
    run.says("warning: the simulation of the model stops at time 1: division by zero")
        .says("to 1, where the model fails");
}

#[test]
fn the_command_says_what_it_covered() {
    let run = Sandbox::with("a.cif", STORE.replace(">= 9", ">= 99"))
        .run("transform a.cif -t elim-equations --verify")
        .exits(0);
    run.says("verified: 3 of 3 columns agree from time 0 to 10; the run reached 2 of 2 locations and 1 of 2 edges")
        .says("evidence, not proof");
}

#[test]
fn a_difference_exits_with_1_and_writes_nothing() {
    let model = "event e; plant p: location a: initial; edge e goto b; location b; end requirement e needs time >= 2;";
    let sandbox = Sandbox::with("a.cif", model);
    let run = sandbox.run("transform a.cif -t remove-reqs --verify -o out.cif").exits(1);
    run.says("at time 0, `p` is `a` before them and `b` after them");
    assert!(!sandbox.path("out.cif").exists());
}

#[test]
fn a_statechart_must_keep_its_violations() {
    let timer = |invariant| read(&chart(&format!("clock t; state A {{ {invariant} }}")));
    let found = verdict(&timer("invariant t <= 1250 ms;"), &timer(""));
    assert!(found.starts_with("differ: only the run before them stops at time 1.25: the invariant"), "{found}");
}

#[test]
fn the_second_run_is_not_followed_into_endless_settling() {
    let endless = read(&chart("clock t; state A; A -> A when t >= 1 s;"));
    let resting = read(&chart("clock t; state A;"));
    let found = verdict(&endless, &resting);
    assert!(found.starts_with("the simulation of the model stops at time 1: no time passes"), "{found}");
}

#[test]
fn nothing_is_claimed_for_a_model_that_fails_at_once() {
    let model = read(&chart("int x; state A; A -> A do { x := 1 / x; };"));
    let expected = "nothing is verified, since the model cannot be simulated: at time 0: division by zero: 1 div 0";
    assert_eq!(verdict(&model, &model), expected);
}

#[test]
fn a_tank_that_runs_dry_fails_in_both_runs() {
    let tank = read("cont level = 0.7 der -sqrt(level);");
    assert!(
        verdict(&tank, &tank).ends_with("where the model fails; the run reached 0 of 0 locations and 0 of 0 edges")
    );
}

#[test]
fn columns_that_a_pass_removes_are_not_compared() {
    let found = verdict(&read("alg real rate = 2.0; cont x der rate;"), &read("cont x der 2.0;"));
    assert!(found.starts_with("verified: the 1 of 2 columns that the passes keep agree from time 0 to 3;"), "{found}");
}

#[test]
fn a_structure_is_compared_with_the_columns_of_its_fields() {
    let whole = read(
        "automaton a: disc list[2] tuple(int x; tuple(int y, z) rest) path;
           location: initial; edge when path[1][x] = 0 do path[1] := (1, (2, 3)); end",
    );
    let split = |z: i32| {
        let mut model = read(&format!(
            "automaton a: disc list[2] int x, z; location: initial; edge when x[1] = 0 do x[1] := 1, z[1] := {z}; end"
        ));
        for (variable, column) in model.all::<ir::VariableId>().into_iter().zip(["a.path.x", "a.path.rest.z"]) {
            let column = model.intern(column);
            model.trace_names.insert(variable.into(), column);
        }
        verdict(&whole, &model)
    };
    assert!(split(3).starts_with("verified: 2 of 2 columns agree"), "{}", split(3));
    assert_eq!(split(4), "differ: at time 0, `a.path.rest.z` is `[0, 3]` before them and `[0, 4]` after them");
}

#[track_caller]
fn assert_verified(model: &str, passes: &str) {
    let run = Sandbox::with("a.cif", model).run(&format!("transform a.cif -t {passes} --verify"));
    run.exits(0).says("agree from time 0 to 10;");
}

const TWO_STARTS: &str = "automaton z: disc bool b in any; location l1: initial; location l2: initial; end
    automaton a: disc bool b in any; location l1: initial; location l2: initial; end";

#[test]
fn passes_may_reorder_the_initial_states() {
    assert_verified(&format!("{TWO_STARTS} initial z.l2 or a.b;"), "linearize-merge");
    assert_verified(&format!("{TWO_STARTS} initial z.l1 != a.l1;"), "anonymize-names");
    assert_verified(
        "automaton p: disc int n in any; location a: initial n = 5; location b: initial n = 6; end",
        "linearize-merge",
    );
}

#[test]
fn a_lost_or_a_new_first_state_differs() {
    let model = "automaton p: disc int[0..3] n in any; initial n > 0; location: initial; end";
    assert_eq!(edited(model, "n > 0", "n > 1"), "differ: at time 0, `p.n` is `1` before them and `2` after them");
    assert_eq!(edited(model, "n > 0", "true"), "differ: at time 0, `p.n` is `1` before them and `0` after them");
}

#[test]
fn transitions_that_only_look_alike_are_told_apart() {
    let model = |ty: &str, [first, second]: [&str; 2], result: &str| {
        format!(
            "func real g(): return 1.0; end func real h(): return 2.0; end
             automaton p: event z, a; disc {ty} k = {first}; disc real y;
               location s: initial; edge z do k := {first} goto t; edge a do k := {second} goto t;
               location t: edge do y := {result} goto u;
               location u;
             end"
        )
    };
    assert_verified(&model("real", ["1e-7", "5e-7"], "1 / k"), "anonymize-names");
    assert_verified(&model("func real()", ["g", "h"], "k()"), "anonymize-names");
}

#[test]
fn merged_literals_may_be_numbered() {
    let model = "enum C = red, green;
        automaton p: disc C c; location on: initial; edge when time >= 1 do c := green goto off; location off; end";
    assert_verified(model, "merge-enums,enums-to-ints");
    assert_verified(model, "linearize-merge,merge-enums,enums-to-ints");
}

/// In the merged enumeration `idle` is 1 and `busy` is 0; as locations they are 0 and 1.
#[test]
fn locations_that_become_literals_after_the_merge_keep_their_own_numbers() {
    let model = "enum Mode = idle, busy; automaton p: disc Mode m;
        location idle: initial; edge when time >= 1 goto busy; location busy; end";
    assert_verified(model, "merge-enums,linearize-merge,enums-to-ints");
    assert_verified(model, "linearize-merge,merge-enums,enums-to-ints");
}

#[test]
fn locations_are_numbered_in_one_way_throughout() {
    let before = read("automaton p: location idle: initial; edge when time >= 1 goto busy; location busy; end");
    let numbered = |first: i32, second: i32| {
        let mut after = read(&format!(
            "enum E = busy, idle;
             automaton m: disc int p = {first}; disc bool done;
               location: initial; edge when time >= 1, not done do p := {second}, done := true; end"
        ));
        let (pointer, column) = (after.all::<ir::VariableId>()[0], after.intern("p"));
        after.trace_names.insert(pointer.into(), column);
        for literal in after.all::<ir::LiteralId>() {
            after.trace_names.insert(literal.into(), after[literal].header.name);
        }
        verdict(&before, &after).starts_with("verified")
    };
    assert_eq!([numbered(0, 1), numbered(1, 0), numbered(0, 0), numbered(1, 1)], [true, true, false, false]);
}

#[test]
fn rounding_in_a_derivative_is_no_difference() {
    for equations in [
        "x = 1.0 der v, v der -x - k * sign(v)",
        "x = 0.5 der 1 - k * floor(x)",
        "x der k * (floor(2500 * time) mod 2)",
    ] {
        assert_verified(&format!("const real k = 0.25; cont {equations};"), "elim-consts");
    }
}

#[test]
fn a_reached_threshold_survives_the_passes() {
    let model = "automaton p: cont x; alg real level = x; disc bool c;
          location a: initial; equation x' = 5 - x; edge when level / 0.7 >= 3 do if c: x := 0.0 end goto b;
          location b: equation x' = 0.0; edge when level / 0.7 != 3 goto a;
        end";
    assert_verified(model, "elim-if-updates,elim-alg-vars");
}
