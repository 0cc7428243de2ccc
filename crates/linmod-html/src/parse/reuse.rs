//! Parsing an edited text by copying the nodes that the edit has left alone.
//!
//! Between two [settled](super::settled) tags, what the parser makes depends only on the names of the open elements. So
//! where it comes to such a stretch of the old text with the same elements open, it copies the old nodes and jumps. They
//! were made one after the other, so the result is the very DOM that a whole parse gives, down to the ids.

use super::settled::is_formatting;
use crate::Node;
use crate::dom::{Dom, NodeId};
use crate::write::patches::{Patches, Untouched};

/// Siblings between two settled tags, in which no byte has changed.
struct Run<'a> {
    first: Node<'a>,
    last: Node<'a>,
    old_start: usize,
    new_start: usize,
}

pub(super) struct Reuse<'a> {
    /// The last in the text comes first.
    runs: Vec<Run<'a>>,
}

struct Planner<'a> {
    untouched: Vec<Untouched>,
    /// The elements whose children have yet to be looked at.
    parents: Vec<Node<'a>>,
    runs: Vec<Run<'a>>,
}

impl<'a> Reuse<'a> {
    /// Linear in the children of the elements that the patches lie in.
    pub(super) fn plan(old: &'a Dom, patches: &Patches) -> Self {
        let mut planner =
            Planner { untouched: patches.untouched().collect(), parents: vec![old.body()], runs: Vec::new() };
        while let Some(parent) = planner.parents.pop() {
            planner.plan(parent);
        }
        planner.runs.sort_by_cached_key(|run| std::cmp::Reverse(run.new_start));
        Self { runs: planner.runs }
    }

    /// Appends the old nodes that start at `position` to `parent`, if they would be read alike there. Gives the position
    /// after them.
    #[inline]
    pub(super) fn copy(&mut self, position: usize, dom: &mut Dom, parent: NodeId) -> Option<usize> {
        while self.runs.pop_if(|run| run.new_start < position).is_some() {}
        let run = self.runs.pop_if(|run| run.new_start == position)?;
        if !reads_alike(run.first.parent()?, dom.node(parent)) {
            return None;
        }
        let ids = run.first.id.index()..end_of_ids(run.last)?;
        dom.append_copies(parent, run.first.dom, ids, (run.new_start as u32).wrapping_sub(run.old_start as u32));
        Some(run.new_start + run.last.close().end() - run.old_start)
    }
}

impl<'a> Planner<'a> {
    fn plan(&mut self, parent: Node<'a>) {
        let mut start = parent.settles_at_start().then(|| parent.open().end());
        let mut run = None::<Run<'a>>;
        // The first child that is in no run so far.
        let mut rest = parent.first_child();
        let mut is_in_order = true;
        let mut previous = parent;
        for child in parent.children() {
            is_in_order &= previous.id.index() < child.id.index();
            previous = child;
            if !child.settles_at_end() || child.open().is_implied() {
                continue;
            }
            let end = child.close().end();
            let from = run.as_ref().map(|run| run.old_start).or(start).filter(|_| is_in_order);
            let first = run.as_ref().map(|run| run.first).or(rest);
            match from.and_then(|from| Some((from, self.moved(parent.dom, from, end)?))).zip(first) {
                Some(((old_start, new_start), first)) => run = Some(Run { first, last: child, old_start, new_start }),
                None => {
                    self.runs.extend(run.take());
                    self.look_into(rest, child.next_sibling());
                    start = Some(end);
                }
            }
            rest = child.next_sibling();
            is_in_order = true;
        }
        self.runs.extend(run);
        self.look_into(rest, None);
    }

    fn look_into(&mut self, first: Option<Node<'a>>, end: Option<Node<'a>>) {
        let siblings = std::iter::successors(first, |node| node.next_sibling()).take_while(|&node| Some(node) != end);
        self.parents.extend(siblings.filter(|node| node.first_child().is_some()));
    }

    /// Where the old text from `start` to `end` now starts, if it is whole and has no effect beyond its own nodes.
    fn moved(&self, old: &Dom, start: usize, end: usize) -> Option<usize> {
        let kept = self.untouched[..self.untouched.partition_point(|kept| kept.old <= start)].last()?;
        let stray = old.far_reaching.get(old.far_reaching.partition_point(|&position| position < start));
        let is_whole = end <= kept.old + kept.len && stray.is_none_or(|&position| position >= end);
        is_whole.then_some(kept.new + start - kept.old)
    }
}

/// Whether the same elements are open in both, and the parser remembers nothing else of them.
fn reads_alike(old: Node<'_>, new: Node<'_>) -> bool {
    let has_strays = !old.dom.far_reaching.is_empty() || !new.dom.far_reaching.is_empty();
    let is_alike = |(old, new): (Node<'_>, Node<'_>)| {
        let name = &old.dom[old.id].name;
        // A stray `</form>` makes the parser forget a form that stays open.
        let may_be_forgotten = has_strays && &**name == "form";
        *name == new.dom[new.id].name && old.namespace() == new.namespace() && !is_formatting(name) && !may_be_forgotten
    };
    old.dom.dialect.is_quirky == new.dom.dialect.is_quirky
        && is_alike((old, new))
        && old.ancestors().zip(new.ancestors()).all(is_alike)
}

/// The index after those of an element and all that is in it; `None` if misnested tags have put them out of order.
fn end_of_ids(element: Node<'_>) -> Option<usize> {
    let dom = element.dom;
    let own = element.id.index();
    let is_inside =
        |&index: &usize| dom[NodeId::at(index)].parent.is_some_and(|parent| (own..index).contains(&parent.index()));
    let Some(end) = (own + 1..dom.node_count()).find(|index| !is_inside(index)) else { return Some(dom.node_count()) };
    let next = dom.node(NodeId::at(end));
    let is_outside = next.ancestors().last() == Some(dom.root()) && next.ancestors().all(|above| above != element);
    is_outside.then_some(end)
}
