//! How a node is spelled in the source, and how to walk a subtree.

use std::iter;

use html5ever::local_name;

use super::{Node, Visit};
use crate::dom::{Dom, Kind, NONE, Namespace, NodeId, flag};
use crate::entities::{self, Segment, Within};
use crate::names::{is_skeleton, is_void};
use crate::span::Span;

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
        self.record().name == local_name!("template") && self.namespace() == Namespace::Html && !self.is_component()
    }

    /// Whether it is an element of a template that only shares its name with one of HTML, or whose name has capitals.
    pub fn is_component(self) -> bool {
        let syntax = self.dom.dialect.syntax;
        let is_own = |name: &str| {
            name.contains(|c: char| c.is_ascii_uppercase()) || (syntax == crate::Syntax::Vue && name == "template")
        };
        syntax.is_dialect() && self.html_name().is_some_and(is_own)
    }

    /// Whether it is the `html`, `head` or `body` that the parser gives every page. In a dialect, tags make others.
    pub fn is_skeleton(self) -> bool {
        self.html_name().is_some_and(is_skeleton) && (self.open().is_implied() || !self.dom.dialect.syntax.is_dialect())
    }

    /// Whether a template leaves it to another file or another branch to end it.
    pub fn is_unclosed(self) -> bool {
        self.record().flags & flag::UNCLOSED != 0
    }

    /// Whether a template has another start tag or end tag for it in another branch.
    pub(crate) fn shares_tags(self) -> bool {
        self.record().flags & flag::SHARED != 0
    }

    pub fn is_self_closed(self) -> bool {
        self.record().flags & flag::SELF_CLOSED != 0
    }

    /// Whether it is an element that has children and an end tag, if only implied ones.
    pub fn takes_end_tag(self) -> bool {
        self.is_element() && !self.is_self_closed() && !self.is_unclosed() && !self.html_name().is_some_and(is_void)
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
        let name = self.name().as_bytes();
        let spelled = self.dom.source.as_bytes().get(position..position + name.len());
        spelled.is_some_and(|spelled| spelled.iter().zip(name).all(|(a, b)| a == b || a.eq_ignore_ascii_case(b)))
    }
}
