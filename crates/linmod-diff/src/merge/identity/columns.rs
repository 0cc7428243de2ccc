//! Which column of a table is which. Cells often say the same, so one is told by its column and not by itself.

use std::collections::BTreeMap;

use linmod_words::{Side, Sides};
use rustc_hash::FxHashMap;

use super::super::outline::{Outline, Unit};

/// What two equal cells add to the score of their columns, if their row has no others like them.
const SURE: usize = 60;

/// A heading says more about its column than a value does.
const HEADING: usize = 4;

/// Of more equal cells in one row, no two are compared.
const MOST_ALIKE: usize = 8;

/// For each column of the base that is still there, where it is now. `None` if all stand where they stood.
pub(super) fn moved(
    outlines: Sides<&Outline<'_>>,
    rows: &[Sides<usize>],
    growth: isize,
) -> Option<BTreeMap<usize, usize>> {
    let scores = scores(outlines, rows);
    let best = Sides::from_fn(|side| {
        // For each column: its best score, and its partner if only one has that.
        let mut best = FxHashMap::<usize, (usize, Option<usize>)>::default();
        for (columns, &score) in &scores {
            let (most, partner) = best.entry(columns[side]).or_default();
            if score >= *most {
                *partner = (score > *most).then_some(columns[side.other()]);
                *most = score;
            }
        }
        best
    });
    let is_mutual = |columns: &&Sides<usize>| {
        Side::BOTH.iter().all(|&side| best[side][&columns[side]].1 == Some(columns[side.other()]))
    };
    let found: Vec<_> = scores.keys().filter(is_mutual).collect();

    // One value that turns up in another column has not moved there.
    let in_place: usize = scores.iter().filter(|(columns, _)| columns.old == columns.new).map(|(_, score)| score).sum();
    let gain = found.iter().map(|&columns| scores[columns]).sum::<usize>().saturating_sub(in_place);
    if growth == 0 && gain < 2 * SURE {
        return None;
    }
    Some(found.into_iter().map(|columns| (columns.old, columns.new)).collect())
}

/// How many more cells a row has on the side.
pub(super) fn growth_of(outlines: Sides<&Outline<'_>>, row: Sides<usize>) -> isize {
    let counts = Sides::from_fn(|side| cells_of(outlines[side], row[side]).count() as isize);
    counts.new - counts.old
}

/// That of most rows.
pub(super) fn usual_growth(outlines: Sides<&Outline<'_>>, rows: &[Sides<usize>]) -> isize {
    let mut counts = BTreeMap::<isize, usize>::new();
    rows.iter().for_each(|&row| *counts.entry(growth_of(outlines, row)).or_default() += 1);
    counts.into_iter().max_by_key(|&(growth, count)| (count, growth == 0)).map_or(0, |(growth, _)| growth)
}

/// The cells of a row, each with its column.
pub(super) fn cells_of<'a>(outline: &'a Outline<'a>, row: usize) -> impl Iterator<Item = (usize, usize)> {
    outline.units[row].children.iter().filter_map(|&cell| Some((outline.units[cell].column?, cell)))
}

fn scores(outlines: Sides<&Outline<'_>>, rows: &[Sides<usize>]) -> BTreeMap<Sides<usize>, usize> {
    let mut scores = BTreeMap::new();
    for (index, row) in rows.iter().enumerate() {
        let mut alike = FxHashMap::<u64, Sides<Vec<(usize, &Unit<'_>)>>>::default();
        for side in Side::BOTH {
            for (column, cell) in cells_of(outlines[side], row[side]) {
                let cell = &outlines[side].units[cell];
                alike.entry(cell.content_hash).or_default()[side].push((column, cell));
            }
        }
        for Sides { old, new } in alike.values().filter(|cells| cells.old.len().max(cells.new.len()) <= MOST_ALIKE) {
            for (&(from, cell), &(to, _)) in old.iter().flat_map(|was| new.iter().map(move |is| (was, is))) {
                let weight = if index == 0 && cell.name == "th" { HEADING } else { 1 };
                *scores.entry(Sides { old: from, new: to }).or_default() += weight * SURE / old.len().max(new.len());
            }
        }
    }
    scores
}
