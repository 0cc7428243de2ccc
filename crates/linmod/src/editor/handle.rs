//! An element that outlives edits of its page.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use linmod_html::plumbing::{NodeId, Origin, is_skeleton};
use linmod_html::{Node, Page};

/// A matched element in a form that borrows nothing; see [`ElementRef::handle`](super::ElementRef::handle).
///
/// It stands for the element's start tag, and so for that element through any edits, undo and redo. It is gone once the
/// element is removed, unwrapped or moved. Two handles are equal if they stand for the same tag.
#[derive(Clone)]
pub struct ElementHandle {
    /// It is [shelved](Page::shelved).
    page: Arc<Page>,
    node: NodeId,
    place: Place,
}

#[derive(Clone)]
enum Place {
    Tag(usize),
    /// Its start tag is left out. It is the nearest element of this name around the node at this position.
    Around(Box<str>, usize),
    /// It is the one `html`, `head` or `body`.
    Named(Box<str>),
    /// It has no start tag and no content, like the `p` that a stray `</p>` makes.
    Nowhere,
}

#[derive(PartialEq, Hash)]
enum Identity<'a> {
    Tag(Origin),
    Around(&'a str, Origin),
    Named(&'a str, Origin),
    Nowhere(*const Page, NodeId),
}

impl ElementHandle {
    pub(super) fn new(shelved: Arc<Page>, element: Node<'_>) -> Self {
        let first = || element.descendants().map(Node::open).find_map(|span| span.explicit());
        let place = match element.start_tag() {
            _ if is_skeleton(element.name()) => Place::Named(element.name().into()),
            Some(tag) => Place::Tag(tag.start),
            None => first().map_or(Place::Nowhere, |first| Place::Around(element.name().into(), first.start())),
        };
        Self { page: shelved, node: element.id(), place }
    }

    /// Linear in the number of edits since it was made, once the page has been indexed.
    pub(super) fn find<'a>(&self, page: &'a Page) -> Option<Node<'a>> {
        let node_at = |position: usize| page.node_at(page.follow(&self.page, position)?);
        match &self.place {
            Place::Tag(position) => node_at(*position).filter(|node| node.is_element()),
            Place::Around(name, position) => node_at(*position)?.ancestors().find(|node| node.name() == &**name),
            Place::Named(name) => page.root().descendants().find(|node| node.name() == &**name),
            Place::Nowhere => None,
        }
    }

    /// Its node, if it was made with `shelved` itself.
    pub(super) fn node_in(&self, shelved: &Arc<Page>) -> Option<NodeId> {
        Arc::ptr_eq(&self.page, shelved).then_some(self.node)
    }

    fn identity(&self) -> Identity<'_> {
        match &self.place {
            Place::Tag(position) => Identity::Tag(self.page.origin(*position)),
            Place::Around(name, position) => Identity::Around(name, self.page.origin(*position)),
            Place::Named(name) => Identity::Named(name, self.page.origin_of_input()),
            Place::Nowhere => Identity::Nowhere(Arc::as_ptr(&self.page), self.node),
        }
    }
}

impl PartialEq for ElementHandle {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for ElementHandle {}

impl Hash for ElementHandle {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl fmt::Debug for ElementHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ElementHandle").finish_non_exhaustive()
    }
}
