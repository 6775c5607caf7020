//! The text of `convert --to cif`.

use hybridge::{Model, Target};

use crate::support::statechart::{chart, xmi};

/// Converts a model, and checks that the result is valid CIF.
fn cif(model: &str) -> String {
    let text = Model::parse("m.muml", model).unwrap().convert(Target::Cif, "Out").unwrap();
    Model::parse("m.cif", &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    text
}

/// The lines that contain any of `words`.
fn lines_with(text: &str, words: &[&str]) -> String {
    let lines = text.lines().filter(|line| words.iter().any(|word| line.contains(word)));
    lines.map(|line| format!("{}\n", line.trim())).collect()
}

#[test]
fn a_region_is_an_automaton_with_the_names_and_comments_of_the_source() {
    let model = chart(
        "/// Presses so far.
         int count = 0; clock t;
         /// The lamp is dark.
         state Off; state On { invariant t <= 3 s; }
         /// Someone presses the button.
         Off -> On when t >= 1 s do { count++; } reset t;
         On -> Off when t >= 2 s lazy;",
    );
    insta::assert_snapshot!(cif(&model), @r"
    // Times less than this apart are one instant.
    const real instant = 1.0e-9;
    // Time stops at a bound exactly; whatever is due in the same instant then counts too.
    alg real slack = if scheduler.settling: instant else 0.0 end;

    group c:
      alg bool clear = scheduler.open;
      alg bool turn = clear;
      alg bool busy = CChart.ready;

      plant automaton CChart:
        // Presses so far.
        disc int count = 0;
        cont t der 1.0;
        alg bool ready;
        alg bool overdue = On and t + slack >= 3.0;
        // Someone presses the button.
        uncontrollable Off_to_On;
        controllable On_to_Off;

        // The lamp is dark.
        location Off:
          initial;
          equation ready = t + slack >= 1.0;
          edge Off_to_On when turn, t + slack >= 1.0 now do count := count + 1, t := 0.0 goto On;

        location On:
          equation ready = not scheduler.patient and t + slack >= 2.0;
          edge On_to_Off when turn, t + slack >= 2.0 goto Off;
      end
    end

    // Orders each instant: signals, then the components until all rest, then messages.
    plant automaton scheduler:
      alg bool open = not waiting;
      alg bool busy = c.busy;
      alg bool overdue = c.CChart.overdue;
      uncontrollable rest;
      uncontrollable wake;

      location settling:
        initial;
        urgent;
        edge rest when not busy, not overdue goto waiting;
        edge when busy goto patient;

      location waiting:
        edge wake when busy or overdue now goto settling;

      // Here a transition that is not urgent may wait while others go on.
      location patient:
        edge when overdue now goto settling;
    end
    ");
}

#[test]
fn guards_keep_priorities_within_a_state_across_levels_and_across_regions() {
    let model = chart(
        "int x; state Done; initial state Main {
            region high { state A; state B; A -> B if x == 1; A -> A if x == 2; }
            region low { state C; state D; C -> D if x == 3; } }
         Main -> Done if x == 4;",
    );
    insta::assert_snapshot!(lines_with(&cif(&model), &["when turn", "bool turn", "_fires ="]), @r"
    alg bool turn = clear;
    alg bool Main_fires = Main and x = 4;
    edge Main_to_Done when turn, x = 4 now goto Main_to_Done_leaving;
    alg bool turn = .c.turn and not CChart.Main_fires;
    edge A_to_B when turn, CChart.x = 1 now goto B;
    edge A_to_A when turn, not(CChart.x = 1), CChart.x = 2 now;
    alg bool turn = .c.turn and not CChart.Main_fires and not high.ready;
    edge C_to_D when turn, CChart.x = 3 now goto D;
    ");
}

#[test]
fn statements_become_simultaneous_updates_or_a_function() {
    let model = chart(
        "int x; int y; state A; state B; state C;
         A -> B do { int old = x; x := y + 1; y := old + x; x := x * 2; };
         B -> C do { while (x > y) { x--; y++; } };",
    );
    insta::assert_snapshot!(lines_with(&cif(&model), &[":=", "func", "return"]), @r"
    func int, int CChart_B_to_C_action(int x; int y):
    x := x - 1;
    y := y + 1;
    return x, y;
    edge A_to_B when turn now do x := (y + 1) * 2, y := x + (y + 1) goto B;
    edge B_to_C when turn now do (x, y) := CChart_B_to_C_action(x, y) goto C;
    ");
}

#[test]
fn a_pair_is_one_event_of_both_automata() {
    let model = chart(
        "int x; state Main { channel go;
            region a { state A; state B; A -> B sync go? do { x := x * 2; }; }
            region b { state C; state D; C -> D if x == 0 sync go! do { x++; }; } }",
    );
    insta::assert_snapshot!(lines_with(&cif(&model), &["_go_b", "offered ="]), @r"
    uncontrollable A_to_B_go_b;
    edge A_to_B_go_b when turn, b.C_to_D_offered now goto B;
    alg bool C_to_D_offered = C and variables.x = 0;
    edge a.A_to_B_go_b goto D;
    edge Main.a.A_to_B_go_b do x := (x + 1) * 2;
    ");
}

#[test]
fn ranges_stay_where_cif_can_take_them() {
    let model = xmi("type Small = int[0..3]; type Row = int[2]; struct One { int only; }
         component C { Small a = 1; int n = 2; Small b = n; uint16 w = 9; Row row; One one;
            state A; state B; A -> B if n > 5 do { n := w * w + row[2] + one.only + w / 0; a := 7; }; }
         system Main { c: C; }");
    insta::assert_snapshot!(lines_with(&cif(&model), &["disc", "type", "unranged"]), @r"
    type Small = int[0..3];
    type Row = list[2] int;
    type One = tuple(int only; bool unused);
    func int unranged(int operand):
    disc Small a = 1;
    disc int n = 2;
    disc int b = n;
    disc int[0..65535] w = 9;
    disc Row row;
    disc One one;
    do n := w * unranged(w) + row[unranged(2)] + one[only] + w div unranged(0), a := unranged(7)
    ");
}

#[test]
fn generated_names_give_way_to_those_of_the_source() {
    let model = xmi(r#"message "Kind"(int message), "end"(int kind);
         component C { port "a b" sends "Kind", "end" receives "Kind", "end";
            int turn; int ready; int slack; int variables; clock "time"; int c_x;
            state firing { region inactive for "a b" { state inactive; state "goto"; state "1st"; int inactive_to_goto;
                inactive -> "goto" when "time" >= 1 s do { turn++; ready := slack + variables; } raise "Kind"(c_x);
                "goto" -> "1st" on "Kind" raise "end"("Kind"->message) deadline 1 s .. 2 s; } } }
         system Main { scheduler: C; messages: C; connect scheduler."a b", messages."a b"; }"#);
    let text = cif(&model);
    for kept in ["group scheduler:", "group messages:", "disc int turn;", "location inactive:", "automaton scheduler2:"]
    {
        assert!(text.contains(kept), "no `{kept}` in:\n{text}");
    }
}

#[test]
fn a_new_state_and_transition_change_no_line_of_the_others() {
    let model = |extra: &str| {
        chart(&format!(
            "clock t; int x; state Main {{ region r {{ initial state A; {extra} state B {{ do every 1 s {{ x++; }} }} state C;
                A -> B when t >= 1 s deadline 1 s .. 1 s; B -> C if x > 2 do {{ x := choice(1, 2); }}; }} }}"
        ))
    };
    let (before, after) = (cif(&model("")), cif(&model("state New; New -> A deadline 2 s .. 2 s;")));
    let mut remaining = after.lines();
    for line in before.lines() {
        assert!(remaining.any(|kept| kept == line), "`{line}` is gone from:\n{after}");
    }
}

/// Ten times the model makes less than twelve times the text; longer numbers in names account for some of it.
fn assert_linear(model: impl Fn(usize) -> String) {
    let [small, large] = [20, 200].map(|size| cif(&model(size)).len());
    assert!(large < 12 * small, "{small} bytes grew to {large}");
}

fn repeated(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

#[test]
fn the_text_is_linear_in_the_regions_of_a_state_and_the_transitions_that_leave_it() {
    assert_linear(|size| {
        let regions =
            repeated(size, |n| format!("region r{n} {{ state A {{ exit {{ x++; }} }} state B; A -> B if x > {n}; }}"));
        let exits = repeated(size, |n| format!("Main -> Main if x == -{n} - 1 do {{ x := {n}; }};"));
        chart(&format!("int x; state Main {{ {regions} }} {exits}"))
    });
}

#[test]
fn the_text_is_linear_in_the_senders_and_receivers_of_a_channel() {
    assert_linear(|size| {
        let region = |n| format!("region r{n} {{ state A; state B; A -> B sync go[x + {n}]!; A -> B sync go[x]?; }}");
        chart(&format!("int x; state Main {{ channel go[int]; {} }}", repeated(size, region)))
    });
}

#[test]
fn the_text_is_linear_in_the_sub_ports_of_a_schema() {
    assert_linear(|size| {
        let parts = repeated(size, |n| format!("p{n}: Part; connect hub.all, p{n}.one;"));
        xmi(&format!(
            "message ask, reply(int n);
             component Hub {{ multiport all sends ask receives reply; int sum; state Main {{ region r for all {{
                state A; state B; A -> B raise ask multicast; B -> B on reply multi(do {{ sum += reply->n; }}); }} }} }}
             component Part {{ port one sends reply receives ask;
                state Main {{ region r for one {{ state A; A -> A on ask raise reply(1); }} }} }}
             system Main {{ hub: Hub; {parts} }}"
        ))
    });
}

#[test]
fn signals_of_different_types_are_converted() {
    let model = xmi("component Source { out double a every 1 s; out bool b every 1 s; out int c every 1 s; state A; }
         component Sink { in int a every 1 s; in double b every 1 s; in bool c every 1 s; state A; }
         system Main { s: Source; t: Sink; connect s.a, t.a; connect s.b, t.b; connect s.c, t.c; }");
    let text = cif(&model).replace("s.variables.", "");
    for copy in [
        "a := if a_published < 0: ceil(a_published) else floor(a_published) end",
        "b := <real>if b_published: 1 else 0 end",
        "c := c_published != 0",
    ] {
        assert!(text.contains(copy), "no `{copy}` in:\n{text}");
    }
}
