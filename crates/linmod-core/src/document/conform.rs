//! Making an edited document stand to a revised text as a fresh reading of that text does.
//!
//! The two are alike item for item. But the fresh one also has an origin for every item, and knows the place of every
//! meta item. The edited one gets both, and keeps its hashes, so that its transactions still fit every other copy.

use rustc_hash::FxHashMap;

use super::{Document, Source};
use crate::{Annotation, Data, Element, ElementId, Item, Origin};

/// Items with consecutive origins, and where they stand in a revised text's document.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rank {
    pub(super) origin: u32,
    pub(super) offset: u32,
    pub(super) len: u32,
}

/// Items that have consecutive origins, or that all have none.
struct Stretch {
    offset: usize,
    len: usize,
    origin: Option<usize>,
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Document {
    /// Conforms to `reading`, and takes the source that `revision` makes of the result. No new origin is below
    /// `unused`. Linear, but it shares all that does not change with the document as it was.
    pub fn conform(&mut self, reading: &Document, unused: usize, revision: impl FnOnce(Document) -> Source) {
        let stretches = self.give_origins(unused);
        self.take_places(reading, &stretches);
        let rank =
            |own: &Stretch| Some(Rank { origin: own.origin? as u32, offset: own.offset as u32, len: own.len as u32 });
        let mut ranks: Vec<_> = stretches.iter().filter_map(rank).collect();
        ranks.sort_by_cached_key(|rank| rank.origin);
        let sources = std::mem::take(&mut self.sources);
        self.sources = sources.with_revision(revision(self.clone()), ranks);
    }

    /// For each element of `reading`, the annotation that stands in its place here.
    pub fn counterparts(&self, reading: &Document) -> FxHashMap<ElementId, &Annotation> {
        fn noted(item: Item<'_>) -> &[Annotation] {
            let note = if let Item::Open(element) = item { element.internal().hoisted.as_deref() } else { None };
            note.map_or(&[], |note| &note.annotations)
        }
        let mut counterparts = FxHashMap::default();
        let mut theirs = reading.items();
        let mut ours = self.items();
        while let Some((read, own)) = theirs.next_pair(&mut ours) {
            counterparts.extend(read.annotations().iter().map(Annotation::element_id).zip(own.annotations().iter()));
            for (read, own) in noted(read).iter().zip(noted(own)) {
                counterparts.entry(read.element_id()).or_insert(own);
            }
        }
        counterparts
    }

    /// Takes the items and the sources of an equal document.
    pub fn become_version(&mut self, version: &Document) {
        self.tree = version.tree.clone();
        self.sources = version.sources.clone();
    }
}

impl Document {
    /// Gives each item an origin that no other has.
    fn give_origins(&mut self, unused: usize) -> Vec<Stretch> {
        let mut stretches = self.stretches();
        let mut by_origin: Vec<&mut Stretch> = stretches.iter_mut().filter(|own| own.origin.is_some()).collect();
        by_origin.sort_by_cached_key(|own| own.origin);
        let mut next = 0;
        for stretch in by_origin {
            let origin = stretch.origin.unwrap_or(0);
            stretch.origin = stretch.origin.filter(|_| origin >= next);
            next = next.max(origin + stretch.len);
        }

        next = next.max(unused);
        for stretch in stretches.iter_mut().filter(|own| own.origin.is_none()) {
            let range = stretch.offset..stretch.offset + stretch.len;
            let mut data = Data::new();
            for item in self.items_in(range.clone()).into_iter().flatten() {
                data.push_with_origin(item, Origin::at(next + data.len()));
            }
            self.tree.splice(range, &data);
            stretch.origin = Origin::at(next).get();
            next += stretch.len;
        }
        stretches
    }

    fn stretches(&self) -> Vec<Stretch> {
        let mut stretches = Vec::<Stretch>::new();
        let mut items = self.items();
        while let (offset, origin, Some(item)) = (items.offset(), items.origin(), items.next()) {
            match stretches.last_mut() {
                Some(last) if last.origin.map(|start| start + last.len) == origin => last.len += item.width(),
                _ => stretches.push(Stretch { offset, len: item.width(), origin }),
            }
        }
        stretches
    }

    fn take_places(&mut self, reading: &Document, stretches: &[Stretch]) {
        let origin_at = |offset: usize| {
            let stretch = stretches[..stretches.partition_point(|own| own.offset <= offset)].last()?;
            Some(Origin::at(stretch.origin? + offset - stretch.offset))
        };
        let counterparts = std::cell::LazyCell::new(|| self.counterparts(reading));
        let placed = |(offset, item): (usize, Item<'_>)| -> Option<(usize, Element)> {
            let wanted = reading.note_of(item)?;
            let mut element = self.element_at(offset)?.clone();
            let own = element.internal().hoisted.as_deref()?;
            let anchor = wanted.anchor.get().and_then(origin_at).unwrap_or(Origin::NONE);
            let counterpart = |read: &Annotation| counterparts.get(&read.element_id()).copied().unwrap_or(read).clone();
            let annotations = wanted.annotations.iter().map(counterpart).collect();
            if (own.anchor, own.offset) == (anchor, wanted.offset) && own.annotations.is_identical(&annotations) {
                return None;
            }
            let note = element.internal_mut().hoisted.as_deref_mut()?;
            note.anchor = anchor;
            note.offset = wanted.offset;
            note.annotations = annotations;
            Some((offset, element))
        };
        let changes: Vec<_> = reading.items().with_offsets().filter_map(placed).collect();
        drop(counterparts);
        for (offset, element) in changes {
            self.change_element(offset, |_| element);
        }
    }
}
