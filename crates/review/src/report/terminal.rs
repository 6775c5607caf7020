//! The report as text, in colour or plain.

use super::{Change, Report, Side, lines, words};
use crate::compare::{NEW, OLD};
use crate::markup::put;

pub const PLAIN: &str = "\x1b[0m";
pub const BOLD: &str = "\x1b[1m";
pub const CYAN: &str = "\x1b[36m";
const COLOURS: [&str; 2] = ["\x1b[31m", "\x1b[32m"];

impl Report {
    /// Empty if nothing changed.
    pub fn text(&self, colour: bool) -> String {
        let mut out = String::new();
        self.changes.iter().for_each(|change| write_change(change, colour, &mut out));
        if !self.is_empty() {
            put!(out, "{}\n", self.summary());
        }
        out
    }
}

fn write_change(change: &Change, colour: bool, out: &mut String) {
    let [bold, cyan, plain] = if colour { [BOLD, CYAN, PLAIN] } else { [""; 3] };
    let title = format!("{} {} {}", change.action.as_str(), change.element, change.subject());
    put!(out, "{bold}{}{plain}\n", title.trim_end());
    let places: Vec<String> = change.sides.iter().flatten().filter_map(Side::place).collect();
    if !places.is_empty() {
        put!(out, "  {cyan}at {}{plain}\n", places.join(", "));
    }
    for (name, values) in change.details() {
        let is_block = values.iter().flatten().any(|value| value.contains('\n'));
        if is_block && !name.is_empty() {
            put!(out, "    {name}:\n");
        }
        let lead = match (name, is_block) {
            ("", _) => String::new(),
            (_, true) => "  ".into(),
            _ => format!("{name}: "),
        };
        write_values(values.map(Option::unwrap_or_default), &lead, colour, out);
    }
    out.push('\n');
}

fn write_values(values: [&str; 2], lead: &str, colour: bool, out: &mut String) {
    let leads = ['-', '+'].map(|sign| format!("  {sign} {lead}"));
    for (position, hunk) in lines::hunks(values, 2).iter().enumerate() {
        if position > 0 {
            put!(out, "    {lead}...\n");
        }
        for run in hunk.chunk_by(|one, next| one.differs == next.differs) {
            let side = |side: usize| run.iter().filter_map(|row| Some(row.lines[side]?.text)).collect::<Vec<_>>();
            if run[0].differs {
                write_run([&side(OLD), &side(NEW)], [&leads[OLD], &leads[NEW]], colour, out);
            } else {
                side(NEW).iter().for_each(|line| put!(out, "    {lead}{line}\n"));
            }
        }
    }
}

/// Removed lines, then added ones. In colour, each is marked where it differs from its counterpart.
pub fn write_run(lines: [&[&str]; 2], leads: [&str; 2], colour: bool, out: &mut String) {
    for side in [OLD, NEW] {
        for (at, line) in lines[side].iter().enumerate() {
            if !colour {
                put!(out, "{}{line}\n", leads[side]);
                continue;
            }
            put!(out, "{}{}", COLOURS[side], leads[side]);
            for &(is_marked, piece) in &words::compare(lines.map(|lines| lines.get(at).copied()))[side] {
                if is_marked { put!(out, "\x1b[7m{piece}\x1b[27m") } else { out.push_str(piece) }
            }
            put!(out, "{PLAIN}\n");
        }
    }
}
