//! Merging units by themselves, before lines and words are.
//!
//! An item that one side edited, while the other changed its list, is merged alone and written into all three texts. The
//! edit is then no change any more, so it cannot land on another item. Where that fails, or where the item is gone, a
//! *doubt* is left, which becomes a conflict.

use std::collections::BTreeMap;
use std::ops::Range;

use linmod_html::plumbing::Patches;
use rustc_hash::FxHashSet;

use super::attributes::{self, StartTag};
use super::checks::Expected;
use super::matched::{Matched, Task};
use super::outline::{Kind, hash_in};
use super::plan::Planner;
use super::source::{Reading, Source};
use super::{BASE, OURS, THEIRS, changed, shapes};

/// Base, ours and theirs, with the merged elements in them.
pub(super) struct Settled {
    pub(super) texts: [String; 3],
    /// Ranges of the new base.
    pub(super) doubts: Vec<Range<usize>>,
    /// The same, in the base as it was.
    pub(super) first_doubts: Vec<Range<usize>>,
    /// Whether all doubts are about which of some equal units an edit is for. git's guess is then as good as any.
    pub(super) may_be_as_git: bool,
    pub(super) expected: Expected,
}

struct Settler<'a> {
    matched: &'a Matched<'a>,
    reading: Reading,
    /// For each side, the start of what is replaced, its end, and the new text.
    patches: [BTreeMap<usize, (usize, String)>; 3],
    /// The start and the end of each.
    doubts: BTreeMap<usize, usize>,
    /// See [`Matched::edited_twins`]. Lost units that a side has several copies of join them.
    twins: FxHashSet<usize>,
    twin_holders: FxHashSet<usize>,
    /// Lost items whose edit is left to the words. It must not reach the others of their list.
    guarded: FxHashSet<usize>,
    expected: Expected,
}

pub(super) fn settle(matched: &Matched<'_>) -> Settled {
    let mut settler = Settler {
        matched,
        reading: matched.reading(),
        patches: Default::default(),
        doubts: BTreeMap::new(),
        twins: matched.edited_twins().collect(),
        twin_holders: matched.edited_twins().flat_map(|twin| matched.outlines[BASE].path(twin)).collect(),
        guarded: FxHashSet::default(),
        expected: Expected { once: matched.added_by_both(), ..Expected::default() },
    };
    shapes::clashes(matched).into_iter().for_each(|range| settler.doubt(range));
    for (_, task, index) in matched.tasks() {
        match task {
            Task::StartTag => settler.start_tag(index),
            Task::Children => settler.children(index),
            Task::Unit => settler.unit(index),
        }
    }
    let may_be_as_git = settler.doubts.is_empty();
    settler.twins.clone().into_iter().for_each(|twin| settler.doubt(matched.outlines[BASE].range(twin)));
    Settled { may_be_as_git, ..settler.finish(matched.texts()) }
}

impl Settler<'_> {
    fn is_element(&self, index: usize) -> bool {
        self.matched.outlines[BASE].units[index].kind == Kind::Element
    }

    fn start_tag(&mut self, index: usize) {
        let Some(versions) = self.matched.versions(index).filter(|_| self.is_element(index)) else { return };
        let ranges = [BASE, OURS, THEIRS].map(|side| self.matched.outlines[side].start_tag(versions[side]));
        let texts @ [base, ours, theirs] =
            [BASE, OURS, THEIRS].map(|side| &self.matched.outlines[side].source.text[ranges[side].clone()]);
        if base == ours || base == theirs || ours == theirs {
            return;
        }
        let [Some(base), Some(ours), Some(theirs)] = texts.map(|text| StartTag::read(text, self.reading.syntax)) else {
            return;
        };
        // Two lines of one long value are as far apart as two attributes.
        let by_lines = || texts[BASE].contains('\n').then(|| self.clean(texts, "")).flatten();
        match attributes::merge([&base, &ours, &theirs]).ok().or_else(by_lines) {
            Some(tag) => self.patch(ranges, &tag),
            None => self.doubt(ranges[BASE].clone()),
        }
    }

    /// If both sides changed a list, each of its items must come out whole.
    fn children(&mut self, index: usize) {
        let Some(versions) = self.matched.versions(index) else { return };
        let outlines = self.matched.outlines;
        let is_contested = |&&child: &&usize| {
            let is_shifted_by_both = [OURS, THEIRS].iter().all(|&side| self.matched.identity(side).has_shifted(child));
            outlines[BASE].is_item(child)
                && self.is_element(child)
                && (is_shifted_by_both || self.guarded.contains(&child))
        };
        let contested = outlines[BASE].units[index].children.iter().filter(is_contested);
        let names: FxHashSet<_> = contested.map(|&child| &outlines[BASE].units[child].name).collect();
        for (side, outline) in outlines.iter().enumerate() {
            let is_guarded =
                |child: usize| self.matched.base_of(side, child).is_some_and(|old| self.guarded.contains(&old));
            let children = outline.units[versions[side]].children.iter().filter(|&&child| !is_guarded(child));
            for &child in children.filter(|&&child| names.contains(&outline.units[child].name)) {
                let text = self.text(side, outline.range(child));
                let source = Source::new(&text, self.reading);
                self.expected.whole.insert(hash_in(&source, 0..source.words.len(), &outline.units[child].name));
            }
        }
    }

    fn unit(&mut self, index: usize) {
        // What is in a twin stays unsettled, and so does all around it, so that its doubt finds the edit.
        let base = &self.matched.outlines[BASE];
        if base.path(index).any(|unit| self.twins.contains(&unit)) || self.twin_holders.contains(&index) {
            return;
        }
        let Some(versions) = self.matched.versions(index) else { return self.lost(index) };
        let ranges = self.matched.ranges(versions);
        if self.doubts.range(ranges[BASE].clone()).next().is_some() {
            return;
        }
        let texts = [BASE, OURS, THEIRS].map(|side| self.text(side, ranges[side].clone()));
        let texts @ [base, ours, theirs] = texts.each_ref().map(String::as_str);
        let merged = match [base == ours, base == theirs] {
            [true, true] => return,
            [false, false] if ours != theirs => self.clean(texts, self.matched.outlines[BASE].opener_for(index)),
            _ => Some(changed(texts).into()),
        };
        if let Some((ranges, text)) = merged.map(|text| (ranges, text)).or_else(|| self.merged_if_split(versions)) {
            self.patch(ranges, &text);
        }
    }

    /// A paragraph that one side cut in two is merged with both its parts.
    fn merged_if_split(&self, versions: [usize; 3]) -> Option<([Range<usize>; 3], String)> {
        let (side, end) = [OURS, THEIRS]
            .into_iter()
            .find_map(|side| Some((side, self.matched.end_of_second_part(side, versions)?)))?;
        let mut ranges = self.matched.ranges(versions);
        ranges[side].end = end;
        let texts = [BASE, OURS, THEIRS].map(|side| self.text(side, ranges[side].clone()));
        Some((ranges, self.clean(texts.each_ref().map(String::as_str), "")?))
    }

    /// An edit of an item that the other side no longer has is a conflict, unless it only takes words away.
    fn lost(&mut self, index: usize) {
        let outlines = self.matched.outlines;
        let range = outlines[BASE].range(index);
        for (editor, other) in [(OURS, THEIRS), (THEIRS, OURS)] {
            let Some(own) = self.matched.identity(editor).partner(index) else { continue };
            let before = self.text(BASE, range.clone());
            let after = self.text(editor, outlines[editor].range(own));
            if before == after || self.matched.identity(other).partner(index).is_some() {
                continue;
            }
            let [old, new] = [&before, &after].map(|text| Source::new(text, self.reading));
            let mut rest = old.spellings();
            let only_removes = new.spellings().all(|word| rest.any(|own| own == word));
            let is_shared = self.matched.has_added(other, outlines[editor].units[own].hash);
            if self.matched.has_added(other, outlines[BASE].units[index].hash) {
                self.twins.insert(index);
            } else if !only_removes && !is_shared && !self.matched.has_kept_most_of(other, index) {
                self.doubt(range.clone());
            } else if old.words.len() != new.words.len() || !only_removes {
                self.guarded.insert(index);
            }
        }
    }

    /// The merge of three texts that are each read after `opener`, if it has no conflict.
    fn clean(&self, texts: [&str; 3], opener: &str) -> Option<String> {
        let texts = texts.map(|text| [opener, text].concat());
        let texts = texts.each_ref().map(String::as_str);
        let merged = Matched::of(texts, self.reading, |matched| Planner::of_piece(matched, &self.expected).clean())?;
        merged.strip_prefix(opener).map(String::from)
    }

    fn doubt(&mut self, range: Range<usize>) {
        self.doubts.entry(range.start).or_insert(range.end);
    }

    /// A range of one side, as it is now.
    fn text(&self, side: usize, range: Range<usize>) -> String {
        let within = self.patches[side].range(range.clone()).filter(|(_, (end, _))| *end <= range.end);
        let patches = Patches::new(within.map(|(&start, (end, text))| (start..*end, text.clone())).collect());
        patches.apply_within(self.matched.outlines[side].source.text, range)
    }

    fn patch(&mut self, ranges: [Range<usize>; 3], text: &str) {
        let is_covered = |(patches, range): (&BTreeMap<_, (usize, String)>, &Range<usize>)| {
            let before = patches.range(..=range.start).next_back();
            before.is_some_and(|(&start, &(end, _))| end > range.end || (start < range.start && end > range.start))
        };
        // It has moved into an element that was merged without its edits.
        if self.patches.iter().zip(&ranges).any(is_covered) {
            return self.doubt(ranges[BASE].clone());
        }
        for (patches, range) in self.patches.iter_mut().zip(ranges) {
            let inner: Vec<_> = patches.range(range.clone()).map(|(&start, _)| start).collect();
            inner.iter().for_each(|start| _ = patches.remove(start));
            patches.insert(range.start, (range.end, text.into()));
        }
    }

    fn finish(self, texts: [&str; 3]) -> Settled {
        // For the end of each patch of the base, where that is afterwards.
        let mut ends = BTreeMap::from([(0, 0)]);
        let follow = |ends: &BTreeMap<usize, usize>, position: usize| {
            ends.range(..=position).next_back().map_or(position, |(old, new)| new + position - old)
        };
        for (&start, (end, text)) in &self.patches[BASE] {
            ends.insert(*end, follow(&ends, start) + text.len());
        }
        Settled {
            texts: [BASE, OURS, THEIRS].map(|side| self.text(side, 0..texts[side].len())),
            doubts: self.doubts.iter().map(|(&start, &end)| follow(&ends, start)..follow(&ends, end)).collect(),
            first_doubts: self.doubts.iter().map(|(&start, &end)| start..end).collect(),
            may_be_as_git: false,
            expected: self.expected,
        }
    }
}
