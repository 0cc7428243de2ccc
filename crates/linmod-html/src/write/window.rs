//! Turning the parts of one window into patches that read as they are meant.
//!
//! Misnested tags, omitted end tags and foster-parented text make it hard to foresee how patched HTML parses, so it is
//! tried. The parts, with every tag spelled out, say which tree is wanted. Patches of growing size are parsed until one
//! gives that tree.

use std::borrow::Cow;
use std::ops::Range;

use super::compare::{same_content, same_tree};
use super::patches::{Patch, Patches};
use super::seams;
use super::splice::{Body, Closing, Damage, Lean, Matter, Opening, Part};
use crate::dom::{Dialect, Dom, Form};
use crate::entities::{self, Within};
use crate::lex::ends::{CDATA_END, CDATA_START};
use crate::lex::tag::{TagScanner, starts_with_name};
use crate::lex::{Token, tokens};
use crate::names::is_formatting;
use crate::parse::Balance;
use crate::span::Span;
use crate::{ReadError, Syntax};

/// Shows which element is open, and changes nothing.
const PROBE: &str = "<!---->";

/// How much more than the edit an attempt writes.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Effort {
    Bare,
    /// Spare end tags stay.
    SpareEndTags,
    /// Omitted tags are written where they touch the edit.
    TagsBesideEdits,
    /// All omitted tags are.
    AllTags,
    /// The window is written in the order of its tree, without its stray tags.
    Afresh,
}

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

/// Patches, and the window with them.
struct Attempt {
    patches: Vec<Patch>,
    text: String,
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
        let sections = if dialect.syntax == Syntax::Xhtml { cdata_sections(source, range.clone()) } else { Vec::new() };
        Self { source, dialect, range, opening, closing, parts, sections }
    }

    pub(super) fn realize(&self, meaning: &mut dyn FnMut(K) -> String) -> Realized {
        let bare = self.attempt(Effort::Bare, &[]);
        if !self.needs_check() {
            return Realized { patches: bare.patches, damage: None, excess: None };
        }
        match self.first_that_reads_right(meaning) {
            Ok((attempt, damage)) => Realized { patches: attempt.patches, damage, excess: None },
            Err(excess) => Realized { patches: bare.patches, damage: None, excess: Some(excess) },
        }
    }

    /// Only a change of words among words is sure to read as it is meant. Text does more than be there: a word ends the
    /// head, reopens formatting and leaves a table. So each stretch of text that changes needs one before and after.
    fn needs_check(&self) -> bool {
        let is_text = |part: &Part<K>| {
            matches!(
                part.body,
                Body::Kept(_, Matter::Text) | Body::Dropped(_, Matter::Text) | Body::New(_, Matter::Text, _)
            )
        };
        let is_sure = |stretch: &[Part<K>]| match stretch {
            [Part { body: Body::Kept(..) | Body::Implied(_), .. }] => true,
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

    fn first_that_reads_right(
        &self,
        meaning: &mut dyn FnMut(K) -> String,
    ) -> Result<(Attempt, Option<Damage>), ReadError> {
        let spellings: Vec<_> = self.parts.iter().map(|part| self.spelled_out(part, meaning)).collect();
        let surroundings = self.surroundings(meaning);
        let explicit = self.attempt(Effort::Afresh, &spellings).text;
        if explicit.contains("</plaintext>") && self.dialect.syntax != Syntax::Xhtml {
            return Ok((self.attempt(Effort::Bare, &spellings), Some(Damage::Inexpressible)));
        }
        let opening = if explicit.starts_with("<body>") { "" } else { &surroundings.meant };
        let meant = [opening, &explicit, self.probe()].concat();
        let (wanted, _) = Dom::parse_literally(meant.into(), Dialect { is_literal: false, ..surroundings.dialect })?;
        if let Some((attempt, effort)) = self.search(&wanted, &spellings, &surroundings, self.closing)? {
            return Ok((attempt, (effort >= Effort::AllTags).then_some(Damage::Rewritten)));
        }

        // No markup gives that tree. The least that reads as the explicit markup does is as good as any.
        let nearest = self.parse(&explicit, &surroundings)?;
        let found = self.search(&nearest, &spellings, &surroundings, Closing::End)?;
        let last_resort = || {
            if self.dialect.syntax == Syntax::Template {
                self.attempt(Effort::Bare, &spellings)
            } else {
                self.afresh(&spellings)
            }
        };
        let attempt = found.map_or_else(last_resort, |(attempt, _)| attempt);
        Ok((attempt, Some(Damage::Inexpressible)))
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
        let is_allowed = |effort: &Effort| *effort != Effort::Afresh || self.dialect.syntax != Syntax::Template;
        for effort in EFFORTS.into_iter().filter(is_allowed) {
            let attempt =
                if effort == Effort::Afresh { self.afresh(spellings) } else { self.attempt(effort, spellings) };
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

    fn is_in_section(&self, position: usize) -> bool {
        let next = self.sections.partition_point(|section| section.end() < position);
        self.sections.get(next).is_some_and(|section| section.start() <= position)
    }

    fn attempt(&self, effort: Effort, spellings: &[Cow<'_, str>]) -> Attempt {
        let syntax = self.dialect.syntax;
        if effort == Effort::Afresh {
            let mut text = String::with_capacity(self.range.len());
            spellings.iter().for_each(|spelling| seams::push(&mut text, spelling, syntax));
            text.truncate(len_without_last_end_tags(&text, syntax));
            return Attempt { patches: vec![narrowed(self.source, self.range.clone(), &text)], text };
        }

        let mut list = self.insertions(effort, spellings);
        list.extend(self.removals(effort).into_iter().map(|range| (range, String::new())));
        let mut exempt = Vec::new();
        for part in self.parts {
            if let Body::Patched(_, patches) = &part.body {
                exempt.extend(patches.iter().map(|(range, _)| range.start));
                list.extend_from_slice(patches);
            }
        }
        let mut patches = Patches::new(list).into_vec();
        for (range, text) in patches.iter_mut().filter(|(range, _)| self.is_in_section(range.start)) {
            exempt.push(range.start);
            if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b' ') {
                *text = [CDATA_END, text, CDATA_START].concat();
            }
        }
        exempt.sort_unstable();
        let text = seams::apply(self.source, self.range.clone(), &mut patches, &exempt, syntax);
        Attempt { patches, text }
    }

    /// A stray `html` or `body` tag gives its attributes to the element, so it has to outlive whatever is around it.
    fn stray_skeleton_tags(&self) -> Vec<Span> {
        let window = &self.source[self.range.clone()];
        let is_skeleton = |name: &[u8]| ["html", "body"].iter().any(|own| starts_with_name(name, own));
        let may_have_one =
            memchr::memchr_iter(b'<', window.as_bytes()).any(|at| is_skeleton(&window.as_bytes()[at + 1..]));
        if !may_have_one || matches!(self.opening, Opening::Source) {
            return Vec::new();
        }
        let tags = tokens(window.as_bytes(), self.dialect.syntax).filter_map(|token| match token {
            Token::Start(tag)
                if is_skeleton(&window.as_bytes()[tag.name.start()..]) && tag.name.end() + 1 < tag.span.end() =>
            {
                Some(tag.span)
            }
            _ => None,
        });
        tags.map(|tag| Span::new(self.range.start + tag.start(), self.range.start + tag.end())).collect()
    }

    fn afresh(&self, spellings: &[Cow<'_, str>]) -> Attempt {
        let mut text: String = self.stray_skeleton_tags().into_iter().map(|tag| &self.source[tag.range()]).collect();
        text += &self.attempt(Effort::Afresh, spellings).text;
        Attempt { patches: vec![narrowed(self.source, self.range.clone(), &text)], text }
    }

    /// What is new, and the omitted tags that `effort` writes, each at the neighbour that it leans on.
    fn insertions(&self, effort: Effort, spellings: &[Cow<'_, str>]) -> Vec<Patch> {
        let is_written = match effort {
            Effort::TagsBesideEdits => self.tags_beside_edits(spellings),
            _ => vec![effort == Effort::AllTags; if effort == Effort::AllTags { self.parts.len() } else { 0 }],
        };
        let mut insertions = Vec::new();
        let mut position = self.range.start;
        let mut waiting = String::new();
        for (index, part) in self.parts.iter().enumerate() {
            let (text, lean) = match &part.body {
                Body::New(_, _, lean) | Body::Implied(lean) if is_written.get(index) == Some(&true) => {
                    (&*spellings[index], *lean)
                }
                Body::New(text, _, lean) => (text.as_str(), *lean),
                Body::Implied(_) => continue,
                Body::Kept(span, _) | Body::Patched(span, _) | Body::Dropped(span, _) | Body::SpareEndTag(span) => {
                    if !waiting.is_empty() {
                        insertions.push((span.start()..span.start(), std::mem::take(&mut waiting)));
                    }
                    position = span.end();
                    continue;
                }
            };
            match insertions.last_mut() {
                _ if lean == Lean::Forward || !waiting.is_empty() => {
                    seams::push(&mut waiting, text, self.dialect.syntax)
                }
                Some((range, last)) if range.start == position => seams::push(last, text, self.dialect.syntax),
                _ => insertions.push((position..position, text.to_owned())),
            }
        }
        insertions.push((position..position, waiting));
        insertions
    }

    /// By part, whether it is an omitted tag that touches an edit, or reopens formatting whose start tag no longer would.
    fn tags_beside_edits(&self, spellings: &[Cow<'_, str>]) -> Vec<bool> {
        let is_implied = |part: &Part<K>| matches!(part.body, Body::Implied(_));
        let is_edit = |index: usize| self.parts.get(index).is_some_and(|part| !matches!(part.body, Body::Kept(..)));
        let mut is_written = Vec::with_capacity(self.parts.len());
        for run in self.parts.chunk_by(|a, b| is_implied(a) && is_implied(b)) {
            let start = is_written.len();
            let touches = is_implied(&run[0]) && (is_edit(start.wrapping_sub(1)) || is_edit(start + run.len()));
            is_written.resize(start + run.len(), touches);
        }

        let mut forgotten: Vec<String> = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            match (&part.body, formatting_name(&spellings[index])) {
                (Body::Dropped(span, Matter::Markup), _) if !self.source[span.range()].starts_with("</") => {
                    forgotten.extend(formatting_name(&self.source[span.range()]));
                }
                (Body::Implied(Lean::Back), Some(name)) if is_written[index] => forgotten.push(name),
                (Body::Implied(Lean::Forward), Some(name))
                    if let Some(at) = forgotten.iter().position(|other| *other == name) =>
                {
                    forgotten.swap_remove(at);
                    is_written[index] = true;
                }
                _ => {}
            }
        }
        is_written
    }

    /// The bytes that go.
    fn removals(&self, effort: Effort) -> Vec<Range<usize>> {
        let mut dropped = Vec::new();
        let mut kept = Vec::new();
        for part in self.parts {
            match part.body {
                Body::SpareEndTag(_) if effort == Effort::SpareEndTags => {}
                Body::Dropped(span, _) | Body::SpareEndTag(span) => dropped.push(span),
                Body::Kept(span, _) | Body::Patched(span, _) => kept.push(span),
                Body::Implied(_) | Body::New(..) => {}
            }
        }
        if self.parts.iter().any(|part| matches!(part.body, Body::Dropped(_, Matter::Markup))) {
            kept.extend(self.stray_skeleton_tags());
        }
        kept.sort_unstable_by_key(|span| span.start());
        let mut removals = Vec::with_capacity(dropped.len());
        for span in dropped {
            let mut start = span.start();
            let first = kept.partition_point(|other| other.start() < start);
            for inner in kept[first..].iter().take_while(|other| other.end() <= span.end()) {
                removals.push(start..inner.start().max(start));
                start = inner.end().max(start);
            }
            removals.push(start..span.end());
        }
        removals
    }
}

/// The name of the tag that `html` starts with, if that is one of formatting.
fn formatting_name(html: &str) -> Option<String> {
    let name = html[TagScanner::new(html.as_bytes(), 0)?.name].to_ascii_lowercase();
    is_formatting(&name).then_some(name)
}

/// Nothing ends a `plaintext`, so the end tags after one would become its text.
fn len_without_last_end_tags(html: &str, syntax: Syntax) -> usize {
    let is_last = |&at: &usize| html[at..].split_inclusive('>').all(|tag| tag.starts_with("</"));
    html.rfind("</plaintext>").filter(|at| syntax != Syntax::Xhtml && is_last(at)).unwrap_or(html.len())
}

fn cdata_sections(source: &str, within: Range<usize>) -> Vec<Span> {
    let window = &source[within.clone()];
    if !window.contains(CDATA_START) {
        return Vec::new();
    }
    let sections = tokens(window.as_bytes(), Syntax::Xhtml).filter_map(|token| match token {
        Token::Text(span, Within::Raw) if window[..span.start()].ends_with(CDATA_START) => Some(span),
        _ => None,
    });
    sections.map(|span| Span::new(within.start + span.start(), within.start + span.end())).collect()
}

/// The patch that makes `range` into `text`, without the ends in which they agree.
fn narrowed(source: &str, range: Range<usize>, text: &str) -> Patch {
    let (head, tail) = super::retext::common_ends(&source[range.clone()], text);
    (range.start + head..range.end - tail, text[head..text.len() - tail].to_owned())
}
