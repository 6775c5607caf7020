//! Past a limit comes a refusal, within a cap on memory and processor time that an expansion would break.

use crate::support::sandbox::{Run, Sandbox};
use crate::support::statechart::{chart, xmi};

/// The caps are loose enough for a debug build on a slow machine. A run that meets one is killed, which fails.
fn capped(sandbox: &Sandbox, arguments: &str) -> Run {
    sandbox.shell(&format!("ulimit -v 4000000 && ulimit -t 120 && hybridge {arguments} --message-format short"))
}

#[track_caller]
fn assert_refused(name: &str, text: &str, command: &str, message: &str) {
    let run = capped(&Sandbox::with(name, text), &format!("{command} {name}")).exits(1).says(message);
    assert!(run.stderr.lines().any(|line| line.starts_with(&format!("{name}:"))), "no place: {}", run.stderr);
    assert_eq!(run.stdout, "");
}

/// Sixty lines, each of which uses the one before it twice.
fn doubling(line: &str) -> String {
    (0..60).map(|n| line.replace("NEXT", &(n + 1).to_string()).replace("THIS", &n.to_string()) + "\n").collect()
}

#[test]
fn a_file_is_refused_by_its_size_before_it_is_read() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("a.cif")).unwrap().set_len(5 << 30).unwrap();
    capped(&sandbox, "check a.cif").exits(1).says("it is larger than the limit of 1024 MiB");
}

#[test]
fn nesting_never_overflows_the_stack() {
    let open = "(".repeat(1_000_000);
    assert_refused("a.cif", &format!("invariant {open}"), "check", "nested more than 200000 levels deep");
    assert_refused("a.cif", &"group g: ".repeat(1_000_000), "check", "nested more than 500 levels deep");
    assert_refused("a.acm", &format!("model Main(simulator) = initially x = {open}"), "check", "500");
    assert_refused("a.muml", &"<a>".repeat(1_000_000), "check", "nested more than 200000 deep");

    let sandbox = Sandbox::with_fixtures(&["heater.muml"]);
    sandbox.write("a.flow", format!("const double k = {open}"));
    capped(&sandbox, "check heater.muml --flows a.flow").exits(1).says("a.flow:1:").says("100");
}

#[test]
fn imports_end_at_their_depth_limit() {
    let sandbox = Sandbox::new();
    (0..1100).for_each(|n| sandbox.write(&format!("{n}.cif"), format!("import \"{}.cif\";", n + 1)));
    capped(&sandbox, "check 0.cif").exits(1).says("imports are nested more than 1000 levels deep");
}

#[test]
fn an_import_opens_no_device_and_no_url() {
    assert_refused("a.cif", "import \"/dev/zero\";", "check", "it is not a regular file");
    assert_refused("a.cif", "import \"file:///dev/null\";", "check", "there is no such file");
}

#[test]
fn cif_passes_estimate_before_they_expand() {
    let definitions = doubling("group def DNEXT(): a: DTHIS(); b: DTHIS(); end");
    let instances = format!("group def D0(): event e; end {definitions} all: D60();");
    let variables = format!("input bool a0; {} invariant a60;", doubling("alg bool aNEXT = aTHIS and aTHIS;"));
    let automata = doubling("automaton pTHIS: location a: initial; edge e goto b; location b: edge e goto a; end");
    for (text, pass) in [
        (instances, "elim-comp-def-inst"),
        (variables, "elim-alg-vars"),
        (format!("event e; {automata}"), "linearize-product"),
    ] {
        assert_refused("a.cif", &text, &format!("transform -t {pass}"), "--max-size");
    }
}

#[test]
fn statechart_passes_estimate_before_they_expand() {
    let operations = doubling("void fNEXT() { fTHIS(); fTHIS(); }");
    let calls =
        chart(&format!("int x; void f0() {{ x := 1; }} {operations} state A; state B; A -> B do {{ f60(); }};"));
    assert_refused("a.muml", &calls, "convert --to cif --max-size 1000000", "inlining the operations would make");

    let states: String = (0..500).map(|n| format!("state S{n};")).collect();
    let instances: String = (0..500).map(|n| format!("c{n}: C;")).collect();
    let copies = xmi(&format!("component C {{ {states} }} system Main {{ {instances} }}"));
    assert_refused("a.muml", &copies, "convert --to modelica --max-size 100000", "the limit is 100000");
}

#[test]
fn xml_entities_that_multiply_are_not_expanded() {
    let entities = doubling("<!ENTITY eNEXT \"&eTHIS;&eTHIS;\">");
    let text = format!("<!DOCTYPE r [<!ENTITY e0 \"x\">{entities}]><r name=\"&e60;\"/>");
    assert_refused("a.muml", &text, "check", "never expanded");
}

#[test]
fn acumen_conditionals_that_multiply_are_refused() {
    let initially: String = (0..60).map(|n| format!("x{n} = 1.0, x{n}' = 0.0, ")).collect();
    let always = doubling("if xTHIS > 0 then xTHIS' = -1 else xTHIS' = 1,");
    let text = format!("model Main(simulator) = initially {initially} t = 0.0, t' = 0.0 always {always} t' = 1");
    assert_refused("a.acm", &text, "transform -t extract-ha", "4096");
}

fn each(count: usize, part: &str, separator: &str) -> String {
    let part = |n: usize| part.replace("NEXT", &((n + 1) % count).to_string()).replace("THIS", &n.to_string());
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

/// Each of these is small, and would take more than 2 GB.
#[test]
fn growth_by_the_square_is_refused_by_default() {
    let events = |count| each(count, "event eTHIS;", "");
    let ring = |count| each(count, "location lTHIS: initial; edge eTHIS goto lNEXT;", "");
    let monitor = |count| format!("{} automaton m: monitor; {} end", events(count), ring(count));
    let wide_edge = |rest: String| {
        let (variables, names) = (each(4000, "disc int xTHIS;", ""), each(4000, "eTHIS", ","));
        format!("{} automaton m: monitor; {variables} location: initial; edge {names} {rest}; end", events(4000))
    };
    let channel = format!(
        "event int c; input int x; automaton s: location: initial; edge c!{}; end
         automaton r: disc int y; location: initial; edge c? do y := {}; end",
        each(5000, "x", "+"),
        each(5000, "?", "+")
    );
    let instances = |body: String| format!("automaton def D(): {body} end {}", each(2500, "dTHIS: D();", ""));
    let long_string = format!("const string s = \"{}\"; {}", "x".repeat(200_000), "print s;".repeat(10_000));
    for (text, passes) in [
        (monitor(1300), &["linearize-merge"][..]),
        (monitor(2200), &["linearize-product", "elim-monitors"]),
        (wide_edge(format!("when {}", each(4000, "xTHIS = 1", " or "))), &["elim-monitors"]),
        (wide_edge(format!("do {}", each(4000, "xTHIS := 1", ","))), &["linearize-merge", "linearize-product"]),
        (channel, &["linearize-merge", "linearize-product"]),
        (instances(each(2500, "location lTHIS;", "")), &["elim-comp-def-inst"]),
        (long_string, &["elim-consts"]),
    ] {
        let sandbox = Sandbox::with("a.cif", text);
        for pass in passes {
            let call = format!("ulimit -v 2000000 && hybridge transform a.cif -t {pass} --message-format short");
            sandbox.shell(&call).exits(1).says("a.cif:").says("the limit is 20000000");
        }
    }
}
