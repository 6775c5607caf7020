//! The line diff that `patch` and `git apply` read.

use similar::{Algorithm, TextDiff};

use super::terminal::{BOLD, CYAN, PLAIN, write_run};
use crate::markup::put;

/// Empty if the texts are equal. Each side is its name and its text.
pub fn unified_diff((old_name, old): (&str, &str), (new_name, new): (&str, &str), colour: bool) -> String {
    let diff = TextDiff::configure().algorithm(Algorithm::Patience).diff_lines(old, new);
    let text = diff.unified_diff().header(old_name, new_name).to_string();
    if !colour {
        return text;
    }
    let lines: Vec<&str> = text.lines().collect();
    let (header, body) = lines.split_at(lines.len().min(2));
    let mut out: String = header.iter().map(|line| format!("{BOLD}{line}{PLAIN}\n")).collect();
    let is_change = |line: &str| line.starts_with(['-', '+']);
    for run in body.chunk_by(|one, next| is_change(one) && is_change(next)) {
        match run[0] {
            line if line.starts_with('@') => put!(out, "{CYAN}{line}{PLAIN}\n"),
            line if !is_change(line) => put!(out, "{line}\n"),
            _ => {
                let side = |sign| run.iter().filter_map(|line| line.strip_prefix(sign)).collect::<Vec<_>>();
                write_run([&side('-'), &side('+')], ["-", "+"], true, &mut out);
            }
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_changed_lines_and_nothing_for_equal_texts() {
        assert_eq!(
            unified_diff(("a", "x\ny\n"), ("b", "x\nz\n"), false),
            "--- a\n+++ b\n@@ -1,2 +1,2 @@\n x\n-y\n+z\n"
        );
        assert_eq!(unified_diff(("a", "x\n"), ("b", "x\n"), true), "");
    }

    #[test]
    fn colour_marks_the_changed_word() {
        let diff = unified_diff(("a", "x < 1\n"), ("b", "x < 2\n"), true);
        assert!(
            diff.ends_with("\x1b[31m-x < \x1b[7m1\x1b[27m\x1b[0m\n\x1b[32m+x < \x1b[7m2\x1b[27m\x1b[0m\n"),
            "{diff:?}"
        );
    }
}
