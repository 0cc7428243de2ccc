//! The DOM as rules see it.

use std::fmt;

use linmod_html::plumbing::{Dialect, Dom, Visit, decode_references, serialize};
use linmod_html::{Kind, Limits, Node, Syntax, Tag};

use super::Html;

pub(crate) const COMPONENT: &str = "x-component";

/// An element, a text or a comment of the HTML that is being converted.
#[derive(Clone, Copy, PartialEq)]
pub struct DomNode<'a>(pub(crate) Node<'a>);

/// What [`DomNode::html_with`] changes about an element.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rewrite {
    /// It gets these attributes.
    Attributes(Tag),
    /// It gets these children.
    Children(Html),
    /// It is left out.
    Omit,
}

impl<'a> DomNode<'a> {
    /// Its tag name, or `#text` or `#comment`. In a dialect of templates, a component is called `x-component`, so that no
    /// rule takes it for its namesake in HTML. So are `html` and `body`, which hold content there like any other element.
    #[inline]
    pub fn name(self) -> &'a str {
        let is_spelled_skeleton = || matches!(self.0.name(), "html" | "body") && !self.0.is_skeleton();
        let is_component =
            self.0.dom().dialect().syntax.is_dialect() && (self.0.is_component() || is_spelled_skeleton());
        if is_component { COMPONENT } else { self.0.name() }
    }

    /// Whether it is an element.
    pub fn is_element(self) -> bool {
        self.0.is_element()
    }

    /// Whether it is a text of nothing but whitespace.
    pub fn is_whitespace(self) -> bool {
        self.0.kind() == Kind::Text && self.0.data().chars().all(linmod_core::is_whitespace)
    }

    /// Its attributes, in order.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.0.attributes().map(|attribute| (attribute.name(), attribute.value()))
    }

    /// The value of an attribute.
    #[inline]
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.0.attribute(name)
    }

    /// Its RDFa types: the words of its `rel`, `typeof` and `property`.
    pub fn rdfa_types(self) -> impl Iterator<Item = &'a str> {
        let typed = self.0.attributes().filter(|attribute| matches!(attribute.name(), "rel" | "typeof" | "property"));
        typed.flat_map(|attribute| attribute.value().split_ascii_whitespace())
    }

    /// Its parent.
    pub fn parent(self) -> Option<Self> {
        self.0.parent().map(Self)
    }

    /// The node before it in its parent.
    pub fn previous_sibling(self) -> Option<Self> {
        self.0.previous_sibling().map(Self)
    }

    /// Its children, in order.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.0.children().map(Self)
    }

    /// Itself and the siblings right after it that have the same `about`.
    pub fn about_group(self) -> impl Iterator<Item = Self> {
        let about = self.attribute("about");
        std::iter::successors(Some(self), move |node| {
            let next = Self(about.and(node.0.next_sibling())?);
            (next.attribute("about") == about).then_some(next)
        })
    }

    /// A number that no other node of its page has, and that is below the count of those nodes.
    pub fn index(self) -> usize {
        self.0.id().index()
    }

    /// Itself and everything in it, in document order.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        self.0.descendants().map(Self)
    }

    /// The text in it. For a comment, its own text with references decoded.
    pub fn text(self) -> String {
        if self.0.kind() == Kind::Comment { decode_references(self.0.data()) } else { self.0.text() }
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
        let mut html = String::new();
        let mut next = Some(Visit::Enter(self.0));
        while let Some(visit) = next {
            next = self.0.step(visit);
            let Visit::Enter(node) = visit else {
                serialize::write(visit, &mut html);
                continue;
            };
            let change = Some(Self(node)).filter(|node| node.is_element()).and_then(&mut rewrite);
            match &change {
                Some(Rewrite::Omit) => {
                    next = self.0.step(Visit::Leave(node));
                    continue;
                }
                Some(Rewrite::Attributes(tag)) => tag.clone().renamed(node.name()).write(&mut html),
                _ => serialize::write(visit, &mut html),
            }
            if let Some(Rewrite::Children(children)) = change {
                html.push_str(children.as_str());
                next = Some(Visit::Leave(node));
            } else if serialize::needs_newline(node) {
                html.push('\n');
            }
        }
        Html(serialize::keep_returns(&html, self.0.dom().dialect().syntax).into_owned())
    }
}

impl fmt::Debug for DomNode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_element() { write!(f, "{}", self.tag()) } else { f.write_str(self.name()) }
    }
}

/// A piece of markup, parsed.
pub struct Fragment(pub(crate) Dom);

impl Fragment {
    pub(crate) fn parse(html: &str, syntax: Syntax, limits: Limits) -> Option<Self> {
        Dom::parse_as(html.to_owned().into(), Dialect { syntax, ..Dialect::fragment(limits) }).ok().map(Self)
    }

    /// Parses markup as the content of a body. `None` if it is past the default [limits](Limits).
    pub fn new(html: &str) -> Option<Self> {
        Self::parse(html, Syntax::Html, Limits::default())
    }

    /// Its top nodes.
    pub fn nodes(&self) -> impl Iterator<Item = DomNode<'_>> {
        self.body().children()
    }

    pub(crate) fn body(&self) -> DomNode<'_> {
        DomNode(self.0.body())
    }
}

impl fmt::Debug for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.nodes()).finish()
    }
}
