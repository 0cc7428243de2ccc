//! Where a cursor can stand, and where the arrow keys take it.

use linmod_core::{Document, Item, Node, Presence, Range};
use serde::{Deserialize, Serialize};

use super::tree::{Way, edge, entrance, has_presence, is_unseen, line_at, next_line};
use crate::{grapheme_at, word_at};

/// How far a cursor moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Unit {
    /// What a reader takes for one character, or one inline node. A run of whitespace that shows as one space is one.
    #[default]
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
    match span_beside(document, offset, unit, way) {
        Some(span) => Some(far_end(span, way)),
        None => next_line(document, edge(line, way), way).map(|next| entrance(next, way)),
    }
}

fn far_end(range: Range, way: Way) -> usize {
    if way == Way::Back { range.from } else { range.to }
}

fn cover(one: Range, other: Range) -> Range {
    Range::new(one.from.min(other.from), one.to.max(other.to))
}

/// One unit on one side of a position; `None` if nothing is to be seen there in its line.
pub(super) fn span_beside(document: &Document, offset: usize, unit: Unit, way: Way) -> Option<Range> {
    let first = shown_beside(document, offset, way)?;
    if unit == Unit::Grapheme {
        return Some(first);
    }
    let mut step = first;
    loop {
        if let Some(word) = word_at(document, step.from).filter(|word| word.from <= step.from && step.to <= word.to) {
            return Some(cover(first, Range::at(far_end(word, way))));
        }
        match shown_beside(document, far_end(step, way), way) {
            Some(next) if document.node_at(next.from).is_none_or(|node| node.is_text()) => step = next,
            _ => return Some(cover(first, step)),
        }
    }
}

/// The same as [`item_beside`], with all the whitespace that shows as one space, or does not show.
fn shown_beside(document: &Document, offset: usize, way: Way) -> Option<Range> {
    let first = item_beside(document, offset, way)?;
    let text = |range: Range| document.text(range).unwrap_or_default();
    let is_space = |range: &Range| {
        matches!(document.around(range.from), Ok([_, Some(Item::Text(_))])) && text(*range).trim_ascii().is_empty()
    };
    if !is_space(&first) || line_at(document, offset)?.spec().has_significant_whitespace() {
        return Some(first);
    }
    let mut run = first;
    let [before, after] = [Way::Back, Way::Forward].map(|side| {
        loop {
            match item_beside(document, far_end(run, side), side) {
                Some(next) if is_space(&next) => run = cover(run, next),
                other => break other,
            }
        }
    });
    // The file's own layout does not show at the edge of a line. A space that was just typed there has to go by itself.
    let is_break = |range: Range| document.element_at(range.from).is_some_and(|own| own.name() == "break");
    let is_layout = text(run).contains('\n') && [before, after].into_iter().any(|next| next.is_none_or(is_break));
    if is_layout { Some(cover(run, if way == Way::Back { before } else { after }?)) } else { Some(run) }
}

/// The grapheme or the inline node on one side of a position. Those that nobody sees are passed over.
fn item_beside(document: &Document, mut offset: usize, way: Way) -> Option<Range> {
    loop {
        let [before, after] = document.around(offset).ok()?;
        let of_node = |node: Node<'_>| (node.range(), is_unseen(node));
        let (range, is_passed) = match way {
            Way::Back if before?.is_text() => (Range::new(grapheme_at(document, offset - 1)?.from, offset), false),
            Way::Forward if after?.is_text() => (Range::new(offset, grapheme_at(document, offset)?.to), false),
            Way::Back => of_node(document.element_before(offset)?),
            Way::Forward => of_node(document.node_at(offset)?),
        };
        let [_, item] = document.around(range.from).ok()?;
        if !is_passed && !has_presence(document, item?.annotations(), Presence::Unseen) {
            return Some(range);
        }
        offset = far_end(range, way);
    }
}
