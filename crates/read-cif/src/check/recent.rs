//! A small cache for what short words stand for. A body uses the same few over and over.

use crate::word::{Packed, slot_of};

const SLOTS: usize = 256;

pub(super) struct Recent<T>(Box<[Option<(Packed, T)>; SLOTS]>);

impl<T: Copy> Default for Recent<T> {
    fn default() -> Recent<T> {
        Recent(Box::new([None; SLOTS]))
    }
}

/// A word that is too long to pack is `None`, and is never remembered.
impl<T: Copy> Recent<T> {
    #[inline]
    pub fn get(&self, word: Option<Packed>) -> Option<T> {
        let word = word?;
        self.0[slot_of(word, SLOTS)].filter(|&(known, _)| known == word).map(|(_, value)| value)
    }

    #[inline]
    pub fn remember(&mut self, word: Option<Packed>, value: T) -> T {
        if let Some(word) = word {
            self.0[slot_of(word, SLOTS)] = Some((word, value));
        }
        value
    }
}
