//! Text, and getting from the annotations of one item to those of the next with the tags of their own elements.

use linmod_core::{Annotation, Item, Run, is_whitespace};
use linmod_html::plumbing::{Body, Lean, Matter, Patch, Within, escaped};
use smallvec::SmallVec;

use super::pen::{Next, Written};
use super::{Fate, Key, Splicer};
use crate::layout::MarkKind;
use crate::source::align::old_offset;
use crate::source::respell;
use crate::write::returning::annotations_around;

impl<'a> Splicer<'a> {
    /// Gives the offset after the text.
    pub(super) fn text(&mut self, run: Run<'a>, offset: usize, fate: Fate) -> usize {
        let width = Item::Text(run).width();
        self.frames.ends_bare |= !run.annotations().is_empty() || !run.text().chars().all(is_whitespace);
        self.annotate_as(run.annotations(), offset, fate);
        self.approach(fate, Next::Content);
        match fate {
            Fate::Kept(old) => self.keep_text(run, old),
            _ => self.insert_text(self.spelled_text(run, offset), fate),
        }
        offset + width
    }

    /// Moves the pen to where an item goes.
    pub(super) fn approach(&mut self, fate: Fate, next: Next) {
        match fate {
            Fate::Kept(old) | Fate::StandsIn(old) => self.pen.pass_to(old, next),
            Fate::Before(limit) => self.pen.pass_space(limit, next),
        }
    }

    fn keep_text(&mut self, run: Run<'a>, old: usize) {
        let end = old + Item::Text(run).width();
        let mut reached = old;
        while reached < end {
            self.pen.pass_to(reached, Next::Content);
            let next = self.pen.peek();
            let is_usable = |kind, mark_end| kind == MarkKind::Literal || (kind == MarkKind::Coded && mark_end <= end);
            if next.is_some_and(|mark| mark.offset() == reached && is_usable(mark.kind, mark.end())) {
                reached = self.pen.keep_text(end);
                continue;
            }
            // Half of a reference that stands for two characters.
            let rest = run.split_at(reached - old).map_or("", |(_, rest)| rest.text());
            let Some(c) = rest.chars().next() else { return };
            self.insert_text(escaped(&rest[..c.len_utf8()], Within::Text, self.new.syntax), Fate::StandsIn(reached));
            reached += c.len_utf16();
        }
    }

    fn insert_text(&mut self, html: String, fate: Fate) {
        let starts_line = self.pen.last != Written::Content;
        let precedes_text = self.pen.peek().is_some_and(|mark| mark.is_text());
        let leans_forward = precedes_text && (starts_line || matches!(fate, Fate::StandsIn(_)));
        self.pen.splice.push(Body::New(html, Matter::Text, if leans_forward { Lean::Forward } else { Lean::Back }));
        self.pen.last = Written::Content;
    }

    /// New text as HTML. Text that was moved here keeps its references.
    fn spelled_text(&self, mut run: Run<'a>, offset: usize) -> String {
        let syntax = self.new.syntax;
        let width = Item::Text(run).width();
        let moved = &self.alignment.moved;
        let old =
            old_offset(moved, offset).filter(|old| old_offset(moved, offset + width - 1) == Some(old + width - 1));
        let mut html = String::new();
        if let Some(mut reached) = old {
            let layout = &self.loaded.layout;
            let marks = &layout.marks[layout.index_of(reached)..layout.index_of(reached + width)];
            for mark in marks.iter().filter(|mark| mark.kind == MarkKind::Coded) {
                let Some((plain, rest)) = run.split_at(mark.offset() - reached) else { break };
                let Some((_, rest)) = rest.split_at(mark.width()) else { break };
                html += &escaped(plain.text(), Within::Text, syntax);
                let spelling = &self.loaded.text[mark.span.range()];
                let is_whole = spelling.ends_with([';', '\n']);
                let own = &run.text()[plain.text().len()..run.text().len() - rest.text().len()];
                html += &if is_whole { spelling.into() } else { escaped(own, Within::Text, syntax) };
                (run, reached) = (rest, mark.end());
            }
        }
        html + &escaped(run.text(), Within::Text, syntax)
    }

    /// Writes the meta item at `offset`, whose place is before `following`.
    pub(super) fn returned_meta(&mut self, offset: usize, place: usize, fate: Fate, following: Option<Item<'a>>) {
        let Some(element) = self.document.element_at(offset) else { return };
        let noted = element.internal().hoisted.as_ref().map_or(&[][..], |note| &note.annotations);
        let following = following.map_or(&[][..], |item| item.annotations());
        let layout = &self.loaded.layout;
        let old = self.old_offset_of_meta(offset);
        let index = old.and_then(|old| layout.hoisted_at(old)).filter(|&index| self.pen.can_reach(index, fate.limit()));
        let limit = index.map_or(fate.limit(), |index| layout.marks[index].offset());
        self.pen.barrier = index;
        self.annotate(&annotations_around(noted, &self.annotations, following), place, Fate::Before(limit));
        self.pen.barrier = None;
        let is_in_content = self.document.node_around(place).is_ok_and(|node| node.spec().holds_content());
        let next = if is_in_content { Next::Content } else { Next::Tag };
        match old.zip(index) {
            Some((old, index)) => {
                self.pen.pass_to_mark(index, next);
                self.keep_leaf(element, offset, old);
            }
            None => {
                self.pen.pass_space(limit, next);
                self.insert_leaf(element, offset);
            }
        }
    }

    fn old_offset_of_meta(&mut self, offset: usize) -> Option<usize> {
        let by_origin = old_offset(&self.alignment.kept, offset).or_else(|| old_offset(&self.alignment.moved, offset));
        by_origin.or_else(|| self.removed_like(self.document.element_at(offset)?))
    }

    pub(super) fn annotate_as(&mut self, wanted: &'a [Annotation], offset: usize, fate: Fate) {
        if wanted.is_empty() && self.annotations.is_empty() {
            return;
        }
        let mut wanted: SmallVec<[_; 8]> = wanted.iter().collect();
        if !self.new.is_preserving() {
            keep_open_first(&self.annotations, &mut wanted);
        }
        self.annotate(&wanted, offset, fate);
    }

    /// Closes and opens annotations until they are `wanted`.
    pub(super) fn annotate(&mut self, wanted: &[&'a Annotation], offset: usize, fate: Fate) {
        let staying =
            self.annotations.iter().zip(wanted).take_while(|(open, wanted)| open.is_identical(wanted)).count();
        while let Some(annotation) = self.annotations[staying..].last().copied() {
            self.close_annotation(annotation, fate.limit());
            self.annotations.pop();
        }
        self.pen.is_verbatim = self.frames.is_preformatted() || !self.annotations.is_empty();
        for annotation in &wanted[staying..] {
            self.open_annotation(annotation, offset, fate);
            self.annotations.push(annotation);
            self.pen.is_verbatim = true;
        }
    }

    /// The index of the mark of one of an annotation's own tags, if the pen can get there, and what that stood for.
    fn own_tag(&self, annotation: &Annotation, side: usize, limit: usize) -> Option<(usize, &'a Annotation)> {
        let element = self.loaded.layout.element(annotation.element_id())?;
        let index = element.tags[side] as usize;
        self.pen.can_reach(index, limit).then_some((index, &element.annotation))
    }

    fn close_annotation(&mut self, annotation: &'a Annotation, limit: usize) {
        let own = self.own_tag(annotation, 1, limit).filter(|&(_, old)| {
            is_clone(old, annotation) || self.old.annotation(old).close == self.new.annotation(annotation).close
        });
        if let Some((index, _)) = own {
            self.pen.pass_to_mark(index, Next::Content);
            self.pen.keep(Vec::new(), Key::AnnotationClose(annotation));
        } else {
            let close = self.new.annotation(annotation).close.clone();
            self.pen.insert(respell::end_tag(close, annotation.original(), self.new.syntax), Lean::Back);
        }
    }

    fn open_annotation(&mut self, annotation: &'a Annotation, offset: usize, fate: Fate) {
        let limit = fate.limit();
        let own = self.own_tag(annotation, 0, limit);
        if let Some((index, patches)) =
            own.and_then(|(index, old)| Some((index, self.retagged(index, old, annotation)?)))
        {
            self.pen.pass_to_mark(index, Next::Content);
            self.pen.keep(patches, Key::AnnotationOpen(annotation));
            return;
        }
        self.pen.pass_space(limit, Next::Content);
        let mut open = String::new();
        self.new.open_annotation(annotation, offset, &mut open);
        let follows_text = self.pen.last == Written::Content && matches!(fate, Fate::Before(_));
        self.pen.insert(
            respell::start_tag(open, annotation.original(), self.new.syntax),
            if follows_text { Lean::Back } else { Lean::Forward },
        );
    }

    fn retagged(&mut self, index: usize, old: &Annotation, new: &Annotation) -> Option<Vec<Patch>> {
        if is_clone(old, new) {
            return Some(Vec::new());
        }
        let before = self.old.annotation(old);
        let after = self.new.annotation(new);
        if before.open == after.open {
            return Some(Vec::new());
        }
        let span = self.loaded.layout.marks[index].span;
        respell::patches(&self.loaded.text, span, [&before.open, &after.open], self.loaded.dialect)
    }
}

/// For VisualEditor, an annotation stays open if it is wanted at all, wherever it stands among the others.
fn keep_open_first(open: &[&Annotation], wanted: &mut [&Annotation]) {
    for (depth, annotation) in open.iter().enumerate() {
        let Some(index) = wanted[depth..].iter().position(|other| annotation.is_identical(other)) else { return };
        wanted[depth..=depth + index].rotate_right(1);
    }
}

/// A quick test that implies equality.
fn is_clone(a: &Annotation, b: &Annotation) -> bool {
    std::ptr::eq(a.name(), b.name())
}
