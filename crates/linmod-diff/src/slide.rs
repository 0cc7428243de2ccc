//! Giving hunks better edges: sliding them until they are whole elements, joining them and cutting them.

use std::ops::Range;

pub(crate) type Hunk = [Range<usize>; 2];

/// The stretches in which two lists differ.
pub(crate) fn differences<T: Eq + std::hash::Hash>(old: &[T], new: &[T]) -> Vec<Hunk> {
    linmod_words::differences(old, new).into_iter().map(|hunk| [hunk.old, hunk.new]).collect()
}

/// How far a hunk is slid at most.
const REACH: usize = 48;

/// Of `</li><li>b` and `<li>b</li>`, which make the same list, it picks the second. `nesting` says how much deeper an
/// item of one side leaves the tree.
pub(crate) fn to_whole_elements<T: PartialEq>(
    hunks: &mut [Hunk],
    lists: [&[T]; 2],
    nesting: impl Fn(usize, usize) -> i8,
) {
    for index in 0..hunks.len() {
        let side = match hunks[index].each_ref().map(Range::is_empty) {
            [false, true] => 0,
            [true, false] => 1,
            _ => continue,
        };
        let list = lists[side];
        let own = hunks[index][side].clone();
        let floor = index.checked_sub(1).map_or(0, |previous| hunks[previous][side].end + 1);
        let ceiling = hunks.get(index + 1).map_or(list.len(), |next| next[side].start.saturating_sub(1));
        let ups = (1..=REACH).take_while(|by| own.start >= floor + by && list[own.start - by] == list[own.end - by]);
        let downs =
            (1..=REACH).take_while(|by| own.end + by <= ceiling && list[own.start + by - 1] == list[own.end + by - 1]);
        let first = own.start - ups.count();
        let last = own.start + downs.count();
        // The best start is the one at which the tree is shallowest, and of those the last.
        let depths = (first..=last).scan(0, |depth, start| {
            let here = *depth;
            *depth += if start < last { isize::from(nesting(side, start)) } else { 0 };
            Some((here, std::cmp::Reverse(start)))
        });
        let best = depths.min().map_or(own.start, |(_, start)| start.0);
        hunks[index] = hunks[index].clone().map(|range| range.start + best - own.start..range.end + best - own.start);
    }
}

/// Makes one hunk of each two neighbours that `belong_together`, with what lies between them.
pub(crate) fn join_hunks(hunks: &mut Vec<Hunk>, belong_together: impl Fn(&Hunk, &Hunk) -> bool) {
    hunks.dedup_by(|next, last| {
        let joins = belong_together(last, next);
        if joins {
            last[0].end = next[0].end;
            last[1].end = next[1].end;
        }
        joins
    });
}

/// Cuts a hunk in two where it swaps words at the edge of a block, and also has more blocks on one side. Those can
/// then be slid.
pub(crate) fn words_apart_from_blocks(hunk: Hunk, nesting: impl Fn(usize, usize) -> i8) -> Vec<Hunk> {
    let tags = [0, 1].map(|side| {
        let mut tags = hunk[side].clone().filter(|&index| nesting(side, index) != 0);
        tags.next().map(|first| first..tags.next_back().unwrap_or(first) + 1)
    });
    let (side, tags) = match tags {
        [Some(tags), None] if !hunk[1].is_empty() => (0, tags),
        [None, Some(tags)] if !hunk[0].is_empty() => (1, tags),
        _ => return vec![hunk],
    };
    let own = &hunk[side];
    let other = &hunk[1 - side];
    let mut cut = [0; 2];
    (cut[side], cut[1 - side]) = if nesting(side, own.end) < 0 && tags.start > own.start {
        (tags.start, other.end)
    } else if own.start > 0 && nesting(side, own.start - 1) > 0 && tags.end < own.end {
        (tags.end, other.start)
    } else {
        return vec![hunk];
    };
    vec![[0, 1].map(|side| hunk[side].start..cut[side]), [0, 1].map(|side| cut[side]..hunk[side].end)]
}
