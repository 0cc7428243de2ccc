//! Telling the gate what some edits name, and leaving out those that it objects to.

use std::ops::Range;

use html5ever::LocalName;

use super::{Edits, Fate, Matches, NodeEdit};
use crate::gate::{Fault, Harm, Named, Ranges, Reach, Remark};
use crate::{Kind, Node, Syntax};

/// What the edit of a node says of the things that go with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Naming {
    /// Nothing, so they have to turn up elsewhere.
    #[default]
    Nothing,
    /// They may go, but for code.
    Text,
    All,
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Edits<'_> {
    /// Says that the edits are of a selector's matches. One that would do harm is then passed over, with a note.
    pub fn of_matches(&mut self) {
        self.matches = if self.matches == Matches::Chosen { Matches::Found } else { self.matches };
    }

    /// Tells the gate of a harm that only the caller can know of.
    pub fn admit_to(&mut self, fault: Fault) {
        self.told.harms.push(fault);
    }

    pub fn remark(&mut self, position: usize, remark: Remark) {
        self.told.remarks.push((position, remark));
    }

    pub fn reach(&mut self, reach: Reach) {
        self.told.reach = reach;
    }

    /// Says that the edits mean to change gettext's blocks.
    pub fn mean_messages(&mut self) {
        self.told.changes_messages = true;
    }

    /// Says that the edits were asked for by spelling some code, and mean to change it.
    pub fn mean_code(&mut self) {
        self.told.changes_code = true;
    }
}

impl Edits<'_> {
    /// Linear in the edits.
    pub(crate) fn named(&self) -> Named {
        let mut named = self.told.clone();
        let (mut removed, mut emptied) = (Vec::new(), Vec::new());
        for (&id, edit) in &self.nodes {
            let node = self.dom.node(id);
            let gone =
                if edit.fate == Fate::Removed { node.range() } else { edit.is_emptied.then(|| content_of(node)) };
            match edit.naming {
                Naming::All => removed.extend(gone),
                Naming::Text => emptied.extend(gone),
                Naming::Nothing => {}
            }
            if edit.changes_tag() || edit.fate == Fate::Unwrapped {
                named.tags.extend(node.start_tag());
            }
            if edit.is_emptied
                && node.name() == "script"
                && node.attribute("type").is_some_and(|kind| kind.contains("json") || kind == "importmap")
            {
                named.scripts.extend(node.start_tag().map(|tag| [tag, content_of(node)]));
            }
            let harm = harm_of(node, edit).filter(|_| !self.is_in_removed(node));
            named.harms.extend(harm.map(|harm| Fault::new(node.open().range(), harm)));
        }
        emptied.extend(self.comments.iter().map(|(comment, _)| comment.open().range()));
        named.tags.sort_by_cached_key(|tag| tag.start);
        Named { removed: Ranges::from_iter(removed), emptied: Ranges::from_iter(emptied), ..named }
    }

    /// Leaves out the edits at `faults`, if the others can be made without them. Says whether it has.
    pub(crate) fn pass_over(&mut self, faults: &[Fault]) -> bool {
        if self.matches != Matches::Found || !faults.iter().all(|fault| fault.harm.is_local()) {
            return false;
        }
        let dom = self.dom;
        let mut edited: Vec<_> = self.nodes.iter().map(|(&id, edit)| (reach_of(dom.node(id), edit), id)).collect();
        edited.sort_by_cached_key(|(range, _)| range.start);
        // For each, how far it and those before it reach.
        let ends: Vec<_> = edited
            .iter()
            .scan(0, |end, (range, _)| Some(std::mem::replace(end, range.end.max(*end)).max(range.end)))
            .collect();
        let count = self.nodes.len();
        for Fault { range, harm } in faults {
            let meets = |own: &Range<usize>| match range.is_empty() {
                true => own.start <= range.start && range.start <= own.end,
                false => own.start < range.end && range.start < own.end,
            };
            let near = edited[ends.partition_point(|&end| end < range.start)..]
                .iter()
                .take_while(|(own, _)| own.start <= range.end);
            for (own, id) in near.filter(|(own, _)| meets(own)) {
                if self.nodes.remove(id).is_some() {
                    self.told.remarks.push((own.start, Remark::PassedOver(1, harm.clone())));
                }
            }
        }
        self.leaving.retain(|node| self.nodes.contains_key(&node.id));
        self.told.harms.retain(|told| !faults.contains(told));
        self.nodes.len() < count
    }
}

/// The source that the edit of a node has to do with.
fn reach_of(node: Node<'_>, edit: &NodeEdit) -> Range<usize> {
    let is_of_tags = edit.fate != Fate::Removed && !edit.is_emptied && edit.end.is_empty() && edit.after.is_empty();
    if is_of_tags { node.open().range() } else { node.extent().range() }
}

pub(super) fn content_of(element: Node<'_>) -> Range<usize> {
    let inner = element.inner_html();
    let start = inner.as_ptr().addr() - element.dom.source.as_ptr().addr();
    start..start + inner.len()
}

fn harm_of(node: Node<'_>, edit: &NodeEdit) -> Option<Harm> {
    if let Some(code) = edit.tag.as_ref().and_then(|tag| tag.escaped_code()) {
        return Some(Harm::EscapesCode(code.into()));
    }
    if edit.name.is_some() && node.is_unclosed() && !node.shares_tags() {
        return Some(Harm::Unpaired);
    }
    let depends_on_end = edit.needs_both_tags() || edit.name.is_some() || !edit.start.is_empty();
    (depends_on_end && may_be_empty(node)).then(|| Harm::MayBeEmpty(node.name().into()))
}

/// Whether a browser gives an element content, although it closes itself and HTML lacks its name.
fn may_be_empty(node: Node<'_>) -> bool {
    let is_unknown = |name: &str| name.contains(['-', ':', '.']) || !LocalName::from(name).is_static();
    let has_content =
        || node.children().any(|child| child.kind() != Kind::Text || !child.data().trim_ascii().is_empty());
    node.dom.dialect.syntax != Syntax::Html
        && node.end_tag().is_none()
        && node.start_tag().is_some_and(|tag| node.dom.source[tag].ends_with("/>"))
        && node.html_name().is_some_and(is_unknown)
        && has_content()
}
