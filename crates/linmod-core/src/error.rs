//! Why a document refuses an offset, an operation or data.

use serde_json::Value;

use crate::{Hash, Name};

/// A refusal, with the place and the cause. The document is as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("offset {offset}: {cause}")]
pub struct DocumentError {
    offset: usize,
    cause: Box<Cause>,
}

impl DocumentError {
    /// A refusal at `offset`.
    #[cold]
    pub fn new(offset: usize, cause: Cause) -> Self {
        Self { offset, cause: Box::new(cause) }
    }

    /// The offset concerned, in the document as it stands.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// What is wrong there.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }
}

/// The cause of a [`DocumentError`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Cause {
    #[error("past the end of the document, whose length is {len}")]
    OutOfBounds { len: usize },
    #[error("inside a surrogate pair, which is one character")]
    InsideCharacter,
    #[error("inside {leaf}, which cannot have children")]
    InsideLeaf { leaf: Name },
    #[error("the transaction is for a document of length {expected}, but this one has length {found}")]
    WrongLength { expected: u128, found: usize },
    #[error("the transaction removes {expected}, but the document has {found}")]
    RemovedDataDiffers { expected: String, found: String },
    #[error("attribute {key} is {}, but the transaction expects {}", shown(found), shown(expected))]
    AttributeDiffers { key: String, expected: Option<Value>, found: Option<Value> },
    #[error("attributes can be changed only on an open tag that is retained")]
    NotAnElement,
    #[error("attribute {key} is changed twice")]
    AttributeRepeated { key: String },
    #[error("attribute {key} of {owner} cannot be {value}")]
    AttributeNotAllowed { owner: Name, key: String, value: Value },
    #[error("unknown node type {name}")]
    UnknownNodeType { name: Name },
    #[error("unknown annotation type {name}")]
    UnknownAnnotationType { name: Name },
    #[error("the store has no value for hash {hash}")]
    UnknownHash { hash: Hash },
    #[error("unbalanced tags: /{close} would close {open}")]
    MismatchedClose { open: Name, close: Name },
    #[error("unbalanced tags: {open} is never closed")]
    Unclosed { open: Name },
    #[error("{parent} cannot hold {child}")]
    ChildNotAllowed { parent: Name, child: Name },
    #[error("{node} is not content, so it cannot be annotated")]
    NotAnnotatable { node: Name },
    #[error("the internalList cannot be added, removed or nested")]
    InternalList,
    #[error("the markup under hash {hash} does not parse to what it claims to be: whole elements, fit for {owner}")]
    BadMarkup { hash: Hash, owner: Name },
    #[error("elements would be nested deeper than the depth limit of {limit}")]
    TooDeep { limit: usize },
    #[error("a new {node} cannot be written without {lacks}")]
    Incomplete { node: Name, lacks: &'static str },
}

fn shown(value: &Option<Value>) -> String {
    value.as_ref().map_or("unset".to_owned(), Value::to_string)
}
