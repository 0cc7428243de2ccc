//! Why a transaction cannot be built.

use linmod_core::{DocumentError, Name, Role};
use linmod_transaction::TransactionError;

/// Why an edit makes no sense for a document. Each message names the offset and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum BuildError {
    #[error(transparent)]
    Document(#[from] DocumentError),
    #[error(transparent)]
    Transaction(#[from] TransactionError),
    #[error("offset {offset}: the builder has already reached {reached}, and cannot go back")]
    Backwards { offset: usize, reached: usize },
    #[error("offset {offset}: there is no {expected} to unwrap")]
    NothingToUnwrap { offset: usize, expected: Name },
    #[error("offset {offset}: the range cuts through {node}")]
    CutsNode { offset: usize, node: Name },
    #[error("offset {offset}: {name} cannot hold content, so nothing can be converted to it")]
    NotAContentBranch { offset: usize, name: Name },
    #[error("offset {offset}: the document has no internal list for the items that come with the inserted one")]
    NoInternalList { offset: usize },
    #[error("offset {offset}: the document to insert cannot be read: {error}")]
    Unreadable { offset: usize, error: Box<dyn std::error::Error + Send + Sync> },
    #[error("nothing is selected, so the command needs a range")]
    NoCaret,
    #[error("offset {offset}: the range starts in one body of text and ends in another, such as a reference's")]
    AcrossBodies { offset: usize },
    #[error("the schema has no type for the role {role:?}")]
    NoType { role: Role },
    #[error("offset {offset}: {fault}")]
    Table { offset: usize, fault: crate::commands::TableFault },
    #[error("bad regex {pattern:?}: {cause}")]
    BadRegex { pattern: String, cause: String },
    #[error("the regex has no group {name:?}; write $$ for a dollar sign, and ${{1}}st for a group before letters")]
    UnknownGroup { name: String },
    #[error("offset {offset}: the regex reads far past each of its matches, which would take quadratic time")]
    SlowRegex { offset: usize },
    #[error("the number of matches is {found}, not the expected {expected}")]
    UnexpectedCount { expected: crate::Expected, found: usize },
    #[error("the number of matches is {found}, so none has the number {number}")]
    NoSuchMatch { number: usize, found: usize },
    #[error("an edit by offset, a key or this verb for wikis has no matches to narrow or to count")]
    NoAim,
    #[error("line {line} of the text changes or moves a template's code; to move that, use segments")]
    ChangesCode { line: usize },
    #[error("the document has {expected} lines of text, but {found} were given")]
    WrongLineCount { expected: usize, found: usize },
    #[error("the replacements are over the size limit of {limit} bytes")]
    TooLarge { limit: usize },
    #[error("this edit needs the page's HTML, so it has to go through `Editor`")]
    NeedsEditor,
}
