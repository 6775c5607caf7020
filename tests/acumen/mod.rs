//! Acumen models: printing, each step of the extraction, and runs before and after it.

mod extraction;
mod printing;
mod steps;

use crate::support::sandbox::{Run, Sandbox};

fn model(initially: &str, always: &str) -> String {
    format!("model Main(simulator) =\ninitially {initially}\nalways\n{always}\n")
}

/// Runs a command on `text`, with messages of one line each.
fn run(command: &str, text: &str) -> Run {
    Sandbox::with("m.acm", text).run(&format!("{command} m.acm --message-format short"))
}

fn extract(text: &str) -> Run {
    run("transform -t extract-ha", text)
}

/// What follows `always`, on one line.
fn body(text: &str) -> String {
    text.split_once("\nalways\n").unwrap().1.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The names of the clauses of an extracted model.
fn modes(text: &str) -> Vec<&str> {
    text.lines().filter_map(|line| line.strip_suffix("\" ->")?.split('"').nth(1)).collect()
}

fn fixture(name: &str) -> String {
    Sandbox::with_fixtures(&[name]).read(name)
}

const FIXTURES: [&str; 4] = ["two_tanks.acm", "bouncing_ball.acm", "lift_that_parks.acm", "old_syntax_thermostat.acm"];
