//! Finding which items of a document are still the ones that were loaded.

use std::collections::BTreeMap;

use linmod_core::{Document, Element, Item, Items, Sources};
use linmod_words::Hunk;

use super::Loaded;

/// Items that were at `old` and are at `new`. Their annotations and attributes may have changed.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct Kept {
    pub(super) old: usize,
    pub(super) new: usize,
    pub(super) len: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Alignment {
    /// In order on both sides. An empty one is where new items take the place of old ones; the last is at the end of
    /// both documents.
    pub(super) kept: Vec<Kept>,
    /// The hunks, and the kept items whose annotations or attributes changed, in order.
    pub(super) changes: Vec<Hunk>,
    /// Items that were loaded but are out of order now, in the order of the new document.
    pub(super) moved: Vec<Kept>,
}

/// A place in each document.
#[derive(Clone)]
struct Cursors<'a> {
    old: Items<'a>,
    new: Items<'a>,
}

impl<'a> Cursors<'a> {
    fn seek(&mut self, hunk: &Hunk) -> Option<(Items<'a>, Items<'a>)> {
        self.old.seek(hunk.old.clone()).zip(self.new.seek(hunk.new.clone()))
    }
}

fn push_run(runs: &mut Vec<Kept>, run: Kept) {
    match runs.last_mut() {
        Some(last) if run.len > 0 && (last.old + last.len, last.new + last.len) == (run.old, run.new) => {
            last.len += run.len
        }
        _ => runs.push(run),
    }
}

/// Where the item at `new` was, by runs in the order of the new document.
pub(super) fn old_offset(runs: &[Kept], new: usize) -> Option<usize> {
    let run = runs.get(runs.partition_point(|run| run.new + run.len <= new))?;
    new.checked_sub(run.new).map(|inside| run.old + inside)
}

impl Kept {
    /// Whether it is of no concern to the item at `offset` of the new document, nor to any later one.
    pub(super) fn is_before(self, offset: usize) -> bool {
        self.new + self.len.max(1) <= offset
    }

    fn hunk_to(self, next: Kept) -> Hunk {
        Hunk { old: self.old + self.len..next.old, new: self.new + self.len..next.new }
    }
}

/// Whether the source of `old` can stand for `new`, patched if need be.
fn is_alike(old: Item<'_>, new: Item<'_>) -> bool {
    match (old, new) {
        (Item::Text(old), Item::Text(new)) => old.text() == new.text(),
        (Item::Open(old), Item::Open(new)) => {
            old.name() == new.name()
                && old.internal().generated == new.internal().generated
                && old.internal().hoisted.is_some() == new.internal().hoisted.is_some()
                && old.original().is_some() == new.original().is_some()
        }
        _ => old == new,
    }
}

/// Whether two items that are alike are written alike. It hashes nothing.
pub(super) fn is_unchanged(old: Item<'_>, new: Item<'_>) -> bool {
    old.annotations().is_identical(new.annotations())
        && match (old, new) {
            (Item::Open(old), Item::Open(new)) => {
                let notes = old.internal().hoisted.as_ref().zip(new.internal().hoisted.as_ref());
                has_same_markup(old, new) && notes.is_none_or(|(a, b)| a.annotations.is_identical(&b.annotations))
            }
            _ => true,
        }
}

pub(super) fn has_same_markup(old: &Element, new: &Element) -> bool {
    let identity = |element: &Element| element.original().map(|original| original.identity());
    identity(old) == identity(new) && old.attributes() == new.attributes()
}

impl Alignment {
    /// `sources` has `loaded` as its latest. Linear in the stretch from the first edit to the last.
    pub(super) fn new(loaded: &Loaded, new: &Document, sources: &Sources) -> Self {
        let old = &loaded.baseline;
        let (head, tail) = old.shared_ends(new);
        let middle = Hunk { old: head..old.len() - tail, new: head..new.len() - tail };
        let (runs, moved) = in_order(by_origin(loaded, new, sources, &middle));
        let mut last = Kept { old: 0, new: 0, len: head };
        let mut alignment = Self { kept: Vec::from_iter((head > 0).then_some(last)), changes: Vec::new(), moved };
        let mut cursors = Cursors { old: old.items(), new: new.items() };
        for run in runs.into_iter().chain([Kept { old: middle.old.end, new: middle.new.end, len: 0 }]) {
            // Items from JSON have no origins, and a replacement may bring back what it removes.
            for next in by_content(&mut cursors.clone(), &last.hunk_to(run)).chain([run]) {
                let hunk = last.hunk_to(next);
                alignment.changes.extend((!hunk.old.is_empty() || !hunk.new.is_empty()).then_some(hunk));
                alignment.keep(&mut cursors, next);
                last = next;
            }
        }
        alignment.kept.pop_if(|last| last.len == 0);
        push_run(&mut alignment.kept, Kept { old: middle.old.end, new: middle.new.end, len: tail });
        alignment.kept.pop_if(|last| last.len == 0);
        alignment.kept.push(Kept { old: old.len(), new: new.len(), len: 0 });
        alignment
    }

    fn keep(&mut self, cursors: &mut Cursors<'_>, run: Kept) {
        push_run(&mut self.kept, run);
        let hunk = Hunk { old: run.old..run.old + run.len, new: run.new..run.new + run.len };
        let Some((mut was, mut is)) = cursors.seek(&hunk) else { return };
        while let (old, new, Some((before, after))) = (was.offset(), is.offset(), was.next_pair(&mut is)) {
            if !is_unchanged(before, after) {
                self.changes.push(Hunk { old: old..was.offset(), new: new..is.offset() });
            }
        }
        cursors.old.resume_from(was);
        cursors.new.resume_from(is);
    }

    /// The index of the run that has the item at `offset` of the new document, or else of the next run.
    pub(super) fn index_from(&self, offset: usize) -> usize {
        self.kept.partition_point(|run| run.is_before(offset)).min(self.kept.len() - 1)
    }

    /// Where the item at `old` is now, if it is kept.
    pub(super) fn new_offset(&self, old: usize) -> Option<usize> {
        let run = self.kept.get(self.kept.partition_point(|run| run.old + run.len <= old))?;
        old.checked_sub(run.old).map(|inside| run.new + inside)
    }
}

/// The runs that are alike in a hunk: those at its ends.
fn by_content(cursors: &mut Cursors<'_>, hunk: &Hunk) -> impl Iterator<Item = Kept> + use<> {
    let alike = |a: Item<'_>, b: Item<'_>| is_alike(a, b) && a.annotations().is_identical(b.annotations());
    let both = (!hunk.old.is_empty() && !hunk.new.is_empty()).then(|| cursors.seek(hunk)).flatten();
    let (start, end) = both.map_or((0, 0), |(was, is)| was.common_ends(is, alike));
    let first = Kept { old: hunk.old.start, new: hunk.new.start, len: start };
    let last = Kept { old: hunk.old.end - end, new: hunk.new.end - end, len: end };
    [first, last].into_iter().filter(|run| run.len > 0)
}

/// The items whose origins lead to items like them, and the places that new items stand in for.
fn by_origin(loaded: &Loaded, new: &Document, sources: &Sources, within: &Hunk) -> Vec<Kept> {
    let mut runs = Vec::<Kept>::new();
    let mut baseline = loaded.baseline.items();
    let mut there = None::<Items<'_>>;
    let mut there_end = 0;
    let Ok(mut items) = new.items_in(within.new.clone()) else { return runs };
    while items.offset() < within.new.end {
        let offset = items.offset();
        let origin = items.next_origin();
        let place = origin.place().and_then(|place| sources.rank(place));
        let Some((old, room)) = place.filter(|(place, _)| within.old.contains(place)) else {
            items.next();
            continue;
        };
        if origin.get().is_none() {
            let is_first = runs.last().is_none_or(|last| last.old != old);
            runs.extend(is_first.then_some(Kept { old, new: offset, len: 0 }));
            items.next();
            continue;
        }
        let end = within.old.end.min(old.saturating_add(room));
        if there.as_ref().map(Items::offset) != Some(old) || end != there_end {
            there.into_iter().for_each(|part| baseline.resume_from(part));
            there = baseline.seek(old..end);
            there_end = end;
        }
        match there.as_mut().and_then(|there| there.next_pair(&mut items)) {
            Some((was, is)) if is_alike(was, is) => push_run(&mut runs, Kept { old, new: offset, len: is.width() }),
            Some(_) => {}
            None => drop(items.next()),
        }
    }
    runs
}

/// Sets runs aside until the rest are in order in the old document too. Of two that were swapped, the longer stays.
fn in_order(mut runs: Vec<Kept>) -> (Vec<Kept>, Vec<Kept>) {
    let mut moved = Vec::new();
    if runs.is_sorted_by(|a, b| a.old + a.len <= b.old) {
        return (runs, moved);
    }
    runs.sort_by_cached_key(|run| std::cmp::Reverse(run.len));
    let mut chosen = BTreeMap::<usize, Kept>::new();
    for run in runs {
        let before = chosen.range(..run.new).next_back();
        let after = chosen.range(run.new..).next();
        if before.is_none_or(|(_, last)| last.old + last.len <= run.old)
            && after.is_none_or(|(_, next)| run.old + run.len <= next.old)
        {
            chosen.insert(run.new, run);
        } else if run.len > 0 {
            moved.push(run);
        }
    }
    moved.sort_by_cached_key(|run| run.new);
    (chosen.into_values().collect(), moved)
}
