//! The trace, the log and the plot.

use super::*;
use crate::support::statechart::{chart, xmi};

const LAMP: &str = "event tick;
automaton lamp:
  cont t der 1.0;
  location off: initial; edge tick when t >= 0.75 do t := 0.0 goto on;
  location on: edge when t >= 0.25 do t := 0.0 goto off;
end
automaton counter: disc int n; location: initial; edge tick do n := n + 1; end";

#[test]
fn each_step_has_a_row_and_each_change_two() {
    insta::assert_snapshot!(simulate(LAMP, "--until 1.2 --step 0.5 --select lamp,counter.n").output(), @r"
    time,lamp,counter.n
    0.0,off,0
    0.5,off,0
    0.75,off,0
    0.75,on,1
    1.0,on,1
    1.0,off,1
    1.2,off,1
    ");
}

#[test]
fn select_takes_names_patterns_and_derivatives() {
    let header =
        |options: &str| simulate(LAMP, &format!("--until 0 {options}")).output().lines().next().unwrap().to_owned();
    assert_eq!(header(""), "time,lamp,lamp.t,counter,counter.n");
    assert_eq!(header("--select *.n,lamp* --select lamp.t'"), "time,counter.n,lamp,lamp.t,lamp.t'");
    simulate(LAMP, "--select lmap").exits(2).says("the trace has no column `lmap` (did you mean `lamp`?)");
}

#[test]
fn no_name_becomes_a_formula() {
    let model = xmi(r#"component C { int x = -1; state "@SUM(1)"; } system Main { "=cmd,1": C; }"#);
    assert_eq!(simulate(&model, "--until 0").output(), "time,\"'=cmd,1\",\"'=cmd,1.x\"\n0.0,'@SUM(1),-1\n");
}

#[test]
fn the_log_lists_each_edge_of_a_transition() {
    let lines = ["        0.75  counter on tick", "                lamp: off -> on", "           1  lamp: on -> off"];
    assert_eq!(simulate(LAMP, "--until 1.5 --log").output().lines().collect::<Vec<_>>(), lines);
}

#[test]
fn the_log_of_a_statechart_shows_messages() {
    let model = xmi("message go(int n);
        component A { port p sends go; state M { region r for p { state S; state T; state U; S -> T raise go(1); T -> U raise go(2); } } }
        component B { port p receives go buffer 1; state M { region r for p { state S; S -> S on go; } } }
        system Main { a: A; b: B; connect a.p, b.p; }");
    let log = simulate(&model, "--until 0 --log").output();
    let expected = [
        "0  a.M.r: S -> T",
        "sends go(1) on p",
        "0  a.M.r: T -> U",
        "sends go(2) on p",
        "0  b.p: the full buffer drops go(2)",
        "0  b.M.r: S -> S on go(1)",
    ];
    assert_eq!(log.lines().map(str::trim).collect::<Vec<_>>(), expected);
}

#[test]
fn the_plot_has_signals_and_a_timeline() {
    let plot = simulate(LAMP, "--until 2 --step 0.5 --select lamp,counter.n --plot -").output();
    // The axis runs from x = 70 to 970.
    assert!(plot.contains(r#"points="70.0,112.1 295.0,112.1 407.5,112.1 407.5,73.0 520.0,73.0"#), "{plot}");
    assert!(
        plot.contains(r##"<rect x="407.5" y="142.5" width="112.5" height="19" fill="#fdbf6f"><title>on</title>"##),
        "{plot}"
    );
}

#[test]
fn a_plot_escapes_names_and_says_what_it_leaves_out() {
    let variables: String = (0..20).map(|index| format!("int x{index}; ")).collect();
    let run = simulate(&chart(&format!(r#"{variables} state "<b>&";"#)), "--until 1 --plot -");
    assert!(run.says("the plot shows 17 of 21 columns").output().contains(">&lt;b&gt;&amp;</text>"));
}

#[test]
fn a_long_run_gives_a_small_plot_that_keeps_its_peaks() {
    let model = "automaton p: disc int x; location a: initial; edge when time >= 77.7 do x := 9 goto b;
                 location b: edge when time >= 77.701 do x := 0 goto c; location c; end";
    let plot = simulate(model, "--until 300 --select p.x --plot -").output();
    assert!(plot.len() < 50_000 && plot.contains("303.1,33.9"), "{plot}");
}

#[test]
fn a_failed_run_fills_a_new_file_and_spares_an_old_one() {
    let sandbox = Sandbox::with("a.cif", "alg real x = 1 / (1 - time);");
    sandbox.write("old.csv", "old");
    sandbox.run("simulate a.cif --step 0.5 -o new.csv").exits(1).says("at time 1: division by zero");
    sandbox.run("simulate a.cif --step 0.5 -o old.csv").exits(1).says("`old.csv` keeps its old content");
    assert_eq!([sandbox.read("new.csv"), sandbox.read("old.csv")], ["time,x\n0.0,1.0\n0.5,2.0\n", "old"]);
}

#[test]
fn the_trace_is_streamed_and_a_closed_pipe_ends_it_quietly() {
    let run = Sandbox::with("a.cif", "cont x der 1.0;").shell("hybridge simulate a.cif --until 1e10 | head -n 2");
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("time,x\n0.0,0.0\n", ""));
}

#[test]
fn wrong_calls_are_refused() {
    simulate(LAMP, "--step 0").exits(2).says("a number above 0 is needed");
    simulate(LAMP, "--until -1").exits(2).says("a number from 0 is needed");
    simulate(LAMP, "--until 1 --step 1e-300").exits(2).says("a step of 1e-300 is too short to reach time 1.0");
    simulate(LAMP, "-o x --plot x").exits(2).says("two outputs go to `x`");
    simulate(LAMP, "--log a.cif").exits(2).says("`a.cif` is an input of this call");
    simulate(LAMP, "-o missing/x.csv").exits(2).says("cannot write `missing/x.csv`");
}

#[test]
fn progress_is_reported_after_each_step() {
    let (model, mut parts) = (super::verify::read("cont x der 1.0;"), Vec::new());
    let options = simulate::Options { until: Some(2.0), step: Some(0.5), ..Default::default() };
    let outputs = simulate::Outputs { progress: Some(&mut |part| parts.push(part)), ..Default::default() };
    simulate::Run::new(&model, &options).unwrap().record(outputs).unwrap();
    assert_eq!(parts, [0.0, 0.25, 0.5, 0.75, 1.0]);
}

#[test]
fn a_column_that_is_named_like_another_gets_a_number() {
    let model = "cont $time = 2.0 der 1.0;";
    assert_eq!(simulate(model, "--until 0").output(), "time,time#2\n0.0,2.0\n");
    assert_eq!(simulate(model, "--until 0 --select time#2").output(), "time,time#2\n0.0,2.0\n");
}

#[test]
fn the_number_of_a_column_does_not_hide_its_fields_from_a_comparison() {
    let sandbox = Sandbox::with("a.cif", "alg tuple(int a; int b) $time = (1, 2);");
    sandbox.run("transform a.cif -t split-structures --verify").exits(0).says("1 of 1 columns agree");
}
