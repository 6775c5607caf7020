use super::*;

#[test]
fn faulty_names() {
    assert_each(&[
        ("print §x;", "unknown name `x`"),
        ("group g: end print §g.x;", "`g` has no `x`"),
        ("group g: input int x; print §^x; end", "the top level has no `x`"),
        ("event e; enum E = §e;", "`e` is declared twice in one scope"),
        ("group g: end group §g: end", "`g` is declared twice in one scope"),
        ("automaton a: location l: invariant §l: true; end", "`l` is declared twice in one scope"),
        ("invariant i: true; print §i;", "`i` is an invariant, which nothing can refer to"),
        (
            "group def G(): input int x; end print §G.x;",
            "`G` is a definition, whose contents exist only in its instances",
        ),
        ("func int f(int x): return x; end print §f.x;", "`f` is a function, whose variables are its own"),
        ("enum E = A; print §E.A;", "`E` is a type, which has no members"),
        (
            "group def G(alg int p): end g: G(1); print §g.p;",
            "`p` is a parameter, which only its own definition can use",
        ),
        ("namespace a; namespace §b;", "the file has a second namespace"),
    ]);
}

#[test]
fn an_external_function_is_in_java() {
    valid("func int f(): \"java:a.B.c|lib.jar\";");
    assert_each(&[
        ("func int f(): §\"python:a.b\";", "an external function cannot be in `python`"),
        ("func int f(): §\"Java:a.b\";", "an external function cannot be in `Java`"),
        ("func int f(): §\"a.b\";", "this external function names no language"),
        ("enum E = a; func E §f(): \"java:a.b\";", "a Java function cannot take or give `E`"),
        ("func int f(list dist int §x): \"java:a.b\";", "a Java function cannot take or give `list dist int`"),
    ]);
}

#[test]
fn an_unknown_name_gets_the_nearest_one_or_its_path() {
    assert_eq!(hint("input int level; print levle;"), "did you mean `level`?");
    assert_eq!(hint("group tank: input int level; end print tank.lvel;"), "did you mean `level`?");
    assert_eq!(hint("group tank: input int level; end print level;"), "did you mean `tank.level`?");
}

#[test]
fn a_name_is_hidden_by_a_nearer_one_and_reached_from_the_definition_or_the_root() {
    valid(
        "const bool x = true;
         group def D():
           const string x = \"\";
           group g: const real x = 1.0; invariant x = 1.0, .x = \"\", ^x; end
         end",
    );
}

#[test]
fn each_variable_has_one_definition_in_each_location() {
    assert_each(&[
        ("alg real §x;", "nothing defines `x`"),
        ("cont §x;", "nothing defines `x'`"),
        ("cont x der 1; equation §x' = 2;", "`x'` is defined twice"),
        ("alg real x; equation x = 1, §x = 2;", "`x` is defined twice"),
        ("automaton a: alg real x; equation x = 1; location: equation §x = 2; end", "`x` is defined twice"),
        (
            "automaton a: alg real x; location §l; location m: equation x = 2; end",
            "this location has no equation for `x`",
        ),
        (
            "automaton a: alg real x; location l: equation x = 2; location §m; end",
            "this location has no equation for `x`",
        ),
        ("alg real x = 1; group g: equation §x = 1; end", "`x` is declared in another component"),
        ("cont x der 1; equation §x = 1;", "`x` is continuous"),
        ("input real x; equation §x = 1;", "`x` is an input variable, not an algebraic variable"),
        ("group def G(alg real p): equation §p = 1; end", "`p` is a parameter"),
    ]);
}

#[test]
fn cycles_are_found_through_instances_locations_and_initial_values() {
    valid("cont x = 1 der x; group def Unused(): alg real z = z; end");
    valid("group def G(alg real p): alg real y = p; end a: G(1); b: G(a.y);");
    assert_each(&[
        ("alg int §x = x + 1;", "`x` is defined in terms of itself"),
        ("cont §x = x' der x;", "`x` is defined in terms of itself"),
        ("group def G(alg real §p): alg real y = p; end a: G(b.y); b: G(a.y);", "`p` is defined in terms of itself"),
        ("automaton a: location §l: initial l; end", "`l` is defined in terms of itself"),
        (
            "automaton a: alg bool §x; location l: initial x; equation x = true; end",
            "`x` is defined in terms of itself",
        ),
        ("func int f(): int §a = b, b = a; return a; end", "`a` is defined in terms of itself"),
        ("group def §A(): b: B(); end group def B(): a: A(); end", "`A` holds an instance of itself"),
    ]);
}

#[test]
fn arguments_fit_their_parameters() {
    assert_each(&[
        ("event e; x: §e();", "`e` is an event, not a definition"),
        (
            "group def G(): group def H(): end end g: G(); h: §g.H();",
            "this definition is named through an instance or a parameter",
        ),
        ("group def G(): end g: §G(1);", "`G` takes 0 arguments, but gets 1"),
        ("group def G(location l): end g: G(§true);", "parameter `l` takes the name of a location"),
        ("group def G(): end group def H(G p): end h: H(§h);", "parameter `p` takes an instance of `G`"),
        ("group def G(controllable p): end event e; g: G(§e);", "parameter `p` takes a controllable event"),
        ("group def G(event int p): end event int[0..1] e; g: G(§e);", "parameter `p` takes a channel of type `int`"),
        (
            "group def G(event int p?): end group def H(event int e!): g: G(§e); end",
            "parameter `p` takes an event whose flags let it receive",
        ),
        ("group def G(event §p!): end", "only a channel can have the flags `!`, `?` and `~`"),
    ]);
}

fn edge(text: &str) -> String {
    format!(
        "event e; event void v; event int[0..3] c, d; event real f; input int n; cont outer der 1;
         automaton a: disc int[0..3] x; disc string s; disc list[3] list int m; disc list int q; location l: edge {text}; end"
    )
}

#[test]
fn faulty_edges() {
    assert_each(&[
        (&edge("§e!"), "`e` is not a channel"),
        (&edge("§c!"), "`c` needs a value to send"),
        (&edge("§v!1"), "`v` carries no value"),
        (&edge("c!§n"), "expected `int[0..3]`, found `int`"),
        (&edge("c?, §e"), "an edge that receives has only receiving events"),
        (&edge("c?, §f?"), "this channel carries `real`, but the first one of the edge carries `int[0..3]`"),
        (&edge("v? do x := §?"), "no value is received here"),
        (&edge("c? when §? > 0"), "no value is received here"),
        (&edge("e goto §x"), "`x` is not a location of `a`"),
        (&edge("do x := §4"), "expected `int[0..3]`, found `int[4..4]`"),
        (&edge("do §n := 1"), "`n` is an input variable, not a discrete or continuous variable"),
        (&edge("do §outer := 1"), "`outer` is not a variable of this automaton"),
        (&edge("do §s[0] := \"a\""), "a part of a string cannot be assigned"),
        ("automaton a: location l; §location; end", "this location needs a name"),
        ("automaton def A(event int p!): location: edge §p?; end", "the flags of parameter `p` do not let it receive"),
    ]);
}

#[test]
fn no_part_of_a_variable_is_assigned_twice() {
    valid(&edge("c?, d? do x := n, m[0][n] := ?, m[-1] := [], if n > 0: q := [] else q[0] := 1 end"));
    assert_each(&[
        (&edge("do (x, §x) := (1, 2)"), "`x` may be assigned twice at once"),
        (&edge("do m[2] := [], §m[-1][0] := 1"), "`m` may be assigned twice at once"),
        (&edge("do q[0] := 1, §q[-1] := 1"), "`q` may be assigned twice at once"),
        (&edge("do m[n] := [], §m[0] := []"), "`m` may be assigned twice at once"),
        (&edge("do if n > 0: x := 1 end, if n < 0: §x := 2 end"), "`x` may be assigned twice at once"),
    ]);
}

#[test]
fn alphabets_are_checked_in_each_instance() {
    let definition = "event a, b; automaton def A(event p, q): alphabet p; location: edge §q; end";
    valid(&format!("{definition} same: A(a, a);").replace('§', ""));
    assert_each(&[
        (&format!("{definition} other: A(a, b);"), "`b` is not in the alphabet of `other`"),
        ("event e; automaton a: monitor §e; location; end", "`e` is not in the alphabet of `a`"),
        ("event void e; automaton §a: location: edge e!; edge e?; end", "`a` uses `e` both to send and to receive"),
        ("automaton a: alphabet; §alphabet; location; end", "the automaton declares an alphabet twice"),
    ]);
}

#[test]
fn faulty_functions() {
    assert_each(&[
        ("func real f(): return §time; end", "a function cannot use `time`"),
        ("input int x; func int f(): return §x; end", "a function cannot use `x`, which is an input variable"),
        ("func int f(): §if true: return 1; end end", "the function can end here without a result"),
        ("func int f(int x): if true: return 1; else §x := 1; end end", "the function can end here without a result"),
        ("func int f(): §break; return 1; end", "this statement is outside a loop"),
        ("func int, bool f(): §return 1, 2; end", "expected `tuple(int; bool)`, found `tuple(int[1..1]; int[2..2])`"),
        ("const int c = 1; func int f(): §c := 1; return c; end", "`c` is a constant, not a variable of this function"),
        ("func int f(int x): x, §x := 1, 2; return x; end", "`x` may be assigned twice at once"),
    ]);
}

#[test]
fn faulty_svg_and_print_declarations() {
    valid(
        "group def G(alg int n): svgout id fmt(\"a%d\", n) text value n; end group g: svgfile \"a\"; x: G(1); y: G(2); end",
    );
    let svg = |text: &str| format!("svgfile \"a.svg\"; input string s; event e; {text}");
    assert_each(&[
        ("printfile \"a\"; §printfile \"a\";", "the component has two declarations of this kind"),
        ("§svgout id \"a\" text value 1;", "this declaration has no image"),
        (&svg("§svgcopy id \"a\";"), "the copy would have the id of the original"),
        (&svg("svgin id §s event e;"), "an SVG id must be known before the model runs"),
        (&svg("svgin id §if true: \"a\" else s end event e;"), "an SVG id must be known before the model runs"),
        (
            &svg("automaton p: alg string n; location: equation n = \"1a\"; svgin id §n event e; end"),
            "\"1a\" cannot be used in an SVG id",
        ),
        (&svg("svgin id §\"1a\" event e;"), "\"1a\" cannot be used in an SVG id"),
        (&svg("svgmove id \"a\" to 1, §time;"), "a coordinate must be known before the model runs"),
        (&svg("§svgout id \"a\" attr \"Style\" value 1;"), "attribute `Style` cannot be set"),
        (&svg("§svgout id \"a\" attr \"a b\" value 1;"), "\"a b\" is not the name of an attribute"),
        (
            &svg("svgmove id \"a\" to 1, 1; §svgout id \"a\" attr \"transform\" value 1;"),
            "attribute `transform` of element `a` is set twice",
        ),
        (
            &svg("group def G(): §svgout id \"a\" text value 1; end x: G(); y: G();"),
            "the text of element `a` is set twice",
        ),
        (&svg("svgin id \"a\" event e; §svgin id \"a\" do s := \"\";"), "element `a` has two input mappings"),
        (&svg("svgcopy id \"a\" post \"b\"; §svgcopy id \"b\" pre \"a\";"), "two copies get the id `ab`"),
        (&svg("cont x der 1; svgin id \"a\" do §x := 1;"), "`x` is a continuous variable, not an input variable"),
    ]);
}

#[test]
fn faulty_annotations() {
    let states = |second: &str| format!("automaton a: @state(x: -2147483647 - 1) location l; {second}; end");
    valid(&states("@state(x: 1) location m"));
    assert_each(&[
        ("@x(a: 1, §a: 2) event e;", "the annotation has two arguments `a`"),
        ("§@doc event e;", "`@doc` has no text"),
        ("@doc(§1) event e;", "the arguments of `@doc` are strings without a name"),
        ("@doc(§s) input string s;", "the text of `@doc` must be known before the model runs"),
        ("§@state event e;", "`@state` is not on a location"),
        (&states("@state(x: 1, §2) location m"), "this argument of `@state` has no name"),
        (&states("@state(x: §1 + 1) location m"), "this argument of `@state` is not a literal"),
        (
            &states("§@state(x: true) location m"),
            "the arguments of this `@state` differ from the first in their names or types",
        ),
        (&states("location §m"), "this location has no `@state`, though others of the automaton have"),
        ("§@controller:properties event e;", "controller properties are about the whole model"),
        ("@@controller:properties §@@controller:properties", "the model has its controller properties twice"),
        ("@@controller:properties(fast: §true)", "this is no controller property"),
        ("@@controller:properties(confluence: §not true)", "`confluence` takes a literal"),
        ("§@@controller:properties(boundedResponse: true, controllablesBound: 1)", "`uncontrollablesBound` is missing"),
    ]);
}

#[test]
fn reachability_requirements() {
    valid(
        "@@requirement:reachable(a.l) input bool b;
         @requirement:reachable(l) @requirement:reachable(not l) automaton a: location l: initial; end
         @requirement:reachable(p) group def G(alg bool p): end
         @requirement:reachable(b) g: G(b);",
    );
    let misplaced = "`@requirement:reachable` is not on a component";
    assert_each(&[
        ("§@requirement:reachable group g: end", "`@requirement:reachable` takes one argument, not 0"),
        ("§@requirement:reachable(true, true) group g: end", "`@requirement:reachable` takes one argument, not 2"),
        ("@requirement:reachable(p: §true) group g: end", "`@requirement:reachable` takes an argument without a name"),
        ("@requirement:reachable(§1.0) group g: end", "`@requirement:reachable` takes a `bool`, not `real`"),
        ("§@requirement:reachable(true) input bool b;", misplaced),
        ("§@requirement:reachable(true) invariant true;", misplaced),
        ("automaton a: §@requirement:reachable(true) location: initial; end", misplaced),
    ]);
}
