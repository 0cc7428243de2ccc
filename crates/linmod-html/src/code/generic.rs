//! The tags of [`Syntax::Template`](crate::Syntax::Template), which knows no dialect and no block.
//!
//! Stored offsets count on exactly this reading.

use std::ops::Range;

use memchr::memmem;

use super::ends::{Inside, code_len};
use super::{Code, Role};

/// The longer of two openers comes first.
const DELIMITERS: [(&str, &str, Inside); 9] = [
    ("<?", "?>", Inside::Php),
    ("<%--", "--%>", Inside::Plain),
    ("<%", "%>", Inside::Plain),
    ("{{!--", "--}}", Inside::Plain),
    ("{{!", "}}", Inside::Plain),
    ("{{{", "}}}", Inside::Expression),
    ("{{", "}}", Inside::Expression),
    ("{%", "%}", Inside::Expression),
    ("{#", "#}", Inside::Plain),
];

/// Linear.
pub(super) fn scan(text: &str) -> Vec<Code> {
    let mut finder =
        Finder { bytes: text.as_bytes(), at: 0, is_exhausted: [false; DELIMITERS.len()], is_careful: true };
    let code = |range: Range<usize>| {
        let is_statement = ["{%", "{#", "{{!"].iter().any(|opener| text[range.clone()].starts_with(opener));
        Code { range, role: if is_statement { Role::SILENT } else { Role::OUTPUT } }
    };
    std::iter::from_fn(|| finder.next_tag()).map(code).collect()
}

struct Finder<'a> {
    bytes: &'a [u8],
    at: usize,
    /// By delimiter: whether the rest is known to lack its closer.
    is_exhausted: [bool; DELIMITERS.len()],
    /// Whether strings are minded. That stops once they have hidden every closer to the end of the text.
    is_careful: bool,
}

impl Finder<'_> {
    fn next_tag(&mut self) -> Option<Range<usize>> {
        loop {
            let start = self.at + memchr::memchr2(b'<', b'{', &self.bytes[self.at..])?;
            let end = (0..DELIMITERS.len()).find_map(|kind| self.end_of(kind, start));
            self.at = end.unwrap_or(start + 1);
            if let Some(end) = end {
                return Some(start..end);
            }
        }
    }

    fn end_of(&mut self, kind: usize, start: usize) -> Option<usize> {
        let (opener, closer, inside) = DELIMITERS[kind];
        let rest = self.bytes[start..].strip_prefix(opener.as_bytes()).filter(|_| !self.is_exhausted[kind])?;
        let Some(first) = memmem::find(rest, closer.as_bytes()) else {
            self.is_exhausted[kind] = inside != Inside::Php;
            return (inside == Inside::Php).then_some(self.bytes.len());
        };
        let careful = (self.is_careful && inside != Inside::Plain).then(|| code_len(rest, closer, inside));
        self.is_careful &= careful != Some(None);
        Some(start + opener.len() + careful.flatten().unwrap_or(first) + closer.len())
    }
}
