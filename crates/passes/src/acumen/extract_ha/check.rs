//! The step that takes the parameters of the simulator out of the rules.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Failed, Span};

use super::start::Start;
use super::{Work, retain_actions};

/// Each parameter must get one constant value. One that affects the run must get it in the first step.
pub fn check(work: &mut Work, rules: &[Rule]) -> Result<(Vec<Rule>, Vec<Setting>), Failed> {
    let mut found = Vec::new();
    let others = retain_actions(rules, true, &mut |rule| {
        let RuleKind::Set { parameter, value } = rule.kind else { return true };
        found.push(Setting { parameter, value, span: rule.span });
        false
    });
    let at_start: FxHashSet<Span> =
        Start::default().active(work.model, rules).iter().flatten().map(|it| it.span).collect();
    found.sort_by_key(|setting| !at_start.contains(&setting.span));
    let mut settings = Vec::new();
    let mut earlier = FxHashMap::<Symbol, (Value, Span)>::default();
    for Setting { parameter, value, span } in found {
        let name = &work.model[parameter];
        let affects_run = [Acumen::TIME_STEP, Acumen::END_TIME, Acumen::METHOD].contains(&name);
        let error = |what: &str| Diagnostic::error(span, format!("the parameter `{name}` {what}"));
        let error = match (work.model.evaluate(value), earlier.get(&parameter)) {
            (Ok(value), Some((first, _))) if value == *first => continue,
            (_, Some((_, first))) => error("is set twice").with_related(*first, "first here"),
            (Err(_), _) => error("is set to a value that is not constant"),
            (Ok(_), None) if affects_run && !at_start.contains(&span) => error("is not set in the first step"),
            (Ok(constant), None) => {
                let value = work.model.value_expr(&constant, work.model[value].ty, span).unwrap_or(value);
                earlier.insert(parameter, (constant, span));
                settings.push(Setting { parameter, value, span });
                continue;
            }
        };
        work.context.diagnostics.push(
            error.with_hint("an automaton has one value for the whole run: set it once, outside all conditionals"),
        );
    }
    work.context.diagnostics.check()?;
    Ok((others, settings))
}
