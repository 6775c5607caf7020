//! Hashes of properties that ignore the spelling of references and the order of unordered lists.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::outline::{EntryId, MarkKind, Outline, Property};

/// Every bit of the result depends on every bit of both, and on their order.
pub fn mix(state: u64, value: u64) -> u64 {
    let scramble = |bits: u64, factor: u64| (bits ^ (bits >> 31)).wrapping_mul(factor);
    let bits = scramble(state.wrapping_add(0x9e37_79b9_7f4a_7c15), 0xbf58_476d_1ce4_e5b9) ^ value;
    let bits = scramble(scramble(bits, 0x94d0_49bb_1331_11eb), 0xbf58_476d_1ce4_e5b9);
    bits ^ (bits >> 32)
}

pub fn of_text(text: &str) -> u64 {
    FxBuildHasher.hash_one(text.as_bytes())
}

/// `identity` tells what a reference counts as.
pub fn of_property(outline: &Outline, property: &Property, identity: impl Fn(EntryId) -> u64) -> u64 {
    let (mut state, mut done) = (of_text(property.key.name), property.text.start);
    // For each open list: the state before it, and the sum of its parts so far.
    let mut lists: Vec<(u64, u64)> = Vec::new();
    for mark in outline.marks(property) {
        state = mix(state, of_text(outline.slice(&(done..mark.text.start))));
        done = mark.text.end;
        match mark.kind {
            MarkKind::Reference(target) => state = mix(state, identity(target)),
            MarkKind::Field(position) => state = mix(!state, position.into()),
            MarkKind::Open => lists.push((std::mem::take(&mut state), 0)),
            MarkKind::Separator | MarkKind::Close => {
                let (before, sum) = lists.pop().unwrap_or_default();
                let sum = sum.wrapping_add(std::mem::take(&mut state));
                if mark.kind == MarkKind::Close { state = mix(before, sum) } else { lists.push((before, sum)) }
            }
        }
    }
    mix(state, of_text(outline.slice(&(done..property.text.end))))
}
