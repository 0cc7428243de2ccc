//! Insertion and replacement.

use linmod_core::{Data, Document, Item, Range};
use linmod_transaction::{Side, Transaction};

use crate::builder::splice_text;
use crate::fix_up::{Insertion, fix_up};
use crate::{BuildError, Metadata, TransactionBuilder};

/// Inserts `data` at `offset`, with the tags that it needs there: a paragraph around bare text, a list around an item,
/// and the two halves of a paragraph that a block splits. The data may close and reopen nodes of the document.
///
/// O(log n) for each node that is split, plus the data.
///
/// # Errors
/// A cursor cannot stand at `offset`, or the data has unknown types or close tags that match nothing.
#[tracing::instrument(level = "debug", skip(document, data), err(level = "debug"))]
pub fn insert(document: &Document, offset: usize, data: impl Into<Data>) -> Result<Transaction, BuildError> {
    let data = data.into();
    if data.is_plain_text() && document.around(offset)?.iter().flatten().any(Item::is_text) {
        return splice_text(document, offset, Data::new(), data);
    }
    let mut builder = TransactionBuilder::new(document);
    builder.push_insertion(offset, &data)?;
    builder.finish()
}

/// Removes `range` as [`remove`](crate::remove) does, and inserts `data` where the removal ends.
///
/// # Errors
/// As for [`remove`](crate::remove) and [`insert`].
#[tracing::instrument(level = "debug", skip_all, fields(range), err(level = "debug"))]
pub fn replace(
    document: &Document,
    range: impl Into<Range>,
    data: impl Into<Data>,
    metadata: Metadata,
) -> Result<Transaction, BuildError> {
    let range = crate::traced(range);
    let data = data.into();
    let mut removal = TransactionBuilder::new(document);
    removal.push_removal(range, metadata)?;
    let mut both = removal.clone();
    let end = removal.offset();
    both.push_insertion(end, &data).and_then(|()| both.finish()).or_else(|_| {
        // What the data was fitted to does not outlive the removal, so fit it to what does.
        let removal = removal.finish()?;
        let mut emptied = document.clone();
        let end = removal.translate_offset(end, Side::After);
        removal.commit(&mut emptied)?;
        let squashed = Transaction::squash(&[removal, insert(&emptied, end, data)?])?;
        document.check(squashed.operations())?;
        Ok(squashed)
    })
}

impl TransactionBuilder<'_> {
    pub(crate) fn push_insertion(&mut self, offset: usize, data: &Data) -> Result<(), BuildError> {
        let Insertion { offset, replaces, replacement } = fix_up(self.document, offset, data)?;
        self.retain_to(offset)?.replace_with(replaces, replacement, Metadata::Keep).map(drop)
    }
}
