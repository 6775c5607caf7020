//! The syntax tree of `Main`, the same for both syntaxes.

use ir::BinaryOp;
use source::Span;

/// The most nodes that all `let`s may stand for, and the same for all symbolic work.
pub const LARGEST_EXPANSION: usize = 1_000_000;

pub struct Main<'t> {
    pub name_span: Span,
    pub extent: Span,
    pub declarations: Vec<Declaration>,
    pub body: Vec<Action>,
    /// All expressions, so that a long chain is dropped without recursion.
    pub nodes: Vec<Node<'t>>,
}

pub struct Declaration {
    /// With its primes.
    pub name: String,
    pub name_span: Span,
    pub value: NodeId,
    pub span: Span,
}

pub struct Action {
    pub kind: ActionKind,
    pub span: Span,
}

pub enum ActionKind {
    /// The target is a name or a parameter of the simulator.
    Write {
        target: NodeId,
        value: NodeId,
        continuous: bool,
    },
    /// An equation whose left side is no variable.
    Implicit(NodeId, NodeId),
    Claim(NodeId),
    If {
        branches: Vec<(NodeId, Vec<Action>)>,
        otherwise: Vec<Action>,
    },
    Match {
        subject: NodeId,
        clauses: Vec<(NodeId, Vec<Action>)>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub usize);

pub struct Node<'t> {
    pub kind: NodeKind<'t>,
    /// Without the parentheses around it.
    pub span: Span,
    /// How many nodes it has once each use of a `let` name is written out.
    pub size: usize,
}

#[derive(Clone)]
pub enum NodeKind<'t> {
    Bool(bool),
    Int(i64),
    /// With the modeller's spelling, if there is one.
    Float(f64, Option<&'t str>),
    String(&'t str),
    /// With its primes.
    Name(String),
    /// `simulator.name`.
    Parameter(&'t str),
    Negate(NodeId),
    Binary(BinaryOp, NodeId, NodeId),
    /// `a ^ b` is a call of `^`, and `a +/- b` one of `+/-`.
    Call(&'t str, Vec<NodeId>),
    /// By the variable that follows, or else by time.
    Derivative(NodeId, Option<NodeId>),
    /// The parser has reported it.
    Refused,
}

pub fn add_node<'t>(nodes: &mut Vec<Node<'t>>, kind: NodeKind<'t>, span: Span) -> NodeId {
    let size = kind.operands().iter().fold(1, |size: usize, operand| size.saturating_add(nodes[operand.0].size));
    nodes.push(Node { kind, span, size });
    NodeId(nodes.len() - 1)
}

impl NodeKind<'_> {
    pub fn name(&self) -> Option<&str> {
        if let NodeKind::Name(name) = self { Some(name) } else { None }
    }

    pub fn operands(&self) -> Vec<NodeId> {
        match self {
            NodeKind::Negate(operand) | NodeKind::Derivative(operand, _) => vec![*operand],
            NodeKind::Binary(_, left, right) => vec![*left, *right],
            NodeKind::Call(_, arguments) => arguments.clone(),
            _ => Vec::new(),
        }
    }
}

impl<'t> std::ops::Index<NodeId> for Main<'t> {
    type Output = Node<'t>;

    fn index(&self, id: NodeId) -> &Node<'t> {
        &self.nodes[id.0]
    }
}

impl Main<'_> {
    /// `root` and all nodes below it.
    pub fn nodes_in(&self, root: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self[next].kind.operands());
            Some(next)
        })
    }

    /// The value of a literal number, with its sign.
    pub fn number(&self, node: NodeId) -> Option<f64> {
        match self[node].kind {
            NodeKind::Int(value) => Some(value as f64),
            NodeKind::Float(value, _) => Some(value),
            NodeKind::Negate(operand) => ir::deep(|| self.number(operand)).map(|value| -value),
            _ => None,
        }
    }
}

/// Visits the actions and those nested in them, in text order.
pub fn each_action<'a>(actions: &'a [Action], visit: &mut impl FnMut(&'a Action)) {
    for action in actions {
        visit(action);
        match &action.kind {
            ActionKind::If { branches, otherwise } => {
                branches.iter().for_each(|(_, body)| each_action(body, visit));
                each_action(otherwise, visit);
            }
            ActionKind::Match { clauses, .. } => clauses.iter().for_each(|(_, body)| each_action(body, visit)),
            _ => {}
        }
    }
}
