//! `@requirement:reachable` with every pass.

use super::{assert_has, cif_passes, escet, keep};

const MODEL: &str = r#"
@@requirement:reachable(door.open)
const int top = 2;
enum Mode = idle, busy;

@requirement:reachable(shut and count = top)
@doc("A door.")
plant door:
  controllable c_shut, c_open;
  disc int[0..top] count;
  location open: initial; marked; edge c_shut when count < top do count := count + 1 goto shut;
  location shut: edge c_open goto open;
end

@requirement:reachable(mode = busy)
plant lamp:
  controllable c_on;
  disc Mode mode;
  location: initial; marked; edge c_on do mode := busy;
end

@requirement:reachable(is_safe)
group safety:
  alg bool is_safe;
  equation is_safe = switch door: case open: false else true end;
  requirement door.c_open needs lamp.mode = idle;
  @requirement:reachable(wanted)
  group def Goal(alg bool wanted): end
  @requirement:reachable(not door.shut)
  goal: Goal(door.count = 1);
end
"#;

/// The reader refuses the annotation in any other place, and each result is read.
#[test]
fn every_pass_leaves_each_requirement_on_a_component() {
    for pass in cif_passes() {
        let expected = if ["remove-annos", "remove-reqs"].contains(&pass.name) { 0 } else { 6 };
        for result in [keep(MODEL, pass.name), escet(MODEL, pass.name)] {
            assert_eq!(result.matches("@requirement:reachable(").count(), expected, "`{}`:\n{result}", pass.name);
        }
    }
}

#[test]
fn the_requirement_of_a_linearized_automaton_stays_on_its_group() {
    let parts = [
        "@requirement:reachable(M.door = shut and M.door_count = top)\ngroup door:\n  controllable c_shut;",
        "@requirement:reachable(M.lamp_mode = busy)\ngroup lamp:",
        "@doc(\"A door.\")\n  enum LPE",
    ];
    assert_has(MODEL, "linearize-product", &parts);
}

#[test]
fn the_requirement_of_a_group_goes_to_the_specification() {
    let parts = ["@@requirement:reachable(safety_is_safe)\n", "@@requirement:reachable(safety_goal_wanted)\n"];
    assert_has(MODEL, "elim-groups", &parts);
}

#[test]
fn removing_requirements_in_place_leaves_the_other_annotations() {
    let text = "@@requirement:reachable(r.l)\n@requirement:reachable(r.l)\n@doc(\"A\")\ngroup g:\nend\nrequirement r:\n  location l: initial;\nend\n";
    assert_eq!(keep(text, "remove-reqs"), "@doc(\"A\")\ngroup g:\nend\n");
}
