//! Finding template tags, so that HTML's rules never see what is in them.

use std::borrow::Cow;
use std::ops::Range;

use memchr::memmem;

use crate::Syntax;

/// Stands for each byte of a template tag. UTF-8 never has it.
pub(crate) const MASK: u8 = 0xff;

/// What can hide a closer inside a tag.
#[derive(Clone, Copy, PartialEq)]
enum Language {
    /// Nothing.
    Plain,
    /// Strings on one line, and braces.
    Expression,
    /// Strings and comments. The last tag of a file needs no closer.
    Php,
}

/// The longer of two openers comes first.
const DELIMITERS: [(&str, &str, Language); 9] = [
    ("<?", "?>", Language::Php),
    ("<%--", "--%>", Language::Plain),
    ("<%", "%>", Language::Plain),
    ("{{!--", "--}}", Language::Plain),
    ("{{!", "}}", Language::Plain),
    ("{{{", "}}}", Language::Expression),
    ("{{", "}}", Language::Expression),
    ("{%", "%}", Language::Expression),
    ("{#", "#}", Language::Plain),
];

/// The bytes to lex: those of `text`, with any template tags masked.
pub(crate) fn masked(text: &str, syntax: Syntax) -> Cow<'_, [u8]> {
    let mut bytes = Cow::Borrowed(text.as_bytes());
    if syntax == Syntax::Template {
        template_tags(text).for_each(|tag| bytes.to_mut()[tag].fill(MASK));
    }
    bytes
}

/// The template tags of `text`, in order and in linear time.
pub fn template_tags(text: &str) -> impl Iterator<Item = Range<usize>> + '_ {
    let mut finder =
        Finder { bytes: text.as_bytes(), at: 0, is_exhausted: [false; DELIMITERS.len()], is_careful: true };
    std::iter::from_fn(move || finder.next_tag())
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
        let (opener, closer, language) = DELIMITERS[kind];
        let inside = self.bytes[start..].strip_prefix(opener.as_bytes()).filter(|_| !self.is_exhausted[kind])?;
        let Some(first) = memmem::find(inside, closer.as_bytes()) else {
            self.is_exhausted[kind] = language != Language::Php;
            return (language == Language::Php).then_some(self.bytes.len());
        };
        let careful = (self.is_careful && language != Language::Plain).then(|| code_len(inside, closer, language));
        self.is_careful &= careful != Some(None);
        Some(start + opener.len() + careful.flatten().unwrap_or(first) + closer.len())
    }
}

/// The length of the code before the first `closer` that is not in a string, a comment or braces.
fn code_len(code: &[u8], closer: &str, language: Language) -> Option<usize> {
    let mut at = 0;
    let mut braces = 0_usize;
    while at < code.len() {
        let rest = &code[at..];
        at += match rest {
            _ if braces == 0 && rest.starts_with(closer.as_bytes()) => return Some(at),
            [b'"' | b'\'', ..] => string_len(rest, language).unwrap_or(1),
            [b'/', b'*', ..] if language == Language::Php => memmem::find(rest, b"*/")? + 2,
            [b'/', b'/', ..] | [b'#', ..] if language == Language::Php => {
                (0..rest.len()).find(|&len| rest[len] == b'\n' || rest[len..].starts_with(b"?>"))?
            }
            [brace @ (b'{' | b'}'), ..] if language == Language::Expression => {
                braces = if *brace == b'{' { braces + 1 } else { braces.saturating_sub(1) };
                1
            }
            _ => 1,
        };
    }
    None
}

/// No string in an expression is longer. The bound keeps a line of escaped quotes from costing its square.
const LONGEST_STRING: usize = 1024;

fn string_len(code: &[u8], language: Language) -> Option<usize> {
    let mut at = 1;
    while let Some(&byte) = code.get(at) {
        match byte {
            _ if byte == code[0] => return Some(at + 1),
            _ if language == Language::Expression && (byte == b'\n' || at > LONGEST_STRING) => return None,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    (language == Language::Php).then_some(code.len())
}
