//! Edits that reach beyond their place, because a node writes an item of the internal list.

use std::ops::Range;

use linmod_core::{Document, Element, Item, Name, Value};
use linmod_words::Hunk;
use rustc_hash::FxHashSet;

/// What may have changed about the nodes that write internal items.
#[derive(Default)]
pub(super) struct InternalChanges {
    /// The items that changed.
    items: FxHashSet<u64>,
    /// Whether such a node came or went, so that another may now have to write its items.
    holders: bool,
}

impl InternalChanges {
    pub(super) fn find(old: &Document, new: &Document, changes: &[Hunk]) -> Self {
        let Some(list) = new.internal_list().filter(|list| !list.inner_range().is_empty()) else {
            return Self::default();
        };
        let is_holder =
            |item: Item<'_>| matches!(item, Item::Open(element) if !index_keys(new, element.name()).is_empty());
        let has_holder = |document: &Document, range: &Range<usize>| {
            document.items_in(range.clone()).is_ok_and(|mut items| items.any(is_holder))
        };
        let holders = changes.iter().any(|hunk| has_holder(old, &hunk.old) || has_holder(new, &hunk.new));
        let is_changed = |range: linmod_core::Range| {
            let next = changes.partition_point(|hunk| hunk.new.end <= range.from);
            changes.get(next).is_some_and(|hunk| hunk.new.start < range.to)
        };
        if !is_changed(list.range()) {
            return Self { holders, ..Self::default() };
        }
        let items = list.children().filter(|item| item.spec().is_internal()).zip(0..);
        Self { items: items.filter(|(item, _)| is_changed(item.range())).map(|(_, index)| index).collect(), holders }
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.holders && self.items.is_empty()
    }

    /// Whether `element` may be written differently although it is the same.
    pub(super) fn affect(&self, document: &Document, element: &Element) -> bool {
        let is_changed = |index: &Value| index.as_u64().is_some_and(|index| self.items.contains(&index));
        index_keys(document, element.name()).iter().any(|key| match element.attributes().get(key) {
            _ if self.holders => true,
            Some(Value::Array(indexes)) => indexes.iter().any(is_changed),
            other => other.is_some_and(is_changed),
        })
    }
}

fn index_keys<'a>(document: &'a Document, name: &Name) -> &'a [Name] {
    document.schema().node(name).map_or(&[], |spec| spec.internal_index_keys())
}
