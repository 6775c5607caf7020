//! `convert --to stategraph2`. These tests read the text; `tools/compare-modelica` runs it.

mod defects;
mod diagrams;
mod edits;
mod loops;
mod mapping;
mod messages;
mod names;
mod nested;
mod sharing;

use crate::support::random_statechart::random_statechart;
use crate::support::sandbox::{Sandbox, in_repository};
use crate::support::statechart::xmi;

/// The whole output, as package `m`.
fn convert(model: &str, options: &str) -> String {
    Sandbox::with("m.muml", model).run(&format!("convert m.muml --to stategraph2 {options}")).output()
}

/// What comes from the model: the output up to the fixed packages.
fn generated(model: &str) -> String {
    before_runtime(&convert(model, "")).to_owned()
}

fn before_runtime(output: &str) -> &str {
    output.split("  package Runtime \"").next().unwrap()
}

/// The XMI of each statechart fixture and of some random systems, with a name.
fn many_models() -> Vec<(String, String)> {
    let sources = std::fs::read_dir(in_repository("fixtures/sources")).unwrap().map(|entry| entry.unwrap().path());
    let fixtures = sources.map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap()));
    let random = (0..10).map(|seed| (format!("seed {seed}"), random_statechart(seed)));
    fixtures.chain(random).map(|(name, text)| (name, xmi(&text))).collect()
}

/// Modelica without annotations and comment lines. Strings in annotations must have balanced parentheses.
struct Text(String);

impl Text {
    fn of(model: &str) -> Text {
        Text::without_annotations(&convert(model, ""))
    }

    /// Of the output up to the fixed packages.
    fn without_annotations(output: &str) -> Text {
        let (mut rest, mut kept) = (before_runtime(output), String::new());
        while let Some((before, inside)) = rest.split_once("annotation(") {
            let mut depth = 1;
            let closes = |c| {
                depth += i32::from(c == '(') - i32::from(c == ')');
                depth == 0
            };
            rest = &inside[inside.find(closes).unwrap() + 1..];
            kept += before.trim_end();
        }
        kept = (kept + rest).replace(";;", ";");
        Text(kept.lines().filter(|line| !line.trim_start().starts_with("//")).map(|it| format!("{it}\n")).collect())
    }

    /// The first class that starts with `heading`, such as `model Model`.
    fn class(&self, heading: &str) -> Text {
        let start = self.0.find(heading).unwrap_or_else(|| panic!("no {heading} in:\n{}", self.0));
        let end = format!("end {};", heading.split_once(' ').unwrap().1);
        let indent = start - self.0[..start].rfind('\n').unwrap() - 1;
        let class = &self.0[start - indent..start + self.0[start..].find(&end).unwrap() + end.len()];
        Text(class.lines().map(|line| format!("{}\n", line.get(indent..).unwrap_or(""))).collect())
    }

    /// All on one line, with single spaces.
    fn flat(&self) -> String {
        self.0.split_whitespace().collect::<Vec<_>>().join(" ").replace("( ", "(").replace("{ ", "{")
    }

    /// Checks that the text holds the parts in this order, whatever its line breaks.
    #[track_caller]
    fn has(&self, parts: &[&str]) -> &Text {
        let flat = self.flat();
        let mut rest = flat.as_str();
        for part in parts {
            rest = rest.split_once(part).unwrap_or_else(|| panic!("`{part}` is missing or early in:\n{}", self.0)).1;
        }
        self
    }

    #[track_caller]
    fn lacks(&self, part: &str) -> &Text {
        assert!(!self.flat().contains(part), "`{part}` is in:\n{}", self.0);
        self
    }
}

/// A sender `s` with this chart for its port, and a receiver `r` with this buffer and this chart for its port.
fn pair(messages: &str, sender: &str, buffer: &str, receiver: &str, delay: &str) -> String {
    xmi(&format!(
        "{messages}
         component S {{ port p sends a, b; state Main {{ region tx for p {{ {sender} }} }} }}
         component R {{ port q receives {buffer}; state Main {{ region rx for q {{ {receiver} }} }} }}
         system Main {{ s: S; r: R; connect s.p, r.q {delay}; }}"
    ))
}
