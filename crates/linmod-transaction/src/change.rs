//! Changes: runs of transactions as collaborators exchange them.

use std::collections::BTreeMap;
use std::ops::{Bound, RangeBounds};

use linmod_core::{Conventions, Document, Hash, Store};

use crate::protocol::digest;
use crate::revision::SourceEdit;
use crate::{AuthorId, Selection, Transaction, TransactionError};

/// Consecutive transactions with the store values that they introduce and the selections that they leave.
///
/// In JSON it is what VisualEditor sends and expects.
///
/// ```
/// use linmod_core::{Data, Document, Element, Schema};
/// use linmod_transaction::Change;
///
/// let mut document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), ""))?;
/// let change: Change = serde_json::from_str(r#"{"start": 0, "transactions": [[1, ["", "t"], 1], "e", "a"]}"#)?;
/// change.apply(&mut document)?;
/// assert_eq!(document.root().text(), "tea");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Change {
    pub(crate) start: usize,
    pub(crate) transactions: Vec<Transaction>,
    /// One for each transaction.
    pub(crate) stores: Vec<Store>,
    pub(crate) selections: BTreeMap<AuthorId, Selection>,
    /// The digest of the only document that it may be applied to.
    pub(crate) base: Option<String>,
    pub(crate) source_edit: Option<SourceEdit>,
}

impl Change {
    /// A change of no transactions, to follow `start` earlier ones.
    pub fn empty(start: usize) -> Self {
        Self { start, ..Self::default() }
    }

    /// A change of transactions that apply in turn to `base`. It carries the annotations and originals that they
    /// insert and that `base` does not have.
    pub fn new(start: usize, transactions: impl IntoIterator<Item = Transaction>, base: &Document) -> Self {
        let mut change = Self::empty(start);
        let mut introduced = Store::new();
        let mut document = (base.schema().conventions() == Conventions::Preserving).then(|| base.clone());
        for mut transaction in transactions {
            document = document.and_then(|mut document| transaction.commit(&mut document).ok().map(|()| document));
            if let Some(document) = &document {
                document.note_twins(transaction.operations.to_mut());
            }
            let is_known = |hash: &Hash| introduced.get(hash).or_else(|| base.store().get(hash)).is_some();
            let store = transaction.values(is_known);
            introduced.merge(&store);
            change.push(transaction, store);
        }
        change
    }

    /// Adds a transaction with the store values that it introduces. The selections move with it.
    pub fn push(&mut self, transaction: Transaction, store: Store) {
        self.translate_selections(std::slice::from_ref(&transaction));
        self.transactions.push(transaction);
        self.stores.push(store);
        self.source_edit = None;
    }

    /// The same with the selection that `author` has after its last transaction.
    pub fn with_selection(mut self, author: AuthorId, selection: Selection) -> Self {
        self.selections.insert(author, selection);
        self
    }

    /// The same, which [`apply`](Self::apply) then refuses for a document with other text or other nodes than `base`.
    /// Give this to a Change that is stored. Linear.
    pub fn only_for(self, base: &Document) -> Self {
        Self { base: Some(digest::of_document(base)), ..self }
    }

    /// The same for any document that its transactions fit.
    pub fn for_any(self) -> Self {
        Self { base: None, source_edit: None, ..self }
    }

    #[doc(hidden)]
    pub fn with_source_edit(self, edit: SourceEdit) -> Self {
        Self { source_edit: Some(edit), ..self }
    }

    #[doc(hidden)]
    pub fn source_edit(&self) -> Option<&SourceEdit> {
        self.source_edit.as_ref()
    }

    /// How many transactions of the history come before it.
    pub fn start(&self) -> usize {
        self.start
    }

    /// The `start` of the change that follows it.
    pub fn end(&self) -> usize {
        self.start.saturating_add(self.len())
    }

    /// The number of its transactions.
    pub fn len(&self) -> usize {
        self.transactions.len()
    }

    /// Whether it has no transactions. It may still have selections.
    pub fn is_empty(&self) -> bool {
        self.transactions.is_empty()
    }

    /// Its transactions.
    pub fn transactions(&self) -> &[Transaction] {
        &self.transactions
    }

    /// For each transaction, the values that it introduces.
    pub fn stores(&self) -> &[Store] {
        &self.stores
    }

    /// The selections after its last transaction, by author.
    pub fn selections(&self) -> &BTreeMap<AuthorId, Selection> {
        &self.selections
    }

    pub(crate) fn translate_selections(&mut self, transactions: &[Transaction]) {
        for (&author, selection) in &mut self.selections {
            transactions.iter().for_each(|transaction| selection.follow(transaction, Some(author)));
        }
    }

    /// Adds the change that follows. Its selections take the place of the same authors' earlier ones.
    ///
    /// # Errors
    /// It does not start where this one ends.
    pub fn append(&mut self, next: &Change) -> Result<(), TransactionError> {
        if next.start != self.end() {
            return Err(TransactionError::WrongStart { expected: self.end(), found: next.start });
        }
        self.translate_selections(&next.transactions);
        self.transactions.extend_from_slice(&next.transactions);
        self.stores.extend_from_slice(&next.stores);
        self.selections.extend(next.selections.clone());
        self.source_edit.take_if(|_| !next.is_empty());
        Ok(())
    }

    /// The transactions with these indexes, as far as they exist. The selections come along only with the last one.
    pub fn slice(&self, indexes: impl RangeBounds<usize>) -> Change {
        let end = match indexes.end_bound() {
            Bound::Included(last) => last.saturating_add(1),
            Bound::Excluded(end) => *end,
            Bound::Unbounded => usize::MAX,
        };
        let start = match indexes.start_bound() {
            Bound::Included(start) => *start,
            Bound::Excluded(before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = end.min(self.len());
        let start = start.min(end);
        Change {
            start: self.start.saturating_add(start),
            transactions: self.transactions[start..end].to_vec(),
            stores: self.stores[start..end].to_vec(),
            selections: if end == self.len() { self.selections.clone() } else { BTreeMap::new() },
            base: self.base.clone().filter(|_| start == 0),
            source_edit: self.source_edit.clone().filter(|_| start == 0 && end == self.len()),
        }
    }

    /// The change that follows this one and undoes it. It has no selections.
    pub fn reversed(&self) -> Change {
        let transactions = self.transactions.iter().rev().map(Transaction::reversed).collect();
        Change { transactions, stores: vec![Store::new(); self.len()], ..Change::empty(self.end()) }
    }

    /// The same change as one transaction; see [`Transaction::squash`].
    pub fn squashed(&self) -> Result<Change, TransactionError> {
        if self.is_empty() {
            return Ok(self.clone());
        }
        let mut store = Store::new();
        self.stores.iter().for_each(|values| store.merge(values));
        let transactions = vec![Transaction::squash(&self.transactions)?];
        Ok(Change {
            start: self.start,
            transactions,
            stores: vec![store],
            selections: self.selections.clone(),
            base: self.base.clone(),
            source_edit: self.source_edit.clone(),
        })
    }

    /// Commits all of its transactions and store values, or none. `start` is not checked: a document keeps no history.
    ///
    /// # Errors
    /// A transaction is refused, or it is [only for](Self::only_for) another document.
    #[tracing::instrument(name = "Change::apply", level = "debug", skip_all, fields(len = self.len()), err(level = "debug"))]
    pub fn apply(&self, document: &mut Document) -> Result<(), TransactionError> {
        if self.base.as_ref().is_some_and(|base| *base != digest::of_document(document)) {
            return Err(TransactionError::OtherBase);
        }
        let mut scratch = document.clone();
        self.stores.iter().for_each(|store| scratch.merge_store(store));
        for (index, transaction) in self.transactions.iter().enumerate() {
            transaction.commit(&mut scratch).map_err(|error| TransactionError::Refused { index, error })?;
        }
        *document = scratch;
        Ok(())
    }
}

impl PartialEq for Change {
    fn eq(&self, other: &Self) -> bool {
        (self.start, &self.transactions, &self.selections) == (other.start, &other.transactions, &other.selections)
            && self.stores.iter().map(Store::entries).eq(other.stores.iter().map(Store::entries))
    }
}
