//! The transaction: its operations, its author, and what can be asked of them.

use std::fmt;

use linmod_core::{Document, DocumentError, Hash, Operation, Store};

use crate::TransactionError;
use crate::operations::{List, Operations};
use crate::revision::Passage;

/// The number that tells collaborators apart. Where two insert at one offset, the lower goes first.
pub type AuthorId = u64;

/// The longest document that a transaction may claim, so that no sum of lengths can overflow.
const MAX_LEN: usize = usize::MAX >> 4;

/// A change to a document: operations that span it from end to end.
///
/// A transaction is a plain value. It can be committed to any document that it fits, any number of times, and it holds
/// what it removes, so it can be reversed without one. In JSON it is VisualEditor's list of operations.
///
/// ```
/// use linmod_transaction::Transaction;
///
/// let transaction: Transaction = serde_json::from_str(r#"[1, ["grey", "green"], 5]"#)?;
/// assert_eq!(serde_json::to_string(&transaction.reversed())?, r#"[1,["green","grey"],5]"#);
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone)]
pub struct Transaction {
    pub(crate) operations: Operations,
    pub(crate) author: Option<AuthorId>,
    /// Set if it brings spelling of its own, which is in no JSON.
    pub(crate) passage: Option<Passage>,
}

impl PartialEq for Transaction {
    fn eq(&self, other: &Self) -> bool {
        self.operations() == other.operations() && self.author == other.author
    }
}

impl Eq for Transaction {}

impl Transaction {
    /// A transaction of exactly these operations. [`Draft`](crate::Draft) tidies them as they come.
    ///
    /// # Errors
    /// Their lengths add up to more than any document can have.
    #[inline]
    pub fn new(operations: impl IntoIterator<Item = Operation>) -> Result<Self, TransactionError> {
        Self::checked(operations.into_iter().collect())
    }

    #[inline]
    pub(crate) fn checked(operations: List) -> Result<Self, TransactionError> {
        let len = operations.iter().fold(0_usize, |len, operation| len.saturating_add(operation.len_before()));
        if len > MAX_LEN {
            Err(TransactionError::TooLong)
        } else {
            Ok(Self { operations: operations.into(), author: None, passage: None })
        }
    }

    /// The transaction that leaves `document` as it is.
    pub fn no_op(document: &Document) -> Self {
        let retain = (!document.is_empty()).then(|| Operation::Retain(document.len()));
        Self { operations: retain.into_iter().collect(), author: None, passage: None }
    }

    /// The same by another author, or by none.
    pub fn with_author(self, author: impl Into<Option<AuthorId>>) -> Self {
        Self { author: author.into(), ..self }
    }

    /// Who made it.
    pub fn author(&self) -> Option<AuthorId> {
        self.author
    }

    /// Its operations.
    #[inline]
    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// Its operations, each with its offset in the document before.
    pub(crate) fn with_offsets(&self) -> impl Iterator<Item = (usize, &Operation)> {
        self.operations.iter().scan(0, |next, operation| {
            let offset = *next;
            *next += operation.len_before();
            Some((offset, operation))
        })
    }

    /// The annotations and originals that it inserts, but for those that `is_known` vouches for.
    pub(crate) fn values(&self, is_known: impl Fn(&Hash) -> bool) -> Store {
        let mut store = Store::new();
        for operation in self.operations() {
            if let Operation::Replace(replacement) = operation {
                store.insert_from(&replacement.insert, &is_known);
            }
        }
        store
    }

    /// The same with the values that it names by hash filled in, as far as `document` has them.
    pub(crate) fn resolved(mut self, document: &Document) -> Self {
        for operation in self.operations.to_mut() {
            if let Operation::Replace(replacement) = operation
                && let Ok(insert) = document.store().resolve(&replacement.insert)
            {
                replacement.insert = insert;
            }
        }
        self
    }

    /// The length of the document it applies to.
    pub fn len_before(&self) -> usize {
        self.operations.iter().map(Operation::len_before).sum()
    }

    /// The length of the document it gives.
    pub fn len_after(&self) -> usize {
        self.operations.iter().map(Operation::len_after).sum()
    }

    /// How much longer it makes the document.
    pub fn len_change(&self) -> isize {
        self.len_after() as isize - self.len_before() as isize
    }

    /// Whether it only retains.
    pub fn is_no_op(&self) -> bool {
        self.operations.iter().all(|operation| matches!(operation, Operation::Retain(_)))
    }

    /// Whether it removes or inserts data.
    pub fn has_replacements(&self) -> bool {
        self.operations.iter().any(|operation| matches!(operation, Operation::Replace(_)))
    }

    /// Whether it changes attributes.
    pub fn has_attribute_changes(&self) -> bool {
        self.operations.iter().any(|operation| matches!(operation, Operation::Attribute(_)))
    }

    /// Whether it changes annotations and nothing else.
    pub fn is_annotation_only(&self) -> bool {
        let is_harmless =
            |operation: &Operation| matches!(operation, Operation::Retain(_)) || operation.is_annotation_only();
        !self.is_no_op() && self.operations.iter().all(is_harmless)
    }

    /// The transaction that undoes this one, by the same author.
    pub fn reversed(&self) -> Self {
        let operations = match &self.operations {
            Operations::Deferred(passage) => Operations::Deferred(passage.reversed()),
            known => known.iter().map(Operation::reversed).collect(),
        };
        Self { operations, author: self.author, passage: self.passage.as_ref().map(Passage::reversed) }
    }

    /// Applies it to `document`, whole or not at all. O(log n) for each operation, plus the data that it holds.
    ///
    /// # Errors
    /// It does not fit the document, or would not leave a valid tree. See [`Document::apply`].
    #[inline]
    #[tracing::instrument(name = "Transaction::commit", level = "debug", skip(document), err(level = "debug"))]
    pub fn commit(&self, document: &mut Document) -> Result<(), DocumentError> {
        document.apply(&self.operations)?;
        if let Some(passage) = &self.passage {
            passage.respell(document);
        }
        Ok(())
    }
}

impl fmt::Debug for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = f.debug_list();
        for operation in self.operations() {
            match operation {
                Operation::Retain(len) => list.entry(len),
                Operation::Replace(change) => list.entry(&format_args!("{:?} → {:?}", change.remove, change.insert)),
                Operation::Attribute(change) => list.entry(change),
            };
        }
        list.finish()?;
        self.author.map_or(Ok(()), |author| write!(f, " by {author}"))
    }
}
