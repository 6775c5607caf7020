//! Each pass and the CIF text keep the trace of the source.

use ir::Timing;

use super::agreement::{assert_agreement, last_values};
use crate::support::random_statechart::random_statechart;
use crate::support::sandbox::{Sandbox, in_repository};
use crate::support::statechart::{chart, xmi};

/// The digits that the actions `note(d)` of a statechart append.
fn order(body: &str) -> String {
    last_values(&chart(&format!("int log; void note(int d) {{ log := log * 10 + d; }} {body}")), "", "c.log")
}

#[test]
fn every_fixture_under_both_timings() {
    let files = std::fs::read_dir(in_repository("fixtures")).unwrap().map(|entry| entry.unwrap().path());
    let models: Vec<_> = files.filter(|path| path.extension().is_some_and(|extension| extension == "muml")).collect();
    assert!(models.len() >= 30);
    for path in models {
        println!("{}", path.display());
        let (model, flows) =
            (std::fs::read_to_string(&path).unwrap(), std::fs::read_to_string(path.with_extension("flow")));
        for timing in [Timing::Earliest, Timing::Latest] {
            assert_agreement(&model, flows.as_deref().ok(), timing);
        }
    }
}

/// `RANDOM_SEEDS=100..2000` tries others.
#[test]
fn random_statecharts() {
    let seeds = std::env::var("RANDOM_SEEDS").unwrap_or("0..12".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let seeds: Vec<u64> = (first.parse().unwrap()..end.parse().unwrap()).collect();
    let runs_to_the_end = |&&seed: &&u64| {
        let (text, timing) = (random_statechart(seed), [Timing::Earliest, Timing::Latest][(seed % 3 / 2) as usize]);
        let covered = std::panic::catch_unwind(|| assert_agreement(&xmi(&text), None, timing));
        covered.unwrap_or_else(|_| panic!("seed {seed}, {timing:?}:\n{text}")).contains("from time 0 to 3;")
    };
    let complete = seeds.iter().filter(runs_to_the_end).count();
    assert!(4 * complete >= 3 * seeds.len(), "only {complete} of {} runs came to their end", seeds.len());
}

#[test]
fn a_later_region_is_entered_after_one_with_a_delegation_state() {
    let body = "state Outer { entry { note(1); }
        region a { state Inner { entry point side; entry { note(2); } region deep { state A { entry { note(3); } } side -> A; } } }
        region b { state B { entry { note(4); } } } }";
    assert_eq!(order(body), "1234");
}

#[test]
fn a_receiver_enters_its_target_after_the_sender_has_come_through_an_entry_point() {
    let body = "state Main { channel go;
        region receiver { state A { exit { note(2); } } state B { entry { note(8); } } A -> B sync go? do { note(4); }; }
        region sender { state C { exit { note(1); } }
            state D { entry point side; entry { note(5); }
                region deep { state E; state F { entry { note(7); } } side -> F do { note(6); }; } }
            C -> D.side sync go! do { note(3); }; } }";
    assert_eq!(order(body), "12345678");
}

#[test]
fn among_many_partners_the_first_with_the_selector_joins() {
    let receiver =
        |n: u32| format!("region r{n} {{ state A; state B; A -> B sync go[{}]? do {{ note({n}); }}; }}", n % 2);
    let receivers: String = (1..=6).map(receiver).collect();
    let body = format!(
        "int key; state Main {{ channel go[int];
            region sender {{ state S; S -> S sync go[key]! do {{ key := 1 - key; }}; }} {receivers} }}"
    );
    assert_eq!(order(&body), "214365");
}

#[test]
fn a_partner_that_is_outranked_in_an_enclosing_state_does_not_join() {
    let body = "state Main { channel go;
        region sender { state A; state B; A -> B sync go! do { note(9); }; }
        region other { state Outer { region deep { state C; state D; C -> D sync go?; } } state Gone;
            Outer -> Gone do { note(1); }; } }";
    assert_eq!(order(body), "1");
}

#[test]
fn inlined_calls_keep_the_order_of_evaluation() {
    let body = "int x = 1; int step(int d) { note(d); x := x + 1; return x; }
        state A; state B;
        A -> B do {
            note(x + step(7) + x - step(8));
            if (x > 5 && step(9) > 0) { note(9); } else if (step(6) == 4) { note(x); }
            while (step(0) < 6) { note(1); }
        };";
    // 1 + 2 + 2 - 3 = 2; then x goes to 4; the loop is tested with 5 and 6.
    assert_eq!(order(body), "78264010");
}

#[test]
fn a_call_that_only_reads_is_made_before_a_later_one_that_assigns() {
    let body =
        "int x = 1; int get() { return x; } int bump() { x++; return 0; } int sum(int a, int b) { return a + b; }
        state A; state B; A -> B do { note(get() + bump()); note(sum(get(), bump())); note(bump() + get()); };";
    assert_eq!(order(body), "124");
}

#[test]
fn an_inlined_operation_of_a_flow_file_may_jump() {
    let flows = "int scan(int limit) {
        for (int i = 1; i < 9; i++) { if (i == 2) continue; if (i == 5) break; log = log * 10 + i; if (i == limit) return i; }
        return 9; }";
    let model = chart(
        "int log; int scan(int limit); state A; state B; A -> B do { log := scan(3) + log * 10; log := scan(7) + log * 10; };",
    );
    assert_eq!(last_values(&model, flows, "c.log"), "1331349");
}

#[test]
fn a_deadline_before_a_schema_shows_the_same_waiting_state_after_each_pass() {
    let model = xmi("message ping;
        component Hub { multiport all sends ping; state A; state B; A -> B raise ping multicast deadline 5 s .. 5 s; }
        component Part { port one receives ping; state A; }
        system Main { hub: Hub; part: Part; connect hub.all, part.one; }");
    assert_eq!(last_values(&model, "", "hub"), "A_to_B");
}

#[test]
fn bounds_that_differ_only_by_rounding_are_one_instant() {
    let body = "state Main {
        region high { clock a; state A; state B; state C; state D;
            A -> B when a >= 100 ms reset a; B -> C when a >= 200 ms reset a; C -> D when a >= 400 ms do { note(1); }; }
        region low { clock b; state E; state F; E -> F when b == 700 ms do { note(2); }; } }";
    assert_eq!(order(body), "12");
}

#[test]
fn a_violated_invariant_and_an_overflow_stop_the_cif_at_the_same_time() {
    let invariant = chart("clock t; state A { invariant t <= 1500 ms; } state B; A -> B when t >= 2 s lazy;");
    let overflow = xmi("message ping;
        component Sender { port p sends ping; clock t; state Main { region r for p { state A; A -> A when t >= 750 ms reset t raise ping; } } }
        component Deaf { port p receives ping buffer 1 never; state A; }
        system Main { sender: Sender; deaf: Deaf; connect sender.p, deaf.p; }");
    for (model, code) in [(invariant, 0), (overflow, 1)] {
        let sandbox = Sandbox::with("m.muml", model);
        sandbox.run("convert m.muml --to cif -o m.cif").exits(0);
        sandbox.run("simulate m.cif --until 3").exits(code).says("at time 1.5");
    }
}
