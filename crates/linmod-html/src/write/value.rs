//! Spelling an attribute's value, so that it ends where it should and says what it should.

use super::escape::escaped;
use super::patches::{Patch, Patches};
use crate::code::{self, Code};
use crate::entities::{Within, decode};
use crate::lex::tag::Spelling;
use crate::{Syntax, value};

/// How a new value is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Writing {
    /// So that it reads back as the same text. The code that the old value had stays code, and nothing else becomes code.
    #[default]
    Text,
    /// As it is typed, so that it can be template code. Only a quote that would end the value is escaped.
    Raw,
}

/// Spells new text for one place.
pub(crate) struct Speller<'a> {
    syntax: Syntax,
    writing: Writing,
    /// The quote around the value; `None` for the text of an element.
    quote: Option<u8>,
    /// The pieces of code that the place had, as they are spelled.
    kept: Vec<&'a str>,
    /// The last piece that looked like other code, and was spelled as text.
    pub(crate) escaped_code: Option<String>,
}

impl<'a> Speller<'a> {
    pub(crate) fn new(syntax: Syntax, writing: Writing, quote: impl Into<Option<u8>>) -> Self {
        Self { syntax, writing, quote: quote.into(), kept: Vec::new(), escaped_code: None }
    }

    pub(crate) fn keeping(self, code: impl Iterator<Item = &'a str>) -> Self {
        Self { kept: code.collect(), ..self }
    }

    pub(crate) fn spell(&mut self, text: &str) -> String {
        let mut spelled = String::with_capacity(text.len());
        let mut copied = 0;
        for Code { range, .. } in code::scan(text, self.syntax) {
            let piece = &text[range.clone()];
            let is_same = |old: &&&str| **old == piece || decode(old, Within::Attribute) == piece;
            match self.kept.iter().find(is_same).copied().or((self.writing == Writing::Raw).then_some(piece)) {
                Some(code) => {
                    spelled.extend([&self.spell_plain(&text[copied..range.start]), code]);
                    copied = range.end;
                }
                None if is_meant_as_code(piece) => self.escaped_code = Some(piece.into()),
                None => {}
            }
        }
        spelled + &self.spell_plain(&text[copied..])
    }

    fn spell_plain(&self, text: &str) -> String {
        match (self.writing, self.quote) {
            (Writing::Text, None) => escaped(text, Within::Text, self.syntax),
            (Writing::Text, Some(quote)) => quoted(text, quote, self.syntax),
            (Writing::Raw, Some(b'"')) => text.replace('"', "&quot;"),
            (Writing::Raw, _) => text.replace('\'', "&#39;"),
        }
    }
}

/// Some dialects take the `{4}` of a pattern and the `@tea` of an address for code, though nobody means that.
fn is_meant_as_code(piece: &str) -> bool {
    piece.contains(char::is_alphabetic) && (!piece.starts_with('@') || piece.contains(['.', '(']))
}

pub(crate) fn quoted(value: &str, quote: u8, syntax: Syntax) -> String {
    let html = escaped(value, Within::Attribute, syntax);
    if quote == b'"' { html } else { html.replace("&quot;", "\"").replace('\'', "&#39;") }
}

/// The `patches` of a value in `tag`, with the quotes that the value then needs.
pub(super) fn with_quotes(
    tag: &str,
    code: &[Code],
    spelling: &Spelling,
    patches: Vec<Patch>,
    syntax: Syntax,
) -> Vec<Patch> {
    if patches.is_empty() || spelling.quote.is_some() {
        return patches;
    }
    let Spelling { name, value, end, .. } = spelling.clone();
    let new = Patches::new(patches.clone()).apply_within(tag, value.clone());
    if value.is_empty() {
        return vec![(name.end..end, format!("=\"{new}\""))];
    }
    let ends_it = |(_, text): &Patch| text.contains(|c: char| c.is_ascii_whitespace() || "'\"=`>{".contains(c));
    if !(new.is_empty() || new.starts_with(['"', '\'']) || syntax == Syntax::Xhtml || patches.iter().any(ends_it)) {
        return patches;
    }
    let is_kept = |at: &usize| !patches.iter().any(|(range, _)| range.contains(at));
    let quotes = value::texts(value.clone(), code)
        .flat_map(|text| memchr::memchr_iter(b'"', &tag.as_bytes()[text.clone()]).map(move |at| text.start + at));
    let mut all = vec![(value.start..value.start, "\"".into())];
    all.extend(quotes.filter(is_kept).map(|at| (at..at + 1, "&quot;".into())));
    all.extend(patches);
    all.push((value.end..value.end, "\"".into()));
    all
}
