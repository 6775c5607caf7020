use super::*;

fn warnings(text: &str) -> Vec<Diagnostic> {
    let mut diagnostics = Diagnostics::default();
    crate::lint(&valid(text), &mut diagnostics);
    diagnostics.into_unique()
}

#[test]
fn a_sound_model_has_none() {
    assert_eq!(warnings(include_str!("every-construct.cif")), []);
}

#[test]
fn each_warning() {
    let cases = [
        ("automaton §a: location; end", "automaton `a` has no initial location"),
        ("automaton §a: location: initial 1 > 2; end", "automaton `a` has no initial location"),
        ("automaton a: location l: initial; location §m: edge tau goto l; end", "location `m` is unreachable"),
        ("automaton a: location: initial; urgent; §edge now; end", "this edge is urgent in an urgent location"),
        ("§@dok input bool b;", "unknown annotation `@dok`"),
        ("uncontrollable §c_go; print 1 for c_go;", "`c_go` has the prefix of controllable events"),
        ("input bool §u_on;", "`u_on` has the prefix of uncontrollable events"),
        ("input int[1..1] §x;", "the type of `x` has only one value"),
        ("func int f(): return 1; §return 2; end", "this statement is unreachable"),
        ("print fmt(\"%2$s\", §1, 2);", "the pattern does not show this value"),
        ("print §switch 1: else 1 end;", "this `switch` has only one case"),
        ("input bool b; print switch b: case true: 1 case false: 2 else §3 end;", "this `else` is never taken"),
        ("input int[0..1] i; print switch i: case §2: 1 else 3 end;", "this case is outside `int[0..1]`"),
        ("input int i; print switch i: case 2: 1 case §2: 2 else 3 end;", "an earlier case has this value"),
        ("input int i; invariant i > 1, i > 2, §i > 1;", "this invariant is given twice"),
        ("event e; invariant §e needs true;", "no automaton has `e` in its alphabet"),
        ("event e; automaton a: alphabet §e; location: initial; end", "`e` is on no edge of `a`"),
        ("event e; automaton def A(event p): location: initial; edge e, §p; end a: A(e);", "`e` is listed twice"),
        ("event e; §print 1 for event, e;", "a filter after `for` adds nothing to the others"),
    ];
    assert_each_warning(&cases);
}

#[track_caller]
fn assert_each_warning(cases: &[(&str, &str)]) {
    let differ =
        |&(marked, message): &(&str, &str)| difference(marked, &[message], &warnings(&marked.replace('§', "")));
    let differences: Vec<String> = cases.iter().filter_map(differ).collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn unused_declarations() {
    assert_each_warning(&[
        ("group g: controllable §c_go; end", "event `c_go` is never used"),
        ("automaton a: disc int §x; location: initial; end", "variable `x` is never used"),
        ("automaton def A(): disc int x, §y; location: initial; end a: A(); print a.x;", "variable `y` is never used"),
        ("func int f(int §p, q): return q; end", "parameter `p` is never used"),
        ("func int f(): int §l; return 1; end", "variable `l` is never used"),
        ("group def G(alg int §p): end g: G(1);", "parameter `p` is never used"),
        ("group def G(event §p): end event e; g: G(e);", "parameter `p` is never used"),
        ("group def G(location §p): end", "parameter `p` is never used"),
        ("group def G(): end group def H(G §p): end", "parameter `p` is never used"),
    ]);
}

#[test]
fn any_mention_is_a_use_and_some_declarations_need_none() {
    for text in [
        "const int c = 1; type T = int; enum E = a, b; input bool i; alg bool x = i; cont t der 1;",
        "func int f(int p): \"java:java.lang.Math.abs\"; group def G(): end",
        "automaton a: disc int x; location: initial; edge do x := 1; end",
        "group def G(): type T = int; end group def H(G p): input p.T x; end",
        "group def G(): const int n = 2; end group def H(G p): input int[0..p.n] x; end",
        "group def G(): group def I(): input bool b; end end group def H(G p): group def K(p.I q): print q.b; end end",
        "@doc(about) group def G(alg string about): end",
    ] {
        assert_eq!(warnings(text), [], "{text}");
    }
}

#[test]
fn one_invariant_in_two_components() {
    let twice = "this invariant is given twice";
    let pump = "automaton def P(): event on; location: initial; edge on; end p: P(); q: P(); input bool dry;";
    assert_each_warning(&[
        ("input bool b; invariant b; group g: invariant §b; end", twice),
        ("input bool b; plant invariant b; group g: requirement invariant §b; end", twice),
        ("group g: input int n; invariant n > 1; end group h: invariant §g.n > 1; end", twice),
        (&format!("{pump} invariant p.on needs dry; group g: invariant §p.on needs dry; end"), twice),
        (
            &format!("{pump} invariant p.on needs dry; group def G(event e): invariant §e needs dry; end g: G(p.on);"),
            twice,
        ),
        ("input bool b; group def G(): invariant b; invariant §b; end g: G();", twice),
        (
            "input bool b; group def G(): invariant §b; end g: G(); h: G(); i: G();",
            "this invariant is given twice, by `g` and by `h`",
        ),
    ]);
    for text in [
        &format!(
            "{pump} invariant p.on needs dry; group g: invariant q.on needs dry; invariant dry disables p.on; end"
        ),
        "group def G(): input bool b; invariant b; end g: G(); h: G();",
        "group def G(alg bool b): invariant b; end g: G(true); h: G(false);",
        "automaton def A(): invariant <string>self != \"x\"; location l: initial; end a: A(); b: A();",
        "input bool b; invariant b; automaton a: location l: initial; invariant b; location m: initial; invariant b; end",
        "input int n; invariant n in [1, 2]; group g: invariant n in [1, 3]; invariant n in [1, 2, 3]; end",
        "cont x der 1; invariant x > 0; group g: invariant x' > 0; end",
    ] {
        assert_eq!(warnings(text), [], "{text}");
    }
}
