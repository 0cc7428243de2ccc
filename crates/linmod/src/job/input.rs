//! Deciding what an input is, and reading it.

use std::path::Path;

use linmod_html::plumbing::{Caution, has_extension};
use linmod_html::{NotAPage, Page};

use super::{Format, Job};
use crate::{Document, Editor, Error, ReadOptions, Syntax};

/// The extensions of templates whose code linmod cannot tell from their text.
const UNKNOWN_DIALECTS: [&str; 17] = [
    "heex", "vm", "vtl", "mako", "mak", "astro", "cfm", "cfml", "tt", "tt2", "latte", "soy", "gsp", "vbhtml", "marko",
    "riot", "templ",
];

/// Several engines use these extensions, so the content decides.
const SHARED_EXTENSIONS: [&str; 2] = ["tpl", "tmpl"];

/// Which reading an input gets, unless a syntax is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// Edits by phrase and by selector. It gets the best reading that there is: a template is read in its dialect.
    Content,
    /// Offsets are taken or given. It gets the reading that they have always been counted in.
    Offsets,
}

pub(super) struct Input<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) format: Format,
    pub(super) name: Option<&'a Path>,
    /// All but the syntax.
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
        if has_extension(path, &["json"]) { Self::Json } else { Self::Html }
    }
}

impl Job {
    /// The syntax that the offsets of a file with this name are counted in.
    pub fn syntax_of(&self, name: Option<&Path>) -> Syntax {
        match (self.syntax, self.converter.default_syntax()) {
            (Some(named), _) => named,
            (None, Syntax::Detect) => name.and_then(Syntax::of_path).unwrap_or_default(),
            (None, fixed) => fixed,
        }
    }

    /// An input's page in its best reading, and the options to read its model with.
    pub(crate) fn read_page(&self, bytes: &[u8], name: Option<&Path>) -> Result<(Page, ReadOptions), Error> {
        let input =
            Some(self.classify(bytes, name)?).filter(|input| input.format == Format::Html).ok_or(Error::NotHtml)?;
        Ok((self.page_for(&input, Purpose::Content)?, input.options))
    }

    pub(crate) fn read_page_from_text(&self, html: &str, name: Option<&Path>) -> Result<(Page, ReadOptions), Error> {
        let input = Input { name, ..self.classify_text(html) };
        Ok((self.page_for(&input, Purpose::Content)?, input.options))
    }

    pub(super) fn classify<'a>(&self, bytes: &'a [u8], name: Option<&'a Path>) -> Result<Input<'a>, Error> {
        let by_content = || if starts_document(bytes) { Format::Json } else { Format::Html };
        let format = name.map_or_else(by_content, Format::of_path);
        let is_utf16 = self.encoding.as_ref().is_some_and(|label| label.to_ascii_lowercase().contains("16"));
        let is_overruled = |kind: &NotAPage| match (self.syntax, kind) {
            _ if is_utf16 || format == Format::Json => true,
            (Some(Syntax::Template), NotAPage::Binary(_)) | (None, _) => false,
            (Some(_), _) => true,
        };
        if let Some(kind) = NotAPage::of(bytes, name).filter(|kind| !is_overruled(kind)) {
            return Err(kind.into());
        }
        Ok(Input { bytes, format, name, options: self.options(self.encoding.as_deref()) })
    }

    pub(super) fn classify_text<'a>(&self, html: &'a str) -> Input<'a> {
        Input { bytes: html.as_bytes(), format: Format::Html, name: None, options: self.options(Some("utf-8")) }
    }

    fn options(&self, encoding: Option<&str>) -> ReadOptions {
        let options = if self.is_pasted { ReadOptions::new().clipboard() } else { ReadOptions::new() };
        encoding.into_iter().fold(options, ReadOptions::encoding)
    }

    pub(super) fn editor_for(&self, input: &Input<'_>, purpose: Purpose, start: Start) -> Result<Editor, Error> {
        let converter = self.converter.clone();
        let editor = match input.format {
            Format::Json => Editor::new(converter, self.converter.from_json(&crate::html::decode_text(input.bytes)?)?),
            Format::Html if start == Start::WithPage => {
                Editor::of_page(converter, self.page_for(input, purpose)?, &input.options)
            }
            Format::Html => Editor::new(converter, self.reading_that_fits(input, purpose)?),
        };
        Ok(self.in_force(editor.with_selectors(self.selectors.clone())))
    }

    pub(super) fn page_in(&self, input: &Input<'_>, syntax: Syntax, purpose: Purpose) -> Result<Page, Error> {
        let options = input.options.clone().syntax(syntax);
        let page =
            self.converter.open(input.bytes, &if purpose == Purpose::Content { options.best() } else { options })?;
        let page = page.with_caution(self.caution_for(input.name)).with_referrers(self.referrers.clone());
        Ok(if self.is_forced { page.forced() } else { page })
    }

    fn caution_for(&self, name: Option<&Path>) -> Caution {
        match name.filter(|_| self.syntax.is_none_or(|syntax| syntax == Syntax::Template)) {
            Some(name) if has_extension(name, &UNKNOWN_DIALECTS) => Caution::UnknownDialect,
            Some(name) if !has_extension(name, &SHARED_EXTENSIONS) => {
                Syntax::dialect_of_path(name).map_or(Caution::Usual, Caution::Dialect)
            }
            _ => Caution::Usual,
        }
    }

    pub(super) fn page_for(&self, input: &Input<'_>, purpose: Purpose) -> Result<Page, Error> {
        let read_as = |syntax| self.page_in(input, syntax, purpose);
        let counted = self.syntax_of(input.name);
        let is_told_template = self.syntax == Some(Syntax::Template);
        let is_settled =
            !matches!(counted, Syntax::Detect | Syntax::Template) || (self.converter.is_wiki() && !is_told_template);
        if purpose == Purpose::Offsets || is_settled {
            return read_as(counted);
        }
        let at_a_glance = || Page::dialect_at_a_glance(&String::from_utf8_lossy(input.bytes));
        let by_name = input.name.and_then(Syntax::dialect_of_path);
        let is_shared = input.name.is_some_and(|name| has_extension(name, &SHARED_EXTENSIONS));
        if let Some(dialect) = is_shared.then(at_a_glance).flatten().or(by_name) {
            return read_as(dialect);
        }

        let plain = read_as(Syntax::Scripted)?;
        match plain.dialect_of_code() {
            None if is_told_template => read_as(at_a_glance().unwrap_or(Syntax::Jinja)),
            Some(dialect) => read_as(dialect),
            None => Ok(plain),
        }
    }

    /// A Change may have been made for any reading that a job can choose, or for a browser's.
    fn reading_that_fits(&self, input: &Input<'_>, purpose: Purpose) -> Result<Document, Error> {
        let read = |page: Result<Page, Error>| Ok::<_, Error>(self.converter.read_page(page?, &input.options)?);
        let document = read(self.page_for(input, purpose))?;
        let Some(change) = &self.change else { return Ok(document) };
        let fits = |document: &Document| change.apply(&mut document.clone()).is_ok();
        if fits(&document) {
            return Ok(document);
        }
        let best = read(self.page_for(input, Purpose::Content)).ok().filter(fits);
        // A dialect that is now read better was once read as its offsets are counted.
        let as_counted = || {
            let dialect = self.page_for(input, Purpose::Content).ok()?.syntax();
            read(self.page_in(input, dialect, Purpose::Offsets)).ok().filter(fits)
        };
        let as_html =
            || self.syntax.is_none().then(|| read(self.page_in(input, Syntax::Html, purpose)).ok().filter(fits))?;
        Ok(best.or_else(as_counted).or_else(as_html).unwrap_or(document))
    }
}

fn starts_document(input: &[u8]) -> bool {
    let has_first_key =
        |rest: &[u8]| [&b"\"format\""[..], b"\"data\""].iter().any(|key| rest.trim_ascii_start().starts_with(key));
    input.trim_ascii_start().strip_prefix(b"{").is_some_and(has_first_key)
}
