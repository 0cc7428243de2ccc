//! Drawing blocks. Each is drawn from itself and its nearest siblings, so that any run of them can be drawn alone.

use std::collections::BTreeMap;

use linmod_core::{Document, Element, Node, Place, Range};
use linmod_html::plumbing::scan;
use linmod_html::{Syntax, Tag};
use rustc_hash::FxHashSet;

use super::{Stroke, reach};
use crate::Converter;
use crate::write::{Likeness, Markup, Renderer, Style, without_own};

pub(super) struct Drawing<'a> {
    pub(super) renderer: Renderer<'a>,
    pub(super) strokes: Vec<Stroke>,
    /// The meta items that are drawn in a line, by their place there.
    pub(super) returning: BTreeMap<usize, Vec<&'a Element>>,
    /// The offsets at which those stand.
    returned: FxHashSet<usize>,
}

/// A block that has begun, with the steps that will end it.
struct Open {
    end: usize,
    closing: Vec<Stroke>,
}

pub(super) fn draw(converter: &Converter, document: &Document, blocks: Range) -> Vec<Stroke> {
    let mut drawing = Drawing {
        renderer: Renderer::new(converter, document, Style::Normal).keeping_own_attributes(),
        strokes: Vec::new(),
        returning: BTreeMap::new(),
        returned: FxHashSet::default(),
    };
    for (offset, place) in reach::meta_items_in_lines(document, blocks) {
        drawing.returning.entry(place).or_default().extend(document.element_at(offset));
        drawing.returned.insert(offset);
    }
    let mut open = Vec::<Open>::new();
    let mut offset = blocks.from;
    while offset < blocks.to {
        if let Some(ended) = open.pop_if(|innermost| innermost.end == offset) {
            drawing.strokes.extend(ended.closing);
            offset += 1;
        } else if let Some((node, element)) = document.node_at(offset).and_then(|node| Some((node, node.element()?))) {
            offset = drawing.block(node, element, &mut open);
        } else {
            // A document from JSON can have text between its blocks.
            drawing.strokes.push(Stroke::Opaque { html: String::new(), len: 1 });
            offset += 1;
        }
    }
    drawing.strokes
}

impl<'a> Drawing<'a> {
    /// Gives the offset to go on from.
    fn block(&mut self, node: Node<'a>, element: &'a Element, open: &mut Vec<Open>) -> usize {
        let (spec, internal) = (node.spec(), element.internal());
        if spec.is_internal() || self.returned.contains(&node.offset()) {
            let hidden = Stroke::Opaque { html: String::new(), len: node.inner_range().len() };
            self.strokes.extend([Stroke::Block, Stroke::space(""), hidden, Stroke::End]);
            return node.range().to;
        }
        self.strokes.extend([Stroke::Block, Stroke::space(internal.whitespace(Place::Before))]);
        if spec.is_leaf() {
            self.leaf(element, node.offset(), 0);
            self.strokes.push(Stroke::End);
            return node.range().to;
        }

        let mut closing = vec![Stroke::space(internal.whitespace(Place::InsideEnd))];
        if self.has_tags(node, element) {
            self.tags(node, element, &mut closing);
        }
        closing.push(Stroke::End);
        open.push(Open { end: node.inner_range().to, closing });
        if !spec.holds_content() {
            return node.offset() + 1;
        }
        let start = Some(internal.whitespace(Place::InsideStart)).filter(|space| !space.is_empty());
        self.strokes.extend(start.map(Stroke::space));
        self.line(node);
        node.inner_range().to
    }

    fn tags(&mut self, node: Node<'_>, element: &Element, closing: &mut Vec<Stroke>) {
        let Markup { open, close, .. } = self.renderer.element(element, node.offset());
        let Some((tag, len)) = Tag::parse(&open, self.renderer.syntax) else { return };
        let beside = |html: &str| (!html.is_empty()).then(|| Stroke::Opaque { html: html.into(), len: 0 });
        closing.extend(close.strip_suffix(&tag.end_tag()).and_then(beside));
        closing.push(Stroke::End);
        let tag =
            if reach::is_split_off(self.renderer.document, node) { without_own(tag, Likeness::Half) } else { tag };
        self.strokes.push(Stroke::element(&tag));
        self.strokes.extend(beside(&open[len..]));
    }

    /// Of two lines without tags in a row, the second gets some.
    fn has_tags(&self, node: Node<'a>, element: &Element) -> bool {
        if !reach::is_generated(node) {
            return true;
        }
        let document = self.renderer.document;
        let earlier = reach::siblings_before(document, node.offset()).filter(|own| !own.spec().is_meta());
        let run: Vec<_> = earlier.take_while(|&own| reach::is_generated(own)).collect();
        let follows_bare_content = run.iter().rev().fold(false, |follows, line| {
            let is_bare = line.element().is_some_and(|own| !self.renderer.has_tags(own, line.offset(), follows));
            is_bare && !line.inner_range().is_empty()
        });
        self.renderer.has_tags(element, node.offset(), follows_bare_content)
    }

    pub(super) fn leaf(&mut self, element: &Element, offset: usize, len: usize) {
        let Markup { open, close, .. } = self.renderer.element(element, offset);
        let (html, syntax) = (open + &close, self.renderer.syntax);
        let starts_with_code =
            || !html.starts_with('<') || scan(&html, syntax).first().is_some_and(|code| code.range.start == 0);
        let is_code = (syntax.is_dialect() || syntax == Syntax::Template) && !html.is_empty() && starts_with_code();
        self.strokes.push(if is_code { Stroke::Code { text: html, len } } else { Stroke::Opaque { html, len } });
    }
}
