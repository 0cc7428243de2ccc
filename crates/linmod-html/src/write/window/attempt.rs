//! The patches of a window, for each effort.

use std::borrow::Cow;
use std::ops::Range;

use super::Window;
use crate::Syntax;
use crate::lex::ends::{CDATA_END, CDATA_START};
use crate::lex::tag::{TagScanner, starts_with_name};
use crate::lex::{Token, tokens};
use crate::names::is_formatting;
use crate::span::Span;
use crate::write::part::{Body, Lean, Matter, Opening, Part};
use crate::write::patches::{Patch, Patches};
use crate::write::seams;

/// How much more than the edit an attempt writes.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Effort {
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

/// Patches, and the window with them.
pub(super) struct Attempt {
    pub(super) patches: Vec<Patch>,
    pub(super) text: String,
}

impl<K: Copy> Window<'_, K> {
    pub(super) fn is_in_section(&self, position: usize) -> bool {
        let next = self.sections.partition_point(|section| section.end() < position);
        self.sections.get(next).is_some_and(|section| section.start() <= position)
    }

    pub(super) fn attempt(&self, effort: Effort, spellings: &[Cow<'_, str>]) -> Attempt {
        let syntax = self.dialect.syntax;
        if effort == Effort::Afresh {
            return self.afresh(spellings);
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
            // References mean nothing in CDATA, and a removal could join a `]]>`. So only plain words go inside.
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

    /// The window in the order of its tree, with every tag spelled out.
    pub(super) fn explicit(&self, spellings: &[Cow<'_, str>]) -> String {
        let mut text = String::with_capacity(self.range.len());
        spellings.iter().for_each(|spelling| seams::push(&mut text, spelling, self.dialect.syntax));
        text.truncate(len_without_last_end_tags(&text, self.dialect.syntax));
        text
    }

    pub(super) fn afresh(&self, spellings: &[Cow<'_, str>]) -> Attempt {
        let mut text: String = self.stray_skeleton_tags().into_iter().map(|tag| &self.source[tag.range()]).collect();
        text += &self.explicit(spellings);
        Attempt { patches: vec![narrowed(self.source, self.range.clone(), &text)], text }
    }

    /// What is new, and the omitted tags that `effort` writes, each at the neighbour that it leans on.
    fn insertions(&self, effort: Effort, spellings: &[Cow<'_, str>]) -> Vec<Patch> {
        let is_written = match effort {
            Effort::TagsBesideEdits => self.tags_beside_edits(spellings),
            Effort::AllTags => vec![true; self.parts.len()],
            _ => Vec::new(),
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
        kept.sort_by_cached_key(|span| span.start());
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
    let mut ends = memchr::memrchr_iter(b'<', html.as_bytes()).take_while(|&at| html[at..].starts_with("</"));
    let end = ends.find(|&at| html[at..].starts_with("</plaintext>"));
    end.filter(|at| syntax != Syntax::Xhtml && is_last(at)).unwrap_or(html.len())
}

/// The patch that makes `range` into `text`, without the ends in which they agree.
fn narrowed(source: &str, range: Range<usize>, text: &str) -> Patch {
    let (head, tail) = crate::write::retext::common_ends(&source[range.clone()], text);
    (range.start + head..range.end - tail, text[head..text.len() - tail].to_owned())
}
