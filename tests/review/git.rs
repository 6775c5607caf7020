//! The recipes of `docs/review.md`, in a real repository.

use super::crossing_with;
use crate::support::sandbox::{Run, Sandbox, in_repository};

/// Whatever the user has configured stays out.
fn git(repository: &Sandbox, line: &str) -> Run {
    let author =
        "GIT_AUTHOR_NAME=a GIT_AUTHOR_EMAIL=a@example.org GIT_COMMITTER_NAME=a GIT_COMMITTER_EMAIL=a@example.org";
    let isolation =
        "unset $(git rev-parse --local-env-vars) NO_COLOR; export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1";
    repository.shell(&format!("{isolation} {author}\nset -e\n{line}"))
}

/// The shell block of the manual that holds `word`.
fn recipe(word: &str) -> String {
    let manual = std::fs::read_to_string(in_repository("docs/review.md")).unwrap();
    let mut blocks = manual.split("```").filter_map(|block| block.strip_prefix("sh\n"));
    blocks.find(|block| block.contains(word)).unwrap().into()
}

/// The crossing is committed, and a state has been renamed since.
fn repository() -> Sandbox {
    let repository = Sandbox::with("my crossing.muml", crossing_with(&[]));
    git(&repository, &format!("git init -q\n{}git add -A; git commit -qm first", recipe("textconv"))).exits(0);
    repository.write("my crossing.muml", crossing_with(&[("Alerted", "Warned")]));
    repository
}

fn with_driver() -> Sandbox {
    let repository = repository();
    git(&repository, &format!("{}git commit -qm driver .gitattributes", recipe("git-diff"))).exits(0);
    repository
}

#[test]
fn diff_and_log_show_readable_text() {
    let repository = repository();
    for command in ["git diff", "git commit -qam second; git log -p -1"] {
        let output = git(&repository, command).output();
        assert!(
            output.contains("\n-        state Alerted\n") && output.contains("\n+        state Warned\n"),
            "{output}"
        );
        assert!(!output.contains("xmi:id"));
    }
}

#[test]
fn new_ids_and_another_order_leave_the_text_alone() {
    let repository = repository();
    let reordered =
        crossing_with(&[("state Closed;", ""), ("urgent state Alerted;", "state Closed; urgent state Alerted;")]);
    repository.write("my crossing.muml", reordered.replace("Crossing.Guarding", "_x7"));
    assert_eq!(git(&repository, "git diff").output(), "");
}

#[test]
fn the_driver_reports_changes_in_the_model() {
    let output = git(&with_driver(), "git diff").output();
    let expected = "diff --hybridge a/my crossing.muml b/my crossing.muml\n\
                    renamed state Crossing.CrossingChart.Guarding.road.Alerted to Warned\n  at a/my crossing.muml:";
    assert!(output.starts_with(expected) && output.ends_with("1 change: 1 renamed\n"), "{output}");
}

#[test]
fn the_driver_takes_new_deleted_and_moved_files() {
    let repository = with_driver();
    assert!(git(&repository, "git log -p --ext-diff").output().contains("added component Train"));
    let moved = git(&repository, "git mv 'my crossing.muml' ./-b.muml; git diff -M HEAD").output();
    assert!(moved.contains("a/my crossing.muml b/-b.muml\nrenamed state"), "{moved}");
    assert!(git(&repository, "git rm -qf ./-b.muml; git diff HEAD").output().contains("removed component Train"));
}

#[test]
fn the_driver_finds_imports_and_marks_words_for_a_pager() {
    let repository = with_driver();
    repository.write("plant/lib.cif", "const int k = 1;");
    repository.write("plant/main.cif", "import \"lib.cif\"; const int n = k + 1;");
    git(&repository, "git add -A; git commit -qm second").exits(0);
    repository.write("plant/main.cif", "import \"lib.cif\"; const int n = k + 2;");
    let output = git(&repository, "TERM=xterm GIT_PAGER_IN_USE=true git diff").output();
    assert!(output.contains("\x1b[32m  + value: k + \x1b[7m2\x1b[27m\x1b[0m\n"), "{output:?}");
}

#[test]
fn a_broken_model_does_not_stop_git() {
    let repository = with_driver();
    repository.write("my crossing.muml", "<broken>\n");
    let by_driver = git(&repository, "git diff").output();
    assert!(
        by_driver.contains("lines are compared, because of my crossing.muml:1:1: error")
            && by_driver.contains("+<broken>")
    );
    assert!(git(&repository, "git diff --no-ext-diff").says("printed as it is").output().contains("+<broken>"));
}

#[test]
fn the_ci_recipe_fails_until_the_models_are_transformed() {
    let repository = repository();
    repository.write("a b.cif", "alg int x;\nequation x = 1;\n");
    git(&repository, "git add -A").exits(0);
    assert_ne!(git(&repository, &recipe("--check")).says("`a b.cif` would change").code, 0);
    git(&repository, "hybridge transform 'a b.cif' -t elim-equations --in-place").exits(0);
    git(&repository, &recipe("--check")).exits(0);
}
