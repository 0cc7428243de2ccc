//! A DOM in one arena, whose nodes know where they stood in the source.

use std::num::NonZeroU32;
use std::{iter, ops};

use html5ever::tendril::StrTendril;
use html5ever::{Attribute, QualName};
use smallvec::SmallVec;

/// Bytes of the source text. What the parser implied has an empty span, which is at 0 unless its place matters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub(crate) const IMPLIED: Self = Self { start: 0, end: 0 };

    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub(crate) fn start(self) -> usize {
        self.start as usize
    }

    pub(crate) fn end(self) -> usize {
        self.end as usize
    }

    pub(crate) fn range(self) -> ops::Range<usize> {
        self.start()..self.end()
    }

    pub(crate) fn is_implied(self) -> bool {
        self.start == self.end
    }

    /// The smallest span around both.
    pub(crate) fn cover(self, other: Self) -> Self {
        match (self.is_implied(), other.is_implied()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self { start: self.start.min(other.start), end: self.end.max(other.end) },
        }
    }
}

/// A node's place in the arena. Parsing one text twice gives the same ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(NonZeroU32);

impl NodeId {
    pub(crate) const DOCUMENT: Self = Self(NonZeroU32::MIN);

    pub(crate) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

pub(crate) enum Kind {
    Document,
    /// Its name, public id and system id.
    Doctype(Box<[StrTendril; 3]>),
    /// The contents of a template are its children.
    Element(QualName, Vec<Attribute>),
    /// With the stretches of source that make up the text.
    Text(StrTendril, SmallVec<[Stretch; 1]>),
    Comment(StrTendril),
}

/// Source that stands for the next `len` bytes of a text node.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub(crate) span: Span,
    pub(crate) len: u32,
}

pub(crate) struct Node {
    pub(crate) kind: Kind,
    pub(crate) parent: Option<NodeId>,
    pub(crate) first: Option<NodeId>,
    pub(crate) last: Option<NodeId>,
    pub(crate) previous: Option<NodeId>,
    pub(crate) next: Option<NodeId>,
    /// The start tag, or all of a comment or text.
    pub(crate) open: Span,
    pub(crate) close: Span,
}

pub(crate) struct Dom {
    nodes: Vec<Node>,
    /// Whether it had a doctype or an `html`, `head` or `body` tag.
    pub(crate) is_page: bool,
    /// Whether the parser moved anything out of a table, or out of misnested formatting.
    pub(crate) is_reordered: bool,
}

/// One step of a walk through a subtree.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Visit {
    Enter(NodeId),
    Leave(NodeId),
}

impl Dom {
    pub(crate) fn new() -> Self {
        let mut dom = Self { nodes: Vec::new(), is_page: false, is_reordered: false };
        dom.create(Kind::Document);
        dom
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn create(&mut self, kind: Kind) -> NodeId {
        let (open, close) = (Span::IMPLIED, Span::IMPLIED);
        self.nodes.push(Node { kind, parent: None, first: None, last: None, previous: None, next: None, open, close });
        NodeId(NonZeroU32::MIN.saturating_add(self.nodes.len() as u32 - 1))
    }

    /// Puts `child` in `parent`, before `next` or at the end.
    pub(crate) fn insert(&mut self, parent: NodeId, child: NodeId, next: Option<NodeId>) {
        self.detach(child);
        let previous = self.before(parent, next);
        (self[child].parent, self[child].previous, self[child].next) = (Some(parent), previous, next);
        self.link(parent, previous, Some(child));
        self.link(parent, Some(child), next);
    }

    /// The child of `parent` that comes before `next`, or its last.
    pub(crate) fn before(&self, parent: NodeId, next: Option<NodeId>) -> Option<NodeId> {
        next.map_or(self[parent].last, |next| self[next].previous)
    }

    pub(crate) fn detach(&mut self, node: NodeId) {
        if let Some(parent) = self[node].parent.take() {
            self.link(parent, self[node].previous, self[node].next);
        }
    }

    fn link(&mut self, parent: NodeId, left: Option<NodeId>, right: Option<NodeId>) {
        match left {
            Some(left) => self[left].next = right,
            None => self[parent].first = right,
        }
        match right {
            Some(right) => self[right].previous = left,
            None => self[parent].last = left,
        }
    }

    pub(crate) fn children(&self, parent: NodeId) -> impl Iterator<Item = NodeId> {
        iter::successors(self[parent].first, |&child| self[child].next)
    }

    /// The tag name, or `#text`, `#comment` or `#document`.
    pub(crate) fn name(&self, node: NodeId) -> &str {
        match &self[node].kind {
            Kind::Element(name, _) => &name.local,
            Kind::Text(..) => "#text",
            Kind::Comment(_) => "#comment",
            Kind::Document | Kind::Doctype(_) => "#document",
        }
    }

    /// The body, or the frameset that stands in for it.
    pub(crate) fn body(&self) -> NodeId {
        let html = self.children(NodeId::DOCUMENT).find(|&node| self.name(node) == "html");
        let body =
            html.and_then(|html| self.children(html).find(|&node| matches!(self.name(node), "body" | "frameset")));
        body.or(html).unwrap_or(NodeId::DOCUMENT)
    }

    /// The step after `visit` in a walk through `root`.
    pub(crate) fn step(&self, root: NodeId, visit: Visit) -> Option<Visit> {
        match visit {
            Visit::Enter(node) => Some(self[node].first.map_or(Visit::Leave(node), Visit::Enter)),
            Visit::Leave(node) if node == root => None,
            Visit::Leave(node) => self[node].next.map(Visit::Enter).or(self[node].parent.map(Visit::Leave)),
        }
    }

    pub(crate) fn walk(&self, root: NodeId) -> impl Iterator<Item = Visit> {
        iter::successors(Some(Visit::Enter(root)), move |&visit| self.step(root, visit))
    }

    /// `root` and all that is in it, in document order.
    pub(crate) fn subtree(&self, root: NodeId) -> impl Iterator<Item = NodeId> {
        self.walk(root).filter_map(|visit| if let Visit::Enter(node) = visit { Some(node) } else { None })
    }

    /// Whether the parser never knew more than which elements were open. It moved nothing, and each element that it
    /// would remember past an implied end has both its tags.
    pub(crate) fn is_tidy(&self) -> bool {
        const FORMATTING: [&str; 14] =
            ["a", "b", "big", "code", "em", "font", "i", "nobr", "s", "small", "strike", "strong", "tt", "u"];
        const SCOPES: [&str; 5] = ["applet", "form", "marquee", "object", "template"];
        let is_remembered = |name: &str| FORMATTING.contains(&name) || SCOPES.contains(&name);
        let lingers = |node: &Node| {
            (node.open.is_implied() || node.close.is_implied())
                && matches!(&node.kind, Kind::Element(name, _) if is_remembered(&name.local))
        };
        !self.is_reordered && !self.nodes.iter().any(lingers)
    }

    /// The source of `node` and all that is in it.
    pub(crate) fn extent(&self, node: NodeId) -> Span {
        let own = |node: NodeId| self[node].open.cover(self[node].close);
        if self[node].open.is_implied() || self[node].close.is_implied() {
            self.subtree(node).map(own).fold(Span::IMPLIED, Span::cover)
        } else {
            own(node)
        }
    }
}

impl ops::Index<NodeId> for Dom {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl ops::IndexMut<NodeId> for Dom {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}
