//! Merging and splitting cells.

use std::collections::BTreeMap;

use linmod_core::{Data, Node};

use super::rows::{Filler, remove_emptied};
use super::{new_cells, set_span};
use crate::BuildError;
use crate::commands::grid::Rectangle;
use crate::commands::work::{Plan, Work};
use crate::commands::{Cell, Grid, TableFault};

fn has_content(cell: Node<'_>) -> bool {
    cell.children().any(|child| !child.spec().holds_content() || !child.inner_range().is_empty())
}

/// The rectangle, grown until it cuts no cell.
fn whole<'g, 'a>(grid: &'g Grid<'a>, mut rectangle: Rectangle) -> (Rectangle, Vec<&'g Cell<'a>>) {
    loop {
        let cells = grid.cells_in(&rectangle);
        let grown = cells.iter().fold(rectangle.clone(), |grown, cell| grown.with(&cell.rectangle()));
        if grown == rectangle {
            return (rectangle, cells);
        }
        rectangle = grown;
    }
}

pub(super) fn merge(work: &mut Work, grid: &Grid<'_>, rectangles: &[Rectangle]) -> Result<(), BuildError> {
    let mut plan = Plan::default();
    for rectangle in rectangles {
        let (Rectangle { rows, columns }, cells) = whole(grid, rectangle.clone());
        let covered: usize = cells.iter().map(|cell| cell.rows.len() * cell.columns.len()).sum();
        if covered < rows.len() * columns.len() || grid.rows[rows.start].parent() != grid.rows[rows.end - 1].parent() {
            return Err(TableFault::NoRectangle.at(grid.rows[rows.start].offset()));
        }
        let [first, others @ ..] = &cells[..] else { continue };
        let mut content = Data::new();
        for other in others {
            if other.node.spec().is_leaf() {
                return Err(TableFault::Opaque.at(other.node.offset()));
            }
            if has_content(other.node) {
                content.append(&work.document.data(other.node.inner_range())?);
            }
            plan.replace(other.node.offset()..other.node.range().to, Data::new());
        }
        if !others.is_empty() {
            set_span(&mut plan, first, "colspan", columns.len())?;
            set_span(&mut plan, first, "rowspan", rows.len())?;
            let inner = first.node.inner_range();
            let is_kept = has_content(first.node) || content.is_empty();
            plan.replace(if is_kept { inner.to } else { inner.from }..inner.to, content);
        }
    }
    let since = work.now();
    work.carry_out(plan)?;
    remove_emptied(work, grid, since)
}

pub(super) fn split(work: &mut Work, grid: &Grid<'_>, rectangles: &[Rectangle]) -> Result<(), BuildError> {
    let cells = rectangles.iter().flat_map(|rectangle| grid.cells_in(rectangle));
    let spanning = cells.filter(|cell| cell.rows.len() * cell.columns.len() > 1);
    let spanning: BTreeMap<_, _> = spanning.map(|cell| (cell.node.offset(), cell)).collect();
    let mut plan = Plan::default();
    let mut new = BTreeMap::new();
    for cell in spanning.into_values() {
        set_span(&mut plan, cell, "colspan", 1)?;
        set_span(&mut plan, cell, "rowspan", 1)?;
        for row in cell.rows.clone() {
            let kept = usize::from(row == cell.rows.start);
            let cells = new_cells(grid, &work.document, cell.is_header(), cell.columns.len() - kept)?;
            new.extend((!cells.is_empty()).then_some(((row, cell.columns.start + kept), cells)));
        }
    }
    let mut filler = Filler::default();
    for (slot, cells) in new {
        filler.insert(&mut plan, work, grid, slot, cells)?;
    }
    work.carry_out(plan)
}
