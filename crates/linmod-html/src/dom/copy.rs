//! Copying nodes from the DOM of a text to that of an edited version.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{AttributeRecord, Dom, Kind, NONE, NodeId, Reading, Record, Text};
use crate::Node;
use crate::node::Visit;
use crate::span::Span;
use crate::write::patches::Untouched;

/// Finds where bytes have gone. It is quick for those near the last.
#[derive(Clone)]
struct Mover<'a> {
    untouched: &'a [Untouched],
    current: Untouched,
}

impl Mover<'_> {
    #[inline]
    fn moved(&mut self, span: Span) -> Span {
        let Untouched { old, new, len } = self.current;
        if span == Span::IMPLIED || (old <= span.start() && span.end() <= old + len) {
            return span.shifted(new.wrapping_sub(old) as u32);
        }
        let start = self.position(span.start());
        Span::new(start, if span.is_implied() { start } else { self.position(span.end() - 1) + 1 })
    }

    fn position(&mut self, old: usize) -> usize {
        self.current = self.untouched[self.untouched.partition_point(|kept| kept.old <= old).saturating_sub(1)];
        self.current.new + old - self.current.old
    }
}

impl Dom {
    /// Appends copies of some siblings and all that is in them to `parent`. They have the indexes `ids` in `old`, the
    /// first of them first, and their source has moved by `shift`, which wraps around.
    pub(crate) fn append_copies(&mut self, parent: NodeId, old: &Dom, ids: Range<usize>, shift: u32) {
        let start = self.nodes.len();
        self.is_in_order &= old.is_in_order;
        let copy_of = |id: Option<NodeId>| {
            let place = id?.index().wrapping_sub(ids.start);
            (place < ids.len()).then(|| NodeId::at(start + place))
        };
        self.nodes.reserve(old.nodes.len() - ids.start);
        for record in &old.nodes[ids.clone()] {
            let mut copy = self.copy_of(old, record, shift);
            (copy.parent, copy.first) = (copy_of(record.parent), copy_of(record.first));
            (copy.previous, copy.next) = (copy_of(record.previous), copy_of(record.next));
            self.nodes.push(copy);
        }
        let mut next = Some(NodeId::at(start));
        while let Some(sibling) = next {
            next = self[sibling].next.take();
            self.append(parent, sibling);
        }
    }

    /// Makes it the DOM of `source`, which has the `untouched` bytes of its own. No node may start or end elsewhere.
    pub(crate) fn move_to(&mut self, source: Arc<String>, untouched: &[Untouched]) {
        let mut mover = Mover { untouched, current: untouched[0] };
        for record in &mut self.nodes {
            record.open = mover.moved(record.open);
            // The next node is likelier to be near the start tag.
            record.close = mover.clone().moved(record.close);
        }
        for attribute in &mut self.attributes {
            (attribute.name, attribute.value) = (mover.moved(attribute.name), mover.moved(attribute.value));
        }
        for (span, _) in self.texts.iter_mut().flat_map(|text| &mut text.stretches) {
            *span = mover.moved(*span);
        }
        self.far_reaching.iter_mut().for_each(|position| *position = mover.position(*position));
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
    #[inline(always)]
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

    #[inline(always)]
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
