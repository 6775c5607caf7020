//! Types, ports, statecharts, protocols and instances.

use super::{assert_reads, edited, last_values, messages, outline};
use crate::support::sandbox::Sandbox;
use crate::support::statechart::{chart, xmi};

fn multi_port(form: &str) -> String {
    xmi(&format!(
        "message m;
         component Hub {{
             multiport p sends m;
             state Main {{ region all for p {form} {{ state Both {{
                 channel turn[p];
                 region plan coordinator {{ p at; state A; A -> A sync turn[first->next]! do {{ at := at->prev; }}; }}
                 region each subrole {{ state B; B -> B if self != null sync turn[self]? raise m; }}
             }} }} }}
         }}
         component Leaf {{ port p receives m; state A; }}
         system S {{ hub: Hub; a: Leaf; b: Leaf; connect hub.p, a.p; connect hub.p, b.p; }}"
    ))
}

#[test]
fn narrow_integers_have_a_range() {
    let text = xmi("type Level = int[-1..3]; type Grid = Row[2]; type Row = uint8[4];
        component C { int16 a; int64 b; uint32 c; state A; }");
    assert_reads(&text, "type Grid = Row[2]\ntype Level = int[-1..3]\ntype Row = uint8[4]");
    assert_reads(&text, "variable a: int16\nvariable b: int64\nvariable c: uint32");
}

#[test]
fn a_range_is_cut_to_32_bits() {
    let text = |range: &str| {
        xmi(&format!("type Big = int64[{range}]; component C {{ Big b; state A; }} system M {{ c: C; }}"))
    };
    let wide = text("7..5000000000");
    insta::assert_snapshot!(messages(&wide), @"warning: type `Big`: the range from 7 to 5000000000 needs more than 32 bits, so it is read as 7 to 2147483647");
    assert_eq!(last_values(&wide, "", "c.b"), "7");
    assert_eq!(last_values(&text("-5000000000..-3"), "", "c.b"), "-3");
    assert_eq!(last_values(&text("-5000000000..5000000000"), "", "c.b"), "0");
    insta::assert_snapshot!(messages(&text("3000000000..5000000000")), @"error: type `Big`: the range from 3000000000 to 5000000000 needs more than 32 bits");
}

#[test]
fn transitions_and_regions_are_ordered_by_priority() {
    let text = chart(
        "state A { region low priority 1 { state L; } region high priority 2 { state H; } }
        state B; A -> A priority 1; A -> B priority 7;",
    );
    assert_reads(&text, "state A\nregion high\npriority: 2");
    assert_reads(&text, "transition A -> B\npriority: 7\ntransition A -> A\npriority: 1");
}

#[test]
fn a_subrole_runs_once_per_sub_port() {
    let text = multi_port("");
    assert_reads(&text, "region all for p");
    assert_reads(&text, "region each for each p");
    assert_reads(&text, "synchronisation: turn[first->next]!\naction: at := at->prev");
    assert_reads(&text, "guard: self != null\nsynchronisation: turn[self]?");
    assert_reads(&text, "connector a.p -- hub.p[1]\nconnector b.p -- hub.p[2]");
    assert_eq!(messages(&text), "");
}

#[test]
fn the_old_multi_port_form_means_the_same() {
    let (current, old) = (outline(&multi_port("")), multi_port("old"));
    assert_eq!(outline(&old), current);
    assert_eq!(outline(&edited(&old, "roleAndAdaptationBehavior", "roleAndcoordinatorBehavior")), current);
    assert_eq!(outline(&edited(&old, "roleAndAdaptationBehavior", "forgotten")), current);
}

#[test]
fn links_between_sub_ports_decide_their_order() {
    let text = edited(&multi_port(""), "name=\"p2\"", "name=\"p2\" next=\"S.hub.p1\"");
    assert_reads(&text, "connector a.p -- hub.p[2]\nconnector b.p -- hub.p[1]");
}

#[test]
fn a_connector_to_a_multi_port_itself_gets_a_sub_port() {
    let text =
        edited(&multi_port(""), "connectorEndpointInstances=\"S.hub.p1", "connectorEndpointInstances=\"S.hub.p_");
    assert_reads(&text, "connector a.p -- hub.p[3]");
    assert!(messages(&text).ends_with("a connector ends at the multi-port `p` itself, so it gets a new sub-port"));
}

#[test]
fn schemas_keep_all_their_parts() {
    let text = xmi("message job, done(int n);
        component C { multiport p sends job receives done; state M { region r for p {
            each int count; each clock idle; int sum; state A;
            A -> A raise job iterate(if count < 2, until self == last, delay 1 s, backwards, retry 2 s, do { count++; });
            A -> A raise job balance(response done, within 3 s, then { sum += done->n; });
            A -> A on done multi(else { sum := 0; });
        } } }");
    assert_reads(&text, "per sub-port: count, idle");
    assert_reads(
        &text,
        "iterate backwards\nuntil self == last\ndelay 1 s\nif count < 2\nretry after 2 s\ndo count := count + 1",
    );
    assert_reads(&text, "load balancing\nresponse done\nwithin 3 s\non response sum := sum + done.n");
    assert_reads(&text, "multi receive\non failure sum := 0");
    assert_eq!(messages(&text), "");
}

const DELEGATING: &str = "message m;
    protocol P { role from sends m { state Idle; Idle -> Idle raise m; } role to receives m buffer 7; delay 1 s .. 2 s; }
    component A { port p sends m; state S; }
    component B { port p receives m buffer none refines P.to; state S; }
    structured Box { port p receives m; b: B; connect p, b.p; }
    system S { a: A; box: Box; connect a.p, box.p; }";

#[test]
fn a_protocol_has_roles_statecharts_and_a_connector() {
    assert_reads(
        &xmi(DELEGATING),
        "protocol P\nrole from\nsends: m\nrole to\nbuffer for m: size 7, discard incoming\nstatechart fromChart",
    );
    assert_reads(&xmi(DELEGATING), "connector from -- to\ndelay: 1 s .. 2 s");
}

#[test]
fn a_port_takes_its_delay_and_a_missing_buffer_from_its_role() {
    assert_reads(&xmi(DELEGATING), "connector a.p -- box.p\ndelay: 1 s .. 2 s");
    assert_reads(&xmi(DELEGATING), "component B\nport p\nrefines: P.to\nbuffer for m: size 7, discard incoming");
    assert_eq!(messages(&xmi(DELEGATING)), "");
}

#[test]
fn a_delegation_that_is_stored_a_level_too_high_is_put_right() {
    let text = xmi(DELEGATING);
    let line = text.lines().find(|line| line.contains("DelegationConnectorInstance")).unwrap();
    let moved = edited(&edited(&text, line, ""), "<portConnectorInstances", &format!("{line}<portConnectorInstances"));
    assert_eq!(outline(&moved), outline(&text));
}

#[test]
fn signal_ports_keep_direction_sampling_and_start_value() {
    let text = xmi(
        "continuous Tank { in int valve; out double level = 2; } component C { out bool on = true every 5 ms; state A; }",
    );
    assert_reads(&text, "continuous component Tank\nout-port level: double = 2.0\nin-port valve: int");
    assert_reads(&text, "out-port on: bool = true every 5 ms");
}

#[test]
fn every_configuration_is_read_and_keeps_its_name() {
    let text = xmi("component One { state A; } system First { a: One; } system Second { b: One; }");
    let text = edited(&text, "name=\"Second\"", "name=\"One\"");
    assert_reads(&text, "configuration First\ninstance a: One_component\nconfiguration One\ninstance b: One_component");
    Sandbox::with("a.muml", text).run("check a.muml --root One --deny-warnings").exits(0);
}

#[test]
fn comments_are_kept() {
    assert_reads(
        &chart("/// Rests & waits.\n/// Long.\nstate A;\n/// Why.\nA -> A;"),
        "// Rests & waits.\n// Long.\nstate A\n// Why.",
    );
}

#[test]
fn reconfiguration_gets_a_warning() {
    let text = edited(&xmi(DELEGATING), "StaticStructuredComponent", "ReconfigurableStructuredComponent");
    let warning =
        "warning: component `Box`: reconfiguration is not carried out, so each configuration stays as it stands";
    assert_eq!(messages(&text), warning);
}

#[test]
fn messages_of_one_name_are_told_apart_by_their_repositories() {
    let other = r#"<modelElements xsi:type="msgtype:MessageTypeRepository" name="Radio">
        <messageTypes name="go"/></modelElements>"#;
    let text = xmi("message go(int n), stop;");
    for place in ["<modelElements", "</categories"] {
        let text = edited(&text, place, &format!("{other}{place}"));
        assert_reads(&text, "message Radio_go\nmessage Shared_go(n: int)\nmessage stop");
    }
}

#[test]
fn a_connector_between_multi_ports_that_joins_nothing_gets_a_warning() {
    let text =
        xmi("message m; component A { multiport p sends m; state S; } component B { multiport p receives m; state S; }
        system S { a: A; b: B; c: B; connect a.p, b.p; }");
    let text =
        edited(&text, "connectorEndpointInstances=\"S.a.p1 S.b.p1", "connectorEndpointInstances=\"S.a.p_ S.c.p_");
    assert!(messages(&text).ends_with("has no free sub-port, so it is left out"), "{}", messages(&text));
}
