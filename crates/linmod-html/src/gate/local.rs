//! What the gate needs in order to judge a window of a page by itself.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::guarded::Sign;
use super::targets::Links;
use super::{Caution, wordpress};
use crate::code::blocks_of;
use crate::lex::tag::TagScanner;
use crate::names::holds_no_tags;
use crate::write::start_tag::StartTag;
use crate::{Node, Page, Syntax};

/// The blocks in which code is text.
const RAW_BLOCKS: [&str; 5] = ["raw", "verbatim", "literal", "noparse", "noParse"];

/// The page that an excerpt is cut from.
pub(crate) struct Outside {
    /// A version of it, which says what is shaped like code.
    pub(super) page: Page,
    /// Its ids, and what refers to them. They are counted when an edit first takes one away.
    links: Mutex<Counted>,
}

struct Counted {
    links: Option<Links>,
    /// The markup that has gone and come since `page`, until the links are counted.
    changes: Vec<[Box<str>; 2]>,
}

impl Outside {
    pub(crate) fn of(page: &Page) -> Self {
        Self { page: page.clone(), links: Mutex::new(Counted { links: None, changes: Vec::new() }) }
    }

    /// Notes that the page now has the markup `new` in place of `old`.
    pub(crate) fn follow(&self, old: &str, new: &str, syntax: Syntax) {
        let mut counted = self.links.lock().unwrap_or_else(PoisonError::into_inner);
        match &mut counted.links {
            Some(links) => links.follow(old, new, syntax),
            None => counted.changes.push([old.into(), new.into()]),
        }
    }

    pub(super) fn with_links<T>(&self, ask: impl FnOnce(&mut Links) -> T) -> T {
        let Counted { links, changes } = &mut *self.links.lock().unwrap_or_else(PoisonError::into_inner);
        let links = links.get_or_insert_with(|| Links::of(self.page.text(), self.page.syntax()));
        changes.drain(..).for_each(|[old, new]| links.follow(&old, &new, self.page.syntax()));
        ask(links)
    }
}

impl Page {
    /// The stretches that no window may cut, in order; `None` if any edit has to be judged on the whole page.
    pub(crate) fn brackets(&self) -> Option<Vec<Range<usize>>> {
        let (text, syntax) = (self.text(), self.syntax());
        let has_unread_code = syntax == Syntax::Template
            || self.syntax_of_code().is_some_and(|own| !std::ptr::eq(self.dom_in(own), self.dom()))
            || self.caution() == Caution::UnknownDialect
            || (syntax != Syntax::Html && self.may_have(Sign::ColdFusion));
        let mut last = std::iter::successors(Some(self.body()), |node| node.last_child());
        let is_open_text = |node: Node<'_>| {
            node.html_name().is_some_and(holds_no_tags) && node.end_tag().is_none() && !node.is_self_closed()
        };
        let is_cut_off = syntax.is_dialect() && (!self.dom().ends_settled || last.any(is_open_text));
        if has_unread_code || is_cut_off {
            return None;
        }
        // In Razor, the tags in a block decide what is code.
        let is_raw = |block: &Range<usize>| {
            let tag = &text[block.clone()];
            syntax == Syntax::Razor
                || tag.starts_with("{{{{")
                || RAW_BLOCKS.contains(&super::guarded::name_of_block(tag))
        };
        let raw = blocks_of(&self.dom().code).into_iter().filter(is_raw);
        let all: super::Ranges = raw.chain(self.messages().iter().cloned()).chain(wordpress::extents(self)).collect();
        Some(all.iter().cloned().collect())
    }
}

/// Whether some bytes outside a template's code have what may start or end code.
pub(crate) fn has_sigil(bytes: &[u8]) -> bool {
    let is_pair =
        |pair: &[u8]| matches!(pair, [b'<', b'%' | b'?' | b'#'] | [b'%' | b'?', b'>'] | [b'[', b'#' | b'=' | b'%']);
    memchr::memchr3(b'{', b'}', b'@', bytes).is_some() || bytes.windows(2).any(is_pair)
}

/// Whether no rule has anything to say of a start tag that only gets other attributes, outside all brackets. That is so for most,
/// and spares them a window.
pub(crate) fn is_harmless_retag(old: &str, new: &str, syntax: Syntax) -> bool {
    let has_bare_bracket = |tag: &str| {
        let is_bare = |spelling: crate::lex::tag::Spelling| {
            tag[spelling.name].contains(['{', '['])
                || (spelling.quote.is_none() && tag[spelling.value].contains(['{', '[']))
        };
        tag.contains(['{', '['])
            && TagScanner::new(tag.as_bytes(), 0)
                .is_none_or(|mut all| tag[all.name.clone()].contains(['{', '[']) || all.any(is_bare))
    };
    let keeps_id = || {
        let [old, new] = [old, new].map(|tag| StartTag::new(tag, syntax));
        ["id", "name"].iter().all(|name| old.value(name).is_none_or(|id| new.value(name) == Some(id)))
    };
    let is_plain = |tag: &str| match syntax {
        Syntax::Xhtml => !tag.contains("xmlns"),
        // These have attributes whose values are code.
        Syntax::Vue | Syntax::Angular => false,
        _ => !syntax.is_dialect() || !has_sigil(tag.as_bytes()),
    };
    is_plain(old)
        && is_plain(new)
        && !old.contains("integrity")
        && !new.contains(char::REPLACEMENT_CHARACTER)
        && !has_bare_bracket(old)
        && (!super::targets::may_have_id(old) || keeps_id())
}
