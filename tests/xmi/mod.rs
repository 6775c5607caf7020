//! Reading MechatronicUML XMI. What was read is checked in the readable text of the model.

mod actions;
mod assignments;
mod files;
mod fixtures;
mod kept_arguments;
mod opaque;
mod structure;
mod untidy;

use crate::support::sandbox::Sandbox;

/// The messages of `check`, without their places and hints.
fn messages(xmi: &str) -> String {
    let run = Sandbox::with("a.muml", xmi).run("check a.muml --message-format json");
    assert!(run.code <= 1, "{}", run.stderr);
    let message = |line: &str| {
        let json: serde_json::Value = serde_json::from_str(line).unwrap();
        assert!(json["severity"] == "note" || json["line"].is_u64(), "no place: {line}");
        format!("{}: {}", json["severity"].as_str().unwrap(), json["message"].as_str().unwrap())
    };
    run.stderr.lines().map(message).collect::<Vec<_>>().join("\n")
}

fn outline(xmi: &str) -> String {
    let run = Sandbox::with("a.muml", xmi).run("textconv a.muml");
    assert_eq!(run.stderr, "");
    run.output()
}

/// The last row of a run, which the CIF output must agree with.
#[track_caller]
fn last_values(xmi: &str, flows: &str, columns: &str) -> String {
    let sandbox = Sandbox::with("a.muml", xmi);
    sandbox.write("a.flow", flows);
    sandbox.run("convert a.muml --flows a.flow --to cif -o a.cif --verify").exits(0);
    sandbox.run("check a.cif").exits(0);
    let trace = sandbox.run(&format!("simulate a.muml --flows a.flow --until 1 --select {columns}")).output();
    trace.lines().last().unwrap().split_once(',').unwrap().1.replace('"', "")
}

/// The model has these lines in a row, whatever their indentation.
#[track_caller]
fn assert_reads(xmi: &str, expected: &str) {
    let flat = |text: &str| text.trim().lines().map(|line| format!("\n{}", line.trim())).collect::<String>() + "\n";
    let text = outline(xmi);
    assert!(flat(&text).contains(&flat(expected)), "expected:\n{expected}\nin:\n{text}");
}

/// `xmi` with the first `from` replaced.
#[track_caller]
fn edited(xmi: &str, from: &str, to: &str) -> String {
    assert!(xmi.contains(from), "no `{from}` in:\n{xmi}");
    xmi.replacen(from, to, 1)
}
