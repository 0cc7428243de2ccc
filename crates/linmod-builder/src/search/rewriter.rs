//! Making operations of the changes of some stretches.

use linmod_core::{AnnotationSet, Data, Document, Item, Operation, Range, Run};
use linmod_transaction::{Draft, Transaction};

use super::Guess;
use super::stretch::Stretch;
use super::view::{Reading, View};
use super::words::{Change, Placement};
use crate::BuildError;

/// How many characters of a guess are quoted.
const LONGEST_QUOTED: usize = 60;

/// Gathers the operations for changes that come in order.
#[derive(Default)]
pub(super) struct Rewriter {
    draft: Draft,
    offset: usize,
    /// The runs of words with differing markup that were rewritten.
    pub(super) guesses: Vec<Guess>,
}

impl Rewriter {
    pub(super) fn push_all(&mut self, stretch: &Stretch<'_>, changes: Vec<Change<'_>>) {
        for change in &changes {
            let Some(run) = change.rewritten.clone().filter(|run| stretch.has_differing_markup(run.clone())) else {
                continue;
            };
            self.guesses.push(Guess {
                words: View::of(&stretch.text[run.clone()], Reading::Collapsed)
                    .text
                    .chars()
                    .take(LONGEST_QUOTED)
                    .collect(),
                offsets: Range::new(stretch.offset_before(run.start), stretch.offset_after(run.end)),
                places_link: change.placement == Placement::InOrder && stretch.has_differing_links(run),
            });
        }
        let mut changes = changes.into_iter().peekable();
        while let Some(change) = changes.next() {
            let Change { range, text, markup: [marked_from, _], .. } = &change;
            let shared = shared_markup(stretch, &change);
            if range.is_empty() && change.placement == Placement::Sure {
                self.push(stretch.offset_after(range.start), Data::new(), Data::annotated(text, &shared));
                continue;
            }
            if range.is_empty() {
                let (position, text) = uncut_place(stretch, range.start, text, shared.len());
                // An element that ends or starts here may hold an image at that edge.
                let is_deeper =
                    [position.saturating_sub(1), position].map(|at| stretch.annotations_at(at).len() > shared.len());
                let offset = match is_deeper {
                    [true, false] => stretch.offset_before(position),
                    [false, true] => stretch.offset_after(position),
                    _ if *marked_from >= position => stretch.offset_before(position),
                    _ => stretch.offset_after(position),
                };
                // An element that has ended is not opened again.
                let [before, after] =
                    [position.saturating_sub(1), position].map(|at| shared.common_elements(stretch.annotations_at(at)));
                let markup = shared[..before.max(after)].iter().cloned().collect();
                self.push(offset, Data::new(), Data::annotated(&text, &markup));
                continue;
            }
            let mut parts = stretch.data(range.clone());
            let Some((offset, first)) = parts.next() else { continue };
            let origin = first.items().next_origin().stand_in();
            let mut new = Data::new();
            new.push_with_origin(Item::Text(Run::new(text, &shared)), origin);
            // Words that go on in the markup of a changed word stand where that does, although the old one ran further.
            let goes_on = |next: &Change<'_>| {
                next.range == (range.end..range.end) && shared_markup(stretch, next).is_identical(&shared)
            };
            while let Some(next) = changes.next_if(goes_on) {
                new.push_with_origin(Item::Text(Run::new(next.text, &shared)), origin);
            }
            self.push(offset, first, new);
            parts.for_each(|(offset, old)| self.push(offset, old, Data::new()));
        }
    }

    fn push(&mut self, offset: usize, remove: Data, insert: Data) {
        // A node that reads as several words goes with the first of them.
        let remove = if offset < self.offset { Data::new() } else { remove };
        self.draft.push(Operation::Retain(offset.saturating_sub(self.offset)));
        self.offset = self.offset.max(offset) + remove.len();
        self.draft.push(Operation::replace(remove, insert));
    }

    /// The operations only put text where text was, so the check is left to the commit.
    pub(super) fn finish(mut self, document: &Document) -> Result<Transaction, BuildError> {
        self.draft.push(Operation::Retain(document.len() - self.offset));
        Ok(self.draft.finish()?)
    }
}

fn shared_markup(stretch: &Stretch<'_>, change: &Change<'_>) -> AnnotationSet {
    let [first, second] = change.markup.map(|position| stretch.annotations_at(position));
    match first.common_elements(second) {
        all if all == first.len() => first.clone(),
        some => first[..some].iter().cloned().collect(),
    }
}

/// Words that are added before whitespace move along it until they cut no element but the `depth` that they are in.
fn uncut_place(stretch: &Stretch<'_>, start: usize, text: &str, depth: usize) -> (usize, String) {
    let end = stretch.text.len() - stretch.text[start..].trim_start().len();
    let cuts = |at: usize| at > 0 && stretch.annotations_at(at - 1).common_elements(stretch.annotations_at(at)) > depth;
    let words = text.trim_start();
    let mut places = (start..=end).filter(|&at| stretch.text.is_char_boundary(at) && at < stretch.text.len());
    match places.find(|&at| !cuts(at)).filter(|_| words.len() < text.len()) {
        Some(at) if at == end && at > start => (at, [words, &text[..text.len() - words.len()]].concat()),
        found => (found.unwrap_or(start), text.into()),
    }
}
