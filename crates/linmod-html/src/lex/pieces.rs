//! A text cut into the pieces that a merge treats differently.

use std::cmp::Reverse;
use std::ops::Range;

use super::tag::TagScanner;
use super::{Token, tokens};
use crate::Syntax;
use crate::code::{MASK, blocks_of, masked_by, scan, within};
use crate::entities::Within;
use crate::names::{is_void, keeps_whitespace};
use crate::span::Span;

/// What a stretch of source is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    /// A tag, with how much deeper it leaves the tree.
    Tag(i8),
    /// Text whose whitespace collapses.
    Text,
    /// Text whose whitespace counts.
    Preformatted,
    /// A script, a style, a comment or a template tag.
    Code,
}

/// The pieces of `text`, in order and without gaps.
pub fn pieces(text: &str, syntax: Syntax) -> Vec<(Span, Piece)> {
    let mut pieces = Vec::new();
    let mut reached = 0;
    let mut verbatim = 0_usize;
    let code = scan(text, syntax);
    for token in tokens(&masked_by(text, &code), syntax) {
        let (span, piece) = match token {
            Token::Start(tag) | Token::End(tag) => {
                let name = text[tag.name.range()].to_ascii_lowercase();
                let nesting = match token {
                    _ if tag.is_self_closing || is_void(&name) => 0,
                    Token::Start(_) => 1,
                    _ => -1,
                };
                verbatim = verbatim.saturating_add_signed(if keeps_whitespace(&name) { nesting.into() } else { 0 });
                (tag.span, Piece::Tag(nesting))
            }
            Token::Text(span, Within::Raw)
            | Token::Comment { span, .. }
            | Token::Template(span)
            | Token::Doctype(span) => (span, Piece::Code),
            Token::Text(span, _) => (span, if verbatim > 0 { Piece::Preformatted } else { Piece::Text }),
        };
        pieces.extend(Span::new(reached, span.start()).explicit().map(|gap| (gap, Piece::Code)));
        match token {
            // Two tags of code with nothing between them are one token.
            Token::Template(_) => {
                pieces.extend(within(&code, span.range()).iter().map(|code| (code.range.clone().into(), piece)))
            }
            _ => pieces.push((span, piece)),
        }
        reached = span.end();
    }
    pieces.extend(Span::new(reached, text.len()).explicit().map(|gap| (gap, Piece::Code)));
    pieces
}

/// Where an attribute is in its tag.
#[derive(Clone, Debug)]
pub struct SpelledAttribute {
    /// All of it.
    pub range: Range<usize>,
    /// Its name.
    pub name: Range<usize>,
    /// Its value, without the quotes.
    pub value: Range<usize>,
    /// The quote around its value.
    pub quote: Option<char>,
    /// Whether a template's code is in its name or its value.
    pub has_code: bool,
}

impl SpelledAttribute {
    /// Whether it is code that stands between attributes.
    pub fn is_code(&self) -> bool {
        self.has_code && self.name == self.range
    }
}

/// The attributes of the tag that `tag` starts with. Code that stands between them counts as one more, with all that its
/// blocks hold, and is its own name.
pub fn attributes_of(tag: &str, syntax: Syntax) -> Vec<SpelledAttribute> {
    let code = scan(tag, syntax);
    let bytes = masked_by(tag, &code);
    let spellings = TagScanner::new(&bytes, 0).into_iter().flatten();
    let mut all: Vec<_> = spellings
        .map(|own| SpelledAttribute {
            range: own.name.start..own.end,
            has_code: bytes[own.name.start..own.end].contains(&MASK),
            name: own.name,
            value: own.value,
            quote: own.quote.map(char::from),
        })
        .collect();
    let as_attribute = |range: Range<usize>| SpelledAttribute {
        name: range.clone(),
        value: range.end..range.end,
        range,
        quote: None,
        has_code: true,
    };
    all.extend(blocks_of(&code).into_iter().chain(code.into_iter().map(|code| code.range)).map(as_attribute));
    all.sort_by_cached_key(|attribute| (attribute.range.start, Reverse(attribute.range.end)));
    all.dedup_by(|next, last| {
        let overlaps = next.range.start < last.range.end;
        if overlaps && next.range.end > last.range.end {
            *last = as_attribute(last.range.start..next.range.end);
        }
        overlaps
    });
    all
}
