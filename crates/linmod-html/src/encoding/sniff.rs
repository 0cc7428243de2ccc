//! Finding out which encoding some bytes are in.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, REPLACEMENT, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252, X_USER_DEFINED};

use super::{Escape, Evidence};
use crate::Syntax;
use crate::lex::tag::{TagScanner, starts_with_name};
use crate::lex::{Lexer, Token};
use crate::syntax::xml_declaration;

/// The encoding that the bytes show or declare. `None` for plain ASCII that declares nothing.
pub(super) fn sniff(input: &[u8]) -> Option<(&'static Encoding, Evidence)> {
    if let Some(encoding) = xml_in_utf16(input) {
        return Some((encoding, Evidence::Sniffed));
    }
    let ascii_len = Encoding::ascii_valid_up_to(input);
    let rest = &input[ascii_len..];
    // Saved pages often carry a declaration that is no longer true.
    if !rest.is_empty() && Encoding::utf8_valid_up_to(rest) == rest.len() {
        return Some((UTF_8, Evidence::Sniffed));
    }
    let by_default = || (rest.is_empty() && xml_declaration(input).is_some()).then_some(UTF_8);
    let found = declared(input).or_else(by_default).map(|encoding| (encoding, Evidence::Sniffed));
    found.or_else(|| (!rest.is_empty()).then(|| (guess(input), Evidence::Guessed)))
}

/// XML needs no byte-order mark, if it starts with a declaration.
pub(crate) fn xml_in_utf16(input: &[u8]) -> Option<&'static Encoding> {
    match input {
        [b'<', 0, b'?', 0, ..] => Some(UTF_16LE),
        [0, b'<', 0, b'?', ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Whether the bytes read as they would in `encoding`, going by their content alone.
pub(super) fn agrees_with(input: &[u8], encoding: &'static Encoding) -> bool {
    let guessed = guess(input);
    guessed.decode_without_bom_handling(input).0 == encoding.decode_without_bom_handling(input).0
}

/// Which characters a page with an XML declaration has to give as references. It is read in `encoding`.
pub(super) fn escape_for_xml(input: &[u8], encoding: &'static Encoding) -> Option<Escape> {
    let declaration = String::from_utf8_lossy(xml_declaration(input)?).to_ascii_lowercase();
    let label = value_after(&declaration, "encoding").unwrap_or("utf-8");
    // A browser may get the file as HTML, and then goes by its `meta` tag.
    let readers_agree =
        by_label(label) == Some(encoding) && declared_in_meta(input).is_none_or(|meta| meta == encoding);
    Some(match () {
        () if !readers_agree || label.contains("ascii") => Escape::NonAscii,
        () if encoding == WINDOWS_1252 && !label.contains("1252") => Escape::BeyondLatin1,
        () => Escape::Unmappable,
    })
}

/// The encoding that an XML declaration or a `meta` tag names.
pub(crate) fn declared(input: &[u8]) -> Option<&'static Encoding> {
    declared_in_xml(input).or_else(|| declared_in_meta(input))
}

fn guess(input: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(input, true);
    detector.guess(None, Utf8Detection::Allow)
}

fn declared_in_xml(input: &[u8]) -> Option<&'static Encoding> {
    let declaration = String::from_utf8_lossy(xml_declaration(input)?);
    by_label(value_after(&declaration, "encoding")?)
}

/// The encoding that the first `meta` tag to name one names.
fn declared_in_meta(input: &[u8]) -> Option<&'static Encoding> {
    let is_meta = |&at: &usize| starts_with_name(&input[at + 1..], "meta");
    let mut candidates = memchr::memchr_iter(b'<', input).filter(is_meta);
    // Most of a page need not be lexed: a candidate only has to turn out to be a tag.
    let mut lexer = Lexer::new(input, Syntax::Html);
    loop {
        let from = lexer.at;
        let start = candidates.find(|&at| at >= from)?;
        while lexer.at <= start {
            match lexer.next(|| false)? {
                Token::Start(tag)
                    if tag.span.start() == start
                        && let Some(encoding) = charset(input, start) =>
                {
                    return Some(encoding);
                }
                Token::Start(tag) if input[tag.name.range()].eq_ignore_ascii_case(b"script") => {
                    lexer.enter_raw_text("script")
                }
                _ => {}
            }
        }
    }
}

fn charset(input: &[u8], start: usize) -> Option<&'static Encoding> {
    let get = |name: &str| {
        let found =
            TagScanner::new(input, start)?.find(|one| input[one.name.clone()].eq_ignore_ascii_case(name.as_bytes()));
        Some(String::from_utf8_lossy(&input[found?.value]).to_ascii_lowercase())
    };
    if let Some(label) = get("charset") {
        return by_label(&label);
    }
    get("http-equiv").filter(|name| name == "content-type")?;
    by_label(value_after(&get("content")?, "charset")?)
}

/// What `key=` is followed by, without quotes.
fn value_after<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let value = text.split_once(key)?.1.trim_start().strip_prefix('=')?;
    value.trim_start_matches([' ', '"', '\'']).split([' ', ';', '"', '\'']).next()
}

fn by_label(label: &str) -> Option<&'static Encoding> {
    let encoding = Encoding::for_label(label.as_bytes()).filter(|&encoding| encoding != REPLACEMENT)?;
    // A declaration that could be read as ASCII is not in UTF-16.
    Some(if encoding == X_USER_DEFINED { WINDOWS_1252 } else { encoding.output_encoding() })
}
