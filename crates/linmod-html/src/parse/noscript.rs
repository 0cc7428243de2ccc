//! Reading the content of a `noscript` in the head, with its tags nested as they are spelled.

use std::ops::Range;

use super::Tally;
use crate::Syntax;
use crate::dom::{Dom, Namespace, NodeId, flag, read_name};
use crate::lex::{Lexer, Token};
use crate::names::{holds_no_tags, is_void};

pub(super) fn read(dom: &mut Dom, tally: &mut Tally, noscript: NodeId, content: Range<usize>) {
    let source = dom.source().clone();
    let mut lexer = Lexer::new(&source.as_bytes()[..content.end], Syntax::Html);
    lexer.at = content.start;
    let mut open = Vec::new();
    while let Some(token) = lexer.next(|| false) {
        let parent = open.last().copied().unwrap_or(noscript);
        match token {
            Token::Text(span, within) => dom.insert_text(parent, span, within, None),
            Token::Comment { span, text } => {
                let comment = dom.create_comment(span, text);
                dom.append(parent, comment);
            }
            Token::Start(tag) => {
                let name = read_name(&source[tag.name.range()]);
                let element = dom.create_element(name.as_str().into(), Namespace::Html);
                let attributes = dom.push_attributes(&lexer.attributes);
                tally.most_attributes = tally.most_attributes.max(attributes.len());
                dom.set_attributes(element, attributes);
                dom[element].open = tag.span;
                dom[element].flags |= if is_void(&name) && tag.is_self_closing { flag::SELF_CLOSED } else { 0 };
                dom.append(parent, element);
                open.extend((!is_void(&name)).then_some(element));
                tally.deepest = tally.deepest.max(open.len() + 3);
                if holds_no_tags(&name) {
                    lexer.enter_raw_text(&name);
                }
            }
            Token::End(tag) => {
                let name = &source[tag.name.range()];
                if let Some(closed) = open.pop_if(|&mut element| dom.node(element).name().eq_ignore_ascii_case(name)) {
                    dom[closed].close = tag.span;
                }
            }
            Token::Doctype(_) | Token::Template(_) => {}
        }
    }
}
