//! The converter: a schema with its rules, and the ways in.

use std::sync::{Arc, OnceLock};

use linmod_core::{Conventions, Document, Importer, JsonError, Original, Presence, Schema, Sources};
use linmod_html::Page;
use linmod_html::plumbing::{Encoded, rcdom};
use markup5ever_rcdom::RcDom;

use crate::hooks::{ElementTest, Hooks};
use crate::rule::{Rule, Rules};
use crate::save_check::SaveCheck;
use crate::source::{Keeper, Loaded};
use crate::{AnnotationRule, DomNode, Fragment, Limits, NodeRule, ReadError, ReadOptions, Syntax, guard, read};

/// Converts between HTML and documents of one schema. Make it once: it is cheap to clone, and threads can share it.
///
/// It preserves markup, scripts included. It is not a sanitizer.
#[derive(Clone, Debug)]
pub struct Converter {
    types: Schema,
    /// Those with a [`Keeper`], which holds a converter and so is made only when this one is complete.
    schema: OnceLock<Schema>,
    pub(crate) rules: Arc<Rules>,
    pub(crate) limits: Limits,
    pub(crate) ordinary: Option<ElementTest>,
    pub(crate) hooks: Hooks,
    #[cfg(feature = "mediawiki")]
    pub(crate) namespaces: Arc<[(String, String)]>,
}

impl Converter {
    pub(crate) fn without_rules() -> Self {
        Self {
            types: Schema::new().with_markup_guard(guard::accepts),
            schema: OnceLock::new(),
            rules: Arc::default(),
            limits: Limits::default(),
            ordinary: None,
            hooks: Hooks::default(),
            #[cfg(feature = "mediawiki")]
            namespaces: Arc::default(),
        }
    }

    /// Called after each change of how it reads.
    fn changed(self) -> Self {
        Self { schema: OnceLock::new(), ..self }
    }

    /// Marks the rules so far as those that came with the converter.
    pub(crate) fn sealed(mut self) -> Self {
        Arc::make_mut(&mut self.rules).seal();
        self
    }

    /// The same, where edits and normalized HTML follow other conventions.
    pub fn with_conventions(self, conventions: Conventions) -> Self {
        Self { types: self.types.with_conventions(conventions), ..self }.changed()
    }

    /// The same, where `presence` tells an editor's commands which elements nobody sees, and which isolate their lines.
    pub fn with_presence(self, presence: fn(&Original) -> Presence) -> Self {
        Self { types: self.types.with_presence(presence), ..self }.changed()
    }

    /// Adds a node or meta type, or another rule for one.
    pub fn with_node(mut self, rule: NodeRule) -> Self {
        self.types = self.types.with_node(rule.spec.clone());
        Arc::make_mut(&mut self.rules).add(Rule::Node(rule));
        self.changed()
    }

    /// Adds an annotation type, or another rule for one.
    pub fn with_annotation(mut self, rule: AnnotationRule) -> Self {
        self.types = self.types.with_annotation(rule.spec.clone());
        Arc::make_mut(&mut self.rules).add(Rule::Annotation(rule));
        self.changed()
    }

    /// Lets every rule take elements with RDFa types that it does not name.
    pub fn with_other_rdfa_types(mut self) -> Self {
        Arc::make_mut(&mut self.rules).allow_other_types();
        self.changed()
    }

    /// Has the elements that pass `test` read by their tags, although their RDFa types would make them opaque.
    pub fn with_ordinary_elements(self, test: fn(DomNode<'_>) -> bool) -> Self {
        Self { ordinary: Some(test), ..self }.changed()
    }

    /// Has edits by selector pass over the elements that pass `test`, and all that is in them.
    pub fn with_generated_elements(self, test: fn(DomNode<'_>) -> bool) -> Self {
        Self { hooks: Hooks { generated: Some(test), ..self.hooks }, ..self }
    }

    /// Has [`save`](Self::save) refuse what `check` objects to. That gets the page as it was read, if `marker`
    /// stands in it, and the page as it would be written.
    ///
    /// Both are parsed for it. That is spared where the edits were made in the model, have left all attributes, the
    /// internal list and every node that has `marker` in its markup as they were, and have not changed how often `marker`
    /// stands in the page.
    pub fn with_save_check(self, marker: &'static str, check: fn(&Fragment, &Fragment) -> Result<(), String>) -> Self {
        Self { hooks: Hooks { check: Some(SaveCheck { marker, check }), ..self.hooks }, ..self }
    }

    /// See [`Schema::with_importer`].
    pub fn with_importer(self, importer: Importer) -> Self {
        Self { types: self.types.with_importer(importer), ..self }.changed()
    }

    /// Its limits.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// The same with other limits.
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }.changed()
    }

    /// Its types.
    pub fn schema(&self) -> &Schema {
        self.schema.get_or_init(|| {
            let plain = Self { schema: OnceLock::new(), ..self.clone() };
            self.types.clone().with_source_keeper(Arc::new(Keeper(plain)))
        })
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
        self.read_page(self.open(input, options)?, options)
    }

    /// The first half of [`read`](Self::read).
    #[doc(hidden)]
    pub fn open(&self, input: &[u8], options: &ReadOptions) -> Result<Page, ReadError> {
        let (text, encoded) = Encoded::decode(input, options.encoding.as_deref(), &self.limits)?;
        Ok(Page::decoded(text, encoded, options.syntax.unwrap_or(self.default_syntax()), options.edition, self.limits)?)
    }

    /// The second half of [`read`](Self::read).
    #[doc(hidden)]
    pub fn read_page(&self, page: Page, options: &ReadOptions) -> Result<Document, ReadError> {
        let loaded = self.load(page, options)?;
        let mut document = Document::clone(&loaded.baseline);
        document.set_sources(Sources::new(Arc::new(loaded)));
        Ok(document)
    }

    pub(crate) fn load(&self, page: Page, options: &ReadOptions) -> Result<Loaded, ReadError> {
        let (page, (document, layout)) = match page.into_dom() {
            Ok((page, dom)) => (page, read::convert(self, dom, options)?),
            Err(shared) => (shared.without_dom(), read::convert(self, shared.dom(), options)?),
        };
        let encoded = page.encoded();
        let mut properties = document.properties().clone();
        properties.encoding = (encoded.name() != "UTF-8").then(|| encoded.name().into());
        properties.bom = encoded.has_bom();
        properties.ascii = encoded.stays_ascii(page.dialect());
        Ok(Loaded::new(self, page, options.clone(), layout, document.with_properties(properties).into()))
    }

    /// Reads a document from JSON, as [`Document::from_json`] does, and holds it and its edits to the depth limit.
    ///
    /// # Errors
    /// It is not a document of this schema, or is nested too deeply.
    pub fn from_json(&self, json: &str) -> Result<Document, JsonError> {
        let document = Document::from_json(self.schema(), json)?.with_depth_limit(self.limits.depth);
        document.check_depth_limit()?;
        Ok(document)
    }

    /// The syntax that it reads unless the options name one.
    #[doc(hidden)]
    pub fn default_syntax(&self) -> Syntax {
        if self.types.conventions() == Conventions::VisualEditor { Syntax::Html } else { Syntax::Detect }
    }

    /// Reads the body of a DOM. The document has no source, so it is always written normalized.
    ///
    /// # Errors
    /// The DOM is past the depth [limit](Limits).
    pub fn from_dom(&self, dom: &RcDom, options: &ReadOptions) -> Result<Document, ReadError> {
        Ok(read::convert(self, rcdom::import(dom, self.limits)?, options)?.0)
    }
}

/// The [`web`](Self::web) converter.
impl Default for Converter {
    fn default() -> Self {
        Self::web()
    }
}
