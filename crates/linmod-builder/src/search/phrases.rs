//! Finding any of some phrases, in either case and with either kind of quotes.

use std::cmp::Reverse;
use std::ops::Range;

use aho_corasick::AhoCorasick;

/// Which characters count as the same.
#[derive(Clone, Copy, Debug)]
pub(super) struct Likeness {
    pub(super) ignores_case: bool,
    pub(super) finds_curly_quotes: bool,
}

#[derive(Debug)]
pub(super) struct Phrases {
    typed: Vec<String>,
    likeness: Likeness,
    automaton: AhoCorasick,
}

pub(super) fn straight(c: char) -> char {
    match c {
        '‘' | '’' => '\'',
        '“' | '”' => '"',
        _ => c,
    }
}

fn is_an_i(c: char) -> bool {
    matches!(c, 'i' | 'I' | 'ı' | 'İ')
}

/// One character for all the cases of a letter.
fn caseless(c: char) -> char {
    fn only(mut characters: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if characters.len() == 1 { characters.next() } else { None }
    }
    match c {
        _ if c.is_ascii() => c.to_ascii_lowercase(),
        _ if is_an_i(c) => 'i',
        _ => only(only(c.to_uppercase()).unwrap_or(c).to_lowercase()).unwrap_or(c),
    }
}

impl Likeness {
    /// With where the text and its fold are after each character that has changed its length.
    fn fold(self, text: &str) -> (String, Vec<[usize; 2]>) {
        if text.is_ascii() {
            return (if self.ignores_case { text.to_ascii_lowercase() } else { text.into() }, Vec::new());
        }
        let mut folded = String::with_capacity(text.len());
        let mut shifts = Vec::new();
        for (at, c) in text.char_indices() {
            let own = if self.ignores_case { caseless(c) } else { c };
            let own = if self.finds_curly_quotes { straight(own) } else { own };
            folded.push(own);
            shifts.extend((own.len_utf8() != c.len_utf8()).then_some([at + c.len_utf8(), folded.len()]));
        }
        (folded, shifts)
    }
}

impl Phrases {
    /// `None` if they are too many for an automaton.
    pub(super) fn new(typed: Vec<String>, likeness: Likeness) -> Option<Self> {
        let automaton = AhoCorasick::new(typed.iter().map(|phrase| likeness.fold(phrase).0)).ok()?;
        Some(Self { typed, likeness, automaton })
    }

    /// Where each phrase may be, with its index. Of those that start together, the longest comes first, and then one that
    /// is there as it was typed.
    pub(super) fn candidates(&self, text: &str) -> Vec<(Range<usize>, usize)> {
        let (folded, shifts) = self.likeness.fold(text);
        let unfolded = |position: usize| {
            let last = shifts[..shifts.partition_point(|[_, own]| *own <= position)].last();
            last.map_or(position, |[old, own]| old + position - own)
        };
        let found = self.automaton.find_overlapping_iter(&folded).filter(|found| !found.is_empty());
        let mut found: Vec<_> =
            found.map(|own| (unfolded(own.start())..unfolded(own.end()), own.pattern().as_usize())).collect();
        let is_other = |(range, index): &(Range<usize>, usize)| text[range.clone()] != self.typed[*index];
        found.sort_by(|a, b| {
            let place = |(range, _): &(Range<usize>, usize)| (range.start, Reverse(range.end));
            place(a).cmp(&place(b)).then_with(|| (is_other(a), a.1).cmp(&(is_other(b), b.1)))
        });
        found
    }

    /// Whether a candidate is the phrase. A typed curly quote finds only itself, and the language pairs the letters I.
    pub(super) fn fits(&self, index: usize, found: &str, is_turkish: impl Fn() -> bool) -> bool {
        self.typed[index].chars().zip(found.chars()).all(|pair| match pair {
            (typed, own) if typed == own => true,
            ('i', 'I') | ('I', 'i') => !is_turkish(),
            ('i', 'İ') | ('İ', 'i') | ('ı', 'I') | ('I', 'ı') => is_turkish(),
            (typed, _) => !is_an_i(typed) && straight(typed) == typed,
        })
    }
}
