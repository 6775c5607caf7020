use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use la_arena::{Arena, Idx};

/// A value that several threads can read once it is shared. The first to write gets a copy, unless it is the last holder.
///
/// Unlike [`Arc::make_mut`], later writes touch no counter.
#[derive(Clone, Debug)]
pub struct Shareable<T>(Holding<T>);

#[derive(Clone, Debug)]
enum Holding<T> {
    Own(T),
    Shared(Arc<T>),
}

impl<T: Clone + Default> Shareable<T> {
    /// From now on until it is written, clones cost nothing.
    pub fn share(&mut self) {
        if let Holding::Own(value) = &mut self.0 {
            self.0 = Holding::Shared(Arc::new(std::mem::take(value)));
        }
    }

    #[cold]
    fn take_back(&mut self) {
        if let Holding::Shared(value) = std::mem::take(self).0 {
            *self = Arc::unwrap_or_clone(value).into();
        }
    }
}

impl<T: Clone> Shareable<Arena<T>> {
    /// Unlike the method behind `DerefMut`, this lets `value` be worked out from the arena.
    #[inline(always)]
    pub fn alloc(&mut self, value: T) -> Idx<T> {
        Arena::alloc(self, value)
    }
}

impl<T: Default> Default for Shareable<T> {
    fn default() -> Shareable<T> {
        T::default().into()
    }
}

impl<T> From<T> for Shareable<T> {
    fn from(value: T) -> Shareable<T> {
        Shareable(Holding::Own(value))
    }
}

impl<T> Deref for Shareable<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        match &self.0 {
            Holding::Own(value) => value,
            Holding::Shared(value) => value,
        }
    }
}

impl<T: Clone + Default> DerefMut for Shareable<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        if matches!(self.0, Holding::Shared(_)) {
            self.take_back();
        }
        let Holding::Own(value) = &mut self.0 else { unreachable!("it has just been taken back") };
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_write_beside_another_holder_copies() {
        let mut first = Shareable::from(vec![1, 2]);
        let place = first.as_ptr();
        first.share();
        let mut second = first.clone();
        assert_eq!(second.as_ptr(), place);
        second[0] = 3;
        first[1] = 4;
        assert_eq!((&first[..], &second[..]), (&[1, 4][..], &[3, 2][..]));
        assert_eq!(first.as_ptr(), place);
    }
}
