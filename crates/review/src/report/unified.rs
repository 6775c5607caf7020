//! The line diff that `patch` and `git apply` read.

use similar::DiffableStr;
use similar::udiff::UnifiedHunkHeader;

use super::terminal::{BOLD, CYAN, PLAIN, write_run};
use crate::markup::put;

/// Empty if the texts are equal. Each side is its name and its text.
pub fn unified_diff((old_name, old): (&str, &str), (new_name, new): (&str, &str), colour: bool) -> String {
    let text = if old == new { String::new() } else { format!("--- {old_name}\n+++ {new_name}\n{}", hunks(old, new)) };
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

fn hunks(old: &str, new: &str) -> String {
    let (old, new, mut out) = (old.tokenize_lines(), new.tokenize_lines(), String::new());
    for hunk in similar::group_diff_ops(super::steps::between(&old, &new), 3) {
        put!(out, "{}\n", UnifiedHunkHeader::new(&hunk));
        for change in hunk.iter().flat_map(|step| step.iter_changes(&old, &new)) {
            let line = change.value();
            let missing_end = if line.ends_with_newline() { "" } else { "\n\\ No newline at end of file\n" };
            put!(out, "{}{line}{missing_end}", change.tag());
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
        assert!(unified_diff(("a", "x"), ("b", "x\n"), false).ends_with("-x\n\\ No newline at end of file\n+x\n"));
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
