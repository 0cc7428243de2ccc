//! A table as the rows and columns that a browser lays out.

use std::ops;

use linmod_core::{Document, Node, NodeKind, Role, Value};
use linmod_transaction::{Slot, TableSelection};

use super::tree::plays;
use crate::BuildError;

/// Browsers take no larger spans than these.
pub(super) const MOST_COLUMNS: usize = 1000;
const MOST_ROWS: usize = 65_534;

/// A few tags can span more slots than fit in memory.
const MOST_SLOTS: usize = 1 << 24;

/// The cells of a table, by their rows and columns. A row may be shorter than the others, so a slot may have no cell.
///
/// Spans are read as a browser reads them: they are capped, and a `rowspan` ends with its section.
#[derive(Clone, Debug)]
pub struct Grid<'a> {
    pub(super) table: Node<'a>,
    pub(super) rows: Vec<Node<'a>>,
    /// In document order.
    cells: Vec<Cell<'a>>,
    /// For each row, the index of the cell in each of its slots.
    slots: Vec<Vec<Option<u32>>>,
    columns: usize,
}

/// A cell of a [`Grid`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell<'a> {
    /// Its node.
    pub node: Node<'a>,
    /// The rows that it spans.
    pub rows: ops::Range<usize>,
    /// The columns that it spans.
    pub columns: ops::Range<usize>,
}

/// Some rows and some columns.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Rectangle {
    pub(super) rows: ops::Range<usize>,
    pub(super) columns: ops::Range<usize>,
}

/// Why a table cannot be edited as a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum TableFault {
    #[error("this is in no cell of a table, or the cells are not in one table")]
    NoCell,
    #[error("two cells of the table overlap")]
    Overlap,
    #[error("the table, or a span in it, is too large")]
    TooLarge,
    #[error("the table has a row or a cell that a template makes, or other content between its cells")]
    Opaque,
    #[error("the cells to merge have a gap, or are in two sections of the table")]
    NoRectangle,
}

impl TableFault {
    pub(super) fn at(self, offset: usize) -> BuildError {
        BuildError::Table { offset, fault: self }
    }
}

pub(super) fn stated_span(cell: Node<'_>, key: &str) -> Option<usize> {
    let value = cell.element()?.attributes().get(key).and_then(Value::as_f64);
    value.filter(|span| *span >= 0.0).map(|span| span as usize)
}

impl<'a> Grid<'a> {
    /// That of the innermost table around `offset`. Linear in its slots.
    ///
    /// # Errors
    /// There is no table, its cells overlap, or a part of it is opaque.
    pub fn around(document: &'a Document, offset: usize) -> Result<Self, BuildError> {
        let table = document.node_around(offset)?.path().find(|&node| plays(node, Role::Table));
        let mut grid = Self {
            table: table.ok_or(TableFault::NoCell.at(offset))?,
            rows: Vec::new(),
            cells: Vec::new(),
            slots: Vec::new(),
            columns: 0,
        };
        for section in [grid.table].into_iter().chain(grid.table.children()) {
            let is_section = section.spec().child_types().is_some();
            if let Some(opaque) = section
                .children()
                .find(|own| is_section && own.spec().kind() == NodeKind::Block && section != grid.table)
            {
                return Err(TableFault::Opaque.at(opaque.offset()));
            }
            grid.rows.extend(section.children().filter(|&row| plays(row, Role::Row)));
            let first = grid.slots.len();
            grid.slots.resize(grid.rows.len(), Vec::new());
            (first..grid.rows.len()).try_for_each(|row| grid.place_cells(row))?;
        }
        Ok(grid)
    }

    /// The rows so far are those up to the end of this one's section.
    fn place_cells(&mut self, row: usize) -> Result<(), BuildError> {
        let mut column = 0;
        for node in self.rows[row].children().filter(|node| !node.spec().is_meta()) {
            if !plays(node, Role::Cell) {
                return Err(TableFault::Opaque.at(node.offset()));
            }
            column += self.slots[row].iter().skip(column).take_while(|slot| slot.is_some()).count();
            let height =
                stated_span(node, "rowspan").map_or(1, |span| if span == 0 { MOST_ROWS } else { span.min(MOST_ROWS) });
            let width = stated_span(node, "colspan").unwrap_or(1).clamp(1, MOST_COLUMNS);
            let cell = Cell { node, rows: row..self.rows.len().min(row + height), columns: column..column + width };
            column += width;
            self.columns = self.columns.max(column);
            if self.columns.saturating_mul(self.rows.len()) > MOST_SLOTS {
                return Err(TableFault::TooLarge.at(node.offset()));
            }
            for slots in &mut self.slots[cell.rows.clone()] {
                slots.resize(slots.len().max(column), None);
                if slots[cell.columns.clone()].iter().any(Option::is_some) {
                    return Err(TableFault::Overlap.at(node.offset()));
                }
                slots[cell.columns.clone()].fill(Some(self.cells.len() as u32));
            }
            self.cells.push(cell);
        }
        Ok(())
    }

    pub(super) fn selected(document: &'a Document, cells: TableSelection) -> Result<Self, BuildError> {
        let start = cells.table.start();
        let grid = Self::around(document, start.saturating_add(1))?;
        let has = |slot: Slot| slot.row < grid.row_count() && slot.column < grid.columns;
        if grid.table.offset() == start && has(cells.from) && has(cells.to) {
            Ok(grid)
        } else {
            Err(TableFault::NoCell.at(start))
        }
    }

    /// The number of its rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The number of columns in its longest row.
    pub fn column_count(&self) -> usize {
        self.columns
    }

    /// Its cells, in document order.
    pub fn cells(&self) -> &[Cell<'a>] {
        &self.cells
    }

    /// The cell that covers a slot. O(1).
    pub fn cell(&self, row: usize, column: usize) -> Option<&Cell<'a>> {
        Some(&self.cells[(*self.slots.get(row)?.get(column)?)? as usize])
    }

    /// The cell that starts at `offset`, or has it. O(log n).
    pub fn cell_at(&self, offset: usize) -> Option<&Cell<'a>> {
        let cell = self.cells[..self.cells.partition_point(|cell| cell.node.offset() <= offset)].last();
        cell.filter(|cell| offset < cell.node.range().to)
    }

    /// The selection from one of its cells to another.
    pub fn select(&self, from: &Cell<'_>, to: &Cell<'_>) -> TableSelection {
        let corner = |cell: &Cell<'_>| Slot { row: cell.rows.start, column: cell.columns.start };
        TableSelection { table: self.table.range(), from: corner(from), to: corner(to) }
    }

    /// Whether every slot has a cell.
    pub fn is_rectangular(&self) -> bool {
        self.slots.iter().all(|row| row.len() == self.columns && row.iter().all(Option::is_some))
    }

    /// The rectangle that has the whole of the cells in two slots.
    pub(super) fn rectangle(&self, from: Slot, to: Slot) -> Rectangle {
        let [first, second] = [from, to].map(|Slot { row, column }| {
            self.cell(row, column)
                .map_or(Rectangle { rows: row..row + 1, columns: column..column + 1 }, Cell::rectangle)
        });
        first.with(&second)
    }

    /// The cells that have a slot in a rectangle.
    pub(super) fn cells_in(&self, rectangle: &Rectangle) -> Vec<&Cell<'a>> {
        let slots = self.slots[rectangle.rows.clone()]
            .iter()
            .flat_map(|row| row.iter().take(rectangle.columns.end).skip(rectangle.columns.start));
        let mut indexes: Vec<_> = slots.flatten().collect();
        indexes.sort_unstable();
        indexes.dedup();
        indexes.into_iter().map(|&index| &self.cells[index as usize]).collect()
    }

    /// The offset for a new cell in a slot, and how many slots before it in its row lack a cell.
    pub(super) fn place_for(&self, row: usize, column: usize) -> (usize, usize) {
        let own = |column| self.cell(row, column).filter(|cell| cell.rows.start == row);
        let previous = (0..column).rev().find_map(own);
        let since = previous.map_or(0, |cell| cell.columns.end);
        let offset = previous.map_or(self.rows[row].offset() + 1, |cell| cell.node.range().to);
        (offset, (since..column).filter(|&column| self.cell(row, column).is_none()).count())
    }
}

impl Cell<'_> {
    pub(super) fn rectangle(&self) -> Rectangle {
        Rectangle { rows: self.rows.clone(), columns: self.columns.clone() }
    }

    /// Whether it is a header.
    pub fn is_header(&self) -> bool {
        self.node.element().is_some_and(|element| element.attributes().text("style") == Some("header"))
    }
}

impl Rectangle {
    pub(super) fn with(&self, other: &Self) -> Self {
        let both = |a: &ops::Range<usize>, b: &ops::Range<usize>| a.start.min(b.start)..a.end.max(b.end);
        Self { rows: both(&self.rows, &other.rows), columns: both(&self.columns, &other.columns) }
    }
}
