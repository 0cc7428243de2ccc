//! The walk over a DOM subtree, and the wrappers and whitespace records of the branches it is in.

use linmod_core::{Element, Generated, NodeKind, NodeSpec, Place};
use linmod_html::{Kind, Node};

use super::level::{Expecting, Level, Piece, Role, Trailing};
use super::{Event, Session};
use crate::DomNode;
use crate::layout::Stretch;

pub(super) struct Reader<'a, 'b> {
    pub(super) session: &'b mut Session<'a>,

    pub(super) events: Vec<Event>,
    /// The element whose children are being read.
    pub(super) level: Level<'a, 'b>,
    outer: Vec<Level<'a, 'b>>,
}

impl<'a, 'b> Reader<'a, 'b> {
    /// Reads the children of `node`, as those of `element` or of the document.
    pub(super) fn read(session: &'b mut Session<'a>, node: Node<'b>, element: Option<Element>) -> Vec<Event> {
        let schema = session.converter.schema();
        let level = match &element {
            Some(element) => Level::new(node, Role::Branch(0), schema.node(element.name()).unwrap_or(schema.root())),
            None => Level::new(node, Role::Root, schema.root()),
        };
        session.walks += 1;
        let events = Vec::with_capacity(if element.is_some() { 0 } else { node.dom().node_count() * 2 });
        let mut reader = Self { session, events, level, outer: Vec::new() };
        if let Some(element) = element {
            reader.events.push(Event::Open(element, reader.start_tag(node)));
        }
        while reader.session.room_for_annotations.is_some() && reader.step().is_some() {}
        reader.session.walks -= 1;
        reader.events
    }

    /// Reads the next child, or leaves the level. `None` when the last level is left.
    fn step(&mut self) -> Option<()> {
        let Some(child) = self.level.next_child else { return self.leave() };
        self.level.next_child = child.next_sibling();
        match child.kind() {
            Kind::Text => self.text(child),
            _ => self.element(DomNode(child)),
        }
        Some(())
    }

    pub(super) fn enter(&mut self, level: Level<'a, 'b>) {
        self.outer.push(std::mem::replace(&mut self.level, level));
    }

    fn leave(&mut self) -> Option<()> {
        match self.level.role {
            Role::Root => self.finish_root(),
            Role::Branch(open) => self.finish_branch(open),
            Role::Annotation(_) => {}
        }
        let inner = std::mem::replace(&mut self.level, self.outer.pop()?);
        if let Role::Annotation(open) = inner.role {
            self.finish_annotation(inner.node, open, inner.holds);
        }
        Some(())
    }

    fn finish_root(&mut self) {
        self.close_wrapper();
        let schema = self.session.converter.schema();
        let is_shown = |event: &Event| matches!(event, Event::Open(element, _) if !schema.node(element.name()).is_some_and(NodeSpec::is_meta));
        if !self.events.iter().any(is_shown) {
            self.empty_paragraph(Generated::Empty);
        }
    }

    fn finish_branch(&mut self, open: usize) {
        self.close_wrapper();
        let branch = self.level.branch;
        let may_hold_paragraph = branch.child_types().is_none_or(|types| types.contains(&self.session.paragraph));
        if self.level.previous.is_some() {
            let carried = self.level.carried.clone();
            self.record(open, Place::InsideEnd, &carried);
        } else if branch.kind() == NodeKind::Branch && may_hold_paragraph {
            self.empty_paragraph(Generated::Wrapper);
        }
        if let Event::Open(element, _) = &self.events[open] {
            self.events.push(Event::Close(element.name().clone(), self.end_tag(self.level.node)));
        }
    }

    pub(super) fn start_tag(&self, element: Node<'_>) -> Stretch {
        if self.session.has_source(element) { Stretch::start_tag(element) } else { Stretch::NONE }
    }

    pub(super) fn end_tag(&self, element: Node<'_>) -> Stretch {
        if self.session.has_source(element) { Stretch::end_tag(element) } else { Stretch::NONE }
    }

    /// The source of a run of siblings.
    pub(super) fn whole(&self, nodes: [Node<'_>; 2]) -> Stretch {
        if self.session.has_source(nodes[0]) { Stretch::whole(nodes) } else { Stretch::NONE }
    }

    pub(super) fn record(&mut self, open: usize, place: Place, whitespace: &str) {
        if let (Event::Open(element, _), false) = (&mut self.events[open], whitespace.is_empty()) {
            self.session.interner.set_whitespace(element, place, whitespace);
        }
    }

    /// Records whitespace between blocks on the one before it, or on the parent, and carries it to the next.
    pub(super) fn space_between_blocks(&mut self, space: &Piece<'_>) {
        match (self.level.previous, self.level.role) {
            (Some(previous), _) => self.record(previous, Place::After, space.text),
            (None, Role::Branch(parent)) => self.record(parent, Place::InsideStart, space.text),
            (None, _) => {}
        }
        self.level.carried = space.text.into();
        self.push_space(space);
    }

    /// Starts a block, or a meta item among blocks.
    pub(super) fn open_block(&mut self, element: Element, span: Stretch) -> usize {
        let open = self.events.len();
        let carried = std::mem::take(&mut self.level.carried);
        self.events.push(Event::Open(element, span));
        self.record(open, Place::Before, &carried);
        *self.level.previous.insert(open)
    }

    pub(super) fn push_leaf(&mut self, element: Element, span: Stretch) {
        let close = Event::close_of(&element);
        self.events.extend([Event::Open(element, span), close]);
    }

    fn open_generated(&mut self, why: Generated) {
        self.open_block(self.session.wrapper.clone().with_generated(Some(why)), Stretch::NONE);
    }

    fn empty_paragraph(&mut self, why: Generated) {
        self.open_generated(why);
        self.events.push(Event::Close(self.session.paragraph.clone(), Stretch::NONE));
    }

    /// The last of the wrapper's tail that is part of the model.
    pub(super) fn last_trailing(&self) -> Option<&Trailing<'b>> {
        self.level.tail.iter().rfind(|trailing| !matches!(trailing, Trailing::Ignored(_)))
    }

    /// Makes sure that content may come next: starts a wrapper, or takes the tail into the one that is open.
    pub(super) fn expect_content(&mut self) {
        if self.level.expecting == Expecting::Blocks {
            self.open_generated(Generated::Wrapper);
            self.level.expecting = Expecting::Either;
        }
        for trailing in std::mem::take(&mut self.level.tail) {
            match trailing {
                Trailing::Space(space) => self.push_text(&space),
                Trailing::Meta(element, span) => self.push_leaf(element, span),
                Trailing::Ignored(stretch) => self.events.push(Event::Ignored(stretch)),
            }
        }
    }

    /// Ends the wrapper, if this level has one. Its tail follows it.
    pub(super) fn close_wrapper(&mut self) {
        if self.level.expecting != Expecting::Either {
            return;
        }
        self.level.expecting = Expecting::Blocks;
        self.events.push(Event::Close(self.session.paragraph.clone(), Stretch::NONE));
        // VisualEditor hands the whitespace before a meta item on to the next block too, unless other whitespace follows.
        let mut last_space = std::mem::take(&mut self.level.carried);
        for trailing in std::mem::take(&mut self.level.tail) {
            match trailing {
                Trailing::Space(space) => {
                    self.space_between_blocks(&space);
                    last_space.clone_from(&self.level.carried);
                }
                Trailing::Ignored(stretch) => self.events.push(Event::Ignored(stretch)),
                Trailing::Meta(element, span) => {
                    self.events.push(Event::Trailing);
                    let close = Event::close_of(&element);
                    self.open_block(element, span);
                    self.events.push(close);
                }
            }
        }
        self.level.carried = last_space;
    }
}
