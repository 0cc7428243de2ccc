//! Running html5ever's tree builder so that every node gets its place in the source, and limits hold while it runs.

use std::cell::RefMut;
use std::iter;
use std::ops::Range;
use std::sync::Arc;

use html5ever::interface::{QuirksMode, create_element};
use html5ever::tendril::StrTendril;
use html5ever::tokenizer::{self, TagKind, TokenSink, TokenSinkResult};
use html5ever::tree_builder::{TreeBuilder, TreeBuilderOpts};
use html5ever::{Attribute, LocalName, QualName, local_name, ns};

use super::ahead::{Ahead, Open};
use super::interning::Names;
use super::plain::Context;
use super::reuse::Reuse;
use super::settled::{Inspector, Rearranged, is_formatting, lingers, sets_marker};
use super::sink::{Handle, Sink, Tree};
use super::text::Run;
use super::{doctype, noscript};
use crate::code::{self, masked_by};
use crate::dom::{Dialect, Dom, Form, Kind, Namespace, NodeId, flag};
use crate::entities::{self, Within};
use crate::lex::{Lexer, TagToken, Token, ends};
use crate::names::{is_void, swallows_newline, table_parent};
use crate::span::Span;
use crate::{Node, ReadError, Syntax};

pub(super) fn parse(source: Arc<String>, dialect: Dialect, reuse: Option<Reuse<'_>>) -> Result<Dom, ReadError> {
    let mut dom = Dom::new(source.clone(), dialect);
    dom.is_in_order = true;
    dom.code = code::scan(&source, dialect.syntax);
    let bytes = masked_by(&source, &dom.code);
    let mut parser = Parser {
        builder: tree_builder(dom),
        source: &source,
        syntax: dialect.syntax,
        lexer: Lexer::new(&bytes, dialect.syntax),
        names: Names::default(),
        inspector: Inspector::default(),
        is_settled: false,
        rearranged: Rearranged::default(),
        is_in_raw_text: false,
        may_drop_words: false,
        may_become_frameset: true,
        may_go_ahead: false,
        ahead: Vec::new(),
        reuse,
    };
    if dialect.form == Form::Fragment("body") {
        parser.begin_body(dialect);
    }
    while let Some(token) = parser.next_token()? {
        parser.token(token);
        let tree = parser.tree();
        tree.tally.check(&tree.dom, parser.lexer.at.saturating_sub(1))?;
    }
    Ok(parser.finish())
}

fn tree_builder(dom: Dom) -> TreeBuilder<Handle, Sink> {
    let Dialect { form, is_quirky, .. } = dom.dialect;
    let quirks_mode = if is_quirky { QuirksMode::Quirks } else { QuirksMode::NoQuirks };
    let options = TreeBuilderOpts { scripting_enabled: false, quirks_mode, ..TreeBuilderOpts::default() };
    let sink = Sink::new(dom);
    match form {
        Form::Page | Form::Fragment("body") => TreeBuilder::new(sink, options),
        Form::Fragment(context) => {
            let context = create_element(&sink, QualName::new(None, ns!(html), context.into()), Vec::new());
            TreeBuilder::new_for_fragment(sink, context, None, options)
        }
    }
}

struct Parser<'a> {
    builder: TreeBuilder<Handle, Sink>,
    source: &'a str,
    syntax: Syntax,
    lexer: Lexer<'a>,
    names: Names<'a>,
    inspector: Inspector,
    is_settled: bool,
    rearranged: Rearranged,
    is_in_raw_text: bool,
    /// Whether the builder may be in a mode that drops words and keeps the whitespace between them.
    may_drop_words: bool,
    /// Whether the builder has yet to see content. Until then, it has to see every tag.
    may_become_frameset: bool,
    /// Whether the last token was a tag that left the builder settled, with nothing held back.
    may_go_ahead: bool,
    /// The open elements that the builder has not heard of.
    ahead: Vec<Open>,
    reuse: Option<Reuse<'a>>,
}

fn tag(kind: TagKind, name: LocalName, attrs: Vec<Attribute>, self_closing: bool) -> tokenizer::Token {
    tokenizer::Token::TagToken(tokenizer::Tag { kind, name, self_closing, attrs, had_duplicate_attributes: false })
}

impl<'a> Parser<'a> {
    #[inline]
    fn tree(&self) -> RefMut<'_, Tree> {
        self.builder.sink.tree.borrow_mut()
    }

    #[inline]
    fn send(&self, token: tokenizer::Token) -> TokenSinkResult<Handle> {
        self.builder.process_token(token, 1)
    }

    /// The current node, and whether it is of SVG or MathML.
    #[inline]
    fn current(&self) -> (NodeId, bool) {
        self.builder.sink.last_named.set(NodeId::DOCUMENT);
        let is_foreign = self.builder.adjusted_current_node_present_but_not_in_html_namespace();
        let named = self.builder.sink.last_named.get();
        // At the top of a part of a table, the builder names the context, which is in no tree.
        let tree = self.builder.sink.tree.borrow();
        let is_context = named != NodeId::DOCUMENT && tree.dom[named].parent.is_none();
        (if is_context { tree.dom[NodeId::DOCUMENT].first.unwrap_or(named) } else { named }, is_foreign)
    }

    /// The next token that needs the builder.
    #[inline]
    fn next_token(&mut self) -> Result<Option<Token>, ReadError> {
        let Some(base) = self.base() else {
            return Ok(self.lexer.next(|| self.builder.adjusted_current_node_present_but_not_in_html_namespace()));
        };
        let Self { builder, source, lexer, names, reuse, ahead, .. } = self;
        let tree = builder.sink.tree.get_mut();
        let base_depth = tree.depth_of(base.element);
        let token = Ahead { tree, source, lexer, names, reuse, base, base_depth, open: ahead }.run()?;
        self.catch_up();
        Ok(token)
    }

    /// The element that tags can go into ahead of the builder, if any.
    #[inline]
    fn base(&mut self) -> Option<Open> {
        let is_in_body = std::mem::take(&mut self.may_go_ahead) && !self.may_become_frameset;
        // Only a body ends the wait for a frameset.
        let element = (is_in_body || self.may_become_frameset).then(|| self.current().0)?;
        let tree = self.tree();
        let node = tree.dom.node(element);
        let context =
            if is_in_body { Context::of(node) } else { (node.html_name() == Some("head")).then_some(Context::HEAD) };
        Some(Open { element, context: context?, key: None })
    }

    /// Tells the builder of the elements that were opened ahead of it.
    fn catch_up(&mut self) {
        for index in 0..self.ahead.len() {
            let element = self.ahead[index].element;
            let mut tree = self.tree();
            tree.made_ahead = Some(element);
            let name = tree.dom[element].name.clone();
            let indexes = tree.dom.attribute_indexes(element);
            drop(tree);
            let attributes = self.attributes_for_builder(&name, indexes, false);
            let _ = self.send(tag(TagKind::StartTag, name, attributes, false));
        }
        self.ahead.clear();
    }

    fn begin_body(&mut self, dialect: Dialect) {
        if !dialect.is_quirky {
            let _ = self.send(tokenizer::Token::DoctypeToken(doctype::read("<!doctype html>")));
        }
        let _ = self.send(tag(TagKind::StartTag, local_name!("body"), Vec::new(), false));
        self.tree().created.clear();
        self.may_become_frameset = false;
        self.may_go_ahead = true;
        self.is_settled = true;
    }

    #[inline]
    fn token(&mut self, token: Token) {
        match token {
            Token::Text(span, within) => self.text(span, within),
            Token::Start(tag) => self.start_tag(tag),
            Token::End(tag) => self.end_tag(tag),
            Token::Comment { span, text } => self.comment(|dom| dom.create_comment(span, text)),
            Token::Template(span) => self.comment(|dom| dom.create(Kind::TemplateTag, span)),
            Token::Doctype(span) => self.doctype(span),
        }
        let mut tree = self.tree();
        if !tree.created.is_empty() {
            give_copied_attributes(&mut tree);
        }
        // The builder holds text in a table back until the next token, and does not count a doctype as one.
        if !matches!(token, Token::Text(..) | Token::Doctype(_)) {
            tree.unplaced.clear();
        }
        let has_moved = std::mem::take(&mut tree.has_moved);
        let rearranged_from = tree.rearranged_from.take();
        drop(tree);
        self.is_settled &= !has_moved;
        self.may_go_ahead &= self.is_settled;
        if let Some(start) = rearranged_from {
            self.rearranged.add(start..self.lexer.at);
        }
    }

    fn comment(&mut self, create: impl FnOnce(&mut Dom) -> NodeId) {
        let mut tree = self.tree();
        tree.comment = create(&mut tree.dom);
        drop(tree);
        let _ = self.send(tokenizer::Token::CommentToken(StrTendril::new()));
    }

    fn doctype(&mut self, span: Span) {
        let _ = self.send(tokenizer::Token::DoctypeToken(doctype::read(&self.source[span.range()])));
        let dom = &mut self.tree().dom;
        dom.has_page_tags = true;
        dom.far_reaching.push(span.start());
        let last = dom.before(NodeId::DOCUMENT, None);
        if let Some(doctype) = last.filter(|&node| dom[node].kind == Kind::Doctype && dom[node].open.is_implied()) {
            dom[doctype].open = span;
        }
    }

    #[inline]
    fn text(&mut self, span: Span, within: Within) {
        let mut start = span.start();
        while start < span.end() {
            let rest = &self.source[start..span.end()];
            if rest.starts_with('\0') && !self.is_in_raw_text {
                self.tree().unplaced.push(Run::Null, Span::new(start, start + 1), within);
                let _ = self.send(tokenizer::Token::NullCharacterToken);
                start += 1;
                continue;
            }
            let space = entities::space_len(rest, within);
            let len = space + self.word_len(&rest[space..]);
            let mut tree = self.tree();
            tree.unplaced.push(Run::Space, Span::new(start, start + space), within);
            tree.unplaced.push(Run::Word, Span::new(start + space, start + len), within);
            drop(tree);
            self.may_become_frameset &= len == space || !self.is_settled || self.is_in_raw_text;
            let stand_ins = &" x"[usize::from(space == 0)..1 + usize::from(len > space)];
            let _ = self.send(tokenizer::Token::CharacterTokens(stand_ins.into()));
            start += len;
        }
    }

    /// How much of `text`, which starts with no whitespace, the builder is sure to treat alike.
    #[inline]
    fn word_len(&self, text: &str) -> usize {
        let ends_word = |&(at, c): &(usize, char)| c == '\0' || entities::space_len(&text[at..], Within::Text) > 0;
        let len = match () {
            () if self.is_in_raw_text => None,
            () if self.may_drop_words && !text.starts_with('\0') => {
                text.char_indices().skip(1).find(ends_word).map(|(at, _)| at)
            }
            () => memchr::memchr(0, text.as_bytes()),
        };
        len.unwrap_or(text.len())
    }

    #[inline]
    fn start_tag(&mut self, token: TagToken) {
        let name = self.names.get(self.source, token.name);
        let (before, is_foreign) = self.current();
        let indexes = self.store_attributes(&name);
        let attributes = self.attributes_for_builder(&name, indexes.clone(), is_foreign);
        let result = self.send(tag(TagKind::StartTag, name.clone(), attributes, token.is_self_closing));

        let element = self.claim(&name, token.span, indexes);
        match (&name, element) {
            (&local_name!("body"), Some(_)) => self.may_become_frameset = false,
            (&local_name!("html") | &local_name!("body") | &local_name!("frameset"), None) => {
                self.tree().dom.far_reaching.push(token.span.start());
            }
            _ => {}
        }
        let mut is_raw = matches!(result, TokenSinkResult::RawData(_) | TokenSinkResult::Plaintext);
        if let Some(element) = element {
            if token.is_self_closing && self.close_at_once(element) {
                is_raw = false;
            } else {
                self.swallow_newline(element);
                if self.syntax == Syntax::Scripted && name == local_name!("noscript") {
                    self.enclose(element);
                }
            }
        }
        if is_raw {
            self.lexer.enter_raw_text(&name);
        }
        self.is_in_raw_text = is_raw;

        let tree = self.tree();
        let is_ordinary = element.is_some_and(|element| {
            !matches!(name, local_name!("form") | local_name!("template") | local_name!("frameset"))
                && closes_nothing_lingering(&tree, before, tree.below(element), None)
        });
        drop(tree);
        self.note_markers(before, token.span);
        self.note_settled(is_ordinary, element.filter(|_| !is_raw && !swallows_newline(&name)), flag::SETTLED_AT_START);
    }

    #[inline]
    fn store_attributes(&mut self, name: &LocalName) -> Range<usize> {
        let mut tree = self.builder.sink.tree.borrow_mut();
        let indexes = tree.dom.push_attributes(&self.lexer.attributes);
        tree.tally.most_attributes = tree.tally.most_attributes.max(indexes.len());
        tree.attributes = indexes.clone();
        match *name {
            local_name!("html") | local_name!("head") | local_name!("body") => tree.dom.has_page_tags = true,
            local_name!("frameset") | local_name!("template") => self.may_drop_words = true,
            _ => {}
        }
        indexes
    }

    /// As much of a tag's attributes as the builder has a use for. For most tags that is nothing.
    #[inline]
    fn attributes_for_builder(&mut self, name: &LocalName, indexes: Range<usize>, is_foreign: bool) -> Vec<Attribute> {
        let is_foreign = is_foreign || matches!(*name, local_name!("svg") | local_name!("math"));
        let is_link = *name == local_name!("a");
        let has_values = (is_formatting(name) && !is_link) || *name == local_name!("input");
        let attribute = |name, value| Attribute { name: QualName::new(None, ns!(), name), value };
        let mut attributes = Vec::new();
        if is_foreign || has_values {
            let tree = self.builder.sink.tree.borrow();
            for record in &tree.dom.attributes[indexes.clone()] {
                let raw = if has_values { &self.source[record.value.range()] } else { "" };
                let name = self.names.get(self.source, record.name);
                attributes.push(attribute(name, entities::decode(raw, Within::Attribute).into()));
            }
        }
        // No two links are ever compared, so one that is reopened needs to know only where its attributes are.
        if is_link && !indexes.is_empty() {
            attributes.push(attribute(local_name!(""), link_note(&indexes)));
        }
        attributes
    }

    /// Gives the tag and its attributes to the element that it made, if any.
    #[inline]
    fn claim(&self, name: &LocalName, span: Span, indexes: Range<usize>) -> Option<NodeId> {
        let tree = &mut *self.tree();
        let dom = &mut tree.dom;
        let is_named = |own: &LocalName| {
            own == name
                || own.eq_ignore_ascii_case(name)
                || (*own == local_name!("img") && *name == local_name!("image"))
        };
        let (element, given) = tree.created.pop_if(|(element, _)| is_named(&dom[*element].name))?;
        dom[element].open = span;
        dom.set_attributes(element, indexes.clone());
        if dom.node(element).namespace() != Namespace::Html {
            for (index, attribute) in indexes.zip(given) {
                if attribute.name.local.bytes().any(|byte| byte.is_ascii_uppercase()) {
                    dom.rename_attribute(index, &attribute.name.local);
                }
            }
        }
        Some(element)
    }

    /// Ends an element whose start tag ends in a slash, where the syntax has that count.
    fn close_at_once(&mut self, element: NodeId) -> bool {
        let mut tree = self.tree();
        let html_name = tree.dom.node(element).html_name();
        let is_open = html_name.is_some_and(|name| !is_void(name));
        if is_open && self.syntax != Syntax::Xhtml {
            return false;
        }
        tree.dom[element].flags |= flag::SELF_CLOSED;
        let name = tree.dom[element].name.clone();
        drop(tree);
        if is_open {
            let _ = self.send(tag(TagKind::EndTag, name, Vec::new(), false));
        }
        true
    }

    /// Gives a `noscript` in the head all that its tags enclose. The builder would end the head at an image in it.
    fn enclose(&mut self, noscript: NodeId) {
        let tree = self.builder.sink.tree.get_mut();
        let rest = &self.source.as_bytes()[self.lexer.at..];
        if tree.dom.node(noscript).parent().is_none_or(|parent| parent.name() != "head") {
            return;
        }
        let len = ends::raw_text(rest, "noscript");
        if len < rest.len() {
            noscript::read(&mut tree.dom, &mut tree.tally, noscript, self.lexer.at..self.lexer.at + len);
            self.lexer.at += len;
        } else {
            // No later one has an end tag either.
            self.syntax = Syntax::Detect;
        }
    }

    /// Makes the newline that a `pre` drops a part of its start tag.
    #[inline]
    fn swallow_newline(&mut self, element: NodeId) {
        let dom = &mut self.builder.sink.tree.borrow_mut().dom;
        if matches!(self.source.as_bytes().get(self.lexer.at), Some(b'\n' | b'\r' | b'&'))
            && dom.node(element).html_name().is_some_and(swallows_newline)
        {
            self.lexer.at += entities::newline_len(&self.source[self.lexer.at..]).unwrap_or(0);
            dom[element].open = Span::new(dom[element].open.start(), self.lexer.at);
        }
    }

    #[inline]
    fn end_tag(&mut self, token: TagToken) {
        let name = self.names.get(self.source, token.name);
        let before = self.current().0;
        let _ = self.send(tag(TagKind::EndTag, name.clone(), Vec::new(), false));
        let after = self.current().0;
        self.is_in_raw_text = false;
        if name == local_name!("br") {
            self.claim(&name, token.span, 0..0);
        }

        let mut tree = self.tree();
        let closed = closed_by(&tree, &name, before, after);
        if let Some(element) = closed {
            tree.dom[element].close = token.span;
        }
        let is_ordinary =
            closed.is_some() && tree.created.is_empty() && closes_nothing_lingering(&tree, before, Some(after), closed);
        // One that was moved out of a table is followed in the DOM by source that came before it.
        let closed = closed.filter(|&element| tree.dom[element].parent == Some(after));
        drop(tree);
        self.note_markers(before, token.span);
        let ends_page = matches!(name, local_name!("body") | local_name!("html"));
        if ends_page || (name == local_name!("form") && !is_ordinary) {
            self.tree().dom.far_reaching.push(token.span.start());
        }
        if ends_page {
            // What follows is read in a mode of its own.
            self.is_settled = false;
        } else {
            self.note_settled(is_ordinary, closed, flag::SETTLED_AT_END);
        }
    }

    /// A tag takes at most one marker off the list, and none for an `object` that it ends by the way. No start tags alone
    /// lead to a list with the others still on it.
    fn note_markers(&mut self, before: NodeId, tag: Span) {
        let current = self.current().0;
        let mut tree = self.builder.sink.tree.borrow_mut();
        // Of two nodes on the stack, the lower is the older.
        let stays =
            iter::successors(Some(current), |&node| tree.below(node)).find(|node| node.index() <= before.index());
        let ended = iter::successors(Some(before), |&node| tree.below(node)).take_while(|&node| Some(node) != stays);
        let mut marked = ended.filter(|&node| sets_marker(&tree.dom[node].name));
        let is_cut_short = |node: NodeId| tree.dom[node].close != tag && table_parent(&tree.dom[node].name).is_none();
        if marked.next().is_some_and(|innermost| is_cut_short(innermost) || marked.next().is_some()) {
            self.inspector.hidden_below = tree.dom.node_count();
            self.is_settled = false;
            tree.dom.far_reaching.push(tag.start());
        }
    }

    /// An ordinary tag leaves a settled parser so. After any other, it has to be inspected.
    #[inline]
    fn note_settled(&mut self, is_ordinary: bool, element: Option<NodeId>, bit: u8) {
        if !self.is_settled || !is_ordinary || self.tree().has_moved {
            self.is_settled = self.inspector.is_settled(&self.builder, self.current().0);
            self.tree().has_moved = false;
        }
        if let Some(element) = element.filter(|_| self.is_settled) {
            self.tree().dom[element].flags |= bit;
            self.may_go_ahead = true;
        }
    }

    fn finish(mut self) -> Dom {
        let is_settled = self.inspector.is_settled(&self.builder, self.current().0);
        let _ = self.send(tokenizer::Token::EOFToken);
        self.builder.end();
        let mut tree = self.builder.sink.tree.into_inner();
        give_copied_attributes(&mut tree);
        self.rearranged.add(tree.rearranged_from.unwrap_or(usize::MAX)..usize::MAX);
        let mut dom = tree.dom;
        dom.ends_settled = is_settled && !self.is_in_raw_text && !self.lexer.is_cut_off;
        if !matches!(dom.dialect.form, Form::Page | Form::Fragment("body")) {
            put_in_body(&mut dom);
            // With no table to go before, stray content goes after the row that it stood in.
            let is_stray = |node: Node<'_>| match node.kind() {
                Kind::Text => !node.data().trim_ascii().is_empty(),
                kind => kind == Kind::Element && table_parent(node.name()).is_none(),
            };
            if dom.body().children().any(is_stray) {
                self.rearranged.add(0..usize::MAX);
            }
        }
        self.rearranged.unsettle(&mut dom);
        dom
    }
}

/// The element that an end tag is the end of, given the current nodes before and after it.
#[inline]
fn closed_by(tree: &Tree, name: &LocalName, before: NodeId, after: NodeId) -> Option<NodeId> {
    let dom = &tree.dom;
    let is_heading = |name: &str| matches!(name.as_bytes(), [b'h', b'1'..=b'6']);
    let is_named = |&node: &NodeId| {
        let other = &dom[node].name;
        other == name || other.eq_ignore_ascii_case(name) || (is_heading(other) && is_heading(name))
    };
    let mut stack = iter::successors(Some(before), |&node| tree.below(node));
    match (name, tree.created.last()) {
        // These stay open, so that what follows them has somewhere to go.
        (&local_name!("body") | &local_name!("html"), _) if dom.is_page() => {
            let html = dom.root().children().find(|node| node.is_element())?;
            let named = html.children().chain([html]).find(|node| node.name() == &**name)?;
            named.close().is_implied().then_some(named.id)
        }
        // A `</p>` with nothing to close makes a paragraph.
        (&local_name!("p"), Some((made, _))) => Some(*made).filter(is_named),
        // The adoption agency's copies have no tags, though one caused them.
        (_, Some(_)) if tree.has_moved && is_formatting(name) => None,
        _ => stack.by_ref().take_while(|&node| node != after).find(is_named).filter(|_| before != after),
    }
}

/// Whether going from `before` down the stack to `remaining` passes nothing that lingers, other than `closed`.
#[inline]
fn closes_nothing_lingering(tree: &Tree, before: NodeId, remaining: Option<NodeId>, closed: Option<NodeId>) -> bool {
    let mut stack = iter::successors(Some(before), |&node| tree.below(node));
    let stop = stack.find(|&node| Some(node) == remaining || (Some(node) != closed && lingers(&tree.dom, node)));
    stop.is_some() && stop == remaining
}

/// Eight bytes, which a tendril holds without allocating: seven bits of the place or of the count in each.
fn link_note(indexes: &Range<usize>) -> StrTendril {
    let packed = (indexes.start as u64) << 21 | indexes.len() as u64;
    let bytes: [u8; 8] = std::array::from_fn(|index| (packed >> (7 * index)) as u8 & 0x7f);
    std::str::from_utf8(&bytes).unwrap_or_default().into()
}

fn noted_attributes(note: &str) -> Range<usize> {
    let packed = note.bytes().rev().fold(0, |packed, byte| packed << 7 | u64::from(byte));
    let start = (packed >> 21) as usize;
    start..start + (packed & ((1 << 21) - 1)) as usize
}

/// Gives reopened formatting the attributes that the builder remembered for it.
fn give_copied_attributes(tree: &mut Tree) {
    let dom = &mut tree.dom;
    for (element, given) in tree.created.drain(..) {
        let indexes = match given.last() {
            Some(note) if note.name.local.is_empty() => noted_attributes(&note.value),
            _ => {
                let start = dom.attributes.len();
                given.iter().for_each(|attribute| dom.push_given_attribute(&attribute.name.local, &attribute.value));
                start..dom.attributes.len()
            }
        };
        dom.set_attributes(element, indexes);
        // Copies of long attributes take memory too, so they count against the limit on elements.
        let lens = dom.node(element).attributes().map(|attribute| attribute.name().len() + attribute.value().len() + 4);
        tree.tally.elements += lens.sum::<usize>() / 16;
    }
}

/// Gives a part of a table the body that every other text has.
fn put_in_body(dom: &mut Dom) {
    let Some(body) = dom[NodeId::DOCUMENT].first else { return };
    let html = dom.create_element(local_name!("html"), Namespace::Html);
    dom[body].name = local_name!("body");
    dom.insert(html, body, None);
    dom.insert(NodeId::DOCUMENT, html, None);
}
