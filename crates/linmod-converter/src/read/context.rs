//! What a rule can ask and do while it reads.

use std::any::Any;
use std::fmt;

use linmod_core::{Element, Name, NodeSpec};
use linmod_html::Syntax;
use linmod_html::plumbing::NodeId;
use rustc_hash::FxHashMap;

use super::hoist::hoist;
use super::level::Expecting;
use super::reader::Reader;
use super::{Event, Session};
use crate::item_state::{DIGEST, digest};
use crate::layout::Stretch;
use crate::{DomNode, Fragment};

/// Rules that convert subtrees call each other recursively, so their depth needs a bound of its own.
const MAX_WALKS: usize = 32;

/// The conversion as a rule sees it: where the element stands, and how to convert parts of it.
pub struct Reading<'a, 'b> {
    pub(super) session: &'b mut Session<'a>,
    pub(super) branch: &'a NodeSpec,
    pub(super) expecting: Expecting,
    pub(super) name: &'a Name,
}

/// What a rule read an element as. From an [`Element`] alone, its children are converted as usual.
#[derive(Debug)]
pub struct Parsed {
    pub(super) element: Element,
    pub(super) children: Option<Vec<Subtree>>,
}

impl Parsed {
    /// A node whose children the rule has converted itself. Its original then has all the element's markup.
    pub fn with_children(element: Element, children: impl IntoIterator<Item = Subtree>) -> Self {
        Self { element, children: Some(children.into_iter().collect()) }
    }
}

impl From<Element> for Parsed {
    fn from(element: Element) -> Self {
        Self { element, children: None }
    }
}

/// One converted node, for [`Parsed::with_children`].
pub struct Subtree(pub(super) Vec<Event>);

impl Subtree {
    /// A node without children that the HTML does not have.
    pub fn empty(element: Element) -> Self {
        let close = Event::close_of(&element);
        Self(vec![Event::Open(element, Stretch::NONE), close])
    }
}

impl<'a> Reading<'a, '_> {
    /// A new element of the rule's type, without attributes.
    pub fn element(&self) -> Element {
        Element::new(self.name)
    }

    /// The alien node that `node` would be here without a rule: inline, a block or a table cell.
    pub fn alien(&self, node: DomNode<'_>) -> Element {
        crate::schemas::alien(node, self)
    }

    /// Whether `node` is of the page, rather than of markup that a rule had parsed.
    pub fn is_in_page(&self, node: DomNode<'_>) -> bool {
        std::ptr::eq(node.0.dom(), self.session.page)
    }

    /// See [`Converter::with_ordinary_elements`](crate::Converter::with_ordinary_elements).
    pub fn is_ordinary(&self, node: DomNode<'_>) -> bool {
        self.session.converter.ordinary.is_some_and(|test| test(node))
    }

    pub(crate) fn ordinary_test(&self) -> Option<fn(DomNode<'_>) -> bool> {
        self.session.converter.ordinary
    }

    /// Whether the HTML was pasted.
    pub fn is_from_clipboard(&self) -> bool {
        self.session.options.from_clipboard
    }

    /// Whether the element stands among content: in a content branch, an annotation or a wrapper.
    pub fn is_expecting_content(&self) -> bool {
        self.expecting != Expecting::Blocks
    }

    /// Whether it stands in a paragraph that was generated for bare content.
    pub fn is_in_wrapper(&self) -> bool {
        matches!(self.expecting, Expecting::Either | Expecting::WrappedContent)
    }

    /// Whether a block here would end that wrapper, rather than become an inline alien.
    pub fn can_close_wrapper(&self) -> bool {
        self.expecting == Expecting::Either
    }

    /// The type of the branch that it stands in, not counting a wrapper.
    pub fn branch(&self) -> &'a NodeSpec {
        self.branch
    }

    /// Whether that branch lists `name` among its children, or has no such list.
    pub fn is_valid_child(&self, name: &str) -> bool {
        self.branch.child_types().is_none_or(|types| types.iter().any(|listed| listed == name))
    }

    /// The body of the page that is being read.
    pub fn body(&self) -> DomNode<'a> {
        DomNode(self.session.page.body())
    }

    /// The first element of the page's body that has this `id`. The first call indexes the page.
    pub fn element_by_id(&mut self, id: &str) -> Option<DomNode<'a>> {
        struct Ids(FxHashMap<Box<str>, NodeId>);
        let index = |body: DomNode<'_>| {
            let mut ids = FxHashMap::default();
            for (id, node) in body.subtree().filter_map(|node| Some((node.attribute("id")?, node.0.id()))) {
                ids.entry(id.into()).or_insert(node);
            }
            Ids(ids)
        };
        let found = *self.state(index).0.get(id)?;
        Some(DomNode(self.session.page.node(found)))
    }

    /// The conversion's one value of type `T`, made on first use: an index of the page, say.
    pub fn state<T: Any>(&mut self, make: impl FnOnce(DomNode<'a>) -> T) -> &mut T {
        let page = self.session.page;
        self.session.state.get_or_insert_with(|| make(DomNode(page.body())))
    }

    /// Converts the children of `node` into those of `element`, afresh: the annotations around it do not apply.
    /// `None` if rules are already 32 deep in doing so.
    pub fn convert(&mut self, node: DomNode<'_>, element: Element) -> Option<Subtree> {
        (self.session.walks < MAX_WALKS).then(|| Subtree(Reader::read(self.session, node.0, Some(element))))
    }

    /// Converts the children of `node`, which may stand anywhere in the page, into a new item of the internal list,
    /// and gives its index. Edits of the item are made in that place. `None` as for [`convert`](Self::convert).
    pub fn add_internal_item(&mut self, node: DomNode<'_>) -> Option<usize> {
        let Subtree(events) = self.convert(node, Element::new("internalItem"))?;
        Some(self.push_internal_item(hoist(self.session.converter.schema(), self.session.page.source(), events)))
    }

    /// As [`add_internal_item`](Self::add_internal_item), for markup that is not part of the page's DOM. `None` also
    /// if it is past a limit.
    pub fn add_internal_html(&mut self, html: &str) -> Option<usize> {
        let fragment = Fragment::parse(html, Syntax::Html, self.session.converter.limits)?;
        let Subtree(events) = self.convert(fragment.body(), Element::new("internalItem"))?;
        let mut events = hoist(self.session.converter.schema(), self.session.page.source(), events);
        if let [Event::Open(item, _), content @ .., _] = &mut events[..] {
            let hash = digest(content.iter().filter_map(|event| event.item("")));
            *item = item.clone().with_attribute(DIGEST, hash.as_str());
        }
        Some(self.push_internal_item(events))
    }

    fn push_internal_item(&mut self, events: Vec<Event>) -> usize {
        self.session.internal_items.push(events);
        self.session.internal_items.len() - 1
    }
}

impl fmt::Debug for Reading<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reading").field("branch", self.branch.name()).finish_non_exhaustive()
    }
}

impl fmt::Debug for Subtree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subtree").finish_non_exhaustive()
    }
}
