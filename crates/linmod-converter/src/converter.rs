//! The converter: a schema with its rules, and the ways in and out.

use std::sync::Arc;

use linmod_core::{Document, Schema};
use markup5ever_rcdom::RcDom;

use crate::encoding::{self, Encoded};
use crate::html::{parse, rcdom};
use crate::rule::{Rule, Rules};
use crate::source::{Layout, Loaded, patch_source};
use crate::write::{Renderer, Style};
use crate::{AnnotationRule, Limits, NodeRule, ReadError, ReadOptions, WriteMode, read};

/// Converts between HTML and documents of one schema. Make it once: it is cheap to clone, and threads can share it.
///
/// It preserves markup, scripts included. It is not a sanitizer.
#[derive(Clone, Debug)]
pub struct Converter {
    schema: Schema,
    pub(crate) rules: Arc<Rules>,
    pub(crate) limits: Limits,
}

impl Converter {
    pub(crate) fn without_rules() -> Self {
        Self { schema: Schema::new(), rules: Arc::default(), limits: Limits::default() }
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
    /// UTF-8 if the bytes are that and not all ASCII, else what a `meta` tag declares, else a guess.
    ///
    /// # Errors
    /// The input is past a [limit](Limits), or the options name an unknown encoding.
    #[tracing::instrument(name = "Converter::read", level = "debug", skip_all, fields(bytes = input.len()), err(level = "debug"))]
    pub fn read(&self, input: &[u8], options: &ReadOptions) -> Result<Document, ReadError> {
        self.limits.check_size(input.len())?;
        let (text, encoded) = encoding::decode(input, options.encoding.as_deref())?;
        let text = Arc::<str>::from(text);
        let dom = parse::document(&text, &self.limits)?;
        let (document, layout) = read::convert(self, &dom, &text, Some(text.clone()), options)?;
        let mut properties = document.properties().clone();
        properties.encoding = (encoded.encoding != encoding_rs::UTF_8).then(|| encoded.encoding.name().into());
        properties.bom = encoded.bom_len > 0;
        let baseline = document.with_properties(properties);
        Ok(baseline.clone().with_attachment(Loaded { text, encoded, layout, baseline, options: options.clone() }))
    }

    /// Reads our own output, to compare it.
    pub(crate) fn reread(&self, html: &str, options: &ReadOptions) -> Result<(Document, Layout), ReadError> {
        read::convert(self, &parse::document(html, &self.limits)?, html, None, options)
    }

    /// Reads the body of a DOM. The document has no source, so it is always written normalized.
    ///
    /// # Errors
    /// The DOM is past the depth [limit](Limits).
    pub fn from_dom(&self, dom: &RcDom, options: &ReadOptions) -> Result<Document, ReadError> {
        Ok(read::convert(self, &rcdom::import(dom, &self.limits)?, "", None, options)?.0)
    }

    /// The document as text, with only the edited parts changed. Short for [`render_as`](Self::render_as).
    pub fn render(&self, document: &Document) -> String {
        self.render_as(document, WriteMode::Source)
    }

    /// The document as text, without a byte-order mark.
    ///
    /// [`WriteMode::Source`] costs one copy of the source after edits of text alone. After others it reads the
    /// edited part back, or all of a misnested page, and where that is not the document, writes the smallest stretch
    /// that helps from the model.
    #[tracing::instrument(name = "Converter::render", level = "debug", skip(self, document))]
    pub fn render_as(&self, document: &Document, mode: WriteMode) -> String {
        let patched = source_of(document, mode).and_then(|loaded| patch_source(self, loaded, document));
        patched.map_or_else(|| self.normalized(document, mode.into()), |patched| patched.text)
    }

    /// As [`render_as`](Self::render_as), in the encoding that the document was read from. Characters outside it
    /// become numeric references.
    #[tracing::instrument(name = "Converter::write", level = "debug", skip(self, document))]
    pub fn write(&self, document: &Document, mode: WriteMode) -> Vec<u8> {
        if let Some(loaded) = source_of(document, mode)
            && let Some(patched) = patch_source(self, loaded, document)
        {
            return loaded.encoded.encode_patched(patched);
        }
        let (html, properties) = (self.normalized(document, mode.into()), document.properties());
        match source_of(document, WriteMode::Source) {
            Some(loaded) => loaded.encoded.encode(html),
            None => Encoded::named(properties.encoding.as_deref(), properties.bom).encode(html),
        }
    }

    /// The document as the DOM that a browser would make of its HTML.
    ///
    /// # Errors
    /// Edits have taken the document past a [limit](Limits).
    pub fn to_dom(&self, document: &Document, mode: WriteMode) -> Result<RcDom, ReadError> {
        Ok(rcdom::export(&parse::document(&self.render_as(document, mode), &self.limits)?))
    }

    pub(crate) fn normalized(&self, document: &Document, style: Style) -> String {
        let body = Renderer::new(self, document, style).body().html;
        match &document.properties().shell {
            Some([head, tail]) => [head.as_str(), &body, tail].concat(),
            None => body,
        }
    }
}

/// The source to reuse. One whose shell or encoding the caller has changed is of no use.
fn source_of(document: &Document, mode: WriteMode) -> Option<&Loaded> {
    document.attachment::<Loaded>().filter(|loaded| {
        let (old, new) = (loaded.baseline.properties(), document.properties());
        mode == WriteMode::Source && (&old.shell, &old.encoding, old.bom) == (&new.shell, &new.encoding, new.bom)
    })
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
