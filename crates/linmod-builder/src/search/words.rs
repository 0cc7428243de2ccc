//! Comparing an old text with a new one, word by word.

use std::borrow::Cow;
use std::ops::Range;

use linmod_words::{Hunk, differences, is_space, tokens};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// A range of the old text, and what takes its place.
pub(super) struct Change<'a> {
    pub(super) range: Range<usize>,
    pub(super) text: &'a str,
    /// The two positions of the old text whose shared markup it takes.
    pub(super) markup: [usize; 2],
}

/// A text as its words, with the whitespace before, between and after them.
struct Words<'a> {
    text: &'a str,
    words: Vec<Range<usize>>,
}

impl<'a> Words<'a> {
    fn of(text: &'a str) -> Self {
        let range = |token: &str| {
            let start = token.as_ptr().addr() - text.as_ptr().addr();
            start..start + token.len()
        };
        Self { text, words: tokens(text).filter(|token| !is_space(token)).map(range).collect() }
    }

    /// The whitespace before the word at `index`, which may be none.
    fn gap(&self, index: usize) -> Range<usize> {
        let start = index.checked_sub(1).map_or(0, |previous| self.words[previous].end);
        start..self.words.get(index).map_or(self.text.len(), |word| word.start)
    }

    fn keys(&self) -> Vec<Cow<'a, str>> {
        let key = |word: &'a str| if word.is_ascii() || is_nfc(word) { word.into() } else { word.nfc().collect() };
        self.words.iter().map(|word| key(&self.text[word.clone()])).collect()
    }
}

struct Comparison<'a, 'b> {
    old: Words<'b>,
    new: Words<'a>,
    keeps_space: &'b dyn Fn(Range<usize>, &str) -> bool,
    changes: Vec<Change<'a>>,
}

/// What makes `old` into `new`, in order. `keeps_space` says whether old whitespace will do for new whitespace.
pub(super) fn changes<'a>(
    old: &str,
    new: &'a str,
    keeps_space: &dyn Fn(Range<usize>, &str) -> bool,
) -> Vec<Change<'a>> {
    let is_one_word = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    if is_one_word(old) && is_one_word(new) {
        return Vec::from_iter((old != new).then_some(Change { range: 0..old.len(), text: new, markup: [0; 2] }));
    }
    let mut comparison = Comparison { old: Words::of(old), new: Words::of(new), keeps_space, changes: Vec::new() };
    let counts = [comparison.old.words.len(), comparison.new.words.len()];
    let mut next = [0, 0];
    for Hunk { old: was, new: is } in differences(&comparison.old.keys(), &comparison.new.keys()) {
        (next[0]..was.start).zip(next[1]..).for_each(|(old, new)| comparison.gap(old, new));
        next = [was.end + 1, is.end + 1];
        comparison.hunk(was, is);
    }
    (next[0]..=counts[0]).zip(next[1]..).for_each(|(old, new)| comparison.gap(old, new));
    comparison.changes
}

impl Comparison<'_, '_> {
    /// Words are replaced one for one. The rest come or go, each with the whitespace on one side of it.
    fn hunk(&mut self, was: Range<usize>, is: Range<usize>) {
        let paired = was.len().min(is.len());
        for (old, new) in was.clone().zip(is.clone()) {
            self.gap(old, new);
            let range = self.old.words[old].clone();
            self.changes.push(Change {
                markup: [range.start; 2],
                range,
                text: &self.new.text[self.new.words[new].clone()],
            });
        }
        let old = was.start + paired;
        let new = is.start + paired;
        let keeps_last_gap = self.old.gap(was.end).is_empty() == self.new.gap(is.end).is_empty();
        let edge = |gap: Range<usize>| if keeps_last_gap { gap.start } else { gap.end };
        let range = edge(self.old.gap(old))..edge(self.old.gap(was.end));
        let text = &self.new.text[edge(self.new.gap(new))..edge(self.new.gap(is.end))];
        let surplus = (!range.is_empty() || !text.is_empty()).then(|| Change {
            range,
            text,
            markup: self.neighbours(old, paired > 0),
        });
        if keeps_last_gap {
            self.changes.extend(surplus);
            self.gap(was.end, is.end);
        } else {
            self.gap(old, new);
            self.changes.extend(surplus);
        }
    }

    fn gap(&mut self, old: usize, new: usize) {
        let range = self.old.gap(old);
        let text = &self.new.text[self.new.gap(new)];
        let is_kept = match (range.is_empty(), text.is_empty()) {
            (false, false) => (self.keeps_space)(range.clone(), text),
            (was_none, is_none) => was_none && is_none,
        };
        if !is_kept {
            let follows_change =
                self.changes.last().is_some_and(|last| last.range.end == range.start && !last.range.is_empty());
            let markup = if range.is_empty() { self.neighbours(old, follows_change) } else { [range.start; 2] };
            self.changes.push(Change { range, text, markup });
        }
    }

    /// The characters on both sides of the gap at `index`. A word that was replaced has the markup of its first.
    fn neighbours(&self, index: usize, follows_change: bool) -> [usize; 2] {
        let word = index.checked_sub(1).map(|previous| &self.old.words[previous]);
        let before =
            word.map(|word| if follows_change { word.start } else { self.old.text.floor_char_boundary(word.end - 1) });
        let after = self.old.words.get(index).map(|word| word.start);
        [before.or(after).unwrap_or(0), after.or(before).unwrap_or(0)]
    }
}
