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
        Some(line_ends_in(gap))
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
    without_marks(text, found)
}

/// The comments that stand before all else in the model's main file, with an empty line for each gap between them.
pub fn heading(model: &Model, sources: &Sources) -> String {
    let file = model[model.root].header.span.file;
    let Some(text) = sources.get(file).map(|file| &file.text[..]) else { return String::new() };
    let (mut heading, mut end) = (String::new(), 0);
    for comment in model.text.comments.iter().filter(|comment| comment.file == file) {
        let Some(gap) = text.get(end..comment.start as usize).filter(|gap| gap.trim().is_empty()) else { break };
        heading += &"\n".repeat(line_ends_in(gap).max(1));
        heading += &without_marks(text, [comment]);
        end = comment.end as usize;
    }
    heading
}

fn line_ends_in(text: &str) -> usize {
    text.matches('\n').count().max(text.matches('\r').count())
}

/// The lines of the comments, without the marks that open, continue and close them.
fn without_marks<'s>(text: &str, comments: impl IntoIterator<Item = &'s Span>) -> String {
    let mut lines = Vec::new();
    for comment in comments {
        let mut own = text[comment.range()].trim_matches(['/', '*']).split('\n');
        lines.extend(own.next());
        lines.extend(own.map(|line| line.trim().trim_start_matches('*')));
    }
    lines.join("\n")
}
