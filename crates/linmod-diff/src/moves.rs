//! Finding the blocks that went from one place and came to another, however their lines are wrapped.

use std::ops::Range;

use linmod_words::{Hunk, Side, Sides, differences};
use rustc_hash::FxHashMap;

use crate::tokens::Line;

/// A shorter line may as well be typed again.
const SHORTEST: usize = 8;

/// Their offsets in both documents, in the order of the new one. Blocks that moved together are one move.
pub(crate) fn find<'a>(hunks: impl Iterator<Item = &'a Sides<Vec<Line>>>) -> Vec<Hunk> {
    let mut lines = Sides::<Vec<Option<&Line>>>::default();
    for hunk in hunks {
        // Lines that were only wrapped anew have stayed. A `None` stands where any lines have.
        let keys = hunk.as_ref().map(|lines| lines.iter().map(|line| line.loose_key).collect::<Vec<_>>());
        let mut changed = differences(&keys.old, &keys.new);
        crate::align::tidy(&mut changed, hunk, keys.as_ref().map(Vec::as_slice));
        for (indexes, side) in changed.iter().flat_map(|indexes| Side::BOTH.map(|side| (indexes, side))) {
            lines[side].extend(hunk[side][indexes[side].clone()].iter().map(Some).chain([None]));
        }
    }
    let mut finder = Finder { gone: FxHashMap::default(), lines };
    for (index, line) in finder.lines.old.iter().enumerate().rev() {
        line.filter(|line| is_telling(line))
            .into_iter()
            .for_each(|line| finder.gone.entry(line.loose_key).or_default().push(index));
    }
    let mut moves: Vec<_> = (0..finder.lines.new.len()).flat_map(|index| finder.moves_around(index)).collect();
    moves.sort_by_cached_key(|both| both.new.start);
    moves
}

fn is_telling(line: &Line) -> bool {
    line.has_text && line.range.len() >= SHORTEST
}

struct Finder<'a> {
    /// Those that went and those that came, as far as they are in no move yet.
    lines: Sides<Vec<Option<&'a Line>>>,
    /// The indexes of those that went, by their keys, the last first.
    gone: FxHashMap<u64, Vec<usize>>,
}

impl Finder<'_> {
    fn are_alike(&self, old: usize, new: usize) -> bool {
        let both = self.lines.old.get(old).copied().flatten().zip(self.lines.new.get(new).copied().flatten());
        both.is_some_and(|(old, new)| old.loose_key == new.loose_key)
    }

    /// Those in the longest run of alike lines that has this new one.
    fn moves_around(&mut self, new: usize) -> Vec<Hunk> {
        let Some(old) = self.source_of(new) else { return Vec::new() };
        let before = (1..=old.min(new)).take_while(|by| self.are_alike(old - by, new - by)).count();
        let len = before + (0..).take_while(|by| self.are_alike(old + by, new + by)).count();
        let starts = Sides { old: old - before, new: new - before };
        let run = Sides::from_fn(|side| {
            self.lines[side][starts[side]..starts[side] + len].iter_mut().filter_map(Option::take).collect::<Vec<_>>()
        });
        let mut whole = whole_elements(&run.new);
        whole.retain(|indexes| run.new[indexes.clone()].iter().any(|line| is_telling(line)));
        let offsets = |indexes: Range<usize>| {
            run.as_ref().map(|lines| lines[indexes.start].range.start..lines[indexes.end - 1].range.end)
        };
        whole.into_iter().map(offsets).collect()
    }

    fn source_of(&mut self, new: usize) -> Option<usize> {
        let candidates = self.gone.get_mut(&self.lines.new[new]?.loose_key)?;
        std::iter::from_fn(|| candidates.pop()).find(|&old| self.lines.old[old].is_some())
    }
}

/// The runs of lines between the tags that have no partner among them.
fn whole_elements(lines: &[&Line]) -> Vec<Range<usize>> {
    let (mut cuts, mut open) = (Vec::new(), Vec::new());
    for (index, line) in lines.iter().enumerate() {
        match line.nesting {
            1 => open.push(index),
            -1 if open.pop().is_none() => cuts.push(index),
            _ => {}
        }
    }
    let mut start = 0;
    let ends = cuts.into_iter().chain(open).chain([lines.len()]);
    ends.map(|end| std::mem::replace(&mut start, end + 1)..end).filter(|run| !run.is_empty()).collect()
}
