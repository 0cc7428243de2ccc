//! Holding an edited template to what its compiler needs.
//!
//! Whichever way a patch was made, it is judged here on the whole text, by scanning that again.

use std::ops::Range;

use super::{Code, MASK, masked_by, unmatched, within};
use crate::dom::Dom;
use crate::write::patches::{Patches, Untouched};
use crate::{EditError, Node, Refusal, Syntax};

/// Refuses patches that break the code of `before`.
pub(crate) fn edits(before: &Dom, after: &Dom, patches: &Patches) -> Result<(), EditError> {
    let old = Version { text: &before.source, code: &before.code };
    let new = Version { text: &after.source, code: &after.code };
    let refusal = |position, cause| EditError::at(old.text, position, cause);
    let first = patches.as_slice().first().map_or(0, |(range, _)| range.start);
    if let Some(position) = fused(old, new, patches) {
        return Err(refusal(position, Refusal::ChangesCode));
    }
    if let Some(position) = broken_block(old, new, patches) {
        return Err(refusal(position, Refusal::BreaksBlock));
    }
    if super::front_matter(old.text).is_some() && super::front_matter(new.text).is_none() {
        return Err(refusal(0, Refusal::ChangesCode));
    }
    if after.pairing.unpaired > before.pairing.unpaired {
        return Err(refusal(first, Refusal::Unpaired));
    }
    if after.pairing.misplaced > before.pairing.misplaced {
        return Err(refusal(first, Refusal::Inexpressible));
    }
    match before.dialect.syntax {
        // These decode references before they look for code.
        Syntax::Vue | Syntax::Angular
            if new.text.matches("&#123;&#123;").count() > old.text.matches("&#123;&#123;").count() =>
        {
            Err(refusal(first, Refusal::ChangesCode))
        }
        Syntax::Vue => {
            broken_chain(after, before, patches).map_or(Ok(()), |node| Err(EditError::new(node, Refusal::BreaksBlock)))
        }
        _ => Ok(()),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Version<'a> {
    pub(super) text: &'a str,
    pub(super) code: &'a [Code],
}

/// The first byte that no patch touches, but that has become code or has ceased to be.
pub(super) fn fused(old: Version<'_>, new: Version<'_>, patches: &Patches) -> Option<usize> {
    let was = masked_by(old.text, old.code);
    let is = masked_by(new.text, new.code);
    patches.untouched().find_map(|kept| {
        let mut pairs = was[kept.old..].iter().zip(&is[kept.new..]).take(kept.len);
        // Whitespace between two statements can count as a part of them.
        let differs = |(&a, &b): (&u8, &u8)| (a == MASK) != (b == MASK) && !a.min(b).is_ascii_whitespace();
        Some(kept.old + pairs.position(differs)?)
    })
}

/// The first patch that takes a part of a block away.
pub(super) fn broken_block(old: Version<'_>, new: Version<'_>, patches: &Patches) -> Option<usize> {
    patches.with_new_ranges().find_map(|(removed, inserted): (Range<usize>, Range<usize>)| {
        let gone = unmatched(if removed.is_empty() { &[] } else { within(old.code, removed.clone()) });
        (!gone.is_empty() && gone != unmatched(within(new.code, inserted))).then_some(removed.start)
    })
}

/// An element with `v-else` that no longer follows the element that it did.
fn broken_chain<'a>(after: &'a Dom, before: &Dom, patches: &Patches) -> Option<Node<'a>> {
    let is_branch = |node: &Node<'_>| node.attribute("v-else").or(node.attribute("v-else-if")).is_some();
    let head_of = |node: Node<'_>| {
        let mut earlier = std::iter::successors(node.previous_sibling(), |node| node.previous_sibling());
        let is_content = |node: &Node<'_>| {
            node.is_element() || (node.kind() != crate::Kind::Comment && !node.data().trim().is_empty())
        };
        let head =
            earlier.find(is_content).filter(|head| head.attribute("v-if").or(head.attribute("v-else-if")).is_some());
        head.map(|head| head.open().start())
    };
    let old: rustc_hash::FxHashMap<_, _> =
        before.root().descendants().filter(is_branch).map(|node| (node.open().start(), head_of(node))).collect();
    let kept: Vec<_> = patches.untouched().collect();
    let old_position = |position| Untouched::position_before(&kept, position);
    after.root().descendants().filter(is_branch).find(|&node| {
        match old_position(node.open().start()).and_then(|own| old.get(&own)) {
            Some(&was) => was.is_some() && head_of(node).and_then(old_position) != was,
            None => head_of(node).is_none(),
        }
    })
}
