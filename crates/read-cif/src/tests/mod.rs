//! A case is a model in which `§` marks the place of each message, and the messages in that order.

mod imports;
mod limits;
mod model;
mod rules;
mod syntax;
mod typing;
mod warnings;

use ir::{Item, Model};
use source::{Diagnostic, Diagnostics, Sources};

fn read(text: &str) -> (Option<Model>, Vec<Diagnostic>) {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add_text("model.cif", text);
    (crate::read(&mut sources, file, &mut diagnostics).ok(), diagnostics.into_unique())
}

#[track_caller]
fn valid(text: &str) -> Model {
    let (model, found) = read(text);
    let model = model.unwrap_or_else(|| panic!("{text}\n{found:#?}"));
    assert_eq!(ir::validate(&model, &[]), Vec::<String>::new(), "{text}");
    model
}

/// `None` if what was found is what the case expects.
fn difference(marked: &str, expected: &[&str], found: &[Diagnostic]) -> Option<String> {
    let mut text = marked.replace('§', "");
    found.iter().rev().for_each(|diagnostic| text.insert(diagnostic.span.start as usize, '§'));
    let messages: Vec<&str> = found.iter().map(|diagnostic| diagnostic.message.as_str()).collect();
    (text != marked || messages != expected).then(|| format!("{marked}\n{text}\n{messages:#?}\n"))
}

#[track_caller]
fn assert_errors(marked: &str, expected: &[&str]) {
    let (model, found) = read(&marked.replace('§', ""));
    assert_eq!(difference(marked, expected, &found).inspect(|it| println!("{it}")), None);
    assert!(model.is_none());
}

/// Each case has one error.
#[track_caller]
fn assert_each(cases: &[(&str, &str)]) {
    let differ = |(marked, message): &(&str, &str)| difference(marked, &[message], &read(&marked.replace('§', "")).1);
    let differences: Vec<String> = cases.iter().filter_map(differ).collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[track_caller]
fn hint(text: &str) -> String {
    read(text).1[0].hint.clone().unwrap_or_default()
}

#[track_caller]
fn item(model: &Model, name: &str) -> Item {
    model.items_in(model.root).into_iter().find(|&item| model.qualified_name(item) == name).expect("the item exists")
}
