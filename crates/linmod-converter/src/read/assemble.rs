//! Turning events into items and a layout, and moving meta items out of content on the way.

use linmod_core::{AnnotationSet, Data, Element, Hoisted, Item, Name, Place, Run, Schema, utf16_len};

use super::Event;
use crate::hoisted::fingerprint;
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

pub(super) fn assemble(
    schema: &Schema,
    dom: &Dom,
    source: &str,
    body: Vec<Event>,
    items: Vec<Vec<Event>>,
) -> Assembled {
    let mut assembler = Assembler {
        schema,
        source,
        data: Data::new(),
        layout: Layout::new(dom, source, body.len()),
        depth: 0,
        is_in_leaf: false,
        edges: None,
    };
    assembler.events(&body);
    let edge = |element: &Element, place| element.internal().whitespace(place).to_owned();
    let edges = assembler.edges.take().map(|[first, last]| [edge(&first, Place::Before), edge(&last, Place::After)]);
    let list = Element::new("internalList");
    assembler.open(&list, Span::IMPLIED);
    items.iter().for_each(|item| assembler.events(item));
    assembler.close(list.name(), Span::IMPLIED);
    let Assembler { data, layout, .. } = assembler;
    Assembled { data, layout: layout.finish(), inner_whitespace: edges.unwrap_or_default() }
}

struct Assembler<'a> {
    schema: &'a Schema,
    source: &'a str,
    data: Data,
    layout: Layout,
    depth: usize,
    /// A leaf's close tag gets no mark.
    is_in_leaf: bool,
    /// The first and the last element of the top level.
    edges: Option<[Element; 2]>,
}

impl Assembler<'_> {
    fn events(&mut self, events: &[Event]) {
        // In a content branch: the index of its event, its offset and its depth.
        let mut branch: Option<(usize, usize, usize)> = None;
        let mut inline_meta = Vec::new();
        let mut events_left = events.iter().enumerate();
        while let Some((index, event)) = events_left.next() {
            match event {
                Event::Open(element, span) => match (self.schema.node(element.name()), branch) {
                    (Some(spec), Some((_, start, _))) if spec.is_meta() => {
                        inline_meta.push((element, *span, self.data.len() - start - 1));
                        events_left.next();
                    }
                    (spec, _) => {
                        if spec.is_some_and(|spec| spec.holds_content()) {
                            branch = Some((index, self.data.len(), self.depth));
                        }
                        self.open(element, *span);
                        self.is_in_leaf = spec.is_some_and(|spec| spec.is_leaf());
                    }
                },
                Event::Close(name, span) => {
                    self.close(name, *span);
                    if let Some((start, ..)) = branch.take_if(|(.., depth)| *depth == self.depth)
                        && !inline_meta.is_empty()
                    {
                        self.hoist(&events[start..index], inline_meta.drain(..));
                    }
                }
                Event::Text(text, annotations, span) => self.text(text, annotations, *span),
                Event::Space(span) => self.mark(self.data.len(), MarkKind::Space, *span),
                Event::AnnotationOpen(annotation, span) => {
                    self.mark(self.data.len(), MarkKind::AnnotationOpen(self.layout.annotations.len() as u32), *span);
                    self.layout.annotations.push(annotation.clone());
                }
                Event::AnnotationClose(span) => self.mark(self.data.len(), MarkKind::AnnotationClose, *span),
            }
        }
    }

    fn mark(&mut self, offset: usize, kind: MarkKind, span: Span) {
        self.layout.marks.push(Mark::new(offset, kind, span));
    }

    fn open(&mut self, element: &Element, span: Span) {
        self.mark(self.data.len(), MarkKind::Open, span);
        self.push_open(element);
        self.depth += 1;
    }

    fn push_open(&mut self, element: &Element) {
        if self.depth == 0 {
            self.edges.get_or_insert_with(|| [element.clone(), element.clone()])[1] = element.clone();
        }
        self.data.push(Item::Open(element));
    }

    fn close(&mut self, name: &Name, span: Span) {
        if !std::mem::take(&mut self.is_in_leaf) {
            self.mark(self.data.len(), MarkKind::Close, span);
        }
        self.data.push(Item::Close(name));
        self.depth -= 1;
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

    /// Adds the meta items that stood in `branch`, each with a note of its place.
    fn hoist<'e>(&mut self, branch: &[Event], items: impl Iterator<Item = (&'e Element, Span, usize)>) {
        let is_meta = |element: &Element| self.schema.node(element.name()).is_some_and(|spec| spec.is_meta());
        let fingerprint = fingerprint(branch.iter().filter_map(|event| match event {
            Event::Open(element, _) if !is_meta(element) => Some(Item::Open(element)),
            Event::Text(text, annotations, _) => Some(Item::Text(Run::new(text, annotations))),
            _ => None,
        }));
        for (element, span, offset) in items {
            let hoisted = Hoisted::new(fingerprint.clone(), offset, element.annotations().clone());
            let mut element = element.clone().with_annotations(AnnotationSet::default());
            element.internal_mut().hoisted = Some(Box::new(hoisted));
            self.layout.hoisted.push(Mark::new(self.data.len(), MarkKind::Open, span));
            self.push_open(&element);
            self.data.push(Item::Close(element.name()));
        }
    }
}
