//! What all commands share: exit codes, messages, and files as people save them.

use crate::support::sandbox::Sandbox;

const CLOCK: &str = "// Zeit in Sekunden, à peu près\ncont t;\nequation t' = 1.0;\n";
const CLOCK_ELIMINATED: &str = "// Zeit in Sekunden, à peu près\ncont t der 1.0;\n";

#[test]
fn a_wrong_call_exits_with_2_and_a_hint() {
    let sandbox = Sandbox::with("a.cif", CLOCK);
    for (call, message) in [
        ("check missing.cif", "cannot read `missing.cif`"),
        ("transform a.cif -t elim-equatoins", "did you mean `elim-equations`?"),
        ("transform a.cif a.cif", "several files cannot share one output"),
        ("transform - --in-place", "standard input has no file name"),
        ("transform a.cif --check --in-place", "cannot be used with"),
        ("transform a.cif -o missing/a.cif", "cannot write `missing/a.cif`"),
        ("convert a.cif --to stategraph2", "`--to modelica` takes any model"),
        ("convert a.cif --to cif --library bundled", "--library is for `--to stategraph2`"),
        ("convert a.cif --to modelica --nested", "--nested is for `--to stategraph2`"),
        ("convert a.cif --to modelica --root Main", "--root is for statechart models"),
        ("convert a.cif --to modelica -o a.cif", "`a.cif` is an input of this call"),
        ("diff a.cif a.cif --flows -", "both models need the flows"),
        ("passes nothing-like-it", "`hybridge passes` lists them"),
    ] {
        sandbox.run(call).exits(2).says(message);
    }
    assert_eq!(sandbox.read("a.cif"), CLOCK);
}

#[test]
fn messages_keep_the_order_of_the_files_and_the_worst_status_wins() {
    let sandbox = Sandbox::new();
    let names: Vec<String> = (0..12).map(|number| format!("{number}.cif")).collect();
    names.iter().for_each(|name| sandbox.write(name, "initial nobody;"));
    let run = sandbox.run(&format!("check {} --message-format short", names.join(" "))).exits(1);
    let places: Vec<_> = run.stderr.lines().map(|line| line.split(": error").next().unwrap()).collect();
    assert_eq!(places, names.iter().map(|name| format!("{name}:1:9")).collect::<Vec<_>>());
    sandbox.run("check 0.cif missing.cif").exits(2);
}

#[test]
fn json_messages_have_the_documented_keys() {
    let run = Sandbox::with("a.cif", "const int high = 1;\ninitial hihg > 0;").run("check a.cif --message-format json");
    let message: serde_json::Value = serde_json::from_str(&run.exits(1).stderr).unwrap();
    let keys: Vec<_> = message.as_object().unwrap().keys().collect();
    assert_eq!(keys, ["severity", "message", "file", "line", "column", "end_line", "end_column", "hint", "related"]);
    assert_eq!([&message["line"], &message["column"], &message["end_column"]], [2, 9, 13]);
}

#[test]
fn denied_warnings_are_errors_and_nothing_is_written() {
    let sandbox = Sandbox::with("a.cif", "automaton a: location; end");
    sandbox.run("check a.cif").exits(0).says("warning");
    sandbox.run("cif2cif a.cif --deny-warnings").exits(1).says("error");
    assert!(!sandbox.path("a.transformed.cif").exists());
}

#[test]
fn standard_input_is_read_in_any_language() {
    let sandbox = Sandbox::with_fixtures(&["crossing.muml"]);
    sandbox.write("a.cif", CLOCK);
    assert_eq!(sandbox.shell("hybridge transform - -t elim-equations < a.cif").output(), CLOCK_ELIMINATED);
    assert!(sandbox.shell("hybridge convert - --to modelica < crossing.muml").output().contains("package Model"));
}

#[test]
fn check_tells_whether_a_file_would_change() {
    let sandbox = Sandbox::with("a.cif", CLOCK);
    sandbox.write("b.cif", CLOCK_ELIMINATED);
    let run = sandbox.run("transform a.cif b.cif -t elim-equations --check").exits(1).says("`a.cif` would change");
    assert!(!run.stderr.contains("b.cif") && run.stdout.is_empty());
    sandbox.run("transform a.cif b.cif -t elim-equations --in-place").exits(0);
    sandbox.run("transform a.cif b.cif -t elim-equations --check").exits(0);
}

#[test]
fn the_diff_of_a_transformation_is_a_patch() {
    let sandbox = Sandbox::with("a.cif", CLOCK);
    sandbox.shell("hybridge transform a.cif -t elim-equations --diff | git apply -p0").exits(0);
    assert_eq!(sandbox.read("a.cif"), CLOCK_ELIMINATED);
}

#[test]
fn explain_shows_what_each_pass_changes() {
    let sandbox = Sandbox::with("a.cif", "cont t;\nequation t' = 1.0;\n");
    insta::assert_snapshot!(sandbox.run("transform a.cif -t elim-equations,elim-self --diff --explain").output(), @r"
    // elim-equations
    --- a.cif
    +++ a.cif
    @@ -1,2 +1 @@
    -cont t;
    -equation t' = 1.0;
    +cont t der 1.0;
    // elim-self changes nothing
    ");
}

#[test]
fn a_stray_byte_in_utf8_is_pointed_at_and_kept() {
    let stored = b"// d\xC3\xA9j\xC3\xA0\n// 20 \xB0C\nevent e;\n";
    let sandbox = Sandbox::with("a.cif", stored);
    let run = sandbox.run("transform a.cif -t elim-equations -o b.cif --message-format short").exits(0);
    run.says("a.cif:2:7: warning: this byte is not UTF-8");
    assert_eq!(std::fs::read(sandbox.path("b.cif")).unwrap(), stored);
}

#[test]
fn encoding_and_line_ends_survive_a_transformation() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for (encode, line_end) in encodings.into_iter().flat_map(|encode| ["\n", "\r\n", "\r"].map(|end| (encode, end))) {
        let sandbox = Sandbox::with("my models/A.CIF", encode(&CLOCK.replace('\n', line_end)));
        sandbox.shell("hybridge transform 'my models/A.CIF' -t elim-equations --in-place").exits(0);
        let written = std::fs::read(sandbox.path("my models/A.CIF")).unwrap();
        assert_eq!(written, encode(&CLOCK_ELIMINATED.replace('\n', line_end)), "{line_end:?}");
    }
}

#[test]
fn a_file_that_is_no_model_is_named_for_what_it_is() {
    let diagram = r#"<notation:Diagram xmlns:notation="http://www.eclipse.org/gmf/runtime/1.0.2/notation"/>"#;
    for (name, text, message) in [
        ("salt.cif", "# rock salt\ndata_NaCl\n_cell_length_a 5.64\n", "2:1: error: this is a Crystallographic"),
        (
            "big.muml",
            "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
            "this is a Git LFS pointer",
        ),
        (
            "a.cif",
            "cont t;\n<<<<<<< ours\nevent a;\n=======\n>>>>>>> theirs\n",
            "2:1: error: the file has merge-conflict",
        ),
        ("salt.cif", "DATA_NaCl\n  _cell_length_a 5.64\n", "1:1: error: this is a Crystallographic"),
        ("a.muml", "alg bool b = 1 < 2;", "this is not XML"),
        ("a.xml", diagram, "this is a diagram file"),
        ("a.cifx", "<?xml version=\"1.0\"?>\n<cif:Specification/>", "1:1: error: this is a CIF XML file"),
        ("a.xmi", r#"<cif:Specification xmlns:cif="http://eclipse.org/escet/cif"/>"#, "this is a CIF XML file"),
        ("a.flow", "component room { T' = 1; }", "this is a flow file"),
        ("a.cif", "PK\u{3}\u{4}\0\0", "it is a binary file"),
    ] {
        let run = Sandbox::with(name, text).run(&format!("check {name} --message-format short")).exits(1).says(message);
        assert_eq!(run.stderr.lines().count(), 1, "{}", run.stderr);
    }
}

#[test]
fn every_pass_is_listed_and_has_a_contract_with_an_example() {
    let sandbox = Sandbox::new();
    let list = sandbox.run("passes").output();
    let names: Vec<_> = list.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(names.len(), std::fs::read_dir(crate::support::sandbox::in_repository("specs/passes")).unwrap().count());
    for name in names {
        let contract = sandbox.run(&format!("passes {name}")).output();
        assert!(contract.lines().next().unwrap().contains(name) && contract.contains("```"), "{contract}");
    }
}

#[test]
fn cif2cif_has_the_defaults_and_exit_codes_of_escet() {
    let sandbox = Sandbox::with("plant.v2.cif", CLOCK);
    sandbox.run("cif2cif plant.v2.cif --transformations=elim-equations --gui=off --devmode=no -m debug").exits(0);
    assert_eq!(sandbox.read("plant.v2.transformed.cif"), "cont t der 1.0;\n");
    for call in ["cif2cif missing.cif", "cif2cif plant.v2.cif -t unknown", "cif2cif plant.v2.cif --unknown"] {
        sandbox.run(call).exits(1);
    }
    sandbox.write("a.cif", "automaton a: location; end");
    assert_eq!(sandbox.run("cif2cif a.cif -m error").exits(0).stderr, "");
}

#[test]
fn cif2cif_adjusts_relative_paths_to_the_output_folder() {
    let model =
        "svgfile \"art/a.svg\";\nprintfile \"../out/log.txt\";\nprint 1 file \":stdout\";\nprint 2 file \"/var/a\";";
    let sandbox = Sandbox::with("in/a.cif", model);
    sandbox.write("out/keep", "");
    sandbox.run("cif2cif in/a.cif -o out/a.cif").exits(0);
    let written = sandbox.read("out/a.cif");
    for path in ["\"../in/art/a.svg\"", "\"log.txt\"", "\":stdout\"", "\"/var/a\""] {
        assert!(written.contains(path), "{path} in {written}");
    }
}
