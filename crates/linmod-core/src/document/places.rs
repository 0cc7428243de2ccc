//! Where the meta items belong that the model keeps after their branch, such as an empty anchor in a line of text.
//!
//! Each has a note of its offset in the branch, which the first edit makes stale. So it also gets an anchor: the origin
//! of the item that it stood before. Origins stay with items, so the anchor finds the place whatever happens around it.

use rustc_hash::FxHashMap;

use super::Document;
use crate::piece::Piece;
use crate::{Data, Element, Hash, Hoisted, Item, NodeKind, Origin, Range, Schema};

/// Anchors the meta items of data that is about to get its offsets as origins. `stated` overrules their notes.
pub(super) fn anchor(schema: &Schema, data: &mut Data, stated: &[(usize, usize)]) {
    let mut homes = FxHashMap::<Hash, usize>::default();
    let mut end = 0;
    for piece in &mut data.pieces {
        let offset = end;
        end += usize::from(piece.units);
        let Piece::Open(element, _) = piece else { continue };
        let Some(note) = &element.internal().hoisted else { continue };
        if !schema.node(element.name()).is_some_and(|spec| spec.is_leaf()) {
            homes.insert(note.branch.clone(), end);
            continue;
        }
        let place = match stated.binary_search_by_key(&offset, |&(item, _)| item) {
            Ok(index) => Some(stated[index].1),
            Err(_) => homes.get(&note.branch).map(|start| start.saturating_add(note.offset)),
        };
        set_anchor(element, place.map_or(Origin::NONE, |place| Origin::at(place.min(offset))));
    }
}

fn set_anchor(element: &mut Element, anchor: Origin) {
    if let Some(note) = &mut element.internal_mut().hoisted {
        note.anchor = anchor;
    }
}

/// A walk back from a run of meta items, to the places of one after the other.
struct Backtrack<'a> {
    document: &'a Document,
    /// Where the run starts.
    start: usize,
    offset: usize,
    /// The offset of the earliest item so far that came after an anchor.
    follower: Option<usize>,
}

impl Document {
    /// The meta items that stand in `range` and belong elsewhere: the offset of each, and that of its place. Linear in
    /// the range and in the distances to those places.
    #[doc(hidden)]
    pub fn meta_places(&self, range: impl Into<Range>) -> Vec<(usize, usize)> {
        let Ok(items) = self.items_in(range) else { return Vec::new() };
        let notes: Vec<_> =
            items.with_offsets().filter_map(|(offset, item)| Some((offset, self.note_of(item)?))).collect();
        let mut places = Vec::with_capacity(notes.len());
        for run in notes.chunk_by(|(a, _), (b, _)| a + 2 == *b) {
            let start = self.start_of_meta_run(run[0].0);
            let is_wrapped_alone = self.is_wrapped_alone(start);
            let mut search = Backtrack { document: self, start, offset: start, follower: None };
            let mut last_anchor = None;
            for &(offset, note) in run.iter().rev() {
                if is_wrapped_alone && !self.is_empty_inline(offset) {
                    continue;
                }
                let anchor = self.rank_of(note.anchor);
                if last_anchor.is_some_and(|last| Some(last) < anchor) {
                    search = Backtrack { offset: start, follower: None, ..search };
                }
                last_anchor = anchor.or(last_anchor);
                let place =
                    anchor.and_then(|anchor| search.place_of(anchor, note)).or_else(|| self.noted_place(start, note));
                places.extend(place.map(|place| (offset, place)));
            }
        }
        places.sort_unstable();
        places
    }

    /// Origins tell items apart, and ranks also say which came first.
    fn rank_of(&self, origin: Origin) -> Option<usize> {
        Some(self.sources.rank(origin.place()?)?.0)
    }

    pub(super) fn note_of<'a>(&self, item: Item<'a>) -> Option<&'a Hoisted> {
        let Item::Open(element) = item else { return None };
        element.internal().hoisted.as_deref().filter(|_| self.spec(element.name()).is_leaf())
    }

    /// Where the meta items start that end at `offset`.
    #[doc(hidden)]
    pub fn start_of_meta_run(&self, mut offset: usize) -> usize {
        while matches!(self.around(offset), Ok([Some(Item::Close(name)), _]) if self.spec(name).is_meta()) {
            offset -= 2;
        }
        offset
    }

    /// Whether the meta items from `start` on were put into a new branch without their own, and so belong there now.
    fn is_wrapped_alone(&self, start: usize) -> bool {
        matches!(self.item_before(start), Some((Item::Open(_), origin)) if origin.place().is_none())
    }

    /// Such an element has no place among blocks: it would read as a paragraph.
    fn is_empty_inline(&self, offset: usize) -> bool {
        self.element_at(offset).is_some_and(|element| self.spec(element.name()).kind() == NodeKind::RemovableMeta)
    }

    /// The place that a note alone gives, if it is of the branch that ends at `end`.
    fn noted_place(&self, end: usize, note: &Hoisted) -> Option<usize> {
        let branch = self.node_around(end.checked_sub(1)?).ok().filter(|branch| branch.range().to == end)?;
        let key = branch.element()?.internal().hoisted.as_ref().map(|own| &own.branch);
        let is_home = key == Some(&note.branch) || note.branch == Hash::of("");
        let place = (branch.offset() + 1).saturating_add(note.offset).min(end - 1);
        (is_home && self.check_offset(place).is_ok()).then_some(place)
    }

    /// The places that differ from what the notes say.
    pub(crate) fn shifted_places(&self) -> Vec<(usize, usize)> {
        let mut homes = FxHashMap::default();
        let mut places = self.meta_places(0..self.len()).into_iter().peekable();
        let mut shifted = Vec::new();
        for (offset, item) in self.items().with_offsets() {
            let Item::Open(element) = item else { continue };
            let Some(note) = &element.internal().hoisted else { continue };
            if !self.spec(element.name()).is_leaf() {
                homes.insert(&note.branch, offset + 1);
                continue;
            }
            let place = places.next_if(|(item, _)| *item == offset).map_or(offset, |(_, place)| place);
            let noted = homes.get(&note.branch).map_or(offset, |start| start.saturating_add(note.offset));
            shifted.extend((place != noted).then_some((offset, place)));
        }
        shifted
    }

    /// Anchors the inserted meta items at these offsets to the items before their places.
    pub(super) fn anchor_inserted(&mut self, offsets: &[usize]) {
        for run in offsets.chunk_by(|a, b| a + 2 == *b) {
            let start = self.start_of_meta_run(run[0]);
            for &offset in run {
                let note = self.element_at(offset).and_then(|element| element.internal().hoisted.as_deref());
                let place = note.and_then(|note| self.noted_place(start, note));
                let Some((item, origin)) = place.and_then(|place| self.item_before(place)) else { continue };
                let anchor = origin.get().map_or(Origin::NONE, |_| origin.plus(item.width()));
                self.anchor_at(offset, anchor);
                // New text right after the place would count as typed at the item, and so come before it.
                if self.meta_places(offset..offset + 2).first().map(|&(_, found)| found) != place {
                    self.anchor_at(offset, Origin::NONE);
                }
            }
        }
    }

    fn anchor_at(&mut self, offset: usize, anchor: Origin) {
        self.change_element(offset, |mut element| {
            set_anchor(&mut element, anchor);
            element
        });
    }

    fn item_before(&self, offset: usize) -> Option<(Item<'_>, Origin)> {
        let [before, _] = self.around(offset).ok()?;
        let item = before?;
        Some((item, self.items_from(offset - item.width()).next_origin()))
    }

    fn is_content(&self, item: Item<'_>) -> bool {
        match item {
            Item::Text(_) => true,
            Item::Open(element) => self.spec(element.name()).is_content(),
            Item::Close(name) => self.spec(name).is_content(),
        }
    }
}

impl Backtrack<'_> {
    /// Goes back to the last item that came before `anchor` in the meta item's own branch.
    fn place_of(&mut self, anchor: usize, note: &Hoisted) -> Option<usize> {
        let home = anchor.saturating_sub(note.offset.saturating_add(1));
        while let Some((item, origin)) = self.document.item_before(self.offset) {
            let start = self.offset - item.width();
            let is_content = self.document.is_content(item);
            let inside = origin.get().zip(note.anchor.get()).and_then(|(own, anchor)| anchor.checked_sub(own));
            let inside = inside.filter(|&inside| inside < item.width());
            match self.document.rank_of(origin) {
                Some(place) if place >= anchor => self.follower = Some(start),
                Some(place) if inside.is_some() || (origin.get().is_some() && place + item.width() > anchor) => {
                    self.offset = start + inside.unwrap_or(anchor - place);
                    self.follower = Some(self.offset);
                    return Some(self.offset).filter(|&offset| self.document.check_offset(offset).is_ok());
                }
                Some(_) if is_content => return Some(self.after_new_content()),
                Some(place) if place >= home || place + 1 == anchor => {
                    let is_exact = matches!(item, Item::Open(_)) || place + 1 == anchor;
                    return if is_exact { Some(self.offset) } else { self.follower };
                }
                Some(_) => return self.follower,
                None => {}
            }
            self.offset = start;
        }
        self.follower
    }

    /// Text that is typed at a meta item goes before it.
    fn after_new_content(&self) -> usize {
        let limit = self.follower.unwrap_or(self.start);
        let mut items = self.document.items_from(self.offset).with_offsets();
        items
            .find(|&(offset, item)| offset >= limit || !self.document.is_content(item))
            .map_or(limit, |(offset, _)| offset.min(limit))
    }
}
