//! What both sides did to the units of the base, and which of those need more than lines and words.

use std::ops::Range;

use linmod_html::plumbing::is_block;
use rustc_hash::FxHashSet;

use super::identity::Identity;
use super::outline::{Kind, Outline, ROOT};
use super::source::{Reading, Source};
use super::{BASE, OURS, THEIRS, opponent};

/// With so many words that stand nowhere else, a line or a section that has lost its bounds is still there.
const FEWEST_ANCHORS: usize = 2;

/// The three outlines, and how the units of each side match those of the base.
pub(super) struct Matched<'a> {
    pub(super) outlines: &'a [Outline<'a>; 3],
    identities: [Identity<'a>; 2],
    /// For each side, the hashes of the units that the base does not have.
    added: [FxHashSet<u64>; 2],
}

/// For a unit of the base. Of two tasks of one size, the earlier kind is done first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    StartTag,
    Children,
    /// It is one that a side has shifted or lost, or a part of a shifted one.
    Unit,
}

impl<'a> Matched<'a> {
    /// Matches three texts, for `work` to look at.
    pub(super) fn of<T>(texts: [&str; 3], reading: Reading, work: impl FnOnce(&Matched<'_>) -> T) -> T {
        let sources = texts.map(|text| Source::new(text, reading));
        work(&Matched::new(&sources.each_ref().map(Outline::new)))
    }

    fn new(outlines: &'a [Outline<'a>; 3]) -> Self {
        let identities = [OURS, THEIRS].map(|side| Identity::new(&outlines[BASE], &outlines[side]));
        let added = [OURS, THEIRS].map(|side| {
            let units = outlines[side].units.iter().enumerate();
            units.filter(|(index, _)| identities[side - 1].is_new(*index)).map(|(_, own)| own.hash).collect()
        });
        Self { outlines, identities, added }
    }

    pub(super) fn sources(&self) -> [&'a Source<'a>; 3] {
        self.outlines.each_ref().map(|outline| outline.source)
    }

    pub(super) fn texts(&self) -> [&'a str; 3] {
        self.sources().map(|source| source.text)
    }

    pub(super) fn reading(&self) -> Reading {
        self.outlines[BASE].source.reading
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

    /// An unit of the base on each side, if both have it.
    pub(super) fn versions(&self, index: usize) -> Option<[usize; 3]> {
        Some([index, self.identity(OURS).partner(index)?, self.identity(THEIRS).partner(index)?])
    }

    pub(super) fn ranges(&self, versions: [usize; 3]) -> [Range<usize>; 3] {
        [BASE, OURS, THEIRS].map(|side| self.outlines[side].range(versions[side]))
    }

    /// With their sizes, the smallest first, so that what a unit holds is done before it.
    pub(super) fn tasks(&self) -> Vec<(usize, Task, usize)> {
        let base = &self.outlines[BASE];
        let [adrift_in_ours, adrift_in_theirs] = [OURS, THEIRS].map(|side| self.adrift(side));
        let mut tasks = Vec::new();
        for index in 0..base.units.len() {
            if self.is_changed_by_both(index) {
                tasks.extend([(0, Task::StartTag, index), (self.size_of(index), Task::Children, index)]);
            }
            let may_be_misplaced = || {
                (adrift_in_ours[index] && self.is_edited_by(THEIRS, index))
                    || (adrift_in_theirs[index] && self.is_edited_by(OURS, index))
            };
            let can_be_settled = || match self.versions(index) {
                Some(versions) => base.units[index].kind == Kind::Element || self.has_same_bounds(versions),
                None => base.is_item(index),
            };
            if index != ROOT && may_be_misplaced() && can_be_settled() {
                tasks.push((self.size_of(index), Task::Unit, index));
            }
        }
        tasks.sort_unstable();
        tasks
    }

    /// The units that one side has edited, while the other has added or removed an equal one beside them.
    pub(super) fn edited_twins(&self) -> impl Iterator<Item = usize> {
        (0..self.outlines[BASE].units.len()).filter(|&index| {
            [OURS, THEIRS]
                .into_iter()
                .any(|side| self.identity(side).is_unsure(index) && self.is_edited_by(opponent(side), index))
        })
    }

    /// Whether neither side has cut a unit in two, or joined another to it. A new heading does that to a section.
    fn has_same_bounds(&self, versions: [usize; 3]) -> bool {
        let keeps_children = |from: usize, to: usize, twin: &dyn Fn(usize) -> Option<usize>| {
            let twins = self.outlines[from].units[versions[from]].children.iter().filter_map(|&child| twin(child));
            twins
                .into_iter()
                .all(|twin| self.outlines[to].units[versions[to]].touches(&self.outlines[to].units[twin].words))
        };
        [OURS, THEIRS].into_iter().all(|side| {
            let identity = self.identity(side);
            keeps_children(BASE, side, &|old| identity.partner(old))
                && keeps_children(side, BASE, &|new| identity.origin(new))
        })
    }

    /// For each unit of the base, whether a side has shifted it or one that holds it.
    fn adrift(&self, side: usize) -> Vec<bool> {
        let units = &self.outlines[BASE].units;
        let mut is_adrift = vec![false; units.len()];
        for (index, unit) in units.iter().enumerate() {
            is_adrift[index] = self.identity(side).has_shifted(index) || is_adrift[unit.parent];
        }
        is_adrift
    }

    /// The length of a unit's longest version.
    fn size_of(&self, index: usize) -> usize {
        let longest = self.versions(index).and_then(|own| self.ranges(own).iter().map(Range::len).max());
        longest.unwrap_or(self.outlines[BASE].range(index).len())
    }

    fn is_changed_by_both(&self, index: usize) -> bool {
        let Some(versions) = self.versions(index) else { return false };
        let [base, ours, theirs] = [BASE, OURS, THEIRS].map(|side| self.outlines[side].units[versions[side]].hash);
        ours != base && theirs != base
    }

    /// Unlike a hash, this minds whitespace.
    fn is_edited_by(&self, side: usize, index: usize) -> bool {
        let text = |side: usize, own: usize| {
            let outline = &self.outlines[side];
            &outline.source.text[outline.range(own)]
        };
        self.identity(side).partner(index).is_some_and(|own| text(side, own) != text(BASE, index))
    }

    /// Whether a side still has most of what a container held, so that it has only nested that in another way.
    pub(super) fn has_kept_most_of(&self, side: usize, index: usize) -> bool {
        let units = &self.outlines[BASE].units;
        let kept = units[index].children.iter().filter(|&&child| self.identity(side).partner(child).is_some());
        let anchors = self.identity(side).anchors.count_in(&units[index].words);
        (!units[index].has_own_prose && 2 * kept.map(|&child| units[child].prose).sum::<usize>() > units[index].prose)
            || (units[index].kind != Kind::Element && anchors >= FEWEST_ANCHORS)
    }

    /// A side has cut a text in two if that has lost words, and a new and shorter one of its kind follows it.
    pub(super) fn end_of_second_part(&self, side: usize, versions: [usize; 3]) -> Option<usize> {
        const FEWEST_LOST: usize = 4;
        let units = &self.outlines[side].units;
        let whole = &self.outlines[BASE].units[versions[BASE]];
        let first = &units[versions[side]];
        let siblings = &units[first.parent].children;
        let &next = siblings.get(siblings.partition_point(|&own| own <= versions[side]))?;
        let second = &units[next];
        let is_like =
            whole.has_own_prose && whole.height == 0 && second.name == first.name && self.identity(side).is_new(next);
        (is_like && first.prose + FEWEST_LOST <= whole.prose && second.prose < whole.prose)
            .then(|| self.outlines[side].range(next).end)
    }

    /// The hashes of the units that both sides added, and that a page would not want twice.
    pub(super) fn added_by_both(&self) -> FxHashSet<u64> {
        let [ours, theirs] = [OURS, THEIRS].map(|side| {
            let outline = &self.outlines[side];
            let is_new = |index: usize| self.identity(side).is_new(index);
            let is_outermost = |index: usize| {
                let mut above = outline.path(index).skip(1);
                is_new(index)
                    && above.find(|&unit| outline.units[unit].kind == Kind::Element).is_none_or(|unit| !is_new(unit))
            };
            let outermost = outline.units.iter().enumerate().filter(|(index, _)| is_outermost(*index));
            let telling = outermost.filter(|(index, own)| {
                let has_address = matches!(&*own.name, "script" | "style" | "link" | "meta" | "img" | "iframe");
                let says_something = own.prose > 0 && !own.is_cell() && is_block(&own.name);
                outline.is_item(*index) && (has_address || says_something)
            });
            telling.map(|(_, own)| own.hash).collect::<FxHashSet<_>>()
        });
        let mut both: FxHashSet<_> = ours.intersection(&theirs).copied().collect();
        self.outlines[BASE].units.iter().for_each(|unit| _ = both.remove(&unit.hash));
        both
    }
}
