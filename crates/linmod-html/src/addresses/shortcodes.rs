//! The addresses in shortcodes, such as `[audio src="/a.mp3"]` and `[embed]https://a.test/b[/embed]`.

use std::ops::Range;

use super::guess::{self, Guess};
use super::layer::{Layer, Sink, Spelling};

pub(super) const HOLDER: &str = "shortcode";

/// `range` is text.
pub(super) fn scan(layer: &Layer<'_>, range: Range<usize>, sink: Sink<'_>) {
    let text = &layer.text[range.clone()];
    let mut report = |value: &str, guess| {
        let start = range.start + (value.as_ptr().addr() - text.as_ptr().addr());
        guess::scan(&layer.inner(start..start + value.len(), Spelling::Shortcode).held_by(HOLDER), guess, sink);
    };
    for (tag, after) in text.split('[').skip(1).filter_map(|rest| rest.split_once(']')) {
        let (name, mut rest) = tag.split_at(name_len(tag));
        if name == "embed" {
            report(after, Guess::Urls);
        }
        while let Some((key, value, later)) =
            attribute(rest).filter(|_| name.starts_with(|c: char| c.is_ascii_alphabetic()))
        {
            report(value, Guess::for_name(key));
            rest = later;
        }
    }
}

fn name_len(text: &str) -> usize {
    text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte)).count()
}

/// The name and the value of the attribute that follows some whitespace, and the rest.
fn attribute(text: &str) -> Option<(&str, &str, &str)> {
    let text = text.strip_prefix(|c: char| c.is_ascii_whitespace())?.trim_ascii_start();
    let (name, rest) = text.split_at(name_len(text));
    let Some(rest) = rest.strip_prefix('=') else { return (!name.is_empty()).then_some((name, &rest[..0], rest)) };
    let (value, rest) = match rest.chars().next()? {
        quote @ ('"' | '\'') => rest[1..].split_once(quote)?,
        _ => rest.split_at(rest.find(|c: char| c.is_ascii_whitespace()).unwrap_or(rest.len())),
    };
    Some((name, value, rest))
}
