//! HTML to model, in three phases: a walk over the DOM gives events, meta items are moved out of content, and the
//! events are assembled into items and a layout.

mod assemble;
mod context;
mod hoist;
mod nodes;
mod originals;
mod reader;
mod text;

use std::sync::Arc;

use html5ever::tendril::StrTendril;
use linmod_core::{Annotation, AnnotationSet, Document, Element, Item, Name, Properties, Run};
use rustc_hash::FxHashMap;

pub use self::context::{Parsed, Reading, Subtree};
use self::originals::Originals;
use self::reader::Reader;
use crate::html::dom::{Dom, Span};
use crate::html::serialize;
use crate::source::Layout;
use crate::state::State;
use crate::{Converter, DomNode, ReadError, ReadOptions};

/// Something that the walk met, with its source.
#[derive(Clone)]
enum Event {
    Open(Element, Span),
    Close(Name, Span),
    Text(StrTendril, AnnotationSet, Span),
    /// Whitespace that is recorded on the elements around it.
    Space(Span),
    AnnotationOpen(Annotation, Span),
    AnnotationClose(Span),
    /// The next meta item came after a wrapper's last content.
    Trailing,
}

/// What all the walks of one conversion share. A rule that converts a subtree starts a walk of its own.
struct Session<'a> {
    converter: &'a Converter,
    options: &'a ReadOptions,
    page: &'a Dom,
    source: &'a str,
    originals: Originals,
    /// By their markup without children.
    annotations: FxHashMap<Box<str>, Annotation>,
    /// Each set by the addresses of the set outside it and of its last annotation.
    sets: FxHashMap<(usize, usize), AnnotationSet>,
    scratch: String,
    internal_items: Vec<Vec<Event>>,
    state: State,
    /// How many walks are under way.
    walks: usize,
    paragraph: Name,
}

/// Converts a DOM. With its `source`, the DOM is parsed again if markup is ever asked for; without, it is serialized now.
pub(crate) fn convert(
    converter: &Converter,
    dom: &Dom,
    source: &str,
    reparse: Option<Arc<str>>,
    options: &ReadOptions,
) -> Result<(Document, Layout), ReadError> {
    let mut session = Session {
        converter,
        options,
        page: dom,
        source,
        originals: Originals::new(dom, reparse, converter.limits),
        annotations: FxHashMap::default(),
        sets: FxHashMap::default(),
        scratch: String::new(),
        internal_items: Vec::new(),
        state: State::default(),
        walks: 0,
        paragraph: converter
            .schema()
            .node(&"paragraph".into())
            .map_or_else(|| "paragraph".into(), |spec| spec.name().clone()),
    };
    let body = DomNode { dom, id: dom.body() };
    let mut events = hoist::hoist(converter.schema(), Reader::read(&mut session, body, None));
    let Session { originals, internal_items, .. } = session;
    originals.finish();
    let list = Element::new("internalList");
    let close = Event::Close(list.name().clone(), Span::IMPLIED);
    events.push(Event::Open(list, Span::IMPLIED));
    events.extend(internal_items.into_iter().flatten().chain([close]));
    let assembled = assemble::assemble(converter.schema(), dom, source, &events);

    let declared = |name| [Some(body), body.parent()].into_iter().flatten().find_map(|node| node.attribute(name));
    let mut properties = Properties::default();
    properties.lang = options.lang.clone().or_else(|| declared("lang").map(Into::into));
    properties.dir = options.dir.clone().or_else(|| declared("dir").map(str::to_ascii_lowercase));
    properties.inner_whitespace = assembled.inner_whitespace;
    properties.shell = dom.is_page.then(|| serialize::shell(dom));
    let document =
        Document::with_store(converter.schema(), assembled.data, options.store.clone()).map_err(ReadError::Rule)?;
    Ok((document.with_properties(properties), assembled.layout))
}

impl Event {
    fn span(&self) -> Span {
        match self {
            Event::Open(_, span) | Event::Close(_, span) | Event::Text(.., span) | Event::AnnotationOpen(_, span) => {
                *span
            }
            Event::Space(span) | Event::AnnotationClose(span) => *span,
            Event::Trailing => Span::IMPLIED,
        }
    }

    fn item(&self) -> Option<Item<'_>> {
        match self {
            Event::Open(element, _) => Some(Item::Open(element)),
            Event::Close(name, _) => Some(Item::Close(name)),
            Event::Text(text, annotations, _) => Some(Item::Text(Run::new(text, annotations))),
            _ => None,
        }
    }
}
