//! Finding the matches in one text.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use linmod_core::Document;
use linmod_words::{is_in_word, is_inside_known_word};
use unicode_normalization::char::is_combining_mark;
use unicode_segmentation::UnicodeSegmentation;

use super::matcher::Needle;
use super::overrun::{Overrun, SAMPLED};
use super::phrases::Phrases;
use super::stretch::Stretch;
use super::surroundings::is_turkish;
use super::view::View;
use super::{Found, Search};

/// A regex sees this in place of what lies beyond a stretch, so that `^` and `$` match only at the edges of a line. It
/// is no letter, no space and no mark.
const BEYOND: &str = "\u{fffc}";

/// Where a text stands.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) document: &'a Document,
    pub(super) stretch: &'a Stretch<'a>,
}

pub(super) struct Haystack<'a> {
    search: &'a Search,
    view: &'a View,
    place: Option<Place<'a>>,
    padded: Cow<'a, str>,
    /// The part of the padded text that is the view's.
    own: Range<usize>,
    /// Where that part starts in the view.
    view_start: usize,
    clusters: OnceCell<Vec<usize>>,
}

impl<'a> Haystack<'a> {
    /// `edges` says whether the text starts a line, and whether it ends one.
    #[inline]
    pub(super) fn new(search: &'a Search, view: &'a View, edges: [bool; 2], place: Option<Place<'a>>) -> Self {
        let within = view.trimmed(edges);
        let text = &view.text[within.clone()];
        let [lead, trail] = edges.map(|is_edge| if is_edge || !search.is_regex { "" } else { BEYOND });
        let padded =
            if lead.is_empty() && trail.is_empty() { text.into() } else { [lead, text, trail].concat().into() };
        let own = lead.len()..lead.len() + text.len();
        Self { search, view, place, padded, own, view_start: within.start, clusters: OnceCell::new() }
    }

    /// A position of a match, in the view.
    pub(super) fn in_view(&self, at: usize) -> usize {
        self.view_start + at - self.own.start
    }

    pub(super) fn find_phrases(&self, phrases: &Phrases, mut take: impl FnMut(Range<usize>, Found)) {
        let text = self.text();
        let mut from = self.own.start;
        for (range, pair) in phrases.candidates(text) {
            let fits = || phrases.fits(pair, &text[range.clone()], || self.is_turkish_at(range.start));
            if range.start >= from && self.is_edge(range.start) && self.is_edge(range.end) && fits() {
                from = range.end;
                take(range.clone(), Found { pair, ..Found::of(&text[range]) });
            }
        }
    }

    pub(super) fn find_given(&self, mut take: impl FnMut(Range<usize>, Found)) {
        let mut from = self.own.start;
        for (range, pair) in self.search.finder.iter().flat_map(|finder| finder.0(&self.padded)) {
            // One that takes in the padding ends with the text.
            let range = range.start.max(from)..range.end.min(self.own.end);
            if let Some(text) = self.text().get(range.clone()).filter(|text| !text.is_empty())
                && self.is_edge(range.start)
                && self.is_edge(range.end)
            {
                from = range.end;
                take(range, Found { pair, ..Found::of(text) });
            }
        }
    }

    /// `None` if finding all matches would take quadratic time.
    pub(super) fn find_pattern(
        &self,
        needle: &Needle,
        counts_empty: bool,
        mut take: impl FnMut(Range<usize>, Found),
    ) -> Option<()> {
        let mut overrun = None;
        let mut from = self.own.start;
        let mut last_end = None;
        for searches in 1.. {
            let Some((range, seen)) = self.next_candidate(needle, from) else { break };
            if searches % SAMPLED == 0
                && let Needle::Regex(regex) = needle
                && let Some(overrun) = overrun.get_or_insert_with(|| Overrun::new(regex, self.search.ignores_case))
            {
                overrun.sample(self.text(), range.clone())?;
            }
            let is_counted = !range.is_empty() || (counts_empty && last_end != Some(range.end));
            if !is_counted || !self.is_edge(range.start) || !self.is_edge(range.end) {
                from = next_start(self.text(), range.start, self.search.is_whole_word);
                continue;
            }
            from = range.end;
            last_end = Some(range.end);
            take(range.clone(), needle.found(seen, range));
        }
        Some(())
    }

    /// With the text that it was found in. One that takes in the padding at the end is sought again without that.
    fn next_candidate(&self, needle: &Needle, from: usize) -> Option<(Range<usize>, &str)> {
        match needle.find(&self.padded, from)? {
            range if range.end <= self.own.end => Some((range, &self.padded)),
            range if range.is_empty() => None,
            _ => Some((needle.find(self.text(), from)?, self.text())),
        }
    }

    /// The text without the padding at its end.
    fn text(&self) -> &str {
        &self.padded[..self.own.end]
    }

    fn in_spelling(&self, at: usize) -> usize {
        self.view.start(self.in_view(at))
    }

    /// Whether a match may start or end here.
    fn is_edge(&self, at: usize) -> bool {
        let is_at_mark = || self.place.is_some_and(|place| place.stretch.is_edge_of_mark(self.in_spelling(at)));
        let cuts_character = !self.search.is_exact && !is_cluster_edge(self.text(), at, &self.clusters);
        !(cuts_character || (self.search.is_whole_word && is_inside_word(self.text(), at) && !is_at_mark()))
    }

    fn is_turkish_at(&self, at: usize) -> bool {
        self.place.is_some_and(|Place { document, stretch }| {
            let position = self.in_spelling(at);
            is_turkish(document, stretch.offset_before(position), stretch.annotations_at(position))
        })
    }
}

/// Where to go on after a match at `start` that does not count.
fn next_start(text: &str, start: usize, is_whole_word: bool) -> usize {
    let rest = &text[start..];
    let word_len = if is_whole_word { rest.len() - rest.trim_start_matches(is_in_word).len() } else { 0 };
    start + word_len.max(rest.chars().next().map_or(1, char::len_utf8))
}

fn is_cluster_edge(text: &str, at: usize, clusters: &OnceCell<Vec<usize>>) -> bool {
    let before = text[..at].chars().next_back();
    let after = text[at..].chars().next();
    let is_plain = |c: Option<char>| c.is_none_or(|c| c < '\u{300}' && c != '\r');
    let starts = || text.grapheme_indices(true).map(|(start, _)| start).collect();
    (is_plain(before) && is_plain(after)) || after.is_none() || clusters.get_or_init(starts).binary_search(&at).is_ok()
}

fn is_inside_word(text: &str, at: usize) -> bool {
    let joins = |c: char| is_in_word(c) || is_combining_mark(c);
    is_inside_known_word(text, at).unwrap_or_else(|| text[..at].ends_with(joins) && text[at..].starts_with(joins))
}
