//! Giving inserted items what JSON leaves out, and callers need not know: whose place they take, and which element each
//! of their annotations stands for.

use std::borrow::Cow;
use std::mem::discriminant;

use super::Document;
use crate::store::annotations_in;
use crate::{Annotation, AnnotationSet, Data, ElementId, Item, Origin, Replacement, Run};

/// What is around an insertion, to find the elements that its annotations go on with.
struct Neighbours<'a> {
    previous: AnnotationSet,
    following: &'a AnnotationSet,
    twins: &'a [(usize, usize)],
    len: usize,
}

fn is_anonymous(annotation: &Annotation) -> bool {
    annotation.element_id() == ElementId::NONE && annotation.original().is_some()
}

impl Document {
    /// The data to insert for `replacement` at `offset`.
    pub(super) fn adopted<'a>(&self, offset: usize, replacement: &Replacement, insert: Cow<'a, Data>) -> Cow<'a, Data> {
        let removed_len = replacement.remove.len();
        let lacks_origins = removed_len > 0 && insert.pieces.iter().any(|piece| piece.origin == Origin::NONE);
        if !lacks_origins && !insert.items().flat_map(annotations_in).any(is_anonymous) {
            return insert;
        }

        let keeps_shape = replacement.keeps_shape();
        let swaps_tags =
            replacement.remove.matches(&insert, |old, new| !old.is_text() && discriminant(&old) == discriminant(&new));
        let mut removed = self.items_from(offset);
        let first_origin = if removed_len > 0 { removed.next_origin().stand_in() } else { Origin::NONE };
        let first_removed = removed.clone().next().filter(|_| removed_len > 0).map(|item| item.annotations());
        let mut neighbours = Neighbours {
            previous: self.annotations_before(offset).clone(),
            following: self
                .items_from(offset + removed_len)
                .next()
                .map_or(AnnotationSet::EMPTY, |item| item.annotations()),
            twins: replacement.twins.0.as_deref().unwrap_or_default(),
            len: insert.len(),
        };

        let mut items = insert.items();
        let mut data = Data::new();
        loop {
            let inside = items.offset();
            let own_origin = items.next_origin();
            let (item, origin, replaced) = if keeps_shape || swaps_tags {
                let origin = if keeps_shape { removed.next_origin() } else { removed.next_origin().stand_in() };
                let Some((item, old)) = items.next_pair(&mut removed) else { break };
                (item, origin, Some(old.annotations()))
            } else {
                let Some(item) = items.next_up_to(neighbours.room(inside)) else { break };
                (item, first_origin, first_removed.filter(|_| inside == 0))
            };
            let origin = if own_origin == Origin::NONE { origin } else { own_origin };
            self.push_adopted(&mut data, item, origin, replaced, &mut neighbours);
        }
        Cow::Owned(data)
    }

    fn push_adopted(
        &self,
        data: &mut Data,
        item: Item<'_>,
        origin: Origin,
        replaced: Option<&AnnotationSet>,
        neighbours: &mut Neighbours<'_>,
    ) {
        if matches!(item, Item::Close(name) if self.spec(name).is_leaf()) {
            return data.push_with_origin(item, origin);
        }
        let annotations = neighbours.identify(item.annotations(), data.len(), replaced);
        match item {
            Item::Text(run) => data.push_with_origin(Item::Text(Run { annotations: &annotations, ..run }), origin),
            Item::Open(element) if !annotations.is(element.annotations()) => {
                data.push_with_origin(Item::Open(&element.clone().with_annotations(annotations.clone())), origin);
            }
            _ => data.push_with_origin(item, origin),
        }
        neighbours.previous = annotations;
    }
}

impl Neighbours<'_> {
    /// How far it is from `offset` to the next twin.
    fn room(&self, offset: usize) -> usize {
        let next = self.twins.get(self.twins.partition_point(|&(at, _)| at <= offset));
        next.and_then(|(at, _)| at.checked_sub(offset)).filter(|&room| room > 0).unwrap_or(usize::MAX)
    }

    /// Whether the annotation at `index` is another element after `offset` than before it.
    fn parts_at(&self, offset: usize, index: usize) -> bool {
        let first = self.twins.partition_point(|&(at, _)| at < offset);
        self.twins.get(first).is_some_and(|&(at, outermost)| at == offset && outermost <= index)
    }

    /// `set` with an element for each annotation: that of the item which it replaces, else that of a neighbour.
    fn identify(&self, set: &AnnotationSet, offset: usize, replaced: Option<&AnnotationSet>) -> AnnotationSet {
        if !set.iter().any(is_anonymous) {
            return set.clone();
        }
        let mut identified: Vec<Annotation> = Vec::with_capacity(set.len());
        for (index, annotation) in set.iter().enumerate() {
            let equal_in = |other: &AnnotationSet| {
                let is_free =
                    |one: &&Annotation| *one == annotation && identified.iter().all(|outer| !outer.is_identical(one));
                other.iter().find(is_free).map(Annotation::element_id)
            };
            let exchanged_in = |old: &AnnotationSet| {
                old.get(index).filter(|one| old.len() == set.len() && !set.contains(one)).map(Annotation::element_id)
            };
            let continued_in = |other: &AnnotationSet| {
                let is_in_place = other.common_elements(&identified) == index && other.get(index) == Some(annotation);
                is_in_place.then(|| other[index].element_id())
            };
            let before = continued_in(&self.previous);
            let after = continued_in(self.following).filter(|_| !self.parts_at(self.len, index));
            // A new element around one of its like is the one that the item before is in already.
            let count_in = |set: &AnnotationSet| set.iter().filter(|other| *other == annotation).count();
            let outer = before.filter(|_| replaced.is_some_and(|old| count_in(old) < count_in(set)));
            let candidates = [outer, replaced.and_then(equal_in), before, replaced.and_then(exchanged_in), after];
            let is_usable =
                |id: &ElementId| *id != ElementId::NONE && !(self.parts_at(offset, index) && Some(*id) == before);
            let id = match candidates.into_iter().flatten().find(is_usable) {
                _ if !is_anonymous(annotation) => annotation.element_id(),
                found => found.unwrap_or_else(ElementId::fresh),
            };
            identified.push(annotation.clone().with_element_id(id));
        }
        identified.into_iter().collect()
    }
}
