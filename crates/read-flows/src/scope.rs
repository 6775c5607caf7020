//! The state of filling a model, and what names mean at each place.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Diagnostics, Failed, Span, nearest_name};

use crate::syntax::{self, Name};
use crate::system::System;

pub struct Filler<'a> {
    pub syntax: &'a syntax::File<'a>,
    pub model: &'a mut Model,
    pub diagnostics: &'a mut Diagnostics,
    pub system: System,
    /// The constants at the top of the file.
    pub globals: Names,
    /// Each function of the file that has been called, by its name. `None` if its signature has errors.
    pub called: FxHashMap<&'a str, Option<FunctionId>>,
    /// Those among them whose body is still to be read.
    pub unread: Vec<(FunctionId, &'a syntax::Function<'a>)>,
    /// The variables of each continuous instance.
    pub members: FxHashMap<ComponentId, Names>,
    /// The input of an instance, through which it reads a variable of another.
    pub linked: FxHashMap<(ComponentId, VariableId), VariableId>,
    pub read: FxHashSet<VariableId>,
    keepers: FxHashSet<VariableId>,
    taken: FxHashMap<Item, FreshNames>,
}

/// `None` for a name whose declaration had an error, so that its uses give no second one.
pub type Names = FxHashMap<String, Option<VariableId>>;

#[derive(Default)]
pub struct Scope<'a> {
    /// From the outermost block inward.
    pub blocks: Vec<Names>,
    /// The instance whose equations are being read.
    pub instance: Option<ComponentId>,
    pub links: FxHashMap<&'a str, Option<ComponentId>>,
    /// The function whose body is being read.
    pub function: Option<FunctionId>,
    /// Only constants may be used.
    pub constant: bool,
    /// How many calls that repeat an argument lie around this place.
    pub repeating_calls: usize,
}

impl<'a> Filler<'a> {
    pub fn new(syntax: &'a syntax::File<'a>, model: &'a mut Model, diagnostics: &'a mut Diagnostics) -> Filler<'a> {
        Filler {
            syntax,
            system: System::of(model),
            keepers: model.messages.values().flat_map(|message| &message.keepers).copied().collect(),
            model,
            diagnostics,
            globals: Names::default(),
            called: FxHashMap::default(),
            unread: Vec::new(),
            members: FxHashMap::default(),
            linked: FxHashMap::default(),
            read: FxHashSet::default(),
            taken: FxHashMap::default(),
        }
    }

    pub fn define_constants(&mut self) {
        let mut scope = Scope { constant: true, ..Scope::default() };
        for constant in &self.syntax.constants {
            let name = constant.definition.name;
            if self.globals.contains_key(name.text) {
                self.defined_twice(name);
            }
            let variable = self.constant(self.model.root, constant, &mut scope);
            self.globals.insert(name.text.into(), variable.ok());
        }
    }

    pub fn constant(
        &mut self,
        owner: ComponentId,
        constant: &syntax::Constant<'a>,
        scope: &mut Scope<'a>,
    ) -> Result<VariableId, Failed> {
        let ty = self.value_type(constant.ty)?;
        let value = self.expr_of_type(&constant.definition.value, ty, scope)?;
        let variable = self.add_variable(owner, constant.definition.name, ty, VariableKind::Constant(value));
        self.describe(variable, &constant.definition);
        Ok(variable)
    }

    pub fn describe(&mut self, variable: VariableId, definition: &syntax::Definition) {
        if let Some(comment) = definition.comment {
            self.model[variable].header.comment = Some(self.model.intern(comment));
        }
    }

    pub fn add_variable(&mut self, owner: ComponentId, name: Name, ty: TypeId, kind: VariableKind) -> VariableId {
        let symbol = self.fresh_name(owner, name.text);
        self.model.add_variable(owner, symbol, ty, kind, name.span)
    }

    pub fn fresh_name(&mut self, owner: impl Into<Item>, wanted: &str) -> Symbol {
        let owner = owner.into();
        self.taken.entry(owner).or_insert_with(|| FreshNames::in_scope(self.model, owner)).claim(self.model, wanted)
    }

    /// The innermost meaning of a name. An operation sees the variables of its statechart before the file's constants.
    pub fn look_up(&self, name: &str, scope: &Scope) -> Option<Result<VariableId, Failed>> {
        let in_statechart = || self.statechart_variables(scope).find(|&id| self.model.name(id) == name).map(Some);
        let found = scope.blocks.iter().rev().find_map(|block| block.get(name).copied());
        found.or_else(in_statechart).or_else(|| self.globals.get(name).copied()).map(|found| found.ok_or(Failed))
    }

    fn statechart_variables(&self, scope: &Scope) -> impl Iterator<Item = VariableId> {
        let owners = scope.function.into_iter().flat_map(|function| self.model.owners(function));
        let components = owners.filter_map(|owner| ComponentId::try_from(owner).ok());
        let declared = components.filter(|&id| id != self.model.root).flat_map(|id| self.model[id].variables());
        // A statechart also lists the locals of its actions, and what keeps the arguments of messages.
        declared.filter(|id| !matches!(self.model[*id].kind, VariableKind::Local(_)) && !self.keepers.contains(id))
    }

    pub fn unknown_variable(&mut self, name: Name, scope: &Scope) -> Failed {
        let declared = scope.blocks.iter().chain([&self.globals]).flat_map(|block| block.keys().cloned());
        let outer = self.statechart_variables(scope).map(|id| self.model.name(id).to_owned());
        let known = declared.chain(outer).chain(scope.links.keys().map(|&link| link.to_owned())).collect();
        self.unknown("name", name, known)
    }

    pub fn unknown(&mut self, what: &str, name: Name, mut known: Vec<String>) -> Failed {
        known.sort();
        let hint = match nearest_name(name.text, known.iter().map(String::as_str)) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None if known.is_empty() || known.len() > 10 => {
                "`hybridge check --flows-template` shows what the model has".into()
            }
            None => format!("known here: `{}`", known.join("`, `")),
        };
        self.error(name.span, format!("unknown {what} `{}`", name.text), hint)
    }

    pub fn defined_twice(&mut self, name: Name) -> Failed {
        self.error(name.span, format!("`{}` is defined twice", name.text), "remove or rename one")
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) -> Failed {
        self.diagnostics.fail(Diagnostic::error(span, message).with_hint(hint))
    }
}
