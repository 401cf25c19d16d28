//! Typed indices. Each kind of position has a type of its own, so that one cannot be used for another.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut};

use smallvec::SmallVec;

use crate::net::{PlaceId, TransitionId};

/// A list that is nearly always short, and then needs no allocation.
pub type Few<T> = SmallVec<[T; 4]>;

/// A position in a list of one kind of thing.
pub trait Handle: Copy + Ord {
    fn at(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares a handle of 32 bits, or with `impl` makes one of such a type.
macro_rules! handle {
    (impl $name:ident) => {
        impl $crate::infer::handle::Handle for $name {
            #[inline]
            fn at(index: usize) -> Self {
                $name(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        handle!(impl $name);
    };
}

pub(super) use handle;

handle!(impl PlaceId);
handle!(impl TransitionId);

/// For the states of a variable, and for positions that never leave one function.
impl Handle for usize {
    fn at(index: usize) -> usize {
        index
    }

    fn index(self) -> usize {
        self
    }
}

/// A vector that only its own kind of handle can index.
#[derive(Clone, Debug)]
pub struct IdVec<H, T>(Vec<T>, PhantomData<H>);

impl<H: Handle, T> IdVec<H, T> {
    pub fn filled(value: T, len: usize) -> Self
    where
        T: Clone,
    {
        vec![value; len].into()
    }

    /// The handle that the next item will get.
    pub fn next_id(&self) -> H {
        H::at(self.0.len())
    }

    pub fn push(&mut self, item: T) -> H {
        self.0.push(item);
        H::at(self.0.len() - 1)
    }

    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    /// Drops this item and all after it.
    pub fn truncate(&mut self, first_dropped: H) {
        self.0.truncate(first_dropped.index());
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = H> + ExactSizeIterator + Clone + use<H, T> {
        (0..self.0.len()).map(H::at)
    }

    pub fn enumerated(&self) -> impl DoubleEndedIterator<Item = (H, &T)> + Clone {
        self.ids().zip(&self.0)
    }
}

impl<H, T> Default for IdVec<H, T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<H, T> From<Vec<T>> for IdVec<H, T> {
    fn from(items: Vec<T>) -> Self {
        IdVec(items, PhantomData)
    }
}

impl<H, T> FromIterator<T> for IdVec<H, T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<H, T> Deref for IdVec<H, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<H, T> DerefMut for IdVec<H, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<H: Handle, T> Index<H> for IdVec<H, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: H) -> &T {
        &self.0[id.index()]
    }
}

impl<H: Handle, T> IndexMut<H> for IdVec<H, T> {
    #[inline]
    fn index_mut(&mut self, id: H) -> &mut T {
        &mut self.0[id.index()]
    }
}
