//! The statechart fixtures are made from `fixtures/sources/`. Run with `UPDATE_FIXTURES=1` to write them anew.

use crate::support::sandbox::{Sandbox, assert_current, in_repository};
use crate::support::statechart::{chart, xmi};

#[test]
fn fixtures_match_their_sources_and_have_no_warnings() {
    let sources: Vec<_> = std::fs::read_dir(in_repository("fixtures/sources")).unwrap().flatten().collect();
    assert!(sources.len() > 20);
    for source in sources.iter().map(|entry| entry.path()) {
        let name = format!("{}.muml", source.file_stem().unwrap().to_string_lossy());
        let text = xmi(&std::fs::read_to_string(source).unwrap());
        assert_current(&format!("fixtures/{name}"), &text);
        Sandbox::with(&name, text).run(&format!("check {name} --deny-warnings")).exits(0);
    }
}

#[test]
fn one_statechart_is_enough_for_a_system() {
    Sandbox::with("a.muml", chart("state A; A -> A if false;")).run("check a.muml --deny-warnings").exits(0);
}
