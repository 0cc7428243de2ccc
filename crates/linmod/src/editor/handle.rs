//! An element that outlives edits of its page.

use std::fmt;

use linmod_html::{Node, Page};

/// A matched element in a form that borrows nothing; see [`ElementRef::handle`](super::ElementRef::handle).
///
/// It stands for the element's start tag, and so for that element through any edits, undo and redo. It is gone once the
/// element is removed, unwrapped or moved.
#[derive(Clone)]
pub struct ElementHandle {
    /// It is [shelved](Page::shelved).
    page: Page,
    place: Place,
}

#[derive(Clone)]
enum Place {
    Tag(usize),
    /// Its start tag is left out. It is the nearest element of this name around the node at this position.
    Around(Box<str>, usize),
    /// It has no source at all, or it is the one `html`, `head` or `body`.
    Named(Box<str>),
}

impl ElementHandle {
    pub(super) fn new(page: &Page, element: Node<'_>) -> Self {
        let first = element.descendants().map(Node::open).find_map(|span| span.explicit());
        let place = match (element.start_tag(), first) {
            _ if linmod_html::plumbing::is_skeleton(element.name()) => Place::Named(element.name().into()),
            (Some(tag), _) => Place::Tag(tag.start),
            (None, Some(first)) => Place::Around(element.name().into(), first.start()),
            (None, None) => Place::Named("".into()),
        };
        Self { page: page.shelved(), place }
    }

    /// Linear.
    pub(super) fn find<'a>(&self, page: &'a Page) -> Option<Node<'a>> {
        let node_at = |position: usize| {
            let position = page.follow(&self.page, position)?;
            page.root().descendants().find(|node| node.open().explicit().is_some_and(|span| span.start() == position))
        };
        match &self.place {
            Place::Tag(position) => node_at(*position).filter(|node| node.is_element()),
            Place::Around(name, position) => node_at(*position)?.ancestors().find(|node| node.name() == &**name),
            Place::Named(name) => page.root().descendants().find(|node| node.name() == &**name),
        }
    }
}

impl fmt::Debug for ElementHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ElementHandle").finish_non_exhaustive()
    }
}
