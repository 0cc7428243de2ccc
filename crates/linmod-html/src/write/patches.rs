//! Changes to a text, as the ranges that go and what takes their place.

use std::ops::Range;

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

impl Patches {
    /// Sorts patches and joins those that meet. Insertions at one position keep their order, and precede a removal there.
    pub fn new(mut list: Vec<Patch>) -> Self {
        list.retain(|(range, text)| !range.is_empty() || !text.is_empty());
        list.sort_by_key(|(range, _)| (range.start, !range.is_empty()));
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

    /// The patches that do what these and then `later` do, which gives `result`.
    pub fn then(&self, later: &Self, result: &str) -> Self {
        if self.is_empty() {
            return later.clone();
        }
        let mut earlier = self.untouched().peekable();
        let mut later = later.untouched().peekable();
        let mut list = Vec::new();
        let mut old = 0;
        let mut new = 0;
        while let (Some(&first), Some(&second)) = (earlier.peek(), later.peek()) {
            let start = first.new.max(second.old);
            let end = (first.new + first.len).min(second.old + second.len);
            if start < end {
                let both = Untouched {
                    old: first.old + start - first.new,
                    new: second.new + start - second.old,
                    len: end - start,
                };
                list.push((old..both.old, result[new..both.new].to_owned()));
                old = both.old + both.len;
                new = both.new + both.len;
            }
            if first.new + first.len == end {
                earlier.next()
            } else {
                later.next()
            };
        }
        Self::new(list)
    }
}
