//! Keeping, patching or writing the tags of elements.

use linmod_core::{Element, Item, NodeSpec, Place, Value};
use linmod_html::plumbing::{Body, Lean, Matter, Part, Patch, Span, Within, escaped};
use rustc_hash::FxHashMap;

use super::pen::{Nesting, Next, Written};
use super::spacing::Spacing;
use super::{Fate, Key, Splicer};
use crate::layout::{Form, Mark, MarkKind};
use crate::source::align::has_same_markup;
use crate::source::respell;
use crate::{Markup, WarningKind};

/// The branches of the new document that a walk is in.
#[derive(Default)]
pub(super) struct Frames {
    nesting: Nesting<Frame>,
    /// Whether content without tags came last, apart from meta items.
    pub(super) ends_bare: bool,
}

struct Frame {
    start: Start,
    is_preformatted: bool,
    /// For a node from another document, the whitespace that it had before its end tag and after it.
    spaces: Option<Element>,
    spacing: Spacing,
}

enum Start {
    /// The source has it, for the element that was loaded at this offset.
    Kept(usize),
    /// It was written or renamed, and needs this end.
    Written(String),
    /// It has no tags.
    Bare,
}

impl Frames {
    pub(super) fn is_preformatted(&self) -> bool {
        self.nesting.opened.last().is_some_and(|frame| frame.is_preformatted)
    }

    /// Whether the elements that are open are those that the source has open.
    pub(super) fn is_in_step(&self, source: &Nesting<usize>) -> bool {
        let kept = self.nesting.opened.iter().filter_map(|frame| match frame.start {
            Start::Kept(old) => Some(Some(old)),
            Start::Written(_) => Some(None),
            Start::Bare => None,
        });
        self.nesting.left == source.left && kept.eq(source.opened.iter().copied().map(Some))
    }
}

impl<'a> Splicer<'a> {
    /// Gives the offset to go on from.
    pub(super) fn open(&mut self, element: &'a Element, offset: usize, fate: Fate) -> usize {
        let schema = self.document.schema();
        let spec = schema.node(element.name()).unwrap_or(schema.root());
        if spec.is_internal() {
            return self.document.node_at(offset).map_or(offset, |node| node.range().to);
        }
        if spec.is_leaf() {
            self.leaf(element, spec, offset, fate);
            return offset + 2;
        }
        self.annotate_as(&[], offset, fate);
        if let Some(end) = self.copy_moved(element, offset, fate) {
            return end;
        }
        let has_tags = !spec.holds_content() || self.new.has_tags(element, offset, self.frames.ends_bare);
        let is_new = has_tags && !matches!(fate, Fate::Kept(_));
        let spacing = is_new.then(|| self.spacing_for(offset)).flatten().unwrap_or_default();
        // With a line end of its own, it leaves that of the source to what follows.
        if (has_tags && spacing.before.is_empty()) || !matches!(fate, Fate::Before(_)) {
            self.approach(fate, Next::Tag);
        }
        self.space(&spacing.before);
        self.pen.own_lines += usize::from(!spacing.before.is_empty());
        let kept = if let Fate::Kept(old) = fate { self.keep_start(element, offset, old) } else { None };
        let is_foreign = kept.is_none()
            && !matches!(fate, Fate::Kept(_))
            && self.is_foreign(element)
            && (has_tags || self.document.node_at(offset + 1).is_some());
        let spaces = is_foreign.then(|| element.clone());
        self.space_of(spaces.as_ref(), Place::Before);
        let start = match kept {
            Some(start) => start,
            None if has_tags => self.write_start(element, offset),
            None => Start::Bare,
        };
        if !matches!(start, Start::Bare) {
            self.pen.last = Written::Tag;
            self.frames.ends_bare = false;
        }
        self.space_of(spaces.as_ref(), Place::InsideStart);
        self.pen.is_verbatim = spec.has_significant_whitespace();
        self.frames.nesting.opened.push(Frame { start, is_preformatted: self.pen.is_verbatim, spaces, spacing });
        offset + 1
    }

    fn keep_start(&mut self, element: &Element, offset: usize, old: usize) -> Option<Start> {
        let mark = self.pen.at(old, MarkKind::Open)?;
        let (mut patches, end) = self.patches_for(mark, old, element, offset)?;
        let mut start = end.map_or(Start::Kept(old), Start::Written);
        if mark.form == Form::SelfClosed {
            let stays_empty = matches!(start, Start::Kept(_)) && self.keeps_content(old, offset);
            patches.extend((!stays_empty).then(|| (mark.span.end() - 2..mark.span.end() - 1, String::new())));
            start = Start::Written(if stays_empty { String::new() } else { self.new.element(element, offset).close });
        }
        self.pen.cut = self.pen.keep(patches, Key::Open(offset)).filter(|mark| mark.is_cut());
        self.pen.cut = self.pen.cut.filter(|_| matches!(start, Start::Kept(_)));
        Some(start)
    }

    fn keeps_content(&self, old: usize, new: usize) -> bool {
        let was = self.loaded.baseline.node_at(old).and_then(|node| self.loaded.baseline.data(node.inner_range()).ok());
        was == self.document.node_at(new).and_then(|node| self.document.data(node.inner_range()).ok())
    }

    /// The patches that make `mark` stand for `element`, and the end that a branch then needs, if not its own.
    fn patches_for(
        &mut self,
        mark: Mark,
        old: usize,
        element: &Element,
        offset: usize,
    ) -> Option<(Vec<Patch>, Option<String>)> {
        let was = self.loaded.baseline.element_at(old)?;
        let is_same = has_same_markup(was, element);
        if is_same && !self.dirty.internal.affect(self.document, element) {
            return Some((Vec::new(), None));
        }
        let mut before = self.old.element(was, old);
        let mut after = self.new.element(element, offset);
        if mark.kind != MarkKind::Open {
            before.open += &std::mem::take(&mut before.close);
            after.open += &std::mem::take(&mut after.close);
        }
        if before == after {
            self.note_unwritten(mark, was, element);
            return Some((Vec::new(), None));
        }
        let is_patched_inside = is_same && self.holds_section(mark.span);
        if is_patched_inside {
            return Some((Vec::new(), None));
        }
        let end = (before.close != after.close).then_some(after.close);
        if before.open == after.open {
            return Some((Vec::new(), end));
        }
        let patches = respell::patches(&self.loaded.text, mark.span, [&before.open, &after.open], self.loaded.dialect)?;
        let own_tag = |(range, _): &Patch| {
            !self.loaded.text[mark.span.start() + 1..range.start.max(mark.span.start() + 1)].contains('>')
        };
        // What lies in an internal item is patched in its own place.
        (!self.holds_section(mark.span) || patches.iter().all(own_tag)).then_some((patches, end))
    }

    fn holds_section(&self, span: Span) -> bool {
        self.loaded.layout.sections[1..].iter().any(|section| span.holds(section.source.clone().into()))
    }

    fn note_unwritten(&mut self, mark: Mark, old: &Element, new: &Element) {
        let identity = |element: &Element| element.original().map(|original| original.identity());
        let was = old.attributes();
        let is = new.attributes();
        // A node that gets back its internal item need not be the one that writes it.
        let index_keys = self.document.schema().node(new.name()).map_or(&[][..], NodeSpec::internal_index_keys);
        let is_restored = |key: &str| index_keys.iter().any(|own| own == key) && was.get(key) == Some(&Value::Null);
        let changed = is.iter().chain(was.iter()).find(|(key, _)| was.get(key) != is.get(key) && !is_restored(key));
        if let Some((key, _)) = changed.filter(|_| identity(old) == identity(new)) {
            self.warnings.push((mark.span.start(), WarningKind::Unwritten(key.into())));
        }
    }

    fn write_start(&mut self, element: &Element, offset: usize) -> Start {
        let Markup { open, close, .. } = self.new.element(element, offset);
        if open.is_empty() && close.is_empty() {
            return Start::Bare;
        }
        self.pen.insert(respell::start_tag(open, element.original(), self.new.syntax), Lean::Forward);
        Start::Written(respell::end_tag(close, element.original(), self.new.syntax))
    }

    /// Gives the offset to go on from.
    pub(super) fn close(&mut self, offset: usize, fate: Fate) -> usize {
        self.annotate_as(&[], offset, fate);
        if !matches!(fate, Fate::Before(_)) {
            self.approach(fate, Next::Tag);
        }
        let frame = self.frames.nesting.pop();
        let (start, spaces, spacing) =
            frame.map_or_else(Default::default, |frame| (Some(frame.start), frame.spaces, frame.spacing));
        self.space(&spacing.inside_end);
        self.pen.own_lines -= usize::from(!spacing.before.is_empty());
        self.space_of(spaces.as_ref(), Place::InsideEnd);
        if !matches!(start, Some(Start::Bare)) {
            self.end(start, offset, fate);
            self.pen.last = Written::Tag;
            self.frames.ends_bare = false;
        }
        self.pen.is_verbatim = false;
        if self.pen.cut.is_none() && self.pen.peek().is_none_or(|mark| mark.kind != MarkKind::Space) {
            self.space(&spacing.after);
            self.space_of(spaces.as_ref(), Place::After);
        }
        offset + 1
    }

    /// Ends a branch that has tags. Without `start`, it was open before the walk began.
    fn end(&mut self, start: Option<Start>, offset: usize, fate: Fate) {
        let mark = if let Fate::Kept(old) = fate { self.pen.at(old, MarkKind::Close) } else { None };
        let source = &self.pen.nesting;
        let is_own = match start {
            Some(Start::Kept(old)) => source.opened.last() == Some(&old),
            None => source.opened.is_empty() && source.left + 1 == self.frames.nesting.left,
            _ => false,
        };
        let mut end = String::new();
        if mark.is_none() || !is_own {
            end = match start {
                Some(Start::Written(end)) => end,
                _ => self.spelled_end(offset),
            };
        }
        let fits = |mark: &Mark| {
            is_own || (mark.form != Form::SelfClosed && self.old.end_at(mark.offset()).eq_ignore_ascii_case(&end))
        };
        if mark.filter(fits).is_some() {
            self.pen.cut = self.pen.keep(Vec::new(), Key::Close(offset)).filter(|mark| mark.is_cut());
        } else {
            self.pen.insert(end, Lean::Back);
        }
    }

    fn spelled_end(&mut self, offset: usize) -> String {
        let element = self.document.node_around(offset).ok().and_then(|node| node.element());
        respell::end_tag(self.new.end_at(offset), element.and_then(Element::original), self.new.syntax)
    }

    fn leaf(&mut self, element: &'a Element, spec: &NodeSpec, offset: usize, fate: Fate) {
        if spec.is_meta() && self.dirty.skipped.binary_search(&offset).is_ok() {
            return;
        }
        self.annotate_as(if spec.is_content() { element.annotations() } else { &[] }, offset, fate);
        self.approach(fate, if spec.is_content() { Next::Content } else { Next::Tag });
        match fate {
            Fate::Kept(old) if self.pen.at(old, MarkKind::Leaf).is_some() => self.keep_leaf(element, offset, old),
            _ => {
                let spaces = Some(element).filter(|element| self.is_foreign(element));
                self.space_of(spaces, Place::Before);
                self.insert_leaf(element, offset);
            }
        }
        self.frames.ends_bare = spec.is_content() || (spec.is_meta() && self.frames.ends_bare);
        self.pen.last = if spec.is_content() { Written::Content } else { Written::Tag };
    }

    /// Has the next mark, which is that of the leaf at `old`, stand for `element`.
    pub(super) fn keep_leaf(&mut self, element: &Element, offset: usize, old: usize) {
        match self.pen.peek().and_then(|mark| self.patches_for(mark, old, element, offset)) {
            Some((patches, _)) => drop(self.pen.keep(patches, Key::Open(offset))),
            None => {
                self.insert_leaf(element, offset);
                self.pen.drop_next();
            }
        }
    }

    pub(super) fn insert_leaf(&mut self, element: &Element, offset: usize) {
        let Markup { open, close, .. } = self.new.element(element, offset);
        let lean = if self.pen.last == Written::Content { Lean::Back } else { Lean::Forward };
        self.pen.insert(respell::leaf(open + &close, element.original(), self.loaded.dialect), lean);
    }

    /// Whether an element comes from another text. A wrapper with whitespace does, as the builder's have none.
    fn is_foreign(&self, element: &Element) -> bool {
        element.original().map_or(element.internal().generated.is_some(), |original| !self.loaded.has(original))
    }

    /// Writes whitespace that an element had in its own text, unless there is some here already.
    fn space_of(&mut self, element: Option<&Element>, place: Place) {
        let space = element.map_or("", |element| element.internal().whitespace(place));
        self.space(&escaped(space, Within::Text, self.new.syntax));
    }

    /// The offset at which a node that has the original of `element` was removed.
    pub(super) fn removed_like(&mut self, element: &Element) -> Option<usize> {
        let identity = element.original()?.identity();
        let index = || {
            let hunks =
                self.alignment.changes.iter().filter_map(|hunk| self.loaded.baseline.items_in(hunk.old.clone()).ok());
            let keyed = |(offset, item)| match item {
                Item::Open(element) => Some((element.original()?.identity(), offset)),
                _ => None,
            };
            hunks.flat_map(|items| items.with_offsets()).filter_map(keyed).collect::<FxHashMap<_, _>>()
        };
        self.removed.get_or_insert_with(index).get(&identity).copied()
    }

    /// Copies the source of a branch that was moved here whole, and gives the offset after it.
    fn copy_moved(&mut self, element: &Element, offset: usize, fate: Fate) -> Option<usize> {
        if matches!(fate, Fate::Kept(_)) || element.internal().hoisted.is_some() {
            return None;
        }
        let Self { loaded, document, .. } = *self;
        let old = loaded.baseline.node_at(self.removed_like(element)?)?.range();
        let new = document.node_at(offset)?.range();
        let next_run = self.alignment.kept[self.run..].iter().find(|run| run.len > 0);
        if old.len() != new.len() || next_run.is_some_and(|run| run.new < new.to) || !self.dirty.internal.is_empty() {
            return None;
        }
        if loaded.baseline.data(old).ok()? != document.data(new).ok()? {
            return None;
        }
        let marks = &loaded.layout.marks[loaded.layout.index_of(old.from)..loaded.layout.index_of(old.to)];
        let own = marks.iter().skip_while(|mark| mark.kind != MarkKind::Open);
        let span = own.map(|mark| mark.span).fold(Span::IMPLIED, Span::cover).explicit()?;
        self.approach(fate, Next::Tag);
        let body = Body::New(loaded.text[span.range()].into(), Matter::Markup, Lean::Forward);
        self.pen.splice.push(Part { body, meaning: Some(Key::Nodes(new.from, new.to)) });
        self.pen.last = Written::Tag;
        self.frames.ends_bare = false;
        self.returned = &self.returned[self.returned.partition_point(|meta| meta.place < new.to)..];
        Some(new.to)
    }
}
