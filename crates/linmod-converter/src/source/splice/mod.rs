//! Walking the items and the source side by side, and saying of each tag and text what it is to the source.
//!
//! A walk starts at the last settled tag before an edit, and ends at the first after it where both trees are in step.
//! `nodes` decides about the tags of elements, `content` about text and annotations, and `pen` moves through the source.

mod content;
mod nodes;
mod pen;
mod spacing;

use std::ops::Range;

use linmod_core::{Annotation, Document, Item, Items};
use linmod_html::plumbing::{Body, Closing, Damage, Form, Lean, Opening, Part, Patch, Splice, respelled};
use rustc_hash::FxHashMap;

use self::nodes::Frames;
use self::pen::{Next, Pen};
use super::Loaded;
use super::align::Alignment;
use super::dirty::{Dirty, Returned};
use crate::layout::Section;
use crate::write::{Renderer, Style};
use crate::{Converter, Markup, ReadError, WarningKind};

#[derive(Default)]
pub(super) struct Spliced {
    pub(super) patches: Vec<Patch>,
    /// Each with a position in the source.
    pub(super) warnings: Vec<(usize, WarningKind)>,
    pub(super) excess: Option<ReadError>,
}

/// What markup can be asked for. Offsets are those of the new document.
#[derive(Clone, Copy)]
enum Key<'a> {
    Body,
    /// The start tag of the node at this offset, or all of a leaf.
    Open(usize),
    /// The end tag that follows this offset.
    Close(usize),
    Nodes(usize, usize),
    AnnotationOpen(&'a Annotation),
    AnnotationClose(&'a Annotation),
    /// The start tags of the nodes around this offset.
    Context(usize),
}

/// What the source has for an item.
#[derive(Clone, Copy)]
enum Fate {
    /// It is the item that was loaded at this offset.
    Kept(usize),
    /// It is new, and takes the place of the item at this offset.
    StandsIn(usize),
    /// It is new, and goes somewhere before the item at this offset.
    Before(usize),
}

struct Splicer<'a> {
    loaded: &'a Loaded,
    document: &'a Document,
    alignment: &'a Alignment,
    dirty: &'a Dirty,
    old: Renderer<'a>,
    new: Renderer<'a>,
    pen: Pen<'a>,
    frames: Frames,
    annotations: Vec<&'a Annotation>,
    /// The index of the next run of the alignment.
    run: usize,
    /// The meta items that have yet to be written.
    returned: &'a [Returned],
    /// Where the nodes stood that were removed, by the identities of their originals.
    removed: Option<FxHashMap<(usize, usize), usize>>,
    contexts: FxHashMap<usize, String>,
    /// For new blocks, the loaded ones that they are laid out like.
    patterns: FxHashMap<usize, usize>,
    warnings: Vec<(usize, WarningKind)>,
}

impl Fate {
    /// The offset of the loaded document that the pen may not pass.
    fn limit(self) -> usize {
        let (Fate::Kept(offset) | Fate::StandsIn(offset) | Fate::Before(offset)) = self;
        offset
    }
}

pub(super) fn splice(converter: &Converter, loaded: &Loaded, document: &Document, alignment: &Alignment) -> Spliced {
    let dirty = Dirty::find(loaded, document, alignment);
    let mut splicer = Splicer {
        loaded,
        document,
        alignment,
        dirty: &dirty,
        old: Renderer::new(converter, &loaded.baseline, Style::Normal),
        new: Renderer::new(converter, document, Style::Normal),
        pen: Pen::new(loaded, Splice::new(&loaded.text, loaded.dialect)),
        frames: Frames::default(),
        annotations: Vec::new(),
        run: 0,
        returned: &[],
        removed: None,
        contexts: FxHashMap::default(),
        patterns: FxHashMap::default(),
        warnings: Vec::new(),
    };
    let body = &loaded.layout.sections[0];
    let items = &loaded.layout.sections[1..];
    items.iter().for_each(|section| splicer.internal_item(section));
    let (inner, inner_excess) = splicer.finish();
    splicer.pen.inner = inner.into_iter().map(|patch| (patch.0.start, patch)).collect();
    splicer.body(body);
    let (mut patches, excess) = splicer.finish();
    patches.extend(splicer.pen.inner.into_values());
    Spliced { patches, warnings: splicer.warnings, excess: excess.or(inner_excess) }
}

impl<'a> Splicer<'a> {
    /// Gives the patches so far, and starts anew.
    fn finish(&mut self) -> (Vec<Patch>, Option<ReadError>) {
        let spliced =
            std::mem::replace(&mut self.pen.splice, Splice::new(&self.loaded.text, self.loaded.dialect)).finish();
        let kind =
            |damage| if damage == Damage::Rewritten { WarningKind::Rewritten } else { WarningKind::Inexpressible };
        self.warnings.extend(spliced.damage.into_iter().map(|(range, damage)| (range.start, kind(damage))));
        (spliced.patches.into_vec(), spliced.excess.map(Into::into))
    }

    fn body(&mut self, section: &Section) {
        // Blocks can be inserted after the internal list.
        let list = section.items.end;
        let end = self.loaded.baseline.len();
        let in_body =
            self.dirty.ranges.iter().filter(|range| range.start < list || range.end == list || range.end == end);
        let ranges: Vec<_> = in_body.map(|range| range.start.min(list)..range.end.min(list)).collect();
        let opening = if self.loaded.dialect.form == Form::Page { Opening::Head } else { Opening::Source };
        self.section(section, 0..self.document.len(), opening, &ranges);
    }

    fn internal_item(&mut self, section: &Section) {
        let all = &self.dirty.ranges;
        let from = |offset| all.partition_point(|range| range.start < offset);
        let ranges = &all[from(section.items.start)..from(section.items.end + 1)];
        if ranges.is_empty() {
            return;
        }
        let start = self.alignment.new_offset(section.items.start - 1);
        if let Some((start, end)) = start.zip(self.alignment.new_offset(section.items.end)) {
            self.section(section, start + 1..end, Opening::Within(Key::Context(start + 1)), ranges);
        }
    }

    fn section(
        &mut self,
        section: &Section,
        items: Range<usize>,
        opening: Opening<Key<'a>>,
        mut dirty: &[Range<usize>],
    ) {
        let layout = &self.loaded.layout;
        while let Some(first) = dirty.first() {
            let before = &layout.marks
                [section.marks.start..layout.index_of(first.start).clamp(section.marks.start, section.marks.end)];
            let cut = before.iter().rposition(|mark| mark.is_cut());
            let resumed = cut.and_then(|index| Some((index, self.alignment.new_offset(before[index].offset())? + 1)));
            let start = resumed.map_or(items.start, |(_, offset)| offset);
            match resumed {
                Some((index, _)) => {
                    self.pen.splice.open(before[index].span.end(), Opening::Within(Key::Context(start)))
                }
                None => self.pen.splice.open(section.source.start, opening),
            }
            if resumed.is_none() && matches!(opening, Opening::Head) && layout.implies_body {
                self.pen.splice.push(Part { body: Body::Implied(Lean::Back), meaning: Some(Key::Body) });
            }
            self.pen.jump(section.marks.start + resumed.map_or(0, |(index, _)| index + 1)..section.marks.end);
            if self.walk(start..items.end, &mut dirty).is_none() {
                self.annotate(&[], items.end, Fate::Before(usize::MAX));
                self.pen.pass_to(usize::MAX, Next::Tag);
                return self.close_window(section.source.end, Closing::End);
            }
        }
    }

    /// Goes on until the next of the `dirty` ranges lies beyond a cut; `None` if the items end first.
    fn walk(&mut self, range: Range<usize>, dirty: &mut &[Range<usize>]) -> Option<()> {
        let returned = &self.dirty.returned;
        self.returned = &returned[returned.partition_point(|meta| meta.place < range.start)..];
        self.run = self.alignment.index_from(range.start);
        self.frames = Frames::default();
        let mut items = self.document.items_in(range).ok()?;
        loop {
            self.step(&mut items)?;
            let Some(cut) = self.pen.cut.take() else { continue };
            self.close_window(cut.span.end(), Closing::Settled);
            while dirty.first().is_some_and(|range| range.end <= cut.offset()) {
                *dirty = &dirty[1..];
            }
            let is_in_step = self.frames.is_in_step(&self.pen.nesting);
            if is_in_step && dirty.first().is_none_or(|range| range.start > cut.offset()) {
                return Some(());
            }
            let context = Key::Context(items.offset());
            let opening = if is_in_step { Opening::Within(context) } else { Opening::WithinAltered(context) };
            self.pen.splice.open(cut.span.end(), opening);
        }
    }

    fn step(&mut self, items: &mut Items<'a>) -> Option<()> {
        let offset = items.offset();
        let (fate, mut room) = self.fate(offset);
        while let Some((meta, rest)) = self.returned.split_first() {
            if meta.place > offset {
                room = room.min(meta.place - offset);
                break;
            }
            self.returned = rest;
            self.returned_meta(meta.offset, offset, fate, items.clone().next());
        }
        let resume_at = match items.next_up_to(room)? {
            Item::Text(run) => self.text(run, offset, fate),
            Item::Open(element) => self.open(element, offset, fate),
            Item::Close(_) => self.close(offset, fate),
        };
        while items.next_up_to(resume_at.saturating_sub(items.offset())).is_some() {}
        Some(())
    }

    /// The fate of the item at `offset`, and for how many offsets that holds.
    fn fate(&mut self, offset: usize) -> (Fate, usize) {
        let runs = &self.alignment.kept;
        while runs.get(self.run + 1).is_some_and(|next| runs[self.run].is_before(offset) || next.new <= offset) {
            self.run += 1;
        }
        let run = runs[self.run];
        match offset.checked_sub(run.new) {
            None => (Fate::Before(run.old), run.new - offset),
            Some(inside) if inside < run.len => (Fate::Kept(run.old + inside), run.len - inside),
            Some(_) => (Fate::StandsIn(run.old), runs.get(self.run + 1).map_or(usize::MAX, |next| next.new - offset)),
        }
    }

    fn close_window(&mut self, position: usize, closing: Closing) {
        let Self { pen, new, contexts, .. } = self;
        pen.splice.close(position, closing, &mut |key| respelled(meaning(new, contexts, key), new.syntax));
    }
}

/// Markup for `key` that leaves nothing to the parser.
fn meaning(renderer: &mut Renderer<'_>, contexts: &mut FxHashMap<usize, String>, key: Key<'_>) -> String {
    let document = renderer.document;
    match key {
        Key::Body => "<body>".into(),
        Key::Open(offset) => {
            let Some(element) = document.element_at(offset) else { return String::new() };
            let Markup { open, close, .. } = renderer.element(element, offset);
            if document.schema().node(element.name()).is_some_and(|spec| spec.is_leaf()) { open + &close } else { open }
        }
        Key::Close(offset) => renderer.end_at(offset),
        Key::Nodes(start, end) => renderer.write((start..end).into(), ["", ""]),
        Key::AnnotationOpen(annotation) => renderer.annotation(annotation).open.clone(),
        Key::AnnotationClose(annotation) => renderer.annotation(annotation).close.clone(),
        Key::Context(offset) => {
            let path = document.node_around(offset).into_iter().flat_map(|node| node.path());
            let mut tags = Vec::new();
            for (node, element) in path.filter_map(|node| Some((node, node.element()?))) {
                if node.spec().is_internal() {
                    tags.push("<div>".into());
                    break;
                }
                let tag =
                    contexts.entry(node.offset()).or_insert_with(|| renderer.element(element, node.offset()).open);
                tags.push(tag.clone());
            }
            tags.into_iter().rev().collect()
        }
    }
}
