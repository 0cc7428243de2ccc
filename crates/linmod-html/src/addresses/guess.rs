//! The addresses in a value whose name does not say what it holds.

use std::ops::Range;

use super::layer::{Layer, Sink, Spelling};
use super::{css, markup};

/// A value with one of these in its name only looks like a path.
const FORMS: [&str; 7] = ["pattern", "regex", "mask", "format", "separator", "delimiter", "route"];

/// Which addresses a value is taken to hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Guess {
    UrlsAndPaths,
    Urls,
}

impl Guess {
    /// For the value of an attribute or a key, whose name is in lower case.
    pub(super) fn for_name(name: &str) -> Self {
        if FORMS.iter().any(|form| name.contains(form)) { Self::Urls } else { Self::UrlsAndPaths }
    }

    fn takes(self, text: &str) -> bool {
        is_absolute(text) || (self == Self::UrlsAndPaths && is_path(text))
    }
}

fn is_absolute(text: &str) -> bool {
    let len = text.bytes().take_while(u8::is_ascii_alphabetic).count();
    let host = text[len..].strip_prefix(if len > 0 { "://" } else { "//" });
    host.is_some_and(|host| len > 0 || host.starts_with(char::is_alphanumeric))
}

fn is_path(text: &str) -> bool {
    let rest = ["/", "./", "../"].into_iter().find_map(|start| text.strip_prefix(start));
    let steps = rest.and_then(|rest| rest.split(['?', '#']).next()).unwrap_or_default();
    // Regexes and ASP.NET's dates stand between slashes.
    steps.starts_with(|c: char| c.is_alphanumeric() || "_%~".contains(c))
        && !steps.contains(['\\', '^', '|', '*', '['])
        && !steps.starts_with("Date(")
}

pub(super) fn scan(value: &Layer<'_>, guess: Guess, sink: Sink<'_>) {
    let text = &*value.text;
    match items(text, guess).as_deref() {
        Some([only]) if text[only.clone()] == *text.trim_ascii() => value.report(sink),
        Some(items) => items.iter().for_each(|item| value.inner(item.clone(), Spelling::ListItem).report(sink)),
        None if text.contains('<') && text.contains('=') => markup::scan(value, sink),
        None if text.contains("url(") => css::scan(value, sink),
        None => {}
    }
}

/// The addresses of a text that has nothing else, but for commas and sizes such as `2x`.
fn items(text: &str, guess: Guess) -> Option<Vec<Range<usize>>> {
    let is_size = |word: &str| word.strip_suffix(['x', 'w', 'h']).is_some_and(|number| number.parse::<f32>().is_ok());
    let mut items: Vec<Range<usize>> = Vec::new();
    for word in text.split_ascii_whitespace() {
        let mut follows_address = false;
        for piece in word.split(',').filter(|piece| !piece.is_empty()) {
            let start = piece.as_ptr().addr() - text.as_ptr().addr();
            match items.last_mut() {
                // A comma in an address is part of it, unless another address of its kind follows.
                Some(last)
                    if follows_address
                        && !is_absolute(piece)
                        && (is_absolute(&text[last.start..]) || !is_path(piece)) =>
                {
                    last.end = start + piece.len();
                }
                _ if guess.takes(piece) => {
                    items.push(start..start + piece.len());
                    follows_address = true;
                }
                Some(_) if is_size(piece) => {}
                _ => return None,
            }
        }
    }
    Some(items)
}
