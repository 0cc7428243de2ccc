//! Joining two lines, and clearing away what that leaves empty.

use linmod_core::{Data, Document, Node, Presence, Role};
use linmod_transaction::Side;

use super::tree::{Way, bare_line, close, is_wall, joined, line_at, outermost_child, paragraph, plays, sibling};
use super::work::{Plan, Work};
use crate::BuildError;

/// Makes one line of the two that have these positions, in the place and the type of the first. There must be nothing but
/// tags and unseen nodes between them. Gives the position where they meet.
///
/// No content moves, so all of it keeps its bytes: it is the tags between the two that go behind the second.
pub(super) fn join(work: &mut Work, in_first: usize, in_second: usize) -> Result<usize, BuildError> {
    let document = &work.document.clone();
    let Some((first, second)) = line_at(document, in_first).zip(line_at(document, in_second)).filter(|(a, b)| a != b)
    else {
        return Ok(in_first);
    };
    let between = document.data(first.range().to..second.offset())?;
    let mut plan = Plan::default();
    plan.replace(first.inner_range().to..second.offset() + 1, Data::new());
    if !between.is_empty() || first.name() != second.name() {
        plan.replace_close_tag(second, joined([close(first), between]));
    }
    let starts_item = second.parent().is_some_and(|item| plays(item, Role::Item) && item.offset() > first.offset());
    work.carry_out(plan)?;

    // The first line has lost one close tag, and the second one open tag.
    let gap = second.range().to - 2;
    let since = work.now();
    match work.document.clone().node_around(gap)? {
        item if starts_item && (!is_void(item) || keeps_meta(&work.document, item)) => {
            join_to_previous_item(work, item)?
        }
        _ => _ = prune(work, gap)?,
    }
    Ok(work.follow(since, first.inner_range().to, Side::After))
}

/// Whether an item that has lost its line has meta items left, and an item before it to take them.
fn keeps_meta(document: &Document, item: Node<'_>) -> bool {
    !item.inner_range().is_empty() && sibling(document, item, Way::Back).is_some_and(|own| own.name() == item.name())
}

/// What an item had after its first line goes along with that line.
fn join_to_previous_item(work: &mut Work, item: Node<'_>) -> Result<(), BuildError> {
    let document = &work.document.clone();
    let Some(previous) = sibling(document, item, Way::Back).filter(|own| own.name() == item.name()) else {
        return Ok(());
    };
    let mut plan = Plan::default();
    plan.replace_close_tag(previous, Data::new()).replace_open_tag(item, Data::new());
    let sublists = outermost_child(document, previous, Way::Back).zip(outermost_child(document, item, Way::Forward));
    if let Some((ours, theirs)) = sublists.filter(|(a, b)| plays(*a, Role::List) && a.name() == b.name()) {
        plan.replace_close_tag(ours, Data::new()).replace_open_tag(theirs, Data::new());
    }
    work.carry_out(plan)
}

fn is_bookkeeping(node: Node<'_>) -> bool {
    node.spec().is_meta() || node.spec().is_internal()
}

fn is_void(node: Node<'_>) -> bool {
    node.children().all(is_bookkeeping)
}

/// Whether it is not removed for being empty. A link or a script may look for a division by its `id`.
fn stays(node: Node<'_>) -> bool {
    is_wall(node) || (node.presence() == Presence::Named && node.spec().role().is_none())
}

/// The parent of a node, if that may go and has nothing else in it.
fn mere_holder(node: Node<'_>) -> Option<Node<'_>> {
    let parent = node.parent().filter(|&parent| !stays(parent))?;
    parent.children().all(|child| child == node || is_bookkeeping(child)).then_some(parent)
}

/// Removes the nodes around an offset between blocks that have nothing left in them. A wall stays, and gets an empty line.
/// Gives where the offset is then.
pub(super) fn prune(work: &mut Work, offset: usize) -> Result<usize, BuildError> {
    let document = &work.document.clone();
    let around = document.node_around(offset)?;
    if around.spec().holds_content() || !is_void(around) {
        return Ok(offset);
    }
    if !stays(around) {
        let outermost = std::iter::successors(Some(around), |&node| mere_holder(node)).last().unwrap_or(around);
        return remove_block(work, outermost);
    }
    if around.spec().child_types().is_some() {
        return Ok(offset);
    }
    let line = if around.element().is_some() { bare_line() } else { Data::node(paragraph(), "") };
    let offset = if around.element().is_some() { offset } else { offset.min(document.body_range().to) };
    work.replace(offset..offset, line).map(|()| offset + 1)
}

/// Removes a whole block, with what that leaves empty. Gives the offset where it was.
pub(super) fn remove_block(work: &mut Work, block: Node<'_>) -> Result<usize, BuildError> {
    let since = work.now();
    let mut plan = Plan::default();
    plan.remove(block.range());
    work.carry_out(plan)?;
    prune(work, work.follow(since, block.offset(), Side::Before))
}
