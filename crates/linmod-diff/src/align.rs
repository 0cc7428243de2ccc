//! Finding what two documents share: lines by their spelling, then by their meaning, then moved lines, then tokens.

use std::ops::Range;

use linmod_core::Document;
use linmod_words::{Hunk, Side, Sides, differences};

use crate::keys::{Depth, Keys, hash_of};
use crate::slide::{join_hunks, to_whole_elements, words_apart_from_blocks};
use crate::tokens::{Line, SPACE_KEY, Shape, Token, lines, tokens};
use crate::{Strictness, moves};

/// What differs. Between two regions, and around them, the documents are alike item for item.
pub(crate) struct Alignment<'a> {
    pub(crate) regions: Vec<Region<'a>>,
    /// The lines that were moved: their ranges in both documents, in the order of the new one.
    pub(crate) moves: Vec<Hunk>,
    /// The same ranges, in the order of each document.
    moved: Sides<Vec<Range<usize>>>,
}

/// Lines that differ.
pub(crate) struct Region<'a> {
    pub(crate) ranges: Hunk,
    pub(crate) tokens: Sides<Vec<Token<'a>>>,
    pub(crate) steps: Vec<TokenStep>,
}

/// With indexes of tokens.
#[derive(Clone)]
pub(crate) enum TokenStep {
    /// They differ in markup at most.
    Pair(usize, usize),
    Swap(Hunk),
    /// Whitespace that does not show. The old one stays.
    Unseen(Hunk),
}

impl<'a> Alignment<'a> {
    pub(crate) fn new(documents: Sides<&'a Document>, strictness: Strictness) -> Self {
        let Sides { old, new } = documents.map(sections);
        let mut spellings = Keys::new(Depth::Spelling, documents.new);
        let mut meanings = Keys::new(strictness.depth(), documents.new);
        let by_spelling =
            old.into_iter().zip(new).flat_map(|(old, new)| differing(documents, Hunk { old, new }, &mut spellings));
        let hunks: Vec<_> = by_spelling.flat_map(|(ranges, _)| differing(documents, ranges, &mut meanings)).collect();
        let moves = if strictness == Strictness::Exact {
            Vec::new()
        } else {
            moves::find(hunks.iter().map(|(_, lines)| lines))
        };
        let moved = Sides::from_fn(|side| {
            let mut ranges: Vec<_> = moves.iter().map(|both| both[side].clone()).collect();
            ranges.sort_by_cached_key(|range| range.start);
            ranges
        });
        let region = |(ranges, _): (Hunk, _)| {
            let tokens = Sides::from_fn(|side| tokens(documents[side], ranges[side].clone(), strictness));
            Region { ranges, steps: steps(&tokens, &moved, strictness), tokens }
        };
        Self { regions: hunks.into_iter().map(region).collect(), moves, moved }
    }

    pub(crate) fn is_moved(&self, side: Side, offset: usize) -> bool {
        holds(&self.moved[side], offset)
    }

    /// The move that has the item at `offset` of the new document.
    pub(crate) fn move_to(&self, offset: usize) -> Option<&Hunk> {
        self.moves
            .get(self.moves.partition_point(|both| both.new.end <= offset))
            .filter(|both| both.new.start <= offset)
    }
}

fn holds(ranges: &[Range<usize>], offset: usize) -> bool {
    ranges.get(ranges.partition_point(|range| range.end <= offset)).is_some_and(|range| range.start <= offset)
}

/// The body, the content of the internal list, and anything after that.
fn sections(document: &Document) -> [Range<usize>; 3] {
    let len = document.len();
    let list = document.internal_list().map(|list| list.range());
    list.map_or([0..len, len..len, len..len], |list| [0..list.from, list.from + 1..list.to - 1, list.to..len])
}

/// The ranges whose lines differ, with those lines.
fn differing(documents: Sides<&Document>, ranges: Hunk, keys: &mut Keys) -> Vec<(Hunk, Sides<Vec<Line>>)> {
    let all = Sides::from_fn(|side| lines(documents[side], ranges[side].clone(), keys));
    let Sides { old, new } = all.as_ref().map(|lines| lines.iter().map(|line| line.key).collect::<Vec<_>>());
    let mut hunks = differences(&old, &new);
    tidy(&mut hunks, &all, Sides { old: &old, new: &new });
    widen_to_elements(&mut hunks, &all);
    let offset = |side: Side, index: usize| all[side].get(index).map_or(ranges[side].end, |line| line.range.start);
    let located = |hunk: Hunk| {
        let ranges = Sides::from_fn(|side| offset(side, hunk[side].start)..offset(side, hunk[side].end));
        (ranges, Sides::from_fn(|side| all[side][hunk[side].clone()].to_vec()))
    };
    hunks.into_iter().map(located).collect()
}

/// Gives hunks of lines the edges that a person would. `keys` are those that they were found by.
pub(crate) fn tidy(hunks: &mut Vec<Hunk>, all: &Sides<Vec<Line>>, keys: Sides<&[u64]>) {
    to_whole_elements(hunks, keys, |side, index| all[side][index].nesting);
    // A few tags that agree between two changes are more likely chance than what stayed.
    join_hunks(hunks, |last, next| {
        let between = &all.old[last.old.end..next.old.start];
        between.len() <= 8 && !between.iter().any(|line| line.has_text)
    });
}

/// Takes in the tags of the elements that a hunk cuts through, where those stand right beside it. An item that is
/// removed next to one that is edited can then go whole.
fn widen_to_elements(hunks: &mut [Hunk], lines: &Sides<Vec<Line>>) {
    for index in 0..hunks.len() {
        let Unmatched { closed, opened } = unmatched_tags(&hunks[index], lines);
        let own = hunks[index].old.clone();
        let floor = index.checked_sub(1).map_or(0, |previous| hunks[previous].old.end);
        let ceiling = hunks.get(index + 1).map_or(lines.old.len(), |next| next.old.start);
        let before = lines.old[floor..own.start].iter().rev().take(closed).take_while(|line| line.nesting > 0).count();
        let after = lines.old[own.end..ceiling].iter().take(opened).take_while(|line| line.nesting < 0).count();
        hunks[index] = hunks[index].clone().map(|range| range.start - before..range.end + after);
    }
}

/// How many elements some lines close that they did not open, and how many they open without closing them.
#[derive(Default)]
struct Unmatched {
    closed: usize,
    opened: usize,
}

/// Each count is that of the side that has more.
fn unmatched_tags(hunk: &Hunk, lines: &Sides<Vec<Line>>) -> Unmatched {
    let Sides { old, new } = Sides::from_fn(|side| {
        let mut tags = Unmatched::default();
        for line in &lines[side][hunk[side].clone()] {
            match line.nesting {
                1 => tags.opened += 1,
                -1 if tags.opened > 0 => tags.opened -= 1,
                -1 => tags.closed += 1,
                _ => {}
            }
        }
        tags
    });
    Unmatched { closed: old.closed.max(new.closed), opened: old.opened.max(new.opened) }
}

fn steps(tokens: &Sides<Vec<Token<'_>>>, moved: &Sides<Vec<Range<usize>>>, strictness: Strictness) -> Vec<TokenStep> {
    let seen = tokens.as_ref().map(|tokens| {
        (0..tokens.len()).filter(|&index| !matches!(tokens[index].shape, Shape::Unseen(_))).collect::<Vec<_>>()
    });
    let Sides { old, new } = Sides::from_fn(|side| {
        let key = |token: &Token<'_>| {
            // A moved token must match nothing here, so it gets a key of its own.
            if holds(&moved[side], token.offset) { hash_of((side as usize, token.offset)) } else { token.key() }
        };
        seen[side].iter().map(|&index| key(&tokens[side][index])).collect::<Vec<_>>()
    });
    let nesting = |side: Side, index: usize| seen[side].get(index).map_or(0, |&own| tokens[side][own].nesting());
    let mut hunks: Vec<_> =
        differences(&old, &new).into_iter().flat_map(|hunk| words_apart_from_blocks(hunk, nesting)).collect();
    to_whole_elements(&mut hunks, Sides { old: &old, new: &new }, nesting);
    // A phrase reads better replaced whole than word by word.
    join_hunks(&mut hunks, |last, next| {
        let is_one_space = old[last.old.end..next.old.start] == [SPACE_KEY];
        strictness == Strictness::Shown && is_one_space
    });
    let mut steps = Vec::new();
    // The first of the tokens that show, and of all tokens, that no step has yet.
    let mut next = Sides { old: 0, new: 0 };
    let mut reached = Sides { old: 0, new: 0 };
    for hunk in hunks.into_iter().chain([Hunk::at(old.len(), new.len())]) {
        for (&old, &new) in seen.old[next.old..hunk.old.start].iter().zip(&seen.new[next.new..]) {
            let unseen = Hunk { old: reached.old..old, new: reached.new..new };
            steps.extend((reached != Sides { old, new }).then_some(TokenStep::Unseen(unseen)));
            steps.push(TokenStep::Pair(old, new));
            reached = Sides { old: old + 1, new: new + 1 };
        }
        next = hunk.as_ref().map(|range| range.end);
        let end = Sides::from_fn(|side| seen[side].get(next[side]).copied().unwrap_or(tokens[side].len()));
        let between = Hunk::from_fn(|side| reached[side]..end[side]);
        let is_empty = hunk.old.is_empty() && hunk.new.is_empty();
        steps.push(if is_empty { TokenStep::Unseen(between) } else { TokenStep::Swap(between) });
        reached = end;
    }
    steps
}

impl<'a> Region<'a> {
    pub(crate) fn pair(&self, old: usize, new: usize) -> Sides<&Token<'a>> {
        Sides { old: &self.tokens.old[old], new: &self.tokens.new[new] }
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = Sides<&Token<'a>>> {
        self.steps.iter().filter_map(|step| match *step {
            TokenStep::Pair(old, new) => Some(self.pair(old, new)),
            _ => None,
        })
    }

    /// The offsets of some tokens of one side.
    pub(crate) fn offsets(&self, side: Side, tokens: &Range<usize>) -> Range<usize> {
        let offset = |index: usize| self.tokens[side].get(index).map_or(self.ranges[side].end, |token| token.offset);
        offset(tokens.start)..offset(tokens.end)
    }
}
