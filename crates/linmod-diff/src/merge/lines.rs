//! Merging by lines, as `git merge` does.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput, Token};
use linmod_words::{Hunk, differences};

use super::{BASE, OURS, THEIRS};

/// git's algorithm takes quadratic time where most lines are common. It is not used for more such lines than this.
const MOST_COMMON: usize = 4096;

/// It also passes over the rest of the file for each hunk. It is not used if that makes more lines than this in all.
const MOST_STEPS: usize = 1 << 22;

/// A line that stands more often than this is common.
const COMMON: usize = 64;

/// A stretch of the result.
#[derive(Clone)]
pub(super) struct Part {
    /// The bytes that it stands for on each side, which are whole lines.
    pub(super) ranges: [Range<usize>; 3],
    pub(super) fate: Fate,
}

#[derive(Clone)]
pub(super) enum Fate {
    /// It is as this side has it.
    Side(usize),
    Conflict,
    /// A finer merge has made `text` of the parts `by_lines`.
    Solved {
        text: String,
        by_lines: Vec<Part>,
    },
}

impl Part {
    pub(super) fn is_conflict(&self) -> bool {
        matches!(self.fate, Fate::Conflict)
    }

    pub(super) fn is_clean_change(&self) -> bool {
        !matches!(self.fate, Fate::Conflict | Fate::Side(BASE))
    }
}

/// What some neighbouring parts stand for together.
pub(super) fn span(parts: &[Part]) -> [Range<usize>; 3] {
    let ends = parts.first().zip(parts.last());
    [BASE, OURS, THEIRS].map(|side| ends.map_or(0..0, |(first, last)| first.ranges[side].start..last.ranges[side].end))
}

/// Where each line starts, and where the last ends.
pub(super) fn starts(text: &[u8]) -> Vec<usize> {
    let ends = text.split_inclusive(|&byte| byte == b'\n').scan(0, |end, line| {
        *end += line.len();
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}

/// The lines that differ.
pub(super) fn hunks(old: &[u8], new: &[u8]) -> Vec<Hunk> {
    let input = InternedInput::new(old, new);
    let linear = differences(&input.before, &input.after);
    if linear.len() * input.before.len() > MOST_STEPS || is_repetitive(&input) {
        return linear;
    }
    let mut diff = Diff::compute(Algorithm::Histogram, &input);
    diff.postprocess_no_heuristic(&input);
    let widened = |range: Range<u32>| range.start as usize..range.end as usize;
    diff.hunks().map(|hunk| Hunk { old: widened(hunk.before), new: widened(hunk.after) }).collect()
}

fn is_repetitive(input: &InternedInput<&[u8]>) -> bool {
    let mut counts = vec![0; input.interner.num_tokens() as usize];
    input.before.iter().chain(&input.after).for_each(|line| counts[line.0 as usize] += 1);
    let is_rare = |line: &Token| counts[line.0 as usize] <= COMMON;
    let common = |lines: &[Token]| lines.iter().filter(|line| !is_rare(line)).count();
    [&input.before, &input.after].into_iter().any(|lines| common(lines) > MOST_COMMON.max(lines.len() * 3 / 4))
}

/// Runs of parts with no line between them that is sure to be the same line on all sides. A blank line or a bare tag is
/// equal to many others, so a side that was indented anew may match it by chance.
pub(super) fn passages<'a>(base: &'a [u8], parts: &'a [Part]) -> impl Iterator<Item = &'a [Part]> {
    let is_anchor =
        |part: &Part| matches!(part.fate, Fate::Side(BASE)) && says_something(&base[part.ranges[BASE].clone()]);
    parts.chunk_by(move |last, next| !is_anchor(last) && !is_anchor(next))
}

fn says_something(lines: &[u8]) -> bool {
    let is_bare_tag = |word: &[u8]| matches!(word, [b'<', name @ .., b'>'] if !name.contains(&b'>'));
    lines.split(u8::is_ascii_whitespace).any(|word| !word.is_empty() && !is_bare_tag(word))
}

/// Lines that both sides changed in different ways are a conflict, and so are changes that touch.
pub(super) fn merge(inputs: [&[u8]; 3]) -> Vec<Part> {
    let starts = inputs.map(starts);
    let bytes = |side: usize, lines: &Range<usize>| starts[side][lines.start]..starts[side][lines.end];
    let unchanged = |ranges| Part { ranges, fate: Fate::Side(BASE) };
    let mut all: Vec<_> = [OURS, THEIRS]
        .into_iter()
        .flat_map(|side| hunks(inputs[BASE], inputs[side]).into_iter().map(move |hunk| (side, hunk)))
        .collect();
    all.sort_by_cached_key(|(_, hunk)| hunk.old.start);
    let mut all = all.into_iter().peekable();
    let mut parts = Vec::new();
    let mut reached = [0; 3];
    while let Some((_, Hunk { old: first, .. })) = all.peek() {
        let from = reached.map(|line| line + first.start - reached[BASE]);
        parts.push(unchanged([BASE, OURS, THEIRS].map(|side| bytes(side, &(reached[side]..from[side])))));
        // For each side, a line of the base and its own line there.
        let mut ends = from.map(|line| [from[BASE], line]);
        let mut end = from[BASE];
        while let Some((side, Hunk { old: base, new: own })) = all.next_if(|(_, hunk)| hunk.old.start <= end) {
            end = end.max(base.end);
            ends[side] = [base.end, own.end];
        }
        reached = ends.map(|[base, own]| own + end - base);
        let ranges = [BASE, OURS, THEIRS].map(|side| bytes(side, &(from[side]..reached[side])));
        let [base, ours, theirs] = [BASE, OURS, THEIRS].map(|side| &inputs[side][ranges[side].clone()]);
        let fate = if ours == base {
            Fate::Side(THEIRS)
        } else if theirs == base || theirs == ours {
            Fate::Side(OURS)
        } else {
            Fate::Conflict
        };
        parts.push(Part { ranges, fate });
    }
    parts.push(unchanged([BASE, OURS, THEIRS].map(|side| starts[side][reached[side]]..inputs[side].len())));
    parts
}
