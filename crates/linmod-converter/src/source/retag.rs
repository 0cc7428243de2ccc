//! Carrying a change of attributes over to tags as the source spells them.

use std::ops::Range;

use crate::Tag;
use crate::html::dom::Span;
use crate::html::entities::{self, Within};
use crate::html::scan::{self, Spelling, TagScanner};

/// Ranges of the source with their new texts.
type Changes = Vec<(Range<usize>, String)>;

/// The changes that take the source at `span` from what `old` says to what `new` says. `None` unless those two differ
/// in nothing but start tags.
pub(super) fn patches(source: &str, span: Span, old: &str, new: &str) -> Option<Changes> {
    let (spelled, mut changes) = (&source[span.range()], Changes::new());
    let (mut in_source, mut in_new) = (start_tags(spelled), start_tags(new));
    let (mut old_end, mut new_end) = (0, 0);
    for was in start_tags(old) {
        let (is, at) = (in_new.next()?, in_source.next());
        if old[old_end..was.start] != new[new_end..is.start] {
            return None;
        }
        (old_end, new_end) = (was.end, is.end);
        if old[was.clone()] != new[is.clone()] {
            let at = at?;
            let shifted =
                |range: Range<usize>| span.start() + at.start + range.start..span.start() + at.start + range.end;
            let found = patch_tag(&spelled[at.clone()], &Tag::parse(&old[was])?, &Tag::parse(&new[is])?)?;
            changes.extend(found.into_iter().map(|(range, text)| (shifted(range), text)));
        }
    }
    (old[old_end..] == new[new_end..]).then_some(changes)
}

fn start_tags(html: &str) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + scan::find_markup(&html[end..], scan::opens_start_tag)?;
        end = start + TagScanner::new(&html[start..])?.tag_len();
        Some(start..end)
    })
}

fn patch_tag(spelled: &str, old: &Tag, new: &Tag) -> Option<Changes> {
    let (scanner, mut changes) = (TagScanner::new(spelled)?, Changes::new());
    let mut end = scanner.name.end;
    if !spelled[scanner.name.clone()].eq_ignore_ascii_case(old.name()) {
        return None;
    }
    if old.name() != new.name() {
        changes.push((scanner.name.clone(), new.name().into()));
    }
    let mut present = Vec::new();
    for spelling in scanner {
        let name = spelled[spelling.name.clone()].to_ascii_lowercase();
        match new.get(&name) {
            value if value == old.get(&name) => {}
            None => changes.push((end..spelling.end, String::new())),
            Some(_) if present.contains(&name) => {}
            Some(value) => changes.push(patch_value(spelled, &spelling, value)),
        }
        end = spelling.end;
        present.push(name);
    }
    for (name, value) in new.attributes().filter(|(name, _)| !present.iter().any(|other| other == name)) {
        changes.push((end..end, format!(" {name}=\"{}\"", escaped(value, '"'))));
    }
    Some(changes)
}

/// A new value, in the quotes that the old one had if it can do with those.
fn patch_value(spelled: &str, spelling: &Spelling, value: &str) -> (Range<usize>, String) {
    let needs_quotes = value.is_empty() || value.contains(|c: char| c.is_ascii_whitespace() || "\"'=<>`".contains(c));
    match spelling.quote {
        Some(quote) => narrowed(spelled, spelling.value.clone(), value, quote),
        None if needs_quotes || spelling.value.is_empty() => {
            (spelling.name.end..spelling.end, format!("=\"{}\"", escaped(value, '"')))
        }
        None => (spelling.value.clone(), escaped(value, '"')),
    }
}

/// Leaves the start and the end of a long value alone where they still say the same, such as most of some JSON.
fn narrowed(spelled: &str, range: Range<usize>, value: &str, quote: char) -> (Range<usize>, String) {
    let raw = &spelled[range.clone()];
    let old = entities::decode(raw, Within::Attribute);
    let same = |(a, b): &(char, char)| a == b;
    let head: usize = old.chars().zip(value.chars()).take_while(same).map(|(c, _)| c.len_utf8()).sum();
    let ends = old[head..].chars().rev().zip(value[head..].chars().rev());
    let tail: usize = ends.take_while(same).map(|(c, _)| c.len_utf8()).sum();
    let position = |len: usize| entities::segments(raw, &old[..len]).map(|part| part.raw).sum::<usize>();
    let (from, to) = (position(head), position(old.len() - tail));
    let middle = escaped(&value[head..value.len() - tail], quote);
    if from <= to && entities::decode(&[&raw[..from], &middle, &raw[to..]].concat(), Within::Attribute) == value {
        return (range.start + from..range.start + to, middle);
    }
    (range, escaped(value, quote))
}

fn escaped(value: &str, quote: char) -> String {
    let mut html = String::new();
    entities::escape(value, Within::Attribute, &mut html);
    if quote == '"' { html } else { html.replace("&quot;", "\"").replace('\'', "&#39;") }
}
