//! Arguments of a message that are read before the transition has stored them.

use super::messages;
use crate::support::statechart::xmi;

fn warnings(region: &str) -> String {
    messages(&xmi(&format!(
        "message item(int a), other;
         component C {{ port line receives item, other; int p; state Main {{ region r for line {{ {region} }} }} }}"
    )))
}

const WARNING: &str = "warning: state `A` of `r`: an exit action or a synchronised sender runs before the transition \
    from here stores `item.a`, so it reads that of the message before";

#[test]
fn an_exit_action_on_the_way_gets_a_warning() {
    for source in [
        "state A { exit { p := item->a; } }",
        "state A { exit { int n := item->a; } }",
        "state A { region inner { state I { exit { p := item->a; } } } }",
        "void note() { p := item->a; } void outer() { note(); } state A { exit { outer(); } }",
    ] {
        assert_eq!(warnings(&format!("{source} state B; A -> B on item;")), WARNING, "{source}");
    }
}

#[test]
fn a_later_exit_action_gets_none() {
    assert_eq!(warnings("state A; state B { exit { p := item->a; } } A -> B on item; B -> A on other;"), "");
}

#[test]
fn a_sender_acts_before_the_receiver_stores() {
    let pair = |taker: &str, reader: &str| {
        warnings(&format!(
            "state S {{ channel go;
                 region one {{ state A; A -> A on item sync go{taker}; }}
                 region two {{ state B; B -> B sync go{reader} do {{ p := item->a; }}; }} }}"
        ))
    };
    assert_eq!(pair("?", "!"), WARNING.replace("`r`", "`one`"));
    assert_eq!(pair("!", "?"), "");
}
