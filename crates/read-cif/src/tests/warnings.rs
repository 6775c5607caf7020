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
        ("§@dok event e;", "unknown annotation `@dok`"),
        ("uncontrollable §c_go;", "`c_go` has the prefix of controllable events"),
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
    let differ = |(marked, message): (&str, &str)| difference(marked, &[message], &warnings(&marked.replace('§', "")));
    let differences: Vec<String> = cases.into_iter().filter_map(differ).collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
