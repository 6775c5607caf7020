//! Pictures of a model, or of what changed in it.
//!
//! `figure` decides what is shown, `arrange` where, and `svg` and `dot` write it.

mod arrange;
mod dot;
mod figure;
mod svg;
mod view;

use rustc_hash::FxHashMap;

use crate::compare::{Comparison, NEW, OLD};
use crate::outline::{Class, Outline};
pub(crate) use svg::STYLE;
use view::{At, View};

pub fn svg(outline: &Outline) -> String {
    svg::write(&arrange::arrange(View::of(outline).sheet()), true)
}

/// For Graphviz, which does its own layout.
pub fn dot(outline: &Outline) -> String {
    dot::write(&View::of(outline).sheet())
}

pub(crate) struct Picture {
    pub noun: &'static str,
    pub name: String,
    /// Without a style sheet.
    pub svg: String,
    pub width: f64,
    /// The positions of the edits that it shows, ascending.
    pub edits: Vec<usize>,
}

/// A picture of each automaton or configuration with a change, up to `most`, and how many are left.
pub(crate) fn changed(comparison: &Comparison, most: usize) -> (Vec<Picture>, usize) {
    let view = View::of_changes(comparison);
    let mut subjects = FxHashMap::<At, Vec<usize>>::default();
    for (position, edit) in comparison.edits.iter().enumerate() {
        let at = [NEW, OLD].into_iter().find_map(|side| Some(At { side, id: edit.entries[side]? }));
        if let Some(subject) = at.and_then(|at| subject_of(&view, at)) {
            subjects.entry(subject).or_default().push(position);
        }
    }
    // A region within another that is drawn needs no picture of its own.
    let mut outermost = FxHashMap::<At, Vec<usize>>::default();
    for (&subject, edits) in &subjects {
        let outer = view.ancestry(subject).filter(|around| subjects.contains_key(around)).last();
        outermost.entry(outer.unwrap_or(subject)).or_default().extend(edits);
    }
    let mut subjects: Vec<_> = outermost.into_iter().collect();
    subjects.iter_mut().for_each(|(_, edits)| edits.sort_unstable());
    subjects.sort_unstable_by_key(|(_, edits)| edits[0]);
    let left = subjects.len().saturating_sub(most);
    let picture = |(at, edits): (At, Vec<usize>)| {
        let placed = arrange::arrange(view.shape(at));
        let (noun, name) = (view.entry(at).noun, view.outline(at).qualified_name(at.id));
        Picture { noun, name, width: placed.size.width, svg: svg::write(&placed, false), edits }
    };
    (subjects.into_iter().take(most).map(picture).collect(), left)
}

/// The nearest automaton or wired component at or around an edit; or all of a component that came or went.
fn subject_of(view: &View, edited: At) -> Option<At> {
    let holds = |at: At, wanted: &[Class]| view.children(at).any(|child| wanted.contains(&view.entry(child).class));
    let entry = view.entry(edited);
    let is_whole = entry.class == Class::Component && view.is_alone(edited);
    let is_subject = |&at: &At| match view.entry(at).noun {
        _ if at.id == 0 || view.entry(at).class != Class::Component => false,
        "region" | "instance" if at == edited && is_whole => false,
        "instance" if at == edited => false,
        "configuration" | "structured component" => true,
        _ if at == edited && is_whole => true,
        _ => holds(at, &[Class::Location, Class::Connector]),
    };
    view.ancestry(edited).find(is_subject)
}
