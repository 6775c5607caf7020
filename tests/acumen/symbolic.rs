//! Symbolic derivatives and implicit equations.

use super::*;

fn last(initially: &str, always: &str, name: &str) -> f64 {
    *Trace::of(run("simulate --until 0.5", &model(initially, always))).column(name).last().unwrap()
}

#[test]
fn each_derivative_matches_the_difference_quotient() {
    let functions = "sin cos tan asin acos atan sinh cosh tanh exp log sqrt cbrt abs floor toRadians toDegrees";
    let others = ["-X * X + pi - X", "X / (1 + X * X)", "X ^ 3", "X ^ X", "2 ^ X", "atan2(X, 1 - X * X)", "X +/- 1"];
    let calls = functions.split(' ').map(|name| format!("{name}(X / 2)"));
    for expr in calls.chain(others.map(str::to_owned)) {
        let [at, above, below] = ["x", "(x + 0.00001)", "(x - 0.00001)"].map(|x| expr.replace('X', x));
        let always = format!("x' = 2, gap = ({at})' - 2 * (({above}) - ({below})) / 0.00002");
        assert!(last("x = 0.3, x' = 2, gap = 1", &always, "gap").abs() < 1e-7, "{expr}");
    }
}

#[test]
fn a_derivative_looks_through_equations_and_a_partial_one_holds_the_rest_fixed() {
    // At the end t is 0.5 and x is 1.
    let value = |expr| {
        let always = format!("area = k * x * x * t, t' = 1, x' = 2, if k > 0 then v = {expr} noelse");
        last("t = 0, t' = 1, x = 0, x' = 2, k = 3, area = 0, v = 0", &always, "v")
    };
    let exprs = ["(area)'", "(area)''", "area'[x]", "(area'[x])'[t]", "area'[k]", "(x' * t)'[x']", "(simulator.time)'"];
    assert_eq!(exprs.map(value), [9.0, 36.0, 3.0, 6.0, 0.5, 0.5, 1.0]);
}

#[test]
fn a_lagrangian_gives_the_equation_of_motion() {
    let initially = "x = 1, x' = 0, x'' = 0, m = 2, k = 8, L = 0";
    let always = "L = m * x' ^ 2 / 2 - k * x ^ 2 / 2, (L'[x'])' - L'[x] = 0";
    assert!((last(initially, always, "x") - 1f64.cos()).abs() < 1e-7);
    run("convert --to cif --verify", &model(initially, always)).exits(0).says("verified");
}

#[test]
fn linear_equations_are_solved_together() {
    let initially = "x = 0, x' = 0, y = 0, y' = 0, z = 0, z' = 0, twice = 0";
    let always = "twice = 2 * z', y' + twice = 8, (x - y)' = -1, -x' / 2 + 3 * y' = z' + 2.5";
    assert_eq!(["x'", "y'", "z'"].map(|name| last(initially, always, name)), [1.0, 2.0, 3.0]);
    assert_eq!(last("t = 0, t' = 1, a = 0", "t' = 1, 4 * a - 1 = t", "a"), 0.375);
}

#[test]
fn what_cannot_be_worked_out_is_refused() {
    let growing = format!("a = (sin(x) * cos(x)){}", "'[x]".repeat(60));
    for (always, message) in [
        ("x' * x' = 2", "4:1: error: an implicit equation is not linear in `x'` here"),
        ("x' + y' = 2", "the implicit equations number 1, but their unknowns 2 `x'` `y'`"),
        ("x' + y' = 2, 2 * x' + 2 * y' = 1", "the implicit equations have no single solution"),
        ("a = (x')'", "4:6: error: the derivative of `x'` is not known here (give `x''` an initial value)"),
        ("if x > 1 then a = x noelse, y' = (a)'", "the derivative of `a` is not known here"),
        ("a = (x > 1)'", "this has no derivative"),
        ("a = x'[1]", "this is no variable"),
        ("a = (a * x)'", "this depends on itself"),
        ("(a + 1)+ = 2", "only a variable can be assigned"),
        (&growing, "pass the limit of 1000000 nodes"),
        (&["x' + 1 = 0"; 13].join(", "), "more than 12 implicit equations"),
    ] {
        run("check", &model("x = 0, x' = 0, y = 0, y' = 0, a = 0", always)).exits(1).says(message);
    }
}
