//! `keep` gives the same with and without its shortcuts. `SEEDS` sets how many random models are tried.

use std::path::Path;

use emit_cif::{LeftImport, Shortcuts};
use passes::{Context, Pass, Pipeline, Reach};
use source::{Diagnostics, FileId, Sources, Span};

use super::properties::seeds;
use super::{cif_passes, random_layouts};
use crate::support::random_cif::{Options, random_cif};
use crate::support::sandbox::in_repository;

/// The text, and what it leaves to other files.
type Outcome = Option<(String, Vec<LeftImport>, Vec<Span>)>;

/// `None` if a pass refuses the model.
fn both_ways(sources: &Sources, file: FileId, before: &ir::Model, passes: &[&'static Pass]) -> Option<[Outcome; 2]> {
    let (mut after, options, mut diagnostics) = (before.clone(), Default::default(), Diagnostics::default());
    let mut pipeline = Pipeline::new(Context { options: &options, diagnostics: &mut diagnostics, observer: None });
    passes.iter().try_for_each(|pass| pipeline.run(pass, &mut after)).ok()?;
    if pipeline.ran.iter().any(|pass| pass.reach == Reach::Rebuilds) {
        return None;
    }
    Some([Shortcuts::Taken, Shortcuts::Avoided].map(|shortcuts| {
        let kept = emit_cif::keep_with(shortcuts, before, &after, sources, file)?;
        Some((kept.text, kept.left_imports, kept.left_equations))
    }))
}

/// Tries each of `passes` alone and after `elim-equations`. Returns how many results differ from the source.
#[track_caller]
fn assert_same_both_ways(text: &str, passes: &[&'static Pass]) -> usize {
    let mut sources = Sources::default();
    let file = sources.add_text("model.cif", text);
    let before = read_cif::read(&mut sources, file, &mut Diagnostics::default()).unwrap();
    let mut edited = 0;
    for &pass in passes {
        for chain in [&[pass][..], &[elim_equations(), pass]] {
            let Some([taken, avoided]) = both_ways(&sources, file, &before, chain) else { continue };
            let names: Vec<&str> = chain.iter().map(|pass| pass.name).collect();
            let shown = |outcome: &Outcome| outcome.as_ref().map_or("no edits".to_owned(), |it| it.0.clone());
            assert!(taken == avoided, "{names:?} on:\n{text}\nwith:\n{}\nwithout:\n{}", shown(&taken), shown(&avoided));
            edited += usize::from(taken.is_some_and(|it| it.0 != text));
        }
    }
    edited
}

fn elim_equations() -> &'static Pass {
    passes::find("elim-equations").unwrap()
}

fn local_passes() -> Vec<&'static Pass> {
    cif_passes().into_iter().filter(|pass| pass.reach != Reach::Rebuilds).collect()
}

#[test]
fn on_the_fixtures_and_the_examples_of_the_passes() {
    let fixtures = std::fs::read_dir(in_repository("fixtures")).unwrap().map(|entry| entry.unwrap().path());
    let is_cif = |path: &Path| path.extension().is_some_and(|extension| extension == "cif");
    let mut edited = 0;
    for path in fixtures.filter(|path| is_cif(path)) {
        edited += assert_same_both_ways(&std::fs::read_to_string(path).unwrap(), &local_passes());
    }
    assert!(edited > 0);
    for pass in local_passes() {
        let example = pass.contract.split("```cif").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
        assert_same_both_ways(example, &[pass]);
    }
}

#[test]
fn on_random_models() {
    let passes = local_passes();
    for seed in seeds(16) {
        // Most passes rebuild a model that has definitions.
        let options = Options { definitions: seed % 4 == 0, automaton_casts: seed % 2 == 0 };
        assert!(assert_same_both_ways(&random_cif(seed, &options), &passes) > 0);
    }
}

#[test]
fn on_random_layouts_of_equations() {
    for seed in seeds(300) {
        assert!(assert_same_both_ways(&random_layouts::model(seed, seed % 4 == 0), &[elim_equations()]) > 0);
    }
}

/// So many automata are shared among threads.
#[test]
fn on_a_large_model() {
    let automaton = |seed| random_layouts::model(seed, seed % 4 == 0).replace("plant_1", &format!("plant_{seed}"));
    assert!(assert_same_both_ways(&(0..1100).map(automaton).collect::<String>(), &[elim_equations()]) > 0);
}
