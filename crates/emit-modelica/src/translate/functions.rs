//! Functions. Each has at most one output, since `split-structures` makes a function per result.

use ir::{ExprId, FunctionBody, FunctionId, Item, Model, Stmt, StmtKind, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Scope;
use super::spread::spread_branches;
use super::translator::Translator;
use crate::tree::{Class, ClassKind, Name, Statement, name};

impl Translator<'_> {
    /// The full name of a function. The equal operations of the instances of one component type are one function.
    pub fn function(&mut self, function: FunctionId) -> Name {
        if let Some(name) = self.names.get(&function.into()) {
            return name.clone();
        }
        let wanted = wanted_name(self.model, function);
        if let Some(reserved) = self.unfinished.get_mut(&function) {
            let own = reserved.get_or_insert_with(|| self.functions.scope.claim(&wanted));
            return self.functions.full_name(own);
        }
        self.unfinished.insert(function, None);
        let class = ir::deep(|| self.define_function(function));
        let full_name = match self.unfinished.remove(&function).flatten() {
            Some(reserved) => self.functions.define(reserved, &class.into()),
            None => self.functions.add(&wanted, class),
        };
        self.names.insert(function.into(), full_name.clone());
        full_name
    }

    fn define_function(&mut self, id: FunctionId) -> Class {
        let (model, function) = (self.model, &self.model[id]);
        let (mut class, mut scope) = (self.class_for(ClassKind::Function, id), Scope::default());
        let variables = function.parameters.iter().chain(&function.locals);
        let names: FxHashMap<_, _> = variables.map(|&variable| (variable, scope.claim(model.name(variable)))).collect();
        let (stmts, returned) = self.body_of(id);
        let mut assigned = FxHashSet::default();
        model.each_assigned(&stmts, &mut |variable| _ = assigned.insert(variable));

        for &parameter in &function.parameters {
            let own = &names[&parameter];
            if assigned.contains(&parameter) {
                // An input cannot be assigned, so the body works on a copy.
                let input = self.declare(parameter, scope.claim(&format!("{own}_in"))).input();
                class.hide(input.ty.declare(own));
                class.algorithm.push(Statement::assign(name(own), input.expr()));
                class.declare(input);
            } else {
                class.declare(self.declare(parameter, own).input());
            }
        }
        let output = returned
            .and_then(|value| model.variable_of(value))
            .filter(|local| function.locals.contains(local) && function.results.first() == Some(&model[*local].ty));
        for &local in &function.locals {
            let (declaration, default) = (self.declare(local, &names[&local]), self.default_of_variable(local));
            if Some(local) == output {
                class.declare(declaration.output().bound_to(default));
            } else {
                class.hide(declaration.bound_to(default));
            }
        }
        class.algorithm.extend(self.statements(&stmts, &names));
        if let (Some(&ty), None) = (function.results.first(), output) {
            let result = self.type_of(ty, function.header.span).declare(scope.claim("result")).output();
            let value = match returned {
                Some(value) => self.expr(value, &names),
                None => self.default_value(ty, function.header.span),
            };
            class.algorithm.push(Statement::assign(result.expr(), value));
            class.declare(result);
        }
        spread_branches(&mut class);
        class
    }

    /// The statements, after a start for each local that has a value of its own, and the value of the final `return`.
    fn body_of(&mut self, id: FunctionId) -> (Vec<Stmt>, Option<ExprId>) {
        let (model, function) = (self.model, &self.model[id]);
        let span = function.header.span;
        let stmts = match &function.body {
            FunctionBody::Statements(stmts) => &stmts[..],
            FunctionBody::Missing => &[],
            FunctionBody::External(_) => {
                let what = format!("the external function `{}`", model.name(id));
                self.refuse(span, &what, "write its body in the model");
                &[]
            }
        };
        let (stmts, returned) = match stmts {
            [earlier @ .., Stmt { kind: StmtKind::Return(values), .. }] => (earlier, values.first().copied()),
            _ => (stmts, None),
        };
        let declared = ir::declared_in(stmts);
        let needs_start = |local: &VariableId| !declared.contains(local) && model.initial_value(*local).is_some();
        let started = model.in_order_of_initialisation(&function.locals).into_iter().filter(needs_start);
        let starts = started.map(|local| Stmt { kind: StmtKind::Declare(local), span });
        (starts.chain(stmts.iter().cloned()).collect(), returned)
    }
}

/// An operation is named after the type of its instance.
fn wanted_name(model: &Model, function: FunctionId) -> String {
    let type_name = model.owners(function).find_map(|owner| match owner {
        Item::Component(instance) => model.type_names.get(&instance),
        _ => None,
    });
    match type_name {
        Some(&type_name) => format!("{}_{}", &model[type_name], model.name(function)),
        None => model.trace_name(function),
    }
}
