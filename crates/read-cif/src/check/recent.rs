//! A small cache for what short words stand for. Generated models use the same few over and over.

const SLOTS: usize = 256;

pub(super) struct Recent<T>(Box<[Option<(u64, T)>; SLOTS]>);

impl<T: Copy> Default for Recent<T> {
    fn default() -> Recent<T> {
        Recent(Box::new([None; SLOTS]))
    }
}

impl<T: Copy> Recent<T> {
    #[inline]
    pub fn get_or_try(&mut self, word: &str, find: impl FnOnce() -> Option<T>) -> Option<T> {
        if word.len() > size_of::<u64>() {
            return find();
        }
        let key = word.bytes().fold(0, |key, byte| key << 8 | u64::from(byte));
        let slot = &mut self.0[(key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as usize];
        if slot.is_none_or(|(known, _)| known != key) {
            *slot = Some((key, find()?));
        }
        slot.map(|(_, value)| value)
    }
}
