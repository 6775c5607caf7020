//! What each pass leaves, for the examples of its contract.

use hybridge::{Model, Style};

use crate::support::statechart::{chart, xmi};

/// The readable text of the model after `pass` and those that it needs.
fn after(pass: &str, model: &str) -> String {
    let mut model = Model::parse("m.muml", model).unwrap();
    model.transform(&[pass]).unwrap();
    model.print(Style::Keep).unwrap()
}

#[test]
fn instantiate_regions_copies_a_subrole_and_drops_the_region_of_a_missing_port() {
    let model = xmi("message ping;
        component Hub { multiport link sends ping; port spare sends ping;
            state Main {
                region team for link { state Leading { region plan coordinator { state P; }
                    region member subrole { state A; state B; A -> B if self->next == null raise ping; } } }
                region unused for spare { state U; } } }
        component Leaf { port link receives ping; state L; }
        system Main { hub: Hub without spare; a: Leaf; b: Leaf; connect hub.link, a.link; connect hub.link, b.link; }");
    insta::assert_snapshot!(after("instantiate-regions", &model), @"");
}

#[test]
fn entry_points_become_delegation_states() {
    let model = chart(
        "state Idle; state Work { entry point resume; region a { state A; state B; resume -> B; } region b { state C; } }
         Idle -> Work.resume;",
    );
    insta::assert_snapshot!(after("delegate-entry-points", &model), @"");
}

#[test]
fn exit_points_become_states_in_which_regions_wait() {
    let model = chart(
        "state Work { exit point done; region a { state A; A -> done; } region b { state B; B -> done; } }
         state Rest; Work -> Work if false; Work.done -> Rest;",
    );
    insta::assert_snapshot!(after("delegate-exit-points", &model), @"");
}

#[test]
fn a_deadline_keeps_its_freedom() {
    let model = chart("int x; state Idle; state Busy; Idle -> Busy do { x := 1; } deadline 1 s .. 3 s;");
    insta::assert_snapshot!(after("lower-deadlines", &model), @"");
}

#[test]
fn choices_holes_and_operations_get_names() {
    let model = chart(
        r#"int x; int measure(); int room() { return 9 - x; } void add(int n) { x += n; } state Idle; state Busy;
           Idle -> Busy if opaque("speed is safe") && room() > measure() do { x := choice(3, 7); add(2); };"#,
    );
    insta::assert_snapshot!(after("purify-operations", &model), @"");
}
