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
    insta::assert_snapshot!(after("instantiate-regions", &model), @r"
    message ping
    configuration Main
      component a
        port link
          buffer for ping: size 5, discard incoming
        statechart LeafChart
          initial state: L
          state L
      component b
        port link
          buffer for ping: size 5, discard incoming
        statechart LeafChart
          initial state: L
          state L
      component hub
        multi-port link
          sends: ping
          sub-ports: 2
        statechart HubChart
          initial state: Main
          state Main
            region team
              priority: 2
              initial state: Leading
              state Leading
                region plan
                  priority: 2
                  initial state: P
                  state P
                region member_link_1
                  priority: 1
                  initial state: A
                  state A
                    transition A -> B
                      priority: 1
                      guard: 2 == 0
                      raise: link[1].ping
                  state B
                region member_link_2
                  priority: 1
                  initial state: A
                  state A
                    transition A -> B
                      priority: 1
                      guard: 0 == 0
                      raise: link[2].ping
                  state B
      connector a.link -- hub.link[1]
      connector b.link -- hub.link[2]
    ");
}

#[test]
fn entry_points_become_delegation_states() {
    let model = chart(
        "state Idle; state Work { entry point resume; region a { state A; state B; resume -> B; } region b { state C; } }
         Idle -> Work.resume;",
    );
    insta::assert_snapshot!(after("delegate-entry-points", &model), @r"
    configuration Main
      component c
        statechart CChart
          initial state: Idle
          variable Work_via_resume: bool
          state Idle
            transition Idle -> Work
              priority: 1
              action: Work_via_resume := true
          state Work
            exit action: Work_via_resume := false
            region a
              priority: 2
              initial state: DelegationState
              state A
              state B
              state DelegationState
                transient
                transition DelegationState -> B
                  priority: 0
                  guard: Work_via_resume
                transition DelegationState -> A
                  priority: 0
            region b
              priority: 1
              initial state: DelegationState
              state C
              state DelegationState
                transient
                transition DelegationState -> C
                  priority: 0
    ");
}

#[test]
fn exit_points_become_states_in_which_regions_wait() {
    let model = chart(
        "state Work { exit point done; region a { state A; A -> done; } region b { state B; B -> done; } }
         state Rest; Work -> Work if false; Work.done -> Rest;",
    );
    insta::assert_snapshot!(after("delegate-exit-points", &model), @r"
    configuration Main
      component c
        statechart CChart
          initial state: Work
          state Rest
          state Work
            region a
              priority: 2
              initial state: A
              state A
                transition A -> done
                  priority: 1
              state done
            region b
              priority: 1
              initial state: B
              state B
                transition B -> done
                  priority: 1
              state done
            transition Work -> Rest
              priority: 1
              guard: a.done, b.done
            transition Work -> Work
              priority: 1
              guard: false
    ");
}

#[test]
fn a_deadline_keeps_its_freedom() {
    let model = chart("int x; state Idle; state Busy; Idle -> Busy do { x := 1; } deadline 1 s .. 3 s;");
    insta::assert_snapshot!(after("lower-deadlines", &model), @r"
    configuration Main
      component c
        statechart CChart
          initial state: Idle
          clock waited
          variable x: int
          state Busy
          state Idle
            transition Idle -> Idle_to_Busy
              priority: 1
              resets: waited
          state Idle_to_Busy
            invariant waited <= 3 s
            transition Idle_to_Busy -> Busy
              priority: 1
              non-urgent
              clock constraints: waited >= 1 s
              action: x := 1
    ");
}

#[test]
fn choices_holes_and_operations_get_names() {
    let model = chart(
        r#"int x; int measure(); int room() { return 9 - x; } void add(int n) { x += n; } state Idle; state Busy;
           Idle -> Busy if opaque("speed is safe") && room() > measure() do { x := choice(3, 7); add(2); };"#,
    );
    insta::assert_snapshot!(after("purify-operations", &model), @r"
    // Stub for: speed is safe
    constant Idle_unknown: bool = false
    configuration Main
      component c
        // The model allows any integer from 3 to 7.
        constant x_choice: int = 3
        statechart CChart
          initial state: Idle
          variable x: int
          // Stub: the model gives this operation no body.
          operation measure(): int
            body: return 0
          operation room(x: int): int
            body: return 9 - x
          state Busy
          state Idle
            transition Idle -> Busy
              priority: 1
              guard: Idle_unknown && room(x) > measure()
              action:
                x := x_choice
                int add_n := 2
                x := x + add_n
    ");
}
