//! The initial values of an action's locals, in the passes that copy, move or rewrite the action.

use super::agreement::last_values;
use crate::support::statechart::xmi;

/// `k` has a sub-port for each of two senders, of which the second sends `item(3)` only if `both`.
fn received(both: bool, region: &str, columns: &str) -> String {
    let second = if both { "raise item(3)" } else { "" };
    let model = xmi(&format!(
        "message item(int a); type Row = int[4];
         component S {{ port line sends item; state Main {{ region r for line {{ state A; state B; A -> B raise item(2); }} }} }}
         component T {{ port line sends item; state Main {{ region r for line {{ state A; state B; A -> B {second}; }} }} }}
         component K {{ multiport line receives item; int n; Row row; int one() {{ return 1; }}
             state Main {{ region r for line {{ each int count = 10; state A; state B; {region} }} }} }}
         system Main {{ s: S; t: T; k: K; connect s.line, k.line; connect t.line, k.line; }}"
    ));
    last_values(&model, "", columns)
}

/// `boss` sends to two workers. The result is its `n`, and what each worker got.
fn sent(transition: &str) -> String {
    let model = xmi(&format!(
        "message job(int a, int b);
         component Boss {{ multiport team sends job; int n = 5; int m;
             state Main {{ region r for team {{ state A; state B; A -> B {transition}; }} }} }}
         component W {{ port boss receives job; int got;
             state Main {{ region r for boss {{ state I; I -> I on job do {{ got := job->a * 100 + job->b; }}; }} }} }}
         system Main {{ boss: Boss; one: W; two: W; connect boss.team, one.boss; connect boss.team, two.boss; }}"
    ));
    last_values(&model, "", "boss.n,one.got,two.got")
}

#[test]
fn a_sending_schema_starts_its_locals_for_each_sub_port() {
    assert_eq!(sent("raise job(n, 0) multicast(do { int t = 7; n += t; })"), "19,1200,1900");
    assert_eq!(sent("raise job(m, n) multicast(do { m := n++; })"), "7,506,607");
}

#[test]
fn a_receiving_schema_starts_its_locals_from_its_own_sub_port() {
    let each = "A -> A on item single(do { int t = count; count := t + item->a; n := n * 100 + count; });";
    assert_eq!(received(true, each, "k.n"), "1213");
    let own = "A -> A on item single(do { bool f = self == first; if (f) { n += item->a; } });";
    assert_eq!(received(true, own, "k.n"), "2");
}

#[test]
fn a_local_reads_the_argument_of_the_trigger_after_a_wait() {
    assert_eq!(received(true, "A -> B on item do { int t = item->a; n := t; } deadline 500 ms;", "k.n"), "2");
    assert_eq!(received(true, "A -> B on item multi do { int t = item->a; n := t; };", "k.n"), "2");
    let indexed = "A -> B on item do { row[item->a] += one(); n := row[2]; } deadline 500 ms;";
    assert_eq!(received(true, indexed, "k.n"), "1");
}

#[test]
fn a_local_of_a_failure_action_reads_the_default_argument() {
    assert_eq!(received(false, "A -> B on item multi(else { int t = item->a; n := t + 1; });", "k.n"), "1");
}
