//! Models that are printed whole.

use super::{assert_kept, keep};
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
  // of the definition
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
fn the_comments_that_open_a_file_outlast_its_first_declaration() {
    assert_kept("enums-to-ints,elim-groups", "// Licence.\nenum E = A;\nevent e;\n=>\n// Licence.\n\nevent e;\n");
    assert_kept(
        "enums-to-ints,elim-groups",
        "// One.\n\n// Two.\nenum E = A;\nevent e;\n=>\n// One.\n\n// Two.\n\nevent e;\n",
    );
    assert_kept("enums-to-ints,elim-groups", "// Licence.\nenum E = A;\n=>\n// Licence.\n");
    let sandbox = Sandbox::with("a.cif", "import \"b.cif\";\ng: G();\n");
    sandbox.write("b.cif", "// Licence of b.\ngroup def G(): event e; end\n");
    assert_eq!(sandbox.run("transform a.cif -t elim-groups").output(), "// Licence of b.\n\nevent g_e;\n");
}

#[test]
fn the_comments_of_a_definition_go_to_its_instances() {
    assert_kept(
        "elim-comp-def-inst",
        "
event e;
// Above.
group def G(/* none */): // behind
  event f;
  // Last.
end
a: G();
b: G();
=>
event e;

// Above.
/* none */
group a: // behind
  event f;
  // Last.
end

group b: // behind
  event f;
  // Last.
end
",
    );
}

#[test]
fn the_comment_of_a_first_definition_goes_to_its_own_instance() {
    let definitions = "// A pump.\ngroup def P(): event e; end\n// A valve.\ngroup def V(): event e; end\n";
    let instances = "v: V();\np: P();\n";
    let expected = "// A valve.\ngroup v:\n  event e;\nend\n\n// A pump.\ngroup p:\n  event e;\nend\n";
    assert_eq!(keep(&format!("{definitions}{instances}"), "elim-comp-def-inst"), expected);
    let sandbox = Sandbox::with("a.cif", format!("import \"b.cif\";\n{instances}"));
    sandbox.write("b.cif", format!("// Licence.\n\n{definitions}"));
    assert_eq!(sandbox.run("transform a.cif -t elim-comp-def-inst").output(), format!("// Licence.\n\n{expected}"));
}

#[test]
fn the_comments_of_equations_go_above_their_variable() {
    let text = "automaton p:
        alg int a, b; cont x;
        equation a = 1, // first
                 b = (2); // second
        location one: initial;
          // Rises.
          equation x' = 1;
        location two: equation x' /* rate */ = 0; // rests
      end";
    let result = super::keep(text, "linearize-product");
    assert!(result.contains("  // first\n  alg int[1..1] a = 1;\n  // second\n  alg int[2..2] b = 2;\n"), "{result}");
    assert!(result.contains("  // Rises.\n  /* rate */\n  // rests\n  cont p_x der"), "{result}");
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
