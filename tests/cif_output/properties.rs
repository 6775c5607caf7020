//! What holds for every random model. `SEEDS` in the environment sets how many are tried.

use std::collections::BTreeSet;

use hybridge::Style;
use passes::{Pass, Reach};

use super::{cif_passes, escet, keep, transformed};
use crate::support::random_cif::{Options, random_cif};
use crate::support::sandbox::Sandbox;

pub const EVERYTHING: Options = Options { definitions: true, automaton_casts: true };

pub fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("SEEDS").map_or(default, |count| count.parse().unwrap())
}

/// A model that the pass takes. A pass that needs no instantiation sees definitions in every other one.
fn model_for(pass: &Pass, seed: u64) -> String {
    let definitions =
        seed % 2 == 1 && (pass.reach == Reach::Rebuilds || !pass.refuses.contains(&ir::Construct::Definitions));
    random_cif(seed, &Options { definitions, automaton_casts: pass.name != "anonymize-names" })
}

#[test]
fn printing_and_reading_again_gives_the_same_model() {
    for seed in seeds(40) {
        let text = random_cif(seed, &EVERYTHING);
        let printed = escet(&text, "");
        assert_eq!(escet(&printed, ""), printed, "seed {seed}");
        let sandbox = Sandbox::with("source.cif", &text);
        sandbox.write("printed.cif", &printed);
        let run = sandbox.run("diff source.cif printed.cif");
        assert_eq!(run.code, 0, "seed {seed}:\n{}{}", run.stdout, run.stderr);
    }
}

/// The lines of a model, each with the heads of the blocks around it, apart from the order that has no meaning and from
/// the ranges that the reader infers.
fn meaning(text: &str) -> Vec<String> {
    let (mut heads, mut lines) = (Vec::new(), Vec::new());
    let mut edges = 0;
    for line in escet(text, "").lines() {
        let content = line.trim_start();
        heads.truncate((line.len() - content.len()) / 2);
        edges = if content.starts_with("edge") { edges + 1 } else { edges * usize::from(content.starts_with('@')) };
        let inferred = ["alg int[", "const int["].iter().find(|start| content.starts_with(**start));
        heads.push(
            inferred
                .map_or(content.to_owned(), |start| format!("{start}{}", &content[content.find(']').unwrap()..]))
                .replace("[]", ""),
        );
        lines.push(format!("{} {edges}", heads.join(" > ")));
    }
    lines.sort();
    lines
}

fn notes(text: &str) -> BTreeSet<&str> {
    text.split("note ").skip(1).filter_map(|rest| rest.split_whitespace().next()).collect()
}

#[test]
fn both_styles_mean_the_same_and_local_edits_lose_no_comment() {
    for pass in cif_passes() {
        for seed in seeds(6) {
            let text = model_for(pass, seed);
            let kept = keep(&text, pass.name);
            let (found, expected) = (meaning(&kept), meaning(&escet(&text, pass.name)));
            let difference = found.iter().zip(&expected).find(|(found, expected)| found != expected);
            assert!(found == expected, "`{}`, seed {seed}: {difference:#?}\n{kept}", pass.name);

            let mut model = transformed(&text, pass.name).unwrap();
            model.print(Style::Keep).unwrap();
            let is_whole = model.diagnostics().iter().any(|it| it.message.contains("printed whole"));
            assert_eq!(is_whole, pass.reach == Reach::Rebuilds, "`{}`, seed {seed}", pass.name);
            assert!(is_whole || notes(&kept) == notes(&text), "`{}`, seed {seed}:\n{text}\n{kept}", pass.name);
        }
    }
}

#[test]
fn each_pass_that_keeps_behaviour_passes_verify() {
    for pass in cif_passes().into_iter().filter(|pass| pass.keeps_behaviour || pass.name == "linearize-merge") {
        for seed in seeds(4) {
            let text = model_for(pass, seed);
            let run = Sandbox::with("model.cif", &text).run(&format!("transform model.cif -t {} --verify", pass.name));
            assert_eq!(run.code, 0, "`{}`, seed {seed}:\n{}\n{text}", pass.name, run.stderr);
        }
    }
}

/// `keep` takes shortcuts as long as no name comes or goes.
#[test]
fn a_name_that_goes_elsewhere_changes_no_edit_of_equations() {
    for seed in seeds(40) {
        let text = keep(&random_cif(seed, &EVERYTHING), "elim-consts");
        let with_constant = format!("{text}const int unrelated_constant = 1;\n");
        assert_eq!(keep(&with_constant, "elim-equations,elim-consts"), keep(&text, "elim-equations"), "seed {seed}");
    }
}
