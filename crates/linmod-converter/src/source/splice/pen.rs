//! Moving through the tokens of the source: keeping them, dropping them, and inserting between them.

use std::ops::Range;

use linmod_core::Element;

use crate::html::dom::Span;
use crate::source::MarkKind;
use crate::source::line_up::Token;
use crate::source::patch::Patches;

/// What is written next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    KeptContent,
    KeptTag,
    NewContent,
    NewOpen,
    NewClose,
}

impl Next {
    pub(super) fn is_kept(self) -> bool {
        matches!(self, Next::KeptContent | Next::KeptTag)
    }

    pub(super) fn is_content(self) -> bool {
        matches!(self, Next::KeptContent | Next::NewContent)
    }
}

/// An end tag that the source leaves out.
pub(super) enum Implied<'a> {
    Element(&'a Element, usize),
    Annotation(&'a linmod_core::Annotation),
}

pub(super) struct Pen<'a> {
    source: &'a str,
    pub(super) tokens: Vec<Token<'a>>,
    pub(super) patches: Patches,
    /// The index of the next token.
    next: usize,
    /// No token from `next` up to this is kept.
    gap_end: usize,
    /// Where an insertion would go.
    pub(super) position: usize,
    pub(super) follows_content: bool,
    /// Whether the last thing written is a new start tag that swallows a newline.
    pub(super) follows_pre: bool,
    /// The end tags that were left out since the last markup. What comes next has to imply them again.
    pub(super) implied: Vec<Implied<'a>>,
    /// Whether source that followed them was dropped.
    pub(super) has_dropped: bool,
    /// The tokens before this index belong to a node that is removed whole.
    removed_until: usize,
    /// The source of the removed nodes that have no children.
    pub(super) removed_leaves: Vec<Span>,
}

impl<'a> Pen<'a> {
    pub(super) fn new(source: &'a str, tokens: Vec<Token<'a>>, position: usize) -> Self {
        Self {
            source,
            tokens,
            patches: Patches::default(),
            next: 0,
            gap_end: 0,
            position,
            follows_content: false,
            follows_pre: false,
            implied: Vec::new(),
            has_dropped: false,
            removed_until: 0,
            removed_leaves: Vec::new(),
        }
    }

    /// The tokens before the next one that is kept.
    pub(super) fn gap(&mut self) -> Range<usize> {
        self.gap_end = self.gap_end.max(self.next);
        self.gap_end += self.tokens[self.gap_end..].iter().take_while(|token| !token.is_kept).count();
        self.next..self.gap_end
    }

    /// Moves up to the next token, and gives its source unless it is implied.
    pub(super) fn approach(&mut self) -> Option<&'a str> {
        let span = self.tokens.get(self.next).map(|token| token.mark.span).filter(|span| !span.is_implied())?;
        self.position = span.start();
        Some(&self.source[span.range()])
    }

    pub(super) fn keep(&mut self) {
        self.follows_pre = false;
        if let Some(source) = self.approach() {
            self.position += source.len();
            self.has_dropped &= self.tokens[self.next].mark.kind == MarkKind::Space;
        }
        self.next += 1;
    }

    /// Drops the tokens before `end`. Whitespace stays if `keeps_space`, unless it goes with a removed node.
    pub(super) fn pass_to(&mut self, end: usize, keeps_space: bool) {
        while self.next < end {
            let gap_end = self.gap().end;
            let Token { mark, partner, .. } = self.tokens[self.next];
            let is_space =
                |index: usize| self.tokens.get(index).is_some_and(|token| token.mark.kind == MarkKind::Space);
            // Of the whitespace on both sides of a removed node, one is enough.
            let is_doubled = || {
                let node = self.tokens[..end].get(self.next + 1).filter(|token| token.mark.kind == MarkKind::Open);
                node.is_some_and(|node| node.partner < gap_end && is_space(node.partner + 1))
            };
            if is_space(self.next) && keeps_space && self.next >= self.removed_until && !is_doubled() {
                self.keep();
                continue;
            }
            if mark.kind == MarkKind::Open && partner < gap_end {
                self.removed_until = self.removed_until.max(partner);
                self.removed_leaves.extend((partner == self.next).then_some(mark.span));
            }
            self.patches.is_doubtful |= !mark.is_text();
            self.has_dropped |= !mark.span.is_implied() && !self.implied.is_empty();
            self.patches.change(mark.span.range(), String::new());
            self.next += 1;
        }
    }

    /// Moves to where something new belongs: the place of what it replaces, or else beside what it goes with.
    pub(super) fn advance(&mut self, next: Next, keeps_space: bool) {
        let gap = self.gap();
        let is_space = |token: &&Token<'_>| token.mark.kind == MarkKind::Space;
        let stop = gap.start + self.tokens[gap.clone()].iter().take_while(is_space).count();
        let (mut ahead, is_close) =
            (self.tokens[stop..].iter(), |token: &Token<'_>| token.mark.kind == MarkKind::Close);
        let target = match next {
            Next::NewClose => ahead.next().filter(|token| token.is_removed() && is_close(token)),
            Next::NewContent if self.follows_content => {
                ahead.next().filter(|token| stop == gap.start && token.is_removed() && token.mark.is_text())
            }
            _ => ahead.take_while(|token| !is_close(token)).find(|token| token.mark.span != Span::IMPLIED),
        };
        if let Some(span) = target.map(|token| token.mark.span) {
            self.pass_to(stop, keeps_space);
            self.position = if span == Span::IMPLIED { self.position } else { span.start() };
        }
    }

    pub(super) fn insert_markup(&mut self, markup: String) {
        self.follows_pre = false;
        self.patches.change_markup(self.position..self.position, markup);
    }

    /// Text that touches text of the source is sure to be read as that is.
    pub(super) fn insert_text(&mut self, html: String) {
        self.follows_pre = false;
        let touches = |token: &Token<'_>| {
            token.mark.is_text() && [token.mark.span.start(), token.mark.span.end()].contains(&self.position)
        };
        self.patches.is_doubtful |= !self.tokens.iter().skip(self.next.saturating_sub(1)).take(2).any(touches);
        self.patches.change(self.position..self.position, html);
    }

    /// Drops the removed tokens that come next, and all the stray markup between them.
    pub(super) fn wipe(&mut self) {
        let gap = self.gap();
        let end =
            self.tokens[gap.clone()].iter().rposition(Token::is_removed).map_or(gap.start, |last| gap.start + last + 1);
        let span = self.tokens[gap.start..end].iter().map(|token| token.mark.span).fold(Span::IMPLIED, Span::cover);
        self.pass_to(end, false);
        self.patches.change_markup(span.range(), String::new());
    }
}
