//! Turns a statechart model into plain CIF: an automaton per region, and an event per transition.
//!
//! ```text
//! region watch { clock c; Idle -> Busy when c >= 2 s / count := count + 1, reset c }
//! ```
//! becomes
//! ```text
//! plant watch:
//!   uncontrollable Idle_to_Busy;
//!   cont c der 1.0;
//!   location Idle:
//!     equation ready = c + slack >= 2.0;
//!     edge Idle_to_Busy when turn, c + slack >= 2.0 now do count := count + 1, c := 0.0 goto Busy;
//! ```
//!
//! `specs/statechart-to-cif.md` describes the result. The updates of each event are collected apart from its edges,
//! since only when all are known is it clear which automaton can own a variable.

mod builder;
mod effects;
mod firing;
mod flatten;
mod format;
mod functions;
mod indexes;
mod lists;
mod mail;
mod ownership;
mod partners;
mod priority;
mod ranges;
mod routes;
mod rules;
mod scheduler;
mod sharing;
mod signals;
mod transit;
mod updates;

use ir::*;
use source::Failed;

use self::builder::Builder;
use self::mail::Mail;
use self::scheduler::Scheduler;
use super::build::statecharts;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "statechart-to-cif",
    contract: include_str!("../../../../../specs/passes/statechart-to-cif.md"),
    refuses: &[
        Construct::ComponentTypes,
        Construct::Schemas,
        Construct::Deadlines,
        Construct::EntryPoints,
        Construct::ExitPoints,
        Construct::DoActions,
        Construct::DelayRanges,
        Construct::Choices,
        Construct::Holes,
        Construct::BoundedLoops,
        Construct::ClockReadings,
        Construct::OuterVariables,
    ],
    removes: &[Construct::Statecharts],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    if model.configuration.is_none() {
        return Ok(());
    }
    updates::refuse_clocks_in_actions(model, context.diagnostics)?;
    model.pin_trace_names();
    let charts = statecharts(model);
    let mut builder = Builder::new(model);
    flatten::dissolve_configuration(&mut builder);
    let groups: Vec<_> = charts.iter().map(|&(instance, chart)| flatten::plan(&mut builder, instance, chart)).collect();
    let mut scheduler = Scheduler::new(&mut builder, &charts);
    let mut mail = Mail::new(&mut builder);
    for (&(instance, _), groups) in charts.iter().zip(groups) {
        priority::lower(&mut builder, &mut scheduler, &mut mail, instance);
        flatten::lift_regions(&mut builder, instance, groups);
    }
    // No region is left, so walks can pass over the locations from here on.
    (builder.model.has_statecharts, builder.model.configuration) = (false, None);
    signals::connect(&mut builder, &mut scheduler, context.diagnostics);
    let message_type = mail.message_type();
    mail.deliver(&mut builder, &mut scheduler);
    scheduler.finish(&mut builder);
    ownership::place_updates(&mut builder);
    builder.drop_unused_helpers();
    flatten::strip(model);
    functions::make_legal(model);
    ranges::fit(model, message_type, context.diagnostics);
    Ok(())
}
