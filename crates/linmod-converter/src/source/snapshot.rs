//! A document as the page that it is written as, for edits that are made on that page.

use std::ops;
use std::sync::Arc;

use linmod_core::{Document, Range};
use linmod_html::plumbing::Span;
use linmod_html::{Kind, Node, Page};

use super::Loaded;
use super::checkpoint::Checkpoint;
use crate::layout::MarkKind;
use crate::{Converter, ReadError, ReadOptions};

/// The document that a page reads as, with the place of each item in the page.
pub struct Snapshot {
    loaded: Arc<Loaded>,
}

impl Snapshot {
    /// That of `page`, which is what `document` is written as. O(1) if that has no edits since its source. Else linear.
    pub fn of(converter: &Converter, document: &Document, page: &Page) -> Result<Self, ReadError> {
        let is_current = |loaded: &Arc<Loaded>| loaded.page.is(page) && loaded.baseline.len() == document.len();
        match Loaded::of(converter, document).filter(is_current) {
            Some(loaded) => Ok(Self { loaded }),
            None => Self::read(converter, document, page),
        }
    }

    /// Reads a revision of the text of `document`, as that was read. Linear.
    pub fn read(converter: &Converter, document: &Document, page: &Page) -> Result<Self, ReadError> {
        let options = Loaded::first_of(document).map(|first| first.options.clone()).unwrap_or_default();
        Ok(Self { loaded: converter.load(page.clone(), &ReadOptions { is_revision: true, ..options })?.into() })
    }

    /// The document that the page reads as.
    pub fn document(&self) -> &Document {
        &self.loaded.baseline
    }

    /// Has `document` written as the page from now on. It has to be like that of the snapshot item for item.
    pub fn checkpoint(self, document: &mut Document) {
        Checkpoint::set(document, Arc::unwrap_or_clone(self.loaded));
    }

    /// The ranges of its document whose text is that of the text nodes `texts`, in order. Linear.
    pub fn ranges_of<'a>(&self, texts: impl Iterator<Item = Node<'a>>) -> Vec<Range> {
        let mut spans: Vec<Span> = texts.flat_map(|text| text.stretches().map(|(span, _)| span)).collect();
        spans.sort_by_cached_key(|span| span.start());
        let is_chosen = |span: Span| {
            spans.get(spans.partition_point(|other| other.end() <= span.start())).is_some_and(|other| other.holds(span))
        };
        let mut ranges: Vec<Range> = Vec::new();
        let mut is_open = false;
        let body_end = self.document().body_range().to;
        for mark in self.loaded.layout.marks.iter().filter(|mark| mark.is_text() && !mark.span.is_implied()) {
            let was_open = std::mem::replace(&mut is_open, is_chosen(mark.span));
            match ranges.last_mut().filter(|_| was_open) {
                _ if !is_open => {}
                Some(last) if mark.offset() < body_end || mark.offset() <= last.to + 2 => last.to = mark.end(),
                _ => ranges.push(Range::new(mark.offset(), mark.end())),
            }
        }
        ranges
    }

    /// Tells whether its document has the text of a text node. Linear, and then O(log n) for each.
    pub fn has_text(&self) -> impl Fn(Node<'_>) -> bool + use<> {
        let marks = self.loaded.layout.marks.iter().filter(|mark| mark.is_text() && !mark.span.is_implied());
        let mut starts: Vec<_> = marks.map(|mark| mark.span.start()).collect();
        starts.sort_unstable();
        move |text| {
            text.stretches().any(|(span, _)| {
                starts
                    .get(starts.partition_point(|&start| start < span.start()))
                    .is_some_and(|&start| start < span.end())
            })
        }
    }

    /// The internal items whose text stands in no text node of the page.
    pub fn ranges_without_source(&self) -> Vec<Range> {
        let sections = &self.loaded.layout.sections;
        let items =
            self.document().internal_list().into_iter().flat_map(|list| list.children()).map(|item| item.inner_range());
        items.filter(|item| sections.binary_search_by_key(&item.from, |section| section.items.start).is_err()).collect()
    }

    /// The source of a range of its document that starts and ends with text.
    pub fn source_of(&self, range: Range) -> Option<ops::Range<usize>> {
        let Loaded { layout, text, .. } = &*self.loaded;
        let last = layout.marks[..layout.index_of(range.end())].iter().rfind(|mark| mark.width() > 0)?;
        let end = last.split(range.end(), text).map_or(last.span, |[head, _]| head.span).explicit()?.end();
        Some(layout.position(range.start(), text)..end)
    }

    /// For each node, the items that it is or lies in; `None` for one outside the body. Linear.
    pub fn offsets_of(&self, nodes: &[Node<'_>]) -> Vec<Option<Range>> {
        let layout = &self.loaded.layout;
        let mut marks: Vec<_> =
            layout.marks.iter().map(|mark| (mark.span, mark.offset()..mark.end(), mark.kind)).collect();
        layout.hoisted.iter().for_each(|&(item, mark)| marks[mark].1 = item..item + 2);
        marks.retain(|(span, _, kind)| !span.is_implied() && *kind != MarkKind::Space);
        marks.sort_by_cached_key(|(span, ..)| span.start());
        let range_of = |node: &Node<'_>| {
            let extent = node.extent().explicit().filter(|_| node.kind() == Kind::Element)?;
            let before = &marks[..marks.partition_point(|(span, ..)| span.start() < extent.end())];
            let first = before.partition_point(|(span, ..)| span.start() < extent.start());
            let around = before[..first].last().filter(|(span, ..)| span.holds(extent));
            let (first, last) = around.map(|own| (own, own)).or(before.get(first).zip(before.last()))?;
            let is_own_node = first.2 == MarkKind::Open && first.0 == node.open();
            let whole = is_own_node.then(|| self.document().node_at(first.1.start)).flatten();
            Some(whole.map_or(Range::new(first.1.start, last.1.end.max(first.1.end)), |node| node.range()))
        };
        nodes.iter().map(range_of).collect()
    }
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Snapshot").finish_non_exhaustive()
    }
}
