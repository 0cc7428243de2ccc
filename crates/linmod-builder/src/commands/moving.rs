//! Where a cursor can stand, and where the arrow keys take it.

use linmod_core::{Document, Node, Range};

use super::tree::{Way, edge, element_before, entrance, is_unseen, line_at, next_line};
use crate::{grapheme_at, word_at};

/// How far a cursor moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// What a reader takes for one character, or one inline node.
    Grapheme,
    /// To the end of the next word, or to the start of the previous one.
    Word,
}

/// The position in a line that is nearest to `offset`, which may be any number; `None` if there is no line. O(log n) for
/// each tag on the way.
pub fn nearest_position(document: &Document, offset: usize) -> Option<usize> {
    let mut offset = offset.min(document.len());
    // It may be inside a character or a leaf.
    offset -= usize::from(document.check_offset(offset).is_err());
    if line_at(document, offset).is_some() {
        return Some(offset);
    }
    let is_between_items =
        document.node_around(offset).is_ok_and(|node| node.spec().is_internal() && !node.spec().ignores_children());
    let offset = if is_between_items { document.body_range().to } else { offset };
    let positions =
        [Way::Forward, Way::Back].map(|way| next_line(document, offset, way).map(|line| entrance(line, way)));
    positions.into_iter().flatten().min_by_key(|position| position.abs_diff(offset))
}

/// The position one unit after `offset`; `None` at the end. From the end of a line it is the start of the next.
pub fn next_position(document: &Document, offset: usize, unit: Unit) -> Option<usize> {
    moved(document, offset, unit, Way::Forward)
}

/// The position one unit before `offset`; see [`next_position`].
pub fn previous_position(document: &Document, offset: usize, unit: Unit) -> Option<usize> {
    moved(document, offset, unit, Way::Back)
}

fn moved(document: &Document, offset: usize, unit: Unit, way: Way) -> Option<usize> {
    let Some(line) = line_at(document, offset) else { return nearest_position(document, offset) };
    let Some(mut step) = unit_beside(document, offset, way) else {
        return next_line(document, edge(line, way), way).map(|next| entrance(next, way));
    };
    let far_end = |range: Range| if way == Way::Back { range.from } else { range.to };
    if unit == Unit::Grapheme {
        return Some(far_end(step));
    }
    loop {
        if let Some(word) = word_at(document, step.from).filter(|word| word.from <= step.from && step.to <= word.to) {
            return Some(far_end(word));
        }
        let Some(next) = unit_beside(document, far_end(step), way) else { return Some(far_end(step)) };
        step = next;
    }
}

/// The grapheme or the inline node on one side of a position. Those that nobody sees are passed over.
pub(super) fn unit_beside(document: &Document, mut offset: usize, way: Way) -> Option<Range> {
    loop {
        let [before, after] = document.around(offset).ok()?;
        let node: Node<'_> = match way {
            Way::Back if before?.is_text() => return Some(Range::new(grapheme_at(document, offset - 1)?.from, offset)),
            Way::Forward if after?.is_text() => return Some(Range::new(offset, grapheme_at(document, offset)?.to)),
            Way::Back => element_before(document, offset)?,
            Way::Forward => document.node_at(offset)?,
        };
        if !is_unseen(node) {
            return Some(node.range());
        }
        offset = edge(node, way);
    }
}
