//! Functions of the file: they become the bodies of operations, or functions of the root when called.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Failed, Span, nearest_name};

use crate::scope::Filler;
use crate::syntax::{self, Name};
use crate::system::has_owners;
use crate::template::signature;
use crate::typing::c_type;

impl<'a> Filler<'a> {
    /// Returns the place of each function that has become the body of an operation.
    pub fn fill_operations(&mut self) -> FxHashSet<Span> {
        let mut paths = FxHashSet::default();
        for function in self.syntax.functions.iter().filter(|function| !paths.insert(function.path.text())) {
            self.defined_twice(function.path.last());
        }
        let mut by_name: FxHashMap<&str, Vec<_>> = FxHashMap::default();
        self.syntax
            .functions
            .iter()
            .for_each(|function| by_name.entry(function.path.last().text).or_default().push(function));

        let mut used = FxHashSet::default();
        for operation in self.system.operations.clone() {
            let candidates = by_name.get(self.model.name(operation)).into_iter().flatten();
            let fitting = candidates.filter(|function| {
                has_owners(self.model, operation, function.path.0.iter().rev().skip(1).map(|name| name.text))
            });
            if let Some(function) = fitting.max_by_key(|function| function.path.0.len()) {
                used.insert(function.path.span());
                // An error has been reported, and the other functions are still worth checking.
                _ = self.fill_operation(operation, function);
            }
        }
        used
    }

    /// Comes last, when all calls are known.
    pub fn finish_functions(&mut self, used: &FxHashSet<Span>) {
        while let Some((id, function)) = self.unread.pop() {
            _ = self.read_body(id, function);
        }
        // An error may have ended the reading of a caller early.
        if self.diagnostics.check().is_err() {
            return;
        }
        for function in self.syntax.functions.iter().filter(|function| !used.contains(&function.path.span())) {
            self.warn_if_unused(function);
        }
    }

    fn fill_operation(&mut self, operation: FunctionId, function: &syntax::Function<'a>) -> Result<(), Failed> {
        let (result, parameters) = self.signature_types(function)?;
        let model = &*self.model;
        let declared = &model[operation];
        let same_type = |a, b| c_type(model, a) == c_type(model, b);
        // Arguments go by position, so a known name in another place is surely a mistake.
        let in_place = |position, name: Name| {
            declared.parameters.iter().position(|&id| model.name(id) == name.text).is_none_or(|found| found == position)
        };
        let fits = same_type(result, declared.results.first().copied().unwrap_or(TypeId::VOID))
            && parameters.len() == declared.parameters.len()
            && parameters.iter().zip(&declared.parameters).all(|(&ty, &id)| same_type(ty, model[id].ty))
            && function.parameters.iter().enumerate().all(|(position, &(_, name))| in_place(position, name));

        let name = model.qualified_name(operation);
        let located = |diagnostic: Diagnostic| diagnostic.with_related(declared.header.span, "the operation");
        if !fits {
            let error =
                Diagnostic::error(function.path.span(), format!("this function does not fit operation `{name}`"));
            let hint = format!("the operation is `{}`", signature(model, operation, model.name(operation)));
            return Err(self.diagnostics.fail(located(error).with_hint(hint)));
        }
        if declared.body != FunctionBody::Missing {
            let note = Diagnostic::note(
                function.path.span(),
                format!("this function replaces the body of operation `{name}`"),
            );
            self.diagnostics.push(located(note));
        }
        self.model[operation].locals.clear();
        self.read_body(operation, function)
    }

    fn signature_types(&mut self, function: &syntax::Function) -> Result<(TypeId, Vec<TypeId>), Failed> {
        let parameters = function.parameters.iter().map(|&(ty, _)| self.value_type(ty)).collect::<Result<_, _>>()?;
        Ok((self.result_type(function.result)?, parameters))
    }

    /// The function of the file with this name. Its body is read later, so calls may be recursive.
    pub fn callable(&mut self, name: &'a str) -> Option<Result<FunctionId, Failed>> {
        if !self.called.contains_key(name) {
            let function = self
                .syntax
                .functions
                .iter()
                .find(|function| matches!(function.path.0[..], [only] if only.text == name))?;
            let declared = self.declare(function).ok();
            self.unread.extend(declared.map(|id| (id, function)));
            self.called.insert(name, declared);
        }
        Some(self.called[name].ok_or(Failed))
    }

    fn declare(&mut self, function: &syntax::Function) -> Result<FunctionId, Failed> {
        let (result, types) = self.signature_types(function)?;
        let (root, name) = (self.model.root, function.path.last());
        let header = Header::new(self.fresh_name(root, name.text), root, name.span);
        let results = Vec::from_iter((result != TypeId::VOID).then_some(result));
        let declared =
            Function { header, parameters: Vec::new(), results, locals: Vec::new(), body: FunctionBody::Missing };
        let id = self.model.functions.alloc(declared);
        self.model[root].declarations.push(id.into());
        for (&(_, name), ty) in function.parameters.iter().zip(types) {
            let parameter = self.variable_of_function(id, name, ty, VariableKind::Parameter);
            self.model[id].parameters.push(parameter);
        }
        Ok(id)
    }

    pub fn variable_of_function(
        &mut self,
        function: FunctionId,
        name: Name,
        ty: TypeId,
        kind: VariableKind,
    ) -> VariableId {
        let header = Header::new(self.fresh_name(function, name.text), function, name.span);
        self.model.variables.alloc(Variable { header, ty, kind })
    }

    /// A misspelt operation looks like a function that nobody calls.
    fn warn_if_unused(&mut self, function: &syntax::Function) {
        let name = function.path.last().text;
        if function.path.0.len() == 1 && self.called.contains_key(name) {
            return;
        }
        let hint = match nearest_name(name, self.system.operations.iter().map(|&id| self.model.name(id))) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "`hybridge check --flows-template` shows the operations".to_owned(),
        };
        let message = format!("`{}` is not called, and is no operation of this configuration", function.path.text());
        self.diagnostics.push(Diagnostic::warning(function.path.span(), message).with_hint(hint));
    }
}
