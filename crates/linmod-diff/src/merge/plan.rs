//! Deciding for each stretch of three texts whether it is merged by lines, by words, or not at all.

use std::ops::Range;

use super::checks::{self, Expected, Scope};
use super::lines::{self, Fate, Part};
use super::matched::Matched;
use super::{BASE, OURS, THEIRS, words};

/// How many faults are traced to their parts. Each takes several passes over the texts.
const MOST_TRACED: usize = 6;

pub(super) struct Planner<'a> {
    matched: &'a Matched<'a>,
    texts: [&'a str; 3],
    expected: &'a Expected,
    scope: Scope,
}

impl<'a> Planner<'a> {
    pub(super) fn of_page(matched: &'a Matched<'a>, expected: &'a Expected) -> Self {
        Self { matched, texts: matched.texts(), expected, scope: Scope::Page }
    }

    pub(super) fn of_piece(matched: &'a Matched<'a>, expected: &'a Expected) -> Self {
        Self { scope: Scope::Piece, ..Self::of_page(matched, expected) }
    }

    /// The parts that git would make, if they are all clean and right.
    pub(super) fn as_git(&self) -> Option<Vec<Part>> {
        Some(self.by_lines()).filter(|parts| self.are_sound(parts))
    }

    /// The merged text, if there is no conflict.
    pub(super) fn clean(&self) -> Option<String> {
        let parts = self.sound_parts().ok()?;
        let [.., merged] = self.texts_up_to(&parts, parts.len());
        Some(merged)
    }

    /// The parts of the result. Each of the `doubts`, which are ranges of the base, gets a conflict.
    pub(super) fn parts(&self, doubts: &[Range<usize>]) -> Vec<Part> {
        let attempt = if doubts.is_empty() { self.sound_parts() } else { Err(self.by_passages()) };
        attempt.unwrap_or_else(|parts| self.without_faults(with_conflicts_at(parts, doubts)))
    }

    fn are_sound(&self, parts: &[Part]) -> bool {
        !parts.iter().any(Part::is_conflict) && self.hold_up_to(parts, parts.len())
    }

    /// Parts that pass the checks with no conflict, or else the best that there are.
    fn sound_parts(&self) -> Result<Vec<Part>, Vec<Part>> {
        let parts = self.by_passages();
        if self.are_sound(&parts) {
            return Ok(parts);
        }
        // Lines are no guide where one side wrapped them all anew.
        let whole = self.solved(&parts).map(|whole| vec![whole]);
        whole.filter(|whole| self.are_sound(whole)).ok_or(parts)
    }

    /// Lines that would take an edit out of its context are a conflict.
    fn by_lines(&self) -> Vec<Part> {
        let mut parts = lines::merge(self.texts.map(str::as_bytes));
        for part in &mut parts {
            if let Fate::Side(side @ (OURS | THEIRS)) = part.fate
                && !words::keep_their_contexts(self.matched, side, &part.ranges)
            {
                part.fate = Fate::Conflict;
            }
        }
        parts
    }

    /// One part for all of `parts`, if their words merge.
    fn solved(&self, parts: &[Part]) -> Option<Part> {
        let ranges = lines::span(parts);
        let text = words::merge(self.matched, ranges.clone())?;
        Some(Part { ranges, fate: Fate::Solved { text, by_lines: parts.to_vec() } })
    }

    fn by_passages(&self) -> Vec<Part> {
        // Lines that two of the sides have with the same words are no conflict, whatever is around them.
        let solved_if_rewrapped = |part: &Part| {
            let is_rewrapped = part.is_conflict() && words::two_agree(self.matched.sources(), &part.ranges);
            is_rewrapped.then(|| self.solved(std::slice::from_ref(part))).flatten().unwrap_or_else(|| part.clone())
        };
        let mut parts = Vec::new();
        for passage in lines::passages(self.texts[BASE].as_bytes(), &self.by_lines()) {
            match passage.iter().any(Part::is_conflict).then(|| self.solved(passage)).flatten() {
                Some(part) => parts.push(part),
                None => parts.extend(passage.iter().map(solved_if_rewrapped)),
            }
        }
        parts
    }

    /// Takes back the parts that make a check fail. Each is found by halving.
    fn without_faults(&self, mut parts: Vec<Part>) -> Vec<Part> {
        for _ in 0..MOST_TRACED {
            if self.hold_up_to(&parts, parts.len()) {
                return parts;
            }
            let changes: Vec<_> = (0..parts.len()).filter(|&index| parts[index].is_clean_change()).collect();
            let first_bad = changes.partition_point(|&index| self.hold_up_to(&parts, index + 1));
            let Some(&index) = changes.get(first_bad).or(changes.last()) else { break };
            if let Fate::Solved { by_lines, .. } = std::mem::replace(&mut parts[index].fate, Fate::Conflict) {
                parts.splice(index..=index, by_lines);
            }
        }
        if !self.hold_up_to(&parts, parts.len()) {
            parts.iter_mut().filter(|part| part.is_clean_change()).for_each(|part| part.fate = Fate::Conflict);
        }
        parts
    }

    fn hold_up_to(&self, parts: &[Part], end: usize) -> bool {
        checks::hold(
            self.texts_up_to(parts, end).each_ref().map(String::as_str),
            self.matched,
            self.expected,
            self.scope,
        )
    }

    /// The three sides and the result. Conflicts, and the parts from `end` on, are ours in all four, so that only the
    /// others are judged.
    fn texts_up_to(&self, parts: &[Part], end: usize) -> [String; 4] {
        let mut texts: [String; 4] = Default::default();
        for (index, Part { ranges, fate }) in parts.iter().enumerate() {
            let sides @ [base, ours, theirs] = [BASE, OURS, THEIRS].map(|side| &self.texts[side][ranges[side].clone()]);
            let versions = match fate {
                Fate::Side(side) if index < end => [base, ours, theirs, sides[*side]],
                Fate::Solved { text, .. } if index < end => [base, ours, theirs, text],
                _ => [ours; 4],
            };
            texts.iter_mut().zip(versions).for_each(|(text, version)| text.push_str(version));
        }
        texts
    }
}

/// Within a doubt, git's conflicts come back. If it has none, each change there becomes one.
fn with_conflicts_at(parts: Vec<Part>, doubts: &[Range<usize>]) -> Vec<Part> {
    let reached = |parts: &[Part], doubt: &Range<usize>| {
        let first = parts.partition_point(|part| part.ranges[BASE].end <= doubt.start);
        first..parts.partition_point(|part| part.ranges[BASE].start < doubt.end).max(first)
    };
    let mut is_doubted = vec![false; parts.len()];
    doubts.iter().for_each(|doubt| is_doubted[reached(&parts, doubt)].fill(true));
    let unsolved = |(part, is_doubted): (Part, bool)| match part.fate {
        Fate::Solved { by_lines, .. } if is_doubted => by_lines,
        _ => vec![part],
    };
    let mut parts: Vec<_> = parts.into_iter().zip(is_doubted).flat_map(unsolved).collect();
    for doubt in doubts {
        let within = reached(&parts, doubt);
        if !parts[within.clone()].iter().any(Part::is_conflict) {
            parts[within].iter_mut().filter(|part| part.is_clean_change()).for_each(|part| part.fate = Fate::Conflict);
        }
    }
    parts
}
