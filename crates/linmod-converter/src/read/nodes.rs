//! Reading elements and comments: as annotations, meta items, nodes or aliens.

use std::borrow::Cow;

use linmod_core::{Annotation, Attributes, Element, ElementId, Hash, NodeSpec, Original};
use linmod_html::plumbing::{Span, Visit, serialize};
use linmod_html::{Kind, Node, Syntax};

use super::Event;
use super::context::{Parsed, Reading, Subtree};
use super::level::{Expecting, Holds, Level, Role, Trailing};
use super::originals::Extent;
use super::reader::Reader;
use crate::layout::Stretch;
use crate::rule::Rule;
use crate::{AnnotationRule, DomNode};

impl<'a, 'b> Reader<'a, 'b> {
    pub(super) fn element(&mut self, node: DomNode<'b>) {
        if node.attribute("data-ve-ignore").is_some() {
            return self.ignore(node.0);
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
            // A template tag in a table or a list cannot have a paragraph around it.
            None if node.0.kind() == Kind::TemplateTag
                && !cx.is_expecting_content()
                && !cx.is_valid_child("paragraph") =>
            {
                Some(Element::new("alienMeta").into())
            }
            None => None,
        };
        let may_be_block = matches!(expecting, Expecting::Blocks | Expecting::Either);
        let fits = |spec: &NodeSpec| may_be_block || spec.is_content() || spec.is_meta();
        let (parsed, groups) = match parsed.filter(|parsed| fits(self.spec(&parsed.element))) {
            Some(parsed) => (parsed, rule.is_some_and(|rule| rule.matches().groups)),
            None => (self.alien(node).into(), true),
        };
        let last = node.about_group().take(if groups { usize::MAX } else { 1 }).last().unwrap_or(node);
        self.level.next_child = last.0.next_sibling();
        self.node(parsed, [node.0, last.0]);
    }

    fn ignore(&mut self, node: Node<'b>) {
        let stretch = self.whole([node; 2]);
        if self.level.tail.is_empty() {
            self.events.push(Event::Ignored(stretch));
        } else {
            self.level.tail.push(Trailing::Ignored(stretch));
        }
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

    fn original(&mut self, nodes @ [first, last]: [Node<'_>; 2], extent: Extent, stretch: Stretch) -> Original {
        if std::ptr::eq(first.dom(), self.session.page) {
            return self.session.originals.add(nodes.map(Node::id), extent, stretch.spelling());
        }
        let siblings = std::iter::successors(Some(first), |&node| node.next_sibling().filter(|_| node != last));
        match extent {
            Extent::Whole => Original::new(&siblings.map(serialize::outer).collect::<String>()),
            Extent::Tags => Original::new(&childless(first)),
        }
    }

    fn node(&mut self, Parsed { element, children }: Parsed, nodes @ [first, last]: [Node<'b>; 2]) {
        let spec = self.spec(&element);
        let (extent, stretch) = if spec.is_leaf() || children.is_some() {
            (Extent::Whole, self.whole(nodes))
        } else {
            (Extent::Tags, self.start_tag(first))
        };
        let element = self.session.interner.share_attributes(element);
        let mut element = element.with_original(self.original(nodes, extent, stretch));
        if !self.level.annotations.is_empty() {
            element = element.with_annotations(self.level.annotations.clone());
        }
        if spec.is_meta() {
            return self.meta(element, stretch);
        }
        if spec.is_content() {
            self.expect_content();
            self.level.carried.clear();
            self.level.holds = Holds::Content;
            return self.push_leaf(element, stretch);
        }
        self.close_wrapper();
        if spec.is_leaf() {
            let close = Event::close_of(&element);
            self.open_block(element, stretch);
            return self.events.extend(children.into_iter().flatten().flat_map(|child| child.0).chain([close]));
        }
        if let Some(children) = children {
            return self.finished_block(element, children, stretch.span, last);
        }
        let open = self.open_block(element, stretch);
        self.enter(Level::new(first, Role::Branch(open), spec));
    }

    /// A block whose children, if any, are read already. The markup around them belongs to its two tags.
    fn finished_block(&mut self, element: Element, children: Vec<Subtree>, whole: Span, last: Node<'b>) {
        let name = element.name().clone();
        let events: Vec<Event> = children.into_iter().flat_map(|child| child.0).collect();
        let inner = events.iter().map(Event::span).fold(Span::IMPLIED, Span::cover);
        let end_tag = self.end_tag(last).span;
        let (from, to) = match inner {
            _ if !inner.is_implied() && inner.cover(whole) == whole => (inner.start(), inner.end()),
            _ if end_tag.is_implied() => (whole.end(), whole.end()),
            _ => (end_tag.start(), end_tag.start()),
        };
        self.open_block(element, Stretch::loose(Span::new(whole.start(), from)));
        self.events.extend(events);
        self.events.push(Event::Close(name, Stretch::loose(Span::new(to, whole.end()))));
    }

    fn meta(&mut self, element: Element, span: Stretch) {
        let holds = if element.name() == "alienMeta" { Holds::AlienMeta } else { Holds::OtherMeta };
        self.level.holds = self.level.holds.max(holds);
        match self.level.expecting {
            Expecting::Blocks => {
                let close = Event::close_of(&element);
                self.open_block(element, span);
                self.events.push(close);
            }
            Expecting::Either => {
                if let Some(Trailing::Space(space)) = self.last_trailing() {
                    self.level.carried = space.text.into();
                }
                self.level.tail.push(Trailing::Meta(element, span));
            }
            Expecting::WrappedContent | Expecting::Content => self.push_leaf(element, span),
        }
    }

    fn start_annotation(&mut self, node: DomNode<'b>, annotation: Annotation) {
        self.expect_content();
        let annotation =
            annotation.with_element_id(ElementId::in_page(self.session.page_id, self.session.elements.len() as u32));
        let annotations = self.level.annotations.with(annotation.clone());
        let room = &mut self.session.room_for_annotations;
        *room = room.and_then(|room| room.checked_sub(annotations.len()));
        let expecting =
            if self.level.expecting == Expecting::Either { Expecting::WrappedContent } else { self.level.expecting };
        let level = Level::new(node.0, Role::Annotation(self.events.len()), self.level.branch);
        self.events.push(Event::AnnotationOpen(self.session.elements.len() as u32, self.start_tag(node.0)));
        self.session.elements.push(annotation);
        self.enter(Level { annotations, expecting, ..level });
    }

    /// An annotation needs content to stand on. Without any, the element becomes a meta item.
    pub(super) fn finish_annotation(&mut self, node: Node<'b>, open: usize, holds: Holds) {
        self.level.holds = self.level.holds.max(holds);
        let name = match (holds, &self.events[open]) {
            (Holds::Content | Holds::OtherMeta, &Event::AnnotationOpen(index, _)) => {
                return self.events.push(Event::AnnotationClose(index, self.end_tag(node)));
            }
            (Holds::AlienMeta, _) => "alienMeta",
            _ => "removableAlienMeta",
        };
        self.events.truncate(open);
        let stretch = self.whole([node; 2]);
        let element = Element::new(name).with_original(self.original([node; 2], Extent::Whole, stretch));
        self.push_leaf(element.with_annotations(self.level.annotations.clone()), stretch);
    }
}

/// The annotation that `node` stands for. Tags that are spelled alike share one.
fn annotation(rule: &AnnotationRule, node: DomNode<'_>, cx: &mut Reading<'_, '_>) -> Option<Annotation> {
    let page = cx.session.page;
    let has_plain_source = cx.session.has_source(node.0) && !page.dialect().syntax.is_template();
    let spelling = Stretch::start_tag(node.0).spelling().explicit().filter(|_| has_plain_source);
    let key = spelling.map_or_else(|| childless(node.0).into(), |span| Cow::from(&page.source()[span.range()]));
    if let Some(known) = cx.session.annotations.get(&key).filter(|known| known.name() == cx.name) {
        return Some(known.clone());
    }
    let attributes = rule.read.as_ref().map_or(Some(Attributes::new()), |read| read(node, cx))?;
    let original = spelling.map_or_else(|| as_text(node.0, &key), |span| cx.session.originals.tag_at(span.start()));
    let new = Annotation::new(cx.name).with_attributes(attributes).with_original(original);
    cx.session.annotations.insert(key, new.clone());
    Some(new)
}

/// The original of an annotation whose markup is `html`.
fn as_text(node: Node<'_>, html: &str) -> Original {
    let mut hashed = String::new();
    if node.dom().dialect().syntax == Syntax::Template {
        serialize::write_for_hash(Visit::Enter(node), &mut hashed);
        serialize::write_for_hash(Visit::Leave(node), &mut hashed);
    }
    if hashed.is_empty() || hashed == html { Original::new(html) } else { Original::hashed_as(html, Hash::of(&hashed)) }
}

fn childless(node: Node<'_>) -> String {
    let mut html = String::new();
    serialize::write(Visit::Enter(node), &mut html);
    serialize::write(Visit::Leave(node), &mut html);
    html
}
