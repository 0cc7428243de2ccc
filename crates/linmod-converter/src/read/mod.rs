//! HTML to model, in three phases: a walk over the DOM gives events, meta items are moved out of content, and the
//! events are assembled into items and a layout.

mod assemble;
mod context;
mod event;
mod hoist;
mod level;
mod nodes;
mod originals;
mod outline;
mod reader;
mod text;

use std::borrow::Borrow;

use linmod_core::{Annotation, Document, Element, ElementId, Generated, Interner, Name, Properties};
use linmod_html::Node;
use linmod_html::plumbing::Dom;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use self::context::{Parsed, Reading, Subtree};
use self::event::Event;
use self::originals::Originals;
use self::reader::Reader;
use crate::html::name_of;
use crate::layout::{Layout, Stretch};
use crate::rule::Scratch;
use crate::{Converter, ReadError, ReadOptions, shell};

/// Each inline element lists all those around it, so deep nesting costs far more memory than it has bytes.
const ANNOTATIONS_PER_BYTE: usize = 8;

/// What all the walks of one conversion share. A rule that converts a subtree starts a walk of its own.
struct Session<'a> {
    converter: &'a Converter,
    options: &'a ReadOptions,
    page: &'a Dom,
    page_id: u64,
    originals: Originals,
    interner: Interner,
    /// By their start tags.
    annotations: FxHashMap<std::borrow::Cow<'a, str>, Annotation>,
    /// An annotation for each element, in the order of their ids.
    elements: Vec<Annotation>,
    internal_items: Vec<Vec<Event>>,
    state: Scratch,
    /// How many walks are under way.
    walks: usize,
    /// How many more entries the sets of annotations may have. `None` once that is used up, which ends the walks.
    room_for_annotations: Option<usize>,
    paragraph: Name,
    /// All wrappers without whitespace are clones of this one.
    wrapper: Element,
}

/// Converts a DOM, which is dropped before the items are made if it is handed over.
pub(crate) fn convert(
    converter: &Converter,
    held: impl Borrow<Dom>,
    options: &ReadOptions,
) -> Result<(Document, Layout), ReadError> {
    let dom = held.borrow();
    let (events, elements) = events(converter, dom, options)?;
    let mut properties = properties(dom, options);
    let layout = Layout::new(dom, elements, events.len());
    let source = dom.source().clone();
    drop(held);
    let assembled = assemble::assemble(converter.schema(), &source, events, layout);
    properties.inner_whitespace = assembled.inner_whitespace;
    let document = Document::with_store(converter.schema(), assembled.data, options.store.clone());
    let document = document.map_err(ReadError::Rule)?.with_properties(properties);
    Ok((document.with_depth_limit(converter.limits.depth), assembled.layout))
}

fn events(converter: &Converter, dom: &Dom, options: &ReadOptions) -> Result<(Vec<Event>, Vec<Annotation>), ReadError> {
    let paragraph = Name::from("paragraph");
    let paragraph = converter.schema().node(&paragraph).map_or(paragraph.clone(), |spec| spec.name().clone());
    let limit = ANNOTATIONS_PER_BYTE.saturating_mul(
        dom.source().len().max(dom.node_count()).saturating_add(converter.limits.extra_elements.saturating_mul(128)),
    );
    let mut session = Session {
        converter,
        options,
        page: dom,
        page_id: if options.is_revision || dom.source().is_empty() {
            ElementId::fresh_page()
        } else {
            ElementId::page(dom.source())
        },
        originals: Originals::new(dom),
        interner: Interner::default(),
        annotations: FxHashMap::with_capacity_and_hasher((dom.node_count() / 8).min(1 << 12), FxBuildHasher),
        elements: Vec::new(),
        internal_items: Vec::new(),
        state: Scratch::default(),
        walks: 0,
        room_for_annotations: Some(limit),
        wrapper: Element::new(&paragraph).with_generated(Some(Generated::Wrapper)),
        paragraph,
    };
    let mut events = hoist::hoist(converter.schema(), dom.source(), Reader::read(&mut session, dom.body(), None));
    session.room_for_annotations.ok_or(ReadError::TooManyAnnotations { limit })?;
    session.originals.finish();
    let list = Element::new("internalList");
    let close = Event::close_of(&list);
    events.push(Event::Open(list, Stretch::NONE));
    events.extend(session.internal_items.into_iter().flatten().chain([close]));
    Ok((events, session.elements))
}

fn properties(dom: &Dom, options: &ReadOptions) -> Properties {
    let body = dom.body();
    let declared = |name| [Some(body), body.parent()].into_iter().flatten().find_map(|node| node.attribute(name));
    let mut properties = Properties::default();
    properties.lang = options.lang.clone().or_else(|| declared("lang").map(Into::into));
    properties.dir = options.dir.clone().or_else(|| declared("dir").map(str::to_ascii_lowercase));
    properties.shell = dom.is_page().then(|| shell::read(dom));
    properties.syntax = name_of(dom.dialect().syntax);
    properties
}

impl Session<'_> {
    /// Whether the spans of `node` are those of the source.
    fn has_source(&self, node: Node<'_>) -> bool {
        std::ptr::eq(node.dom(), self.page) && !self.page.source().is_empty()
    }
}
