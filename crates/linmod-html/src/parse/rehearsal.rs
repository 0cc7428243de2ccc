//! Telling without a tree whether markup [nests as it is spelled](super::plain).

use std::borrow::Cow;

use smallvec::SmallVec;

use super::plain::{Class, Context, Plain, is_plain_text};
use crate::Syntax;
use crate::dom::{Dialect, Form};
use crate::lex::{Lexer, TagToken, Token};

/// Whether a browser is sure to nest `markup` as it is spelled, and to be settled after it. It follows the start tags of
/// some elements of the body, of which the first `settled_len` bytes are known to open one element each. Linear.
pub(crate) fn nests_as_spelled(markup: &str, settled_len: usize, dialect: Dialect) -> bool {
    let is_html = !dialect.syntax.is_template() && dialect.syntax != Syntax::Xhtml;
    let mut rehearsal = Rehearsal {
        markup,
        settled_len,
        dialect,
        lexer: Lexer::new(markup.as_bytes(), dialect.syntax),
        open: SmallVec::new(),
    };
    is_html && dialect.form == Form::Fragment("body") && rehearsal.run()
}

struct Rehearsal<'a> {
    markup: &'a str,
    settled_len: usize,
    dialect: Dialect,
    lexer: Lexer<'a>,
    /// The context in each open element, and its name unless its end tag needs the builder.
    open: SmallVec<[(Context, Option<&'a str>); 32]>,
}

impl Rehearsal<'_> {
    fn run(&mut self) -> bool {
        while let Some(token) = self.lexer.next(|| false) {
            let is_plain = match token {
                Token::Text(span, _) => is_plain_text(self.markup.as_bytes(), span, self.context()),
                Token::Start(tag) => self.start_tag(tag),
                Token::End(tag) => {
                    let name = self.open.pop().and_then(|(_, name)| name);
                    name.is_some_and(|name| name.eq_ignore_ascii_case(&self.markup[tag.name.range()]))
                }
                Token::Comment { .. } => true,
                Token::Doctype(_) | Token::Template(_) => false,
            };
            if !is_plain {
                return false;
            }
        }
        !self.lexer.is_cut_off
    }

    fn context(&self) -> Context {
        self.open.last().map_or(Context::BODY, |&(context, _)| context)
    }

    fn start_tag(&mut self, tag: TagToken) -> bool {
        let limits = &self.dialect.limits;
        if self.open.len() >= limits.depth || self.lexer.attributes.len() > limits.most_attributes() {
            return false;
        }
        let spelled = &self.markup[tag.name.range()];
        let has_capitals = spelled.bytes().any(|byte| byte.is_ascii_uppercase());
        let name = if has_capitals { Cow::from(spelled.to_ascii_lowercase()) } else { spelled.into() };
        let class = Class::of(&name);
        let context = self.context();
        match context.takes(class) {
            Some(Plain::Opens) => self.open.push((context.inside(class), Some(spelled))),
            Some(Plain::Void) => {}
            Some(Plain::Raw) => return self.lexer.raw_content(&name).is_some(),
            None if class == Class::Special && tag.span.end() <= self.settled_len => {
                self.open.push((context.inside(class), None));
            }
            None => return false,
        }
        true
    }
}
