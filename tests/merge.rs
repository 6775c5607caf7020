//! `merge` and `cifmerge`. The rules are those of `docs/merge.md`.

use crate::support::random_cif::{Options, random_cif};
use crate::support::sandbox::{Run, Sandbox, in_repository};

/// Merges `a.cif`, `b.cif` and so on.
fn merge(models: &[&str], options: &str) -> Run {
    let sandbox = Sandbox::new();
    let names: Vec<String> = ('a'..).zip(models).map(|(letter, _)| format!("{letter}.cif")).collect();
    names.iter().zip(models).for_each(|(name, model)| sandbox.write(name, model));
    sandbox.run(&format!("merge {} --message-format short {options}", names.join(" ")))
}

/// The result in the `escet` style, on one line. A result that is invalid would get a warning.
#[track_caller]
fn merged(models: &[&str]) -> String {
    merge(models, "--style escet --deny-warnings").output().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// `§` marks the place of the error, and the other place.
#[track_caller]
fn assert_conflict(earlier: &str, later: &str, message: &str) {
    let [there, here] = [earlier, later].map(|model| model.find('§').unwrap() + 1);
    let run = merge(&[&earlier.replace('§', ""), &later.replace('§', "")], "").exits(1);
    assert_eq!((run.stdout.as_str(), run.stderr.lines().count()), ("", 1), "{}", run.stderr);
    run.says(&format!("b.cif:1:{here}: error: {message}; see also a.cif:1:{there} ("));
}

#[test]
fn the_example_of_the_manual() {
    let page = std::fs::read_to_string(in_repository("docs/merge.md")).unwrap();
    let blocks = |mark| Vec::from_iter(page.split(mark).skip(1).map(|rest| rest.split("```").next().unwrap()));
    let [supervisor, plant, system] = blocks("```cif\n")[..] else { panic!("the page has three models") };
    let sandbox = Sandbox::with("supervisor.cif", supervisor);
    sandbox.write("plant.cif", plant);
    let outputs: Vec<String> = blocks("```sh\n")[0].lines().map(|line| sandbox.shell(line).output()).collect();
    assert_eq!(sandbox.read("system.cif"), system);
    assert_eq!(sandbox.read("merged.cif"), outputs[1]);

    sandbox.write("plant.cif", plant.replace("controllable", "uncontrollable"));
    let run = sandbox.run("merge supervisor.cif plant.cif --message-format short").exits(1);
    assert_eq!(run.stderr, blocks("```text\n")[0]);
}

#[test]
fn merged_models_synchronise_and_share_variables() {
    let supervisor = "group tank: event fill; input int level; end
        automaton control: location: initial; edge tank.fill when tank.level < 3; end";
    let plant = "automaton tank: event fill; disc int level; location: initial; edge fill do level := level + 1; end";
    let system = Sandbox::with("system.cif", merge(&[supervisor, plant], "").output());
    assert!(system.run("simulate system.cif --until 0 --select tank.level").output().ends_with("\n0.0,3\n"));
}

#[test]
fn groups_get_the_contents_of_both_in_order() {
    let first = "@doc(\"1\") group g: event e; group x: end invariant n: true; initial true; end";
    let second = "group h: end @doc(\"2\") group g: event d, e; group w: end invariant m: true; invariant 1 = 1; end";
    let expected = "@doc(\"1\") @doc(\"2\") group g: event e; event d; group x: end group w: end initial true; \
        invariant n: true; invariant 1 = 1; invariant m: true; end group h: end";
    assert_eq!(merged(&[first, second]), expected);
}

#[test]
fn an_input_gives_way_to_what_defines_it_in_any_order() {
    let user = "group p: input real c, a, t, d; input bool l; end print p.c + p.a + p.t + p.d when p.l;";
    let owner = "automaton p: const real c = 1; alg real a = 2; cont t der 3; disc real d; location l: initial; end";
    let expected = "automaton p: const real c = 1.0; alg real a = 2.0; cont t der 3.0; disc real d; \
        location l: initial; end print p.c + p.a + p.t + p.d when p.l file \":stdout\";";
    assert_eq!(merged(&[user, owner]), expected);
    assert_eq!(merged(&[owner, user]), expected);
}

#[test]
fn a_later_model_can_define_what_two_earlier_ones_share() {
    let models = ["input int x; initial x > 1;", "input int x; initial x > 2;", "input int y; alg int x = y;"];
    assert_eq!(merged(&models), "alg int x = y; input int y; initial x > 1; initial x > 2;");
}

/// With the declarations of the automaton, `T` and `U` would be defined by each other.
#[test]
fn of_equal_declarations_the_first_stays_also_in_a_later_automaton() {
    let first = "type T = p.U; group p: type U = bool; const real c = 1.5; end";
    let second = "type T = bool; automaton p: const real c = 3 / 2; type U = T; location: initial; end";
    let expected = "type T = p.U; automaton p: const real c = 1.5; type U = bool; location: initial; end";
    assert_eq!(merged(&[first, second]), expected);
}

#[test]
fn an_enumeration_takes_the_place_of_its_equals_and_of_an_alias() {
    let models = [
        "group g: enum F = on, off; end type E = g.F; input E i;",
        "enum E = on, off; const E c = off;",
        "enum E = on, @doc(\"dark\") off; input E i; initial i = off;",
    ];
    let expected =
        "enum E = on, @doc(\"dark\") off; input E i; const E c = off; group g: enum F = on, off; end initial i = off;";
    assert_eq!(merged(&models), expected);
}

#[test]
fn an_instance_merges_with_a_group() {
    let plant = "automaton def Lamp(alg bool ok): event on; location: initial; edge on when ok; end lamp: Lamp(true);";
    let expected = "automaton lamp: event on; alg bool ok = true; invariant on needs false; \
        location: initial; edge on when ok; end";
    assert_eq!(merged(&["group lamp: event on; invariant on needs false; end", plant]), expected);
}

/// ESCET loses it.
#[test]
fn a_named_invariant_of_a_group_stays_in_a_later_automaton() {
    let result = merged(&["group p: invariant Safe: false; end", "automaton p: location: initial; end"]);
    assert_eq!(result, "automaton p: invariant Safe: false; location: initial; end");
}

#[test]
fn controller_properties_hold_only_for_one_model() {
    let checked = "@@controller:properties(confluence: true) event e;";
    assert_eq!(merged(&[checked]), checked);
    assert_eq!(merged(&["@@doc(\"Plant\")", checked]), "@@doc(\"Plant\") event e;");
}

#[test]
fn a_field_keeps_its_meaning_when_the_names_differ() {
    let models = ["input tuple(int a, b) t; alg int first = t[a];", "alg tuple(int b, a) t = (1, 2);"];
    assert!(merge(&models, "--deny-warnings").output().contains("first = t[0];"));
    merge(&models, "--style escet").exits(0).says("warning: this tuple now has other names for its fields");
}

#[test]
fn namesakes_that_differ_are_a_conflict() {
    for (earlier, later, reason) in [
        ("event §x;", "controllable §x;", "the events differ in controllability"),
        ("event §x;", "event void §x;", "only one of the events is a channel"),
        ("event int §x;", "event int[0..1] §x;", "the channels differ in type"),
        ("input int §x;", "const int §x = 3;", "the types differ: `int` and `int[3..3]`"),
        ("input bool §x;", "cont §x der 1;", "the types differ"),
        ("const real §x = 1;", "const real §x = 2;", "the constants differ in value"),
        ("type §x = int;", "type §x = real;", "the types differ"),
        ("enum §x = a, b;", "enum §x = b, a;", "the types differ"),
        ("type §x = bool;", "enum §x = a;", "the types differ"),
        ("enum E = §x;", "enum F = §x;", "it is a literal in both"),
        ("const int §x = 1; group g: enum F = x; end type E = g.F;", "enum E = §x;", "it is a constant and a literal"),
        ("alg int §x = 1;", "alg int §x = 1;", "it is an algebraic variable in both"),
        ("automaton §x: location; end", "automaton §x: location; end", "it is an automaton in both"),
        ("func int §x(): return 1; end", "func int §x(): return 1; end", "it is a function in both"),
        ("invariant §x: true;", "invariant §x: true;", "it is an invariant in both"),
        ("group §x: end", "event §x;", "it is a group and an event"),
        ("automaton §x: location; end", "group x: group §g: end end", "it is an automaton, which cannot hold a group"),
    ] {
        assert_conflict(earlier, later, &format!("cannot merge `x`: {reason}"));
    }
}

#[test]
fn constants_that_hold_functions_cannot_be_compared() {
    let model = |name| format!("func int {name}(): return 1; end const func int() §c = {name};");
    assert_conflict(&model("f"), &model("g"), "cannot merge `c`: the values of the constants cannot be compared");
}

#[test]
fn a_conflict_within_an_automaton_is_reported_in_the_later_model() {
    let automaton = "automaton p: location §l: initial; end";
    assert_conflict("group p: input int §l; end", automaton, "cannot merge `p.l`: the types differ");
    assert_conflict("group p: event §l; end", automaton, "cannot merge `p.l`: it is an event and a location");
}

#[test]
fn a_result_that_breaks_a_rule_is_refused_with_both_places() {
    let cycle = merge(&["input int x; alg int y = x;", "input int y; alg int x = y;"], "").exits(1);
    cycle.says("a.cif:1:22: error: `y` is defined in terms of itself; see also b.cif:1:22");
    let output = "svgfile \"a.svg\"; §svgout id \"r\" text value 1;";
    assert_conflict(output, output, "the text of element `r` is set twice");
    let click = "input list[1] bool x; svgin id \"r\" do §x[0] := true file \"a.svg\";";
    assert_conflict("const list[1] bool §x = [true];", click, "after merging, `x` is no input variable");
}

#[test]
fn all_errors_and_all_conflicts_come_in_one_run() {
    merge(&["print x;", "print y;"], "").exits(1).says("a.cif:1:7: error").says("b.cif:1:7: error");
    let run = merge(&["event e, f;", "input int e;", "input int f;"], "").exits(1);
    run.says("b.cif:1:11: error: cannot merge `e`").says("c.cif:1:11: error: cannot merge `f`");
}

#[test]
fn a_file_that_two_models_import_is_named_as_the_cause() {
    let sandbox = Sandbox::with("lib.cif", "automaton p: location: initial; end");
    sandbox.write("a.cif", "import \"lib.cif\";");
    sandbox.run("merge a.cif lib.cif").exits(1).says("two of the models hold this file");
}

#[test]
fn the_comments_of_merged_declarations_stay() {
    let first =
        "// Licence\n\n// Skeleton.\ngroup g: // head 1\n  event e; // same\n  event f; // one\n  // tail 1\nend\n";
    let second =
        "// Licence\n\ngroup g: // head 2\n  event e; // same\n  event f; // two\n  // tail 2\nend // g\n// Last.\n";
    let expected = "// Licence\n\n// head 2\n// Skeleton.\ngroup g: // head 1\n  event e; // same\n  // two\n  \
        event f; // one\n  // tail 1\n  // tail 2\n  // g\nend\n// Last.\n";
    assert_eq!(merge(&[first, second], "").output(), expected);
    assert_eq!(merge(&[&first.replace('\n', "\r\n"), second], "").output(), expected.replace('\n', "\r\n"));
}

/// All that the later model holds has to be copied into the first.
#[test]
fn merging_with_an_empty_model_gives_the_same_in_either_order() {
    let options = Options { definitions: true, automaton_casts: true };
    let notes = |text: &str| {
        let numbers = text.split("note ").skip(1).map(|rest| rest.split_whitespace().next().unwrap().to_owned());
        std::collections::BTreeSet::from_iter(numbers)
    };
    let every = std::fs::read_to_string(in_repository("crates/read-cif/src/tests/every-construct.cif")).unwrap();
    for model in (0..12).map(|seed| random_cif(seed, &options)).chain([every]) {
        assert_eq!(merged(&["", &model]), merged(&[&model, ""]), "{model}");
        let [later, first] = [["", &model], [&model, ""]].map(|models| merge(&models, "").output());
        assert_eq!(notes(&later), notes(&first), "{model}");
    }
}

#[test]
fn paths_lead_from_the_output_and_each_model_keeps_its_files() {
    let sandbox = Sandbox::with("one/a.cif", "printfile \"a.txt\"; print 1;");
    sandbox.write("two/b.cif", "svgfile \"b.svg\"; print 2; svgout id \"r\" text value 2;");
    let text = |a, b| {
        format!("print 1 file \"{a}\";\nprint 2 file \":stdout\";\nsvgout id \"r\" text value 2 file \"{b}\";\n")
    };
    assert_eq!(sandbox.run("merge one/a.cif two/b.cif").output(), text("a.txt", "../two/b.svg"));
    sandbox.run("merge one/a.cif two/b.cif -o all.cif").exits(0);
    assert_eq!(sandbox.read("all.cif"), text("one/a.txt", "two/b.svg"));
}

#[test]
fn wrong_calls_write_nothing() {
    let sandbox = Sandbox::with_fixtures(&["crossing.muml"]);
    sandbox.write("a.cif", "group def G(): event e, f; end g: G();");
    sandbox.run("merge a.cif a.cif -o a.cif").exits(2).says("is an input of this call");
    sandbox.run("merge a.cif crossing.muml -o out.cif").exits(2).says("merge reads only CIF");
    sandbox.run("merge a.cif missing.cif -o out.cif").exits(2).says("cannot read `missing.cif`");
    sandbox.run("merge - - -o out.cif").exits(2).says("standard input holds only one file");
    sandbox.run("merge a.cif --max-size 1 -o out.cif").exits(1).says("--max-size");
    assert!(!sandbox.path("out.cif").exists());
}

#[test]
fn cifmerge_has_the_defaults_and_exit_codes_of_escet() {
    let sandbox = Sandbox::with("in/a.cif", "// Gone.\nevent e; automaton p: location; end");
    sandbox.write("in/b.cif", "event e;");
    sandbox.run("cifmerge in/a.cif in/b.cif --gui=off --devmode=no --option-dialog=no").exits(0).says("warning");
    assert_eq!(sandbox.read("merged.cif"), "event e;\nautomaton p:\n  location;\nend\n");
    assert_eq!(sandbox.run("cifmerge merged.cif in/b.cif --output=merged.cif -m error").exits(0).stderr, "");
    for call in ["cifmerge", "cifmerge missing.cif", "cifmerge in/a.cif in/a.cif", "cifmerge in/a.cif --unknown"] {
        sandbox.run(call).exits(1);
    }
}
