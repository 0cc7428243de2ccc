//! What html5ever's tree builder writes to: the arena, and notes on what it did with the current token.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::ops::Range;

use html5ever::interface::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::tendril::StrTendril;
use html5ever::{Attribute, ExpandedName, LocalName, QualName, local_name, ns};

use super::Tally;
use super::text::Unplaced;
use crate::dom::{Dom, Kind, Namespace, NodeId};
use crate::span::Span;

/// A node with its name, which the builder asks for far more often than for anything else.
#[derive(Clone)]
pub(super) struct Handle {
    pub(super) id: NodeId,
    namespace: html5ever::Namespace,
    name: LocalName,
}

impl Handle {
    fn unnamed(id: NodeId) -> Self {
        Self { id, namespace: ns!(), name: local_name!("") }
    }
}

pub(super) struct Sink {
    pub(super) tree: RefCell<Tree>,
    /// The node whose name was asked for last. The tree builder has no other way to tell its current node.
    pub(super) last_named: Cell<NodeId>,
}

pub(super) struct Tree {
    pub(super) dom: Dom,
    /// By node: its depth, and the element below it on the parser's stack.
    places: Vec<(u32, Option<NodeId>)>,
    pub(super) unplaced: Unplaced,
    /// The comment or template tag that the builder is about to ask for.
    pub(super) comment: NodeId,
    /// The attributes of the current token, in the arena.
    pub(super) attributes: Range<usize>,
    /// The elements that the current token made, each with the attributes that the builder gave it.
    pub(super) created: Vec<(NodeId, Vec<Attribute>)>,
    /// The element that the builder is about to ask for, if that is in the tree already.
    pub(super) made_ahead: Option<NodeId>,
    /// Whether the current token had anything put elsewhere than at the end of the current node.
    pub(super) has_moved: bool,
    /// The start of the earliest table or block that the current token rearranged.
    pub(super) rearranged_from: Option<usize>,
    pub(super) tally: Tally,
}

impl Sink {
    pub(super) fn new(dom: Dom) -> Self {
        let tree = Tree {
            dom,
            places: Vec::new(),
            unplaced: Unplaced::default(),
            comment: NodeId::DOCUMENT,
            attributes: 0..0,
            created: Vec::new(),
            made_ahead: None,
            has_moved: false,
            rearranged_from: None,
            tally: Tally::default(),
        };
        Self { tree: RefCell::new(tree), last_named: Cell::new(NodeId::DOCUMENT) }
    }
}

impl Tree {
    /// The element below `node` on the parser's stack: its parent, or the table it was moved out of.
    #[inline]
    pub(super) fn below(&self, node: NodeId) -> Option<NodeId> {
        self.places.get(node.index())?.1
    }

    #[inline]
    pub(super) fn depth_of(&self, element: NodeId) -> usize {
        self.places.get(element.index()).map_or(0, |place| place.0 as usize)
    }

    #[inline]
    fn insert(&mut self, parent: NodeId, child: NodeOrText<Handle>, next: Option<NodeId>) {
        match child {
            NodeOrText::AppendText(stand_ins) => self.insert_text(parent, &stand_ins, next),
            NodeOrText::AppendNode(child) => {
                if self.dom[child.id].kind == Kind::Element {
                    self.place(child.id, next.unwrap_or(parent));
                }
                self.dom.insert(parent, child.id, next);
            }
        }
    }

    #[inline]
    fn place(&mut self, element: NodeId, below: NodeId) {
        self.places.resize(self.dom.node_count(), (0, None));
        let depth = self.places[below.index()].0 + 1;
        self.places[element.index()] = (depth, Some(below));
        self.tally.deepest = self.tally.deepest.max(depth as usize);
    }

    #[inline]
    fn insert_text(&mut self, parent: NodeId, stand_ins: &str, next: Option<NodeId>) {
        let mut runs = stand_ins.chars().filter_map(|stand_in| self.unplaced.take(stand_in));
        // What the builder places together came in one token.
        if let Some((first, within)) = runs.next() {
            let span = runs.fold(first, |span, (more, _)| span.cover(more));
            self.dom.insert_text(parent, span, within, next);
        }
    }

    fn note_rearranged(&mut self, node: NodeId) {
        self.has_moved = true;
        let start = self.dom[node].open.explicit().map(Span::start);
        self.rearranged_from = start.into_iter().chain(self.rearranged_from).min();
    }

    /// Gives `element` those attributes of the current token that it lacks.
    fn merge_attributes(&mut self, element: NodeId) {
        let dom = &mut self.dom;
        let name_of = |index: usize| &dom.source[dom.attributes[index].name.range()];
        let own = dom.attribute_indexes(element);
        let is_new = |&index: &usize| !own.clone().any(|other| name_of(other).eq_ignore_ascii_case(name_of(index)));
        let new: Vec<usize> = self.attributes.clone().filter(is_new).collect();
        if new.is_empty() {
            return;
        }
        let start = dom.attributes.len();
        for index in own.chain(new) {
            dom.attributes.push(dom.attributes[index]);
        }
        self.tally.most_attributes = self.tally.most_attributes.max(dom.attributes.len() - start);
        dom.set_attributes(element, start..dom.attributes.len());
    }
}

impl TreeSink for Sink {
    type Handle = Handle;
    type Output = ();
    type ElemName<'a> = ExpandedName<'a>;

    fn finish(self) {}

    fn parse_error(&self, _: Cow<'static, str>) {}

    fn set_quirks_mode(&self, mode: QuirksMode) {
        self.tree.borrow_mut().dom.dialect.is_quirky = mode == QuirksMode::Quirks;
    }

    fn get_document(&self) -> Handle {
        Handle::unnamed(NodeId::DOCUMENT)
    }

    #[inline]
    fn elem_name<'a>(&'a self, target: &'a Handle) -> ExpandedName<'a> {
        self.last_named.set(target.id);
        ExpandedName { ns: &target.namespace, local: &target.name }
    }

    #[inline]
    fn create_element(&self, name: QualName, attributes: Vec<Attribute>, _: ElementFlags) -> Handle {
        let namespace = match name.ns {
            ns!(svg) => Namespace::Svg,
            ns!(mathml) => Namespace::MathMl,
            _ => Namespace::Html,
        };
        let mut tree = self.tree.borrow_mut();
        if let Some(id) = tree.made_ahead.take() {
            return Handle { id, namespace: name.ns, name: name.local };
        }
        let id = tree.dom.create_element(name.local.clone(), namespace);
        tree.tally.elements += 1;
        tree.created.push((id, attributes));
        Handle { id, namespace: name.ns, name: name.local }
    }

    fn create_comment(&self, _: StrTendril) -> Handle {
        Handle::unnamed(self.tree.borrow().comment)
    }

    fn create_pi(&self, _: StrTendril, data: StrTendril) -> Handle {
        self.create_comment(data)
    }

    #[inline]
    fn append(&self, parent: &Handle, child: NodeOrText<Handle>) {
        self.tree.borrow_mut().insert(parent.id, child, None);
    }

    fn append_before_sibling(&self, sibling: &Handle, child: NodeOrText<Handle>) {
        let mut tree = self.tree.borrow_mut();
        tree.note_rearranged(sibling.id);
        if let Some(parent) = tree.dom[sibling.id].parent {
            tree.insert(parent, child, Some(sibling.id));
        }
    }

    fn append_based_on_parent_node(&self, table: &Handle, below: &Handle, child: NodeOrText<Handle>) {
        let has_parent = self.tree.borrow().dom[table.id].parent.is_some();
        if has_parent { self.append_before_sibling(table, child) } else { self.append(below, child) }
    }

    fn append_doctype_to_document(&self, name: StrTendril, public: StrTendril, system: StrTendril) {
        let dom = &mut self.tree.borrow_mut().dom;
        let doctype =
            dom.create_with_text(Kind::Doctype, Span::IMPLIED, &super::doctype::spell(&name, &public, &system));
        dom.insert(NodeId::DOCUMENT, doctype, None);
    }

    fn get_template_contents(&self, target: &Handle) -> Handle {
        target.clone()
    }

    fn allow_declarative_shadow_roots(&self, _: &Handle) -> bool {
        false
    }

    #[inline]
    fn same_node(&self, a: &Handle, b: &Handle) -> bool {
        a.id == b.id
    }

    fn add_attrs_if_missing(&self, target: &Handle, _: Vec<Attribute>) {
        self.tree.borrow_mut().merge_attributes(target.id);
    }

    fn remove_from_parent(&self, target: &Handle) {
        let mut tree = self.tree.borrow_mut();
        tree.note_rearranged(target.id);
        tree.dom.detach(target.id);
    }

    fn reparent_children(&self, node: &Handle, new_parent: &Handle) {
        let mut tree = self.tree.borrow_mut();
        tree.has_moved = true;
        while let Some(child) = tree.dom[node.id].first {
            tree.dom.insert(new_parent.id, child, None);
            if let Some(place) = tree.places.get_mut(child.index()) {
                place.1 = Some(new_parent.id);
            }
        }
    }

    fn is_mathml_annotation_xml_integration_point(&self, node: &Handle) -> bool {
        super::literal::is_html_annotation(self.tree.borrow().dom.node(node.id))
    }
}
