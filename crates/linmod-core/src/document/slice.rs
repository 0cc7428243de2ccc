//! The internal list, and documents cut from other documents.

use std::sync::Arc;

use super::Document;
use crate::schema::INTERNAL_LIST;
use crate::{Data, DocumentError, Item, Node, Range};

impl Document {
    /// The list of content that is stored out of line, such as the bodies of references. O(log n).
    pub fn internal_list(&self) -> Option<Node<'_>> {
        let mut end = self.len();
        // It is the last child of the root, unless someone inserted blocks after it.
        while end > 0 {
            let node = match self.around(end).ok()? {
                [Some(Item::Text(run)), _] => {
                    end -= run.units;
                    continue;
                }
                _ => self.enclosing(end - 1),
            };
            if node.name() == INTERNAL_LIST {
                return Some(node);
            }
            end = node.offset();
        }
        None
    }

    /// The range of everything before the internal list: what a reader sees.
    pub fn body_range(&self) -> Range {
        Range::new(0, self.internal_list().map_or(self.len(), |list| list.offset()))
    }

    /// A document of the items in `range`, the tags needed around them, and a copy of the internal list.
    ///
    /// When the slice is inserted back, its internal items replace the ones they were copied from.
    ///
    /// # Errors
    /// A cursor cannot stand at one end of the range.
    pub fn slice(&self, range: impl Into<Range>) -> Result<Document, DocumentError> {
        let range = range.into();
        let Range { from: start, to: end } = Range::new(range.start(), range.end());
        self.check_offset(start).and(self.check_offset(end))?;
        // An ancestor comes along if the range leaves it, or if what it holds could not stand alone.
        let is_needed = |node: &Node<'_>| {
            let spec = node.spec();
            let is_bound = spec.holds_content() || spec.child_types().is_some() || spec.parent_types().is_some();
            node.inner_range().end() < end || is_bound
        };
        let ancestors =
            self.node_around(start)?.path().take_while(|node| !node.spec().is_internal()).take_while(is_needed);
        let open: Vec<_> = ancestors.filter_map(|node| node.element()).collect();
        let mut data: Data = open.into_iter().rev().map(Item::Open).collect();
        let list = self.internal_list();
        let stop = list.map(|list| list.offset()).filter(|&list| start <= list).map_or(end, |list| list.min(end));
        data.extend(self.items_in(start..stop)?);
        close_all(&mut data);
        if let Some(list) = list {
            data.extend(self.items_in(list.range())?);
        }
        let mut slice = Document::with_store(&self.schema, data, self.store.clone())?;
        let shared = Arc::make_mut(&mut slice.shared);
        shared.sliced_from = Some((self.shared.lineage.clone(), list.map_or(0, |list| list.children().count())));
        (shared.properties.lang, shared.properties.dir) =
            (self.properties().lang.clone(), self.properties().dir.clone());
        Ok(slice)
    }

    /// How many of its first internal items are copies of those of `parent`: none, unless it is a
    /// [`slice`](Self::slice) of some version of `parent`.
    pub fn internal_items_shared_with(&self, parent: &Document) -> usize {
        let from_parent =
            self.shared.sliced_from.as_ref().filter(|(lineage, _)| Arc::ptr_eq(lineage, &parent.shared.lineage));
        from_parent.map_or(0, |(_, count)| *count)
    }
}

fn close_all(data: &mut Data) {
    let mut open = Vec::new();
    for item in data.items() {
        match item {
            Item::Open(element) => open.push(element.name().clone()),
            Item::Close(_) => drop(open.pop()),
            Item::Text(_) => {}
        }
    }
    data.extend(open.iter().rev().map(Item::Close));
}
