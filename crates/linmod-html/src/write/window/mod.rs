//! Turning the parts of one window into patches that read as they are meant.
//!
//! Misnested tags, omitted end tags and foster-parented text make it hard to foresee how patched HTML parses, so it is
//! tried. The parts, with every tag spelled out, say which tree is wanted. Patches of growing size are parsed until one
//! gives that tree.

mod attempt;

use std::borrow::Cow;
use std::ops::Range;

use self::attempt::{Attempt, Effort};
use super::compare::{same_content, same_tree};
use super::part::{Body, Closing, Damage, Lean, Matter, Opening, Part};
use super::patches::{Patch, Patches};
use crate::dom::{Dialect, Dom, Form};
use crate::entities::{self, Within};
use crate::lex::ends::{CDATA_END, CDATA_START, starts_cdata};
use crate::lex::{Token, tokens};
use crate::parse::{Balance, nests_as_spelled};
use crate::span::Span;
use crate::{ReadError, Syntax};

/// Shows which element is open, and changes nothing.
const PROBE: &str = "<!---->";

const EFFORTS: [Effort; 5] =
    [Effort::Bare, Effort::SpareEndTags, Effort::TagsBesideEdits, Effort::AllTags, Effort::Afresh];

pub(super) struct Window<'a, K> {
    source: &'a str,
    dialect: Dialect,
    range: Range<usize>,
    opening: Opening<K>,
    closing: Closing,
    parts: &'a [Part<K>],
    /// The text of XHTML's CDATA sections.
    sections: Vec<Span>,
}

pub(super) struct Realized {
    pub(super) patches: Vec<Patch>,
    pub(super) damage: Option<Damage>,
    pub(super) excess: Option<ReadError>,
}

/// What a window is parsed after: in the page, and as it is meant.
struct Surroundings {
    dialect: Dialect,
    actual: String,
    meant: String,
}

impl<'a, K: Copy> Window<'a, K> {
    pub(super) fn new(
        source: &'a str,
        dialect: Dialect,
        range: Range<usize>,
        opening: Opening<K>,
        closing: Closing,
        parts: &'a [Part<K>],
    ) -> Self {
        // Should the parser have moved a part past a settled tag, the check sees that, as it is in the window.
        let spans = parts.iter().filter_map(|part| part.body.span()?.explicit());
        let range = spans.fold(range.start..range.end.max(range.start), |range, span| {
            range.start.min(span.start())..range.end.max(span.end())
        });
        let sections = if dialect.syntax == Syntax::Xhtml { cdata_sections(source, range.clone()) } else { Vec::new() };
        Self { source, dialect, range, opening, closing, parts, sections }
    }

    pub(super) fn realize(&self, meaning: &mut dyn FnMut(K) -> String) -> Realized {
        let bare = self.attempt(Effort::Bare, &[]);
        if !self.needs_check() {
            return Realized { patches: bare.patches, damage: None, excess: None };
        }
        let spellings: Vec<_> = self.parts.iter().map(|part| self.spelled_out(part, meaning)).collect();
        let surroundings = self.surroundings(meaning);
        let explicit = self.explicit(&spellings);
        if bare.text == explicit && self.nests_as_spelled(&explicit, &surroundings) {
            return Realized { patches: bare.patches, damage: None, excess: None };
        }
        match self.first_that_reads_right(&spellings, &surroundings, &explicit) {
            Ok((attempt, damage)) => Realized { patches: attempt.patches, damage, excess: None },
            Err(excess) => Realized { patches: bare.patches, damage: None, excess: Some(excess) },
        }
    }

    /// Only a change of words among words, or a removal from the head, is sure to read as it is meant. Text does more than
    /// be there: a word ends the head, reopens formatting and leaves a table. So each stretch of text that changes needs one
    /// before and after.
    fn needs_check(&self) -> bool {
        let is_text = |part: &Part<K>| {
            matches!(
                part.body,
                Body::Kept(_, Matter::Text) | Body::Dropped(_, Matter::Text) | Body::New(_, Matter::Text, _)
            )
        };
        let is_sure = |stretch: &[Part<K>]| match stretch {
            [Part { body: Body::Kept(..) | Body::Implied(_) | Body::Dropped(_, Matter::OfHead), .. }] => true,
            _ => is_text(&stretch[0]) && self.keeps_a_word(stretch),
        };
        matches!(self.opening, Opening::WithinAltered(_))
            || !self.sections.is_empty()
            || !self.parts.chunk_by(|a, b| is_text(a) && is_text(b)).all(is_sure)
    }

    fn keeps_a_word(&self, stretch: &[Part<K>]) -> bool {
        let has_word = |html: &str| entities::space_len(html, Within::Text) < html.len();
        let mut had_word = false;
        let mut keeps_word = false;
        let mut end = None;
        for part in stretch {
            match &part.body {
                Body::Kept(span, _) | Body::Dropped(span, _) => {
                    if end.replace(span.end()).is_some_and(|end| end != span.start()) {
                        return stretch.iter().all(|part| matches!(part.body, Body::Kept(..)));
                    }
                    let is_word = has_word(&self.source[span.range()]);
                    had_word |= is_word;
                    keeps_word |= is_word && matches!(part.body, Body::Kept(..));
                }
                Body::New(_, _, Lean::Back) if end.is_none() => return false,
                Body::New(text, ..) => keeps_word |= has_word(text),
                _ => {}
            }
        }
        let is_unchanged = stretch.iter().all(|part| matches!(part.body, Body::Kept(..)));
        let leans_out = matches!(stretch.last(), Some(Part { body: Body::New(_, _, Lean::Forward), .. }));
        is_unchanged || (had_word && keeps_word && !leans_out)
    }

    /// Most markup does, which takes no tree to see.
    fn nests_as_spelled(&self, text: &str, Surroundings { dialect, actual, .. }: &Surroundings) -> bool {
        let settled_len = match self.opening {
            Opening::Source | Opening::Head => return false,
            Opening::Within(_) => actual.len(),
            Opening::WithinAltered(_) => 0,
        };
        nests_as_spelled(&[actual, text, self.probe()].concat(), settled_len, *dialect)
    }

    fn first_that_reads_right(
        &self,
        spellings: &[Cow<'_, str>],
        surroundings: &Surroundings,
        explicit: &str,
    ) -> Result<(Attempt, Option<Damage>), ReadError> {
        if self.needs_tags_in_plaintext(explicit, spellings) {
            return Ok((self.attempt(Effort::Bare, spellings), Some(Damage::Inexpressible)));
        }
        let opening = if explicit.starts_with("<body>") { "" } else { &surroundings.meant };
        let meant = [opening, explicit, self.probe()].concat();
        let (wanted, _) = Dom::parse_literally(meant.into(), Dialect { is_literal: false, ..surroundings.dialect })?;
        if let Some((attempt, effort)) = self.search(&wanted, spellings, surroundings, self.closing)? {
            return Ok((attempt, (effort >= Effort::AllTags).then_some(Damage::Rewritten)));
        }

        // No markup gives that tree. The least that reads as the explicit markup does is as good as any.
        let nearest = self.parse(explicit, surroundings)?;
        let found = self.search(&nearest, spellings, surroundings, Closing::End)?;
        let last_resort = || {
            if self.dialect.syntax.is_template() {
                self.attempt(Effort::Bare, spellings)
            } else {
                self.afresh(spellings)
            }
        };
        let attempt = found.map_or_else(last_resort, |(attempt, _)| attempt);
        Ok((attempt, Some(Damage::Inexpressible)))
    }

    /// Nothing after the start tag of a `plaintext` is a tag, not even for reopened formatting.
    fn needs_tags_in_plaintext(&self, explicit: &str, spellings: &[Cow<'_, str>]) -> bool {
        let start = spellings.iter().position(|spelling| spelling.starts_with("<plaintext"));
        let reopens = |part: &Part<K>| matches!(part.body, Body::Implied(Lean::Forward));
        let has_tags =
            explicit.contains("</plaintext>") || start.is_some_and(|start| self.parts[start..].iter().any(reopens));
        has_tags && self.dialect.syntax != Syntax::Xhtml
    }

    fn search(
        &self,
        wanted: &Dom,
        spellings: &[Cow<'_, str>],
        surroundings: &Surroundings,
        closing: Closing,
    ) -> Result<Option<(Attempt, Effort)>, ReadError> {
        let mut last_text = None;
        // The order of the tree is not that of the source, and a template's tags have to keep theirs.
        let is_allowed = |effort: &Effort| match self.dialect.syntax {
            Syntax::Template => *effort < Effort::Afresh,
            // There, the window is the whole file.
            syntax if syntax.is_dialect() => *effort < Effort::AllTags,
            _ => true,
        };
        for effort in EFFORTS.into_iter().filter(is_allowed) {
            let attempt = self.attempt(effort, spellings);
            if last_text.as_ref() == Some(&attempt.text) {
                continue;
            }
            let found = self.parse(&attempt.text, surroundings)?;
            let is_same = match self.opening {
                Opening::Source if self.dialect.form == Form::Page => same_tree(wanted.root(), found.root()),
                _ => same_content(wanted.body(), found.body()),
            };
            if is_same
                && (found.ends_settled
                    || (closing == Closing::End
                        && !self.dialect.is_literal
                        && !self.reopens_in_tail(&attempt.text, &found, surroundings)?))
            {
                return Ok(Some((attempt, effort)));
            }
            last_text = Some(attempt.text);
        }
        Ok(None)
    }

    /// Whether whitespace after the end of the body would make the parser reopen formatting that the edit has cut off.
    fn reopens_in_tail(&self, text: &str, found: &Dom, surroundings: &Surroundings) -> Result<bool, ReadError> {
        if !self.source[self.range.end..].contains(|c: char| c.is_ascii_whitespace()) {
            return Ok(false);
        }
        let elements = |dom: &Dom| dom.body().descendants().filter(|node| node.is_element()).count();
        Ok(elements(&self.parse(&[text, " "].concat(), surroundings)?) > elements(found))
    }

    fn probe(&self) -> &'static str {
        if self.closing == Closing::Settled || self.dialect.is_literal { PROBE } else { "" }
    }

    fn parse(&self, text: &str, surroundings: &Surroundings) -> Result<Dom, ReadError> {
        let html = [&surroundings.actual, text, self.probe()].concat().into();
        if !self.dialect.is_literal {
            return Dom::parse_as(html, surroundings.dialect);
        }
        let (mut dom, balance) = Dom::parse_literally(html, surroundings.dialect)?;
        dom.ends_settled = balance != Balance::Broken;
        Ok(dom)
    }

    fn surroundings(&self, meaning: &mut dyn FnMut(K) -> String) -> Surroundings {
        let mut dialect = self.dialect;
        // The page's allowance is its own length, which an excerpt lacks.
        dialect.limits.extra_elements = dialect.limits.extra_elements.saturating_add(self.source.len());
        match self.opening {
            Opening::Source => Surroundings { dialect, actual: String::new(), meant: String::new() },
            Opening::Head => {
                Surroundings { dialect, actual: self.source[..self.range.start].into(), meant: "<body>".into() }
            }
            Opening::Within(key) | Opening::WithinAltered(key) => {
                if dialect.form == Form::Page {
                    dialect.form = Form::Fragment("body");
                }
                let tags = meaning(key) + PROBE;
                Surroundings { dialect, actual: tags.clone(), meant: tags }
            }
        }
    }

    /// Markup for `part` that leaves nothing to the parser.
    fn spelled_out(&self, part: &'a Part<K>, meaning: &mut dyn FnMut(K) -> String) -> Cow<'a, str> {
        match (&part.body, part.meaning) {
            (_, Some(key)) => meaning(key).into(),
            (Body::Kept(span, _), _) if self.is_in_section(span.start()) => {
                [CDATA_START, &self.source[span.range()], CDATA_END].concat().into()
            }
            (Body::Kept(span, _), _) => self.source[span.range()].into(),
            (Body::Patched(span, patches), _) => {
                Patches::new(patches.clone()).apply_within(self.source, span.range()).into()
            }
            (Body::New(text, ..), _) => text.as_str().into(),
            (Body::Dropped(..) | Body::SpareEndTag(_) | Body::Implied(_), _) => "".into(),
        }
    }
}

fn cdata_sections(source: &str, within: Range<usize>) -> Vec<Span> {
    let window = &source[within.clone()];
    if !window.contains(CDATA_START) {
        return Vec::new();
    }
    let sections = tokens(window.as_bytes(), Syntax::Xhtml).filter_map(|token| match token {
        Token::Text(span, within) if starts_cdata(window, span.start(), within) => Some(span),
        _ => None,
    });
    sections.map(|span| Span::new(within.start + span.start(), within.start + span.end())).collect()
}
