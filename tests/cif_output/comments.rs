//! Models that are printed whole.

use super::assert_kept;
use crate::support::sandbox::Sandbox;

#[test]
fn comments_go_with_what_they_are_about() {
    assert_kept(
        "elim-comp-def-inst",
        "
// Licence.

/* Two
 * events. */
event a, // first
      b; // second
automaton def P(): // of the definition
    // Counts.
    disc int x = /* start */ 1;
    location l: // the only one
        initial;
        edge a; // again
end
// The pump.
p: P(); // runs
func int f(): // constant
  // Always.
  return 1; // one
end // of f
// The end.
=>
// Licence.

/* Two
 * events. */
event a; // first
event b; // second

func int f(): // constant
  // Always.
  return 1; // one
end // of f

// The pump.
automaton p: // runs
  // Counts.
  /* start */
  disc int x = 1;

  location l: // the only one
    initial;
    edge a; // again
end
// The end.
",
    );
}

#[test]
fn a_note_says_that_the_file_is_printed_whole_and_line_ends_stay() {
    let sandbox = Sandbox::with("a.cif", "group g:\r\n  event e; // why\r\nend\r\n");
    let run =
        sandbox.run("transform a.cif -t elim-groups").says("`elim-groups` rebuilds `a.cif`, so it is printed whole");
    assert_eq!(run.output(), "event g_e; // why\r\n");
}

#[test]
fn a_long_edge_is_broken_before_its_clauses() {
    let guard = ["x > 1000"; 10].join(" and ");
    let text = format!(
        "group g: automaton p: disc int x; location l: initial; edge tau when {guard} do x := 0 goto l; end end"
    );
    let result = super::keep(&text, "elim-groups");
    assert!(
        result.contains(&format!("    edge tau\n         when {guard}\n         do x := 0\n         goto l;\n")),
        "{result}"
    );
}
