//! One author's side.

use std::collections::BTreeMap;

use linmod_core::{AnnotationSet, Document, Store};

use super::{Message, ProtocolError, Rebasing, stock};
use crate::{AuthorId, Change, History, Input, Selection, Transaction, TransactionError};

/// One author's copy of a document that an [`Authority`](super::Authority) holds.
///
/// Edits show at once. Sending needs no acknowledgement first. Messages and broadcasts each have to arrive in order.
#[derive(Clone, Debug)]
pub struct Client {
    author: AuthorId,
    rebasing: Rebasing,
    id: Option<String>,
    document: Document,
    /// The document without `pending`.
    confirmed: Document,
    /// The values that everyone has. The document's own store also has all of each page that a part was pasted from.
    shared: Store,
    /// Its own transactions that the authority has not confirmed, from the length of the confirmed history on.
    pending: Change,
    /// How many of them are sent.
    sent: usize,
    backtrack: usize,
    messages: u64,
    /// With no transactions: it only moves the selections.
    selections: Change,
    sent_selection: Option<Selection>,
    history: History,
    /// What typing takes, where that is not what the cursor stands in.
    typing: Option<AnnotationSet>,
}

/// What a broadcast did to a client's document.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Received {
    /// The transactions that it got, in order: the reverses of the rejected ones, then the others' edits.
    pub applied: Vec<Transaction>,
    /// Its own edits that conflict with those, and all that it made after them. They are undone. Each is as it was
    /// last applied, so it has the text that its author typed.
    pub rejected: Vec<Transaction>,
}

impl Client {
    /// A client whose `document` is the authority's after `history_len` transactions.
    pub fn new(author: AuthorId, document: Document, history_len: usize, rebasing: Rebasing) -> Self {
        Self {
            author,
            rebasing,
            id: None,
            confirmed: document.clone(),
            shared: document.store().clone(),
            document,
            pending: Change::empty(history_len),
            sent: 0,
            backtrack: 0,
            messages: 0,
            selections: Change::empty(0).with_selection(author, Selection::Null),
            sent_selection: None,
            history: History::new(),
            typing: None,
        }
    }

    /// The same, whose messages only the authority of this [`id`](super::Authority::id) takes.
    pub fn for_document(self, id: &str) -> Self {
        Self { id: Some(id.into()), ..self }
    }

    pub(super) fn with_selections(mut self, selections: BTreeMap<AuthorId, Selection>) -> Self {
        self.selections.selections.extend(selections);
        self
    }

    /// The same with another undo history, such as one with a cap.
    pub fn with_history(self, history: History) -> Self {
        Self { history, ..self }
    }

    /// Its document, with its own unconfirmed edits.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// How many transactions of the authority's history it has: where to catch up from.
    pub fn history_len(&self) -> usize {
        self.pending.start
    }

    /// How many of its own transactions are not confirmed yet.
    pub fn pending_len(&self) -> usize {
        self.pending.len()
    }

    /// Each author's selection in its document, its own included.
    pub fn selections(&self) -> &BTreeMap<AuthorId, Selection> {
        self.selections.selections()
    }

    /// Sets its own selection, which then moves with every edit.
    pub fn select(&mut self, selection: Selection) {
        self.selections.selections.insert(self.author, selection);
        self.typing = None;
    }

    /// Its own selection.
    pub fn selection(&self) -> &Selection {
        self.selections().get(&self.author).unwrap_or(&Selection::Null)
    }

    /// The document without its unconfirmed edits.
    pub fn confirmed_document(&self) -> &Document {
        &self.confirmed
    }

    /// Its own edits that are not confirmed yet, which follow the [confirmed document](Self::confirmed_document). Take them
    /// from a client that has to join anew. The authority may have committed some, if only its answer was lost.
    pub fn unconfirmed(&self) -> &Change {
        &self.pending
    }

    /// Adds values to its store, for transactions that refer to them by hash.
    pub fn merge_store(&mut self, values: &Store) {
        self.document.merge_store(values);
    }

    /// Commits an edit of its own, as one step of its undo history. One that changes nothing is passed over.
    ///
    /// # Errors
    ///
    /// The transaction does not fit its document.
    pub fn edit(&mut self, transaction: Transaction) -> Result<(), TransactionError> {
        if transaction.is_no_op() && transaction.len_before() == self.document.len() {
            return Ok(());
        }
        let transaction = transaction.with_author(self.author);
        self.history
            .commit(&mut self.document, transaction.clone())
            .map_err(|error| TransactionError::Refused { index: 0, error })?;
        self.note_own(transaction);
        Ok(())
    }

    /// Takes back its own last edit, as a new one, and leaves other people's alone; see [`History::undo`].
    pub fn undo(&mut self) -> Result<Option<Transaction>, TransactionError> {
        Ok(self.history.undo(&mut self.document)?.inspect(|undone| self.note_reverted(undone)))
    }

    /// Takes back its last undo.
    pub fn redo(&mut self) -> Result<Option<Transaction>, TransactionError> {
        Ok(self.history.redo(&mut self.document)?.inspect(|redone| self.note_reverted(redone)))
    }

    /// See [`History::forget_last`].
    pub fn forget_last(&mut self) {
        self.history.forget_last();
    }

    fn note_reverted(&mut self, transaction: &Transaction) {
        if !transaction.is_no_op() {
            self.note_own(transaction.clone());
        }
        if let Some(selection) = self.history.restored_selection().cloned() {
            self.select(selection);
        }
    }

    /// Queues a transaction that the document has got, with the values that the authority may lack.
    fn note_own(&mut self, transaction: Transaction) {
        let transaction =
            if self.rebasing == Rebasing::Spans { stock::balanced(transaction, &self.document) } else { transaction };
        let mut transaction = transaction.with_author(self.author).resolved(&self.document);
        if self.document.schema().conventions() == linmod_core::Conventions::Preserving {
            self.document.note_twins(transaction.operations.to_mut());
        }
        let store = transaction.values(|hash| self.shared.get(hash).is_some());
        self.selections.translate_selections(std::slice::from_ref(&transaction));
        // The others move it by the transaction just as well.
        self.sent_selection = self.selections().get(&self.author).cloned();
        self.pending.push(transaction, store);
    }

    /// The message for the authority; `None` if there is nothing new to say.
    pub fn send(&mut self) -> Option<Message> {
        let mut change = self.pending.slice(self.sent..);
        let selection = self.selections().get(&self.author).cloned();
        if selection != self.sent_selection {
            change.selections.extend(selection.clone().map(|selection| (self.author, selection)));
        }
        if change.is_empty() && change.selections.is_empty() {
            return None;
        }
        self.sent_selection = selection;
        self.sent = self.pending.len();
        self.messages += 1;
        let backtrack = std::mem::take(&mut self.backtrack);
        Some(Message { backtrack, change, number: Some(self.messages), document: self.id.clone() })
    }

    /// Takes the next broadcast, or what [`Authority::since`](super::Authority::since) gave.
    ///
    /// # Errors
    ///
    /// It is not the next, or does not fit.
    pub fn receive(&mut self, broadcast: &Change) -> Result<Received, ProtocolError> {
        if broadcast.start != self.history_len() {
            let expected = self.history_len();
            return Err(ProtocolError::WrongStart { found: broadcast.start, least: expected, most: expected });
        }
        let is_own = |transaction: &Transaction| transaction.author() == Some(self.author);
        let runs: Vec<_> = broadcast
            .transactions
            .chunk_by(|a, b| is_own(a) == is_own(b))
            .map(|run| (run.len(), is_own(&run[0])))
            .collect();
        // Only several runs can fail halfway.
        let backup = (runs.len() > 1).then(|| self.clone());
        let mut received = Received::default();
        let mut start = 0;
        for (len, is_own) in if runs.is_empty() { vec![(0, false)] } else { runs } {
            let part = broadcast.slice(start..start + len);
            let done =
                if is_own && len <= self.sent { self.confirm(&part) } else { self.take_in(&part, &mut received) };
            if let Err(error) = done {
                backup.into_iter().for_each(|backup| *self = backup);
                return Err(error.into());
            }
            start += len;
        }
        broadcast.stores.iter().for_each(|store| self.shared.merge(store));
        Ok(received)
    }

    fn confirm(&mut self, own: &Change) -> Result<(), TransactionError> {
        self.pending.slice(..own.len()).apply(&mut self.confirmed)?;
        self.pending = self.pending.slice(own.len()..);
        self.sent -= own.len();
        Ok(())
    }

    fn take_in(&mut self, theirs: &Change, received: &mut Received) -> Result<(), TransactionError> {
        let mut confirmed = self.confirmed.clone();
        theirs.apply(&mut confirmed)?;
        let rebased = self.pending.rebase(theirs, self.rebasing.policy(&self.confirmed))?;
        let rejected = rebased.rejected.map(|(rejected, _)| rejected).unwrap_or_default();
        let undone = rejected.reversed();
        let mut transposed = rebased.transposed_history;
        let mut document = self.document.clone();
        undone.apply(&mut document)?;
        transposed.apply(&mut document)?;

        self.history.forget_rejected(&undone.transactions);
        transposed.transactions.iter().for_each(|transaction| self.history.record_foreign(transaction));
        self.selections.translate_selections(&undone.transactions);
        self.selections.translate_selections(&transposed.transactions);
        transposed.selections.remove(&self.author);
        self.selections.selections.append(&mut transposed.selections);
        (self.document, self.confirmed, self.pending) = (document, confirmed, rebased.rebased);
        self.backtrack += self.sent.saturating_sub(self.pending.len());
        self.sent = self.sent.min(self.pending.len());
        received.applied.extend(undone.transactions.into_iter().chain(transposed.transactions));
        received.rejected.extend(rejected.transactions);
        Ok(())
    }
}

/// For the commands of `linmod-builder`.
#[doc(hidden)]
impl Client {
    pub fn typing(&self) -> Option<&AnnotationSet> {
        self.typing.as_ref()
    }

    pub fn edit_by_command(
        &mut self,
        transaction: Transaction,
        input: Input,
        selection: Selection,
        typing: Option<AnnotationSet>,
    ) -> Result<(), TransactionError> {
        if !transaction.is_no_op() {
            let before = self.selection().clone();
            self.edit(transaction)?;
            self.history.note_selections(before, selection.clone(), input);
        }
        self.select(selection);
        self.typing = typing;
        Ok(())
    }
}
