//! `elim-equations` gives what the author of the file would have written.

use super::keep;
use super::keep_equations::check;

#[test]
fn a_comment_above_an_equation_goes_with_its_value() {
    check(
        "
automaton oven:
  // In kelvin.
  cont heat = 293.0;
  alg real power;

  /* Newton's law,
   * without radiation. */
  equation heat' = power - heat;

  location baking:
    initial;
    // Both coils.
    equation power = 900.0;
    edge when heat >= 500 goto resting;

  location resting:
    // The lamp stays on,
    // and so does the fan.
    equation power = 40.0;
    edge when heat <= 450 goto baking;
end
=>
automaton oven:
  // In kelvin.
  /* Newton's law,
   * without radiation. */
  cont heat = 293.0 der power - heat;
  alg real power = if baking: 900.0 // Both coils.
                   // The lamp stays on,
                   // and so does the fan.
                   else       40.0
                   end;

  location baking:
    initial;
    edge when heat >= 500 goto resting;

  location resting:
    edge when heat <= 450 goto baking;
end
",
    );
}

#[test]
fn the_rows_start_below_the_name_if_the_first_has_comments_above_it() {
    check(
        "
automaton fan:
  alg int rpm;
  location fast:
    // From the data sheet.
    equation rpm = 900; // at 12 V
  location slow:
    equation rpm = 30; // measured,
                       // roughly
end
=>
automaton fan:
  alg int rpm =
    // From the data sheet.
    if fast: 900 // at 12 V
    else     30  // measured,
                 // roughly
    end;
  location fast;
  location slow;
end
",
    );
}

#[test]
fn comments_about_something_else_stay() {
    check(
        "
// Licence.
equation a = 1;
alg int a, b;
alg int c;
event e; // first line,
         // second line
equation b = 2;

// ---- Limits ----
// invariant c > 0;
// Its own.
equation c = 3;
invariant c < 5;
=>
// Licence.
alg int a = 1, b = 2;
// Its own.
alg int c = 3;
event e; // first line,
         // second line

// ---- Limits ----
// invariant c > 0;
invariant c < 5;
",
    );
}

#[test]
fn no_blank_line_is_doubled_or_left_at_the_rim_of_a_block() {
    let example = "
automaton p:
  cont x, y;

  equation x' = 1;


  location l:
    equation y' = 1;

    edge tau goto m;

  location m:
    equation y' = 2;

  location n:
    edge tau goto l;

    equation y' = 3;
end
alg int a, b;

equation a = 1;

equation b = 2;
=>
automaton p:
  cont x der 1,
       y der if l:   1
             elif m: 2
             else    3
             end;


  location l:
    edge tau goto m;

  location m;

  location n:
    edge tau goto l;
end
alg int a = 1, b = 2;
";
    check(example);
    let (before, after) = example[1..].split_once("=>\n").unwrap();
    assert_eq!(keep(&before.replace('\n', "\r\n"), "elim-equations"), after.replace('\n', "\r\n"));
}

#[test]
fn other_passes_double_no_blank_line_either() {
    super::assert_kept(
        "elim-consts",
        "event e;\n\nconst int n = 1;\n\ninvariant n > 0;\n=>\nevent e;\n\ninvariant 1 > 0;\n",
    );
}

#[test]
fn each_variable_of_a_list_gets_a_line_and_its_comment() {
    check(
        "
cont angle = 0.1, spin, load; // the state

equation angle' = spin,       // by definition
         // Small angles.
         spin' = -angle;

equation load' = 0.0 // constant
       ;
=>
// the state
cont angle = 0.1 der spin,       // by definition
     spin der -angle,            // Small angles.
     load der 0.0;               // constant
",
    );
}

#[test]
fn the_comments_of_declarations_stay_aligned_and_with_their_names() {
    check(
        "
automaton p:
  cont x = 1.0;   // [m]
  alg real v;     // [m/s]

  alg real a;     // [m/s2]
  equation x' = v, v = 2.0 * time + 1.0;
  location l: equation a = 1.0;
  location m: equation a = 2.0;
end
=>
automaton p:
  cont x = 1.0 der v;             // [m]
  alg real v = 2.0 * time + 1.0;  // [m/s]

  alg real a =    // [m/s2]
    if l: 1.0
    else  2.0
    end;
  location l;
  location m;
end
",
    );
}

#[test]
fn a_line_does_not_get_longer_than_those_of_the_file() {
    check(
        "
automaton p:
  cont temperature_of_the_water = 20.0;
  alg real loss, gain;
  equation temperature_of_the_water' = (gain - loss) / 4186.0 + 0.001 * time;
  equation loss = 0.3 * (temperature_of_the_water - 20.0) + 0.001 * time;
  location heating_with_both_coils:
    equation gain = 2000.0 - 0.5 * temperature_of_the_water - 0.001 * time;
  location off:
    equation gain = 0.0;
end
=>
automaton p:
  cont temperature_of_the_water = 20.0 der
    (gain - loss) / 4186.0 + 0.001 * time;
  alg real loss = 0.3 * (temperature_of_the_water - 20.0) + 0.001 * time,
           gain =
             if heating_with_both_coils:
               2000.0 - 0.5 * temperature_of_the_water - 0.001 * time
             else
               0.0
             end;
  location heating_with_both_coils;
  location off;
end
",
    );
}

#[test]
fn a_declaration_leaves_a_shared_line_only_if_it_has_to() {
    check(
        "
automaton p: alg int a; alg int b; event e;
  location l:
    equation a = 1;
    equation b = 2; // low
  location m:
    equation a = 3, b = 4;
end
=>
automaton p: alg int a = if l: 1 else 3 end;
  alg int b = if l: 2 // low
              else  4
              end;
  event e;
  location l;
  location m;
end
",
    );
}

#[test]
fn the_lines_of_a_value_keep_their_places_among_each_other() {
    check(
        "
alg int sign_of_time;
alg int a;
alg int largest;
equation sign_of_time =
     if time > 0: 1
   elif time < 0: -1
   else 0 end;
equation a = if time > 1: 1
           elif time > 2: 2
           else 3 end;
equation largest = max(
  a,
  2
);
=>
alg int sign_of_time =
    if time > 0: 1
  elif time < 0: -1
  else 0 end;
alg int a = if time > 1: 1
          elif time > 2: 2
          else 3 end;
alg int largest = max(
  a,
  2
);
",
    );
}
