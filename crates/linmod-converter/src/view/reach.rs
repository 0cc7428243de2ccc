//! What the drawing of a block depends on, besides the block.

use std::iter::successors;

use linmod_core::{Document, Element, Item, Node, Original, Range};

/// `blocks` with the siblings whose tags depend on them, and with both ends of each meta item's way back into them.
pub(super) fn of(document: &Document, blocks: Range) -> Range {
    // A caption that was not in the source has tags only while it has children.
    if let Some(parent) = document.node_around(blocks.from).ok().filter(|own| own.inner_range().is_empty()) {
        return parent.range();
    }
    let depends = |node: &Node<'_>| node.spec().is_meta() || is_generated(*node);
    let before = siblings_before(document, blocks.from).take_while(depends).last();
    let after = siblings_after(document, blocks.to).take_while(depends).last();
    // In the other version it may be split off, and then it has no `id`.
    let next = document.node_at(blocks.to).filter(|&next| is_copy(document, next) && !is_split_off(document, next));
    let after = after.or(next);
    let range =
        Range::new(before.map_or(blocks.from, |own| own.offset()), after.map_or(blocks.to, |own| own.range().to));
    let ways = meta_items_in_lines(document, blocks).into_iter();
    ways.fold(range, |range, (offset, place)| Range::new(range.from.min(place), range.to.max(offset + 2)))
}

/// The offset and the place of each meta item that belongs in a line, and stands in `blocks` or may belong in them.
pub(super) fn meta_items_in_lines(document: &Document, blocks: Range) -> Vec<(usize, usize)> {
    let mut places = document.meta_places(blocks.from..next_loaded_line(document, blocks.to));
    places.retain(|&(_, place)| document.node_around(place).is_ok_and(|node| node.spec().holds_content()));
    places
}

/// A meta item stays after the last half of its line, so it never stands past the start of the next line that was read.
fn next_loaded_line(document: &Document, offset: usize) -> usize {
    let Ok(mut items) = document.items_in(offset..document.len()) else { return offset };
    let is_line = |element: &Element| document.schema().node(element.name()).is_some_and(|spec| spec.holds_content());
    while let (offset, origin, Some(item)) = (items.offset(), items.origin(), items.next()) {
        if origin.is_some() && matches!(item, Item::Open(element) if is_line(element)) {
            return offset;
        }
    }
    document.len()
}

/// Whether a block is new, and has the markup of the one before it. It is then saved without that one's `id`.
pub(super) fn is_split_off(document: &Document, node: Node<'_>) -> bool {
    let previous = || siblings_before(document, node.offset()).find(|own| !own.spec().is_meta());
    is_copy(document, node) && previous().and_then(markup_of) == markup_of(node)
}

fn is_copy(document: &Document, node: Node<'_>) -> bool {
    markup_of(node).is_some() && document.items_in(node.range()).is_ok_and(|mut items| items.origin().is_none())
}

fn markup_of(node: Node<'_>) -> Option<(usize, usize)> {
    node.element()?.original().map(Original::identity)
}

pub(super) fn is_generated(node: Node<'_>) -> bool {
    node.element().is_some_and(|element| element.internal().generated.is_some())
}

/// The nearest first.
pub(super) fn siblings_before(document: &Document, offset: usize) -> impl Iterator<Item = Node<'_>> {
    successors(document.element_before(offset), |node| document.element_before(node.offset()))
}

fn siblings_after(document: &Document, offset: usize) -> impl Iterator<Item = Node<'_>> {
    successors(document.node_at(offset), Node::next_sibling)
}
