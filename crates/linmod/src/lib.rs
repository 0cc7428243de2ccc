//! Edit HTML by phrase, by selector or by revision, with no browser, and change only the bytes that the edit touches.
//! HTML becomes a linear model, invertible transactions edit it, and it becomes HTML again. The design is
//! [VisualEditor](https://www.mediawiki.org/wiki/VisualEditor)'s.
//!
//! ```
//! # #[cfg(all(feature = "builder", feature = "converter"))] {
//! use linmod::{Editor, Search};
//!
//! let mut editor = Editor::parse("<P>Caf&eacute; and <A HREF='//shop.test'>grey</A> tea")?;
//! editor.search(Search::text("grey tea"))?.replace("green tea")?;
//! editor.select("a[href^='//']")?.set_attribute("rel", "noopener")?;
//! assert_eq!(editor.render(), "<P>Caf&eacute; and <A HREF='//shop.test' rel=\"noopener\">green</A> tea");
//!
//! editor.undo()?;
//! assert_eq!(editor.render(), "<P>Caf&eacute; and <A HREF='//shop.test'>green</A> tea");
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # What most programs need
//!
//! | To | Use |
//! |---|---|
//! | Run the same edits on many files, as the command does | [`Job`] |
//! | Load a page, in any encoding | [`Editor::read`], or [`Converter::read`] with [`ReadOptions`] for XHTML and templates |
//! | Find and replace text as the page reads | [`Editor::search`], with a [`Search`] |
//! | Edit elements by CSS selector | [`Editor::select`] |
//! | Hold elements, and edit them one by one | [`LivePage`] |
//! | List or change its addresses | [`Editor::addresses`], [`Editor::map_addresses`], [`Editor::replace_url`] |
//! | Let a tool edit the plain text | [`Editor::text`], [`Editor::take_over_text`] |
//! | Take the real changes from a respelled copy | [`Editor::take_over`] |
//! | Handle an editor's keys | [`build::commands`], [`Editor::set_caret`] |
//! | Draw a document in a view | [`Converter::draw`], [`redraw`] |
//! | Undo and redo | [`Editor::undo`], [`Editor::redo`] |
//! | Get the bytes, with any warnings | [`Editor::save`] |
//! | Show or merge revisions | [`diff::Diff`], [`diff::merge`] |
//! | Store an edit, or make it on another copy | [`Change`], [`Editor::apply`] |
//! | Serve people who edit together | [`Authority`], [`Client`] |
//!
//! # The layers
//!
//! Each module is a crate that can be used alone. The items of [`model`], [`transaction`] and [`converter`] can also be
//! named from the root, as `linmod::Element`.
//!
//! | Module | What it has | Feature |
//! |---|---|---|
//! | [`model`] | Documents, items, schemas and queries | |
//! | [`transaction`] | Transactions, undo, squash, rebase and the protocol | `transaction` |
//! | [`build`] | Transactions from intentions, search, and edit scripts | `builder` (default) |
//! | [`html`] | A DOM with source positions, selectors, and edits of bytes | `converter` (default) |
//! | [`converter`] | HTML to model and back, and rules for your own types | `converter` |
//! | [`diff`] | Diff and merge | `converter` |
//! | [`words`] | The word diff | `converter` |
//! | `wiki` | The verbs of a Wikipedia bot | `mediawiki` |
//! | `epub` | Books, whose content documents a job edits | `epub` |
//! | `files` | Replacing a file whole or not at all | `files` |
//! | `filibuster` | Which call changed the document? | `filibuster` |

#[cfg(all(feature = "builder", feature = "converter"))]
mod editor;
#[cfg(feature = "epub")]
pub mod epub;
#[cfg(all(feature = "builder", feature = "converter"))]
mod error;
#[cfg(feature = "files")]
pub mod files;
#[cfg(all(feature = "builder", feature = "converter"))]
mod job;
#[cfg(all(feature = "builder", feature = "converter"))]
mod live_page;
#[cfg(all(feature = "builder", feature = "converter"))]
mod remedy;
#[cfg(feature = "converter")]
pub mod segments;
#[cfg(all(feature = "builder", feature = "converter"))]
mod view;
#[cfg(all(feature = "builder", feature = "mediawiki"))]
pub mod wiki;
#[cfg(all(feature = "builder", feature = "mediawiki"))]
mod wikitext;
#[cfg(feature = "converter")]
mod xml;

// The layers, as modules.
#[cfg(feature = "builder")]
#[doc(inline)]
pub use linmod_builder as build;
#[cfg(feature = "converter")]
#[doc(inline)]
pub use linmod_converter as converter;
#[doc(inline)]
pub use linmod_core as model;
#[cfg(feature = "converter")]
#[doc(inline)]
pub use linmod_diff as diff;
#[cfg(feature = "filibuster")]
#[doc(inline)]
pub use linmod_filibuster as filibuster;
#[cfg(feature = "converter")]
#[doc(inline)]
pub use linmod_html as html;
#[cfg(feature = "transaction")]
#[doc(inline)]
pub use linmod_transaction as transaction;
#[cfg(feature = "converter")]
#[doc(inline)]
pub use linmod_words as words;

// What the front page lists.
#[cfg(feature = "builder")]
pub use linmod_builder::{Expected, Part, Search};
#[cfg(feature = "converter")]
pub use linmod_converter::{Converter, ReadOptions, Saved};
pub use linmod_core::{Annotation, Document, Range};
#[cfg(feature = "converter")]
pub use linmod_html::{Address, At, ElementHandle, Fit, Segment, Translation};
#[cfg(feature = "transaction")]
pub use linmod_transaction::{Authority, Change, Client, Transaction};

#[cfg(all(feature = "builder", feature = "converter"))]
pub use self::editor::{
    Census, Checkpoint, Counting, Editor, ElementMut, ElementRef, Elements, Left, LiveElement, Matches, Note, Outcome,
    at,
};
#[cfg(all(feature = "builder", feature = "converter"))]
pub use self::error::{Error, ErrorKind, Limit};
#[cfg(all(feature = "builder", feature = "converter"))]
pub use self::job::{Format, Job, Purpose, Report, Texts, Version};
#[cfg(all(feature = "builder", feature = "converter"))]
pub use self::live_page::LivePage;
#[cfg(all(feature = "builder", feature = "converter"))]
pub use self::remedy::Remedy;
#[cfg(all(feature = "builder", feature = "converter"))]
pub use self::view::{Redrawn, redraw};

// What is documented in its module.
#[cfg(feature = "converter")]
#[doc(hidden)]
pub use linmod_converter::*;
#[doc(hidden)]
pub use linmod_core::*;
#[cfg(feature = "transaction")]
#[doc(hidden)]
pub use linmod_transaction::*;

/// Has the tests compile and run the examples in the manual.
#[cfg(all(doctest, feature = "builder", feature = "mediawiki", feature = "filibuster"))]
#[doc = include_str!("../../../README.md")]
#[doc = include_str!("../../../docs/guide.md")]
#[doc = include_str!("../../../docs/recipes.md")]
#[doc = include_str!("../../../docs/revisions.md")]
#[doc = include_str!("../../../docs/translating.md")]
#[doc = include_str!("../../../docs/wikipedia.md")]
#[doc = include_str!("../../../docs/editors.md")]
#[doc = include_str!("../../../docs/collaboration.md")]
#[doc = include_str!("../../../docs/schemas.md")]
#[doc = include_str!("../../../docs/tracing.md")]
struct Manual;
