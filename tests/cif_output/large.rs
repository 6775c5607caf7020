//! A large file is parsed and checked in halves, and printed in shares. Nothing of that may show in the result.

use hybridge::Model;

use super::properties::{EVERYTHING, seeds};
use super::{escet, keep};
use crate::support::random_cif::random_cif;

const TANK: &str = "automaton tankN:
  cont level = N.5;
  location filling:
    initial;
    equation level' = 2.0; // pump N
    edge when level > limit goto full;
  location full:
    equation level' = 0.0;
end
";
const LIMIT: &str = "const real limit = 9.0;\n";
const COUNT: usize = 1500;

/// All numbers have four digits, since `keep` aligns with what comes before.
fn copies(text: &str, numbers: std::ops::Range<usize>) -> String {
    numbers.map(|number| text.replace('N', &(1000 + number).to_string())).collect()
}

#[test]
fn many_automata_give_what_each_gives_alone() {
    for style in [keep, escet] {
        let alone = style(&(LIMIT.to_owned() + &copies(TANK, 777..778)), "elim-equations");
        let each = alone.strip_prefix(LIMIT).unwrap().replace("1777", "N");
        let together = style(&(LIMIT.to_owned() + &copies(TANK, 0..COUNT)), "elim-equations");
        assert!(together == LIMIT.to_owned() + &copies(&each, 0..COUNT));
    }
}

/// Each copy brings texts, types and names of its own, which the halves number differently.
#[test]
fn what_locations_add_to_a_model_stays_with_its_automaton() {
    const OWN: &str = r#"automaton aN:
  event e;
  disc tuple(int left, right) pair;
  location one:
    initial;
    @@note:invN(keyN: "invariant N")
    invariant safeN: pair[left] < N;
    @@note:edgeN(argN: N.25)
    edge e when size(<list[0] tuple(int[0..N] fieldN; real other)>[]) < size([[N], [1]]) goto two;
  location two:
    edge when "text N" != "" do pair := (N, 0) goto one;
end
"#;
    let each = escet(&copies(OWN, 777..778), "").replace("1777", "N");
    assert!(each.contains("fieldN") && each.contains("keyN") && each.contains("argN: N.25"));
    assert!(escet(&copies(OWN, 0..COUNT), "") == copies(&each, 0..COUNT));
}

#[test]
fn errors_in_locations_and_cycles_are_found_in_both_halves() {
    let faults = [
        ("level > limit", "level > limiet", "unknown name `limiet`", 7),
        ("equation level' = 0.0;", "urgent;", "this location has no equation for `level'`", 8),
        ("level' = 0.0", "level' = level'", "`level'` is defined in terms of itself", 3),
    ];
    for (right, wrong, message, line) in faults {
        let faulty = TANK.replace(right, wrong);
        let text = [copies(&faulty, 0..1), copies(TANK, 1..COUNT), copies(&faulty, COUNT..COUNT + 1)].concat();
        let error = Model::parse("model.cif", &(LIMIT.to_owned() + &text)).unwrap_err();
        let found: Vec<_> = error.diagnostics().iter().map(|it| (&*it.message, it.place.as_ref().unwrap().1)).collect();
        assert_eq!(found, [(message, line), (message, line + 9 * COUNT)]);
    }
}

#[test]
fn a_model_that_is_printed_whole_has_one_blank_line_between_all_its_blocks() {
    let text = copies("automaton aN: location: initial; end\n", 0..COUNT);
    let expected = copies("\nautomaton aN:\n  location:\n    initial;\nend\n", 0..COUNT);
    assert!(keep(&text, "elim-groups") == expected[1..]);
}

#[test]
fn an_end_in_a_group_or_a_comment_is_no_place_to_cut() {
    let (first, middle, last) = (copies(TANK, 0..10), copies(TANK, 10..COUNT), copies(TANK, COUNT..COUNT + 10));
    let commented = escet(&format!("{LIMIT}{first}/*\n{middle}*/\n{last}"), "");
    assert_eq!(commented, escet(&format!("{LIMIT}{first}{last}"), ""));
    let grouped = escet(&format!("{LIMIT}group farm:\n{middle}end\n{last}"), "");
    assert_eq!(grouped.matches("\n  automaton ").count(), COUNT - 10);
}

#[test]
fn errors_in_both_halves_are_reported_at_their_lines() {
    let text = format!("{LIMIT}event 1;\n{}initial nobody;\n", copies(TANK, 0..COUNT));
    let lines = |text: &str| -> Vec<usize> {
        let error = Model::parse("model.cif", text).unwrap_err();
        error.diagnostics().iter().map(|it| it.place.as_ref().unwrap().1).collect()
    };
    assert_eq!(lines(&text), [2, 9 * COUNT + 3]);
    assert_eq!(lines(&text.replace("event 1", "event e")), [9 * COUNT + 3]);
}

/// Enough automata before a model put it into the second half and the last share.
#[test]
fn a_random_model_at_the_end_of_a_large_file_gives_what_it_gives_alone() {
    // With texts and types of its own, so that the halves number theirs differently.
    let automaton = "automaton paddingN: location pad: initial; edge when 0.N < N; location rest;\nend\n";
    let padding = copies(automaton, 0..2600);
    let without_padding = |text: String| -> Vec<String> {
        let (mut lines, mut is_padding) = (Vec::new(), false);
        for line in text.lines() {
            is_padding |= line.starts_with("automaton padding");
            if !is_padding && !line.is_empty() {
                // `keep` learns the indentation from the start of a file.
                lines.push(line.trim_start().to_owned());
            }
            is_padding &= line != "end";
        }
        lines
    };
    for seed in seeds(3) {
        // An annotation of the file has to come first.
        let model = random_cif(seed, &EVERYTHING).replace("\r\n", "\n").replace("@@doc(\"A random model.\")", "");
        for style in [keep, escet] {
            let [alone, padded] = [model.clone(), padding.clone() + &model].map(|text| style(&text, "elim-equations"));
            assert_eq!(without_padding(padded), without_padding(alone), "seed {seed}");
        }
    }
}
