//! The simulator. Expected traces are worked out by hand from `specs/simulation.md` and `specs/statecharts.md`.

mod acumen;
mod cif;
mod continuous;
mod outputs;
mod statecharts;
mod verify;

use crate::support::sandbox::{Run, Sandbox};

fn simulate(model: &str, options: &str) -> Run {
    let name = if model.starts_with("<?xml") { "a.muml" } else { "a.cif" };
    Sandbox::with(name, model).run(&format!("simulate {name} --message-format short {options}"))
}

fn rows(trace: &str) -> Vec<Vec<String>> {
    let records = csv::Reader::from_reader(trace.as_bytes()).into_records();
    records.map(|record| record.unwrap().iter().map(str::to_owned).collect()).collect()
}

/// The numbers of the last row.
#[track_caller]
fn last_numbers(model: &str, options: &str) -> Vec<f64> {
    rows(&simulate(model, options).output()).pop().unwrap().iter().map(|cell| cell.parse().unwrap()).collect()
}

/// How each instant ends that changes something, as `time: cell cell`. Numbers have at most nine decimals; `-` is empty.
#[track_caller]
fn history(model: &str, options: &str) -> Vec<String> {
    let short = |cell: &String| match cell.parse::<f64>() {
        Ok(number) => ((number * 1e9).round() / 1e9 + 0.0).to_string(),
        Err(_) if cell.is_empty() => "-".to_owned(),
        Err(_) => cell.clone(),
    };
    let rows: Vec<Vec<String>> =
        rows(&simulate(model, options).output()).iter().map(|row| row.iter().map(short).collect()).collect();
    let mut instants: Vec<&Vec<String>> = rows.chunk_by(|a, b| a[0] == b[0]).filter_map(<[_]>::last).collect();
    instants.dedup_by(|a, b| a[1..] == b[1..]);
    instants.iter().map(|row| format!("{}: {}", row[0], row[1..].join(" "))).collect()
}
