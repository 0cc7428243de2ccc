//! Turns intentions into transactions: [`insert`], [`remove`], [`replace`], [`annotate`], [`convert`], [`wrap`] and
//! more, with VisualEditor's results. Each gives a transaction that will commit, or a [`BuildError`].
//!
//! [`Search`] finds text as the page reads, and [`replace_matches`] replaces it word by word, keeping the markup.
//! [`commands`] has what an editor's keys do. [`TransactionBuilder`] puts one together operation by operation, and [`Edit`] is an intention as data.
//!
//! ```
//! use linmod_core::{Data, Document, Element, Schema};
//!
//! let mut document = Document::new(&Schema::new(), Data::new())?;
//! // Text cannot stand at the top level, so it gets a paragraph.
//! linmod_builder::insert(&document, 0, "grey tea")?.commit(&mut document)?;
//! linmod_builder::replace_text(&document, "grey", "green")?.commit(&mut document)?;
//! assert_eq!(document.node_around(1)?.name(), "paragraph");
//! assert_eq!(document.root().text(), "green tea");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod aim;
mod annotate;
mod builder;
pub mod commands;
mod convert;
mod cursor;
mod document;
mod error;
mod fix_up;
mod insert;
mod meta;
mod remove;
mod script;
mod search;
mod text;
mod wrap;

pub use self::aim::{Expected, Part};
pub use self::annotate::{annotate, change_annotations, clear_annotation, replace_annotation};
pub use self::builder::{Metadata, TransactionBuilder};
pub use self::convert::{change_attributes, convert};
pub use self::cursor::{covering_annotations, grapheme_at, split_block, toggle_annotation, word_at};
pub use self::document::insert_document;
pub use self::error::BuildError;
pub use self::insert::{insert, replace};
pub use self::remove::remove;
pub use self::script::request::Position;
pub use self::script::{Edit, ScriptError, Step};
pub use self::search::{Found, ListError, PlainText, Search, WordList, replace_matches, replace_text, set_text};
pub use self::text::insert_text;
pub use self::wrap::{Wrapping, wrap};

/// What the other linmod crates build on. It may change in any release.
#[doc(hidden)]
pub mod plumbing {
    pub use crate::aim::{Aim, Pick, Quota};
    pub use crate::script::request::*;
    pub use crate::search::{Doubts, Guard, Guess, Matcher, Shown, Template};
}

fn is_preserving(document: &linmod_core::Document) -> bool {
    document.schema().conventions() == linmod_core::Conventions::Preserving
}

/// Converts a range, and notes it on the span of the builder that was given it.
#[inline]
fn traced(range: impl Into<linmod_core::Range>) -> linmod_core::Range {
    let range = range.into();
    if tracing::enabled!(tracing::Level::DEBUG) {
        tracing::Span::current().record("range", tracing::field::display(range));
    }
    range
}
