//! The `keep` style on other kinds of change.

use super::assert_kept;

#[test]
fn a_renamed_item_is_renamed_in_each_reference() {
    assert_kept(
        "convert-cntrl-events-to-uncntrl",
        "
plant p:
    controllable event c_on,  // starts
                       c_off; // stops
    alphabet c_on, c_off;
    location:
        initial;
        edge c_on,  c_off;
end
plant {p.c_on, p.c_off} needs (true);
=>
plant p:
    uncontrollable event u_on,  // starts
                       u_off; // stops
    alphabet u_on, u_off;
    location:
        initial;
        edge u_on,  u_off;
end
plant {p.u_on, p.u_off} needs (true);
",
    );
}

#[test]
fn a_name_that_gets_hidden_becomes_absolute() {
    assert_kept(
        "elim-locs-in-exprs",
        "
const int LP = 3;
automaton p:
\tdisc int[0..LP] x = LP;
\tlocation a:
\t\tinitial;
\t\tedge when not a or (b) do x := LP
\t\t     goto b;
\tlocation b:
\t\tedge tau goto a; // back
end
=>
const int LP = 3;
automaton p:
\tdisc int[0..3] x = .LP;
\tdisc LPE LP = LOC_a;
\tenum LPE = LOC_a, LOC_b;
\tlocation a:
\t\tinitial;
\t\tedge when not (LP = LOC_a) or (LP = LOC_b) do x := .LP, LP := LOC_b
\t\t     goto b;
\tlocation b:
\t\tedge tau do LP := LOC_a goto a; // back
end
",
    );
}

#[test]
fn moved_text_gets_the_names_and_the_indentation_of_its_new_place() {
    assert_kept(
        "elim-state-evt-excl-invs",
        "
const int MAX=5;
plant p:
    event e;
    disc int x;
    invariant x>=0, e needs x+1<(MAX); // bounds
    location:
        initial;
        edge e;
end
=>
const int MAX=5;
plant p:
    event e;
    disc int x;
    invariant x>=0; // bounds
    location:
        initial;
        edge e;
end

automaton pStateEvtExcls:
    location:
        initial;
        marked;
        edge p.e when p.x+1<(MAX);
end
",
    );
}

#[test]
fn annotations_go_with_their_lines() {
    assert_kept(
        "remove-annos",
        "
@@doc(\"Model.\")
@doc(\"One.\") @doc(\"Two.\")
const int a = 1, b = 2;
enum E = @doc(\"A.\") A, B;
@doc(\"Pump.\") // why
automaton def P(@doc(\"Size.\") alg int k):
  location:
    initial;
    @@doc(\"Idles.\")
    edge tau;
end
=>
const int a = 1, b = 2;
enum E = A, B;
// why
automaton def P(alg int k):
  location:
    initial;
    edge tau;
end
",
    );
}

#[test]
fn the_first_declaration_of_an_automaton_goes_before_its_locations() {
    assert_kept(
        "elim-tau-event",
        "
automaton p: // idles
   location:
      initial;
      edge tau;
end
automaton q: location: initial; edge now; end
=>
automaton p: // idles
   event tau_;
   location:
      initial;
      edge tau_;
end
automaton q: event tau_; location: initial; edge tau_ now; end
",
    );
}

#[test]
fn passes_in_a_row_edit_the_same_text() {
    assert_kept(
        "elim-equations,elim-locs-in-exprs,elim-self",
        "
automaton p:
  alg string s;
  location a:
    initial;
    equation s = \"in \"+<string>self; // named
  location b:
    equation s = \"\";
end
=>
automaton p:
  alg string s = if LP = LOC_a: \"in \"+<string>p // named
                 else           \"\"
                 end;
  disc LPE LP = LOC_a;
  enum LPE = LOC_a, LOC_b;
  location a:
    initial;
  location b;
end
",
    );
}

#[test]
fn a_removed_constant_leaves_types_and_keeps_the_meaning_of_its_value() {
    assert_kept(
        "elim-consts",
        "
const int N = 1+2;
const real R = 1;
input list[N] int xs;
func int[0..N] f(int[0..N] x, y; bool z):
  int[0..N*N] w = x*N; // scaled
  return y;
end
invariant <string>R != \"\";
=>
input list[3] int xs;
func int[0..3] f(int[0..3] x, y; bool z):
  int[0..9] w = x*(1+2); // scaled
  return y;
end
invariant <string>1.0 != \"\";
",
    );
}
