//! Pairs the things on two sides that have the most features in common.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::{NEW, OLD};
use crate::outline::EntryId;

/// A feature that more things than this have tells nothing. With [`MOST_CANDIDATES`] it keeps the work linear.
const MOST_HOLDERS: usize = 16;
const MOST_CANDIDATES: usize = 32;

pub struct Candidate {
    pub id: EntryId,
    pub features: Vec<u64>,
}

/// Equal things are paired in their order; then the most alike, if they share at least the fraction `least`.
pub fn pair_up(mut sides: [Vec<Candidate>; 2], least: f64) -> Vec<[EntryId; 2]> {
    sides.iter_mut().flatten().for_each(|candidate| candidate.features.sort_unstable());
    let mut free = [OLD, NEW].map(|side| vec![true; sides[side].len()]);
    let mut pairs = Vec::new();
    let mut take = |free: &mut [Vec<bool>; 2], [old, new]: [usize; 2]| {
        if free[OLD][old] && free[NEW][new] {
            (free[OLD][old], free[NEW][new]) = (false, false);
            pairs.push([sides[OLD][old].id, sides[NEW][new].id]);
        }
    };
    let features = |side: usize| sides[side].iter().map(|candidate| &candidate.features[..]);
    equal_pairs(features(OLD).zip(0..), features(NEW).zip(0..)).into_iter().for_each(|pair| take(&mut free, pair));
    let mut scored = score(&sides, &free);
    scored.retain(|&(share, _)| share >= least);
    scored.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    scored.into_iter().for_each(|(_, pair)| take(&mut free, pair));
    pairs
}

/// Pairs the values that have equal keys, first with first.
pub fn equal_pairs<K: std::hash::Hash + Eq, V>(
    old: impl Iterator<Item = (K, V)>,
    new: impl Iterator<Item = (K, V)>,
) -> Vec<[V; 2]> {
    let mut waiting = FxHashMap::<K, std::collections::VecDeque<V>>::default();
    old.for_each(|(key, value)| waiting.entry(key).or_default().push_back(value));
    new.filter_map(|(key, value)| Some([waiting.get_mut(&key)?.pop_front()?, value])).collect()
}

fn score(sides: &[Vec<Candidate>; 2], free: &[Vec<bool>; 2]) -> Vec<(f64, [usize; 2])> {
    let left = |side: usize| sides[side].iter().enumerate().filter(move |&(at, _)| free[side][at]);
    let mut holders = FxHashMap::<u64, Vec<usize>>::default();
    for (at, candidate) in left(NEW) {
        candidate.features.chunk_by(|a, b| a == b).for_each(|run| holders.entry(run[0]).or_default().push(at));
    }
    let mut scored = Vec::new();
    for (old, candidate) in left(OLD) {
        let mut telling: Vec<_> = candidate.features.iter().filter_map(|feature| holders.get(feature)).collect();
        telling.retain(|holders| holders.len() <= MOST_HOLDERS);
        telling.sort_by_key(|holders| holders.len());
        let mut others = Vec::new();
        for &new in telling.into_iter().flatten() {
            if others.len() < MOST_CANDIDATES && !others.contains(&new) {
                others.push(new);
            }
        }
        scored
            .extend(others.into_iter().map(|new| (share(&candidate.features, &sides[NEW][new].features), [old, new])));
    }
    scored
}

/// From 0 to 1, of two sorted lists.
fn share(one: &[u64], other: &[u64]) -> f64 {
    let (mut a, mut b, mut common) = (0, 0, 0);
    while a < one.len() && b < other.len() {
        let order = one[a].cmp(&other[b]);
        common += usize::from(order == Ordering::Equal);
        a += usize::from(order != Ordering::Greater);
        b += usize::from(order != Ordering::Less);
    }
    2.0 * common as f64 / (one.len() + other.len()) as f64
}
