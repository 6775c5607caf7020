use ir::{ExprKind, VariableId};

use super::*;

const VARIABLES: &str = "input int i; input int[-2..5] n; input int[1..3] p; input real r; input list[2..4] int l;";

/// The type of an expression, which an annotation leaves as it is.
fn type_of(expr: &str) -> String {
    let model = valid(&format!("@@x({expr}) {VARIABLES}"));
    model.describe_type(model[model[model.root].header.annotations[0].arguments[0].1].ty)
}

#[test]
fn ranges_follow_from_the_operands() {
    for (expr, ty) in [
        ("n + p", "int[-1..8]"),
        ("n - p", "int[-5..4]"),
        ("n * -p", "int[-15..6]"),
        ("n div p", "int[-2..5]"),
        ("n mod p", "int[-2..2]"),
        ("p mod n", "int[0..4]"),
        ("n + i", "int"),
        ("i div 0", "int"),
        ("n / p", "real"),
        ("abs(n)", "int[0..5]"),
        ("min(n, p)", "int[-2..3]"),
        ("max(n, p)", "int[1..5]"),
        ("pow(n, p)", "int[-8..125]"),
        ("pow(p, n)", "real"),
        ("pow(p, 99)", "int"),
        ("sign(p)", "int[1..1]"),
        ("if true: n else 9 end", "int[-2..9]"),
        ("size(l + [1])", "int[3..5]"),
        ("l[1:]", "list[1..3] int"),
        ("l[3:]", "list[0..4] int"),
        ("[1, 2, 3][-2:]", "list[2] int[1..3]"),
        ("pop(l)", "tuple(int; list[1..3] int)"),
        ("{p: r} + {9: 1.0}", "dict(int[1..9]:real)"),
    ] {
        assert_eq!(type_of(expr), ty, "{expr}");
    }
}

#[test]
fn constants_and_algebraic_variables_of_plain_int_get_a_range() {
    let model = valid(
        "type t = int; const int c = 2; alg t a = c + 1; alg int[0..9] kept = 1;
         automaton m: alg int e; location l: equation e = c; location k: equation e = 7; end",
    );
    let ty = |name| model.describe_type(model[VariableId::try_from(item(&model, name)).unwrap()].ty);
    assert_eq!(["c", "a", "kept", "m.e"].map(ty), ["int[2..2]", "int[3..3]", "int[0..9]", "int[2..7]"]);
}

#[test]
fn an_integer_literal_is_real_where_its_place_suggests_that() {
    for (predicate, reals) in [
        ("r = 1", "1.0"),
        ("1 = r", "1.0"),
        ("r < 1", ""),
        ("r + 1 > 2", "1.0"),
        ("1 + r > 2", ""),
        ("r * 1 > 2", ""),
        ("r = 1 * -2 + 3 / 4", "1.0 2.0"),
        ("sqrt(max(1, 2)) > <real>3", "1.0 2.0"),
        ("[(r, i)] = [(1, 2)]", "1.0"),
    ] {
        let model = valid(&format!("{VARIABLES} invariant {predicate};"));
        let text = |expr: ir::ExprId| {
            if let ExprKind::Real { text, .. } = model[expr].kind { Some(&model[text?]) } else { None }
        };
        let found: Vec<&str> = model.subexprs(model[model.root].invariants[0].predicate).filter_map(text).collect();
        assert_eq!(found.join(" "), reals, "{predicate}");
    }
}

#[test]
fn enumerations_with_the_same_literals_in_the_same_order_match() {
    valid("group a: enum E = X, Y; end group b: enum F = X, Y; end invariant a.X = b.Y;");
    let text = "group a: enum E = X, Y; end group b: enum F = Y, X; end invariant §a.X = b.Y;";
    assert_errors(text, &["`=` cannot be applied to `a.E` and `b.F`"]);
}

#[test]
fn faulty_types() {
    assert_each(&[
        ("input int[§2..1] x;", "the range 2..1 is empty"),
        ("input list[§-1] int x;", "this length is negative"),
        ("input int n; input int[0..§n] x;", "a bound of a range must be known before the model runs, and this is not"),
        ("input §tuple(int a) x;", "a tuple has at least two fields"),
        ("input tuple(int a, §a) x;", "the tuple has two fields `a`"),
        ("input set §func int() x;", "values of type `func int()` cannot be compared"),
        ("input §dist string x;", "there is no distribution of `string`"),
        ("type §a = list b, b = set a;", "`a` is defined in terms of itself"),
        ("group g: end input §g x;", "`g` is a group, not a type"),
    ]);
}

#[test]
fn faulty_expressions() {
    assert_each(&[
        ("print §2147483648;", "this number is too large for an `int`"),
        ("print §1e999;", "this number is too large for a `real`"),
        (
            "print §2147483647 + 1;",
            "for `int[2147483647..2147483647]` and `int[1..1]`, the result can be beyond 32 bits",
        ),
        ("print §1 mod 0;", "division by zero"),
        ("print §not 1;", "`not` cannot be applied to `int[1..1]`"),
        ("print §[true][1];", "the index is outside `list[1] bool`"),
        ("print §del([true], -2);", "the index is outside `list[1] bool`"),
        ("print §(true, true)[2];", "the index is outside `tuple(bool; bool)`"),
        ("input int i; print (1, 2)[§i];", "an index of a tuple must be known before the model runs, and this is not"),
        ("print §true[0];", "a value of type `bool` has no parts"),
        ("print [true, §1];", "this is `int[1..1]`, but those before it are `bool`"),
        ("print if true: true else §1 end;", "this is `int[1..1]`, but those before it are `bool`"),
        ("print §[];", "the type of this empty container is not clear from its place"),
        ("print §<int>1.0;", "cannot cast `real` to `int`"),
        ("print §<int>1;", "cannot cast `int[1..1]` to `int`"),
        ("input int i; alg real x = §i;", "expected `real`, found `int`"),
        ("input int i; alg int[0..1] x = §i;", "expected `int[0..1]`, found `int`"),
        ("group g: end print §g;", "a component is not a value"),
        ("event e; print §e;", "`e` is an event, not a value"),
        ("input real x; print §x';", "`x` is an input variable, not a continuous variable"),
        ("print <string>§self;", "`self` is used outside an automaton"),
        ("print §?;", "no value is received here"),
        ("const real c = §time;", "the value of a constant must be known before the model runs, and this is not"),
        ("const int §a = b, b = a;", "`a` is defined in terms of itself"),
        ("const int[0..1] z = 0; const int c = §1 div z;", "division by zero: 1 div 0"),
    ]);
}

#[test]
fn faulty_calls() {
    assert_each(&[
        ("print §1(2);", "a value of type `int[1..1]` cannot be called"),
        ("input func int(int) f; print §f();", "the function takes 1 argument, but gets 0"),
        ("input func int(int[0..1]) f; print f(§2);", "expected `int[0..1]`, found `int[2..2]`"),
        ("print §pow(1);", "`pow` takes 2 arguments, but gets 1"),
        ("print §size(1);", "`size` cannot be applied to `int[1..1]`"),
        ("alg dist real d = §random();", "a distribution is only made in the initial value of a discrete variable"),
        ("print fmt(§\"%s\" + \"\", 1);", "the pattern of `fmt` must be a string literal"),
        ("print fmt(§\"%2$s\", 1);", "the pattern shows value 2, but there are 1"),
        ("print fmt(\"%f\", §1);", "expected `real`, found `int[1..1]`"),
    ]);
}

#[test]
fn switches_cover_each_value_once() {
    valid("input tuple(bool a; int[1..1] b) t; print switch t: case (true, 1): 1 case (false, 1): 2 end;");
    let automaton = "automaton a: location l; location m; end";
    assert_each(&[
        (
            "input int[1..2] i; print §switch i: case 1: 1 case 3: 2 end;",
            "the `switch` has no case for some values of `int[1..2]`",
        ),
        (
            "input bool b; print switch b: case true: 1 case §not false: 2 else 3 end;",
            "the `switch` has this case twice",
        ),
        (&format!("{automaton} print §switch a: case l: 1 end;"), "the `switch` has no case for location `m`"),
        (&format!("{automaton} print switch a: case l: 1 case §l: 2 else 3 end;"), "the `switch` has this case twice"),
        (
            &format!("{automaton} print switch a: case §a.l: 1 else 2 end;"),
            "in a `switch` on an automaton, a case is a location",
        ),
        ("group g: end print switch §g: else 1 end;", "values of type `component g` cannot be compared"),
    ]);
}
