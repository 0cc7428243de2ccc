//! Reading elements and comments: as annotations, meta items, nodes or aliens.

use linmod_core::{Annotation, Attributes, Element, NodeSpec, Original};

use super::Event;
use super::context::{Expecting, Parsed, Reading, Subtree};
use super::originals::Extent;
use super::reader::{Holds, Level, Reader, Role, Trailing};
use crate::html::dom::{NodeId, Span, Visit};
use crate::html::serialize;
use crate::rule::Rule;
use crate::{AnnotationRule, DomNode};

impl<'a, 'b> Reader<'a, 'b> {
    pub(super) fn element(&mut self, node: DomNode<'b>) {
        if node.attribute("data-ve-ignore").is_some() {
            return;
        }
        let converter = self.session.converter;
        let Level { branch, expecting, .. } = self.level;
        let mut cx = Reading { session: self.session, branch, expecting, name: branch.name() };
        let rule = converter.rules.choose(node, &mut cx);
        cx.name = rule.map_or(cx.name, Rule::name);
        let parsed = match rule {
            Some(Rule::Node(rule)) => rule.read.as_ref().map_or(Some(cx.element().into()), |read| read(node, &mut cx)),
            Some(Rule::Annotation(_)) if !cx.is_expecting_content() && !cx.is_valid_child("paragraph") => {
                Some(Element::new("alienBlock").into())
            }
            Some(Rule::Annotation(rule)) => match annotation(rule, node, &mut cx) {
                Some(annotation) => return self.start_annotation(node, annotation),
                None => None,
            },
            None => None,
        };
        let may_be_block = matches!(expecting, Expecting::Blocks | Expecting::Either);
        let fits = |spec: &NodeSpec| may_be_block || spec.is_content() || spec.is_meta();
        let (parsed, groups) = match parsed.filter(|parsed| fits(self.spec(&parsed.element))) {
            Some(parsed) => (parsed, rule.is_some_and(|rule| rule.matches().groups)),
            None => (self.alien(node).into(), true),
        };
        let last = node.about_group().take(if groups { usize::MAX } else { 1 }).last().unwrap_or(node);
        self.level.next_child = self.dom[last.id].next;
        self.node(parsed, [node.id, last.id]);
    }

    fn alien(&mut self, node: DomNode<'b>) -> Element {
        let Level { branch, expecting, .. } = self.level;
        Reading { session: self.session, branch, expecting, name: branch.name() }.alien(node)
    }

    /// A type that is not in the schema is reported when the document is made.
    fn spec(&self, element: &Element) -> &'a NodeSpec {
        let schema = self.session.converter.schema();
        schema.node(element.name()).unwrap_or(schema.text())
    }

    fn original(&mut self, nodes: [NodeId; 2], extent: Extent) -> Original {
        if std::ptr::eq(self.dom, self.session.page) {
            return self.session.originals.add(nodes, extent);
        }
        let html = |id| DomNode { dom: self.dom, id }.html().0;
        match extent {
            Extent::Whole => Original::new(&self.siblings(nodes).map(html).collect::<String>()),
            Extent::Tags => Original::new(childless(DomNode { dom: self.dom, id: nodes[0] }, &mut String::new())),
        }
    }

    fn siblings(&self, [first, last]: [NodeId; 2]) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(first), move |&node| self.dom[node].next.filter(|_| node != last))
    }

    fn extent(&self, nodes: [NodeId; 2]) -> Span {
        self.placed(self.siblings(nodes).map(|node| self.dom.extent(node)).fold(Span::IMPLIED, Span::cover))
    }

    fn node(&mut self, Parsed { element, children }: Parsed, nodes @ [first, _]: [NodeId; 2]) {
        let spec = self.spec(&element);
        let extent = if spec.is_leaf() || children.is_some() { Extent::Whole } else { Extent::Tags };
        let mut element = element.with_original(self.original(nodes, extent));
        if !self.level.annotations.is_empty() {
            element = element.with_annotations(self.level.annotations.clone());
        }
        if spec.is_meta() {
            return self.meta(element, self.extent(nodes));
        }
        if spec.is_content() {
            self.expect_content();
            self.level.carried.clear();
            self.level.holds = Holds::Content;
            return self.push_leaf(element, self.extent(nodes));
        }
        self.close_wrapper();
        if extent == Extent::Whole {
            return self.finished_block(element, children.unwrap_or_default(), nodes);
        }
        let open = self.open_block(element, self.placed(self.dom[first].open));
        self.enter(Level::new(DomNode { dom: self.dom, id: first }, Role::Branch(open), spec));
    }

    /// A block whose children, if any, are read already. The markup around them belongs to its two tags.
    fn finished_block(&mut self, element: Element, children: Vec<Subtree>, nodes: [NodeId; 2]) {
        let (whole, name) = (self.extent(nodes), element.name().clone());
        let events: Vec<Event> = children.into_iter().flat_map(|child| child.0).collect();
        let inner = events.iter().map(Event::span).fold(Span::IMPLIED, Span::cover);
        let end_tag = self.placed(self.dom[nodes[1]].close);
        let (from, to) = match inner {
            _ if !inner.is_implied() && inner.cover(whole) == whole => (inner.start(), inner.end()),
            _ if self.spec(&element).is_leaf() || end_tag.is_implied() => (whole.end(), whole.end()),
            _ => (end_tag.start(), end_tag.start()),
        };
        self.open_block(element, Span::new(whole.start(), from));
        self.events.extend(events);
        self.events.push(Event::Close(name, Span::new(to, whole.end())));
    }

    fn meta(&mut self, element: Element, span: Span) {
        let holds = if element.name() == "alienMeta" { Holds::AlienMeta } else { Holds::OtherMeta };
        self.level.holds = self.level.holds.max(holds);
        match self.level.expecting {
            Expecting::Blocks => {
                let close = Event::Close(element.name().clone(), Span::IMPLIED);
                self.open_block(element, span);
                self.events.push(close);
            }
            Expecting::Either => {
                if let Some(Trailing::Space(space)) = self.level.tail.last() {
                    self.level.carried = (*space.text).into();
                }
                self.level.tail.push(Trailing::Meta(element, span));
            }
            Expecting::WrappedContent | Expecting::Content => self.push_leaf(element, span),
        }
    }

    fn start_annotation(&mut self, node: DomNode<'b>, annotation: Annotation) {
        self.expect_content();
        let outer = &self.level.annotations;
        let key = (outer.as_ptr().addr(), std::ptr::from_ref(annotation.name()).addr());
        let annotations = self.session.sets.entry(key).or_insert_with(|| outer.with(annotation.clone())).clone();
        let expecting =
            if self.level.expecting == Expecting::Either { Expecting::WrappedContent } else { self.level.expecting };
        let level = Level::new(node, Role::Annotation(self.events.len()), self.level.branch);
        self.events.push(Event::AnnotationOpen(annotation, self.placed(self.dom[node.id].open)));
        self.enter(Level { annotations, expecting, ..level });
    }

    /// An annotation needs content to stand on. Without any, the element becomes a meta item.
    pub(super) fn finish_annotation(&mut self, node: NodeId, open: usize, holds: Holds) {
        self.level.holds = self.level.holds.max(holds);
        let name = match holds {
            Holds::Content => return self.events.push(Event::AnnotationClose(self.placed(self.dom[node].close))),
            Holds::OtherMeta => return drop(self.events.remove(open)),
            Holds::AlienMeta => "alienMeta",
            Holds::Nothing => "removableAlienMeta",
        };
        self.events.truncate(open);
        let element = Element::new(name).with_original(self.original([node; 2], Extent::Whole));
        self.push_leaf(element.with_annotations(self.level.annotations.clone()), self.extent([node; 2]));
    }
}

/// The annotation that `node` stands for. Tags that are alike share one.
fn annotation(rule: &AnnotationRule, node: DomNode<'_>, cx: &mut Reading<'_, '_>) -> Option<Annotation> {
    let mut scratch = std::mem::take(&mut cx.session.scratch);
    let html = childless(node, &mut scratch);
    let annotation = match cx.session.annotations.get(html).filter(|known| known.name() == cx.name) {
        Some(known) => known.clone(),
        None => {
            let attributes = rule.read.as_ref().map_or(Some(Attributes::new()), |read| read(node, cx))?;
            let new = Annotation::new(cx.name).with_attributes(attributes).with_original(Original::new(html));
            cx.session.annotations.insert(html.into(), new.clone());
            new
        }
    };
    cx.session.scratch = scratch;
    Some(annotation)
}

fn childless<'a>(node: DomNode<'_>, buffer: &'a mut String) -> &'a str {
    buffer.clear();
    serialize::write(node.dom, Visit::Enter(node.id), buffer);
    serialize::write(node.dom, Visit::Leave(node.id), buffer);
    buffer
}
