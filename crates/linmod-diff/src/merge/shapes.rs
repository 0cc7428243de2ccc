//! Changes that touch different words, and still cannot be had together.

use std::cmp::Reverse;
use std::ops::Range;

use linmod_words::differences;

use super::matched::Matched;
use super::outline::Kind;
use super::{BASE, OURS, THEIRS, opponent};

/// Their ranges in the base.
pub(super) fn clashes(matched: &Matched<'_>) -> Vec<Range<usize>> {
    let torn = [OURS, THEIRS].into_iter().flat_map(|side| tables_with_odd_rows(matched, side));
    torn.map(|table| matched.outlines[BASE].range(table)).chain(crossing_blocks(matched)).collect()
}

/// The tables to which `side` has added a row, while only the other side has changed their columns.
fn tables_with_odd_rows<'a>(matched: &'a Matched<'a>, side: usize) -> impl Iterator<Item = usize> {
    let (outline, identity) = (&matched.outlines[side], matched.identity(side));
    let new_rows =
        (0..outline.units.len()).filter(move |&unit| outline.units[unit].name == "tr" && identity.is_new(unit));
    new_rows
        .filter_map(move |row| identity.origin(outline.path(row).find(|&unit| outline.units[unit].name == "table")?))
        .filter(move |&table| {
            matched.identity(opponent(side)).has_other_columns(table) && !identity.has_other_columns(table)
        })
}

/// What a side has put around some words of the base.
struct Wrapper {
    words: Range<usize>,
    side: usize,
    is_block: bool,
}

/// Where a template's block that one side added would cross a block or an element that the other added.
fn crossing_blocks(matched: &Matched<'_>) -> Vec<Range<usize>> {
    let base = matched.outlines[BASE].source;
    if !base.reading.syntax.is_dialect() {
        return Vec::new();
    }
    let mut wrappers: Vec<_> = [OURS, THEIRS].into_iter().flat_map(|side| wrappers(matched, side)).collect();
    wrappers.sort_by_cached_key(|wrapper| (wrapper.words.start, Reverse(wrapper.words.end)));

    let mut open = Vec::<Wrapper>::new();
    let mut clashes = Vec::new();
    for inner in wrappers {
        while open.pop_if(|outer| outer.words.end <= inner.words.start).is_some() {}
        let mut crossed = open.iter().rev().take_while(|outer| outer.words.end < inner.words.end);
        match crossed.find(|outer| outer.side != inner.side && (outer.is_block || inner.is_block)) {
            Some(outer) => {
                let start = base.words[outer.words.start].range.start;
                clashes.push(start..base.words[inner.words.end - 1].range.end);
            }
            None => open.push(inner),
        }
    }
    clashes
}

fn wrappers(matched: &Matched<'_>, side: usize) -> Vec<Wrapper> {
    let outline = &matched.outlines[side];
    let source = outline.source;
    let [old, new] = [matched.outlines[BASE].source, source].map(|own| own.spellings().collect::<Vec<_>>());
    let hunks = differences(&old, &new);
    // The index in the base of a word that the side added.
    let place = |word: usize| {
        let hunk = hunks.get(hunks.partition_point(|hunk| hunk.new.end <= word))?;
        hunk.new.contains(&word).then_some(hunk.old.start)
    };
    let enclosing = outline.units.iter().filter(|unit| matches!(unit.kind, Kind::Block | Kind::Element));
    let wrapper = |(own, is_block): (Range<usize>, bool)| {
        let words = place(own.start)?..place(own.end.checked_sub(1)?)?;
        (!words.is_empty()).then_some(Wrapper { words, side, is_block })
    };
    enclosing.map(|unit| (unit.words.clone(), unit.kind == Kind::Block)).filter_map(wrapper).collect()
}
