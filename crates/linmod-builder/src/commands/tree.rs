//! The document as someone at a keyboard sees it: lines, and the walls that a join does not cross.

use std::iter::successors;

use linmod_core::{AnnotationSet, Data, Document, Element, Generated, Item, Node, NodeKind, Presence, Range, Role};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Way {
    Back,
    Forward,
}

pub(super) fn plays(node: Node<'_>, role: Role) -> bool {
    node.spec().role() == Some(role)
}

/// Whether lines inside it and outside it never join, as for a table, a cell, a form or a hidden element. O(1).
pub fn is_wall(node: Node<'_>) -> bool {
    let spec = node.spec();
    let is_restricted = spec.child_types().is_some() || spec.parent_types().is_some();
    node.element().is_none()
        || (is_restricted && !matches!(spec.role(), Some(Role::List | Role::Item)))
        || (!spec.is_leaf() && !matches!(node.presence(), Presence::Plain | Presence::Named))
}

/// The innermost wall around a node, or the node itself.
pub(super) fn room_of(node: Node<'_>) -> Node<'_> {
    node.path().find(|&own| !own.is_text() && is_wall(own)).unwrap_or(node)
}

pub(super) fn is_paragraph(node: Node<'_>) -> bool {
    node.name() == paragraph().name()
}

pub(super) fn is_generated(node: Node<'_>) -> bool {
    node.element().is_some_and(|element| element.internal().generated.is_some())
}

/// Whether a reader sees nothing of it: a meta item, a comment, a script, something hidden, an empty block that has an `id`,
/// or the wrapper around those between blocks. It looks as far as the first thing in it that is seen.
pub fn is_unseen(node: Node<'_>) -> bool {
    let is_mere_wrapper = || {
        let has_company =
            node.next_sibling().is_some() || node.parent().is_some_and(|own| own.offset() + 1 < node.offset());
        is_generated(node) && !node.inner_range().is_empty() && is_blank(node) && has_company
    };
    let is_mount_point = || {
        let is_vacant = |child: Node<'_>| is_unseen(child) || (is_generated(child) && is_blank(child));
        node.spec().kind() == NodeKind::Branch && node.spec().role().is_none() && node.children().all(is_vacant)
    };
    match node.presence() {
        Presence::Unseen => true,
        Presence::Named | Presence::Isolating if is_mount_point() => true,
        _ => {
            node.spec().is_meta()
                || node.element().is_some_and(|own| node.spec().text_of(own) == Some(""))
                || is_mere_wrapper()
        }
    }
}

pub(super) fn has_presence(document: &Document, annotations: &AnnotationSet, wanted: Presence) -> bool {
    annotations.iter().any(|own| document.schema().presence(own.original()) == wanted)
}

/// Whether a line is the text of a summary or the like, which can get no second line and no tags.
pub(super) fn holds_one_line(line: Node<'_>) -> bool {
    is_generated(line) && line.parent().is_some_and(|parent| parent.presence() == Presence::OneLine)
}

/// The parts of a stretch of content that a reader sees.
pub(super) fn seen_parts(document: &Document, range: Range) -> Vec<Range> {
    let mut parts = Vec::<Range>::new();
    for (offset, item) in document.items_in(range).into_iter().flat_map(|items| items.with_offsets()) {
        let own = match item {
            Item::Text(_) => Some(Range::new(offset, offset + item.width())),
            Item::Open(_) => document.node_at(offset).filter(|&node| !is_unseen(node)).map(|node| node.range()),
            Item::Close(_) => None,
        };
        match (own.filter(|_| !has_presence(document, item.annotations(), Presence::Unseen)), parts.last_mut()) {
            (Some(own), Some(last)) if own.from <= last.to => last.to = last.to.max(own.to),
            (own, _) => parts.extend(own),
        }
    }
    parts
}

pub(super) fn line_break(annotations: &AnnotationSet) -> Data {
    Data::node(Element::new("break").with_annotations(annotations.clone()), "")
}

/// Whether it has nothing in it that a reader sees.
pub(super) fn is_blank(node: Node<'_>) -> bool {
    node.children().all(is_unseen)
}

/// The line that has `offset`.
pub(super) fn line_at(document: &Document, offset: usize) -> Option<Node<'_>> {
    document.node_around(offset).ok().filter(|node| node.spec().holds_content())
}

fn nodes_beside(document: &Document, offset: usize, way: Way) -> impl Iterator<Item = Node<'_>> {
    let at = move |offset| match way {
        Way::Back => document.element_before(offset),
        Way::Forward => document.node_at(offset),
    };
    successors(at(offset), move |node| at(edge(*node, way)))
}

/// The nearest block on one side of `offset`, in the same parent, that a reader sees.
pub(super) fn block_beside(document: &Document, offset: usize, way: Way) -> Option<Node<'_>> {
    nodes_beside(document, offset, way).find(|&node| !is_unseen(node))
}

/// The first child that someone meets who enters a node going `way`, but for meta items.
pub(super) fn outermost_child<'a>(document: &'a Document, node: Node<'_>, way: Way) -> Option<Node<'a>> {
    nodes_beside(document, entrance(node, way), way).find(|child| !child.spec().is_meta())
}

pub(super) fn sibling<'a>(document: &'a Document, node: Node<'_>, way: Way) -> Option<Node<'a>> {
    block_beside(document, edge(node, way), way)
}

/// The offset just outside a node on one side.
pub(super) fn edge(node: Node<'_>, way: Way) -> usize {
    if way == Way::Back { node.offset() } else { node.range().to }
}

/// The offset just inside a node, for someone who enters it going `way`.
pub(super) fn entrance(node: Node<'_>, way: Way) -> usize {
    if way == Way::Back { node.inner_range().to } else { node.offset() + 1 }
}

/// The next line, leaf or wall from an offset between blocks; `None` if a wall around `offset` comes first.
pub(super) fn neighbour(document: &Document, mut offset: usize, way: Way) -> Option<Node<'_>> {
    loop {
        offset = match block_beside(document, offset, way) {
            Some(node) if node.spec().is_internal() => return None,
            Some(node) if node.spec().holds_content() || node.spec().is_leaf() || is_wall(node) => return Some(node),
            Some(node) => entrance(node, way),
            None => edge(document.node_around(offset).ok().filter(|&parent| !is_wall(parent))?, way),
        };
    }
}

/// The next line from an offset between blocks, through any walls but those of the internal list.
pub(super) fn next_line(document: &Document, mut offset: usize, way: Way) -> Option<Node<'_>> {
    loop {
        offset = match block_beside(document, offset, way) {
            Some(node) if node.spec().holds_content() => return Some(node),
            Some(node) if node.spec().is_leaf() || node.spec().is_internal() => edge(node, way),
            Some(node) => entrance(node, way),
            None => {
                let parent = document.node_around(offset).ok()?;
                edge(Some(parent).filter(|own| own.element().is_some() && !own.spec().is_internal())?, way)
            }
        };
    }
}

pub(super) fn paragraph() -> Element {
    Element::new("paragraph")
}

/// An element with the type and the attributes of a node, but none of its markup.
pub(super) fn another_like(node: Node<'_>) -> Element {
    Element::new(node.name()).with_attributes(node.element().map(|own| own.attributes().clone()).unwrap_or_default())
}

/// A line that has no tags of its own, for an item or a cell.
pub(super) fn bare_line() -> Data {
    joined([bare_start(), bare_end()])
}

pub(super) fn bare_start() -> Data {
    open(&paragraph().with_generated(Some(Generated::Wrapper)))
}

pub(super) fn bare_end() -> Data {
    Data::from_iter([Item::Close(paragraph().name())])
}

pub(super) fn open(element: &Element) -> Data {
    Data::from_iter([Item::Open(element)])
}

/// A copy of a node's open tag, for the second half of a split.
pub(super) fn reopen(node: Node<'_>) -> Data {
    node.element().map(open).unwrap_or_default()
}

pub(super) fn close(node: Node<'_>) -> Data {
    Data::from_iter([Item::Close(node.name())])
}

pub(super) fn joined<const N: usize>(parts: [Data; N]) -> Data {
    parts.iter().fold(Data::new(), |mut all, part| {
        all.append(part);
        all
    })
}
