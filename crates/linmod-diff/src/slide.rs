//! Giving hunks better edges: sliding them until they are whole elements, joining them and cutting them.

use linmod_words::{Hunk, Side, Sides};

/// How far a hunk is slid at most.
const REACH: usize = 48;

/// Of `</li><li>b` and `<li>b</li>`, which make the same list, it picks the second. `nesting` says how much deeper an
/// item of one side leaves the tree.
pub(crate) fn to_whole_elements<T: PartialEq>(
    hunks: &mut [Hunk],
    lists: Sides<&[T]>,
    nesting: impl Fn(Side, usize) -> i8,
) {
    for index in 0..hunks.len() {
        let side = match (hunks[index].old.is_empty(), hunks[index].new.is_empty()) {
            (false, true) => Side::Old,
            (true, false) => Side::New,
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
            last.old.end = next.old.end;
            last.new.end = next.new.end;
        }
        joins
    });
}

/// Cuts a hunk in two where it swaps words at the edge of a block, and also has more blocks on one side. Those can
/// then be slid.
pub(crate) fn words_apart_from_blocks(hunk: Hunk, nesting: impl Fn(Side, usize) -> i8) -> Vec<Hunk> {
    let tags = Sides::from_fn(|side| {
        let mut tags = hunk[side].clone().filter(|&index| nesting(side, index) != 0);
        tags.next().map(|first| first..tags.next_back().unwrap_or(first) + 1)
    });
    let (side, tags) = match (tags.old, tags.new) {
        (Some(tags), None) if !hunk.new.is_empty() => (Side::Old, tags),
        (None, Some(tags)) if !hunk.old.is_empty() => (Side::New, tags),
        _ => return vec![hunk],
    };
    let own = &hunk[side];
    let other = &hunk[side.other()];
    let mut cut = Sides::default();
    (cut[side], cut[side.other()]) = if nesting(side, own.end) < 0 && tags.start > own.start {
        (tags.start, other.end)
    } else if own.start > 0 && nesting(side, own.start - 1) > 0 && tags.end < own.end {
        (tags.end, other.start)
    } else {
        return vec![hunk];
    };
    vec![Sides::from_fn(|side| hunk[side].start..cut[side]), Sides::from_fn(|side| cut[side]..hunk[side].end)]
}
