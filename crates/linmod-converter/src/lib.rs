//! HTML to [`linmod_core`] documents and back, with no browser. Writing changes only the bytes that edits touched:
//! quotes, entities, comments, omitted tags and the encoding survive.
//!
//! ```
//! use linmod_converter::Converter;
//! use linmod_core::Operation;
//!
//! let converter = Converter::web();
//! let mut document = converter.parse("<P class='x'>th&eacute; vert")?;
//! let old = document.data(5..9)?;
//! document.apply(&[Operation::Retain(5), Operation::replace(old, "noir"), Operation::Retain(3)])?;
//! assert_eq!(converter.render(&document), "<P class='x'>th&eacute; noir");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Converter`] is a schema with rules. [`Converter::web`] makes all visible text editable, and
//! [`Converter::visualeditor`] has exactly that editor's types. The `mediawiki` feature adds two for Parsoid's HTML.
//! Your own types go in as a [`NodeRule`] or an [`AnnotationRule`], just as the built-in ones do.

mod converter;
mod error;
mod guard;
mod hooks;
mod html;
mod item_state;
mod layout;
mod options;
mod output;
mod pasted;
mod read;
mod report;
mod rule;
mod save_check;
mod schemas;
mod shell;
mod source;
mod view;
mod write;

pub use linmod_html::{Limits, Location, Syntax, Tag, Warning, WarningKind};
pub use markup5ever_rcdom::RcDom;

pub use self::converter::Converter;
pub use self::error::{ReadError, WriteError};
pub use self::html::{DomNode, Fragment, Html, Rewrite};
pub use self::item_state::ItemState;
pub use self::options::{ReadOptions, WriteMode};
pub use self::pasted::Pasted;
pub use self::read::{Parsed, Reading, Subtree};
pub use self::report::Saved;
pub use self::rule::{AnnotationRule, Match, NodeRule};
#[cfg(feature = "mediawiki")]
#[doc(hidden)]
pub use self::schemas::mediawiki::plumbing as wiki_plumbing;
#[doc(hidden)]
pub use self::shell::{head_differences, shell_changes};
#[doc(hidden)]
pub use self::source::Snapshot;
pub use self::source::SourceMap;
pub use self::view::Stroke;
pub use self::write::{Markup, Writing};
