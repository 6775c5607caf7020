use la_arena::Idx;
use source::Span;

use crate::*;

/// Expressions never change once made, so an id can be used in many places, and an equal id means "untouched".
pub type ExprId = Idx<Expr>;

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    /// Without the parentheses around the expression, but with those around its operands.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Bool(bool),
    /// Never negative: `-1` is a negation, as in the source languages.
    Int(i64),
    /// Never negative. `text` is the modeller's spelling.
    Real {
        value: f64,
        text: Option<Symbol>,
    },
    String(Symbol),
    Time,
    /// A reference to a location is true while that location is active.
    Ref(Item),
    Derivative(VariableId),
    /// A reference into a definition, reached through an instance or a component parameter.
    Via(ComponentId, ExprId),
    /// CIF's `self`.
    SelfAutomaton,
    /// CIF's `?`: the value that the edge receives.
    Received,
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    /// To the type of this expression.
    Cast(ExprId),
    If {
        branches: Box<[Branch<ExprId>]>,
        otherwise: ExprId,
    },
    /// Each case is a key and its value; the `else` case has no key.
    Switch {
        value: ExprId,
        cases: Box<[(Option<ExprId>, ExprId)]>,
    },
    /// `base[index]`. Lists, strings and tuples count from 0.
    Project(ExprId, ExprId, Indexing),
    /// A field of a tuple that is written by name; this is its position.
    Field(ExprId, u32),
    Slice {
        base: ExprId,
        from: Option<ExprId>,
        to: Option<ExprId>,
    },
    Call(ExprId, Box<[ExprId]>),
    Builtin(Builtin, Box<[ExprId]>),
    List(Box<[ExprId]>),
    Set(Box<[ExprId]>),
    Dict(Box<[(ExprId, ExprId)]>),
    Tuple(Box<[ExprId]>),
    /// Any integer from `lower` to `upper`.
    Choice {
        lower: ExprId,
        upper: ExprId,
    },
    /// A sub-port of the multi-port in this expression's type.
    SubPort(SubPort),
    /// The value of the clock that the operand names, as a plain real: a comparison with it is exact, and makes
    /// time stop nowhere. Only an [`Alarm`] does.
    Reading(ExprId),
    /// Text that could not be understood. It stands for the default value of its type.
    Hole(Symbol),
}

/// What a negative index means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indexing {
    /// It is an error.
    FromStart,
    /// It counts from the end: -1 is the last element.
    FromEitherEnd,
}

/// An alternative of an `if`, taken when all its guards hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Branch<T> {
    pub guards: Vec<ExprId>,
    pub then: T,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SubPort {
    /// The one that the enclosing region runs for.
    Own,
    First,
    Last,
    Null,
    /// Null after the last sub-port, and after null.
    Next(ExprId),
    Previous(ExprId),
}

macro_rules! spelled {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum $name {
            $($(#[$doc])* $variant,)*
        }

        impl $name {
            pub const SPELLINGS: &[&str] = &[$($text),*];

            /// The spelling in CIF.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }

            pub fn from_spelling(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

spelled!(UnaryOp {
    Not = "not",
    Negate = "-",
    Plus = "+",
    Sample = "sample",
});

spelled!(
    /// Operators mean what they do in CIF, whichever language they were read from.
    BinaryOp {
        Implies = "=>",
        Iff = "<=>",
        Or = "or",
        And = "and",
        Less = "<",
        LessEqual = "<=",
        Equal = "=",
        NotEqual = "!=",
        GreaterEqual = ">=",
        Greater = ">",
        In = "in",
        Subset = "sub",
        Add = "+",
        Subtract = "-",
        Multiply = "*",
        /// Always gives a real.
        Divide = "/",
        /// Rounds toward zero, as in C.
        IntDivide = "div",
        /// Has the sign of the left operand, as in C.
        Modulo = "mod",
    }
);

spelled!(
    /// CIF's standard library. Readers of other languages express their functions with these.
    Builtin {
        Acosh = "acosh", Acos = "acos", Asinh = "asinh", Asin = "asin", Atanh = "atanh", Atan = "atan",
        Cosh = "cosh", Cos = "cos", Sinh = "sinh", Sin = "sin", Tanh = "tanh", Tan = "tan",
        Abs = "abs", Cbrt = "cbrt", Ceil = "ceil", Delete = "del", Empty = "empty", Exp = "exp", Floor = "floor",
        Format = "fmt", Ln = "ln", Log = "log", Max = "max", Min = "min", Pop = "pop", Pow = "pow", Round = "round",
        Scale = "scale", Sign = "sign", Size = "size", Sqrt = "sqrt",
        Bernoulli = "bernoulli", Beta = "beta", Binomial = "binomial", Constant = "constant", Erlang = "erlang",
        Exponential = "exponential", Gamma = "gamma", Geometric = "geometric", LogNormal = "lognormal",
        Normal = "normal", Poisson = "poisson", Random = "random", Triangle = "triangle", Uniform = "uniform",
        Weibull = "weibull",
    }
);

uses_in_fields!(Expr: kind, ty; span);
uses_in_variants!(ExprKind:
    Self::Bool(_) | Self::Int(_) | Self::Real { value: _, text: _ } | Self::String(_) | Self::Hole(_) => [],
    Self::Time | Self::SelfAutomaton | Self::Received => [],
    Self::Ref(item) => [item],
    Self::Derivative(variable) => [variable],
    Self::Via(component, reference) => [component, reference],
    Self::Unary(_, operand) | Self::Cast(operand) | Self::Field(operand, _) | Self::Reading(operand) => [operand],
    Self::Binary(_, left, right) | Self::Project(left, right, _) => [left, right],
    Self::If { branches, otherwise } => [branches, otherwise],
    Self::Switch { value, cases } => [value, cases],
    Self::Slice { base, from, to } => [base, from, to],
    Self::Call(function, arguments) => [function, arguments],
    Self::Builtin(_, items) | Self::List(items) | Self::Set(items) | Self::Tuple(items) => [items],
    Self::Dict(pairs) => [pairs],
    Self::Choice { lower, upper } => [lower, upper],
    Self::SubPort(sub_port) => [sub_port],
);
uses_in_fields!(Branch<ExprId>: guards, then);
uses_in_fields!(Branch<Vec<Stmt>>: guards, then);
uses_in_variants!(SubPort:
    Self::Next(from) | Self::Previous(from) => [from],
    Self::Own | Self::First | Self::Last | Self::Null => [],
);
