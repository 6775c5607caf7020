//! The text of `convert --to modelica`. `tools/compare-modelica` checks how it runs.

mod automata;
mod balance;
mod diagrams;
mod edits;
mod loops;
mod names;
mod parameters;
mod refusals;
mod statecharts;
mod structures;
mod watches;

use hybridge::{Model, Target};

#[track_caller]
fn modelica(file: &str, source: &str) -> String {
    let converted = Model::parse(file, source).and_then(|mut model| model.convert(Target::Modelica, "Out"));
    converted.unwrap_or_else(|error| panic!("{error}"))
}

/// The first class that starts with `head`, such as `model System`, without its indentation and its graphics.
#[track_caller]
fn class(text: &str, head: &str) -> String {
    let starts =
        |line: &&str| line.trim().strip_prefix(head).is_some_and(|rest| rest.is_empty() || rest.starts_with(' '));
    let mut lines = text.lines().skip_while(|line| !starts(line)).peekable();
    let first = lines.peek().unwrap_or_else(|| panic!("no `{head}` in:\n{text}"));
    let indent = &first[..first.len() - first.trim_start().len()];
    let end = format!("end {};", head.split(' ').next_back().unwrap());
    let mut found = String::new();
    let mut lines = lines.map(|line| line.strip_prefix(indent).unwrap_or(line));
    while let Some(line) = lines.next() {
        if line.trim().starts_with("annotation(Placement") || line.trim().starts_with("annotation(Line") {
            found.insert(found.len() - 1, ';');
        } else if line.trim() == "annotation(" {
            lines.find(|line| line.ends_with(';'));
        } else {
            found += &format!("{line}\n");
        }
        if line == end {
            break;
        }
    }
    found
}

/// The lines that contain any of `words`.
fn lines_with(text: &str, words: &[&str]) -> String {
    let lines = text.lines().filter(|line| words.iter().any(|word| line.contains(word)));
    lines.map(|line| format!("{}\n", line.trim())).collect()
}

/// The declarations and equations that contain any of `words`, each on one line.
fn joined_with(text: &str, words: &[&str]) -> String {
    let mut joined = String::new();
    for line in text.lines().map(str::trim) {
        let is_heading = matches!(line, "protected" | "equation" | "algorithm" | "")
            || ["model ", "when "].iter().any(|keyword| line.starts_with(keyword));
        joined += line;
        joined += match line.chars().last() {
            _ if is_heading => "\n",
            Some(';') => "\n",
            Some('(') => "",
            _ => " ",
        };
    }
    lines_with(&joined, words)
}

/// The text with each string emptied, and without comments.
fn code_of(text: &str) -> String {
    let (mut code, mut chars) = (String::new(), text.chars().peekable());
    while let Some(c) = chars.next() {
        match c {
            '/' if chars.peek() == Some(&'/') => code.extend(chars.find(|&c| c == '\n')),
            '"' => {
                while let Some(c) = chars.next().filter(|&c| c != '"') {
                    assert!(c != '\n', "a string does not end on its line");
                    chars.next_if(|_| c == '\\');
                }
                code += "\"\"";
            }
            _ => code.push(c),
        }
    }
    code
}
