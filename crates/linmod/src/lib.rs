//! Edit HTML as a rich-text document, with no browser. HTML becomes a linear model, invertible transactions edit it,
//! and it becomes HTML again with only the edited bytes changed. The design is
//! [VisualEditor](https://www.mediawiki.org/wiki/VisualEditor)'s.
//!
//! ```
//! # #[cfg(all(feature = "builder", feature = "converter"))] {
//! use linmod::{Annotation, Editor};
//!
//! let mut editor = Editor::parse("<P class='menu'>Caf&eacute; and grey tea")?;
//! editor.replace_text("grey", "green")?;
//! for range in editor.find("green tea") {
//!     editor.annotate(range, &Annotation::bold())?;
//! }
//! assert_eq!(editor.render(), "<P class='menu'>Caf&eacute; and <b>green tea</b>");
//!
//! editor.undo()?;
//! assert_eq!(editor.render(), "<P class='menu'>Caf&eacute; and green tea");
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This crate re-exports the layers, each of which can be used alone, and joins them in `Editor`.
//!
//! | Feature | What it adds | Crate |
//! |---|---|---|
//! | always | [`Document`], [`Schema`] and queries | `linmod-core` |
//! | `transaction` | Transactions, undo, squash, rebase | `linmod-transaction` |
//! | `builder` (default) | The module `build`: transactions from intentions, and edit scripts | `linmod-builder` |
//! | `converter` (default) | HTML in and out, and conversion rules | `linmod-converter` |
//! | `mediawiki` | The schema for Parsoid's HTML | `linmod-converter` |
//! | `filibuster` | The module `filibuster`: which call changed the document? | `linmod-filibuster` |

#[cfg(all(feature = "builder", feature = "converter"))]
mod editor;

#[cfg(feature = "builder")]
#[doc(inline)]
pub use linmod_builder as build;
#[cfg(feature = "builder")]
pub use linmod_builder::Search;
#[cfg(feature = "converter")]
pub use linmod_converter::*;
pub use linmod_core::*;
#[cfg(feature = "converter")]
#[doc(inline)]
pub use linmod_diff as diff;
#[cfg(feature = "filibuster")]
#[doc(inline)]
pub use linmod_filibuster as filibuster;
#[cfg(feature = "converter")]
#[doc(inline)]
pub use linmod_html as html;
#[cfg(feature = "converter")]
pub use linmod_html::At;
#[cfg(feature = "transaction")]
pub use linmod_transaction::*;

#[cfg(all(feature = "builder", feature = "converter"))]
#[doc(hidden)]
pub use self::editor::edit_page;
#[cfg(all(feature = "builder", feature = "converter"))]
pub use self::editor::{Editor, ElementMut, ElementRef, Elements, Error, Matches, Note, Outcome};

/// The verbs of a bot that edits Parsoid's HTML; see [`Editor::wiki`].
#[cfg(all(feature = "builder", feature = "mediawiki"))]
pub mod wiki {
    pub use crate::editor::wiki::{Category, Link, Reference, Template, Wiki};
}

/// Has the tests compile and run the examples in the manual.
#[cfg(all(doctest, feature = "builder", feature = "mediawiki", feature = "filibuster"))]
#[doc = include_str!("../../../README.md")]
#[doc = include_str!("../../../docs/guide.md")]
#[doc = include_str!("../../../docs/collaboration.md")]
#[doc = include_str!("../../../docs/schemas.md")]
#[doc = include_str!("../../../docs/tracing.md")]
struct Manual;
