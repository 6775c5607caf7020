//! Comparisons of clocks, and the next instant at which one changes.
//!
//! Times less than 1 ns apart are equal, and `c > b` first holds 10 ns after `b`.

use ir::{BinaryOp, ClockConstraint, Edge};

use super::names::{Chart, InStep};
use crate::plain::declare::{Branches, relation};
use crate::syntax::clocks;
use crate::syntax::{Code, Level, Lines, Printer};

pub fn holds(printer: &mut Printer, constraint: &ClockConstraint, references: &InStep) -> Code {
    let bound = printer.expr(constraint.bound, references).at(Level::Sum);
    let reset = &references.chart.resets[&constraint.clock];
    let compare = |op: &str, slack: &str| relation(format!("_now - {reset} {op} {bound} {slack}"));
    match constraint.comparison {
        BinaryOp::Less => compare("<", "- 1e-9"),
        BinaryOp::LessEqual => compare("<=", "+ 1e-9"),
        BinaryOp::GreaterEqual => compare(">=", "- 1e-9"),
        BinaryOp::Greater => compare(">=", "+ 9e-9"),
        BinaryOp::Equal => Code::all([compare(">=", "- 1e-9"), compare("<=", "+ 1e-9")]),
        _ => Code::any([compare("<", "- 1e-9"), compare(">=", "+ 9e-9")]),
    }
}

/// Lowers `_wake` to each instant at which a transition out of an active state may become enabled.
pub fn find_next_instant(printer: &mut Printer, chart: &Chart, out: &mut Lines) {
    let model = printer.model;
    for region in &chart.regions {
        let mut states = Branches::default();
        for &state in model[region.automaton].locations() {
            let mut instants: Vec<String> =
                model[state].edges.iter().flat_map(|edge| instants(printer, chart, edge)).collect();
            instants.dedup();
            if !instants.is_empty() {
                states.add(out, chart.is_active(state));
                instants
                    .iter()
                    .for_each(|instant| out.line(format_args!("_wake := Runtime._sooner(_now, _wake, {instant});")));
            }
        }
        states.end(out);
    }
}

fn instants(printer: &mut Printer, chart: &Chart, edge: &Edge) -> Vec<String> {
    let (references, mut instants) = (chart.in_transition(edge), Vec::new());
    for change in clocks::changes(printer, edge) {
        let (reset, bound) = (&chart.resets[&change.clock], printer.expr(change.bound, &references).at(Level::Product));
        let instant = format!("{reset} + {bound}{}", if change.is_just_after { " + 1e-8" } else { "" });
        let reached = change.is_reached(printer, chart.has_trigger(edge), &references);
        instants.push(Code::choice([(reached, Code::new(instant, Level::Sum))], Code::primary("Runtime.never")).text);
    }
    instants
}
