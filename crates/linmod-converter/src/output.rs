//! The converter's ways out: a document as text, as bytes, as a page or as a DOM.

use std::sync::Arc;

use linmod_core::{Document, Node};
use linmod_html::plumbing::{Dialect, Dom, Edition, Form, Named, Output, Reach, rcdom, respelled};
use linmod_html::{Harm, Page};
use markup5ever_rcdom::RcDom;

use crate::html::{encoding_of, syntax_of};
use crate::save_check::{Edited, Version};
use crate::source::{Loaded, Patched};
use crate::write::{Renderer, Style};
use crate::{Converter, ReadError, Saved, Syntax, WriteError, WriteMode, shell};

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
    /// The encoding cannot hold a character of a comment, a script or a style, the result is past a limit, or the edits do
    /// some [harm](linmod_html::Harm), such as the loss of a citation. They count as edits by offset, and are judged together.
    #[tracing::instrument(name = "Converter::save", level = "debug", skip(self, document), err(level = "debug"))]
    pub fn save(&self, document: &Document, mode: WriteMode) -> Result<Saved, WriteError> {
        let page =
            Loaded::of(self, document).map(|loaded| self.page_of(document).map(|page| (loaded, page))).transpose()?;
        if let Some((loaded, page)) = &page {
            let passed = loaded.page.without_dom().passed(page.clone(), &Named::by(Reach::Places));
            passed.map_err(WriteError::Unreadable)?;
        }
        let (saved, harms) = self.written(document, page.as_ref().map(|(_, page)| page), mode)?;
        harms.into_iter().next().map_or(Ok(saved), |harm| Err(refusal(harm)))
    }

    /// The bytes of `document`, and the harms that only the whole of its edits shows. `page` is what it is
    /// [written as](Self::page_of), if it has a source.
    #[doc(hidden)]
    pub fn written(
        &self,
        document: &Document,
        page: Option<&Page>,
        mode: WriteMode,
    ) -> Result<(Saved, Vec<Harm>), WriteError> {
        let own = page.filter(|_| mode == WriteMode::Source);
        let output = self.encode(document, mode, own);
        let mut harms = Vec::from_iter(output.destroys_bytes.then_some(Harm::Undecoded));
        match self.check(document, || own.map_or_else(|| self.render(document), |page| page.text().into())) {
            Err(WriteError::Refused(cause)) if self.is_wiki() => harms.push(Harm::Citation(cause)),
            checked => checked?,
        }
        if own.is_none() && output.bytes.len() > self.limits.input_bytes {
            return Err(WriteError::Excess(ReadError::TooLarge { limit: self.limits.input_bytes }));
        }
        if let Some(page) = page.filter(|_| own.is_none()) {
            harms.extend(self.harm_of_model_alone(document, page, mode));
        }
        let warnings = own.map(|page| page.warnings().to_vec()).unwrap_or_default();
        output
            .unwritable
            .map_or(Ok((Saved { bytes: output.bytes, warnings }, harms)), |unwritable| Err(unwritable.into()))
    }

    /// The model has no word for a tag that another file ends, for code that a plain reading cuts, or for an entity of XML.
    #[doc(hidden)]
    pub fn harm_of_model_alone(&self, document: &Document, page: &Page, mode: WriteMode) -> Option<Harm> {
        let is_at_risk = page.syntax_of_code().is_some() || page.syntax() == Syntax::Xhtml;
        (is_at_risk && !page.has_code_of(&self.normalized(document, mode.into()))).then_some(Harm::NeedsSource)
    }

    /// The one that has read a document, if that was read from HTML text. O(1).
    #[doc(hidden)]
    pub fn of(document: &Document) -> Option<&Self> {
        Loaded::first_of(document).map(|loaded| &loaded.converter)
    }

    /// The page that a document is written as. It has yet to pass the gate.
    #[doc(hidden)]
    pub fn page_of(&self, document: &Document) -> Result<Page, WriteError> {
        let Some(loaded) = Loaded::of(self, document) else {
            let text = self.normalized(document, Style::Normal).into();
            let syntax = syntax_of(document.properties());
            let page = Page::decoded(text, encoding_of(document), syntax, Edition::Counted, self.limits);
            return page.map_err(|excess| WriteError::Excess(excess.into()));
        };
        let Patched { page, excess } = loaded.patch(self, document);
        excess
            .or_else(|| page.check_size().err().map(Into::into))
            .map_or(Ok(page), |excess| Err(WriteError::Excess(excess)))
    }

    /// Whether a document has a source, and still has the encoding of that.
    #[doc(hidden)]
    pub fn is_written_as_read(&self, document: &Document) -> bool {
        self.own_source(document).is_some()
    }

    fn own_source(&self, document: &Document) -> Option<Arc<Loaded>> {
        let encoding = |document: &Document| (document.properties().encoding.clone(), document.properties().bom);
        Loaded::of(self, document).filter(|loaded| encoding(&loaded.baseline) == encoding(document))
    }

    /// The page that a document was last read from, without its edits since. O(1).
    #[doc(hidden)]
    pub fn source_page(&self, document: &Document) -> Option<Page> {
        Loaded::of(self, document).map(|loaded| loaded.page.without_dom())
    }

    /// What an edit of a wiki's page under another schema does to its citations, if that is any harm.
    #[doc(hidden)]
    pub fn harm_to_citations(&self, before: &Page, after: &Page) -> Option<Harm> {
        if self.is_wiki() { None } else { Self::harm_to_citations_of(before, after) }
    }

    /// The same for any schema.
    #[doc(hidden)]
    #[cfg_attr(not(feature = "mediawiki"), expect(unused_variables, reason = "there are no wikis"))]
    pub fn harm_to_citations_of(before: &Page, after: &Page) -> Option<Harm> {
        #[cfg(feature = "mediawiki")]
        return crate::schemas::mediawiki::lost_citation(before, after).map(Harm::Citation);
        #[cfg(not(feature = "mediawiki"))]
        None
    }

    /// What an edit of `page` has to take away, if it is to harm a citation.
    #[doc(hidden)]
    #[cfg_attr(not(feature = "mediawiki"), expect(unused_variables, reason = "there are no wikis"))]
    pub fn marks_of_citations(&self, page: &Page) -> &'static [&'static str] {
        #[cfg(feature = "mediawiki")]
        return crate::schemas::mediawiki::marks_of_citations(page);
        #[cfg(not(feature = "mediawiki"))]
        &[]
    }

    /// Whether a document is still the one that its source reads as. O(log n), and it may say no where edits cancel out.
    #[doc(hidden)]
    pub fn is_unedited(&self, document: &Document) -> bool {
        Loaded::of(self, document).is_some_and(|loaded| {
            loaded.baseline.len() == document.len() && loaded.baseline.shared_ends(document).0 == document.len()
        })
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
        match (page, self.own_source(document)) {
            (Some(page), Some(_)) => page.output(),
            (Some(page), None) => encoding_of(document).encode(page.text(), page.dialect()),
            (None, Some(loaded)) => loaded.page.output_as(&self.normalized(document, mode.into())),
            (None, None) => {
                encoding_of(document).encode(&self.normalized(document, mode.into()), self.dialect_of(document))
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

fn refusal(harm: Harm) -> WriteError {
    match harm {
        Harm::Citation(cause) => WriteError::Refused(cause),
        harm => WriteError::Refused(format!("the edits would {harm}")),
    }
}

impl From<WriteMode> for Style {
    fn from(mode: WriteMode) -> Self {
        if mode == WriteMode::Clipboard { Style::Clipboard } else { Style::Normal }
    }
}
