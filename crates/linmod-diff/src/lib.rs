//! Two revisions of a page to the transaction between them or to a picture of it, and three to a merge.
//!
//! A [`Diff`] passes over spelling, the order of attributes, and whitespace that a browser does not show. So its
//! transaction takes over only the real changes from a copy that some other tool has respelled. [`merge`] gives what
//! git does, and goes on by elements, attributes and words where git gives up.
//!
//! ```
//! use linmod_converter::Converter;
//! use linmod_diff::Diff;
//!
//! let converter = Converter::web();
//! let mut page = converter.parse("<P CLASS='a'>Caf&eacute; and grey tea")?;
//! let copy = converter.parse(r#"<p class="a">Café and green tea</p>"#)?;
//! Diff::new(&page, &copy).transaction()?.commit(&mut page)?;
//! assert_eq!(converter.render(&page), "<P CLASS='a'>Caf&eacute; and green tea");
//!
//! let merged = linmod_diff::merge(b"<p>one two", b"<p>ONE two", b"<p>one TWO", &Default::default())?;
//! assert_eq!((&*merged.bytes, merged.conflicts), (&b"<p>ONE TWO"[..], 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod align;
mod differences;
mod excerpt;
mod keys;
mod merge;
mod moves;
mod picture;
mod reading;
mod residue;
mod slide;
mod tokens;
mod transaction;
mod whitespace;

use linmod_core::Document;
use linmod_transaction::{Transaction, TransactionError};
use linmod_words::Sides;

use self::align::Alignment;
pub use self::differences::{Difference, DifferenceKind};
pub use self::excerpt::Passage;
use self::keys::Depth;
pub use self::merge::{ConflictStyle, MergeError, MergeOptions, Merged, merge};
use self::reading::Reading;

/// The comparison of two documents of one schema: blocks first, moves included, then words.
pub struct Diff<'a> {
    documents: Sides<&'a Document>,
    alignment: Alignment<'a>,
    strictness: Strictness,
}

#[derive(Clone, Copy, PartialEq)]
enum Strictness {
    /// What a browser does not show does not count.
    Shown,
    /// Every item counts.
    Exact,
}

impl Strictness {
    /// What makes two elements alike.
    fn depth(self) -> Depth {
        if self == Self::Exact { Depth::Markup } else { Depth::Meaning }
    }
}

impl<'a> Diff<'a> {
    /// Compares in about linear time. Long stretches that have little in common get a coarser answer.
    pub fn new(old: &'a Document, new: &'a Document) -> Self {
        Self::with(Sides { old, new }, Strictness::Shown)
    }

    /// A comparison whose transaction makes `old` like `new` item for item, with the whitespace that does not show. It
    /// looks for no moved blocks, and takes about linear time.
    pub fn exact(old: &'a Document, new: &'a Document) -> Self {
        Self::with(Sides { old, new }, Strictness::Exact)
    }

    fn with(documents: Sides<&'a Document>, strictness: Strictness) -> Self {
        Self { documents, alignment: Alignment::new(documents, strictness), strictness }
    }

    /// The transaction that makes the old document say what the new one does. No operation splits a character.
    ///
    /// # Errors
    ///
    /// The old document refuses it: the new one has types that its schema lacks, say.
    pub fn transaction(&self) -> Result<Transaction, TransactionError> {
        transaction::build(self)
    }

    /// The changes for a person to read, in order, the head first. For documents that were read from HTML, it has all that a
    /// browser or a template's compiler would notice, also where the model has no place for that.
    pub fn differences(&self) -> Vec<Difference> {
        differences::list(self, &Reading::of(self)).into_iter().map(|(_, difference)| difference).collect()
    }

    /// A picture of the changes: one page whose `main` is the body, with `ins` and `del`. It has none of the compared
    /// pages' scripts, styles, handlers or addresses, and loads nothing.
    pub fn to_html(&self, title: &str) -> String {
        picture::page(self, title)
    }
}

impl std::fmt::Debug for Diff<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Diff").finish_non_exhaustive()
    }
}
