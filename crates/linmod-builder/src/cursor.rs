//! What an editor asks and does at the cursor.

use linmod_core::{Annotation, Data, Document, DocumentError, Item, Node, Range, Role, utf16_len};
use linmod_transaction::Transaction;
use unicode_segmentation::UnicodeSegmentation;

use crate::{BuildError, annotate, clear_annotation, insert};

/// How many offsets on each side of the cursor are looked at for a word or a grapheme.
const REACH: usize = 1024;

/// The annotations that all content in `range` has, or a [comparable](linmod_core::Schema::comparable) one. For a
/// bare cursor, those of the content before it. Linear in the range.
///
/// # Errors
///
/// An end of the range is out of bounds or inside a character.
pub fn covering_annotations(document: &Document, range: impl Into<Range>) -> Result<Vec<Annotation>, DocumentError> {
    let range = range.into();
    let schema = document.schema();
    let is_content = |item: &Item<'_>| match item {
        Item::Open(element) => schema.node(element.name()).is_some_and(|spec| spec.is_content()),
        other => other.is_text(),
    };
    let mut sets = document.items_in(range)?.filter(is_content).map(|item| item.annotations());
    let mut covering = sets.next().unwrap_or_else(|| document.annotations_before(range.start())).to_vec();
    for set in sets {
        covering.retain(|annotation| set.iter().any(|other| schema.comparable(annotation, other)));
    }
    Ok(covering)
}

/// Clears `annotation` from `range` if it [covers](covering_annotations) that, and else sets it: a toolbar's button.
///
/// # Errors
///
/// As for [`annotate`].
pub fn toggle_annotation(
    document: &Document,
    range: impl Into<Range>,
    annotation: &Annotation,
) -> Result<Transaction, BuildError> {
    let range = range.into();
    let covering = covering_annotations(document, range)?;
    match covering.iter().find(|other| document.schema().comparable(other, annotation)) {
        None => annotate(document, range, annotation),
        Some(_) if crate::is_preserving(document) => clear_annotation(document, range, annotation),
        Some(own) => clear_annotation(document, range, own),
    }
}

/// Splits the block of content at `offset`; [`enter`](crate::commands::enter()) is the whole Enter key. Where that is all of a list item's own text, the item
/// is split too. The halves keep their attributes, but only the first has the `id`. O(log n).
///
/// # Errors
///
/// `offset` is not in content.
pub fn split_block(document: &Document, offset: usize) -> Result<Transaction, BuildError> {
    let block = document.node_around(offset)?;
    let Some(element) = block.element().filter(|_| block.spec().holds_content()) else {
        return Err(BuildError::NotAContentBranch { offset, name: block.name().clone() });
    };
    // A schema that gives no roles is known by its names.
    let is_item = |node: &Node<'_>| node.spec().role() == Some(Role::Item) || node.name().ends_with("istItem");
    let item = block.parent().filter(is_item).and_then(|item| item.element());
    let second = if item.is_some() { element.clone() } else { element.clone().with_generated(None) };
    let mut tags = Data::from_iter([Item::Close(element.name())]);
    tags.extend(item.into_iter().flat_map(|item| [Item::Close(item.name()), Item::Open(item)]));
    tags.push(Item::Open(&second));
    insert(document, offset, tags)
}

/// The word at `offset`, or else the one that ends there, by Unicode's rules. O(log n).
pub fn word_at(document: &Document, offset: usize) -> Option<Range> {
    let (start, text) = text_around(document, offset)?;
    let words = ranges(start, text.split_word_bounds()).filter(|(_, word)| word.contains(char::is_alphanumeric));
    words.map(|(range, _)| range).filter(|range| range.from <= offset && offset <= range.to).last()
}

/// The grapheme cluster that starts at `offset` or holds it: what the Delete key removes. O(log n).
pub fn grapheme_at(document: &Document, offset: usize) -> Option<Range> {
    let (start, text) = text_around(document, offset)?;
    ranges(start, text.graphemes(true)).map(|(range, _)| range).find(|range| offset < range.to)
}

fn ranges<'a>(start: usize, parts: impl Iterator<Item = &'a str>) -> impl Iterator<Item = (Range, &'a str)> {
    parts.scan(start, |end, part| {
        let start = *end;
        *end += utf16_len(part);
        Some((Range::new(start, *end), part))
    })
}

/// The text on both sides of `offset` up to a tag, and where that starts.
fn text_around(document: &Document, offset: usize) -> Option<(usize, String)> {
    // The offset may be inside a surrogate pair.
    let mut start = [offset, offset.saturating_sub(1)].into_iter().find(|&at| document.around(at).is_ok())?;
    let mut end = start;
    while let Ok([Some(item @ Item::Text(_)), _]) = document.around(start)
        && offset - start < REACH
    {
        start -= item.width();
    }
    while let Ok([_, Some(item @ Item::Text(_))]) = document.around(end)
        && end < offset + REACH
    {
        end += item.width();
    }
    Some((start, document.text(start..end).ok()?))
}
