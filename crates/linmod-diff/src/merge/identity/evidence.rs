//! What the words of some like elements say about which is which.
//!
//! A word is *distinctive* if just one of the elements has it in the base, and at most one on the side.

use linmod_html::plumbing::Piece;
use linmod_words::{Side, Sides};
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::outline::Outline;
use super::super::source::is_telling;

/// This many distinctive words are not shared by chance.
const MANY: usize = 6;

#[derive(Clone, Copy, Default, PartialEq)]
enum Holder {
    #[default]
    None,
    One(usize),
    Several,
}

pub(super) struct Evidence<'a> {
    outlines: Sides<&'a Outline<'a>>,
    holders: FxHashMap<&'a str, Sides<Holder>>,
    /// How many distinctive words each element of the side has.
    sizes: FxHashMap<usize, usize>,
}

/// Where the distinctive words of an element of the base have gone.
#[derive(Default)]
pub(super) struct Votes {
    total: usize,
    by_element: FxHashMap<usize, usize>,
    /// The element that has the first of them that is text with a letter. That is mostly a name or a title.
    first: Option<usize>,
}

impl<'a> Evidence<'a> {
    /// For elements of the base and of a side, none of which holds another.
    pub(super) fn new(outlines: Sides<&'a Outline<'a>>, groups: &Sides<Vec<usize>>) -> Self {
        let mut holders = FxHashMap::<&str, Sides<Holder>>::default();
        for side in Side::BOTH {
            let outline = outlines[side];
            for &index in &groups[side] {
                for word in outline.words_of(index) {
                    let holder = &mut holders.entry(outline.source.spelling(word)).or_default()[side];
                    let is_first = [Holder::None, Holder::One(index)].contains(holder);
                    *holder = if is_first { Holder::One(index) } else { Holder::Several };
                }
            }
        }
        holders.retain(|word, holders| {
            holders.old != Holder::Several && holders.new != Holder::Several && is_telling(word)
        });
        let mut sizes = FxHashMap::default();
        for Sides { new: holder, .. } in holders.values() {
            if let Holder::One(index) = holder {
                *sizes.entry(*index).or_default() += 1;
            }
        }
        Self { outlines, holders, sizes }
    }

    pub(super) fn votes_of(&self, index: usize) -> Votes {
        let base = self.outlines.old;
        let mut votes = Votes::default();
        let mut seen = FxHashSet::default();
        let mut first_name = None;
        let mut first_word = None;
        for word in base.words_of(index) {
            let spelling = base.source.spelling(word);
            let Some(Sides { new: holder, .. }) = self.holders.get(spelling).filter(|_| seen.insert(spelling)) else {
                continue;
            };
            let holder = if let Holder::One(other) = holder { Some(*other) } else { None };
            votes.total += 1;
            holder.into_iter().for_each(|other| *votes.by_element.entry(other).or_default() += 1);
            let is_shown = word.is_prose() || (spelling.starts_with("alt=") && base.units[index].prose > 0);
            let is_name = is_shown && spelling.contains(char::is_alphabetic);
            first_word.get_or_insert(holder);
            if is_name {
                first_name.get_or_insert(holder);
            }
        }
        // A template's tag names its block, as long as that tag is still there.
        let opening = base.words_of(index).first().filter(|word| word.piece == Piece::Code);
        let is_labelled = opening.is_some_and(|word| self.holders.contains_key(base.source.spelling(word)));
        votes.first = first_word.flatten().filter(|_| is_labelled).or(first_name.or(first_word).flatten());
        votes
    }

    /// The element of the side that surely is this one of the base, wherever it stands.
    pub(super) fn sure_partner(&self, index: usize) -> Option<usize> {
        let votes = self.votes_of(index);
        let (&best, &shared) = votes.by_element.iter().max_by_key(|(_, count)| **count)?;
        let smaller = votes.total.min(self.sizes[&best]);
        // A short item is told by its name, and a long one by much of its text even if its start was rewritten.
        let keeps_name = votes.first == Some(best) && 2 * shared >= votes.total;
        let keeps_much = shared >= MANY && 2 * shared >= smaller;
        ((keeps_name || keeps_much) && !votes.speak_against(best)).then_some(best)
    }
}

impl Votes {
    fn of(&self, element: usize) -> usize {
        self.by_element.get(&element).copied().unwrap_or(0)
    }

    /// Whether another element has as many of the words.
    pub(super) fn speak_against(&self, element: usize) -> bool {
        self.by_element.iter().any(|(&other, &count)| other != element && count >= self.of(element))
    }

    /// Whether an element in the same place has enough of them to be the same one, edited, and not its replacement.
    pub(super) fn allow(&self, element: usize) -> bool {
        self.first == Some(element) || self.of(element) >= MANY || 4 * self.of(element) >= 3 * self.total
    }
}
