//! What must hold when time is about to pass. The step function judges it, by the time of the instant.

use ir::{BinaryOp, ExprId};

use super::memory::Memory;
use super::names::Chart;
use crate::plain::declare::{Branches, relation};
use crate::syntax::clocks::as_constraint;
use crate::syntax::{Code, Level, Lines, Printer, string};

/// Adds the assertions to the model, and returns the statements that find the number of a fault.
pub fn check(printer: &mut Printer, chart: &Chart, memory: &mut Memory) -> Lines {
    let (model, mut out, mut messages) = (printer.model, Lines::default(), Vec::new());
    for region in &chart.regions {
        let mut states = Branches::default();
        for &state in model[region.automaton].locations() {
            let location = &model[state];
            if !location.urgent && location.invariants.is_empty() {
                continue;
            }
            states.add(&mut out, chart.is_active(state));
            let (fault, what) = if location.urgent {
                (Code::primary("true"), "is urgent, but no transition is enabled")
            } else {
                let broken = location.invariants.iter().map(|it| violation(printer, chart, it.predicate, &mut out));
                (Code::any(broken), "violates its invariant")
            };
            messages.push(format!("State {} of {} {what}.", model.name(state), model.trace_name(region.automaton)));
            let number = Code::choice([(fault, Code::primary(messages.len().to_string()))], Code::primary("_fault"));
            out.line(format_args!("_fault := {number};"));
        }
        states.end(&mut out);
    }
    if messages.is_empty() {
        return out;
    }

    let position = memory.keep_real("_fault");
    memory.model.protected.line("Boolean _resting = scheduler.resting;");
    memory
        .model
        .protected
        .line("Integer _broken(start = 0, fixed = true) \"The first fault that lasted until time passed\";");
    let equations = &mut memory.model.equations;
    let lasting = format!("if pre(_broken) == 0 and _resting then integer(pre(_memory[{position}])) else pre(_broken)");
    equations.line(format_args!("_broken = {lasting};"));
    for (number, message) in (1..).zip(&messages) {
        equations.line(format_args!("assert(_broken <> {number}, {});", string(message)));
    }
    let mut statements = Lines::default();
    statements.line("// Find what must not last, and ask for a step where an invariant ends.");
    statements.line("_fault := 0;");
    statements.append(&out);
    statements
}

/// Like `c <= b`, `c < b` lets a transition fire at `b`.
fn violation(printer: &mut Printer, chart: &Chart, predicate: ExprId, out: &mut Lines) -> Code {
    let limit = as_constraint(printer.model, predicate);
    let Some(limit) = limit.filter(|limit| matches!(limit.comparison, BinaryOp::Less | BinaryOp::LessEqual)) else {
        return printer.expr(predicate, &chart.in_step()).negated();
    };
    let (reset, bound) = (&chart.resets[&limit.clock], printer.expr(limit.bound, &chart.in_step()).at(Level::Product));
    out.line(format_args!("_wake := Runtime._sooner(_now, _wake, {reset} + {bound} + 3e-9);"));
    relation(format!("_now - {reset} > {bound} + 2e-9"))
}
