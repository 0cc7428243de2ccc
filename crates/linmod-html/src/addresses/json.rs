//! The addresses in JSON: the strings that look like one, and those in the markup that a string holds.

use super::guess::{self, Guess};
use super::layer::{Layer, Sink, Slashes, Spelling};

/// The keys whose values are the names of vocabularies.
const VOCABULARIES: [&str; 4] = ["@context", "@type", "@vocab", "$schema"];

pub(super) fn scan(layer: &Layer<'_>, sink: Sink<'_>) {
    let mut bytes = layer.text.bytes().enumerate();
    let mut key = "";
    while let Some((open, _)) = bytes.find(|&(_, byte)| byte == b'"') {
        let close = loop {
            match bytes.next() {
                Some((_, b'\\')) => drop(bytes.next()),
                Some((at, b'"')) => break at,
                Some(_) => {}
                None => return,
            }
        };
        let slashes = if layer.text[open..close].contains("\\/") { Slashes::Escaped } else { Slashes::Bare };
        let is_key = layer.text[close + 1..].trim_ascii_start().starts_with(':');
        if is_key {
            key = &layer.text[open + 1..close];
        }
        if is_key || !VOCABULARIES.contains(&key) {
            let guess = Guess::for_name(&key[..key.floor_char_boundary(64)].to_ascii_lowercase());
            guess::scan(&layer.inner(open + 1..close, Spelling::Json(slashes)), guess, sink);
        }
    }
}

/// The length of the escape that `raw` starts with, and what it reads as.
pub(super) fn escape_at(raw: &str) -> Option<(usize, String)> {
    let unit_at = |at: usize| u16::from_str_radix(raw.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    let units: Vec<_> = [0, 6].into_iter().map_while(unit_at).collect();
    if let Some(read) = char::decode_utf16(units).next() {
        let c = read.unwrap_or(char::REPLACEMENT_CHARACTER);
        return Some((6 * c.len_utf16(), c.into()));
    }
    let c = match raw.strip_prefix('\\')?.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        c @ ('"' | '\\' | '/') => c,
        _ => return None,
    };
    Some((2, c.into()))
}
