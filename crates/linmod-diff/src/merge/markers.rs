//! Writing the result, with git's markers around each conflict.

use std::ops::Range;

use linmod_words::{Side, Sides};

use super::lines::{self, Fate, Part};
use super::{BASE, Merged, OURS, THEIRS};
use crate::slide::join_hunks;

/// Conflicts that are no more than this many lines apart are shown as one.
const NEAR: usize = 3;

/// What a conflict shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConflictStyle {
    /// The lines in which the two sides differ.
    #[default]
    Merge,
    /// Both sides in full, and the base between them, as git's `diff3` does.
    Diff3,
}

#[derive(Clone, Debug)]
pub(super) struct Markers {
    pub(super) labels: [String; 3],
    pub(super) size: usize,
    pub(super) style: ConflictStyle,
}

impl Default for Markers {
    fn default() -> Self {
        Self { labels: ["base", "ours", "theirs"].map(String::from), size: 7, style: ConflictStyle::Merge }
    }
}

impl Markers {
    pub(super) fn write(&self, inputs: [&[u8]; 3], parts: &[Part]) -> Merged {
        let mut merged = Merged { bytes: Vec::with_capacity(inputs[OURS].len()), conflicts: 0 };
        for Part { ranges, fate } in parts {
            let sides = [BASE, OURS, THEIRS].map(|side| &inputs[side][ranges[side].clone()]);
            match fate {
                Fate::Side(side) => merged.bytes.extend(sides[*side]),
                Fate::Solved { text, .. } => merged.bytes.extend(text.bytes()),
                Fate::Conflict if self.style == ConflictStyle::Diff3 || sides[OURS] == sides[THEIRS] => {
                    self.conflict(sides, &mut merged);
                }
                Fate::Conflict => self.narrowed(sides, &mut merged),
            }
        }
        merged
    }

    /// The lines that both sides have stay outside the markers.
    fn narrowed(&self, [_, ours, theirs]: [&[u8]; 3], merged: &mut Merged) {
        let mut hunks = lines::hunks(ours, theirs);
        join_hunks(&mut hunks, |last, next| next.old.start - last.old.end <= NEAR);
        let starts = Sides { old: ours, new: theirs }.map(lines::starts);
        let bytes = |side: Side, lines: Range<usize>| starts[side][lines.start]..starts[side][lines.end];
        let mut reached = 0;
        for hunk in hunks {
            let own = bytes(Side::Old, hunk.old);
            merged.bytes.extend(&ours[reached..own.start]);
            reached = own.end;
            self.conflict([&[], &ours[own], &theirs[bytes(Side::New, hunk.new)]], merged);
        }
        merged.bytes.extend(&ours[reached..]);
    }

    fn conflict(&self, sides: [&[u8]; 3], merged: &mut Merged) {
        let line_end = if sides.iter().any(|side| side.ends_with(b"\r\n")) { "\r\n" } else { "\n" };
        let labelled = |sign: &str, side: usize| format!("{} {}", sign.repeat(self.size), self.labels[side]);
        let mut sections = vec![(labelled("<", OURS), sides[OURS])];
        if self.style == ConflictStyle::Diff3 {
            sections.push((labelled("|", BASE), sides[BASE]));
        }
        sections.push(("=".repeat(self.size), sides[THEIRS]));
        sections.push((labelled(">", THEIRS), &[]));

        for (marker, lines) in sections {
            if merged.bytes.last().is_some_and(|&last| last != b'\n') {
                merged.bytes.extend(line_end.bytes());
            }
            merged.bytes.extend(marker.bytes().chain(line_end.bytes()));
            merged.bytes.extend(lines);
        }
        merged.conflicts += 1;
    }
}
