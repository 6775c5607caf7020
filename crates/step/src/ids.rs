//! Typed positions in the lists of a step. Regions, states and transitions compare by their place in the walk that ranks them.

use std::marker::PhantomData;
use std::ops::Range;

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(usize);

        impl $name {
            /// From 0, for a list that a target keeps beside the step's.
            pub fn index(self) -> usize {
                self.0
            }
        }

        impl From<usize> for $name {
            fn from(index: usize) -> $name {
                $name(index)
            }
        }
    )*};
}

ids!(RegionId, StateId, TransitionId, ChannelId);

/// Consecutive ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ids<Id> {
    pub(crate) start: usize,
    pub(crate) end: usize,
    of: PhantomData<Id>,
}

impl<Id> Ids<Id> {
    pub(crate) fn new(Range { start, end }: Range<usize>) -> Ids<Id> {
        Ids { start, end, of: PhantomData }
    }

    pub fn indexes(&self) -> Range<usize> {
        self.start..self.end
    }

    pub fn len(&self) -> usize {
        self.end - self.start
    }

    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }
}

impl<Id: From<usize>> IntoIterator for Ids<Id> {
    type Item = Id;
    type IntoIter = std::iter::Map<Range<usize>, fn(usize) -> Id>;

    fn into_iter(self) -> Self::IntoIter {
        self.indexes().map(Id::from)
    }
}
