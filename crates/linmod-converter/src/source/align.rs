//! Finding which items of a document are still the ones that were loaded.

use std::collections::BTreeMap;
use std::ops::Range;

use linmod_core::{Document, Item, Items};

/// Items that were at `old` and are at `new`. Their annotations and attributes may have changed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Kept {
    pub(super) old: usize,
    pub(super) new: usize,
    pub(super) len: usize,
}

/// Items that took the place of others. Either side can be empty.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Hunk {
    pub(super) old: Range<usize>,
    pub(super) new: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Alignment {
    /// In order on both sides. The last is an empty one at the end of both documents.
    pub(super) kept: Vec<Kept>,
    /// The hunks, and the kept items whose annotations or attributes changed, in order.
    pub(super) changes: Vec<Hunk>,
}

impl Kept {
    fn after(self, len: usize) -> Self {
        Self { old: self.old + len, new: self.new + len, len: self.len - len }
    }

    fn hunk_to(self, next: Kept) -> Hunk {
        Hunk { old: self.old + self.len..next.old, new: self.new + self.len..next.new }
    }
}

/// Whether the source of `old` can stand for `new`, with at most its attributes patched.
fn is_alike(old: Item<'_>, new: Item<'_>) -> bool {
    match (old, new) {
        (Item::Text(old), Item::Text(new)) => old.text() == new.text(),
        (Item::Open(old), Item::Open(new)) => {
            old.name() == new.name()
                && old.internal().generated == new.internal().generated
                && old.internal().hoisted.is_some() == new.internal().hoisted.is_some()
                && old.original() == new.original()
        }
        _ => old == new,
    }
}

impl Alignment {
    /// Linear in the stretch from the first edit to the last.
    pub(super) fn new(old: &Document, new: &Document) -> Self {
        let (head, tail) = old.shared_ends(new);
        let middle = Hunk { old: head..old.len() - tail, new: head..new.len() - tail };
        let mut runs = in_order(by_origin(old, new, &middle));
        runs.push(Kept { old: middle.old.end, new: middle.new.end, len: 0 });
        let mut alignment = Self { kept: vec![Kept { old: 0, new: 0, len: head }], changes: Vec::new() };
        let mut last = alignment.kept[0];
        for run in runs {
            let mut hunk = last.hunk_to(run);
            // Items from JSON have no origins, and a replacement may bring back what it removes.
            let (start, end) = common_ends(old, new, &hunk);
            alignment.keep(old, new, Kept { old: hunk.old.start, new: hunk.new.start, len: start });
            hunk = Hunk { old: hunk.old.start + start..run.old - end, new: hunk.new.start + start..run.new - end };
            last = Kept { old: hunk.old.end, new: hunk.new.end, len: end + run.len };
            if !hunk.old.is_empty() || !hunk.new.is_empty() {
                alignment.changes.push(hunk);
            }
            alignment.keep(old, new, last);
        }
        alignment.push(Kept { old: middle.old.end, new: middle.new.end, len: tail });
        alignment.kept.push(Kept { old: old.len(), new: new.len(), len: 0 });
        alignment
    }

    fn push(&mut self, run: Kept) {
        match self.kept.last_mut() {
            Some(last) if (last.old + last.len, last.new + last.len) == (run.old, run.new) => last.len += run.len,
            _ if run.len > 0 => self.kept.push(run),
            _ => {}
        }
    }

    fn keep(&mut self, old: &Document, new: &Document, run: Kept) {
        self.push(run);
        let (Ok(mut was), Ok(mut is)) =
            (old.items_in(run.old..run.old + run.len), new.items_in(run.new..run.new + run.len))
        else {
            return;
        };
        while let (old, new, Some((before, after))) = (was.offset(), is.offset(), was.next_pair(&mut is)) {
            if before != after {
                self.changes.push(Hunk { old: old..was.offset(), new: new..is.offset() });
            }
        }
    }

    /// The same with nothing kept in `range` of the new document.
    pub(super) fn without(&self, range: Range<usize>) -> Self {
        let parts = self.kept.iter().flat_map(|&run| {
            let inside = |offset: usize| offset.clamp(run.new, run.new + run.len) - run.new;
            [Kept { len: inside(range.start), ..run }, run.after(inside(range.end))]
        });
        let kept: Vec<_> = parts.filter(|run| run.len > 0).chain(self.kept.last().copied()).collect();
        let next = kept.partition_point(|run| run.new < range.end).min(kept.len() - 1);
        let hunk = next.checked_sub(1).map_or(Kept { old: 0, new: 0, len: 0 }, |last| kept[last]).hunk_to(kept[next]);
        let mut changes = self.changes.clone();
        let is_in = |part: &Range<usize>, whole: &Range<usize>| whole.start <= part.start && part.end <= whole.end;
        changes.retain(|change| !(is_in(&change.old, &hunk.old) && is_in(&change.new, &hunk.new)));
        changes.push(hunk);
        changes.sort_by_key(|change| (change.new.start, change.old.start));
        Self { kept, changes }
    }

    /// The run that has the item at `offset` of the new document, or else the next run.
    pub(super) fn run_from(&self, offset: usize) -> Kept {
        self.kept[self.kept.partition_point(|run| run.new + run.len <= offset).min(self.kept.len() - 1)]
    }
}

fn common_ends(old: &Document, new: &Document, hunk: &Hunk) -> (usize, usize) {
    if hunk.old.is_empty() || hunk.new.is_empty() {
        return (0, 0);
    }
    let both = old.data(hunk.old.clone()).ok().zip(new.data(hunk.new.clone()).ok());
    both.map_or((0, 0), |(old, new)| old.common_ends(&new, is_alike))
}

/// The items whose origins lead to items like them, in the order of the new document.
fn by_origin(old: &Document, new: &Document, within: &Hunk) -> Vec<Kept> {
    let (mut runs, mut there) = (Vec::<Kept>::new(), None::<Items<'_>>);
    let Ok(mut items) = new.items_in(within.new.clone()) else { return runs };
    while items.offset() < within.new.end {
        let (offset, origin) = (items.offset(), items.origin().filter(|origin| within.old.contains(origin)));
        if there.as_ref().map(Items::offset) != origin {
            there = origin.and_then(|origin| old.items_in(origin..within.old.end).ok());
        }
        match (origin, there.as_mut().and_then(|there| there.next_pair(&mut items))) {
            (Some(origin), Some((was, is))) if is_alike(was, is) => match runs.last_mut() {
                Some(last) if (last.old + last.len, last.new + last.len) == (origin, offset) => last.len += is.width(),
                _ => runs.push(Kept { old: origin, new: offset, len: is.width() }),
            },
            (_, Some(_)) => {}
            (_, None) => drop(items.next()),
        }
    }
    runs
}

/// Drops runs until the rest are in order in the old document too. Of two that were swapped, the longer stays.
fn in_order(mut runs: Vec<Kept>) -> Vec<Kept> {
    if runs.is_sorted_by(|a, b| a.old + a.len <= b.old) {
        return runs;
    }
    runs.sort_by_key(|run| std::cmp::Reverse(run.len));
    let mut chosen = BTreeMap::<usize, Kept>::new();
    for run in runs {
        let (before, after) = (chosen.range(..run.new).next_back(), chosen.range(run.new..).next());
        if before.is_none_or(|(_, last)| last.old + last.len <= run.old)
            && after.is_none_or(|(_, next)| run.old + run.len <= next.old)
        {
            chosen.insert(run.new, run);
        }
    }
    chosen.into_values().collect()
}
