//! The hand-written classes of `Runtime` that statecharts need, and how generated code refers to them.

use crate::plain::output::Output;
use crate::tree::{Component, Expr, Type, call, name};

pub fn add_scheduler(output: &mut Output) {
    output.needs_file("Rounds", include_str!("../runtime/Rounds.mo"));
    output.needs_file("Scheduler", include_str!("../runtime/Scheduler.mo"));
    output.needs_file("_isDue", include_str!("../runtime/_isDue.mo"));
    output.needs_file("_rounded", include_str!("../runtime/_rounded.mo"));
    output.needs_file("_sooner", include_str!("../runtime/_sooner.mo"));
    let tolerance = Type::REAL.declare("tolerance").constant(ir::TOLERANCE);
    output.runtime.own.declare(Type::REAL.declare("never").constant(1e60));
    output.runtime.own.declare(tolerance.described("Times that are closer are one instant"));
}

pub fn add_queues(output: &mut Output) {
    output.needs_file("Queue", include_str!("../runtime/Queue.mo"));
    output.needs_file("Link", include_str!("../runtime/Link.mo"));
    output.needs_file("Buffer", include_str!("../runtime/Buffer.mo"));
}

pub fn declare_scheduler() -> Component {
    Type::named("Runtime.Scheduler").declare("scheduler")
}

pub fn scheduler(variable: &str) -> Expr {
    name("scheduler").field(variable)
}

pub fn never() -> Expr {
    name("Runtime.never")
}

/// A text that starts with the path of the instance, since instances share their class.
pub fn about_instance(rest: &str) -> Expr {
    call("getInstanceName", []) + Expr::string(rest)
}
