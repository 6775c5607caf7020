//! Signatures and bodies of functions.

use ir::*;
use source::{Diagnostic, Failed, Rebase, Span};

use super::updates::Assigner;
use super::{Checked, Checker, Context, Progress};
use crate::lexer::unquote;
use crate::syntax::{self, Statement, StatementKind};

impl Checker<'_> {
    /// The type of a reference to the function.
    pub(super) fn signature(&mut self, id: FunctionId, used_at: Span) -> Checked<TypeId> {
        let pending = self.tables.functions[id];
        match pending.progress {
            Progress::Started => return Err(self.circular(id.into(), used_at)),
            Progress::Waiting => {
                self.tables.functions[id].progress = Progress::Started;
                let scope = self.owner(id);
                let parameters =
                    self.all(self.model[id].parameters.clone(), |this, it| this.variable_type(it, used_at));
                let results = self.all(&pending.syntax.results, |this, &result| this.ty(result, scope));
                self.model[id].results = parameters.and(results).unwrap_or_default();
                self.tables.functions[id].progress = Progress::Done;
            }
            Progress::Done => {}
        }
        if self.model[id].results.is_empty() { Err(Failed) } else { Ok(self.model.function_type(id)) }
    }

    pub(super) fn define_function(&mut self, id: FunctionId) {
        let result = match self.signature(id, Span::NONE).map(|ty| &self.model[ty]) {
            Ok(Type::Function { result, .. }) => *result,
            _ => TypeId::UNKNOWN,
        };
        self.model[id].body = match &self.tables.functions[id].syntax.body {
            syntax::FunctionBody::External(reference) => {
                let written = unquote(self.text(*reference));
                self.check_external(id, &written, *reference);
                let reference = self.rebase(*reference).external_function(&written);
                FunctionBody::External(self.model.intern(&reference))
            }
            syntax::FunctionBody::Internal { statements, complete, .. } => {
                if *complete {
                    self.check_returns(statements);
                }
                FunctionBody::Statements(self.statements(
                    statements,
                    Assigner::Function { result, in_loop: false },
                    Context::of(id),
                ))
            }
        };
    }

    fn check_external(&mut self, id: FunctionId, reference: &str, span: Span) {
        let message = match reference.split_once(':') {
            Some(("java", _)) => return self.check_java_types(id),
            Some((language, _)) if !language.is_empty() => format!("an external function cannot be in `{language}`"),
            _ => "this external function names no language".to_owned(),
        };
        self.error(span, message, "the only language is `java`, as in \"java:java.lang.Math.abs\"");
    }

    fn check_java_types(&mut self, id: FunctionId) {
        let (model, function) = (&self.model, &self.model[id]);
        let results = function.results.iter().map(|&ty| (ty, function.header.span));
        let parameters = function.parameters.iter().map(|&it| (model[it].ty, model[it].header.span));
        for (ty, span) in results.chain(parameters).filter(|&(ty, _)| !exists_in_java(model, ty)) {
            let message = format!("a Java function cannot take or give `{}`", model.describe_type(ty));
            let hint = "it can use Booleans, numbers, strings and containers of those";
            self.errors.push(Diagnostic::error(span, message).with_hint(hint));
        }
    }

    fn check_returns(&mut self, statements: &[Statement]) {
        let Some(last) = statements.last() else { return };
        match &last.kind {
            StatementKind::Return(_) => {}
            StatementKind::If(branches, otherwise) if !otherwise.is_empty() => {
                let blocks = branches.iter().map(|branch| &branch.1).chain([otherwise]);
                blocks.for_each(|block| deep(|| self.check_returns(block)));
            }
            _ => _ = self.error(last.span, "the function can end here without a result", "add a `return` after this"),
        }
    }

    /// The model holds paths as they lead from the main file.
    pub(super) fn rebase(&self, written: Span) -> Rebase {
        Rebase::between(
            &self.sources[written.file].path,
            &self.sources[self.model[self.model.root].header.span.file].path,
        )
    }
}

fn exists_in_java(model: &Model, ty: TypeId) -> bool {
    let exists = |ty| deep(|| exists_in_java(model, ty));
    match &model[model.resolve_type(ty)] {
        Type::Named(_) | Type::Function { .. } | Type::Distribution(_) => false,
        &Type::List(element, _) | &Type::Set(element) => exists(element),
        &Type::Dict(key, value) => exists(key) && exists(value),
        Type::Tuple(fields) => fields.iter().all(|field| exists(field.ty)),
        _ => true,
    }
}
