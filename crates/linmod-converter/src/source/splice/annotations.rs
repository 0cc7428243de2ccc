//! Getting from the annotations of one item to those of the next, with the tags of the source where they serve.

use linmod_core::Annotation;
use smallvec::SmallVec;

use super::Splicer;
use super::pen::{Implied, Next};
use crate::source::{MarkKind, retag};

/// Whether the tags of `old` can stand for `new`, with at most their attributes patched.
fn is_same_element(old: Option<&Annotation>, new: &Annotation) -> bool {
    old.is_some_and(|old| old == new || (old.name() == new.name() && old.original() == new.original()))
}

impl<'a> Splicer<'a> {
    /// Opens and closes annotations until they are `wanted`, and moves to where `next` goes.
    pub(super) fn annotate(&mut self, wanted: &'a [Annotation], offset: usize, next: Next) {
        let gap = self.pen.gap();
        if next.is_kept() || !self.annotations.iter().copied().eq(wanted) {
            let (closes, opens) = self.usable_tags(next);
            let staying = self.staying(wanted, &closes, &opens, next);
            let mut closes = closes.into_iter();
            while let Some(annotation) = self.annotations.get(staying..).and_then(<[_]>::last).copied() {
                let token = find(&mut closes, |index| is_same_element(self.pen.tokens[index].annotation, annotation));
                self.close_annotation(annotation, token);
            }
            let mut opens = opens.into_iter();
            for annotation in &wanted[staying..] {
                let token = find(&mut opens, |index| is_same_element(self.pen.tokens[index].annotation, annotation));
                self.open_annotation(annotation, token, offset, next);
            }
        }
        if next.is_kept() {
            self.pen.pass_to(gap.end, self.keeps_space(next));
        } else if self.annotations.is_empty() || self.pen.follows_content {
            self.pen.advance(next, self.keeps_space(next));
        }
    }

    /// The tags ahead that close annotations which are open in the source, and those that could open one for `next`.
    fn usable_tags(&mut self, next: Next) -> (SmallVec<[usize; 4]>, SmallVec<[usize; 4]>) {
        /// Something new has no use for tags that are far away, and there may be many new things in one long gap.
        const REACH: usize = 32;
        let (gap, tokens) = (self.pen.gap(), &self.pen.tokens);
        let ahead = gap.clone().take(if next.is_kept() { usize::MAX } else { REACH });
        let ahead = ahead.take_while(|&index| next.is_kept() || !matches!(tokens[index].mark.kind, MarkKind::Close));
        let closes = ahead
            .clone()
            .filter(|&index| tokens[index].mark.kind == MarkKind::AnnotationClose && tokens[index].partner < gap.start);
        let closes: SmallVec<_> = closes.collect();
        let opens = ahead.filter(|&index| {
            matches!(tokens[index].mark.kind, MarkKind::AnnotationOpen(_))
                && closes.last().is_none_or(|&last| last < index)
                && (!next.is_kept() || tokens[index].partner >= gap.end)
        });
        let opens = opens.collect();
        (closes, opens)
    }

    /// How many of the open annotations stay open. Fewer than could, if the source closes and reopens some.
    fn staying(&self, wanted: &[Annotation], closes: &[usize], opens: &[usize], next: Next) -> usize {
        let common = self.annotations.iter().zip(wanted).take_while(|(open, wanted)| **open == *wanted).count();
        let are = |tags: &[usize], annotations: &mut dyn Iterator<Item = &Annotation>| {
            tags.iter().all(|&index| {
                annotations.next().is_some_and(|next| is_same_element(self.pen.tokens[index].annotation, next))
            })
        };
        let by_source = self.annotations.len().checked_sub(closes.len()).filter(|&staying| {
            next.is_kept()
                && staying <= common
                && staying + opens.len() == wanted.len()
                && are(closes, &mut self.annotations.iter().rev().copied())
                && are(opens, &mut wanted[staying..].iter())
        });
        by_source.unwrap_or(common)
    }

    fn close_annotation(&mut self, annotation: &'a Annotation, token: Option<usize>) {
        self.annotations.pop();
        let fits = |old: &Annotation| {
            old == annotation || self.old.annotation(old).close == self.new.annotation(annotation).close
        };
        match token.filter(|&index| self.pen.tokens[index].annotation.is_some_and(fits)) {
            Some(index) => {
                self.pen.pass_to(index, false);
                if self.pen.tokens[index].mark.span.is_implied() {
                    self.pen.implied.push(Implied::Annotation(annotation));
                }
                self.keep();
            }
            None => {
                let close = self.new.annotation(annotation).close.clone();
                self.insert(close);
            }
        }
    }

    fn open_annotation(&mut self, annotation: &'a Annotation, token: Option<usize>, offset: usize, next: Next) {
        let patches = token.and_then(|index| {
            let (old, span) = (self.pen.tokens[index].annotation?, self.pen.tokens[index].mark.span);
            if old == annotation {
                return Some(Vec::new());
            }
            retag::patches(
                &self.loaded.text,
                span,
                &self.old.annotation(old).open,
                &self.new.annotation(annotation).open,
            )
        });
        if let Some((index, patches)) = token.zip(patches) {
            self.pen.pass_to(index, self.keeps_space(next));
            self.pen.patches.extend(patches);
            self.keep();
        } else {
            if self.annotations.is_empty() {
                self.pen.advance(Next::NewContent, self.keeps_space(next));
            }
            let mut open = String::new();
            self.new.open_annotation(annotation, offset, &mut open);
            self.insert(open);
        }
        self.annotations.push(annotation);
    }

    /// Whether whitespace of the source, if it stayed here, would still not be content.
    fn keeps_space(&self, next: Next) -> bool {
        self.annotations.is_empty() && !self.frame.is_preformatted && !(self.pen.follows_content && next.is_content())
    }
}

/// Like `Iterator::find`, but leaves the iterator alone if it finds nothing.
fn find<I: Iterator<Item = usize> + Clone>(tags: &mut I, test: impl Fn(usize) -> bool) -> Option<usize> {
    let mut ahead = tags.clone();
    let found = ahead.find(|&index| test(index))?;
    *tags = ahead;
    Some(found)
}
