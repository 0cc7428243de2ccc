//! A DOM in one arena, whose nodes know where they stand in the source.

mod copy;
mod source;

use std::num::NonZeroU32;
use std::ops;
use std::sync::{Arc, OnceLock};

use html5ever::LocalName;
use smallvec::{SmallVec, smallvec};

use self::source::Source;
use crate::code::{Code, Edition};
use crate::entities::{self, Within};
use crate::lex::tag::Spelling;
use crate::span::Span;
use crate::{Limits, Node, Syntax};

/// A node's place in the arena. Parsing one text twice gives the same ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(NonZeroU32);

impl NodeId {
    pub(crate) const DOCUMENT: Self = Self(NonZeroU32::MIN);

    #[inline]
    pub(crate) fn at(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    /// A number below [`Dom::node_count`].
    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// What a [`Node`](crate::Node) is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The root.
    Document,
    /// A doctype.
    Doctype,
    /// An element. The contents of a `template` are its children.
    Element,
    /// Text.
    Text,
    /// A comment, or a processing instruction.
    Comment,
    /// Code of a template. In a dialect, also a doctype, and an end tag that is no element's own.
    TemplateTag,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Namespace {
    Html,
    Svg,
    MathMl,
}

/// All that decides how a text is parsed, so that a part of it or a later version can be parsed alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    /// Its syntax.
    pub syntax: Syntax,
    /// Which scanner finds its code.
    pub edition: Edition,
    /// What it is the content of.
    pub form: Form,
    /// Whether it lacks a modern doctype.
    pub is_quirky: bool,
    /// Whether its tags nest as they are spelled, as in XML, rather than by a browser's rules.
    pub is_literal: bool,
    /// Its limits.
    pub limits: Limits,
}

/// What a text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A whole page.
    Page,
    /// The content of an element of this name: `body`, or a part of a table. It is put in the body either way.
    Fragment(&'static str),
}

/// The facts about an element's tags, a bit for each.
pub(crate) mod flag {
    /// Its start tag ends it.
    pub(crate) const SELF_CLOSED: u8 = 1;
    /// The parser was [settled](crate::Node::settles_at_start) after its start tag.
    pub(crate) const SETTLED_AT_START: u8 = 2;
    pub(crate) const SETTLED_AT_END: u8 = 4;
    pub(crate) const SVG: u8 = 8;
    pub(crate) const MATHML: u8 = 16;
    /// In a template: it needs an end tag, and has none of its own.
    pub(crate) const UNCLOSED: u8 = 32;
    /// In a template: it is one of some [`SharedTags`](super::SharedTags).
    pub(crate) const SHARED: u8 = 64;
}

/// A node as the arena holds it.
#[derive(Clone, Debug)]
pub struct Record {
    pub(crate) name: LocalName,
    pub(crate) kind: Kind,
    pub(crate) flags: u8,
    pub(crate) attribute_count: u16,
    /// For an element, the index of its first attribute. For others, that of their [`Text`], or [`NONE`] if the source
    /// is the text.
    pub(crate) data: u32,
    pub(crate) parent: Option<NodeId>,
    pub(crate) first: Option<NodeId>,
    /// That of a first child is the last child.
    previous: Option<NodeId>,
    pub(crate) next: Option<NodeId>,
    /// The start tag, or all of what is no element.
    pub(crate) open: Span,
    pub(crate) close: Span,
}

pub(crate) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct AttributeRecord {
    pub(crate) name: Span,
    pub(crate) value: Span,
    /// The index of its [`Reading`], or [`NONE`] if the source says it all.
    pub(crate) reading: u32,
}

/// An attribute whose source is not what it reads as. A value is decoded when it is first asked for.
#[derive(Clone, Default)]
pub(crate) struct Reading {
    pub(crate) name: Option<Box<str>>,
    pub(crate) value: OnceLock<Box<str>>,
}

/// Text whose source is not what it reads as, or is not in one piece.
#[derive(Clone)]
pub(crate) struct Text {
    pub(crate) stretches: SmallVec<[(Span, Within); 1]>,
    pub(crate) decoded: OnceLock<Box<str>>,
}

/// How the tags of a template pair up.
#[derive(Clone, Default)]
pub(crate) struct TagPairing {
    /// How many start tags and end tags have no partner in this file.
    pub(crate) unpaired: usize,
    /// How many elements stand where a browser would not leave them, as a block in a paragraph.
    pub(crate) misplaced: usize,
    pub(crate) shared: Vec<SharedTags>,
}

/// Elements in different branches that are one in the output, and their end tags that no node has as its own.
#[derive(Clone)]
pub(crate) struct SharedTags {
    pub(crate) elements: Vec<NodeId>,
    pub(crate) end_tags: Vec<Span>,
}

/// A parsed text.
#[derive(Clone)]
pub struct Dom {
    pub(crate) source: Source,
    pub(crate) dialect: Dialect,
    nodes: Vec<Record>,
    pub(crate) attributes: Vec<AttributeRecord>,
    pub(crate) readings: Vec<Reading>,
    pub(crate) texts: Vec<Text>,
    /// Whether it had a doctype or an `html`, `head` or `body` tag.
    pub(crate) has_page_tags: bool,
    /// Whether the parser was settled when the input ended.
    pub(crate) ends_settled: bool,
    /// Whether the ids of its elements are sure to be in document order.
    pub(crate) is_in_order: bool,
    /// The positions of the tags that act on more than the nodes around them, such as a second `body` tag. In order.
    pub(crate) far_reaching: Vec<usize>,
    /// That of a template.
    pub(crate) code: Vec<Code>,
    pub(crate) pairing: TagPairing,
}

impl Dom {
    pub(crate) fn new(source: Arc<String>, dialect: Dialect) -> Self {
        let mut dom = Self {
            nodes: Vec::with_capacity(source.len() / 64 + 8),
            attributes: Vec::with_capacity(source.len() / 64),
            source: source.into(),
            dialect,
            readings: Vec::new(),
            texts: Vec::new(),
            has_page_tags: false,
            ends_settled: false,
            is_in_order: false,
            far_reaching: Vec::new(),
            code: Vec::new(),
            pairing: TagPairing::default(),
        };
        dom.create(Kind::Document, Span::IMPLIED);
        dom
    }

    /// The text that was parsed.
    #[inline]
    pub fn source(&self) -> &Arc<String> {
        &self.source.parsed
    }

    /// How it was parsed.
    #[inline]
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The code of a template, in order.
    pub fn code(&self) -> &[Code] {
        &self.code
    }

    /// How many nodes were made.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(crate) fn create(&mut self, kind: Kind, open: Span) -> NodeId {
        self.nodes.push(Record {
            name: html5ever::local_name!(""),
            kind,
            flags: 0,
            attribute_count: 0,
            data: NONE,
            parent: None,
            first: None,
            previous: None,
            next: None,
            open,
            close: Span::IMPLIED,
        });
        NodeId::at(self.nodes.len() - 1)
    }

    /// The elements that pass `test`, by their ids and with any that are in no tree. That is quicker than a walk.
    #[inline]
    pub(crate) fn elements_where(&self, test: impl Fn(&Record) -> bool) -> impl Iterator<Item = Node<'_>> {
        let elements =
            self.nodes.iter().enumerate().filter(move |(_, record)| test(record) && record.kind == Kind::Element);
        elements.map(|(index, _)| self.node(NodeId::at(index)))
    }

    /// A node that starts before `position`. It is the last such, unless misnested tags have put them out of order. O(log n).
    pub(crate) fn last_node_before(&self, position: usize) -> Option<Node<'_>> {
        /// How many nodes in a row the parser implies, but for reopened formatting.
        const IMPLIED: usize = 4;
        let start_from =
            |index: usize| self.nodes[index..].iter().take(IMPLIED).find_map(|record| record.open.explicit());
        let (mut low, mut high) = (0, self.nodes.len());
        while low < high {
            let middle = low.midpoint(high);
            if start_from(middle).is_some_and(|span| span.start() < position) {
                low = middle + 1
            } else {
                high = middle
            }
        }
        let node = self.node(NodeId::at(low.checked_sub(1)?));
        node.open().explicit().is_some_and(|span| span.start() < position).then_some(node)
    }

    pub(crate) fn records_mut(&mut self) -> &mut [Record] {
        &mut self.nodes
    }

    /// An element without tags or attributes.
    #[inline]
    pub(crate) fn create_element(&mut self, name: LocalName, namespace: Namespace) -> NodeId {
        let id = self.create(Kind::Element, Span::IMPLIED);
        let record = &mut self[id];
        record.name = name;
        record.data = 0;
        record.flags = match namespace {
            Namespace::Html => 0,
            Namespace::Svg => flag::SVG,
            Namespace::MathMl => flag::MATHML,
        };
        id
    }

    pub(crate) fn create_comment(&mut self, span: Span, text: Span) -> NodeId {
        let id = self.create(Kind::Comment, span);
        self[id].data = self.push_text(text, Within::Raw);
        id
    }

    /// A node whose text is given rather than read from the source.
    pub(crate) fn create_with_text(&mut self, kind: Kind, span: Span, text: &str) -> NodeId {
        let id = self.create(kind, span);
        self[id].data = self.texts.len() as u32;
        self.texts.push(Text { stretches: SmallVec::new(), decoded: OnceLock::from(Box::from(text)) });
        id
    }

    fn push_text(&mut self, span: Span, within: Within) -> u32 {
        self.texts.push(Text { stretches: smallvec![(span, within)], decoded: OnceLock::new() });
        self.texts.len() as u32 - 1
    }

    /// Puts text in `parent`, before `next` or at the end. It joins the text that it follows.
    #[inline]
    pub(crate) fn insert_text(&mut self, parent: NodeId, span: Span, within: Within, next: Option<NodeId>) {
        let Some(last) = self.before(parent, next).filter(|&last| self[last].kind == Kind::Text) else {
            let id = self.create(Kind::Text, span);
            if entities::is_coded(&self.source.as_bytes()[span.range()], within) {
                self[id].data = self.push_text(span, within);
            }
            return self.insert(parent, id, next);
        };
        if self[last].data == NONE {
            self[last].data = self.push_text(self[last].open, Within::Raw);
        }
        let index = self[last].data as usize;
        self.texts[index].stretches.push((span, within));
        self[last].open = self[last].open.cover(span);
    }

    /// As [`insert_text`](Self::insert_text) at the end. `coded` says how it is decoded, unless it reads as it is spelled.
    #[inline]
    pub(crate) fn append_text(&mut self, parent: NodeId, span: Span, coded: Option<Within>) {
        if self.before(parent, None).is_some_and(|last| self[last].kind == Kind::Text) {
            return self.insert_text(parent, span, Within::Text, None);
        }
        let id = self.create(Kind::Text, span);
        if let Some(within) = coded {
            self[id].data = self.push_text(span, within);
        }
        self.append(parent, id);
    }

    /// Makes a node that is in no tree the last child of `parent`.
    #[inline(always)]
    pub(crate) fn append(&mut self, parent: NodeId, child: NodeId) {
        let first = *self[parent].first.get_or_insert(child);
        let last = self[first].previous.replace(child);
        if let Some(last) = last.filter(|_| first != child) {
            self[last].next = Some(child);
            self[child].previous = Some(last);
        }
        self[child].parent = Some(parent);
    }

    /// Stores the attributes of a tag, and gives where they are. Of two with one name, the first counts, but in a
    /// dialect each branch has its own.
    #[inline]
    pub(crate) fn push_attributes(&mut self, spellings: &[Spelling]) -> ops::Range<usize> {
        let start = self.attributes.len();
        let most = self.dialect.limits.most_attributes();
        let keeps_all = self.dialect.syntax.is_dialect();
        let source = &*self.source;
        for spelling in spellings {
            let bytes = source.as_bytes();
            let name = &bytes[spelling.name.clone()];
            let is_same = |other: &AttributeRecord| {
                let differs_at_a_glance =
                    other.reading == NONE && spelling.is_verbatim && other.name.range().len() != name.len();
                !differs_at_a_glance && is_same_name(&bytes[other.name.range()], name)
            };
            if !keeps_all && self.attributes[start..].iter().any(is_same) {
                continue;
            }
            let mut reading = NONE;
            if !spelling.is_verbatim {
                let is_odd_name = name.iter().any(|&byte| byte.is_ascii_uppercase() || byte == 0);
                if is_odd_name || entities::is_coded(&bytes[spelling.value.clone()], Within::Attribute) {
                    reading = self.readings.len() as u32;
                    let name = is_odd_name.then(|| read_name(&source[spelling.name.clone()]).into());
                    self.readings.push(Reading { name, value: OnceLock::new() });
                }
            }
            let name = spelling.name.clone().into();
            let value = spelling.value.clone().into();
            self.attributes.push(AttributeRecord { name, value, reading });
            if self.attributes.len() - start > most {
                break;
            }
        }
        start..self.attributes.len()
    }

    /// Stores an attribute that has no place in the source.
    pub(crate) fn push_given_attribute(&mut self, name: &str, value: &str) {
        let reading = self.readings.len() as u32;
        self.readings.push(Reading { name: Some(name.into()), value: OnceLock::from(Box::from(value)) });
        self.attributes.push(AttributeRecord { name: Span::IMPLIED, value: Span::IMPLIED, reading });
    }

    /// Has an attribute read under the name that SVG or MathML spells it with.
    pub(crate) fn rename_attribute(&mut self, index: usize, name: &str) {
        if self.attributes[index].reading == NONE {
            self.attributes[index].reading = self.readings.len() as u32;
            self.readings.push(Reading::default());
        }
        self.readings[self.attributes[index].reading as usize].name = Some(name.into());
    }

    #[inline]
    pub(crate) fn set_attributes(&mut self, element: NodeId, indexes: ops::Range<usize>) {
        self[element].data = indexes.start as u32;
        self[element].attribute_count = u16::try_from(indexes.len()).unwrap_or(u16::MAX);
    }

    #[inline]
    pub(crate) fn attribute_indexes(&self, node: NodeId) -> ops::Range<usize> {
        let record = &self[node];
        let start = if record.kind == Kind::Element { record.data as usize } else { 0 };
        start..start + usize::from(record.attribute_count)
    }

    /// Puts `child` in `parent`, before `next` or at the end.
    #[inline]
    pub(crate) fn insert(&mut self, parent: NodeId, child: NodeId, next: Option<NodeId>) {
        self.detach(child);
        self.is_in_order &= next.is_none();
        let last = self.before(parent, None);
        let previous = self.before(parent, next);
        match previous {
            Some(previous) => self[previous].next = Some(child),
            None => self[parent].first = Some(child),
        }
        self[child].parent = Some(parent);
        self[child].next = next;
        self[child].previous = previous.or(last);
        if let Some(follower) = next.or(self[parent].first) {
            self[follower].previous = Some(child);
        }
    }

    /// The child of `parent` that comes before `next`, or its last.
    #[inline]
    pub(crate) fn before(&self, parent: NodeId, next: Option<NodeId>) -> Option<NodeId> {
        let first = self[parent].first?;
        if next == Some(first) { None } else { self[next.unwrap_or(first)].previous }
    }

    #[inline]
    pub(crate) fn detach(&mut self, node: NodeId) {
        let Some(parent) = self[node].parent.take() else { return };
        self.is_in_order = false;
        let next = self[node].next.take();
        match self.before(parent, Some(node)) {
            Some(previous) => self[previous].next = next,
            None => self[parent].first = next,
        }
        if let Some(follower) = next.or(self[parent].first) {
            self[follower].previous = self[node].previous;
        }
    }
}

/// What the name of a tag or an attribute reads as.
pub(crate) fn read_name(spelled: &str) -> String {
    spelled.to_ascii_lowercase().replace('\0', "\u{fffd}")
}

/// Whether two spellings read as one name.
#[inline]
fn is_same_name(a: &[u8], b: &[u8]) -> bool {
    let read = |name| read_name(&String::from_utf8_lossy(name));
    let may_differ_by_nul = || !(a.is_ascii() && b.is_ascii()) && (a.contains(&0) || b.contains(&0));
    a.eq_ignore_ascii_case(b) || (may_differ_by_nul() && read(a) == read(b))
}

impl ops::Index<NodeId> for Dom {
    type Output = Record;

    #[inline]
    fn index(&self, id: NodeId) -> &Record {
        &self.nodes[id.index()]
    }
}

impl ops::IndexMut<NodeId> for Dom {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Record {
        &mut self.nodes[id.index()]
    }
}

impl std::fmt::Debug for Dom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Dom").field("dialect", &self.dialect).finish_non_exhaustive()
    }
}
