//! Copying nodes from the DOM of a text to that of an edited version.

use std::ops::Range;
use std::sync::OnceLock;

use super::{AttributeRecord, Dom, Kind, NONE, NodeId, Reading, Record, Text};
use crate::span::Span;

impl Dom {
    /// Appends copies of some siblings and all that is in them to `parent`. They have the indexes `ids` in `old`, the
    /// first of them first, and their source has moved by `shift`, which wraps around.
    pub(crate) fn append_copies(&mut self, parent: NodeId, old: &Dom, ids: Range<usize>, shift: u32) {
        let start = self.nodes.len();
        let copy_of = |id: Option<NodeId>| {
            id.filter(|id| ids.contains(&id.index())).map(|id| NodeId::at(start + id.index() - ids.start))
        };
        self.nodes.reserve(ids.len());
        for record in &old.nodes[ids.clone()] {
            let data = match record.kind {
                Kind::Element => self.copy_attributes(old, record, shift),
                _ => old.texts.get(record.data as usize).map_or(NONE, |text| self.copy_text(text, shift)),
            };
            self.nodes.push(Record {
                name: record.name.clone(),
                data,
                parent: copy_of(record.parent),
                first: copy_of(record.first),
                previous: copy_of(record.previous),
                next: copy_of(record.next),
                open: record.open.shifted(shift),
                close: record.close.shifted(shift),
                ..*record
            });
        }
        let mut next = Some(NodeId::at(start));
        while let Some(sibling) = next {
            next = self[sibling].next.take();
            self.append(parent, sibling);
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
