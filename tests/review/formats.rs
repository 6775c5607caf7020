//! The forms of the report, and comparing after passes or conversion.

use insta::assert_snapshot;
use serde_json::{Value, json};

use super::{crossing_with, versions};
use crate::support::sandbox::Sandbox;
use crate::support::statechart::chart;

const OLD: &str = "automaton a:\n  disc int x;\n  location l:\n    initial;\n    edge when x > 1;\nend\n";

fn guard_edit() -> Sandbox {
    versions(OLD, &format!("// A comment.\n{}", OLD.replace("x > 1", "x >= 1")))
}

#[test]
fn text_has_the_name_both_lines_and_both_texts() {
    assert_snapshot!(guard_edit().run("diff old new").exits(1).stdout, @r"
    changed edge a.l -> l
      at old:5, new:6
      - guard: x > 1
      + guard: x >= 1

    1 change: 1 changed
    ");
    assert_eq!(guard_edit().run("diff old old").output(), "");
}

#[test]
fn json_follows_its_schema() {
    let report: Value = serde_json::from_str(&guard_edit().run("diff old new --format json").exits(1).stdout).unwrap();
    let change = json!({
        "change": "changed",
        "element": "edge",
        "old": { "name": "a.l -> l", "file": "old", "line": 5, "text": "edge l -> l\n  guard: x > 1" },
        "new": { "name": "a.l -> l", "file": "new", "line": 6, "text": "edge l -> l\n  guard: x >= 1" },
        "properties": [{ "name": "guard", "old": "x > 1", "new": "x >= 1" }],
    });
    assert_eq!(report, json!({ "version": 1, "old": "old", "new": "new", "changes": [change] }));
    assert!(guard_edit().run("diff old old --format json").output().contains("\"changes\": []"));
}

#[test]
fn a_change_in_an_imported_file_is_placed_there() {
    let sandbox = Sandbox::new();
    for (folder, value) in [("a", 1), ("b", 2)] {
        sandbox.write(&format!("{folder}/main.cif"), "import \"lib.cif\";");
        sandbox.write(&format!("{folder}/lib.cif"), format!("\nconst int k = {value};"));
    }
    assert!(sandbox.run("diff a/main.cif b/main.cif").exits(1).stdout.contains("at a/lib.cif:2, b/lib.cif:2"));
}

#[test]
fn a_unified_diff_of_statecharts_shows_no_xml() {
    let sandbox = versions(&chart("int x = 1; state A;"), &chart("int x = 2; state A;"));
    let diff = sandbox.run("diff old new --format unified").exits(1).stdout;
    assert!(diff.contains("\n-    variable x: int = 1\n+    variable x: int = 2\n") && !diff.contains('<'), "{diff}");
}

#[test]
fn passes_run_on_both_sides_first() {
    let sandbox = versions("alg int x; equation x = 1;", "alg int x = 1;");
    sandbox.run("diff old new").exits(1);
    sandbox.run("diff old new -t elim-equations").exits(0);
}

#[test]
fn transform_shows_what_a_pass_does_to_a_statechart() {
    let sandbox = Sandbox::with_fixtures(&["do_action.muml"]);
    let diff = sandbox.run("transform do_action.muml -t lower-do-actions --diff").output();
    assert!(diff.lines().any(|line| line.starts_with('-') && line.ends_with("do period: 300 ms")), "{diff}");
    sandbox.run("transform do_action.muml -t lower-do-actions --in-place").exits(2).says("does not write XMI");
}

#[test]
fn the_page_stands_alone_and_marks_changes_without_colour() {
    let new = crossing_with(&[
        ("state Closed;", "state Closed; state Broken;"),
        ("Closed -> Open on leave;", ""),
        ("if hurry", "if !hurry"),
    ]);
    let page = versions(&crossing_with(&[]), &new).run("diff old new --format html").exits(1).stdout;
    assert!(page.contains("<h1>3 changes: 1 added, 1 removed, 1 changed</h1>"));
    assert_eq!(page.matches("<svg").count(), 1, "only the changed region is drawn");
    for text in
        [">+ Broken</text>", ">− on leave</text>", ">− [hurry]</text>", ">+ [not hurry]</text>", "<ins>not </ins>"]
    {
        assert!(page.contains(text), "{text}");
    }
    assert!(["<script", "src=", "://", "url("].iter().all(|outside| !page.contains(outside)));
}

#[test]
fn names_and_comments_stay_text() {
    let hostile = chart("/// </title><script>c()</script>\nstate \"<img onerror='x'>&\"; state B;");
    let sandbox = versions(&chart("int x; state B;"), &hostile.replace("name=\"B\"", "name=\"B&#27;[2J\""));
    for command in ["diff old new --format html", "draw new"] {
        let output = sandbox.run(command).stdout;
        assert!(
            output.contains("&lt;img onerror=&#39;x&#39;&gt;&amp;") && output.contains("&lt;script&gt;c()"),
            "{output}"
        );
        assert!(!output.contains("<img") && !output.contains("<script") && !output.contains('\x1b'));
    }
    let report = sandbox.run("diff old new").stdout;
    assert!(report.contains("B\\u{1b}[2J") && !report.contains('\x1b'), "{report}");
}

/// The lines that differ in the converted crossing, removed and added.
fn converted_lines(target: &str, edit: (&str, &str)) -> [Vec<String>; 2] {
    let run = versions(&crossing_with(&[]), &crossing_with(&[edit])).run(&format!("diff old new --to {target}"));
    assert!(run.stdout.starts_with("--- old"), "{}", run.stderr);
    ['-', '+']
        .map(|sign| run.stdout.lines().skip(2).filter_map(|line| line.strip_prefix(sign)).map(Into::into).collect())
}

const TARGETS: [&str; 3] = ["cif", "modelica", "stategraph2"];

#[test]
fn renaming_a_state_changes_only_its_name_in_generated_code() {
    for target in TARGETS {
        let [removed, added] = converted_lines(target, ("Lowering", "Dropping"));
        let renamed: Vec<String> = removed.iter().map(|line| line.replace("Lowering", "Dropping")).collect();
        assert_eq!(renamed, added, "{target}");
    }
}

#[test]
fn changing_a_guard_changes_only_its_lines_in_generated_code() {
    for target in TARGETS {
        let [removed, added] = converted_lines(target, ("if hurry", "if lights"));
        assert!(removed.iter().all(|line| line.contains("hurry")), "{target}: {removed:#?}");
        assert!(added.iter().all(|line| line.contains("lights")), "{target}: {added:#?}");
    }
}

#[test]
fn generated_code_is_compared_in_json_by_lines() {
    let report = guard_edit().run("diff old new --to cif --format json").exits(1).stdout;
    let changes = serde_json::from_str::<Value>(&report).unwrap()["changes"].take();
    let last = changes.as_array().unwrap().last().unwrap();
    assert_eq!((&last["element"], &last["new"]["text"]), (&json!("lines"), &json!("    edge when x >= 1;")));
}

#[test]
fn the_name_of_the_output_picks_the_format_unless_one_is_given() {
    let sandbox = super::versions("event a;", "");
    for (options, file, start) in [("", "r.HTML", "<"), ("", "r.json", "{"), ("--format text", "r.json", "removed")] {
        sandbox.run(&format!("diff old new {options} -o {file}")).exits(1);
        assert!(sandbox.read(file).starts_with(start), "{options} -o {file}");
    }
}
