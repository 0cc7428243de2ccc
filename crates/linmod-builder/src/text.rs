//! Typing.

use linmod_core::{AnnotationSet, Data, Document, Item, Operation};
use linmod_transaction::{Draft, Transaction};

use crate::{BuildError, insert};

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

/// The transaction for text that was read from `document` at `offset`, and new text for a place that holds text.
/// Nothing can be wrong with it, so the check is left to the commit.
#[inline]
pub(crate) fn splice_text(
    document: &Document,
    offset: usize,
    remove: Data,
    insert: Data,
) -> Result<Transaction, BuildError> {
    let mut draft = Draft::new();
    let rest = document.len() - offset - remove.len();
    draft.push(Operation::Retain(offset));
    draft.push(Operation::replace(remove, insert));
    draft.push(Operation::Retain(rest));
    Ok(draft.finish()?)
}
