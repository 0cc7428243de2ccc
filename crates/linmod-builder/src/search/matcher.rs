//! A search that is ready to run, and counts its matches.

use std::cell::LazyCell;
use std::ops;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use linmod_core::{Document, Range};
use linmod_words::is_space;
use memchr::memmem::Finder;
use regex::{Regex, RegexBuilder};
use rustc_hash::FxHashSet;

use super::haystack::{Haystack, Place};
use super::phrases::{Likeness, Phrases};
use super::stretch::{self, Ends, Stretch};
use super::view::{Reading, Skips, View, has_wide_gap, is_invisible};
use super::{Doubts, Found, Guard, Search, Template};
use crate::BuildError;

/// No page is larger.
const LARGEST: usize = 1 << 30;

/// A compiled [`Search`]. It ignores the selectors.
#[derive(Debug)]
pub struct Matcher {
    pub(super) search: Search,
    /// For collapsed text, and for any other.
    needles: [Needle; 2],
    count: usize,
    /// How many bytes the replacements may have, and how many they have so far.
    limit: usize,
    spent: usize,
    skips: Skips,
    counts_empty: bool,
    pub(super) doubts: Doubts,
    guard: Option<Rc<dyn Guard>>,
    /// The pairs of a list that have matched.
    used: FxHashSet<usize>,
}

/// What is known of a pattern or a list, once it has been asked for.
#[derive(Debug, Default)]
pub(super) struct Needles {
    has_invisibles: OnceLock<bool>,
    has_wide_gaps: OnceLock<bool>,
    /// With and without regard to case.
    pub(super) clues: [OnceLock<Option<aho_corasick::AhoCorasick>>; 2],
    /// One for each choice of the four options that change a needle.
    by_options: [OnceLock<[Needle; 2]>; 16],
}

#[derive(Clone, Debug)]
pub(super) enum Needle {
    Text(Box<Finder<'static>>),
    Regex(Arc<Regex>),
    Phrases(Arc<Phrases>),
    /// The search has its own engine.
    Given,
}

impl Matcher {
    /// Compiles a search, unless that or a clone of it has been compiled before.
    pub fn new(search: &Search) -> Result<Self, BuildError> {
        // Who types an invisible character is looking for it.
        let has_invisibles = || phrases_of(search).any(|own| !own.is_ascii() && own.contains(is_invisible));
        let invisibles = !search.is_regex && !search.needles.0.has_invisibles.get_or_init(has_invisibles);
        let has_wide_gaps = || phrases_of(search).any(has_wide_gap);
        let wide_breaks = !search.is_regex && !search.needles.0.has_wide_gaps.get_or_init(has_wide_gaps);
        let skips = Skips { invisibles, wide_breaks, accents: search.ignores_accents };
        let is_exact =
            search.is_exact || (!search.is_regex && is_space(&View::of(&search.pattern, Reading::Collapsed).text));
        let search = Search { is_exact, ..search.clone() };
        let options = [is_exact, search.ignores_case, search.ignores_accents, search.is_whole_word];
        let index = options.into_iter().fold(0, |index, is_set| 2 * index + usize::from(is_set));
        let known = &search.needles.0.by_options[index];
        let needles = known.get().cloned().map_or_else(|| Self::compile(&search, skips), Ok)?;
        known.get_or_init(|| needles.clone());
        Ok(Self {
            search,
            needles,
            count: 0,
            limit: LARGEST,
            spent: 0,
            skips,
            counts_empty: false,
            doubts: Doubts::default(),
            guard: None,
            used: FxHashSet::default(),
        })
    }

    fn compile(search: &Search, skips: Skips) -> Result<[Needle; 2], BuildError> {
        let [collapsed, other] = match (search.is_exact, search.is_regex) {
            (true, _) => [Reading::Exact; 2],
            (_, true) => [Reading::Preformatted; 2],
            _ => [Reading::Collapsed, Reading::Preformatted],
        }
        .map(|reading| phrases_of(search).map(|own| View::skipping(skips, own, reading).text).collect::<Vec<_>>());
        let first = needle(search, &collapsed)?;
        let second = if other == collapsed { first.clone() } else { needle(search, &other)? };
        Ok([first, second])
    }

    /// The same, where the replacements may add up to `bytes`.
    pub fn with_limit(self, bytes: usize) -> Self {
        Self { limit: bytes.min(LARGEST), ..self }
    }

    /// The same, where a regex's empty match counts, unless it touches the match before it.
    pub fn with_empty_matches(self) -> Self {
        Self { counts_empty: true, ..self }
    }

    /// The same, where a match does not count if `guard` passes over it.
    pub fn with_guard(self, guard: Rc<dyn Guard>) -> Self {
        Self { guard: Some(guard), ..self }
    }

    /// The same, where every match counts.
    pub fn without_quota(mut self) -> Self {
        self.search.aim.quota = crate::aim::Quota::default();
        self
    }

    /// Refuses replacements that are more than a page may hold, before they take the memory for it.
    pub(super) fn spend(&mut self, replacement: &str) -> Result<(), BuildError> {
        self.spent = self.spent.saturating_add(replacement.len());
        if self.spent > self.limit { Err(BuildError::TooLarge { limit: self.limit }) } else { Ok(()) }
    }

    /// Lends itself as an exact search. What that finds counts as its own.
    pub fn exactly<T>(&mut self, use_it: impl FnOnce(&mut Self) -> T) -> Result<T, BuildError> {
        let exact = Self::new(&self.search.clone().exact())?;
        let own =
            (std::mem::replace(&mut self.search, exact.search), std::mem::replace(&mut self.needles, exact.needles));
        // A script is all code, and was asked for by name.
        let guard = self.guard.take();
        let result = use_it(self);
        self.guard = guard;
        (self.search, self.needles) = own;
        Ok(result)
    }

    /// What its replacements have done that their transaction does not show.
    pub fn take_doubts(&mut self) -> Doubts {
        std::mem::take(&mut self.doubts)
    }

    /// How many pairs of its list have not matched, and how many there are.
    pub fn unused_pairs(&self) -> (usize, usize) {
        let all = self.search.list.as_ref().map_or(0, super::WordList::len);
        (all.saturating_sub(self.used.len()), all)
    }

    pub(super) fn view(&self, text: &str) -> View {
        View::skipping(self.skips, text, self.reading(false))
    }

    /// Checks the count, and gives how many matches counted.
    pub fn finish(self) -> Result<usize, BuildError> {
        self.search.aim.quota.check(self.count).map(|taken| taken.len())
    }

    /// Refuses a replacement that names a group which the regex lacks.
    pub fn template<'a>(&self, with: &'a str) -> Result<Template<'a>, BuildError> {
        self.unchecked_template(with).checked()
    }

    /// A replacement that may have other dollar signs too.
    pub fn unchecked_template<'a>(&self, text: &'a str) -> Template<'a> {
        Template { text, regex: if let Needle::Regex(regex) = &self.needles[0] { Some(regex.clone()) } else { None } }
    }

    /// The matches in the ranges of `scope`, or anywhere.
    pub fn find(&mut self, document: &Document, scope: Option<&[Range]>) -> Result<Vec<Found>, BuildError> {
        let mut all = Vec::new();
        self.visit(document, scope, |_, _, _, _, found| {
            all.push(found);
            Ok(())
        })?;
        Ok(all)
    }

    pub(super) fn reading(&self, is_preformatted: bool) -> Reading {
        match (self.search.is_exact, is_preformatted) {
            (true, _) => Reading::Exact,
            (_, true) => Reading::Preformatted,
            _ => Reading::Collapsed,
        }
    }

    /// Visits each match that counts, with its range in the view of its stretch.
    pub(super) fn visit<'a>(
        &mut self,
        document: &'a Document,
        scope: Option<&[Range]>,
        mut visit: impl FnMut(&mut Self, &Stretch<'a>, &View, ops::Range<usize>, Found) -> Result<(), BuildError>,
    ) -> Result<(), BuildError> {
        let ends = match (self.search.is_exact, self.search.is_regex) {
            (true, _) => Ends::AnyNode,
            (_, true) => Ends::Opaque,
            _ => Ends::OpaqueButRuby,
        };
        let mut view = self.view("");
        stretch::for_each(document, document.items(), ends, scope, |stretch| {
            view.read(&stretch.text, self.reading(stretch.is_preformatted));
            let matches = self
                .matches(&view, [stretch.starts_line, stretch.ends_line], Some(Place { document, stretch }))
                .ok_or_else(|| BuildError::SlowRegex { offset: stretch.offset_before(0) })?;
            for (range, found) in matches {
                let spelled = view.spelled(range.clone());
                let offsets = Range::new(stretch.offset_before(spelled.start), stretch.offset_after(spelled.end));
                visit(self, stretch, &view, range, found.at(offsets))?;
            }
            Ok(())
        })
    }

    /// The matches that count. `None` if finding them all would take quadratic time.
    pub(super) fn matches(
        &mut self,
        view: &View,
        edges: [bool; 2],
        place: Option<Place<'_>>,
    ) -> Option<Vec<(ops::Range<usize>, Found)>> {
        let [for_collapsed, for_others] = &self.needles;
        let needle = if view.reading == Reading::Collapsed { for_collapsed } else { for_others };
        let haystack = Haystack::new(&self.search, view, edges, place);
        let mut matches = Vec::new();
        let spelled = place.map_or(&*view.text, |place| &place.stretch.text);
        let shapes = LazyCell::new(|| self.guard.as_ref().map(|guard| guard.shapes_in(spelled)).unwrap_or_default());
        let is_guarded = |guard: &dyn Guard, typed: &str, in_view: ops::Range<usize>| {
            if shapes.is_empty() && !guard.is_wary() {
                return false;
            }
            let own = if place.is_some() { view.spelled(in_view) } else { in_view };
            let shape = shapes
                .get(shapes.partition_point(|shape| shape.end <= own.start))
                .filter(|shape| shape.start < own.end);
            let offsets = place.map(|Place { stretch, .. }| {
                Range::new(stretch.offset_before(own.start), stretch.offset_after(own.end))
            });
            (shape.is_some() || guard.is_wary())
                && guard.passes_over(typed, offsets, shape.map(|shape| &spelled[shape.clone()]))
        };
        let take = |range: ops::Range<usize>, found: Found| {
            if self.guard.as_ref().is_some_and(|guard| {
                let start = haystack.in_view(range.start);
                is_guarded(&**guard, self.search.typed(&found), start..start + range.len())
            }) {
                return;
            }
            self.count += 1;
            self.used.extend(self.search.list.as_ref().map(|_| found.pair));
            if self.search.aim.quota.takes(self.count) {
                let start = haystack.in_view(range.start);
                matches.push((start..start + range.len(), with_accents(found, view, start)));
            }
        };
        match needle {
            Needle::Phrases(phrases) => haystack.find_phrases(phrases, take),
            Needle::Given => haystack.find_given(take),
            _ => haystack.find_pattern(needle, self.counts_empty, take)?,
        }
        Some(matches)
    }
}

pub(super) fn phrases_of(search: &Search) -> impl Iterator<Item = &str> {
    let listed = search.list.iter().flat_map(|list| list.pairs()).map(|(old, _)| &**old);
    listed.chain(search.list.is_none().then_some(&*search.pattern))
}

fn needle(search: &Search, phrases: &[String]) -> Result<Needle, BuildError> {
    if search.finder.is_some() {
        return Ok(Needle::Given);
    }
    let finds_curly_quotes = !search.is_exact && phrases.iter().any(|own| own.contains(['\'', '"']));
    // A search for whole words passes over many candidates, which the automaton finds in one pass.
    let has_choices = search.list.is_some() || search.ignores_case || search.is_whole_word || finds_curly_quotes;
    if !search.is_regex && has_choices {
        let phrases =
            Phrases::new(phrases.to_vec(), Likeness { ignores_case: search.ignores_case, finds_curly_quotes });
        return phrases.map(|own| Needle::Phrases(own.into())).ok_or(BuildError::TooLarge { limit: LARGEST });
    }
    let pattern = &*phrases.concat();
    if !search.is_regex {
        return Ok(Needle::Text(Box::new(Finder::new(pattern).into_owned())));
    }
    let built = RegexBuilder::new(pattern).case_insensitive(search.ignores_case).build();
    built.map(|regex| Needle::Regex(regex.into())).map_err(|error| {
        let message = error.to_string();
        // The message has the pattern, a line of carets under the place, and the cause, indented by four.
        let column = message.lines().rev().nth(1).and_then(|carets| carets.find('^')).map(|at| at.saturating_sub(3));
        let cause = message.lines().last().unwrap_or_default().trim_start_matches("error: ");
        let cause = column.map_or_else(|| cause.to_owned(), |column| format!("at column {column}: {cause}"));
        BuildError::BadRegex { pattern: pattern[..pattern.floor_char_boundary(200)].into(), cause }
    })
}

impl Needle {
    pub(super) fn find(&self, text: &str, from: usize) -> Option<ops::Range<usize>> {
        let rest = text.get(from..)?;
        match self {
            Needle::Text(finder) if finder.needle().is_empty() => None,
            Needle::Phrases(_) | Needle::Given => None,
            Needle::Text(finder) => finder.find(rest.as_bytes()).map(|at| from + at..from + at + finder.needle().len()),
            Needle::Regex(regex) => regex.find_at(text, from).map(|found| found.range()),
        }
    }

    pub(super) fn found(&self, text: &str, range: ops::Range<usize>) -> Found {
        let mut found = Found::of(&text[range.clone()]);
        if let Needle::Regex(regex) = self
            && regex.captures_len() > 1
            && let Some(captures) = regex.captures_at(text, range.start)
        {
            let inside = |group: regex::Match<'_>| group.start() - range.start..group.end() - range.start;
            found.groups = captures.iter().skip(1).map(|group| group.map(inside)).collect();
            found.regex = Some(regex.clone());
        }
        found
    }
}

/// A match at `start` of a view, as the page has it. A replacement may be made of its text, and must not lose accents.
fn with_accents(found: Found, view: &View, start: usize) -> Found {
    if !view.has_lost_accents() {
        return found;
    }
    let text_to = |end: usize| view.with_accents(start..start + end);
    let moved = |group: ops::Range<usize>| text_to(group.start).len()..text_to(group.end).len();
    let groups = found.groups.iter().map(|group| group.clone().map(moved)).collect();
    Found { text: text_to(found.text.len()), groups, ..found }
}
