//! Telling when the parser is settled: all that it knows is which elements are open, and each of them is the child of
//! the one before.
//!
//! The start tags of those elements then lead a new parser to the same state. So an edit between two settled tags can
//! be checked without the rest of the page.

use std::cell::RefCell;
use std::ops::Range;

use html5ever::interface::Tracer;
use html5ever::local_name;
use html5ever::tree_builder::TreeBuilder;

use super::sink::{Handle, Sink};
use crate::dom::{Dom, NodeId, flag};
use crate::span::Span;

/// Whether the parser can remember an element of this name past an implied end.
#[inline]
pub(super) fn lingers(dom: &Dom, element: NodeId) -> bool {
    is_formatting(&dom[element].name)
        || matches!(dom[element].name, local_name!("form") | local_name!("template") | local_name!("frameset"))
}

/// Whether its start tag puts a marker in the builder's list of formatting, which hides the entries before it.
pub(super) fn sets_marker(name: &html5ever::LocalName) -> bool {
    matches!(&**name, "td" | "th" | "caption" | "template" | "object" | "applet" | "marquee")
}

#[inline]
pub(super) fn is_formatting(name: &html5ever::LocalName) -> bool {
    matches!(
        *name,
        local_name!("a")
            | local_name!("b")
            | local_name!("big")
            | local_name!("code")
            | local_name!("em")
            | local_name!("font")
            | local_name!("i")
            | local_name!("nobr")
            | local_name!("s")
            | local_name!("small")
            | local_name!("strike")
            | local_name!("strong")
            | local_name!("tt")
            | local_name!("u")
    )
}

#[derive(Default)]
pub(super) struct Inspector {
    held: RefCell<Vec<NodeId>>,
    /// The formatting below this index lies behind a marker that its element has left in the builder's list.
    pub(super) hidden_below: usize,
}

impl Tracer for Inspector {
    type Handle = Handle;

    fn trace_handle(&self, node: &Handle) {
        self.held.borrow_mut().push(node.id);
    }
}

impl Inspector {
    /// Looks at all that `builder` holds. O(depth).
    pub(super) fn is_settled(&self, builder: &TreeBuilder<Handle, Sink>, current: NodeId) -> bool {
        self.held.borrow_mut().clear();
        builder.trace_handles(self);
        // First come the document and the open elements. Then the active formatting, the head and the open form.
        let held = self.held.borrow();
        let Some(last_open) = held.iter().position(|&node| node == current) else { return false };
        let (open, remembered) = held.split_at(last_open + 1);
        let dom = &builder.sink.tree.borrow().dom;

        let is_in_body = match open.get(2) {
            _ if !dom.is_page() => true,
            second => second.is_some_and(|&node| dom[node].name == local_name!("body")),
        };
        let is_nested = open.array_windows().all(|&[outer, inner]| dom[inner].parent == Some(outer));
        let is_in_template = open.iter().any(|&node| dom[node].name == local_name!("template"));
        let mut open_formatting = open.iter().filter(|&&node| is_formatting(&dom[node].name));
        let is_hidden = |node: &NodeId| node.index() < self.hidden_below && is_formatting(&dom[*node].name);
        let all_is_open = remembered.iter().all(|node| match dom[*node].name {
            local_name!("form") => open.contains(node),
            ref name => !is_formatting(name) || open_formatting.any(|other| other == node),
        });
        is_in_body && is_nested && !is_in_template && all_is_open && !remembered.iter().any(is_hidden)
    }
}

/// The stretches of source whose nodes the parser moved later on. The DOM does not show what was open there.
#[derive(Default)]
pub(super) struct Rearranged(Vec<Range<usize>>);

impl Rearranged {
    /// Adds a stretch that ends no earlier than any before it.
    pub(super) fn add(&mut self, mut stretch: Range<usize>) {
        if stretch.is_empty() {
            return;
        }
        while let Some(last) = self.0.pop_if(|last| last.end >= stretch.start) {
            stretch.start = stretch.start.min(last.start);
        }
        self.0.push(stretch);
    }

    /// Takes back what was noted of the tags in these stretches.
    pub(super) fn unsettle(&self, dom: &mut Dom) {
        if self.0.is_empty() {
            return;
        }
        let holds = |tag: Span| {
            let next = self.0.partition_point(|stretch| stretch.end <= tag.end());
            self.0.get(next).is_some_and(|stretch| stretch.start <= tag.start())
        };
        for record in dom.records_mut() {
            for (tag, bit) in [(record.open, flag::SETTLED_AT_START), (record.close, flag::SETTLED_AT_END)] {
                if holds(tag) {
                    record.flags &= !bit;
                }
            }
        }
    }
}
