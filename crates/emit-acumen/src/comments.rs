//! Ties each comment to a declaration or an action, which takes it wherever a pass has put it.

use ir::Model;
use rustc_hash::FxHashMap;
use source::{Sources, Span};

#[derive(Default)]
pub struct Comments<'a> {
    pub before_model: Vec<&'a str>,
    pub after_model: Vec<&'a str>,
    pub above: FxHashMap<Span, Vec<&'a str>>,
    pub behind: FxHashMap<Span, Vec<&'a str>>,
}

impl<'a> Comments<'a> {
    pub fn attach(model: &Model, sources: &'a Sources) -> Comments<'a> {
        let statements = &model.text.statements;
        let start = model.automata().first().map_or(0, |&main| model[main].header.extent.start);
        let mut comments = Comments::default();
        for &comment in &model.text.comments {
            let next = statements.partition_point(|statement| statement.end <= comment.start);
            let is_beside = |statement: &&Span| {
                let between = sources.text(Span { start: statement.end, end: comment.start, ..comment });
                between.chars().all(|c| matches!(c, ' ' | '\t' | ',' | ';'))
            };
            let list = match (statements[..next].last().filter(is_beside), statements.get(next)) {
                _ if comment.start < start => &mut comments.before_model,
                (Some(&statement), _) => comments.behind.entry(statement).or_default(),
                (None, Some(&statement)) => comments.above.entry(statement).or_default(),
                (None, None) => &mut comments.after_model,
            };
            list.push(sources.text(comment).trim_end());
        }
        comments
    }
}
