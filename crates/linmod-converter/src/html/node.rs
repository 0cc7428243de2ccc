//! The DOM as rules see it.

use std::fmt;

use super::dom::{Dom, Kind, NodeId, Visit};
use super::entities::{self, Within};
use super::{Html, Tag, parse, serialize};

/// An element, a text or a comment of the HTML that is being converted.
#[derive(Clone, Copy)]
pub struct DomNode<'a> {
    pub(crate) dom: &'a Dom,
    pub(crate) id: NodeId,
}

/// What [`DomNode::html_with`] changes about an element.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rewrite {
    /// It gets these attributes.
    Attributes(Tag),
    /// It gets these children.
    Children(Html),
}

impl<'a> DomNode<'a> {
    pub(crate) fn at(self, id: NodeId) -> Self {
        Self { id, ..self }
    }

    /// Its tag name, or `#text` or `#comment`.
    pub fn name(self) -> &'a str {
        self.dom.name(self.id)
    }

    /// Whether it is an element.
    pub fn is_element(self) -> bool {
        matches!(self.dom[self.id].kind, Kind::Element(..))
    }

    /// Whether it is a text of nothing but whitespace.
    pub fn is_whitespace(self) -> bool {
        matches!(&self.dom[self.id].kind, Kind::Text(text, _) if text.chars().all(linmod_core::is_whitespace))
    }

    /// Its attributes, in order.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.raw_attributes().iter().map(|attribute| (&*attribute.name.local, &*attribute.value))
    }

    pub(crate) fn raw_attributes(self) -> &'a [html5ever::Attribute] {
        if let Kind::Element(_, attributes) = &self.dom[self.id].kind { attributes } else { &[] }
    }

    /// The value of an attribute.
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.raw_attributes().iter().find(|attribute| &*attribute.name.local == name).map(|attribute| &*attribute.value)
    }

    /// Its RDFa types: the words of its `rel`, `typeof` and `property`.
    pub fn rdfa_types(self) -> impl Iterator<Item = &'a str> {
        let typed = self.attributes().filter(|(name, _)| matches!(*name, "rel" | "typeof" | "property"));
        typed.flat_map(|(_, value)| value.split_ascii_whitespace())
    }

    /// Its parent.
    pub fn parent(self) -> Option<Self> {
        self.dom[self.id].parent.map(|id| self.at(id))
    }

    /// Its children, in order.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.dom.children(self.id).map(move |id| self.at(id))
    }

    /// Itself and the siblings right after it that have the same `about`.
    pub fn about_group(self) -> impl Iterator<Item = Self> {
        let about = self.attribute("about");
        std::iter::successors(Some(self), move |node| {
            let next = node.at(about.and(node.dom[node.id].next)?);
            (next.attribute("about") == about).then_some(next)
        })
    }

    /// A number that no other node of its page has, and that is below the count of those nodes.
    pub fn index(self) -> usize {
        self.id.index()
    }

    /// Itself and everything in it, in document order.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        self.dom.subtree(self.id).map(move |id| self.at(id))
    }

    /// The text in it. For a comment, its own text with references decoded.
    pub fn text(self) -> String {
        if let Kind::Comment(text) = &self.dom[self.id].kind {
            return entities::decode(text, Within::Text);
        }
        let text = |id| if let Kind::Text(text, _) = &self.dom[id].kind { &**text } else { "" };
        self.dom.subtree(self.id).map(text).collect()
    }

    /// Its start tag.
    pub fn tag(self) -> Tag {
        self.attributes().fold(Tag::new(self.name()), |tag, (name, value)| tag.with(name, value))
    }

    /// Its markup.
    pub fn html(self) -> Html {
        self.html_with(|_| None)
    }

    /// Its markup, with the changes that `rewrite` asks for on elements.
    pub fn html_with(self, mut rewrite: impl FnMut(DomNode<'a>) -> Option<Rewrite>) -> Html {
        let (mut html, mut next) = (String::new(), Some(Visit::Enter(self.id)));
        while let Some(visit) = next {
            next = self.dom.step(self.id, visit);
            let Visit::Enter(id) = visit else {
                serialize::write(self.dom, visit, &mut html);
                continue;
            };
            let change = Some(self.at(id)).filter(|node| node.is_element()).and_then(&mut rewrite);
            match &change {
                Some(Rewrite::Attributes(tag)) => tag.clone().renamed(self.dom.name(id)).write(&mut html),
                _ => serialize::write(self.dom, visit, &mut html),
            }
            if let Some(Rewrite::Children(children)) = change {
                html.push_str(children.as_str());
                next = Some(Visit::Leave(id));
            } else if serialize::needs_newline(self.dom, id) {
                html.push('\n');
            }
        }
        Html(serialize::keep_returns(&html).into_owned())
    }
}

impl PartialEq for DomNode<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.dom, other.dom) && self.id == other.id
    }
}

impl fmt::Debug for DomNode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_element() { write!(f, "{}", self.tag()) } else { f.write_str(self.name()) }
    }
}

/// A piece of markup, parsed.
pub struct Fragment(Dom);

impl Fragment {
    pub(crate) fn parse(html: &str, limits: &crate::Limits) -> Option<Self> {
        parse::fragment(html, limits).ok().map(Self)
    }

    /// Its top nodes.
    pub fn nodes(&self) -> impl Iterator<Item = DomNode<'_>> {
        self.body().children()
    }

    pub(crate) fn body(&self) -> DomNode<'_> {
        DomNode { dom: &self.0, id: self.0.body() }
    }
}

impl fmt::Debug for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.nodes()).finish()
    }
}
