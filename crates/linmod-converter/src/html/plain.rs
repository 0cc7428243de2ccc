//! Tokenizing plain text and plain tags a slice at a time.
//!
//! They are nearly all of a page, and html5ever's tokenizer, which goes through a tag character by character, would be
//! half the cost of loading it. Anything out of the ordinary is left to that tokenizer. A property test holds the two
//! to the same result.

use std::ops::Range;

use html5ever::tendril::StrTendril;
use html5ever::tokenizer::{Tag, TagKind};
use html5ever::{Attribute, LocalName, QualName, local_name, ns};

use super::dom::Span;
use super::entities::{self, Within};
use super::scan::TagScanner;

/// Looking for a repeated attribute is quadratic, so a longer tag goes the way on which limits are checked.
const MAX_ATTRIBUTES: usize = 32;

/// The text from `start` and the tag after it, if both are plain. The tokenizer has to be between tokens at `start`.
pub(super) fn text_and_tag(source: &StrTendril, start: usize) -> Option<(StrTendril, Tag, Span)> {
    let at = start + memchr::memchr(b'<', &source.as_bytes()[start..])?;
    let rest = &source[at..];
    let mut scanner = TagScanner::new(rest)?;
    let (name, mut attrs, mut last_end) = (name(&rest[scanner.name.clone()]), Vec::<Attribute>::new(), 0);
    for spelling in scanner.by_ref() {
        let name = QualName::new(None, ns!(), self::name(&rest[spelling.name]));
        if attrs.len() == MAX_ATTRIBUTES || attrs.iter().any(|other| other.name == name) {
            return None;
        }
        let value = decoded(source, at + spelling.value.start..at + spelling.value.end, Within::Attribute);
        attrs.push(Attribute { name, value });
        last_end = spelling.end;
    }
    let (kind, len) = (if scanner.name.start == 1 { TagKind::StartTag } else { TagKind::EndTag }, scanner.tag_len());
    // A tag at the very end may be cut off.
    if len == rest.len() || starts_raw_text(&name) || memchr::memchr(0, &source.as_bytes()[start..at + len]).is_some() {
        return None;
    }
    let self_closing = rest[..len].ends_with("/>") && last_end < len - 1;
    let tag = Tag { kind, name, self_closing, attrs, had_duplicate_attributes: false };
    Some((decoded(source, start..at, Within::Text), tag, Span::new(at, at + len)))
}

fn starts_raw_text(name: &LocalName) -> bool {
    matches!(
        *name,
        local_name!("script")
            | local_name!("style")
            | local_name!("textarea")
            | local_name!("title")
            | local_name!("xmp")
            | local_name!("iframe")
            | local_name!("noembed")
            | local_name!("noframes")
            | local_name!("plaintext")
    )
}

fn name(spelled: &str) -> LocalName {
    if spelled.bytes().any(|byte| byte.is_ascii_uppercase()) {
        spelled.to_ascii_lowercase().into()
    } else {
        spelled.into()
    }
}

fn decoded(source: &StrTendril, range: Range<usize>, within: Within) -> StrTendril {
    let raw = &source[range.clone()];
    match memchr::memchr2(b'&', b'\r', raw.as_bytes()) {
        None => source.subtendril(range.start as u32, range.len() as u32),
        Some(_) if raw.contains('\r') => {
            entities::decode(&raw.replace("\r\n", "\n").replace('\r', "\n"), within).into()
        }
        Some(_) => entities::decode(raw, within).into(),
    }
}
