//! Functions. Each has at most one output, since `split-structures` makes a function per result.

use ir::{FunctionBody, FunctionId, Stmt, StmtKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dead_stores::{declared_in, without_dead_stores};
use super::order::in_order_of_initialisation;
use super::statements::{Algorithm, Body};
use super::{Lines, Printer, Scope};

impl Printer<'_> {
    /// The full name of a function, which [`Printer::finish`] defines.
    pub fn function(&mut self, function: FunctionId) -> String {
        let name = self.names.entry(function.into()).or_insert_with(|| {
            self.pending_functions.push(function);
            format!("Functions.{}", self.functions.scope.claim(&self.model.trace_name(function)))
        });
        name.clone()
    }

    pub(super) fn define_function(&mut self, id: FunctionId) {
        let model = self.model;
        let (function, name) = (&model[id], self.function(id).replacen("Functions.", "", 1));
        let span = function.header.span;
        let mut scope = Scope::default();
        let variables = function.parameters.iter().chain(&function.locals);
        let locals: FxHashMap<_, _> =
            variables.map(|&variable| (variable, scope.claim(model.name(variable)))).collect();
        let stmts = without_dead_stores(model, &self.body_of(id));
        let mut assigned = FxHashSet::default();
        self.each_assigned(&stmts, &mut |variable| _ = assigned.insert(variable));

        let (mut text, mut hidden, mut body) = (Lines::default(), Vec::new(), Lines::default());
        text.open(format_args!("function {name}{}", self.comment_of(id)));
        for &variable in function.parameters.iter().chain(&function.locals) {
            let (ty, local) = (self.type_text(model[variable].ty, model[variable].header.span), &locals[&variable]);
            let comment = self.comment_of(variable);
            if !function.parameters.contains(&variable) {
                let default = self.default_value(model[variable].ty, model[variable].header.span);
                hidden.push(format!("{} = {default}{comment}", ty.declare(local)));
            } else if assigned.contains(&variable) {
                // An input cannot be assigned, so the body works on a copy.
                let input = scope.claim(&format!("{local}_in"));
                text.line(format_args!("input {}{comment};", ty.declare(&input)));
                hidden.push(ty.declare(local));
                body.line(format_args!("{local} := {input};"));
            } else {
                text.line(format_args!("input {}{comment};", ty.declare(local)));
            }
        }
        let result_name = scope.claim("result");
        let result = function.results.first().map(|&ty| (result_name.as_str(), ty));
        if let Some((result, ty)) = result {
            text.line(format_args!("output {};", self.type_text(ty, span).declare(result)));
            if !matches!(stmts[..], [Stmt { kind: StmtKind::Return(_), .. }]) {
                body.line(format_args!("{result} := {};", self.default_value(ty, span)));
            }
        }
        let mut statements = Body::default();
        let mut algorithm = Algorithm::new(self, &locals, &mut statements);
        algorithm.result = result.map(|(name, _)| name);
        algorithm.nested(&stmts, true);
        let (statements, temporaries) = statements.finish();
        body.append(&statements);
        hidden.extend(temporaries);
        if !hidden.is_empty() {
            text.reopen("protected");
            hidden.iter().for_each(|declaration| text.line(format_args!("{declaration};")));
        }
        text.reopen("algorithm");
        text.append(&body);
        text.close(format_args!("end {name};"));
        self.functions.add_class(&name, &text.into_text());
    }

    /// The statements, after a start for each local that they do not start themselves.
    fn body_of(&mut self, id: FunctionId) -> Vec<Stmt> {
        let function = &self.model[id];
        let span = function.header.span;
        let stmts = match &function.body {
            FunctionBody::Statements(stmts) => &stmts[..],
            FunctionBody::Missing => &[],
            FunctionBody::External(_) => {
                let what = format!("the external function `{}`", self.model.name(id));
                self.refuse(span, &what, "write its body in the model");
                &[]
            }
        };
        let declared = declared_in(stmts);
        let undeclared = in_order_of_initialisation(self.model, &function.locals)
            .into_iter()
            .filter(|local| !declared.contains(local));
        undeclared.map(|local| Stmt { kind: StmtKind::Declare(local), span }).chain(stmts.iter().cloned()).collect()
    }
}
