//! The three forms in which a diagnostic is shown.

use std::ops::Range;

use codespan_reporting::diagnostic as rich;
use codespan_reporting::files::{Error, Files, Location};
use codespan_reporting::term::{self, termcolor::Buffer};
use serde_json::{Value, json};

use crate::{Diagnostic, FileId, Severity, Sources, Span};

/// Quoting a longer line, as in minified XML or a generated guard, would bury the message.
const LONGEST_QUOTED_LINE: usize = 1000;

/// `FILE:LINE:COLUMN: error: text`, on one line.
pub fn render_short(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let place = place(diagnostic.span, sources).map_or(String::new(), |place| place + ": ");
    let hint = diagnostic.hint.as_ref().map_or(String::new(), |hint| format!(" ({hint})"));
    let line = format!("{place}{}: {}{hint}", diagnostic.severity.as_str(), diagnostic.message);
    printable(&line.replace('\n', " ")) + "\n"
}

/// One JSON object on one line.
pub fn render_json(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let located = |span: Span, mut object: Value| {
        let file = sources.get(span.file);
        let (start, end) =
            file.map(|file| (file.position(span.start as usize), file.position(span.end as usize))).unzip();
        object["file"] = json!(file.map(|file| file.path.to_string_lossy()));
        object["line"] = json!(start.map(|at| at.line));
        object["column"] = json!(start.map(|at| at.column));
        object["end_line"] = json!(end.map(|at| at.line));
        object["end_column"] = json!(end.map(|at| at.column));
        object
    };
    let mut object =
        located(diagnostic.span, json!({"severity": diagnostic.severity.as_str(), "message": diagnostic.message}));
    object["hint"] = json!(diagnostic.hint);
    object["related"] =
        diagnostic.related.iter().map(|(span, text)| located(*span, json!({"message": text}))).collect();
    format!("{object}\n")
}

/// The message with the source lines that it points at.
pub fn render_rich(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let severity = match diagnostic.severity {
        Severity::Note => rich::Severity::Note,
        Severity::Warning => rich::Severity::Warning,
        Severity::Error => rich::Severity::Error,
    };
    let mut shown = rich::Diagnostic::new(severity).with_message(printable(&diagnostic.message));
    let related = diagnostic.related.iter().map(|(span, label)| (rich::LabelStyle::Secondary, *span, label.as_str()));
    for (style, span, label) in std::iter::once((rich::LabelStyle::Primary, diagnostic.span, "")).chain(related) {
        if let Some(range) = quotable(span, sources) {
            shown.labels.push(rich::Label::new(style, span.file, range).with_message(printable(label)));
        } else if let Some(place) = place(span, sources) {
            shown.notes.push(printable(format!("at {place} {label}").trim_end()));
        }
    }
    shown.notes.extend(diagnostic.hint.iter().map(|hint| format!("hint: {}", printable(hint))));

    let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
    match term::emit_to_write_style(&mut buffer, &term::Config::default(), sources, &shown) {
        Ok(()) if colour => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
        Ok(()) => printable(&String::from_utf8_lossy(buffer.as_slice())),
        Err(_) => render_short(diagnostic, sources),
    }
}

fn place(span: Span, sources: &Sources) -> Option<String> {
    let at = sources.position(span)?;
    Some(format!("{}:{}:{}", sources[span.file].path.display(), at.line, at.column))
}

/// The part of `span` on its first line.
fn quotable(span: Span, sources: &Sources) -> Option<Range<usize>> {
    let file = sources.get(span.file)?;
    let start = file.boundary_before(span.start as usize);
    let line = sources.line_range(span.file, sources.line_index(span.file, start).ok()?).ok()?;
    let line_end = line.start + file.text[line.clone()].trim_end_matches(['\r', '\n']).len();
    let end = file.boundary_before((span.end as usize).min(line_end)).max(start);
    (line.len() <= LONGEST_QUOTED_LINE).then_some(start..end)
}

/// Names come from files, which must not be able to steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}

impl<'a> Files<'a> for Sources {
    type FileId = FileId;
    type Name = std::path::Display<'a>;
    type Source = &'a str;

    fn name(&'a self, file: FileId) -> Result<Self::Name, Error> {
        Ok(self[file].path.display())
    }

    fn source(&'a self, file: FileId) -> Result<&'a str, Error> {
        Ok(&self[file].text)
    }

    fn line_index(&'a self, file: FileId, offset: usize) -> Result<usize, Error> {
        Ok(self[file].line_starts().partition_point(|&start| start <= offset) - 1)
    }

    fn location(&'a self, file: FileId, offset: usize) -> Result<Location, Error> {
        let at = self[file].position(offset);
        Ok(Location { line_number: at.line, column_number: at.column })
    }

    fn line_range(&'a self, file: FileId, line: usize) -> Result<Range<usize>, Error> {
        let starts = self[file].line_starts();
        let start = *starts.get(line).ok_or(Error::LineTooLarge { given: line, max: starts.len() - 1 })?;
        Ok(start..starts.get(line + 1).copied().unwrap_or(self[file].text.len()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unknown_name(text: &str) -> (Diagnostic, Sources) {
        let mut sources = Sources::default();
        let at = text.find("levle").unwrap();
        let span = Span::new(sources.add_text("tank.cif", text), at..at + 5);
        (Diagnostic::error(span, "unknown name `levle`").with_hint("did you mean `level`?"), sources)
    }

    #[test]
    fn short_form() {
        let (diagnostic, sources) = unknown_name("\ninitial levle;\n");
        assert_eq!(
            render_short(&diagnostic, &sources),
            "tank.cif:2:9: error: unknown name `levle` (did you mean `level`?)\n"
        );
    }

    #[test]
    fn json_form() {
        let (diagnostic, sources) = unknown_name("\ninitial levle;\n");
        let object: Value = serde_json::from_str(&render_json(&diagnostic, &sources)).unwrap();
        assert_eq!((&object["line"], &object["column"], &object["end_column"]), (&json!(2), &json!(9), &json!(14)));
    }

    #[test]
    fn rich_form_quotes_the_line() {
        let (diagnostic, sources) = unknown_name("\rinitial levle;\r");
        assert!(render_rich(&diagnostic, &sources, false).contains("2 │ initial levle;\n  │         ^^^^^\n"));
    }

    #[test]
    fn rich_form_does_not_quote_a_huge_line() {
        let (diagnostic, sources) = unknown_name(&format!("initial {}levle;", "a or ".repeat(1000)));
        let text = render_rich(&diagnostic, &sources, false);
        assert!(text.contains("at tank.cif:1:5009") && text.len() < 200, "{text}");
    }
}
