//! The text between the things that end a match or a line, with the items that it comes from.

use std::ops;

use linmod_core::{AnnotationSet, Data, Document, Element, ElementId, Item, Items, Origin, Range, Run, utf16_len};

use super::Shown;
use super::surroundings::{is_linked, is_ruby_reading, is_superscript, is_word_break, link_in};

/// What ends a stretch, beside the edge of a block.
#[derive(Clone, Copy)]
pub(super) enum Ends<'s> {
    /// Every node.
    AnyNode,
    /// A node that does not read as text.
    Opaque,
    /// The same, where ruby readings are passed over.
    OpaqueButRuby,
    /// A line break, or what `Shown` says.
    Line(&'s dyn Fn(&Element) -> Shown),
    Nothing,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stretch<'a> {
    pub(super) text: String,
    parts: Vec<Part<'a>>,
    /// The ranges of the text that are a template's code.
    pub(super) code: Vec<ops::Range<usize>>,
    pub(super) is_preformatted: bool,
    pub(super) starts_line: bool,
    pub(super) ends_line: bool,
}

/// A run of text, or a node that reads as text.
#[derive(Clone, Copy, Debug)]
struct Part<'a> {
    start: usize,
    offset: usize,
    origin: Origin,
    annotations: &'a AnnotationSet,
    node: Option<&'a Element>,
}

/// Visits the stretches of `items` that have text. With a `scope`, text outside its ranges ends a stretch.
pub(super) fn for_each<'a, E>(
    document: &'a Document,
    mut items: Items<'a>,
    ends: Ends<'_>,
    mut scope: Option<&[Range]>,
    mut visit: impl FnMut(&Stretch<'a>) -> Result<(), E>,
) -> Result<(), E> {
    let schema = document.schema();
    let is_preformatted =
        document.node_around(items.offset()).is_ok_and(|node| node.spec().has_significant_whitespace());
    let mut stretch = Stretch { is_preformatted, starts_line: true, ..Stretch::default() };
    loop {
        let offset = items.offset();
        let origin = items.next_origin();
        let (is_in_scope, room) = scope.as_mut().map_or((true, usize::MAX), |ranges| scope_at(ranges, offset));
        let Some(item) = items.next_up_to(room) else { return stretch.end(true, &mut visit) };
        let part = Part { start: stretch.text.len(), offset, origin, annotations: item.annotations(), node: None };
        match item {
            // A scope that starts in a reading asks for that.
            Item::Text(_)
                if matches!(ends, Ends::OpaqueButRuby)
                    && is_ruby_reading(part.annotations)
                    && (scope.is_none() || !stretch.text.is_empty()) => {}
            Item::Text(run) if is_in_scope => stretch.push(part, run.text()),
            Item::Text(_) if matches!(ends, Ends::Line(_)) => {}
            Item::Text(_) => stretch.end(false, &mut visit)?,
            Item::Open(element) if let Some(spec) = schema.node(element.name()).filter(|spec| spec.is_content()) => {
                items.next();
                let is_break = element.name() == "break";
                match (spec.text_of(element), ends) {
                    (_, Ends::AnyNode) => stretch.end(is_break, &mut visit)?,
                    // It goes when the letters on both sides of it do.
                    (Some(""), _) if !stretch.text.is_empty() && is_word_break(element) => {
                        stretch.push(Part { node: Some(element), ..part }, "");
                    }
                    (Some(""), _) | (None, Ends::Nothing) => {}
                    (Some(text), _) if is_in_scope => stretch.push(Part { node: Some(element), ..part }, text),
                    (Some(_), Ends::Line(_)) => {}
                    (None, Ends::Line(shown)) if !is_break => match shown(element) {
                        Shown::Nothing => {}
                        Shown::Code(_) if !is_in_scope => {}
                        Shown::LineEnd => stretch.end(true, &mut visit)?,
                        Shown::Code(text) => {
                            stretch.code.push(part.start..part.start + text.len());
                            stretch.push(Part { node: Some(element), ..part }, &text);
                        }
                    },
                    _ => stretch.end(is_break, &mut visit)?,
                }
            }
            Item::Open(element) => {
                stretch.end(true, &mut visit)?;
                stretch.is_preformatted =
                    schema.node(element.name()).is_some_and(|spec| spec.has_significant_whitespace());
            }
            Item::Close(_) => stretch.end(true, &mut visit)?,
        }
    }
}

/// Whether `offset` is in one of the ranges, and for how many offsets that holds.
fn scope_at(ranges: &mut &[Range], offset: usize) -> (bool, usize) {
    while ranges.first().is_some_and(|range| range.to <= offset) {
        *ranges = &ranges[1..];
    }
    match ranges.first() {
        Some(range) if range.from <= offset => (true, range.to - offset),
        next => (false, next.map_or(usize::MAX, |range| range.from - offset)),
    }
}

impl<'a> Stretch<'a> {
    fn push(&mut self, part: Part<'a>, text: &str) {
        self.parts.push(part);
        self.text.push_str(text);
    }

    #[inline]
    fn end<E>(&mut self, is_line_end: bool, visit: &mut impl FnMut(&Self) -> Result<(), E>) -> Result<(), E> {
        self.ends_line = is_line_end;
        if !self.text.is_empty() {
            visit(self)?;
            self.text.clear();
            self.parts.clear();
            self.code.clear();
        }
        self.starts_line = is_line_end;
        Ok(())
    }

    /// The index of the part that has the byte at `position`, or of the last.
    fn index_at(&self, position: usize) -> usize {
        self.parts.partition_point(|part| part.start <= position).saturating_sub(1)
    }

    /// The offset before the character at `position`.
    pub(super) fn offset_before(&self, position: usize) -> usize {
        let part = self.parts[self.index_at(position)];
        match part.node {
            Some(_) => part.offset + 2 * usize::from(position == self.text.len()),
            None => part.offset + utf16_len(&self.text[part.start..position]),
        }
    }

    /// The offset after the character that ends at `position`.
    pub(super) fn offset_after(&self, position: usize) -> usize {
        let Some(last) = position.checked_sub(1) else { return self.offset_before(0) };
        let part = self.parts[self.index_at(last)];
        part.offset + part.node.map_or_else(|| utf16_len(&self.text[part.start..position]), |_| 2)
    }

    pub(super) fn annotations_at(&self, position: usize) -> &'a AnnotationSet {
        self.parts[self.index_at(position)].annotations
    }

    fn parts_in(&self, range: ops::Range<usize>) -> impl Iterator<Item = &Part<'a>> {
        self.parts[self.index_at(range.start)..].iter().take_while(move |part| part.start < range.end)
    }

    /// Whether a range of the text is one run, with no node in it.
    pub(super) fn is_one_run(&self, range: ops::Range<usize>) -> bool {
        self.parts_in(range).nth(1).is_none()
    }

    pub(super) fn has_differing_markup(&self, range: ops::Range<usize>) -> bool {
        let first = self.annotations_at(range.start);
        self.parts_in(range).any(|part| !part.annotations.is_identical(first))
    }

    /// The innermost link or correction at `position`. It matters which word those are on.
    pub(super) fn link_at(&self, position: usize) -> Option<ElementId> {
        link_in(self.annotations_at(position))
    }

    pub(super) fn has_differing_links(&self, range: ops::Range<usize>) -> bool {
        let first = self.link_at(range.start);
        self.parts_in(range).any(|part| link_in(part.annotations) != first)
    }

    /// Whether the mark of a note starts or ends at `position`. Raised letters, as in "1st", are none unless they are a link.
    pub(super) fn is_edge_of_mark(&self, position: usize) -> bool {
        let is_mark = |at: usize| {
            let own = self.annotations_at(at);
            is_superscript(own) && (is_linked(own) || !self.text[at..].starts_with(char::is_alphabetic))
        };
        let before = self.text.floor_char_boundary(position.saturating_sub(1));
        is_superscript(self.annotations_at(before)) != is_superscript(self.annotations_at(position))
            && (is_mark(before) || is_mark(position))
    }

    /// The items of a range of the text, a part at a time, each with its offset. The nodes between them are left out.
    pub(super) fn data(&self, range: ops::Range<usize>) -> impl Iterator<Item = (usize, Data)> {
        let indexes = (self.index_at(range.start)..self.parts.len())
            .take_while(move |&index| self.parts[index].start < range.end);
        indexes.map(move |index| {
            let part = self.parts[index];
            let mut data = Data::new();
            if let Some(element) = part.node {
                data.push_with_origin(Item::Open(element), part.origin);
                data.push_with_origin(Item::Close(element.name()), part.origin.plus(1));
                return (part.offset, data);
            }
            let start = range.start.max(part.start);
            let end = self.parts.get(index + 1).map_or(range.end, |next| next.start.min(range.end));
            let skipped = utf16_len(&self.text[part.start..start]);
            data.push_with_origin(
                Item::Text(Run::new(&self.text[start..end], part.annotations)),
                part.origin.plus(skipped),
            );
            (part.offset + skipped, data)
        })
    }
}
