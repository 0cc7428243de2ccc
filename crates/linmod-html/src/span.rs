//! Stretches of source text.

use std::ops::Range;

/// Bytes of the source text. What the parser implied has an empty span.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The span of what has no source.
    pub const IMPLIED: Self = Self { start: 0, end: 0 };

    /// The bytes from `start` to `end`.
    #[inline]
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// Its first byte.
    #[inline]
    pub fn start(self) -> usize {
        self.start as usize
    }

    /// The byte after its last.
    #[inline]
    pub fn end(self) -> usize {
        self.end as usize
    }

    /// The same, to index text with.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// Whether it has no bytes.
    #[inline]
    pub fn is_implied(self) -> bool {
        self.start == self.end
    }

    /// Its bytes, if it has any.
    #[inline]
    pub fn explicit(self) -> Option<Self> {
        (!self.is_implied()).then_some(self)
    }

    /// Whether all of `other` lies in it.
    pub fn holds(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// The same bytes after they have moved by `shift`, which wraps around.
    #[inline]
    pub(crate) fn shifted(self, shift: u32) -> Self {
        if self == Self::IMPLIED {
            self
        } else {
            Self { start: self.start.wrapping_add(shift), end: self.end.wrapping_add(shift) }
        }
    }

    /// The smallest span around both.
    #[inline]
    pub fn cover(self, other: Self) -> Self {
        match (self.is_implied(), other.is_implied()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self { start: self.start.min(other.start), end: self.end.max(other.end) },
        }
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self::new(range.start, range.end)
    }
}
