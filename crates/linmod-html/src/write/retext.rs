//! Carrying a change of text over to the source that spells it, so that the words that stay keep their bytes.

use std::ops::Range;

use linmod_words::{Hunk, differences};

use super::escape::escape;
use crate::Syntax;
use crate::code::{Code, scan};
use crate::entities::{Segment, Within};

/// The lengths of the longest start and the longest end that two texts share. They do not overlap.
pub(crate) fn common_ends(a: &str, b: &str) -> (usize, usize) {
    let same = |(a, b): &(u8, u8)| a == b;
    let head = a.floor_char_boundary(a.bytes().zip(b.bytes()).take_while(same).count());
    let tail = a[head..].bytes().rev().zip(b[head..].bytes().rev()).take_while(same).count();
    (head, a.len() - a.ceil_char_boundary(a.len() - tail))
}

/// Template tags, and the tokens between them.
fn pieces(text: &str, syntax: Syntax) -> Vec<&str> {
    let mut pieces = Vec::with_capacity(text.len() / 4);
    let mut reached = 0;
    for Code { range: tag, .. } in scan(text, syntax) {
        pieces.extend(linmod_words::tokens(&text[reached..tag.start]));
        reached = tag.end;
        pieces.push(&text[tag]);
    }
    pieces.extend(linmod_words::tokens(&text[reached..]));
    pieces
}

/// The ranges of `old` that differ from `new`, each with what is there in `new`. None cuts a template tag.
pub(crate) fn changes<'a>(old: &str, new: &'a str, syntax: Syntax) -> Vec<(Range<usize>, &'a str)> {
    let was = pieces(old, syntax);
    let is = pieces(new, syntax);
    let bytes = |text: &str, pieces: &[&str], range: Range<usize>| {
        let start_of =
            |index| pieces.get(index).map_or(text.len(), |piece: &&str| piece.as_ptr().addr() - text.as_ptr().addr());
        start_of(range.start)..start_of(range.end)
    };
    let change = |hunk: Hunk| (bytes(old, &was, hunk.old), &new[bytes(new, &is, hunk.new)]);
    differences(&was, &is).into_iter().map(change).collect()
}

/// Finds the source of ranges of a text, which have to come in order.
pub(crate) struct Locator<I> {
    segments: I,
    current: Option<Segment>,
    /// Where `current` starts in the text.
    text_start: usize,
    /// Where the source of the text before that ends.
    source_end: usize,
}

impl<I: Iterator<Item = Segment>> Locator<I> {
    pub(crate) fn new(mut segments: I, source_start: usize) -> Self {
        Self { current: segments.next(), segments, text_start: 0, source_end: source_start }
    }

    /// The position in the source of a position in the text; `None` inside a reference that stands for two characters.
    pub(crate) fn locate(&mut self, position: usize) -> Option<usize> {
        while let Some(segment) = self.current.filter(|segment| self.text_start + segment.text_len() <= position) {
            self.text_start += segment.text_len();
            self.source_end = segment.span.end();
            self.current = self.segments.next();
        }
        match self.current {
            Some(segment) if position > self.text_start => {
                segment.coded.is_none().then(|| segment.span.start() + position - self.text_start)
            }
            _ => Some(self.source_end),
        }
    }
}

/// Appends text of a template in which the template tags are real ones.
pub(crate) fn escape_around_template_tags(text: &str, within: Within, output: &mut String) {
    let mut copied = 0;
    for Code { range: tag, .. } in scan(text, Syntax::Template) {
        escape(&text[copied..tag.start], within, Syntax::Template, output);
        output.push_str(&text[tag.clone()]);
        copied = tag.end;
    }
    escape(&text[copied..], within, Syntax::Template, output);
}
