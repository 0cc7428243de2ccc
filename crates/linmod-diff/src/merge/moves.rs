//! Taking one side's edits along with the lines that the other side moved.

use std::ops::Range;

use linmod_html::Syntax;
use linmod_html::plumbing::{Patch, Patches};
use rustc_hash::FxHashMap;

use super::lines::{hunks, starts};
use super::words::{self, Source};
use crate::slide::Hunk;

/// A line with fewer bytes may well stand somewhere else by chance.
const SHORTEST: usize = 16;

struct Side<'a> {
    starts: Vec<usize>,
    /// Without their indentation.
    lines: Vec<&'a str>,
    /// The index of each line; `None` if it stands more than once.
    unique: FxHashMap<&'a str, Option<usize>>,
    hunks: Vec<Hunk>,
}

/// Ours and theirs with each such edit made on the side that moved its lines. `None` if there is none.
pub(super) fn follow(texts: [&str; 3], syntax: Syntax) -> Option<[String; 2]> {
    let sides = texts.map(|text| Side::new(texts[0], text));
    let mut patches: [Vec<Patch>; 3] = Default::default();
    for (editor, mover) in [(1, 2), (2, 1)] {
        let sources = [0, editor, mover].map(|side| Source::new(texts[side], syntax));
        for [base, edited] in sides[editor].hunks.iter().filter(|[base, edited]| !base.is_empty() && !edited.is_empty())
        {
            let Some(moved) = sides[mover].destination(&sides[0], base) else { continue };
            let ranges = [sides[0].bytes(base), sides[editor].bytes(edited), sides[mover].bytes(&moved)];
            let Some(text) = words::merge(&sources, ranges.clone()) else { continue };
            let [base, edited, moved] = ranges;
            patches[mover].push((moved, text));
            patches[editor].push((edited, texts[0][base].into()));
        }
    }
    let is_any = !patches[1].is_empty();
    is_any.then(|| [1, 2].map(|side| Patches::new(std::mem::take(&mut patches[side])).apply(texts[side])))
}

impl<'a> Side<'a> {
    fn new(base: &str, text: &'a str) -> Self {
        let lines: Vec<_> = text.split_inclusive('\n').map(str::trim).collect();
        let mut unique = FxHashMap::default();
        for (index, &line) in lines.iter().enumerate() {
            unique.entry(line).and_modify(|own| *own = None).or_insert(Some(index));
        }
        Self { starts: starts(text.as_bytes()), lines, unique, hunks: hunks(base.as_bytes(), text.as_bytes()) }
    }

    fn bytes(&self, lines: &Range<usize>) -> Range<usize> {
        self.starts[lines.start]..self.starts[lines.end]
    }

    /// The index of the hunk that has all these lines, of the base (0) or of its own (1).
    fn hunk_with(&self, side: usize, lines: &Range<usize>) -> Option<usize> {
        let index = self.hunks.partition_point(|hunk| hunk[side].end < lines.end);
        self.hunks.get(index).filter(|hunk| hunk[side].start <= lines.start).map(|_| index)
    }

    /// Where this side has put `lines` of the base, if it has moved them and they stand only there.
    fn destination(&self, base: &Side<'_>, lines: &Range<usize>) -> Option<Range<usize>> {
        let wanted = &base.lines[lines.clone()];
        let (inside, longest) =
            wanted.iter().enumerate().max_by_key(|(_, line)| line.len()).filter(|(_, line)| line.len() >= SHORTEST)?;
        let start = base.unique[longest].and(*self.unique.get(longest)?)?.checked_sub(inside)?;
        let own = start..start + wanted.len();
        let is_moved = self.hunk_with(0, lines)? != self.hunk_with(1, &own)?;
        (is_moved && self.lines.get(own.clone()) == Some(wanted)).then_some(own)
    }
}
