//! Turning events into items, and a layout that says where those stand in the source.

use linmod_core::{AnnotationSet, Data, Element, Item, Place, Run, Schema, utf16_len};

use super::Event;
use crate::html::dom::{Dom, Span};
use crate::html::entities;
use crate::source::{Layout, Mark, MarkKind};

/// The most bytes under one mark. It bounds the scan that turns an offset into a position.
const MAX_LITERAL: usize = 512;

pub(super) struct Assembled {
    pub(super) data: Data,
    pub(super) layout: Layout,
    pub(super) inner_whitespace: [String; 2],
}

pub(super) fn assemble(schema: &Schema, dom: &Dom, source: &str, events: &[Event]) -> Assembled {
    let mut assembler = Assembler { source, data: Data::new(), layout: Layout::new(dom, source, events.len()) };
    // The first and the last element of the top level, before the internal list.
    let (mut depth, mut is_in_leaf, mut edges) = (0, false, None::<[&Element; 2]>);
    for event in events {
        let offset = assembler.data.len();
        match event {
            Event::Open(element, span) => {
                let spec = schema.node(element.name());
                if depth == 0 && spec.is_some_and(|spec| !spec.is_internal()) {
                    edges.get_or_insert([element; 2])[1] = element;
                }
                (depth, is_in_leaf) = (depth + 1, spec.is_some_and(|spec| spec.is_leaf()));
                let layout = &mut assembler.layout;
                let marks = if is_in_leaf && element.internal().hoisted.is_some() {
                    &mut layout.hoisted
                } else {
                    &mut layout.marks
                };
                marks.push(Mark::new(offset, MarkKind::Open, *span));
                assembler.data.push(Item::Open(element));
            }
            Event::Close(name, span) => {
                if !std::mem::take(&mut is_in_leaf) {
                    assembler.mark(offset, MarkKind::Close, *span);
                }
                depth -= 1;
                assembler.data.push(Item::Close(name));
            }
            Event::Text(text, annotations, span) => assembler.text(text, annotations, *span),
            Event::Space(span) => assembler.mark(offset, MarkKind::Space, *span),
            Event::AnnotationOpen(annotation, span) => {
                assembler.mark(offset, MarkKind::AnnotationOpen(assembler.layout.annotations.len() as u32), *span);
                assembler.layout.annotations.push(annotation.clone());
            }
            Event::AnnotationClose(span) => assembler.mark(offset, MarkKind::AnnotationClose, *span),
            Event::Trailing => {}
        }
    }
    let edge = |element: &Element, place| element.internal().whitespace(place).to_owned();
    let inner_whitespace =
        edges.map(|[first, last]| [edge(first, Place::Before), edge(last, Place::After)]).unwrap_or_default();
    Assembled { data: assembler.data, layout: assembler.layout.finish(), inner_whitespace }
}

struct Assembler<'a> {
    source: &'a str,
    data: Data,
    layout: Layout,
}

impl Assembler<'_> {
    fn mark(&mut self, offset: usize, kind: MarkKind, span: Span) {
        self.layout.marks.push(Mark::new(offset, kind, span));
    }

    fn text(&mut self, text: &str, annotations: &AnnotationSet, span: Span) {
        let (mut offset, mut position, mut rest) = (self.data.len(), span.start(), text);
        self.data.push(Item::Text(Run::new(text, annotations)));
        let raw = &self.source[span.range()];
        if raw == text {
            self.literal(offset, position, text);
            return;
        }
        self.layout.is_regular &= !raw.is_empty();
        for segment in entities::segments(raw, text) {
            let (part, after) = rest.split_at(segment.text);
            if segment.is_literal {
                offset = self.literal(offset, position, part);
            } else if !part.is_empty() {
                let width = utf16_len(part);
                self.mark(offset, MarkKind::Coded(width as u32), Span::new(position, position + segment.raw));
                offset += width;
            }
            (position, rest) = (position + segment.raw, after);
        }
    }

    /// Marks text that stands in the source as it is, and gives the offset after it.
    fn literal(&mut self, mut offset: usize, mut position: usize, mut text: &str) -> usize {
        while !text.is_empty() {
            let (part, rest) = text.split_at(text.floor_char_boundary(MAX_LITERAL));
            let width = utf16_len(part);
            self.mark(offset, MarkKind::Literal(width as u32), Span::new(position, position + part.len()));
            (offset, position, text) = (offset + width, position + part.len(), rest);
        }
        offset
    }
}
