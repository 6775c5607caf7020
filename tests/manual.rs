//! The commands of the README and the docs, each page's in their order. `review::git` runs the git recipes.

use crate::support::sandbox::{Sandbox, in_repository};

/// Runs the lines of `page` that call hybridge or prepare a file for it.
fn follow(page: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("cp -R '{}' .", in_repository("fixtures").display())).exits(0);
    let text = std::fs::read_to_string(in_repository(page)).unwrap().replace("cargo run --", "hybridge");
    let lines = text.split("```sh\n").skip(1).flat_map(|rest| rest.lines().take_while(|&line| line != "```"));
    let commands: Vec<_> = lines.filter(|line| line.starts_with("hybridge ") || line.starts_with("sed ")).collect();
    assert!(!commands.is_empty(), "{page} has no command");
    for command in commands {
        sandbox.shell(command).exits(i32::from(command.starts_with("hybridge diff")));
    }
    sandbox
}

#[test]
fn the_readme() {
    let sandbox = follow("README.md");
    assert!(sandbox.read("Crossing.mo").contains("RealTimeCoordination"));
    assert!(sandbox.read("trace.svg").contains("</svg>"));
}

#[test]
fn the_page_on_cif() {
    let sandbox = follow("docs/cif.md");
    assert!(!sandbox.read("fixtures/tank_control.cif").contains("equation"));
    assert!(!sandbox.read("flat.cif").contains("alg "));
}

#[test]
fn the_other_pages() {
    for (page, result, content) in [
        ("acumen", "tanks.svg", "</svg>"),
        ("flows", "heater.svg", "</svg>"),
        ("modelica", "Tank.mo", "model System"),
        ("simulate", "trace.csv", "time,"),
        ("statecharts", "crossing.cif", "automaton"),
        ("stategraph2", "Crossing/System.mo", "model System"),
    ] {
        assert!(follow(&format!("docs/{page}.md")).read(result).contains(content), "{page}");
    }
}
