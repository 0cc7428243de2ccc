//! Text as it reads: whitespace collapsed, soft hyphens left out, accents composed.

use std::ops::Range;

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{UnicodeNormalization, is_nfc};
use unicode_segmentation::UnicodeSegmentation;

/// What a search passes over, beside soft hyphens.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Skips {
    pub(super) invisibles: bool,
    /// The end of a source line between two characters of Chinese or Japanese, which have no spaces to wrap at.
    pub(super) wide_breaks: bool,
    pub(super) accents: bool,
}

/// Whether the characters on both sides of a range are Chinese or Japanese.
fn is_between_wide(text: &str, gap: Range<usize>) -> bool {
    let is_wide = |c| c > '\u{3000}' && linmod_words::is_unspaced(c);
    text[..gap.start].ends_with(is_wide) && text[gap.end..].starts_with(is_wide)
}

/// Whether a phrase was typed with a space between two such characters.
pub(super) fn has_wide_gap(phrase: &str) -> bool {
    phrase.match_indices(char::is_whitespace).any(|(at, space)| is_between_wide(phrase, at..at + space.len()))
}

/// A word joiner, or a mark of direction.
pub(super) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// The marks that voice a kana make another letter of it.
fn is_accent(c: char) -> bool {
    canonical_combining_class(c) != 0 && !matches!(c, '\u{3099}' | '\u{309a}')
}

/// The first position from `from` on that may not read as it is spelled.
fn first_odd(bytes: &[u8], mut from: usize) -> Option<usize> {
    const BLOCK: usize = 16;
    let is_odd = |byte: u8, next: u8| !(byte.is_ascii_graphic() | ((byte == b' ') & next.is_ascii_graphic()));
    // The compiler checks a block at once.
    let has_one =
        |block: &[u8; BLOCK + 1]| (0..BLOCK).fold(false, |found, at| found | is_odd(block[at], block[at + 1]));
    while bytes.get(from..)?.first_chunk().is_some_and(|block| !has_one(block)) {
        from += BLOCK;
    }
    (from..bytes.len()).find(|&at| is_odd(bytes[at], bytes.get(at + 1).copied().unwrap_or(b'.')))
}

/// How much of its spelling a text keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Reading {
    #[default]
    Collapsed,
    /// Its whitespace.
    Preformatted,
    Exact,
}

#[derive(Clone, Debug, Default)]
pub(super) struct View {
    pub(super) text: String,
    pub(super) reading: Reading,
    skips: Skips,
    /// The ranges of the text that stand for other lengths of the spelling, and those.
    irregular: Vec<[Range<usize>; 2]>,
    /// The ranges of the text that have lost accents, each as it reads with them.
    accented: Vec<(Range<usize>, String)>,
}

impl View {
    pub(super) fn of(spelled: &str, reading: Reading) -> Self {
        Self::skipping(Skips::default(), spelled, reading)
    }

    pub(super) fn skipping(skips: Skips, spelled: &str, reading: Reading) -> Self {
        let mut view = Self { skips, ..Self::default() };
        view.read(spelled, reading);
        view
    }

    /// Makes it the view of another text.
    pub(super) fn read(&mut self, spelled: &str, reading: Reading) {
        self.text.clear();
        self.irregular.clear();
        self.accented.clear();
        self.reading = reading;
        let bytes = spelled.as_bytes();
        let skips = self.skips;
        let is_skipped = |c: char| c == '\u{ad}' || (skips.invisibles && is_invisible(c));
        let mut copied = 0;
        let mut next = if reading == Reading::Exact { bytes.len() } else { 0 };
        while let Some(start) = first_odd(bytes, next) {
            let rest = &spelled[start..];
            let space_len = rest.len() - rest.trim_start_matches(|c: char| c.is_whitespace()).len();
            let (range, text) = match space_len {
                0 if let Some(after) = rest.strip_prefix(is_skipped) => (start..spelled.len() - after.len(), ""),
                0 => {
                    let len = rest
                        .find(|c: char| c.is_ascii_graphic() || c.is_whitespace() || is_skipped(c))
                        .unwrap_or(rest.len());
                    next = start + len;
                    // An accent composes with the letter before it.
                    let word = spelled.floor_char_boundary(start.saturating_sub(1)).max(copied)..next;
                    if skips.accents || !is_nfc(&spelled[word.clone()]) {
                        self.text.push_str(&spelled[copied..word.start]);
                        self.compose(spelled, word);
                        copied = next;
                    }
                    continue;
                }
                _ if reading == Reading::Preformatted => {
                    next = start + space_len;
                    continue;
                }
                _ if skips.wide_breaks
                    && is_between_wide(spelled, start..start + space_len)
                    && rest[..space_len].contains('\n') =>
                {
                    (start..start + space_len, "")
                }
                _ => (start..start + space_len, " "),
            };
            self.text.push_str(&spelled[copied..range.start]);
            (copied, next) = (range.end, range.end);
            self.push(if text == " " && self.text.ends_with(' ') { "" } else { text }, range);
        }
        self.text.push_str(&spelled[copied..]);
    }

    fn compose(&mut self, spelled: &str, word: Range<usize>) {
        for (at, cluster) in spelled[word.clone()].grapheme_indices(true) {
            let start = word.start + at;
            let letters = cluster.nfd().filter(|&c| !(self.skips.accents && is_accent(c)));
            let letters: String = letters.nfc().collect();
            if self.skips.accents && cluster.nfd().any(is_accent) {
                self.accented.push((self.text.len()..self.text.len() + letters.len(), cluster.nfc().collect()));
            }
            self.push(&letters, start..start + cluster.len());
        }
    }

    pub(super) fn has_lost_accents(&self) -> bool {
        !self.accented.is_empty()
    }

    /// A range of the text with the accents that the search passes over.
    pub(super) fn with_accents(&self, range: Range<usize>) -> String {
        let later = &self.accented[self.accented.partition_point(|(own, _)| own.start < range.start)..];
        let mut text = String::with_capacity(range.len());
        let mut copied = range.start;
        for (own, accented) in later.iter().take_while(|(own, _)| own.start < range.end && own.end <= range.end) {
            text.extend([&self.text[copied..own.start], accented]);
            copied = own.end;
        }
        text + &self.text[copied..range.end]
    }

    fn push(&mut self, text: &str, spelled: Range<usize>) {
        let start = self.text.len();
        self.text.push_str(text);
        if text.len() != spelled.len() || text.len() > 1 {
            self.irregular.push([start..self.text.len(), spelled]);
        }
    }

    /// Where the character at `position` starts in the spelling.
    pub(super) fn start(&self, position: usize) -> usize {
        match self.irregular[..self.irregular.partition_point(|[own, _]| own.start <= position)].last() {
            Some([own, spelled]) if position < own.end => spelled.start,
            Some([own, spelled]) => spelled.end + position - own.end,
            None => position,
        }
    }

    /// Where the character before `position` ends in the spelling.
    pub(super) fn end(&self, position: usize) -> usize {
        let last = self.irregular[..self.irregular.partition_point(|[own, _]| own.start < position)].last();
        last.map_or(position, |[own, spelled]| spelled.end + position.saturating_sub(own.end))
    }

    pub(super) fn spelled(&self, range: Range<usize>) -> Range<usize> {
        let end = self.end(range.end);
        if range.is_empty() { end..end } else { self.start(range.start)..end }
    }

    /// The range of the text without the whitespace at the start or the end of a line, where a browser shows none.
    pub(super) fn trimmed(&self, [starts_line, ends_line]: [bool; 2]) -> Range<usize> {
        let trims = self.reading == Reading::Collapsed;
        let start = usize::from(trims && starts_line && self.text.starts_with(' '));
        start..(self.text.len() - usize::from(trims && ends_line && self.text.ends_with(' '))).max(start)
    }
}
