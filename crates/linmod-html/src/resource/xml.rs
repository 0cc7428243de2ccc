//! Walking through XML as people's programs write it, with stray control characters and undeclared entities.

use std::ops::Range;

use crate::Syntax;
use crate::addresses::{Layer, Spelling};
use crate::entities::Within;
use crate::lex::{Lexer, Token, tag};

pub(crate) enum Event<'a> {
    Tag(&'a str, &'a [tag::Spelling]),
    /// An element without elements in it.
    Leaf(Leaf<'a>),
    /// The name and the position of any other.
    Branch(&'a str, usize),
}

pub(crate) struct Leaf<'a> {
    pub(crate) name: &'a str,
    /// All between its tags.
    pub(crate) content: Range<usize>,
    /// Its text, without whitespace that only lays out CDATA.
    pub(crate) chunks: &'a [Chunk],
}

/// Text that is all escaped, or all in one CDATA section.
#[derive(Clone, Debug)]
pub(crate) struct Chunk {
    pub(crate) range: Range<usize>,
    pub(crate) is_cdata: bool,
}

impl Chunk {
    pub(crate) fn read<'a>(&self, source: &'a Layer<'a>) -> Layer<'a> {
        source.inner(self.range.clone(), if self.is_cdata { Spelling::Cdata } else { Spelling::XmlText })
    }
}

/// An element that the text ends in is a branch.
pub(crate) fn for_each_event(text: &str, mut visit: impl FnMut(Event<'_>)) {
    let mut lexer = Lexer::new(text.as_bytes(), Syntax::Xhtml);
    let mut open: Option<(&str, usize)> = None;
    let mut chunks = Vec::new();
    while let Some(token) = lexer.next(|| true) {
        match token {
            Token::Start(tag) => {
                let name = &text[tag.name.range()];
                open.into_iter().for_each(|(parent, start)| visit(Event::Branch(parent, start)));
                visit(Event::Tag(name, &lexer.attributes));
                open = (!tag.is_self_closing).then_some((name, tag.span.end()));
                chunks.clear();
            }
            Token::Text(span, within) => chunks.push(Chunk { range: span.range(), is_cdata: within == Within::Raw }),
            Token::End(tag) if let Some((name, start)) = open.take() => {
                let is_blank = |chunk: &Chunk| !chunk.is_cdata && text[chunk.range.clone()].trim_ascii().is_empty();
                chunks.pop_if(|last| is_blank(last));
                let chunks = &chunks[usize::from(chunks.first().is_some_and(is_blank))..];
                visit(Event::Leaf(Leaf { name, content: start..tag.span.start(), chunks }));
            }
            _ => {}
        }
    }
    open.into_iter().for_each(|(name, start)| visit(Event::Branch(name, start)));
}
