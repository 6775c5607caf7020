//! Chains of operands as synthesis tools write them. A stage that recursed on the stack would crash on these, and one
//! that took quadratic time would not end.

use hybridge::{Model, Style};

use super::{cif_passes, escet, keep};
use crate::support::sandbox::Sandbox;

const OPERANDS: usize = 100_000;

fn chain(separator: &str, operand: impl Fn(usize) -> String) -> String {
    (0..OPERANDS).map(operand).collect::<Vec<_>>().join(separator)
}

/// Each pass that rewrites expressions finds something at the deepest place of the chain.
fn model_with_a_chain() -> String {
    let rest = chain(" or ", |_| "x".to_owned());
    format!(
        "const int top = 3; enum Mode = up, down; type Small = int[0..top];
        group g: plant p:
          monitor; controllable c_go; disc bool x; disc Mode mode; disc tuple(Small a, b) pair; alg bool low;
          equation low = pair[a] < top;
          location one: initial;
            edge c_go when two or not(not low) or switch mode: case up: x else false end or {rest} goto two;
          location two;
        end end"
    )
}

#[test]
fn a_chain_of_100_000_operands_is_printed_in_both_styles() {
    let chain = chain(" or ", |_| "x".to_owned());
    let text = format!("input bool x;\nalg bool a;\nequation a = {chain};\n");
    let expected = format!("input bool x;\nalg bool a = {chain};\n");
    assert!(escet(&text, "elim-equations") == expected);
    assert!(keep(&text, "elim-equations") == expected);
}

#[test]
fn every_pass_takes_a_chain_of_100_000_operands() {
    let mut model = Model::parse("model.cif", &model_with_a_chain()).unwrap();
    let (rebuilding, local): (Vec<_>, Vec<_>) =
        cif_passes().into_iter().partition(|pass| pass.reach == passes::Reach::Rebuilds);
    for passes in [local, rebuilding] {
        model.transform(&passes.iter().map(|pass| pass.name).collect::<Vec<_>>()).unwrap();
        assert!(model.print(Style::Keep).unwrap().matches(" or ").count() >= OPERANDS);
    }
}

#[test]
fn check_diff_and_verify_take_a_chain_of_100_000_operands() {
    let sandbox = Sandbox::with("a.cif", model_with_a_chain());
    sandbox.write("b.cif", model_with_a_chain().replace("x goto", "low goto"));
    sandbox.run("check a.cif").exits(0);
    assert!(sandbox.run("diff a.cif b.cif").exits(1).stdout.contains("changed edge g.p.one -> two"));
    sandbox.run("transform a.cif -t simplify-values --verify").exits(0);
}

#[test]
fn a_constant_union_of_100_000_sets_is_evaluated() {
    let text = format!("const int n = size({});", chain(" or ", |element| format!("{{{}}}", element / 2)));
    assert_eq!(escet(&text, "simplify-values"), "const int n = 50000;\n");
}
