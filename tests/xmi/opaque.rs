//! Opaque statements and the operations that stand for them.

use super::{assert_reads, edited, last_values, messages};
use crate::support::statechart::chart;

/// `|` stands for a line end.
fn statements(texts: &[&str]) -> String {
    let action: String = texts.iter().map(|text| format!("opaque(\"{text}\"); ")).collect();
    chart(&format!("int log; state A; state B; A -> B do {{ {action} }};")).replace('|', "&#xA;")
}

#[test]
fn statements_that_start_alike_get_an_operation_each() {
    let text = statements(&["lock|open", "lock|close", "lock|open"]);
    let flows = "void lock() { log = log * 10 + 1; } void lock_2() { log = log * 10 + 2; }";
    assert_eq!(last_values(&text, flows, "c.log"), "121");
    assert!(
        messages(&text).ends_with("another opaque statement starts alike, so this one's operation is called `lock_2`")
    );
}

#[test]
fn an_operation_is_named_after_the_first_line_up_to_60_characters() {
    let long = "x".repeat(60);
    let text = statements(&[&format!("{long} left"), &format!("{long} right"), "one|two"]);
    assert_reads(&text, &format!("{long}()\n{long}_2()\none()"));
}

#[test]
fn a_suffix_takes_no_name_from_another_statement() {
    assert_reads(&statements(&["go|left", "go|right", "go_2"]), "go()\ngo_3()\ngo_2()");
}

#[test]
fn the_kind_of_line_end_does_not_count() {
    assert_reads(&statements(&["go|left", "go&#xD;|left"]).replace("&amp;", "&"), "go()\ngo()");
}

#[test]
fn calls_of_a_rule_differ_by_their_arguments() {
    let text = chart("void rule(int n); state A; A -> A do { rule(1); rule(2); rule(1); };");
    let text =
        text.replace("actionlanguage:OperationCall", "actionlanguage:RuleCall").replace(" operation=", " callee=");
    assert_reads(&text, "rule_stub()\nrule_2()\nrule_stub()");
    assert_reads(&text, "operation rule_2()\nstands for: rule(n(2))");
}

#[test]
fn an_expression_of_several_lines_can_be_converted() {
    let text = edited(&chart("int y = 3; state A { entry { y := opaque(\"a|b\"); } }"), "|", "&#xA;");
    assert_reads(&text, "entry action: y := unknown \"a\\nb\"");
    assert_eq!(last_values(&text, "", "c.y"), "0");
}
