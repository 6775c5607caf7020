//! Turns syntax trees into a model: declares all names, then checks each declaration, then each body.
//!
//! Names may be used before they are declared, so types and constants are worked out when they are first needed.
//! A function that returns [`Failed`] has reported why, or has met something that was reported before.

mod annotations;
mod automata;
mod calls;
mod declare;
mod equations;
mod expressions;
mod functions;
mod instances;
mod io;
mod locations;
mod names;
mod overlap;
mod recent;
mod scopes;
mod switch;
mod types;
mod updates;
mod variables;

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Failed, Sources, Span};

use crate::imports::Loaded;
use crate::syntax::{self, NodeId, Tree};
use crate::word::{Packed, packed_at};

type Checked<T> = Result<T, Failed>;

/// A group that several files declare has a body in each.
type Body<'a> = (ComponentId, &'a syntax::Body);

/// The model has placeholders where there are errors.
pub fn check(files: &[Loaded], tree: &Tree, sources: &Sources, errors: &mut Vec<Diagnostic>) -> Model {
    let main = files[0].id;
    let mut model = Model::new(Language::Cif, Span::new(main, 0..sources[main].text.len()));
    reserve(&mut model, files);
    let nothing = model.intern("");
    let invalid = model.expr(ExprKind::Hole(nothing), TypeId::UNKNOWN, Span::NONE);
    let skipped_names = tree.skipped_names.iter().flat_map(|&name| names::parts(sources.text(name))).collect();
    let mut checker =
        Checker { model, tree, sources, errors: Vec::new(), invalid, skipped_names, tables: Tables::default() };
    files.iter().for_each(|file| checker.declare_file(&file.syntax));
    checker.link_definitions();
    checker.check_declarations();
    checker.check_bodies();
    errors.append(&mut checker.errors);
    checker.model
}

/// Sizes the arenas of the largest nodes, which growing would copy.
fn reserve(model: &mut Model, files: &[Loaded]) {
    let (mut components, mut locations, mut variables, mut events) = (1, 0, 0, 0);
    let mut pending: Vec<&syntax::Body> = files.iter().map(|file| &file.syntax.body).collect();
    while let Some(body) = pending.pop() {
        locations += body.locations.len();
        for declaration in &body.declarations {
            match declaration {
                syntax::Declaration::Component(component) => {
                    components += 1;
                    pending.push(&component.body);
                }
                syntax::Declaration::Variable(_) => variables += 1,
                syntax::Declaration::Event(_) => events += 1,
                _ => {}
            }
        }
    }
    let root = model[model.root].clone();
    (*model.components, *model.locations) = (Arena::with_capacity(components), Arena::with_capacity(locations));
    (*model.variables, *model.events) = (Arena::with_capacity(variables), Arena::with_capacity(events));
    model.root = model.components.alloc(root);
}

struct Checker<'a> {
    model: Model,
    tree: &'a Tree,
    sources: &'a Sources,
    errors: Vec<Diagnostic>,
    /// Stands in for an expression with an error.
    invalid: ExprId,
    /// Their declaration or their equations may have been lost to a syntax error.
    skipped_names: FxHashSet<&'a str>,
    tables: Tables<'a>,
}

#[derive(Default)]
struct Tables<'a> {
    names: Shareable<scopes::Scopes>,
    recent_symbols: recent::Recent<Symbol>,
    /// A name, with the scope that it was looked up from and what it meant there.
    recent_items: recent::Recent<(Item, Item)>,
    recent_reals: recent::Recent<(f64, Symbol)>,
    bodies: Vec<Body<'a>>,
    /// The bodies that hold more than declarations and locations.
    with_statements: Vec<Body<'a>>,
    /// The last file that declared each group.
    group_files: FxHashMap<ComponentId, source::FileId>,
    /// Each annotated item, with the scope of the arguments.
    annotated: Vec<(Item, Item, &'a [syntax::Annotation])>,
    variables: ArenaMap<VariableId, Pending<&'a syntax::Variable>>,
    aliases: ArenaMap<TypeDeclId, Pending<syntax::TypeRef>>,
    functions: ArenaMap<FunctionId, Pending<&'a syntax::Function>>,
    events: Vec<(EventId, &'a syntax::Event)>,
    instances: Vec<(ComponentId, &'a syntax::Instance)>,
    component_parameters: Vec<(ComponentId, Span)>,
    /// The values in the equations of each `alg int`, which give it its range.
    range_sources: FxHashMap<VariableId, Vec<NodeId>>,
    equations: ArenaMap<VariableId, equations::Coverage>,
    measures: FxHashMap<TypeId, types::Measure>,
    /// Comparisons whose left side was checked twice. Without this, nesting them would take exponential time.
    widened: FxHashMap<NodeId, Checked<ExprId>>,
    evaluator: Evaluator,
    suggestion_work: usize,
    has_made_annotations: bool,
}

/// A declaration whose type is worked out on first use.
#[derive(Clone, Copy)]
struct Pending<T> {
    syntax: T,
    progress: Progress,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Started,
    Done,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Context {
    /// The component or function in which names are looked up.
    scope: Item,
    /// The type of `?`, where there is one.
    received: Option<TypeId>,
    allows_distributions: bool,
}

impl Context {
    fn of(scope: impl Into<Item>) -> Context {
        Context { scope: scope.into(), received: None, allows_distributions: false }
    }

    fn in_function(self) -> bool {
        matches!(self.scope, Item::Function(_))
    }
}

impl<T> Pending<T> {
    fn new(syntax: T) -> Pending<T> {
        Pending { syntax, progress: Progress::Waiting }
    }
}

impl<'a> Checker<'a> {
    fn text(&self, span: Span) -> &'a str {
        self.sources.text(span)
    }

    #[inline]
    fn word(&self, span: Span) -> Option<Packed> {
        packed_at(self.sources.get(span.file)?.text.as_bytes(), span.range())
    }

    fn report(&mut self, error: Diagnostic) -> Failed {
        self.errors.push(error);
        Failed
    }

    fn error(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) -> Failed {
        self.report(Diagnostic::error(span, message).with_hint(hint))
    }

    /// Checks all, also after one has failed.
    fn all<T, U>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut check: impl FnMut(&mut Self, T) -> Checked<U>,
    ) -> Checked<Vec<U>> {
        let items = items.into_iter();
        let (mut checked, mut result) = (Vec::with_capacity(items.size_hint().0), Ok(()));
        for item in items {
            result = result.and(check(self, item).map(|item| checked.push(item)));
        }
        result.map(|()| checked)
    }

    fn check_declarations(&mut self) {
        self.find_range_sources();
        let aliases: Vec<TypeDeclId> = self.tables.aliases.iter().map(|(id, _)| id).collect();
        aliases.into_iter().for_each(|alias| _ = self.define_alias(alias, Span::NONE));
        std::mem::take(&mut self.tables.events).into_iter().for_each(|(id, event)| self.define_event(id, event));
        let variables: Vec<VariableId> = self.tables.variables.iter().map(|(id, _)| id).collect();
        variables.into_iter().for_each(|variable| self.define_variable(variable));
        let functions: Vec<FunctionId> = self.tables.functions.iter().map(|(id, _)| id).collect();
        functions.into_iter().for_each(|function| self.define_function(function));
        std::mem::take(&mut self.tables.instances)
            .into_iter()
            .for_each(|(id, instance)| self.define_instance(id, instance));
        for (item, scope, annotations) in std::mem::take(&mut self.tables.annotated) {
            let earlier = std::mem::take(&mut self.model.header_mut(item).annotations);
            let added = self.annotations(annotations, scope);
            self.model.header_mut(item).annotations = earlier.into_iter().chain(added).collect();
        }
    }

    fn check_bodies(&mut self) {
        let [bodies, with_statements] = [&mut self.tables.bodies, &mut self.tables.with_statements].map(std::mem::take);
        with_statements.into_iter().for_each(|(component, body)| self.statements_of(component, body));
        self.check_locations(&bodies);
        self.check_equations_are_complete();
    }
}
