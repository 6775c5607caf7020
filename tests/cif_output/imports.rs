//! Only the named file is rewritten, and it still fits what it imports.

use crate::support::sandbox::Sandbox;

fn with_library(main: &str, library: &str) -> Sandbox {
    let sandbox = Sandbox::with("main.cif", format!("import \"lib.cif\";\n{main}"));
    sandbox.write("lib.cif", library);
    sandbox
}

/// Transforms `main.cif` in place, and returns it without its import.
#[track_caller]
fn edited(sandbox: &Sandbox, pass: &str, note: &str) -> String {
    let library = sandbox.read("lib.cif");
    sandbox.run(&format!("transform main.cif -t {pass} --in-place")).exits(0).says(note);
    sandbox.run("check main.cif").exits(0);
    assert_eq!(sandbox.read("lib.cif"), library);
    sandbox.read("main.cif")
}

#[test]
fn a_note_names_the_import_that_still_holds_equations() {
    let sandbox = with_library("alg int a;\nequation a = b;\n", "alg int b;\nequation b = 1;\n");
    let result = edited(&sandbox, "elim-equations", "the imported file `lib.cif` still holds equations");
    assert_eq!(result, "import \"lib.cif\";\nalg int a = b;\n");
}

#[test]
fn no_note_names_a_file_of_the_same_call() {
    let sandbox = with_library("alg int a;\nequation a = b;\n", "alg int b;\nequation b = 1;\n");
    assert_eq!(sandbox.run("transform main.cif ./lib.cif -t elim-equations --in-place").exits(0).stderr, "");
    assert_eq!(sandbox.read("lib.cif"), "alg int b = 1;\n");
    sandbox.run("check main.cif").exits(0);
}

#[test]
fn an_equation_in_another_file_than_its_variable_stays() {
    let sandbox = with_library("alg int a, c;\nequation b = 1, c = 3;\n", "alg int b;\nequation a = 2;\n");
    let result =
        edited(&sandbox, "elim-equations", "this equation stays, since its variable is declared in another file");
    assert_eq!(result, "import \"lib.cif\";\nalg int a, c = 3;\nequation b = 1;\n");
}

#[test]
fn a_group_with_text_in_two_files_is_edited_in_one() {
    let sandbox =
        with_library("namespace g;\ncont x;\nequation x' = y;\n", "group g:\n  cont y;\n  equation y' = 1;\nend\n");
    assert_eq!(edited(&sandbox, "elim-equations", "`lib.cif`"), "import \"lib.cif\";\nnamespace g;\ncont x der y;\n");
}

#[test]
fn a_change_that_stays_within_the_import_is_left_out() {
    let automaton = |name: &str| format!("automaton {name}:\n  location:\n    initial;\n    edge tau;\nend\n");
    let sandbox = with_library(&automaton("p"), &automaton("q"));
    let result = edited(&sandbox, "elim-tau-event", "the imported file `lib.cif` would change too");
    assert_eq!(
        result,
        "import \"lib.cif\";\nautomaton p:\n  event tau_;\n  location:\n    initial;\n    edge tau_;\nend\n"
    );
}

#[test]
fn a_change_that_needs_the_import_to_change_prints_the_whole_model() {
    let two_locations = "automaton q:\n  location a:\n    initial;\n  location b;\nend\n";
    for (pass, main, library) in [
        ("elim-locs-in-exprs", "invariant q.a;\n", two_locations),
        ("convert-cntrl-events-to-uncntrl", "controllable c_a;\n", "invariant c_a needs true;\n"),
        ("svg-file-into-decls", "svgfile \"a.svg\";\n", "svgout id \"t\" text value time;\n"),
    ] {
        let result = edited(&with_library(main, library), pass, "printed whole");
        assert!(!result.contains("import"), "{result}");
    }
}
