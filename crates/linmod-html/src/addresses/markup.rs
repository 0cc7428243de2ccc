//! The addresses in markup. It goes by tags and not by a tree, as a conditional comment can hold half a table.

use std::borrow::Cow;
use std::ops::Range;

use super::guess::{self, Guess};
use super::layer::{Layer, Sink, Spelling};
use super::{attributes, css, json, shortcodes};
use crate::Syntax;
use crate::code::masked;
use crate::lex::{Lexer, TagToken, Token, tag};
use crate::names::holds_no_tags;

/// A stretch of markup.
pub(crate) enum Piece<'a> {
    Tag(&'a StartTag<'a>),
    End(&'a str),
    /// The content of an element such as `script`.
    Content(&'a StartTag<'a>, Range<usize>),
    Comment(Range<usize>),
    Text(Range<usize>),
    Code(Range<usize>),
}

/// Its names are in lower case.
pub(crate) struct StartTag<'a> {
    pub(crate) name: Cow<'a, str>,
    pub(crate) attributes: &'a [tag::Spelling],
    /// Whether its slash closes it.
    pub(crate) is_empty: bool,
    text: &'a str,
}

fn lower(name: &str) -> Cow<'_, str> {
    if name.bytes().any(|byte| byte.is_ascii_uppercase()) { name.to_ascii_lowercase().into() } else { name.into() }
}

impl<'a> StartTag<'a> {
    pub(crate) fn name_of(&self, attribute: &tag::Spelling) -> Cow<'a, str> {
        lower(&self.text[attribute.name.clone()])
    }

    pub(crate) fn spelled(&self, name: &str) -> Option<&'a str> {
        let attribute = self.attributes.iter().find(|own| self.text[own.name.clone()].eq_ignore_ascii_case(name))?;
        Some(self.text[attribute.value.clone()].trim())
    }

    /// In lower case, and as it is spelled.
    pub(crate) fn value(&self, name: &str) -> Cow<'a, str> {
        lower(self.spelled(name).unwrap_or_default())
    }
}

/// `bytes` are those of the text with its code masked.
pub(crate) fn for_each_piece(text: &str, bytes: &[u8], syntax: Syntax, mut visit: impl FnMut(Piece<'_>)) {
    let mut lexer = Lexer::new(bytes, syntax);
    let mut svg_depth = 0_usize;
    let name_of = |tag: TagToken| lower(&text[tag.name.range()]);
    while let Some(token) = lexer.next(|| svg_depth > 0) {
        match token {
            Token::Start(token) => {
                let (name, attributes) = (name_of(token), std::mem::take(&mut lexer.attributes));
                let is_empty = token.is_self_closing && (syntax == Syntax::Xhtml || svg_depth > 0 || name == "svg");
                let tag = StartTag { name, attributes: &attributes, is_empty, text };
                visit(Piece::Tag(&tag));
                svg_depth += usize::from(tag.name == "svg" && !is_empty);
                if holds_no_tags(&tag.name) && !is_empty {
                    let start = lexer.at;
                    lexer.enter_raw_text(&tag.name);
                    if start < lexer.at {
                        lexer.next(|| false);
                        visit(Piece::Content(&tag, start..lexer.at));
                    }
                }
                lexer.attributes = attributes;
            }
            Token::End(token) => {
                let name = name_of(token);
                svg_depth -= usize::from(svg_depth > 0 && name == "svg");
                visit(Piece::End(&name));
            }
            Token::Comment { text, .. } => visit(Piece::Comment(text.range())),
            Token::Text(span, _) => visit(Piece::Text(span.range())),
            Token::Template(span) => visit(Piece::Code(span.range())),
            Token::Doctype(_) => {}
        }
    }
}

pub(super) fn scan(layer: &Layer<'_>, sink: Sink<'_>) {
    if !layer.has_room_inside() {
        return;
    }
    let syntax = if layer.is_source() || layer.syntax.is_template() { layer.syntax } else { Syntax::Html };
    let is_sample = |name: &str| matches!(name, "pre" | "code");
    let mut samples = 0_usize;
    // WordPress embeds the address that is the text of such an element.
    let mut is_embed = false;
    for_each_piece(&layer.text, &masked(&layer.text, syntax), syntax, |piece| match piece {
        Piece::Tag(tag) => {
            samples += usize::from(is_sample(&tag.name) && !tag.is_empty);
            is_embed = tag.name == "div" && tag.spelled("class") == Some("wp-block-embed__wrapper");
            attributes::scan(layer, tag, sink);
        }
        Piece::End(name) => samples = samples.saturating_sub(is_sample(name).into()),
        Piece::Text(range) if std::mem::take(&mut is_embed) => {
            guess::scan(&layer.inner(range, Spelling::XmlText).held_by("div"), Guess::Urls, sink);
        }
        Piece::Text(range) if samples == 0 => shortcodes::scan(layer, range, sink),
        Piece::Content(tag, range) => {
            let has_references = syntax == Syntax::Xhtml && !layer.text[range.clone()].contains("<![CDATA[");
            let content = layer.inner(range, if has_references { Spelling::XmlText } else { Spelling::Plain });
            scan_content(content, tag, sink);
        }
        Piece::Comment(range) => scan_comment(&layer.inner(range, Spelling::Plain), sink),
        Piece::Text(_) | Piece::Code(_) => {}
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
