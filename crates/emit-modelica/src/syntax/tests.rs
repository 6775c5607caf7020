use ir::{BinaryOp, ExprId, ExprKind, InitialValue, Language, Model, Range, Stmt, StmtKind, Type, TypeId, UnaryOp};
use source::{Diagnostics, Span};

use super::*;

struct Previous<'a>(&'a Model);

impl References for Previous<'_> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        Some(Code::primary(format!("pre({}{part})", self.0.name(variable))))
    }

    fn target(&self, variable: VariableId, part: &str) -> Option<Code> {
        Some(Code::primary(format!("{}{part}", self.0.name(variable))))
    }
}

fn model() -> Model {
    Model::new(Language::Statechart, Span::NONE)
}

fn variable(model: &mut Model, name: &str, ty: TypeId) -> ExprId {
    let name = model.intern(name);
    let variable = model.add_variable(model.root, name, ty, VariableKind::Discrete(InitialValue::Default), Span::NONE);
    model.reference(variable, Span::NONE)
}

fn binary(model: &mut Model, left: ExprId, op: BinaryOp, right: ExprId) -> ExprId {
    model.expr(ExprKind::Binary(op, left, right), TypeId::INT, Span::NONE)
}

fn print(model: &Model, expr: ExprId) -> String {
    Printer::new(model, Loops::Bounded).expr(expr, &Previous(model)).text
}

#[test]
fn parentheses_stand_where_the_tree_needs_them() {
    let mut model = model();
    let [one, two] = [1, 2].map(|value| model.int(value, Span::NONE));
    let difference = binary(&mut model, one, BinaryOp::Subtract, two);
    let nested = binary(&mut model, difference, BinaryOp::Subtract, difference);
    let negative = model.expr(ExprKind::Unary(UnaryOp::Negate, difference), TypeId::INT, Span::NONE);
    let product = binary(&mut model, nested, BinaryOp::Multiply, negative);
    let remainder = binary(&mut model, product, BinaryOp::Modulo, two);
    assert_eq!(print(&model, remainder), "rem((1 - 2 - (1 - 2)) * (-(1 - 2)), 2)");
}

#[test]
fn reals_are_compared_without_an_equals_sign() {
    let mut model = model();
    let (x, one) = (variable(&mut model, "x", TypeId::REAL), model.real(1.0, Span::NONE));
    let equal = model.predicate(BinaryOp::Equal, x, one);
    let negated = model.not(equal);
    assert_eq!(print(&model, negated), "not (pre(x) >= 1.0 and pre(x) <= 1.0)");
}

#[test]
fn a_counting_loop_gets_a_bound_and_indices_count_from_one() {
    let mut model = model();
    let array = model.intern_type(Type::List(TypeId::INT, Some(Range::exactly(5))));
    let (a, i) = (variable(&mut model, "a", array), variable(&mut model, "i", TypeId::INT));
    let [zero, two, five] = [0, 2, 5].map(|value| model.int(value, Span::NONE));
    let element = model.expr(ExprKind::Project(a, i, ir::Indexing::FromStart), TypeId::INT, Span::NONE);
    let next = binary(&mut model, i, BinaryOp::Add, two);
    let body = vec![Stmt::assign(element, two, Span::NONE), Stmt::assign(i, next, Span::NONE)];
    let guards = vec![model.predicate(BinaryOp::Less, i, five)];
    let stmts = [Stmt::assign(i, zero, Span::NONE), Stmt { kind: StmtKind::While { guards, body }, span: Span::NONE }];
    let mut body = Body::default();
    Printer::new(&model, Loops::Bounded).action(&Code::primary("true"), &stmts, &Previous(&model), &mut body);
    insta::assert_snapshot!(body.finish().0.into_text(), @r"
    i := 0;
    _going1 := true;
    for _round1 in 1:3 loop
      _going1 := if _going1 then pre(i) < 5 else false;
      if _going1 then
        a[pre(i) + 1] := 2;
        i := pre(i) + 2;
      end if;
    end for;
    ");
}

#[test]
fn a_long_chain_needs_no_stack() {
    let mut model = model();
    let one = model.int(1, Span::NONE);
    let chain = (0..100_000).fold(one, |right, _| binary(&mut model, one, BinaryOp::Subtract, right));
    assert_eq!(print(&model, chain).matches('(').count(), 99_999);
}

#[test]
fn a_set_is_refused() {
    let mut model = model();
    let set = model.intern_type(Type::Set(TypeId::INT));
    let (mut printer, mut diagnostics) = (Printer::new(&model, Loops::Bounded), Diagnostics::default());
    printer.type_text(set, Span::NONE);
    assert!(printer.finish(&mut diagnostics).is_err());
    assert_eq!(diagnostics.as_slice()[0].message, "Modelica cannot express a set");
}
