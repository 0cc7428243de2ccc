//! Some lines of one side as words, and which of them differ from those of another.

use std::ops::Range;

use linmod_html::plumbing::Piece;
use linmod_words::{Hunk, Side, Sides, differences};
use rustc_hash::FxHashMap;

use super::source::{Source, Word};
use crate::keys::hash_of;
use crate::slide::{join_hunks, to_whole_elements};

/// A sentence with fewer words may well stand somewhere else by chance.
const SHORTEST: usize = 3;

pub(super) struct Stretch<'a> {
    text: &'a str,
    range: Range<usize>,
    /// The index in the source of its first word.
    pub(super) first: usize,
    pub(super) words: &'a [Word],
    pub(super) keys: Vec<&'a str>,
}

impl<'a> Stretch<'a> {
    pub(super) fn new(source: &'a Source<'a>, range: Range<usize>) -> Self {
        let first = source.word_at(range.start);
        let words = &source.words[first..source.word_at(range.end)];
        Self { text: source.text, range, first, words, keys: words.iter().map(|word| source.spelling(word)).collect() }
    }

    /// The whitespace before the word at `index`.
    pub(super) fn gap(&self, index: usize) -> &'a str {
        let start = index.checked_sub(1).map_or(self.range.start, |previous| self.words[previous].range.end);
        &self.text[start..self.words.get(index).map_or(self.range.end, |word| word.range.start)]
    }

    /// Whether each character of the gap before a word shows.
    pub(super) fn is_verbatim(&self, index: usize) -> bool {
        self.neighbours(index).any(|word| word.piece == Piece::Preformatted)
    }

    /// Whether a reader would notice that the gap before a word has become `other`.
    pub(super) fn shows_change(&self, index: usize, other: &str) -> bool {
        let own = self.gap(index);
        let is_in_tag = index > 0 && self.words[index - 1].is_tag() && self.words[index - 1].left > 1;
        let is_in_line = !is_in_tag && self.neighbours(index).filter(|word| !word.is_of_block).count() == 2;
        own != other && (self.is_verbatim(index) || (is_in_line && own.is_empty() != other.is_empty()))
    }

    fn neighbours(&self, index: usize) -> impl Iterator<Item = &'a Word> {
        self.words[index.saturating_sub(1)..self.words.len().min(index + 1)].iter()
    }

    /// Some words, with the whitespace between them.
    pub(super) fn text(&self, words: &Range<usize>) -> &'a str {
        let own = &self.words[words.clone()];
        own.first().zip(own.last()).map_or("", |(first, last)| &self.text[first.range.start..last.range.end])
    }

    pub(super) fn is_whole_elements(&self, words: &Range<usize>) -> bool {
        let own = &self.words[words.clone()];
        let depth = own.iter().try_fold(0_usize, |depth, word| depth.checked_add_signed(word.nesting.into()));
        depth == Some(0) && own.first().is_some_and(Word::is_tag) && own.last().is_some_and(Word::is_tag)
    }

    pub(super) fn hunks_to(&self, other: &Self) -> Vec<Hunk> {
        let both = Sides { old: self, new: other };
        let sentences = both.map(Self::sentences);
        let Sides { old, new } = keys_by_sentence(both, &sentences);
        let mut hunks = differences(&old, &new);
        to_whole_elements(&mut hunks, both.map(|own| &own.keys[..]), |side, index| both[side].words[index].nesting);
        // A word or two that a rewritten passage shares with the old one are chance, and no place to merge at.
        join_hunks(&mut hunks, |last, next| {
            let between = next.old.start - last.old.end;
            let size = |hunk: &Hunk| hunk.old.len().max(hunk.new.len());
            between <= 2 && size(last).min(size(next)) > 2 * between && size(last) + size(next) > 12
        });
        let rewritten = self.rewritten(&sentences.old, &hunks);
        join_hunks(&mut hunks, |last, next| {
            let sentence = rewritten.get(rewritten.partition_point(|own| own.end <= last.old.end));
            sentence.is_some_and(|own| own.start < last.old.end && next.old.start < own.end)
        });
        hunks
    }

    /// They end at a full stop or the like, and at the tag of a block.
    fn sentences(&self) -> Vec<Range<usize>> {
        let mut sentences = Vec::new();
        let mut start = 0;
        for (index, word) in self.words.iter().enumerate() {
            let is_stop = word.is_prose() && matches!(self.keys[index], "." | "!" | "?" | "。" | "！" | "？");
            if word.is_of_block || is_stop {
                sentences.push(start..index + usize::from(is_stop));
                start = index + 1;
            }
        }
        sentences.push(start..self.words.len());
        sentences.retain(|sentence| self.prose_in(sentence.clone()).count() >= SHORTEST);
        sentences
    }

    fn prose_in(&self, words: Range<usize>) -> impl Iterator<Item = usize> {
        words.filter(|&index| self.words[index].is_telling_prose)
    }

    /// The sentences that have lost half of their words. What is left of one is not surely of the same sentence.
    fn rewritten(&self, sentences: &[Range<usize>], hunks: &[Hunk]) -> Vec<Range<usize>> {
        let is_lost = |index: &usize| {
            hunks.get(hunks.partition_point(|hunk| hunk.old.end <= *index)).is_some_and(|hunk| hunk.old.contains(index))
        };
        let is_rewritten = |sentence: &&Range<usize>| {
            let words = || self.prose_in((*sentence).clone());
            2 * words().filter(is_lost).count() >= words().count()
        };
        sentences.iter().filter(is_rewritten).cloned().collect()
    }
}

/// The words of a sentence that both have once, unchanged, are equal only to those of that sentence.
fn keys_by_sentence<'a>(
    stretches: Sides<&Stretch<'a>>,
    sentences: &Sides<Vec<Range<usize>>>,
) -> Sides<Vec<(&'a str, u64)>> {
    let hash = |side: Side, sentence: &Range<usize>| hash_of(&stretches[side].keys[sentence.clone()]);
    let mut counts = FxHashMap::<u64, Sides<usize>>::default();
    for side in Side::BOTH {
        sentences[side].iter().for_each(|sentence| counts.entry(hash(side, sentence)).or_default()[side] += 1);
    }
    Sides::from_fn(|side| {
        let mut keys: Vec<_> = stretches[side].keys.iter().map(|&key| (key, 0)).collect();
        for sentence in &sentences[side] {
            let own = hash(side, sentence);
            if counts[&own] == (Sides { old: 1, new: 1 }) {
                keys[sentence.clone()].iter_mut().for_each(|key| key.1 = own);
            }
        }
        keys
    })
}
