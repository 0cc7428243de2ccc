//! Ranges of model offsets.

use std::{fmt, ops};

use serde::{Deserialize, Serialize};

/// Two offsets with a direction, like a selection. In JSON, `[from, to]`.
///
/// Functions take `impl Into<Range>`, so `2..5` will do.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "[usize; 2]", into = "[usize; 2]")]
pub struct Range {
    /// Where a selection is anchored.
    pub from: usize,
    /// Where its cursor is. Less than `from` in a backward range.
    pub to: usize,
}

impl Range {
    /// A range in either direction.
    pub const fn new(from: usize, to: usize) -> Self {
        Self { from, to }
    }

    /// The empty range at `offset`.
    pub const fn at(offset: usize) -> Self {
        Self::new(offset, offset)
    }

    /// The lower offset.
    pub fn start(self) -> usize {
        self.from.min(self.to)
    }

    /// The higher offset.
    pub fn end(self) -> usize {
        self.from.max(self.to)
    }

    /// The number of items covered.
    pub fn len(self) -> usize {
        self.from.abs_diff(self.to)
    }

    /// Whether the range is a bare cursor.
    pub fn is_empty(self) -> bool {
        self.from == self.to
    }

    /// Whether `to` lies before `from`.
    pub fn is_backward(self) -> bool {
        self.to < self.from
    }
}

impl From<ops::Range<usize>> for Range {
    fn from(range: ops::Range<usize>) -> Self {
        Self::new(range.start, range.end)
    }
}

impl From<[usize; 2]> for Range {
    fn from([from, to]: [usize; 2]) -> Self {
        Self::new(from, to)
    }
}

impl From<Range> for [usize; 2] {
    fn from(range: Range) -> Self {
        [range.from, range.to]
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.from, self.to)
    }
}

impl fmt::Debug for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
