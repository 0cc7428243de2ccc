//! Where two pages differ to a browser or to a template's compiler, however each is spelled.
//!
//! A diff of two models cannot show what a model does not hold. This comparison is of the whole DOM, in the best reading of
//! the pages' code, so it finds what such a diff has left.

mod spacing;
mod tokens;

use std::borrow::Cow;
use std::ops::Range;

use linmod_words::{Hunk, Side, Sides, differences};

use self::tokens::{Token, tokens};
use crate::code::Edition;
use crate::dom::{Dialect, Dom};
use crate::write::patches::{Patch, Patches};
use crate::{Limits, Node, Page, Syntax};

/// A doctype that says nothing more. Many serializers write every doctype so.
const BARE_DOCTYPE: &str = "<!doctype html>";

/// A stretch in which two pages differ.
#[derive(Debug)]
pub struct Mismatch {
    /// The markup of each, in one spelling.
    pub markup: Sides<String>,
    /// The source of each, from the last thing that is alike to the next.
    pub ranges: Hunk,
    /// Where the first thing that differs is.
    pub positions: Sides<usize>,
}

impl Mismatch {
    /// Taking that over would change how the page is laid out.
    fn only_drops_ids_of_doctype(&self) -> bool {
        self.markup.new == BARE_DOCTYPE
            && self.markup.old.starts_with("<!doctype html ")
            && self.markup.old.matches('<').count() == 1
    }
}

/// One spelling for all markup that reads alike. Linear.
pub fn canonical(markup: &str, syntax: Syntax) -> String {
    let dialect = Dialect { syntax, ..Dialect::fragment(Limits::default()) };
    match Dom::parse_literally(markup.to_owned().into(), dialect) {
        Ok((dom, _)) => tokens(dom.body()).into_iter().map(|token| token.key).collect(),
        Err(_) => markup.into(),
    }
}

/// For the crates that build on this one.
#[doc(hidden)]
impl Page {
    /// In order. If only one of the two is a fragment, that is compared with the other's body. About linear.
    pub fn mismatches(&self, other: &Self) -> Vec<Mismatch> {
        let pages = Sides { old: self, new: other };
        let syntax = other.syntax_of_code().or_else(|| self.syntax_of_code());
        let doms = pages.map(|page| page.dom_to_compare(syntax));
        let is_whole = doms.old.has_page_tags == doms.new.has_page_tags;
        let roots =
            doms.as_ref().map(|dom| if is_whole && dom.is_page() { dom.root() } else { body_of(dom, is_whole) });
        let all = roots.map(tokens);
        let keys = all.as_ref().map(|tokens| tokens.iter().map(|token| &*token.key).collect::<Vec<_>>());
        let mismatch = |hunk: Hunk| {
            let ranges = Sides::from_fn(|side| between(&all[side], &hunk[side], roots[side]));
            let first = |side: Side| all[side][hunk[side].clone()].iter().find_map(|token| token.span.explicit());
            Mismatch {
                markup: Sides::from_fn(|side| keys[side][hunk[side].clone()].concat()),
                positions: Sides::from_fn(|side| first(side).map_or(ranges[side].start, |span| span.start())),
                ranges,
            }
        };
        differences(&keys.old, &keys.new).into_iter().map(mismatch).collect()
    }

    /// Whether a browser, or a compiler, makes the same of both.
    pub fn reads_like(&self, other: &Self) -> bool {
        self.mismatches(other).is_empty()
    }

    /// The page with the markup of `copy` wherever the two differ; `None` if they do not. It has yet to pass the gate.
    pub fn completed_from(&self, copy: &Self) -> Option<Self> {
        let patches_for = |page: &Self| -> Vec<Patch> {
            let real = page.mismatches(copy).into_iter().filter(|mismatch| !mismatch.only_drops_ids_of_doctype());
            real.map(|Mismatch { ranges, .. }| (ranges.old, copy.text()[ranges.new].into())).collect()
        };
        let patches = Some(patches_for(self)).filter(|patches| !patches.is_empty())?;
        let patched = self.revised(Patches::new(patches), Vec::new());
        if patches_for(&patched).is_empty() {
            return Some(patched);
        }
        // Misnested tags have put the source out of order.
        let is_whole = self.dom().has_page_tags == copy.dom().has_page_tags;
        let ranges = Sides { old: self, new: copy }.map(|page| match is_whole {
            true => 0..page.text().len(),
            false => content_of(body_of(page.dom(), false)),
        });
        Some(self.revised(Patches::new(vec![(ranges.old, copy.text()[ranges.new].into())]), Vec::new()))
    }

    fn dom_to_compare(&self, syntax_of_code: Option<Syntax>) -> Cow<'_, Dom> {
        match syntax_of_code {
            None => Cow::Borrowed(self.dom()),
            Some(syntax) if self.syntax_of_code() == Some(syntax) => Cow::Borrowed(self.dom_in(syntax)),
            Some(syntax) => {
                let dialect = Dialect { syntax, edition: Edition::Best, is_literal: false, ..self.dialect() };
                Cow::Owned(Dom::parse_unlimited(self.shared_text().clone(), dialect))
            }
        }
    }
}

/// In a dialect, the parser's own body holds the whole file.
fn body_of(dom: &Dom, is_whole: bool) -> Node<'_> {
    let spelled = || dom.body().descendants().skip(1).find(|node| node.name() == "body");
    (!is_whole && dom.dialect().syntax.is_dialect()).then(spelled).flatten().unwrap_or(dom.body())
}

fn content_of(root: Node<'_>) -> Range<usize> {
    let is_all = !root.is_element() || (root.open().is_implied() && !root.dom.is_page());
    let inner = if is_all { root.dom.source().as_str() } else { root.inner_html() };
    let start = inner.as_ptr().addr() - root.dom.source().as_ptr().addr();
    start..start + inner.len()
}

/// The source between the tokens on the two sides of some.
fn between(all: &[Token<'_>], indexes: &Range<usize>, root: Node<'_>) -> Range<usize> {
    let start = all[..indexes.start].iter().rev().find_map(|token| token.span.explicit());
    let end = all[indexes.end..].iter().find_map(|token| token.span.explicit());
    let start = start.map_or_else(|| content_of(root).start, |span| span.end());
    start..end.map_or_else(|| content_of(root).end, |span| span.start()).max(start)
}
