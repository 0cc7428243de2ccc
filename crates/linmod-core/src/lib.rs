//! The linear document model of [VisualEditor](https://www.mediawiki.org/wiki/VisualEditor): text with annotations
//! between open and close tags, addressed by offsets.
//!
//! This crate holds the [`Document`], its [`Schema`] and the queries on it. It knows no HTML parser: `linmod-converter`
//! reads and writes HTML, and `linmod-builder` and `linmod-transaction` edit.
//!
//! ```
//! use linmod_core::{Data, Document, Element, Operation, Schema};
//!
//! let mut document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "grey tea"))?;
//! let before = document.clone(); // O(1)
//!
//! document.apply(&[Operation::Retain(1), Operation::replace("grey", "green"), Operation::Retain(5)])?;
//! assert_eq!(document.root().text(), "green tea");
//! assert_eq!(before.find("tea"), [(6..9).into()]);
//!
//! // What would break the tree is refused whole.
//! let error = document.apply(&[Operation::replace("", "bare"), Operation::Retain(11)]).unwrap_err();
//! assert_eq!(error.to_string(), "offset 0: document cannot hold text");
//! # Ok::<(), linmod_core::DocumentError>(())
//! ```

mod added;
mod annotation;
mod attributes;
mod data;
mod document;
mod element;
mod error;
mod hash;
mod item;
mod json;
mod name;
mod node;
mod operation;
mod original;
mod piece;
mod range;
mod schema;
mod search;
mod select;
mod store;
mod tree;

pub use serde_json::Value;

#[doc(hidden)]
pub use self::annotation::ElementId;
pub use self::annotation::{Annotation, AnnotationSet};
pub use self::attributes::Attributes;
pub use self::data::Data;
pub use self::document::{Document, Properties};
#[doc(hidden)]
pub use self::document::{Source, Sources};
#[doc(hidden)]
pub use self::element::Interner;
pub use self::element::{Element, Generated, Hoisted, Internal, Place, is_whitespace};
pub use self::error::{Cause, DocumentError};
pub use self::hash::Hash;
pub use self::item::{Item, Items, Run};
pub use self::json::JsonError;
#[doc(hidden)]
pub use self::json::parse_part;
pub use self::name::Name;
pub use self::node::Node;
pub use self::operation::{AttributeChange, Operation, Replacement};
pub use self::original::{LazyOriginals, Original, OriginalSource};
#[doc(hidden)]
pub use self::piece::Origin;
pub use self::piece::utf16_len;
pub use self::range::Range;
pub use self::schema::{AnnotationSpec, Conventions, Importer, NodeKind, NodeSpec, Presence, Role, Schema};
#[doc(hidden)]
pub use self::schema::{Claim, MarkupGuard, SourceKeeper};
pub use self::select::{SelectMode, Selected};
pub use self::store::{Store, StoreValue};
