//! `remove-jumps`, `drop-dead-stores` and `bound-loops`.

use ir::{FunctionBody, FunctionId, Model, Stmt, StmtKind};
use source::{Diagnostics, Sources};

use super::agreement::{FOR_MODELICA, last_values, lowered, read, verdict};
use crate::support::random_function::random_function;
use crate::support::sandbox::Sandbox;
use crate::support::statechart::chart;

fn cif(text: &str) -> Model {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add_text("m.cif", text);
    read_cif::read(&mut sources, file, &mut diagnostics).unwrap_or_else(|_| panic!("{:?}", diagnostics.as_slice()))
}

fn calling(body: &str) -> String {
    let caller = "automaton a: disc int n, y; location: initial; edge when n < 9 do y := f(n), n := n + 1; end";
    format!("func int f(int n):\n  int i, j;\n  {body}\nend\n{caller}")
}

/// The statements of a function after `passes`, which have been verified.
fn function_after(passes: &str, body: &str) -> String {
    let sandbox = Sandbox::with("m.cif", calling(body));
    let text = sandbox.run(&format!("transform m.cif -t {passes} --style escet --verify")).says("verified").output();
    let statements = text.lines().skip(3).take_while(|&line| line != "end");
    statements.map(|line| format!("{}\n", &line[2..])).collect()
}

/// The action of a transition after `bound-loops`, which has been verified, and the warnings.
fn bounded(action: &str) -> String {
    let body = format!(
        "const int two = 2; const int four = 2 * two; int n = 9; int i; int j; state A; state B; A -> B do {{ {action} }};"
    );
    let run = Sandbox::with("m.muml", chart(&body))
        .run("transform m.muml -t bound-loops --verify --message-format short")
        .says("verified");
    let warnings = run.stderr.lines().filter_map(|line| line.split_once("warning: ")).map(|(_, text)| text.to_owned());
    let after = run.stdout.rsplit_once("transition A -> B").unwrap().1;
    after.lines().skip(1).map(|line| line.trim().to_owned()).chain(warnings).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_row_of_returns_becomes_a_chain_without_flags() {
    let body = "if n < 2: return 0; end if n < 4: return 1; end j := n * n; if j > 30: return 30; end return j;";
    insta::assert_snapshot!(function_after("remove-jumps", body), @"
    int result;
    if n < 2:
      result := 0;
    elif n < 4:
      result := 1;
    else
      j := n * n;
      if j > 30:
        result := 30;
      else
        result := j;
      end
    end
    return result;
    ");
}

#[test]
fn a_continue_needs_no_flag_where_a_branch_can_take_the_rest() {
    let body = "while i < n: i := i + 1; if i mod 2 = 0: continue; end j := j + i; end return j;";
    insta::assert_snapshot!(function_after("remove-jumps", body), @"
    while i < n:
      i := i + 1;
      if not(i mod 2 = 0):
        j := j + i;
      end
    end
    return j;
    ");
}

#[test]
fn the_flags_of_an_inner_loop_start_anew() {
    let inner =
        "while j < 50: j := j + 1; if j > i: if j mod 3 = 0: break; elif j = 7: continue; end end j := j + 2; end";
    insta::assert_snapshot!(function_after("remove-jumps", &format!("while i < n: i := i + 1; {inner} end return j;")), @"
    bool stopped;
    bool skipped;
    while i < n:
      i := i + 1;
      stopped := false;
      while not stopped, j < 50:
        skipped := false;
        j := j + 1;
        if j > i:
          if j mod 3 = 0:
            stopped := true;
          elif j = 7:
            skipped := true;
          end
        end
        if not stopped, not skipped:
          j := j + 2;
        end
      end
    end
    return j;
    ");
}

#[test]
fn several_results_are_returned_as_one_tuple() {
    let text = "func int, bool f(int n): if n > 1: return n, true; end return 0, false; end
        automaton a: disc int n, y; disc bool b; location: initial; edge when n < 3 do (y, b) := f(n), n := n + 1; end";
    let run = Sandbox::with("m.cif", text).run("transform m.cif -t remove-jumps --verify").says("verified");
    assert!(run.output().contains("result := n, true;"));
}

#[test]
fn a_new_variable_hides_no_name() {
    let text = format!("const int result = 4; {}", calling("if n > 1: return result; end return 0;"));
    let run = Sandbox::with("m.cif", text).run("transform m.cif -t remove-jumps --verify").says("verified");
    assert!(run.output().contains("result2 := result;"));
}

#[test]
fn an_operation_may_still_return_a_value_outside_its_range() {
    let operation = "uint8 f(int v) { if (v > 5) { return v; } return 0; }";
    let model = chart(&format!("int n; {operation} state A; state B; A -> B do {{ n := f(700); }};"));
    Sandbox::with("m.muml", model).run("transform m.muml -t remove-jumps --verify").exits(0).says("to 10;");
}

#[test]
fn thousands_of_jumps_nest_no_deeper_than_a_few() {
    let body = "j := j + 1; if j = n: return j; end\n".repeat(3000) + "return 0;";
    let text = function_after("remove-jumps", &body);
    assert!(text.lines().all(|line| line.len() - line.trim_start().len() < 24));
}

#[test]
fn what_has_no_effect_is_dropped() {
    let body = "n := n div 1; i := n; n := 5; if 1 > 2: j := 1; elif n > 3: i := 7; else j := 2; end if j > 0: i := 1; end return j;";
    insta::assert_snapshot!(function_after("drop-dead-stores", body), @"
    n := 5;
    if not(n > 3):
      j := 2;
    end
    return j;
    ");
}

#[test]
fn a_value_that_the_next_round_reads_stays() {
    let body = "while n > 0: j := j + i; i := 0; i := n; n := n - 1; end return j;";
    insta::assert_snapshot!(function_after("drop-dead-stores", body), @"
    while n > 0:
      j := j + i;
      i := n;
      n := n - 1;
    end
    return j;
    ");
}

#[test]
fn a_loop_that_counts_gets_its_number_of_rounds() {
    insta::assert_snapshot!(bounded("for (i := 0; i < four; i++) { n += i; }"), @"
    priority: 1
    action:
    i := 0
    repeat 4 times:
    n := n + i
    i := i + 1
    end
    state B
    ");
    insta::assert_snapshot!(bounded("i := 9; while (i >= 2 && n < 20) { n += i; i -= 3; }"), @"
    priority: 1
    action:
    i := 9
    repeat 3 times:
    if i >= 2 && n < 20:
    n := n + i
    i := i - 3
    end
    end
    state B
    ");
}

#[test]
fn any_other_loop_gets_a_wide_bound_and_a_warning() {
    insta::assert_snapshot!(bounded("while (n > 0) { n := n / 2; }"), @"
    priority: 1
    action:
    going := true
    repeat 10000 times:
    going := going && n > 0
    if going:
    n := n div 2
    end
    end
    fail if going && n > 0
    state B
    in Modelica this loop can make at most 10000 rounds (one more stops the run with an error; `--loops while` has no bound, but rumoca cannot run it)
    ");
    for action in [
        "i := 0; while (i < 3) { n++; if (n % 2 == 0) { i++; } }",
        "i := 0; while (i < 3) { i++; if (n < 10) { n++; i := 0; } }",
        "i := n; while (i < 12) { i++; }",
        "i := 0; while (i < choice(2, 4)) { i++; }",
    ] {
        assert!(bounded(action).contains("repeat 10000 times"), "{action}");
    }
}

#[test]
fn a_nest_stays_if_an_inner_loop_does_not_count() {
    let text = bounded("for (i := 0; i < 3; i++) { while (j < n) { j++; } }");
    assert!(text.matches("while ").count() == 2 && !text.contains("rounds"), "{text}");
}

#[test]
fn a_loop_still_counts_once_its_jumps_are_gone() {
    let operation = "int find(int n) { if (n < 0) { return 0; } for (int i = 0; i < 5; i++) {
        if (i == 1) { continue; } if (i * i > n) { if (i == 3) { break; } if (i == 4) { return i; } } n++; } return n; }";
    let source = chart("int y; int find(int n); state A; state B; A -> B do { y := find(5); };");
    assert_eq!(last_values(&source, operation, "c.y"), "7");
    let model = lowered(&read(&mut Sources::default(), &source, Some(operation)), FOR_MODELICA);
    assert_eq!(rounds_in_functions(&model), [5]);
}

fn rounds_in_functions(model: &Model) -> Vec<i64> {
    let mut found = Vec::new();
    for body in model.all::<FunctionId>().into_iter().flat_map(|function| model.actions(function)) {
        ir::each_stmt(body, &mut |stmt| {
            if let StmtKind::Repeat { rounds, .. } = stmt.kind {
                found.push(rounds);
            }
        });
    }
    found
}

#[test]
fn the_constants_behind_a_count_are_recorded() {
    let body = "const int two = 2; const int four = 2 * two; const int gain = 3; int n; int i;
        state A; state B; A -> B do { for (i := 0; i < four; i++) { n += gain; } };";
    let model = lowered(&read(&mut Sources::default(), &chart(body), None), &[ir::Construct::UnboundedLoops]);
    let mut names: Vec<&str> = model.counted_with.iter().map(|&constant| model.name(constant)).collect();
    names.sort_unstable();
    assert_eq!(names, ["four", "two"]);
}

#[test]
fn verifying_a_conversion_finds_a_loop_that_needs_more_than_its_bound() {
    for target in ["modelica", "stategraph2 --library bundled"] {
        let run = |rounds: i64| {
            let body = format!("int n = {rounds}; state A; state B; A -> B do {{ while (n > 0) {{ n--; }} }};");
            Sandbox::with("m.muml", chart(&body)).run(&format!("convert m.muml --to {target} --verify"))
        };
        run(10_000).exits(0);
        run(10_001).exits(1).says("this loop needs more than 10000 rounds");
    }
}

#[test]
fn a_bounded_loop_is_not_printed_as_cif() {
    let sandbox = Sandbox::with("m.cif", calling("while i < 3: i := i + 1; end return i;"));
    sandbox.run("transform m.cif -t bound-loops").exits(1).says("CIF cannot express a loop with a bound");
    sandbox.write("m.muml", chart("int n = 9; state A; state B; A -> B do { while (n > 0) { n--; } };"));
    sandbox.run("transform m.muml -t bound-loops,statechart-to-cif").exits(1).says("cannot take loops with a bound");
}

#[test]
fn a_function_that_nothing_calls_gets_no_warning() {
    let text = "func int f(int n): while n > 0: n := n - 1; end return n; end";
    let run = Sandbox::with("m.cif", text).run("transform m.cif -t bound-loops");
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
}

#[test]
fn verifying_sees_what_a_broken_pass_does() {
    let source = cif(&calling("while i < 3: j := j + n; if j > 9: break; end i := i + 1; end return j;"));
    let broken = |edit: fn(&mut Stmt)| {
        let mut model = lowered(&source, FOR_MODELICA);
        let function = model.all::<FunctionId>()[0];
        let FunctionBody::Statements(body) = &mut model[function].body else { unreachable!() };
        body.iter_mut().for_each(edit);
        verdict(&source, &model)
    };
    assert!(broken(|_| {}).starts_with("verified"));
    let one_round_less = |stmt: &mut Stmt| {
        if let StmtKind::Repeat { rounds, .. } = &mut stmt.kind {
            *rounds -= 1;
        }
    };
    insta::assert_snapshot!(broken(one_round_less), @"the passes change the behaviour: at time 0, `a.y` is `3` before them and `2` after them");
    let flag_forgotten = |stmt: &mut Stmt| {
        if let StmtKind::Repeat { body, .. } = &mut stmt.kind
            && let StmtKind::If { branches, .. } = &mut body[0].kind
        {
            branches[0].guards.remove(0);
        }
    };
    insta::assert_snapshot!(broken(flag_forgotten), @"the passes change the behaviour: at time 0, `a.y` is `10` before them and `15` after them");
}

/// `RANDOM_SEEDS=100..2000` tries others.
#[test]
fn random_functions() {
    let seeds = std::env::var("RANDOM_SEEDS").unwrap_or("0..150".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let text = random_function(seed);
        let source = cif(&text);
        let pruned = lowered(&source, &[ir::Construct::Jumps, ir::Construct::DeadStores]);
        let printed = emit_cif::print(&pruned, &mut Diagnostics::default());
        for model in [cif(&printed), lowered(&pruned, FOR_MODELICA)] {
            let verdict = verdict(&source, &model);
            assert!(
                verdict.starts_with("verified") && verdict.contains("to 3;"),
                "seed {seed}: {verdict}\n{text}\n{printed}"
            );
        }
    }
}
