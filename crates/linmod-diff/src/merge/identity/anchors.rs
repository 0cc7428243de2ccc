//! The words that stand just once in the base and just once on a side. Each is a witness to where its neighbours have gone.

use std::ops::Range;

use linmod_words::{Side, Sides};
use rustc_hash::FxHashMap;

use super::super::source::{Source, is_telling};

/// How many words away a witness may stand.
const REACH: usize = 48;

/// All positions are indexes of words, and are of the base unless they are said to be of the side.
pub(in crate::merge) struct Anchors<'a> {
    sources: Sides<&'a Source<'a>>,
    /// Each with its place on the side, in order.
    places: Vec<Sides<usize>>,
}

impl<'a> Anchors<'a> {
    pub(super) fn new(sources: Sides<&'a Source<'a>>) -> Self {
        // How often each text has a word, and where it has it last.
        let mut uses = FxHashMap::<&str, Sides<(u32, u32)>>::default();
        for side in Side::BOTH {
            for (word, index) in sources[side].spellings().zip(0..).filter(|(word, _)| is_telling(word)) {
                let (count, last) = &mut uses.entry(word).or_default()[side];
                (*count, *last) = (*count + 1, index);
            }
        }
        let unique = uses.into_values().filter(|uses| uses.old.0 == 1 && uses.new.0 == 1);
        let mut places: Vec<_> = unique.map(|uses| uses.map(|(_, last)| last as usize)).collect();
        places.sort_unstable();
        Self { sources, places }
    }

    fn count_before(&self, word: usize) -> usize {
        self.places.partition_point(|place| place.old < word)
    }

    pub(in crate::merge) fn count_in(&self, words: &Range<usize>) -> usize {
        self.count_before(words.end) - self.count_before(words.start)
    }

    /// The last one before a word, if it is near.
    pub(in crate::merge) fn before(&self, word: usize) -> Option<usize> {
        self.places[..self.count_before(word)].last().map(|place| place.old).filter(|found| word - found <= REACH)
    }

    /// The first one from a word on, if it is near.
    pub(in crate::merge) fn from(&self, word: usize) -> Option<usize> {
        self.places.get(self.count_before(word)).map(|place| place.old).filter(|found| found - word < REACH)
    }

    /// Where some `words` start on the side, if that has them beside `anchor` with all that is between.
    pub(in crate::merge) fn follow(&self, anchor: usize, words: &Range<usize>) -> Option<usize> {
        let run = anchor.min(words.start)..(anchor + 1).max(words.end);
        let start = (self.places.get(self.count_before(anchor))?.new + run.start).checked_sub(anchor)?;
        let moved = Some(start..start + run.len()).filter(|moved| moved.end <= self.sources.new.words.len())?;
        (self.sources.new.hash_of(moved) == self.sources.old.hash_of(run.clone()))
            .then_some(start + words.start - run.start)
    }
}
