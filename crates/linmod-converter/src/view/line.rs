//! Drawing the content of a line, so that a cursor can stand at its end.

use linmod_core::{Annotation, Document, Element, Item, Node, Presence};

use super::Stroke;
use super::blocks::Drawing;
use crate::write::returning::annotations_around;

struct Line<'a, 'b> {
    drawing: &'b mut Drawing<'a>,
    open: Vec<&'a Annotation>,
    /// The index of the stroke of the last text, unless something that is seen follows that.
    last_text: Option<usize>,
    /// Whether anything is seen after the last line break.
    is_filled: bool,
}

impl<'a> Drawing<'a> {
    pub(super) fn line(&mut self, node: Node<'a>) {
        let (document, content) = (self.renderer.document, node.inner_range());
        let Ok(mut items) = document.items_in(content) else { return };
        let places: Vec<_> = self.returning.extract_if(content.from..=content.to, |_, _| true).collect();
        let mut places = places.into_iter().peekable();
        let mut line = Line { drawing: self, open: Vec::new(), last_text: None, is_filled: false };
        loop {
            let offset = items.offset();
            while let Some((_, elements)) = places.next_if(|(place, _)| *place <= offset) {
                let following = items.clone().next().map_or(&[][..], |item| item.annotations());
                elements.into_iter().for_each(|element| line.meta_item(element, following, offset));
            }
            match items.next_up_to(places.peek().map_or(usize::MAX, |(place, _)| place - offset)) {
                Some(Item::Text(run)) => line.text(run.text(), run.annotations()),
                Some(Item::Open(element)) => line.node(element, offset),
                Some(Item::Close(_)) => {}
                None => break,
            }
        }
        line.nest(&[]);
        if !ends_as_read(document, content.to) {
            line.make_room(node.spec().has_significant_whitespace());
        }
    }
}

impl<'a> Line<'a, '_> {
    fn text(&mut self, text: &str, annotations: &'a [Annotation]) {
        self.nest(&Vec::from_iter(annotations));
        let strokes = &mut self.drawing.strokes;
        match strokes.last_mut() {
            Some(Stroke::Text { text: last }) => last.push_str(text),
            _ => strokes.push(Stroke::Text { text: text.into() }),
        }
        (self.last_text, self.is_filled) = (Some(strokes.len() - 1), true);
    }

    fn node(&mut self, element: &'a Element, offset: usize) {
        self.nest(&Vec::from_iter(element.annotations().iter()));
        self.drawing.leaf(element, offset, 2);
        let presence = self.drawing.renderer.document.schema().presence(element.original());
        if element.name() != "comment" && presence != Presence::Unseen {
            (self.last_text, self.is_filled) = (None, element.name() != "break");
        }
    }

    fn meta_item(&mut self, element: &'a Element, following: &'a [Annotation], offset: usize) {
        let noted = element.internal().hoisted.as_ref().map_or(&[][..], |place| &place.annotations);
        self.nest(&annotations_around(noted, &self.open, following));
        self.drawing.leaf(element, offset, 0);
    }

    fn nest(&mut self, wanted: &[&'a Annotation]) {
        let kept = self.open.iter().zip(wanted).take_while(|(open, next)| open.is_identical(next)).count();
        self.drawing.strokes.extend(self.open.drain(kept..).map(|_| Stroke::End));
        for &annotation in &wanted[kept..] {
            let tags = self.drawing.renderer.annotation(annotation);
            let plain = || Stroke::Element { name: "span".into(), attributes: Vec::new() };
            self.drawing.strokes.push(tags.tag.as_ref().map_or_else(plain, Stroke::element));
            self.open.push(annotation);
        }
    }

    /// A browser shows no space at the end of a line, and no last line that is empty.
    fn make_room(self, keeps_whitespace: bool) {
        let mut is_filled = self.is_filled;
        if let Some(Stroke::Text { text }) = self.last_text.map(|index| &mut self.drawing.strokes[index]) {
            if keeps_whitespace {
                is_filled = !text.ends_with('\n');
            } else if text.ends_with([' ', '\t', '\n']) {
                text.replace_range(text.len() - 1.., "\u{a0}");
            }
        }
        self.drawing.strokes.extend((!is_filled).then_some(Stroke::Filler));
    }
}

/// Whether the items on both sides of `end` stood side by side in the source.
fn ends_as_read(document: &Document, end: usize) -> bool {
    let Ok([Some(last), _]) = document.around(end) else { return true };
    let origin = |from: usize, len: usize| document.items_in(from..from + len).ok()?.origin();
    let origins = origin(end - last.width(), last.width()).zip(origin(end, 1));
    origins.is_some_and(|(own, close)| own + last.width() == close)
}
