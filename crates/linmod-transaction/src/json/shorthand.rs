//! The bare string that stands for "type this where the previous transaction ended".

use linmod_core::{AnnotationSet, Data, Operation, Replacement};

use crate::{Draft, Transaction};

/// The offset and data of a transaction's single replacement.
fn single_replacement(transaction: &Transaction) -> Option<(usize, &Replacement)> {
    let mut changes = transaction.with_offsets().filter(|(_, operation)| !matches!(operation, Operation::Retain(_)));
    match (changes.next()?, changes.next()) {
        ((offset, Operation::Replace(replacement)), None) => Some((offset, replacement)),
        _ => None,
    }
}

/// The transaction that `text` stands for after `previous`.
pub(super) fn expand(previous: &Transaction, text: &str) -> Option<Transaction> {
    let (start, Replacement { insert, .. }) = single_replacement(previous)?;
    let annotations = insert.items().last().map_or(AnnotationSet::EMPTY, |item| item.annotations());
    let end = start + insert.len();
    let mut draft = Draft::new();
    draft.push(Operation::Retain(end));
    draft.push(Operation::replace(Data::new(), Data::annotated(text, annotations)));
    draft.push(Operation::Retain(previous.len_after() - end));
    Some(draft.finish().ok()?.with_author(previous.author))
}

/// The text that stands for `transaction` after `previous`, if both we and VisualEditor would read it back the same.
pub(super) fn abbreviate<'a>(previous: &Transaction, transaction: &'a Transaction) -> Option<&'a str> {
    let typed = &single_replacement(previous)?.1.insert;
    let annotations = typed.items().next()?.annotations();
    let is_uniform = typed.items().all(|item| item.is_text() && item.annotations() == annotations);
    let text = single_replacement(transaction)?.1.insert.text();
    (is_uniform && expand(previous, text)? == *transaction).then_some(text)
}
