//! Reading a template as it is spelled.
//!
//! A browser never sees the file, only what comes of it. So nothing is moved, dropped or implied here, but for the end tags
//! that HTML lets one leave out. `html`, `head` and `body` are elements like any other, inside a body of our own.

use std::sync::Arc;

use html5ever::{LocalName, local_name};

use super::Tally;
use super::literal::namespace_in;
use super::pairing::Pairing;
use crate::code::{self, Code, Turn, masked_by};
use crate::dom::{Dialect, Dom, Form, Kind, Namespace, NodeId, SharedTags, flag};
use crate::entities;
use crate::lex::tag::TagScanner;
use crate::lex::{Lexer, TagToken, Token};
use crate::names::{
    ends_paragraph, holds_no_tags, is_ended_by, is_skeleton, is_void, may_lack_end_tag, swallows_newline,
};
use crate::span::Span;
use crate::{ReadError, Syntax};

enum Event {
    Other(Token),
    /// A start tag that is all of its element.
    Whole(TagToken),
    /// With the number of the start tag.
    Start(TagToken, usize),
    End(Span, Option<usize>),
    Turn(Turn),
}

/// The start tags and the end tags that make one element between them. It is kept under the last start tag's number.
#[derive(Clone, Default)]
struct Group {
    elements: Vec<NodeId>,
    /// The end tags that have yet to come, and those that are no element's own.
    coming: usize,
    others: Vec<Span>,
    has_end: bool,
}

pub(super) fn parse(source: Arc<String>, dialect: Dialect) -> Result<Dom, ReadError> {
    let code = code::scan_in(&source, dialect.syntax, dialect.edition);
    let bytes = masked_by(&source, &code);
    let (events, twins, is_cut_off) = events(&source, &bytes, &code, dialect.syntax);
    let mut groups = vec![Group::default(); twins.len()];
    for event in &events {
        if let Event::End(_, Some(tag)) = event {
            groups[twins[*tag]].coming += 1;
            groups[twins[*tag]].has_end = true;
        }
    }

    let mut dom = Dom::new(source.clone(), Dialect { form: Form::Fragment("body"), is_literal: false, ..dialect });
    dom.code = code;
    dom.ends_settled = !is_cut_off;
    let html = dom.create_element(local_name!("html"), Namespace::Html);
    let body = dom.create_element(local_name!("body"), Namespace::Html);
    dom.append(NodeId::DOCUMENT, html);
    dom.append(html, body);
    let mut builder = Builder {
        dom,
        bytes: &bytes,
        body,
        open: Vec::new(),
        blocks: Vec::new(),
        twins,
        groups,
        tally: Tally::default(),
    };
    events.into_iter().try_for_each(|event| builder.take(event))?;
    Ok(builder.finish())
}

/// A name as the DOM has it. That of a component keeps its case.
pub(crate) fn name_of(spelled: &str, syntax: Syntax) -> LocalName {
    let has_capital = spelled.contains(|c: char| c.is_ascii_uppercase());
    let is_component = match syntax {
        Syntax::Vue | Syntax::Svelte => has_capital,
        Syntax::Razor | Syntax::Handlebars => has_capital && spelled.contains(|c: char| c.is_ascii_lowercase()),
        _ => false,
    };
    if is_component { spelled.into() } else { crate::dom::read_name(spelled).into() }
}

fn events(source: &str, bytes: &[u8], code: &[Code], syntax: Syntax) -> (Vec<Event>, Vec<usize>, bool) {
    let mut lexer = Lexer::new(bytes, syntax);
    let mut pairing = Pairing::default();
    let mut events = Vec::new();
    let mut code = code.iter().peekable();
    while let Some(token) = lexer.next(|| false) {
        match token {
            Token::Start(mut tag) => {
                let name = name_of(&source[tag.name.range()], syntax);
                if tag.is_self_closing || is_void(&name) {
                    events.push(Event::Whole(tag));
                } else {
                    if swallows_newline(&name) {
                        lexer.at += entities::newline_len(&source[lexer.at..])
                            .filter(|_| bytes[lexer.at] != code::MASK)
                            .unwrap_or(0);
                        tag.span = Span::new(tag.span.start(), lexer.at);
                    }
                    // A paragraph that has its end tag holds whatever it is spelled with.
                    let ends = |open: &str| {
                        (open != "p" || !ends_paragraph(&name) || may_lack_end_tag(&name)) && is_ended_by(open, &name)
                    };
                    events.push(Event::Start(tag, pairing.start(&source[tag.name.range()], ends)));
                    if holds_no_tags(&name) {
                        lexer.enter_raw_text(&name);
                        continue;
                    }
                }
            }
            Token::End(tag) => events.push(Event::End(tag.span, pairing.end(&source[tag.name.range()]))),
            Token::Template(_) => {}
            _ => events.push(Event::Other(token)),
        }
        while let Some(Code { range, role }) = code.next_if(|code| code.range.end <= lexer.at) {
            let mut turns = role.turns().inspect(|&turn| pairing.turn(turn)).peekable();
            // The tag that ends a branch stands outside the elements that end with that.
            events.extend(std::iter::from_fn(|| turns.next_if(|&turn| turn != Turn::Open)).map(Event::Turn));
            if matches!(token, Token::Template(span) if span.start() <= range.start) {
                events.push(Event::Other(Token::Template(range.clone().into())));
            }
            events.extend(turns.map(Event::Turn));
        }
    }
    (events, pairing.finish(), lexer.is_cut_off)
}

struct Builder<'a> {
    dom: Dom,
    bytes: &'a [u8],
    body: NodeId,
    /// Each with the number of its start tag.
    open: Vec<(NodeId, usize)>,
    /// For each block that is open, how many nodes there were before it.
    blocks: Vec<usize>,
    twins: Vec<usize>,
    groups: Vec<Group>,
    tally: Tally,
}

impl Builder<'_> {
    fn current(&self) -> NodeId {
        self.open.last().map_or(self.body, |&(element, _)| element)
    }

    fn take(&mut self, event: Event) -> Result<(), ReadError> {
        match event {
            Event::Other(Token::Text(span, within)) => self.dom.insert_text(self.current(), span, within, None),
            Event::Other(Token::Comment { span, text }) => {
                let comment = self.dom.create_comment(span, text);
                self.dom.append(self.current(), comment);
            }
            Event::Other(Token::Template(span) | Token::Doctype(span)) => self.opaque(span),
            Event::Other(Token::Start(_) | Token::End(_)) => {}
            Event::Whole(tag) => drop(self.element(tag)?),
            Event::Start(tag, number) => {
                let element = self.element(tag)?;
                self.groups[self.twins[number]].elements.push(element);
                self.open.push((element, number));
            }
            Event::End(span, number) => self.end_tag(span, number),
            Event::Turn(Turn::Open) => self.blocks.push(self.dom.node_count()),
            Event::Turn(turn) => self.end_branch(turn),
        }
        Ok(())
    }

    fn opaque(&mut self, span: Span) {
        let node = self.dom.create(Kind::TemplateTag, span);
        self.dom.append(self.current(), node);
    }

    /// Whether an end tag of its own is still to come.
    fn awaits_end(&self, number: usize) -> bool {
        self.twins[number] == number && self.groups[number].coming > 0
    }

    fn element(&mut self, tag: TagToken) -> Result<NodeId, ReadError> {
        let name = name_of(&self.dom.source[tag.name.range()], self.dom.dialect.syntax);
        while self
            .open
            .last()
            .is_some_and(|&(open, number)| !self.awaits_end(number) && is_ended_by(&self.dom[open].name, &name))
        {
            self.end_without_tag();
        }
        self.dom.has_page_tags |= is_skeleton(&name);
        self.dom.pairing.misplaced += usize::from(self.is_misplaced(&name));

        let namespace = namespace_in(self.dom.node(self.current()), &name);
        let name = if namespace == Namespace::Html { name } else { self.dom.source[tag.name.range()].into() };
        let element = self.dom.create_element(name, namespace);
        let spellings: Vec<_> = TagScanner::new(self.bytes, tag.span.start()).into_iter().flatten().collect();
        let attributes = self.dom.push_attributes(&spellings);
        self.tally.most_attributes = self.tally.most_attributes.max(attributes.len());
        self.tally.deepest = self.tally.deepest.max(self.open.len() + 3);
        self.tally.check(&self.dom, tag.span.start())?;
        self.dom.set_attributes(element, attributes);
        self.dom[element].open = tag.span;
        self.dom[element].flags |= if tag.is_self_closing { flag::SELF_CLOSED } else { 0 };
        self.dom.append(self.current(), element);
        Ok(element)
    }

    /// Whether a browser would end an open element for this one.
    fn is_misplaced(&self, name: &str) -> bool {
        let open = self.open.iter().rev().map(|&(element, _)| &*self.dom[element].name);
        let mut in_scope = open.take_while(|open| !matches!(*open, "button" | "td" | "th" | "object" | "template"));
        match name {
            "a" | "form" => in_scope.any(|open| open == name),
            _ => ends_paragraph(name) && in_scope.any(|open| open == "p"),
        }
    }

    fn end_without_tag(&mut self) {
        let Some((element, number)) = self.open.pop() else { return };
        let has_end = self.groups[self.twins[number]].has_end;
        if has_end || !may_lack_end_tag(&self.dom[element].name) {
            self.dom[element].flags |= flag::UNCLOSED;
            self.dom.pairing.unpaired += usize::from(!has_end);
        }
    }

    fn end_branch(&mut self, turn: Turn) {
        let Some(&start) = self.blocks.last() else { return };
        while let Some(&(element, _)) =
            self.open.last().filter(|&&(element, number)| element.index() >= start && !self.awaits_end(number))
        {
            // An item that has nothing in its branch goes on after the block.
            let is_empty = self
                .dom
                .node(element)
                .children()
                .all(|child| child.kind() == Kind::Text && child.data().trim_ascii().is_empty());
            self.end_without_tag();
            self.dom[element].flags |= if is_empty { flag::UNCLOSED } else { 0 };
        }
        self.blocks.pop_if(|_| turn == Turn::Close);
    }

    fn end_tag(&mut self, span: Span, number: Option<usize>) {
        let Some(number) = number.map(|number| self.twins[number]) else {
            self.dom.pairing.unpaired += 1;
            return self.opaque(span);
        };
        self.groups[number].coming -= 1;
        let depth = self.open.iter().rposition(|&(_, own)| own == number).filter(|_| self.groups[number].coming == 0);
        let Some(depth) = depth else {
            self.groups[number].others.push(span);
            return self.opaque(span);
        };
        while self.open.len() > depth + 1 {
            self.end_without_tag();
        }
        let element = self.current();
        self.dom[element].close = span;
        self.open.pop();
    }

    fn finish(mut self) -> Dom {
        while !self.open.is_empty() {
            self.end_without_tag();
        }
        for Group { elements, others, .. } in
            self.groups.into_iter().filter(|group| group.elements.len() + group.others.len() > 1)
        {
            elements.iter().for_each(|&element| self.dom[element].flags |= flag::SHARED);
            self.dom.pairing.shared.push(SharedTags { elements, end_tags: others });
        }
        self.dom
    }
}
