//! Turning events into items, and a layout that says where those stand in the source.

use linmod_core::{Data, Element, NodeSpec, Place, Schema, utf16_len};
use linmod_html::plumbing::Span;
use rustc_hash::FxHashMap;

use super::Event;
use crate::layout::{Layout, Mark, MarkKind, Stretch};

/// The most bytes under one mark. It bounds the scan that turns an offset into a position.
const MAX_LITERAL: usize = 512;

/// The items of a larger page grow as its events go, so that the two do not take their memory at once.
const MOST_RESERVED: usize = 1 << 16;

pub(super) struct Assembled {
    pub(super) data: Data,
    pub(super) layout: Layout,
    pub(super) inner_whitespace: [String; 2],
}

pub(super) fn assemble(schema: &Schema, source: &str, mut events: Vec<Event>, layout: Layout) -> Assembled {
    let mut assembler = Assembler {
        schema,
        source,
        data: Data::with_capacity(events.len().min(MOST_RESERVED)),
        layout,
        open: Vec::new(),
        places: FxHashMap::default(),
        edges: None,
    };
    // Taking the events from the end lets their memory go while that of the items grows.
    events.reverse();
    while let Some(event) = events.pop() {
        assembler.event(event);
        if events.capacity() - events.len() > 1 << 18 {
            events.shrink_to_fit();
        }
    }
    let edge = |element: &Element, place| element.internal().whitespace(place).to_owned();
    let edges = assembler.edges.map(|[first, last]| [edge(&first, Place::Before), edge(&last, Place::After)]);
    Assembled { data: assembler.data, layout: assembler.layout.finish(), inner_whitespace: edges.unwrap_or_default() }
}

struct Assembler<'a> {
    schema: &'a Schema,
    source: &'a str,
    data: Data,
    layout: Layout,
    open: Vec<Ending>,
    /// The marks of the meta items that were moved, by their numbers.
    places: FxHashMap<u32, usize>,
    /// The first and the last element of the top level, before the internal list.
    edges: Option<[Element; 2]>,
}

/// What the close tag of an open element gets.
enum Ending {
    Nothing,
    Mark,
    Section,
}

impl Assembler<'_> {
    #[inline]
    fn event(&mut self, event: Event) {
        match &event {
            Event::Open(element, stretch) => self.open(element, *stretch),
            Event::Close(_, stretch) => match self.open.pop() {
                Some(Ending::Mark) => self.mark(MarkKind::Close, 1, *stretch),
                Some(Ending::Section) => self.layout.end_section(self.data.len(), stretch.span),
                Some(Ending::Nothing) | None => {}
            },
            Event::Text(_, span) => self.literal(*span),
            Event::Decoded(decoded) if decoded.span.is_implied() => {}
            Event::Decoded(decoded) => self.mark(MarkKind::Coded, utf16_len(&decoded.text), decoded.span.into()),
            Event::Space(span) => self.mark(MarkKind::Space, 0, (*span).into()),
            Event::Ignored(stretch) => self.mark(MarkKind::Ignored, 0, *stretch),
            Event::AnnotationOpen(index, stretch) => self.annotation_tag(*index, 0, *stretch),
            Event::AnnotationClose(index, stretch) => self.annotation_tag(*index, 1, *stretch),
            Event::Place(number, stretch) => {
                self.places.insert(*number, self.layout.marks.len());
                self.mark(MarkKind::Hoisted, 0, *stretch);
            }
            Event::Moved(number) => {
                self.layout.hoisted.extend(self.places.remove(number).map(|mark| (self.data.len(), mark)));
            }
            Event::Trailing => {}
        }
        match event {
            Event::Open(element, _) => self.data.push_open(element),
            Event::Close(name, _) => self.data.push_close(name),
            Event::Text(..) | Event::Decoded(_) => self.data.extend(event.item(self.source)),
            _ => {}
        }
    }

    fn open(&mut self, element: &Element, stretch: Stretch) {
        let spec = self.schema.node(element.name());
        let is_internal = spec.is_some_and(NodeSpec::is_internal);
        if self.open.is_empty() && !is_internal {
            let [_, last] = self.edges.get_or_insert_with(|| [element.clone(), element.clone()]);
            *last = element.clone();
        }
        let ending = if is_internal {
            self.layout.begin_section(self.data.len(), stretch.span);
            Ending::Section
        } else if stretch.span.is_implied() && element.original().is_none() {
            Ending::Nothing
        } else if spec.is_some_and(NodeSpec::is_leaf) {
            if element.internal().hoisted.is_none() {
                self.mark(MarkKind::Leaf, 2, stretch);
            }
            Ending::Nothing
        } else {
            self.mark(MarkKind::Open, 1, stretch);
            Ending::Mark
        };
        self.open.push(ending);
    }

    fn mark(&mut self, kind: MarkKind, width: usize, stretch: Stretch) {
        self.layout.marks.push(Mark::new(self.data.len(), kind, width, stretch));
    }

    fn annotation_tag(&mut self, index: u32, side: usize, stretch: Stretch) {
        self.layout.elements[index as usize].tags[side] = self.layout.marks.len() as u32;
        self.mark([MarkKind::AnnotationOpen, MarkKind::AnnotationClose][side], 0, stretch);
    }

    /// Marks text that stands in the source as it is.
    fn literal(&mut self, span: Span) {
        let mut offset = self.data.len();
        let mut start = span.start();
        while start < span.end() {
            let end = self.source.floor_char_boundary(start + MAX_LITERAL).min(span.end());
            let width = utf16_len(&self.source[start..end]);
            self.layout.marks.push(Mark::new(offset, MarkKind::Literal, width, Span::new(start, end).into()));
            offset += width;
            start = end;
        }
    }
}
