//! Which attributes hold addresses, and in which form.

use super::guess::{self, Guess};
use super::layer::{Layer, Sink, Spelling};
use super::markup::{self, StartTag};
use super::{css, json};
use crate::code::masked;

const SINGLE: [&str; 21] = [
    "action",
    "background",
    "cite",
    "classid",
    "codebase",
    "datasrc",
    "dynsrc",
    "formaction",
    "href",
    "icon",
    "itemid",
    "longdesc",
    "lowsrc",
    "manifest",
    "pluginspage",
    "pluginurl",
    "poster",
    "src",
    "usemap",
    "xlink:href",
    "xml:base",
];

/// People read these, or they hold names.
const NEVER: [&str; 9] = ["alt", "aria-label", "class", "id", "label", "pattern", "placeholder", "rel", "title"];

/// These hold the names of vocabularies, which only look like addresses.
const VOCABULARIES: [&str; 12] = [
    "datatype",
    "epub:prefix",
    "itemprop",
    "itemtype",
    "prefix",
    "property",
    "requiredextensions",
    "requiredfeatures",
    "scheme",
    "typeof",
    "vocab",
    "xsi:schemalocation",
];

pub(crate) fn names_no_address(attribute: &str) -> bool {
    attribute.starts_with("xmlns") || VOCABULARIES.contains(&attribute)
}

enum Form {
    Single,
    Spaced,
    Srcset,
    Refresh,
    Css,
    Markup,
    /// Only the value can tell.
    Unknown,
}

fn form_of(tag: &StartTag<'_>, name: &str) -> Option<Form> {
    let is_data_with = |ends: &[&str]| name.starts_with("data-") && ends.iter().any(|end| name.ends_with(end));
    Some(match (&*tag.name, name) {
        _ if NEVER.contains(&name) || name.starts_with("on") || names_no_address(name) => return None,
        ("link", "href") if tag.value("rel").starts_with("schema.") => return None,
        // Parsoid keeps wikitext in these.
        (_, "data-mw" | "data-parsoid") => return None,
        _ if SINGLE.contains(&name) || is_data_with(&["-src", "-href", "-url", "-poster"]) => Form::Single,
        _ if name.ends_with("srcset") => Form::Srcset,
        ("object", "data") => Form::Single,
        ("param", "value") if matches!(&*tag.value("name"), "movie" | "src" | "url" | "filename") => Form::Single,
        ("meta", "content") if tag.value("http-equiv") == "refresh" => Form::Refresh,
        (_, "ping" | "archive" | "profile" | "attributionsrc") => Form::Spaced,
        (_, "style") => Form::Css,
        (_, "srcdoc") => Form::Markup,
        _ => Form::Unknown,
    })
}

pub(super) fn scan(layer: &Layer<'_>, tag: &StartTag<'_>, sink: Sink<'_>) {
    for attribute in tag.attributes.iter().filter(|attribute| !attribute.value.is_empty()) {
        let name = tag.name_of(attribute);
        let Some(form) = form_of(tag, &name) else { continue };
        let holder = format!("{}@{name}", tag.name);
        let value = layer.inner(attribute.value.clone(), Spelling::Attribute(attribute.quote)).held_by(&holder);
        match form {
            Form::Single => value.report(sink),
            Form::Spaced => scan_list(&value, |_| 0, sink),
            Form::Srcset => {
                scan_list(&value, |rest| rest.iter().position(|&byte| byte == b',').unwrap_or(rest.len()), sink)
            }
            Form::Refresh => scan_refresh(&value, sink),
            Form::Css => css::scan(&value, sink),
            Form::Markup => markup::scan(&value, sink),
            Form::Unknown if value.text.trim_start().starts_with(['{', '[']) => json::scan(&value, sink),
            // A field sends its value to a program, for which a path is a route.
            Form::Unknown if name == "value" && tag.name != "param" => guess::scan(&value, Guess::Urls, sink),
            Form::Unknown => guess::scan(&value, Guess::for_name(&name), sink),
        }
    }
}

/// `descriptor` gives the length of what follows an address and belongs to it. A comma inside an address is part of it.
fn scan_list(value: &Layer<'_>, descriptor: fn(&[u8]) -> usize, sink: Sink<'_>) {
    let bytes = masked(&value.text, value.syntax);
    let mut at = 0;
    while let Some(gap) = bytes[at..].iter().position(|&byte| !byte.is_ascii_whitespace() && byte != b',') {
        let start = at + gap;
        at = start + bytes[start..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
        let end = start + value.text[start..at].trim_end_matches(',').len();
        value.inner(start..end, Spelling::ListItem).report(sink);
        if end == at {
            at += descriptor(&bytes[at..]);
        }
    }
}

/// As in `5; url='/next'`.
fn scan_refresh(value: &Layer<'_>, sink: Sink<'_>) {
    let rest = value.text.trim_start_matches(|c: char| c.is_ascii_digit() || c.is_ascii_whitespace() || c == '.');
    let rest = rest.strip_prefix([';', ',']).unwrap_or(rest).trim_start();
    let after_word = rest.split_at_checked(3).filter(|(word, _)| word.eq_ignore_ascii_case("url"));
    let rest = after_word.and_then(|(_, rest)| rest.trim_start().strip_prefix('=')).map_or(rest, str::trim_start);
    let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''));
    let rest = &rest[quote.map_or(0, char::len_utf8)..];
    let start = value.text.len() - rest.len();
    let len = quote.and_then(|quote| rest.find(quote)).unwrap_or(rest.len());
    value.inner(start..start + len, Spelling::Plain).report(sink);
}
