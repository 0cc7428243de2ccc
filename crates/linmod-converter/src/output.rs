//! The converter's ways out: a document as text, as bytes, as a page or as a DOM.

use std::sync::Arc;

use linmod_core::{Document, Node};
use linmod_html::Page;
use linmod_html::plumbing::{Dialect, Dom, Form, Output, rcdom, respelled};
use markup5ever_rcdom::RcDom;

use crate::html::{encoding_of, syntax_of};
use crate::save_check::{Edited, Version};
use crate::source::{Loaded, Patched};
use crate::write::{Renderer, Style};
use crate::{Converter, ReadError, Saved, Syntax, Warning, WriteError, WriteMode, shell};

impl Converter {
    /// The document as text, with only the edited parts changed. Short for [`render_as`](Self::render_as).
    pub fn render(&self, document: &Document) -> String {
        self.render_as(document, WriteMode::Source)
    }

    /// The document as text, without a byte-order mark.
    ///
    /// [`WriteMode::Source`] costs one copy of the source after edits of words among words. After others it also
    /// parses the edited blocks, to be sure that they read as they are meant.
    #[tracing::instrument(name = "Converter::render", level = "debug", skip(self, document))]
    pub fn render_as(&self, document: &Document, mode: WriteMode) -> String {
        match self.source_of(document, mode) {
            Some(loaded) => loaded.patch(self, document).page.text().into(),
            None => self.normalized(document, mode.into()),
        }
    }

    /// The HTML of one node of a document, for a view. It is written from the model alone, in time linear in the node.
    ///
    /// ```
    /// let converter = linmod_converter::Converter::web();
    /// let document = converter.parse("<h1>Tea</h1><P CLASS=a>Hot")?;
    /// let second = document.root().children().nth(1).unwrap();
    /// assert_eq!(converter.render_node(&document, second), r#"<p class="a">Hot</p>"#);
    /// # Ok::<(), linmod_converter::ReadError>(())
    /// ```
    pub fn render_node(&self, document: &Document, node: Node<'_>) -> String {
        Renderer::new(self, document, Style::Normal).node(node)
    }

    /// As [`render_as`](Self::render_as), in the encoding that the document was read from. Characters outside it
    /// become numeric references. Before you replace a file with the result, prefer [`save`](Self::save).
    #[tracing::instrument(name = "Converter::write", level = "debug", skip(self, document))]
    pub fn write(&self, document: &Document, mode: WriteMode) -> Vec<u8> {
        let patched = self.source_of(document, mode).map(|loaded| loaded.patch(self, document));
        self.encode(document, mode, patched.as_ref().map(|patched| &patched.page)).bytes
    }

    /// As [`write`](Self::write), with a warning for each place where the result is more than the edits, or less.
    ///
    /// ```
    /// # use linmod_converter::{Converter, WriteMode};
    /// let converter = Converter::web();
    /// let saved = converter.save(&converter.parse("<P>tea")?, WriteMode::Source)?;
    /// assert_eq!((&*saved.bytes, saved.warnings.len()), (&b"<P>tea"[..], 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The encoding cannot hold a character of a comment, a script or a style, the result is past a limit, or the
    /// schema objects, as `parsoid` does to the loss of a citation.
    #[tracing::instrument(name = "Converter::save", level = "debug", skip(self, document), err(level = "debug"))]
    pub fn save(&self, document: &Document, mode: WriteMode) -> Result<Saved, WriteError> {
        let page = self.source_of(document, mode).map(|loaded| self.checked_page(&loaded, document)).transpose()?;
        let output = self.encode(document, mode, page.as_ref());
        self.check(document, || page.as_ref().map_or_else(|| self.render(document), |page| page.text().into()))?;
        if page.is_none() && output.bytes.len() > self.limits.input_bytes {
            return Err(WriteError::Excess(ReadError::TooLarge { limit: self.limits.input_bytes }));
        }
        if page.is_none() {
            self.check_code(document, mode)?;
        }
        let warnings = page.as_ref().map(warnings_of).unwrap_or_default();
        output.unwritable.map_or(Ok(Saved { bytes: output.bytes, warnings }), |unwritable| Err(unwritable.into()))
    }

    /// As [`save`](Self::save) for a page that has been edited by itself.
    #[doc(hidden)]
    pub fn save_page(&self, page: &Page) -> Result<Saved, WriteError> {
        Ok(Saved { bytes: page.to_bytes()?, warnings: warnings_of(page) })
    }

    /// The page that a document is written as.
    #[doc(hidden)]
    pub fn page_of(&self, document: &Document) -> Result<Page, WriteError> {
        match Loaded::of(self, document) {
            Some(loaded) => self.checked_page(&loaded, document),
            None => {
                let text = self.normalized(document, Style::Normal).into();
                let page = Page::decoded(text, encoding_of(document), syntax_of(document.properties()), self.limits);
                page.map_err(|excess| WriteError::Excess(excess.into()))
            }
        }
    }

    /// Whether a document is still the one that its source reads as. O(log n), and it may say no where edits cancel out.
    #[doc(hidden)]
    pub fn is_unedited(&self, document: &Document) -> bool {
        Loaded::of(self, document).is_some_and(|loaded| {
            loaded.baseline.len() == document.len() && loaded.baseline.shared_ends(document).0 == document.len()
        })
    }

    /// The model has no word for a tag that another file or another branch ends, so writing from it alone can add tags.
    fn check_code(&self, document: &Document, mode: WriteMode) -> Result<(), WriteError> {
        let Some(loaded) = Loaded::of(self, document).filter(|loaded| loaded.dialect.syntax.is_dialect()) else {
            return Ok(());
        };
        let is_same = self.checked_page(&loaded, document)?.has_code_of(&self.normalized(document, mode.into()));
        if is_same {
            Ok(())
        } else {
            Err(WriteError::Refused(
                "writing this template from the model alone would change its code or its tags".into(),
            ))
        }
    }

    fn checked_page(&self, loaded: &Loaded, document: &Document) -> Result<Page, WriteError> {
        let Patched { page, excess } = loaded.patch(self, document);
        if let Some(excess) = excess.or_else(|| page.check_size().err().map(Into::into)) {
            return Err(WriteError::Excess(excess));
        }
        page.check_against(&loaded.page.without_dom()).map_err(WriteError::Unreadable)?;
        Ok(page)
    }

    fn check(&self, document: &Document, written: impl FnOnce() -> String) -> Result<(), WriteError> {
        let Some(first) = Loaded::first_of(document) else { return Ok(()) };
        self.check_wikitext(&first.baseline, document)?;
        let Some(check) = self.hooks.check.filter(|check| first.text.contains(check.marker)) else { return Ok(()) };
        let is_revised = document.sources().latest().is_some_and(|latest| !latest.is::<Loaded>());
        let edited = if is_revised { Edited::InTheHtml } else { Edited::InTheModel };
        let before = Version { document: &first.baseline, html: &first.text };
        check.run([before, Version { document, html: &written() }], edited, first.dialect)
    }

    fn check_wikitext(&self, before: &Document, after: &Document) -> Result<(), WriteError> {
        self.hooks.wiki.map_or(Ok(()), |wiki| (wiki.check)(before, after).map_err(WriteError::Refused))
    }

    /// Runs the schema's [check](Self::with_save_check) on the edits that lead from `before` to `after`. Call it for
    /// documents that come from JSON or go to it: [`save`](Self::save) can only compare a document with its source.
    ///
    /// O(1) for a schema without a check. Else it renders both, and may parse them.
    ///
    /// ```
    /// # use linmod_converter::Converter;
    /// let converter = Converter::web().with_save_check("<h1", |_, after| match after.nodes().next() {
    ///     Some(first) if first.name() == "h1" => Ok(()),
    ///     _ => Err("the title is gone".into()),
    /// });
    /// let before = converter.parse("<h1>Tea</h1><p>Hot")?;
    /// assert!(converter.check_edits(&before, &converter.parse("<p>Hot")?).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The schema objects.
    pub fn check_edits(&self, before: &Document, after: &Document) -> Result<(), WriteError> {
        let Some(check) = self.hooks.check.filter(|_| before != after) else { return Ok(()) };
        self.check_wikitext(before, after)?;
        let old = self.render(before);
        if !old.contains(check.marker) {
            return Ok(());
        }
        let edited = if before.sources().is(after.sources()) { Edited::InTheModel } else { Edited::InTheHtml };
        let new = self.render(after);
        let versions = [Version { document: before, html: &old }, Version { document: after, html: &new }];
        check.run(versions, edited, self.dialect_of(before))
    }

    /// `page` is the document's source with its edits, if `mode` asks for that.
    fn encode(&self, document: &Document, mode: WriteMode, page: Option<&Page>) -> Output {
        let encoding = |document: &Document| (document.properties().encoding.clone(), document.properties().bom);
        let own = Loaded::of(self, document).filter(|loaded| encoding(&loaded.baseline) == encoding(document));
        match (page, own) {
            (Some(page), Some(_)) => page.output(),
            (Some(page), None) => encoding_of(document).encode(page.text(), page.dialect()),
            (None, own) => {
                let encoded = own.map_or_else(|| encoding_of(document), |loaded| loaded.page.encoded().clone());
                encoded.encode(&self.normalized(document, mode.into()), self.dialect_of(document))
            }
        }
    }

    fn source_of(&self, document: &Document, mode: WriteMode) -> Option<Arc<Loaded>> {
        (mode == WriteMode::Source).then(|| Loaded::of(self, document))?
    }

    fn dialect_of(&self, document: &Document) -> Dialect {
        let form = if document.properties().shell.is_some() { Form::Page } else { Form::Fragment("body") };
        Dialect { syntax: syntax_of(document.properties()), form, ..Dialect::fragment(self.limits) }
    }

    /// The document as the DOM that a browser would make of its HTML.
    ///
    /// # Errors
    /// Edits have taken the document past a [limit](crate::Limits).
    pub fn to_dom(&self, document: &Document, mode: WriteMode) -> Result<RcDom, ReadError> {
        let syntax = Some(syntax_of(document.properties())).filter(|&syntax| syntax != Syntax::Detect);
        let dom = Dom::parse(self.render_as(document, mode).into(), syntax.unwrap_or(Syntax::Html), self.limits)?;
        Ok(rcdom::export(&dom))
    }

    fn normalized(&self, document: &Document, style: Style) -> String {
        let body = Renderer::new(self, document, style).body();
        let html = match (shell::head_of(document), &document.properties().shell) {
            (Some(head), Some([_, tail])) => head + &body + tail,
            _ => body,
        };
        respelled(html, syntax_of(document.properties()))
    }
}

fn warnings_of(page: &Page) -> Vec<Warning> {
    page.warnings().iter().cloned().chain(page.code_warning()).collect()
}

impl From<WriteMode> for Style {
    fn from(mode: WriteMode) -> Self {
        if mode == WriteMode::Clipboard { Style::Clipboard } else { Style::Normal }
    }
}
