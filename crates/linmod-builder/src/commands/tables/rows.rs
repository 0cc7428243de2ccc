//! Inserting and removing rows.

use std::collections::{BTreeMap, BTreeSet};

use linmod_core::{Data, Element};
use linmod_transaction::Side;

use super::{new_cells, pattern_for, set_span, with_rowspan};
use crate::BuildError;
use crate::commands::grid::stated_span;
use crate::commands::joining::remove_block;
use crate::commands::work::{Plan, Work};
use crate::commands::{Cell, Grid};

/// Each place is the number of rows above the new one. Between two sections, the side says which cell asked for it.
pub(super) fn insert(work: &mut Work, grid: &Grid<'_>, places: BTreeMap<usize, Side>) -> Result<(), BuildError> {
    let mut plan = Plan::default();
    let columns = 0..grid.column_count();
    let is_header = |row, column| grid.cell(row, column).is_some_and(Cell::is_header);
    for (&place, &side) in &places {
        let pattern = pattern_for(place, grid.row_count(), |row| columns.clone().all(|column| is_header(row, column)));
        let mut cells = Data::new();
        for column in
            columns.clone().filter(|&column| grid.cell(place, column).is_none_or(|cell| cell.rows.start == place))
        {
            cells.append(&new_cells(grid, &work.document, pattern.is_some_and(|row| is_header(row, column)), 1)?);
        }
        // A row of data does not belong in the head of the table.
        let is_in_head = |row: usize| {
            let section = grid.rows[row].parent().and_then(|section| section.element());
            section.is_some_and(|section| section.attributes().text("style") == Some("header"))
        };
        let offset = match grid.rows.get(place) {
            Some(below) if side == Side::Before || is_in_head(place - 1) => below.offset(),
            _ => grid.rows[place - 1].range().to,
        };
        plan.insert(offset, Data::node(Element::new(grid.rows[0].name()), cells));
    }
    for cell in grid.cells() {
        let gained = places.range(cell.rows.start + 1..cell.rows.end).count();
        // A span that the end of its section cut short would take in the new row.
        let is_cut_short = stated_span(cell.node, "rowspan").is_some_and(|span| span != cell.rows.len());
        if gained > 0 || (is_cut_short && places.contains_key(&cell.rows.end)) {
            set_span(&mut plan, cell, "rowspan", cell.rows.len() + gained)?;
        }
    }
    work.carry_out(plan)
}

pub(super) fn remove(work: &mut Work, grid: &Grid<'_>, rows: &BTreeSet<usize>) -> Result<(), BuildError> {
    if rows.len() == grid.row_count() {
        return remove_block(work, grid.table).map(drop);
    }
    let mut plan = Plan::default();
    let mut moving = BTreeMap::new();
    for cell in grid.cells() {
        let left = cell.rows.len() - rows.range(cell.rows.clone()).count();
        match cell.rows.clone().find(|row| !rows.contains(row)) {
            _ if left == cell.rows.len() => {}
            Some(row) if row == cell.rows.start => set_span(&mut plan, cell, "rowspan", left)?,
            Some(row) => drop(moving.insert((row, cell.columns.start), with_rowspan(&work.document, cell, left)?)),
            None => {}
        }
    }
    let mut filler = Filler::default();
    for ((row, column), cell) in moving {
        filler.insert(&mut plan, work, grid, (row, column), cell)?;
    }

    let mut numbers = 0..;
    for section in grid.rows.chunk_by(|a, b| a.parent() == b.parent()) {
        let leaving: Vec<_> = section.iter().zip(&mut numbers).filter(|(_, number)| rows.contains(number)).collect();
        match section[0].parent().filter(|&parent| parent != grid.table && leaving.len() == section.len()) {
            Some(whole) => _ = plan.remove(whole.range()),
            None => leaving.into_iter().for_each(|(row, _)| _ = plan.remove(row.range())),
        }
    }
    work.carry_out(plan)
}

/// Removes the rows that had cells of their own in `before`, and have none now.
pub(super) fn remove_emptied(work: &mut Work, before: &Grid<'_>, since: usize) -> Result<(), BuildError> {
    let document = &work.document.clone();
    // The meta items of removed cells now stand before the table.
    let grid = Grid::around(document, work.follow(since, before.table.offset() + 1, Side::Before))?;
    let with_cells = |grid: &Grid<'_>| grid.cells().iter().map(|cell| cell.rows.start).collect::<BTreeSet<_>>();
    let emptied = &with_cells(before) - &with_cells(&grid);
    if emptied.is_empty() { Ok(()) } else { remove(work, &grid, &emptied) }
}

/// Puts cells into slots, from the first to the last. A row that is too short to reach a slot gets empty cells first.
#[derive(Default)]
pub(super) struct Filler {
    /// The offset of the last insertion, and how many gaps before it are filled.
    last: (usize, usize),
}

impl Filler {
    pub(super) fn insert(
        &mut self,
        plan: &mut Plan,
        work: &Work,
        grid: &Grid<'_>,
        (row, column): (usize, usize),
        cells: Data,
    ) -> Result<(), BuildError> {
        let (offset, gaps) = grid.place_for(row, column);
        let filled = if self.last.0 == offset { self.last.1 } else { 0 };
        plan.insert(offset, new_cells(grid, &work.document, false, gaps.saturating_sub(filled))?).insert(offset, cells);
        self.last = (offset, gaps);
        Ok(())
    }
}
