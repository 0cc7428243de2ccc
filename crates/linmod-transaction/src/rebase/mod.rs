//! Putting concurrent edits one after the other.

mod interleave;
mod restyle;

use linmod_core::{Document, Operation, Range};

use crate::draft::absorb;
use crate::{Change, Conflict, End, Transaction, TransactionError};

/// When concurrent transactions count as conflicting.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Policy<'a> {
    /// VisualEditor's rule: whenever their spans, from first change to last, overlap. Touching is not overlapping.
    Spans,
    /// Only when they change the same item or attribute, or when doing both would not leave a valid tree. Changes of
    /// two elements around one text, such as a link and the bold in it, do not conflict.
    ///
    /// It holds the document that both sides started from, to try the result on. Whatever [`Spans`](Self::Spans)
    /// merges, this merges in the same way.
    Items(&'a Document),
}

/// The outcome of [`Change::rebase`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rebased {
    /// The transactions that were kept, made to follow the history.
    pub rebased: Change,
    /// The history, made to follow the transactions that were kept. Their author applies this.
    pub transposed_history: Change,
    /// The first transaction that conflicts and all after it, as they were, and the reason.
    pub rejected: Option<(Change, Conflict)>,
}

impl Transaction {
    /// Makes this transaction follow `other`, and `other` follow this one. Either order then gives one document.
    ///
    /// Of two insertions at one offset the lower author's comes first, and with equal authors that of `other`.
    ///
    /// # Errors
    /// They conflict, or they are not for one document.
    pub fn rebase(
        &self,
        other: &Transaction,
        policy: Policy<'_>,
    ) -> Result<(Transaction, Transaction), TransactionError> {
        let expected = self.len_before();
        let found = other.len_before();
        if expected != found {
            return Err(TransactionError::WrongLength { index: 0, expected, found });
        }
        if self.author.unwrap_or(0) < other.author.unwrap_or(0) {
            rebase_pair(self, other, policy)
        } else {
            rebase_pair(other, self, policy).map(|(other, this)| (this, other))
        }
    }

    /// Makes this transaction follow all of `history`, and `history` follow it.
    pub(crate) fn rebase_over(
        &self,
        history: &[Transaction],
        policy: Policy<'_>,
    ) -> Result<(Transaction, Vec<Transaction>), TransactionError> {
        let mut document = if let Policy::Items(base) = policy { Some(base.clone()) } else { None };
        let mut rebased = self.clone();
        let mut transposed = Vec::with_capacity(history.len());
        for (index, earlier) in history.iter().enumerate() {
            let moved;
            (rebased, moved) = rebased.rebase(earlier, document.as_ref().map_or(Policy::Spans, Policy::Items))?;
            transposed.push(moved);
            if let Some(document) = &mut document {
                earlier.commit(document).map_err(|error| TransactionError::Refused { index, error })?;
            }
        }
        Ok((rebased, transposed))
    }
}

/// Rebases each over the other. Where the order is open, `first` goes first.
fn rebase_pair(
    first: &Transaction,
    second: &Transaction,
    policy: Policy<'_>,
) -> Result<(Transaction, Transaction), TransactionError> {
    let span = |transaction: &Transaction| transaction.active_range().map(|active| active.range);
    // Where each has to make room for the other. A no-op has just its one retain, so either end will do.
    let (first_grows, second_grows) = match (span(first), span(second)) {
        (None, _) | (_, None) => (End::Front, End::Front),
        (Some(a), Some(b)) if a.end() <= b.start() => (End::Back, End::Front),
        (Some(a), Some(b)) if b.end() <= a.start() => (End::Front, End::Back),
        (Some(a), Some(b)) => {
            let conflict = Conflict { range: overlap(a, b) };
            return match policy {
                Policy::Spans => Err(conflict.into()),
                Policy::Items(base) => interleave::merge(first, second, base, conflict)
                    .or_else(|error| restyle::merge(first, second, base).ok_or(error)),
            };
        }
    };
    let shifted = |transaction: &Transaction, end, by: &Transaction| {
        // JSON may spell one retain as several.
        let mut shifted = transaction.clone();
        shifted.operations.to_mut().dedup_by(|next, last| matches!(last, Operation::Retain(_)) && absorb(last, next));
        shifted.adjust_retain(end, by.len_change()).map(|()| shifted)
    };
    Ok((shifted(first, first_grows, second)?, shifted(second, second_grows, first)?))
}

fn overlap(a: Range, b: Range) -> Range {
    Range::new(a.start().max(b.start()), a.end().min(b.end()))
}

impl Change {
    /// Rebases this uncommitted change over the `history` that was committed meanwhile. Both have one `start`.
    ///
    /// The transactions are rebased in order. The first that conflicts is rejected with all that follow it. Selections
    /// are translated, but those of this change are dropped if anything is rejected. The cost is the product of the
    /// two lengths.
    ///
    /// # Errors
    /// The changes do not start from one document. A conflict is no error.
    #[tracing::instrument(name = "Change::rebase", level = "debug", skip_all, fields(len = self.len(), over = history.len()))]
    pub fn rebase(&self, history: &Change, policy: Policy<'_>) -> Result<Rebased, TransactionError> {
        if self.start != history.start {
            return Err(TransactionError::WrongStart { expected: history.start, found: self.start });
        }
        let mut document = if let Policy::Items(base) = policy { Some(base.clone()) } else { None };
        if let Some(document) = &mut document {
            history.stores.iter().chain(&self.stores).for_each(|store| document.merge_store(store));
        }
        let mut kept = Vec::new();
        let mut transposed = history.transactions.clone();
        let mut rejected = None;
        for (index, transaction) in self.transactions.iter().enumerate() {
            let before = document.clone();
            if let Some(document) = &mut document {
                transaction.commit(document).map_err(|error| TransactionError::Refused { index, error })?;
            }
            match transaction.rebase_over(&transposed, before.as_ref().map_or(Policy::Spans, Policy::Items)) {
                Ok((rebased, moved)) => {
                    kept.push(rebased);
                    transposed = moved;
                }
                Err(TransactionError::Conflict(conflict)) => {
                    rejected = Some((self.slice(index..), conflict));
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        let mut rebased = self.slice(..kept.len());
        (rebased.start, rebased.transactions) = (history.end(), kept);
        rebased.source_edit.take_if(|_| !history.is_empty());
        let start = self.start.saturating_add(rebased.len());
        let mut transposed_history = Change { start, transactions: transposed, ..history.clone().for_any() };
        rebased.translate_selections(&transposed_history.transactions);
        transposed_history.translate_selections(&rebased.transactions);
        Ok(Rebased { rebased, transposed_history, rejected })
    }
}
