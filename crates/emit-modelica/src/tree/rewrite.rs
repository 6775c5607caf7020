//! Replaces expressions throughout a class.

use super::class::{Class, Component, Element, Modifier};
use super::expr::Expr;
use super::sections::{Equation, Statement};
use super::shared::Shared;

/// Gives what stands for an expression, or `None` to have its operands looked at.
pub type Replace<'r> = dyn FnMut(&Expr) -> Option<Expr> + 'r;

impl Expr {
    pub fn rewritten(&self, replace: &mut Replace) -> Expr {
        replace(self).unwrap_or_else(|| ir::deep(|| self.with_operands_rewritten(replace)))
    }

    fn with_operands_rewritten(&self, replace: &mut Replace) -> Expr {
        let one = |expr: &Expr, replace: &mut Replace| Shared::new(expr.rewritten(replace));
        let two =
            |(left, right): &(Expr, Expr), replace: &mut Replace| (left.rewritten(replace), right.rewritten(replace));
        let all =
            |exprs: &[Expr], replace: &mut Replace| Shared::new(exprs.iter().map(|it| it.rewritten(replace)).collect());
        match self {
            Expr::Bool(_)
            | Expr::Int(_)
            | Expr::Real(_)
            | Expr::String(_)
            | Expr::Name(_)
            | Expr::All
            | Expr::Points(_) => self.clone(),
            Expr::Field(record, field) => Expr::Field(one(record, replace), field.clone()),
            Expr::Element(array, subscripts) => Expr::Element(one(array, replace), all(subscripts, replace)),
            Expr::Range(ends) => Expr::Range(Shared::new(two(ends, replace))),
            Expr::Not(operand) => Expr::Not(one(operand, replace)),
            Expr::Negate(operand) => Expr::Negate(one(operand, replace)),
            Expr::Binary(operator, operands) => Expr::Binary(*operator, Shared::new(two(operands, replace))),
            Expr::If(cases, otherwise) => {
                Expr::If(Shared::new(cases.iter().map(|case| two(case, replace)).collect()), one(otherwise, replace))
            }
            Expr::Call(function, arguments) => Expr::Call(function.clone(), all(arguments, replace)),
            Expr::Record(class, fields) => {
                Expr::record(class, fields.iter().map(|(field, value)| (*field, value.rewritten(replace))))
            }
            Expr::Array(items) => Expr::Array(all(items, replace)),
        }
    }
}

impl Class {
    /// In its components, equations and statements. Annotations stay as they are.
    pub fn rewrite(&mut self, replace: &mut Replace) {
        for element in self.public.iter_mut().chain(&mut self.protected) {
            if let Element::Component(component) = element {
                component.rewrite(replace);
            }
        }
        for equation in self.initial_equations.iter_mut().chain(&mut self.equations) {
            equation.rewrite(replace);
        }
        rewrite_block(&mut self.algorithm, replace);
    }
}

impl Component {
    fn rewrite(&mut self, replace: &mut Replace) {
        for expr in self.open_sizes.iter_mut().chain(&mut self.value) {
            *expr = expr.rewritten(replace);
        }
        for modifier in &mut self.modifiers {
            modifier.rewrite(replace);
        }
    }
}

impl Modifier {
    fn rewrite(&mut self, replace: &mut Replace) {
        match self {
            Modifier::Value(_, value) | Modifier::Each(_, value) | Modifier::Final(_, value) => {
                *value = value.rewritten(replace)
            }
            Modifier::Nested(_, modifiers) => modifiers.iter_mut().for_each(|inner| inner.rewrite(replace)),
            Modifier::Redeclare(component) => component.rewrite(replace),
        }
    }
}

impl Equation {
    fn rewrite(&mut self, replace: &mut Replace) {
        match self {
            Equation::Equal(left, right) | Equation::Connect(left, right, _) => {
                (*left, *right) = (left.rewritten(replace), right.rewritten(replace));
            }
            Equation::Call(call) => *call = call.rewritten(replace),
            Equation::When(head, body) => {
                *head = head.rewritten(replace);
                body.iter_mut().for_each(|inner| inner.rewrite(replace));
            }
            Equation::Comment(_) => {}
        }
    }
}

pub fn rewrite_block(block: &mut [Statement], replace: &mut Replace) {
    for statement in block {
        match statement {
            Statement::Assign(target, value) => {
                (*target, *value) = (target.rewritten(replace), value.rewritten(replace))
            }
            Statement::AssignAll(targets, call) => {
                targets.iter_mut().chain([call]).for_each(|expr| *expr = expr.rewritten(replace));
            }
            Statement::Call(call) => *call = call.rewritten(replace),
            Statement::If(branches, otherwise) => {
                for (condition, body) in branches {
                    *condition = condition.rewritten(replace);
                    ir::deep(|| rewrite_block(body, replace));
                }
                ir::deep(|| rewrite_block(otherwise, replace));
            }
            Statement::For(_, head, body) | Statement::While(head, body) | Statement::When(head, body) => {
                *head = head.rewritten(replace);
                ir::deep(|| rewrite_block(body, replace));
            }
            Statement::Comment(_) => {}
        }
    }
}
