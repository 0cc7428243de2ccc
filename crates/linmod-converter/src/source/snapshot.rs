//! A document as the page that it is written as, for edits that are made on that page.

use std::ops;
use std::sync::{Arc, OnceLock};

use linmod_core::{Annotation, Document, ElementId, Item, Range, Sources};
use linmod_html::plumbing::{Dom, Revision, Span};
use linmod_html::{Kind, Lines, Node};
use rustc_hash::FxHashMap;

use super::align::Origins;
use super::{Lineage, Loaded};
use crate::layout::MarkKind;
use crate::{Converter, ReadError, ReadOptions, Warning, WarningKind};

/// The text of a document as it now stands, with its DOM and the document that it reads as.
pub struct Snapshot {
    converter: Converter,
    loaded: Arc<Loaded>,
    dom: OnceLock<Dom>,
}

impl Snapshot {
    /// O(1) for a document without edits since its source or its last [`checkpoint`](Self::checkpoint). Else linear.
    pub fn of(converter: &Converter, document: &Document) -> Result<Self, ReadError> {
        let source = document.sources().latest();
        let Some(loaded) = source.and_then(|source| source.clone().downcast::<Loaded>().ok()) else {
            let text: Arc<str> = converter.render(document).into();
            let options = ReadOptions::new().syntax(crate::html::syntax_of(document.properties()));
            let loaded = converter.load(text, crate::html::encoding_of(document), &options)?;
            return Ok(Self { converter: converter.clone(), loaded: Arc::new(loaded), dom: OnceLock::new() });
        };
        let patched = loaded.patch(converter, document);
        let snapshot = Self { converter: converter.clone(), loaded, dom: OnceLock::new() };
        let (shared, _) = snapshot.document().shared_ends(document);
        if patched.patches.is_empty() && (shared == document.len() || snapshot.document().len() == document.len()) {
            return Ok(snapshot);
        }
        snapshot.patched(&Revision { patches: patched.patches, rewritten: Vec::new() }, patched.warnings)
    }

    /// The snapshot after an edit of its text. Linear.
    pub fn revised(&self, revision: &Revision) -> Result<Self, ReadError> {
        let mut lines = Lines::new(&self.loaded.text);
        let warning = |range: &ops::Range<usize>| Warning::new(lines.locate(range.start).line, WarningKind::Rewritten);
        let warnings = self.loaded.lineage.warnings.iter().cloned().chain(revision.rewritten.iter().map(warning));
        self.patched(revision, warnings.collect())
    }

    fn patched(&self, revision: &Revision, warnings: Vec<Warning>) -> Result<Self, ReadError> {
        let Loaded { text, dialect, lineage, .. } = &*self.loaded;
        let text: Arc<str> = revision.patches.apply(text).into();
        let dom = Dom::parse_as(text.clone(), *dialect)?;
        let (baseline, layout) = crate::read::convert(
            &self.converter,
            dom,
            &ReadOptions { is_revision: true, ..lineage.first.options.clone() },
        )?;
        let lineage = Lineage { patches: lineage.patches.then(&revision.patches, &text), warnings, ..lineage.clone() };
        let loaded = Loaded { text, dialect: *dialect, layout, baseline, origins: Origins::default(), lineage };
        Ok(Self { converter: self.converter.clone(), loaded: Arc::new(loaded), dom: OnceLock::new() })
    }

    /// Its DOM, which is parsed on first use.
    pub fn dom(&self) -> &Dom {
        self.dom.get_or_init(|| Dom::parse_unlimited(self.loaded.text.clone(), self.loaded.dialect))
    }

    /// The document that it reads as.
    pub fn document(&self) -> &Document {
        &self.loaded.baseline
    }

    /// The sources under which `document` is written as this text. It has to be item for item like that of the
    /// snapshot, with one element for each of its elements.
    pub fn checkpoint(&self, document: &Document) -> Sources {
        let mut layout = self.loaded.layout.clone();
        let own = counterparts(self.document(), document);
        layout.elements.retain_mut(|element| {
            own.get(&element.annotation.element_id()).map(|&own| element.annotation = own.clone()).is_some()
        });
        layout.elements.sort_by_key(|element| element.annotation.element_id());
        let mut baseline = document.clone();
        baseline.set_sources(Sources::default());
        let Loaded { text, dialect, lineage, .. } = &*self.loaded;
        let origins = Origins::of(document);
        let loaded =
            Loaded { text: text.clone(), dialect: *dialect, layout, baseline, origins, lineage: lineage.clone() };
        document.sources().with_revision(Arc::new(loaded))
    }

    /// The ranges of its document whose text is that of the text nodes `texts`, in order. Linear.
    pub fn ranges_of<'a>(&self, texts: impl Iterator<Item = Node<'a>>) -> Vec<Range> {
        let mut spans: Vec<Span> = texts.flat_map(|text| text.stretches().map(|(span, _)| span)).collect();
        spans.sort_unstable_by_key(|span| span.start());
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
        marks.sort_by_key(|(span, ..)| span.start());
        let range_of = |node: &Node<'_>| {
            let extent = node.extent().explicit().filter(|_| node.kind() == Kind::Element)?;
            let before = &marks[..marks.partition_point(|(span, ..)| span.start() < extent.end())];
            let first = before.partition_point(|(span, ..)| span.start() < extent.start());
            let around = before[..first].last().filter(|(span, ..)| span.holds(extent));
            let (first, last) = around.map(|own| (own, own)).or(before.get(first).zip(before.last()))?;
            let whole =
                self.document().node_at(first.1.start).filter(|_| first.2 == MarkKind::Open && first.0 == node.open());
            Some(whole.map_or(Range::new(first.1.start, last.1.end.max(first.1.end)), |node| node.range()))
        };
        nodes.iter().map(range_of).collect()
    }
}

/// For each element of `read`, the annotation that stands in its place in `own`.
fn counterparts<'a>(read: &Document, own: &'a Document) -> FxHashMap<ElementId, &'a Annotation> {
    fn annotations(item: Item<'_>) -> impl Iterator<Item = &Annotation> {
        let note = if let Item::Open(element) = item { element.internal().hoisted.as_deref() } else { None };
        item.annotations().iter().chain(note.into_iter().flat_map(|note| note.annotations.iter()))
    }
    let mut counterparts = FxHashMap::default();
    let mut theirs = read.items();
    let mut ours = own.items();
    while let Some((read, own)) = theirs.next_pair(&mut ours) {
        counterparts.extend(annotations(read).map(Annotation::element_id).zip(annotations(own)));
    }
    counterparts
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Snapshot").finish_non_exhaustive()
    }
}
