//! Copying nodes from the DOM of a text to that of an edited version.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{AttributeRecord, Dom, Kind, NONE, NodeId, Reading, Record, Text};
use crate::Node;
use crate::node::Visit;
use crate::span::Span;

impl Dom {
    /// Appends copies of some siblings and all that is in them to `parent`. They have the indexes `ids` in `old`, the
    /// first of them first, and their source has moved by `shift`, which wraps around.
    pub(crate) fn append_copies(&mut self, parent: NodeId, old: &Dom, ids: Range<usize>, shift: u32) {
        let start = self.nodes.len();
        self.is_in_order &= old.is_in_order;
        let copy_of = |id: Option<NodeId>| {
            id.filter(|id| ids.contains(&id.index())).map(|id| NodeId::at(start + id.index() - ids.start))
        };
        self.nodes.reserve(ids.len());
        for record in &old.nodes[ids.clone()] {
            let [parent, first, previous, next] =
                [record.parent, record.first, record.previous, record.next].map(copy_of);
            let record = Record { parent, first, previous, next, ..self.copy_of(old, record, shift) };
            self.nodes.push(record);
        }
        let mut next = Some(NodeId::at(start));
        while let Some(sibling) = next {
            next = self[sibling].next.take();
            self.append(parent, sibling);
        }
    }

    /// Makes it the DOM of `source`, where each of its bytes has moved by `shift_at` its position, which wraps around.
    pub(crate) fn move_to(&mut self, source: Arc<String>, mut shift_at: impl FnMut(usize) -> u32) {
        for record in &mut self.nodes {
            if !record.open.is_implied() {
                let [first, last] = [record.open.start(), record.open.end() - 1].map(&mut shift_at);
                record.open = Span::new(record.open.shifted(first).start(), record.open.shifted(last).end());
            }
        }
        for record in self.nodes.iter_mut().filter(|record| !record.close.is_implied()) {
            record.close = record.close.shifted(shift_at(record.close.start()));
        }
        for attribute in self.attributes.iter_mut().filter(|attribute| !attribute.name.is_implied()) {
            let shift = shift_at(attribute.name.start());
            (attribute.name, attribute.value) = (attribute.name.shifted(shift), attribute.value.shifted(shift));
        }
        for (span, _) in self.texts.iter_mut().flat_map(|text| &mut text.stretches) {
            *span = span.shifted(shift_at(span.start()));
        }
        for position in &mut self.far_reaching {
            *position = (*position as u32).wrapping_add(shift_at(*position)) as usize;
        }
        self.source = source.into();
    }

    /// Puts a copy of a node of another DOM in `parent`, before `next`. The copies get their ids in document order.
    pub(crate) fn insert_copy(&mut self, parent: NodeId, next: Option<NodeId>, node: Node<'_>, shift: u32) {
        let mut open = Vec::new();
        self.is_in_order = false;
        for visit in node.walk() {
            let Visit::Enter(Node { dom: old, id }) = visit else {
                open.pop();
                continue;
            };
            let record =
                Record { parent: None, first: None, previous: None, next: None, ..self.copy_of(old, &old[id], shift) };
            self.nodes.push(record);
            let copy = NodeId::at(self.nodes.len() - 1);
            match open.last() {
                Some(&above) => self.append(above, copy),
                None => self.insert(parent, copy, next),
            }
            open.push(copy);
        }
    }

    /// Gives an element the start tag that its twin in another DOM has.
    pub(crate) fn take_start_tag(&mut self, element: NodeId, twin: Node<'_>, shift: u32) {
        let Record { flags, attribute_count, data, open, .. } = self.copy_of(twin.dom, &twin.dom[twin.id], shift);
        let record = &mut self[element];
        (record.flags, record.attribute_count, record.data, record.open) = (flags, attribute_count, data, open);
    }

    /// A record of `old` with its data in this DOM. Its links are still those of `old`.
    #[inline]
    fn copy_of(&mut self, old: &Dom, record: &Record, shift: u32) -> Record {
        let data = match record.kind {
            Kind::Element => self.copy_attributes(old, record, shift),
            _ => old.texts.get(record.data as usize).map_or(NONE, |text| self.copy_text(text, shift)),
        };
        Record {
            name: record.name.clone(),
            data,
            open: record.open.shifted(shift),
            close: record.close.shifted(shift),
            ..*record
        }
    }

    #[inline]
    fn copy_attributes(&mut self, old: &Dom, element: &Record, shift: u32) -> u32 {
        let start = self.attributes.len();
        for attribute in &old.attributes[element.data as usize..][..element.attribute_count.into()] {
            let reading = old.readings.get(attribute.reading as usize).map_or(NONE, |Reading { name, value }| {
                // A value with a source is decoded again if it is needed.
                let value = if attribute.name == Span::IMPLIED { value.clone() } else { OnceLock::new() };
                self.readings.push(Reading { name: name.clone(), value });
                self.readings.len() as u32 - 1
            });
            let name = attribute.name.shifted(shift);
            self.attributes.push(AttributeRecord { name, value: attribute.value.shifted(shift), reading });
        }
        start as u32
    }

    fn copy_text(&mut self, text: &Text, shift: u32) -> u32 {
        let stretches = text.stretches.iter().map(|&(span, within)| (span.shifted(shift), within)).collect();
        self.texts.push(Text { stretches, decoded: OnceLock::new() });
        self.texts.len() as u32 - 1
    }
}
