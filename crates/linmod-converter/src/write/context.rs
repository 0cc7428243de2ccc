//! What a rule can ask while it writes, and what it answers with.

use std::any::Any;
use std::fmt;

use linmod_core::{Document, Element, Node};
use linmod_html::plumbing::{fits_in_comment, swallows_newline};

use super::{Identity, Renderer, Style};
use crate::item_state::{DIGEST, digest};
use crate::{Fragment, Html, ItemState, NodeRule, Tag};

/// Internal items that hold each other are written by recursion, so their depth needs a bound.
const MAX_OPEN_ITEMS: usize = 8;

/// The markup around a node's children, or all of it for a node without any. The default is none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Markup {
    pub(crate) open: String,
    pub(crate) close: String,
    pub(crate) lead: String,
    pub(crate) swallows_newline: bool,
}

impl Markup {
    /// One element, with the node's children in it.
    pub fn element(tag: &Tag) -> Self {
        let swallows_newline = swallows_newline(tag.name());
        Self { open: tag.to_string(), close: tag.end_tag(), lead: String::new(), swallows_newline }
    }

    /// Finished markup, for a node without children.
    pub fn html(html: Html) -> Self {
        Self { open: html.0, ..Self::default() }
    }

    /// The same with `html` before the node's children.
    pub fn starting_with(mut self, html: &Html) -> Self {
        self.open.push_str(html.as_str());
        Self { swallows_newline: false, ..self }
    }

    /// The same with `html` after the node's children.
    pub fn ending_with(mut self, html: &Html) -> Self {
        self.close.insert_str(0, html.as_str());
        self
    }

    /// The same with `html` at the start of the first content inside the node, as a list item's bullet would be.
    pub fn leading_content_with(self, html: Html) -> Self {
        Self { lead: html.0, ..self }
    }
}

/// The conversion as a rule sees it while it writes one node.
pub struct Writing<'a, 'b> {
    pub(super) renderer: &'b mut Renderer<'a>,
    pub(super) rule: &'b NodeRule,
    pub(super) element: &'b Element,
    pub(super) offset: usize,
}

impl<'a> Writing<'a, '_> {
    /// The start tag that the node was read from, with all its attributes, or a new one with the rule's first name.
    /// Of the halves of a split node, only the first has the `id`, `name`, `value` and `start`.
    pub fn tag(&mut self) -> Tag {
        let original = self.element.original();
        let tag = self.rule.matches.tag(self.renderer.original_tag(original)).unwrap_or_else(|| Tag::new("div"));
        let tag = tag.in_syntax(self.renderer.syntax);
        if self.renderer.repeats_own(&tag, original.map(Identity::of), self.offset) {
            let is_half = self.renderer.is_preserving() && original.and_then(linmod_core::Original::spelling).is_some();
            super::without_own(tag, if is_half { super::Likeness::Half } else { super::Likeness::Unknown })
        } else {
            tag
        }
    }

    /// A comment with `text` as it is given, unless that would end it or VisualEditor's conventions hold.
    pub(crate) fn comment(&self, text: &str) -> Html {
        let is_as_given = self.renderer.is_preserving() && fits_in_comment(text, self.renderer.syntax);
        if is_as_given { Html(format!("<!--{text}-->")) } else { Html::comment(text) }
    }

    /// The markup that the node was read from. It has the children only if they were not converted as usual.
    pub fn original_html(&self) -> Option<Html> {
        Some(Html(self.renderer.markup_of(self.element.original()?)?.to_string()))
    }

    /// As [`original_html`](Self::original_html), with the attributes of `tag` on its first element.
    pub fn original_with(&self, tag: &Tag) -> Option<Html> {
        let html = self.renderer.markup_of(self.element.original()?)?;
        let (old, len) = Tag::parse(&html, self.renderer.syntax)?;
        Some(Html(tag.clone().renamed(old.name()).to_string() + &html[len..]))
    }

    /// The markup that `element` was read from, parsed; see [`original_html`](Self::original_html).
    pub fn parse_original(&self, element: &Element) -> Option<Fragment> {
        let html = self.renderer.markup_of(element.original()?)?;
        Fragment::parse(&html, self.renderer.syntax, self.renderer.converter.limits)
    }

    /// Whether the HTML is for the clipboard.
    pub fn is_for_clipboard(&self) -> bool {
        self.renderer.style == Style::Clipboard
    }

    /// The node in its document. O(log n).
    pub fn node(&self) -> Node<'a> {
        let document = self.renderer.document;
        document.node_at(self.offset).unwrap_or_else(|| document.root())
    }

    /// The conversion's one value of type `T`, made on first use: an index of the document, say.
    pub fn state<T: Any>(&mut self, make: impl FnOnce(&Document) -> T) -> &mut T {
        let document = self.renderer.document;
        self.renderer.state.get_or_insert_with(|| make(document))
    }

    /// The content of an item of the internal list. `None` if there is no such item, or it would hold itself.
    pub fn internal_item(&mut self, index: usize) -> Option<Html> {
        let range = self.renderer.item(index)?.range();
        let renderer = &mut *self.renderer;
        if renderer.open_items.contains(&index) || renderer.open_items.len() == MAX_OPEN_ITEMS {
            return None;
        }
        renderer.open_items.push(index);
        let html = renderer.write(range, ["", ""]);
        renderer.open_items.pop();
        Some(Html(html))
    }

    /// Where an item of the internal list came from, and whether it has changed. `None` if there is no such item.
    pub fn internal_item_state(&mut self, index: usize) -> Option<ItemState> {
        let item = self.renderer.item(index)?;
        let Some(old) = digest_of(item) else { return Some(ItemState::InPage) };
        let new = digest(self.renderer.document.items_in(item.inner_range()).ok()?);
        Some(if new.as_str() == old { ItemState::Unchanged } else { ItemState::Edited })
    }
}

impl<'a> Renderer<'a> {
    fn item(&mut self, index: usize) -> Option<Node<'a>> {
        let list = self.document.internal_list().into_iter().flat_map(|list| list.children());
        self.items.get_or_insert_with(|| list.filter(|item| item.spec().is_internal()).collect()).get(index).copied()
    }
}

fn digest_of(item: Node<'_>) -> Option<&str> {
    item.element()?.attributes().text(DIGEST)
}

impl fmt::Debug for Writing<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writing").field("offset", &self.offset).finish_non_exhaustive()
    }
}
