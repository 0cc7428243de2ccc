//! Which nodes a range selects.

use serde::Deserialize;

use crate::{Document, DocumentError, Item, Node, NodeKind, Range};

/// How far [`Document::select`] descends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SelectMode {
    /// All the way, to text and to nodes without children.
    Leaves,
    /// To just above content.
    Branches,
    /// Into the nodes that the range covers in part, but not those it covers whole.
    Covered,
    /// Only while one node holds the whole range.
    Siblings,
}

/// A node in a selection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selected<'a> {
    /// The node.
    pub node: Node<'a>,
    /// The part of it that is covered, which may be empty; `None` if it is covered whole, with its tags.
    pub part: Option<Range>,
}

impl Document {
    /// The nodes in `range`, in document order: VisualEditor's `selectNodes`. O(log n) for each node visited.
    ///
    /// Text owns both its end offsets. An end of the range that lies between two tags, at the edge of a parent,
    /// selects that parent with an empty part. As in VisualEditor, a range that starts between two close tags then
    /// selects only the node in which it ends.
    ///
    /// # Errors
    /// An end of the range is out of bounds or inside a surrogate pair.
    pub fn select(&self, range: impl Into<Range>, mode: SelectMode) -> Result<Vec<Selected<'_>>, DocumentError> {
        let range = range.into();
        let start = range.start();
        let end = range.end();
        let is_after_last_child = matches!(self.around(start)?, [Some(Item::Close(_)), Some(Item::Close(_))]);
        self.around(end)?;
        let selection = Selection { document: self, start, end, mode };
        let mut selected = Vec::new();
        let mut next = selection.first(&mut selected);
        while let Some(node) = next {
            next = selection.visit(node, &mut selected);
        }
        if is_after_last_child
            && selected.first().is_some_and(|first| {
                first.part == Some(Range::at(start))
                    && first.node == self.enclosing(start)
                    && selection.descends_into(first.node)
            })
        {
            selected.retain(|one| one.node.offset() < start || one.node.range().to >= end);
        }
        Ok(selected)
    }
}

struct Selection<'a> {
    document: &'a Document,
    start: usize,
    end: usize,
    mode: SelectMode,
}

impl<'a> Selection<'a> {
    fn descends_into(&self, node: Node<'_>) -> bool {
        let inner = node.inner_range();
        let spec = node.spec();
        let holds = |offset| (inner.from..=inner.to).contains(&offset);
        let holds_start = holds(self.start);
        let holds_end = holds(self.end);
        // Content that is stored out of line is entered only by a range that stays inside it.
        let is_shut = spec.ignores_children() && !(holds_start && holds_end);
        !(node.is_text() || inner.is_empty() || is_shut)
            && match self.mode {
                SelectMode::Leaves => true,
                SelectMode::Branches => spec.kind() == NodeKind::Branch,
                SelectMode::Covered => holds_start || holds_end,
                SelectMode::Siblings => holds_start && holds_end,
            }
    }

    /// Selects what lies before the first node to visit, and gives that node.
    fn first(&self, selected: &mut Vec<Selected<'a>>) -> Option<Node<'a>> {
        let parent = self.document.enclosing(self.start);
        let closed = parent.path().filter(|node| node.element().is_some() && !self.descends_into(*node)).last();
        if let Some(node) = closed.or_else(|| self.text_at_start()) {
            return Some(node);
        }
        let next = self.document.node_at(self.start).filter(|node| self.start < self.end || node.is_text());
        next.or_else(|| {
            selected.push(Selected { node: parent, part: Some(Range::at(self.start)) });
            self.after(self.start)
        })
    }

    /// The text node that the range starts in or at the end of.
    fn text_at_start(&self) -> Option<Node<'a>> {
        let mut offset = self.start;
        while let Ok([Some(Item::Text(run)), _]) = self.document.around(offset) {
            offset -= run.units;
        }
        self.document.node_at(offset).filter(|_| offset < self.start)
    }

    /// Selects `node` or descends into it, and gives the next node to visit.
    fn visit(&self, node: Node<'a>, selected: &mut Vec<Selected<'a>>) -> Option<Node<'a>> {
        let inner = node.inner_range();
        if self.descends_into(node) {
            let child = node.children().next().filter(|child| inner.from < self.end || child.is_text());
            if child.is_none() {
                selected.push(Selected { node, part: Some(Range::at(self.end)) });
            }
            return child;
        }
        let is_before = self.start < inner.from;
        let is_after = inner.to < self.end;
        let is_whole = if node.is_text() {
            self.start <= inner.from && inner.to <= self.end && (is_before || is_after)
        } else {
            is_before && is_after
        };
        let from = if self.start == node.offset() { self.start } else { self.start.max(inner.from) };
        let part = Range::new(from, self.end.min(inner.to));
        selected.push(Selected { node, part: (!is_whole).then_some(part) });
        self.after(inner.to + usize::from(!node.is_text()))
    }

    /// The first node from `offset` on that the range reaches.
    fn after(&self, offset: usize) -> Option<Node<'a>> {
        let starts = (offset..=self.end).find_map(|offset| self.document.node_at(offset));
        starts.filter(|node| node.offset() < self.end || node.is_text())
    }
}
