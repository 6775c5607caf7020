//! What a tool must watch while time passes. Each such test gets a variable of its own.
//!
//! OpenModelica 1.26 makes one event of a whole condition, and so steps over a narrow window. It also evaluates what it
//! watches whatever guards it, as rumoca 0.10 does. So an operand that can fail is kept behind the tests that lead to it.

use ir::{BinaryOp, ExprId, ExprKind, Item, Model, TypeId, VariableId, VariableKind};
use rustc_hash::FxHashMap;

use super::names::identifier;
use super::{Code, Level, Lines, Printer, References, Scope, scalar_of, string};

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
    pub left: Code,
    pub right: Code,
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
    fn tolerance(&self) -> Option<&'static str> {
        None
    }

    fn crossing(&self, printer: &mut Printer, crossing: Crossing) -> Code {
        printer.exact_crossing(crossing)
    }
}

/// Those of the class that is being printed.
#[derive(Default)]
pub(super) struct Watches {
    /// The tests that have held where the expression being printed is evaluated.
    provisos: Vec<Code>,
    scope: Scope,
    /// By the declaration without its name.
    names: FxHashMap<String, String>,
    watched: Vec<(String, String)>,
    declarations: Lines,
    assertions: Lines,
}

pub fn motion(model: &Model, watcher: &dyn Watcher, expr: ExprId) -> Motion {
    let of_leaf = |leaf: ExprId| match model[leaf].kind {
        ExprKind::Time => Motion::Changing,
        ExprKind::Ref(Item::Variable(id)) if matches!(model[id].kind, VariableKind::Constant(_)) => Motion::Discrete,
        ExprKind::Received => Motion::Still,
        ExprKind::Ref(Item::Variable(id)) if holds_reals(model, leaf) => watcher.motion(id, false),
        ExprKind::Derivative(id) => watcher.motion(id, true),
        _ => Motion::Discrete,
    };
    model.subexprs(expr).map(of_leaf).max().unwrap_or(Motion::Discrete)
}

pub fn holds_reals(model: &Model, expr: ExprId) -> bool {
    scalar_of(model, model[expr].ty) == TypeId::REAL
}

/// The variables of a continuous instance, by name. What its inputs do is not known.
pub struct InFlows<'f>(pub &'f FxHashMap<VariableId, String>);

impl References for InFlows<'_> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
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

impl Printer<'_> {
    /// Runs `print` for what is evaluated only if `proviso` holds.
    pub fn provided<T>(&mut self, proviso: &Code, print: impl FnOnce(&mut Self) -> T) -> T {
        self.branching(|printer| {
            printer.assume(proviso.clone());
            print(printer)
        })
    }

    /// Runs `print`, and forgets what it assumes.
    pub fn branching<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.provisos_known();
        let result = print(self);
        self.forget_provisos(known);
        result
    }

    /// What is printed from here on is evaluated only if `proviso` holds.
    pub fn assume(&mut self, proviso: Code) {
        self.watches.provisos.push(proviso);
    }

    pub fn provisos_known(&self) -> usize {
        self.watches.provisos.len()
    }

    pub fn forget_provisos(&mut self, known: usize) {
        self.watches.provisos.truncate(known);
    }

    /// `value` where the provisos hold, and else `instead`.
    pub(super) fn behind_provisos(&self, value: Code, instead: &str) -> Code {
        let reached = self.watches.provisos.iter().cloned().fold(Code::primary("true"), Code::and_then);
        Code::choice([(reached, value)], Code::primary(instead))
    }

    /// Declares `class name rest` once, and returns the name, which is made of `words`.
    pub fn watch(&mut self, class: &str, words: &str, rest: &str) -> String {
        const LONGEST: usize = 48;
        let Watches { scope, names, watched, declarations, .. } = &mut self.watches;
        let name = names.entry(format!("{class}{rest}")).or_insert_with(|| {
            let stem = identifier(words);
            let name = format!("_{}", scope.claim(stem[..stem.len().min(LONGEST)].trim_end_matches('_')));
            declarations.line(format_args!("{class} {name}{rest};"));
            watched.push((class.to_owned(), name.clone()));
            name
        });
        name.clone()
    }

    /// A whole number that `template` makes of `#`, which is `operand` where the provisos hold.
    pub(super) fn watch_whole(&mut self, words: &str, template: &str, operand: Code) -> String {
        let operand = self.behind_provisos(operand, "0").at(Level::Sum);
        self.watch("Integer", words, &format!(" = {}", template.replace('#', &operand)))
    }

    /// OpenModelica 1.26 checks no index in an equation.
    pub(super) fn watch_index(&mut self, index: &Code, length: i64) {
        let value = index.clone().at(Level::Sum);
        let outside =
            self.behind_provisos(Code::new(format!("{value} < 0 or {value} >= {length}"), Level::Or), "false");
        let message = format!("The index {index} is outside its array of {length}.");
        self.watch_for_fault(&format!("{index} outside"), &outside.text, &message);
    }

    /// Stops the run when `fault` comes to hold. OpenModelica 1.26 forgives one that ends within its event.
    pub(super) fn watch_for_fault(&mut self, words: &str, fault: &str, message: &str) {
        let known = self.watches.names.len();
        let name = self.watch("Boolean", words, &format!(" = {fault}"));
        if self.watches.names.len() > known {
            let Watches { scope, declarations, assertions, .. } = &mut self.watches;
            let ever = format!("_{}", scope.claim(&format!("{name} ever")));
            declarations.line(format_args!("Boolean {ever}(start = false, fixed = true) = pre({ever}) or {name};"));
            assertions.line(format_args!("assert(not {ever}, {});", string(message)));
        }
    }

    /// The class and the name of all that the class watches so far.
    pub fn watched(&self) -> &[(String, String)] {
        &self.watches.watched
    }

    /// Ends a class, and adds what it watches.
    pub fn declare_watches(&mut self, declarations: &mut Lines, equations: &mut Lines) {
        let watches = std::mem::take(&mut self.watches);
        declarations.append(&watches.declarations);
        equations.append(&watches.assertions);
    }

    /// OpenModelica keeps the old value of a relation whose sides jump to be equal. That of a sign is never in doubt.
    pub fn exact_crossing(&mut self, crossing: Crossing) -> Code {
        let Crossing { op, left, right, is_smooth, .. } = crossing;
        let (left, right) = (left.at(Level::Sum), right.at(Level::Product));
        let mut side = |word: &str, op: &str, sign_bound: &str| {
            let test = match is_smooth {
                true => format!(" = {left} {op} {right}"),
                false => format!(" = sign({left} - {right}) {op} {sign_bound}"),
            };
            Code::primary(self.watch("Boolean", &format!("{left} {word} {right}"), &test))
        };
        match op {
            BinaryOp::Less => side("below", "<", "-0.5"),
            BinaryOp::Greater => side("above", ">", "0.5"),
            BinaryOp::LessEqual => side("at most", "<=", "0.5"),
            BinaryOp::GreaterEqual => side("at least", ">=", "-0.5"),
            BinaryOp::NotEqual => Code::any([side("below", "<", "-0.5"), side("above", ">", "0.5")]),
            _ => Code::all([side("at least", ">=", "-0.5"), side("at most", "<=", "0.5")]),
        }
    }
}
