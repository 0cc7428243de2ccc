//! Invertible transactions on [`linmod_core`] documents, and their algebra: commit, reverse, translate, squash,
//! rebase and undo. Their JSON is VisualEditor's, so a server can take what that editor sends.
//!
//! [`Authority`] and [`Client`] speak its protocol for editing together.
//!
//! To make transactions from intentions such as "remove this range", use `linmod-builder`.
//!
//! ```
//! use linmod_core::{Data, Document, Element, Schema};
//! use linmod_transaction::{Policy, Transaction};
//!
//! let mut document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "tea"))?;
//! let theirs: Transaction = serde_json::from_str(r#"{"o": [1, ["", "green "], 4], "a": 1}"#)?;
//! let ours: Transaction = serde_json::from_str(r#"{"o": [4, ["", "pot"], 1], "a": 2}"#)?;
//!
//! let (ours, _) = ours.rebase(&theirs, Policy::Spans)?;
//! theirs.commit(&mut document)?;
//! ours.commit(&mut document)?;
//! assert_eq!(document.root().text(), "green teapot");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod balance;
mod change;
mod draft;
mod error;
mod history;
mod json;
mod operations;
mod protocol;
mod rebase;
mod revision;
mod selection;
mod squash;
mod transaction;
mod translate;

pub use self::change::Change;
pub use self::draft::{Draft, End};
pub use self::error::{Conflict, TransactionError};
pub use self::history::{History, HistoryMark, Input};
pub use self::protocol::{Authority, Client, Message, ProtocolError, Rebasing, Received};
pub use self::rebase::{Policy, Rebased};
pub use self::selection::{Selection, Slot, TableSelection};
pub use self::transaction::{AuthorId, Transaction};
pub use self::translate::{ActiveRange, Insertions, Modifications, Side};

/// What the other linmod crates build on. It may change in any release.
#[doc(hidden)]
pub mod revisions {
    pub use crate::balance::depth_change;
    pub use crate::revision::{Direction, Revision, SourceEdit, Told};
}
