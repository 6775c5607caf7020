//! Nothing is lost when hybridge writes.

use crate::support::sandbox::Sandbox;

fn clocks(count: usize) -> String {
    (0..count).map(|n| format!("cont t{n};\nequation t{n}' = 1.0;\n")).collect()
}

#[test]
fn in_place_keeps_permissions_and_symbolic_links() {
    let sandbox = Sandbox::with("real/a.cif", clocks(1));
    sandbox.shell("chmod 640 real/a.cif && ln -s real/a.cif link.cif").exits(0);
    sandbox.run("transform link.cif -t elim-equations --in-place").exits(0);
    assert_eq!(sandbox.read("real/a.cif"), "cont t0 der 1.0;\n");
    assert!(sandbox.path("link.cif").is_symlink());
    assert!(sandbox.shell("ls -l real/a.cif").output().starts_with("-rw-r-----"));
}

#[test]
fn a_model_with_errors_is_left_alone_and_the_others_are_written() {
    let sandbox = Sandbox::with("good.cif", clocks(1));
    sandbox.write("bad.cif", "cont t; equation u' = 1.0;");
    sandbox.run("transform bad.cif good.cif -t elim-equations --in-place").exits(1);
    assert_eq!(sandbox.read("bad.cif"), "cont t; equation u' = 1.0;");
    assert_eq!(sandbox.read("good.cif"), "cont t0 der 1.0;\n");
}

/// A limit on the size of files fails a write halfway, as a full disk does; unless ignored, its signal kills.
#[test]
fn a_write_that_fails_or_is_killed_halfway_leaves_the_file_whole() {
    let sandbox = Sandbox::with("a.cif", clocks(500));
    let limited = "ulimit -f 1; hybridge transform a.cif -t elim-equations --in-place 2>&1; echo status $?";
    let failed = sandbox.shell(&format!("trap '' XFSZ; {limited}")).output();
    assert!(failed.contains("cannot write `a.cif`") && failed.ends_with("status 2\n"), "{failed}");
    assert_eq!(sandbox.shell("ls -A").output(), "a.cif\n");

    assert!(sandbox.shell(limited).output().ends_with("status 153\n"));
    assert_eq!(sandbox.read("a.cif"), clocks(500));
    let leftovers = sandbox.shell("ls -A").output().matches(".hybridge-").count();
    assert_eq!(leftovers, usize::from(!has_nameless_files(&sandbox)));
}

#[cfg(target_os = "linux")]
fn has_nameless_files(sandbox: &Sandbox) -> bool {
    use rustix::fs::{Mode, OFlags, open};
    open(sandbox.path("."), OFlags::TMPFILE | OFlags::WRONLY, Mode::RUSR).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn has_nameless_files(_: &Sandbox) -> bool {
    false
}

#[test]
fn modelica_that_is_written_in_parts_replaces_a_file_only_once_it_is_whole() {
    let sandbox = Sandbox::with("a.cif", clocks(2000));
    sandbox.write("A.mo", "earlier");
    let limited = "trap '' XFSZ; ulimit -f 1; hybridge convert a.cif --to modelica -o A.mo";
    sandbox.shell(limited).exits(2).says("cannot write `A.mo`");
    assert_eq!(sandbox.read("A.mo"), "earlier");
    assert_eq!(sandbox.shell("LC_ALL=C ls -A").output(), "A.mo\na.cif\n");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::with("a.cif", clocks(10_000));
    sandbox.write("b.cif", "cont t der 1.0;");
    for command in ["transform a.cif", "convert a.cif --to modelica", "simulate b.cif --until 1000 --step 0.01"] {
        let run = sandbox.shell(&format!("(hybridge {command}; echo status $? >&2) | true"));
        assert!(run.stderr.ends_with("status 0\n") && !run.stderr.contains("error"), "{}", run.stderr);
    }
}

#[test]
fn a_closed_pipe_does_not_cut_the_files_of_a_run_short() {
    let sandbox =
        Sandbox::with("a.cif", "automaton a: cont t der 1.0; location: initial; edge when t >= 0.1 do t := 0.0; end");
    sandbox.run("simulate a.cif --until 1000 -o whole.csv --plot whole.svg").exits(0);
    sandbox.shell("hybridge simulate a.cif --until 1000 --plot a.svg | true").exits(0);
    sandbox.shell("hybridge simulate a.cif --until 1000 -o a.csv --log | true").exits(0);
    sandbox.shell("cmp a.svg whole.svg && cmp a.csv whole.csv").exits(0);
}

#[test]
fn a_package_tree_loses_only_its_own_stale_files() {
    let sandbox = Sandbox::with_fixtures(&["crossing.muml", "heater.muml"]);
    sandbox.run("convert crossing.muml --to stategraph2 -o Plant/").exits(0);
    assert!(sandbox.read("Plant/package.mo").contains("package Plant"));
    assert!(sandbox.read("Plant/System.mo").contains("within Plant;"));
    sandbox.write("Plant/Mine.mo", "within Plant; model Mine end Mine;");
    sandbox.run("convert heater.muml --to stategraph2 -o Plant/").exits(0);
    sandbox.run("convert heater.muml --to stategraph2 -o fresh/Plant/").exits(0);
    assert_eq!(sandbox.shell("diff -r Plant fresh/Plant").stdout, "Only in Plant: Mine.mo\n");
}

#[test]
fn copies_and_other_models_in_a_package_tree_are_not_stale() {
    let sandbox = Sandbox::with_fixtures(&["crossing.muml"]);
    sandbox.write("a.cif", clocks(1));
    for (model, output) in [("crossing.muml", "Lib/"), ("a.cif", "Lib/Clock.mo"), ("a.cif", "Lib/Plant/")] {
        sandbox.run(&format!("convert {model} --to modelica -o {output}")).exits(0);
    }
    sandbox.shell("sed s/System/Mine/ Lib/System.mo > Lib/Mine.mo && echo Mine >> Lib/package.order").exits(0);
    sandbox.shell("cp -r Lib backup && mv backup Lib/ && cp -r Lib before").exits(0);
    sandbox.run("convert crossing.muml --to modelica -o Lib/").exits(0);
    assert_eq!(sandbox.shell("diff -r before Lib").stdout, "");
}

#[test]
fn a_renamed_package_tree_loses_every_kind_of_stale_class() {
    let sandbox = Sandbox::with_fixtures(&["crossing.muml", "heater.muml", "tank_control.cif"]);
    sandbox.write("a.cif", clocks(1));
    sandbox.run("convert a.cif --to modelica -o fresh/New/").exits(0);
    for earlier in [
        "crossing.muml --to stategraph2 --library bundled",
        "heater.muml --to modelica",
        "tank_control.cif --to modelica",
    ] {
        sandbox.shell(&format!("rm -rf New && hybridge convert {earlier} -o Old/ && mv Old New")).exits(0);
        sandbox.run("convert a.cif --to modelica -o New/").exits(0);
        assert_eq!(sandbox.shell("diff -r New fresh/New").stdout, "", "{earlier}");
    }
}

#[test]
fn a_package_tree_without_lists_of_generated_members_loses_its_stale_files() {
    let sandbox = Sandbox::with_fixtures(&["crossing.muml", "heater.muml"]);
    sandbox.run("convert crossing.muml --to stategraph2 -o Plant/").exits(0);
    for path in sandbox.shell("find Plant -name package.mo").output().lines() {
        sandbox.write(path, sandbox.read(path).split_once("// Generated in this folder").unwrap().0);
    }
    sandbox.run("convert heater.muml --to stategraph2 -o Plant/").exits(0);
    sandbox.run("convert heater.muml --to stategraph2 -o fresh/Plant/").exits(0);
    sandbox.shell("diff -r Plant fresh/Plant").exits(0);
}

#[test]
fn a_package_tree_overwrites_no_other_file() {
    let sandbox = Sandbox::with_fixtures(&["crossing.muml"]);
    sandbox.write("Plant/System.mo", "model System end System;");
    sandbox.run("convert crossing.muml --to modelica -o Plant/").exits(2).says("System.mo` is in the way");
    assert_eq!(sandbox.shell("ls -A Plant").output(), "System.mo\n");
    assert_eq!(sandbox.read("Plant/System.mo"), "model System end System;");
}

#[test]
fn a_package_tree_is_named_after_its_whole_folder() {
    let sandbox = Sandbox::with("a.cif", clocks(1));
    sandbox.run("convert a.cif --to modelica -o Plant.v2/").exits(0).says("Modelica does not allow `Plant.v2` here");
}

fn with_import() -> Sandbox {
    let sandbox = Sandbox::with("in/a.cif", "import \"lib.cif\"; cont t der k;");
    sandbox.write("in/lib.cif", "const real k = 1.0;");
    sandbox
}

#[test]
fn no_output_replaces_an_imported_file() {
    let sandbox = with_import();
    for command in ["transform", "convert --to cif", "draw", "simulate", "diff in/a.cif"] {
        sandbox
            .run(&format!("{command} in/a.cif -o in/lib.cif"))
            .exits(2)
            .says("`in/lib.cif` is an input of this call");
    }
    assert_eq!(sandbox.read("in/lib.cif"), "const real k = 1.0;");
}

#[test]
fn the_result_for_one_file_does_not_replace_what_another_imports() {
    let sandbox = with_import();
    sandbox.write("main.cif", "import \"in/lib.cif\";");
    sandbox.write("lib.cif", "event e;");
    for folder in ["in/", "in/new/../"] {
        sandbox
            .run(&format!("transform lib.cif main.cif -o {folder}"))
            .exits(2)
            .says("lib.cif` is an input of this call");
    }
    assert_eq!(sandbox.read("in/lib.cif"), "const real k = 1.0;");
}

#[test]
fn two_spellings_of_a_new_file_are_one_output() {
    let sandbox = Sandbox::with("a.cif", clocks(1));
    sandbox.run("simulate a.cif -o new --plot ./new").exits(2).says("two outputs go to `./new`");
    sandbox.shell("cp a.cif b.cif && mkdir out && ln -s a.cif out/b.cif").exits(0);
    sandbox.run("transform a.cif b.cif -o out").exits(2).says("would get the same name");
}

#[test]
fn an_import_that_leads_nowhere_from_the_output_gets_a_warning() {
    let warning = "warning: `out/a.cif` imports `lib.cif`, and there is no `out/lib.cif`";
    with_import().run("transform in/a.cif -o out/").exits(0).says(warning);
    for rest in ["-o in/b.cif", "-o in/a.cif", "in/lib.cif -o ./out/", "--style escet -o out/"] {
        assert_eq!(with_import().run(&format!("transform in/a.cif {rest}")).exits(0).stderr, "", "{rest}");
    }
}

#[test]
fn a_file_behind_standard_output_is_not_replaced() {
    let sandbox = Sandbox::with("a.cif", "event e;");
    sandbox.shell("echo first > log && hybridge transform a.cif -o /dev/stdout >> log").exits(0);
    assert_eq!(sandbox.read("log"), "first\nevent e;");
}

#[test]
fn a_result_whose_imports_lead_back_to_its_source_is_refused() {
    let sandbox = Sandbox::with("in/pump.cif", "import \"panel.cif\";\ncont wear;\nequation wear' = 0.1;\n");
    sandbox.write("in/panel.cif", "import \"pump.cif\";\nalg bool worn = wear > 1;\n");
    sandbox.write("in/own.cif", "import \"own.cif\";\nevent e;\n");
    sandbox.write("in/far.cif", "import \"../in/panel.cif\", \"pump.cif\";\n");
    for (arguments, source) in [
        ("in/pump.cif -t elim-equations --verify -o in/new.cif", "in/pump.cif"),
        ("in/pump.cif -o in/new.cif", "in/pump.cif"),
        ("in/own.cif -o in/new.cif", "in/own.cif"),
        ("in/far.cif in/pump.cif -o out/", "in/pump.cif"),
    ] {
        let run = sandbox.run(&format!("transform {arguments}")).exits(2).says(&format!("lead back to `{source}`"));
        assert!(
            !run.stderr.contains("verified") && !sandbox.path("in/new.cif").exists() && !sandbox.path("out").exists()
        );
    }
    for (arguments, result) in [
        ("in/panel.cif -o out/", "out/pump.cif"),
        ("--style escet -o in/new.cif", "in/new.cif"),
        ("-o in/pump.cif", "in/pump.cif"),
    ] {
        sandbox.run(&format!("transform in/pump.cif {arguments} -t elim-equations --verify")).exits(0);
        sandbox.run(&format!("check {result}")).exits(0);
    }
}

#[test]
fn no_text_goes_into_a_cifx_file() {
    let sandbox = Sandbox::with("a.cif", clocks(1));
    sandbox.write("text.cifx", clocks(1));
    sandbox.shell("ln -s b.cifx link.cif").exits(0);
    for call in [
        "transform a.cif -o b.cifx",
        "transform a.cif --style escet -o b.CIFX",
        "transform a.cif -o link.cif",
        "transform a.cif text.cifx -t elim-equations --in-place",
        "transform a.cif text.cifx -o out/",
        "convert a.cif --to cif -o b.cifx",
    ] {
        sandbox.run(call).exits(2).says("stands for a CIF XML file");
    }
    sandbox.run("cif2cif a.cif -o b.cifx").exits(1).says("stands for a CIF XML file");
    assert_eq!(sandbox.shell("ls -A").output(), "a.cif\nlink.cif\ntext.cifx\n");
    assert_eq!([sandbox.read("a.cif"), sandbox.read("text.cifx")], [clocks(1), clocks(1)]);
}

#[test]
fn an_imported_cifx_file_is_named_for_what_it_is() {
    let sandbox = Sandbox::with("a.cif", "import \"b.cifx\";");
    sandbox.write("b.cifx", "<?xml version=\"1.0\"?>\n<cif:Specification/>");
    sandbox.run("check a.cif --message-format short").exits(1).says("b.cifx:1:1: error: this is a CIF XML file");
}
