//! Meta items that stood in content. The model has them after their branch; in HTML, they go back.

use std::collections::BTreeMap;

use linmod_core::{
    Annotation, AnnotationSet, Conventions, Document, Element, ElementId, Generated, Hash, Item, NodeKind, NodeSpec,
    Range, Schema,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// Sums up a branch, given the items from its open tag on. It is the same however the text is cut into runs.
///
/// This follows what VisualEditor counts as a change of a branch: anything up to the next open tag of a branch.
/// A wrapper never counts as changed.
pub(crate) fn fingerprint<'a>(schema: &Schema, items: impl Iterator<Item = Item<'a>>) -> Hash {
    let mut parts = Vec::new();
    let mut current = AnnotationSet::EMPTY;
    let is_internal = |item: &Item<'_>| match item {
        Item::Open(element) => schema.node(element.name()).is_some_and(NodeSpec::is_internal),
        Item::Close(name) => **name == *"internalList",
        Item::Text(_) => false,
    };
    for (index, item) in items.take_while(|item| !is_internal(item)).enumerate() {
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
            Item::Close(_) => parts.push("\0/"),
            Item::Open(element) => {
                parts.extend(["\0", element.name()]);
                let is_branch = schema.node(element.name()).is_some_and(|spec| !spec.is_leaf());
                if index > 0 && is_branch {
                    break;
                }
            }
        }
    }
    Hash::of_parts(parts)
}

/// Where the hoisted meta items of a document are written.
#[derive(Default)]
pub(crate) struct Returning<'a> {
    /// Those that go back, by the offset that they go to.
    pub(crate) at: BTreeMap<usize, Vec<&'a Element>>,
    /// The offsets of those that are not written where they stand: they go back, or are dropped.
    pub(crate) skipped: FxHashSet<usize>,
}

/// A branch that meta items were moved out of.
struct Home {
    content: Range,
    is_unchanged: bool,
}

impl<'a> Returning<'a> {
    pub(crate) fn find(document: &'a Document, extent: Range) -> Self {
        if document.schema().conventions() == Conventions::VisualEditor {
            return Self::into_unchanged_branches(document, extent);
        }
        let mut returning = Self::default();
        for (offset, place) in document.meta_places(extent) {
            returning.at.entry(place).or_default().extend(document.element_at(offset));
            returning.skipped.insert(offset);
        }
        returning
    }

    fn into_unchanged_branches(document: &'a Document, extent: Range) -> Self {
        let mut returning = Self::default();
        let mut homes = FxHashMap::<&Hash, Home>::default();
        let Ok(mut items) = document.items_in(extent) else { return returning };
        while let (rest, origin, Some(item)) = (items.clone(), items.origin(), items.next()) {
            let Item::Open(element) = item else { continue };
            let Some(note) = &element.internal().hoisted else { continue };
            let Some(node) = document.node_at(rest.offset()) else { continue };
            let is_removable = node.spec().kind() == NodeKind::RemovableMeta;

            match homes.get(&note.branch) {
                // The second half of a split branch has the note too.
                Some(_) if !node.spec().is_leaf() && origin.is_none() => {}
                _ if !node.spec().is_leaf() => {
                    let is_unchanged = is_wrapper(element) || fingerprint(document.schema(), rest) == note.branch;
                    homes.insert(&note.branch, Home { content: node.inner_range(), is_unchanged });
                }
                Some(Home { content, is_unchanged: true }) if !is_removable || note.offset <= content.len() => {
                    returning.at.entry(content.from + note.offset.min(content.len())).or_default().push(element);
                    returning.skipped.insert(node.offset());
                }
                // As in VisualEditor, one that stood first outlives a branch that was replaced.
                home if is_removable && (home.is_some() || note.offset > 0) => {
                    _ = returning.skipped.insert(node.offset())
                }
                _ => {}
            }
        }
        returning
    }
}

pub(crate) fn is_wrapper(element: &Element) -> bool {
    element.internal().generated == Some(Generated::Wrapper)
}

/// The annotations of a meta item between two pieces of content: those that are `noted` on it, and any newer ones that
/// it would otherwise cut in two.
pub(crate) fn annotations_around<'a>(
    noted: &'a [Annotation],
    before: &[&'a Annotation],
    after: &'a [Annotation],
) -> Vec<&'a Annotation> {
    let after: Vec<_> = after.iter().collect();
    let is_noted = |annotation: &&Annotation| noted.iter().any(|own| stands_for(own, annotation));
    let shared = before.iter().zip(&after).take_while(|(a, b)| a.is_identical(b)).count();
    let reach = |side: &[&Annotation]| side.iter().rposition(is_noted).map_or(0, |last| last + 1).max(shared);
    let noted_count = |side: &[&'a Annotation]| side.iter().copied().filter(is_noted).count();
    let side = if noted_count(&after) > noted_count(before) { &after } else { before };
    let mut around = side[..reach(side)].to_vec();
    let mut next = 0;
    for own in noted {
        match around.iter().position(|other| stands_for(own, other)) {
            Some(index) => next = next.max(index + 1),
            None => {
                next = next.max(shared);
                around.insert(next, own);
                next += 1;
            }
        }
    }
    around
}

/// JSON does not say which elements the annotations of a note are.
fn stands_for(noted: &Annotation, other: &Annotation) -> bool {
    noted.is_identical(other) || (noted.element_id() == ElementId::NONE && noted == other)
}
