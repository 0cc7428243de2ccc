//! Model to HTML. [`Renderer`] gives the markup of single nodes and annotations, and `normalized` strings it together.

mod content;
mod context;
mod normalized;
pub(crate) mod returning;

use std::cell::RefCell;
use std::rc::Rc;

use linmod_core::{
    Annotation, Conventions, Document, Element, ElementId, Generated, Item, Node, Original, Presence, Range,
};
use linmod_html::Syntax;
use rustc_hash::FxHashMap;

pub use self::context::{Markup, Writing};
use crate::html::syntax_of;
use crate::rule::Scratch;
use crate::write::returning::Returning;
use crate::{Converter, Tag};

/// The attributes that only one half of a split element keeps.
const OWN: [&str; 4] = ["id", "name", "value", "start"];

/// What the markup is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Normal,
    Clipboard,
}

pub(crate) struct Renderer<'a> {
    converter: &'a Converter,
    pub(crate) document: &'a Document,
    /// The part of it that may be written.
    extent: Range,
    style: Style,
    pub(crate) syntax: Syntax,
    state: Scratch,
    returning: Option<Rc<Returning<'a>>>,
    /// The offset at which each original is first used, by its identity.
    first_uses: Option<FxHashMap<Identity, usize>>,
    /// By the address that an annotation's clones share. The clone that is kept keeps that from being used again.
    tags: FxHashMap<usize, (Annotation, Rc<AnnotationTags>)>,
    /// The internal items that are being written.
    open_items: Vec<usize>,
    items: Option<Vec<Node<'a>>>,
    /// A rule asks for its node's markup several times, and making that may take a parse.
    last_markup: RefCell<Option<(Original, Rc<str>)>>,
}

/// Tells the element that an annotation or a node was read from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Identity {
    Original((usize, usize)),
    Element(ElementId),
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
            extent: Range::new(0, document.len()),
            style,
            syntax: syntax_of(document.properties()),
            state: Scratch::default(),
            returning: None,
            first_uses: None,
            tags: FxHashMap::default(),
            open_items: Vec::new(),
            items: None,
            last_markup: RefCell::default(),
        }
    }

    /// The same, where every use of an element has its `id` and the like. That spares a pass over the document.
    pub(crate) fn keeping_own_attributes(self) -> Self {
        Self { first_uses: Some(FxHashMap::default()), ..self }
    }

    /// The markup of the element at `offset`. A generated paragraph gets tags; [`has_tags`](Self::has_tags) says
    /// whether it needs them.
    pub(crate) fn element(&mut self, element: &Element, offset: usize) -> Markup {
        let Some(rule) = self.converter.rules.node(element.name()) else { return Markup::default() };
        let mut cx = Writing { renderer: self, rule, element, offset };
        if let Some(write) = &rule.write { write(element, &mut cx) } else { Markup::element(&cx.tag()) }
    }

    /// The markup that ends the branch whose close tag follows `offset`.
    pub(crate) fn end_at(&mut self, offset: usize) -> String {
        let node = self.document.node_around(offset).ok();
        node.and_then(|node| Some(self.element(node.element()?, node.offset()).close)).unwrap_or_default()
    }

    /// Whether a content branch is written with tags, given whether bare content comes before it.
    pub(crate) fn has_tags(&self, element: &Element, offset: usize, follows_bare_content: bool) -> bool {
        match element.internal().generated {
            Some(Generated::Wrapper) => follows_bare_content && !self.wraps_only_unseen(offset),
            Some(_) => !self.document.node_at(offset).is_some_and(|node| {
                node.inner_range().is_empty() && node.next_sibling().is_none_or(|next| next.spec().is_internal())
            }),
            None => true,
        }
    }

    /// Tags around a script or a comment would add an empty line.
    fn wraps_only_unseen(&self, offset: usize) -> bool {
        let is_unseen = |node: Node<'_>| node.name() == "comment" || node.presence() == Presence::Unseen;
        let wrapper = self.document.node_at(offset).filter(|_| self.is_preserving());
        wrapper.is_some_and(|node| !node.inner_range().is_empty() && node.children().all(is_unseen))
    }

    pub(crate) fn annotation(&mut self, annotation: &Annotation) -> Rc<AnnotationTags> {
        let address = std::ptr::from_ref(annotation.name()).addr();
        if let Some((_, known)) = self.tags.get(&address) {
            return known.clone();
        }
        let tag = self.converter.rules.annotation(annotation.name()).and_then(|rule| {
            let tag = rule.matches.tag(self.original_tag(annotation.original()))?.in_syntax(self.syntax);
            Some(if let Some(write) = &rule.write { write(annotation, tag) } else { tag })
        });
        let (open, close) = tag.as_ref().map(|tag| (tag.to_string(), tag.end_tag())).unwrap_or_default();
        let tags = Rc::new(AnnotationTags { tag, open, close });
        self.tags.insert(address, (annotation.clone(), tags.clone()));
        tags
    }

    /// Appends the start tag of an annotation that opens at `offset`.
    pub(crate) fn open_annotation(&mut self, annotation: &Annotation, offset: usize, output: &mut String) {
        let tags = self.annotation(annotation);
        match &tags.tag {
            Some(tag) if self.repeats_own(tag, self.identity_of(annotation), offset) => {
                let is_half = matches!(self.identity_of(annotation), Some(Identity::Element(_)));
                without_own(tag.clone(), if is_half { Likeness::Half } else { Likeness::Unknown }).write(output)
            }
            _ => output.push_str(&tags.open),
        }
    }

    fn original_tag(&self, original: Option<&Original>) -> Option<Tag> {
        Some(Tag::parse(&self.markup_of(original?)?, self.syntax)?.0)
    }

    fn markup_of(&self, original: &Original) -> Option<Rc<str>> {
        let mut last = self.last_markup.borrow_mut();
        if last.as_ref().is_none_or(|(known, _)| known.identity() != original.identity()) {
            *last = Some((original.clone(), original.html()?.into()));
        }
        last.as_ref().map(|(_, html)| html.clone())
    }

    pub(crate) fn is_preserving(&self) -> bool {
        self.document.schema().conventions() == Conventions::Preserving
    }

    fn identity_of(&self, annotation: &Annotation) -> Option<Identity> {
        match annotation.element_id() {
            id if id != ElementId::NONE && self.is_preserving() => Some(Identity::Element(id)),
            _ => annotation.original().map(Identity::of),
        }
    }

    /// Whether `tag` has attributes that belong to another use of its element, such as the first half of a split node.
    fn repeats_own(&mut self, tag: &Tag, identity: Option<Identity>, offset: usize) -> bool {
        let (Some(identity), Some(_)) = (identity, OWN.iter().find_map(|name| tag.get(name))) else { return false };
        let first_uses = self.first_uses.take().unwrap_or_else(|| self.find_first_uses());
        let Some(&first) = self.first_uses.insert(first_uses).get(&identity) else { return false };
        let node = self.document.element_at(offset).and_then(Element::original).map(Identity::of);
        // Only the copy of a node can stand before the use that keeps them.
        if node == Some(identity) { first != offset } else { first < offset }
    }

    fn find_first_uses(&self) -> FxHashMap<Identity, usize> {
        let mut first_uses = FxHashMap::default();
        let mut loaded = FxHashMap::default();
        let Ok(mut items) = self.document.items_in(self.extent) else { return first_uses };
        while let (offset, origin, Some(item)) = (items.offset(), items.next_origin(), items.next()) {
            let own = if let Item::Open(element) = item { element.original().map(Identity::of) } else { None };
            // The source's own tag keeps what it has, though a copy may stand before it.
            if let Some(own) = own
                && origin.get().is_some()
            {
                loaded.entry(own).or_insert(offset);
            }
            for identity in item.annotations().iter().filter_map(|annotation| self.identity_of(annotation)).chain(own) {
                first_uses.entry(identity).or_insert(offset);
            }
        }
        first_uses.extend(loaded);
        first_uses
    }
}

/// Why an element has the markup of another.
#[derive(Clone, Copy)]
pub(crate) enum Likeness {
    /// It was split off that.
    Half,
    /// In JSON, two elements that merely read alike share their markup too. Only an `id` is then sure to be one too many.
    Unknown,
}

pub(crate) fn without_own(tag: Tag, likeness: Likeness) -> Tag {
    let names = if matches!(likeness, Likeness::Half) { &OWN[..] } else { &OWN[..1] };
    names.iter().fold(tag, |tag, name| tag.with(name, None))
}

impl Identity {
    fn of(original: &Original) -> Self {
        Self::Original(original.identity())
    }
}
