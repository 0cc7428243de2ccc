//! A text cut into the pieces that a merge treats differently.

use super::{Token, tokens};
use crate::Syntax;
use crate::code::masked;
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
