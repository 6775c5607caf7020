//! Tells what a file is, by its name and its content.

use std::ops::Range;
use std::path::Path;

use ir::Language;
use source::{Diagnostic, FileId, Span};

pub fn language(path: &Path, text: &str) -> Language {
    if text.trim_start().starts_with('<') && !text.trim_start().starts_with("<<<<<<<") {
        return Language::Statechart;
    }
    match extension(path).as_str() {
        "cif" => Language::Cif,
        "acm" => Language::Acumen,
        "muml" | "fujaba" => Language::Statechart,
        "xmi" | "xml" if text.trim().is_empty() => Language::Statechart,
        _ if starts_like_acumen(text) => Language::Acumen,
        _ => Language::Cif,
    }
}

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// In CIF a file can start with one of these words only as the name of an instance, before a colon.
fn starts_like_acumen(text: &str) -> bool {
    let code = skip_comments(text);
    let starts_with_word = |word: &str| {
        let rest = code.strip_prefix(word).filter(|rest| rest.starts_with(char::is_whitespace));
        rest.is_some_and(|rest| !rest.trim_start().starts_with(':'))
    };
    ["model", "class", "function", "#semantics", "#include"].into_iter().any(starts_with_word)
}

fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        text = match text.get(..2) {
            Some("//") => text.split_once(['\n', '\r']).map_or("", |(_, rest)| rest),
            Some("/*") => text[2..].split_once("*/").map_or("", |(_, rest)| rest),
            _ => return text,
        };
    }
}

/// For a file that could not be read: one error that says what it is instead, if that can be told.
pub fn explain_failure(file: FileId, path: &Path, text: &str) -> Option<Diagnostic> {
    let error =
        |range, message: &str, hint: &str| Some(Diagnostic::error(Span::new(file, range), message).with_hint(hint));
    let line = |prefix: &str| line_starting_with(text, prefix);
    if let leftovers @ Some(_) = explain_git_leftovers(file, text) {
        return leftovers;
    }
    let has_tags = || text.split(['\n', '\r']).any(|line| line.trim_start().starts_with('_'));
    if let Some(at) = line("data_").or_else(|| line("DATA_")).filter(|_| has_tags() || line("loop_").is_some()) {
        let hint = "hybridge reads the CIF of Eclipse ESCET, a language of automata that shares the extension";
        return error(at, "this is a Crystallographic Information File", hint);
    }
    let is_xml = text.trim_start().starts_with('<');
    if is_xml && (extension(path) == "cifx" || text.contains("eclipse.org/escet/cif")) {
        let hint = "hybridge reads CIF text; ESCET's cif2cif writes that if its output is named `.cif`";
        return error(0..0, "this is a CIF XML file (`.cifx`)", hint);
    }
    let notation = text.find("eclipse.org/gmf/runtime/").filter(|_| !text.contains("RootNode xmi"));
    if notation.is_some() || extension(path).ends_with("_diagram") {
        let hint = "pass the `.muml` or `.fujaba` file that the diagram shows";
        return error(0..0, "this is a diagram file, which holds layout but no model", hint);
    }
    match extension(path).as_str() {
        "flow" => {
            error(0..0, "this is a flow file, not a model", "pass it with `--flows`, beside its statechart model")
        }
        "mo" => {
            error(0..0, "this is Modelica, which hybridge only writes", "pass a CIF, MechatronicUML or Acumen model")
        }
        "muml" | "fujaba" if text.trim_start().starts_with(|first| first != '<') => error(
            0..0,
            "this is not XML, as a statechart model is",
            "name a CIF file `.cif`, and an Acumen file `.acm`",
        ),
        _ => None,
    }
}

pub fn explain_git_leftovers(file: FileId, text: &str) -> Option<Diagnostic> {
    let line = |prefix: &str| line_starting_with(text, prefix);
    let (at, message, hint) = match line("version https://git-lfs.").filter(|at| at.start == 0) {
        Some(at) => (at, "this is a Git LFS pointer, not the model", "fetch the content with `git lfs pull`"),
        None => {
            let at = line("<<<<<<<").filter(|_| line(">>>>>>>").is_some() || line("=======").is_some())?;
            (at, "the file has merge-conflict markers", "resolve the conflict first")
        }
    };
    Some(Diagnostic::error(Span::new(file, at), message).with_hint(hint))
}

fn line_starting_with(text: &str, prefix: &str) -> Option<Range<usize>> {
    let at_line_start = |&start: &usize| start == 0 || text[..start].ends_with(['\n', '\r']);
    let start = text.match_indices(prefix).map(|(start, _)| start).find(at_line_start)?;
    Some(start..text[start..].find(['\n', '\r']).map_or(text.len(), |length| start + length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn content_decides_where_the_extension_does_not() {
        let cases = [
            ("A.CIF", "", Language::Cif),
            ("a.ACM", "", Language::Acumen),
            ("a.xml", "<?xml?>", Language::Statechart),
            ("a.xmi", "\n", Language::Statechart),
            ("a.cif", "\n<?xml?>", Language::Statechart),
            ("a.txt", "/* x */ // y\r model Main(simulator) =", Language::Acumen),
            ("a.txt", "model : Plant();", Language::Cif),
            ("a", "automaton a: location; end", Language::Cif),
        ];
        for (path, text, expected) in cases {
            assert_eq!(language(Path::new(path), text), expected, "{path}: {text}");
        }
    }
}
