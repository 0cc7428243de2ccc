//! Why the algebra refuses a transaction.

use linmod_core::{DocumentError, Range};

/// Why transactions cannot be reshaped, combined or applied. Nothing has changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum TransactionError {
    #[error("the lengths of the operations overflow")]
    TooLong,
    #[error("offset {offset}: past the end of the transaction, whose length is {len}")]
    OutOfBounds { offset: usize, len: usize },
    #[error("offset {offset}: inside the data that a replacement removes")]
    InsideReplacement { offset: usize },
    #[error("a retain of {len} cannot shrink by {by}")]
    NegativeRetain { len: usize, by: usize },
    #[error("there are no transactions to squash")]
    NothingToSquash,
    #[error("transaction {index} is for a document of length {expected}, but meets one of length {found}")]
    WrongLength { index: usize, expected: usize, found: usize },
    #[error("offset {offset}: a transaction from number {index} on expects other data than the earlier ones leave")]
    NotConsecutive { index: usize, offset: usize },
    #[error("the change starts at {found}, but has to start at {expected}")]
    WrongStart { expected: usize, found: usize },
    #[error("transaction {index}: {error}")]
    Refused { index: usize, error: DocumentError },
    #[error("the Change was made for another document")]
    OtherBase,
    #[error(transparent)]
    Conflict(#[from] Conflict),
}

/// Two edits that cannot both be kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the edits conflict at {range}")]
#[non_exhaustive]
pub struct Conflict {
    /// Where they meet, in the document that both apply to.
    pub range: Range,
}
