//! Finding what two documents share: lines by their spelling, then by their meaning, then moved lines, then tokens.

use std::ops::Range;

use linmod_core::Document;
use rustc_hash::FxHashMap;

use crate::Strictness;
use crate::keys::{Depth, Keys, hash_of};
use crate::slide::{Hunk, differences, join_hunks, to_whole_elements, words_apart_from_blocks};
use crate::tokens::{Line, Shape, Token, lines, tokens};

/// What differs. Between two regions, and around them, the documents are alike item for item.
pub(crate) struct Alignment<'a> {
    pub(crate) regions: Vec<Region<'a>>,
    /// The lines that were moved: their ranges in both documents, in the order of the new one.
    pub(crate) moves: Vec<Hunk>,
    /// The same ranges, in the order of each document.
    moved: [Vec<Range<usize>>; 2],
}

/// Lines that differ.
pub(crate) struct Region<'a> {
    pub(crate) ranges: Hunk,
    pub(crate) tokens: [Vec<Token<'a>>; 2],
    pub(crate) steps: Vec<Step>,
}

/// With indexes of tokens.
#[derive(Clone)]
pub(crate) enum Step {
    /// They differ in markup at most.
    Pair(usize, usize),
    Swap(Hunk),
    /// Whitespace that does not show. The old one stays.
    Unseen(Hunk),
}

impl<'a> Alignment<'a> {
    pub(crate) fn new(documents: [&'a Document; 2], strictness: Strictness) -> Self {
        let [old, new] = documents.map(sections);
        let mut spellings = Keys::new(Depth::Spelling);
        let mut meanings = Keys::new(strictness.depth());
        let by_spelling =
            old.into_iter().zip(new).flat_map(|(old, new)| differing(documents, [old, new], &mut spellings));
        let hunks: Vec<_> = by_spelling.flat_map(|(ranges, _)| differing(documents, ranges, &mut meanings)).collect();
        let moves = if strictness == Strictness::Exact { Vec::new() } else { moves(&hunks) };
        let moved = [0, 1].map(|side| {
            let mut ranges: Vec<_> = moves.iter().map(|both| both[side].clone()).collect();
            ranges.sort_by_key(|range| range.start);
            ranges
        });
        let region = |(ranges, _): (Hunk, _)| {
            let tokens = [0, 1].map(|side| tokens(documents[side], ranges[side].clone(), strictness));
            Region { ranges, steps: steps(&tokens, &moved, strictness), tokens }
        };
        Self { regions: hunks.into_iter().map(region).collect(), moves, moved }
    }

    pub(crate) fn is_moved(&self, side: usize, offset: usize) -> bool {
        holds(&self.moved[side], offset)
    }

    /// The move that has the item at `offset` of the new document.
    pub(crate) fn move_to(&self, offset: usize) -> Option<&Hunk> {
        self.moves.get(self.moves.partition_point(|[_, new]| new.end <= offset)).filter(|[_, new]| new.start <= offset)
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
fn differing(documents: [&Document; 2], ranges: Hunk, keys: &mut Keys) -> Vec<(Hunk, [Vec<Line>; 2])> {
    let all = [0, 1].map(|side| lines(documents[side], ranges[side].clone(), keys));
    let [old, new] = all.each_ref().map(|lines| lines.iter().map(|line| line.key).collect::<Vec<_>>());
    let mut hunks = differences(&old, &new);
    to_whole_elements(&mut hunks, [&old, &new], |side, index| all[side][index].nesting);
    // A few tags that agree between two changes are more likely chance than what stayed.
    join_hunks(&mut hunks, |last, next| {
        let between = &all[0][last[0].end..next[0].start];
        between.len() <= 8 && !between.iter().any(|line| line.has_text)
    });
    widen_to_elements(&mut hunks, &all);
    let offset = |side: usize, index: usize| all[side].get(index).map_or(ranges[side].end, |line| line.range.start);
    let located = |hunk: Hunk| {
        let ranges = [0, 1].map(|side| offset(side, hunk[side].start)..offset(side, hunk[side].end));
        (ranges, [0, 1].map(|side| all[side][hunk[side].clone()].to_vec()))
    };
    hunks.into_iter().map(located).collect()
}

/// Takes in the tags of the elements that a hunk cuts through, where those stand right beside it. An item that is
/// removed next to one that is edited can then go whole.
fn widen_to_elements(hunks: &mut [Hunk], lines: &[Vec<Line>; 2]) {
    for index in 0..hunks.len() {
        let [closed, opened] = unmatched_tags(&hunks[index], lines);
        let own = hunks[index][0].clone();
        let floor = index.checked_sub(1).map_or(0, |previous| hunks[previous][0].end);
        let ceiling = hunks.get(index + 1).map_or(lines[0].len(), |next| next[0].start);
        let before = lines[0][floor..own.start].iter().rev().take(closed).take_while(|line| line.nesting > 0).count();
        let after = lines[0][own.end..ceiling].iter().take(opened).take_while(|line| line.nesting < 0).count();
        hunks[index] = hunks[index].clone().map(|range| range.start - before..range.end + after);
    }
}

/// How many elements a hunk closes that it did not open, and opens without closing them, on the side that has more.
fn unmatched_tags(hunk: &Hunk, lines: &[Vec<Line>; 2]) -> [usize; 2] {
    let count = |side: usize| {
        lines[side][hunk[side].clone()].iter().fold([0, 0], |[closed, opened], line| match line.nesting {
            1 => [closed, opened + 1],
            -1 if opened > 0 => [closed, opened - 1],
            -1 => [closed + 1, opened],
            _ => [closed, opened],
        })
    };
    let [old, new]: [[usize; 2]; 2] = [count(0), count(1)];
    [old[0].max(new[0]), old[1].max(new[1])]
}

/// A line with text that went from one place and came to another.
fn moves(hunks: &[(Hunk, [Vec<Line>; 2])]) -> Vec<Hunk> {
    /// A shorter one may as well be typed again.
    const SHORTEST: usize = 8;
    let side = |side: usize| {
        let lines = hunks
            .iter()
            .enumerate()
            .flat_map(move |(index, (_, lines))| lines[side].iter().map(move |line| (index, line)));
        lines.filter(|(_, line)| line.has_text && line.range.len() >= SHORTEST)
    };
    let mut gone = FxHashMap::<u64, Vec<_>>::default();
    side(0).rev().for_each(|(hunk, line)| gone.entry(line.key).or_default().push((hunk, line)));
    let source_of = |(hunk, new): (usize, &Line)| {
        let (_, old) = gone.get_mut(&new.key)?.pop_if(|(other, _)| *other != hunk)?;
        Some([old.range.clone(), new.range.clone()])
    };
    side(1).filter_map(source_of).collect()
}

fn steps(tokens: &[Vec<Token<'_>>; 2], moved: &[Vec<Range<usize>>; 2], strictness: Strictness) -> Vec<Step> {
    let seen = tokens.each_ref().map(|tokens| {
        (0..tokens.len()).filter(|&index| !matches!(tokens[index].shape, Shape::Unseen(_))).collect::<Vec<_>>()
    });
    let [old, new] = [0, 1].map(|side| {
        let key = |token: &Token<'_>| {
            if holds(&moved[side], token.offset) { hash_of((side, token.offset)) } else { token.key() }
        };
        seen[side].iter().map(|&index| key(&tokens[side][index])).collect::<Vec<_>>()
    });
    let nesting = |side: usize, index: usize| seen[side].get(index).map_or(0, |&own| tokens[side][own].nesting());
    let mut hunks: Vec<_> =
        differences(&old, &new).into_iter().flat_map(|hunk| words_apart_from_blocks(hunk, nesting)).collect();
    to_whole_elements(&mut hunks, [&old, &new], nesting);
    // A phrase reads better replaced whole than word by word.
    join_hunks(&mut hunks, |last, next| {
        let is_one_space = old[last[0].end..next[0].start] == [0];
        strictness == Strictness::Shown && is_one_space
    });
    let mut steps = Vec::new();
    let mut next = [0, 0];
    let mut reached = [0, 0];
    for hunk in hunks.into_iter().chain([[old.len()..old.len(), new.len()..new.len()]]) {
        for (&old, &new) in seen[0][next[0]..hunk[0].start].iter().zip(&seen[1][next[1]..]) {
            steps.extend((reached != [old, new]).then_some(Step::Unseen([reached[0]..old, reached[1]..new])));
            steps.push(Step::Pair(old, new));
            reached = [old + 1, new + 1];
        }
        next = [hunk[0].end, hunk[1].end];
        let end = [0, 1].map(|side| seen[side].get(next[side]).copied().unwrap_or(tokens[side].len()));
        let between = [reached[0]..end[0], reached[1]..end[1]];
        steps.push(if hunk.iter().all(Range::is_empty) { Step::Unseen(between) } else { Step::Swap(between) });
        reached = end;
    }
    steps
}

impl<'a> Region<'a> {
    pub(crate) fn pairs(&self) -> impl Iterator<Item = [&Token<'a>; 2]> {
        self.steps.iter().filter_map(|step| match *step {
            Step::Pair(old, new) => Some([&self.tokens[0][old], &self.tokens[1][new]]),
            _ => None,
        })
    }

    /// The offsets of some tokens of one side.
    pub(crate) fn offsets(&self, side: usize, tokens: &Range<usize>) -> Range<usize> {
        let offset = |index: usize| self.tokens[side].get(index).map_or(self.ranges[side].end, |token| token.offset);
        offset(tokens.start)..offset(tokens.end)
    }
}
