//! The Enter key.

use linmod_core::{AnnotationSet, Data, Document, Node, Presence, Role};
use linmod_transaction::Side;

use super::deleting::clear_to_line;
use super::tree::{self, Way, bare_line, close, is_paragraph, joined, line_at, open, plays, reopen, sibling};
use super::work::{Plan, Work};
use super::{Caret, Edited, lists};
use crate::BuildError;

/// The Enter key: it removes the selection, and splits the line there, with its item if it is in one.
///
/// An empty half of a heading becomes a paragraph. An empty item, and an empty last line of a quotation, move out by one
/// level. In preformatted text, a button or a summary it is a [`line_break`].
///
/// # Errors
/// The caret is not one of this document.
pub fn enter(document: &Document, caret: &Caret) -> Result<Edited, BuildError> {
    let mut work = Work::new(document);
    let offset = clear_to_line(&mut work, caret)?;
    let was_cursor = caret.range().is_some_and(|range| range.is_empty());
    let since = work.now();
    let offset = if was_cursor && leave_if_empty(&mut work, offset)? {
        work.follow(since, offset, Side::After)
    } else {
        break_line(&mut work, offset)?
    };
    work.finish_at(offset)
}

/// Shift and Enter: it removes the selection, and breaks the line there without splitting any element.
///
/// # Errors
/// The caret is not one of this document.
pub fn line_break(document: &Document, caret: &Caret) -> Result<Edited, BuildError> {
    let annotations = super::typing_annotations(document, caret);
    let mut work = Work::new(document);
    let offset = clear_to_line(&mut work, caret)?;
    let offset = break_within(&mut work, offset, &annotations)?;
    work.finish_at(offset)
}

fn break_within(work: &mut Work, offset: usize, annotations: &AnnotationSet) -> Result<usize, BuildError> {
    let is_verbatim = work.document.node_around(offset)?.spec().has_significant_whitespace();
    let data = if is_verbatim { Data::annotated("\n", annotations) } else { tree::line_break(annotations) };
    let end = offset + data.len();
    work.replace(offset..offset, data).map(|()| end)
}

/// Whether splitting the line at a position would make two of a control.
pub(super) fn is_in_one_line(document: &Document, offset: usize) -> bool {
    let before = document.annotations_before(offset);
    let after = document
        .around(offset)
        .ok()
        .and_then(|[_, after]| after)
        .map_or(AnnotationSet::EMPTY, |item| item.annotations());
    let shared: AnnotationSet = before[..before.common_elements(after)].iter().cloned().collect();
    line_at(document, offset).is_some_and(tree::holds_one_line)
        || tree::has_presence(document, &shared, Presence::OneLine)
}

/// Says whether the line at `offset` is empty and has left its parent.
fn leave_if_empty(work: &mut Work, offset: usize) -> Result<bool, BuildError> {
    let document = &work.document.clone();
    let is_empty = |line: &Node<'_>| line.inner_range().is_empty() && !line.spec().has_significant_whitespace();
    let Some((line, parent)) = line_at(document, offset).filter(is_empty).and_then(|line| Some((line, line.parent()?)))
    else {
        return Ok(false);
    };
    let next = sibling(document, line, Way::Forward);
    match parent.spec().role() {
        Some(Role::Quote) if next.is_none() => lists::lift_line(work, line).map(|()| true),
        Some(Role::Item) if sibling(document, line, Way::Back).is_some() => {
            work.replace(line.offset()..line.offset(), joined([close(parent), reopen(parent)])).map(|()| true)
        }
        Some(Role::Item) if next.is_none_or(|next| plays(next, Role::List)) => lists::lift_items(work, parent, parent),
        _ => Ok(false),
    }
}

/// Starts a new line at a position, and gives the position at its start.
pub(super) fn break_line(work: &mut Work, offset: usize) -> Result<usize, BuildError> {
    let document = &work.document.clone();
    let line = document.node_around(offset)?;
    if line.spec().has_significant_whitespace() || is_in_one_line(document, offset) {
        return break_within(work, offset, &super::typing_annotations(document, &Caret::at(offset)));
    }
    let item = line.parent().filter(|&parent| plays(parent, Role::Item));
    let inner = line.inner_range();
    let starts_text = offset == inner.from && !inner.is_empty();
    let mut plan = Plan::default();
    match item {
        // What is new goes above, so that the text keeps its element and its `id`.
        None if starts_text => _ = plan.insert(line.offset(), Data::node(tree::paragraph(), "")),
        Some(item) if starts_text && item.offset() + 1 == line.offset() => {
            plan.insert(item.offset(), joined([reopen(item), bare_line(), close(item)]));
        }
        _ => split(&mut plan, line, item, offset),
    }
    work.carry_out(plan)?;
    Ok(offset + work.document.len() - document.len())
}

fn split(plan: &mut Plan, line: Node<'_>, item: Option<Node<'_>>, offset: usize) {
    let is_bare_among_blocks = item.is_none() && tree::is_generated(line);
    let ends_heading = offset == line.inner_range().to && !is_paragraph(line);
    let second = if is_bare_among_blocks || ends_heading { open(&tree::paragraph()) } else { reopen(line) };
    let between = item.map(|item| joined([close(item), reopen(item)])).unwrap_or_default();
    plan.insert(offset, joined([close(line), between, second]));
    if ends_heading {
        plan.replace_close_tag(line, tree::bare_end());
    }
    // An empty line without tags would not be saved.
    if is_bare_among_blocks && line.inner_range().is_empty() {
        plan.spell_out(line);
    }
}
