//! The commands of `docs/cif.md`, one after the other.

use crate::support::sandbox::{Sandbox, in_repository};

#[test]
fn each_command_works() {
    let read = |path: &str| std::fs::read_to_string(in_repository(path)).unwrap();
    let sandbox = Sandbox::with("fixtures/tank_control.cif", read("fixtures/tank_control.cif"));
    let manual = read("docs/cif.md");
    for command in manual.split("```sh\n").skip(1).flat_map(|rest| rest.lines().take_while(|&line| line != "```")) {
        sandbox.shell(command).exits(0);
    }
    assert!(!sandbox.read("fixtures/tank_control.cif").contains("equation"));
    assert!(!sandbox.read("flat.cif").contains("alg "));
}
