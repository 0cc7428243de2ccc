//! Finding where two lists differ.

use std::hash::Hash;
use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput, Interner};
use rustc_hash::FxHashMap;

use crate::Sides;

/// Past this many items, the lists are first cut at the items that each has once. That keeps the cost linear.
const MOST_COMPARED: usize = 8192;

/// How many items of each list are compared at a time where there is nothing to cut at.
const WINDOW: usize = 512;

/// The indexes of some items of the old list, and of those that take their place in the new one. Either can be empty.
pub type Hunk = Sides<Range<usize>>;

impl Hunk {
    /// The empty hunk at these indexes.
    pub fn at(old: usize, new: usize) -> Self {
        Self { old: old..old, new: new..new }
    }
}

/// The stretches in which two lists differ, in order. Between them, the lists are equal item for item.
///
/// It takes about linear time. Long lists that have little in common get a coarser answer than the shortest.
pub fn differences<T: Eq + Hash>(old: &[T], new: &[T]) -> Vec<Hunk> {
    let mut comparison = Comparison { old, new, hunks: Vec::new() };
    comparison.compare(Hunk { old: 0..old.len(), new: 0..new.len() }, Cutting::AtAnchors);
    comparison.hunks
}

/// How lists that are too long to compare are cut.
#[derive(Clone, Copy, PartialEq)]
enum Cutting {
    AtAnchors,
    Evenly,
}

struct Comparison<'a, T> {
    old: &'a [T],
    new: &'a [T],
    hunks: Vec<Hunk>,
}

/// The indexes of one item in both lists.
type Anchor = Sides<usize>;

/// How often a list has an item, and where it has it last.
#[derive(Clone, Copy, Default)]
struct Uses {
    count: usize,
    last: usize,
}

impl<T: Eq + Hash> Comparison<'_, T> {
    fn compare(&mut self, within: Hunk, cutting: Cutting) {
        let middle = self.without_common_ends(within);
        match (middle.old.len(), middle.new.len()) {
            (0, 0) => {}
            (0, _) | (_, 0) | (1, 1) => self.push(middle),
            (old, new) if old + new <= MOST_COMPARED => {
                self.myers(&middle).into_iter().for_each(|hunk| self.push(hunk))
            }
            _ if cutting == Cutting::Evenly => self.compare_in_steps(middle),
            _ => {
                let mut from = Anchor { old: middle.old.start, new: middle.new.start };
                let end = Anchor { old: middle.old.end, new: middle.new.end };
                for to in self.anchors(&middle).into_iter().chain([end]) {
                    self.compare(Hunk { old: from.old..to.old, new: from.new..to.new }, Cutting::Evenly);
                    from = to;
                }
            }
        }
    }

    fn without_common_ends(&self, Hunk { old, new }: Hunk) -> Hunk {
        let was = &self.old[old.clone()];
        let is = &self.new[new.clone()];
        let head = was.iter().zip(is).take_while(|(a, b)| a == b).count();
        let tail = was[head..].iter().rev().zip(is[head..].iter().rev()).take_while(|(a, b)| a == b).count();
        Hunk { old: old.start + head..old.end - tail, new: new.start + head..new.end - tail }
    }

    /// Compares a window at a time, and trusts each as far as its last agreement in its first half.
    fn compare_in_steps(&mut self, mut rest: Hunk) {
        let start_of = |range: &Range<usize>| range.start..range.end.min(range.start + WINDOW);
        while !rest.old.is_empty() && !rest.new.is_empty() {
            let window = Hunk { old: start_of(&rest.old), new: start_of(&rest.new) };
            let mut reached = Anchor { old: window.old.end, new: window.new.end };
            for hunk in self.myers(&window) {
                if hunk.old.start >= window.old.start + WINDOW / 2 {
                    reached = Anchor { old: hunk.old.start, new: hunk.new.start };
                    break;
                }
                self.push(hunk);
            }
            rest.old.start = reached.old;
            rest.new.start = reached.new;
        }
        if !rest.old.is_empty() || !rest.new.is_empty() {
            self.push(rest);
        }
    }

    fn push(&mut self, hunk: Hunk) {
        match self.hunks.last_mut() {
            Some(last) if last.old.end == hunk.old.start => {
                last.old.end = hunk.old.end;
                last.new.end = hunk.new.end;
            }
            _ => self.hunks.push(hunk),
        }
    }

    fn myers(&self, Hunk { old, new }: &Hunk) -> Vec<Hunk> {
        let mut input = InternedInput { before: Vec::new(), after: Vec::new(), interner: Interner::new(old.len()) };
        input.update_before(self.old[old.clone()].iter());
        input.update_after(self.new[new.clone()].iter());
        let shifted = |range: Range<u32>, by: usize| by + range.start as usize..by + range.end as usize;
        let diff = Diff::compute(Algorithm::Myers, &input);
        diff.hunks()
            .map(|hunk| Hunk { old: shifted(hunk.before, old.start), new: shifted(hunk.after, new.start) })
            .collect()
    }

    /// The longest ordered list of the items that both ranges have exactly once.
    fn anchors(&self, within: &Hunk) -> Vec<Anchor> {
        let mut uses = FxHashMap::<&T, (Uses, Uses)>::default();
        for last in within.old.clone() {
            let (old, _) = uses.entry(&self.old[last]).or_default();
            *old = Uses { count: old.count + 1, last };
        }
        for last in within.new.clone() {
            let (_, new) = uses.entry(&self.new[last]).or_default();
            *new = Uses { count: new.count + 1, last };
        }
        let unique = uses.into_values().filter(|(old, new)| old.count == 1 && new.count == 1);
        let mut anchors: Vec<_> = unique.map(|(old, new)| Anchor { old: old.last, new: new.last }).collect();
        anchors.sort_unstable();
        let order: Vec<_> = anchors.iter().map(|anchor| anchor.new).collect();
        longest_rising(&order).into_iter().map(|index| anchors[index]).collect()
    }
}

/// The indexes of a longest rising subsequence, by patience sorting.
fn longest_rising(numbers: &[usize]) -> Vec<usize> {
    // The last index of the best list of each length, and the index before each.
    let mut ends: Vec<usize> = Vec::new();
    let mut previous = Vec::with_capacity(numbers.len());
    for (index, &number) in numbers.iter().enumerate() {
        let len = ends.partition_point(|&end| numbers[end] < number);
        previous.push(len.checked_sub(1).map(|shorter| ends[shorter]));
        if len == ends.len() { ends.push(index) } else { ends[len] = index }
    }
    let mut chosen: Vec<_> = std::iter::successors(ends.last().copied(), |&index| previous[index]).collect();
    chosen.reverse();
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_at_both_ends_of_a_long_repetitive_list_stay_small() {
        let old: Vec<u32> = (0..60_000).map(|index| index % 2).collect();
        let mut new = old.clone();
        new[0] = 7;
        new[59_999] = 8;
        assert_eq!(differences(&old, &new).iter().map(|hunk| hunk.old.len() + hunk.new.len()).sum::<usize>(), 4);
    }
}
