//! Which offsets of the loaded document a writer has to look at.

use std::ops::Range;

use linmod_core::{Document, Item};

use super::Loaded;
use super::align::{Alignment, is_unchanged, old_offset};
use super::holders::InternalChanges;

/// A meta item that is written in a line of content, away from where the model has it.
#[derive(Clone, Copy)]
pub(super) struct Returned {
    pub(super) place: usize,
    pub(super) offset: usize,
}

pub(super) struct Dirty {
    /// In the order of their starts. An empty one is a place between two items.
    pub(super) ranges: Vec<Range<usize>>,
    /// In the order of their places.
    pub(super) returned: Vec<Returned>,
    /// The offsets of those, in order.
    pub(super) skipped: Vec<usize>,
    pub(super) internal: InternalChanges,
}

impl Dirty {
    pub(super) fn find(loaded: &Loaded, document: &Document, alignment: &Alignment) -> Self {
        let mut dirty = Self {
            ranges: alignment.changes.iter().map(|hunk| hunk.old.clone()).collect(),
            returned: Vec::new(),
            skipped: Vec::new(),
            internal: InternalChanges::find(&loaded.baseline, document, &alignment.changes),
        };
        if !dirty.ranges.is_empty() {
            dirty.add_holders(&loaded.baseline);
            dirty.add_meta_items(loaded, document, alignment);
            dirty.ranges.sort_by_cached_key(|range| range.start);
        }
        dirty
    }

    fn add_holders(&mut self, baseline: &Document) {
        if self.internal.is_empty() {
            return;
        }
        let is_affected = |item| matches!(item, Item::Open(element) if self.internal.affect(baseline, element));
        let holders = baseline.items().with_offsets().filter(|&(_, item)| is_affected(item));
        self.ranges.extend(holders.map(|(offset, _)| offset..offset + 1));
    }

    /// A meta item that is not what and where it was dirties its old place and its new one.
    fn add_meta_items(&mut self, loaded: &Loaded, document: &Document, alignment: &Alignment) {
        let layout = &loaded.layout;
        let has_note = |item| matches!(item, Item::Open(element) if element.internal().hoisted.is_some());
        let brings_one =
            |range: &Range<usize>| document.items_in(range.clone()).is_ok_and(|mut items| items.any(has_note));
        if layout.hoisted.is_empty() && !alignment.changes.iter().any(|hunk| brings_one(&hunk.new)) {
            return;
        }
        let places = document.meta_places(0..document.len());
        let mut is_settled = vec![false; layout.hoisted.len()];
        for &(offset, place) in &places {
            let old = old_offset(&alignment.kept, offset);
            let index = old.and_then(|old| layout.hoisted.binary_search_by_key(&old, |&(item, _)| item).ok());
            let is_in_place = |&index: &usize| {
                let (old, mark) = layout.hoisted[index];
                let both = loaded.baseline.element_at(old).zip(document.element_at(offset));
                old_offset(&alignment.kept, place) == Some(layout.marks[mark].offset())
                    && both.is_some_and(|(old, new)| is_unchanged(Item::Open(old), Item::Open(new)))
            };
            match index.filter(is_in_place) {
                Some(index) => is_settled[index] = true,
                None => self.add_place(alignment, place),
            }
        }
        for (&(item, mark), _) in layout.hoisted.iter().zip(is_settled).filter(|(_, is_settled)| !is_settled) {
            let place = layout.marks[mark].offset();
            self.ranges.extend([place..place, item..item + 2]);
        }
        self.skipped = places.iter().map(|&(offset, _)| offset).collect();
        self.returned = places.into_iter().map(|(offset, place)| Returned { place, offset }).collect();
        self.returned.sort_by_cached_key(|returned| returned.place);
    }

    fn add_place(&mut self, alignment: &Alignment, place: usize) {
        let run = alignment.kept[alignment.index_from(place)];
        let old = run.old + place.saturating_sub(run.new);
        self.ranges.push(old..old);
    }
}
