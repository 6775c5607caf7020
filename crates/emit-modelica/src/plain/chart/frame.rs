//! The model of a software instance and its step function, while both get their variables.
//!
//! The statements stand in a function, since rumoca 0.10 runs no algorithm of a model that reads what it has assigned.
//! It passes no record to or from one either. So each variable is an input and an output of its own.

use rustc_hash::FxHashMap;

use super::runtime::scheduler;
use crate::translate::Scope;
use crate::tree::{Class, ClassKind, Component, Element, Expr, Name, Statement, Type, call};

pub struct Frame {
    pub scope: Scope,
    pub model: Class,
    /// The enumerations that both use.
    pub types: Vec<Element>,
    pub locals: Vec<Component>,
    /// Unless one of these holds, a step would do nothing, and is left out.
    pub reasons: Vec<Expr>,
    /// Each with what the model passes for it.
    inputs: Vec<(Component, Expr)>,
    outputs: Vec<Component>,
    /// For each variable that lasts from step to step, the input with its value before the step.
    before: FxHashMap<Name, Component>,
}

impl Frame {
    pub fn new(model: Class, scope: Scope) -> Frame {
        let (types, locals, reasons, inputs, outputs, before) = Default::default();
        Frame { scope, model, types, locals, reasons, inputs, outputs, before }
    }

    pub fn input(&mut self, ty: &Type, name: &str, argument: Expr) -> Expr {
        let input = ty.declare(name).input();
        let reference = input.expr();
        self.inputs.push((input, argument));
        reference
    }

    /// Lets the function change `variable`, and returns its declaration for the model.
    pub fn keep(&mut self, variable: Component, start: impl Into<Expr>) -> Component {
        let input = variable.ty.declare(self.scope.claim(&format!("{}_before", variable.name))).input();
        self.outputs.push(variable.ty.declare(&variable.name).output().bound_to(input.expr()));
        self.inputs.push((input.clone(), variable.expr().pre()));
        self.before.insert(variable.name.clone(), input);
        variable.discrete().starting_at(start)
    }

    /// The same for a variable that each step sets anew, starting from `default`.
    pub fn result(&mut self, variable: Component, default: Expr, start: impl Into<Expr>) -> Component {
        self.outputs.push(variable.ty.declare(&variable.name).output().bound_to(default));
        variable.discrete().starting_at(start)
    }

    /// A [`Frame::result`] that only the model itself reads.
    pub fn hidden_result(&mut self, variable: Component, default: Expr) -> Expr {
        let declaration = self.result(variable, default.clone(), default);
        let reference = declaration.expr();
        self.model.hide(declaration);
        reference
    }

    /// A local variable of the function, with a name like `wanted`.
    pub fn local(&mut self, ty: &Type, wanted: &str, start: Expr) -> Expr {
        let local = ty.declare(self.scope.claim(wanted)).bound_to(start);
        let reference = local.expr();
        self.locals.push(local);
        reference
    }

    pub fn before(&self, variable: &Name) -> Option<&Component> {
        self.before.get(variable)
    }

    /// The model, and what stands beside it.
    pub fn finish(self, algorithm: Vec<Statement>) -> (Class, Vec<Element>) {
        let Frame { mut model, mut types, locals, reasons, inputs, outputs, .. } = self;
        let (inputs, arguments): (Vec<Component>, Vec<Expr>) = inputs.into_iter().unzip();
        let (results, step) = (outputs.iter().map(Component::expr).collect::<Vec<_>>(), call(FUNCTION, arguments));
        let statement = match &results[..] {
            [only] => Statement::assign(only, step),
            _ => Statement::AssignAll(results, step),
        };
        let has_work = Type::BOOLEAN.declare("_hasWork").bound_to(Expr::any(reasons));
        let condition = scheduler("firing").and(has_work.expr());
        model.hide(has_work);
        model.algorithm.push(Statement::When(condition, vec![statement]));

        let mut function = Class::new(ClassKind::Function, "Fires the best enabled transition, if there is one");
        function.public.extend(inputs.into_iter().chain(outputs).map(Element::from));
        function.protected.extend(locals.into_iter().map(Element::from));
        function.algorithm = algorithm;
        crate::translate::spread_branches(&mut function);
        types.push(Element::definition(FUNCTION, function));
        (model, types)
    }
}

const FUNCTION: &str = "_step";
