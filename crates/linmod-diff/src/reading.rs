//! The steps of an alignment as a person reads them: a rewritten passage is one change, not one for each word.

use std::ops::Range;

use linmod_words::{Hunk, Side, Sides};

use crate::Diff;
use crate::align::{Region, TokenStep};
use crate::keys::{Depth, Keys};

use crate::tokens::{Shape, Token};
use crate::transaction::Counterparts;

/// More unchanged words in a row than this are never taken for chance.
const MOST_BY_CHANCE: usize = 4;

pub(crate) struct Reading {
    pub(crate) keys: Keys,
    pub(crate) counterparts: Counterparts,
}

/// Whether the few words between two changes of these sizes are better shown as a part of them.
fn is_chance(between: usize, earlier: usize, later: usize) -> bool {
    between <= MOST_BY_CHANCE && 2 * between < earlier + later && between <= 2 * earlier.min(later)
}

impl Reading {
    pub(crate) fn of(diff: &Diff<'_>) -> Self {
        Self { keys: Keys::new(Depth::Meaning, diff.documents.new), counterparts: Counterparts::find(diff) }
    }

    /// Whether two tokens that are paired have the same markup too.
    pub(crate) fn is_same(&self, old: &Token<'_>, new: &Token<'_>) -> bool {
        let elements = old.element().zip(new.element());
        elements.is_none_or(|(old, new)| self.keys.element(old) == self.keys.element(new))
            && self.counterparts.of(new.surroundings()).is_identical(old.surroundings())
    }

    pub(crate) fn steps(&self, region: &Region<'_>) -> Vec<TokenStep> {
        let size = |hunk: &Hunk| words_in(region, Side::Old, &hunk.old).max(words_in(region, Side::New, &hunk.new));
        let mut steps = Vec::new();
        // The swaps that only unchanged words follow: the index of each, its hunk and its size.
        let mut open = Vec::<(usize, Hunk, usize)>::new();
        for step in &region.steps {
            match step {
                TokenStep::Swap(hunk) => {
                    let mut hunk = hunk.clone();
                    let mut own = size(&hunk);
                    while let Some((index, last, earlier)) = open.pop_if(|(_, last, earlier)| {
                        let between = last.old.end..hunk.old.start;
                        // Counting tokens first spares counting the words of a long unchanged stretch.
                        between.len() <= 4 * MOST_BY_CHANCE
                            && is_chance(words_in(region, Side::Old, &between), *earlier, own)
                    }) {
                        steps.truncate(index);
                        hunk = Sides::from_fn(|side| last[side].start..hunk[side].end);
                        own += earlier;
                    }
                    open.push((steps.len(), hunk.clone(), own));
                    steps.push(TokenStep::Swap(hunk));
                }
                &TokenStep::Pair(old, new) => {
                    let Sides { old, new } = region.pair(old, new);
                    if old.text().is_none() || !self.is_same(old, new) {
                        open.clear();
                    }
                    steps.push(step.clone());
                }
                TokenStep::Unseen(_) => steps.push(step.clone()),
            }
        }
        steps
    }
}

fn words_in(region: &Region<'_>, side: Side, tokens: &Range<usize>) -> usize {
    let is_word =
        |token: &&Token<'_>| matches!(&token.shape, Shape::Word(text) if text.contains(char::is_alphanumeric));
    region.tokens[side][tokens.clone()].iter().filter(is_word).count()
}
