//! Comparing an old text with a new one, word by word.

use std::borrow::Cow;
use std::hash::Hash;
use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput, Interner};
use unicode_normalization::{UnicodeNormalization, is_nfc};
use unicode_segmentation::UnicodeSegmentation;

/// Past this many items, the lists are first cut at the items that each has once. That keeps the cost linear.
const MOST_COMPARED: usize = 8192;

/// Whether `c` joins its neighbours into a word. Scripts without spaces have a word for each character.
pub(super) fn is_in_word(c: char) -> bool {
    let stands_alone = matches!(c, '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}');
    (c.is_alphanumeric() || c == '_') && !stands_alone
}

/// Whether a token is whitespace.
pub fn is_space(token: &str) -> bool {
    token.chars().all(char::is_whitespace)
}

/// Words, runs of whitespace, and single other grapheme clusters.
pub fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let cluster_len = |text: &str| match text.as_bytes() {
        [] => None,
        [first, rest @ ..] if first.is_ascii() && rest.first().is_none_or(u8::is_ascii) => Some(1),
        _ => text.graphemes(true).next().map(str::len),
    };
    let class = |cluster: &str| {
        let is_word = cluster.starts_with(|c| is_in_word(c) || c == '\u{ad}');
        (is_word || is_space(cluster)).then_some(is_word)
    };
    std::iter::from_fn(move || {
        let mut len = cluster_len(text)?;
        let own = class(&text[..len]);
        while own.is_some()
            && let Some(more) = cluster_len(&text[len..]).filter(|more| class(&text[len..len + more]) == own)
        {
            len += more;
        }
        let (token, rest) = text.split_at(len);
        text = rest;
        Some(token)
    })
}

/// The stretches in which two lists differ, in order. About linear, with a coarser answer where need be.
pub fn differences<T: Eq + Hash>(old: &[T], new: &[T]) -> Vec<[Range<usize>; 2]> {
    let mut hunks = Vec::new();
    compare([old, new], [0..old.len(), 0..new.len()], Cutting::AtAnchors, &mut hunks);
    hunks
}

/// How lists that are too long to compare are cut.
#[derive(Clone, Copy)]
enum Cutting {
    AtAnchors,
    Evenly,
}

fn compare<T: Eq + Hash>(
    lists: [&[T]; 2],
    ranges: [Range<usize>; 2],
    cutting: Cutting,
    hunks: &mut Vec<[Range<usize>; 2]>,
) {
    let old = &lists[0][ranges[0].clone()];
    let new = &lists[1][ranges[1].clone()];
    let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let [was, is] = ranges.map(|range| range.start + head..range.end - tail);
    match (was.len(), is.len()) {
        (0, 0) => {}
        (0, _) | (_, 0) | (1, 1) => push_hunk(hunks, [was, is]),
        (a, b) if a + b <= MOST_COMPARED => myers(lists, [was, is]).into_iter().for_each(|hunk| push_hunk(hunks, hunk)),
        _ if matches!(cutting, Cutting::Evenly) => compare_in_steps(lists, [was, is], hunks),
        _ => {
            let mut from = [was.start, is.start];
            for to in anchors(lists, [was.clone(), is.clone()]).into_iter().chain([[was.end, is.end]]) {
                compare(lists, [from[0]..to[0], from[1]..to[1]], Cutting::Evenly, hunks);
                from = to;
            }
        }
    }
}

/// Compares a window at a time, and trusts each as far as its last agreement in its first half.
fn compare_in_steps<T: Eq + Hash>(
    lists: [&[T]; 2],
    [mut was, mut is]: [Range<usize>; 2],
    hunks: &mut Vec<[Range<usize>; 2]>,
) {
    const WINDOW: usize = 512;
    while !was.is_empty() && !is.is_empty() {
        let window = [&was, &is].map(|rest| rest.start..rest.end.min(rest.start + WINDOW));
        let mut reached = [window[0].end, window[1].end];
        for hunk in myers(lists, window.clone()) {
            if hunk[0].start >= window[0].start + WINDOW / 2 {
                reached = [hunk[0].start, hunk[1].start];
                break;
            }
            push_hunk(hunks, hunk);
        }
        (was.start, is.start) = (reached[0], reached[1]);
    }
    if !was.is_empty() || !is.is_empty() {
        push_hunk(hunks, [was, is]);
    }
}

fn push_hunk(hunks: &mut Vec<[Range<usize>; 2]>, hunk: [Range<usize>; 2]) {
    match hunks.last_mut() {
        Some([was, is]) if was.end == hunk[0].start => (was.end, is.end) = (hunk[0].end, hunk[1].end),
        _ => hunks.push(hunk),
    }
}

fn myers<T: Eq + Hash>(lists: [&[T]; 2], [was, is]: [Range<usize>; 2]) -> Vec<[Range<usize>; 2]> {
    let mut input = InternedInput { before: Vec::new(), after: Vec::new(), interner: Interner::new(was.len()) };
    input.update_before(lists[0][was.clone()].iter());
    input.update_after(lists[1][is.clone()].iter());
    let shifted = |range: Range<u32>, by: usize| by + range.start as usize..by + range.end as usize;
    let diff = Diff::compute(Algorithm::Myers, &input);
    diff.hunks().map(|hunk| [shifted(hunk.before, was.start), shifted(hunk.after, is.start)]).collect()
}

/// The longest ordered list of the items that both ranges have exactly once.
fn anchors<T: Eq + Hash>(lists: [&[T]; 2], ranges: [Range<usize>; 2]) -> Vec<[usize; 2]> {
    let mut seen = std::collections::HashMap::<&T, [(usize, usize); 2]>::new();
    for (side, range) in ranges.into_iter().enumerate() {
        for index in range {
            let (count, last) = &mut seen.entry(&lists[side][index]).or_default()[side];
            (*count, *last) = (*count + 1, index);
        }
    }
    let mut pairs: Vec<_> = seen.into_values().filter(|[a, b]| a.0 == 1 && b.0 == 1).map(|[a, b]| [a.1, b.1]).collect();
    pairs.sort_unstable();
    // Patience sorting: the last pair of the best list of each length, and the pair before each.
    let mut ends: Vec<usize> = Vec::new();
    let mut previous = Vec::with_capacity(pairs.len());
    for (index, pair) in pairs.iter().enumerate() {
        let len = ends.partition_point(|&end| pairs[end][1] < pair[1]);
        previous.push(len.checked_sub(1).map(|shorter| ends[shorter]));
        if len == ends.len() { ends.push(index) } else { ends[len] = index }
    }
    let mut chosen: Vec<_> =
        std::iter::successors(ends.last().copied(), |&index| previous[index]).map(|index| pairs[index]).collect();
    chosen.reverse();
    chosen
}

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
    for [was, is] in differences(&comparison.old.keys(), &comparison.new.keys()) {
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
