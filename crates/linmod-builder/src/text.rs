//! Typing.

use linmod_core::{AnnotationSet, Data, Document, Item};
use linmod_transaction::Transaction;

use crate::BuildError;
use crate::builder::splice_text;
use crate::insert::insert;

/// Types `text` at `offset`, with the annotations of the content before it, or after it at the start of a block.
/// A line break in the text is a character like any other. O(log n).
///
/// # Errors
/// A cursor cannot stand at `offset`.
#[inline]
#[tracing::instrument(level = "debug", skip(document), err(level = "debug"))]
pub fn insert_text(document: &Document, offset: usize, text: &str) -> Result<Transaction, BuildError> {
    let is_content = |name| document.schema().node(name).is_some_and(|spec| spec.is_content());
    let annotations = match document.around(offset)? {
        [Some(Item::Text(run)), _] | [Some(Item::Open(_)), Some(Item::Text(run))] => {
            return splice_text(document, offset, Data::new(), Data::annotated(text, run.annotations()));
        }
        [Some(Item::Close(name)), _] if is_content(name) => document.element_at(offset - 2),
        [_, Some(Item::Open(element))] if is_content(element.name()) => Some(element),
        _ => None,
    };
    let annotations = annotations.map_or(AnnotationSet::EMPTY, |element| element.annotations());
    insert(document, offset, Data::annotated(text, annotations))
}
