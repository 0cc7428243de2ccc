//! Comparing an old text with a new one, word by word.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::ops::Range;

use linmod_words::{Hunk, Sides, differences, is_space, words};
use rustc_hash::FxHashSet;
use unicode_normalization::{UnicodeNormalization, is_nfc};
use unicode_segmentation::UnicodeSegmentation;

use super::phrases::straight;

/// So many words can be replaced one for one with no doubt about which is which.
const MOST_PAIRED: usize = 3;

/// What the comparison asks about the old text.
pub(super) struct Old<'a> {
    pub(super) text: &'a str,
    /// Whether old whitespace will do for new whitespace.
    pub(super) keeps_space: &'a dyn Fn(Range<usize>, &str) -> bool,
    /// Whether a word has nothing in it that its letters could keep.
    pub(super) is_plain: &'a dyn Fn(Range<usize>) -> bool,
    /// Whether a word's first letter has markup that its second lacks, as a drop cap has.
    pub(super) has_initial: &'a dyn Fn(Range<usize>) -> bool,
    /// A word with its accents, if the search has passed over those.
    pub(super) accented: &'a dyn Fn(Range<usize>) -> Option<String>,
    /// Whether a curly quote will do for a straight one.
    pub(super) keeps_quotes: bool,
}

/// A range of the old text, and what takes its place.
pub(super) struct Change<'a> {
    pub(super) range: Range<usize>,
    pub(super) text: &'a str,
    /// The two positions of the old text whose shared markup it takes.
    pub(super) markup: [usize; 2],
    /// The run of old words that it ends, if nothing says which of the new words stands for which of those.
    pub(super) rewritten: Option<Range<usize>>,
    pub(super) placement: Placement,
}

/// How a change comes by its markup.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Placement {
    /// From the words that it stands in place of, or among.
    InOrder,
    /// From the word that it is known to stand for, wherever that was.
    Sure,
}

impl<'a> Change<'a> {
    pub(super) fn new(range: Range<usize>, text: &'a str, markup: [usize; 2]) -> Self {
        Self { range, text, markup, rewritten: None, placement: Placement::InOrder }
    }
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
        Self { text, words: words(text).into_iter().filter(|token| !is_space(token)).map(range).collect() }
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
    facts: &'b Old<'b>,
    changes: Vec<Change<'a>>,
}

/// What makes `old` into `new`, in order.
pub(super) fn changes<'a>(old: &Old<'_>, new: &'a str) -> Vec<Change<'a>> {
    let is_one_word = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    if is_one_word(old.text) && is_one_word(new) {
        return word(old, 0..old.text.len(), new).collect();
    }
    let mut comparison = Comparison { old: Words::of(old.text), new: Words::of(new), facts: old, changes: Vec::new() };
    let new_keys = comparison.new.keys();
    let mut old_keys = comparison.old_keys(&new_keys);
    for key in old_keys.iter_mut().filter(|key| old.keeps_quotes && !key.is_ascii()) {
        *key = key.chars().map(straight).collect();
    }
    // The first gap that is yet to be compared.
    let mut next = Sides { old: 0, new: 0 };
    for Hunk { old: was, new: is } in differences(&old_keys, &new_keys) {
        (next.old..was.start).zip(next.new..).for_each(|(old, new)| comparison.gap(old, new));
        next = Sides { old: was.end + 1, new: is.end + 1 };
        comparison.hunk(was, is);
    }
    (next.old..=old_keys.len()).zip(next.new..).for_each(|(old, new)| comparison.gap(old, new));
    comparison.changes
}

/// The changes of one word. A drop cap stays one letter.
fn word<'a>(facts: &Old<'_>, range: Range<usize>, new: &'a str) -> impl Iterator<Item = Change<'a>> + use<'a> {
    let first_len = |text: &str| text.graphemes(true).next().map_or(0, str::len);
    let changes = if !(facts.is_plain)(range.clone()) && (facts.has_initial)(range.clone()) {
        let (second, (initial, rest)) =
            (range.start + first_len(&facts.text[range.clone()]), new.split_at(first_len(new)));
        [letters(facts, range.start..second, initial), letters(facts, second..range.end, rest)]
    } else {
        [letters(facts, range, new), None]
    };
    changes.into_iter().flatten()
}

/// The letters that stay at the start and at the end are left out of the change.
fn letters<'a>(facts: &Old<'_>, range: Range<usize>, new: &'a str) -> Option<Change<'a>> {
    let old = &facts.text[range.clone()];
    if old == new {
        return None;
    }
    if (facts.is_plain)(range.clone()) {
        return Some(Change::new(range.clone(), new, [range.start; 2]));
    }
    let same_len = |(a, b): (&str, &str)| (a == b).then_some(a.len());
    let head: usize = old.graphemes(true).zip(new.graphemes(true)).map_while(same_len).sum();
    let ends = old[head..].graphemes(true).rev().zip(new[head..].graphemes(true).rev());
    let tail: usize = ends.map_while(same_len).sum();

    let middle = range.start + head..range.end - tail;
    // Added letters take the markup that their neighbours in the word share.
    let before = facts.text.floor_char_boundary(middle.start.saturating_sub(1)).max(range.start);
    let after = if middle.start < range.end { middle.start } else { before };
    let markup = if middle.is_empty() { [before, after] } else { [middle.start; 2] };
    Some(Change::new(middle, &new[head..new.len() - tail], markup))
}

impl<'b> Comparison<'_, 'b> {
    /// A word whose accents the search has passed over is kept if the new text has it, with them or without.
    fn old_keys(&self, new_keys: &[Cow<'_, str>]) -> Vec<Cow<'b, str>> {
        let mut keys = self.old.keys();
        let wanted = LazyCell::new(|| new_keys.iter().map(|key| &**key).collect::<FxHashSet<_>>());
        for (key, word) in keys.iter_mut().zip(&self.old.words) {
            if let Some(accented) = (self.facts.accented)(word.clone()).filter(|own| wanted.contains(&**own)) {
                *key = accented.into();
            }
        }
        keys
    }

    /// Words are replaced one for one. The rest come or go, each with the whitespace on one side of it.
    fn hunk(&mut self, was: Range<usize>, is: Range<usize>) {
        let paired = was.len().min(is.len());
        for (old, new) in was.clone().zip(is.clone()) {
            self.gap(old, new);
            let change = word(self.facts, self.old.words[old].clone(), &self.new.text[self.new.words[new].clone()]);
            self.changes.extend(change);
        }
        let old = was.start + paired;
        let new = is.start + paired;
        let keeps_last_gap = self.old.gap(was.end).is_empty() == self.new.gap(is.end).is_empty();
        let edge = |gap: Range<usize>| if keeps_last_gap { gap.start } else { gap.end };
        let range = edge(self.old.gap(old))..edge(self.old.gap(was.end));
        let text = &self.new.text[edge(self.new.gap(new))..edge(self.new.gap(is.end))];
        let surplus =
            (!range.is_empty() || !text.is_empty()).then(|| Change::new(range, text, self.neighbours(old, paired > 0)));
        if keeps_last_gap {
            self.changes.extend(surplus);
            self.gap(was.end, is.end);
        } else {
            self.gap(old, new);
            self.changes.extend(surplus);
        }
        let is_sure = paired == 0 || (was.len() == is.len() && paired <= MOST_PAIRED);
        if let Some(last) = self.changes.last_mut().filter(|_| !is_sure) {
            last.rewritten = Some(self.old.words[was.start].start..self.old.words[was.end - 1].end);
        }
    }

    fn gap(&mut self, old: usize, new: usize) {
        let range = self.old.gap(old);
        let text = &self.new.text[self.new.gap(new)];
        let is_kept = match (range.is_empty(), text.is_empty()) {
            (false, false) => (self.facts.keeps_space)(range.clone(), text),
            (was_none, is_none) => was_none && is_none,
        };
        if !is_kept {
            let follows_change =
                self.changes.last().is_some_and(|last| last.range.end == range.start && !last.range.is_empty());
            let markup = if range.is_empty() { self.neighbours(old, follows_change) } else { [range.start; 2] };
            self.changes.push(Change::new(range, text, markup));
        }
    }

    /// The characters on both sides of the gap at `index`. A word that was replaced has the markup of its first.
    fn neighbours(&self, index: usize, follows_change: bool) -> [usize; 2] {
        let word = index.checked_sub(1).map(|previous| &self.old.words[previous]);
        let is_first = |word: &Range<usize>| follows_change && !(self.facts.has_initial)(word.clone());
        let before =
            word.map(|word| if is_first(word) { word.start } else { self.old.text.floor_char_boundary(word.end - 1) });
        let after = self.old.words.get(index).map(|word| word.start);
        [before.or(after).unwrap_or(0), after.or(before).unwrap_or(0)]
    }
}
