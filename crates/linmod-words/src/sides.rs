//! The two sides of a comparison, by name.

use std::ops::{Index, IndexMut};

/// One side of a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// What there was.
    Old,
    /// What takes its place.
    New,
}

/// A value for each side of a comparison.
///
/// ```
/// use linmod_words::{Side, Sides};
///
/// let lengths = Sides { old: "tea", new: "coffee" }.map(str::len);
/// assert_eq!((lengths.old, lengths[Side::New]), (3, 6));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sides<T> {
    /// That of the old side.
    pub old: T,
    /// That of the new side.
    pub new: T,
}

impl Side {
    /// Both, the old one first.
    pub const BOTH: [Self; 2] = [Self::Old, Self::New];

    /// The side that this one is not.
    pub fn other(self) -> Self {
        if self == Self::Old { Self::New } else { Self::Old }
    }
}

impl<T> Sides<T> {
    /// Makes the old value, and then the new one.
    pub fn from_fn(mut make: impl FnMut(Side) -> T) -> Self {
        Self { old: make(Side::Old), new: make(Side::New) }
    }

    /// Maps the old value, and then the new one.
    pub fn map<U>(self, mut map: impl FnMut(T) -> U) -> Sides<U> {
        Sides { old: map(self.old), new: map(self.new) }
    }

    /// Borrows both values.
    pub fn as_ref(&self) -> Sides<&T> {
        Sides { old: &self.old, new: &self.new }
    }
}

impl<T> Index<Side> for Sides<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        if side == Side::Old { &self.old } else { &self.new }
    }
}

impl<T> IndexMut<Side> for Sides<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        if side == Side::Old { &mut self.old } else { &mut self.new }
    }
}
