//! Finding the parts of a tag.

use std::ops::Range;

use super::scan;
use crate::code::MASK;

/// Whether a start tag begins, given what follows a `<`.
#[inline]
pub(crate) fn opens_start_tag(after: &[u8]) -> bool {
    after.first().is_some_and(u8::is_ascii_alphabetic)
}

#[inline]
pub(crate) fn opens_tag(after: &[u8]) -> bool {
    opens_start_tag(after.strip_prefix(b"/").unwrap_or(after))
}

/// Whether `after` starts with the whole of this tag name.
#[inline]
pub(crate) fn starts_with_name(after: &[u8], name: &str) -> bool {
    after.get(name.len()).is_some_and(|&byte| ends_name(byte))
        && after[..name.len()].eq_ignore_ascii_case(name.as_bytes())
}

#[inline]
pub(crate) fn ends_name(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b'/' | b'>' | MASK)
}

/// An attribute as it is spelled.
#[derive(Clone, Debug)]
pub(crate) struct Spelling {
    pub(crate) name: Range<usize>,
    /// Without its quotes.
    pub(crate) value: Range<usize>,
    pub(crate) quote: Option<u8>,
    pub(crate) end: usize,
    /// Whether its name and its value are sure to read as they are spelled.
    pub(crate) is_verbatim: bool,
}

/// Steps through the attributes of a tag.
pub(crate) struct TagScanner<'a> {
    bytes: &'a [u8],
    at: usize,
    /// Where the last attribute ended, or the name.
    last_end: usize,
    pub(crate) name: Range<usize>,
}

impl<'a> TagScanner<'a> {
    /// For the tag at `start`, if there is one.
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8], start: usize) -> Option<Self> {
        let after = bytes.get(start..)?.strip_prefix(b"<").filter(|after| opens_tag(after))?;
        let at = start + 1 + usize::from(after[0] == b'/');
        let mut scanner = Self { bytes, at: at + scan::plain_name_len(&bytes[at..]), last_end: at, name: at..at };
        scanner.name.end = scanner.pass(|byte| !ends_name(byte));
        scanner.last_end = scanner.name.end;
        Some(scanner)
    }

    /// The position after the tag; `None` if the input ends first.
    #[inline]
    pub(crate) fn finish(&mut self) -> Option<usize> {
        self.by_ref().for_each(drop);
        self.end()
    }

    /// The same, once all attributes are read.
    #[inline]
    pub(super) fn end(&self) -> Option<usize> {
        (self.at < self.bytes.len()).then_some(self.at + 1)
    }

    /// Whether the finished tag ends in a `/` that is no part of a value.
    #[inline]
    pub(crate) fn is_self_closing(&self) -> bool {
        self.last_end < self.at && self.bytes[self.at - 1] == b'/'
    }

    #[inline]
    fn pass(&mut self, test: impl Fn(u8) -> bool) -> usize {
        while self.bytes.get(self.at).is_some_and(|&byte| test(byte)) {
            self.at += 1;
        }
        self.at
    }

    #[inline(always)]
    fn value_of(&mut self, name: Range<usize>, is_verbatim: bool) -> Spelling {
        if self.bytes.get(self.pass(|byte| byte.is_ascii_whitespace())) != Some(&b'=') {
            return Spelling { value: name.end..name.end, quote: None, end: name.end, name, is_verbatim };
        }
        self.at += 1;
        let start = self.pass(|byte| byte.is_ascii_whitespace());
        let Some(&quote @ (b'"' | b'\'')) = self.bytes.get(start) else {
            let end = self.pass(|byte| !byte.is_ascii_whitespace() && byte != b'>');
            return Spelling { name, value: start..end, quote: None, end, is_verbatim: false };
        };
        let value = scan::until([quote; 2], &self.bytes[start + 1..]);
        let end = start + 1 + value.len;
        self.at = (end + 1).min(self.bytes.len());
        Spelling {
            name,
            value: start + 1..end,
            quote: Some(quote),
            end: self.at,
            is_verbatim: is_verbatim && value.is_verbatim,
        }
    }
}

impl Iterator for TagScanner<'_> {
    type Item = Spelling;

    #[inline(always)]
    fn next(&mut self) -> Option<Spelling> {
        let start = self.pass(|byte| byte != b'>' && ends_name(byte));
        self.bytes.get(start).filter(|&&byte| byte != b'>')?;
        let plain_len = scan::plain_name_len(&self.bytes[start..]);
        self.at += plain_len.max(1);
        let name = start..self.pass(|byte| byte != b'=' && !ends_name(byte));
        let is_verbatim = name.len() == plain_len;
        let spelling = self.value_of(name, is_verbatim);
        self.last_end = spelling.end;
        Some(spelling)
    }
}
