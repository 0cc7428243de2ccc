//! Writing blocks from the model alone, with the whitespace between them.

use std::rc::Rc;

use linmod_core::{Element, Item, Items, Node, NodeSpec, Place, Range};
use linmod_html::plumbing::{Within, escape};

use super::{Markup, Renderer};
use crate::write::returning::Returning;

/// A block branch that is open, or the range as a whole.
#[derive(Default)]
struct Parent<'a> {
    markup: Markup,
    /// Where its children start in the output.
    start: usize,
    /// The record of the whitespace before the next child: its own at first, then the last child's.
    space: &'a str,
    inside_end: &'a str,
    has_children: bool,
    /// Whether content without tags came last, apart from meta items.
    ends_bare: bool,
}

struct Blocks<'a, 'b> {
    renderer: &'b mut Renderer<'a>,
    returning: Rc<Returning<'a>>,
    html: String,
    parent: Parent<'a>,
    outer: Vec<Parent<'a>>,
    /// The offset from which meta items have yet to return.
    unreturned: usize,
    /// What the next content has to start with.
    lead: String,
}

impl<'a> Renderer<'a> {
    /// The whole document, without the shell.
    pub(crate) fn body(&mut self) -> String {
        let document = self.document;
        self.write(Range::new(0, document.len()), document.properties().inner_whitespace.each_ref().map(String::as_str))
    }

    /// One node, with the meta items after it that belong in it.
    pub(crate) fn node(mut self, node: Node<'_>) -> String {
        let is_hoisted = |next: &Node<'_>| {
            next.spec().is_meta() && next.element().is_some_and(|own| own.internal().hoisted.is_some())
        };
        let last =
            std::iter::successors(Some(node), |own| own.next_sibling().filter(is_hoisted)).last().unwrap_or(node);
        self.extent = Range::new(node.offset(), last.range().to);
        self.write(self.extent, ["", ""])
    }

    /// Whole nodes, between the two records of whitespace that their parent has.
    pub(crate) fn write(&mut self, range: Range, [space, inside_end]: [&'a str; 2]) -> String {
        let document = self.document;
        let extent = self.extent;
        let find = || Rc::new(Returning::find(document, extent));
        let mut blocks = Blocks {
            returning: self.returning.get_or_insert_with(find).clone(),
            renderer: self,
            html: String::new(),
            parent: Parent { space, inside_end, ..Parent::default() },
            outer: Vec::new(),
            unreturned: range.from,
            lead: String::new(),
        };
        if let Ok(mut items) = document.items_in(range) {
            while blocks.step(&mut items).is_some() {}
        }
        blocks.close();
        blocks.html
    }
}

impl<'a> Blocks<'a, '_> {
    fn step(&mut self, items: &mut Items<'a>) -> Option<()> {
        let offset = items.offset();
        let schema = self.renderer.document.schema();
        let mut ahead = items.clone();
        let returning = self.returning.clone();
        // Content takes in the meta items that return into it.
        for &element in returning
            .at
            .range(self.unreturned..=offset.max(self.unreturned))
            .filter(|(place, _)| **place <= offset)
            .flat_map(|(_, elements)| elements)
        {
            self.leaf(element, schema.node(element.name())?, offset);
        }
        self.unreturned = self.unreturned.max(offset + 1);
        match ahead.next()? {
            Item::Close(_) => self.close(),
            Item::Open(element) if !schema.node(element.name())?.is_content() => {
                self.block(element, schema.node(element.name())?, offset, &mut ahead);
            }
            // Content outside a content branch: a document from JSON can have it.
            _ => {
                self.renderer.content(items, None, &Returning::default(), &mut self.html);
                (self.parent.space, self.parent.has_children, self.parent.ends_bare) = ("", true, true);
                return Some(());
            }
        }
        *items = ahead;
        Some(())
    }

    fn block(&mut self, element: &'a Element, spec: &NodeSpec, offset: usize, items: &mut Items<'a>) {
        if spec.name() == "internalList" {
            let end = self.renderer.document.node_at(offset).map_or(offset, |list| list.range().to);
            while items.next_up_to(end - items.offset()).is_some() {}
        } else if spec.is_leaf() {
            items.next();
            if !self.returning.skipped.contains(&offset) {
                self.leaf(element, spec, offset);
            }
        } else {
            self.branch(element, spec, offset, items);
        }
    }

    fn leaf(&mut self, element: &'a Element, spec: &NodeSpec, offset: usize) {
        let Markup { open, close, .. } = self.renderer.element(element, offset);
        self.begin_child(element);
        self.parent.ends_bare &= spec.is_meta();
        self.html.extend([open, close]);
    }

    fn branch(&mut self, element: &'a Element, spec: &NodeSpec, offset: usize, items: &mut Items<'a>) {
        let internal = element.internal();
        let has_tags = self.renderer.has_tags(element, offset, self.parent.ends_bare);
        let mut markup = if has_tags { self.renderer.element(element, offset) } else { Markup::default() };
        self.begin_child(element);
        self.html.push_str(&markup.open);
        self.lead.push_str(&std::mem::take(&mut markup.lead));
        let space = internal.whitespace(Place::InsideStart);
        let inside_end = internal.whitespace(Place::InsideEnd);
        let inner = Parent { markup, start: self.html.len(), space, inside_end, ..Parent::default() };
        self.parent.ends_bare = false;
        self.outer.push(std::mem::replace(&mut self.parent, inner));
        if !spec.holds_content() {
            return;
        }
        let space = std::mem::take(&mut self.parent.space);
        self.space(space);
        self.html.push_str(&std::mem::take(&mut self.lead));
        let before = self.html.len();
        // The whitespace at the end is then held to the record of a meta item that returned, as if that were a block.
        if let Some(meta) = self.renderer.content(items, Some(spec), &self.returning, &mut self.html) {
            (self.parent.space, self.parent.has_children) = (meta.internal().whitespace(Place::After), true);
        }
        self.unreturned = items.offset() + 1;
        let is_empty = self.html.len() == before;
        if let Some(outer) = self.outer.last_mut() {
            outer.ends_bare = !has_tags && !is_empty;
            // Where nothing at all is written, nothing has whitespace after it.
            outer.space = if has_tags || !is_empty { outer.space } else { "" };
        }
    }

    fn begin_child(&mut self, element: &'a Element) {
        let before = element.internal().whitespace(Place::Before);
        if before == self.parent.space {
            self.space(before);
        }
        (self.parent.space, self.parent.has_children) = (element.internal().whitespace(Place::After), true);
    }

    fn space(&mut self, whitespace: &str) {
        escape(whitespace, Within::Text, self.renderer.syntax, &mut self.html);
    }

    fn close(&mut self) {
        let closed = std::mem::replace(&mut self.parent, self.outer.pop().unwrap_or_default());
        if !closed.has_children {
            self.space(closed.space);
        }
        if !closed.has_children || closed.space == closed.inside_end {
            self.space(closed.inside_end);
        }
        let html = &mut self.html;
        if closed.markup.swallows_newline && html[closed.start..].starts_with('\n') {
            html.insert(closed.start, '\n');
        }
        html.push_str(&closed.markup.close);
    }
}
