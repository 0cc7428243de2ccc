//! Character references: reading them with their lengths, which html5ever does not report, and writing them.

use html5ever::data::{C1_REPLACEMENTS, NAMED_ENTITIES};

/// Where text stands, which decides how `&copy=1` reads and what has to be escaped.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Within {
    Text,
    Attribute,
}

/// The length and the characters of the reference that `raw` starts with.
pub(crate) fn reference(raw: &str, within: Within) -> Option<(usize, [Option<char>; 2])> {
    let rest = raw.strip_prefix('&')?;
    if let Some(number) = rest.strip_prefix('#') {
        let (radix, digits) = number.strip_prefix(['x', 'X']).map_or((10, number), |digits| (16, digits));
        let count = digits.bytes().take_while(|byte| char::from(*byte).is_digit(radix)).count();
        let c = match u32::from_str_radix(&digits[..count], radix) {
            _ if count == 0 => return None,
            Ok(code @ 0x80..=0x9f) => C1_REPLACEMENTS[code as usize - 0x80].or(char::from_u32(code)),
            Ok(0) | Err(_) => None,
            Ok(code) => char::from_u32(code),
        };
        let len = raw.len() - digits.len() + count + usize::from(digits[count..].starts_with(';'));
        return Some((len, [c.or(Some(char::REPLACEMENT_CHARACTER)), None]));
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

/// `raw` with its references decoded.
pub(crate) fn decode(mut raw: &str, within: Within) -> String {
    let mut text = String::with_capacity(raw.len());
    while let Some(at) = raw.find('&') {
        let (len, characters) = reference(&raw[at..], within).unwrap_or((1, [Some('&'), None]));
        text.push_str(&raw[..at]);
        text.extend(characters.into_iter().flatten());
        raw = &raw[at + len..];
    }
    text + raw
}

/// Appends `text` as a browser serializes it.
pub(crate) fn serialize(text: &str, within: Within, output: &mut String) {
    let (bytes, mut copied) = (text.as_bytes(), 0);
    for (at, byte) in bytes.iter().enumerate() {
        let (len, reference) = match byte {
            b'&' => (1, "&amp;"),
            b'<' => (1, "&lt;"),
            b'>' => (1, "&gt;"),
            b'"' if within == Within::Attribute => (1, "&quot;"),
            0xc2 if bytes[at + 1] == 0xa0 => (2, "&nbsp;"),
            _ => continue,
        };
        output.push_str(&text[copied..at]);
        output.push_str(reference);
        copied = at + len;
    }
    output.push_str(&text[copied..]);
}

/// Appends `text` so that it reads back the same. HTML has no way to write NUL, which becomes U+FFFD.
pub(crate) fn escape(mut text: &str, within: Within, output: &mut String) {
    while let Some(at) = memchr::memchr2(b'\r', 0, text.as_bytes()) {
        serialize(&text[..at], within, output);
        output.push_str(if text.as_bytes()[at] == 0 { "\u{fffd}" } else { "&#13;" });
        text = &text[at + 1..];
    }
    serialize(text, within, output);
}

/// Some bytes of source, and how many bytes of text they stand for.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub(crate) raw: usize,
    pub(crate) text: usize,
    /// Whether the source is the text, so that it can be cut anywhere.
    pub(crate) is_literal: bool,
}

/// Lines up source with the text that the parser made of it.
pub(crate) fn segments<'a>(mut raw: &'a str, mut text: &'a str) -> impl Iterator<Item = Segment> + 'a {
    std::iter::from_fn(move || {
        let segment = (!text.is_empty()).then(|| first_segment(raw, text))?;
        (raw, text) = (&raw[segment.raw..], &text[segment.text..]);
        Some(segment)
    })
}

fn first_segment(raw: &str, text: &str) -> Segment {
    let coded = |raw, text| Segment { raw, text, is_literal: false };
    if let Some((len, characters)) = reference(raw, Within::Text)
        && let Some(rest) = characters.into_iter().flatten().try_fold(text, |rest, c| rest.strip_prefix(c))
    {
        return coded(len, text.len() - rest.len());
    }
    if raw.starts_with('\r') && text.starts_with('\n') {
        return coded(1 + usize::from(raw.starts_with("\r\n")), 1);
    }
    if raw.starts_with("</>") {
        return coded(3, 0);
    }
    let special = raw.as_bytes().get(1..).and_then(|rest| memchr::memchr3(b'&', b'\r', b'<', rest));
    let len = special.map_or(raw.len(), |at| at + 1).min(text.len());
    match raw.get(..len) {
        Some(literal) if len > 0 && text.starts_with(literal) => Segment { raw: len, text: len, is_literal: true },
        _ => coded(raw.len(), text.len()),
    }
}
