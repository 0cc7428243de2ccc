//! The `<ref>` tags in the parameters of templates. They are what is saved, whatever the templates' output still shows.

use std::collections::{BTreeSet, HashSet};

use linmod_core::Value;

/// The names in `<ref>` tags. Their groups are left out, as a template can supply those.
#[derive(Default)]
pub(super) struct RefTags {
    pub(super) mentioned: HashSet<String>,
    /// Those of the tags that have content.
    pub(super) defined: HashSet<String>,
    /// Each of those with its content.
    pub(super) texts: BTreeSet<(String, String)>,
}

impl RefTags {
    /// Adds the tags in all the strings of a template's `data-mw`.
    pub(super) fn add(&mut self, mw: &Value) {
        match mw {
            Value::String(wikitext) => self.add_wikitext(wikitext),
            Value::Array(items) => items.iter().for_each(|item| self.add(item)),
            Value::Object(fields) => fields.values().for_each(|field| self.add(field)),
            _ => {}
        }
    }

    /// The names that these mention or define, and `other` does not.
    pub(super) fn without(&self, other: &Self) -> Self {
        Self {
            mentioned: &self.mentioned - &other.mentioned,
            defined: &self.defined - &other.defined,
            texts: &self.texts - &other.texts,
        }
    }

    fn add_wikitext(&mut self, wikitext: &str) {
        let starts: Vec<_> = wikitext.match_indices('<').map(|(at, _)| at + 1).collect();
        let ends: Vec<_> = starts.iter().filter(|&&at| after_word(&wikitext[at..], "/ref").is_some()).collect();
        for (&start, piece) in starts.iter().zip(wikitext.split('<').skip(1)) {
            let Some((tag, _)) = piece.split_once('>') else { continue };
            let Some(name) = after_word(tag, "ref ").and_then(name_in) else { continue };
            let end = ends.get(ends.partition_point(|&&end| end < start)).map_or(start + piece.len(), |&&end| end - 1);
            let content = wikitext[start + tag.len() + 1..end].trim();
            self.mentioned.insert(name.into());
            if !tag.ends_with('/') && !content.is_empty() {
                self.defined.insert(name.into());
                self.texts.insert((name.into(), content.into()));
            }
        }
    }
}

/// The rest of `text`, if it starts with `word` in any case. A space stands for any whitespace.
fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(word.len())?;
    let plain = |byte: u8| if byte.is_ascii_whitespace() { b' ' } else { byte.to_ascii_lowercase() };
    start.bytes().map(plain).eq(word.bytes()).then_some(rest)
}

/// The value of `name` among the attributes of a tag.
fn name_in(attributes: &str) -> Option<&str> {
    let mut rest = attributes.trim_end_matches('/');
    loop {
        let (key, after) = rest.split_once('=')?;
        let value;
        (value, rest) = split_value(after.trim_start());
        if key.trim().eq_ignore_ascii_case("name") {
            return Some(value.trim());
        }
    }
}

/// The value that `text` starts with, and what follows it.
fn split_value(text: &str) -> (&str, &str) {
    match text.chars().next() {
        Some(quote @ ('"' | '\'')) => text[1..].split_once(quote).unwrap_or((&text[1..], "")),
        _ => text.split_once(char::is_whitespace).unwrap_or((text, "")),
    }
}
