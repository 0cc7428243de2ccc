//! Backspace and Delete, and clearing the selection for other commands.

use linmod_core::{Data, Document, Node, Presence, Range, Role, utf16_len};
use linmod_transaction::Side;
use unicode_normalization::char::is_combining_mark;

use super::caret::Place;
use super::joining::{join, prune, remove_block};
use super::moving::span_beside;
use super::tree::{self, Way, bare_line, edge, entrance, is_wall, line_at, plays, room_of, sibling};
use super::work::{Plan, Work};
use super::{Caret, Edited, Grid, Unit, lists, nearest_position, typing};
use crate::{BuildError, Metadata, TransactionBuilder};

/// The Backspace key: it removes the selection, or else what is before the cursor.
///
/// That is a grapheme, an inline node or a leaf such as a rule. A combining mark goes by itself. At the start of a line it
/// joins that to the one before, but it lifts the first item out of a list and the first line out of a quotation. It never
/// enters or leaves a [wall](super::is_wall), and it leaves what [nobody sees](super::is_unseen).
///
/// # Errors
/// The caret is not one of this document.
pub fn backspace(document: &Document, caret: &Caret) -> Result<Edited, BuildError> {
    press(document, caret, Unit::Grapheme, Way::Back)
}

/// The Delete key: as [`backspace`] for what is after the cursor, but it lifts nothing.
pub fn delete(document: &Document, caret: &Caret) -> Result<Edited, BuildError> {
    press(document, caret, Unit::Grapheme, Way::Forward)
}

/// [`backspace`] as far as the start of the word before the cursor.
pub fn backspace_word(document: &Document, caret: &Caret) -> Result<Edited, BuildError> {
    press(document, caret, Unit::Word, Way::Back)
}

/// [`delete`] as far as the end of the word after the cursor.
pub fn delete_word(document: &Document, caret: &Caret) -> Result<Edited, BuildError> {
    press(document, caret, Unit::Word, Way::Forward)
}

fn press(document: &Document, caret: &Caret, unit: Unit, way: Way) -> Result<Edited, BuildError> {
    let mut work = Work::new(document);
    let cursor = match caret.place {
        Place::Text(range) if range.is_empty() => range.from,
        Place::Text(range) => return remove_range(work, range),
        Place::Cells(_) => return clear(&mut work, caret).and_then(|offset| work.finish_at(offset)),
    };
    document.check_offset(cursor)?;
    let Some(line) = line_at(document, cursor) else { return work.finish_at(cursor) };
    if let Some(span) = span_beside(document, cursor, unit, way) {
        let mark = last_mark(document, span).filter(|_| way == Way::Back && unit == Unit::Grapheme);
        return remove_range(work, mark.unwrap_or(span));
    }
    if is_wall(line) {
        return work.finish(caret.clone());
    }
    if way == Way::Back && lift_if_first(&mut work, line)? {
        return work.finish_following(Range::at(cursor));
    }
    let Some(other) = tree::neighbour(document, edge(line, way), way).filter(|&other| !is_wall(other)) else {
        return work.finish(caret.clone());
    };
    let (first, second) = if way == Way::Back { (other, line) } else { (line, other) };
    if other.spec().is_leaf() {
        remove_block(&mut work, other)?;
        work.finish_following(Range::at(cursor))
    } else if first.inner_range().is_empty() && first.presence() != Presence::Named && !second.inner_range().is_empty()
    {
        remove_block(&mut work, first)?;
        work.finish_following(Range::at(second.offset() + 1))
    } else {
        let seam = join(&mut work, first.offset() + 1, second.offset() + 1)?;
        work.finish_at(seam)
    }
}

fn remove_range(mut work: Work, range: Range) -> Result<Edited, BuildError> {
    let annotations = typing::after_removing(&work.document, range);
    let offset = clear_range(&mut work, range)?;
    let Edited { transaction, caret } = work.finish_at(offset)?;
    Ok(Edited { transaction, caret: caret.typing_with(Some(annotations)) })
}

/// The accent that a grapheme ends with. What makes an emoji of a character is none.
fn last_mark(document: &Document, grapheme: Range) -> Option<Range> {
    let text = document.text(grapheme).ok()?;
    let is_accent =
        |&c: &char| is_combining_mark(c) && !matches!(c, '\u{fe00}'..='\u{fe0f}' | '\u{20e3}' | '\u{e0100}'..);
    let mark = text.chars().next_back().filter(is_accent)?;
    Some(Range::new(grapheme.to - utf16_len(mark.encode_utf8(&mut [0; 4])), grapheme.to))
}

/// Says whether the line starts a list or a quotation, and so was lifted.
fn lift_if_first(work: &mut Work, line: Node<'_>) -> Result<bool, BuildError> {
    let document = &work.document.clone();
    let is_first = |node| sibling(document, node, Way::Back).is_none();
    match line.parent().filter(|_| is_first(line)) {
        Some(item) if plays(item, Role::Item) && is_first(item) => lists::lift_items(work, item, item),
        Some(quote) if plays(quote, Role::Quote) => lists::lift_line(work, line).map(|()| true),
        _ => Ok(false),
    }
}

/// Removes the selection, and gives a position in a line there. If there is no line, it makes one.
pub(super) fn clear_to_line(work: &mut Work, caret: &Caret) -> Result<usize, BuildError> {
    let offset = clear(work, caret)?;
    let around = work.document.node_around(offset)?;
    if around.spec().holds_content() {
        return Ok(offset);
    }
    let body_end = work.document.body_range().to;
    let is_past_body = around.element().is_none() && offset > body_end;
    let takes_no_line = around.spec().child_types().is_some() || is_past_body;
    let is_cursor = caret.range().is_some_and(Range::is_empty);
    match nearest_position(&work.document, offset) {
        Some(position) if takes_no_line || (is_cursor && position.abs_diff(offset) == 1) => Ok(position),
        _ => {
            let offset = if takes_no_line { body_end } else { offset };
            work.replace(offset..offset, Data::node(tree::paragraph(), "")).map(|()| offset + 1)
        }
    }
}

/// Removes the selection, and gives the offset where it started.
fn clear(work: &mut Work, caret: &Caret) -> Result<usize, BuildError> {
    let cells = match caret.place {
        Place::Text(range) => return clear_range(work, range),
        Place::Cells(cells) => cells,
    };
    let document = &work.document.clone();
    let grid = Grid::selected(document, cells)?;
    let chosen = grid.cells_in(&grid.rectangle(cells.from, cells.to));
    let mut plan = Plan::default();
    chosen.iter().for_each(|cell| empty(&mut plan, cell.node));
    work.carry_out(plan)?;
    Ok(chosen
        .first()
        .map_or(cells.table.start(), |cell| cell.node.offset() + 2 * usize::from(!cell.node.spec().is_leaf())))
}

/// Leaves one empty line in a cell or a caption.
fn empty(plan: &mut Plan, room: Node<'_>) {
    if !room.spec().is_leaf() {
        plan.insert(room.offset() + 1, bare_line()).remove(room.inner_range());
    }
}

fn clear_range(work: &mut Work, range: Range) -> Result<usize, BuildError> {
    let document = &work.document.clone();
    let (start, end) = (range.start(), range.end());
    let (first, last) = (document.node_around(start)?, document.node_around(end)?);
    if range.is_empty() {
        return Ok(start);
    }
    if first == last && first.spec().holds_content() {
        return remove_seen(work, start..end).map(|()| start);
    }
    let body_of = |node: Node<'_>| node.path().find(|own| own.spec().ignores_children()).map(|own| own.offset());
    if body_of(first) != body_of(last) {
        return Err(BuildError::AcrossBodies { offset: start });
    }

    // From the back to the front, so that each offset still holds.
    let since = work.now();
    let inside = |node: Node<'_>, way| node.spec().holds_content().then(|| entrance(node, way));
    if let Some(line_start) = inside(last, Way::Forward) {
        remove_seen(work, line_start..end)?;
    }
    let middle = Range::new(inside(first, Way::Back).unwrap_or(start), inside(last, Way::Forward).unwrap_or(end));
    work.carry_out(covered_blocks(&work.document, middle))?;
    if let Some(line_end) = inside(first, Way::Back) {
        let line_start = work.follow(since, first.offset() + 1, Side::After);
        let shifted = |offset| line_start + offset - first.offset() - 1;
        remove_seen(work, shifted(start)..shifted(line_end))?;
    }

    let start = work.follow(since, start, if first.spec().holds_content() { Side::After } else { Side::Before });
    let end = work.follow(since, end, Side::After);
    let tidied = work.now();
    if first.spec().holds_content() && last.spec().holds_content() && room_of(first) == room_of(last) {
        return join(work, start, end);
    }
    let end = prune(work, end)?;
    if first == last { Ok(end) } else { prune(work, work.follow(tidied, start, Side::Before)) }
}

/// Removes some content of one line, but for what nobody sees.
fn remove_seen(work: &mut Work, range: std::ops::Range<usize>) -> Result<(), BuildError> {
    let mut builder = TransactionBuilder::new(&work.document);
    for part in tree::seen_parts(&work.document, range.into()) {
        builder.retain_to(part.from)?.remove_to(part.to, Metadata::Keep)?;
    }
    work.push(builder.finish()?)
}

/// Whether it has something that has to stay when all else in it goes. What is in a wall goes with that.
fn holds_unseen(document: &Document, node: Node<'_>) -> bool {
    match () {
        () if node.spec().is_leaf() || is_wall(node) => false,
        () if node.spec().holds_content() => {
            tree::seen_parts(document, node.inner_range()).iter().map(|part| part.len()).sum::<usize>()
                < node.inner_range().len()
        }
        () => node
            .children()
            .any(|child| !child.spec().is_meta() && (tree::is_unseen(child) || holds_unseen(document, child))),
    }
}

/// Takes away a line's tags, and all in it that is seen.
fn leave_only_unseen(plan: &mut Plan, document: &Document, line: Node<'_>) {
    plan.replace_open_tag(line, tree::bare_start()).replace_close_tag(line, tree::bare_end());
    for part in tree::seen_parts(document, line.inner_range()) {
        plan.remove(part);
    }
}

/// Removes the blocks that lie wholly in a range. A part of a table that stays is only emptied, so that no row gets shorter.
fn covered_blocks(document: &Document, range: Range) -> Plan {
    let mut plan = Plan::default();
    let mut offset = range.from;
    // The meta items after a line that stays may belong in it.
    let mut follows_kept = true;
    while offset < range.to {
        let Some(node) = document.node_at(offset).filter(|node| node.range().to <= range.to) else {
            offset += 1;
            follows_kept = true;
            continue;
        };
        let is_part = plays(node, Role::Cell) || (is_wall(node) && node.spec().parent_types().is_some());
        offset = node.range().to;
        match () {
            () if node.spec().is_undeletable() || (node.spec().is_meta() && follows_kept) => {}
            () if !node.spec().is_meta() && tree::is_unseen(node) => follows_kept = true,
            () if holds_unseen(document, node) => {
                if node.spec().holds_content() {
                    leave_only_unseen(&mut plan, document, node);
                    follows_kept = true;
                } else {
                    offset = node.offset() + 1;
                }
            }
            () if is_part && node.spec().child_types().is_some() => offset = node.offset() + 1,
            () if is_part => empty(&mut plan, node),
            () => {
                plan.remove(node.range());
                follows_kept = false;
            }
        }
    }
    plan
}
