//! `elim-equations` in the `keep` style.

use super::keep;

#[track_caller]
pub fn check(example: &str) {
    super::assert_kept("elim-equations", example);
}

#[test]
fn the_value_keeps_its_spelling_and_the_rest_of_the_file_stays() {
    check(
        "
// Header.
const int N=3;
alg   int[0..N]  a;
cont x=0;

// Rates.
equation x'=(2*.N)+1;

equation a = N-1;
invariant (a>0);
=>
// Header.
const int N=3;
alg   int[0..N]  a = N-1;
// Rates.
cont x=0 der (2*.N)+1;

invariant (a>0);
",
    );
}

#[test]
fn a_comment_behind_an_equation_moves_with_the_value() {
    check(
        "
alg int a;
alg int b; // speed
equation a = 1; // measured
equation b = 2; /* guessed */
automaton p:
  cont x;
  location up:
    initial;
    equation x' = 1; // rising
  location resting:
    equation x' = 0;
  location down:
    equation x' = -1; // falling
end
=>
alg int a = 1; // measured
/* guessed */
alg int b = 2; // speed
automaton p:
  cont x der if up:        1  // rising
             elif resting: 0
             else          -1 // falling
             end;
  location up:
    initial;
  location resting;
  location down;
end
",
    );
}

#[test]
fn comments_inside_an_equation_move_too() {
    check(
        "
alg int a;
group g:
  alg int b;
  equation /* one */ b // two
    = 3 /* three */ + 4 /* four */;
end
marked true; equation a /* five */ = 1; // six
=>
/* five */
alg int a = 1;
group g:
  /* one */
  // two
  alg int b = 3 /* three */ + 4; /* four */
end
marked true; // six
",
    );
}

#[test]
fn lists_stay_lists() {
    check(
        "
alg int a, b = 5, c;
equation a = 1, c = 2; // both
automaton p:
  alg int u, v, w = 0;
  location l1:
    initial;
    equation u = 1, // first
             v = 2; // second
  location l2:
    equation v = 4, u = 3;
end
=>
// both
alg int a = 1,
        b = 5,
        c = 2;
automaton p:
  alg int u = if l1: 1 // first
              else   3
              end,
          v = if l1: 2 // second
              else   4
              end,
          w = 0;
  location l1:
    initial;
  location l2;
end
",
    );
}

#[test]
fn a_value_of_several_lines_stays_aligned() {
    check(
        "
alg int total;
equation total = 1 +   // one
                 2;
=>
alg int total = 1 +   // one
                2;
",
    );
}

#[test]
fn a_file_on_one_line_stays_on_one_line() {
    let text = "automaton p: alg int a; location l: initial; equation a = 1; location m: equation a = 2; end";
    let expected = "automaton p: alg int a = if l: 1 else 2 end; location l: initial; location m; end";
    assert_eq!(keep(text, "elim-equations"), expected);
}

#[test]
fn tabs_line_ends_and_a_missing_last_line_end_stay() {
    for end in ["\n", "\r\n", "\r"] {
        let text = "cont t;\nautomaton p:\n\talg int a;\n\tlocation l:\n\t\tequation a = 1; // c\n\tlocation m:\n\t\tequation a = 2;\nend\nequation t' = 1;";
        let expected = "cont t der 1;\nautomaton p:\n\talg int a = if l: 1 // c\n\t            else  2\n\t            end;\n\tlocation l;\n\tlocation m;\nend";
        assert_eq!(keep(&text.replace('\n', end), "elim-equations"), expected.replace('\n', end));
    }
}

#[test]
fn definitions_and_self_stay() {
    check(
        "
automaton def P(alg int k):
  alg string s;
  location $on:
    initial;
    equation s = <string>self;
  location $else:
    equation s = <string>k;
end
p: P(1);
=>
automaton def P(alg int k):
  alg string s = if on: <string>self
                 else   <string>k
                 end;
  location $on:
    initial;
  location $else;
end
p: P(1);
",
    );
}

#[test]
fn a_nameless_location_can_be_left_empty() {
    check(
        "
automaton p:
  cont x;
  location: // waits
    equation x' = 1.0;
end
=>
automaton p:
  cont x der 1.0;
  location; // waits
end
",
    );
}

#[test]
fn a_value_is_found_behind_comments_and_parentheses() {
    let cases = [
        ("a /* = */ = 1", "1"),
        ("a = /* = 2 */ 1", "1"),
        ("a = (1 + 2)", "1 + 2"),
        ("a = (1 + 2)*3", "(1 + 2)*3"),
        ("a=3*(1 + 2)", "3*(1 + 2)"),
        ("a =\n  6 div 2", "6 div 2"),
    ];
    for (equation, value) in cases {
        let kept = keep(&format!("alg int a;\nequation {equation};\n"), "elim-equations");
        assert_eq!(kept.lines().last(), Some(format!("alg int a = {value};").as_str()), "{equation}");
    }
}
