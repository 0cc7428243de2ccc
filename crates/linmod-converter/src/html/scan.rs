//! Finding the parts of a tag in source text, by the tokenizer's rules.

use std::ops::Range;

/// Where the next `<` that `opens` something stands, given the text after it.
pub(crate) fn find_markup(text: &str, opens: impl Fn(&[u8]) -> bool) -> Option<usize> {
    let bytes = text.as_bytes();
    memchr::memchr_iter(b'<', bytes).find(|&at| opens(&bytes[at + 1..]))
}

pub(crate) fn opens_start_tag(after: &[u8]) -> bool {
    after.first().is_some_and(u8::is_ascii_alphabetic)
}

pub(crate) fn opens_tag(after: &[u8]) -> bool {
    opens_start_tag(after.strip_prefix(b"/").unwrap_or(after))
}

/// Comments, and all that reads as one.
pub(crate) fn opens_comment(after: &[u8]) -> bool {
    matches!(after, [b'!' | b'?', ..] | [b'/', _, ..]) && !opens_tag(after) && !after.starts_with(b"/>")
}

/// Whether `after` starts with the whole of this tag name.
pub(crate) fn starts_with_name(after: &[u8], name: &str) -> bool {
    after.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name.as_bytes()))
        && after.get(name.len()).is_none_or(|&byte| ends_name(byte))
}

pub(crate) fn ends_name(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b'/' | b'>')
}

/// An attribute as it is spelled.
pub(crate) struct Spelling {
    pub(crate) name: Range<usize>,
    /// Without its quotes.
    pub(crate) value: Range<usize>,
    pub(crate) quote: Option<char>,
    pub(crate) end: usize,
}

/// Steps through the attributes of the tag that a text starts with.
pub(crate) struct TagScanner<'a> {
    bytes: &'a [u8],
    at: usize,
    pub(crate) name: Range<usize>,
}

impl<'a> TagScanner<'a> {
    pub(crate) fn new(text: &'a str) -> Option<Self> {
        let after = text.as_bytes().strip_prefix(b"<").filter(|after| opens_tag(after))?;
        let start = 1 + usize::from(after[0] == b'/');
        let mut scanner = Self { bytes: text.as_bytes(), at: start, name: start..start };
        scanner.name.end = scanner.pass(|byte| !ends_name(byte));
        Some(scanner)
    }

    /// The length of the whole tag.
    pub(crate) fn tag_len(mut self) -> usize {
        self.by_ref().for_each(drop);
        (self.at + 1).min(self.bytes.len())
    }

    fn pass(&mut self, test: impl Fn(u8) -> bool) -> usize {
        self.at += self.bytes[self.at..].iter().take_while(|&&byte| test(byte)).count();
        self.at
    }
}

impl Iterator for TagScanner<'_> {
    type Item = Spelling;

    fn next(&mut self) -> Option<Spelling> {
        let start = self.pass(|byte| byte.is_ascii_whitespace() || byte == b'/');
        self.bytes.get(start).filter(|&&byte| byte != b'>')?;
        self.at += 1;
        let name = start..self.pass(|byte| !ends_name(byte) && byte != b'=');
        if self.bytes.get(self.pass(|byte| byte.is_ascii_whitespace())) != Some(&b'=') {
            return Some(Spelling { value: name.end..name.end, quote: None, end: name.end, name });
        }
        self.at += 1;
        let start = self.pass(|byte| byte.is_ascii_whitespace());
        let Some(&quote @ (b'"' | b'\'')) = self.bytes.get(start) else {
            let end = self.pass(|byte| !byte.is_ascii_whitespace() && byte != b'>');
            return Some(Spelling { name, value: start..end, quote: None, end });
        };
        let end = memchr::memchr(quote, &self.bytes[start + 1..]).map_or(self.bytes.len(), |len| start + 1 + len);
        self.at = (end + 1).min(self.bytes.len());
        Some(Spelling { name, value: start + 1..end, quote: Some(quote.into()), end: self.at })
    }
}

/// The length of the `<!--` comment that `text` starts with.
pub(crate) fn comment_len(text: &str) -> usize {
    let is_end = |&at: &usize| text[..at].ends_with("--") || (at > 6 && text[..at].ends_with("--!"));
    memchr::memchr_iter(b'>', text.as_bytes()).find(is_end).map_or(text.len(), |at| at + 1)
}
