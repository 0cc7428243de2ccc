//! Finding a new character that an encoding lacks, in a place where no reference can stand for it.

use crate::dom::{Dialect, Dom};
use crate::lex::ends::starts_cdata;
use crate::lines::line_of;
use crate::write::patches::Patches;
use crate::{Kind, Node};

/// A character that cannot be written where it stands.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: the page's encoding lacks {character:?}, and {}", why_no_reference(*character))]
#[non_exhaustive]
pub struct Unwritable {
    /// The line that it is in.
    pub line: usize,
    /// The character.
    pub character: char,
}

/// A reference to one of these reads as a character of windows-1252.
const C1_CONTROLS: std::ops::RangeInclusive<char> = '\u{80}'..='\u{9f}';

fn why_no_reference(character: char) -> &'static str {
    if C1_CONTROLS.contains(&character) {
        "a reference to this control character would read as another one"
    } else {
        "no reference can stand for it in a comment, a script, a style or a name"
    }
}

/// The first such character that `patches` brought into `text`.
pub(super) fn find(
    text: &str,
    patches: &Patches,
    dialect: Dialect,
    holds: impl Fn(usize, char) -> bool,
) -> Option<Unwritable> {
    let new_texts =
        patches.untouched().zip(patches.as_slice()).map(|(before, (_, new))| (before.new + before.len, new));
    let characters = new_texts.flat_map(|(start, new)| new.char_indices().map(move |(at, c)| (start + at, c)));
    let mut lacking = characters.filter(|&(at, c)| !holds(at, c)).peekable();
    lacking.peek()?;

    let dom = Dom::parse_as(text.to_owned().into(), dialect).ok()?;
    let mut decoded: Vec<_> = dom.root().descendants().flat_map(decoded_ranges).collect();
    decoded.sort_by_cached_key(|range| range.start);
    let code: Vec<_> = dom.code.iter().map(|code| code.range.clone()).collect();
    let is_in = |ranges: &[std::ops::Range<usize>], position: usize| {
        ranges.get(ranges.partition_point(|range| range.end <= position)).is_some_and(|range| range.start <= position)
    };
    let is_lost = |&(at, c): &(usize, char)| !is_in(&decoded, at) || is_in(&code, at) || C1_CONTROLS.contains(&c);
    lacking.find(is_lost).map(|(at, character)| Unwritable { line: line_of(text, at), character })
}

/// The stretches of a node's own source in which references are read.
fn decoded_ranges(node: Node<'_>) -> Vec<std::ops::Range<usize>> {
    let is_raw = || node.parent().and_then(Node::html_name).is_some_and(crate::names::holds_raw_text);

    match node.kind() {
        Kind::Element => node.attributes().filter_map(|attribute| attribute.value_range()).collect(),
        Kind::Text if !is_raw() => node
            .stretches()
            .filter(|&(span, within)| !starts_cdata(&node.dom.source, span.start(), within))
            .map(|(span, _)| span.range())
            .collect(),
        _ => Vec::new(),
    }
}
