//! Keeping the bytes of the words that an edit moves or writes anew.
//!
//! A word's text does not always tell its bytes: they may not decode, or the encoding may be a wrong guess. So a word that
//! patches remove and insert again is written with the bytes that it had.

use std::collections::VecDeque;
use std::ops::Range;

use encoding_rs::ISO_2022_JP;
use rustc_hash::FxHashMap;

use super::Encoded;
use crate::write::patches::Patches;

#[derive(Default)]
pub(super) struct Carried<'a> {
    /// The bytes that each word had, for each time that it was removed.
    words: FxHashMap<&'a str, VecDeque<&'a [u8]>>,
    /// Where the new text has those that were written so, in order.
    written: Vec<Range<usize>>,
    removes_undecoded: bool,
    writes_mark: bool,
}

impl<'a> Carried<'a> {
    /// Unless `keeps_encoding`, the words have to be converted, and only those that do not decode are carried.
    pub(super) fn of(encoded: &'a Encoded, source: &'a str, patches: &Patches, keeps_encoding: bool) -> Self {
        let has_lost_bytes = encoded.has_lost_bytes(source);
        let is_needed = (has_lost_bytes || keeps_encoding) && encoded.encoding != ISO_2022_JP;
        let removed = patches.as_slice().iter().filter(|_| is_needed).map(|(range, _)| range.clone());
        let words: Vec<_> = removed.flat_map(|range| words(source, range)).collect();
        let ends = encoded.byte_positions(&words.iter().flat_map(|word| [word.start, word.end]).collect::<Vec<_>>());
        let input = encoded.bytes.as_deref().unwrap_or(source.as_bytes());
        let mut carried = Self::default();
        for (word, &[start, end]) in words.into_iter().zip(ends.as_chunks().0) {
            let word = &source[word];
            carried.removes_undecoded |= has_lost_bytes && word.contains(char::REPLACEMENT_CHARACTER);
            carried.words.entry(word).or_default().push_back(&input[start - encoded.bom_len..end - encoded.bom_len]);
        }
        carried
    }

    /// The bytes of a new `text` that stands at `start`. `encode` gives those of what is not carried over.
    pub(super) fn bytes_of(&mut self, start: usize, text: &str, encode: impl Fn(&str) -> Vec<u8>) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len());
        let mut copied = 0;
        for word in words(text, 0..if self.words.is_empty() { 0 } else { text.len() }) {
            let Some(spellings) = self.words.get_mut(&text[word.clone()]) else {
                self.writes_mark |= text[word].contains(char::REPLACEMENT_CHARACTER);
                continue;
            };
            bytes.extend(encode(&text[copied..word.start]));
            bytes.extend_from_slice(spellings[0]);
            // Several can read alike and differ in their bytes. Edits keep their order.
            spellings.rotate_left(1);
            self.written.push(start + word.start..start + word.end);
            copied = word.end;
        }
        bytes.extend(encode(&text[copied..]));
        bytes
    }

    /// Whether the character at a position of the new text has got the bytes that it had.
    pub(super) fn has_written(&self, position: usize) -> bool {
        self.written
            .get(self.written.partition_point(|word| word.end <= position))
            .is_some_and(|word| word.start <= position)
    }

    pub(super) fn has_lost_bytes(&self) -> bool {
        self.removes_undecoded && self.writes_mark
    }
}

/// The runs of letters and digits in a range that have a character beyond ASCII. Any such character counts as a letter.
fn words(text: &str, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let runs = text[range].split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric()).filter(|run| !run.is_ascii());
    runs.map(move |run| {
        let start = run.as_ptr().addr() - text.as_ptr().addr();
        start..start + run.len()
    })
}
