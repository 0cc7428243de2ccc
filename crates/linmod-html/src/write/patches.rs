//! Changes to a text, as the ranges that go and what takes their place.

use std::ops::Range;

use super::retext::common_ends;

/// A range of a text, and what takes its place.
pub type Patch = (Range<usize>, String);

/// Patches in order, none of which overlaps or touches another.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Patches(Vec<Patch>);

/// Bytes that patches leave alone: where they were, and where they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Untouched {
    /// Their start in the text before.
    pub old: usize,
    /// Their start in the text after.
    pub new: usize,
    /// How many they are.
    pub len: usize,
}

impl Untouched {
    /// Where the byte at `position` of the text before is afterwards, if it is in one of `all`. O(log n).
    pub(crate) fn position_after(all: &[Self], position: usize) -> Option<usize> {
        let kept = all[..all.partition_point(|kept| kept.old <= position)].last()?;
        (position < kept.old + kept.len).then(|| kept.new + position - kept.old)
    }

    /// The same the other way.
    pub(crate) fn position_before(all: &[Self], position: usize) -> Option<usize> {
        let kept = all[..all.partition_point(|kept| kept.new <= position)].last()?;
        (position < kept.new + kept.len).then(|| kept.old + position - kept.new)
    }
}

impl Patches {
    /// Sorts patches and joins those that meet. Insertions at one position keep their order, and precede a removal there.
    pub fn new(mut list: Vec<Patch>) -> Self {
        list.retain(|(range, text)| !range.is_empty() || !text.is_empty());
        // Sorting takes memory, and most lists are in order.
        let place = |(range, _): &Patch| (range.start, !range.is_empty());
        if !list.is_sorted_by_key(place) {
            list.sort_by_cached_key(place);
        }
        list.dedup_by(|(next, more), (last, text)| {
            let meets = next.start <= last.end;
            if meets {
                last.end = last.end.max(next.end);
                text.push_str(more);
            }
            meets
        });
        Self(list)
    }

    /// The patches, in order.
    pub fn as_slice(&self) -> &[Patch] {
        &self.0
    }

    /// The patches, in order.
    pub fn into_vec(self) -> Vec<Patch> {
        self.0
    }

    /// Whether they change nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// All of `source`, patched.
    pub fn apply(&self, source: &str) -> String {
        self.apply_within(source, 0..source.len())
    }

    /// A range of `source` that holds all the patches, patched.
    pub fn apply_within(&self, source: &str, within: Range<usize>) -> String {
        let added: usize = self.0.iter().map(|(_, text)| text.len()).sum();
        let mut patched = String::with_capacity(within.len() + added);
        let mut copied = within.start;
        for (range, text) in &self.0 {
            patched.push_str(&source[copied..range.start]);
            patched.push_str(text);
            copied = range.end;
        }
        patched.push_str(&source[copied..within.end]);
        patched
    }

    /// What lies between them, in order. The last reaches past the end of any text.
    pub fn untouched(&self) -> impl Iterator<Item = Untouched> + '_ {
        const BEYOND: usize = usize::MAX / 4;
        let patches = self.0.iter().map(|(range, text)| (range.clone(), text.len()));
        patches.chain([(BEYOND..BEYOND, 0)]).scan((0, 0), |(old, new), (range, added)| {
            let run = Untouched { old: *old, new: *new, len: range.start - *old };
            *old = range.end;
            *new += run.len + added;
            Some(run)
        })
    }

    /// The range that each removes, and the range that its text has afterwards.
    pub(crate) fn with_new_ranges(&self) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
        let starts = self.untouched().map(|before| before.new + before.len);
        self.0.iter().zip(starts).map(|((range, text), start)| (range.clone(), start..start + text.len()))
    }

    /// The patches that do what all of `steps` do, one after the other. O(n log n) in their size.
    pub(crate) fn composed(steps: &[&Self]) -> Self {
        match steps {
            [] => Self::default(),
            [only] => (*only).clone(),
            _ => {
                let (earlier, later) = steps.split_at(steps.len() / 2);
                Self::composed(earlier).then(&Self::composed(later))
            }
        }
    }

    /// What leads from one text to another, given the patches that make each of one source. Linear in those.
    pub(crate) fn between([(old_patches, old), (new_patches, new)]: [(&Self, &str); 2]) -> Self {
        let (mut ours, mut theirs) = (old_patches.0.iter().peekable(), new_patches.0.iter().peekable());
        let mut list = Vec::new();
        // What the patches so far have added to a position of the source, on each side. It wraps around.
        let (mut old_shift, mut new_shift) = (0_usize, 0_usize);
        while let Some(start) = [ours.peek(), theirs.peek()].into_iter().flatten().map(|(range, _)| range.start).min() {
            let starts = (start.wrapping_add(old_shift), start.wrapping_add(new_shift));
            let mut end = start;
            loop {
                let (shift, patch) = match ours.next_if(|(range, _)| range.start <= end) {
                    Some(patch) => (&mut old_shift, Some(patch)),
                    None => (&mut new_shift, theirs.next_if(|(range, _)| range.start <= end)),
                };
                let Some((range, text)) = patch else { break };
                end = end.max(range.end);
                *shift = shift.wrapping_add(text.len()).wrapping_sub(range.len());
            }
            let was = starts.0..end.wrapping_add(old_shift);
            let is = &new[starts.1..end.wrapping_add(new_shift)];
            // A patch that only one side has stays as its writer made it.
            let (head, tail) = if old_patches.is_empty() { (0, 0) } else { common_ends(&old[was.clone()], is) };
            list.push((was.start + head..was.end - tail, is[head..is.len() - tail].to_owned()));
        }
        Self::new(list)
    }

    /// The same for texts of no common source, as one patch.
    pub(crate) fn between_texts(old: &str, new: &str) -> Self {
        let (head, tail) = common_ends(old, new);
        Self::new(vec![(head..old.len() - tail, new[head..new.len() - tail].to_owned())])
    }

    /// The text between two steps is a row of stretches, each either untouched by the first or inserted by it. The
    /// second step keeps parts of that row, and puts its own texts between them.
    pub(crate) fn then(&self, later: &Self) -> Self {
        let texts = self.0.iter().map(|(_, text)| text.as_str()).chain([""]);
        let mut row = self.untouched().zip(texts).peekable();
        let mut list = Vec::new();
        let mut reached = 0;
        let mut pending = String::new();
        for (kept, own) in later.untouched().zip(later.0.iter().map(|(_, text)| text.as_str()).chain([""])) {
            let kept_end = kept.old + kept.len;
            while let Some(&(untouched, inserted)) = row.peek() {
                let inserted_start = untouched.new + untouched.len;
                let both = untouched.new.max(kept.old)..inserted_start.min(kept_end);
                if !both.is_empty() {
                    let start = untouched.old + both.start - untouched.new;
                    list.push((reached..start, std::mem::take(&mut pending)));
                    reached = start + both.len();
                }
                let inside = |position: usize| position.saturating_sub(inserted_start).min(inserted.len());
                pending.push_str(&inserted[inside(kept.old)..inside(kept_end)]);
                if inserted_start + inserted.len() > kept_end {
                    break;
                }
                row.next();
            }
            pending.push_str(own);
        }
        Self::new(list)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn composed_patches_do_what_their_steps_do() {
        for seed in 0..3000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let source = "abcdefghijklmnop";
            let mut text = source.to_owned();
            let mut steps = Vec::new();
            for _ in 0..rng.usize(..6) {
                let patch = |_| {
                    let start = rng.usize(..=text.len());
                    let new = (0..rng.usize(..4)).map(|_| rng.uppercase()).collect();
                    (start..text.len().min(start + rng.usize(..5)), new)
                };
                let patches = Patches::new((0..3).map(patch).collect());
                text = patches.apply(&text);
                steps.push(patches);
            }
            let composed = Patches::composed(&steps.iter().collect::<Vec<_>>());
            assert_eq!(composed.apply(source), text, "seed {seed}");
            assert!(composed.as_slice().iter().all(|(_, new)| !new.contains(char::is_lowercase)), "seed {seed}");
        }
    }
}
