//! Writing a document as its source, with only the edited bytes changed.
//!
//! 1. `align` finds which items are still the ones that were loaded.
//! 2. `line_up` pairs each of them with its stretch of source.
//! 3. `splice` walks both and notes what to delete and insert, and `patch` applies that.
//! 4. `verify` reads the result back, or an `excerpt` of it. Where it says something else, a wider stretch is written
//!    from the model.

mod align;
mod excerpt;
mod internal;
mod layout;
mod line_up;
mod map;
mod patch;
mod retag;
mod splice;
mod verify;

use std::sync::Arc;

use linmod_core::Document;

pub(crate) use self::layout::{Layout, Mark, MarkKind};
pub use self::map::SourceMap;
pub(crate) use self::patch::Patched;
pub(crate) use self::verify::patch_source;
use crate::ReadOptions;
use crate::encoding::Encoded;

/// What a document that was read from HTML carries along, through all its versions.
pub(crate) struct Loaded {
    pub(crate) text: Arc<str>,
    pub(crate) encoded: Encoded,
    pub(crate) layout: Layout,
    /// The document before any edit. The layout and the origins of items count in its offsets.
    pub(crate) baseline: Document,
    pub(crate) options: ReadOptions,
}
