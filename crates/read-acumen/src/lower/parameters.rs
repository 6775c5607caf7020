//! Reads of the simulator's parameters. Each becomes a number, so that number must be right at every step.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::Span;

use super::{Lowering, Place};
use crate::syntax::*;

const READABLE: [(&str, f64); 2] =
    [(Acumen::TIME_STEP, Acumen::DEFAULT_TIME_STEP), (Acumen::END_TIME, Acumen::DEFAULT_END_TIME)];

pub struct Read {
    literal: ExprId,
    parameter: &'static str,
    default: f64,
}

pub fn settings<'a>(main: &'a Main) -> FxHashMap<&'a str, Vec<NodeId>> {
    let mut settings = FxHashMap::<_, Vec<_>>::default();
    each_action(&main.body, &mut |action| {
        if let ActionKind::Write { target, value, .. } = action.kind
            && let NodeKind::Parameter(name) = main[target].kind
        {
            settings.entry(name).or_default().push(value);
        }
    });
    settings
}

impl Lowering<'_> {
    /// The step and the end time can be read if the model leaves them alone or sets them to one literal.
    pub(super) fn parameter(&mut self, name: &str, span: Span) -> ExprId {
        match name {
            "time" if self.place == Place::InitialValue => return self.model.real(0.0, span),
            "time" => return self.model.expr(ExprKind::Time, TypeId::REAL, span),
            _ => {}
        }
        let readable = READABLE.into_iter().find(|&(parameter, _)| parameter == name);
        let value = readable.and_then(|(_, default)| match self.settings.get(name).map(Vec::as_slice) {
            _ if self.place == Place::InitialValue => Some(default),
            Some(&[value]) => self.main.number(value),
            Some(_) => None,
            None => Some(default),
        });
        let Some(((parameter, default), value)) = readable.zip(value) else {
            let hint = "`time` can be read, and `timeStep` and `endTime` unless they are computed";
            self.error(span, format!("reading the parameter `{name}` is not supported here"), hint);
            return self.invalid(span);
        };
        let literal = self.model.real(value, span);
        self.reads.extend((value != default).then_some(Read { literal, parameter, default }));
        literal
    }

    /// The first step must set the parameter. Its guards and assignments still see the default, which must not matter.
    pub(super) fn check_reads(&mut self, rules: &[Rule]) {
        if self.reads.is_empty() {
            return;
        }
        let defaults = self.reads.iter().map(|read| (read.literal, read.default)).collect();
        let (set, too_early) = Default::default();
        let mut step = FirstStep { model: &mut self.model, defaults, set, too_early };
        step.run(rules, true);
        let FirstStep { set, too_early, .. } = step;
        for Read { literal, parameter, default } in std::mem::take(&mut self.reads) {
            let fault = if !self.model.symbol(parameter).is_some_and(|name| set.contains(&name)) {
                "the first step may not set it".to_owned()
            } else if too_early.contains(&literal) {
                format!("it is still {default} in the first step")
            } else {
                continue;
            };
            let message = format!("reading the parameter `{parameter}` is not supported here: {fault}");
            self.error(self.model[literal].span, message, "write the number, or keep it in a variable");
        }
    }
}

/// Follows the first discrete step, as far as the initial values decide it.
struct FirstStep<'m> {
    model: &'m mut Model,
    /// By read.
    defaults: FxHashMap<ExprId, f64>,
    /// The parameters that it surely sets.
    set: FxHashSet<Symbol>,
    /// The reads whose default may give it another outcome.
    too_early: FxHashSet<ExprId>,
}

impl FirstStep<'_> {
    fn run(&mut self, rules: &[Rule], is_sure: bool) {
        for rule in rules {
            deep(|| match &rule.kind {
                RuleKind::Assign { value, .. } => _ = self.value(*value),
                RuleKind::Set { parameter, value } => {
                    self.value(*value);
                    self.set.extend(is_sure.then_some(*parameter));
                }
                RuleKind::If { branches, otherwise } => self.conditional(branches, otherwise, is_sure),
                RuleKind::Switch { subject, cases } => {
                    let subject = self.value(*subject);
                    for (key, body) in cases {
                        if subject.is_none() || subject == self.value(*key) {
                            self.run(body, is_sure && subject.is_some());
                        }
                    }
                }
                // Equations are applied after the assignments, and claims steer nothing.
                RuleKind::Equation { .. } | RuleKind::Claim(_) => {}
            });
        }
    }

    fn conditional(&mut self, branches: &[Branch<Vec<Rule>>], otherwise: &[Rule], mut is_sure: bool) {
        for branch in branches {
            let guards: Vec<_> = branch.guards.iter().map(|&guard| self.value(guard)).collect();
            if guards.contains(&Some(Value::Bool(false))) {
                continue;
            }
            if !guards.contains(&None) {
                return self.run(&branch.then, is_sure);
            }
            is_sure = false;
            self.run(&branch.then, false);
        }
        self.run(otherwise, is_sure);
    }

    /// Notes the reads in `expr` unless it has the same value with their defaults.
    fn value(&mut self, expr: ExprId) -> Option<Value> {
        let reads: Vec<ExprId> = self.model.subexprs(expr).filter(|part| self.defaults.contains_key(part)).collect();
        let value = self.initially(expr, true);
        if !reads.is_empty() && (value.is_none() || value != self.initially(expr, false)) {
            self.too_early.extend(reads);
        }
        value
    }

    fn initially(&mut self, expr: ExprId, with_defaults: bool) -> Option<Value> {
        let defaults = &self.defaults;
        let closed = self.model.rewrite(expr, &mut |model, part| {
            let span = model[part].span;
            match (&model[part].kind, defaults.get(&part)) {
                (_, Some(&default)) if with_defaults => model.real(default, span),
                (ExprKind::Time, _) => model.real(0.0, span),
                (&ExprKind::Ref(Item::Variable(variable)), _) => match &model[variable].kind {
                    VariableKind::Discrete(InitialValue::OneOf(values)) => values[0],
                    _ => part,
                },
                _ => part,
            }
        });
        self.model.evaluate(closed).ok()
    }
}
