//! Equality and membership, for which Modelica has an operator only between plain values.

use ir::{BinaryOp, ExprId, ExprKind, Type, TypeId};
use source::{Diagnostic, Span};

use super::events::unwatched_comparison;
use super::references::Motion;
use super::translator::Translator;
use super::walk::Walk;
use crate::tree::{self, Expr, Name, Statement, call, name};

impl Walk<'_, '_> {
    /// Outside functions Modelica has no `==` for reals, and nowhere one for arrays and records.
    pub fn equality(&mut self, node: ExprId, left: ExprId, right: ExprId, equal: bool) -> Expr {
        let (model, op) = (self.model, if equal { BinaryOp::Equal } else { BinaryOp::NotEqual });
        if let Some(watched) = self.watched_comparison(node, op, left, right) {
            return watched;
        }
        if let (ExprKind::List(own) | ExprKind::Tuple(own), ExprKind::List(other) | ExprKind::Tuple(other)) =
            (&model[left].kind, &model[right].kind)
            && own.len() == other.len()
            && self.holds_changing_reals(&[left, right])
        {
            let tests = own.iter().zip(other).map(|(&left, &right)| self.equality(right, left, right, equal));
            return if equal { Expr::all(tests) } else { Expr::any(tests) };
        }
        match (model.type_of(left), model.type_of(right)) {
            (Type::Real, _) | (_, Type::Real) => unwatched_comparison(op, self.expr(left), self.expr(right)),
            (Type::List(..) | Type::Tuple(_) | Type::Set(_) | Type::Dict(..), _) => {
                let same = self.same_structure(node, left, right);
                if equal { same } else { !same }
            }
            _ if equal => self.expr(left).equals(self.expr(right)),
            _ => self.expr(left).differs(self.expr(right)),
        }
    }

    fn same_structure(&mut self, node: ExprId, left: ExprId, right: ExprId) -> Expr {
        let model = self.model;
        self.warn_if_unwatched(node, &[left, right]);
        let [own, other] = [left, right].map(|side| self.translator.type_of(model[side].ty, model[side].span));
        if own.sizes != other.sizes {
            return Expr::FALSE;
        }
        let function = self.translator.equality_function(model[left].ty, model[left].span);
        self.call(&function, &[left, right])
    }

    pub fn membership(&mut self, element: ExprId, collection: ExprId) -> Expr {
        let model = self.model;
        if let ExprKind::List(items) | ExprKind::Set(items) = &model[collection].kind {
            return Expr::any(items.iter().map(|&item| self.equality(item, element, item, true)));
        }
        self.warn_if_unwatched(collection, &[element, collection]);
        // Refuses an element whose length can change.
        self.translator.type_of(model[element].ty, model[element].span);
        match *model.type_of(collection) {
            Type::List(item, _) => {
                let function = self.translator.membership_function(model[collection].ty, item, model[collection].span);
                self.call(&function, &[element, collection])
            }
            ref other => self.translator.refuse_type(other, model[collection].span),
        }
    }

    fn holds_changing_reals(&self, operands: &[ExprId]) -> bool {
        let is_changing = |&operand: &ExprId| match &self.model[operand].kind {
            ExprKind::Tuple(fields) => self.holds_changing_reals(fields),
            _ => self.motion(operand) == Motion::Changing,
        };
        self.watching().is_some() && operands.iter().any(is_changing)
    }

    /// For a test that a function makes on whole lists.
    fn warn_if_unwatched(&mut self, node: ExprId, operands: &[ExprId]) {
        if self.holds_changing_reals(operands) {
            let message = "a Modelica tool does not find the instant at which these changing reals become equal";
            let warning = Diagnostic::warning(self.model[node].span, message);
            self.translator.report(warning.with_hint("compare the elements one by one"));
        }
    }
}

impl Translator<'_> {
    fn equality_function(&mut self, ty: TypeId, span: Span) -> Name {
        let model = self.model;
        let [a, b] = ["a", "b"].map(|own| self.type_of(ty, span).declare(own).input());
        let result = name("same");
        let statements = match &model[model.resolve_type(ty)] {
            Type::List(element, _) => {
                let same = self.same(*element, a.expr().at(name("i")), b.expr().at(name("i")), span);
                let step = Statement::assign(&result, result.and(same));
                vec![Statement::assign(&result, true), self.for_each_element(ty, step)]
            }
            Type::Tuple(fields) => {
                let names = self.record(ty, fields, span).fields;
                let same = |(field, own): (&ir::Field, String)| {
                    self.same(field.ty, a.expr().field(&own), b.expr().field(&own), span)
                };
                vec![Statement::assign(&result, Expr::all(fields.iter().zip(names).map(same)))]
            }
            _ => Vec::new(),
        };
        self.helper("equal", vec![a, b, tree::Type::BOOLEAN.declare("same").output()], statements)
    }

    fn membership_function(&mut self, list: TypeId, element: TypeId, span: Span) -> Name {
        let items = self.type_of(list, span).declare("items").input();
        let item = self.type_of(element, span).declare("item").input();
        let (found, same) = (name("found"), self.same(element, items.expr().at(name("i")), item.expr(), span));
        let step = Statement::assign(&found, found.or(same));
        let statements = vec![Statement::assign(&found, false), self.for_each_element(list, step)];
        self.helper("contains", vec![item, items, tree::Type::BOOLEAN.declare("found").output()], statements)
    }

    fn for_each_element(&self, list: TypeId, step: Statement) -> Statement {
        Statement::For("i".into(), Expr::range(1, self.model.array_length(list).unwrap_or(0)), vec![step])
    }

    /// Equality inside a function.
    fn same(&mut self, ty: TypeId, left: Expr, right: Expr, span: Span) -> Expr {
        match self.model[self.model.resolve_type(ty)] {
            Type::List(..) | Type::Tuple(_) => call(self.equality_function(ty, span), [left, right]),
            _ => left.equals(right),
        }
    }
}
