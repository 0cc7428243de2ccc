//! Reading text nodes.

use std::ops::Range;

use linmod_core::{Place, is_whitespace};
use linmod_html::Node;
use linmod_html::plumbing::Span;

use super::Event;
use super::event::Decoded;
use super::level::{Expecting, Holds, Piece, Role, Trailing};
use super::reader::Reader;

impl<'b> Reader<'_, 'b> {
    pub(super) fn text(&mut self, node: Node<'b>) {
        let text = node.data();
        let piece = |Range { start, end }| Piece { node, start, text: &text[start..end] };
        let len = text.len();
        let end = text.trim_end_matches(is_whitespace).len();
        let start = len - text.trim_start_matches(is_whitespace).len();
        match (self.level.expecting, self.level.role) {
            (Expecting::Blocks, _) if end == 0 => self.space_between_blocks(&piece(0..len)),
            (Expecting::Either, _) if end == 0 => self.trail(piece(0..len)),
            (Expecting::Blocks | Expecting::Either, _) => {
                let start = if self.level.expecting == Expecting::Blocks { start } else { 0 };
                if start > 0 {
                    self.space_between_blocks(&piece(0..start));
                }
                self.expect_content();
                self.push_text(&piece(start..end));
                self.trail(piece(end..len));
            }
            (_, Role::Branch(open)) if !self.level.branch.has_significant_whitespace() => {
                let start = if node.previous_sibling().is_none() { start } else { 0 };
                let end = if node.next_sibling().is_none() { end.max(start) } else { len };
                self.edge(open, Place::InsideStart, &piece(0..start));
                self.push_text(&piece(start..end));
                self.edge(open, Place::InsideEnd, &piece(end..len));
            }
            _ => self.push_text(&piece(0..len)),
        }
    }

    fn edge(&mut self, open: usize, place: Place, space: &Piece<'_>) {
        self.record(open, place, space.text);
        self.push_space(space);
    }

    fn trail(&mut self, space: Piece<'b>) {
        if space.text.is_empty() {
            return;
        }
        // Only an ignored element can stand between the two.
        if matches!(self.last_trailing(), Some(Trailing::Space(_))) {
            self.expect_content();
        }
        self.level.tail.push(Trailing::Space(space));
    }

    pub(super) fn push_text(&mut self, piece: &Piece<'_>) {
        self.level.holds = Holds::Content;
        let annotations = &self.level.annotations;
        let decoded = |text: &str, span| {
            Event::Decoded(Box::new(Decoded { text: text.into(), annotations: annotations.clone(), span }))
        };
        if !self.session.has_source(piece.node) {
            return self.events.extend((!piece.text.is_empty()).then(|| decoded(piece.text, Span::IMPLIED)));
        }
        piece.for_each_part(|span, coded| {
            self.events.push(coded.map_or_else(|| Event::Text(annotations.clone(), span), |text| decoded(text, span)));
        });
    }

    pub(super) fn push_space(&mut self, piece: &Piece<'_>) {
        if !self.session.has_source(piece.node) {
            return;
        }
        piece.for_each_part(|span, _| match self.events.last_mut() {
            Some(Event::Space(last)) if last.end() == span.start() => *last = last.cover(span),
            _ => self.events.push(Event::Space(span)),
        });
    }
}

impl Piece<'_> {
    /// Visits each stretch of source that it comes from, with what that reads as unless it is the text itself.
    fn for_each_part(&self, mut visit: impl FnMut(Span, Option<&str>)) {
        let wanted = self.start..self.start + self.text.len();
        if wanted.is_empty() {
            return;
        }
        if self.node.is_verbatim() {
            let position = self.node.open().start();
            return visit(Span::new(position + wanted.start, position + wanted.end), None);
        }
        let mut end = 0;
        for segment in self.node.segments() {
            let start = end;
            end += segment.text_len();
            let part = wanted.start.max(start)..wanted.end.min(end);
            let position = segment.span.start();
            match segment.coded {
                _ if start >= wanted.end => return,
                _ if part.is_empty() => {}
                Some(_) => visit(segment.span, Some(&self.node.data()[part])),
                None => visit(Span::new(position + part.start - start, position + part.end - start), None),
            }
        }
    }
}
