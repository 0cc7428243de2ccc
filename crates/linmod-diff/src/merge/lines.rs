//! Merging by lines, as git does.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};

use crate::slide::Hunk;

/// A stretch of the result. Sides are numbered: base, ours, theirs. Ranges are of bytes.
pub(super) enum Chunk {
    Clean(usize, Range<usize>),
    /// Both sides changed these lines, or lines that touch, in different ways.
    Conflict([Range<usize>; 3]),
    /// What a finer merge made of conflicts.
    Solved(String),
}

/// Chunks with no line between them that is sure to be the same line on all sides.
pub(super) struct Passage {
    pub(super) ranges: [Range<usize>; 3],
    pub(super) chunks: Vec<Chunk>,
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
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_no_heuristic(&input);
    diff.hunks().map(|hunk| [hunk.before, hunk.after].map(|range| range.start as usize..range.end as usize)).collect()
}

pub(super) fn chunks(inputs: [&[u8]; 3]) -> Vec<Chunk> {
    located_chunks(inputs).into_iter().map(|(chunk, _)| chunk).collect()
}

/// A blank line or a bare tag is equal to many others, so a side that was indented anew may match it by chance.
pub(super) fn passages(inputs: [&[u8]; 3]) -> Vec<Passage> {
    let mut passages = Vec::<Passage>::new();
    let mut is_open = false;
    for (chunk, ranges) in located_chunks(inputs) {
        let is_anchor = matches!(&chunk, Chunk::Clean(0, range) if says_something(&inputs[0][range.clone()]));
        match passages.last_mut().filter(|_| is_open && !is_anchor) {
            Some(last) => {
                last.ranges.iter_mut().zip(ranges).for_each(|(own, next)| own.end = next.end);
                last.chunks.push(chunk);
            }
            None => passages.push(Passage { ranges, chunks: vec![chunk] }),
        }
        is_open = !is_anchor;
    }
    passages
}

fn says_something(lines: &[u8]) -> bool {
    let is_bare_tag = |word: &[u8]| matches!(word, [b'<', name @ .., b'>'] if !name.contains(&b'>'));
    lines.split(u8::is_ascii_whitespace).any(|word| !word.is_empty() && !is_bare_tag(word))
}

/// Each chunk with what it stands for on each side.
fn located_chunks(inputs: [&[u8]; 3]) -> Vec<(Chunk, [Range<usize>; 3])> {
    let starts = inputs.map(starts);
    let bytes = |side: usize, lines: &Range<usize>| starts[side][lines.start]..starts[side][lines.end];
    let unchanged = |ranges: [Range<usize>; 3]| (Chunk::Clean(0, ranges[0].clone()), ranges);
    let mut all: Vec<_> = [1, 2]
        .into_iter()
        .flat_map(|side| hunks(inputs[0], inputs[side]).into_iter().map(move |hunk| (side, hunk)))
        .collect();
    all.sort_by_key(|(_, [base, _])| base.start);
    let mut all = all.into_iter().peekable();
    let mut chunks = Vec::new();
    let mut reached = [0; 3];
    while let Some((_, [first, _])) = all.peek() {
        let from = reached.map(|line| line + first.start - reached[0]);
        chunks.push(unchanged([0, 1, 2].map(|side| bytes(side, &(reached[side]..from[side])))));
        // For each side, a line of the base and its own line there.
        let mut ends = from.map(|line| [from[0], line]);
        let mut end = from[0];
        while let Some((side, [base, own])) = all.next_if(|(_, [base, _])| base.start <= end) {
            end = end.max(base.end);
            ends[side] = [base.end, own.end];
        }
        reached = ends.map(|[base, own]| own + end - base);
        let ranges = [0, 1, 2].map(|side| bytes(side, &(from[side]..reached[side])));
        let [base, ours, theirs] = [0, 1, 2].map(|side| &inputs[side][ranges[side].clone()]);
        let chunk = if ours == base {
            Chunk::Clean(2, ranges[2].clone())
        } else if theirs == base || theirs == ours {
            Chunk::Clean(1, ranges[1].clone())
        } else {
            Chunk::Conflict(ranges.clone())
        };
        chunks.push((chunk, ranges));
    }
    chunks.push(unchanged([0, 1, 2].map(|side| starts[side][reached[side]]..inputs[side].len())));
    chunks
}

/// Writes a conflict. The lines that both sides start and end with stay outside its markers.
pub(super) fn mark(sides: [&[u8]; 2], labels: [&str; 2], output: &mut Vec<u8>) {
    let [ours, theirs] = sides.map(|side| side.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let head = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
    let tail = ours[head..].iter().rev().zip(theirs[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let line_end = if sides.iter().any(|side| side.ends_with(b"\r\n")) { "\r\n" } else { "\n" };
    let parts = [
        (&ours[..head], format!("<<<<<<< {}", labels[0])),
        (&ours[head..ours.len() - tail], "=======".into()),
        (&theirs[head..theirs.len() - tail], format!(">>>>>>> {}", labels[1])),
    ];
    for (lines, marker) in parts {
        output.extend(lines.concat());
        if output.last().is_some_and(|&last| last != b'\n') {
            output.extend(line_end.bytes());
        }
        output.extend(marker.bytes().chain(line_end.bytes()));
    }
    output.extend(ours[ours.len() - tail..].concat());
}
