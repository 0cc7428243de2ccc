//! Carrying a change of text over to the source that spells it, so that the words that stay keep their bytes.

use std::hash::Hash;
use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput, Interner};

use super::escape::escape;
use crate::Syntax;
use crate::entities::{Segment, Within};
use crate::lex::template::template_tags;

/// Past this many items, two lists are taken to differ throughout their middle. That bounds the cost of comparing them.
const MOST_COMPARED: usize = 20_000;

/// The lengths of the longest start and the longest end that two texts share. They do not overlap.
pub(crate) fn common_ends(a: &str, b: &str) -> (usize, usize) {
    let same = |(a, b): &(char, char)| a == b;
    let head: usize = a.chars().zip(b.chars()).take_while(same).map(|(c, _)| c.len_utf8()).sum();
    let ends = a[head..].chars().rev().zip(b[head..].chars().rev());
    (head, ends.take_while(same).map(|(c, _)| c.len_utf8()).sum())
}

/// The stretches in which two short lists differ, in order.
pub fn differences<T: Eq + Hash>(old: &[T], new: &[T]) -> Vec<[Range<usize>; 2]> {
    let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let middles = [head..old.len() - tail, head..new.len() - tail];
    match middles.each_ref().map(Range::len) {
        [0, 0] => return Vec::new(),
        [a, b] if a.min(b) <= 1 && a.max(b) <= 1 || a.min(b) == 0 || a + b > MOST_COMPARED => return vec![middles],
        _ => {}
    }
    let mut input = InternedInput { before: Vec::new(), after: Vec::new(), interner: Interner::new(middles[0].len()) };
    input.update_before(old[middles[0].clone()].iter());
    input.update_after(new[middles[1].clone()].iter());
    let shifted = |range: Range<u32>| head + range.start as usize..head + range.end as usize;
    Diff::compute(Algorithm::Myers, &input).hunks().map(|hunk| [shifted(hunk.before), shifted(hunk.after)]).collect()
}

/// Words, template tags, and single other characters.
fn pieces(text: &str, syntax: Syntax) -> Vec<&str> {
    let mut tags = template_tags(if syntax == Syntax::Template { text } else { "" }).peekable();
    let mut pieces = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let word_len = || text[start..].find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len() - start);
        let len =
            tags.next_if(|tag| tag.start == start).map_or_else(|| word_len().max(first.len_utf8()), |tag| tag.len());
        pieces.push(&text[start..start + len]);
        start += len;
    }
    pieces
}

/// The ranges of `old` that differ from `new`, each with what is there in `new`. None cuts a template tag.
pub(crate) fn changes<'a>(old: &str, new: &'a str, syntax: Syntax) -> Vec<(Range<usize>, &'a str)> {
    let lists = [pieces(old, syntax), pieces(new, syntax)];
    let [old_starts, new_starts] = lists.each_ref().map(|list| {
        let ends = list.iter().scan(0, |end, piece| {
            *end += piece.len();
            Some(*end)
        });
        std::iter::once(0).chain(ends).collect::<Vec<_>>()
    });
    let hunks = differences(&lists[0], &lists[1]).into_iter();
    hunks.map(|[a, b]| (old_starts[a.start]..old_starts[a.end], &new[new_starts[b.start]..new_starts[b.end]])).collect()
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
    for tag in template_tags(text) {
        escape(&text[copied..tag.start], within, Syntax::Template, output);
        output.push_str(&text[tag.clone()]);
        copied = tag.end;
    }
    escape(&text[copied..], within, Syntax::Template, output);
}
