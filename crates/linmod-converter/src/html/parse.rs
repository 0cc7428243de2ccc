//! Running html5ever so that every node gets its place in the source, and limits hold while it runs.

use std::cell::{Cell, RefCell};
use std::iter;

use html5ever::tendril::StrTendril;
use html5ever::tokenizer::{BufferQueue, Tag, TagKind, Token, TokenSink, TokenSinkResult, Tokenizer, TokenizerOpts};
use html5ever::tree_builder::{TreeBuilder, TreeBuilderOpts};
use html5ever::{LocalName, TokenizerResult, local_name};

use super::dom::{Dom, NodeId, Span};
use super::scan::{self, TagScanner};
use super::sink::Sink;
use super::{plain, swallows_newline};
use crate::{Limits, ReadError};

/// The tokenizer is quadratic in the attributes of one tag, so it gets only this much before we look at what it is in.
const CHUNK: usize = 16 << 10;

/// Parses a page, or a fragment if the text has none of a page's tags.
pub(crate) fn document(text: &str, limits: &Limits) -> Result<Dom, ReadError> {
    let names = ["html", "head", "body"];
    let opens_page = |after: &[u8]| {
        after.get(..8).is_some_and(|start| start.eq_ignore_ascii_case(b"!doctype"))
            || names.iter().any(|name| scan::starts_with_name(after, name))
    };
    // The tag may turn out to stand in a comment or a script.
    let page = scan::find_markup(text, opens_page).map(|_| run(text, limits, None)).transpose()?;
    page.filter(|dom| dom.is_page).map_or_else(|| fragment(text, limits), Ok)
}

/// Parses text as if `<body>` came first.
pub(crate) fn fragment(text: &str, limits: &Limits) -> Result<Dom, ReadError> {
    run(text, limits, Some(local_name!("body")))
}

fn run(source: &str, limits: &Limits, first_tag: Option<LocalName>) -> Result<Dom, ReadError> {
    let queue = BufferQueue::default();
    let options = TreeBuilderOpts { scripting_enabled: false, ..TreeBuilderOpts::default() };
    let tracker = Tracker {
        builder: TreeBuilder::new(Sink::new(source), options),
        source,
        shared: StrTendril::from_slice(source),
        limits,
        queue: &queue,
        fed: Cell::new(0),
        token_end: Cell::new(0),
        inspected: Cell::new(0),
        text: RefCell::default(),
        raw_text_of: RefCell::default(),
        swallower: Cell::new(None),
        error: RefCell::default(),
    };
    if let Some(name) = first_tag {
        let tag =
            Tag { kind: TagKind::StartTag, name, self_closing: false, attrs: vec![], had_duplicate_attributes: false };
        let _ = tracker.builder.process_token(Token::TagToken(tag), 1);
    }
    let tokenizer = Tokenizer::new(tracker, TokenizerOpts { discard_bom: false, ..TokenizerOpts::default() });
    let tracker = &tokenizer.sink;
    while tracker.fed.get() < source.len() {
        let (start, end) = (tracker.fed.get(), source.ceil_char_boundary(tracker.fed.get() + CHUNK));
        queue.push_back(tracker.shared.subtendril(start as u32, (end - start) as u32));
        tracker.fed.set(end);
        while !matches!(tokenizer.feed(&queue), TokenizerResult::Done) {
            tracker.result()?;
        }
        tracker.inspect_unfinished_tag();
        tracker.result()?;
    }
    tokenizer.end();
    tracker.result()?;
    Ok(tokenizer.sink.builder.sink.tree.into_inner().dom)
}

/// Stands between the tokenizer and the tree builder.
struct Tracker<'a> {
    builder: TreeBuilder<NodeId, Sink<'a>>,
    source: &'a str,
    /// The same, in a buffer that tokens can share.
    shared: StrTendril,
    limits: &'a Limits,
    queue: &'a BufferQueue,
    fed: Cell<usize>,
    /// Where the last token other than text ended.
    token_end: Cell<usize>,
    /// How far the source has been searched for an unfinished tag.
    inspected: Cell<usize>,
    /// The text since then. It is passed on in one piece, whose source is then known.
    text: RefCell<StrTendril>,
    /// The script, style or the like whose end tag the tokenizer is looking for.
    raw_text_of: RefCell<Option<LocalName>>,
    /// The `pre` whose start tag was the last token.
    swallower: Cell<Option<NodeId>>,
    error: RefCell<Option<ReadError>>,
}

impl TokenSink for Tracker<'_> {
    type Handle = NodeId;

    fn process_token(&self, token: Token, _: u64) -> TokenSinkResult<NodeId> {
        match token {
            Token::ParseError(_) => TokenSinkResult::Continue,
            Token::CharacterTokens(text) => {
                let mut pending = self.text.borrow_mut();
                if pending.is_empty() {
                    *pending = text
                } else {
                    pending.push_tendril(&text)
                }
                TokenSinkResult::Continue
            }
            // Asking for a script to be run is the one way to stop the tokenizer, and only a tag may.
            Token::TagToken(_) if self.error.borrow().is_some() => TokenSinkResult::Script(NodeId::DOCUMENT),
            _ if self.error.borrow().is_some() => TokenSinkResult::Continue,
            _ => {
                let (is_tag, span) = (matches!(token, Token::TagToken(_)), self.span_of(&token));
                let result = self.markup(token, span);
                if is_tag && self.raw_text_of.borrow().is_none() {
                    self.take_plain_tokens();
                }
                result
            }
        }
    }

    fn end(&self) {
        self.builder.end();
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }
}

impl Tracker<'_> {
    fn result(&self) -> Result<(), ReadError> {
        self.error.borrow().clone().map_or(Ok(()), Err)
    }

    /// Goes ahead of the tokenizer for as long as the input is plain, and has it go on from there.
    fn take_plain_tokens(&self) {
        let start = self.token_end.get();
        while self.error.borrow().is_none()
            && let Some((text, tag, span)) = plain::text_and_tag(&self.shared, self.token_end.get())
        {
            self.text.replace(text);
            let _ = self.markup(Token::TagToken(tag), span);
        }
        if self.token_end.get() > start {
            while self.queue.pop_front().is_some() {}
            self.fed.set(self.token_end.get());
        }
    }

    fn markup(&self, token: Token, span: Span) -> TokenSinkResult<NodeId> {
        self.pass_text(span.start());
        self.token_end.set(span.end());
        let tree = &self.builder.sink.tree;
        tree.borrow_mut().created = None;
        let result = match token {
            Token::TagToken(tag) if tag.kind == TagKind::StartTag => self.start_tag(tag, span),
            Token::TagToken(tag) => self.end_tag(tag, span),
            // Text in a table is held back across this token alone.
            Token::NullCharacterToken => return self.builder.process_token(token, 1),
            _ => {
                tree.borrow_mut().dom.is_page |= matches!(token, Token::DoctypeToken(_));
                let result = self.builder.process_token(token, 1);
                self.claim("#comment", span);
                result
            }
        };
        tree.borrow_mut().unplaced.clear();
        self.check_limits(span.start());
        result
    }

    /// A token ends where the queue starts, and starts at the first thing since the last token that could open it.
    fn span_of(&self, token: &Token) -> Span {
        let (from, end) = (self.token_end.get(), self.fed.get() - queued(self.queue));
        let since = self.source.get(from..end).unwrap_or_default();
        let start = match token {
            Token::TagToken(_) if self.raw_text_of.take().is_some() => since.rfind("</"),
            Token::TagToken(_) => scan::find_markup(since, scan::opens_tag),
            Token::NullCharacterToken => since.rfind('\0'),
            Token::EOFToken if self.raw_text_of.borrow().is_some() => None,
            // The input may end in the middle of a tag, which is then dropped.
            Token::EOFToken => scan::find_markup(since, scan::opens_tag),
            _ => scan::find_markup(since, scan::opens_comment),
        };
        Span::new(from + start.unwrap_or(since.len()), from + since.len())
    }

    fn pass_text(&self, end: usize) {
        let (text, swallower) = (self.text.take(), self.swallower.take());
        if text.is_empty() {
            return;
        }
        let mut tree = self.builder.sink.tree.borrow_mut();
        tree.unplaced.push_back((text.clone(), Span::new(self.token_end.get(), end)));
        if let Some(pre) = swallower.filter(|_| text.starts_with('\n')) {
            let newline = tree.take_front(1);
            tree.dom[pre].open = tree.dom[pre].open.cover(newline);
        }
        drop(tree);
        let _ = self.builder.process_token(Token::CharacterTokens(text), 1);
    }

    fn start_tag(&self, tag: Tag, span: Span) -> TokenSinkResult<NodeId> {
        let name = tag.name.clone();
        let mut tree = self.builder.sink.tree.borrow_mut();
        tree.most_attributes = tree.most_attributes.max(tag.attrs.len());
        tree.dom.is_page |= matches!(name, local_name!("html") | local_name!("head") | local_name!("body"));
        drop(tree);
        let result = self.builder.process_token(Token::TagToken(tag), 1);
        let element = self.claim(&name, span).or_else(|| (&*name == "image").then(|| self.claim("img", span))?);
        self.swallower.set(element.filter(|_| swallows_newline(&name)));
        if matches!(result, TokenSinkResult::RawData(_) | TokenSinkResult::Plaintext) {
            self.raw_text_of.replace(Some(name));
        }
        result
    }

    /// Gives `span` to the node that the token made, if it has this name.
    fn claim(&self, name: &str, span: Span) -> Option<NodeId> {
        let mut tree = self.builder.sink.tree.borrow_mut();
        let node = tree.created.filter(|&node| tree.dom.name(node).eq_ignore_ascii_case(name))?;
        tree.dom[node].open = span;
        Some(node)
    }

    fn end_tag(&self, tag: Tag, span: Span) -> TokenSinkResult<NodeId> {
        let (name, before) = (tag.name.clone(), self.current_node());
        let result = self.builder.process_token(Token::TagToken(tag), 1);
        let after = self.current_node();
        if name == local_name!("br") {
            self.claim("br", span);
        }
        let mut tree = self.builder.sink.tree.borrow_mut();
        let is_heading = |name: &str| matches!(name.as_bytes(), [b'h', b'1'..=b'6']);
        let is_named = |&node: &NodeId| {
            let other = tree.dom.name(node);
            other.eq_ignore_ascii_case(&name) || (is_heading(other) && is_heading(&name))
        };
        let closed = match tree.created {
            // A `</p>` with nothing to close makes a paragraph.
            Some(made) => Some(made).filter(is_named).filter(|_| name == local_name!("p")),
            None => iter::successors(Some(before), |&node| tree.below(node))
                .take_while(|&node| node != after)
                .find(is_named),
        };
        if let Some(node) = closed {
            tree.dom[node].close = span;
        }
        result
    }

    fn current_node(&self) -> NodeId {
        self.builder.sink.last_named.set(NodeId::DOCUMENT);
        self.builder.adjusted_current_node_present_but_not_in_html_namespace();
        self.builder.sink.last_named.get()
    }

    /// Counts the attributes of the tag that the tokenizer is in the middle of.
    fn inspect_unfinished_tag(&self) {
        let (mut from, end) = (self.inspected.get().max(self.token_end.get()), self.fed.get());
        let raw_text_of = self.raw_text_of.borrow();
        let opens = |after: &[u8]| match &*raw_text_of {
            Some(name) => after.strip_prefix(b"/").is_some_and(|after| scan::starts_with_name(after, name)),
            None => scan::opens_tag(after) || after.starts_with(b"!--"),
        };
        while let Some(at) = self.source.as_bytes().get(from..end).and_then(|rest| memchr::memchr(b'<', rest)) {
            let rest = &self.source[from + at..];
            from += at
                + match (opens(&rest.as_bytes()[1..]), TagScanner::new(rest)) {
                    (false, _) => 1,
                    (true, None) => scan::comment_len(rest),
                    (true, Some(mut scanner)) => {
                        let mut tree = self.builder.sink.tree.borrow_mut();
                        tree.most_attributes = tree.most_attributes.max(scanner.by_ref().count());
                        scanner.tag_len()
                    }
                };
        }
        self.inspected.set(from.max(end));
        self.check_limits(self.token_end.get());
    }

    fn check_limits(&self, position: usize) {
        let (tree, limits) = (self.builder.sink.tree.borrow(), self.limits);
        let line = || memchr::memchr_iter(b'\n', &self.source.as_bytes()[..position]).count() + 1;
        let elements = self.source.len().saturating_add(limits.extra_elements);
        // Neither `html` nor `body` counts as a level.
        let error = if tree.deepest.saturating_sub(2) > limits.depth {
            ReadError::TooDeep { line: line(), limit: limits.depth }
        } else if tree.most_attributes > limits.attributes {
            ReadError::TooManyAttributes { line: line(), limit: limits.attributes }
        } else if tree.elements > elements {
            ReadError::TooManyElements { line: line(), limit: elements }
        } else {
            return;
        };
        self.error.borrow_mut().get_or_insert(error);
    }
}

/// The bytes in the queue, which holds one buffer unless the tokenizer has just put some back.
fn queued(queue: &BufferQueue) -> usize {
    queue.pop_front().map_or(0, |front| {
        let len = front.len() + queued(queue);
        queue.push_front(front);
        len
    })
}
