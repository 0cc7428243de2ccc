//! The nodes of a parsed page, as callers see them.

mod spelling;

use std::borrow::Cow;
use std::ops::Range;
use std::{fmt, iter};

use crate::dom::{AttributeRecord, Dom, Form, Kind, NONE, NodeId, Record};
use crate::entities::{self, Within};
use crate::lex::{TagToken, Token, tokens};
use crate::names::{is_skeleton, keeps_whitespace};
use crate::span::Span;
use crate::{code, value};

/// An element, a text or a comment, with its place in the [text](crate::Page::text) of its page. It is a cheap view.
///
/// ```
/// let page = linmod_html::Page::parse("<ul><LI class='hot'>th&eacute;</ul>")?;
/// let item = page.body().descendants().find(|node| node.name() == "li").unwrap();
/// assert_eq!(item.text(), "thé");
/// assert_eq!(item.start_tag(), Some(4..20));
/// assert_eq!(item.end_tag(), None);
/// assert_eq!(item.attributes().next().unwrap().value_range(), Some(15..18));
/// # Ok::<(), linmod_html::ReadError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(crate) dom: &'a Dom,
    pub(crate) id: NodeId,
}

/// An attribute of an element.
#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    dom: &'a Dom,
    record: &'a AttributeRecord,
}

/// One step of a walk through a subtree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Visit<'a> {
    /// Before the node's children.
    Enter(Node<'a>),
    /// After them.
    Leave(Node<'a>),
}

impl Dom {
    /// The node with this id, which has to be of this DOM or of another parse of its text.
    #[inline]
    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node { dom: self, id }
    }

    /// The root.
    pub fn root(&self) -> Node<'_> {
        self.node(NodeId::DOCUMENT)
    }

    /// The body, or the frameset that stands in for it.
    pub fn body(&self) -> Node<'_> {
        let html = self.root().children().find(|node| node.name() == "html");
        let body = html.and_then(|html| html.children().find(|node| matches!(node.name(), "body" | "frameset")));
        body.or(html).unwrap_or(self.root())
    }

    /// Whether it is a whole page.
    pub fn is_page(&self) -> bool {
        self.dialect.form == Form::Page
    }

    /// Where the body's content ends, if no more than whitespace and comments follow its end tag. A browser puts that
    /// whitespace in the body, but nobody means it to be there.
    pub fn tail_start(&self) -> usize {
        let body = self.body();
        let ends = [Some(body), body.parent()].into_iter().flatten().filter_map(|node| node.close().explicit());
        let Some(start) = ends.map(Span::start).min() else { return self.source.len() };
        if self.has_content_from(start) {
            return self.source.len();
        }
        // An open table ignores those end tags, so a comment or an end tag after them can still be its own.
        let mut next = body.last_child();
        while let Some(node) = next {
            let is_late = |span: Span| span.end() > start;
            next = match node.kind() {
                Kind::Text => node.previous_sibling().filter(|_| node.open().start() >= start),
                _ if is_late(node.open()) || is_late(node.close()) => return self.source.len(),
                // There the whitespace shows.
                _ if node.close().is_implied() && !node.is_self_closed() && keeps_whitespace(node.name()) => {
                    return self.source.len();
                }
                _ => node.last_child().filter(|_| node.close().is_implied()),
            };
        }
        start
    }

    fn has_content_from(&self, start: usize) -> bool {
        let rest = &self.source[start..];
        let name = |tag: TagToken| rest[tag.name.range()].to_ascii_lowercase();
        tokens(rest.as_bytes(), self.dialect.syntax).any(|token| match token {
            Token::Text(span, _) => !rest[span.range()].trim_ascii().is_empty(),
            Token::Start(tag) => !is_skeleton(&name(tag)),
            Token::End(tag) => matches!(&*name(tag), "p" | "br"),
            _ => false,
        })
    }
}

impl<'a> Node<'a> {
    #[inline]
    fn record(self) -> &'a Record {
        &self.dom[self.id]
    }

    #[inline]
    fn at(self, id: Option<NodeId>) -> Option<Self> {
        id.map(|id| Self { id, ..self })
    }

    /// What it is.
    #[inline]
    pub fn kind(self) -> Kind {
        self.record().kind
    }

    /// Whether it is an element.
    #[inline]
    pub fn is_element(self) -> bool {
        self.kind() == Kind::Element
    }

    /// An element's name, in lower case unless SVG spells it otherwise. Else `#text`, `#comment` and so on.
    #[inline]
    pub fn name(self) -> &'a str {
        match self.kind() {
            Kind::Element => &self.record().name,
            Kind::Text => "#text",
            Kind::Comment => "#comment",
            Kind::TemplateTag => "#template",
            Kind::Doctype => "#doctype",
            Kind::Document => "#document",
        }
    }

    /// Its attributes, in order.
    #[inline]
    pub fn attributes(self) -> impl ExactSizeIterator<Item = Attribute<'a>> + Clone {
        let records = &self.dom.attributes[self.dom.attribute_indexes(self.id)];
        records.iter().map(move |record| Attribute { dom: self.dom, record })
    }

    /// The value of an attribute.
    #[inline]
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.attributes().find(|attribute| attribute.is_named(name)).map(Attribute::value)
    }

    /// Whether it has a class. In a template, a class that code adds to is not sure to be that one.
    pub fn has_class(self, name: &str) -> bool {
        self.attributes().any(|own| own.is_named("class") && own.has_word(|word| word == name))
    }

    /// Its classes, as [`has_class`](Self::has_class) knows them.
    pub fn classes(self) -> Vec<String> {
        let mut classes = Vec::new();
        for attribute in self.attributes().filter(|own| own.is_named("class")) {
            attribute.has_word(|word| {
                classes.push(word.into());
                false
            });
        }
        classes
    }

    /// Its parent.
    #[inline]
    pub fn parent(self) -> Option<Self> {
        self.at(self.record().parent)
    }

    /// Its parent, that one's parent, and so on to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        iter::successors(self.parent(), |node| node.parent())
    }

    /// Its children, in order.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        iter::successors(self.first_child(), |node| node.next_sibling())
    }

    /// Itself and everything in it, in document order.
    #[inline]
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let nodes = self.dom;
        let following = move |&id: &NodeId| {
            nodes[id].first.or_else(|| {
                let upwards = iter::successors(Some(id), |&inner| nodes[inner].parent);
                upwards.take_while(|&inner| inner != self.id).find_map(|inner| nodes[inner].next)
            })
        };
        iter::successors(Some(self.id), following).map(move |id| Self { id, ..self })
    }

    /// The node after it in its parent.
    #[inline]
    pub fn next_sibling(self) -> Option<Self> {
        self.at(self.record().next)
    }

    /// The node before it in its parent.
    #[inline]
    pub fn previous_sibling(self) -> Option<Self> {
        self.at(self.dom.before(self.record().parent?, Some(self.id)))
    }

    /// All the text in it, decoded. For a comment or a template tag, its own.
    pub fn text(self) -> String {
        match self.kind() {
            Kind::Element | Kind::Document => {
                self.descendants().filter(|node| node.kind() == Kind::Text).map(Node::data).collect()
            }
            _ => self.data().to_owned(),
        }
    }

    /// As [`text`](Self::text), with a template's code where it stands.
    pub fn text_with_code(self) -> String {
        let is_code = |node: Node<'_>| !code::within(&self.dom.code, node.open().range()).is_empty();
        let counts =
            |node: &Node<'_>| node.kind() == Kind::Text || (node.kind() == Kind::TemplateTag && is_code(*node));
        if self.is_element() { self.descendants().filter(counts).map(Node::data).collect() } else { self.text() }
    }

    /// Where its start tag is; `None` if the source leaves that out.
    pub fn start_tag(self) -> Option<Range<usize>> {
        self.open().explicit().filter(|_| self.is_element()).map(Span::range)
    }

    /// Where its end tag is; `None` if the source leaves that out.
    pub fn end_tag(self) -> Option<Range<usize>> {
        self.close().explicit().map(Span::range)
    }

    /// Where it is, with all that is in it; `None` if the source has none of it. O(1) if it has both its tags.
    pub fn range(self) -> Option<Range<usize>> {
        self.extent().explicit().map(Span::range)
    }

    /// Its markup as the source spells it.
    pub fn outer_html(self) -> &'a str {
        &self.dom.source[self.extent().range()]
    }

    /// The markup between its tags as the source spells it.
    pub fn inner_html(self) -> &'a str {
        let whole = self.extent();
        let start = self.open().explicit().map_or(whole.start(), Span::end);
        let end = self.close().explicit().map_or(whole.end(), Span::start);
        &self.dom.source[start..end.max(start)]
    }
}

impl<'a> Attribute<'a> {
    /// Its name, in lower case unless SVG spells it otherwise.
    #[inline]
    pub fn name(self) -> &'a str {
        let given = self.dom.readings.get(self.record.reading as usize).and_then(|reading| reading.name.as_deref());
        given.unwrap_or_else(|| &self.dom.source[self.record.name.range()])
    }

    #[inline]
    pub(crate) fn is_named(self, name: &str) -> bool {
        self.may_have_name_of(name.len()) && self.name() == name
    }

    #[inline]
    pub(crate) fn may_have_name_of(self, len: usize) -> bool {
        self.record.name.range().len() == len || self.record.reading != NONE
    }

    /// Its value, decoded.
    #[inline]
    pub fn value(self) -> &'a str {
        let raw = &self.dom.source[self.record.value.range()];
        match self.dom.readings.get(self.record.reading as usize) {
            Some(reading) => reading.value.get_or_init(|| entities::decode(raw, Within::Attribute).into()),
            None => raw,
        }
    }

    /// Its value with U+FFFC for each piece of a template's code.
    pub(crate) fn without_code(self) -> Cow<'a, str> {
        let range = self.record.value.range();
        if code::within(&self.dom.code, range.clone()).is_empty() {
            return self.value().into();
        }
        let texts =
            value::texts(range, &self.dom.code).map(|text| entities::decode(&self.dom.source[text], Within::Attribute));
        texts.collect::<Vec<_>>().join("\u{fffc}").into()
    }

    /// Whether `is_wanted` holds for one of the words of its value. Code is no word, and nor is what it adds to.
    pub(crate) fn has_word(self, mut is_wanted: impl FnMut(&str) -> bool) -> bool {
        let Dom { source, code, .. } = self.dom;
        let range = self.record.value.range();
        if code::within(code, range.clone()).is_empty() {
            return self.value().split_ascii_whitespace().any(is_wanted);
        }
        value::words(source, range, code).into_iter().any(|word| is_wanted(&source[word]))
    }

    /// Where its name is; `None` if the parser copied it to an element that it reopened.
    pub fn name_range(self) -> Option<Range<usize>> {
        self.record.name.explicit().map(Span::range)
    }

    /// All of it, with its quotes.
    #[doc(hidden)]
    pub fn extent(self) -> Option<Span> {
        let (name, value) = (self.record.name.explicit()?, self.record.value);
        let is_quoted = value.start() > name.end() && self.dom.source[..value.start()].ends_with(['"', '\'']);
        Some(Span::new(name.start(), name.end().max(value.end() + usize::from(is_quoted))))
    }

    /// Where its value is, without the quotes.
    pub fn value_range(self) -> Option<Range<usize>> {
        self.name_range().map(|_| self.record.value.range())
    }
}

impl PartialEq for Node<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.dom, other.dom)
    }
}

impl Eq for Node<'_> {}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.name(), self.open().start())
    }
}

impl fmt::Debug for Attribute<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={:?}", self.name(), self.value())
    }
}
