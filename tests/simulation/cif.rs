//! The discrete behaviour of CIF.

use super::*;

/// The last row, without its time.
#[track_caller]
fn outcome(model: &str, options: &str) -> String {
    rows(&simulate(model, &format!("--until 0 {options}")).output()).pop().unwrap()[1..].join(" ")
}

#[test]
fn events_go_by_name_and_tau_goes_last() {
    let model = "event e10, E9, a;
        automaton p: disc list string seen; location: initial;
          edge when not (\"tau\" in seen) do seen := seen + [\"tau\"];
          edge e10 when not (\"e10\" in seen) do seen := seen + [\"e10\"];
          edge E9 when not (\"E9\" in seen) do seen := seen + [\"E9\"];
          edge a when not (\"a\" in seen) do seen := seen + [\"a\"];
        end";
    assert_eq!(outcome(model, "--select p.seen"), r#"["a", "e10", "E9", "tau"]"#);
}

#[test]
fn automata_go_by_name_as_text() {
    let step = |name: &str| format!("automaton {name}: location: initial; edge turn!\"{name}\"; end");
    let first_of = |names: [&str; 2]| {
        let sink = "event string turn; automaton sink: disc string first; location: initial;
            edge turn? when first = \"\" do first := ?; end";
        outcome(&format!("{sink} {}", names.map(step).join(" ")), "--select sink.first")
    };
    assert_eq!(first_of(["m2", "M10"]), "M10");
    assert_eq!(first_of(["MA", "M_B"]), "M_B");
}

#[test]
fn synchronising_edges_read_the_old_state() {
    let model = "event swap;
        automaton p: disc int x = 1; location a: initial; edge swap do x := q.y goto b; location b; end
        automaton q: disc int y = 2; location: initial; edge swap do y := p.x; end";
    assert_eq!(outcome(model, "--select p,p.x,q.y"), "b 2 1");
}

#[test]
fn an_alphabet_blocks_and_a_monitor_does_not() {
    let model = |watcher| {
        format!(
            "event e; automaton p: location a: initial; edge e goto b; location b; end
             automaton w: {watcher} location: initial; end"
        )
    };
    assert_eq!(outcome(&model("alphabet e;"), "--select p"), "a");
    assert_eq!(outcome(&model("alphabet e; monitor;"), "--select p"), "b");
}

#[test]
fn a_channel_joins_the_first_sender_and_the_first_receiver_by_name() {
    let model = "event int c;
        automaton def S(alg int v): location a: initial; edge c!v goto b; location b; end
        automaton def R(): disc int x; location a: initial; edge c? do x := ? goto b; location b; end
        automaton once: location a: initial; edge c goto b; location b; end
        s2: S(2); s1: S(1); r2: R(); r1: R();";
    assert_eq!(outcome(model, "--select r1.x,r2.x,s1,s2"), "1 0 b a");
}

#[test]
fn an_invariant_of_the_target_state_makes_the_next_edge_the_first() {
    let model = "automaton p: disc int x; invariant x != 1;
                 location: initial; edge when x = 0 do x := 1; edge when x = 0 do x := 2; end";
    assert_eq!(outcome(model, "--select p.x"), "2");
}

#[test]
fn an_edge_that_an_invariant_blocks_is_freed_by_a_change_elsewhere() {
    let model = "invariant p.b => q.x >= 1;
        automaton p: location a: initial; edge tau goto b; location b; end
        automaton q: cont x der 2.0; location: initial; end";
    assert_eq!(history(model, "--until 1 --step 1 --select p"), ["0: a", "0.5: b"]);
}

#[test]
fn exclusion_invariants_hold_an_event_back() {
    let model = "event e; invariant e needs time >= 1;
        automaton p: location a: initial; invariant time < 1.5 disables e; edge e goto b; location b; end";
    assert_eq!(history(model, "--until 2 --step 2"), ["0: a", "1.5: b"]);
}

#[test]
fn a_deadlock_is_a_note_and_ends_the_trace() {
    let stuck = |location: &str| {
        let model = format!("event e; automaton q: alphabet e; location: initial; end\nautomaton p: {location} end");
        let run = simulate(&model, "--step 1 --select time").exits(0);
        let time: f64 = run.stdout.lines().last().unwrap().parse().unwrap();
        format!("{time:.6} {}", run.stderr.lines().last().unwrap())
    };
    insta::assert_snapshot!(stuck("location a: initial; edge when time >= 1.5 goto b; location b: urgent;"), @"1.500000 a.cif:2:74: note: deadlock at time 1.5: no transition is possible, and this location is urgent");
    insta::assert_snapshot!(stuck("location: initial; edge e when time >= 2.5 now;"), @"2.500000 a.cif:2:33: note: deadlock at time 2.5: no transition is possible, and this edge is urgent");
    insta::assert_snapshot!(stuck("location: initial; invariant time <= 3.5;"), @"3.500000 a.cif:2:43: note: deadlock at time 3.5: no transition is possible, and this invariant lets no more time pass");
}

#[test]
fn what_is_enabled_at_the_end_time_does_not_fire() {
    let model =
        "automaton p: cont t der 1.0; disc int n; location: initial; edge when t >= 0.1 do t := 0.0, n := n + 1; end";
    assert_eq!(last_numbers(model, "--until 1 --select p.n"), [1.0, 9.0]);
}

#[test]
fn endless_settling_names_the_loop() {
    let model = "automaton p: location a: initial; edge tau goto b;\nlocation b: edge tau goto c;\nlocation c: edge tau goto b; end";
    let message = "a.cif:2:13: error: at time 0: no time passes in 100030 transitions, the limit; \
                   these loop: `p: b -> c`, `p: c -> b`";
    simulate(model, "").exits(1).says(message);
}

#[test]
fn an_event_that_is_only_monitored_is_always_possible() {
    let model = "event e; automaton m: monitor; location: initial; edge e when time > 1; end";
    simulate(model, "").exits(1).says("a.cif:1:7: error: at time 0: no time passes").says("these loop: `e`");
}

#[test]
fn functions_recurse_loop_and_are_values() {
    let model = "func int fac(int n): if n = 0: return 1; end return fac(n - 1) * n; end
        func int, int count(list int xs; func int(int) f):
          int total = start, start = 100, i = -1;
          while true: i := i + 1; if i = size(xs): break; elif xs[i] < 0: continue; end total := total + f(xs[i]); end
          return total, i;
        end
        alg tuple(int a, b) result = count([3, -1, 4], fac);";
    assert_eq!(outcome(model, ""), "(130, 3)");
}

#[test]
fn parts_of_containers_are_assigned_together() {
    let model = "enum Colour = red, green;
        automaton p:
          disc list int l = [1, 2]; disc dict(string: Colour) d; disc tuple(set int s; real r) t; disc string label;
          location a: initial;
            edge do l[0] := l[1], l[1] := l[0], d[\"k\"] := green, (t[s], label) := ({2, 1}, fmt(\"%s%.1f\", <string>self, 0.25)) goto b;
          location b;
        end";
    assert_eq!(outcome(model, "--select p.*"), r#"[2, 1] {"k": green} ({1, 2}, 0.0) a0.3"#);
}

#[test]
fn run_time_errors_point_at_their_source() {
    let fail = |update: &str| {
        let model = format!(
            "automaton p: disc int x = 2147483647, z; disc int[0..3] small; disc list int l = [1];\nlocation: initial; edge when time >= 0.5 do {update}; end"
        );
        simulate(&model, "").exits(1).stderr.lines().last().unwrap().to_owned()
    };
    assert_eq!(fail("x := x + 1"), "a.cif:2:50: error: at time 0.5: integer overflow: 2147483647 + 1");
    assert_eq!(fail("x := 1 div z"), "a.cif:2:50: error: at time 0.5: division by zero: 1 div 0");
    assert_eq!(fail("x := l[z + 1]"), "a.cif:2:50: error: at time 0.5: index 1 is out of bounds for length 1");
    assert_eq!(fail("small := z - 1"), "a.cif:2:45: error: at time 0.5: -1 is outside the range of type `int[0..3]`");
}

#[test]
fn endless_recursion_and_external_functions_are_errors() {
    simulate("func int f(int n): return f(n); end alg int x = f(0);", "")
        .exits(1)
        .says("`f` is called within 10000 other calls");
    let external = "func real f(real x): \"java:java.lang.Math.abs\"; alg real x = f(1.0);";
    simulate(external, "").exits(1).says("`f` is an external function, which cannot be run");
}

#[test]
fn the_first_initial_state_that_fits_is_taken() {
    let model = "automaton p: disc int[0..9] x in any; disc int y in {1, 2, 3}; disc real r in any;
                   initial x * y = 14, r = 2.5;
                   location a: initial y = 1; location b: initial y = 2; end";
    assert_eq!(outcome(model, ""), "b 7 2 2.5");
    let none = "automaton p: disc bool b in any; initial b != b; location: initial; end";
    simulate(none, "").exits(1).says("a.cif:1:42: error: the model has no initial state: this predicate is false");
}

#[test]
fn set_gives_inputs_and_first_values() {
    let model = "enum Mode = off, on; input Mode mode; input list tuple(int a; string b) table; cont x der 0.0;
                 automaton p: location a: initial; location b: initial; end";
    let options = r#"--set mode=on --set table=[(-1,"a,b")] --set x=2 --set p=b"#;
    assert_eq!(outcome(model, options), r#"on [(-1, "a,b")] 2.0 b"#);
    simulate(model, "--until 0")
        .exits(0)
        .says("a.cif:1:33: warning: input `mode` has no value, so it takes the first that fits");
    simulate(model, "--set mod=on").exits(2).says("there is nothing named `mod` to set (did you mean `mode`?)");
    simulate(model, "--set mode=1").exits(2).says("`1` is not a value of `mode`, which has type `Mode`");
    simulate(model, "--set p=z").exits(2).says("`p` has no location `z`");
}

#[test]
fn the_seed_decides_the_samples() {
    let model = "automaton p: disc dist int d = uniform(0, 1000000); disc int x, y;
                 location a: initial; edge do (x, d) := sample d goto b;
                 location b: edge do (y, d) := sample d goto c; location c; end";
    let samples = |seed| last_numbers(model, &format!("--until 0 --select p.x,p.y --seed {seed}"));
    assert_eq!(samples(1), samples(1));
    assert_ne!(samples(1), samples(2));
    assert_ne!(samples(1)[1], samples(1)[2]);
}

#[test]
fn long_chains_need_no_deep_stack() {
    let sum = format!("cont x der 1.0; alg real y = x{};", " + x".repeat(29_999));
    assert_eq!(last_numbers(&sum, "--until 1 --step 1 --select y"), [1.0, 30_000.0]);
    let links: String = (0..10_000).map(|index| format!("alg real a{index} = a{} + 1;\n", index + 1)).collect();
    assert_eq!(
        last_numbers(&format!("{links}alg real a10000 = time;"), "--until 1 --step 1 --select a0"),
        [1.0, 10_001.0]
    );
}

/// Readers refuse such a loop, so a pass makes it here.
#[test]
fn an_algebraic_loop_names_its_members() {
    let mut model = super::verify::read("alg real outside = a, a = b, b = c, c = 1.0;");
    let variables = model.all::<ir::VariableId>();
    let reference = model.reference(variables[1], source::Span::NONE);
    model[variables[3]].kind = ir::VariableKind::Algebraic(Some(reference));
    let Err(simulate::Error::Model(error)) = simulate::Run::new(&model, &Default::default()) else { panic!() };
    assert_eq!(error.message, "algebraic loop: `a` needs `b` needs `c` needs `a`");
}

#[test]
fn values_that_would_fill_the_memory_are_refused() {
    let array = "automaton p: disc list[2000000000] int x; location: initial; end";
    simulate(array, "").exits(1).says("a.cif:1:40: error: a value of `x` has more than 10000000 parts, the limit");
    let doubling = r#"automaton p: disc string s = "x"; location: initial; edge do s := s + s; end"#;
    simulate(doubling, "").exits(1).says("the result is longer than 10000000, the limit");
}

#[test]
fn a_new_key_must_be_in_the_range_of_its_dictionary() {
    let model = "automaton p: disc dict(int[0..2]:int) d = {0:1}; disc int[0..9] k = 2;
        location a: initial; edge do d[k] := 7 goto b; location b; end";
    assert_eq!(outcome(model, "--select p.d"), "{0: 1, 2: 7}");
    simulate(model, "--set p.k=3").exits(1).says("3 is outside the range of type `int[0..2]`");
}

#[test]
fn the_initial_predicate_of_a_location_suggests_a_value() {
    assert_eq!(outcome("automaton p: disc int n in any; location a: initial n > 0 and n = 5; end", ""), "a 5");
}
