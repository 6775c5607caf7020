//! The steps that work out what follows each jump.

use super::Work;
use super::flatten::{Cases, Flow, Jump, Next, Update, step};
use super::logic::{Facts, Formula};

/// How many jumps are folded into one, and how large that may make a right side.
const LONGEST_FOLD: usize = 8;
const LARGEST_FOLDED_VALUE: u64 = 200;

/// Among more cases than this, one is searched for by its ranges alone.
pub const MOST_SEARCHED: usize = 64;

/// The first condition that the facts make sure of.
pub fn find_certain<'f>(
    facts: &mut Facts,
    mut conditions: impl ExactSizeIterator<Item = &'f Formula>,
) -> Option<usize> {
    let is_thorough = conditions.len() <= MOST_SEARCHED;
    conditions.position(|it| facts.shows(it) || is_thorough && !facts.refutes(it) && facts.implies(it))
}

/// Extends each jump by those that are sure to follow it, short of going round a cycle.
pub fn fold_discrete_states(work: &mut Work, cases: &mut Cases) {
    let originals = cases.jumps.clone();
    let groups = cases.jumps.chunk_by_mut(|a, b| a.group == b.group).zip(originals.chunk_by(|a, b| a.group == b.group));
    for (jumps, originals) in groups {
        let enabled: Vec<Formula> = originals.iter().map(Jump::enabled).collect();
        let any_enabled = Formula::any(enabled.iter().cloned());
        for (index, jump) in jumps.iter_mut().enumerate().filter(|(_, jump)| jump.next != Next::Stop) {
            let mut folded = vec![index];
            while let Some(next) = find_certain(&mut Facts::of(&jump.outcome), enabled.iter()) {
                if folded.contains(&next) || folded.len() == LONGEST_FOLD || !append(work, jump, &originals[next]) {
                    break;
                }
                folded.push(next);
            }
            jump.is_flagged = enabled.len() <= MOST_SEARCHED && Facts::of(&jump.outcome).implies(&any_enabled);
        }
    }
}

/// Makes `jump` do in one step what `next` would do after it. Says whether it could.
fn append(work: &mut Work, jump: &mut Jump, next: &Jump) -> bool {
    let mut after = step(&jump.updates, &[]);
    let later = |it: &Update| Update { value: after.value(work.model, &work.roles.common_values, it.value), ..*it };
    let later: Vec<Update> = next.updates.iter().map(later).collect();
    let is_large = |it: &Update| work.logic.terms.size(work.model, it.value) > LARGEST_FOLDED_VALUE;
    if !next.problems.is_empty() || later.iter().any(is_large) {
        return false;
    }
    jump.updates.retain(|update| !next.affects.contains(&update.variable));
    jump.updates.extend(later);
    jump.affects.extend(&next.affects);
    jump.outcome = next.unaffected(&jump.outcome).and(&next.outcome);
    true
}

/// Gives each jump the flow that is sure to apply after it, if there is one.
pub fn determine_continuous_states(cases: &mut Cases) {
    let entries: Vec<Formula> = cases.flows.iter().map(Flow::entry).collect();
    for jump in cases.jumps.iter_mut().filter(|jump| jump.next != Next::Stop) {
        jump.next = find_certain(&mut Facts::of(&jump.outcome), entries.iter()).map_or(Next::Unknown, Next::Flow);
    }
}

/// Assumes that some equation is active whenever the discrete steps end. Where only one flow with equations can follow
/// a jump, it drops the conditions of that flow that the jump leaves open. Says whether it changed anything.
pub fn kill_continuous_guards(cases: &mut Cases) -> bool {
    let mut has_changed = false;
    for jump in cases.jumps.iter().filter(|jump| jump.next == Next::Unknown && !jump.is_flagged) {
        let mut outcome = Facts::of(&jump.outcome);
        let mut possible =
            cases.flows.iter().enumerate().filter(|(_, it)| it.has_equations() && outcome.allows(&it.guard));
        let (Some((only, flow)), None) = (possible.next(), possible.next()) else { continue };
        let widened = flow.guard.filter(|part| outcome.implies(part));
        let mut inside = Facts::of(&widened);
        let mut rivals = cases.flows.iter().enumerate().filter(|&(index, it)| index != only && it.has_equations());
        if !flow.settled.is_empty() || rivals.any(|(_, rival)| inside.allows(&rival.guard)) {
            continue;
        }
        for idle in cases.flows.iter_mut().filter(|flow| !flow.has_equations()) {
            idle.guard = Facts::default().simplify(&idle.guard.and(&widened.not()));
        }
        cases.flows[only].guard = widened;
        has_changed = true;
    }
    cases.flows.retain(|flow| flow.guard.as_constant() != Some(false));
    has_changed
}
