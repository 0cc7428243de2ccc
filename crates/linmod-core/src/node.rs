//! The document seen as a tree of nodes.

use std::{fmt, iter};

use crate::{Document, DocumentError, Element, Item, Name, NodeSpec, Presence, Range};

/// A node of a document: the root, an element, or a stretch of text between tags, whatever its annotations.
///
/// It is a view that is found on demand. Moving to a parent or past a child costs O(log n).
///
/// ```
/// # use linmod_core::{Data, Document, Element, Schema};
/// let document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "tea"))?;
/// let paragraph = document.node_around(2)?;
/// assert_eq!(paragraph.name(), "paragraph");
/// assert_eq!(paragraph.range(), (0..5).into());
/// assert_eq!(paragraph.text(), "tea");
/// # Ok::<(), linmod_core::DocumentError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Node<'a> {
    document: &'a Document,
    offset: usize,
    shape: Shape<'a>,
}

#[derive(Clone, Copy)]
enum Shape<'a> {
    Root,
    Element(&'a Element),
    Text { end: usize },
}

impl Document {
    /// The root node, which has no tags.
    pub fn root(&self) -> Node<'_> {
        Node { document: self, offset: 0, shape: Shape::Root }
    }

    /// The innermost element around `offset`, or the root. O(log n).
    ///
    /// # Errors
    /// A cursor cannot stand at `offset`.
    pub fn node_around(&self, offset: usize) -> Result<Node<'_>, DocumentError> {
        self.check_offset(offset)?;
        Ok(self.enclosing(offset))
    }

    pub(crate) fn enclosing(&self, offset: usize) -> Node<'_> {
        let node = |(offset, element)| Node { document: self, offset, shape: Shape::Element(element) };
        self.tree.enclosing(offset).map_or(self.root(), node)
    }

    /// The node that starts at `offset`: an element, or the text from there to the next tag.
    pub fn node_at(&self, offset: usize) -> Option<Node<'_>> {
        let mut items = (offset < self.len()).then(|| self.items_from(offset))?;
        let shape = match items.next()? {
            Item::Open(element) => Shape::Element(element),
            Item::Close(_) => return None,
            Item::Text(run) => Shape::Text {
                end: offset + run.units + items.take_while(Item::is_text).map(|item| item.width()).sum::<usize>(),
            },
        };
        Some(Node { document: self, offset, shape })
    }

    /// The element that ends at `offset`. O(log n).
    #[doc(hidden)]
    pub fn element_before(&self, offset: usize) -> Option<Node<'_>> {
        matches!(self.around(offset), Ok([Some(Item::Close(_)), _])).then_some(())?;
        let leaf = self.node_at(offset - 2).filter(|node| node.element().is_some() && node.range().to == offset);
        leaf.or_else(|| self.node_around(offset - 1).ok())
    }

    /// The elements around an offset, the innermost first. That may be a leaf. O(log n) for each.
    #[doc(hidden)]
    pub fn elements_around(&self, offset: usize) -> impl Iterator<Item = Node<'_>> {
        let innermost = self.node_around(offset).ok().or_else(|| self.node_at(offset.checked_sub(1)?));
        innermost.into_iter().flat_map(|node| node.path()).filter(|node| node.element().is_some())
    }

    /// Every element, in document order.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.items().with_offsets().filter_map(|(offset, item)| match item {
            Item::Open(element) => Some(Node { document: self, offset, shape: Shape::Element(element) }),
            _ => None,
        })
    }

    /// Every element of one type, in document order. O(n).
    pub fn nodes_of_type<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Node<'a>> {
        self.nodes().filter(move |node| node.name() == name)
    }
}

impl<'a> Node<'a> {
    /// Its type.
    pub fn spec(&self) -> &'a NodeSpec {
        match self.shape {
            Shape::Root => self.document.schema().root(),
            Shape::Element(element) => self.document.spec(element.name()),
            Shape::Text { .. } => self.document.schema().text(),
        }
    }

    /// The name of its type: `document` for the root and `text` for text.
    pub fn name(&self) -> &'a Name {
        self.element().map_or_else(|| self.spec().name(), Element::name)
    }

    /// Its open tag. The root and text have none.
    pub fn element(&self) -> Option<&'a Element> {
        if let Shape::Element(element) = self.shape { Some(element) } else { None }
    }

    /// What it is to someone who edits the page. Linear in its start tag.
    pub fn presence(&self) -> Presence {
        self.document.schema().presence(self.element().and_then(Element::original))
    }

    /// Whether it is text.
    pub fn is_text(&self) -> bool {
        matches!(self.shape, Shape::Text { .. })
    }

    /// Where it starts: before its open tag. O(1).
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Its range, tags included.
    pub fn range(&self) -> Range {
        Range::new(self.offset, self.inner_range().to + usize::from(self.element().is_some()))
    }

    /// The range between its tags.
    pub fn inner_range(&self) -> Range {
        match self.shape {
            Shape::Root => Range::new(0, self.document.len()),
            Shape::Text { end } => Range::new(self.offset, end),
            Shape::Element(_) => {
                Range::new(self.offset + 1, self.document.tree.closing(self.offset + 1).unwrap_or(self.document.len()))
            }
        }
    }

    /// All the text inside it.
    pub fn text(&self) -> String {
        self.document.text(self.inner_range()).unwrap_or_default()
    }

    /// Its parent; `None` for the root.
    pub fn parent(&self) -> Option<Node<'a>> {
        (!matches!(self.shape, Shape::Root)).then(|| self.document.enclosing(self.offset))
    }

    /// Its parent, that one's parent, and so on to the root.
    pub fn ancestors(&self) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.path().skip(1)
    }

    /// The node itself, then its ancestors.
    pub fn path(&self) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let mut first = Some(*self);
        let mut last = None::<Node<'a>>;
        // Unlike `iter::successors`, this does not look for a parent before it is asked for.
        iter::from_fn(move || {
            last = first.take().or_else(|| last?.parent());
            last
        })
    }

    /// The node after it in its parent.
    pub fn next_sibling(&self) -> Option<Node<'a>> {
        self.document.node_at(self.range().to)
    }

    /// Its children, in order.
    pub fn children(&self) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let first = match self.shape {
            Shape::Root => self.document.node_at(0),
            Shape::Element(_) => self.document.node_at(self.offset + 1),
            Shape::Text { .. } => None,
        };
        iter::successors(first, Node::next_sibling)
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.document, other.document)
            && self.offset == other.offset
            && std::mem::discriminant(&self.shape) == std::mem::discriminant(&other.shape)
    }
}

impl Eq for Node<'_> {}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.name(), self.range())
    }
}
