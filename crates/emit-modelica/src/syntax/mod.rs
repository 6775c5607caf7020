//! Modelica text that both targets need: names, strings, types, expressions, statements and functions.
//!
//! A [`Printer`] spells the parts of a model and remembers the types, constants and functions that they use.
//! [`Printer::finish`] gives those as the packages `Types`, `Constants` and `Functions`.

mod builtins;
pub mod clocks;
mod code;
mod comments;
mod dead_stores;
mod domains;
mod equality;
mod events;
mod expressions;
mod functions;
pub mod graphics;
mod labels;
mod loops;
mod names;
pub mod order;
mod rounds;
mod statements;
#[cfg(test)]
mod tests;
mod text;
mod types;
mod watches;

use ir::{FunctionId, Item, Model, TypeDeclId, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Diagnostics, Failed, Span};

pub use crate::Loops;
pub use code::{Code, Level};
pub use expressions::{NoVariables, References};
pub use names::Scope;
pub use statements::Body;
pub use text::{Lines, description, real, shown_as, string};
pub use types::{TypeText, in_range, scalar_of};
pub use watches::{Crossing, InFlows, Motion, Watcher};

use crate::package::{Member, Package};

pub struct Printer<'a> {
    pub model: &'a Model,
    /// The text that the model was read from, if its comments are to be kept.
    pub sources: Option<&'a source::Sources>,
    loops: Loops,
    /// The loops whose bound has been reported.
    bounded_loops: FxHashSet<Span>,
    watches: watches::Watches,
    reports: Vec<Diagnostic>,
    types: SharedPackage,
    constants: SharedPackage,
    functions: SharedPackage,
    /// The full name of each enumeration, literal, constant and function that has been used.
    names: FxHashMap<Item, String>,
    /// The first enumeration with these literals.
    enumerations: FxHashMap<Vec<&'a str>, TypeDeclId>,
    labels: Option<labels::Labels>,
    records: FxHashMap<String, types::Record>,
    /// Generated functions, by their text without the name.
    helpers: FxHashMap<String, String>,
    /// Named, but not yet printed. A queue, since call chains can be long.
    pending_functions: Vec<FunctionId>,
    /// The constants whose values have decided how often a loop runs.
    folded: FxHashSet<VariableId>,
}

struct SharedPackage {
    scope: Scope,
    package: Package,
}

impl SharedPackage {
    fn new(name: &str) -> SharedPackage {
        SharedPackage { scope: Scope::of_classes(), package: Package { name: name.to_owned(), ..Package::default() } }
    }

    fn add_class(&mut self, name: &str, text: &str) {
        self.package.members.push(Member::class(name, text));
    }
}

impl<'a> Printer<'a> {
    pub fn new(model: &'a Model, loops: Loops) -> Printer<'a> {
        Printer {
            model,
            sources: None,
            loops,
            bounded_loops: FxHashSet::default(),
            watches: watches::Watches::default(),
            reports: Vec::new(),
            types: SharedPackage::new("Types"),
            constants: SharedPackage::new("Constants"),
            functions: SharedPackage::new("Functions"),
            names: FxHashMap::default(),
            enumerations: FxHashMap::default(),
            labels: None,
            records: FxHashMap::default(),
            helpers: FxHashMap::default(),
            pending_functions: Vec::new(),
            folded: FxHashSet::default(),
        }
    }

    /// Reports that Modelica cannot express `what`. Printing goes on, so that one run finds all such places.
    pub fn refuse(&mut self, span: Span, what: &str, hint: &str) {
        self.reports.push(Diagnostic::error(span, format!("Modelica cannot express {what}")).with_hint(hint));
    }

    /// Reports something about the model itself.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.reports.push(diagnostic);
    }

    /// The comment on `item` as a description with a leading space, or nothing.
    pub fn comment_of(&self, item: impl Into<Item>) -> String {
        let header = self.model.header(item);
        match (header.comment, header.owner) {
            (Some(comment), _) => description(&self.model[comment]),
            (None, Some(owner)) => self.comment_at(header.span, owner),
            (None, None) => String::new(),
        }
    }

    /// The same for the comments of a text file next to `span`. What a pass made has the span of its owner, and none.
    pub fn comment_at(&self, span: Span, owner: Item) -> String {
        let is_own = owner == self.model.root.into() || span != self.model.header(owner).span;
        let sources = self.sources.filter(|_| is_own);
        description(&sources.map_or(String::new(), |sources| comments::comments_near(self.model, sources, span)))
    }

    /// The annotation of `System`: it runs for as long as `hybridge simulate` does.
    pub fn experiment(&self) -> String {
        format!("experiment(StopTime = {})", real(self.model.end_time()))
    }

    /// The shared packages that are not empty. They belong directly in the top package.
    pub fn finish(mut self, diagnostics: &mut Diagnostics) -> Result<Vec<Member>, Failed> {
        while let Some(function) = self.pending_functions.pop() {
            self.define_function(function);
        }
        self.reports.into_iter().for_each(|report| diagnostics.push(report));
        diagnostics.check()?;
        let packages = [self.types, self.constants, self.functions].map(|shared| shared.package);
        let used = packages.into_iter().filter(|package| !package.members.is_empty() || !package.elements.is_empty());
        let sorted = used.map(|mut package| {
            package.members.sort_by(|a, b| a.name().cmp(b.name()));
            Member::Package(package)
        });
        Ok(sorted.collect())
    }

    /// The full name of a constant that lives in the package `Constants`.
    fn shared_constant(&mut self, variable: VariableId, used_at: Span) -> String {
        if let Some(name) = self.names.get(&variable.into()) {
            return name.clone();
        }
        let model = self.model;
        let VariableKind::Constant(value) = model[variable].kind else {
            let what = format!("a use of variable `{}` here", model.name(variable));
            self.refuse(used_at, &what, "pass it as an argument");
            return String::new();
        };
        let name = self.constants.scope.claim(&model.trace_name(variable));
        let declaration = self.type_text(model[variable].ty, model[variable].header.span).declare(&name);
        let (value, comment) = (self.expr(value, &expressions::NoVariables), self.comment_of(variable));
        self.constants.package.elements += &format!("constant {declaration} = {value}{comment};\n");
        let full_name = format!("Constants.{name}");
        self.constants.package.constants.push(name);
        self.names.insert(variable.into(), full_name.clone());
        full_name
    }

    /// The full name of a generated function, made once. `body` stands between its first and its last line.
    pub fn helper(&mut self, wanted: &str, body: String) -> String {
        if let Some(name) = self.helpers.get(&body) {
            return name.clone();
        }
        let name = self.functions.scope.claim(wanted);
        let full_name = format!("Functions.{name}");
        self.functions.add_class(&name, &format!("function {name}\n{body}end {name};\n"));
        self.helpers.insert(body, full_name.clone());
        full_name
    }

    /// A helper of one expression. Each of `inputs` is a class and a name.
    fn formula(&mut self, wanted: &str, inputs: &[&str], class: &str, value: &str) -> String {
        let inputs: String = inputs.iter().map(|input| format!("  input {input};\n")).collect();
        self.helper(wanted, format!("{inputs}  output {class} y;\nalgorithm\n  y := {value};\n"))
    }
}
