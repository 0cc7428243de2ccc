//! Model to HTML. [`Renderer`] gives the markup of single nodes and annotations, and `normalized` strings it together.

mod content;
mod context;
mod normalized;

use std::rc::Rc;

use linmod_core::{Annotation, Document, Element, Generated, Item, Node, Original};
use rustc_hash::FxHashMap;

pub use self::context::{Markup, Writing};
pub(crate) use self::normalized::Written;
use crate::hoisted::Returning;
use crate::state::State;
use crate::{Converter, Tag};

/// What the markup is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Normal,
    Clipboard,
    /// For telling whether two documents say the same. It names the types, and leaves out what reading may change
    /// without harm: whitespace around content, ids, and the places of meta items.
    Comparison(Order),
}

/// Whether a comparison minds how annotations nest. Normalized HTML does not keep that.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    Minded,
    Ignored,
}

impl Style {
    fn is_comparison(self) -> bool {
        matches!(self, Style::Comparison(_))
    }
}

pub(crate) struct Renderer<'a> {
    converter: &'a Converter,
    pub(crate) document: &'a Document,
    style: Style,
    state: State,
    returning: Option<Rc<Returning<'a>>>,
    /// The offset at which each original is first used, by its identity.
    first_uses: Option<FxHashMap<(usize, usize), usize>>,
    /// By the address that an annotation's clones share. The clone that is kept keeps that from being used again.
    tags: FxHashMap<usize, (Annotation, Rc<AnnotationTags>)>,
    /// The internal items that are being written.
    open_items: Vec<usize>,
    items: Option<Vec<Node<'a>>>,
    /// For a comparison, a renderer in the normal style.
    plain: Option<Box<Renderer<'a>>>,
}

/// The markup of an annotation.
pub(crate) struct AnnotationTags {
    pub(crate) tag: Option<Tag>,
    pub(crate) open: String,
    pub(crate) close: String,
}

impl<'a> Renderer<'a> {
    pub(crate) fn new(converter: &'a Converter, document: &'a Document, style: Style) -> Self {
        Self {
            converter,
            document,
            style,
            state: State::default(),
            returning: None,
            first_uses: None,
            tags: FxHashMap::default(),
            open_items: Vec::new(),
            items: None,
            plain: None,
        }
    }

    /// The markup of the element at `offset`. A generated paragraph gets tags; [`has_tags`](Self::has_tags) says
    /// whether it needs them.
    pub(crate) fn element(&mut self, element: &Element, offset: usize) -> Markup {
        let Some(rule) = self.converter.rules.node(element.name()) else { return Markup::default() };
        let mut cx = Writing { renderer: self, rule, element, offset };
        if let Some(write) = &rule.write { write(element, &mut cx) } else { Markup::element(&cx.tag()) }
    }

    /// Whether a content branch is written with tags, given whether bare content comes before it.
    pub(crate) fn has_tags(&self, element: &Element, offset: usize, follows_bare_content: bool) -> bool {
        match element.internal().generated {
            Some(Generated::Wrapper) => follows_bare_content,
            Some(_) => !self.document.node_at(offset).is_some_and(|node| {
                node.inner_range().is_empty() && node.next_sibling().is_none_or(|next| next.spec().is_internal())
            }),
            None => true,
        }
    }

    pub(crate) fn annotation(&mut self, annotation: &Annotation) -> Rc<AnnotationTags> {
        let render = || {
            let tag = self.converter.rules.annotation(annotation.name()).and_then(|rule| {
                let tag = rule.matches.tag(annotation.original().and_then(Original::html).as_deref())?;
                let tag = if let Some(write) = &rule.write { write(annotation, tag) } else { tag };
                Some(if self.style.is_comparison() { tag.with("id", None) } else { tag })
            });
            let (open, close) = tag.as_ref().map(|tag| (tag.to_string(), tag.end_tag())).unwrap_or_default();
            (annotation.clone(), Rc::new(AnnotationTags { tag, open, close }))
        };
        self.tags.entry(std::ptr::from_ref(annotation.name()).addr()).or_insert_with(render).1.clone()
    }

    /// Appends the start tag of an annotation that opens at `offset`.
    pub(crate) fn open_annotation(&mut self, annotation: &Annotation, offset: usize, output: &mut String) {
        let tags = self.annotation(annotation);
        match &tags.tag {
            Some(tag) if self.repeats_id(tag, annotation.original(), offset) => {
                tag.clone().with("id", None).write(output)
            }
            _ => output.push_str(&tags.open),
        }
    }

    /// Whether `tag` has an id that belongs to an earlier use of its original, such as the first half of a split node.
    fn repeats_id(&mut self, tag: &Tag, original: Option<&Original>, offset: usize) -> bool {
        let (Some(original), Some(_)) = (original, tag.get("id")) else { return false };
        let first_uses = self.first_uses.get_or_insert_with(|| {
            let mut first_uses = FxHashMap::default();
            for (offset, item) in self.document.items().with_offsets() {
                let own = if let Item::Open(element) = item { element.original() } else { None };
                for original in item.annotations().iter().filter_map(Annotation::original).chain(own) {
                    first_uses.entry(original.identity()).or_insert(offset);
                }
            }
            first_uses
        });
        first_uses.get(&original.identity()).is_some_and(|&first| first < offset)
    }
}
