use ir::*;
use source::{Diagnostics, Sources};

/// The model, if there is one, and each message as `severity at "text": message`.
fn read(text: &str) -> (Option<Model>, Vec<String>) {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add_text("test.acm", text);
    let model = crate::read(&sources, file, &mut diagnostics).ok();
    model.iter().for_each(|model| assert_eq!(validate(model, &[]), Vec::<String>::new()));
    let describe =
        |it: &source::Diagnostic| format!("{} at \"{}\": {}", it.severity.as_str(), sources.text(it.span), it.message);
    (model, diagnostics.as_slice().iter().map(describe).collect())
}

fn main(initially: &str, always: &str) -> String {
    format!("model Main(simulator) = initially {initially} always {always}")
}

#[track_caller]
fn says(text: &str, messages: &[&str]) {
    assert_eq!(read(text).1, messages);
}

fn value(expr: &str) -> String {
    let model = read(&main(&format!("v = {expr}"), "")).0.unwrap();
    let VariableKind::Constant(value) = model[model.all::<VariableId>()[0]].kind else { panic!("`v` is written") };
    model.evaluate(value).unwrap().text(&model)
}

fn variables(text: &str) -> Vec<String> {
    let model = read(text).0.unwrap();
    let describe = |id: VariableId| format!("{} {}", model.describe_type(model[id].ty), model.name(id));
    model[model.automata()[0]].variables().map(describe).collect()
}

fn rules(text: &str) -> Vec<Rule> {
    let model = read(text).0.unwrap();
    model[model.all::<LocationId>()[0]].rules.clone().unwrap()
}

#[test]
fn operators_bind_as_in_acumen() {
    for (expr, expected) in [
        ("-2^2", "4.0"),
        ("2^3^2", "64.0"),
        ("7/2", "3.5"),
        ("8 - 3 - 2", "3"),
        ("1 + 2 * 7 % 4", "3"),
        ("true || false && false", "true"),
        ("1 < 2 == 2 < 3", "true"),
        ("not(1 <> 1)", "true"),
        ("2 * 3 +/- 1", "6.0"),
        ("[-1 .. 2.0]", "0.5"),
        ("1. + 1.5e1", "16.0"),
        ("let a = 2, b = a + 1 in a * b", "6"),
        ("floor(-1.5) + signum(3) + abs(-2)", "1.0"),
        ("toDegrees(pi)", "180.0"),
    ] {
        assert_eq!(value(expr), expected, "{expr}");
    }
}

#[test]
fn a_number_at_the_very_end_keeps_all_its_digits() {
    let model = read("model Main(s) = initially v = 0.0125").0.unwrap();
    let VariableKind::Constant(value) = model[model.all::<VariableId>()[0]].kind else { panic!("`v` is written") };
    assert_eq!(model.evaluate(value), Ok(Value::Real(0.0125)));
}

#[test]
fn equality_compares_types_and_ordering_does_not() {
    assert_eq!(["1 == 1.0", "1 <> 1.0", "2/2 == 1.0", "1 <= 1.0"].map(value), ["false", "true", "true", "true"]);
    says(
        &main("x = 5, x' = 0", "x' = -1, if x == 0 then x+ = 5 noelse"),
        &["warning at \"x == 0\": this comparison is always false: one side is a float whenever the values agree, \
           the other an integer"],
    );
    says(
        &main("n = 1", "match n with [ 1.0 -> | 1 -> | 1 -> ]"),
        &[
            "warning at \"1.0\": this clause never matches: one side is an integer, the other a float",
            "warning at \"1\": an earlier clause matches the same value",
        ],
    );
}

#[test]
fn an_integer_that_can_become_a_float_is_real() {
    let text = main("n = 0, h = 1, copy = 0, x = 0, x' = 1, on = true", "x' = 1, n+ = n % 2, copy+ = h, h+ = h / 2");
    assert_eq!(variables(&text), ["int n", "real h", "real copy", "real x", "real x'", "bool on"]);
}

#[test]
fn an_integer_that_copies_a_derivative_is_real() {
    let text = main("x = 0, x' = 1, a = 0, b = 0, odd = 0", "x' = -1, b = a, a = 2 * x', odd = b % 2");
    assert_eq!(variables(&text), ["real x", "real x'", "real a", "real b", "int odd"]);
}

#[test]
fn the_type_is_tracked_only_where_a_comparison_can_tell() {
    let sawtooth = |guard| main("x = 0, x' = 1", &format!("x' = 1, if {guard} then x+ = 0 else x+ = x / 2"));
    assert_eq!(variables(&sawtooth("x == 1.0")), ["real x", "real x'"]);
    assert_eq!(variables(&sawtooth("x == 0")), ["real x", "real x'", "bool x_is_int", "real x_set_at"]);
}

#[test]
fn an_else_without_parentheses_takes_one_action() {
    let count = |tail| rules(&main("a = 0, b = 0", &format!("if a > 0 then a+ = 0 else {tail}"))).len();
    assert_eq!(["a+ = 1, b+ = 1", "(a+ = 1, b+ = 1)", "(a)+ = 1, b += 1", "()"].map(count), [2, 1, 2, 1]);
}

#[test]
fn the_old_syntax_has_its_own_keywords_and_allows_a_last_semicolon() {
    let text = "class Main(s) private model := 1; x := 0; x' := 0; end
        switch model case 1 claim x >= 0 if x ~= 2.0 ((self).x') = 1 else x := 0.0; end; case -2 end;
        self.s.endTime := 2; end";
    says(text, &[]);
    assert!(matches!(&rules(text)[..], [Rule { kind: RuleKind::Switch { cases, .. }, .. }, _] if cases.len() == 2));
}

#[test]
fn what_only_draws_or_reports_is_left_out_with_one_note() {
    let text = main(
        "x = 0, _3D = (), _plot = (x, x)",
        "if x > 0 then _3D = (Box center=(x,0,0) color=red, Text content=\")\") noelse, hypothesis \"h\" norm((x, x)) > 0, x+ = 1",
    );
    says(
        &text,
        &[
            "note at \"_3D\": `_3D`, `_3DView` and `_plot` only draw the model, and are left out",
            "note at \"hypothesis\": hypotheses do not affect a run, and are left out",
        ],
    );
    assert_eq!(rules(&text).len(), 2);
}

#[test]
fn each_unsupported_construct_is_named_at_its_place() {
    let text = "model Ball(h) = initially x = h
        model Main(simulator) = initially b = create Ball(1), v = (1, 2), s = 0
        always foreach i in 1:2 do s+ = v(i), s = b.x, s = sum i for i in 1:2, terminate b";
    says(
        text,
        &[
            "error at \"Ball\": several objects are not supported: the model `Ball` beside `Main`",
            "error at \"create\": several objects are not supported: `create`",
            "error at \"(1, 2)\": vectors are not supported: `(..., ...)`",
            "error at \"foreach\": loops are not supported: `foreach`",
            "error at \"b.x\": several objects are not supported: the field `x` of another object",
            "error at \"sum\": loops are not supported: `sum`",
            "error at \"terminate\": several objects are not supported: `terminate`",
        ],
    );
    says(
        "class Main(s) private v := [1, 2] end for i = 1:2 v := i end end",
        &[
            "error at \"[1, 2]\": vectors are not supported: `[...]`",
            "error at \"for\": loops are not supported: `for`",
        ],
    );
}

#[test]
fn names_and_types_are_checked_in_one_run() {
    says(
        &main(
            "x = 0, y = x, x = 1, z' = 0, s = \"a\"",
            "x' = 1, s+ = 1, if x then y = min(x, 1) + x(0) noelse, x+ = 1.5 % 2",
        ),
        &[
            "error at \"x\": an initial value cannot read `x`",
            "error at \"x\": `x` is declared twice",
            "error at \"z'\": `z'` is declared, but not `z`",
            "error at \"x'\": `x'` is not declared",
            "error at \"1\": expected a string, found an integer",
            "error at \"x\": expected a Boolean, found an integer",
            "error at \"min(x, 1)\": Acumen has no function `min`",
            "error at \"x(0)\": vectors are not supported: an index into `x`",
            "error at \"1.5\": expected an integer, found a float",
        ],
    );
}

#[test]
fn parameters_of_the_simulator_are_checked() {
    let message = "at \"s.endTime\": a parameter of the simulator takes a discrete assignment";
    says("model Main(s) = always s.endTime = 1", &[&format!("error {message}")]);
    says("class Main(s) s.endTime = 1 end", &[&format!("warning {message}")]);
    says(
        "model Main(s) = always s.endtime+ = 1, s.minSolverStep+ = 0.1, s.time+ = 1",
        &[
            "warning at \"s.endtime\": the parameter `endtime` has no effect",
            "error at \"s.time\": setting the time is not supported",
        ],
    );
}

#[test]
fn a_syntax_error_says_what_was_expected() {
    for (always, message) in [
        ("x = 1e3", "error at \"1\": a float needs a dot"),
        ("x = [1..3]", "error at \"1.\": the first dot of `..` is read as part of this number"),
        ("x = 2147483648", "error at \"2147483648\": this integer does not fit in 32 bits"),
        ("x = \"a", "error at \"\"\": this string has no end"),
        ("/* x", "error at \"/\": this comment has no end"),
        ("x = 1,", "error at \",\": nothing follows this comma"),
        ("x’ = 1", "error at \"’\": expected `=` or `+ =`, found the character U+2019"),
        ("x := 1", "error at \":=\": expected `=` or `+ =`, found `:=`"),
        ("if x != 1 then x = 1 noelse", "error at \"!=\": expected `then`, found `!=`"),
        ("if x > 1 then x = 1", "error at \"\": expected `,`, `elseif`, `else` or `noelse`, found the end of the file"),
    ] {
        says(&main("x = 0", always), &[message]);
    }
    says("// nothing", &["error at \"\": there is no `Main`"]);
}

#[test]
fn nesting_is_limited_but_chains_are_not() {
    let limit = ["error at \"(\": the nesting is deeper than the limit of 500"];
    says(&main(&format!("x = {}", "(".repeat(100_000)), ""), &limit);
    let nest = read(&main("x = 0", &"if true then ".repeat(100_000))).1;
    assert_eq!(nest, ["error at \"if\": the nesting is deeper than the limit of 500"]);
    assert_eq!(value(&vec!["1"; 100_000].join(" + ")), "100000");
    assert_eq!(rules(&main("x = 0", &format!("{}x+ = 1", "if x > 1 then x+ = 0 else ".repeat(10_000)))).len(), 1);
    let doubling = format!("x = let a = 1, {}a = a in a", "a = a + a, ".repeat(70));
    says(&main(&doubling, ""), &["error at \"let\": written out, the `let`s pass the limit of 1000000 nodes here"]);
    let large = format!("claim 0 < let a = 1, {}a = a in a", "a = a + a, ".repeat(17));
    assert!(read(&main("x = 0", &[&large[..]; 100].join(", "))).1[0].ends_with("limit of 1000000 nodes here"));
}
