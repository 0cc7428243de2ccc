//! What the walk over a DOM meets, with its source.

use compact_str::CompactString;
use linmod_core::{AnnotationSet, Element, Item, Name, Run};
use linmod_html::plumbing::Span;

use crate::layout::Stretch;

/// A page has about as many events as nodes, so each is kept to three words.
#[derive(Clone)]
pub(super) enum Event {
    Open(Element, Stretch),
    Close(Name, Stretch),
    /// Text that stands in the page as it reads.
    Text(AnnotationSet, Span),
    Decoded(Box<Decoded>),
    /// Whitespace that is recorded on the elements around it.
    Space(Span),
    /// An element that is no part of the model.
    Ignored(Stretch),
    /// With an index into the conversion's annotated elements.
    AnnotationOpen(u32, Stretch),
    AnnotationClose(u32, Stretch),
    /// The next meta item came after a wrapper's last content.
    Trailing,
    /// The meta item of this number stood here.
    Place(u32, Stretch),
    /// The next meta item has this number.
    Moved(u32),
}

/// A reference, a line end, or text from outside the page.
#[derive(Clone)]
pub(super) struct Decoded {
    pub(super) text: CompactString,
    pub(super) annotations: AnnotationSet,
    pub(super) span: Span,
}

impl Event {
    pub(super) fn close_of(element: &Element) -> Self {
        Event::Close(element.name().clone(), Stretch::NONE)
    }

    pub(super) fn span(&self) -> Span {
        match self {
            Event::Open(_, stretch) | Event::Close(_, stretch) | Event::Ignored(stretch) => stretch.span,
            Event::AnnotationOpen(_, stretch) | Event::AnnotationClose(_, stretch) => stretch.span,
            Event::Place(_, stretch) => stretch.span,
            Event::Text(_, span) | Event::Space(span) => *span,
            Event::Decoded(decoded) => decoded.span,
            Event::Trailing | Event::Moved(_) => Span::IMPLIED,
        }
    }

    pub(super) fn item<'a>(&'a self, source: &'a str) -> Option<Item<'a>> {
        match self {
            Event::Open(element, _) => Some(Item::Open(element)),
            Event::Close(name, _) => Some(Item::Close(name)),
            Event::Text(annotations, span) => Some(Item::Text(Run::new(&source[span.range()], annotations))),
            Event::Decoded(decoded) => Some(Item::Text(Run::new(&decoded.text, &decoded.annotations))),
            _ => None,
        }
    }
}
