//! Where offsets go under a transaction, and which ones it touches.

use std::ops;

use linmod_core::{Document, Operation, Range};

use crate::{AuthorId, Transaction};

/// Which side of an insertion an offset ends up on, when the insertion is made right there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// It stays before the inserted data.
    Before,
    /// It moves past it, as the cursor of the one who types does.
    After,
}

/// What a range does about insertions at its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Insertions {
    /// It grows to cover them.
    Include,
    /// It leaves them out.
    Exclude,
}

/// The stretch from a transaction's first change to its last.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ActiveRange {
    /// The offsets, in the document before.
    pub range: Range,
    /// The indexes of the operations.
    pub operations: ops::Range<usize>,
}

/// Which changes [`Transaction::modified_range`] counts. By default, all outside the internal list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modifications {
    internal_list: bool,
    skip_annotations: bool,
    skip_attributes: bool,
}

impl Modifications {
    /// Counts changes in the internal list too.
    pub fn include_internal_list(self) -> Self {
        Self { internal_list: true, ..self }
    }

    /// Leaves out replacements that change only annotations.
    pub fn exclude_annotations(self) -> Self {
        Self { skip_annotations: true, ..self }
    }

    /// Leaves out attribute changes.
    pub fn exclude_attributes(self) -> Self {
        Self { skip_attributes: true, ..self }
    }
}

impl Transaction {
    /// Where `offset` is afterwards. One inside removed data goes to the end of what replaced it.
    ///
    /// A replacement that changes only annotations or attributes moves nothing.
    pub fn translate_offset(&self, offset: usize, side: Side) -> usize {
        let mut after = 0;
        for (start, operation) in self.with_offsets() {
            let removed = operation.len_before();
            let inserted = operation.len_after();
            let inside = offset - start;
            let moves = matches!(operation, Operation::Replace(replacement) if !replacement.keeps_shape());
            if !moves && inside < removed {
                return after + inside;
            }
            if moves && inside <= removed {
                return match side {
                    Side::Before if inside == removed => after + removed.min(inserted),
                    _ if inside == 0 && removed > 0 => after,
                    _ => after + inserted,
                };
            }
            after += inserted;
        }
        after.saturating_add(offset - self.len_before())
    }

    /// Where `range` is afterwards.
    pub fn translate_range(&self, range: impl Into<Range>, insertions: Insertions) -> Range {
        let sides = match insertions {
            Insertions::Include => [Side::Before, Side::After],
            Insertions::Exclude => [Side::After, Side::Before],
        };
        self.translate_ends(range.into(), sides)
    }

    /// Where the selection of `author` is afterwards. It stays before insertions by authors with a higher id, or by
    /// nobody known, and moves past the others.
    pub fn translate_selection(&self, range: impl Into<Range>, author: Option<AuthorId>) -> Range {
        let moves_past = author.zip(self.author).is_some_and(|(theirs, ours)| theirs >= ours && ours > 0);
        self.translate_ends(range.into(), [if moves_past { Side::After } else { Side::Before }; 2])
    }

    fn translate_ends(&self, range: Range, [start, end]: [Side; 2]) -> Range {
        let start = self.translate_offset(range.start(), start);
        let end = self.translate_offset(range.end(), end);
        if range.is_backward() { Range::new(end, start) } else { Range::new(start, end) }
    }

    /// The stretch from its first change to its last, in the document before; `None` for a no-op.
    pub fn active_range(&self) -> Option<ActiveRange> {
        let mut changes =
            self.with_offsets().enumerate().filter(|(_, (_, operation))| !matches!(operation, Operation::Retain(_)));
        let first @ (first_index, (start, _)) = changes.next()?;
        let (last_index, (offset, last)) = changes.last().unwrap_or(first);
        let end = offset + if matches!(last, Operation::Attribute(_)) { 1 } else { last.len_before() };
        Some(ActiveRange { range: Range::new(start, end), operations: first_index..last_index + 1 })
    }

    /// The range that covers its changes in the document after, without the tags that fix-up added around an
    /// insertion; `None` if there are none. `before` is the document that it applies to.
    pub fn modified_range(&self, before: &Document, counted: Modifications) -> Option<Range> {
        let limit = if counted.internal_list { before.len() } else { before.body_range().end() };
        let mut range = None::<Range>;
        let mut after = 0;
        for (offset, operation) in self.with_offsets() {
            match operation {
                Operation::Retain(len) if offset + len > limit => break,
                Operation::Attribute(_) if !counted.skip_attributes => {
                    range = Some(Range::new(range.map_or(after, Range::start), after + 1));
                }
                Operation::Replace(change) if !(counted.skip_annotations && operation.is_annotation_only()) => {
                    let start = range.map_or(after + change.intended_offset.unwrap_or(0) as usize, Range::start);
                    let len = change.intended_len.filter(|&len| len > 0);
                    let end = len.map_or(after + change.insert.len(), |len| start + len as usize);
                    range = Some(Range::new(start, end));
                }
                _ => {}
            }
            after += operation.len_after();
        }
        range
    }
}
