//! VisualEditor's rebase protocol, as two state machines with no IO.
//!
//! Each [`Client`] sends [`Message`]s to the one [`Authority`], which rebases them over what it has committed meanwhile.
//! What survives goes to all clients, in order. Nobody announces a rejection: the client works it out.

mod authority;
mod client;
pub(crate) mod digest;
mod stock;

use linmod_core::Document;
use serde::{Deserialize, Serialize};

pub use self::authority::Authority;
pub use self::client::{Client, Received};
use crate::{AuthorId, Change, Policy, TransactionError};

/// Which [`Policy`] an authority and all its clients rebase by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Rebasing {
    /// [`Policy::Spans`], which VisualEditor's own clients need. The authority then also refuses what those cannot
    /// take: author 0, and a transaction that changes nothing.
    #[default]
    Spans,
    /// [`Policy::Items`], which rejects less.
    Items,
}

impl Rebasing {
    fn policy(self, base: &Document) -> Policy<'_> {
        if self == Self::Items { Policy::Items(base) } else { Policy::Spans }
    }
}

/// What a client sends. In JSON it is VisualEditor's `{backtrack, change}`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Message {
    /// How many transactions that it had sent the client has found rejected since its last message.
    #[serde(default)]
    pub backtrack: usize,
    /// The transactions that it has not sent before, and its selection if that has changed.
    pub change: Change,
    /// Its number among the client's messages, from 1. VisualEditor sends none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub number: Option<u64>,
    /// The authority's [`id`](Authority::id), as the client knows it. VisualEditor sends none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub document: Option<String>,
}

impl Message {
    /// A message as VisualEditor sends it.
    pub fn new(backtrack: usize, change: Change) -> Self {
        Self { backtrack, change, number: None, document: None }
    }
}

/// Why a message, a broadcast or a saved state is refused. Nothing has changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ProtocolError {
    #[error("the change starts at {found}, but has to start from {least} to {most}")]
    WrongStart { found: usize, least: usize, most: usize },
    #[error("the message takes back {found} transactions, but only {rejected} were rejected")]
    WrongBacktrack { found: usize, rejected: usize },
    #[error("the message has been here before")]
    Repeated,
    #[error("the message has number {found}, but number {expected} is next")]
    Skipped { found: u64, expected: u64 },
    #[error("the message is for document {found}, and this is {expected}")]
    WrongDocument { found: String, expected: String },
    #[error("author {author} sent a transaction or a selection that is not their own")]
    WrongAuthor { author: AuthorId },
    #[error("VisualEditor's clients cannot follow author {author}; number the authors from 1")]
    BadAuthor { author: AuthorId },
    #[error("transaction {index} changes nothing, which VisualEditor's clients cannot take")]
    NoOp { index: usize },
    #[error(
        "transaction {index} is not balanced, which VisualEditor's clients cannot take; see `Transaction::balanced`"
    )]
    Unbalanced { index: usize },
    #[error("the history has no place for a Change that brings the first document")]
    NoOpening,
    #[error("the source in the saved state cannot be used: {0}")]
    BadSource(String),
    #[error("the history before {kept} has been dropped, so the client has to join anew")]
    HistoryDropped { kept: usize },
    #[error("the change does not fit the document: {0}")]
    DoesNotFit(#[from] TransactionError),
    #[error("the saved state cannot be read: {0}")]
    Unreadable(#[from] linmod_core::JsonError),
}
