//! Roots, logarithms and inverse functions. A solver steps past an event before it locates it, and so out of their domain.

use ir::{Builtin, ExprId, ExprKind, FunctionId, Item, LocationId, Model, Type, VariableId};
use rustc_hash::FxHashSet;

use super::expressions::Writer;
use super::{Code, Level, Motion, Printer, References};

/// The reals that a function takes.
pub(super) struct Domain {
    pub least: &'static str,
    pub most: Option<&'static str>,
}

/// The domain of a function that does not take every real. An open one ends just inside.
pub(super) fn domain(builtin: Builtin) -> Option<Domain> {
    use Builtin::*;
    let (least, most) = match builtin {
        Sqrt => ("0", None),
        Ln | Log => ("1e-300", None),
        Acosh => ("1", None),
        Acos | Asin => ("-1", Some("1")),
        Atanh => ("-0.999999999999999", Some("0.999999999999999")),
        _ => return None,
    };
    Some(Domain { least, most })
}

/// How far the errors of a solver may carry an argument out of its domain.
const OVERSHOOT: &str = "1e-4";

/// The same references, for a test under `noEvent`.
pub(super) struct Unwatched<'r>(pub &'r dyn References);

impl References for Unwatched<'_> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        self.0.variable(variable, part)
    }

    fn location(&self, location: LocationId) -> Option<Code> {
        self.0.location(location)
    }

    fn keeps_ranges(&self) -> bool {
        self.0.keeps_ranges()
    }

    fn special(&self, printer: &mut Printer<'_>, expr: ExprId) -> Option<Code> {
        self.0.special(printer, expr)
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

impl Writer<'_, '_> {
    /// Whether an `if` of reals holds a root of a changing real that [`Writer::within`] cannot reach.
    /// The tests of such an `if` must make no event.
    pub(super) fn protects_hidden_root(&self, conditional: ExprId) -> bool {
        let (model, mut seen) = (self.printer.model, FxHashSet::default());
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
            && *model.type_of(conditional) == Type::Real
            && model.subexprs(conditional).take(200).any(is_hidden)
    }

    /// Whether `expr`, in an equation, has names but none that transitions are known to assign.
    fn may_be_constant(&self, expr: ExprId) -> bool {
        let (model, Some(watcher)) = (self.printer.model, self.references.watcher()) else { return false };
        let read = || model.subexprs(expr).filter_map(|part| VariableId::try_from(model.referent(part)?).ok());
        read().next().is_some() && read().all(|variable| watcher.motion(variable, false) != Motion::Discrete)
    }

    /// The argument of a root, a logarithm or an inverse function. One that changes is held inside its domain,
    /// and an assertion tells if it really leaves.
    pub(super) fn within(&mut self, function: &str, domain: &Domain, argument: ExprId) -> Code {
        let mut code = self.printer.expr(argument, self.references);
        if self.motion(argument) != Motion::Changing {
            // OpenModelica 1.26 works out what turns out to be constant, also in a branch that is never taken.
            return if self.may_be_constant(argument) {
                self.printer.behind_provisos(code, domain.least)
            } else {
                code
            };
        }
        let value = code.clone();
        let message = format!("The argument of {function}({value}) leaves its domain.");
        for (bound, clamp, relation, sign) in [(Some(domain.least), "max", "<", "-"), (domain.most, "min", ">", "+")] {
            let Some(bound) = bound else { continue };
            let reached = self.printer.behind_provisos(value.clone(), bound).at(Level::Sum);
            let fault = format!("{reached} {relation} {bound} {sign} {OVERSHOOT}");
            if self.watching().is_some() {
                self.printer.watch_for_fault(&format!("no {function} of {value}"), &fault, &message);
                code = Code::primary(format!("{clamp}({bound}, {code})"));
            } else {
                // Further out, the function itself is to fail.
                let held = format!("if x {relation} {bound} {sign} {OVERSHOOT} then x else {clamp}({bound}, x)");
                code =
                    Code::primary(format!("{}({code})", self.printer.formula("inDomain", &["Real x"], "Real", &held)));
            }
        }
        code
    }
}
