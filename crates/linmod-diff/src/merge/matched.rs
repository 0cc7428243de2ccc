//! What both sides did to the elements of the base, and which of those need more than lines and words.

use std::ops::Range;

use linmod_html::plumbing::is_block;
use rustc_hash::FxHashSet;

use super::identity::Identity;
use super::outline::Outline;
use super::{BASE, OURS, THEIRS};

/// The three outlines, and how the elements of each side match those of the base.
pub(super) struct Matched<'a> {
    pub(super) outlines: &'a [Outline<'a>; 3],
    identities: [Identity<'a>; 2],
    /// For each side, the hashes of the elements that the base does not have.
    added: [FxHashSet<u64>; 2],
}

/// For an element of the base. Of two tasks of one size, the earlier kind is done first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    StartTag,
    Children,
    /// It is an item that a side has shifted or lost, or a part of a shifted one.
    Element,
}

impl<'a> Matched<'a> {
    pub(super) fn new(outlines: &'a [Outline<'a>; 3]) -> Self {
        let identities = [OURS, THEIRS].map(|side| Identity::new(&outlines[BASE], &outlines[side]));
        let added = [OURS, THEIRS].map(|side| {
            let elements = outlines[side].elements.iter().enumerate();
            elements.filter(|(index, _)| identities[side - 1].is_new(*index)).map(|(_, own)| own.hash).collect()
        });
        Self { outlines, identities, added }
    }

    pub(super) fn has_added(&self, side: usize, hash: u64) -> bool {
        self.added[side - 1].contains(&hash)
    }

    pub(super) fn identity(&self, side: usize) -> &Identity<'a> {
        &self.identities[side - 1]
    }

    pub(super) fn base_of(&self, side: usize, index: usize) -> Option<usize> {
        if side == BASE { Some(index) } else { self.identity(side).origin(index) }
    }

    /// An element of the base on each side, if both have it.
    pub(super) fn versions(&self, index: usize) -> Option<[usize; 3]> {
        Some([index, self.identity(OURS).partner(index)?, self.identity(THEIRS).partner(index)?])
    }

    pub(super) fn ranges(&self, versions: [usize; 3]) -> [Range<usize>; 3] {
        [BASE, OURS, THEIRS].map(|side| self.outlines[side].elements[versions[side]].range.clone())
    }

    pub(super) fn has_shifted(&self, index: usize) -> bool {
        self.identities.iter().any(|identity| identity.has_shifted(index))
    }

    /// With their sizes, the smallest first, so that what an element holds is done before it.
    pub(super) fn tasks(&self) -> Vec<(usize, Task, usize)> {
        let base = &self.outlines[BASE];
        let [adrift_in_ours, adrift_in_theirs] = [OURS, THEIRS].map(|side| self.adrift(side));
        let mut tasks = Vec::new();
        for index in 0..base.elements.len() {
            if self.is_changed_by_both(index) {
                tasks.extend([(0, Task::StartTag, index), (self.size_of(index), Task::Children, index)]);
            }
            let may_be_misplaced = || {
                (adrift_in_ours[index] && self.is_edited_by(THEIRS, index))
                    || (adrift_in_theirs[index] && self.is_edited_by(OURS, index))
            };
            if base.is_item(index) && may_be_misplaced() {
                tasks.push((self.size_of(index), Task::Element, index));
            }
        }
        tasks.sort_unstable();
        tasks
    }

    /// For each element of the base, whether a side has shifted it or one that holds it.
    fn adrift(&self, side: usize) -> Vec<bool> {
        let elements = &self.outlines[BASE].elements;
        let mut is_adrift = vec![false; elements.len()];
        for (index, element) in elements.iter().enumerate() {
            is_adrift[index] = self.identity(side).has_shifted(index) || is_adrift[element.parent];
        }
        is_adrift
    }

    /// The length of an element's longest version.
    fn size_of(&self, index: usize) -> usize {
        let longest = self.versions(index).and_then(|own| self.ranges(own).iter().map(Range::len).max());
        longest.unwrap_or(self.outlines[BASE].elements[index].range.len())
    }

    fn is_changed_by_both(&self, index: usize) -> bool {
        let Some(versions) = self.versions(index) else { return false };
        let [base, ours, theirs] = [BASE, OURS, THEIRS].map(|side| self.outlines[side].elements[versions[side]].hash);
        ours != base && theirs != base
    }

    /// Unlike a hash, this minds whitespace.
    fn is_edited_by(&self, side: usize, index: usize) -> bool {
        let text = |side: usize, own: usize| {
            let outline = &self.outlines[side];
            &outline.source.text[outline.elements[own].range.clone()]
        };
        self.identity(side).partner(index).is_some_and(|own| text(side, own) != text(BASE, index))
    }

    /// Whether a side still has most of what a container held, so that it has only nested that in another way.
    pub(super) fn has_kept_most_of(&self, side: usize, index: usize) -> bool {
        let elements = &self.outlines[BASE].elements;
        let kept = elements[index].children.iter().filter(|&&child| self.identity(side).partner(child).is_some());
        !elements[index].has_own_prose
            && 2 * kept.map(|&child| elements[child].prose).sum::<usize>() > elements[index].prose
    }

    /// A side has cut a text in two if that has lost words, and a new and shorter one of its kind follows it.
    pub(super) fn end_of_second_part(&self, side: usize, versions: [usize; 3]) -> Option<usize> {
        const FEWEST_LOST: usize = 4;
        let elements = &self.outlines[side].elements;
        let whole = &self.outlines[BASE].elements[versions[BASE]];
        let first = &elements[versions[side]];
        let siblings = &elements[first.parent].children;
        let &next = siblings.get(siblings.partition_point(|&own| own <= versions[side]))?;
        let second = &elements[next];
        let is_like =
            whole.has_own_prose && whole.height == 0 && second.name == first.name && self.identity(side).is_new(next);
        (is_like && first.prose + FEWEST_LOST <= whole.prose && second.prose < whole.prose).then_some(second.range.end)
    }

    /// The hashes of the elements that both sides added, and that a page would not want twice.
    pub(super) fn added_by_both(&self) -> FxHashSet<u64> {
        let [ours, theirs] = [OURS, THEIRS].map(|side| {
            let outline = &self.outlines[side];
            let is_new = |index: usize| self.identity(side).is_new(index);
            let outermost =
                outline.elements.iter().enumerate().filter(|(index, own)| is_new(*index) && !is_new(own.parent));
            let telling = outermost.filter(|(index, own)| {
                let has_address = matches!(&*own.name, "script" | "style" | "link" | "meta" | "img" | "iframe");
                let says_something = own.prose > 0 && !own.is_cell() && is_block(&own.name);
                outline.is_item(*index) && (has_address || says_something)
            });
            telling.map(|(_, own)| own.hash).collect::<FxHashSet<_>>()
        });
        let mut both: FxHashSet<_> = ours.intersection(&theirs).copied().collect();
        self.outlines[BASE].elements.iter().for_each(|element| _ = both.remove(&element.hash));
        both
    }
}
