//! Reading text nodes.

use std::ops::Range;

use html5ever::tendril::StrTendril;
use linmod_core::{Place, is_whitespace};

use super::Event;
use super::context::Expecting;
use super::reader::{Holds, Reader, Role, Trailing};
use crate::html::dom::{Kind, NodeId, Span};
use crate::html::entities;

/// Part of a text node.
pub(super) struct Piece {
    node: NodeId,
    start: usize,
    pub(super) text: StrTendril,
}

impl Reader<'_, '_> {
    pub(super) fn text(&mut self, node: NodeId) {
        let Kind::Text(text, _) = &self.dom[node].kind else { return };
        let piece =
            |Range { start, end }| Piece { node, start, text: text.subtendril(start as u32, (end - start) as u32) };
        let (len, end) = (text.len(), text.trim_end_matches(is_whitespace).len());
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
                let start = if self.dom[node].previous.is_none() { start } else { 0 };
                let end = if self.dom[node].next.is_none() { end.max(start) } else { len };
                self.edge(open, Place::InsideStart, &piece(0..start));
                self.push_text(&piece(start..end));
                self.edge(open, Place::InsideEnd, &piece(end..len));
            }
            _ => self.push_text(&piece(0..len)),
        }
    }

    fn edge(&mut self, open: usize, place: Place, space: &Piece) {
        self.record(open, place, &space.text);
        self.push_space(space);
    }

    fn trail(&mut self, space: Piece) {
        if space.text.is_empty() {
            return;
        }
        // Only an ignored element can stand between the two.
        if matches!(self.level.tail.last(), Some(Trailing::Space(_))) {
            self.expect_content();
        }
        self.level.tail.push(Trailing::Space(space));
    }

    pub(super) fn push_text(&mut self, piece: &Piece) {
        let annotations = self.level.annotations.clone();
        self.level.holds = Holds::Content;
        self.push_stretches(piece, |text, span| Event::Text(text, annotations.clone(), span));
    }

    pub(super) fn push_space(&mut self, piece: &Piece) {
        self.push_stretches(piece, |_, span| Event::Space(span));
    }

    /// Pushes an event for each stretch of source that `piece` comes from.
    fn push_stretches(&mut self, piece: &Piece, event: impl Fn(StrTendril, Span) -> Event) {
        let (Kind::Text(whole, stretches), false) = (&self.dom[piece.node].kind, piece.text.is_empty()) else { return };
        let mut end = 0;
        for stretch in stretches {
            let start = end;
            end += stretch.len as usize;
            let (from, to) = (piece.start.max(start), (piece.start + piece.text.len()).min(end));
            if from < to {
                let span = self.placed(stretch.span);
                let raw = &self.session.source[span.range()];
                let position = |at| match at {
                    _ if at == end || raw.is_empty() => span.end(),
                    _ => span.start() + entities::segments(raw, &whole[start..at]).map(|part| part.raw).sum::<usize>(),
                };
                let text = whole.subtendril(from as u32, (to - from) as u32);
                self.events.push(event(text, Span::new(position(from), position(to))));
            }
        }
    }
}
