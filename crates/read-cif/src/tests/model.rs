//! What the printers rely on.

use ir::{ExprKind, Type, VariableId, VariableKind};
use source::Span;

use super::*;

#[test]
fn spans_cover_the_text_of_each_part() {
    let text = "@x const int a = 1, b = (a + (2)) * 3; /* c */\n@y automaton m: location l: initial; edge tau; end";
    let model = valid(text);
    let under = |span: Span| &text[span.range()];
    let extent = |name| under(model.header(item(&model, name)).extent);
    assert_eq!(extent("b"), "b = (a + (2)) * 3");
    assert_eq!(extent("m.l"), "location l: initial; edge tau;");
    assert_eq!(extent("m"), "@y automaton m: location l: initial; edge tau; end");
    let statements: Vec<&str> = model.text.statements.iter().map(|&span| under(span)).collect();
    assert_eq!(statements, ["@x const int a = 1, b = (a + (2)) * 3;", "initial;", "edge tau;"]);
    assert_eq!(under(model.text.comments[0]), "/* c */");
    let VariableKind::Constant(value) = model[VariableId::try_from(item(&model, "b")).unwrap()].kind else { panic!() };
    let parts: Vec<&str> = model.subexprs(value).map(|expr| under(model[expr].span)).collect();
    assert_eq!(parts, ["(a + (2)) * 3", "a + (2)", "a", "2", "3"]);
}

#[test]
fn an_item_is_described_by_the_comment_above_it_or_behind_it() {
    let model = valid("// Far.\n\n// One\r\n/* and two. */\nevent a, b; // Behind.\nevent c; // Own.\nevent d;");
    let comment = |name| model.header(item(&model, name)).comment.map(|comment| &model[comment]);
    assert_eq!(["a", "b", "c", "d"].map(comment), [Some("One\nand two."), Some("One\nand two."), Some("Own."), None]);
}

#[test]
fn a_reference_and_its_type_keep_the_instances_on_the_way() {
    let model = valid("group def G(): group h: enum E = A; input list E x; end end g: G(); invariant empty(g.h.x);");
    let reference = &model[model.subexprs(model[model.root].invariants[0].predicate).nth(1).unwrap()];
    assert!(
        matches!(reference.kind, ExprKind::Via(step, inner) if model.name(step) == "g" && model.referent(inner) == Some(item(&model, "G.h.x")))
    );
    assert!(
        matches!(model[reference.ty], Type::List(element, _) if matches!(model[element], Type::Via(step, _) if model.name(step) == "g"))
    );
}

#[test]
fn a_name_means_what_its_own_scope_says_whatever_its_length() {
    // The longer ones are alike in as many bytes as the caches of the checker look at.
    for [one, other] in
        [["x", "y"], ["sixteen_letters1", "sixteen_letters2"], ["seventeen_letter1", "seventeen_letter2"]]
    {
        let model = valid(&format!(
            "input bool {one}, {other};
             group a: input bool {one}; invariant {one}, {other}, ${one}, .{one}; end
             group b: input bool {other}; invariant {one}, {other}, a.{one}; end"
        ));
        let meant = |group| -> Vec<String> {
            let invariants = &model[ir::ComponentId::try_from(item(&model, group)).unwrap()].invariants;
            invariants.iter().map(|it| model.qualified_name(model.referent(it.predicate).unwrap())).collect()
        };
        assert_eq!(meant("a"), [&format!("a.{one}"), other, &format!("a.{one}"), one]);
        assert_eq!(meant("b"), [one, &format!("b.{other}"), &format!("a.{one}")]);
    }
}
