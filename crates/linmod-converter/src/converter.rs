//! The converter: a schema with its rules, and the ways in and out.

use std::sync::Arc;

use linmod_core::{Conventions, Document, Importer, Schema, Sources};
use linmod_html::plumbing::{Dialect, Dom, Encoded, Form, Output, rcdom, respelled};
use markup5ever_rcdom::RcDom;

use crate::html::{encoding_of, syntax_of};
use crate::rule::{Rule, Rules};
use crate::save_check::{Edited, SaveCheck, Version};
use crate::source::{Input, Lineage, Loaded, Patched};
use crate::write::{Renderer, Style};
use crate::{
    AnnotationRule, DomNode, Fragment, Limits, NodeRule, ReadError, ReadOptions, Saved, Syntax, WriteError, WriteMode,
    guard, read, shell,
};

/// Converts between HTML and documents of one schema. Make it once: it is cheap to clone, and threads can share it.
///
/// It preserves markup, scripts included. It is not a sanitizer.
#[derive(Clone, Debug)]
pub struct Converter {
    schema: Schema,
    pub(crate) rules: Arc<Rules>,
    pub(crate) limits: Limits,
    pub(crate) ordinary: Option<ElementTest>,
    generated: Option<ElementTest>,
    check: Option<SaveCheck>,
}

type ElementTest = fn(DomNode<'_>) -> bool;

impl Converter {
    pub(crate) fn without_rules() -> Self {
        Self {
            schema: Schema::new().with_markup_guard(guard::accepts),
            rules: Arc::default(),
            limits: Limits::default(),
            ordinary: None,
            generated: None,
            check: None,
        }
    }

    /// Marks the rules so far as those that came with the converter.
    pub(crate) fn sealed(mut self) -> Self {
        Arc::make_mut(&mut self.rules).seal();
        self
    }

    /// The same, where edits and normalized HTML follow other conventions.
    pub fn with_conventions(self, conventions: Conventions) -> Self {
        Self { schema: self.schema.with_conventions(conventions), ..self }
    }

    /// Adds a node or meta type, or another rule for one.
    pub fn with_node(mut self, rule: NodeRule) -> Self {
        self.schema = self.schema.with_node(rule.spec.clone());
        Arc::make_mut(&mut self.rules).add(Rule::Node(rule));
        self
    }

    /// Adds an annotation type, or another rule for one.
    pub fn with_annotation(mut self, rule: AnnotationRule) -> Self {
        self.schema = self.schema.with_annotation(rule.spec.clone());
        Arc::make_mut(&mut self.rules).add(Rule::Annotation(rule));
        self
    }

    /// Lets every rule take elements with RDFa types that it does not name.
    pub fn with_other_rdfa_types(mut self) -> Self {
        Arc::make_mut(&mut self.rules).allow_other_types();
        self
    }

    /// Has the elements that pass `test` read by their tags, although their RDFa types would make them opaque.
    pub fn with_ordinary_elements(self, test: fn(DomNode<'_>) -> bool) -> Self {
        Self { ordinary: Some(test), ..self }
    }

    /// Has edits by selector pass over the elements that pass `test`, and all that is in them.
    pub fn with_generated_elements(self, test: fn(DomNode<'_>) -> bool) -> Self {
        Self { generated: Some(test), ..self }
    }

    /// Has [`save`](Self::save) refuse what `check` objects to. That gets the page as it was read, if `marker`
    /// stands in it, and the page as it would be written.
    ///
    /// Both are parsed for it. That is spared where the edits were made in the model, have left every node that has
    /// `marker` in its markup as it was, and have not changed how often `marker` stands in the page.
    pub fn with_save_check(self, marker: &'static str, check: fn(&Fragment, &Fragment) -> Result<(), String>) -> Self {
        Self { check: Some(SaveCheck { marker, check }), ..self }
    }

    /// See [`Schema::with_importer`].
    pub fn with_importer(self, importer: Importer) -> Self {
        Self { schema: self.schema.with_importer(importer), ..self }
    }

    /// Whether edits by selector pass over `element`.
    #[doc(hidden)]
    pub fn is_generated(&self, element: linmod_html::Node<'_>) -> bool {
        self.generated.is_some_and(|test| element.ancestors().chain([element]).map(DomNode).any(test))
    }

    /// Whether edits by selector need no more than the page's DOM.
    #[doc(hidden)]
    pub fn is_plain(&self) -> bool {
        self.generated.is_none() && self.check.is_none()
    }

    /// The same with other limits.
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Its types.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Reads a page or a fragment from text, in linear time. The document keeps the text, to write it back.
    ///
    /// # Errors
    /// The input is past a [limit](Limits).
    pub fn parse(&self, html: &str) -> Result<Document, ReadError> {
        self.read(html.as_bytes(), &ReadOptions::new().encoding("utf-8"))
    }

    /// Reads a page or a fragment from bytes. The encoding is that of a byte-order mark, else that of the options, else
    /// UTF-8 if the bytes are that and not all ASCII, else what an XML declaration or a `meta` tag says, else a guess.
    ///
    /// # Errors
    /// The input is past a [limit](Limits), or the options name an unknown encoding.
    #[tracing::instrument(name = "Converter::read", level = "debug", skip_all, fields(bytes = input.len()), err(level = "debug"))]
    pub fn read(&self, input: &[u8], options: &ReadOptions) -> Result<Document, ReadError> {
        let (text, encoded) = Encoded::decode(input, options.encoding.as_deref(), &self.limits)?;
        let loaded = self.load(text, encoded, options)?;
        let mut document = loaded.baseline.clone();
        document.set_sources(Sources::new(Arc::new(loaded)));
        Ok(document)
    }

    pub(crate) fn load(&self, text: Arc<str>, encoded: Encoded, options: &ReadOptions) -> Result<Loaded, ReadError> {
        let dom = Dom::parse(text.clone(), options.syntax.unwrap_or(self.default_syntax()), self.limits)?;
        let dialect = dom.dialect();
        let (document, layout) = read::convert(self, dom, options)?;
        let mut properties = document.properties().clone();
        properties.encoding = (encoded.name() != "UTF-8").then(|| encoded.name().into());
        properties.bom = encoded.has_bom();
        properties.ascii = encoded.stays_ascii(dialect);
        let lineage = Lineage::new(text.clone(), encoded, options, &document);
        Ok(Loaded {
            text,
            dialect,
            layout,
            baseline: document.with_properties(properties),
            origins: <_>::default(),
            lineage,
        })
    }

    /// The syntax that it reads unless the options name one.
    #[doc(hidden)]
    pub fn default_syntax(&self) -> Syntax {
        if self.schema.conventions() == Conventions::VisualEditor { Syntax::Html } else { Syntax::Detect }
    }

    /// Reads the body of a DOM. The document has no source, so it is always written normalized.
    ///
    /// # Errors
    /// The DOM is past the depth [limit](Limits).
    pub fn from_dom(&self, dom: &RcDom, options: &ReadOptions) -> Result<Document, ReadError> {
        Ok(read::convert(self, rcdom::import(dom, self.limits)?, options)?.0)
    }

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
        match source_of(document, mode) {
            Some(loaded) => loaded.patch(self, document).patches.apply(&loaded.text),
            None => self.normalized(document, mode.into()),
        }
    }

    /// As [`render_as`](Self::render_as), in the encoding that the document was read from. Characters outside it
    /// become numeric references. Before you replace a file with the result, prefer [`save`](Self::save).
    #[tracing::instrument(name = "Converter::write", level = "debug", skip(self, document))]
    pub fn write(&self, document: &Document, mode: WriteMode) -> Vec<u8> {
        self.encode(document, mode).0.bytes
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
        let (output, patched) = self.encode(document, mode);
        self.check(document, || match source_of(document, mode) {
            Some(loaded) => patched.patches.apply(&loaded.text),
            None => self.render(document),
        })?;
        match (patched.excess, output.unwritable) {
            (Some(excess), _) => Err(WriteError::Excess(excess)),
            (_, Some(unwritable)) => Err(unwritable.into()),
            _ => Ok(Saved { bytes: output.bytes, warnings: patched.warnings }),
        }
    }

    fn check(&self, document: &Document, written: impl FnOnce() -> String) -> Result<(), WriteError> {
        let (Some(check), Some(first)) = (self.check, Loaded::first_of(document)) else { return Ok(()) };
        if !first.text.contains(check.marker) {
            return Ok(());
        }
        let is_revised = Loaded::of(document).is_some_and(|latest| !std::ptr::eq(latest, first));
        let edited = if is_revised { Edited::InTheHtml } else { Edited::InTheModel };
        let before = Version { document: &first.baseline, html: &first.text };
        check.run([before, Version { document, html: &written() }], edited, first.dialect)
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
        let Some(check) = self.check.filter(|_| before != after) else { return Ok(()) };
        let old = self.render(before);
        if !old.contains(check.marker) {
            return Ok(());
        }
        let edited = if before.sources().is(after.sources()) { Edited::InTheModel } else { Edited::InTheHtml };
        let new = self.render(after);
        let versions = [Version { document: before, html: &old }, Version { document: after, html: &new }];
        check.run(versions, edited, self.dialect_of(before))
    }

    fn encode(&self, document: &Document, mode: WriteMode) -> (Output, Patched) {
        let encoding = |document: &Document| (document.properties().encoding.clone(), document.properties().bom);
        let own = Loaded::of(document).filter(|loaded| encoding(&loaded.baseline) == encoding(document));
        let Some(loaded) = source_of(document, mode) else {
            let encoded = own.map_or_else(|| encoding_of(document), |loaded| loaded.lineage.first.encoded.clone());
            return (
                encoded.encode(&self.normalized(document, mode.into()), self.dialect_of(document)),
                Patched::default(),
            );
        };
        let patched = loaded.patch(self, document);
        let Lineage { first, patches: earlier, .. } = &loaded.lineage;
        let Input { text: source, encoded, .. } = &**first;
        let output = match own {
            None => encoding_of(document).encode(&patched.patches.apply(&loaded.text), loaded.dialect),
            Some(_) if earlier.is_empty() => encoded.encode_patched(source, &patched.patches, loaded.dialect),
            Some(_) => {
                let patches = earlier.then(&patched.patches, &patched.patches.apply(&loaded.text));
                encoded.encode_patched(source, &patches, loaded.dialect)
            }
        };
        (output, patched)
    }

    fn dialect_of(&self, document: &Document) -> Dialect {
        let form = if document.properties().shell.is_some() { Form::Page } else { Form::Fragment("body") };
        Dialect { syntax: syntax_of(document.properties()), form, ..Dialect::fragment(self.limits) }
    }

    /// The document as the DOM that a browser would make of its HTML.
    ///
    /// # Errors
    /// Edits have taken the document past a [limit](Limits).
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

fn source_of(document: &Document, mode: WriteMode) -> Option<&Loaded> {
    Loaded::of(document).filter(|_| mode == WriteMode::Source)
}

impl From<WriteMode> for Style {
    fn from(mode: WriteMode) -> Self {
        if mode == WriteMode::Clipboard { Style::Clipboard } else { Style::Normal }
    }
}

/// The [`web`](Self::web) converter.
impl Default for Converter {
    fn default() -> Self {
        Self::web()
    }
}
