//! The syntax tree. Names and literals are only spans; the checker reads their text.
//!
//! A statement with a list, such as `const int a = 1, b = 2;`, gives one entry per part.

use std::sync::{Mutex, MutexGuard, PoisonError};

use ir::{BinaryOp, Builtin, EventFlags, Supervisory, TextMap, UnaryOp};
use la_arena::Idx;
use source::Span;

use crate::store::Store;

/// What all files of a model share. Expressions lie in an arena, so that dropping a long chain needs no stack.
#[derive(Default)]
pub struct Tree {
    pub nodes: Store<Node>,
    pub compounds: Store<Compound>,
    pub types: Store<Type>,
    pub text: TextMap,
    /// The names in text that was skipped after a syntax error.
    pub skipped_names: Vec<Span>,
    /// An import was not found, so no name is known to be unknown.
    pub lacks_import: bool,
    /// The rest of a file was not read.
    pub is_cut_short: bool,
    /// Without any, nothing in a location declares a name.
    pub has_named_invariants: bool,
}

pub struct File {
    pub annotations: Annotations,
    pub body: Body,
}

pub type NodeId = Idx<Node>;
pub type Nodes = Box<[NodeId]>;

pub struct Node {
    pub kind: NodeKind,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum NodeKind {
    Bool(bool),
    Int,
    Real,
    String,
    Time,
    Name,
    Derivative { name_end: u32 },
    SelfAutomaton,
    Received,
    Unary(UnaryOp, NodeId),
    Binary(BinaryOp, NodeId, NodeId),
    Cast(TypeRef, NodeId),
    Project(NodeId, NodeId),
    Compound(Idx<Compound>),
}

/// The larger kinds of node, which lie apart to keep the others small.
pub enum Compound {
    If(Box<[(Nodes, NodeId)]>, NodeId),
    Switch(NodeId, Box<[(Option<NodeId>, NodeId)]>),
    Slice(NodeId, Option<NodeId>, Option<NodeId>),
    Call(NodeId, Nodes),
    Builtin(Builtin, Nodes),
    List(Nodes),
    /// Without elements it may also be a dictionary.
    Set(Nodes),
    Dict(Box<[(NodeId, NodeId)]>),
    Tuple(Nodes),
}

pub type TypeRef = Idx<Type>;

pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

pub enum TypeKind {
    /// `bool`, `real`, `string`, `void`, or `int` without a range.
    Plain(ir::TypeId),
    Int(NodeId, NodeId),
    List(Option<(NodeId, NodeId)>, TypeRef),
    Set(TypeRef),
    Dict(TypeRef, TypeRef),
    Tuple(Box<[(TypeRef, Span)]>),
    Function(TypeRef, Box<[TypeRef]>),
    Distribution(TypeRef),
    Name,
}

pub type Annotations = Box<[Annotation]>;

#[derive(Clone)]
pub struct Annotation {
    /// With its `@` or `@@`.
    pub name: Span,
    pub arguments: Vec<(Option<Span>, NodeId)>,
    pub span: Span,
}

/// What each declared thing has.
pub struct Head {
    pub name: Span,
    pub extent: Span,
    pub annotations: Annotations,
}

#[derive(Default)]
pub struct Body {
    pub declarations: Vec<Declaration>,
    pub locations: Vec<Location>,
}

pub enum Declaration {
    Import(Span),
    Namespace { name: Span, statement: Span },
    Variable(Variable),
    Event(Event),
    Alias(Head, TypeRef),
    Enum(Head, Box<[Head]>),
    Function(Box<Function>),
    Component(Box<Component>),
    Instance(Box<Instance>),
    Alphabet(EventList),
    Monitor(EventList),
    Io(Box<Io>),
    Element(Element),
}

/// What a location holds. A component can hold the first four.
pub enum Element {
    Initial(NodeId),
    Marked(NodeId),
    Invariant(Box<Invariant>),
    Equation(Equation),
    Urgent,
    Edge(Box<Edge>),
}

pub struct Variable {
    pub head: Head,
    /// `None` for a continuous variable.
    pub ty: Option<TypeRef>,
    pub kind: VariableKind,
}

pub enum VariableKind {
    Constant(NodeId),
    Algebraic(Option<NodeId>),
    AlgebraicParameter,
    Continuous {
        initial: Option<NodeId>,
        derivative: Option<NodeId>,
    },
    /// Its possible initial values; none for the default.
    Discrete(Nodes),
    DiscreteAny,
    Input,
    Parameter,
    Local(Option<NodeId>),
}

pub struct Event {
    pub head: Head,
    pub controllable: Option<bool>,
    pub ty: Option<TypeRef>,
    pub flags: EventFlags,
}

pub struct Function {
    pub head: Head,
    pub results: Box<[TypeRef]>,
    pub parameters: Vec<Variable>,
    pub body: FunctionBody,
}

pub enum FunctionBody {
    /// It is not `complete` if a statement was skipped.
    Internal {
        locals: Vec<Variable>,
        statements: Vec<Statement>,
        complete: bool,
    },
    External(Span),
}

/// A group or an automaton, or a definition of one.
pub struct Component {
    pub head: Head,
    pub is_automaton: bool,
    pub supervisory: Option<Supervisory>,
    pub parameters: Option<Vec<Parameter>>,
    pub body: Body,
}

pub enum Parameter {
    Algebraic(Variable),
    Event(Event),
    Location(Head),
    Component { head: Head, definition: Span },
}

pub struct Instance {
    pub head: Head,
    pub definition: Span,
    pub arguments: Nodes,
}

pub struct EventList {
    pub events: Box<[Span]>,
    pub span: Span,
}

pub struct Location {
    pub head: Head,
    pub naming: Naming,
    /// Taken by the thread that checks them, so that the model grows into their memory.
    elements: Mutex<Vec<Element>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    Named,
    /// `head.name` is the keyword.
    Nameless,
    /// The first line has a syntax error, or is missing.
    Unreadable,
}

pub struct Equation {
    pub variable: Span,
    pub derivative: bool,
    pub value: NodeId,
    pub span: Span,
}

pub struct Invariant {
    pub annotations: Annotations,
    pub name: Option<Span>,
    pub supervisory: Option<Supervisory>,
    pub predicate: NodeId,
    pub exclusion: Option<Exclusion>,
    pub span: Span,
}

pub enum Exclusion {
    Needs(Box<[Span]>),
    Disables(Box<[Span]>),
}

pub struct Edge {
    pub annotations: Annotations,
    pub events: Box<[EdgeEvent]>,
    pub guards: Nodes,
    pub urgent: bool,
    pub updates: Box<[Statement]>,
    pub target: Option<Span>,
    pub span: Span,
}

pub struct EdgeEvent {
    /// `None` for `tau`.
    pub name: Option<Span>,
    pub communication: Communication,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Communication {
    Synchronise,
    Send(Option<NodeId>),
    Receive,
}

/// A statement of a function, or an update.
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub type Block = Box<[Statement]>;

pub enum StatementKind {
    Assign(NodeId, NodeId),
    If(Box<[(Nodes, Block)]>, Block),
    While(Nodes, Block),
    Break,
    Continue,
    Return(Nodes),
}

pub struct Io {
    pub kind: IoKind,
    pub file: Option<Span>,
    pub span: Span,
}

pub enum IoKind {
    SvgFile,
    SvgCopy { id: NodeId, affixes: PrePost },
    SvgMove { id: NodeId, x: NodeId, y: NodeId },
    SvgOut { id: NodeId, attribute: Option<Span>, value: NodeId },
    SvgInEvent { id: NodeId, events: Vec<(Option<NodeId>, Span)> },
    SvgInUpdates { id: NodeId, updates: Block },
    PrintFile,
    Print { text: PrePost, filters: Box<[PrintFor]>, when: PrePost },
}

pub type PrePost = (Option<NodeId>, Option<NodeId>);

pub enum PrintFor {
    Keyword(ir::PrintFor),
    Event(Span),
}

impl Tree {
    pub fn second_half() -> Tree {
        let (nodes, compounds, types) = (Store::second_half(), Store::second_half(), Store::second_half());
        Tree { nodes, compounds, types, ..Tree::default() }
    }

    /// Both halves were read without an error.
    pub fn join(&mut self, second: Tree) {
        let Tree {
            nodes,
            compounds,
            types,
            text,
            has_named_invariants,
            skipped_names: _,
            lacks_import: _,
            is_cut_short: _,
        } = second;
        let TextMap { mut comments, mut statements, merged: _ } = text;
        self.nodes.join(nodes);
        self.compounds.join(compounds);
        self.types.join(types);
        self.has_named_invariants |= has_named_invariants;
        self.text.comments.append(&mut comments);
        self.text.statements.append(&mut statements);
    }
}

impl Head {
    /// Of something that is only a name.
    pub fn bare(name: Span) -> Head {
        Head { name, extent: name, annotations: Box::default() }
    }
}

impl Body {
    /// Those of the component itself.
    pub fn elements(&self) -> impl Iterator<Item = &Element> + Clone {
        self.declarations
            .iter()
            .filter_map(|it| if let Declaration::Element(element) = it { Some(element) } else { None })
    }

    /// Those of the component and those of its locations.
    pub fn each_element(&self, mut visit: impl FnMut(&Element)) {
        self.elements().for_each(&mut visit);
        self.locations.iter().for_each(|location| location.elements().iter().for_each(&mut visit));
    }
}

impl Location {
    pub fn new(head: Head, naming: Naming) -> Location {
        Location { head, naming, elements: Mutex::default() }
    }

    pub fn push(&mut self, element: Element) {
        self.elements.get_mut().unwrap_or_else(PoisonError::into_inner).push(element);
    }

    pub fn take_elements(&self) -> Vec<Element> {
        std::mem::take(&mut self.elements())
    }

    fn elements(&self) -> MutexGuard<'_, Vec<Element>> {
        self.elements.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
