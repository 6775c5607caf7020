//! What only Acumen models have: guarded rules, primed variables and simulator settings.

use rustc_hash::FxHashMap;
use source::{Diagnostic, Span};

use crate::*;

/// An action of an Acumen model. It is active while the conditions around it hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub kind: RuleKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum RuleKind {
    /// `variable = value`. An equation for `x''` also integrates `x'` and `x`.
    Equation {
        variable: VariableId,
        value: ExprId,
    },
    /// `variable+ = value`.
    Assign {
        variable: VariableId,
        value: ExprId,
    },
    /// `simulator.parameter+ = value`.
    Set {
        parameter: Symbol,
        value: ExprId,
    },
    Claim(ExprId),
    If {
        branches: Vec<Branch<Vec<Rule>>>,
        otherwise: Vec<Rule>,
    },
    /// The keys are distinct literals of the subject's type. A run stops with an error when none matches.
    Switch {
        subject: ExprId,
        cases: Vec<(ExprId, Vec<Rule>)>,
    },
}

/// The parts of an Acumen model that lie outside its tree of items.
#[derive(Clone, Debug, Default)]
pub struct Acumen {
    /// For the variable `x'`, the variable `x`.
    pub primitives: FxHashMap<VariableId, VariableId>,
    /// The parameters that hold for the whole run. `extract-ha` moves them here from the rules.
    pub settings: Vec<Setting>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub parameter: Symbol,
    /// A literal.
    pub value: ExprId,
    pub span: Span,
}

impl Acumen {
    pub const TIME_STEP: &str = "timeStep";
    pub const END_TIME: &str = "endTime";
    pub const METHOD: &str = "method";
    pub const DEFAULT_METHOD: &str = "RungeKutta";
    pub const DEFAULT_TIME_STEP: f64 = 1.0 / 64.0;
    pub const DEFAULT_END_TIME: f64 = 10.0;

    /// What an equation for `variable` integrates, each with its derivative: for `x''`, `(x', x'')` and `(x, x')`.
    pub fn integrated_by(&self, variable: VariableId) -> impl Iterator<Item = (VariableId, VariableId)> + '_ {
        let below = |derivative: VariableId| Some((*self.primitives.get(&derivative)?, derivative));
        std::iter::successors(below(variable), move |&(primitive, _)| below(primitive))
    }
}

impl Model {
    /// The step that an extracted Acumen model is run with.
    pub fn time_step(&self) -> f64 {
        self.real_setting(Acumen::TIME_STEP).unwrap_or(Acumen::DEFAULT_TIME_STEP)
    }

    /// The time up to which an extracted Acumen model is run.
    pub fn end_time(&self) -> f64 {
        self.real_setting(Acumen::END_TIME).unwrap_or(Acumen::DEFAULT_END_TIME)
    }

    /// The error for equations that depend on each other, each given by its variable and its place.
    pub fn algebraic_loop(&self, members: &[(VariableId, Span)]) -> Diagnostic {
        const SHOWN: usize = 10;
        let mut names: Vec<String> = members.iter().take(SHOWN).map(|it| format!("`{}`", self.name(it.0))).collect();
        names.extend((members.len() > SHOWN).then(|| format!("{} more", members.len() - SHOWN)));
        let mut error = Diagnostic::error(members[0].1, format!("algebraic loop through {}", names.join(", ")));
        error.related.extend(members.iter().take(SHOWN).skip(1).map(|it| (it.1, "also in the loop".to_owned())));
        error.with_hint("an equation cannot depend on its own variable; use a derivative or a discrete assignment")
    }

    fn real_setting(&self, name: &str) -> Option<f64> {
        let setting = self.acumen.settings.iter().find(|setting| &self[setting.parameter] == name)?;
        if let ExprKind::Real { value, .. } = self[setting.value].kind { Some(value) } else { None }
    }
}

impl Rule {
    /// The lists of rules directly inside a conditional.
    pub fn bodies(&self) -> Vec<&[Rule]> {
        match &self.kind {
            RuleKind::If { branches, otherwise } => {
                branches.iter().map(|branch| &branch.then[..]).chain([&otherwise[..]]).collect()
            }
            RuleKind::Switch { cases, .. } => cases.iter().map(|(_, body)| &body[..]).collect(),
            _ => Vec::new(),
        }
    }
}

/// Visits the rules and those nested in them, in text order.
pub fn each_rule<'a>(rules: &'a [Rule], visit: &mut impl FnMut(&'a Rule)) {
    for rule in rules {
        visit(rule);
        rule.bodies().into_iter().for_each(|body| each_rule(body, visit));
    }
}

uses_in_fields!(Rule: kind; span);
uses_in_fields!(Branch<Vec<Rule>>: guards, then);
uses_in_variants!(RuleKind:
    Self::Equation { variable, value } | Self::Assign { variable, value } => [variable, value],
    Self::Set { value, parameter: _ } | Self::Claim(value) => [value],
    Self::If { branches, otherwise } => [branches, otherwise],
    Self::Switch { subject, cases } => [subject, cases],
);
