//! `hand-down-constants`.

use ir::{Construct, VariableId, VariableKind};
use source::Sources;

use super::agreement::{last_values, lowered, read, verdict};
use crate::support::sandbox::Sandbox;
use crate::support::statechart::xmi;

const HOUSE: &str = "continuous Room { out double warmth; }
    continuous Shed { out double tools = 1.0; }
    component Meter { double read = 0.0; double scaled(double x); state A { entry { read := scaled(3.0); } } }
    structured House { room: Room; meter: Meter; }
    system Street { house: House; shed: Shed; }";

/// Each constant after the pass, with the one that it repeats.
fn constants(model: &str, flows: &str) -> String {
    let source = read(&mut Sources::default(), &xmi(model), Some(flows));
    let after = lowered(&source, &[Construct::TopConstants]);
    let verdict = verdict(&source, &after);
    assert!(verdict.starts_with("verified"), "{verdict}");
    let mut lines = Vec::new();
    for constant in after.all::<VariableId>() {
        if matches!(after[constant].kind, VariableKind::Constant(_)) {
            let source = after.handed_down_from(constant).map(|it| format!(" = {}", after.qualified_name(it)));
            lines.push(after.qualified_name(constant) + &source.unwrap_or_default());
        }
    }
    lines.join("\n")
}

#[test]
fn a_constant_goes_only_to_its_readers_and_their_holders() {
    let flows = "const double a = 2; const double b = 3; component Room { warmth' = a; }
        double scaled(double x) { return b * x; }";
    assert_eq!(
        constants(HOUSE, flows),
        "Street.a
Street.b
Street.house.a = Street.a
Street.house.b = Street.b
Street.house.room.a = Street.house.a
Street.house.meter.b = Street.house.b"
    );
}

#[test]
fn a_constant_that_only_another_reads_stays_at_the_top_and_an_unused_one_goes() {
    let flows = "const double base = 2; const double twice = 2 * base; const double spare = twice;
        double uncalled() { return spare; } component Shed { tools' = twice; }";
    assert_eq!(constants(HOUSE, flows), "Street.base\nStreet.twice\nStreet.shed.twice = Street.twice");
}

#[test]
fn functions_pass_a_constant_on_to_those_that_they_call() {
    let flows = "const double k = 2;
        double inner(double x) { return k * x; }
        double outer(double k, int n) { return n == 0 ? inner(k) : outer(k + 1, n - 1); }
        double scaled(double x) { return outer(x, 2); }
        component Shed { tools = inner(1); }";
    assert_eq!(last_values(&xmi(HOUSE), flows, "house.meter.read,shed.tools"), "10.0,2.0");
}

#[test]
fn a_constant_that_is_hidden_keeps_its_value() {
    let flows = "const double k = 3; component Shed { const double k = 2 * k; tools = k + top(); }
        double top() { return k; }";
    assert_eq!(constants(HOUSE, flows), "Street.k\nStreet.shed.k2 = Street.k\nStreet.shed.k");
    assert_eq!(last_values(&xmi(HOUSE), flows, "shed.tools"), "9.0");
}

#[test]
fn a_part_a_port_and_what_is_in_a_statechart_keep_their_names() {
    let flows = "const double shed = 1; const double shed2 = 2; const double tools = 3; const double A = 4;
        double sum() { return shed + shed2 + tools; } double scaled(double x) { return A * x; }
        component Shed { tools' = sum(); }";
    assert_eq!(
        constants(HOUSE, flows),
        "Street.shed3
Street.shed2
Street.tools
Street.A
Street.house.A = Street.A
Street.house.meter.A2 = Street.house.A
Street.shed.shed3 = Street.shed3
Street.shed.shed2 = Street.shed2
Street.shed.tools2 = Street.tools"
    );
}

#[test]
fn the_result_is_verified_and_can_become_cif() {
    let sandbox = Sandbox::with_fixtures(&["top_constants.muml", "top_constants.flow"]);
    let call = "transform top_constants.muml --flows top_constants.flow --verify -t hand-down-constants";
    sandbox.run(call).says("verified").exits(0);
    sandbox.run(&format!("{call},statechart-to-cif")).says("verified").exits(0);
}

#[test]
fn a_cif_model_keeps_its_constants() {
    let text = "const int n = 2;\nautomaton a:\n  disc int x = n;\n  location:\n    initial;\nend\n";
    let output = Sandbox::with("m.cif", text).run("transform m.cif -t hand-down-constants").output();
    assert!(output.starts_with("const int[2..2] n = 2;") && output.contains("x = n;"), "{output}");
}
