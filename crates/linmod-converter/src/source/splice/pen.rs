//! Moving through the marks of the source, keeping or dropping each.

use std::collections::BTreeMap;
use std::ops::Range;

use linmod_html::plumbing::{Body, Lean, Matter, Part, Patch, Splice};
use linmod_html::{Syntax, Tag};
use smallvec::SmallVec;

use super::Key;
use crate::layout::{Form, Mark, MarkKind};
use crate::source::Loaded;

pub(super) struct Pen<'a> {
    source: &'a str,
    syntax: Syntax,
    marks: &'a [Mark],
    pub(super) splice: Splice<'a, Key<'a>>,
    /// The marks that are still ahead.
    ahead: Range<usize>,
    /// What is left of the first of them.
    next: Option<Mark>,
    /// The branches of the source that the pen is in.
    pub(super) nesting: Nesting<usize>,
    /// The tag that was just kept, if a window can end there.
    pub(super) cut: Option<Mark>,
    /// The index of a mark that the pen may not pass for now.
    pub(super) barrier: Option<usize>,
    pub(super) last: Written,
    /// How many new blocks are open that have a line of their own. The source's whitespace waits for their end.
    pub(super) own_lines: usize,
    /// Whether whitespace of the source would become content here, whatever comes next.
    pub(super) is_verbatim: bool,
    /// The patches of internal items, by their starts. They go with the node whose source they lie in.
    pub(super) inner: BTreeMap<usize, Patch>,
}

/// The branches that a walk has opened, and how many it has closed that were open before it.
pub(super) struct Nesting<T> {
    pub(super) opened: Vec<T>,
    pub(super) left: usize,
}

/// What was written last.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Written {
    Tag,
    Space,
    Content,
}

/// What is about to be written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    Tag,
    Content,
}

impl<T> Default for Nesting<T> {
    fn default() -> Self {
        Self { opened: Vec::new(), left: 0 }
    }
}

impl<T> Nesting<T> {
    pub(super) fn pop(&mut self) -> Option<T> {
        self.left += usize::from(self.opened.is_empty());
        self.opened.pop()
    }
}

impl<'a> Pen<'a> {
    pub(super) fn new(loaded: &'a Loaded, splice: Splice<'a, Key<'a>>) -> Self {
        Self {
            source: &loaded.text,
            syntax: loaded.dialect.syntax,
            marks: &loaded.layout.marks,
            splice,
            ahead: 0..0,
            next: None,
            nesting: Nesting::default(),
            cut: None,
            barrier: None,
            last: Written::Tag,
            own_lines: 0,
            is_verbatim: false,
            inner: BTreeMap::new(),
        }
    }

    pub(super) fn jump(&mut self, ahead: Range<usize>) {
        self.next = self.marks[ahead.clone()].first().copied();
        self.ahead = ahead;
        self.nesting.opened.clear();
        self.nesting.left = 0;
        self.last = Written::Tag;
        self.is_verbatim = false;
    }

    /// The next mark, if that is of `kind` and for the item at `offset`.
    pub(super) fn at(&self, offset: usize, kind: MarkKind) -> Option<Mark> {
        self.next.filter(|mark| mark.offset() == offset && mark.kind == kind)
    }

    pub(super) fn peek(&self) -> Option<Mark> {
        self.next
    }

    /// Whether the mark at `index`, which has no width, is ahead and not past the item at `limit`.
    pub(super) fn can_reach(&self, index: usize, limit: usize) -> bool {
        self.ahead.contains(&index)
            && self.marks[index].offset() <= limit
            && self.barrier.is_none_or(|barrier| index < barrier)
    }

    fn take_inner(&mut self, mark: Mark) -> Vec<Patch> {
        if mark.kind != MarkKind::Leaf || self.inner.is_empty() {
            return Vec::new();
        }
        self.inner.extract_if(mark.span.start()..=mark.span.end(), |_, _| true).map(|(_, patch)| patch).collect()
    }

    /// Takes the next mark, or its part before `offset`.
    fn take(&mut self, offset: usize) -> Option<Mark> {
        let mark = self.next?;
        if let Some([head, rest]) = mark.split(offset, self.source) {
            self.next = Some(rest);
            return Some(head);
        }
        self.ahead.start += 1;
        self.next = self.marks[self.ahead.clone()].first().copied();
        match mark.kind {
            MarkKind::Open => self.nesting.opened.push(mark.offset()),
            MarkKind::Close => drop(self.nesting.pop()),
            _ => {}
        }
        Some(mark)
    }

    /// Drops all that comes before the item at `offset`.
    pub(super) fn pass_to(&mut self, offset: usize, next: Next) {
        let is_before = |mark: &Mark| mark.offset() < offset || (mark.offset() == offset && mark.width() == 0);
        if self.next.as_ref().is_some_and(is_before) {
            let count =
                1 + self.marks[self.ahead.start + 1..self.ahead.end].iter().take_while(|mark| is_before(mark)).count();
            self.pass(count, offset, next);
        }
    }

    /// Drops all that comes before the mark at `index`.
    pub(super) fn pass_to_mark(&mut self, index: usize, next: Next) {
        self.pass(index - self.ahead.start, usize::MAX, next);
    }

    /// Steps over the whitespace that comes next, unless that is past the item at `limit`.
    pub(super) fn pass_space(&mut self, limit: usize, next: Next) {
        while self.own_lines == 0
            && self.keeps_space(next)
            && self.next.is_some_and(|mark| mark.kind == MarkKind::Space && mark.offset() <= limit)
        {
            self.pass(1, usize::MAX, next);
        }
    }

    fn keeps_space(&self, next: Next) -> bool {
        let is_amid_content = self.last == Written::Content && next == Next::Content;
        !self.is_verbatim && !is_amid_content
    }

    fn pass(&mut self, count: usize, offset: usize, next: Next) {
        let holds_code =
            |mark: &Mark| self.syntax.is_template() && self.syntax.has_code(&self.source[mark.span.range()]);
        let survivors = survivors(&self.marks[self.ahead.start..self.ahead.start + count], holds_code);
        let mut end_tags = Vec::new();
        let mut survivors = survivors.into_iter().peekable();
        let keeps_space = self.keeps_space(next);
        for index in 0..count {
            let Some(mark) = self.take(offset) else { return };
            match (mark.kind, survivors.next_if_eq(&index)) {
                (MarkKind::Space, _) if mark.span.is_implied() => {}
                (MarkKind::Space, Some(_)) if keeps_space => {
                    self.splice.push(Body::Kept(mark.span, Matter::Text));
                    self.last = Written::Space;
                }
                (MarkKind::Ignored, Some(_)) => self.splice.push(Body::Kept(mark.span, Matter::Markup)),
                (MarkKind::AnnotationOpen, Some(_)) => {
                    end_tags
                        .extend(Tag::parse(&self.source[mark.span.range()], self.syntax).map(|(tag, _)| tag.end_tag()));
                    self.splice.push(Body::Kept(mark.span, Matter::Markup));
                }
                (MarkKind::AnnotationClose, Some(_)) => {
                    let written = Body::New(end_tags.pop().unwrap_or_default(), Matter::Markup, Lean::Back);
                    self.splice.push(mark.span.explicit().map_or(written, |span| Body::Kept(span, Matter::Markup)));
                }
                _ => self.discard(mark),
            }
        }
    }

    fn discard(&mut self, mark: Mark) {
        let is_text = mark.is_text() || mark.kind == MarkKind::Space;
        let is_spare = mark.kind == MarkKind::AnnotationClose;
        self.take_inner(mark);
        self.splice.push(match mark.span.explicit() {
            // The tree still changes, and that has to be checked.
            None => Body::New(String::new(), Matter::Markup, Lean::Back),
            Some(span) if is_spare => Body::SpareEndTag(span),
            Some(span) => Body::Dropped(span, if is_text { Matter::Text } else { Matter::Markup }),
        });
    }

    /// Drops the next mark.
    pub(super) fn drop_next(&mut self) {
        self.take(usize::MAX).into_iter().for_each(|mark| self.discard(mark));
    }

    /// Keeps the next mark, which is text, as far as `offset`. Gives the offset that it has reached.
    pub(super) fn keep_text(&mut self, offset: usize) -> usize {
        let Some(mark) = self.take(offset) else { return offset };
        self.splice.push(Body::Kept(mark.span, Matter::Text));
        self.last = Written::Content;
        mark.end()
    }

    /// Keeps the next mark, with `patches`. `key` is what it has to mean.
    pub(super) fn keep(&mut self, mut patches: Vec<Patch>, key: Key<'a>) -> Option<Mark> {
        let mark = self.take(usize::MAX)?;
        patches.extend(self.take_inner(mark));
        let is_end = matches!(key, Key::Close(_) | Key::AnnotationClose(_));
        let body = match mark.span.explicit() {
            None if mark.form == Form::SelfClosed => return Some(mark),
            None => Body::Implied(if is_end { Lean::Back } else { Lean::Forward }),
            Some(span) if patches.is_empty() => Body::Kept(span, Matter::Markup),
            Some(span) => Body::Patched(span, patches),
        };
        self.splice.push(Part { body, meaning: (mark.form == Form::Loose).then_some(key) });
        Some(mark)
    }

    pub(super) fn insert(&mut self, markup: String, lean: Lean) {
        if !markup.is_empty() {
            self.splice.push(Body::New(markup, Matter::Markup, lean));
        }
    }
}

/// The indexes of the whitespace and the ignored elements that outlive the removal of `marks`: those outside the
/// branches that go whole. Of the whitespace around a block that goes, only the last stays.
/// An inline element that loses its text stays too, if its tag `holds_code`.
fn survivors(marks: &[Mark], holds_code: impl Fn(&Mark) -> bool) -> SmallVec<[usize; 4]> {
    let mut survivors = SmallVec::<[usize; 4]>::new();
    let mut outer = Vec::new();
    let mut inline = Vec::new();
    let mut follows_block = false;
    for (index, mark) in marks.iter().enumerate() {
        match mark.kind {
            MarkKind::Open => outer.push(survivors.clone()),
            MarkKind::Close => survivors = outer.pop().unwrap_or(survivors),
            MarkKind::AnnotationOpen => inline.push(index),
            MarkKind::AnnotationClose => survivors.extend(
                inline.pop().filter(|&open| holds_code(&marks[open])).into_iter().flat_map(|open| [open, index]),
            ),
            MarkKind::Space if follows_block => survivors.retain(|other| marks[*other].kind != MarkKind::Space),
            _ => {}
        }
        survivors.extend(matches!(mark.kind, MarkKind::Space | MarkKind::Ignored).then_some(index));
        follows_block = matches!(mark.kind, MarkKind::Open | MarkKind::Close | MarkKind::Leaf);
    }
    survivors.sort_unstable();
    survivors
}
