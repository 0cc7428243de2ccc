//! Changes that touch different words, and still cannot be had together.

use std::cmp::Reverse;
use std::ops::Range;

use linmod_html::plumbing::block_ranges;
use linmod_words::differences;
use rustc_hash::FxHashMap;

use super::matched::Matched;
use super::outline::Element;
use super::{BASE, OURS, THEIRS, opponent};

/// Their ranges in the base.
pub(super) fn clashes(matched: &Matched<'_>) -> Vec<Range<usize>> {
    let tables = matched.outlines[BASE].elements.iter().enumerate().filter(|(_, element)| element.name == "table");
    let torn = tables.filter(|&(index, _)| has_column_against_row(matched, index));
    let orphans = [OURS, THEIRS].into_iter().flat_map(|side| gone_with_additions(matched, side));
    torn.map(|(_, table)| table.range.clone()).chain(orphans).chain(crossing_blocks(matched)).collect()
}

/// The headings and terms under which `side` added something, while the other side removed them with all under them.
fn gone_with_additions(matched: &Matched<'_>, side: usize) -> Vec<Range<usize>> {
    let own = matched.identity(side);
    let other = matched.identity(opponent(side));
    let base = &matched.outlines[BASE].elements;
    let added = matched.outlines[side].elements.iter().enumerate().filter(|&(index, _)| own.is_new(index));
    let leaders = added.filter_map(|(_, element)| own.origin(element.leader?));
    let mut gone: FxHashMap<_, _> = leaders
        .filter(|&leader| other.partner(leader).is_none())
        .map(|leader| (leader, base[leader].range.clone()))
        .collect();
    for (index, element) in base.iter().enumerate() {
        let Some(leader) = element.leader else { continue };
        if other.partner(index).is_some() {
            gone.remove(&leader);
        }
        gone.entry(leader).and_modify(|range| range.end = element.range.end);
    }
    gone.into_values().collect()
}

/// Whether one side added, removed or moved a column, and the other added a row.
fn has_column_against_row(matched: &Matched<'_>, table: usize) -> bool {
    let Some(versions) = matched.versions(table) else { return false };
    let elements = |side: usize| &matched.outlines[side].elements;
    let rows = [BASE, OURS, THEIRS].map(|side| rows_of(elements(side), versions[side]));
    let cells = |side: usize, row: usize| {
        elements(side)[row].children.iter().filter(move |&&own| elements(side)[own].is_cell())
    };

    let changes_columns = |side: usize| {
        let identity = matched.identity(side);
        let is_rearranged = |&(old, new): &(usize, usize)| {
            let partners = cells(BASE, old).filter_map(|&cell| identity.partner(cell));
            cells(BASE, old).count() != cells(side, new).count() || !partners.is_sorted()
        };
        let kept: Vec<_> = rows[BASE].iter().filter_map(|&row| Some((row, identity.partner(row)?))).collect();
        let width = |side: usize| rows[side].iter().map(|&row| cells(side, row).count()).max();
        width(side) != width(BASE) || 2 * kept.iter().copied().filter(is_rearranged).count() > kept.len()
    };
    let adds_row = |side: usize| rows[side].iter().any(|&row| matched.identity(side).is_new(row));
    let is_torn = |[columns, row]: [usize; 2]| changes_columns(columns) && adds_row(row) && !changes_columns(row);
    is_torn([OURS, THEIRS]) || is_torn([THEIRS, OURS])
}

fn rows_of(elements: &[Element<'_>], parent: usize) -> Vec<usize> {
    let rows = |&child: &usize| match &*elements[child].name {
        "tr" => vec![child],
        "thead" | "tbody" | "tfoot" => rows_of(elements, child),
        _ => Vec::new(),
    };
    elements[parent].children.iter().flat_map(rows).collect()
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
    if !base.syntax.is_dialect() {
        return Vec::new();
    }
    let mut wrappers: Vec<_> = [OURS, THEIRS].into_iter().flat_map(|side| wrappers(matched, side)).collect();
    wrappers.sort_by_key(|wrapper| (wrapper.words.start, Reverse(wrapper.words.end)));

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
    let blocks = block_ranges(source.text, source.syntax).into_iter();
    let blocks = blocks.map(|range| (source.word_at(range.start)..source.word_at(range.end), true));
    let elements = outline.elements[1..].iter().map(|element| (element.words.clone(), false));
    let wrapper = |(own, is_block): (Range<usize>, bool)| {
        let words = place(own.start)?..place(own.end.checked_sub(1)?)?;
        (!words.is_empty()).then_some(Wrapper { words, side, is_block })
    };
    blocks.chain(elements).filter_map(wrapper).collect()
}
