//! Which column each cell of a table is in.

use rustc_hash::FxHashMap;

use crate::Node;
use crate::dom::{Dom, NodeId};

/// A browser takes no greater `colspan`.
const WIDEST: usize = 1000;

#[derive(Default)]
pub(super) struct Grid {
    pub(super) columns: FxHashMap<NodeId, usize>,
    /// How many rows have another width than most rows of their table.
    pub(super) ragged_rows: usize,
}

impl Grid {
    pub(super) fn of(dom: &Dom) -> Self {
        let mut grid = Self::default();
        dom.root().descendants().filter(|node| node.html_name() == Some("table")).for_each(|table| grid.add(table));
        grid
    }

    fn add(&mut self, table: Node<'_>) {
        let rows = table.children().flat_map(|child| [child].into_iter().chain(child.children()));
        // For each column, the index of the first row that no cell from above reaches into.
        let mut free_from: Vec<usize> = Vec::new();
        let mut rows_by_width = FxHashMap::<usize, usize>::default();
        for (index, row) in rows.filter(|node| node.name() == "tr").enumerate() {
            let next_free = |free_from: &[usize], column: usize| {
                column + free_from.iter().skip(column).take(WIDEST).take_while(|&&row| row > index).count()
            };
            let mut column = next_free(&free_from, 0);
            for cell in row.children().filter(|child| matches!(child.name(), "td" | "th")) {
                let span =
                    |name| cell.attribute(name).and_then(|value| value.trim_ascii().parse().ok()).unwrap_or(1_usize);
                self.columns.insert(cell.id(), column);
                let end = column + span("colspan").clamp(1, WIDEST);
                if span("rowspan") > 1 && end <= WIDEST {
                    free_from.resize(free_from.len().max(end), 0);
                    free_from[column..end].fill(index.saturating_add(span("rowspan")));
                }
                column = next_free(&free_from, end);
            }
            *rows_by_width.entry(column).or_default() += 1;
        }
        self.ragged_rows += rows_by_width.values().sum::<usize>() - rows_by_width.values().max().unwrap_or(&0);
    }
}
