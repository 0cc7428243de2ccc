//! Writing text so that it stays text.

use crate::Syntax;
use crate::entities::Within;

/// Appends `text` as a browser serializes it.
pub(crate) fn serialize(text: &str, within: Within, output: &mut String) {
    let bytes = text.as_bytes();
    let mut copied = 0;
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

/// Appends `text` so that it reads back the same. What the syntax cannot hold at all, such as NUL, becomes U+FFFD.
pub fn escape(text: &str, within: Within, syntax: Syntax, output: &mut String) {
    let mut copied = 0;
    for (at, c) in text.char_indices() {
        let spelling = match (c, syntax) {
            ('\r', _) => "&#13;",
            ('\0', _) => "\u{fffd}",
            ('{', _) if syntax.is_template() => "&#123;",
            ('}', _) if syntax.is_template() => "&#125;",
            ('@', Syntax::Blade | Syntax::Razor | Syntax::Angular) => "&#64;",
            ('[', Syntax::Freemarker) => "&#91;",
            ('\u{a0}', Syntax::Xhtml) => "&#160;",
            ('\n', Syntax::Xhtml) if within == Within::Attribute => "&#10;",
            ('\t', Syntax::Xhtml) if within == Within::Attribute => "&#9;",
            (_, Syntax::Xhtml) if !is_xml_character(c) => "\u{fffd}",
            _ => continue,
        };
        serialize(&text[copied..at], within, output);
        output.push_str(spelling);
        copied = at + c.len_utf8();
    }
    serialize(&text[copied..], within, output);
}

/// As [`escape`], into a new string.
pub fn escaped(text: &str, within: Within, syntax: Syntax) -> String {
    let mut output = String::with_capacity(text.len());
    escape(text, within, syntax, &mut output);
    output
}

/// Whether XML has a way to write `c`.
pub(crate) fn is_xml_character(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// Whether `text` can stand between `<!--` and `-->` as it is.
pub fn fits_in_comment(text: &str, syntax: Syntax) -> bool {
    let ends_it = text.starts_with('>') || text.starts_with("->") || text.contains("-->") || text.contains("--!>");
    let breaks_xml = || text.contains("--") || text.ends_with('-') || !text.chars().all(is_xml_character);
    !(ends_it || text.contains('\r') || (syntax == Syntax::Xhtml && breaks_xml()))
}
