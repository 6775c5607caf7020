//! `diff`, `draw`, and their use from git.

mod changes;
mod drawings;
mod formats;
mod git;
mod random_edits;
mod statecharts;

use crate::support::sandbox::{Sandbox, in_repository};
use crate::support::statechart::xmi;

fn crossing_source() -> String {
    std::fs::read_to_string(in_repository("fixtures/sources/crossing.chart")).unwrap()
}

/// The crossing with each `from` replaced.
#[track_caller]
fn crossing_with(edits: &[(&str, &str)]) -> String {
    xmi(&edits.iter().fold(crossing_source(), |text, (from, to)| {
        assert!(text.contains(from), "the crossing has no `{from}`");
        text.replace(from, to)
    }))
}

/// A sandbox with the files `old` and `new`, whose content tells their language.
fn versions(old: &str, new: &str) -> Sandbox {
    let sandbox = Sandbox::with("old", old);
    sandbox.write("new", new);
    sandbox
}

/// The report without its places and its summary.
fn changes(old: &str, new: &str) -> String {
    let run = versions(old, new).run("diff old new");
    assert_eq!(run.code, i32::from(!run.stdout.is_empty()), "{}", run.stderr);
    let mut lines: Vec<_> = run.stdout.lines().filter(|line| !line.is_empty() && !line.starts_with("  at ")).collect();
    lines.pop();
    lines.join("\n")
}
