//! What is kept while a model is translated.

use std::collections::BTreeMap;

use ir::{FunctionId, Item, Model, Symbol, TypeDeclId, VariableId};
use rustc_hash::FxHashMap;
use source::{Diagnostic, Diagnostics, Failed, Sources, Span};

use super::comments::{comments_near, heading};
use super::names::Scope;
use super::shared_classes::SharedClasses;
use crate::tree::{Class, ClassKind, Component, Equation, Expr, Modifier, Name, Package, Statement, Type};

pub struct Translator<'a> {
    pub model: &'a Model,
    /// The text that the model was read from, if its comments are to be kept.
    pub sources: Option<&'a Sources>,
    pub(super) watches: Watches,
    pub(super) types: SharedClasses,
    pub(super) constants: SharedClasses,
    pub(super) functions: SharedClasses,
    /// The full name of each enumeration, literal, constant and function that has been used.
    pub(super) names: FxHashMap<Item, Name>,
    /// The name of each constant that has become a parameter, within its class.
    pub(super) parameters: FxHashMap<VariableId, String>,
    /// The first enumeration with these literals.
    pub(super) enumerations: FxHashMap<Vec<&'a str>, TypeDeclId>,
    pub(super) labels: Option<Labels>,
    /// By the types of the fields, and by their names if those matter.
    pub(super) records: FxHashMap<(Vec<Type>, Vec<Option<Symbol>>), Record>,
    /// The functions that are being translated, each with its name if it has called itself.
    pub(super) unfinished: FxHashMap<FunctionId, Option<String>>,
    reports: Vec<Diagnostic>,
}

/// What a tool must watch in the class that is being translated.
#[derive(Default)]
pub(super) struct Watches {
    /// The tests that have held where the present expression is evaluated.
    pub provisos: Vec<Expr>,
    pub scope: Scope,
    /// By the declaration without its name.
    pub names: FxHashMap<Component, Name>,
    pub watched: Vec<(Type, Name)>,
    pub declarations: Vec<Component>,
    pub assertions: Vec<Equation>,
}

/// The enumeration that stands for strings, and the literal of each text.
pub(super) struct Labels {
    pub class: Name,
    pub literals: BTreeMap<String, String>,
}

#[derive(Clone)]
pub(super) struct Record {
    pub class: Name,
    pub fields: Vec<String>,
}

impl<'a> Translator<'a> {
    pub fn new(model: &'a Model) -> Translator<'a> {
        let shared = |name| SharedClasses::new(Package::new(name, ""), Scope::of_classes());
        Translator {
            model,
            sources: None,
            watches: Watches::default(),
            types: shared("Types"),
            constants: shared("Constants"),
            functions: shared("Functions"),
            names: FxHashMap::default(),
            parameters: FxHashMap::default(),
            enumerations: FxHashMap::default(),
            labels: None,
            records: FxHashMap::default(),
            unfinished: FxHashMap::default(),
            reports: Vec::new(),
        }
    }

    /// Reports that Modelica cannot express `what`, and returns a stand-in, so that one run finds all such places.
    pub fn refuse(&mut self, span: Span, what: &str, hint: &str) -> Expr {
        self.report(Diagnostic::error(span, format!("Modelica cannot express {what}")).with_hint(hint));
        Expr::Int(0)
    }

    /// Reports something about the model itself.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.reports.push(diagnostic);
    }

    /// What the modeller wrote about `item`, or nothing.
    pub fn comment_of(&self, item: impl Into<Item>) -> String {
        let header = self.model.header(item);
        match (header.comment, header.owner) {
            (Some(comment), _) => self.model[comment].to_owned(),
            (None, Some(owner)) => self.comment_at(header.span, owner),
            (None, None) => String::new(),
        }
    }

    /// The same for the comments of a text file next to `span`. What a pass made has the span of its owner, and none.
    pub fn comment_at(&self, span: Span, owner: Item) -> String {
        let is_own = owner == self.model.root.into() || span != self.model.header(owner).span;
        match self.sources {
            Some(sources) if is_own => comments_near(self.model, sources, span),
            _ => String::new(),
        }
    }

    /// An empty class for `item`. Its comment is the documentation, and its first paragraph also the description.
    /// The class of an instance has the comment of its type.
    pub fn class_for(&self, kind: ClassKind, item: impl Into<Item>) -> Class {
        let model = self.model;
        let documentation = match item.into() {
            Item::Component(instance) if model.type_names.contains_key(&instance) => {
                model.type_comments.get(&instance).map_or(Vec::new(), |&comment| paragraphs(&model[comment]))
            }
            item => paragraphs(&self.comment_of(item)),
        };
        let description = documentation.first().cloned().unwrap_or_default();
        Class { documentation, ..Class::new(kind, description) }
    }

    /// The paragraphs of the comments that open a text file, which are about the whole model.
    pub fn heading(&self) -> Vec<String> {
        self.sources.map_or(Vec::new(), |sources| paragraphs(&heading(self.model, sources)))
    }

    /// The annotation of `System`: it runs for as long as `hybridge simulate` does.
    pub fn experiment(&self) -> Modifier {
        Modifier::nested("experiment", [Modifier::value("StopTime", self.model.end_time())])
    }

    /// Adds the shared packages that are not empty to the top package.
    pub fn finish(self, top: &mut Package, diagnostics: &mut Diagnostics) -> Result<(), Failed> {
        for report in self.reports {
            diagnostics.push(report);
        }
        diagnostics.check()?;
        for SharedClasses { mut package, .. } in [self.types, self.constants, self.functions] {
            package.members.sort_by(|a, b| a.name().cmp(b.name()));
            top.add_package(package);
        }
        Ok(())
    }

    /// The full name of a generated function, made once.
    pub fn helper(&mut self, wanted: &str, variables: Vec<Component>, algorithm: Vec<Statement>) -> Name {
        let mut function = Class { algorithm, ..Class::new(ClassKind::Function, "") };
        for variable in variables {
            if variable.causality.is_some() { function.declare(variable) } else { function.hide(variable) }
        }
        self.functions.add(wanted, function)
    }

    /// A helper of one expression.
    pub fn formula(&mut self, wanted: &str, inputs: &[(Type, &str)], result: Type, value: Expr) -> Name {
        let output = result.declare("y").output();
        let statement = Statement::assign(output.expr(), value);
        let inputs = inputs.iter().map(|(ty, name)| ty.declare(name).input());
        self.helper(wanted, inputs.chain([output]).collect(), vec![statement])
    }
}

fn paragraphs(comment: &str) -> Vec<String> {
    let lines: Vec<&str> = comment.lines().map(str::trim).collect();
    lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty()).map(|lines| lines.join(" ")).collect()
}
