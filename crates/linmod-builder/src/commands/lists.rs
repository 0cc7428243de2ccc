//! Making lists, and moving items in and out. Only tags change, so all text keeps its bytes.

use std::iter::successors;

use linmod_core::{Data, Document, Item, Node, Range, Role};
use linmod_transaction::Side;
use serde::{Deserialize, Serialize};

use super::joining::prune;
use super::tree::{self, Way, block_beside, close, is_wall, joined, line_at, next_line, open, plays, reopen, sibling};
use super::work::{Plan, Work};
use super::{Caret, Edited};
use crate::BuildError;

/// The style of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ListStyle {
    /// With bullets.
    Bullet,
    /// With numbers.
    Number,
}

impl ListStyle {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Bullet { "bullet" } else { "number" }
    }
}

/// Makes an item of each selected line, or gives the innermost list around it this style. If all have that style already,
/// they leave their lists. A new list does not join its neighbour.
///
/// # Errors
/// The caret is not one of this document, or the schema has no lists.
pub fn toggle_list(document: &Document, caret: &Caret, style: ListStyle) -> Result<Edited, BuildError> {
    with_range(document, caret, |work, range| {
        let lines: Vec<_> = lines_in(document, range).collect();
        let has_style = |line: &Node<'_>| styled_list_of(*line).and_then(style_of) == Some(style.name());
        if lines.iter().all(has_style) {
            leave_lists(work, range)
        } else {
            work.carry_out(listing(document, &lines, style)?)
        }
    })
}

/// Moves the selected items into a sublist of the item before them. A first item stays where it is.
///
/// # Errors
/// The caret is not one of this document.
pub fn indent(document: &Document, caret: &Caret) -> Result<Edited, BuildError> {
    with_range(document, caret, |work, range| {
        let Some((first, last)) = items_in(document, range) else { return Ok(()) };
        let previous = sibling(document, first, Way::Back).filter(|&own| plays(own, Role::Item));
        let Some((previous, list)) = previous.zip(first.parent()) else { return Ok(()) };
        let sublist =
            block_beside(document, previous.inner_range().to, Way::Back).filter(|own| own.name() == list.name());
        let mut plan = Plan::default();
        // A comment after the sublist stays after it.
        let rest = sublist.map(|own| document.data(own.range().to..previous.inner_range().to)).transpose()?;
        match sublist {
            Some(sublist) => plan.replace(sublist.inner_range().to..previous.range().to, Data::new()),
            None => plan.replace_close_tag(previous, open(&tree::another_like(list))),
        };
        plan.insert(last.range().to, joined([close(list), rest.unwrap_or_default(), close(previous)]));
        work.carry_out(plan)
    })
}

/// Moves the selected items out by one level. Those after them in a sublist become their own sublist.
///
/// # Errors
/// The caret is not one of this document.
pub fn outdent(document: &Document, caret: &Caret) -> Result<Edited, BuildError> {
    with_range(document, caret, |work, range| {
        items_in(document, range).map_or(Ok(()), |(first, last)| lift_items(work, first, last).map(drop))
    })
}

/// Selected cells have no lines to act on.
fn with_range(
    document: &Document,
    caret: &Caret,
    edit: impl FnOnce(&mut Work, Range) -> Result<(), BuildError>,
) -> Result<Edited, BuildError> {
    let mut work = Work::new(document);
    let Some(range) = caret.range() else { return work.finish(caret.clone()) };
    document.check_offset(range.from).and(document.check_offset(range.to))?;
    edit(&mut work, Range::new(range.start(), range.end()))?;
    work.finish_following(range)
}

pub(super) fn lines_in(document: &Document, range: Range) -> impl Iterator<Item = Node<'_>> {
    let first = line_at(document, range.from).or_else(|| next_line(document, range.from, Way::Forward));
    let lines = successors(first, |line| next_line(document, line.range().to, Way::Forward));
    lines.take_while(move |line| line.offset() < range.to)
}

/// The items around a node, from the innermost to the nearest wall.
fn items_around(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let is_listed =
        |item: &Node<'_>| plays(*item, Role::Item) && item.parent().is_some_and(|list| plays(list, Role::List));
    node.path().take_while(|&own| !is_wall(own)).filter(is_listed)
}

/// The first and the last of the sibling items that have a range.
fn items_in(document: &Document, range: Range) -> Option<(Node<'_>, Node<'_>)> {
    let (first, last) = (lines_in(document, range).next()?, lines_in(document, range).last()?);
    items_around(first).find_map(|own| Some((own, items_around(last).find(|other| other.parent() == own.parent())?)))
}

fn style_of(list: Node<'_>) -> Option<&str> {
    list.element()?.attributes().text("style")
}

pub(super) fn style_around(line: Node<'_>) -> Option<ListStyle> {
    let name = style_of(styled_list_of(line)?)?;
    [ListStyle::Bullet, ListStyle::Number].into_iter().find(|style| style.name() == name)
}

fn styled_list_of(line: Node<'_>) -> Option<Node<'_>> {
    items_around(line).next()?.parent().filter(|&list| style_of(list).is_some())
}

fn listing(document: &Document, lines: &[Node<'_>], style: ListStyle) -> Result<Plan, BuildError> {
    let schema = document.schema();
    let missing = || BuildError::NoType { role: Role::List };
    let list = schema.node_playing(Role::List).ok_or_else(missing)?.element().with_attribute("style", style.name());
    let item = schema.node_playing(Role::Item).ok_or_else(missing)?.element();
    let mut plan = Plan::default();
    let mut restyled: Vec<_> = lines.iter().filter_map(|&line| styled_list_of(line)).collect();
    restyled.sort_by_cached_key(Node::offset);
    restyled.dedup();
    restyled.into_iter().for_each(|own| _ = plan.set(own, "style", Some(style.name().into())));

    let may_hold_list = |line: &Node<'_>| {
        !tree::holds_one_line(*line) && line.parent().is_some_and(|parent| parent.spec().child_types().is_none())
    };
    let loose: Vec<_> =
        lines.iter().copied().filter(|&line| styled_list_of(line).is_none()).filter(may_hold_list).collect();
    // The meta items after a line may belong in it.
    let end_of = |line: Node<'_>| {
        successors(Some(line), |own| own.next_sibling().filter(|next| next.spec().is_meta()))
            .last()
            .map_or(0, |own| own.range().to)
    };
    for run in loose.chunk_by(|&a, b| end_of(a) == b.offset()) {
        plan.insert(run[0].offset(), open(&list));
        for &line in run {
            plan.insert(line.offset(), open(&item)).insert(end_of(line), Data::from_iter([Item::Close(item.name())]));
        }
        plan.insert(end_of(run[run.len() - 1]), Data::from_iter([Item::Close(list.name())]));
    }
    Ok(plan)
}

fn leave_lists(work: &mut Work, mut range: Range) -> Result<(), BuildError> {
    loop {
        let document = &work.document.clone();
        let listed = lines_in(document, range).find_map(|line| Some((line, items_around(line).next()?)));
        let Some((line, first)) = listed else { return Ok(()) };
        let selected = successors(Some(first), |&item| sibling(document, item, Way::Forward));
        let last = selected
            .take_while(|&item| item.offset() + 1 < range.to && plays(item, Role::Item))
            .last()
            .unwrap_or(first);
        let since = work.now();
        if !lift_items(work, first, last)? {
            return Ok(());
        }
        range =
            Range::new(work.follow(since, line.offset() + 1, Side::After), work.follow(since, range.to, Side::After));
    }
}

/// Moves some sibling items out by one level, and says whether they were in a list.
pub(super) fn lift_items(work: &mut Work, first: Node<'_>, last: Node<'_>) -> Result<bool, BuildError> {
    let document = &work.document.clone();
    let Some((list, outer)) =
        first.parent().filter(|&list| plays(list, Role::List)).and_then(|list| Some((list, list.parent()?)))
    else {
        return Ok(false);
    };
    if outer.name() == last.name() {
        return lift_from_sublist(work, [outer, list], first, last).map(|()| true);
    }
    let mut plan = Plan::default();
    step_out(&mut plan, document, first, last);
    // Real pages have lists straight inside lists.
    if outer.name() != list.name() {
        let run = successors(Some(first), Node::next_sibling).take_while(|own| own.offset() <= last.offset());
        for item in run.filter(|&own| plays(own, Role::Item)) {
            plan.replace_open_tag(item, Data::new()).replace_close_tag(item, Data::new());
            item.children().filter(|&line| !tree::is_unseen(line)).for_each(|line| _ = plan.spell_out(line));
        }
    }
    work.carry_out(plan).map(|()| true)
}

fn lift_from_sublist(
    work: &mut Work,
    [item, list]: [Node<'_>; 2],
    first: Node<'_>,
    last: Node<'_>,
) -> Result<(), BuildError> {
    let document = &work.document.clone();
    let mut plan = Plan::default();
    match sibling(document, first, Way::Back) {
        Some(_) => plan.insert(first.offset(), joined([close(list), close(item)])),
        None => plan.replace_open_tag(list, close(item)),
    };
    // The close tag of the outer item now ends the last of those that move.
    let own_sublist = tree::outermost_child(document, last, Way::Back).filter(|own| own.name() == list.name());
    match (sibling(document, last, Way::Forward), own_sublist) {
        (None, _) => plan.replace_close_tag(last, Data::new()).replace_close_tag(list, Data::new()),
        (Some(_), Some(own)) => plan.replace_close_tag(own, Data::new()).replace_close_tag(last, Data::new()),
        (Some(_), None) => plan.replace_close_tag(last, reopen(list)),
    };
    work.carry_out(plan)?;
    prune(work, item.offset() + 1).map(drop)
}

/// Moves a line out of its parent.
pub(super) fn lift_line(work: &mut Work, line: Node<'_>) -> Result<(), BuildError> {
    let mut plan = Plan::default();
    step_out(&mut plan, &work.document, line, line);
    plan.spell_out(line);
    work.carry_out(plan)
}

/// Ends the parent of some siblings before them, and starts it again after them.
fn step_out(plan: &mut Plan, document: &Document, first: Node<'_>, last: Node<'_>) {
    let Some(parent) = first.parent() else { return };
    match sibling(document, first, Way::Back) {
        Some(_) => plan.insert(first.offset(), close(parent)),
        None => plan.replace_open_tag(parent, Data::new()),
    };
    match sibling(document, last, Way::Forward) {
        Some(next) => plan.insert(next.offset(), reopen(parent)),
        None => plan.replace_close_tag(parent, Data::new()),
    };
}
