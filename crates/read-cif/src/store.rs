use la_arena::{Idx, RawIdx};

/// Set in the ids of the second half.
const SECOND: u32 = 1 << 31;

/// An arena that two threads can fill, a half each, and that is joined without touching an id.
pub struct Store<T> {
    halves: [Vec<T>; 2],
    mark: u32,
}

impl<T> Default for Store<T> {
    fn default() -> Store<T> {
        Store { halves: Default::default(), mark: 0 }
    }
}

impl<T> Store<T> {
    pub fn second_half() -> Store<T> {
        Store { mark: SECOND, ..Store::default() }
    }

    /// `self` has no second half yet.
    pub fn join(&mut self, second: Store<T>) {
        let [filled, _] = second.halves;
        self.halves[1] = filled;
    }

    #[inline]
    pub fn alloc(&mut self, value: T) -> Idx<T> {
        let id = self.halves[0].len() as u32 | self.mark;
        self.halves[0].push(value);
        Idx::from_raw(RawIdx::from_u32(id))
    }

    pub fn reserve(&mut self, count: usize) {
        self.halves[0].reserve(count);
    }
}

impl<T> std::ops::Index<Idx<T>> for Store<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Idx<T>) -> &T {
        let id = id.into_raw().into_u32();
        &self.halves[usize::from(id >= SECOND)][(id & !SECOND) as usize]
    }
}
