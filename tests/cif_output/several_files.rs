//! A call that names a file together with files that import it.

use crate::support::sandbox::Sandbox;

fn with_files(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, text)| sandbox.write(name, text));
    sandbox
}

fn user_of(event: &str) -> String {
    format!("import \"lib.cif\";\nautomaton p: location: initial; edge {event}; end\n")
}

const EVENTS: &str = "event a;\nevent b;\nevent unused;\n";

#[test]
fn an_imported_file_keeps_what_its_importer_uses_in_every_kind_of_output() {
    let sandbox = with_files(&[("main.cif", &user_of("a")), ("lib.cif", EVENTS)]);
    let run = |rest: &str| sandbox.run(&format!("transform lib.cif main.cif -t remove-unused-events {rest}"));
    assert!(run("--diff").output().ends_with(" event a;\n-event b;\n-event unused;\n"));
    run("--check").exits(1).says("`lib.cif` would change");
    run("-o out/").exits(0);
    assert_eq!(sandbox.read("out/lib.cif"), "event a;\n");
    run("--in-place").exits(0).says("`lib.cif` is transformed as a part of `main.cif`");
    assert_eq!((sandbox.read("main.cif"), &*sandbox.read("lib.cif")), (user_of("a"), "event a;\n"));
    run("--check").exits(0);
}

#[test]
fn the_outermost_importer_decides_also_in_a_cycle() {
    for library in [EVENTS.to_owned(), format!("{EVENTS}import \"main.cif\";\n")] {
        let main = "import \"mid.cif\";\nautomaton q: location: initial; edge b; end\n";
        let sandbox = with_files(&[("main.cif", main), ("mid.cif", &user_of("a")), ("lib.cif", &library)]);
        sandbox.run("transform lib.cif mid.cif main.cif -t remove-unused-events --in-place").exits(0);
        assert_eq!(sandbox.read("lib.cif"), library.replace("event unused;\n", ""));
    }
}

#[test]
fn an_invariant_on_an_event_that_only_the_importer_has_still_delays_it() {
    let main = "import \"lib.cif\";\nautomaton p: cont at der 0; location a: initial; edge go do at := time goto b; location b; end\n";
    let sandbox = with_files(&[("main.cif", main), ("lib.cif", "event go;\ninvariant go needs time >= 1;\n")]);
    let run = sandbox.run("transform main.cif lib.cif -t elim-state-evt-excl-invs --in-place --verify").exits(0);
    assert!(!run.stderr.contains("dropped"), "{}", run.stderr);
    assert!(sandbox.read("lib.cif").contains("edge go when time >= 1;"));
    assert_eq!(sandbox.read("main.cif"), main);
}

#[test]
fn added_names_differ_between_the_files() {
    let main = "import \"lib.cif\";\nautomaton p: disc func bool() f; location: initial; end\n";
    let sandbox =
        with_files(&[("main.cif", main), ("lib.cif", "automaton q: disc func int() f; location: initial; end\n")]);
    sandbox.run("transform main.cif lib.cif -t add-default-init-values --in-place").exits(0);
    assert!(sandbox.read("main.cif").contains("f = _f;") && sandbox.read("lib.cif").contains("f = _f2;"));
    sandbox.run("check main.cif lib.cif").exits(0);
}

#[test]
fn importers_that_need_the_same_change_share_it() {
    let user = |name: &str| format!("import \"lib.cif\";\ninput int[0..top] {name};\ninvariant {name} < top;\n");
    let sandbox =
        with_files(&[("a.cif", &user("a")), ("b.cif", &user("b")), ("lib.cif", "const int top = 3;\nevent e;\n")]);
    assert_eq!(sandbox.run("transform a.cif b.cif lib.cif -t elim-consts --in-place").exits(0).stderr, "");
    assert_eq!(sandbox.read("b.cif"), "import \"lib.cif\";\ninput int[0..3] b;\ninvariant b < 3;\n");
    assert_eq!(sandbox.read("lib.cif"), "event e;\n");
}

#[test]
fn importers_that_need_different_changes_are_refused_but_hold_back_no_other_model() {
    let first = user_of("a") + "event own;\n";
    let sandbox =
        with_files(&[("a.cif", &first), ("b.cif", &user_of("b")), ("lib.cif", EVENTS), ("c.cif", "event c;\n")]);
    let run = sandbox.run("transform a.cif b.cif lib.cif c.cif -t remove-unused-events --in-place");
    run.exits(1).says("`a.cif` and `b.cif` need different changes of `lib.cif`");
    assert_eq!(["a.cif", "lib.cif", "c.cif"].map(|name| sandbox.read(name)), [&first, EVENTS, ""]);
}

#[test]
fn after_a_conflict_no_file_of_those_models_reaches_the_output_folder() {
    let sandbox =
        with_files(&[("a.cif", &user_of("a")), ("b.cif", &user_of("b")), ("lib.cif", EVENTS), ("c.cif", "event c;\n")]);
    let run = sandbox.run("transform a.cif b.cif lib.cif c.cif -t remove-unused-events -o out/");
    run.exits(1).says("`a.cif` is not rewritten");
    let written = ["a", "b", "lib", "c"].map(|name| sandbox.path(&format!("out/{name}.cif")).exists());
    assert_eq!(written, [false, false, false, true]);
}

#[test]
fn an_importer_with_errors_holds_back_its_import_unless_the_pass_cannot_concern_it() {
    let library = "event a;\nalg int x;\nequation x = 1;\n";
    let sandbox = with_files(&[("main.cif", &user_of("a, unknown")), ("lib.cif", library)]);
    let run = sandbox.run("transform main.cif lib.cif -t remove-unused-events --in-place");
    run.exits(1).says("`main.cif` imports `lib.cif` and cannot be transformed");
    assert_eq!(sandbox.read("lib.cif"), library);
    sandbox.run("transform main.cif lib.cif -t elim-equations --in-place").exits(1);
    assert_eq!(sandbox.read("lib.cif"), "event a;\nalg int x = 1;\n");
}

#[test]
fn a_file_that_was_a_model_by_itself_stays_one() {
    let main = "import \"lib.cif\";\nenum Door = open, shut;\n";
    let sandbox = with_files(&[("main.cif", main), ("lib.cif", "enum Light = on, off;\nconst Light light = on;\n")]);
    sandbox.run("transform main.cif lib.cif -t merge-enums --in-place").exits(0).says("printed whole");
    assert_eq!(sandbox.read("lib.cif"), "enum E = off, on;\nconst E light = on;\n");
    sandbox.run("check main.cif lib.cif").exits(0);
}

#[test]
fn a_file_declaration_that_both_files_have_goes_from_both() {
    let main = "import \"lib.cif\";\nprintfile \"log\";\nprint 1;\n";
    let sandbox = with_files(&[("main.cif", main), ("lib.cif", "printfile \"log\";\nevent e;\n")]);
    sandbox.run("transform main.cif lib.cif -t print-file-into-decls --in-place").exits(0);
    assert_eq!(sandbox.read("main.cif"), "import \"lib.cif\";\nprint 1 file \"log\";\n");
    assert_eq!(sandbox.read("lib.cif"), "event e;\n");
}

#[test]
fn a_word_in_an_unnamed_file_counts_only_if_that_imports_the_edited_one() {
    let main = "import \"lib.cif\", \"other.cif\";\ninput int[0..top] i;\n";
    let transformed = |other: &str| {
        let library = "const int top = 3;\nevent e;\n";
        let between = "import \"lib.cif\";\n";
        let sandbox =
            with_files(&[("main.cif", main), ("lib.cif", library), ("other.cif", other), ("between.cif", between)]);
        sandbox.run("transform main.cif lib.cif -t elim-consts --in-place").exits(0);
        sandbox.run("check main.cif lib.cif").exits(0);
        assert_eq!(sandbox.read("lib.cif"), "event e;\n");
        sandbox.read("main.cif")
    };
    assert_eq!(transformed("group g: input int top; end\n"), main.replace("top", "3"));
    assert_eq!(transformed("const int own = 1;\ngroup g: input int top; end\n"), main.replace("top", "3"));
    for import in ["import \"between.cif\";\n", ""] {
        assert!(!transformed(&format!("{import}input int[0..top] j;\n")).contains("import"));
    }
}

#[test]
fn each_file_of_a_chain_is_edited_without_a_message() {
    let sandbox = with_files(&[("f0.cif", "const int n0 = 0;\nevent e0;\n")]);
    let import = |index: usize| format!("import \"f{}.cif\";\n", index - 1);
    for index in 1..4 {
        let rest = format!("const int n{index} = {index};\nalg int x{index} = n{};\n", index - 1);
        sandbox.write(&format!("f{index}.cif"), import(index) + &rest);
    }
    assert_eq!(sandbox.run("transform f0.cif f1.cif f2.cif f3.cif -t elim-consts --in-place").exits(0).stderr, "");
    for index in 1..4 {
        let expected = format!("{}alg int x{index} = {};\n", import(index), index - 1);
        assert_eq!(sandbox.read(&format!("f{index}.cif")), expected);
    }
}

#[test]
fn the_next_importer_decides_if_the_outermost_gives_no_edits() {
    let main = "import \"mid.cif\";\ninvariant unknown;\n";
    let sandbox = with_files(&[("main.cif", main), ("mid.cif", &user_of("a")), ("lib.cif", EVENTS)]);
    let run = sandbox.run("transform main.cif mid.cif lib.cif -t remove-unused-events -o out/");
    run.exits(1).says("`lib.cif` is transformed as a part of `mid.cif`");
    assert_eq!(sandbox.read("out/lib.cif"), "event a;\n");
}

#[test]
fn a_name_in_an_unnamed_file_does_not_come_to_mean_an_outer_one() {
    let sandbox = with_files(&[
        ("main.cif", "import \"lib.cif\", \"other.cif\";\n"),
        ("lib.cif", "group g: const int top = 3; end\n"),
        ("other.cif", "const int top = 100;\ngroup g: alg int x = top; end\n"),
    ]);
    sandbox.run("transform main.cif lib.cif -t elim-consts --in-place").exits(0);
    assert_eq!(sandbox.run("simulate main.cif --until 0").output(), "time,g.x\n0.0,3\n");
}

#[test]
fn a_name_that_an_automaton_loses_hides_nothing_in_another_file() {
    let main = "import \"lib.cif\", \"other.cif\";\n";
    let sandbox = with_files(&[
        ("main.cif", main),
        ("lib.cif", "automaton pump: const int top = 3; location on: initial; end\n"),
        ("other.cif", "automaton lift: location top: initial; edge when pump.on; end\n"),
    ]);
    sandbox.run("transform main.cif lib.cif -t elim-consts --in-place").exits(0);
    assert_eq!(sandbox.read("main.cif"), main);
}

#[test]
fn an_unnamed_importer_that_may_use_a_changed_name_gets_a_note() {
    let sandbox = with_files(&[
        ("main.cif", "import \"lib.cif\", \"other.cif\";\n"),
        ("lib.cif", "const int top = 3;\n"),
        ("other.cif", "import \"lib.cif\"; alg int x = top;\n"),
    ]);
    let run = sandbox.run("transform main.cif lib.cif -t elim-consts --in-place").exits(0);
    run.says("`other.cif` may use a name that changes in `lib.cif`");
}
