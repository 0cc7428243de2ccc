//! What html5ever's tree builder writes to: the arena, and notes on what it did with the current token.

use std::borrow::Cow;
use std::cell::{Cell, Ref, RefCell};
use std::collections::VecDeque;

use html5ever::interface::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::tendril::StrTendril;
use html5ever::{Attribute, QualName, local_name};
use smallvec::smallvec;

use super::dom::{Dom, Kind, NodeId, Span, Stretch};
use super::entities;

pub(super) struct Sink<'a> {
    pub(super) tree: RefCell<Tree<'a>>,
    /// The node whose name was asked for last. The tree builder has no other way to tell its current node.
    pub(super) last_named: Cell<NodeId>,
}

pub(super) struct Tree<'a> {
    pub(super) dom: Dom,
    source: &'a str,
    /// By node: its depth, and the element below it on the parser's stack.
    places: Vec<(usize, Option<NodeId>)>,
    /// Text that the tree builder was given and has not placed yet.
    pub(super) unplaced: VecDeque<(StrTendril, Span)>,
    /// The last node that was made, other than text.
    pub(super) created: Option<NodeId>,
    pub(super) deepest: usize,
    pub(super) most_attributes: usize,
    /// The elements made, each weighed by its attributes.
    pub(super) elements: usize,
}

impl<'a> Sink<'a> {
    pub(super) fn new(source: &'a str) -> Self {
        let tree = Tree {
            dom: Dom::new(),
            source,
            places: vec![(0, None)],
            unplaced: VecDeque::new(),
            created: None,
            deepest: 0,
            most_attributes: 0,
            elements: 0,
        };
        Self { tree: RefCell::new(tree), last_named: Cell::new(NodeId::DOCUMENT) }
    }
}

impl Tree<'_> {
    /// The element below `node` on the parser's stack: its parent, or the table it was moved out of.
    pub(super) fn below(&self, node: NodeId) -> Option<NodeId> {
        self.places[node.index()].1
    }

    fn create(&mut self, kind: Kind) -> NodeId {
        self.places.push((0, None));
        self.dom.create(kind)
    }

    fn insert(&mut self, parent: NodeId, child: NodeOrText<NodeId>, next: Option<NodeId>) {
        match child {
            NodeOrText::AppendText(text) => self.insert_text(parent, text, next),
            NodeOrText::AppendNode(child) => {
                let below = next.unwrap_or(parent);
                let depth =
                    self.places[below.index()].0 + usize::from(matches!(self.dom[child].kind, Kind::Element(..)));
                self.places[child.index()] = (depth, Some(below));
                self.deepest = self.deepest.max(depth);
                self.dom.insert(parent, child, next);
            }
        }
    }

    fn insert_text(&mut self, parent: NodeId, text: StrTendril, next: Option<NodeId>) {
        let stretch = Stretch { span: self.take_source(&text), len: text.len32() };
        if let Some(previous) = self.dom.before(parent, next)
            && let node = &mut self.dom[previous]
            && let Kind::Text(joined, stretches) = &mut node.kind
        {
            joined.push_tendril(&text);
            stretches.push(stretch);
            node.open = node.open.cover(stretch.span);
        } else {
            let node = self.create(Kind::Text(text, smallvec![stretch]));
            self.dom[node].open = stretch.span;
            self.dom.insert(parent, node, next);
        }
    }

    /// The source of `text`. The tree builder places text in order, but may split it, and drop whitespace.
    fn take_source(&mut self, text: &str) -> Span {
        while let Some((unplaced, _)) = self.unplaced.front() {
            let dropped = unplaced.len() - unplaced.trim_ascii_start().len();
            match unplaced {
                _ if unplaced.len() == text.len() || unplaced.starts_with(text) => return self.take_front(text.len()),
                _ => self.take_front(if dropped > 0 { dropped } else { unplaced.len() }),
            };
        }
        Span::IMPLIED
    }

    /// Takes `len` bytes off the first unplaced text, and gives their source.
    pub(super) fn take_front(&mut self, len: usize) -> Span {
        match self.unplaced.front_mut() {
            Some((text, span)) if len < text.len() => {
                let raw: usize =
                    entities::segments(&self.source[span.range()], &text[..len]).map(|part| part.raw).sum();
                let taken = Span::new(span.start(), span.start() + raw);
                *span = Span::new(taken.end(), span.end());
                text.pop_front(len as u32);
                taken
            }
            _ => self.unplaced.pop_front().map_or(Span::IMPLIED, |(_, span)| span),
        }
    }
}

impl TreeSink for Sink<'_> {
    type Handle = NodeId;
    type Output = ();
    type ElemName<'a>
        = Ref<'a, QualName>
    where
        Self: 'a;

    fn finish(self) {}

    fn parse_error(&self, _: Cow<'static, str>) {}

    fn set_quirks_mode(&self, _: QuirksMode) {}

    fn get_document(&self) -> NodeId {
        NodeId::DOCUMENT
    }

    #[inline]
    fn elem_name<'a>(&'a self, target: &'a NodeId) -> Ref<'a, QualName> {
        self.last_named.set(*target);
        Ref::map(self.tree.borrow(), |tree| match &tree.dom[*target].kind {
            Kind::Element(name, _) => name,
            _ => unreachable!("the tree builder asks only for the names of elements"),
        })
    }

    fn create_element(&self, name: QualName, attributes: Vec<Attribute>, _: ElementFlags) -> NodeId {
        let mut tree = self.tree.borrow_mut();
        let bytes: usize =
            attributes.iter().map(|attribute| attribute.value.len() + attribute.name.local.len() + 4).sum();
        tree.elements += 1 + bytes / 16;
        let node = tree.create(Kind::Element(name, attributes));
        *tree.created.insert(node)
    }

    fn create_comment(&self, text: StrTendril) -> NodeId {
        let mut tree = self.tree.borrow_mut();
        let node = tree.create(Kind::Comment(text));
        *tree.created.insert(node)
    }

    fn create_pi(&self, _: StrTendril, data: StrTendril) -> NodeId {
        self.create_comment(data)
    }

    fn append(&self, parent: &NodeId, child: NodeOrText<NodeId>) {
        self.tree.borrow_mut().insert(*parent, child, None);
    }

    fn append_before_sibling(&self, sibling: &NodeId, child: NodeOrText<NodeId>) {
        let mut tree = self.tree.borrow_mut();
        tree.dom.is_reordered = true;
        if let Some(parent) = tree.dom[*sibling].parent {
            tree.insert(parent, child, Some(*sibling));
        }
    }

    fn append_based_on_parent_node(&self, table: &NodeId, below: &NodeId, child: NodeOrText<NodeId>) {
        let has_parent = self.tree.borrow().dom[*table].parent.is_some();
        if has_parent { self.append_before_sibling(table, child) } else { self.append(below, child) }
    }

    fn append_doctype_to_document(&self, name: StrTendril, public: StrTendril, system: StrTendril) {
        let node = self.tree.borrow_mut().create(Kind::Doctype(Box::new([name, public, system])));
        self.append(&NodeId::DOCUMENT, NodeOrText::AppendNode(node));
    }

    fn get_template_contents(&self, target: &NodeId) -> NodeId {
        *target
    }

    fn allow_declarative_shadow_roots(&self, _: &NodeId) -> bool {
        false
    }

    fn same_node(&self, a: &NodeId, b: &NodeId) -> bool {
        a == b
    }

    fn add_attrs_if_missing(&self, target: &NodeId, more: Vec<Attribute>) {
        let tree = &mut *self.tree.borrow_mut();
        if let Kind::Element(_, attributes) = &mut tree.dom[*target].kind {
            for attribute in more {
                if attributes.iter().all(|other| other.name != attribute.name) {
                    attributes.push(attribute);
                }
            }
            tree.most_attributes = tree.most_attributes.max(attributes.len());
        }
    }

    fn remove_from_parent(&self, target: &NodeId) {
        self.tree.borrow_mut().dom.detach(*target);
    }

    fn reparent_children(&self, node: &NodeId, new_parent: &NodeId) {
        let mut tree = self.tree.borrow_mut();
        tree.dom.is_reordered = true;
        while let Some(child) = tree.dom[*node].first {
            tree.dom.insert(*new_parent, child, None);
            tree.places[child.index()].1 = Some(*new_parent);
        }
    }

    fn is_mathml_annotation_xml_integration_point(&self, node: &NodeId) -> bool {
        let tree = self.tree.borrow();
        let encoding = super::DomNode { dom: &tree.dom, id: *node }.attribute("encoding").unwrap_or_default();
        matches!(&tree.dom[*node].kind, Kind::Element(name, _) if name.local == local_name!("annotation-xml"))
            && ["text/html", "application/xhtml+xml"].iter().any(|html| html.eq_ignore_ascii_case(encoding))
    }
}
