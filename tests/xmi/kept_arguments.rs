//! Arguments of a message that are read away from its trigger.

use super::last_values;
use crate::support::statechart::xmi;

/// `k` gets `item(7)` at time 0, and on a multi-port then `item(8)`. The result is its `seen`.
#[track_caller]
fn seen(port: &str, region: &str) -> String {
    let sender = |name: &str, value: i32| {
        format!(
            "component {name} {{ port line sends item;
                 state Main {{ region r for line {{ state A; state B; A -> B raise item({value}); }} }} }}"
        )
    };
    let second = if port == "multiport" { "connect t.line, k.line;" } else { "" };
    let text = xmi(&format!(
        "message item(int a); {} {}
         component K {{ {port} line receives item; clock c; int seen = -1;
             state Main {{ region r for line {{ int newest() {{ return item->a; }} {region} }} }} }}
         system Main {{ s: S; t: T; k: K; connect s.line, k.line; {second} }}",
        sender("S", 7),
        sender("T", 8),
    ));
    last_values(&text, "", "k.seen")
}

#[test]
fn an_exit_action_reads_the_message_that_leaves_its_state() {
    for source in [
        "state A { exit { seen := item->a; } }",
        "state A { exit { while (seen < newest()) { seen++; } } }",
        "state A { region inner { state I { exit { seen := item->a; } } } }",
    ] {
        assert_eq!(seen("port", &format!("{source} state B; A -> B on item do {{ seen += 0; }};")), "7", "{source}");
    }
}

#[test]
fn a_guard_reads_the_message_before() {
    assert_eq!(seen("port", "state A; state B; A -> B on item if newest() == 0 do { seen := newest(); };"), "7");
}

#[test]
fn a_deadline_does_not_put_off_the_store() {
    let waiting = "region one { state A; state B; A -> B on item deadline 2 s; }";
    let read = "when c >= 500 ms do { seen := item->a; };";
    assert_eq!(
        seen("port", &format!("state In {{ {waiting} region two {{ state X; state Y; X -> Y {read} }} }}")),
        "7"
    );
    assert_eq!(seen("port", &format!("state In {{ {waiting} }} state Out; In -> Out {read}")), "7");
}

#[test]
fn both_sides_of_a_pair_read_what_either_takes() {
    // From four partners on, CIF output calls on the partner in a step of its own.
    for (taker, reader, partners) in [("?", "!", 1), ("!", "?", 1), ("?", "!", 4), ("!", "?", 4)] {
        let taking = format!(
            "region one {{ state A; state B; {} }}",
            format!("A -> B on item sync go{taker};").repeat(partners)
        );
        let reading = format!(
            "region two {{ state X {{ exit {{ seen := item->a; }} }} state Y; {} }}",
            format!("X -> Y if newest() == 0 sync go{reader};").repeat(partners)
        );
        for regions in [format!("{taking} {reading}"), format!("{reading} {taking}")] {
            assert_eq!(seen("port", &format!("state S {{ channel go; {regions} }}")), "7", "{regions}");
        }
    }
}

#[test]
fn a_schema_stores_each_message_that_it_takes() {
    assert_eq!(seen("multiport", "state A; state B; A -> B on item single(do { seen := newest(); });"), "7");
    assert_eq!(seen("multiport", "state A; state B { entry { seen := item->a; } } A -> B on item multi;"), "8");
    let each = "state A { entry { seen := 0; } } state B; A -> B on item multi(do { seen := seen * 10 + newest(); });";
    assert_eq!(seen("multiport", each), "78");
}

#[test]
fn a_response_is_stored() {
    let text = xmi("message job, done(int v);
        component Boss { multiport team sends job receives done; int seen = -1; clock c;
            state Main { region r for team { state A; state B; state C;
                A -> B raise job balance(response done); B -> C when c >= 500 ms do { seen := done->v; }; } } }
        component W { port boss sends done receives job;
            state Main { region r for boss { state I; I -> I on job raise done(7); } } }
        system Main { boss: Boss; w: W; connect boss.team, w.boss; }");
    assert_eq!(last_values(&text, "", "boss.seen"), "7");
}
