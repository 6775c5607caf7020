//! A test for each defect of the MechatronicUML tool suite's own Modelica adapter, and of the libraries.
//! Those about names, loops, diagrams, package trees and warnings are in the files of those subjects.

use super::{Text, convert, generated, pair};
use crate::support::sandbox::in_repository;
use crate::support::statechart::{chart, xmi};

/// A component whose one transition has this action.
fn action(declarations: &str, statements: &str) -> Text {
    Text::of(&chart(&format!(
        "int x; int y; int z; bool p; bool q; double r; {declarations} state A; state B; A -> B do {{ {statements} }};"
    )))
}

fn fixture(name: &str) -> Text {
    Text::of(&std::fs::read_to_string(in_repository(&format!("fixtures/{name}.muml"))).unwrap())
}

fn receiver(buffer: &str, delay: &str) -> Text {
    let sender = "state A; state B; A -> B raise a; B -> A raise b;";
    Text::of(&pair("message a, b;", sender, buffer, "state A; A -> A on a; A -> A on b;", delay))
}

#[test]
fn a_deadline_is_a_step_that_waits() {
    let model = chart("state A; state B; A -> B deadline 2 s .. 3 s;");
    Text::of(&model).has(&[".Step A_to_B(", "A_to_B.active and scheduler.now - pre(", ") >= 2.0 - "]);
    Text(convert(&model, "--timing latest")).has(&["A_to_B.active and scheduler.now - pre(", ") >= 3.0 - "]);
}

#[test]
fn an_urgent_state_may_not_be_active_at_rest() {
    Text::of(&chart("urgent state A; state B; A -> B if false;"))
        .has(&["= pre(A_violated) or scheduler.resting and A.active;", "assert(not A_violated,"]);
}

#[test]
fn a_final_state_has_no_way_out() {
    Text::of(&chart("state A; final state Done; A -> Done;")).has(&["Step Done(nIn = 1, nOut = 0);"]);
}

#[test]
fn a_schema_sends_on_each_sub_port() {
    let model = xmi("message m; component W { port p receives m; state A; }
         component H { multiport p sends m; state Main { region r for p { state A; state B; A -> B raise m multicast; } } }
         system Main { h: H; one: W; two: W; connect h.p, one.p; connect h.p, two.p; }");
    Text::of(&model).has(&[
        "connect(h.p_1_m_out, one.p_m_in);",
        "connect(h.p_2_m_out, two.p_m_in);",
        ".Message p_1_m(",
        ".Message p_2_m(",
    ]);
}

#[test]
fn a_buffer_keeps_its_size_and_its_strategy() {
    receiver("a buffer 3 oldest receives b buffer 4 never", "").has(&[
        "q_a_mailbox(nIn = 1, nOut = 1, capacity = 3, overwriteMessageWhenBufferIsFull = true);",
        "q_b_inbox(queueSize = 4, mayOverflow = false,",
        "q_b_mailbox(nIn = 1, nOut = 1, capacity = 4);",
    ]);
}

#[test]
fn a_shared_buffer_shows_only_its_oldest_message() {
    receiver("a, b buffer 2", "").has(&[
        "sent = if q_a_in.fire then 1 elseif q_b_in.fire then 2 else 0",
        "q_mailbox.mailbox_output_port[1].hasMessage and q_inbox.oldest == 1;",
        "q_mailbox.mailbox_output_port[2].hasMessage and q_inbox.oldest == 2;",
    ]);
}

#[test]
fn a_connector_delays_its_messages() {
    receiver("a, b", "delay 250 ms .. 1 s").has(&["delayed = true, delayTime = 0.25"]);
}

#[test]
fn the_rings_of_the_original_mailbox_have_as_many_slots_as_it_counts() {
    let runtime = Text(convert(&chart("state A;"), "")).class("model Mailbox");
    runtime.has(&["queueSize = capacity + 1,", "time_q(queueSize = capacity)", "instanceId_q(queueSize = capacity)"]);
    receiver("a, b", "").has(&["Runtime.Mailbox q_mailbox("]).lacks("RealTimeCoordination.Mailbox");
}

#[test]
fn entering_a_region_resets_its_clocks() {
    let model = chart("state Rest; state Work { region r { clock c; state A; } } Rest -> Work;");
    Text::of(&model).has(&["if _chosen == Choice.Rest_to_Work then r_c_reset := _now;"]);
}

#[test]
fn elseif_branches_stay() {
    action("", "if (p) { x := 1; } else if (q) { x := 2; } else { x := 3; }")
        .has(&["if p then x := 1; elseif q then x := 2; else x := 3; end if;"]);
}

#[test]
fn all_entries_of_an_action_run() {
    let model = chart("int x; state A; state B; A -> B do { x := 41; };");
    let (start, end) = (model.find("<expressions").unwrap(), model.find("</action>").unwrap());
    let second = model[start..end].replace("\"41\"", "\"42\"");
    Text::of(&[&model[..end], &second, &model[end..]].concat()).has(&["x := 41; x := 42;"]);
}

#[test]
fn a_structure_is_a_variable_per_member() {
    fixture("arrays_and_structures").has(&[
        "position_x := position_x + samples[",
        "Integer position_x(",
        "discrete Real position_y(",
    ]);
}

#[test]
fn compound_assignments_read_the_variable() {
    action("", "x += 2; y -= x + 1;").has(&["x := x + 2; y := y - (x + 1);"]);
}

#[test]
fn parentheses_stay_and_integers_divide_as_integers() {
    action("", "x := x - (y - z); r := r / (r * 2.0); x := y / z;")
        .has(&["x := x - (y - z); r := r / (r * 2.0); x := div(y, z);"]);
}

#[test]
fn equal_and_unequal_clock_constraints_have_two_sides() {
    let text = Text::of(&chart("clock c; state A; state B; state C; A -> B when c == 1 s; A -> C when c != 2 s;"));
    let (c, tolerance) = ("scheduler.now - pre(c_reset)", "Constants.tolerance");
    text.has(&[
        &format!("A.active and {c} >= 1.0 - {tolerance} and {c} <= 1.0 + {tolerance};"),
        &format!("A.active and ({c} < 2.0 - {tolerance} or {c} >= 2.0 + Constants.justAfter - {tolerance});"),
    ]);
}

#[test]
fn a_day_has_86400_seconds() {
    let model = chart("clock c; state A; state B; A -> B when c >= 1 s;").replace("\"SECONDS\"", "\"DAYS\"");
    Text::of(&model).has(&["pre(c_reset) >= 86400.0 "]);
}

#[test]
fn return_leaves_the_function() {
    action("int f(int v) { if (v > 0) { return 1; } return 2; }", "x := f(y);")
        .class("package Functions")
        .has(&["if v > 0 then result := 1; else result := 2; end if;"]);
}

#[test]
fn arguments_are_bound_by_parameter() {
    let model = chart("int x; int f(int a, int b) { return a - b; } state A; state B; A -> B do { x := f(1, 2); };");
    let [start, middle] = [model.find("<parameterBinding"), model.rfind("<parameterBinding")].map(Option::unwrap);
    let end = model.rfind("</parameterBinding>").unwrap() + "</parameterBinding>".len();
    let swapped = [&model[..start], &model[middle..end], &model[start..middle], &model[end..]].concat();
    Text::of(&swapped).has(&["f(1, 2);"]);
}

#[test]
fn a_type_is_not_guessed_from_its_name() {
    let messages = "type Point = double[2]; type Flag = int[0..1]; message a(Point at, Flag real), b;";
    let text = Text::of(&pair(messages, "state A; state B; A -> B raise a([1.5, 2.5], 1);", "a, b", "state A;", ""));
    text.has(&["u_integers = {pre(p_a_real)}, u_reals = {pre(p_a_at[1]), pre(p_a_at[2])}"]);
}

#[test]
fn the_arguments_of_a_message_see_the_action() {
    let sender = "int n; state A; state B; A -> B do { n++; } raise a(n);";
    Text::of(&pair("message a(int v), b;", sender, "a, b", "state A;", "")).has(&["tx_n := tx_n + 1; p_a_v := tx_n;"]);
}

#[test]
fn actions_run_from_the_inner_exit_to_the_inner_entry() {
    let model = chart(
        "int x; state A { exit { x := 2; } region r { state In { exit { x := 1; } } } }
         state B { entry { x := 4; } region s { state In { entry { x := 5; } } } } A -> B do { x := 3; };",
    );
    Text::of(&model).has(&["x := 1;", "x := 2;", "x := 3;", "x := 4;", "x := 5;"]);
}

#[test]
fn sub_ports_run_the_subrole_in_their_order_and_below_a_better_region() {
    let model = xmi("message m; component W { port p receives m; state A; }
         component H { multiport p sends m; state Main { region team for p { state Leading {
             region sub subrole { state A; state B; A -> B raise m; }
             region lead coordinator { state A; state B; A -> B; } } } } }
         system Main { h: H; one: W; two: W; connect h.p, one.p; connect h.p, two.p; }");
    Text::of(&model).has(&["then Choice.sub_p_1_A_to_B", "then Choice.sub_p_2_A_to_B", "then Choice.lead_A_to_B"]);
}

#[test]
fn operators_that_modelica_lacks_are_spelled_out() {
    action("", "x := y % z; p := p xor q; p := p => q; p := p <=> q; p := not (x < y && q); x := cast(int, r);").has(
        &[
            "x := rem(y, z); p := p <> q; p := not p or q; p := p == q; p := not (x < y and q);",
            "x := if r >= 0.0 then integer(r) else integer(ceil(r));",
        ],
    );
}

#[test]
fn a_do_while_loop_runs_its_body_first() {
    action("", "do { x += 3; } while (x < y);").has(&["x := x + 3;", "x < y"]).lacks(" do ");
}

#[test]
fn a_choice_is_a_parameter_and_a_time_is_in_seconds() {
    action("", "x := choice(2, 5); r := time(250 ms);")
        .has(&["x := x_choice; r := 0.25;", "parameter Integer x_choice = 2"]);
}

#[test]
fn void_operations_and_holes_become_valid_text() {
    let operations = "void stop() { if (p) { return; } x := 5; } int unknown();";
    action(operations, "stop(); y := unknown(); z := opaque(\"self.size()\");").has(&[
        "x := 5;",
        "unknown()",
        "z := Constants.A_unknown;",
        "Integer A_unknown = 0 \"Stub for: self.size()\";",
    ]);
}

#[test]
fn a_component_of_hybrid_kind_has_a_statechart() {
    let model = chart("state A;").replacen("name=\"C\"", "name=\"C\" componentKind=\"hybrid component\"", 1);
    assert!(model.contains("hybrid component"));
    Text::of(&model).has(&["Step A(initialStep = true"]);
}

#[test]
fn a_clock_bound_may_be_a_variable() {
    let model = chart("int n = 1; clock c; state A { invariant c <= n s; } A -> A when c >= n s do { n++; } reset c;");
    Text::of(&model).has(&["scheduler.now - pre(c_reset) >= pre(n) - ", "pre(n) + Constants.margin"]);
}

#[test]
fn an_operation_of_a_region_can_be_called() {
    let model = chart(
        "state Main { region r { int x; int two() { return 2; } state A; state B; A -> B do { x := two(); }; } }",
    );
    Text::of(&model).has(&["r_x := Functions.", "two();", "result := 2;"]);
    assert!(!generated(&model).contains(";;"));
}

#[test]
fn a_constraint_after_a_reset_reads_no_block_that_lags() {
    let text =
        Text::of(&chart("clock c; state A; state B; state C; A -> B when c >= 1 s reset c; B -> C when c >= 1 s;"));
    text.has(&["B.active and scheduler.now - pre(c_reset) >= 1.0 "]).lacks("ClockConstraint").lacks("c.y");
}

#[test]
fn an_entry_point_may_lead_to_another() {
    let model = chart(
        "state Rest; state Outer { entry point side; region r { state A; state Inner { entry point deep;
            region s { state First; state Second; deep -> Second; } } side -> Inner.deep; } } Rest -> Outer.side;",
    );
    Text::of(&model)
        .has(&["r_DelegationState_to_Inner_enabled = r_DelegationState.active and pre(Outer_via_side);"])
        .has(&["s_DelegationState_to_Second_enabled = s_DelegationState.active and pre(r_Inner_via_deep);"]);
}

#[test]
fn a_continuous_out_port_has_its_initial_value() {
    let model = xmi("continuous Tank { out double level = 2.5; } system Main { tank: Tank; }");
    Text::of(&model).class("model Tank").has(&["Interfaces.RealOutput level", "equation level = 2.5;"]);
}
