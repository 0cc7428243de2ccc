//! What an author has selected, as collaborators exchange it.

use linmod_core::{Range, Value};
use serde_json::json;

use crate::{AuthorId, Transaction};

/// What an author has selected.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// Nothing.
    Null,
    /// A range, or a cursor.
    Linear(Range),
    /// Some other kind, such as [cells of a table](Self::as_table). Those move with edits.
    Other(Value),
}

/// Some cells of a table: the rectangle between two places of its grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TableSelection {
    /// The range of the table, with its tags.
    pub table: Range,
    /// Where the selection started.
    pub from: Slot,
    /// The opposite corner.
    pub to: Slot,
}

/// A place in a table's grid. Both numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    /// Its row.
    pub row: usize,
    /// Its column.
    pub column: usize,
}

impl Selection {
    /// The cells that it has, if it is VisualEditor's selection of a table.
    pub fn as_table(&self) -> Option<TableSelection> {
        let Self::Other(value) = self else { return None };
        let number = |value: &Value| usize::try_from(value.as_u64()?).ok();
        let slot = |row: &str, column: &str| Some(Slot { row: number(&value[row])?, column: number(&value[column])? });
        let table = table_range(value)?;
        Some(TableSelection { table, from: slot("fromRow", "fromCol")?, to: slot("toRow", "toCol")? })
    }

    /// Moves it with a transaction, as the selection of `author`; see [`Transaction::translate_selection`]. One of a table
    /// that is gone becomes [`Null`](Self::Null).
    pub fn follow(&mut self, transaction: &Transaction, author: Option<AuthorId>) {
        match self {
            Self::Linear(range) => *range = transaction.translate_selection(*range, author),
            Self::Other(value) if let Some(table) = table_range(value) => {
                let range = transaction.translate_selection(table, author);
                value["tableRange"]["from"] = range.from.into();
                value["tableRange"]["to"] = range.to.into();
                if range.is_empty() {
                    *self = Self::Null;
                }
            }
            _ => {}
        }
    }
}

fn table_range(selection: &Value) -> Option<Range> {
    let offset = |key: &str| usize::try_from(selection["tableRange"][key].as_u64()?).ok();
    Some(Range::new(offset("from")?, offset("to")?)).filter(|_| selection["type"] == "table")
}

impl From<TableSelection> for Selection {
    fn from(TableSelection { table, from, to }: TableSelection) -> Self {
        Self::Other(json!({
            "type": "table",
            "tableRange": {"type": "range", "from": table.from, "to": table.to},
            "fromCol": from.column, "fromRow": from.row, "toCol": to.column, "toRow": to.row,
        }))
    }
}
