//! What an edit tells the gate about itself.

use std::ops::Range;

use super::{Harm, Remark};

/// What an edit names. The gate holds all else to what it was. Positions are those of the page before the edit.
#[derive(Clone, Debug, Default)]
pub struct Named {
    /// How far that goes without being listed.
    pub reach: Reach,
    /// The nodes that it removes, with all that is in them.
    pub removed: Ranges,
    /// The content that it replaces by text. That names no code.
    pub emptied: Ranges,
    /// The words that it replaces by nothing.
    pub deleted: Ranges,
    /// The start tags that it edits or takes away.
    pub tags: Vec<Range<usize>>,
    /// The start tag and the content of each script whose text it changes.
    pub scripts: Vec<[Range<usize>; 2]>,
    /// Whether its author wrote markup or code, which is then meant to be code.
    pub writes_code: bool,
    /// Whether its author asked for code by spelling it, and so means to change that.
    pub changes_code: bool,
    /// Whether its author asked for the text of gettext's blocks.
    pub changes_messages: bool,
    /// The values that it changes inside what is shaped like code, as the address of a shortcode.
    pub in_shapes: Ranges,
    /// What only its route can know to be harmful, such as a link on a guessed word.
    pub harms: Vec<Fault>,
    /// What else its route has to say.
    pub remarks: Vec<(usize, Remark)>,
}

/// How an edit finds its targets, and so what it names by that alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reach {
    /// Nodes. It names only what it lists.
    #[default]
    Nodes,
    /// Phrases. Formatting that has attributes may go, with a warning.
    Phrases,
    /// Whole segments. Any formatting may go, with a warning.
    Segments,
    /// Offsets or positions. It names all that it replaces.
    Places,
}

/// A harm, and where in the page before the edit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// Where.
    pub range: Range<usize>,
    /// What.
    pub harm: Harm,
}

/// Ranges of a text, any of which may lie in another.
#[derive(Clone, Debug, Default)]
pub struct Ranges(Vec<Range<usize>>);

impl Named {
    /// That of an edit which lists nothing.
    pub fn by(reach: Reach) -> Self {
        Self { reach, ..Self::default() }
    }

    /// That of markup which its author has given as it is to stand.
    pub fn markup() -> Self {
        Self { writes_code: true, changes_code: true, ..Self::by(Reach::Places) }
    }

    /// The edited start tag that holds all of `range`. O(log n).
    pub(super) fn tag_around(&self, range: &Range<usize>) -> Option<&Range<usize>> {
        let tag = self.tags[..self.tags.partition_point(|tag| tag.start <= range.start)].last()?;
        (range.end <= tag.end && range.start < tag.end && (tag.start < range.start || !range.is_empty())).then_some(tag)
    }

    /// Whether all that is in `range` may go, code aside.
    pub(super) fn gives_up(&self, range: &Range<usize>) -> bool {
        self.reach == Reach::Places || self.removed.holds(range) || self.emptied.holds(range)
    }
}

impl Fault {
    pub(crate) fn new(range: Range<usize>, harm: Harm) -> Self {
        Self { range, harm }
    }

    pub(crate) fn at(position: usize, harm: Harm) -> Self {
        Self::new(position..position, harm)
    }
}

impl Ranges {
    /// O(log n).
    pub(crate) fn holds(&self, range: &Range<usize>) -> bool {
        self.0[..self.0.partition_point(|own| own.start <= range.start)].last().is_some_and(|own| range.end <= own.end)
    }

    /// Whether one has a byte of `range`, or has its place inside it. O(log n).
    pub(crate) fn overlaps(&self, range: &Range<usize>) -> bool {
        self.0.get(self.0.partition_point(|own| own.end <= range.start)).is_some_and(|own| own.start < range.end)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Range<usize>> {
        self.0.iter()
    }
}

impl FromIterator<Range<usize>> for Ranges {
    fn from_iter<I: IntoIterator<Item = Range<usize>>>(ranges: I) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        ranges.sort_by_cached_key(|range| range.start);
        ranges.dedup_by(|next, last| {
            let meets = next.start <= last.end;
            last.end = if meets { last.end.max(next.end) } else { last.end };
            meets
        });
        Self(ranges)
    }
}
