//! Acumen models: printing, each step of the extraction, and runs before and after it.

mod extraction;
mod printing;
mod random;
mod simulation;
mod steps;
mod symbolic;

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

/// The output of `simulate`, for columns of numbers.
struct Trace(String);

impl Trace {
    fn of(run: Run) -> Trace {
        Trace(run.output())
    }

    fn column(&self, name: &str) -> Vec<f64> {
        let mut rows = self.0.lines().map(|line| line.split(','));
        let position = rows.next().unwrap().position(|column| column == name).unwrap();
        rows.map(|mut row| row.nth(position).unwrap().parse().unwrap()).collect()
    }
}
