//! The text that a phrase without a match was most likely meant to find.

use std::ops::Range;

use linmod_words::is_in_word;
use rustc_hash::FxHashSet;

use super::Search;

/// Only so many characters of a phrase are compared.
const LONGEST: usize = 200;

/// So many stretches are compared letter by letter.
const CANDIDATES: usize = 64;

fn letters(text: &str) -> impl Iterator<Item = (usize, char)> {
    text.char_indices().map(|(at, c)| (at, c.to_lowercase().next().unwrap_or(c)))
}

/// The stretches of a line that start with a word and have about `len` characters, each with how many of some pairs of letters it has.
fn windows(line: &str, pairs: &FxHashSet<[char; 2]>, len: usize) -> Vec<(usize, Range<usize>)> {
    let letters: Vec<_> = letters(line).collect();
    let mut sums = vec![0];
    letters
        .windows(2)
        .for_each(|pair| sums.push(sums[sums.len() - 1] + usize::from(pairs.contains(&[pair[0].1, pair[1].1]))));
    let is_edge = |index: usize| {
        index == 0 || letters.get(index).is_none_or(|own| !is_in_word(own.1) || !is_in_word(letters[index - 1].1))
    };
    let window = |first: usize| {
        let ideal = (first + len).min(letters.len());
        let mut near = (0..len).flat_map(|step| [ideal + step, ideal.saturating_sub(step)]);
        let hits = Some(sums[ideal.max(first + 1) - 1] - sums[first]).filter(|hits| 4 * hits >= len)?;
        let end = near.find(|&end| end > first && is_edge(end))?;
        Some((hits, letters[first].0..line[..letters.get(end).map_or(line.len(), |own| own.0)].trim_end().len()))
    };
    (0..letters.len()).filter(|&index| is_edge(index) && !letters[index].1.is_whitespace()).filter_map(window).collect()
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
            windows(line, &pairs, phrase.len())
                .into_iter()
                .map(move |(hits, own)| (hits, start + own.start..start + own.end))
        };
        let mut windows: Vec<_> = text.lines().flat_map(placed).collect();
        windows.sort_by_cached_key(|(hits, _)| std::cmp::Reverse(*hits));
        let phrase = String::from_iter(phrase);
        let likeness =
            |own: &Range<usize>| strsim::normalized_damerau_levenshtein(&phrase, &text[own.clone()].to_lowercase());
        let rated = windows.into_iter().take(CANDIDATES).rev().map(|(_, own)| ((likeness(&own) * 1000.0) as u16, own));
        rated.max_by_key(|(likeness, _)| *likeness).filter(|(likeness, _)| *likeness >= 500)
    }
}
