//! Merging by words, attributes and tags. The whitespace between them is merged by itself, so rewrapping is no conflict.

use std::cell::OnceCell;
use std::ops::Range;

use crate::slide::differences;
use linmod_html::Syntax;
use linmod_html::plumbing::{Piece, pieces};
use linmod_words::tokens;
use rustc_hash::FxHashSet;

use crate::slide::{Hunk, join_hunks, to_whole_elements};

/// A text, cut into words when they are first needed. No word has a line end in it.
pub(super) struct Source<'a> {
    text: &'a str,
    syntax: Syntax,
    words: OnceCell<Vec<Word>>,
}

#[derive(Clone)]
struct Word {
    range: Range<usize>,
    piece: Piece,
    /// How much deeper it leaves the tree, where being inside a tag counts as a level of its own.
    nesting: i8,
}

/// Some lines of a source.
struct Side<'a> {
    text: &'a str,
    range: Range<usize>,
    words: &'a [Word],
    keys: Vec<&'a str>,
}

impl<'a> Source<'a> {
    pub(super) fn new(text: &'a str, syntax: Syntax) -> Self {
        Self { text, syntax, words: OnceCell::new() }
    }

    fn side(&self, range: Range<usize>) -> Side<'_> {
        let all = self.words.get_or_init(|| words_of(self.text, self.syntax));
        let from = |position| all.partition_point(|word| word.range.start < position);
        let words = &all[from(range.start)..from(range.end)];
        Side { text: self.text, range, words, keys: words.iter().map(|word| &self.text[word.range.clone()]).collect() }
    }
}

fn words_of(text: &str, syntax: Syntax) -> Vec<Word> {
    let mut words = Vec::new();
    for (span, piece) in pieces(text, syntax) {
        let own = &text[span.range()];
        let parts: Vec<&str> = match piece {
            Piece::Code => own.lines().map(str::trim_ascii).collect(),
            Piece::Tag(_) => tag_parts(own),
            _ => own.split_ascii_whitespace().flat_map(word_parts).collect(),
        };
        let count = parts.len();
        for (index, part) in parts.into_iter().enumerate().filter(|(_, part)| !part.is_empty()) {
            let start = part.as_ptr().addr() - text.as_ptr().addr();
            let nesting = match piece {
                Piece::Tag(nesting) if index + 1 == count => nesting - if count > 1 { 2 } else { 0 },
                Piece::Tag(_) if index == 0 => 2,
                _ => 0,
            };
            words.push(Word { range: start..start + part.len(), piece, nesting });
        }
    }
    words
}

/// The name, each attribute and the end of a start tag. A value with spaces, as a list of classes is, has several.
fn tag_parts(tag: &str) -> Vec<&str> {
    let end = tag.len() - if tag.ends_with("/>") { 2 } else { usize::from(tag.ends_with('>')) };
    if tag.starts_with("</") && !tag.contains('\n') {
        return vec![tag];
    }
    tag[..end].split_ascii_whitespace().chain([&tag[end..]]).collect()
}

/// Punctuation at the ends of a word is apart from it. That in `1.2`, an address or a reference is not.
fn word_parts(word: &str) -> Vec<&str> {
    let mut parts: Vec<Range<usize>> = Vec::new();
    let is_mark = |c: char| c.is_ascii_punctuation() && !"&;#".contains(c);
    let core = word.len() - word.trim_start_matches(is_mark).len()..word.trim_end_matches(is_mark).len();
    let stands_alone = |text: &str| text.starts_with(|c| ('\u{3000}'..='\u{9fff}').contains(&c) || c >= '\u{ff00}');
    let mut start = 0;
    for token in tokens(word) {
        match parts.last_mut() {
            Some(last)
                if core.start < start
                    && start < core.end
                    && !stands_alone(token)
                    && !stands_alone(&word[last.clone()]) =>
            {
                last.end += token.len()
            }
            _ => parts.push(start..start + token.len()),
        }
        start += token.len();
    }
    parts.into_iter().map(|range| &word[range]).collect()
}

impl<'a> Side<'a> {
    /// The whitespace before the word at `index`.
    fn gap(&self, index: usize) -> &'a str {
        let start = index.checked_sub(1).map_or(self.range.start, |previous| self.words[previous].range.end);
        &self.text[start..self.words.get(index).map_or(self.range.end, |word| word.range.start)]
    }

    /// Some words, with the whitespace between them.
    fn text(&self, words: &Range<usize>) -> &'a str {
        let own = &self.words[words.clone()];
        own.first().zip(own.last()).map_or("", |(first, last)| &self.text[first.range.start..last.range.end])
    }

    fn hunks_to(&self, other: &Self) -> Vec<Hunk> {
        let mut hunks = differences(&self.keys, &other.keys);
        to_whole_elements(&mut hunks, [&self.keys, &other.keys], |side, index| {
            [self, other][side].words[index].nesting
        });
        // A word or two that a rewritten passage shares with the old one are chance, and no place to merge at.
        join_hunks(&mut hunks, |last, next| {
            let between = next[0].start - last[0].end;
            let size = |hunk: &Hunk| hunk[0].len().max(hunk[1].len());
            between <= 2 && size(last).min(size(next)) > 2 * between && size(last) + size(next) > 12
        });
        hunks
    }

    fn is_whole_elements(&self, words: &Range<usize>) -> bool {
        let own = &self.words[words.clone()];
        let is_tag = |word: Option<&Word>| word.is_some_and(|word| matches!(word.piece, Piece::Tag(_)));
        let depth = own.iter().try_fold(0_usize, |depth, word| depth.checked_add_signed(word.nesting.into()));
        depth == Some(0) && is_tag(own.first()) && is_tag(own.last())
    }
}

/// What one side did to some words of the base.
#[derive(Clone)]
struct Change {
    side: usize,
    base: Range<usize>,
    own: Range<usize>,
}

/// The merge of a range of whole lines of each of base, ours and theirs. `None` for a conflict.
pub(super) fn merge(sources: &[Source<'_>; 3], ranges: [Range<usize>; 3]) -> Option<String> {
    let sides = [0, 1, 2].map(|side| sources[side].side(ranges[side].clone()));
    let changes_of =
        |side: usize| sides[0].hunks_to(&sides[side]).into_iter().map(move |[base, own]| Change { side, base, own });
    let mut changes: Vec<_> = changes_of(1).chain(changes_of(2)).collect();
    changes.sort_by_key(|change| (change.base.start, change.base.end));
    if adds_twice(&sides, &changes) {
        return None;
    }
    let mut writer = Writer { sides: &sides, text: String::new(), next: [0; 3], after_change: None };
    let mut changes = changes.into_iter().peekable();
    while let Some(first) = changes.next() {
        let mut group = vec![first];
        let mut end = group[0].base.end;
        let is_twin = |a: &Change, b: &Change| a.base == b.base;
        while let Some(next) = changes.next_if(|next| next.base.start < end || is_twin(&group[0], next)) {
            end = end.max(next.base.end);
            group.push(next);
        }
        writer.keep_to(group[0].base.start)?;
        writer.change(&group, end)?;
    }
    writer.keep_to(sides[0].words.len())?;
    writer.gap(None)?;
    Some(writer.text)
}

/// Whether two of the three ranges differ in no more than whitespace.
pub(super) fn two_agree(sources: &[Source<'_>; 3], ranges: &[Range<usize>; 3]) -> bool {
    let [base, ours, theirs] = [0, 1, 2].map(|side| sources[side].side(ranges[side].clone()).keys);
    base == ours || base == theirs || ours == theirs
}

/// Whether both sides added one passage at different places, so that a merge would have it twice.
fn adds_twice(sides: &[Side<'_>; 3], changes: &[Change]) -> bool {
    const PASSAGE: usize = 8;
    let is_shared = |index: usize| {
        let mut neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| changes.get(other));
        neighbours.any(|other| other.base == changes[index].base)
    };
    let passages = |side: usize| {
        let own = changes.iter().enumerate().filter(move |&(index, change)| change.side == side && !is_shared(index));
        own.flat_map(move |(_, change)| {
            let has_prose = |words: &[Word]| {
                words.iter().filter(|word| !matches!(word.piece, Piece::Tag(_))).count() >= PASSAGE / 2
            };
            let both = sides[side].keys[change.own.clone()]
                .windows(PASSAGE)
                .zip(sides[side].words[change.own.clone()].windows(PASSAGE));
            both.filter(move |(_, words)| has_prose(words)).map(|(keys, _)| keys)
        })
    };
    let ours: FxHashSet<_> = passages(1).collect();
    passages(2).any(|passage| ours.contains(passage))
}

struct Writer<'a, 'b> {
    sides: &'b [Side<'a>; 3],
    text: String,
    /// The index of each side's next word.
    next: [usize; 3],
    /// The change that was written last, if nothing has been since.
    after_change: Option<Change>,
}

impl Writer<'_, '_> {
    fn keep_to(&mut self, end: usize) -> Option<()> {
        while self.next[0] < end {
            self.gap(None)?;
            self.text += self.sides[0].keys[self.next[0]];
            self.next = self.next.map(|index| index + 1);
            self.after_change = None;
        }
        Some(())
    }

    /// Writes the whitespace before the next word. Beside a change, that is the whitespace of the side that made it.
    fn gap(&mut self, coming: Option<usize>) -> Option<()> {
        let gaps @ [base, ours, theirs] = [0, 1, 2].map(|side| self.sides[side].gap(self.next[side]));
        let last = self.after_change.as_ref();

        let counts = self.sides[0].words.get(self.next[0]).is_some_and(|word| word.piece == Piece::Preformatted);
        let owner = coming.or(last.map(|last| last.side));
        self.text += match owner {
            Some(side) if last.is_some_and(|last| last.side != side) => {
                [ours, theirs].into_iter().max_by_key(|gap| (gap.len(), *gap))?
            }
            Some(side) if gaps[side] != base || gaps[3 - side].is_empty() != base.is_empty() => gaps[side],
            _ if ours == base => theirs,
            _ if theirs == base || theirs == ours => ours,
            _ if counts => return None,
            _ => [ours, theirs].into_iter().max_by_key(|gap| (gap.is_empty(), gap.len(), *gap))?,
        };
        Some(())
    }

    /// Writes changes that overlap, which end at `end` of the base.
    fn change(&mut self, group: &[Change], end: usize) -> Option<()> {
        let sides = self.sides;
        let base = self.next[0]..end;
        let own = [0, 1, 2].map(|side| {
            let last = group.iter().rfind(|change| change.side == side);
            self.next[side]..last.map_or(self.next[side] + base.len(), |last| last.own.end + end - last.base.end)
        });
        let words = |side: usize| &sides[side].keys[own[side].clone()];
        let only_removes = |side: usize| group.iter().all(|change| change.side != side || change.own.is_empty());
        let side = match group {
            [only] => only.side,
            _ if words(1) == words(2) => [1, 2].into_iter().max_by_key(|&side| sides[side].text(&own[side]))?,
            _ => [1, 2].into_iter().find(|&side| words(side).is_empty() && only_removes(3 - side))?,
        };
        let change = Change { side, base, own: own[side].clone() };
        if self.after_change.as_ref().is_some_and(|last| !self.may_touch(last, &change)) {
            return None;
        }
        if !change.own.is_empty() {
            self.gap(Some(side))?;
            self.text += sides[side].text(&change.own);
        }
        self.next = own.map(|range| range.end);
        self.after_change = Some(change);
        Some(())
    }

    /// Whether two changes with no word between them are independent.
    fn may_touch(&self, a: &Change, b: &Change) -> bool {
        let prose = |change: &Change| {
            let side = &self.sides[change.side];
            let own = change.own.clone().filter(|&index| !matches!(side.words[index].piece, Piece::Tag(_)));
            own.map(|index| side.keys[index]).collect::<FxHashSet<_>>()
        };
        let is_whole = |change: &Change| {
            [(0, &change.base), (change.side, &change.own)]
                .into_iter()
                .all(|(side, words)| words.is_empty() || self.sides[side].is_whole_elements(words))
        };
        let is_swap = |change: &Change| !change.base.is_empty() && !change.own.is_empty();
        let is_markup = |change: &Change| {
            prose(change).is_empty()
                && self.sides[0].words[change.base.clone()].iter().all(|word| matches!(word.piece, Piece::Tag(_)))
        };
        // Words that are added beside words that the other side changed may belong to those, or say the same.
        let is_apart = (is_swap(a) && is_swap(b)) || is_whole(a) || is_whole(b) || is_markup(a) || is_markup(b);
        let first = prose(a);
        let second = prose(b);
        a.side == b.side || (is_apart && 2 * first.intersection(&second).count() < first.len().min(second.len()).max(1))
    }
}
