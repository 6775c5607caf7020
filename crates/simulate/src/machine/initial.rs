//! Finds the first state that satisfies the initial predicates.

use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::*;

const MOST_TRIES: u32 = 1_000_000;

type Wanted<'a> = &'a dyn Fn(&Machine, Slot) -> bool;

/// How one slot gets its first value: the first candidate that leads to a valid state, else the first such number.
pub struct Start {
    pub slot: Slot,
    pub candidates: Vec<Candidate>,
    pub numbers: Option<RangeInclusive<i64>>,
    /// There are more possible values than these.
    pub is_open: bool,
    /// For messages, and to give each distribution a seed that no pass changes.
    pub name: String,
    pub span: Span,
}

pub struct Candidate {
    pub value: Code,
    pub condition: Option<Code>,
}

/// `roots` and all that they read, each after what it reads.
pub fn dependency_order<'a>(roots: impl Iterator<Item = Slot>, reads: impl Fn(Slot) -> &'a [Slot]) -> Vec<Slot> {
    let (mut order, mut seen, mut path) = (Vec::new(), FxHashSet::default(), Vec::new());
    for root in roots {
        path.extend(seen.insert(root).then(|| (root, reads(root).iter())));
        while let Some((slot, unvisited)) = path.last_mut() {
            match unvisited.find(|&&next| seen.insert(next)) {
                Some(&next) => path.push((next, reads(next).iter())),
                None => {
                    order.push(*slot);
                    path.pop();
                }
            }
        }
    }
    order
}

impl Machine<'_> {
    /// Each predicate comes with what it reads, and is tested as soon as all of that has a value.
    /// Only those first values are taken that `wanted` accepts once they are stored.
    pub fn initialise(
        &mut self,
        starts: &[Start],
        predicates: &[(Code, Vec<Slot>)],
        seed: u64,
        wanted: Wanted,
    ) -> Result<(), Failure> {
        let by_slot: FxHashMap<Slot, &Start> = starts.iter().map(|start| (start.slot, start)).collect();
        let roots = starts.iter().map(|start| start.slot).chain((0..self.program.slots.len() as u32).map(Slot));
        let reads = |slot: Slot| &self.program.slots[slot.index()].reads[..];
        // For each slot, how many starts must have been made before it can be read.
        let (mut ordered, mut known_after) = (Vec::new(), vec![0; self.program.slots.len()]);
        let latest = |known_after: &[usize], reads: &[Slot]| reads.iter().map(|it| known_after[it.index()]).max();
        for slot in dependency_order(roots, reads) {
            ordered.extend(by_slot.get(&slot).copied());
            let own = by_slot.contains_key(&slot).then_some(ordered.len());
            known_after[slot.index()] = own.or(latest(&known_after, reads(slot))).unwrap_or(0);
        }
        let mut due = vec![Vec::new(); ordered.len() + 1];
        for (predicate, reads) in predicates {
            due[latest(&known_after, reads).unwrap_or(0)].push(*predicate);
        }
        self.search(&ordered, &due, seed, wanted)
    }

    fn search(&mut self, starts: &[&Start], due: &[Vec<Code>], seed: u64, wanted: Wanted) -> Result<(), Failure> {
        if let Some(obstacle) = self.first_false(&due[0])? {
            return Err(obstacle);
        }
        let (mut tried, mut level, mut retries) = (vec![0; starts.len()], 0, 0);
        let mut deepest: Option<(usize, Failure)> = None;
        while let Some(start) = starts.get(level) {
            self.memory.next_seed = FxBuildHasher.hash_one((seed, &start.name));
            tried[level] += 1;
            let obstacle = match self.try_candidate(start, tried[level] - 1)? {
                Some(true) if !wanted(self, start.slot) => {
                    Some(no_state(start.span, format!("`{}` cannot start with the wanted value", start.name)))
                }
                Some(true) => self.first_false(&due[level + 1])?,
                Some(false) => continue,
                None => Some(no_state(start.span, format!("no location of `{}` can be initial", start.name))),
            };
            let Some(obstacle) = obstacle else {
                level += 1;
                continue;
            };
            let (depth, obstacle) = deepest.take().filter(|(depth, _)| *depth >= level).unwrap_or((level, obstacle));
            retries += 1;
            if retries == MOST_TRIES {
                let hint = format!("the search ended after {MOST_TRIES} tries; give values with --set NAME=VALUE");
                return Err(Box::new(obstacle.with_hint(hint)));
            }
            if tried[level] > start.count() {
                tried[level] = 0;
                let Some(previous) = level.checked_sub(1) else {
                    let is_free = starts.iter().any(|start| start.is_open);
                    let hint = "not all values of `in any` and of inputs are tried; give them with --set NAME=VALUE";
                    return Err(if is_free { Box::new(obstacle.with_hint(hint)) } else { obstacle });
                };
                level = previous;
            }
            deepest = Some((depth, obstacle));
        }
        Ok(())
    }

    /// Stores a candidate and tells whether its condition holds; `None` if there are no more.
    fn try_candidate(&mut self, start: &Start, index: usize) -> Result<Option<bool>, Failure> {
        let Some(candidate) = start.candidates.get(index) else {
            let number = start.numbers.clone().and_then(|mut numbers| numbers.nth(index - start.candidates.len()));
            return Ok(number.map(|number| self.set(start.slot, number as f64)).map(|()| true));
        };
        let value = self.value(candidate.value)?;
        self.store(start.slot, value);
        candidate.condition.map_or(Ok(true), |condition| self.holds(condition)).map(Some)
    }

    fn first_false(&mut self, predicates: &[Code]) -> Result<Option<Failure>, Failure> {
        for &predicate in predicates {
            if !self.holds(predicate)? {
                return Ok(Some(no_state(self.program.info(predicate).span, "this predicate is false".to_owned())));
            }
        }
        Ok(None)
    }
}

impl Start {
    fn count(&self) -> usize {
        self.candidates.len() + self.numbers.as_ref().map_or(0, |all| (all.end() - all.start() + 1) as usize)
    }
}

fn no_state(span: Span, reason: String) -> Failure {
    failure(span, format!("the model has no initial state: {reason}"))
}
