//! The commands on tables.

mod cells;
mod columns;
mod rows;

use std::collections::BTreeMap;

use linmod_core::{Data, Document, Element, Item, Node, Role, Value};
use linmod_transaction::{Side, Transaction};

use super::caret::Place;
use super::grid::{MOST_COLUMNS, Rectangle};
use super::tree::{bare_line, plays};
use super::work::{Plan, Work};
use super::{Caret, Cell, Edited, Grid, TableFault};
use crate::BuildError;

/// A change of a table's shape. Each acts on the whole span of the selected cells.
///
/// A span that crosses a new or a removed row or column grows or shrinks, and keeps its content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum TableEdit {
    /// Inserts a row above. A column of headers continues in it.
    InsertRowBefore,
    /// Inserts a row below.
    InsertRowAfter,
    /// Inserts a column before. A row of headers continues in it.
    InsertColumnBefore,
    /// Inserts a column after.
    InsertColumnAfter,
    /// Removes the rows, and the table with the last of them.
    RemoveRows,
    /// Removes the columns, and the table with the last of them.
    RemoveColumns,
    /// Makes one cell of the rectangle, with the content of all. A row that is left without a cell goes.
    MergeCells,
    /// Gives each slot of a cell its own cell. The first keeps the content.
    SplitCells,
}

/// Changes the table of the selected cells, or of the cells that have the two ends of a range. Linear in the table's slots.
///
/// # Errors
/// The caret is in no table, or that has a [fault](TableFault).
pub fn edit_table(document: &Document, caret: &Caret, edit: TableEdit) -> Result<Edited, BuildError> {
    let (grid, cells) = match caret.place {
        Place::Cells(cells) => (Grid::selected(document, cells)?, cells),
        Place::Text(range) => {
            let cell = cell_around(document, range.start(), range.end())?;
            let grid = Grid::around(document, cell.offset())?;
            let ends = grid
                .cell_at(range.start())
                .zip(grid.cell_at(range.end()))
                .ok_or(TableFault::NoCell.at(range.start()))?;
            let cells = grid.select(ends.0, ends.1);
            (grid, cells)
        }
    };
    let rectangle = grid.rectangle(cells.from, cells.to);
    let first = grid.cells_in(&rectangle).first().map_or(grid.table.offset(), |cell| cell.node.offset() + 1);
    let mut work = Work::new(document);
    change(&mut work, &grid, &[rectangle], edit)?;
    match caret.range() {
        Some(range) if edit != TableEdit::MergeCells => work.finish_following(range),
        _ => {
            let offset = work.follow(0, first, Side::Before);
            work.finish_at(offset)
        }
    }
}

/// Changes the tables of many cells as one transaction. Each cell is given by its offset, together with that of the opposite
/// corner, which may be the same. A row or a column that has several of them counts once.
///
/// # Errors
/// No cell starts at one of the offsets, or a table has a [fault](TableFault).
pub fn edit_tables(document: &Document, cells: &[(usize, usize)], edit: TableEdit) -> Result<Transaction, BuildError> {
    let mut by_table = BTreeMap::<_, Vec<_>>::new();
    for &(from, to) in cells {
        let cell = document.node_at(from).filter(|&node| plays(node, Role::Cell));
        let table = cell.and_then(|cell| cell.ancestors().find(|&node| plays(node, Role::Table)));
        by_table.entry(table.ok_or(TableFault::NoCell.at(from))?.offset()).or_default().push((from, to));
    }
    let mut work = Work::new(document);
    // From the last table to the first, so that each is still where it was.
    for (table, cells) in by_table.into_iter().rev() {
        let grid = Grid::around(document, table + 1)?;
        let rectangle = |offset| grid.cell_at(offset).map(Cell::rectangle).ok_or(TableFault::NoCell.at(offset));
        let rectangles = cells.into_iter().map(|(from, to)| Ok(rectangle(from)?.with(&rectangle(to)?)));
        let rectangles = rectangles.collect::<Result<Vec<_>, BuildError>>()?;
        // A table inside this one may have changed, and moved its cells.
        let current = work.document.clone();
        change(&mut work, &Grid::around(&current, table + 1)?, &rectangles, edit)?;
    }
    Ok(work.finish(Caret::at(0))?.transaction)
}

/// The innermost cell around `start` whose table has `end` too.
fn cell_around(document: &Document, start: usize, end: usize) -> Result<Node<'_>, BuildError> {
    document.check_offset(end)?;
    let has_end = |cell: &Node<'_>| {
        cell.ancestors().find(|&own| plays(own, Role::Table)).is_some_and(|table| end < table.range().to)
    };
    document
        .node_around(start)?
        .path()
        .filter(|&node| plays(node, Role::Cell))
        .find(has_end)
        .ok_or(TableFault::NoCell.at(start))
}

/// `grid` is that of the table as `work` now has it.
fn change(work: &mut Work, grid: &Grid<'_>, rectangles: &[Rectangle], edit: TableEdit) -> Result<(), BuildError> {
    let each = rectangles.iter();
    match edit {
        TableEdit::InsertRowBefore => {
            rows::insert(work, grid, each.map(|own| (own.rows.start, Side::Before)).collect())
        }
        TableEdit::InsertRowAfter => rows::insert(work, grid, each.map(|own| (own.rows.end, Side::After)).collect()),
        TableEdit::InsertColumnBefore => columns::insert(work, grid, &each.map(|own| own.columns.start).collect()),
        TableEdit::InsertColumnAfter => columns::insert(work, grid, &each.map(|own| own.columns.end).collect()),
        TableEdit::RemoveRows => rows::remove(work, grid, &each.flat_map(|own| own.rows.clone()).collect()),
        TableEdit::RemoveColumns => columns::remove(work, grid, &each.flat_map(|own| own.columns.clone()).collect()),
        TableEdit::MergeCells => cells::merge(work, grid, rectangles),
        TableEdit::SplitCells => cells::split(work, grid, rectangles),
    }
}

/// Empty cells for a table.
fn new_cells(grid: &Grid<'_>, document: &Document, is_header: bool, count: usize) -> Result<Data, BuildError> {
    let types = grid.rows.first().and_then(|row| row.spec().child_types()).unwrap_or_default();
    let spec = types.iter().filter_map(|name| document.schema().node(name)).find(|spec| !spec.is_leaf());
    let cell =
        spec.or(document.schema().node_playing(Role::Cell)).ok_or(BuildError::NoType { role: Role::Cell })?.element();
    let cell = Data::node(if is_header { cell.with_attribute("style", "header") } else { cell }, bare_line());
    Ok((0..count).flat_map(|_| cell.items()).collect())
}

fn span_value(cell: &Cell<'_>, key: &str, span: usize) -> Result<Option<Value>, BuildError> {
    match () {
        () if cell.node.spec().is_leaf() => Err(TableFault::Opaque.at(cell.node.offset())),
        () if key == "colspan" && span > MOST_COLUMNS => Err(TableFault::TooLarge.at(cell.node.offset())),
        () => Ok((span > 1).then(|| span.into())),
    }
}

fn set_span(plan: &mut Plan, cell: &Cell<'_>, key: &'static str, span: usize) -> Result<(), BuildError> {
    plan.set(cell.node, key, span_value(cell, key, span)?);
    Ok(())
}

/// A whole cell with another `rowspan`.
fn with_rowspan(document: &Document, cell: &Cell<'_>, span: usize) -> Result<Data, BuildError> {
    let element = cell.node.element().cloned().unwrap_or_else(|| Element::new(cell.node.name()));
    let element = span_value(cell, "rowspan", span)?
        .map_or(element.clone().without_attribute("rowspan"), |span| element.with_attribute("rowspan", span));
    let mut data = Data::from_iter([Item::Open(&element)]);
    data.append(&document.data(cell.node.offset() + 1..cell.node.range().to)?);
    Ok(data)
}

/// The row or column whose kinds of cells a new one at `place` copies: a neighbour that is not all headers.
fn pattern_for(place: usize, count: usize, is_all_headers: impl Fn(usize) -> bool) -> Option<usize> {
    let nearest = place.saturating_sub(1);
    if !is_all_headers(nearest) { Some(nearest) } else { Some(place).filter(|&next| 0 < next && next < count) }
}
