use ir::{BinaryOp, ExprId, ExprKind, InitialValue, Language, Model, Type, TypeId, VariableId, VariableKind};
use source::{Diagnostics, Span};

use super::spread::spread_branches;
use super::*;
use crate::tree::{Class, Expr, Package, Statement, name};

struct Previous<'a>(&'a Model);

impl References for Previous<'_> {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        Some(part.of(name(self.0.name(variable))).pre())
    }
}

fn model() -> Model {
    Model::new(Language::Cif, Span::NONE)
}

fn translated(model: &Model, expr: ExprId) -> String {
    Translator::new(model).expr(expr, &Previous(model)).to_string()
}

#[test]
fn reals_are_compared_without_an_equals_sign() {
    let mut model = model();
    let (x, kind) = (model.intern("x"), VariableKind::Discrete(InitialValue::Default));
    let x = model.add_variable(model.root, x, TypeId::REAL, kind, Span::NONE);
    let (x, one) = (model.reference(x, Span::NONE), model.real(1.0, Span::NONE));
    let equal = model.predicate(BinaryOp::Equal, x, one);
    let negated = model.not(equal);
    assert_eq!(translated(&model, negated), "not (pre(x) >= 1.0 and pre(x) <= 1.0)");
}

#[test]
fn a_long_chain_needs_no_stack() {
    let mut model = model();
    let one = model.int(1, Span::NONE);
    let subtract = |right, _| model.expr(ExprKind::Binary(BinaryOp::Subtract, one, right), TypeId::INT, Span::NONE);
    let chain = (0..100_000).fold(one, subtract);
    assert_eq!(translated(&model, chain).matches('(').count(), 99_999);
}

#[test]
fn a_set_is_refused() {
    let mut model = model();
    let set = model.intern_type(Type::Set(TypeId::INT));
    let (mut translator, mut diagnostics) = (Translator::new(&model), Diagnostics::default());
    translator.type_of(set, Span::NONE);
    assert!(translator.finish(&mut Package::new("P", ""), &mut diagnostics).is_err());
    assert_eq!(diagnostics.as_slice()[0].message, "Modelica cannot express a set");
}

#[test]
fn a_loop_in_a_branch_of_a_loop_is_lifted_out_of_the_branch() {
    let set = |variable: &str| Statement::assign(name(variable), 1);
    let repeat = |body| Statement::For("i".into(), Expr::range(1, 2), body);
    let branch = Statement::first_of([(name("a"), vec![set("a"), repeat(vec![set("b")])])], vec![set("c")]);
    let mut function = Class { algorithm: vec![repeat(branch)], ..Class::default() };
    spread_branches(&mut function);
    let flag = name("_branch1");
    let body = [
        vec![Statement::assign(&flag, name("a").then_else(1, 2))],
        Statement::only_if(flag.equals(1), vec![set("a")]),
        vec![repeat(Statement::only_if(flag.equals(1), vec![set("b")]))],
        Statement::only_if(flag.equals(2), vec![set("c")]),
    ];
    assert_eq!(function.algorithm, [repeat(body.concat())]);
}
