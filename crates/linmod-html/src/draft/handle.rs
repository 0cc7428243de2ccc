//! A node that outlives edits of its page.

use std::fmt;
use std::hash::{Hash, Hasher};

use html5ever::LocalName;

use super::Draft;
use crate::dom::NodeId;
use crate::page::{Origin, next_serial};
use crate::{Kind, Node, Page};

/// An element, a text or a comment, in a form that borrows nothing.
///
/// It stands for the node's first byte, and so for that node through any edits, moves, undo and redo. It is gone once the node is
/// removed or unwrapped. A text is also gone once it has joined the text before it. Two handles are equal if they stand for the
/// same node.
#[derive(Clone)]
pub struct ElementHandle {
    identity: Identity,
    kind: Kind,
    /// The serial of the draft in which it was last known to be this node.
    known: (u64, NodeId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Spelled(Origin),
    /// Its start tag is left out. It is the nearest element of this name around the node that starts there.
    Around(LocalName, Origin),
    /// It is the one `html`, `head` or `body` of the input with this serial.
    Named(LocalName, u64),
    /// It has no start tag and no content, like the `p` that a stray `</p>` makes.
    Nowhere(u64, NodeId),
}

impl ElementHandle {
    /// That of a node of `page`.
    #[doc(hidden)]
    pub fn of(page: &Page, node: Node<'_>) -> Self {
        Self::new(node, page, next_serial(), |node| page.origin(node.open().start()))
    }

    fn new(node: Node<'_>, page: &Page, serial: u64, origin: impl Fn(Node<'_>) -> Origin) -> Self {
        let name = || node.dom[node.id].name.clone();
        let identity = match node.descendants().find(|inner| !inner.open().is_implied()) {
            _ if node.is_skeleton() => Identity::Named(name(), page.input_serial()),
            Some(first) if first == node => Identity::Spelled(origin(node)),
            Some(first) => Identity::Around(name(), origin(first)),
            None => Identity::Nowhere(serial, node.id),
        };
        Self { identity, kind: node.kind(), known: (serial, node.id) }
    }

    /// What it is.
    pub fn kind(&self) -> Kind {
        self.kind
    }
}

impl Draft {
    /// That of one of its nodes. O(log n).
    pub fn handle(&self, node: Node<'_>) -> ElementHandle {
        ElementHandle::new(node, &self.base, self.serial, |node| self.origin(node.id))
    }

    /// The node of a handle; `None` if it is gone. It costs the node's depth, and once a pass over the page.
    pub fn find(&self, handle: &ElementHandle) -> Option<Node<'_>> {
        let dom = self.dom();
        let is_there = |node: &Node<'_>| self.edited.is_none() || node.ancestors().last() == Some(dom.root());
        let (serial, id) = handle.known;
        let spelled = |origin| {
            let all = || dom.root().descendants().filter(|node| !node.open().is_implied());
            let by_origin = self.by_origin.get_or_init(|| all().map(|node| (self.origin(node.id), node.id)).collect());
            by_origin.get(origin).map(|&id| dom.node(id)).filter(is_there)
        };
        (serial == self.serial).then(|| dom.node(id)).filter(is_there).or_else(|| match &handle.identity {
            Identity::Spelled(origin) => spelled(origin).filter(|node| node.kind() == handle.kind),
            Identity::Around(name, origin) => spelled(origin)?.ancestors().find(|node| node.name() == &**name),
            Identity::Named(name, input) if *input == self.base.input_serial() => {
                let html = dom.body().parent()?;
                [html].into_iter().chain(html.children()).find(|node| node.name() == &**name)
            }
            Identity::Named(..) | Identity::Nowhere(..) => None,
        })
    }

    /// That of the first byte of a node that is spelled.
    pub(super) fn origin(&self, node: NodeId) -> Origin {
        let base = self.base.dom();
        match node.index().checked_sub(base.node_count()).zip(self.edited.as_ref()) {
            Some((index, edited)) => edited.origins[index],
            None => self.base.origin(base[node].open.start()),
        }
    }
}

impl PartialEq for ElementHandle {
    fn eq(&self, other: &Self) -> bool {
        self.identity == other.identity
    }
}

impl Eq for ElementHandle {}

impl Hash for ElementHandle {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity.hash(state);
    }
}

impl fmt::Debug for ElementHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ElementHandle").field("kind", &self.kind).finish_non_exhaustive()
    }
}
