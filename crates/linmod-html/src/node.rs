//! The nodes of a parsed page, as callers see them.

use std::ops::Range;
use std::{fmt, iter};

use html5ever::local_name;

use crate::dom::{AttributeRecord, Dom, Form, Kind, NONE, Namespace, NodeId, Record, flag};
use crate::entities::{self, Segment, Within};
use crate::names::is_void;
use crate::span::Span;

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
        let mut next = body.last_child();
        while let Some(node) = next {
            let is_late = |span: Span| span.end() > start;
            let is_shown =
                |segment: Segment| is_late(segment.span) && !self.source[segment.span.range()].trim_ascii().is_empty();
            next = match node.kind() {
                Kind::Text if node.segments().any(is_shown) => return self.source.len(),
                Kind::Text => node.previous_sibling().filter(|_| node.open().start() >= start),
                _ if is_late(node.open()) || is_late(node.close()) => return self.source.len(),
                _ => node.last_child().filter(|_| node.close().is_implied()),
            };
        }
        start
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
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.walk().filter_map(|visit| if let Visit::Enter(node) = visit { Some(node) } else { None })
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

/// For the crates that build on this one.
#[doc(hidden)]
impl<'a> Node<'a> {
    #[inline]
    pub fn dom(self) -> &'a Dom {
        self.dom
    }

    #[inline]
    pub fn id(self) -> NodeId {
        self.id
    }

    #[inline]
    pub fn first_child(self) -> Option<Self> {
        self.at(self.record().first)
    }

    pub fn last_child(self) -> Option<Self> {
        self.at(self.dom.before(self.id, None))
    }

    /// The start tag, or all of what is no element.
    #[inline]
    pub fn open(self) -> Span {
        self.record().open
    }

    #[inline]
    pub fn close(self) -> Span {
        self.record().close
    }

    pub(crate) fn namespace(self) -> Namespace {
        match self.record().flags & (flag::SVG | flag::MATHML) {
            0 => Namespace::Html,
            flag::SVG => Namespace::Svg,
            _ => Namespace::MathMl,
        }
    }

    /// Its name, if it is an element of HTML rather than of SVG or MathML.
    #[inline]
    pub fn html_name(self) -> Option<&'a str> {
        (self.is_element() && self.namespace() == Namespace::Html).then(|| &*self.record().name)
    }

    pub(crate) fn is_html_template(self) -> bool {
        self.record().name == local_name!("template") && self.namespace() == Namespace::Html
    }

    pub fn is_self_closed(self) -> bool {
        self.record().flags & flag::SELF_CLOSED != 0
    }

    /// Whether it is an element that has children and an end tag, if only implied ones.
    pub fn takes_end_tag(self) -> bool {
        self.is_element() && !self.is_self_closed() && !self.html_name().is_some_and(is_void)
    }

    /// Whether the parser was settled after its start tag: all that it knew was which elements were open, and those
    /// were this one and its ancestors. Their start tags alone then lead to the same state.
    #[inline]
    pub fn settles_at_start(self) -> bool {
        self.record().flags & flag::SETTLED_AT_START != 0
    }

    /// Whether the parser was settled after its end tag.
    #[inline]
    pub fn settles_at_end(self) -> bool {
        self.record().flags & flag::SETTLED_AT_END != 0
    }

    /// The text of a text, a comment or a template tag.
    #[inline]
    pub fn data(self) -> &'a str {
        let record = self.record();
        let source = &*self.dom.source;
        let Some(text) = self.dom.texts.get(record.data as usize).filter(|_| !self.is_element()) else {
            return &source[record.open.range()];
        };
        text.decoded.get_or_init(|| {
            let mut decoded = String::with_capacity(text.stretches.iter().map(|(span, _)| span.range().len()).sum());
            for &(span, within) in &text.stretches {
                entities::decode_into(&source[span.range()], within, &mut decoded);
            }
            decoded.into()
        })
    }

    /// Whether it is a text that stands in the source in one piece, just as it reads.
    #[inline]
    pub fn is_verbatim(self) -> bool {
        self.record().data == NONE
    }

    /// The pieces of source that a text comes from.
    pub fn stretches(self) -> impl Iterator<Item = (Span, Within)> + 'a {
        let text = self.dom.texts.get(self.record().data as usize);
        let own = text.is_none().then_some((self.open(), Within::Raw));
        text.into_iter().flat_map(|text| text.stretches.iter().copied()).chain(own)
    }

    /// The source of a text, cut into what is literal and what is coded.
    pub fn segments(self) -> impl Iterator<Item = Segment> + 'a {
        self.stretches().flat_map(move |(span, within)| entities::segments(&self.dom.source, span, within))
    }

    /// The step after `visit` in a walk through this node.
    #[inline]
    pub fn step(self, visit: Visit<'a>) -> Option<Visit<'a>> {
        match visit {
            Visit::Enter(node) => Some(node.first_child().map_or(Visit::Leave(node), Visit::Enter)),
            Visit::Leave(node) if node.id == self.id => None,
            Visit::Leave(node) => node.next_sibling().map(Visit::Enter).or(node.parent().map(Visit::Leave)),
        }
    }

    #[inline]
    pub fn walk(self) -> impl Iterator<Item = Visit<'a>> {
        iter::successors(Some(Visit::Enter(self)), move |&visit| self.step(visit))
    }

    /// The source of the node and all that is in it.
    pub fn extent(self) -> Span {
        let own = |node: Self| node.open().cover(node.close());
        let is_bounded =
            !self.open().is_implied() && !self.close().is_implied() && !matches!(self.name(), "html" | "body");
        if is_bounded { own(self) } else { self.descendants().map(own).fold(Span::IMPLIED, Span::cover) }
    }

    /// Whether its source spells out its subtree: every tag is there, in order, and nothing else is.
    pub fn is_literal(self) -> bool {
        let mut position = self.open().start();
        let mut follows =
            |span: Span| !span.is_implied() && std::mem::replace(&mut position, span.end()) == span.start();
        self.walk().all(|visit| match visit {
            Visit::Enter(node) if node.kind() == Kind::Text => node.stretches().all(|(span, _)| follows(span)),
            // The last one may be cut off.
            Visit::Enter(node) if node.kind() == Kind::Comment => follows(node.open()) && node.is_whole_comment(),
            Visit::Enter(node) => follows(node.open()) && node.is_spelled_as_named(),
            Visit::Leave(node) => !node.takes_end_tag() || (follows(node.close()) && node.is_closed_as_named()),
        })
    }

    fn is_whole_comment(self) -> bool {
        self.dom.source[..self.open().end()].ends_with('>')
            && self.stretches().all(|(text, _)| text.end() < self.open().end())
    }

    /// `</br>` and `<image>` are not.
    pub fn is_spelled_as_named(self) -> bool {
        !self.is_element() || self.is_named_at(self.open().start() + 1)
    }

    /// Any heading's end tag closes any heading.
    pub fn is_closed_as_named(self) -> bool {
        self.is_named_at(self.close().start() + 2)
    }

    fn is_named_at(self, position: usize) -> bool {
        let spelled = self.dom.source.as_bytes().get(position..position + self.name().len());
        spelled.is_some_and(|spelled| spelled.eq_ignore_ascii_case(self.name().as_bytes()))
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
    fn is_named(self, name: &str) -> bool {
        (self.record.name.range().len() == name.len() || self.record.reading != NONE) && self.name() == name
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

    /// Where its name is; `None` if the parser copied it to an element that it reopened.
    pub fn name_range(self) -> Option<Range<usize>> {
        self.record.name.explicit().map(Span::range)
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
