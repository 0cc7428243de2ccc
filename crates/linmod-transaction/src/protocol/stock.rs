//! What VisualEditor's own client needs. One broadcast that it cannot take leaves it behind for good.

use linmod_core::{Data, Document, Element, Operation};

use super::ProtocolError;
use crate::{AuthorId, Change, Draft, Selection, Transaction, TransactionError};

/// The author of the first Change: the largest number that JavaScript can count to.
const OPENER: AuthorId = (1 << 53) - 1;

/// It takes author 0 for nobody, and throws on a transaction that changes nothing.
pub(super) fn check(author: AuthorId, change: &Change) -> Result<(), ProtocolError> {
    if !(1..OPENER).contains(&author) {
        return Err(ProtocolError::BadAuthor { author });
    }
    change
        .transactions
        .iter()
        .position(Transaction::is_no_op)
        .map_or(Ok(()), |index| Err(ProtocolError::NoOp { index }))
}

/// A transaction in balanced form, given the document `after` it.
pub(super) fn balanced(transaction: Transaction, after: &Document) -> Transaction {
    let back = transaction.reversed();
    if back.is_balanced(after) {
        transaction
    } else {
        back.balanced(after).reversed().with_author(transaction.author())
    }
}

/// Goes back from the document `after` a Change, and gives the index of a transaction that is not balanced, if it had one.
pub(super) fn balance_all(change: &mut Change, after: &Document) -> Result<Option<usize>, ProtocolError> {
    let (mut document, mut found) = (after.clone(), None);
    for (index, transaction) in change.transactions.iter_mut().enumerate().rev() {
        let back = transaction.reversed();
        if !back.is_balanced(&document) {
            *transaction = balanced(transaction.clone(), &document);
            found = Some(index);
        }
        back.commit(&mut document).map_err(|error| TransactionError::Refused { index, error })?;
    }
    Ok(found)
}

/// A selection does no harm by being lost, so a bad one costs its author no edit.
pub(super) fn clear_unknown_selections(change: &mut Change, document: &Document) {
    for selection in change.selections.values_mut() {
        let range = match &*selection {
            Selection::Linear(range) => Some(*range),
            other => other.as_table().map(|cells| cells.table),
        };
        if range.is_none_or(|range| range.end() > document.len()) {
            *selection = Selection::Null;
        }
    }
}

/// Puts the transaction that makes a blank page into `first` in the place of the no-op that `history` opens with.
pub(super) fn open_with(history: &mut Change, first: &Document) -> Result<(), ProtocolError> {
    let blank = Data::node(Element::new("paragraph"), "");
    let body = first.data(first.body_range()).unwrap_or_default();
    let items = first.internal_list().and_then(|list| first.data(list.inner_range()).ok()).unwrap_or_default();
    let is_placeholder = |own: &&mut Transaction| own.is_no_op() && own.author().is_none();
    let Some(opening) = history.transactions.first_mut().filter(is_placeholder) else {
        let is_blank = body.len() == blank.len() && items.is_empty();
        return if is_blank { Ok(()) } else { Err(ProtocolError::NoOpening) };
    };
    let mut draft = Draft::new();
    draft.extend([
        Operation::replace(blank, body),
        Operation::Retain(1),
        Operation::replace("", items),
        Operation::Retain(1),
    ]);
    *opening = draft.finish()?.with_author(OPENER);
    history.stores[0].merge(&opening.values(|_| false));
    Ok(())
}
