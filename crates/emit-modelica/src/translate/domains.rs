//! Roots, logarithms and inverse functions. A solver steps past an event before it locates it, and so out of their domain.

use ir::{Builtin, ExprId, ExprKind, FunctionId, Item, LocationId, Model, VariableId};
use rustc_hash::FxHashSet;

use super::references::{Motion, Part, References};
use super::translator::Translator;
use super::walk::Walk;
use crate::tree::{Expr, Type, call, name};

/// The reals that a function takes.
pub(super) struct Domain {
    least: Expr,
    most: Option<Expr>,
}

pub(super) const NOT_NEGATIVE: Domain = Domain { least: Expr::Int(0), most: None };

/// The domain of a function that does not take every real. An open one ends just inside.
pub(super) fn domain(builtin: Builtin) -> Option<Domain> {
    const NEARLY_ONE: f64 = 0.999_999_999_999_999;
    let (least, most) = match builtin {
        Builtin::Sqrt => return Some(NOT_NEGATIVE),
        Builtin::Ln | Builtin::Log => (1e-300.into(), None),
        Builtin::Acosh => (Expr::Int(1), None),
        Builtin::Acos | Builtin::Asin => (Expr::Int(-1), Some(Expr::Int(1))),
        Builtin::Atanh => ((-NEARLY_ONE).into(), Some(NEARLY_ONE.into())),
        _ => return None,
    };
    Some(Domain { least, most })
}

/// How far the errors of a solver may carry an argument out of its domain.
const OVERSHOOT: f64 = 1e-4;

/// The same references, for a test under `noEvent`.
pub(super) struct Unwatched<'r>(pub &'r dyn References);

impl References for Unwatched<'_> {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        self.0.variable(variable, part)
    }

    fn location(&self, location: LocationId) -> Option<Expr> {
        self.0.location(location)
    }

    fn keeps_ranges(&self) -> bool {
        self.0.keeps_ranges()
    }

    fn special(&self, translator: &mut Translator<'_>, expr: ExprId) -> Option<Expr> {
        self.0.special(translator, expr)
    }
}

/// Whether `function`, or one that it calls, takes a root, a logarithm or a power. `seen` need no second look.
fn has_domain(model: &Model, function: FunctionId, seen: &mut FxHashSet<FunctionId>) -> bool {
    let mut found = false;
    if !seen.insert(function) {
        return false;
    }
    for item in model.items_in(function) {
        model.uses(item).each_expr(&mut |root| {
            found |= model.subexprs(root).any(|part| match model[part].kind {
                ExprKind::Builtin(builtin, _) => builtin == Builtin::Pow || domain(builtin).is_some(),
                ExprKind::Ref(Item::Function(called)) => ir::deep(|| has_domain(model, called, seen)),
                _ => false,
            });
        });
    }
    found
}

impl Walk<'_, '_> {
    /// Whether an `if` of reals holds a root of a changing real that [`Walk::within`] cannot reach.
    /// The tests of such an `if` must make no event.
    pub fn protects_hidden_root(&self, conditional: ExprId) -> bool {
        let (model, mut seen) = (self.model, FxHashSet::default());
        let is_hidden = |part: ExprId| match &model[part].kind {
            ExprKind::Builtin(Builtin::Pow, arguments) => {
                !matches!(model[arguments[1]].kind, ExprKind::Real { .. } | ExprKind::Int(_) | ExprKind::Cast(_))
                    && self.motion(arguments[0]) == Motion::Changing
            }
            ExprKind::Call(function, arguments) => {
                arguments.iter().any(|&argument| self.motion(argument) == Motion::Changing)
                    && matches!(model.referent(*function), Some(Item::Function(id)) if has_domain(model, id, &mut seen))
            }
            _ => false,
        };
        // Only the nearest nodes, so that a deep nest of these takes linear time.
        self.watching().is_some()
            && *model.type_of(conditional) == ir::Type::Real
            && model.subexprs(conditional).take(200).any(is_hidden)
    }

    /// Whether `expr`, in an equation, has names but none that transitions are known to assign.
    fn may_be_constant(&self, expr: ExprId) -> bool {
        let (model, Some(watcher)) = (self.model, self.references.watcher()) else { return false };
        let read = || model.subexprs(expr).filter_map(|part| VariableId::try_from(model.referent(part)?).ok());
        read().next().is_some() && read().all(|variable| watcher.motion(variable, false) != Motion::Discrete)
    }

    /// The argument of a root, a logarithm or an inverse function. One that changes is held inside its domain,
    /// and an assertion tells if it really leaves.
    pub fn within(&mut self, function: &str, domain: Domain, argument: ExprId) -> Expr {
        let value = self.expr(argument);
        if self.motion(argument) != Motion::Changing {
            // OpenModelica 1.26 works out what turns out to be constant, also in a branch that is never taken.
            let is_guarded = self.may_be_constant(argument);
            return if is_guarded { self.translator.behind_provisos(value, domain.least) } else { value };
        }
        let mut held = value.clone();
        for (bound, is_least) in [(Some(domain.least), true), (domain.most, false)] {
            let Some(bound) = bound else { continue };
            let is_far_out =
                |x: Expr| if is_least { x.less(&bound - OVERSHOOT) } else { x.greater(&bound + OVERSHOOT) };
            let clamped = |x: Expr| call(if is_least { "max" } else { "min" }, [bound.clone(), x]);
            if self.watching().is_some() {
                let fault = is_far_out(self.translator.behind_provisos(value.clone(), &bound));
                let message = format!("The argument of {function}({value}) leaves its domain.");
                self.translator.watch_for_fault(&format!("no {function} of {value}"), fault, &message);
                held = clamped(held);
            } else {
                // Further out, the function itself is to fail.
                let inside = is_far_out(name("x")).then_else(name("x"), clamped(name("x")));
                held = call(self.translator.formula("inDomain", &[(Type::REAL, "x")], Type::REAL, inside), [held]);
            }
        }
        held
    }
}
