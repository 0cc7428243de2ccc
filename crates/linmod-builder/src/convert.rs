//! Changing what a node is: its attributes, or its type.

use linmod_core::{Cause, Data, Document, DocumentError, Element, Item, Node, Range, SelectMode, Value};
use linmod_transaction::Transaction;

use crate::{BuildError, Metadata, TransactionBuilder, is_preserving};

/// Changes attributes of the element that starts at `offset`. A value of `None` unsets. O(log n).
///
/// # Errors
/// No element starts there, a key comes twice, or the schema does not allow a value.
#[tracing::instrument(level = "debug", skip(document, changes), err(level = "debug"))]
pub fn change_attributes<'a>(
    document: &Document,
    offset: usize,
    changes: impl IntoIterator<Item = (&'a str, Option<Value>)>,
) -> Result<Transaction, BuildError> {
    let mut builder = TransactionBuilder::new(document);
    builder.retain_to(offset)?;
    document.element_at(offset).ok_or_else(|| DocumentError::new(offset, Cause::NotAnElement))?;
    for (key, value) in changes {
        builder.set_attribute(key, value)?;
    }
    builder.finish()
}

/// Turns every content branch in `range` into `element`: paragraphs into headings, say. A branch that the range only
/// touches is left, unless it is the only one. Each keeps its HTML attributes, except under VisualEditor's conventions.
///
/// # Errors
/// A cursor cannot stand at one end of the range, or `element` is not a content branch that may stand there.
#[tracing::instrument(level = "debug", skip(document, range), fields(range), err(level = "debug"))]
pub fn convert(document: &Document, range: impl Into<Range>, element: &Element) -> Result<Transaction, BuildError> {
    let range = crate::traced(range);
    let name = element.name();
    let offset = range.start();
    document.check_offset(offset).and(document.check_offset(range.end()))?;
    match document.schema().node(name) {
        None => return Err(DocumentError::new(offset, Cause::UnknownNodeType { name: name.clone() }).into()),
        Some(spec) if !spec.holds_content() => {
            return Err(BuildError::NotAContentBranch { offset, name: name.clone() });
        }
        Some(_) => {}
    }
    let leaves = document.select(range, SelectMode::Leaves)?;
    let mut builder = TransactionBuilder::new(document);
    for leaf in leaves.iter().filter(|leaf| leaves.len() == 1 || !leaf.part.is_some_and(Range::is_empty)) {
        let branch = if leaf.node.spec().is_content() { leaf.node.parent() } else { Some(leaf.node) };
        if let Some(branch) = branch.filter(|node| node.spec().holds_content() && node.offset() >= builder.offset()) {
            convert_branch(&mut builder, branch, element)?;
        }
    }
    builder.finish()
}

fn convert_branch(builder: &mut TransactionBuilder<'_>, branch: Node<'_>, new: &Element) -> Result<(), BuildError> {
    let Some(old) = branch.element() else { return Ok(()) };
    builder.retain_to(branch.offset())?;
    let keeps_markup = is_preserving(builder.document) && new.original().is_none();
    let new = &if keeps_markup { in_place_of(old, new) } else { new.clone() };
    // VisualEditor keeps notes on every branch that it read from HTML, so that none of those counts as matching.
    if old.name() == new.name() && old.internal() == new.internal() && (keeps_markup || old.original().is_none()) {
        for (key, value) in new.attributes().iter() {
            builder.set_attribute(key, Some(value.clone()))?;
        }
    } else {
        builder.replace(1, Data::from_iter([Item::Open(new)]), Metadata::Keep)?;
        builder.retain_to(branch.inner_range().to)?;
        builder.replace(1, Data::from_iter([Item::Close(new.name())]), Metadata::Keep)?;
    }
    builder.retain_to(branch.range().to).map(drop)
}

/// `new` with the markup and the notes of `old`.
fn in_place_of(old: &Element, new: &Element) -> Element {
    let mut element =
        old.original().map_or_else(|| new.clone(), |original| new.clone().with_original(original.clone()));
    element.share_internal(old);
    element.with_generated(new.internal().generated)
}
