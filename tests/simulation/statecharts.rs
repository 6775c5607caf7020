//! A trace for each rule of `specs/statecharts.md`. Actions append a digit to `log`, which so shows their order.

use super::*;
use crate::support::statechart::{chart, xmi};

/// `@N` in `text` appends the digit N to `log`.
fn logging(text: &str) -> String {
    (0..=9)
        .fold(text.to_owned(), |text, digit| text.replace(&format!("@{digit}"), &format!("log := log * 10 + {digit};")))
}

/// The history of one component `c`, which has `log` and the clock `t`.
#[track_caller]
fn trace(body: &str, options: &str) -> Vec<String> {
    history(&chart(&format!("int log; clock t; {}", logging(body))), &format!("--step 10 {options}"))
}

/// `sender` and `receiver` are the regions of the port `p` of `a` and `b`.
fn pair(sender: &str, port: &str, receiver: &str, connector: &str) -> String {
    xmi(&logging(&format!(
        "message m(int n), other;
         component A {{ port p sends m, other; clock t; state M {{ region r for p {{ {sender} }} }} }}
         component B {{ port p {port}; int log; clock t; state M {{ region r for p {{ {receiver} }} }} }}
         system Main {{ a: A; b: B; connect a.p, b.p {connector}; }}"
    )))
}

#[test]
fn the_larger_priority_wins() {
    let body = "state A; state B; state C; A -> B priority 1; A -> C priority 2;";
    assert_eq!(trace(body, "--select c"), ["0: C"]);
}

#[test]
fn a_transition_out_of_a_composite_state_beats_those_inside() {
    let body = "state A { region r { state X; state Y; X -> Y when t >= 1 s do { @1 }; } } state B; A -> B when t >= 1 s do { @2 };";
    assert_eq!(trace(body, "--select c,c.A.r,c.log"), ["0: A X 0", "1: B - 2"]);
}

#[test]
fn regions_go_by_descending_priority() {
    let body = "state A {
        region low priority 1 { state X { entry { @2 } } state Y; X -> Y when t >= 1 s do { @4 }; }
        region high priority 2 { state X { entry { @1 } } state Y; X -> Y when t >= 1 s do { @3 }; }
    }";
    assert_eq!(trace(body, "--select c.log"), ["0: 12", "1: 1234"]);
}

#[test]
fn a_firing_exits_inner_first_then_acts_then_enters_outer_first() {
    let body = "state A { exit { @2 } region r { state X { exit { @1 } } } }
                state B { entry { @4 } region r { state Y { entry { @5 } } } }
                A -> B when t >= 1 s do { @3 } reset t;";
    assert_eq!(trace(body, "--until 1 --select c.log,c.t"), ["0: 0 0", "1: 12345 0"]);
}

#[test]
fn a_message_is_raised_after_the_action_and_before_the_entry() {
    let sender = "int x; state S; state T { entry { x := 9; } } S -> T do { x := 4; } raise m(x);";
    let model = pair(sender, "receives m", "state S; S -> S on m do { log := m->n; };", "");
    assert_eq!(history(&model, "--until 1 --select a.M.r.x,b.log"), ["0: 9 4"]);
}

#[test]
fn a_pair_exits_then_acts_sender_first_then_enters() {
    let body = "state M { channel go;
        region receiver { state A { exit { @2 } } state B { entry { @6 } } A -> B sync go? do { @4 }; }
        region sender { state A { exit { @1 } } state B { entry { @5 } } A -> B when t >= 1 s sync go! do { @3 }; }
    }";
    assert_eq!(trace(body, "--select c.log"), ["0: 0", "1: 123456"]);
}

#[test]
fn a_partner_needs_an_equal_selector_and_must_not_be_outranked() {
    let body = "state M { channel go[int];
        region sender { state A; state B; A -> B sync go[2]!; }
        region wrong { state A; state B; A -> B sync go[1]?; }
        region busy { state A; state B; state C; A -> C; A -> B sync go[2]?; }
        region right { state A; state B; A -> B sync go[2]?; }
    }";
    assert_eq!(trace(body, "--select c.M.*"), ["0: B A C B"]);
}

#[test]
fn entering_a_region_resets_its_clocks_and_keeps_its_variables() {
    let body = "state A { region r { clock inner; int visits; state X { entry { visits++; } } } }
                A -> A when t >= 2 s reset t;";
    assert_eq!(trace(body, "--until 3 --select c.A.r.*"), ["0: 0 1", "2: 0 2", "3: 1 2"]);
}

#[test]
fn a_do_action_follows_the_entry_action_and_recurs() {
    let body = "state A; state B { entry { @1 } do every 400 ms { @2 } } state C;
                A -> B when t >= 100 ms; B -> C when t >= 1300 ms;";
    assert_eq!(trace(body, "--select c,c.log"), ["0: A 0", "0.1: B 12", "0.5: B 122", "0.9: B 1222", "1.3: C 1222"]);
}

#[test]
fn an_entry_point_leads_some_regions_and_leaves_the_others_to_their_initial_state() {
    let body = "state A;
        state B { entry { @2 } entry point side;
            region one { state X; state Y { entry { @4 } } side -> Y do { @3 }; }
            region two { state X { entry { @5 } } }
        }
        A -> B.side when t >= 1 s do { @1 } reset t; B -> B when t >= 1 s do { log := 0; } reset t;";
    assert_eq!(trace(body, "--until 2 --select c.B.*,c.log"), ["0: - - 0", "1: Y X 12345", "2: X X 25"]);
}

#[test]
fn a_state_is_left_once_all_regions_wait_at_the_same_exit_point() {
    let body = |second| {
        format!(
            "state A {{ exit point done; exit point failed;
                 region one {{ state X; X -> done when t >= 1 s; }}
                 region two {{ state X; X -> {second} when t >= 2 s; }}
             }}
             state B; A.done -> B; A.failed -> B;"
        )
    };
    assert_eq!(trace(&body("done"), "--select c,c.A.*"), ["0: A X X", "1: A done X", "2: B - -"]);
    assert_eq!(trace(&body("failed"), "--select c,c.A.*"), ["0: A X X", "1: A done X", "2: A done failed"]);
}

const THREE_MESSAGES: &str =
    "state S; state T; state U; state V; S -> T raise m(1); T -> U raise m(2); U -> V raise m(3);";
const LOG_MESSAGES: &str = "state S; S -> S on m do { log := log * 10 + m->n; };";

#[test]
fn a_buffer_is_first_in_first_out_with_its_size_and_strategy() {
    let log = |buffer| {
        history(
            &pair(THREE_MESSAGES, &format!("receives m buffer {buffer}"), LOG_MESSAGES, ""),
            "--until 0 --select b.log",
        )
    };
    assert_eq!([log("3"), log("2"), log("2 oldest")], [["0: 123"], ["0: 12"], ["0: 23"]]);
    let run = simulate(&pair(THREE_MESSAGES, "receives m buffer 2 never", LOG_MESSAGES, ""), "");
    run.exits(1).says("at time 0: `m(3)` overflows the buffer of `b.p`, which must never happen");
}

#[test]
fn a_shared_buffer_holds_a_message_back_behind_another_type() {
    let sender = "state S; state T; state U; S -> T raise other; T -> U raise m(1);";
    let receiver = "state S; S -> S on m do { @1 }; S -> S on other when t >= 1 s do { @2 };";
    let log = |port| history(&pair(sender, port, receiver, ""), "--until 2 --select b.log");
    assert_eq!(log("receives m, other"), ["0: 0", "1: 21"]);
    assert_eq!(log("receives m receives other"), ["0: 1", "1: 12"]);
}

#[test]
fn a_connector_delays_by_the_chosen_bound() {
    let model = pair(THREE_MESSAGES, "receives m", LOG_MESSAGES, "delay 255 ms .. 2 s");
    assert_eq!(history(&model, "--until 3 --select b.log"), ["0: 0", "0.255: 123"]);
    assert_eq!(history(&model, "--until 3 --select b.log --timing latest"), ["0: 0", "2: 123"]);
}

#[test]
fn a_deadline_puts_off_the_action_and_the_entry() {
    let body = "state A { exit { @1 } } state B { entry { @3 } } A -> B when t >= 1 s do { @2 } deadline 2 s .. 3 s;";
    assert_eq!(trace(body, "--select c,c.log"), ["0: A 0", "1: A_to_B 1", "3: B 123"]);
    assert_eq!(trace(body, "--select c,c.log --timing latest"), ["0: A 0", "1: A_to_B 1", "4: B 123"]);
    let absolute = "state A; state B; A -> B when t >= 1 s deadline t: 2 s .. 3 s;";
    assert_eq!(trace(absolute, "--select c"), ["0: A", "1: A_to_B", "2: B"]);
}

#[test]
fn a_transition_that_is_not_urgent_fires_at_once_under_both_timings() {
    let body = "state A { invariant t <= 5 s; } state B; A -> B when t >= 1 s lazy;";
    assert_eq!(trace(body, "--select c"), ["0: A", "1: B"]);
    assert_eq!(trace(body, "--select c --timing latest"), ["0: A", "1: B"]);
}

#[test]
fn clock_constraints_hold_at_their_bounds() {
    let body = |constraint| format!("state A; state B; A -> B when {constraint};");
    assert_eq!(trace(&body("t == 1234 ms"), "--select c"), ["0: A", "1.234: B"]);
    assert_eq!(trace(&body("t > 1 s"), "--select c"), ["0: A", "1.00000001: B"]);
    assert_eq!(trace(&body("t >= 1 s, t <= 1 s"), "--select c"), ["0: A", "1: B"]);
    assert_eq!(trace(&body("t >= 1 s, t < 1 s"), "--select c"), ["0: A"]);
    let sampled =
        history(&chart(&format!("clock t; {}", body("t >= 1100 ms"))), "--select c --step 0.5 --events sampled");
    assert_eq!(sampled, ["0: A", "1.5: B"]);
}

#[test]
fn a_choice_gives_its_lower_bound() {
    assert_eq!(trace("state A { entry { log := choice(3, 7); } }", "--select c.log"), ["0: 3"]);
}

#[test]
fn a_violation_names_the_state_and_the_time() {
    let late = chart("clock t; state Waiting { invariant t <= 1255 ms; } state B; Waiting -> B when t >= 2 s;");
    let run = simulate(&late, "--select c")
        .exits(1)
        .says("at time 1.255: the invariant of state `Waiting` of `c` is violated");
    assert!(run.stdout.ends_with("1.25,Waiting\n1.255,Waiting\n"), "{}", run.stdout);
    assert_eq!(trace("state A { invariant t <= 1 s; } state B; A -> B when t >= 1 s;", "--select c"), ["0: A", "1: B"]);
    let stuck = chart("clock t; state A; urgent state U; A -> U when t >= 1 s;");
    simulate(&stuck, "").exits(1).says("at time 1: state `U` of `c` is urgent, but no transition is enabled");
}

const HEATER: &str = "continuous Room { in double power; out double temperature = 18.0; }
    component Control {
        in double temperature every 500 ms; out double power = 0.0 every 1 s;
        double demand();
        state On { entry { power := demand(); } } state Off { entry { power := 0.0; } }
        On -> Off if temperature > 19.0;
    }
    system Main { room: Room; c: Control; connect room.temperature, c.temperature; connect c.power, room.power; }";

fn heated(flows: &str) -> Run {
    let sandbox = Sandbox::with("a.muml", xmi(HEATER));
    sandbox.write("a.flow", flows);
    sandbox.run("simulate a.muml --flows a.flow --until 2.5 --step 10 --select room.*,c,c.temperature")
}

#[test]
fn a_hole_warns_and_gives_its_default() {
    let run = simulate(&xmi(HEATER), "--until 1 --step 1 --select room.*,c.power");
    let run =
        run.says("warning: operation `demand` has no body").says("warning: continuous component `room` has no flows");
    assert!(run.output().ends_with("1.0,0.0,18.0,0.0\n"));
}

/// The power that is set at time 0 is published at 1, and sampling sees 19 at 1.5 and 20 at 2, after that publishing.
#[test]
fn flows_fill_holes_and_hybrid_ports_sample() {
    let trace = heated("double demand() { return 2.0; }\ncomponent Room { temperature' = power; }").output();
    insta::assert_snapshot!(trace, @r"
    time,room.power,room.temperature,c,c.temperature
    0.0,0.0,18.0,On,18.0
    1.0,0.0,18.0,On,18.0
    1.0,2.0,18.0,On,18.0
    1.5,2.0,19.0,On,18.0
    1.5,2.0,19.0,On,19.0
    2.0,2.0,20.0,On,19.0
    2.0,2.0,20.0,Off,20.0
    2.5,2.0,21.0,Off,20.0
    2.5,2.0,21.0,Off,21.0
    ");
}

#[test]
fn an_algebraic_loop_through_connectors_names_its_members() {
    let sandbox = Sandbox::with(
        "a.muml",
        xmi(
            "continuous Gain { in double u; out double y; } system Main { a: Gain; b: Gain; connect a.y, b.u; connect b.y, a.u; }",
        ),
    );
    sandbox.write("a.flow", "component Gain { y = 2 * u; }");
    let message = "an algebraic loop runs through `a.u`, `a.y`, `b.u`, `b.y`";
    sandbox.run("simulate a.muml --flows a.flow").exits(1).says(message);
}

#[test]
fn reconfiguration_warns_and_the_configuration_runs_as_it_stands() {
    let model = chart("clock t; state A; state B; A -> B when t >= 1 s;");
    let model = model.replacen("component:StaticAtomicComponent", "reconfiguration:ReconfigurableAtomicComponent", 1);
    let model = model.replacen(
        "xmlns:xmi=",
        "xmlns:reconfiguration=\"http://www.muml.org/reconfiguration/1.0.0\" xmlns:xmi=",
        1,
    );
    simulate(&model, "").says("warning").says("reconfigur");
    assert_eq!(history(&model, "--select c"), ["0: A", "1: B"]);
}

/// A hub with three sub-ports. Node N logs what it receives, and sends `up(N)` at time N if `answers` holds for it.
fn star(hub: &str, answers: &str) -> String {
    let node = |number| {
        let answers = answers.replace('N', &format!("{number}"));
        format!(
            "component Node{number} {{ port p sends up receives down; int log; clock t; state M {{ region r for p {{
                 state S; state T;
                 S -> S on down do {{ log := log * 10 + down->n; }}; T -> T on down do {{ log := log * 10 + down->n; }};
                 S -> T if {answers} when t >= {number} s raise up({number}); }} }} }}"
        )
    };
    xmi(&format!(
        "message down(int n), up(int n); {} {} {}
         component Hub {{ multiport p sends down receives up; int log; clock t; state M {{ region r for p {{ {} }} }} }}
         system Main {{ hub: Hub; n1: Node1; n2: Node2; n3: Node3; connect hub.p, n1.p; connect hub.p, n2.p; connect hub.p, n3.p; }}",
        node(1),
        node(2),
        node(3),
        logging(hub)
    ))
}

#[test]
fn sending_schemas_serve_their_sub_ports() {
    let send = |schema| {
        let model = star(&format!("state A; state B; A -> B raise down(log) {schema};"), "false");
        history(&model, "--until 3 --select hub.M.r,n1.log,n2.log,n3.log")
    };
    assert_eq!(send("multicast(if self != first, do { log++; })"), ["0: B 0 1 2"]);
    assert_eq!(send("unicast(if self != first, do { log++; })"), ["0: B 0 1 0"]);
    assert_eq!(
        send("iterate(backwards, delay 1 s, until log == 2, do { log++; })"),
        ["0: A_to_B 0 0 1", "1: A_to_B 0 2 1", "2: B 0 2 1"]
    );
    assert_eq!(send("unicast(if false, retry 1 s)"), ["0: A_to_B 0 0 0"]);
}

#[test]
fn load_balancing_skips_busy_sub_ports() {
    let hub = "int job; state A; A -> A if job < 4 when t >= 400 ms do { job++; } reset t
               raise down(job) balance(response up, within 5 s, then { log := up->n; });";
    let expected = ["0: 0 0 0 0", "0.4: 0 1 0 0", "0.8: 0 1 2 0", "1: 1 1 2 0", "1.2: 1 13 2 0", "1.6: 1 13 2 4"];
    assert_eq!(history(&star(hub, "N == 1"), "--until 3 --select hub.log,n*.log"), expected);
}

#[test]
fn receiving_schemas_take_one_message_or_visit_all_sub_ports() {
    let receive = |schema| {
        let hub = format!("state A; state B; A -> B on up {schema} when t >= 4 s do {{ @9 }};");
        history(&star(&hub, "N != 2"), "--until 5 --select hub.log")
    };
    assert_eq!(receive("single(if up->n > 1, do { log := up->n; })"), ["0: 0", "4: 39"]);
    assert_eq!(receive("multi(do { log := log * 10 + up->n; }, else { @7 })"), ["0: 0", "4: 1739"]);
}

#[test]
fn a_subrole_runs_once_per_sub_port() {
    let hub = "state Both { region lead coordinator { state C; } region link subrole { int got; state S; S -> S on up do { got := up->n; }; } }";
    let columns = "--until 4 --select hub.M.r.Both.link[1].got,hub.M.r.Both.link[3].got";
    assert_eq!(history(&star(hub, "true"), columns), ["0: 0 0", "1: 1 0", "3: 1 3"]);
}

/// From 2 to the 24 seconds on, adding a nanosecond does not change the time.
#[test]
fn clocks_work_after_a_year() {
    for comparison in [">=", "==", ">"] {
        let model = chart(&format!("clock t; state A; state B; A -> B when t {comparison} 34560000 s;"));
        let rows = rows(&simulate(&model, "--until 4e7 --step 1e6 --select c").output());
        let fired: f64 = rows.iter().find(|row| row[1] == "B").unwrap()[0].parse().unwrap();
        assert!((fired - 34_560_000.0).abs() < 1e-6, "{comparison} at {fired}");
    }
}

#[test]
fn a_sampling_interval_has_a_lower_limit() {
    let run = simulate(&xmi(&HEATER.replace("500 ms", "0.0000001 ms")), "");
    run.exits(1).says("the sampling interval of this port is shorter than 1 ns");
}

#[test]
fn a_message_does_not_go_round_a_circle_of_delegations() {
    let model = xmi("message m;
        component A { port p sends m; state M { region r for p { state S; state T; S -> T raise m; } } }
        component B { port p receives m; int n; state M { region r for p { state S; S -> S on m do { n := n + 1; }; } } }
        structured Box { port p receives m; b: B; connect p, p; connect p, b.p; }
        system Main { a: A; box: Box; connect a.p, box.p; }");
    assert_eq!(history(&model, "--until 1 --select box.b.n"), ["0: 1"]);
}
