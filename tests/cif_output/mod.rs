//! Printing CIF in both styles, and the passes that change its structure.

mod as_in_escet;
mod chains;
mod comments;
mod contracts;
mod equation_layout;
mod escet;
mod imports;
mod keep_equations;
mod keep_passes;
mod large;
mod other_languages;
mod passes;
mod properties;
mod random_layouts;
mod reachability;
mod reading_back;
mod several_files;
mod shortcuts;
mod value_passes;

use ::passes::{PASSES, Pass};
use hybridge::{Error, Model, Style};

fn transformed(text: &str, passes: &str) -> Result<Model, Error> {
    let mut model = Model::parse("model.cif", text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    model.transform(&passes.split(',').collect::<Vec<_>>())?;
    Ok(model)
}

/// The result of `passes`, which must be valid CIF.
#[track_caller]
fn printed(text: &str, passes: &str, style: Style) -> String {
    let mut model = transformed(text, passes).unwrap_or_else(|error| panic!("{passes}: {error}\n{text}"));
    let result = model.print(style).unwrap();
    if let Err(error) = Model::parse("result.cif", &result) {
        panic!("the result of `{passes}` is invalid: {error}\n{result}\nIt was made from:\n{text}");
    }
    result
}

#[track_caller]
fn keep(text: &str, passes: &str) -> String {
    printed(text, passes, Style::Keep)
}

#[track_caller]
fn escet(text: &str, passes: &str) -> String {
    printed(text, passes, Style::Escet)
}

/// Each example is what the source has, then `=>` on a line of its own, then the result in the `keep` style.
#[track_caller]
fn assert_kept(passes: &str, example: &str) {
    let (before, after) = example.strip_prefix('\n').unwrap_or(example).split_once("=>\n").unwrap();
    let result = keep(before, passes);
    assert!(result == after, "expected:\n{after}\nfound:\n{result}");
}

#[track_caller]
fn assert_has(text: &str, passes: &str, parts: &[&str]) {
    let result = escet(text, passes);
    parts.iter().for_each(|part| assert!(result.contains(part), "expected `{part}` in:\n{result}"));
}

#[track_caller]
fn refusal(text: &str, passes: &str) -> String {
    let error = transformed(text, passes).map(drop).expect_err("the pass should refuse the model");
    assert!(error.diagnostics().iter().all(|it| it.place.is_some()));
    error.diagnostics()[0].message.clone()
}

#[track_caller]
fn warning(text: &str, passes: &str) -> String {
    transformed(text, passes).unwrap().diagnostics().last().unwrap().message.clone()
}

/// The passes whose example leads from CIF to CIF.
fn cif_passes() -> Vec<&'static Pass> {
    let found: Vec<_> = PASSES.iter().copied().filter(|pass| pass.contract.matches("```cif").count() == 2).collect();
    assert!(found.len() >= 41, "only {} passes have an example in CIF", found.len());
    found
}
