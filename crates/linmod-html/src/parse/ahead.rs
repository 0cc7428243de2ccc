//! Building [plainly nested](super::plain) markup ahead of html5ever's tree builder.

use std::num::NonZeroU64;

use super::interning::{Names, short_key};
use super::plain::{Context, Mode, Plain, is_plain_text};
use super::reuse::Reuse;
use super::sink::Tree;
use crate::dom::{Kind, Namespace, NodeId, flag};
use crate::entities::{self, Within};
use crate::lex::{Lexer, TagToken, Token};
use crate::span::Span;
use crate::{ReadError, Syntax};

/// An element that is open.
#[derive(Clone, Copy)]
pub(super) struct Open {
    pub(super) element: NodeId,
    pub(super) context: Context,
    /// The [`short_key`] of its name, if that is known.
    pub(super) key: Option<NonZeroU64>,
}

pub(super) struct Ahead<'a, 'b> {
    pub(super) tree: &'b mut Tree,
    pub(super) source: &'a str,
    pub(super) lexer: &'b mut Lexer<'a>,
    pub(super) names: &'b mut Names<'a>,
    pub(super) reuse: &'b mut Option<Reuse<'a>>,
    /// The builder's current node.
    pub(super) base: Open,
    pub(super) base_depth: usize,
    /// The elements that the builder has not heard of, the outermost first.
    pub(super) open: &'b mut Vec<Open>,
}

impl Ahead<'_, '_> {
    /// Goes on until a token needs the builder, and gives that; `None` at the end of the input.
    pub(super) fn run(mut self) -> Result<Option<Token>, ReadError> {
        self.skip_unchanged();
        while let Some(token) = self.lexer.next(|| false) {
            let is_done = match token {
                Token::Text(span, within) => self.text(span, within),
                Token::Start(tag) => self.start_tag(tag)?,
                Token::End(tag) => self.end_tag(tag),
                Token::Comment { span, text } => {
                    let comment = self.tree.dom.create_comment(span, text);
                    self.append(comment)
                }
                Token::Template(span) => {
                    let code = self.tree.dom.create(Kind::TemplateTag, span);
                    self.append(code)
                }
                Token::Doctype(_) => false,
            };
            if !is_done {
                return Ok(Some(token));
            }
        }
        Ok(None)
    }

    #[inline]
    fn current(&self) -> Open {
        self.open.last().copied().unwrap_or(self.base)
    }

    #[inline]
    fn append(&mut self, node: NodeId) -> bool {
        let parent = self.current().element;
        self.tree.dom.append(parent, node);
        true
    }

    #[inline(always)]
    fn skip_unchanged(&mut self) {
        let Some(reuse) = self.reuse else { return };
        let parent = self.open.last().unwrap_or(&self.base).element;
        if let Some(end) = reuse.copy(self.lexer.at, &mut self.tree.dom, parent) {
            self.lexer.at = end;
        }
    }

    #[inline]
    fn text(&mut self, span: Span, within: Within) -> bool {
        let Open { element, context, .. } = self.current();
        let text = &self.source.as_bytes()[span.range()];
        let is_coded = !self.lexer.is_verbatim && entities::is_coded(text, within);
        let is_plain =
            (context.mode == Mode::Flow && !is_coded) || is_plain_text(self.source.as_bytes(), span, context);
        if is_plain {
            self.tree.dom.append_text(element, span, is_coded.then_some(within));
        }
        is_plain
    }

    #[inline]
    fn start_tag(&mut self, tag: TagToken) -> Result<bool, ReadError> {
        let (name, class) = self.names.classified(self.source, tag.name);
        let context = self.current().context;
        let slash_counts = tag.is_self_closing && self.tree.dom.dialect.syntax == Syntax::Xhtml;
        let Some(plain) = context.takes(class).filter(|&plain| plain == Plain::Void || !slash_counts) else {
            return Ok(false);
        };

        let position = self.lexer.at - 1;
        let content = if plain == Plain::Raw { self.lexer.raw_content(&name) } else { None };
        if plain == Plain::Raw && content.is_none() {
            return Ok(false);
        }

        let depth = self.base_depth + self.open.len() + 1;
        let Tree { dom, tally, .. } = self.tree;
        let attributes = dom.push_attributes(&self.lexer.attributes);
        tally.deepest = tally.deepest.max(depth);
        tally.most_attributes = tally.most_attributes.max(attributes.len());
        tally.elements += 1;
        tally.check(dom, position)?;

        let element = dom.create_element(name, Namespace::Html);
        dom.set_attributes(element, attributes);
        dom[element].open = tag.span;
        if context.mode != Mode::Head {
            dom[element].flags |= if plain == Plain::Raw { flag::SETTLED_AT_END } else { flag::SETTLED_AT_START };
        }
        if plain == Plain::Void && tag.is_self_closing {
            dom[element].flags |= flag::SELF_CLOSED;
        }
        self.append(element);
        if let Some([text, end_tag]) = content {
            let dom = &mut self.tree.dom;
            dom[element].close = end_tag;
            text.explicit().into_iter().for_each(|text| dom.insert_text(element, text, Within::Raw, None));
            self.skip_unchanged();
        }
        if plain == Plain::Opens {
            self.open.push(Open {
                element,
                context: context.inside(class),
                key: short_key(self.source.as_bytes(), tag.name),
            });
            self.skip_unchanged();
        }
        Ok(true)
    }

    #[inline]
    fn end_tag(&mut self, tag: TagToken) -> bool {
        let dom = &mut self.tree.dom;
        let bytes = self.source.as_bytes();
        let Some(&closed) = self.open.last() else { return false };
        let is_named = (closed.key.is_some() && closed.key == short_key(bytes, tag.name))
            || dom[closed.element].name.as_bytes().eq_ignore_ascii_case(&bytes[tag.name.range()]);
        if !is_named {
            return false;
        }
        self.open.pop();
        dom[closed.element].close = tag.span;
        dom[closed.element].flags |= flag::SETTLED_AT_END;
        self.skip_unchanged();
        true
    }
}
