//! A segment as its words and its tags, each with the bytes that spell it.

use std::borrow::Cow;
use std::ops::Range;

use linmod_words::html_tokens;

use crate::dom::Dom;
use crate::entities::{self, Within};
use crate::node::Visit;
use crate::span::Span;
use crate::write::retext::Locator;
use crate::{Kind, Node, code};

/// A number is an index of [`Content::tags`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Token {
    /// A word, a mark or whitespace.
    Text(String),
    Open(usize),
    Close(usize),
    Whole(usize),
}

pub(super) enum Thing<'a> {
    /// An element whose content is in the segment.
    Around(Node<'a>),
    Whole(Node<'a>),
    /// Code in a value or in a title, with whether it is the tag of a block.
    Code(&'a str, bool),
}

#[derive(Default)]
pub(super) struct Content<'a> {
    pub(super) tokens: Vec<Token>,
    /// For each token of text that has its own bytes, those.
    pub(super) spellings: Vec<Option<&'a str>>,
    pub(super) tags: Vec<Thing<'a>>,
    /// The whitespace before the first token.
    pub(super) margin_before: Cow<'a, str>,
    /// That after the last.
    pub(super) margin_after: Cow<'a, str>,
    pub(super) is_verbatim: bool,
}

impl<'a> Content<'a> {
    pub(super) fn of_value(dom: &'a Dom, range: Range<usize>) -> Self {
        let mut content = Self::default();
        content.push_source(dom, range, Within::Attribute);
        content.trimmed()
    }

    pub(super) fn of_nodes(nodes: &[Node<'a>], is_verbatim: bool, is_whole: &dyn Fn(Node<'_>) -> bool) -> Self {
        let mut content = Self { is_verbatim, ..Self::default() };
        let mut open = Vec::new();
        for &top in nodes {
            let mut next = Some(Visit::Enter(top));
            while let Some(mut visit) = next {
                match visit {
                    Visit::Enter(node) if node.kind() == Kind::Text => content.push_text_node(node),
                    Visit::Enter(node) if is_whole(node) => content.push_tag(Token::Whole, Thing::Whole(node)),
                    Visit::Enter(node) => {
                        open.push(content.tags.len());
                        content.push_tag(Token::Open, Thing::Around(node));
                    }
                    Visit::Leave(_) => open.pop().into_iter().for_each(|tag| content.push(Token::Close(tag), None)),
                }
                if let Visit::Enter(node) = visit
                    && is_whole(node)
                {
                    visit = Visit::Leave(node);
                }
                next = top.step(visit);
            }
        }
        content.trimmed()
    }

    pub(super) fn has_letters(&self) -> bool {
        self.tokens.iter().any(|token| matches!(token, Token::Text(text) if text.contains(char::is_alphanumeric)))
    }

    /// A tag's name and its number.
    pub(super) fn label(&self, tag: usize) -> String {
        let name = match self.tags[tag] {
            Thing::Around(node) | Thing::Whole(node) if node.is_element() => node.name(),
            _ => "x",
        };
        let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && !name.ends_with(|c: char| c.is_ascii_digit())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
        format!("{}{}", if is_plain { name } else { "span" }, tag + 1)
    }

    fn push(&mut self, token: Token, spelling: Option<&'a str>) {
        self.tokens.push(token);
        self.spellings.push(spelling);
    }

    fn push_tag(&mut self, token: fn(usize) -> Token, thing: Thing<'a>) {
        self.push(token(self.tags.len()), None);
        self.tags.push(thing);
    }

    fn push_text_node(&mut self, node: Node<'a>) {
        let stretches: Vec<_> = node.stretches().collect();
        match stretches[..] {
            [(span, within)] if within != Within::Raw || (node.is_verbatim() && !node.data().contains(['&', '<'])) => {
                self.push_source(node.dom, span.range(), Within::Text);
            }
            // A title has its code in its text.
            _ if node.parent().is_some_and(|parent| parent.name() == "title")
                && node.dom.dialect.syntax.is_template() =>
            {
                self.push_source(node.dom, node.extent().range(), Within::Text);
            }
            _ => html_tokens(node.data()).for_each(|word| self.push(text_token(word, self.is_verbatim), None)),
        }
    }

    fn push_source(&mut self, dom: &'a Dom, range: Range<usize>, within: Within) {
        let mut reached = range.start;
        for own in code::within(&dom.code, range.clone()) {
            let inside = own.range.start.max(range.start)..own.range.end.min(range.end);
            self.push_words(&dom.source, reached..inside.start, within);
            reached = inside.end;
            self.push_tag(Token::Whole, Thing::Code(&dom.source[inside], own.role.is_of_block()));
        }
        self.push_words(&dom.source, reached..range.end, within);
    }

    fn push_words(&mut self, source: &'a str, range: Range<usize>, within: Within) {
        if range.is_empty() {
            return;
        }
        let text = entities::decode(&source[range.clone()], within);
        let mut locator = Locator::new(entities::segments(source, Span::from(range.clone()), within), range.start);
        let mut start = Some(range.start);
        let mut reached = 0;
        for word in html_tokens(&text) {
            reached += word.len();
            let end = locator.locate(reached);
            self.push(text_token(word, self.is_verbatim), start.zip(end).map(|(start, end)| &source[start..end]));
            start = end;
        }
    }

    /// Sets the whitespace at both ends aside.
    fn trimmed(mut self) -> Self {
        self.margin_after = self.take_space(self.tokens.len().saturating_sub(1));
        self.margin_before = self.take_space(0);
        self
    }

    /// Removes the token at `index` if it is whitespace, and gives its spelling.
    fn take_space(&mut self, index: usize) -> Cow<'a, str> {
        let is_space = |token: &Token| matches!(token, Token::Text(text) if text.trim_ascii().is_empty());
        if self.tokens.get(index).is_some_and(is_space)
            && let Token::Text(text) = self.tokens.remove(index)
        {
            return self.spellings.remove(index).map_or(text.into(), Cow::from);
        }
        Cow::default()
    }
}

pub(super) fn text_token(word: &str, is_verbatim: bool) -> Token {
    Token::Text(if !is_verbatim && word.trim_ascii().is_empty() { " " } else { word }.into())
}
