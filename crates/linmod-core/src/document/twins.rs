//! Elements that are alike but not the same, in JSON, where a hash is all that an item says of its element.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::Document;
use crate::operation::Twins;
use crate::store::annotations_in;
use crate::{Annotation, AnnotationSet, Data, Element, ElementId, Hash, Item, Operation, Run};

/// Where a hash comes to mean another element than it last did. Until the first, it means the one with number 0.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Twin {
    /// The offset of an item, the index of one of its annotations, and the number of that element among its like.
    Annotation(usize, usize, usize),
    /// The offset of a node that has the `id` of an earlier one, though it is not a half or a copy of that.
    Node([usize; 1]),
}

impl Twin {
    fn offset(self) -> usize {
        let (Twin::Annotation(offset, ..) | Twin::Node([offset])) = self;
        offset
    }
}

impl Document {
    pub(crate) fn twins(&self) -> Vec<Twin> {
        let mut twins = Vec::new();
        let mut numbers = FxHashMap::<(&Hash, ElementId), usize>::default();
        // By hash: how many elements have it, and the number of the last.
        let mut counts = FxHashMap::<&Hash, [usize; 2]>::default();
        let mut node_hashes = FxHashSet::default();
        let mut nodes = FxHashSet::default();
        for (offset, item) in self.items().with_offsets() {
            for (index, annotation) in annotations_in(item).enumerate() {
                let [count, last] = counts.entry(annotation.hash()).or_default();
                let number = *numbers.entry((annotation.hash(), annotation.element_id())).or_insert(*count);
                *count = (*count).max(number + 1);
                if std::mem::replace(last, number) != number {
                    twins.push(Twin::Annotation(offset, index, number));
                }
            }
            if let Item::Open(element) = item
                && let Some(original) = element.original().filter(|original| nodes.insert(original.identity()))
                && !node_hashes.insert(original.hash())
                && original.html().is_some_and(|html| html.contains(" id="))
            {
                twins.push(Twin::Node([offset]));
            }
        }
        twins
    }

    /// Notes on each replacement where the data that it inserted meets a twin, for whoever gets it as JSON. This is the
    /// document after the operations.
    #[doc(hidden)]
    pub fn note_twins(&self, operations: &mut [Operation]) {
        let mut offset = 0;
        for operation in operations {
            if let Operation::Replace(replacement) = operation
                && !replacement.insert.is_plain_text()
            {
                let twins = self.twins_around(offset..offset + replacement.insert.len());
                replacement.twins = Twins((!twins.is_empty()).then(|| twins.into()));
            }
            offset += operation.len_after();
        }
    }

    fn twins_around(&self, range: std::ops::Range<usize>) -> Vec<(usize, usize)> {
        let mut twins = Vec::new();
        let mut previous = self.annotations_before(range.start);
        for (offset, item) in self.items_from(range.start).with_offsets().take_while(|(offset, _)| *offset <= range.end)
        {
            if matches!(item, Item::Close(name) if self.spec(name).is_leaf()) {
                continue;
            }
            let mut alike = previous.iter().zip(item.annotations().iter()).take_while(|(a, b)| a == b);
            twins.extend(alike.position(|(a, b)| !a.is_identical(b)).map(|index| (offset - range.start, index)));
            previous = item.annotations();
        }
        twins
    }

    /// The annotations of the content that ends at `offset`.
    #[doc(hidden)]
    pub fn annotations_before(&self, offset: usize) -> &AnnotationSet {
        match self.around(offset) {
            Ok([Some(Item::Text(run)), _]) => run.annotations(),
            Ok([Some(Item::Close(name)), _]) if self.spec(name).is_leaf() => {
                self.element_at(offset - 2).map_or(AnnotationSet::EMPTY, Element::annotations)
            }
            _ => AnnotationSet::EMPTY,
        }
    }
}

/// Data from JSON, with each annotation standing for the element that `twins` says.
pub(super) fn told_apart(data: &Data, twins: &[Twin]) -> Data {
    let mut teller = Teller::default();
    let mut twins = twins.iter().copied().peekable();
    let mut items = data.items();
    let mut result = Data::new();
    loop {
        let offset = items.offset();
        let here: Vec<Twin> = std::iter::from_fn(|| twins.next_if(|twin| twin.offset() <= offset)).collect();
        match items.next_up_to(twins.peek().map_or(usize::MAX, |twin| twin.offset() - offset)) {
            Some(Item::Text(run)) => {
                result.push(Item::Text(Run { annotations: &teller.set(run.annotations, 0, &here), ..run }));
            }
            Some(Item::Open(element)) => result.push(Item::Open(&teller.element(element, &here))),
            Some(close) => result.push(close),
            None => return result,
        }
    }
}

#[derive(Default)]
struct Teller {
    /// By hash, the number of the element that it last meant.
    last: FxHashMap<Hash, usize>,
}

impl Teller {
    /// `first` is the index of the set's first annotation among those of its item.
    fn set(&mut self, set: &AnnotationSet, first: usize, here: &[Twin]) -> AnnotationSet {
        let tell = |(index, annotation): (usize, &Annotation)| {
            let stated = here.iter().find_map(|twin| match *twin {
                Twin::Annotation(_, at, number) if at == first + index => Some(number),
                _ => None,
            });
            let number = match (self.last.entry(annotation.hash().clone()), stated) {
                (entry, None) => *entry.or_default(),
                (entry, Some(number)) => *entry.insert_entry(number).get(),
            };
            // One that was never read from HTML is any of its like.
            if number == 0 && annotation.original().is_none() {
                return annotation.clone();
            }
            annotation.clone().with_element_id(ElementId::numbered(annotation.hash(), number))
        };
        set.iter().enumerate().map(tell).collect()
    }

    fn element(&mut self, old: &Element, here: &[Twin]) -> Element {
        let mut element = old.clone();
        if !old.annotations().is_empty() {
            element = element.with_annotations(self.set(old.annotations(), 0, here));
        }
        if let Some(note) = old.internal().hoisted.as_ref().filter(|note| !note.annotations.is_empty()) {
            let annotations = self.set(&note.annotations, old.annotations().len(), here);
            element.internal_mut().hoisted.iter_mut().for_each(|note| note.annotations = annotations.clone());
        }
        match old.original().filter(|_| here.iter().any(|twin| matches!(twin, Twin::Node(_)))) {
            Some(original) => element.with_original(original.twin()),
            None => element,
        }
    }
}
