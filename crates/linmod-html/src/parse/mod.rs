//! Text to a DOM: by a browser's rules, or with the tags nested as they are spelled.

mod ahead;
mod browser;
mod doctype;
mod interning;
mod literal;
mod noscript;
mod pairing;
mod plain;
#[cfg(feature = "rcdom")]
pub mod rcdom;
mod rehearsal;
mod retag;
mod reuse;
mod settled;
mod sink;
pub(crate) mod spelled;
mod text;

use std::borrow::Cow;
use std::sync::Arc;

pub use self::literal::Balance;
pub(crate) use self::rehearsal::nests_as_spelled;
use self::retag::Retags;
use self::reuse::Reuse;
use crate::code::{Edition, masked};
use crate::dom::{Dialect, Dom, Form, read_name};
use crate::lex::tag::starts_with_name;
use crate::lex::{Token, tokens};
use crate::names::table_parent;
use crate::write::patches::Patches;
use crate::{Limits, ReadError, Syntax};

impl Dialect {
    /// That of a piece of plain HTML from the body of a page without a doctype.
    pub fn fragment(limits: Limits) -> Self {
        Self {
            syntax: Syntax::Html,
            edition: Edition::Best,
            form: Form::Fragment("body"),
            is_quirky: true,
            is_literal: false,
            limits,
        }
    }

    /// The same for `markup`, taken out of its page. A part of a table is read as one.
    pub fn for_piece(self, markup: &str) -> Self {
        Self { form: Form::Fragment(context_of(markup, self.syntax)), ..self }
    }
}

impl Dom {
    /// Parses a page, or a fragment if the text has none of a page's tags. Linear.
    pub fn parse(source: Arc<String>, syntax: Syntax, limits: Limits) -> Result<Self, ReadError> {
        Self::parse_in(source, syntax, Edition::Counted, limits)
    }

    pub(crate) fn parse_in(
        source: Arc<String>,
        syntax: Syntax,
        edition: Edition,
        limits: Limits,
    ) -> Result<Self, ReadError> {
        let syntax = syntax.resolved(&source);
        let dialect =
            Dialect { syntax, edition, form: Form::Page, is_quirky: true, is_literal: syntax == Syntax::Xhtml, limits };
        if syntax.is_dialect() {
            return spelled::parse(source, dialect);
        }
        // The tag may turn out to stand in a comment or a script.
        if may_be_page(&source) {
            let page = Self::parse_as(source.clone(), dialect)?;
            if page.has_page_tags {
                return Ok(page);
            }
        }
        let context = if syntax == Syntax::Html { "body" } else { context_of(&source, syntax) };
        Self::parse_as(source, Dialect { form: Form::Fragment(context), ..dialect })
    }

    /// Parses text in a known dialect. XHTML whose tags do not balance is read by a browser's rules after all.
    pub fn parse_as(source: Arc<String>, dialect: Dialect) -> Result<Self, ReadError> {
        Self::parse_reusing(source, dialect, None)
    }

    fn parse_reusing(
        source: Arc<String>,
        dialect: Dialect,
        earlier: Option<(&Dom, &Patches)>,
    ) -> Result<Self, ReadError> {
        if dialect.syntax.is_dialect() {
            return spelled::parse(source, dialect);
        }
        if dialect.is_literal
            && let (dom, Balance::Balanced) = Self::parse_literally(source.clone(), dialect)?
        {
            return Ok(dom);
        }
        // A patch can open or end template code, and so change how the text far from it is read.
        let earlier = earlier.filter(|(old, _)| !old.dialect.is_literal && !dialect.syntax.is_template());
        let reuse = earlier.map(|(old, patches)| Reuse::plan(old, patches));
        browser::parse(source, Dialect { is_literal: false, ..dialect }, reuse)
    }

    /// Parses text that is known to be within reason: it was parsed before, or differs from such by checked edits.
    pub fn parse_unlimited(source: Arc<String>, dialect: Dialect) -> Self {
        Self::parse_edited(source, dialect, None)
    }

    /// The DOM of the text that `patches` make of this one's. It is the one that a whole parse gives, but quicker.
    pub(crate) fn after(old: Cow<'_, Self>, patches: &Patches, source: Arc<String>, dialect: Dialect) -> Self {
        let Some(retags) = Retags::find(&old, patches, &source).filter(|_| old.dialect == dialect) else {
            return Self::parse_edited(source, dialect, Some((&old, patches)));
        };
        let mut dom = old.into_owned();
        retags.apply(&mut dom, source);
        dom
    }

    fn parse_edited(source: Arc<String>, dialect: Dialect, earlier: Option<(&Dom, &Patches)>) -> Self {
        let limits =
            Limits { input_bytes: usize::MAX, depth: usize::MAX, attributes: usize::MAX, extra_elements: usize::MAX };
        let parsed = Self::parse_reusing(source.clone(), Dialect { limits, ..dialect }, earlier);
        // No tag has more attributes than can be counted, as each edit of one is held to the limits.
        let mut dom = parsed.unwrap_or_else(|_| Self::new(source, dialect));
        dom.dialect.limits = dialect.limits;
        dom
    }

    /// Builds the tree that the tags spell out, whatever a browser would make of them.
    pub fn parse_literally(source: Arc<String>, dialect: Dialect) -> Result<(Self, Balance), ReadError> {
        if !dialect.syntax.is_dialect() {
            return literal::parse(source, dialect);
        }
        let dom = spelled::parse(source, dialect)?;
        let balance = if dom.ends_settled { Balance::Balanced } else { Balance::Broken };
        Ok((dom, balance))
    }
}

fn may_be_page(text: &str) -> bool {
    let opens_page = |after: &[u8]| {
        after.get(..8).is_some_and(|start| start.eq_ignore_ascii_case(b"!doctype"))
            || ["html", "head", "body"].iter().any(|name| starts_with_name(after, name))
            // A template's code can follow the name with no space between.
            || (after.len() > 5 && matches!(&after[..5], b"html{" | b"html<" | b"body{" | b"body<"))
    };
    memchr::memchr_iter(b'<', text.as_bytes()).any(|at| opens_page(&text.as_bytes()[at + 1..]))
}

/// The element that a fragment is the content of, going by its first tag.
fn context_of(text: &str, syntax: Syntax) -> &'static str {
    let bytes = masked(text, syntax);
    let first = tokens(&bytes, syntax).find_map(|token| match token {
        Token::Start(tag) => Some(read_name(&text[tag.name.range()])),
        _ => None,
    });
    first.and_then(|name| table_parent(&name)).unwrap_or("body")
}

/// What a parser has made so far, to hold against the limits.
#[derive(Default)]
struct Tally {
    deepest: usize,
    most_attributes: usize,
    /// Each reopened one is weighed by its attributes.
    elements: usize,
}

impl Tally {
    #[inline]
    fn check(&self, dom: &Dom, position: usize) -> Result<(), ReadError> {
        let limits = &dom.dialect.limits;
        let line = || crate::lines::line_of(&dom.source, position);
        let elements = dom.source.len().saturating_add(limits.extra_elements);
        // Neither `html` nor `body` counts as a level.
        if self.deepest.saturating_sub(2) > limits.depth {
            Err(ReadError::TooDeep { line: line(), limit: limits.depth })
        } else if self.most_attributes > limits.most_attributes() {
            Err(ReadError::TooManyAttributes { line: line(), limit: limits.most_attributes() })
        } else if self.elements > elements {
            Err(ReadError::TooManyElements { line: line(), limit: elements })
        } else {
            Ok(())
        }
    }
}
