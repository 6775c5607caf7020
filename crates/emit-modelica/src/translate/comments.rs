//! Finds what the modeller wrote about an item of a text file.

use ir::Model;
use source::{Sources, Span};

/// A comment further than this many bytes from a name is about something else.
const REACH: usize = 200;

/// The comments on the lines right above the name at `span`, and the one at the end of its line, without marks.
pub fn comments_near(model: &Model, sources: &Sources, span: Span) -> String {
    let Some(text) = sources.get(span.file).map(|file| &file.text[..]) else { return String::new() };
    let line_ends = |from: u32, to: u32| {
        let gap = text.get(from as usize..to as usize).filter(|gap| gap.len() <= REACH)?;
        Some(gap.matches('\n').count().max(gap.matches('\r').count()))
    };
    let starts_line = |comment: &Span| {
        let before = text[..comment.start as usize].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(['\n', '\r'])
    };
    let comments = &model.text.comments;
    let (above, below) = comments.split_at(comments.partition_point(|comment| *comment < span));
    let (mut found, mut next) = (Vec::new(), span.start);
    for comment in above.iter().rev().take_while(|comment| comment.file == span.file && starts_line(comment)) {
        if line_ends(comment.end, std::mem::replace(&mut next, comment.start)) != Some(1) {
            break;
        }
        found.push(comment);
    }
    found.reverse();
    found.extend(below.first().filter(|it| it.file == span.file && line_ends(span.end, it.start) == Some(0)));
    let words = found.into_iter().map(|comment| text[comment.range()].trim_matches(['/', '*']));
    words.collect::<Vec<_>>().join(" ")
}
