//! A loop has a bound only where rumoca needs one, and then the conversion says so.

use super::class;
use crate::support::sandbox::Sandbox;
use crate::support::statechart::chart;

fn calling(body: &str) -> Sandbox {
    let function = format!("func int f(int n):\n  int i, j;\n  {body}\n  return j;\nend\n");
    Sandbox::with("m.cif", function + "automaton a: disc int n; location: initial; edge do n := f(n); end")
}

const OPEN_ENDED: &str = "while i < n: i := i + 1; j := j + i; if j > 9: break; end end";

#[test]
fn a_bound_is_reported_at_its_loop() {
    let run = calling(OPEN_ENDED).run("convert m.cif --to modelica --message-format short").exits(0);
    insta::assert_snapshot!(run.stderr, @"
    m.cif:3:3: warning: in Modelica this loop can make at most 10000 rounds (one more stops the run with an error; `--loops while` has no bound, but rumoca cannot run it)
    note: added `remove-jumps` and `bound-loops`, which Modelica output needs
    ");
    assert!(run.stdout.contains("for _round1 in 1:10000 loop"));
}

#[test]
fn the_option_gives_while() {
    let run = calling(OPEN_ENDED).run("convert m.cif --to modelica --loops while").exits(0);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    insta::assert_snapshot!(class(&run.stdout, "function f"), @"
    function f
      input Integer n;
      output Integer j = 0;
    protected
      Integer i = 0;
      Boolean stopped = false;
    algorithm
      while not stopped and i < n loop
        i := i + 1;
        j := j + i;
        if j > 9 then
          stopped := true;
        end if;
      end while;
    end f;
    ");
}

#[test]
fn a_loop_that_counts_between_constants_needs_no_warning() {
    let run = calling("while i < 3: i := i + 1; j := j + n; end").run("convert m.cif --to modelica").exits(0);
    assert!(run.stdout.contains("for _round1 in 1:3 loop") && !run.stderr.contains("warning"), "{}", run.stderr);
}

#[test]
fn a_nest_that_rumoca_cannot_run_has_no_bound() {
    let nest = "while i < 3: i := i + 1; while j < n: j := j + 1; end end";
    let run = calling(nest).run("convert m.cif --to modelica").exits(0);
    assert_eq!((run.stdout.matches("end while;").count(), run.stderr.as_str()), (2, ""));
}

#[test]
fn the_original_libraries_get_while_and_the_bundled_one_a_bound() {
    let sandbox =
        Sandbox::with("m.muml", chart("int n = 9; state A; state B; A -> B do { while (n > 0) { n := n / 2; } };"));
    let original = sandbox.run("convert m.muml --to stategraph2").exits(0);
    assert!(original.stdout.contains("while n > 0 loop") && !original.stderr.contains("rounds"));
    let bundled = sandbox.run("convert m.muml --to stategraph2 --library bundled").exits(0);
    assert!(bundled.stdout.contains("in 1:10000 loop") && bundled.stderr.contains("at most 10000 rounds"));
}

#[test]
fn the_option_is_not_for_cif() {
    let run = calling(OPEN_ENDED).run("convert m.cif --to cif --loops while").exits(2);
    assert!(run.stderr.contains("--loops is for Modelica output"));
}
