//! The text of one side, cut into words.

use std::hash::BuildHasher;
use std::ops::Range;

use linmod_html::plumbing::{Piece, attributes_of, is_block, pieces};
use linmod_html::{Limits, Syntax};
use linmod_words::tokens;
use rustc_hash::FxBuildHasher;

/// The hash of a row of words is a polynomial in this number, modulo the prime below.
const FACTOR: u64 = 0x0123_4567_89ab_cdef;
const PRIME: u64 = (1 << 61) - 1;

/// How all texts of a merge are read.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) syntax: Syntax,
    pub(super) limits: Limits,
}

pub(super) struct Source<'a> {
    pub(super) text: &'a str,
    pub(super) reading: Reading,
    pub(super) words: Vec<Word>,
    /// For each number of words: the hash of so many from the start, and that power of the factor.
    hashes: Vec<(u64, u64)>,
}

/// A word, a mark, a line of code, or a part of a tag. None has a line end in it.
#[derive(Clone)]
pub(super) struct Word {
    pub(super) range: Range<usize>,
    pub(super) piece: Piece,
    /// How much deeper it leaves the tree, where being inside a tag counts as a level of its own.
    pub(super) nesting: i8,
    /// How many words of its piece are left, with itself.
    pub(super) left: usize,
    /// Whether it is in the tag of a block.
    pub(super) is_of_block: bool,
    /// Whether it is text with a letter or a digit.
    pub(super) is_telling_prose: bool,
}

impl Word {
    pub(super) fn is_tag(&self) -> bool {
        matches!(self.piece, Piece::Tag(_))
    }

    pub(super) fn is_prose(&self) -> bool {
        matches!(self.piece, Piece::Text | Piece::Preformatted)
    }
}

impl<'a> Source<'a> {
    pub(super) fn new(text: &'a str, reading: Reading) -> Self {
        let syntax = reading.syntax;
        let mut words = Vec::new();
        for (span, piece) in pieces(text, syntax) {
            let own = &text[span.range()];
            let mut parts: Vec<&str> = match piece {
                Piece::Code => own.lines().map(str::trim_ascii).collect(),
                Piece::Tag(_) => tag_parts(own, syntax),
                _ => own.split_ascii_whitespace().flat_map(word_parts).collect(),
            };
            parts.retain(|part| !part.is_empty());
            let count = parts.len();
            let is_of_block = matches!(piece, Piece::Tag(_)) && is_block(&name_of(own));
            for (index, part) in parts.into_iter().enumerate() {
                let start = part.as_ptr().addr() - text.as_ptr().addr();
                let nesting = match piece {
                    Piece::Tag(nesting) if index + 1 == count => nesting - if count > 1 { 2 } else { 0 },
                    Piece::Tag(_) if index == 0 => 2,
                    _ => 0,
                };
                let is_telling_prose =
                    matches!(piece, Piece::Text | Piece::Preformatted) && part.contains(char::is_alphanumeric);
                let range = start..start + part.len();
                words.push(Word { range, piece, nesting, left: count - index, is_of_block, is_telling_prose });
            }
        }
        let hashes = words.iter().scan((0, 1), |(hash, power), word: &Word| {
            *hash = (times(*hash, FACTOR) + FxBuildHasher.hash_one(&text[word.range.clone()]) % PRIME) % PRIME;
            *power = times(*power, FACTOR);
            Some((*hash, *power))
        });
        Self { text, reading, hashes: [(0, 1)].into_iter().chain(hashes).collect(), words }
    }

    /// That of some words, without the whitespace between them. O(1).
    pub(super) fn hash_of(&self, words: Range<usize>) -> u64 {
        let before = times(self.hashes[words.start].0, self.hashes[words.len()].1);
        (self.hashes[words.end].0 + PRIME - before) % PRIME
    }

    /// From the start of the first of some words to the end of the last.
    pub(super) fn bytes_of(&self, words: &Range<usize>) -> Range<usize> {
        let all = &self.words[words.clone()];
        all.first().zip(all.last()).map_or(0..0, |(first, last)| first.range.start..last.range.end)
    }

    /// Whether a line ends between the word at `index` and the one before it.
    pub(super) fn starts_line(&self, index: usize) -> bool {
        let both = self.words.get(index.wrapping_sub(1)).zip(self.words.get(index));
        both.is_some_and(|(last, next)| self.text[last.range.end..next.range.start].contains('\n'))
    }

    /// The first word of text, if one comes soon.
    pub(super) fn first_prose_in(&self, words: &Range<usize>) -> Option<&Word> {
        const SOON: usize = 32;
        self.words[words.clone()].iter().take(SOON).find(|word| word.is_telling_prose)
    }

    pub(super) fn spelling(&self, word: &Word) -> &'a str {
        &self.text[word.range.clone()]
    }

    pub(super) fn spellings(&self) -> impl Iterator<Item = &'a str> {
        self.words.iter().map(|word| self.spelling(word))
    }

    /// The index of the first word that starts at `position` or later.
    pub(super) fn word_at(&self, position: usize) -> usize {
        self.words.partition_point(|word| word.range.start < position)
    }
}

fn times(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    ((product as u64 & PRIME) + (product >> 61) as u64) % PRIME
}

/// A mark or a bare tag says nothing about whose it is.
pub(super) fn is_telling(word: &str) -> bool {
    let is_tag =
        word.strip_prefix('<').is_some_and(|rest| rest.starts_with(|c: char| c == '/' || c.is_ascii_alphabetic()));
    !is_tag && word.contains(char::is_alphanumeric)
}

/// The name of a start tag or an end tag, in lower case.
pub(super) fn name_of(tag: &str) -> String {
    let mut parts = tag.trim_start_matches(['<', '/']).split(|c: char| c.is_ascii_whitespace() || "/>".contains(c));
    parts.next().unwrap_or_default().to_ascii_lowercase()
}

/// Whether a word is a letter of a script that has no spaces, so that its neighbours may be of the same word.
pub(super) fn is_unspaced(word: &str) -> bool {
    stands_alone(word) && word.starts_with(char::is_alphabetic)
}

fn stands_alone(text: &str) -> bool {
    text.starts_with(|c| ('\u{3000}'..='\u{9fff}').contains(&c) || c >= '\u{ff00}')
}

/// The name, each attribute and the end of a start tag.
fn tag_parts(tag: &str, syntax: Syntax) -> Vec<&str> {
    if tag.starts_with("</") && !tag.contains('\n') {
        return vec![tag];
    }
    let attributes = attributes_of(tag, syntax);
    let closer = if tag.ends_with("/>") { 2 } else { usize::from(tag.ends_with('>')) };
    let end = attributes.last().map_or(0, |last| last.range.end).max(tag.len() - closer);
    let cuts: Vec<_> =
        [0].into_iter().chain(attributes.iter().map(|own| own.range.start)).chain([end, tag.len()]).collect();
    cuts.array_windows().flat_map(|&[start, end]| tag[start..end].lines()).map(str::trim_ascii).collect()
}

/// Punctuation at the ends of a word is apart from it. That in `1.2`, an address or a reference is not.
fn word_parts(word: &str) -> Vec<&str> {
    let mut parts: Vec<Range<usize>> = Vec::new();
    let is_mark = |c: char| c.is_ascii_punctuation() && !"&#".contains(c) && (c != ';' || !word.contains('&'));
    let core = word.len() - word.trim_start_matches(is_mark).len()..word.trim_end_matches(is_mark).len();
    let mut start = 0;
    for token in tokens(word) {
        match parts.last_mut() {
            Some(last)
                if core.start < start
                    && start < core.end
                    && !stands_alone(token)
                    && !stands_alone(&word[last.clone()]) =>
            {
                last.end += token.len()
            }
            _ => parts.push(start..start + token.len()),
        }
        start += token.len();
    }
    parts.into_iter().map(|range| &word[range]).collect()
}
