//! Keeping, patching or writing the tags of elements.

use linmod_core::{Element, NodeSpec};

use super::Splicer;
use super::pen::{Implied, Next};
use crate::html::scan::starts_with_name;
use crate::source::{Mark, retag};

/// A branch of the new document that is open.
#[derive(Default)]
pub(super) struct Frame<'a> {
    start: Start<'a>,
    pub(super) is_preformatted: bool,
    /// Whether content without tags came last, apart from meta items.
    pub(super) ends_bare: bool,
    /// Whether it is in an internal item that has no place in the source. The node that holds that item writes it.
    pub(super) is_muted: bool,
    /// For the internal list, the position in the body to go back to.
    resume_at: Option<usize>,
}

enum Start<'a> {
    /// The source has it, at this token, for the element at this offset.
    Kept(usize, &'a Element, usize),
    /// It was written or patched, and needs this end.
    Written(String),
}

impl Default for Start<'_> {
    fn default() -> Self {
        Start::Written(String::new())
    }
}

impl<'a> Splicer<'a> {
    pub(super) fn open(&mut self, element: &'a Element, offset: usize, token: Option<usize>) {
        let schema = self.new.document.schema();
        let spec = schema.node(element.name()).unwrap_or(schema.root());
        let mut frame = Frame { is_muted: self.frame.is_muted, ..Frame::default() };
        if spec.is_internal() {
            frame = self.enter_internal(element, offset, token);
        } else if !frame.is_muted {
            frame.start = self.write_open(element, spec, offset, token);
            frame.is_preformatted = spec.has_significant_whitespace();
            self.frame.ends_bare = spec.is_content() || (spec.is_meta() && self.frame.ends_bare);
            self.pen.follows_content = spec.is_content();
        }
        if !spec.is_leaf() {
            self.outer.push(std::mem::replace(&mut self.frame, frame));
        }
    }

    fn enter_internal(&mut self, element: &'a Element, offset: usize, token: Option<usize>) -> Frame<'a> {
        let (is_list, span) = (element.name() == "internalList", token.map(|index| self.pen.tokens[index].mark.span));
        let is_gone = |span| self.pen.removed_leaves.iter().any(|leaf| leaf.cover(span) == *leaf);
        let Some(index) = token.filter(|_| is_list || span.is_some_and(|span| !span.is_implied() && !is_gone(span)))
        else {
            self.pen.patches.is_doubtful |= token.is_none();
            return Frame { is_muted: true, ..Frame::default() };
        };
        self.annotate(&[], offset, Next::KeptTag);
        self.pen.implied.clear();
        self.keep();
        self.pen.follows_content = false;
        let resume_at = is_list.then_some(self.pen.position);
        Frame { start: Start::Kept(index, element, offset), resume_at, ..Frame::default() }
    }

    fn write_open(&mut self, element: &'a Element, spec: &NodeSpec, offset: usize, token: Option<usize>) -> Start<'a> {
        let has_tags = !spec.holds_content() || self.new.has_tags(element, offset, self.frame.ends_bare);
        let next =
            if spec.is_content() { [Next::KeptContent, Next::NewContent] } else { [Next::KeptTag, Next::NewOpen] };
        let annotations = if spec.is_content() { &element.annotations()[..] } else { &[] };
        if let Some(index) = token {
            if let Some(start) = self.reuse_open(element, offset, index, has_tags) {
                self.annotate(annotations, offset, next[0]);
                self.keep();
                return start;
            }
            self.pen.tokens[index].is_kept = false;
        }
        self.annotate(annotations, offset, next[1]);
        let markup = if has_tags { self.new.element(element, offset) } else { crate::Markup::default() };
        self.pen.patches.is_doubtful = true;
        if spec.is_leaf() {
            self.insert(markup.open + &markup.close);
            return Start::default();
        }
        self.insert(markup.open);
        self.pen.follows_pre = markup.swallows_newline;
        Start::Written(markup.close)
    }

    /// Has the source of a token stand for `element`, patched if need be.
    fn reuse_open(&mut self, element: &'a Element, offset: usize, index: usize, has_tags: bool) -> Option<Start<'a>> {
        let mark = self.pen.tokens[index].mark;
        let old = self.loaded.baseline.element_at(mark.offset())?;
        let kept = Start::Kept(index, element, offset);
        if mark.span.is_implied() && element.original().is_none() {
            return (!has_tags || self.new.element(element, offset).open.is_empty()).then_some(kept);
        }
        let is_same = old.attributes() == element.attributes();
        if is_same && !self.internal.affect(self.new.document, element) {
            return Some(kept);
        }
        let (before, after) = (self.old.element(old, mark.offset()), self.new.element(element, offset));
        let is_leaf = self.pen.tokens[index].partner == index;
        match retag::patches(&self.loaded.text, mark.span, &before.open, &after.open) {
            Some(patches) if !is_leaf || before.close == after.close => {
                self.pen.patches.extend(patches);
                Some(Start::Written(after.close))
            }
            // What differs is an internal item, which is patched in its own place.
            _ => is_same.then_some(kept),
        }
    }

    /// Brings a hoisted meta item up to date where it stands.
    pub(super) fn patch_in_place(&mut self, element: &Element, offset: usize, mark: Mark) {
        let old = self.loaded.baseline.element_at(mark.offset());
        if let Some(old) = old.filter(|old| old.attributes() != element.attributes()) {
            let (before, after) = (self.old.element(old, mark.offset()), self.new.element(element, offset));
            let patches = retag::patches(&self.loaded.text, mark.span, &before.open, &after.open);
            self.pen.patches.extend(patches.unwrap_or_else(|| vec![(mark.span.range(), after.open + &after.close)]));
        }
    }

    pub(super) fn close(&mut self, offset: usize, token: Option<usize>) {
        if !self.frame.is_muted {
            self.write_close(offset, token);
            self.pen.follows_content = false;
        }
        let closed = std::mem::replace(&mut self.frame, self.outer.pop().unwrap_or_default());
        let is_bare = match &closed.start {
            Start::Kept(_, element, _) => element.internal().generated.is_some(),
            Start::Written(end) => end.is_empty(),
        };
        if closed.resume_at.is_none() {
            self.frame.ends_bare = closed.ends_bare && is_bare;
        }
        self.pen.position = closed.resume_at.unwrap_or(self.pen.position);
    }

    fn write_close(&mut self, offset: usize, token: Option<usize>) {
        if let Some(index) = token {
            let partner = self.pen.tokens[index].partner;
            let is_same_pair = matches!(self.frame.start, Start::Kept(start, ..) if start == partner);
            if is_same_pair || self.end_of_token(partner) == self.end_of_frame() {
                self.annotate(&[], offset, Next::KeptTag);
                self.pen.patches.is_doubtful |= !is_same_pair;
                if let (Start::Kept(_, element, offset), true) =
                    (&self.frame.start, self.pen.tokens[index].mark.span.is_implied())
                    && element.original().is_some()
                {
                    self.pen.implied.push(Implied::Element(element, *offset));
                }
                return self.keep();
            }
            self.pen.tokens[index].is_kept = false;
        }
        self.annotate(&[], offset, Next::NewClose);
        let end = self.end_of_frame();
        self.pen.patches.is_doubtful = true;
        self.insert(end);
    }

    /// What closes the element of an `Open` token.
    fn end_of_token(&mut self, index: usize) -> String {
        let mark = self.pen.tokens[index].mark;
        let element = self.loaded.baseline.element_at(mark.offset());
        let with_tags = element.filter(|element| element.original().is_some() || !mark.span.is_implied());
        with_tags.map(|element| self.old.element(element, mark.offset()).close).unwrap_or_default()
    }

    fn end_of_frame(&mut self) -> String {
        match &self.frame.start {
            Start::Kept(index, ..) => self.end_of_token(*index),
            Start::Written(end) => end.clone(),
        }
    }

    /// Writes the end tags that were left out, unless `next` implies them as well.
    pub(super) fn settle_implied(&mut self, next: &str) {
        let ends: Vec<String> = std::mem::take(&mut self.pen.implied)
            .into_iter()
            .map(|implied| match implied {
                Implied::Element(element, offset) => self.new.element(element, offset).close,
                Implied::Annotation(annotation) => self.new.annotation(annotation).close.clone(),
            })
            .collect();
        let names: Vec<_> = ends.iter().map(|end| end.trim_start_matches("</").trim_end_matches('>')).collect();
        let is_optional =
            |name: &&str| matches!(*name, "p" | "li" | "dt" | "dd" | "td" | "th" | "tr" | "tbody" | "thead" | "tfoot");
        let after = next.as_bytes().strip_prefix(b"<").unwrap_or_default();
        let is_implied = |outermost: &&str| after.starts_with(b"/") || starts_with_name(after, outermost);
        if !(names.iter().all(is_optional) && names.last().is_none_or(is_implied)) {
            self.pen.insert_markup(ends.concat());
        }
    }
}
