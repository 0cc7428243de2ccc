//! Inserting and removing columns.

use std::collections::BTreeSet;

use super::rows::{Filler, remove_emptied};
use super::{new_cells, pattern_for, set_span};
use crate::BuildError;
use crate::commands::joining::remove_block;
use crate::commands::work::{Plan, Work};
use crate::commands::{Cell, Grid};

/// Each place is the number of columns before the new one.
pub(super) fn insert(work: &mut Work, grid: &Grid<'_>, places: &BTreeSet<usize>) -> Result<(), BuildError> {
    let rows = 0..grid.row_count();
    let is_header = |row, column| grid.cell(row, column).is_some_and(Cell::is_header);
    // In a table of one row, a header is that of its column.
    let is_all_headers = |column| rows.len() > 1 && rows.clone().all(|row| is_header(row, column));
    let patterns: Vec<_> =
        places.iter().map(|&place| pattern_for(place, grid.column_count(), is_all_headers)).collect();
    let mut plan = Plan::default();
    let mut filler = Filler::default();
    for row in rows.clone() {
        for (&place, pattern) in places.iter().zip(&patterns) {
            if grid.cell(row, place).is_none_or(|cell| cell.columns.start == place) {
                let cell = new_cells(grid, &work.document, pattern.is_some_and(|column| is_header(row, column)), 1)?;
                filler.insert(&mut plan, work, grid, (row, place), cell)?;
            }
        }
    }
    for cell in grid.cells() {
        let gained = places.range(cell.columns.start + 1..cell.columns.end).count();
        if gained > 0 {
            set_span(&mut plan, cell, "colspan", cell.columns.len() + gained)?;
        }
    }
    work.carry_out(plan)
}

pub(super) fn remove(work: &mut Work, grid: &Grid<'_>, columns: &BTreeSet<usize>) -> Result<(), BuildError> {
    if columns.len() == grid.column_count() {
        return remove_block(work, grid.table).map(drop);
    }
    let mut plan = Plan::default();
    for cell in grid.cells() {
        match cell.columns.len() - columns.range(cell.columns.clone()).count() {
            0 => _ = plan.remove(cell.node.range()),
            left if left < cell.columns.len() => set_span(&mut plan, cell, "colspan", left)?,
            _ => {}
        }
    }
    let since = work.now();
    work.carry_out(plan)?;
    remove_emptied(work, grid, since)
}
