//! What a target tells the translator: how things are called, and how they change with time.

use ir::{BinaryOp, ExprId, LocationId, VariableId};
use rustc_hash::FxHashMap;

use super::translator::Translator;
use crate::tree::{Expr, name};

/// How a target spells what an expression refers to.
pub trait References {
    /// `None` leaves a constant to the package `Constants`.
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr>;

    /// The variable on the left of `:=`.
    fn target(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        self.variable(variable, part)
    }

    /// Whether the location is active.
    fn location(&self, _location: LocationId) -> Option<Expr> {
        None
    }

    /// The time at which a clock is reset.
    fn now(&self) -> Expr {
        name("time")
    }

    /// Whether each integer is in the range of its type.
    fn keeps_ranges(&self) -> bool {
        true
    }

    /// In equations, what knows which reals change with time.
    fn watcher(&self) -> Option<&dyn Watcher> {
        None
    }

    /// Asked first for every node, for what only the target knows, such as derivatives and received values.
    fn special(&self, _translator: &mut Translator<'_>, _expr: ExprId) -> Option<Expr> {
        None
    }
}

/// A selection within a variable, such as `[2].x`.
#[derive(Clone, Debug, Default)]
pub struct Part(pub(super) Vec<Selector>);

#[derive(Clone, Debug)]
pub(super) enum Selector {
    Index(Expr),
    Field(String),
}

impl Part {
    pub const WHOLE: Part = Part(Vec::new());

    pub fn is_whole(&self) -> bool {
        self.0.is_empty()
    }

    /// The indices in it, outermost first.
    pub fn subscripts(&self) -> impl Iterator<Item = &Expr> {
        self.0.iter().filter_map(|selector| match selector {
            Selector::Index(index) => Some(index),
            Selector::Field(_) => None,
        })
    }

    pub fn of(&self, whole: Expr) -> Expr {
        self.0.iter().fold(whole, |outer, selector| match selector {
            Selector::Index(index) => outer.at(index),
            Selector::Field(field) => outer.field(field),
        })
    }
}

/// How the reals that an expression reads behave between events.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Motion {
    /// They hold still, and a tool can see that.
    Discrete,
    /// They hold still, but a tool takes them for continuous.
    Still,
    Changing,
}

/// A comparison of which a side is not discrete.
pub struct Crossing {
    pub op: BinaryOp,
    pub left: Expr,
    pub right: Expr,
    /// Whether the sides are free of jumps, so that they can meet only by crossing.
    pub is_smooth: bool,
    /// Where it stands in the model.
    pub node: ExprId,
}

/// How a target treats time in equations. Functions have none.
pub trait Watcher {
    /// Of a variable that holds reals, or of its derivative.
    fn motion(&self, variable: VariableId, is_derivative: bool) -> Motion;

    /// Whether the value is needed only inside a `when`, where nothing is watched.
    fn is_instant(&self) -> bool {
        false
    }

    /// The constant by which a changing real may miss a whole number.
    fn tolerance(&self) -> Option<Expr> {
        None
    }

    fn crossing(&self, translator: &mut Translator, crossing: Crossing) -> Expr {
        translator.exact_crossing(crossing)
    }
}

pub struct NoVariables;

impl References for NoVariables {
    fn variable(&self, _: VariableId, _: &Part) -> Option<Expr> {
        None
    }
}

/// Each variable has a name of its own.
impl References for FxHashMap<VariableId, String> {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        self.get(&variable).map(|own| part.of(name(own)))
    }
}

/// The variables of a continuous instance, by name. What its inputs do is not known.
pub struct InFlows<'f>(pub &'f FxHashMap<VariableId, String>);

impl References for InFlows<'_> {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        self.0.variable(variable, part)
    }

    fn watcher(&self) -> Option<&dyn Watcher> {
        Some(self)
    }
}

impl Watcher for InFlows<'_> {
    fn motion(&self, _: VariableId, _: bool) -> Motion {
        Motion::Changing
    }
}
