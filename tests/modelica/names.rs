//! Names and comments of the source are kept, and none can break the Modelica.

use super::balance::assert_balanced;
use super::{code_of, joined_with, lines_with, modelica};
use crate::support::statechart::{chart, xmi};

const HOSTILE: &str = r#"
    message "end"(int "der"), "x */ y"(bool "annotation");
    /// Ends "here"; end Out; /* and \
    component "model" {
        port "flow" sends "end" receives "x */ y";
        clock "time";
        int "sum" = 0; int "zeros" = 1; int "scheduler" = 2; int "_memory" = 3; int "state" = 4; int "time_reset" = 5;
        int "a b" = 6; int "a-b" = 7; int "Größe" = 8; int "2nd" = 9; int "'; injected(); //" = 10; int "Model" = 11;
        state "inactive" {
            region "State" for "flow" {
                state "none"; state "start"; state "\ injected */";
                "none" -> "start" when "time" >= 1 s do { "sum" := "a b" + "a-b"; } reset "time" raise "end"("sum");
                "start" -> "\ injected */" on "x */ y" do { "_memory" := "state" + "time_reset"; };
            }
        }
    }
    component Other {
        port "flow" sends "x */ y" receives "end";
        state Main { region "when" for "flow" { state "begin"; "begin" -> "begin" on "end" raise "x */ y"(true); } }
    }
    system Main { "Runtime": "model"; "../injected": Other; connect "Runtime"."flow", "../injected"."flow"; }"#;

const CLASHING: &str = "
    event none, Edge_tau;
    automaton Edge:
      cont x der 1.0;
      disc int x_next, x_base, $location, scheduler, _edge, $when, Runtime, none_ready, Real;
      location start: initial; edge none when x >= 1 do x := 0.0, x_next := x_next + 1, $location := 2 goto quantity;
      location quantity: edge when x >= 0.5 do Runtime := x_next, $when := x_base + 1, _edge := 4 goto start;
    end
    automaton System: location: initial; edge none, Edge_tau when Edge.start, Edge.x >= 1.25; end
    automaton system: disc int Edge_x; location: initial; edge none do Edge_x := floor(.Edge.x); end";

#[test]
fn a_statechart_keeps_its_names_and_comments() {
    let model = chart(
        "/// Presses so far.
         int count = 0;
         /// The lamp is dark.
         state Off; state On;
         /// Someone presses the button.
         Off -> On do { count++; };",
    );
    let text = modelica("m.muml", &model);
    insta::assert_snapshot!(lines_with(&text, &["Presses", "lamp", "button"]), @r#"
    type State = enumeration(inactive annotation(__hybridge(state = "")), Off "The lamp is dark.", On);
    // Someone presses the button.
    Integer count(start = 0, fixed = true) "Presses so far.";
    Documentation(info = "<html><p>State Off: The lamp is dark.</p></html>"));
    "#);
}

#[test]
fn cif_keeps_its_names_and_comments() {
    let text = modelica(
        "m.cif",
        "event press; // Someone presses the button.
         const int MOST = 3; // The lamp wears out.
         /* A lamp. */
         automaton lamp:
           // Presses so far.
           disc int count;
           location off: // The lamp is dark.
             initial;
             // Switches the lamp on.
             edge press when count < MOST do count := count + 1 goto on;
           location on;
         end",
    );
    insta::assert_snapshot!(lines_with(&text, &["Presses", "lamp.\"", "lamp is", "lamp wears", "lamp on", "button"]), @r#"
    model lamp "A lamp."
    Integer count(start = 0, fixed = true) "Presses so far.";
    Boolean off_to_on_possible = location == Locations.lamp.off and count < Constants.MOST "Switches the lamp on.";
    type lamp = enumeration(off "The lamp is dark.", on);
    type Event = enumeration(none, press "Someone presses the button.");
    constant Integer MOST = 3 "The lamp wears out.";
    "#);
}

#[test]
fn comments_document_the_system_and_its_automata() {
    let text = modelica(
        "m.cif",
        "// A lamp
         // and its switch.

         // All times are < 1 s.

         event press;

         /* The lamp.
          *
          * It never wears out.
          */
         automaton lamp: location: initial; edge press; end
         automaton silent: location: initial; end",
    );
    insta::assert_snapshot!(lines_with(&text, &["model lamp", "<html>"]), @r#"
    Documentation(info = "<html><p>A lamp and its switch.</p><p>All times are &lt; 1 s.</p></html>"));
    model lamp "The lamp."
    annotation(Documentation(info = "<html><p>The lamp.</p><p>It never wears out.</p></html>"));
    "#);
}

#[test]
fn hostile_names_become_plain_and_distinct_identifiers() {
    let text = modelica("m.muml", &xmi(HOSTILE));
    assert_balanced(&text);
    let code = code_of(&text);
    assert!(code.is_ascii() && !code.contains(['\\', '\'']), "{code}");
    assert!(!["/*", "*/", "injected(", "../"].iter().any(|piece| code.contains(piece)), "{code}");
    assert_eq!(code.matches("end Out;").count(), 1);
    let renamed = joined_with(&text, &["__hybridge(own"]);
    insta::assert_snapshot!(renamed.replace("annotation(__hybridge(own = ", "shows ").replace("));", ""), @r#"
    State state_2(start = State.inactive, fixed = true) shows ""
    State_2_State State_2(start = State_2_State.inactive, fixed = true) shows "inactive.State"
    Real time_(unit = "s") = time - time__reset shows "time"
    Integer sum_(start = 0, fixed = true) shows "sum"
    Integer zeros_ = 1 shows "zeros"
    Integer scheduler_2 = 2 shows "scheduler"
    Integer memory(start = 3, fixed = true) shows "_memory"
    Integer a_b = 6 shows "a b"
    Integer a_b_2 = 7 shows "a-b"
    Integer Grosse = 8 shows "Größe"
    Integer n2nd = 9 shows "2nd"
    Integer injected = 10 shows "'; injected(); //"
    Integer Model_2 = 11 shows "Model"
    State state(start = State.inactive, fixed = true) shows ""
    when__State when_(start = when__State.inactive, fixed = true) shows "Main.when"
    "#);
}

#[test]
fn a_name_of_the_source_is_kept_before_a_generated_one() {
    let text = modelica("m.cif", CLASHING);
    assert_balanced(&text);
    insta::assert_snapshot!(lines_with(&text, &["  model ", " = pre(x", "pre(location", "pre(edge", "pre(when", "pre(Runtime"]), @r#"
    model System
    model Edge_2
    location_2 = pre(location_2_next);
    x_base_2 = pre(x_next_2);
    x_next = pre(x_next_next);
    location = pre(location_next);
    edge_ = pre(edge__next);
    when_ = pre(when__next);
    Runtime_2 = pre(Runtime_2_next);
    model System_2
    model system_3
    model Sequencer "Makes one transition per round, for as long as one is possible"
    "#);
}

#[test]
fn a_renamed_literal_says_what_it_was() {
    let text = modelica("m.cif", "enum e = $end, other; alg e v = $end;");
    assert!(text.contains(r#"enumeration(end_ annotation(__hybridge(state = "end")), other);"#), "{text}");
}

#[test]
fn no_string_ends_early() {
    let text = modelica("m.cif", r#"automaton a: disc string s = "\"; end Out; \\\n"; location: initial; end // "*/"#);
    assert_eq!(code_of(&text).matches("end Out;").count(), 1);
    assert!(text.contains(r#"String s = "\"; end Out; \\\n""#), "{text}");
}

#[test]
fn the_flag_of_a_loop_takes_no_name_from_a_variable_of_another_region() {
    let model = chart(
        "int n = 0;
         state Main {
             region r { state A; state B; A -> B do { while (n < 5) { n := 2 * n + 1; } }; }
             region s { bool going = true; state C; }
         }",
    );
    assert_eq!(
        lines_with(&modelica("m.muml", &model), &["Boolean going"]),
        "input Boolean going;\nBoolean going_2 = false;\nBoolean going = true\n"
    );
}
