//! A text cut into the pieces that a merge treats differently.

use std::ops::Range;

use super::tag::TagScanner;
use super::{Token, tokens};
use crate::Syntax;
use crate::code::{MASK, masked};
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
    for token in tokens(&masked(text, syntax), syntax) {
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
        pieces.push((span, piece));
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

/// The attributes of the tag that `tag` starts with.
pub fn attributes_of(tag: &str, syntax: Syntax) -> Vec<SpelledAttribute> {
    let bytes = masked(tag, syntax);
    let spellings = TagScanner::new(&bytes, 0).into_iter().flatten();
    spellings
        .map(|own| SpelledAttribute {
            range: own.name.start..own.end,
            has_code: bytes[own.name.start..own.end].contains(&MASK),
            name: own.name,
            value: own.value,
            quote: own.quote.map(char::from),
        })
        .collect()
}
