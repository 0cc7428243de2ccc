//! Finding where comments, scripts and other stretches without tags end.

use std::ops::Range;

use memchr::memmem;

use super::tag::starts_with_name;
use crate::entities::Within;

pub(crate) const CDATA_START: &str = "<![CDATA[";
pub(crate) const CDATA_END: &str = "]]>";

/// Whether the text that starts at `position` is that of a CDATA section.
pub(crate) fn starts_cdata(source: &str, position: usize, within: Within) -> bool {
    within == Within::Raw && source[..position].ends_with(CDATA_START)
}

/// The text of the `<!--` comment that `rest` starts with, and the length of all of it.
pub(super) fn comment(rest: &[u8]) -> (Range<usize>, usize) {
    for at in memchr::memchr_iter(b'>', rest) {
        if rest[..at].ends_with(b"--") {
            return (4..(at - 2).max(4), at + 1);
        }
        // Here the dashes of `<!--` cannot count twice, as they do in `<!-->`.
        if at > 6 && rest[..at].ends_with(b"--!") {
            return (4..at - 3, at + 1);
        }
    }
    let unfinished = ["--!", "--", "-"].into_iter().find(|end| rest[4..].ends_with(end.as_bytes()));
    (4..rest.len() - unfinished.map_or(0, str::len), rest.len())
}

/// Where the next `end` starts and where it ends, or twice the end of the input.
pub(super) fn until(rest: &[u8], end: &str) -> (usize, usize) {
    memmem::find(rest, end.as_bytes()).map_or((rest.len(), rest.len()), |at| (at, at + end.len()))
}

/// The length of a doctype in XML, which may hold declarations of its own.
pub(super) fn xml_doctype(rest: &[u8]) -> usize {
    let subset_end = match memchr::memchr2(b'[', b'>', rest) {
        Some(at) if rest[at] == b'[' => memchr::memchr(b']', rest).unwrap_or(rest.len()),
        _ => 0,
    };
    subset_end + until(&rest[subset_end..], ">").1
}

fn is_end_tag(rest: &[u8], name: &str) -> bool {
    rest.strip_prefix(b"</").is_some_and(|after| starts_with_name(after, name))
}

/// The length of the text before the end tag of `name`.
pub(crate) fn raw_text(rest: &[u8], name: &str) -> usize {
    memchr::memchr_iter(b'<', rest).find(|&at| is_end_tag(&rest[at..], name)).unwrap_or(rest.len())
}

/// The same in XML, where CDATA hides an end tag.
pub(super) fn xml_raw_text(rest: &[u8], name: &str) -> usize {
    let mut hidden_to = 0;
    let is_end = |&at: &usize| {
        if at >= hidden_to && rest[at..].starts_with(CDATA_START.as_bytes()) {
            hidden_to = at + until(&rest[at..], CDATA_END).1;
        }
        at >= hidden_to && is_end_tag(&rest[at..], name)
    };
    memchr::memchr_iter(b'<', rest).find(is_end).unwrap_or(rest.len())
}

/// The length of a script. After `<!--` and `<script`, an end tag is part of it.
pub(crate) fn script(rest: &[u8]) -> usize {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        Plain,
        InComment,
        InInnerScript,
    }

    let mut state = State::Plain;
    let mut from = 0;
    loop {
        let also = if state == State::Plain { b'<' } else { b'>' };
        let Some(at) = memchr::memchr2(b'<', also, &rest[from..]).map(|len| from + len) else { return rest.len() };
        state = match (state, &rest[at..]) {
            (_, [b'>', ..]) if rest[..at].ends_with(b"--") => State::Plain,
            (State::InInnerScript, here) if is_end_tag(here, "script") => State::InComment,
            (_, here) if is_end_tag(here, "script") => return at,
            (State::Plain, [b'<', b'!', b'-', b'-', ..]) => State::InComment,
            (State::InComment, [b'<', after @ ..]) if starts_with_name(after, "script") => State::InInnerScript,
            _ => state,
        };
        from = at + 1;
    }
}
