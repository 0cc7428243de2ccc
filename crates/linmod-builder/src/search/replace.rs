//! Replacing text so that the words that stay keep their markup and their bytes.

use std::ops;

use linmod_core::{Document, Range};
use linmod_transaction::Transaction;
use unicode_segmentation::UnicodeSegmentation;

use super::rewriter::Rewriter;
use super::stretch::{self, Ends, Stretch};
use super::view::{Reading, View};
use super::words::{self, Change, Old};
use super::{Found, Matcher, Search, capitals, placing};
use crate::{BuildError, insert_text};

/// Replaces every match of [`Search::text`] as [`replace_matches`] does.
///
/// # Errors
///
/// None today; the signature is that of the other builders.
#[tracing::instrument(level = "debug", skip(document), err(level = "debug"))]
pub fn replace_text(document: &Document, find: &str, with: &str) -> Result<Transaction, BuildError> {
    replace_matches(document, &Search::text(find), |_| with.to_owned())
}

/// Replaces each match by what `with` gives for it. One transaction, built in linear time.
///
/// The texts are compared word by word. A word that stays keeps its markup and its bytes, and so does the whitespace
/// around it. So do the letters that stay at the start and at the end of a changed word. Its other letters take the markup
/// of the first that they replace. An added word takes the markup that its neighbours in the match share, or that of its only neighbour.
///
/// # Errors
///
/// As for [`Search::find`].
#[tracing::instrument(level = "debug", skip(document, with), err(level = "debug"))]
pub fn replace_matches(
    document: &Document,
    search: &Search,
    with: impl FnMut(&Found) -> String,
) -> Result<Transaction, BuildError> {
    let mut matcher = search.without_selectors()?;
    let transaction = matcher.replace(document, None, with)?;
    matcher.finish().map(|_| transaction)
}

/// Makes `range` say `text`, word by word as [`replace_matches`] does. The nodes in it stay. Linear in the range.
///
/// # Errors
///
/// A cursor cannot stand at one end of the range, or it has text of more than one block.
#[tracing::instrument(level = "debug", skip(document, range), fields(range), err(level = "debug"))]
pub fn set_text(document: &Document, range: impl Into<Range>, text: &str) -> Result<Transaction, BuildError> {
    let range = crate::traced(range);
    document.check_offset(range.start()).and(document.check_offset(range.end()))?;
    let mut rewriter = None;
    stretch::for_each(document, document.items_in(range)?, Ends::Nothing, None, |stretch| {
        if rewriter.is_some() {
            let offset = stretch.offset_before(0);
            return Err(BuildError::CutsNode { offset, node: document.node_around(offset)?.name().clone() });
        }
        let view =
            View::of(&stretch.text, if stretch.is_preformatted { Reading::Preformatted } else { Reading::Collapsed });
        let changes = changes(Spelled::of(stretch), &view, 0..view.text.len(), text, Asked::default());
        rewriter.insert(Rewriter::default()).push_all(stretch, changes);
        Ok(())
    })?;
    rewriter.map_or_else(|| insert_text(document, range.start(), text), |rewriter| rewriter.finish(document))
}

impl Matcher {
    /// Replaces the matches in the ranges of `scope`, or anywhere.
    pub fn replace(
        &mut self,
        document: &Document,
        scope: Option<&[Range]>,
        mut with: impl FnMut(&Found) -> String,
    ) -> Result<Transaction, BuildError> {
        let mut rewriter = Rewriter::default();
        self.visit(document, scope, |matcher, stretch, view, range, found| {
            let new = matcher.search.in_case_of(&found, with(&found));
            matcher.spend(&new)?;
            matcher.doubts.deleted.extend(new.trim().is_empty().then(|| found.range()));
            let search = &matcher.search;
            if !search.is_itself(&found, &new) {
                rewriter.push_all(stretch, changes(Spelled::of(stretch), view, range, &new, search.asked(&found)));
            }
            Ok(())
        })?;
        self.doubts.guesses.append(&mut rewriter.guesses);
        rewriter.finish(document)
    }

    /// Where a text without markup has its matches.
    pub fn find_in_plain(&mut self, text: &str) -> Result<Vec<ops::Range<usize>>, BuildError> {
        let view = self.view(text);
        let matches = self.matches(&view, [true; 2], None).ok_or(BuildError::SlowRegex { offset: 0 })?;
        Ok(matches.into_iter().map(|(range, _)| view.spelled(range)).collect())
    }

    /// A text without markup, such as a title's, with its matches replaced.
    /// `edges` says whether it is the start of its whole, and whether the end.
    pub fn replace_in_plain(
        &mut self,
        text: &str,
        edges: [bool; 2],
        mut with: impl FnMut(&Found) -> String,
    ) -> Result<String, BuildError> {
        let view = self.view(text);
        let mut replaced = String::with_capacity(text.len());
        let mut copied = 0;
        for (range, found) in self.matches(&view, edges, None).ok_or(BuildError::SlowRegex { offset: 0 })? {
            let new = self.search.in_case_of(&found, with(&found));
            self.spend(&new)?;
            for change in
                changes(Spelled { text, start: 0, stretch: None }, &view, range, &new, self.search.asked(&found))
            {
                replaced.extend([&text[copied..change.range.start.max(copied)], change.text]);
                copied = change.range.end.max(copied);
            }
        }
        Ok(replaced + &text[copied..])
    }
}

impl Search {
    /// Whether replacing by `text` asks for no change, however the page spells the match.
    fn is_itself(&self, found: &Found, text: &str) -> bool {
        !self.is_regex && !self.ignores_case && !self.ignores_accents && self.typed(found) == text
    }

    fn asked(&self, found: &Found) -> Asked<'_> {
        let pattern = self.typed(found);
        let has_only_straight_quotes = pattern.contains(['\'', '"']) && !pattern.contains(['‘', '’', '“', '”']);
        Asked { pattern, keeps_quotes: has_only_straight_quotes && !self.is_regex && !self.is_exact }
    }

    /// A replacement with the capitals of its match, if those are to be kept.
    fn in_case_of(&self, found: &Found, new: String) -> String {
        if self.keeps_case { capitals::like(&found.text, self.typed(found), &new) } else { new }
    }
}

/// What a search has asked for.
#[derive(Clone, Copy, Default)]
pub(super) struct Asked<'a> {
    pattern: &'a str,
    keeps_quotes: bool,
}

/// Some text as it is spelled, and where it starts in its stretch.
#[derive(Clone, Copy)]
pub(super) struct Spelled<'a> {
    pub(super) text: &'a str,
    pub(super) start: usize,
    pub(super) stretch: Option<&'a Stretch<'a>>,
}

impl<'a> Spelled<'a> {
    fn of(stretch: &'a Stretch<'a>) -> Self {
        Self { text: &stretch.text, start: 0, stretch: Some(stretch) }
    }
}

/// What makes a range of a view say `new`, in positions of the stretch.
pub(super) fn changes<'a>(
    spelled: Spelled<'_>,
    view: &View,
    range: ops::Range<usize>,
    new: &'a str,
    Asked { pattern, keeps_quotes }: Asked<'_>,
) -> Vec<Change<'a>> {
    let in_spelling = |inside: ops::Range<usize>| match inside {
        _ if inside.end == 0 => view.start(range.start)..view.start(range.start),
        _ => view.spelled(range.start + inside.start..range.start + inside.end),
    };
    // Whitespace of a special kind is asked for only if the search did not have it too.
    let keeps_space = |old: ops::Range<usize>, new: &str| {
        let is_any = view.reading == Reading::Collapsed && (new == " " || pattern.contains(new));
        is_any || spelled.text[in_spelling(old)] == *new
    };
    let in_stretch = |inside: ops::Range<usize>| {
        let own = in_spelling(inside);
        spelled.start + own.start..spelled.start + own.end
    };
    let is_plain = |word: ops::Range<usize>| {
        spelled.text[in_spelling(word.clone())].is_ascii()
            && spelled.stretch.is_none_or(|stretch| stretch.is_one_run(in_stretch(word)))
    };

    if let Some(stretch) =
        spelled.stretch.filter(|stretch| !range.is_empty() && stretch.has_differing_markup(in_stretch(0..range.len())))
    {
        let text = &view.text[range.clone()];
        let placed = |token| {
            let start = str::as_ptr(token).addr() - text.as_ptr().addr();
            (token, in_stretch(start..start + str::len(token)))
        };
        let tokens: Vec<_> = linmod_words::words(text).into_iter().map(placed).collect();
        // Code cannot be written anew.
        if let Some(changes) = stretch.code.is_empty().then(|| placing::changes(stretch, &tokens, new)).flatten() {
            return changes;
        }
    }

    let accented = |word: ops::Range<usize>| {
        view.has_lost_accents().then(|| view.with_accents(range.start + word.start..range.start + word.end))
    };
    let has_initial = |word: ops::Range<usize>| {
        let mut letters = view.text[range.start + word.start..range.start + word.end].graphemes(true);
        let second = word.start + letters.next().map_or(0, str::len);
        second < word.end
            && spelled.stretch.is_some_and(|stretch| {
                let count = |at: usize| stretch.annotations_at(in_stretch(at..word.end).start).len();
                count(word.start) > count(second)
            })
    };
    let old = Old {
        has_initial: &has_initial,
        text: &view.text[range.clone()],
        keeps_space: &keeps_space,
        is_plain: &is_plain,
        accented: &accented,
        keeps_quotes,
    };
    let mut changes = words::changes(&old, new);
    for change in &mut changes {
        change.range = in_stretch(change.range.clone());
        change.rewritten = change.rewritten.take().map(in_stretch);
        change.markup = change.markup.map(|position| spelled.start + view.start(range.start + position));
    }
    changes
}
