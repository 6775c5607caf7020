//! One class per component type, its parameters, and its documentation.

use super::{Text, generated};
use crate::support::sandbox::Sandbox;
use crate::support::statechart::{chart, xmi};

fn twins(options: &str) -> Text {
    let sandbox = Sandbox::with_fixtures(&["twins.muml", "twins.flow"]);
    Text::without_annotations(
        &sandbox.run(&format!("convert twins.muml --to stategraph2 --flows twins.flow {options}")).output(),
    )
}

#[test]
fn instances_that_differ_in_values_share_a_class() {
    for options in ["", "--nested"] {
        twins(options).lacks("_2.Model").lacks("Tank_2").lacks("Box_2").class("model System").has(&[
            "Components.Tank slow;",
            "Components.Tank quick(level(start = 0.25), inflow = 2.0);",
            "Components.Source.Model first;",
            "Components.Source.Model second;",
        ]);
    }
}

#[test]
fn a_delay_is_set_where_its_connector_is() {
    let text = twins("");
    text.class("model System")
        .has(&["Components.Box near;", "Components.Box far(sink(line_inbox(delayed = true, delayTime = 0.4)));"]);
    text.class("package Components").lacks("delayTime");
}

#[test]
fn instances_that_differ_in_structure_get_a_class_and_a_function_each() {
    let model = xmi("component Out { out int n every 1 s; state A; }
         component In { in int n every 1 s; int seen; state A; state B; A -> B do { seen := n; }; }
         system Main { o: Out; fed: In; unfed: In; again: In; connect o.n, fed.n; connect o.n, again.n; }");
    Text::of(&model).has(&[
        "Components.In.Model fed;",
        "Components.In_2.Model unfed;",
        "Components.In.Model again;",
        "seen := _In_actions(",
        "seen := _In_2_actions(",
    ]);
}

#[test]
fn instances_share_their_operations() {
    let model =
        xmi("component C { int x; int twice(int v) { return 2 * v; } state A; state B; A -> B do { x := twice(x); }; }
         system Main { one: C; two: C; }");
    let text = Text::of(&model);
    text.has(&["Components.C.Model one; Components.C.Model two;", "x := Functions.C_twice(x);"]);
    assert_eq!(text.class("package Functions").flat().matches("function ").count(), 1);
}

#[test]
fn a_shared_class_names_no_instance() {
    let model = xmi(r#"type Level = int[0..1];
         component C { Level n; state Main { region r { int k; urgent state A; state B; A -> B do { n++; k++; }; } } }
         system Main { "the first": C; second: C; }"#);
    let output = Text(generated(&model));
    output.class("model System").has(&["Components.C.Model the_first", r#"__hybridge(instance = "the first")"#]);
    output.class("package Components").lacks("first").lacks("second").has(&[
        r#"__hybridge(own = "Main.r.k")"#,
        r#"__hybridge(own = "", state = "Main")"#,
        r#"getInstanceName() + ": urgent state `A` of `Main.r` has no enabled transition"#,
    ]);
}

#[test]
fn constants_and_sampling_periods_are_parameters() {
    Text::of(&chart(
        "out int level every 250 ms; const int most = 3; state A; A -> A if level < most do { level++; };",
    ))
    .has(&[
        "parameter Integer most = 3;",
        "parameter Real level_period = 0.25 ",
        "pre(level) < most;",
        "level_due = Runtime.rounded(pre(level_due) + level_period);",
    ]);
}

#[test]
fn comments_become_documentation() {
    let model = xmi("/// Opens if a < b.
         component Valve { state A; }
         /// The whole plant.
         system Main { valve: Valve; spare: Valve; }");
    let output = Text(generated(&model.replace(r#"name="spare""#, r#"name="spare" comment="Not in use.""#)));
    output.has(&["Components.Valve valve ", r#"Components.Valve spare "Not in use.""#]);
    output.class("model System").has(&[r#"Documentation(info = "<html><p>The whole plant.</p></html>")"#]);
    output.class("model Valve").has(&[r#""Opens if a < b.""#, "<p>Opens if a &lt; b.</p>"]);
}
