//! HTML with its source positions. It decodes and parses as a browser does, knows the bytes of every tag, attribute
//! and text, and edits a page by changing only the bytes concerned. Quotes, entities, omitted tags and the encoding
//! survive.
//!
//! ```
//! use linmod_html::{EditError, Page};
//!
//! let page = Page::parse("<P>See <A HREF='http://tea.test'>th&eacute;</A>")?;
//! let links = page.select(&"a[href^=http]".parse()?);
//! assert_eq!(links[0].text(), "thé");
//! assert_eq!(links[0].range(), Some(7..47));
//!
//! let edited = page.edited(|edits| -> Result<(), EditError> {
//!     links.iter().try_for_each(|&link| edits.set_attribute(link, "rel", "noopener"))
//! })?;
//! assert_eq!(edited.text(), "<P>See <A HREF='http://tea.test' rel=\"noopener\">th&eacute;</A>");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read bytes in any encoding, within [`Limits`] | [`Page::read`], with [`Options`] |
//! | Read XHTML, a template or bare table rows | [`Syntax`] |
//! | Walk the DOM, and ask where a node is | [`Node`], [`Attribute`], [`Page::locate`] |
//! | Find elements | [`Selector`], [`Page::select`] |
//! | Change, move and insert elements | [`Page::edited`], with [`Edits`] |
//! | List or change the addresses | [`Page::addresses`], [`Page::with_addresses`], [`Move`] |
//! | Do that in a style sheet, a sitemap or a feed | [`Resource`] |
//! | Replace ranges of the text yourself | [`Page::patched`] |
//! | Learn what the gate has to say of an edit, or overrule it | [`Page::findings`], [`Page::forced`], [`Harm`] |
//! | Get the bytes back | [`Page::to_bytes`] |
//!
//! The tree is built by [html5ever](https://docs.rs/html5ever). This crate knows no document model: `linmod` builds
//! rich text, search and undo on it.

mod addresses;
mod code;
mod comments;
mod dom;
mod draft;
mod edit;
mod encoding;
mod entities;
mod gate;
mod headings;
mod kind;
mod lex;
mod likeness;
mod limits;
mod lines;
mod names;
mod nesting;
mod node;
mod page;
mod parse;
mod reader;
mod remains;
mod resource;
mod segments;
mod select;
mod span;
mod style;
mod syntax;
mod value;
mod warning;
mod write;

pub use self::addresses::{Address, Move};
pub use self::dom::Kind;
pub use self::draft::ElementHandle;
pub use self::edit::{At, EditError, Edits, Refusal};
pub use self::encoding::{Undecodable, Unwritable, decode_text};
pub use self::gate::{Finding, Harm, Remark};
pub use self::headings::Heading;
pub use self::kind::NotAPage;
pub use self::limits::{Limits, ReadError};
pub use self::lines::{Lines, Location, recounted};
pub use self::node::{Attribute, Node};
pub use self::page::{Options, Page};
pub use self::remains::Place;
pub use self::resource::{Field, Resource, ResourceError};
pub use self::segments::{Fit, Segment, SegmentError, SegmentFault, Translation};
pub use self::select::{Selector, SelectorError};
pub use self::syntax::Syntax;
pub use self::warning::{Warning, WarningKind};
pub use self::write::start_tag::ValuePart;
pub use self::write::tag::Tag;
pub use self::write::value::Writing;

/// What the other linmod crates build on. It may change in any release.
#[doc(hidden)]
pub mod plumbing {
    // The tree, and where its nodes are in the source.
    pub use crate::dom::{Dialect, Dom, Form, NodeId};
    pub use crate::node::Visit;
    pub use crate::parse::Balance;
    #[cfg(feature = "rcdom")]
    pub use crate::parse::rcdom;
    pub use crate::span::Span;

    // What the standard says of an element's name.
    pub use crate::names::{
        holds_no_tags, holds_raw_text, is_block, is_skeleton, is_tag_name, is_void, keeps_whitespace, swallows_newline,
    };

    // Text as a merge reads it.
    pub use crate::code::{Edition, scan};
    pub use crate::encoding::{Encoded, Output};
    pub use crate::entities::{Within, decode_references};
    pub use crate::lex::pieces::{Piece, attributes_of, pieces};
    pub use crate::nesting::{Nested, Nesting};

    // The layout of new blocks.
    pub use crate::edit::own_line;

    // What a file is.
    pub use crate::kind::has_extension;

    // What a style says.
    pub use crate::style::declared;

    // Comparing pages.
    pub use crate::likeness::{Mismatch, canonical};

    // Editing node by node.
    pub use crate::draft::{Attempt, Draft, Make, Relocation, Scope};

    // The gate.
    pub use crate::gate::{Caution, Fault, Named, Ranges, Reach, spells_code};

    // Segments.
    pub use crate::segments::{Access, SegmentPart, segment_parts};

    // What people and programs read beside the running text.
    pub use crate::code::gettext::Message;
    pub use crate::comments::{is_conditional, is_directive};
    pub use crate::reader::{is_aside, read_attributes};
    pub use crate::remains::{Passage, Remnant};

    // Writing.
    pub use crate::edit::carry_over;
    pub use crate::write::escape::{escape, escaped, fits_in_comment};
    pub use crate::write::filling::Blanks;
    pub use crate::write::part::{Body, Closing, Damage, Lean, Matter, Opening, Part};
    pub use crate::write::patches::{Patch, Patches};
    pub use crate::write::splice::Splice;
    pub use crate::write::start_tag::StartTag;
    pub use crate::write::xml::respelled;

    /// A DOM as text, the way Chromium's `outerHTML` gives it.
    pub mod serialize {
        pub use crate::write::serialize::*;
    }
}
