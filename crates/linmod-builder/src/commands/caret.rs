//! Where commands act.

use linmod_core::{AnnotationSet, Range};
use linmod_transaction::{Selection, TableSelection};

/// A cursor, a range or some cells of a table, with what typing there will take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caret {
    pub(super) place: Place,
    typing: Option<AnnotationSet>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Text(Range),
    Cells(TableSelection),
}

impl Caret {
    /// A cursor.
    pub fn at(offset: usize) -> Self {
        Range::at(offset).into()
    }

    /// That of a collaborator's selection; `None` for no selection, or for one of an unknown kind.
    pub fn of(selection: &Selection) -> Option<Self> {
        if let Selection::Linear(range) = selection {
            Some((*range).into())
        } else {
            selection.as_table().map(Into::into)
        }
    }

    /// The same, where typing takes these annotations. With `None` it takes those of the text around it.
    pub fn typing_with(self, annotations: Option<AnnotationSet>) -> Self {
        Self { typing: annotations, ..self }
    }

    /// See [`typing_with`](Self::typing_with).
    pub fn typing(&self) -> Option<&AnnotationSet> {
        self.typing.as_ref()
    }

    /// Its range, unless it has cells.
    pub fn range(&self) -> Option<Range> {
        if let Place::Text(range) = self.place { Some(range) } else { None }
    }

    /// Its cells, if it has any.
    pub fn cells(&self) -> Option<TableSelection> {
        if let Place::Cells(cells) = self.place { Some(cells) } else { None }
    }

    /// It as collaborators exchange it.
    pub fn selection(&self) -> Selection {
        match self.place {
            Place::Text(range) => Selection::Linear(range),
            Place::Cells(cells) => cells.into(),
        }
    }
}

impl From<Range> for Caret {
    fn from(range: Range) -> Self {
        Self { place: Place::Text(range), typing: None }
    }
}

impl From<TableSelection> for Caret {
    fn from(cells: TableSelection) -> Self {
        Self { place: Place::Cells(cells), typing: None }
    }
}
