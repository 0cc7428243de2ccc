//! Reading character references and line ends, with the source that each character comes from.

use html5ever::data::{C1_REPLACEMENTS, NAMED_ENTITIES};

use crate::span::Span;

/// Where text stands, which decides how `&copy=1` reads and what has to be escaped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Within {
    /// Between tags.
    Text,
    /// In the value of an attribute.
    Attribute,
    /// In a script, a comment or CDATA, where references mean nothing.
    Raw,
}

/// What a reference or a line end stands for.
pub(crate) type Characters = [Option<char>; 2];

/// The length and the characters of the reference that `raw` starts with.
pub(crate) fn reference(raw: &str, within: Within) -> Option<(usize, Characters)> {
    let rest = raw.strip_prefix('&').filter(|_| within != Within::Raw)?;
    if let Some(number) = rest.strip_prefix('#') {
        return numeric(number).map(|(len, c)| (len + 2, [Some(c), None]));
    }
    // What serializers write is most of all references, and the table costs a hash for each letter.
    let common = [("amp;", '&'), ("lt;", '<'), ("gt;", '>'), ("quot;", '"'), ("nbsp;", '\u{a0}')];
    if let Some((name, c)) = common.into_iter().find(|(name, _)| rest.starts_with(name)) {
        return Some((name.len() + 1, [Some(c), None]));
    }
    // The table has every prefix of a name too, with no characters.
    let prefixes = (1..=rest.len()).map_while(|len| Some((len, NAMED_ENTITIES.get(rest.get(..len)?)?)));
    let (len, &(first, second)) = prefixes.filter(|(_, (first, _))| *first != 0).last()?;
    let runs_on =
        !rest[..len].ends_with(';') && rest[len..].starts_with(|c: char| c == '=' || c.is_ascii_alphanumeric());
    (within == Within::Text || !runs_on)
        .then(|| (len + 1, [char::from_u32(first), char::from_u32(second).filter(|&c| c != '\0')]))
}

fn numeric(number: &str) -> Option<(usize, char)> {
    let (radix, digits) = number.strip_prefix(['x', 'X']).map_or((10, number), |digits| (16, digits));
    let count = digits.bytes().take_while(|byte| char::from(*byte).is_digit(radix)).count();
    let c = match u32::from_str_radix(&digits[..count], radix) {
        _ if count == 0 => return None,
        Ok(code @ 0x80..=0x9f) => C1_REPLACEMENTS[code as usize - 0x80].or(char::from_u32(code)),
        Ok(0) | Err(_) => None,
        Ok(code) => char::from_u32(code),
    };
    let len = number.len() - digits.len() + count + usize::from(digits[count..].starts_with(';'));
    Some((len, c.unwrap_or(char::REPLACEMENT_CHARACTER)))
}

/// Some source that reads as text.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    /// Where it is.
    pub span: Span,
    /// What it stands for; `None` if it is the text itself, which can be cut anywhere.
    pub coded: Option<Characters>,
}

impl Segment {
    /// The bytes of the text that it stands for.
    pub fn text_len(self) -> usize {
        self.coded.map_or(self.span.range().len(), |coded| coded.into_iter().flatten().map(char::len_utf8).sum())
    }
}

/// Whether `raw` may read as something other than itself.
#[inline]
pub(crate) fn is_coded(raw: &[u8], within: Within) -> bool {
    // Most values are too short to be worth a call.
    let reference = if within == Within::Raw { 0 } else { b'&' };
    let is_special = |byte: u8| (byte == b'\r') | (byte == 0) | (byte == reference);
    if raw.len() < 32 {
        raw.iter().fold(false, |found, &byte| found | is_special(byte))
    } else {
        next_special(raw, within).is_some()
    }
}

#[inline]
fn next_special(raw: &[u8], within: Within) -> Option<usize> {
    memchr::memchr3(b'\r', 0, if within == Within::Raw { 0 } else { b'&' }, raw)
}

/// Cuts `span` of `source` into what is literal and what is coded.
pub(crate) fn segments(source: &str, span: Span, within: Within) -> impl Iterator<Item = Segment> + '_ {
    let mut start = span.start();
    std::iter::from_fn(move || {
        let raw = Some(&source[start..span.end()]).filter(|raw| !raw.is_empty())?;
        let (len, coded) = match coded_start(raw, within) {
            Some((len, characters)) => (len, Some(characters)),
            None => (next_special(&raw.as_bytes()[1..], within).map_or(raw.len(), |at| at + 1), None),
        };
        start += len;
        Some(Segment { span: Span::new(start - len, start), coded })
    })
}

/// The reference, line end or NUL that `raw` starts with.
pub(crate) fn coded_start(raw: &str, within: Within) -> Option<(usize, Characters)> {
    match raw.as_bytes() {
        [b'\r', b'\n', ..] => Some((2, [Some('\n'), None])),
        [b'\r', ..] => Some((1, [Some('\n'), None])),
        [0, ..] => Some((1, [Some(char::REPLACEMENT_CHARACTER), None])),
        _ => reference(raw, within),
    }
}

/// Appends the text that `raw` reads as.
pub(crate) fn decode_into(raw: &str, within: Within, text: &mut String) {
    for segment in segments(raw, Span::new(0, raw.len()), within) {
        match segment.coded {
            Some(characters) => text.extend(characters.into_iter().flatten()),
            None => text.push_str(&raw[segment.span.range()]),
        }
    }
}

/// The text that `raw` reads as.
pub(crate) fn decode(raw: &str, within: Within) -> String {
    let mut text = String::with_capacity(raw.len());
    decode_into(raw, within, &mut text);
    text
}

/// `text` with its references decoded, and its line ends as they are.
pub fn decode_references(mut text: &str) -> String {
    let mut decoded = String::with_capacity(text.len());
    while let Some(at) = text.find('&') {
        let (len, characters) = reference(&text[at..], Within::Text).unwrap_or((1, [Some('&'), None]));
        decoded.push_str(&text[..at]);
        decoded.extend(characters.into_iter().flatten());
        text = &text[at + len..];
    }
    decoded + text
}

/// The length of the newline that `raw` starts with, however it is spelled.
pub(crate) fn newline_len(raw: &str) -> Option<usize> {
    match coded_start(raw, Within::Text) {
        Some((len, [Some('\n'), None])) => Some(len),
        _ => raw.starts_with('\n').then_some(1),
    }
}

/// The length of the whitespace that `raw` starts with, however it is spelled.
#[inline]
pub(crate) fn space_len(raw: &str, within: Within) -> usize {
    let mut rest = raw.trim_ascii_start();
    while rest.starts_with('&')
        && let Some((len, [Some(c), None])) = reference(rest, within)
        && c.is_ascii_whitespace()
    {
        rest = rest[len..].trim_ascii_start();
    }
    raw.len() - rest.len()
}
