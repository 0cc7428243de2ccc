//! Changing a tag as the source spells it.

use std::ops::Range;

use super::escape::escaped;
use super::patches::{Patch, Patches};
use super::retext::{Locator, changes, common_ends};
use crate::Syntax;
use crate::code::masked;
use crate::entities::{self, Within};
use crate::lex::tag::{Spelling, TagScanner};
use crate::span::Span;

/// A new name for a tag, and new values for its attributes. `None` takes one away.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Retag {
    /// Its new name, if it gets one.
    pub name: Option<String>,
    /// Each attribute comes once.
    pub attributes: Vec<(String, Option<String>)>,
    /// The tag as earlier edits have spelled it. The other changes are made on that.
    pub respelled: Option<String>,
}

impl Retag {
    /// Whether it asks for nothing.
    pub fn is_empty(&self) -> bool {
        self.name.is_none() && self.attributes.is_empty() && self.respelled.is_none()
    }

    pub(crate) fn set(&mut self, name: &str, value: Option<&str>) {
        match self.attributes.iter_mut().find(|(other, _)| other.eq_ignore_ascii_case(name)) {
            Some((_, old)) => *old = value.map(Into::into),
            None => self.attributes.push((name.into(), value.map(Into::into))),
        }
    }

    /// The patches for the tag at `span`. An attribute keeps its place and its quotes, and a new one comes last.
    pub fn patches(&self, source: &str, span: Span, syntax: Syntax) -> Vec<Patch> {
        let tag = &source[span.range()];
        if let Some(respelled) = &self.respelled {
            let new = Self { respelled: None, ..self.clone() }.applied_to(respelled, syntax);
            let (head, tail) = common_ends(tag, &new);
            return vec![(span.start() + head..span.end() - tail, new[head..new.len() - tail].to_owned())];
        }
        let bytes = masked(tag, syntax);
        let Some(mut scanner) = TagScanner::new(&bytes, 0) else { return Vec::new() };
        let mut patches = Vec::new();
        if let Some(name) = &self.name {
            patches.push((scanner.name.clone(), name.clone()));
            // XML's `<br></br>` counts as one tag.
            let end_tag = tag.rfind("</").filter(|&at| at > 0 && tag[..at].ends_with('>') && syntax == Syntax::Xhtml);
            patches.extend(end_tag.and_then(|at| TagScanner::new(&bytes, at)).map(|end| (end.name, name.clone())));
        }

        let mut is_present = vec![false; self.attributes.len()];
        // Whether what was kept last would take in a `/` or a name that came right after it.
        let mut ends_open = false;
        let mut lacks_value = false;
        for spelling in scanner.by_ref() {
            let name = &tag[spelling.name.clone()];
            let index = self.attributes.iter().position(|(other, _)| other.eq_ignore_ascii_case(name));
            let is_first = index.is_some_and(|index| !std::mem::replace(&mut is_present[index], true));
            match index.map(|index| &self.attributes[index].1) {
                Some(None) => {
                    patches.push(removal(tag, &spelling, ends_open));
                    lacks_value = false;
                    continue;
                }
                Some(Some(value)) if is_first => patches.extend(value_patches(tag, &spelling, value, syntax)),
                _ => {
                    lacks_value =
                        spelling.quote.is_none() && spelling.value.is_empty() && spelling.end > spelling.name.end
                }
            }
            ends_open = spelling.quote.is_none();
        }

        let end = scanner.finish().map_or(tag.len(), |end| end - 1 - usize::from(scanner.is_self_closing()));
        let end = tag[..end].trim_ascii_end().len();
        for ((name, value), _) in self.attributes.iter().zip(is_present).filter(|(_, is_present)| !is_present) {
            let Some(value) = value else { continue };
            let stop = if std::mem::take(&mut lacks_value) { "\"\"" } else { "" };
            patches.push((end..end, format!("{stop} {name}=\"{}\"", escaped(value, Within::Attribute, syntax))));
        }
        let shifted = |range: Range<usize>| span.start() + range.start..span.start() + range.end;
        patches.into_iter().map(|(range, text)| (shifted(range), text)).collect()
    }

    /// `tag` with the changes of its attributes alone.
    pub(crate) fn with_attributes(&self, tag: &str, syntax: Syntax) -> String {
        Self { name: None, ..self.clone() }.applied_to(tag, syntax)
    }

    /// `tag` with the changes.
    pub fn applied_to(&self, tag: &str, syntax: Syntax) -> String {
        Patches::new(self.patches(tag, Span::new(0, tag.len()), syntax)).apply(tag)
    }
}

/// Takes an attribute away with the whitespace before it, unless its neighbours need that to stay apart.
pub(crate) fn removal(tag: &str, spelling: &Spelling, follows_open_end: bool) -> Patch {
    let start = tag[..spelling.name.start].trim_ascii_end().len();
    let stays_apart = match tag.as_bytes().get(spelling.end) {
        Some(b'/') => !follows_open_end,
        Some(byte) => byte.is_ascii_whitespace() || *byte == b'>',
        None => true,
    };
    (start..spelling.end, if stays_apart { String::new() } else { " ".into() })
}

/// A new value, in the quotes that the old one had if it can do with those. What stays of it keeps its bytes.
fn value_patches(tag: &str, spelling: &Spelling, value: &str, syntax: Syntax) -> Vec<Patch> {
    let range = spelling.value.clone();
    let raw = &tag[range.clone()];
    let old = entities::decode(raw, Within::Attribute);
    if old == value {
        return Vec::new();
    }
    let quote = spelling.quote.unwrap_or(b'"');
    if spelling.quote.is_none() && (raw.is_empty() || raw.contains('"')) {
        return vec![(spelling.name.end..spelling.end, format!("=\"{}\"", quoted(value, quote, syntax)))];
    }

    let mut patches = text_patches(tag, range.clone(), value, quote, syntax);
    let ends_unquoted = |(_, text): &Patch| text.contains(|c: char| c.is_ascii_whitespace() || "'=`".contains(c));
    if spelling.quote.is_none() && (value.is_empty() || syntax == Syntax::Xhtml || patches.iter().any(ends_unquoted)) {
        patches.insert(0, (range.start..range.start, "\"".into()));
        patches.push((range.end..range.end, "\"".into()));
    }
    patches
}

/// The patches that make a stretch of a value say `new`.
pub(crate) fn text_patches(tag: &str, range: Range<usize>, new: &str, quote: u8, syntax: Syntax) -> Vec<Patch> {
    let old = entities::decode(&tag[range.clone()], Within::Attribute);
    word_patches(tag, range.clone(), &old, new, quote, syntax)
        .filter(|patches| entities::decode(&patches.apply_within(tag, range.clone()), Within::Attribute) == new)
        .map_or_else(|| vec![(range, quoted(new, quote, syntax))], Patches::into_vec)
}

fn word_patches(tag: &str, range: Range<usize>, old: &str, new: &str, quote: u8, syntax: Syntax) -> Option<Patches> {
    let mut locator = Locator::new(entities::segments(tag, range.clone().into(), Within::Attribute), range.start);
    let patches = changes(old, new, syntax).into_iter().map(|(changed, text)| {
        Some((locator.locate(changed.start)?..locator.locate(changed.end)?, quoted(text, quote, syntax)))
    });
    patches.collect::<Option<_>>().map(Patches::new)
}

pub(crate) fn quoted(value: &str, quote: u8, syntax: Syntax) -> String {
    let html = escaped(value, Within::Attribute, syntax);
    if quote == b'"' { html } else { html.replace("&quot;", "\"").replace('\'', "&#39;") }
}
