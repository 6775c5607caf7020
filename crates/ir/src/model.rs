use std::sync::Arc;

use indexmap::IndexSet;
use la_arena::Arena;
use lasso::Rodeo;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use source::Span;

use crate::expr_store::ExprStore;
use crate::*;

/// The language that a model was read from. It picks the words of messages and the printer, and never a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Cif,
    Statechart,
    Acumen,
}

/// A tree of components, and the arenas that its ids point into. Index it with any id: `model[location]`.
///
/// Arenas only grow. An item is removed by taking it off its owner's list, so walk from [`Model::root`].
#[derive(Clone)]
pub struct Model {
    pub language: Language,
    pub conventions: Conventions,
    pub root: ComponentId,
    /// Whether there may be components with a [`Role`], states with members and actions, and operations.
    /// `statechart-to-cif` leaves none, and [`validate`] checks that.
    pub has_statecharts: bool,
    /// The component with [`Role::Configuration`] that is converted or simulated.
    pub configuration: Option<ComponentId>,
    pub components: Shareable<Arena<Component>>,
    pub locations: Shareable<Arena<Location>>,
    pub variables: Shareable<Arena<Variable>>,
    pub events: Shareable<Arena<Event>>,
    pub functions: Shareable<Arena<Function>>,
    pub type_decls: Shareable<Arena<TypeDecl>>,
    pub literals: Shareable<Arena<Literal>>,
    pub ports: Shareable<Arena<Port>>,
    pub messages: Shareable<Arena<Message>>,
    /// The trace column of an item that a pass has copied, moved or renamed; see [`Model::trace_name`].
    /// For a location: what the column of its automaton shows in place of its name.
    pub trace_names: FxHashMap<Item, Symbol>,
    /// For an instance that a pass has made a group of: the name of its component type.
    pub type_names: FxHashMap<ComponentId, Symbol>,
    /// The same for the comment of the type, if that has one.
    pub type_comments: FxHashMap<ComponentId, Symbol>,
    /// Constants that stand for a choice, and that the user of generated code is meant to change.
    pub tunable: FxHashSet<VariableId>,
    /// Constants whose values have decided the rounds of a [`StmtKind::Repeat`], so that nobody may change them.
    pub counted_with: FxHashSet<VariableId>,
    /// What passes have added and is no value of the model: a tolerance, a stub, the flag of a loop. Such a constant
    /// stays in the root.
    pub auxiliary: FxHashSet<VariableId>,
    /// Only for people who review the model. Copies of an item have none.
    pub remarks: FxHashMap<Item, Vec<Remark>>,
    pub acumen: Acumen,
    pub text: Arc<TextMap>,
    pub(crate) exprs: ExprStore,
    pub(crate) types: IndexSet<Type, FxBuildHasher>,
    pub(crate) names: Rodeo<Symbol, FxBuildHasher>,
}

/// What a file says about an item, and the item itself does not keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remark {
    /// The type as declared, such as `uint64`; of an operation, that of its result.
    Type(Symbol),
    /// The same for the fields of a structure.
    FieldTypes(Symbol),
    /// Of a port or a part.
    Cardinality(Symbol),
    /// The role that a port refines.
    Refines(PortId),
    /// The bodies of an operation that are not run, such as one in Java.
    OtherBodies(Symbol),
    /// The opaque statement that an operation stands for.
    StandsFor(Symbol),
}

/// What a text reader saw besides the model, for printers that keep the text. Each list of spans is sorted.
#[derive(Clone, Debug, Default)]
pub struct TextMap {
    /// Each comment, with its marks.
    pub comments: Vec<Span>,
    /// Each declaration, equation, edge and the like, from its first annotation or keyword through its `;`.
    pub statements: Vec<Span>,
    /// The items of other models that were merged into an item. They are gone, but their comments are its own.
    pub merged: FxHashMap<Item, Vec<Item>>,
}

impl Model {
    /// A model with an empty root group, which stands for the text under `span`.
    pub fn new(language: Language, span: Span) -> Model {
        let mut names = Rodeo::with_hasher(FxBuildHasher);
        let name = names.get_or_intern("");
        let header = Header { name, owner: None, span, extent: span, annotations: Box::default(), comment: None };
        let mut components = Arena::new();
        let root = components.alloc(Component::new(header, ComponentKind::Group));
        Model {
            language,
            conventions: Conventions::default(),
            root,
            has_statecharts: false,
            configuration: None,
            components: components.into(),
            locations: Shareable::default(),
            variables: Shareable::default(),
            events: Shareable::default(),
            functions: Shareable::default(),
            type_decls: Shareable::default(),
            literals: Shareable::default(),
            ports: Shareable::default(),
            messages: Shareable::default(),
            trace_names: FxHashMap::default(),
            type_names: FxHashMap::default(),
            type_comments: FxHashMap::default(),
            tunable: FxHashSet::default(),
            counted_with: FxHashSet::default(),
            auxiliary: FxHashSet::default(),
            remarks: FxHashMap::default(),
            acumen: Acumen::default(),
            text: Arc::default(),
            exprs: ExprStore::default(),
            types: Type::PREDEFINED.into_iter().collect(),
            names,
        }
    }

    pub fn intern(&mut self, text: &str) -> Symbol {
        self.names.get_or_intern(text)
    }

    /// The symbol of `text`, if anything in the model has used it.
    pub fn symbol(&self, text: &str) -> Option<Symbol> {
        self.names.get(text)
    }

    /// Expressions that are made later have an index from this number on.
    pub fn expr_count(&self) -> usize {
        self.exprs.len()
    }

    /// Every expression that was ever made, in use or not. Much quicker than a walk.
    pub fn all_exprs(&self) -> impl Iterator<Item = &Expr> {
        self.exprs.iter()
    }

    /// The same for types.
    pub fn all_types(&self) -> impl Iterator<Item = &Type> {
        self.types.iter()
    }

    pub fn text_mut(&mut self) -> &mut TextMap {
        Arc::make_mut(&mut self.text)
    }
}

impl std::ops::Index<Symbol> for Model {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        self.names.resolve(&symbol)
    }
}

impl std::ops::Index<ExprId> for Model {
    type Output = Expr;

    #[inline]
    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id]
    }
}

impl std::ops::Index<TypeId> for Model {
    type Output = Type;

    #[inline]
    fn index(&self, id: TypeId) -> &Type {
        &self.types[id.0 as usize]
    }
}
