//! The steps from one list of lines to another, in near-linear time also where most lines change.
//!
//! `similar` takes time in the square of the changes. So a long text is first cut at lines that each side has once.

use std::ops::Range;

use rustc_hash::FxHashMap;
use similar::algorithms::{Capture, DiffHook, Replace};
use similar::{Algorithm, DiffOp};

/// Of both sides together. A longer stretch without a line to cut at is cut in the middle.
const LONGEST_STRETCH: usize = 2000;

type Steps = Replace<Capture>;

pub fn between(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    let mut steps = Replace::new(Capture::new());
    let anchors = if old.len() + new.len() > LONGEST_STRETCH { anchors(old, new) } else { Vec::new() };
    let mut from = (0, 0);
    for (in_old, in_new) in anchors {
        stretch([old, new], from.0..in_old, from.1..in_new, &mut steps);
        let Ok(()) = steps.equal(in_old, in_new, 1);
        from = (in_old + 1, in_new + 1);
    }
    stretch([old, new], from.0..old.len(), from.1..new.len(), &mut steps);
    let Ok(()) = steps.finish();
    steps.into_inner().into_ops()
}

fn stretch(lines: [&[&str]; 2], mut old: Range<usize>, mut new: Range<usize>, steps: &mut Steps) {
    let sides = || [lines[0][old.clone()].iter(), lines[1][new.clone()].iter()];
    let ([one, other], [one_back, other_back]) = (sides(), sides().map(Iterator::rev));
    let head = one.zip(other).take_while(|(one, other)| one == other).count();
    let tail = one_back.zip(other_back).take(old.len().min(new.len()) - head).take_while(|(a, b)| a == b).count();
    equal(old.start, new.start, head, steps);
    (old, new) = (old.start + head..old.end - tail, new.start + head..new.end - tail);
    if old.len() + new.len() > LONGEST_STRETCH {
        let middle = (old.start + old.len() / 2, new.start + new.len() / 2);
        stretch(lines, old.start..middle.0, new.start..middle.1, steps);
        stretch(lines, middle.0..old.end, middle.1..new.end, steps);
    } else if !(old.is_empty() && new.is_empty()) {
        // Only the lengths of these steps are used: after compacting, their positions on the other side can be off.
        let mut at = (old.start, new.start);
        for step in similar::capture_diff(Algorithm::Patience, lines[0], old.clone(), lines[1], new.clone()) {
            let (removed, added) = (step.old_range().len(), step.new_range().len());
            let Ok(()) = match step {
                DiffOp::Equal { .. } => steps.equal(at.0, at.1, removed),
                DiffOp::Delete { .. } => steps.delete(at.0, removed, at.1),
                DiffOp::Insert { .. } => steps.insert(at.0, at.1, added),
                DiffOp::Replace { .. } => {
                    steps.delete(at.0, removed, at.1).and_then(|()| steps.insert(at.0 + removed, at.1, added))
                }
            };
            at = (at.0 + removed, at.1 + added);
        }
    }
    equal(old.end, new.end, tail, steps);
}

fn equal(in_old: usize, in_new: usize, length: usize, steps: &mut Steps) {
    if length > 0 {
        let Ok(()) = steps.equal(in_old, in_new, length);
    }
}

/// The longest series of lines that each side has once, and in the same order.
fn anchors(old: &[&str], new: &[&str]) -> Vec<(usize, usize)> {
    let mut seen = FxHashMap::<&str, ([u32; 2], usize)>::default();
    old.iter().for_each(|line| seen.entry(line).or_default().0[0] += 1);
    for (at, line) in new.iter().enumerate() {
        seen.entry(line).and_modify(|(counts, in_new)| (counts[1], *in_new) = (counts[1] + 1, at));
    }
    let pair = |(at, line): (usize, &&str)| (seen[line].0 == [1, 1]).then(|| (at, seen[line].1));
    let pairs: Vec<_> = old.iter().enumerate().filter_map(pair).collect();

    // For each length, the pair that ends a series of that length earliest; for each pair, the one before it.
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(pairs.len()));
    for (index, &(_, in_new)) in pairs.iter().enumerate() {
        let length = ends.partition_point(|&end| pairs[end].1 < in_new);
        before.push(ends[..length].last().copied());
        ends.splice(length..ends.len().min(length + 1), [index]);
    }
    let mut series: Vec<_> =
        std::iter::successors(ends.last().copied(), |&it| before[it]).map(|it| pairs[it]).collect();
    series.reverse();
    series
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Follows the steps, and returns how many lines they keep.
    fn kept(old: &[String], new: &[String]) -> usize {
        let [old, new] = [old, new].map(|lines| lines.iter().map(String::as_str).collect::<Vec<_>>());
        let (mut at, mut kept) = ((0, 0), 0);
        for step in between(&old, &new) {
            assert_eq!((step.old_range().start, step.new_range().start), at);
            if let DiffOp::Equal { len, .. } = step {
                assert_eq!(old[step.old_range()], new[step.new_range()]);
                kept += len;
            }
            at = (step.old_range().end, step.new_range().end);
        }
        assert_eq!(at, (old.len(), new.len()));
        kept
    }

    fn lines(count: usize, line: impl Fn(usize) -> String) -> Vec<String> {
        (0..count).map(line).collect()
    }

    #[test]
    fn a_long_text_keeps_every_line_that_stays() {
        let text = |word: &'static str| {
            lines(30_000, |n| [format!("name {n}"), format!("{word} {n}"), "end".to_owned()][n % 3].clone())
        };
        assert_eq!(kept(&text("old"), &text("new")), 20_000);
    }

    #[test]
    fn a_moved_block_is_the_only_change() {
        let old = lines(5000, |n| n.to_string());
        assert_eq!(kept(&old, &[&old[10..], &old[..10]].concat()), 4990);
    }

    #[test]
    fn steps_are_whole_without_a_line_to_cut_at() {
        assert!(kept(&lines(3000, |n| (n % 7).to_string()), &lines(2500, |n| (n % 5).to_string())) > 1000);
        assert_eq!(kept(&lines(5000, |n| format!("a{n}")), &[]), 0);
    }
}
