//! The syntax tree of a flow file.

use source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Name<'t> {
    pub text: &'t str,
    pub span: Span,
}

/// Names joined by dots; never empty.
#[derive(Debug)]
pub struct Path<'t>(pub Vec<Name<'t>>);

#[derive(Debug, Default)]
pub struct File<'t> {
    pub constants: Vec<Constant<'t>>,
    pub functions: Vec<Function<'t>>,
    pub sections: Vec<Section<'t>>,
}

#[derive(Debug)]
pub struct Constant<'t> {
    pub ty: Name<'t>,
    pub definition: Definition<'t>,
}

/// `name = value;` and the comment behind it.
#[derive(Debug)]
pub struct Definition<'t> {
    pub name: Name<'t>,
    pub value: Expr<'t>,
    pub comment: Option<&'t str>,
}

#[derive(Debug)]
pub struct Function<'t> {
    pub result: Name<'t>,
    /// The name, after any owners that tell operations of that name apart.
    pub path: Path<'t>,
    /// Each type and name.
    pub parameters: Vec<(Name<'t>, Name<'t>)>,
    pub body: Vec<Stmt<'t>>,
}

/// `component NAME { ... }`
#[derive(Debug)]
pub struct Section<'t> {
    pub path: Path<'t>,
    pub entries: Vec<Entry<'t>>,
}

#[derive(Debug)]
pub enum Entry<'t> {
    Constant(Constant<'t>),
    Link { name: Name<'t>, target: Path<'t> },
    Start(Definition<'t>),
    Equation { derivative: bool, definition: Definition<'t> },
}

#[derive(Debug)]
pub struct Stmt<'t> {
    pub kind: StmtKind<'t>,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind<'t> {
    Declare {
        ty: Name<'t>,
        name: Name<'t>,
        value: Option<Expr<'t>>,
    },
    /// With an operator for `+=` and its like.
    Assign {
        target: Expr<'t>,
        operator: Option<Name<'t>>,
        value: Expr<'t>,
    },
    Call(Expr<'t>),
    Block(Vec<Stmt<'t>>),
    If {
        branches: Vec<(Expr<'t>, Stmt<'t>)>,
        otherwise: Option<Box<Stmt<'t>>>,
    },
    /// `for`, or `while` without a start and a step.
    Loop {
        start: Option<Box<Stmt<'t>>>,
        test: Expr<'t>,
        step: Option<Box<Stmt<'t>>>,
        body: Box<Stmt<'t>>,
    },
    Break,
    Continue,
    Return(Option<Expr<'t>>),
}

#[derive(Debug)]
pub struct Expr<'t> {
    pub kind: ExprKind<'t>,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind<'t> {
    Int(i64),
    Real(f64),
    /// A name and the members and indices after it.
    Access(Name<'t>, Vec<Accessor<'t>>),
    Call(Name<'t>, Vec<Expr<'t>>),
    /// `-`, `+`, `!`, or the type of a cast.
    Prefix(Name<'t>, Box<Expr<'t>>),
    /// Operators of one level with their right operands: a list, so that a long chain is no deep tree.
    Chain(Box<Expr<'t>>, Vec<(Name<'t>, Expr<'t>)>),
    /// `a ? b : c ? d : e`
    Choice(Vec<(Expr<'t>, Expr<'t>)>, Box<Expr<'t>>),
}

#[derive(Debug)]
pub enum Accessor<'t> {
    Member(Name<'t>),
    Index(Expr<'t>),
}

impl<'t> Expr<'t> {
    /// The names that it reads, with repeats.
    pub fn reads(&self) -> Vec<Name<'t>> {
        let (mut names, mut pending) = (Vec::new(), vec![self]);
        while let Some(next) = pending.pop() {
            match &next.kind {
                ExprKind::Int(_) | ExprKind::Real(_) => {}
                ExprKind::Access(name, accessors) => {
                    names.push(*name);
                    pending.extend(accessors.iter().filter_map(|accessor| match accessor {
                        Accessor::Member(_) => None,
                        Accessor::Index(index) => Some(index),
                    }));
                }
                ExprKind::Call(_, arguments) => pending.extend(arguments),
                ExprKind::Prefix(_, operand) => pending.push(operand),
                ExprKind::Chain(first, rest) => pending.extend(rest.iter().map(|(_, right)| right).chain([&**first])),
                ExprKind::Choice(branches, otherwise) => {
                    pending.extend(branches.iter().flat_map(|(guard, then)| [guard, then]).chain([&**otherwise]));
                }
            }
        }
        names
    }
}

impl<'t> Entry<'t> {
    pub fn name(&self) -> Name<'t> {
        match self {
            Entry::Constant(constant) => constant.definition.name,
            Entry::Link { name, .. } => *name,
            Entry::Start(definition) | Entry::Equation { definition, .. } => definition.name,
        }
    }
}

impl<'t> Path<'t> {
    pub fn last(&self) -> Name<'t> {
        self.0[self.0.len() - 1]
    }

    pub fn span(&self) -> Span {
        self.0[0].span.to(self.last().span)
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|name| name.text).collect::<Vec<_>>().join(".")
    }
}
