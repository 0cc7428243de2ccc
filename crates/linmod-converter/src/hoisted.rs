//! Meta items that stood in content. The model has them after their branch; while that is unchanged, they go back.

use linmod_core::{AnnotationSet, Document, Element, Hash, Item};
use rustc_hash::{FxHashMap, FxHashSet};

/// Sums up a content branch, given from its open tag on. It is the same however the text is cut into runs.
pub(crate) fn fingerprint<'a>(items: impl Iterator<Item = Item<'a>>) -> Hash {
    let (mut parts, mut current) = (Vec::new(), AnnotationSet::EMPTY);
    for item in items.filter(|item| !matches!(item, Item::Close(_))) {
        if item.annotations() != current {
            current = item.annotations();
            parts.push("\0");
            for annotation in current.iter() {
                parts.push(annotation.name());
                parts.extend(annotation.attributes().iter().filter_map(|(_, value)| value.as_str()));
            }
        }
        match item {
            Item::Text(run) => parts.push(run.text()),
            Item::Open(element) => parts.extend(["\0", element.name()]),
            Item::Close(_) => {}
        }
    }
    Hash::of_parts(parts)
}

/// The meta items that go back into their branches.
#[derive(Default)]
pub(crate) struct Returning<'a> {
    /// By the offset of the branch, in the order of their places.
    pub(crate) by_branch: FxHashMap<usize, Vec<&'a Element>>,
    /// Their own offsets.
    pub(crate) offsets: FxHashSet<usize>,
}

impl<'a> Returning<'a> {
    /// Each item goes to the nearest branch before it that has its fingerprint.
    pub(crate) fn find(document: &'a Document) -> Self {
        let mut returning = Self::default();
        let is_hoisted = |item: Item<'_>| matches!(item, Item::Open(element) if element.internal().hoisted.is_some());
        if !document.items().any(is_hoisted) {
            return returning;
        }
        let (mut items, mut latest) = (document.items(), FxHashMap::default());
        while let (offset, Some(item)) = (items.offset(), items.next()) {
            let Item::Open(element) = item else { continue };
            let Some(spec) = document.schema().node(element.name()) else { continue };
            if spec.holds_content() {
                let content = items.by_ref().take_while(|item| *item != Item::Close(element.name()));
                latest.insert(fingerprint([item].into_iter().chain(content)), offset);
            } else if let Some(hoisted) = element.internal().hoisted.as_ref().filter(|_| spec.is_meta())
                && let Some(&branch) = latest.get(&hoisted.branch)
            {
                returning.by_branch.entry(branch).or_default().push(element);
                returning.offsets.insert(offset);
            }
        }
        let place = |element: &&Element| element.internal().hoisted.as_ref().map(|hoisted| hoisted.offset);
        returning.by_branch.values_mut().for_each(|elements| elements.sort_by_key(place));
        returning
    }
}
