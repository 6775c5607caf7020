//! Flow files: what they mean, and what is refused.

use crate::support::sandbox::{Run, Sandbox};
use crate::support::statechart::xmi;

const MODEL: &str = r#"
    type Row = int[2];
    continuous Tank { in double inflow; out double level = 2.0; out bool full; }
    continuous Sky { out double rain; }
    structured Yard { tank: Tank; }
    component Logger {
        int total; int calls; Row row = [3, 4];
        int sum(int n); void count();
        state Idle { entry { total := sum(5); count(); count(); } }
    }
    system Farm { yard: Yard; spare: Tank; "the sky": Sky; logger: Logger; }
"#;

fn run(command: &str, flows: &str) -> Run {
    let sandbox = Sandbox::with("farm.muml", xmi(MODEL));
    sandbox.write("farm.flow", flows);
    sandbox.run(&format!("{command} farm.muml --flows farm.flow --message-format short"))
}

/// The value of `column` in the last row of `trace`.
#[track_caller]
fn in_last_row(trace: &str, column: &str) -> f64 {
    let mut last = trace.lines().next().unwrap().split(',').zip(trace.lines().last().unwrap().split(','));
    last.find(|(name, _)| *name == column).expect(column).1.parse().unwrap()
}

/// Checks the columns at time 1.
#[track_caller]
fn assert_ends_with(flows: &str, expected: &[(&str, f64)]) {
    let trace = run("simulate --until 1 --step 0.01", flows).output();
    for (column, expected) in expected {
        let actual = in_last_row(&trace, column);
        assert!((actual - expected).abs() < 1e-8, "{column} is {actual}, not {expected}");
    }
}

#[test]
fn a_derivative_starts_from_the_port_or_from_its_start_value() {
    let flows = "component Tank { level' = -level; } component spare { start level = 5; }";
    assert_ends_with(flows, &[("yard.tank.level", 2.0 * (-1f64).exp()), ("spare.level", 5.0 * (-1f64).exp())]);
}

#[test]
fn an_instance_replaces_a_constant_of_its_type() {
    let flows = "const int g = 10; component Tank { const double k = 1; const double m = g * k; level = m * time; }
                 component spare { const double k = 3; }";
    assert_ends_with(flows, &[("yard.tank.level", 10.0), ("spare.level", 30.0)]);
}

#[test]
fn links_reach_into_and_out_of_structured_components() {
    let flows = "component yard.tank { link sky = `the sky`; stored' = sky.rain + sky.mist; level = 0; }
                 component spare { link other = yard.tank; level = 2 * other.stored; }
                 component `the sky` { rain = 3; mist = 2 * time; }";
    assert_ends_with(flows, &[("yard.tank.stored", 4.0), ("spare.level", 8.0)]);
    run("convert --to cif --verify", flows).exits(0);
}

#[test]
fn a_body_that_reads_a_clock_sees_an_earlier_reset_and_is_refused_for_cif() {
    let model = "component C { clock c; double y = -1; void note();
                   state A { exit reset c; } state B; A -> B when c >= 1 s do { note(); }; }
                 system Main { k: C; }";
    let sandbox = Sandbox::with("a.muml", xmi(model));
    sandbox.write("a.flow", "void note() { y = c + 5; }");
    let trace = sandbox.run("simulate a.muml --flows a.flow --until 2").output();
    assert_eq!(in_last_row(&trace, "k.y"), 5.0);
    sandbox.run("convert a.muml --flows a.flow --to cif").exits(1).says("cannot take an action that reads a clock");
}

#[test]
fn a_clock_is_refused_for_cif_in_an_initial_value_and_in_a_raised_message() {
    for effect in ["do { double t = age(); y := t; }", "reset c raise note(age())"] {
        let model = format!(
            "message note(double age);
             component C {{ port line sends note; clock c; double y; double age();
                 state Main {{ region r for line {{ state A; state B; A -> B when c >= 1 s {effect}; }} }} }}
             system Main {{ k: C; }}"
        );
        let sandbox = Sandbox::with("a.muml", xmi(&model));
        sandbox.write("a.flow", "double age() { return c; }");
        sandbox.run("convert a.muml --flows a.flow --to cif").exits(1).says("cannot take an action that reads a clock");
    }
}

#[test]
fn a_do_action_and_the_arguments_of_a_message_see_the_resets_before_them() {
    let model = "message report(double age, int count);
        component S { port line sends report; clock c; int n = 1; double before; double done = -1;
            double age(); int next() { n++; return n; }
            state Main { region r for line { state A; state B; state C;
                state D { entry { before += age(); } reset c; do every 5 s { done := age(); } }
                A -> B when c >= 1 s do { before += age(); } reset c raise report(age(), n++);
                B -> C when c >= 1 s do { before += age(); } reset c raise report(age(), next());
                C -> D when c >= 1 s; } } }
        component R { port line receives report; double ages; int counts;
            state Main { region r for line { state I;
                I -> I on report do { ages += report->age; counts := counts * 10 + report->count; }; } } }
        system Main { s: S; r: R; connect s.line, r.line; }";
    let sandbox = Sandbox::with("a.muml", xmi(model));
    sandbox.write("a.flow", "double age() { return c; }");
    let trace = sandbox.run("simulate a.muml --flows a.flow --until 4").output();
    for (column, value) in [("s.before", 3.0), ("s.done", 0.0), ("r.ages", 0.0), ("r.counts", 13.0)] {
        assert_eq!(in_last_row(&trace, column), value, "{column}");
    }
    for target in ["modelica", "stategraph2"] {
        let text = sandbox.run(&format!("convert a.muml --flows a.flow --to {target} --verify")).output();
        let lines: Vec<&str> = text.lines().map(str::trim).collect();
        let is_before = |pair: &&[&str]| pair[0] == "c_reset := _now;" && pair[1].contains("age(_now - c_reset)");
        assert_eq!(lines.windows(2).filter(is_before).count(), 3, "{text}");
    }
    sandbox.write("a.flow", "double age() { return 1; }");
    sandbox.run("convert a.muml --flows a.flow --to cif --verify").exits(0);
}

#[test]
fn what_keeps_the_argument_of_a_message_hides_no_constant() {
    let model = "message m(int a);
        component K { port p receives m; int y;
            state Main { region r for p { int f(); state A { entry { y := m->a + f(); } } A -> A on m; } } }
        system Main { k: K; }";
    assert_eq!(last_value(model, "const int m_a = 100; int f() { return m_a; }", "k.y"), 100.0);
}

#[test]
fn functions_fill_operations_and_reach_their_statechart() {
    let flows = "int sum(int n) { int s = 0; for (int i = 1; ; i++) { if (i > n) break; if (i % 2 == 0) continue; s += i; } return s; }
                 void count() { calls += factorial(row[0]); }
                 int factorial(int n) { return n <= 1 ? 1 : n * factorial(n - 1); }";
    assert_ends_with(flows, &[("logger.total", 9.0), ("logger.calls", 12.0)]);
    run("convert --to cif --verify", flows).exits(0);
}

#[test]
fn expressions_have_the_values_that_they_have_in_c() {
    let cases = [
        ("1 + 2 * 3 - 4 - 5", -2.0),
        ("-7 / 2 + -7 % 2", -4.0),
        ("7.0 / 2 + 1e1 + .5", 14.0),
        ("0 ? 1 : 2 > 1 && !0 ? 2.5 : 3", 2.5),
        ("(1 < 2 == 1) + (int) -2.7", -1.0),
        ("round(-2.5) + 10 * rint(2.5) + 100 * rint(3.5)", 417.0),
        ("trunc(-2.7) + 10 * floor(-2.2) + 100 * ceil(2.2)", 268.0),
        ("fmod(-7.5, 2) + 10 * remainder(7.5, 2)", -6.5),
        ("atan2(1, -1)", 1f64.atan2(-1.0)),
        ("atan2(-1, -1) + atan2(0, 0)", (-1f64).atan2(-1.0)),
        ("atan2(-2, 0) + M_PI", std::f64::consts::FRAC_PI_2),
        ("hypot(3, 4) + log2(8) + exp2(2) + log10(100) + log(M_E)", 15.0),
        ("copysign(3, -1) + fdim(5, 3) + fma(2, 3, 4) + abs(-2) + fmax(1, 2)", 13.0),
        ("expm1(0.5) + log1p(0.5)", 0.5f64.exp_m1() + 0.5f64.ln_1p()),
    ];
    let equations: String = cases.iter().enumerate().map(|(n, (text, _))| format!("v{n} = {text};\n")).collect();
    let columns: Vec<_> = (0..cases.len()).map(|n| format!("spare.v{n}")).collect();
    let expected: Vec<_> = columns.iter().map(String::as_str).zip(cases.map(|(_, value)| value)).collect();
    assert_ends_with(&format!("component spare {{ {equations} }}"), &expected);
}

#[test]
fn the_template_names_every_hole_and_reads_back() {
    let template = Sandbox::with("farm.muml", xmi(MODEL)).run("check farm.muml --flows-template").output();
    insta::assert_snapshot!(template.split_once("\n\n").unwrap().1, @r"
    component yard.tank {
      // in: double inflow
      level = 2.0; // double
      full = false; // bool
    }

    component spare {
      // in: double inflow
      level = 2.0; // double
      full = false; // bool
    }

    component `the sky` {
      rain = 0.0; // double
    }

    int sum(int n) {
      return 0;
    }

    void count() {
    }
    ");
    assert_eq!(run("check --flows-template", &template).output(), "// The model lacks nothing.\n");
}

#[test]
fn likely_mistakes_are_warnings() {
    for (flows, message) in [
        ("component spare { level = 1/2 * time; }", "1:27: warning: integer division drops the fraction"),
        ("const int n = 3; component spare { level = time * (n / 2); }", "integer division drops the fraction"),
        ("component spare { levle = 1; }", "`levle` is no port, and nothing reads it (did you mean `level`?)"),
        ("int smu(int n) { return n; }", "is no operation of this configuration (did you mean `sum`?)"),
    ] {
        run("check", flows).exits(0).says(message);
    }
    assert_eq!(run("check", "version 1; int sum(int n) { return n / 2; }").exits(0).stderr, "");
}

#[test]
fn faults_are_errors_at_their_place() {
    let deep = format!("component spare {{ level = {}1; }}", "(".repeat(10_000));
    for (flows, message) in [
        ("version 2;", "1:9: error: the file has format version 2"),
        ("level = 1;", "equations stand inside `component NAME { ... }`"),
        ("/* open", "1:1: error: this comment has no end"),
        (
            "component spare { level = time ^ 2; }",
            "1:32: error: expected `;`, found `^` (a power is written `pow(x, y)`)",
        ),
        ("component spare { x'' = 1; }", "equations are of first order"),
        ("component spar { }", "1:11: error: unknown component `spar` (did you mean `spare`?)"),
        ("component logger { }", "`logger` is no continuous component"),
        ("component spare { level = inflwo; }", "1:27: error: unknown name `inflwo` (did you mean `inflow`?)"),
        ("component spare { inflow = 1; }", "`inflow` is an in-port"),
        ("component spare { full = 1; }", "expected `bool`, found `int`"),
        ("component spare { full' = 1; }", "`full` is no double"),
        ("component spare { x = 1; x' = 1; }", "1:26: error: `x` is defined twice"),
        ("component spare { x = 1; start x = 1; }", "`x` cannot have a start value"),
        ("component spare { x' = 1; start x = inflow; }", "`inflow` is not constant"),
        ("component spare { x = y; y = 2 * x; }", "an algebraic loop runs through `spare.x`, `spare.y`"),
        (
            "component spare { link t = yard.tank; x = t.y; } component yard.tank { link s = spare; y = s.x; }",
            "algebraic loop",
        ),
        ("component spare { link t = yard.tank; x = t.levl; }", "did you mean `level`?"),
        ("component spare { link t = Tank; }", "`Tank` is a component type"),
        ("component spare { x = pow(2); }", "`pow` takes 2 arguments, not 1"),
        ("component spare { x = 1.5 % 2; }", "use `fmod(x, y)`"),
        ("double sum(int n) { return n; }", "(the operation is `int sum(int n)`)"),
        ("int sum(int n) { return n * 0.5; }", "expected `int`, found `double`"),
        ("int sum(int n) { if (n > 0) return 1; }", "`sum` can end without a value"),
        ("const int k = 1; void count() { k = 2; }", "this cannot be assigned"),
        ("void count() { break; }", "this stands outside a loop"),
        ("#include <math.h>", "math.h needs no include"),
        ("void count() { do { calls++; } while (calls < 3); }", "flow files have no `do` statement (use `while`)"),
        ("void count() { switch (calls) { } }", "flow files have no `switch` statement"),
        ("void count() { int i, j; }", "give each variable a declaration of its own"),
        ("void count() { int v[2]; }", "an array is declared by the name of its type"),
        ("<<<<<<< ours\n=======\n>>>>>>> theirs\n", "the file has merge-conflict markers"),
        ("\u{1A} int", "found the character U+001A"),
        (&deep, "nested more than 100 levels deep"),
    ] {
        run("check", flows).exits(1).says(message).says("farm.flow:1:");
    }
}

#[test]
fn a_flow_file_with_conflict_markers_gets_only_that_error() {
    let run = run("check", "<<<<<<< ours\n=======\n>>>>>>> theirs\n").exits(1);
    assert_eq!(run.stderr.lines().count(), 1, "{}", run.stderr);
}

#[test]
fn an_error_in_a_caller_does_not_make_a_function_unused() {
    let run = run("check", "int one() { return 1; } int sum(int n) { return nothing + one(); }").exits(1);
    assert_eq!(run.stderr.lines().count(), 1, "{}", run.stderr);
}

#[test]
fn flows_can_come_from_standard_input() {
    let sandbox = Sandbox::with("farm.muml", xmi(MODEL));
    sandbox.shell("echo 'component spar { }' | hybridge check farm.muml --flows -").exits(1).says("<stdin>:1:11");
    sandbox.shell("hybridge check - --flows - < farm.muml").exits(2).says("standard input holds only one file");
}

/// The last value of `column` in a run of `model` with `flows`.
fn last_value(model: &str, flows: &str, column: &str) -> f64 {
    let sandbox = Sandbox::with("a.muml", xmi(model));
    sandbox.write("a.flow", flows);
    let trace = sandbox.run("simulate a.muml --flows a.flow --until 1").output();
    in_last_row(&trace, column)
}

#[test]
fn a_function_does_not_see_the_locals_of_actions() {
    let model = "component C { int y; int z; int f(); state A; state B; state D;
                   A -> B do { y := f(); }; B -> D do { int rate = 7; z := rate; }; }
                 system Main { k: C; }";
    assert_eq!(last_value(model, "const int rate = 3; int f() { return rate; }", "k.y"), 3.0);
    let sandbox = Sandbox::with("a.muml", xmi(model));
    sandbox.write("a.flow", "int f() { return rate; }");
    sandbox.run("check a.muml --flows a.flow").exits(1).says("unknown name `rate`");
}

#[test]
fn a_replacing_constant_uses_the_other_constants_of_its_instance() {
    for top in ["", "const double a = 1;"] {
        let of_type = "component Tank { const double k = 5; const double m = k + 1; level = m; }";
        let flows = format!("{top} {of_type} component spare {{ const double a = 4; const double k = 3 * a; }}");
        assert_ends_with(&flows, &[("yard.tank.level", 6.0), ("spare.level", 13.0)]);
        assert_eq!(run("check", &flows).exits(0).stderr, "");
        run("convert --to cif --verify", &flows).exits(0);

        let of_type = "component Tank { const double k = 5; const double a = 2; level = k; }";
        let flows = format!("{top} {of_type} component spare {{ const double k = 3 * a; }}");
        assert_ends_with(&flows, &[("spare.level", 6.0)]);
    }
    let backwards = "component spare { level = a; const int a = b + c; const int b = 2 * c; const int c = 3; }";
    assert_ends_with(backwards, &[("spare.level", 9.0)]);
}

#[test]
fn a_constant_of_the_file_is_seen_until_a_component_declares_its_own() {
    let doubled = "const int k = 2; component spare { const int k = 2 * k; level = k; }";
    assert_ends_with(doubled, &[("spare.level", 4.0)]);
    assert_eq!(run("check", doubled).exits(0).stderr, "");
    for (sections, level) in [
        ("component spare { const int a = k; const int k = 5; level = 10 * a + k; }", 25.0),
        ("component spare { const int b = k; const int a = b; const int k = a + 1; level = k; }", 3.0),
        (
            "component Tank { const int a = 1; const int k = 3 * a; level = k; } component spare { const int a = k; }",
            6.0,
        ),
    ] {
        let flows = format!("const int k = 2; {sections}");
        assert_ends_with(&flows, &[("spare.level", level)]);
        run("check", &flows).exits(0).says("warning: this is the `k` from outside the component");
    }
}

#[test]
fn constants_in_a_circle_are_one_error() {
    for flows in [
        "component spare { const int a = a; level = a; }",
        "component spare { const int a = b; } component Tank { const int a = 1; const int b = a; level = b; }",
    ] {
        let run = run("check", flows).exits(1).says("farm.flow:1:29: error: the constant `a` depends on itself");
        assert_eq!(run.stderr.matches("error").count(), 1, "{}", run.stderr);
    }
}

#[test]
fn formulas_for_math_h_keep_their_digits() {
    let nested = format!("{}0{}", "log1p(expm1(".repeat(15), "))".repeat(15));
    for (text, value) in [
        ("ceil(log2(536870912.0)) + floor(log2(8))", 32.0),
        ("1e20 * expm1(1e-20)", 1.0),
        ("1e20 * log1p(-1e-20)", -1.0),
        ("expm1(-2000) + expm1(M_LN2) + log1p(M_E - 1)", 1.0),
        ("round(0.49999999999999994) + 10 * round(0.5) + 100 * lround(-1.5)", -190.0),
        (&nested, 0.0),
    ] {
        assert_ends_with(&format!("component spare {{ level = {text}; }}"), &[("spare.level", value)]);
    }
}

#[test]
fn the_template_reads_back_where_a_name_hides_a_truth_value() {
    let model = r#"
        continuous Box { out int "true"; out bool open = true; }
        component C { bool "false" = true; bool y = true; bool f(); state A { entry { y := f(); } } }
        system Main { k: C; box: Box; }"#;
    let sandbox = Sandbox::with("a.muml", xmi(model));
    sandbox.write("a.flow", sandbox.run("check a.muml --flows-template").output());
    let trace = sandbox.run("simulate a.muml --flows a.flow --until 1 --select box.open,k.y").output();
    assert_eq!(trace.lines().last(), Some("1.0,true,false"));
}

#[test]
fn the_template_leaves_a_run_as_it_is() {
    let model = r#"
        type Gear = int[1..3]; type start = int[2]; type "component" = double[2];
        continuous Box { out Gear gear; out int least = -2147483647 - 1; }
        component C {
            int y; int z; Gear g; int f(); Gear low(); start pair(); "component" point();
            state A { entry { g := low(); z := f(); } region r { int f() { return 3; } state B { entry { y := f(); } } } }
        }
        system Main { k: C; box: Box; }"#;
    let sandbox = Sandbox::with("a.muml", xmi(model));
    let template = sandbox.run("check a.muml --flows-template").output();
    assert!(template.contains("// This function would also replace the body of C.CChart.A.r.f.\n"), "{template}");
    for (column, value) in [("k.y", 3.0), ("k.g", 1.0), ("box.gear", 1.0), ("box.least", -2147483648.0)] {
        assert_eq!(last_value(model, &template, column), value, "{column}");
    }
}
