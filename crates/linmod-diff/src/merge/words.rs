//! Merging by words, attributes and tags. The whitespace between them is merged by itself, so rewrapping is no conflict.

use std::ops::Range;

use linmod_words::Hunk;
use rustc_hash::FxHashSet;

use super::context::{self, Landing};
use super::matched::Matched;
use super::source::{Source, Word, is_unspaced};
use super::stretch::Stretch;
use super::{BASE, OURS, THEIRS, opponent};

/// In a script without spaces, changes that are no more than this many letters apart may be of one word.
const WITHIN_A_WORD: usize = 1;

/// What one side did to some words of the base.
#[derive(Clone)]
struct Change {
    side: usize,
    base: Range<usize>,
    own: Range<usize>,
}

impl Change {
    fn is_swap(&self) -> bool {
        !self.base.is_empty() && !self.own.is_empty()
    }
}

/// The merge of a range of whole lines of each of base, ours and theirs. `None` for a conflict.
pub(super) fn merge(matched: &Matched<'_>, ranges: [Range<usize>; 3]) -> Option<String> {
    let sides = [BASE, OURS, THEIRS].map(|side| Stretch::new(matched.sources()[side], ranges[side].clone()));
    let changes_of = |side: usize| {
        sides[BASE].hunks_to(&sides[side]).into_iter().map(move |Hunk { old: base, new: own }| Change {
            side,
            base,
            own,
        })
    };
    let mut changes: Vec<_> = changes_of(OURS).chain(changes_of(THEIRS)).collect();
    changes.sort_by_cached_key(|change| (change.base.start, change.base.end));
    if adds_twice(&sides, &changes)
        || changes.array_windows().any(|[first, second]| may_share_a_word(&sides, first, second))
    {
        return None;
    }
    let mut writer = Writer { matched, sides: &sides, text: String::new(), next: [0; 3], after_change: None };
    let mut changes = changes.into_iter().peekable();
    while let Some(first) = changes.next() {
        let opening = first.base.clone();
        let mut end = opening.end;
        let mut group = vec![first];
        // Two insertions at one place overlap too, although they are empty.
        while let Some(next) = changes.next_if(|next| next.base.start < end || next.base == opening) {
            end = end.max(next.base.end);
            group.push(next);
        }
        writer.keep_to(opening.start)?;
        writer.change(&group, end)?;
    }
    writer.keep_to(sides[BASE].words.len())?;
    writer.gap(None)?;
    Some(writer.text)
}

/// Whether the edits that `side` has made in some lines end in their contexts, if they go to the same lines of the other side.
pub(super) fn keep_their_contexts(matched: &Matched<'_>, side: usize, ranges: &[Range<usize>; 3]) -> bool {
    let sides = [BASE, OURS, THEIRS].map(|side| Stretch::new(matched.sources()[side], ranges[side].clone()));
    // The other side has made the same edits, or has put the lines in a comment.
    sides[opponent(side)].keys != sides[BASE].keys
        || sides[BASE].hunks_to(&sides[side]).into_iter().all(|Hunk { old, new }| {
            let start = old.start;
            keeps_context(matched, &sides, &Change { side, base: old, own: new }, start)
        })
}

/// `start` is where the change goes in the stretch of the other side.
fn keeps_context(matched: &Matched<'_>, sides: &[Stretch<'_>; 3], change: &Change, start: usize) -> bool {
    let in_source = |side: usize, words: &Range<usize>| sides[side].first + words.start..sides[side].first + words.end;
    let landing = Landing {
        side: change.side,
        base: in_source(BASE, &change.base),
        own: in_source(change.side, &change.own),
        start: sides[opponent(change.side)].first + start,
    };
    context::is_kept(matched, &landing)
}

/// Whether two of the three ranges differ in no more than whitespace.
pub(super) fn two_agree(sources: [&Source<'_>; 3], ranges: &[Range<usize>; 3]) -> bool {
    let [base, ours, theirs] = [BASE, OURS, THEIRS].map(|side| Stretch::new(sources[side], ranges[side].clone()).keys);
    base == ours || base == theirs || ours == theirs
}

fn may_share_a_word(sides: &[Stretch<'_>; 3], first: &Change, second: &Change) -> bool {
    let base = &sides[BASE];
    let between = first.base.end..second.base.start;
    if first.side == second.side
        || first.base == second.base
        || between.start > between.end
        || between.len() > WITHIN_A_WORD
    {
        return false;
    }
    let edges = [first.base.clone().next_back(), second.base.clone().next()];
    let mut letters = edges.into_iter().flatten().chain(between.clone());
    letters.all(|index| is_unspaced(base.keys[index]))
        && (between.start..=between.end).all(|index| base.gap(index).is_empty())
}

/// Whether both sides added one passage at different places, so that a merge would have it twice.
fn adds_twice(sides: &[Stretch<'_>; 3], changes: &[Change]) -> bool {
    const PASSAGE: usize = 8;
    let is_shared = |index: usize| {
        let mut neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| changes.get(other));
        neighbours.any(|other| other.base == changes[index].base)
    };
    let passages = |side: usize| {
        let own = changes.iter().enumerate().filter(move |&(index, change)| change.side == side && !is_shared(index));
        own.flat_map(move |(_, change)| {
            let has_prose = |words: &[Word]| words.iter().filter(|word| !word.is_tag()).count() >= PASSAGE / 2;
            let both = sides[side].keys[change.own.clone()]
                .windows(PASSAGE)
                .zip(sides[side].words[change.own.clone()].windows(PASSAGE));
            both.filter(move |(_, words)| has_prose(words)).map(|(keys, _)| keys)
        })
    };
    let ours: FxHashSet<_> = passages(OURS).collect();
    passages(THEIRS).any(|passage| ours.contains(passage))
}

struct Writer<'a, 'b> {
    matched: &'b Matched<'b>,
    sides: &'b [Stretch<'a>; 3],
    text: String,
    /// The index of each side's next word.
    next: [usize; 3],
    /// The change that was written last, if nothing has been since.
    after_change: Option<Change>,
}

impl Writer<'_, '_> {
    fn keep_to(&mut self, end: usize) -> Option<()> {
        while self.next[BASE] < end {
            self.gap(None)?;
            self.text += self.sides[BASE].keys[self.next[BASE]];
            self.next = self.next.map(|index| index + 1);
            self.after_change = None;
        }
        Some(())
    }

    /// Writes the whitespace before the next word. Beside a change, that is the whitespace of the side that made it.
    fn gap(&mut self, coming: Option<&Change>) -> Option<()> {
        let gaps @ [base, ours, theirs] = [BASE, OURS, THEIRS].map(|side| self.sides[side].gap(self.next[side]));
        let last = self.after_change.as_ref();

        let counts = self.sides[BASE].is_verbatim(self.next[BASE]);
        // Around words that took the place of others, the gaps are still those of the base.
        let owner =
            coming.or(last).filter(|_| !coming.into_iter().chain(last).all(Change::is_swap)).map(|own| own.side);
        self.text += match owner {
            // Changes of both sides meet here. Ties go by the text, so that it does not matter which side is ours.
            Some(side) if last.is_some_and(|last| last.side != side) => {
                [ours, theirs].into_iter().max_by_key(|gap| (gap.len(), *gap))?
            }
            Some(side) if gaps[side] != base || gaps[opponent(side)].is_empty() != base.is_empty() => gaps[side],
            _ if ours == base => theirs,
            _ if theirs == base || theirs == ours => ours,
            // In preformatted text, two changes of one gap are a conflict. Elsewhere either will do.
            _ if counts => return None,
            _ => [ours, theirs].into_iter().max_by_key(|gap| (gap.is_empty(), gap.len(), *gap))?,
        };
        Some(())
    }

    /// Writes changes that overlap, which end at `end` of the base.
    fn change(&mut self, group: &[Change], end: usize) -> Option<()> {
        let sides = self.sides;
        let base = self.next[BASE]..end;
        let own = [BASE, OURS, THEIRS].map(|side| {
            let last = group.iter().rfind(|change| change.side == side);
            self.next[side]..last.map_or(self.next[side] + base.len(), |last| last.own.end + end - last.base.end)
        });
        let words = |side: usize| &sides[side].keys[own[side].clone()];
        let only_removes = |side: usize| group.iter().all(|change| change.side != side || change.own.is_empty());
        let side = match group {
            [only] => only.side,
            _ if words(OURS) == words(THEIRS) => {
                [OURS, THEIRS].into_iter().max_by_key(|&side| sides[side].text(&own[side]))?
            }
            _ => [OURS, THEIRS].into_iter().find(|&side| words(side).is_empty() && only_removes(opponent(side)))?,
        };
        let change = Change { side, base, own: own[side].clone() };
        if self.after_change.as_ref().is_some_and(|last| !self.may_touch(last, &change)) {
            return None;
        }
        let is_misplaced = || !keeps_context(self.matched, sides, &change, self.next[opponent(side)]);
        if group.iter().all(|own| own.side == side) && (self.hides_a_gap(&change) || is_misplaced()) {
            return None;
        }
        if !change.own.is_empty() {
            self.gap(Some(&change))?;
            self.text += sides[side].text(&change.own);
        }
        self.next = own.map(|range| range.end);
        self.after_change = Some(change);
        Some(())
    }

    /// Whether the other side changed whitespace that shows, and that `change` leaves no place for.
    fn hides_a_gap(&self, change: &Change) -> bool {
        let other = opponent(change.side);
        let len = change.base.len();
        // The other side's gaps at the edges are not those of the base if it has a change there.
        let is_beside_change = self.after_change.as_ref().is_some_and(|last| last.side == other);
        let mut hidden = if change.is_swap() { 1..len } else { usize::from(is_beside_change)..len.max(1) };
        hidden.any(|step| {
            let index = self.next[BASE] + step;
            let theirs = self.next[other] + step;
            let is_same_place = self.sides[other].keys.get(theirs) == self.sides[BASE].keys.get(index);
            is_same_place && self.sides[BASE].shows_change(index, self.sides[other].gap(theirs))
        })
    }

    /// Whether two changes with no word between them are independent.
    fn may_touch(&self, a: &Change, b: &Change) -> bool {
        let prose = |change: &Change| {
            let side = &self.sides[change.side];
            let own = change.own.clone().filter(|&index| !side.words[index].is_tag());
            own.map(|index| side.keys[index]).collect::<FxHashSet<_>>()
        };
        let is_whole = |change: &Change| {
            [(BASE, &change.base), (change.side, &change.own)]
                .into_iter()
                .all(|(side, words)| words.is_empty() || self.sides[side].is_whole_elements(words))
        };
        let is_markup = |change: &Change| {
            prose(change).is_empty() && self.sides[BASE].words[change.base.clone()].iter().all(Word::is_tag)
        };
        // Words that are added beside words that the other side changed may belong to those, or say the same.
        let is_apart =
            (!a.base.is_empty() && !b.base.is_empty()) || is_whole(a) || is_whole(b) || is_markup(a) || is_markup(b);
        let first = prose(a);
        let second = prose(b);
        a.side == b.side || (is_apart && 2 * first.intersection(&second).count() < first.len().min(second.len()).max(1))
    }
}
