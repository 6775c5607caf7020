//! What a tool must watch while time passes. Each such test gets a variable of its own.
//!
//! OpenModelica 1.26 makes one event of a whole condition, and so steps over a narrow window. It also evaluates what it
//! watches whatever guards it, as rumoca 0.10 does. So an operand that can fail is kept behind the tests that lead to it.

use ir::BinaryOp;

use super::names::identifier;
use super::references::Crossing;
use super::translator::{Translator, Watches};
use crate::tree::{Class, Component, Element, Equation, Expr, Name, Operator, Type, call};

impl Translator<'_> {
    /// Runs `translate` for what is evaluated only if `proviso` holds.
    pub fn provided<T>(&mut self, proviso: &Expr, translate: impl FnOnce(&mut Self) -> T) -> T {
        self.branching(|translator| {
            translator.assume(proviso.clone());
            translate(translator)
        })
    }

    /// Runs `translate`, and forgets what it assumes.
    pub fn branching<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.watches.provisos.len();
        let result = translate(self);
        self.watches.provisos.truncate(known);
        result
    }

    /// What is translated from here on is evaluated only if `proviso` holds.
    pub fn assume(&mut self, proviso: Expr) {
        self.watches.provisos.push(proviso);
    }

    /// An `if` expression. Each test and value is translated for where it is evaluated.
    pub fn first_of<T>(
        &mut self,
        cases: &[T],
        mut test: impl FnMut(&mut Self, &T) -> Expr,
        mut value: impl FnMut(&mut Self, &T) -> Expr,
        otherwise: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        self.branching(|translator| {
            let mut translated = Vec::new();
            for case in cases {
                let holds = test(translator, case);
                translated.push((holds.clone(), translator.provided(&holds, |it| value(it, case))));
                translator.assume(!holds);
            }
            Expr::choice(translated, otherwise(translator))
        })
    }

    /// `value` where the provisos hold, and else `instead`.
    pub(super) fn behind_provisos(&self, value: Expr, instead: impl Into<Expr>) -> Expr {
        let reached = self.watches.provisos.iter().fold(Expr::TRUE, |earlier, next| earlier.and_then(next.clone()));
        reached.then_else(value, instead)
    }

    /// Adds `declaration` once, under a name that is made of `words`, and returns a reference to it.
    pub fn watch(&mut self, words: &str, declaration: Component) -> Expr {
        const LONGEST: usize = 48;
        let Watches { scope, names, watched, declarations, .. } = &mut self.watches;
        let name = names.entry(declaration).or_insert_with_key(|declaration| {
            let stem = identifier(words);
            let name: Name = format!("_{}", scope.claim(stem[..stem.len().min(LONGEST)].trim_end_matches('_'))).into();
            declarations.push(Component { name: name.clone(), ..declaration.clone() });
            watched.push((declaration.ty.clone(), name.clone()));
            name
        });
        Expr::Name(name.clone())
    }

    /// OpenModelica 1.26 checks no index in an equation.
    pub(super) fn watch_index(&mut self, index: &Expr, length: i64) {
        let outside = self.behind_provisos(index.less(0).or(index.at_least(length)), false);
        let message = format!("The index {index} is outside its array of {length}.");
        self.watch_for_fault(&format!("{index} outside"), outside, &message);
    }

    /// Stops the run when `fault` comes to hold. OpenModelica 1.26 forgives one that ends within its event.
    pub(super) fn watch_for_fault(&mut self, words: &str, fault: Expr, message: &str) {
        let known = self.watches.names.len();
        let fault = self.watch(words, Type::BOOLEAN.declare("").bound_to(fault));
        if self.watches.names.len() > known {
            let Watches { scope, declarations, assertions, .. } = &mut self.watches;
            let ever = Type::BOOLEAN.declare(format!("_{}", scope.claim(&format!("{fault} ever"))));
            assertions.push(Equation::assert(!ever.expr(), Expr::string(message)));
            let latched = ever.expr().pre().or(fault);
            declarations.push(ever.starting_at(false).bound_to(latched));
        }
    }

    /// The type and the name of all that the class watches so far.
    pub fn watched(&self) -> &[(Type, Name)] {
        &self.watches.watched
    }

    /// Ends a class, and adds what it watches.
    pub fn declare_watches(&mut self, class: &mut Class) {
        let watches = std::mem::take(&mut self.watches);
        class.protected.extend(watches.declarations.into_iter().map(Element::from));
        class.equations.extend(watches.assertions);
    }

    /// OpenModelica 1.26 keeps the old value of a relation whose sides jump to be equal. That of a sign is never in doubt.
    pub fn exact_crossing(&mut self, crossing: Crossing) -> Expr {
        let Crossing { op, left, right, is_smooth, .. } = crossing;
        let mut side = |operator: Operator| {
            let (word, sign_bound) = match operator {
                Operator::Less => ("below", -0.5),
                Operator::Greater => ("above", 0.5),
                Operator::AtMost => ("at most", 0.5),
                _ => ("at least", -0.5),
            };
            let test = match is_smooth {
                true => Expr::binary(operator, &left, &right),
                false => Expr::binary(operator, call("sign", [&left - &right]), sign_bound),
            };
            self.watch(&format!("{left} {word} {right}"), Type::BOOLEAN.declare("").bound_to(test))
        };
        match op {
            BinaryOp::Less => side(Operator::Less),
            BinaryOp::Greater => side(Operator::Greater),
            BinaryOp::LessEqual => side(Operator::AtMost),
            BinaryOp::GreaterEqual => side(Operator::AtLeast),
            BinaryOp::NotEqual => side(Operator::Less).or(side(Operator::Greater)),
            _ => side(Operator::AtLeast).and(side(Operator::AtMost)),
        }
    }
}
