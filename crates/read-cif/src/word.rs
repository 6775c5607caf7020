//! A short word as one number, so that tables of words need no string comparison.

use std::ops::Range;

/// The bytes of the word, the first lowest. No word holds a zero byte, so different words give different numbers.
pub type Packed = u128;

const LONGEST: usize = size_of::<Packed>();

/// The word at `range` of `text`; `None` if it is too long.
#[inline]
pub fn packed_at(text: &[u8], range: Range<usize>) -> Option<Packed> {
    static MASKS: [Packed; LONGEST + 1] = {
        let (mut masks, mut length) = ([0; LONGEST + 1], 1);
        while length <= LONGEST {
            masks[length] = masks[length - 1] << 8 | 0xFF;
            length += 1;
        }
        masks
    };
    let mask = MASKS.get(range.end - range.start)?;
    Some(match text[range.start..].first_chunk() {
        Some(&ahead) => Packed::from_le_bytes(ahead) & mask,
        None => packed(&text[range]),
    })
}

/// For a word that is not too long.
#[cold]
pub const fn packed(mut word: &[u8]) -> Packed {
    let mut number = 0;
    while let [rest @ .., last] = word {
        (number, word) = (number << 8 | *last as Packed, rest);
    }
    number
}

/// Spreads words evenly over `slots`, a power of two.
#[inline]
pub const fn slot_of(word: Packed, slots: usize) -> usize {
    let folded = word as u64 ^ (word >> 64) as u64;
    (folded.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - slots.ilog2())) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_has_one_number_wherever_it_stands() {
        let text = b"ab abcdefghijklmnopq ab";
        assert_eq!(packed_at(text, 0..2), Some(0x6261));
        assert_eq!(packed_at(text, 21..23), Some(0x6261));
        assert_eq!(packed_at(text, 3..19), Some(packed(b"abcdefghijklmnop")));
        assert_eq!(packed_at(text, 3..20), None);
    }
}
