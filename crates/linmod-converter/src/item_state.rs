//! Telling whether an internal item that was read from markup outside the page's DOM has been edited since.

use std::fmt::Write;

use linmod_core::{AnnotationSet, Hash, Item};

/// The attribute of such an item that holds the [`digest`] of its content as it was read.
pub(crate) const DIGEST: &str = "originalContentHash";

/// What is known of an item of the internal list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ItemState {
    /// It is from [`add_internal_item`](crate::Reading::add_internal_item), or new. Nothing tells whether it changed.
    InPage,
    /// It is from [`add_internal_html`](crate::Reading::add_internal_html), and as it was read.
    Unchanged,
    /// It is from there, and has changed.
    Edited,
}

/// Sums up everything about items, however their text is cut into runs.
pub(crate) fn digest<'a>(items: impl Iterator<Item = Item<'a>>) -> Hash {
    let mut summary = String::new();
    let mut current = AnnotationSet::EMPTY;
    for item in items {
        if item.annotations() != current {
            current = item.annotations();
            summary.push('\0');
            summary.extend(current.iter().map(|annotation| annotation.hash().as_str()));
        }
        let _ = match item {
            Item::Text(run) => summary.write_str(run.text()),
            Item::Open(element) => {
                let original = element.original().map_or("", |original| original.hash().as_str());
                write!(summary, "\0{}{}{original}", element.name(), serde_json::json!(element.attributes()))
            }
            Item::Close(_) => summary.write_str("\0/"),
        };
    }
    Hash::of(&summary)
}
