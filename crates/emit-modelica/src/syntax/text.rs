//! Literals and indented lines.

use std::fmt::{Display, Write};

use super::{Code, Level};

/// A quoted string on one line.
pub fn string(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if c.is_control() => quoted.push(' '),
            _ => quoted.push(c),
        }
    }
    quoted.push('"');
    quoted
}

/// The description of a class or component, with a leading space; nothing for an empty text.
pub fn description(text: &str) -> String {
    let words: Vec<&str> = text.split_whitespace().collect();
    if words.is_empty() { String::new() } else { format!(" {}", string(&words.join(" "))) }
}

/// The annotation that says how a trace shows the literal `name`, unless it shows the name.
pub fn shown_as(name: &str, shown: &str) -> String {
    if shown == name { String::new() } else { format!(" annotation(__hybridge(state = {}))", string(shown)) }
}

/// The shortest literal that reads back as `value`. Modelica has no infinity, so that is the largest real.
pub fn real(value: f64) -> String {
    ryu::Buffer::new().format(value.clamp(f64::MIN, f64::MAX)).to_owned()
}

/// Text that is written line by line, two spaces per level.
#[derive(Clone, Debug, Default)]
pub struct Lines {
    text: String,
    depth: usize,
}

impl Lines {
    pub fn at_depth(depth: usize) -> Lines {
        Lines { text: String::new(), depth }
    }

    pub fn line(&mut self, line: impl Display) {
        self.text.extend(std::iter::repeat_n("  ", self.depth));
        writeln!(self.text, "{line}").expect("a string takes any text");
    }

    /// A line such as `if a then`, after which the text is indented.
    pub fn open(&mut self, line: impl Display) {
        self.line(line);
        self.depth += 1;
    }

    /// A line such as `else` or `equation`, one level further out.
    pub fn reopen(&mut self, line: impl Display) {
        self.depth -= 1;
        self.open(line);
    }

    /// A line such as `end if;`, which ends the indentation.
    pub fn close(&mut self, line: impl Display) {
        self.depth -= 1;
        self.line(line);
    }

    /// A line per item, with commas between them.
    pub fn list(&mut self, open: impl Display, items: impl IntoIterator<Item = impl Display>, close: &str) {
        self.open(open);
        let mut items = items.into_iter().peekable();
        while let Some(item) = items.next() {
            self.line(format_args!("{item}{}", if items.peek().is_some() { "," } else { close }));
        }
        self.depth -= 1;
    }

    /// `target = if ... else otherwise`, with a line for each case. `left` ends in `=` or `:=`.
    pub fn choice(&mut self, left: &str, cases: impl IntoIterator<Item = (Code, Code)>, mut otherwise: Code) {
        let mut cases: Vec<_> = cases.into_iter().filter(|(condition, _)| condition.text != "false").collect();
        if let Some(certain) = cases.iter().position(|(condition, _)| condition.text == "true") {
            otherwise = cases.swap_remove(certain).1;
            cases.truncate(certain);
        }
        if cases.is_empty() {
            return self.line(format_args!("{left} {otherwise};"));
        }
        self.line(left);
        for (index, (condition, value)) in cases.into_iter().enumerate() {
            let keyword = if index == 0 { "if" } else { "elseif" };
            self.line(format_args!("  {keyword} {} then {}", condition.at(Level::Or), value.at(Level::Or)));
        }
        self.line(format_args!("  else {};", otherwise.at(Level::Or)));
    }

    /// Adds the lines of `other` at the present depth.
    pub fn append(&mut self, other: &Lines) {
        self.lines(&other.text);
    }

    pub fn lines(&mut self, text: &str) {
        text.lines().for_each(|line| self.line(line));
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub fn into_text(self) -> String {
        self.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_leaves_its_string() {
        assert_eq!(string("a\"; \\\n\0ü"), r#""a\"; \\\n ü""#);
        assert_eq!(description(" two\r\n lines "), " \"two lines\"");
        assert_eq!(description(" "), "");
    }

    #[test]
    fn reals_look_like_reals() {
        assert_eq!([1.0, 1e-9, f64::INFINITY].map(real), ["1.0", "1e-9", "1.7976931348623157e308"]);
    }
}
