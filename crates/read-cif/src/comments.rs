//! Gives each item the comment that describes it.

use ir::{Item, Model};
use source::{Sources, Span};

/// That is the comments on the lines directly above the item, or else the one at the end of the line of its name.
pub fn attach(model: &mut Model, sources: &Sources) {
    if model.text.comments.is_empty() {
        return;
    }
    // All that one statement declares shares the comment above it.
    let mut latest = (Span::NONE, None);
    for item in model.items_in(model.root).into_iter().skip(1) {
        let (name, start) = (model.header(item).span, first_token(model, item));
        let text = &sources[name.file].text;
        if latest.0 != start {
            latest = (start, description(above(&model.text.comments, text, start), text).map(|it| model.intern(&it)));
        }
        let trailing = if matches!(item, Item::Literal(_)) { &[] } else { behind(&model.text.comments, text, name) };
        let trailing = description(trailing, text);
        model.header_mut(item).comment = latest.1.or_else(|| trailing.map(|it| model.intern(&it)));
    }
}

fn description(comments: &[Span], text: &str) -> Option<String> {
    let lines: Vec<&str> = comments.iter().flat_map(|&comment| without_marks(&text[comment.range()])).collect();
    Some(lines.join("\n").trim().to_owned()).filter(|description| !description.is_empty())
}

/// The start of the statement that declares the item, or of its block.
fn first_token(model: &Model, item: Item) -> Span {
    let (extent, statements) = (model.header(item).extent, &model.text.statements);
    let after =
        statements.partition_point(|statement| (statement.file, statement.start) <= (extent.file, extent.start));
    let is_whole_statement =
        !matches!((item, model.header(item).owner), (Item::Literal(_), _) | (_, Some(Item::Function(_))));
    statements[..after]
        .last()
        .copied()
        .filter(|statement| is_whole_statement && statement.contains(extent))
        .unwrap_or(extent)
}

fn above<'a>(comments: &'a [Span], text: &str, item: Span) -> &'a [Span] {
    let after = comments.partition_point(|&comment| comment < item);
    let (mut first, mut next_start) = (after, item.start);
    while let Some(comment) = comments[..first].last().filter(|comment| comment.file == item.file) {
        let gap = text[comment.end as usize..next_start as usize].trim_start_matches([' ', '\t']);
        let gap = gap.strip_prefix("\r\n").or(gap.strip_prefix(['\n', '\r'])).unwrap_or(gap);
        let before = text[..comment.start as usize].trim_end_matches([' ', '\t']);
        if !gap.trim_start_matches([' ', '\t']).is_empty() || !(before.is_empty() || before.ends_with(['\n', '\r'])) {
            break;
        }
        (first, next_start) = (first - 1, comment.start);
    }
    &comments[first..after]
}

fn behind<'a>(comments: &'a [Span], text: &str, name: Span) -> &'a [Span] {
    /// Further away than this, a comment is about something else on a long line.
    const REACH: u32 = 200;
    let next = comments.partition_point(|&comment| comment < name);
    let is_behind = |comment: &Span| {
        comment.file == name.file
            && comment.start - name.start <= REACH
            && !text[name.start as usize..comment.start as usize].contains(['\n', '\r'])
    };
    comments.get(next).filter(|comment| is_behind(comment)).map_or(&[], std::slice::from_ref)
}

fn without_marks(comment: &str) -> impl Iterator<Item = &str> {
    let inside = comment.strip_prefix("/*").and_then(|rest| rest.strip_suffix("*/")).unwrap_or(comment);
    let lines = inside.lines().flat_map(|line| line.split('\r'));
    lines.map(|line| line.trim_start().trim_start_matches(['/', '*']).trim())
}
