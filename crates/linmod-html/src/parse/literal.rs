//! Building the tree that tags spell out, as XML does.
//!
//! It reads well-formed XHTML. It also says what a writer meant by the tags it wrote, to hold against what a browser
//! makes of them.

use std::sync::Arc;

use html5ever::{LocalName, local_name};

use super::Tally;
use super::interning::Names;
use crate::code::masked;
use crate::dom::{Dialect, Dom, Kind, Namespace, NodeId, flag};
use crate::entities::{self, Within};
use crate::lex::{Lexer, TagToken, Token};
use crate::names::{holds_no_tags, is_skeleton, is_void, swallows_newline};
use crate::span::Span;
use crate::{Node, ReadError, Syntax};

/// How the tags of a text pair up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Balance {
    /// Each start tag has its end tag.
    Balanced,
    /// Some end tags are still to come.
    Open,
    /// An end tag is out of place, or the text ends inside a tag or a comment.
    Broken,
}

pub(super) fn parse(source: Arc<String>, dialect: Dialect) -> Result<(Dom, Balance), ReadError> {
    let bytes = masked(&source, dialect.syntax);
    let mut parser = Parser {
        dom: Dom::new(source.clone(), dialect),
        source: &source,
        lexer: Lexer::new(&bytes, dialect.syntax),
        names: Names::default(),
        open: Vec::new(),
        html: None,
        body: None,
        is_broken: false,
        tally: Tally::default(),
    };
    if !parser.dom.is_page() {
        parser.enter_body();
    }
    loop {
        let is_foreign = parser.open.last().is_some_and(|&node| parser.dom.node(node).html_name().is_none());
        let Some(token) = parser.lexer.next(|| is_foreign) else { return Ok(parser.finish()) };
        parser.token(token);
        parser.tally.check(&parser.dom, parser.lexer.at.saturating_sub(1))?;
    }
}

struct Parser<'a> {
    dom: Dom,
    source: &'a str,
    lexer: Lexer<'a>,
    names: Names<'a>,
    open: Vec<NodeId>,
    html: Option<NodeId>,
    body: Option<NodeId>,
    is_broken: bool,
    tally: Tally,
}

impl Parser<'_> {
    fn current(&self) -> NodeId {
        self.open.last().copied().unwrap_or(NodeId::DOCUMENT)
    }

    fn token(&mut self, token: Token) {
        let node = match token {
            Token::Text(span, within) => return self.text(span, within),
            Token::Start(tag) => return self.start_tag(tag),
            Token::End(tag) => return self.end_tag(tag),
            Token::Comment { span, text } => self.dom.create_comment(span, text),
            Token::Template(span) => self.dom.create(Kind::TemplateTag, span),
            Token::Doctype(span) => {
                self.dom.has_page_tags = true;
                self.dom.create(Kind::Doctype, span)
            }
        };
        self.dom.insert(self.current(), node, None);
    }

    fn text(&mut self, span: Span, within: Within) {
        if self.open.len() < 2 {
            if entities::space_len(&self.source[span.range()], within) < span.range().len() {
                self.enter_body();
            } else if self.open.is_empty() || self.dom[self.current()].first.is_none() || self.body.is_some() {
                return;
            }
        }
        self.dom.insert_text(self.current(), span, within, None);
    }

    fn open_element(&mut self, name: LocalName, namespace: Namespace) -> NodeId {
        let element = self.dom.create_element(name, namespace);
        self.dom.insert(self.current(), element, None);
        self.open.push(element);
        self.tally.deepest = self.tally.deepest.max(self.open.len());
        element
    }

    fn enter_html(&mut self) {
        match self.html {
            Some(html) => self.open = vec![html],
            None => self.html = Some(self.open_element(local_name!("html"), Namespace::Html)),
        }
    }

    /// Content outside the head and the body goes in the body.
    fn enter_body(&mut self) {
        self.enter_html();
        match self.body {
            Some(body) => self.open.push(body),
            None => self.body = Some(self.open_element(local_name!("body"), Namespace::Html)),
        }
    }

    fn start_tag(&mut self, tag: TagToken) {
        let name = self.names.get(self.source, tag.name);
        let namespace = namespace_in(self.dom.node(self.current()), &name);
        self.dom.has_page_tags |= is_skeleton(&name);
        match (&*name, self.open.len()) {
            ("html", 0) if self.html.is_none() => self.enter_html(),
            ("head" | "body" | "frameset", 0 | 1) if self.body.is_none() => {
                self.enter_html();
                let element = self.open_element(name.clone(), namespace);
                self.body = (name != local_name!("head")).then_some(element);
            }
            (_, depth) => {
                if depth < 2 {
                    self.enter_body();
                }
                self.is_broken |= is_skeleton(&name) && namespace == Namespace::Html;
                self.imply_table_parts(&name);
                self.open_element(name, namespace);
            }
        }

        let element = self.current();
        let indexes = self.dom.push_attributes(&self.lexer.attributes);
        self.tally.most_attributes = self.tally.most_attributes.max(indexes.len());
        self.dom.set_attributes(element, indexes);
        if self.dom.dialect.is_literal && namespace != Namespace::Html {
            self.keep_case(element, tag);
        }
        self.dom[element].open = tag.span;
        self.begin_content(element, tag);
    }

    /// Names of SVG and MathML are what XML spells them as.
    fn keep_case(&mut self, element: NodeId, tag: TagToken) {
        self.dom[element].name = self.source[tag.name.range()].into();
        for index in self.dom.attribute_indexes(element) {
            let name = &self.source[self.dom.attributes[index].name.range()];
            if name.bytes().any(|byte| byte.is_ascii_uppercase()) {
                self.dom.rename_attribute(index, name);
            }
        }
    }

    /// XHTML gets the `tbody` and the `colgroup` that it has when it is read as HTML.
    fn imply_table_parts(&mut self, child: &str) {
        if !self.dom.dialect.is_literal {
            return;
        }
        let needed = match child {
            "tr" => Some(local_name!("tbody")),
            "col" => Some(local_name!("colgroup")),
            _ => None,
        };
        if self.is_in_implied_part() && needed.as_ref() != Some(&self.dom[self.current()].name) {
            self.open.pop();
        }
        if let Some(part) = needed.filter(|_| self.dom[self.current()].name == local_name!("table")) {
            self.open_element(part, Namespace::Html);
        }
    }

    fn is_in_implied_part(&self) -> bool {
        self.open.len() > 2 && self.dom[self.current()].open.is_implied()
    }

    fn begin_content(&mut self, element: NodeId, tag: TagToken) {
        let name = self.dom.node(element).html_name();
        let is_xml = self.dom.dialect.syntax == Syntax::Xhtml;
        if name.is_some_and(is_void) || (tag.is_self_closing && (is_xml || name.is_none())) {
            self.open.pop();
            self.dom[element].flags |= if tag.is_self_closing { flag::SELF_CLOSED } else { 0 };
            return;
        }
        if name.is_some_and(swallows_newline) {
            self.lexer.at += entities::newline_len(&self.source[self.lexer.at..]).unwrap_or(0);
        }
        let open = Span::new(tag.span.start(), self.lexer.at);
        match name {
            Some(name) if holds_no_tags(name) => self.lexer.enter_raw_text(name),
            Some(name) if swallows_newline(name) => {}
            _ if self.body.is_some() && self.open.len() > 1 => self.dom[element].flags |= flag::SETTLED_AT_START,
            _ => {}
        }
        self.dom[element].open = open;
    }

    fn end_tag(&mut self, tag: TagToken) {
        let name = self.names.get(self.source, tag.name);
        if is_void(&name) && self.close_void(&name, tag.span) {
            return;
        }
        if self.is_in_implied_part() && self.dom[self.current()].name != name {
            self.open.pop();
        }
        // The body of a fragment has no end, and one that is implied ends with the page.
        let floor = if self.dom.is_page() { 0 } else { 2 };
        if name == local_name!("html")
            && self.open.len() == 2
            && floor == 0
            && self.dom[self.current()].open.is_implied()
        {
            self.open.pop();
        }
        let element = self.current();
        if self.open.len() <= floor || !self.dom[element].name.eq_ignore_ascii_case(&name) {
            self.is_broken = true;
            return;
        }
        self.open.pop();
        self.dom[element].close = tag.span;
        if self.body.is_some() && self.open.len() > 1 {
            self.dom[element].flags |= flag::SETTLED_AT_END;
        }
    }

    /// XML may give a void element an end tag, which then counts as part of its start tag.
    fn close_void(&mut self, name: &LocalName, span: Span) -> bool {
        let dom = &mut self.dom;
        let last = dom.before(self.open.last().copied().unwrap_or(NodeId::DOCUMENT), None);
        let is_its_start = |&last: &NodeId| dom[last].name == *name && dom[last].open.end() == span.start();
        let Some(element) = last.filter(is_its_start).filter(|_| dom.dialect.syntax == Syntax::Xhtml) else {
            return false;
        };
        dom[element].open = dom[element].open.cover(span);
        true
    }

    fn finish(mut self) -> (Dom, Balance) {
        let is_open = self.open.iter().any(|&element| !self.dom[element].open.is_implied());
        let is_broken = self.is_broken || self.lexer.is_cut_off;
        if self.body.is_none() {
            self.enter_body();
        }
        self.dom.ends_settled = !is_broken;
        let balance = match (is_broken, is_open) {
            (true, _) => Balance::Broken,
            (_, true) => Balance::Open,
            _ => Balance::Balanced,
        };
        (self.dom, balance)
    }
}

/// The namespace of an element of this name in `parent`.
pub(super) fn namespace_in(parent: Node<'_>, name: &str) -> Namespace {
    let holds_html = match parent.namespace() {
        Namespace::Html => true,
        Namespace::Svg => matches!(parent.name(), "foreignobject" | "foreignObject" | "desc" | "title"),
        Namespace::MathMl if parent.name() == "annotation-xml" => name == "svg" || is_html_annotation(parent),
        Namespace::MathMl => {
            matches!(parent.name(), "mi" | "mo" | "mn" | "ms" | "mtext") && !matches!(name, "mglyph" | "malignmark")
        }
    };
    match name {
        _ if !holds_html => parent.namespace(),
        "svg" => Namespace::Svg,
        "math" => Namespace::MathMl,
        _ => Namespace::Html,
    }
}

/// Whether it is MathML's way to hold HTML.
pub(super) fn is_html_annotation(element: Node<'_>) -> bool {
    let encoding = element.attribute("encoding").unwrap_or_default();
    element.name() == "annotation-xml"
        && ["text/html", "application/xhtml+xml"].iter().any(|html| html.eq_ignore_ascii_case(encoding))
}
