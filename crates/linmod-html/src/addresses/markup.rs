//! The addresses in markup. It goes by tags and not by a tree, as a conditional comment can hold half a table.

use std::ops::Range;

use super::layer::{Layer, Sink, Spelling};
use super::{attributes, css, json};
use crate::Syntax;
use crate::code::masked;
use crate::lex::{Lexer, TagToken, Token, tag};
use crate::names::holds_no_tags;

/// A stretch of markup that may have addresses.
pub(super) enum Piece<'a> {
    Tag(&'a StartTag<'a>),
    /// The content of an element such as `script`.
    Content(&'a StartTag<'a>, Range<usize>),
    Comment(Range<usize>),
    /// Visible text, or a template's code.
    Other(&'static str, Range<usize>),
}

pub(super) struct StartTag<'a> {
    pub(super) name: String,
    pub(super) attributes: &'a [tag::Spelling],
    text: &'a str,
}

impl StartTag<'_> {
    pub(super) fn name_of(&self, attribute: &tag::Spelling) -> String {
        self.text[attribute.name.clone()].to_ascii_lowercase()
    }

    /// In lower case, and as it is spelled.
    pub(super) fn value(&self, name: &str) -> String {
        let attribute = self.attributes.iter().find(|own| self.text[own.name.clone()].eq_ignore_ascii_case(name));
        attribute.map(|own| self.text[own.value.clone()].trim().to_ascii_lowercase()).unwrap_or_default()
    }
}

pub(super) fn for_each_piece(text: &str, syntax: Syntax, mut visit: impl FnMut(Piece<'_>)) {
    let bytes = masked(text, syntax);
    let mut lexer = Lexer::new(&bytes, syntax);
    let mut svg_depth = 0_usize;
    let name_of = |tag: TagToken| text[tag.name.range()].to_ascii_lowercase();
    while let Some(token) = lexer.next(|| svg_depth > 0) {
        match token {
            Token::Start(token) => {
                let attributes = std::mem::take(&mut lexer.attributes);
                let tag = StartTag { name: name_of(token), attributes: &attributes, text };
                visit(Piece::Tag(&tag));
                let is_empty = token.is_self_closing && (syntax == Syntax::Xhtml || svg_depth > 0 || tag.name == "svg");
                svg_depth += usize::from(tag.name == "svg" && !is_empty);
                if holds_no_tags(&tag.name) && !is_empty {
                    let start = lexer.at;
                    lexer.enter_raw_text(&tag.name);
                    if start < lexer.at {
                        lexer.next(|| false);
                        visit(Piece::Content(&tag, start..lexer.at));
                    }
                }
            }
            Token::End(token) => svg_depth -= usize::from(svg_depth > 0 && name_of(token) == "svg"),
            Token::Comment { text, .. } => visit(Piece::Comment(text.range())),
            Token::Text(span, _) => visit(Piece::Other("text", span.range())),
            Token::Template(span) => visit(Piece::Other("template code", span.range())),
            Token::Doctype(_) => {}
        }
    }
}

pub(super) fn scan(layer: &Layer<'_>, sink: Sink<'_>) {
    if !layer.has_room_inside() {
        return;
    }
    let syntax = if layer.is_source() || layer.syntax.is_template() { layer.syntax } else { Syntax::Html };
    for_each_piece(&layer.text, syntax, |piece| match piece {
        Piece::Tag(tag) => attributes::scan(layer, tag, sink),
        Piece::Content(tag, range) => {
            let has_references = syntax == Syntax::Xhtml && !layer.text[range.clone()].contains("<![CDATA[");
            let content = layer.inner(range, if has_references { Spelling::XmlText } else { Spelling::Plain });
            scan_content(content, tag, sink);
        }
        Piece::Comment(range) => scan_comment(&layer.inner(range, Spelling::Plain), sink),
        Piece::Other(..) => {}
    });
}

fn scan_content<'a>(content: Layer<'a>, tag: &'a StartTag<'_>, sink: Sink<'_>) {
    let kind = tag.value("type");
    let is_any = |kinds: &[&str]| kinds.iter().any(|own| kind.contains(own));
    match &*tag.name {
        "style" => css::scan(&content.held_by("style"), sink),
        "script" if is_any(&["json", "importmap", "speculationrules"]) => json::scan(&content.held_by("script"), sink),
        "script" if is_any(&["template", "html", "tmpl"]) => scan(&content, sink),
        "iframe" | "noembed" | "noframes" => scan(&content, sink),
        _ => {}
    }
}

fn scan_comment(comment: &Layer<'_>, sink: Sink<'_>) {
    if comment.text.starts_with("[if") {
        scan(comment, sink);
    } else if comment.text.trim_start().starts_with("wp:") {
        json::scan(&comment.inner(0..comment.text.len(), Spelling::Plain).held_by("comment"), sink);
    }
}
