//! The text that a phrase without a match was most likely meant to find.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Search;

/// Only so many characters of a phrase are compared.
const LONGEST: usize = 200;

/// So many lines are compared letter by letter.
const CANDIDATES: usize = 16;

fn letters(text: &str) -> impl Iterator<Item = (usize, char)> {
    text.char_indices().map(|(at, c)| (at, c.to_lowercase().next().unwrap_or(c)))
}

/// The stretch of `len` characters in a line that has most of some pairs of letters, and how many it has.
fn best_window(line: &str, pairs: &FxHashSet<[char; 2]>, len: usize) -> Option<(usize, Range<usize>)> {
    let letters: Vec<_> = letters(line).collect();
    let hits = letters.windows(2).map(|pair| usize::from(pairs.contains(&[pair[0].1, pair[1].1])));
    let sums: Vec<_> =
        [0].into_iter().chain(hits).scan(0, |sum, hit| Some(*sum + hit).inspect(|new| *sum = *new)).collect();
    let len = len.min(letters.len());
    let (first, hits) =
        sums.windows(len.max(1)).map(|own| own[own.len() - 1] - own[0]).enumerate().max_by_key(|own| own.1)?;
    let (start, end) = (letters.get(first)?.0, letters.get(first + len).map_or(line.len(), |own| own.0));
    let start = line.len() - line[start..].trim_start().len();
    let end = line[..end].trim_end().len().max(start);
    let in_word = linmod_words::is_in_word;
    let (before, after) = (line[..start].trim_end_matches(in_word), line[end..].trim_start_matches(in_word));
    Some((hits, before.len()..line.len() - after.len()))
}

impl Search {
    /// The part of some lines that is most like its phrase, with that likeness in thousandths; `None` if nothing is half alike. Linear.
    #[doc(hidden)]
    pub fn nearest_in(&self, text: &str) -> Option<(u16, Range<usize>)> {
        let phrase = self.pattern.split_whitespace().collect::<Vec<_>>().join(" ");
        let phrase: Vec<_> = letters(&phrase).map(|(_, c)| c).take(LONGEST).collect();
        if self.is_regex || self.list.is_some() {
            return None;
        }
        let pairs = phrase.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        let placed = |line: &str| {
            let start = line.as_ptr().addr() - text.as_ptr().addr();
            best_window(line, &pairs, phrase.len()).map(|(hits, own)| (hits, start + own.start..start + own.end))
        };
        let mut windows: Vec<_> = text.lines().filter_map(placed).filter(|(_, own)| own.len() <= 8 * LONGEST).collect();
        windows.sort_by_key(|(hits, _)| std::cmp::Reverse(*hits));
        let phrase = String::from_iter(phrase);
        let likeness =
            |own: &Range<usize>| strsim::normalized_damerau_levenshtein(&phrase, &text[own.clone()].to_lowercase());
        let rated = windows.into_iter().take(CANDIDATES).rev().map(|(_, own)| ((likeness(&own) * 1000.0) as u16, own));
        rated.max_by_key(|(likeness, _)| *likeness).filter(|(likeness, _)| *likeness >= 500)
    }
}
