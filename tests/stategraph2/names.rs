//! Names from a model stay names: legal, distinct, and inside the output folder.

use std::collections::BTreeSet;

use super::Text;
use crate::support::sandbox::Sandbox;
use crate::support::statechart::{chart, xmi};

#[test]
fn keywords_and_built_in_names_get_an_underscore() {
    let model =
        chart(r#"int "time"; int "pre"; state "end"; state "model"; "end" -> "model" do { "time" := "pre"; };"#);
    Text::of(&model).has(&[
        "time_ := pre_;",
        "Integer time_(",
        "Step end_(",
        "Step model_(",
        "Transition end_to_model(",
    ]);
}

#[test]
fn names_differ_from_generated_ones_and_from_the_libraries() {
    let taken = "scheduler chosen firing hasChosen nextInstant messageDue Choice Runtime Interfaces StateGraph2 \
                 RealTimeCoordination RealTimeClock Modelica Functions LinePattern Components actions C_actions t_reset A_to_B A_to_B_enabled \
                 level_port level_due _now _chosen";
    let variables: String = taken.split_whitespace().map(|name| format!("int \"{name}\"; ")).collect();
    let updates: String = taken.split_whitespace().map(|name| format!("\"{name}\"++; ")).collect();
    let body =
        format!("out int level every 1 s; {variables} clock t; state A; state B; A -> B do {{ {updates} }} reset t;");
    let text = Text::of(&chart(&body));

    let component = text.class("model Model").flat();
    let declarations = component["model Model ".len()..].split(" equation ").next().unwrap();
    let is_prefix = |word: &&str| ["", "outer", "discrete", "output"].contains(word);
    let name = |it: &'_ str| it.split([' ', '(', '[']).filter(|word| !is_prefix(word)).nth(1).map(str::to_owned);
    let names: Vec<String> = declarations.split(';').filter_map(name).collect();
    let distinct = BTreeSet::from_iter(names.iter().map(String::as_str));
    assert!(distinct.len() == names.len() && names.len() > 35, "{names:?}");
    let classes = "Choice Runtime Interfaces StateGraph2 RealTimeCoordination RealTimeClock Modelica Functions LinePattern Components";
    for hidden in classes.split(' ').chain(["_now", "_chosen"]) {
        assert!(!distinct.contains(hidden), "{hidden}");
    }
    text.has(&["scheduler_2 := scheduler_2 + 1;", "outer Runtime.Scheduler scheduler;", "Integer scheduler_2("]);
}

#[test]
fn regions_of_one_name_are_told_apart_by_their_path() {
    let model = chart("state Up { region r { state A; } } state Down { region r { state A; } } Up -> Down;");
    Text::of(&model).has(&["Step Up_r_A(", "Step Down_r_A("]);
}

#[test]
fn no_name_or_comment_leaves_its_string() {
    let model = chart(
        "/// EVIL
         state Main { channel EVIL; region EVIL { clock c;
            /// EVIL
            state EVIL { invariant c <= 1 s; } EVIL -> EVIL sync EVIL!; } region b { state B; B -> B sync EVIL?; } }",
    );
    let output = super::generated(&model.replace("=\"EVIL\"", r#"="x\&quot;); boom(); /*&#10;%name //'""#));
    assert!(output.contains("boom()"));
    let (mut code, mut in_string, mut characters) = (String::new(), false, output.chars());
    while let Some(character) = characters.next() {
        match character {
            '"' => in_string = !in_string,
            '\\' if in_string => _ = characters.next(),
            '\n' if in_string => panic!("a string spans lines in:\n{output}"),
            _ => code.extend((!in_string).then_some(character)),
        }
    }
    assert!(["boom(", "/*", "%", "'", "\\"].iter().all(|text| !code.contains(text)), "{code}");
}

#[test]
fn types_become_distinct_files_inside_the_folder() {
    let names = ["../../up", "/tmp/abs", r"..\back", "pump", "Pump", "Components", "System", "package", "Runtime"];
    let each = |part: fn(usize) -> String| (0..names.len()).map(part).collect::<String>();
    let types = each(|index| format!("component Type{index}x {{ int n; state A {{ entry {{ n++; }} }} }} "));
    let mut model = xmi(&format!("{types} system Main {{ {} }}", each(|index| format!("part{index}: Type{index}x; "))));
    for (index, name) in names.iter().enumerate() {
        model = model.replace(&format!("name=\"Type{index}x\""), &format!("name=\"{name}\""));
    }
    let sandbox = Sandbox::with("in/deep/m.muml", model);
    sandbox.run("convert in/deep/m.muml --to stategraph2 -o in/deep/Out/").exits(0);

    let files = sandbox.shell("find . -type f ! -name m.muml").output();
    let is_plain = |path: &str| path.chars().all(|c| c.is_ascii_alphanumeric() || "_./".contains(c));
    assert!(files.lines().all(|path| path.starts_with("./in/deep/Out/") && is_plain(path)), "{files}");
    let components = BTreeSet::from_iter(files.lines().filter(|it| it.contains("/Components/")).map(str::to_lowercase));
    // Beside them stand `package.mo` and `package.order`.
    assert_eq!(components.len(), names.len() + 2, "{files}");
    Text(sandbox.read("in/deep/Out/System.mo"))
        .has(&["Components.pump.Model part3 ", "Components.Pump_2.Model part4 "]);
}

#[test]
fn a_renamed_port_of_a_structured_instance_names_its_column() {
    let output = super::generated(&xmi(r#"structured Box { out int "the level"; } system Main { box: Box; }"#));
    Text(output).has(&["IntegerOutput the_level", r#"__hybridge(own = "the level")"#]);
}

#[test]
fn the_package_does_not_hide_a_library() {
    for name in ["Modelica", "Modelica_StateGraph2", "RealTimeCoordinationLibrary"] {
        let sandbox = Sandbox::with(&format!("{name}.muml"), chart("state A;"));
        let output = sandbox.run(&format!("convert {name}.muml --to stategraph2")).output();
        assert!(output.contains(&format!("\npackage {name}_")), "{output}");
    }
}

#[test]
fn types_whose_long_names_are_cut_alike_get_distinct_classes() {
    let long = "a".repeat(120);
    let types = format!("component {long}x {{ state A; }} component {long}y {{ state A; }}");
    let model = xmi(&format!("{types} system Main {{ x: {long}x; y: {long}y; }}"));
    Text::of(&model).has(&[&format!("Components.{long} x;"), &format!("Components.{long}_2 y;")]);
}
