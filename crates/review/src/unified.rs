//! The line diff that `patch` and `git apply` read.

use similar::{Algorithm, TextDiff};

/// Empty if the texts are equal. Each side is its name and its text.
pub fn unified_diff((old_name, old): (&str, &str), (new_name, new): (&str, &str), colour: bool) -> String {
    let diff = TextDiff::configure().algorithm(Algorithm::Patience).diff_lines(old, new);
    let text = diff.unified_diff().header(old_name, new_name).to_string();
    if !colour {
        return text;
    }
    let paint = |(index, line): (usize, &str)| {
        let style = match line.as_bytes().first() {
            _ if index < 2 => "1",
            Some(b'@') => "36",
            Some(b'-') => "31",
            Some(b'+') => "32",
            _ => return format!("{line}\n"),
        };
        format!("\x1b[{style}m{line}\x1b[0m\n")
    };
    text.lines().enumerate().map(paint).collect()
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
}
