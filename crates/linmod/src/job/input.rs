//! Deciding what an input is, and reading it.

use std::path::Path;

use super::{Format, Job};
use crate::{Document, Editor, Error, ReadOptions, Syntax};

pub(super) struct Input<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) format: Format,
    pub(super) options: ReadOptions,
}

/// What an editor needs first.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    WithPage,
    /// The DOM is then dropped before the model is made, which lowers the peak of memory.
    WithModel,
}

impl Format {
    /// The format that a file's extension stands for.
    pub fn of_path(path: &Path) -> Self {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
            Self::Json
        } else {
            Self::Html
        }
    }
}

impl Job {
    /// The syntax that a file of this name is read in.
    pub fn syntax_of(&self, name: Option<&Path>) -> Syntax {
        match (self.syntax, self.converter.default_syntax()) {
            (Some(named), _) => named,
            (None, Syntax::Detect) => name.and_then(Syntax::of_path).unwrap_or_default(),
            (None, fixed) => fixed,
        }
    }

    pub(super) fn classify<'a>(&self, bytes: &'a [u8], name: Option<&Path>) -> Input<'a> {
        let by_content = || if starts_document(bytes) { Format::Json } else { Format::Html };
        let mut options = ReadOptions::new().syntax(self.syntax_of(name));
        if self.is_pasted {
            options = options.clipboard();
        }
        if let Some(label) = &self.encoding {
            options = options.encoding(label);
        }
        Input { bytes, format: name.map_or_else(by_content, Format::of_path), options }
    }

    pub(super) fn classify_text<'a>(&self, html: &'a str) -> Input<'a> {
        let Input { bytes, options, .. } = self.classify(html.as_bytes(), None);
        Input { bytes, format: Format::Html, options: options.encoding("utf-8") }
    }

    pub(super) fn editor_for(&self, input: &Input<'_>, start: Start) -> Result<Editor, Error> {
        let converter = self.converter.clone();
        let editor = match input.format {
            Format::Json => Editor::new(converter, self.converter.from_json(&crate::html::decode_text(input.bytes)?)?),
            Format::Html if start == Start::WithPage => Editor::open(converter, input.bytes, &input.options)?,
            Format::Html => Editor::new(converter, self.reading_that_fits(input)?),
        };
        Ok(editor.with_selectors(self.selectors.clone()))
    }

    /// A Change may have been made for a browser's reading of XHTML, of a template or of bare rows.
    fn reading_that_fits(&self, input: &Input<'_>) -> Result<Document, Error> {
        let document = self.converter.read(input.bytes, &input.options)?;
        let Some(change) = self.change.as_ref().filter(|_| self.syntax.is_none()) else { return Ok(document) };
        let fits = |document: &Document| change.apply(&mut document.clone()).is_ok();
        if fits(&document) {
            return Ok(document);
        }
        let as_html = self.converter.read(input.bytes, &input.options.clone().syntax(Syntax::Html));
        Ok(as_html.ok().filter(fits).unwrap_or(document))
    }
}

fn starts_document(input: &[u8]) -> bool {
    let has_first_key =
        |rest: &[u8]| [&b"\"format\""[..], b"\"data\""].iter().any(|key| rest.trim_ascii_start().starts_with(key));
    input.trim_ascii_start().strip_prefix(b"{").is_some_and(has_first_key)
}
