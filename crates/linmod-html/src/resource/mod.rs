//! The files of a site that are no pages, but have addresses or hold HTML.

mod fields;
pub(crate) mod xml;

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use percent_encoding::{CONTROLS, utf8_percent_encode};

pub use self::fields::Field;
use crate::addresses::{self, Layer, Sink};
use crate::encoding::Encoded;
use crate::write::escape::is_xml_character;
use crate::write::patches::{Patch, Patches};
use crate::{Address, Lines, Move, Options, Page, ReadError, Syntax, kind};

const ROOTS: [&str; 5] = ["rss", "feed", "rdf:RDF", "urlset", "sitemapindex"];

/// A style sheet, a sitemap, a feed or an export. As with a [`Page`], an edit changes only its own bytes.
///
/// ```
/// use linmod_html::{Options, Resource};
///
/// let sheet = Resource::read(b"p { background: URL( /a.png ) }", Some("site.css".as_ref()), &Options::new())?.unwrap();
/// let moved = sheet.with_addresses(|address| Some(format!("/v2{}", address.url)))?;
/// assert_eq!(moved.bytes(), b"p { background: URL( /v2/a.png ) }");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Resource {
    bytes: Arc<[u8]>,
    text: Arc<String>,
    encoded: Encoded,
    language: Language,
    options: Options,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Language {
    Css,
    Xml,
}

/// Why a [`Resource`] is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ResourceError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("it has no element <{0}>; give the name as the file spells it, with its prefix")]
    NoElement(String),
    #[error("line {line}: this <{element}> is cut off, or has elements in it; its HTML has to be escaped or in CDATA")]
    NoText { line: usize, element: String },
    #[error("line {line}: the file cannot hold the new text here, or not without losing bytes that do not decode")]
    Unwritable { line: usize },
}

impl Resource {
    /// Whether a file's name allows for it to be one.
    pub fn may_be_named(name: &Path) -> bool {
        kind::has_extension(name, &["css", "xml", "rss", "atom", "rdf"])
    }

    /// Whether a file is a style sheet by its name, or a sitemap or a feed by its first 4,096 bytes.
    pub fn is_one(bytes: &[u8], name: Option<&Path>) -> bool {
        Self::language_of(bytes, name).is_some()
    }

    fn language_of(bytes: &[u8], name: Option<&Path>) -> Option<Language> {
        if name.is_some_and(|name| kind::has_extension(name, &["css"])) {
            return Some(Language::Css);
        }
        let start = encoding_rs::UTF_8.decode(&bytes[..bytes.len().min(kind::SAMPLE)]).0;
        let mut root = None;
        xml::for_each_event(&start, |event| {
            if let xml::Event::Tag(name, _) = event {
                root.get_or_insert(ROOTS.contains(&name));
            }
        });
        root?.then_some(Language::Xml)
    }

    /// Reads a file if it [is one](Self::is_one). Of the options, the encoding and the limit on size count. Linear.
    ///
    /// # Errors
    /// It is past that limit.
    pub fn read(bytes: &[u8], name: Option<&Path>, options: &Options) -> Result<Option<Self>, ReadError> {
        Self::language_of(bytes, name).map(|language| Self::of(bytes.into(), language, options)).transpose()
    }

    /// Reads XML of any kind, for its [`fields`](Self::fields).
    ///
    /// # Errors
    /// It is past the limit on size.
    pub fn xml(bytes: &[u8], options: &Options) -> Result<Self, ReadError> {
        Self::of(bytes.into(), Language::Xml, options)
    }

    fn of(bytes: Arc<[u8]>, language: Language, options: &Options) -> Result<Self, ReadError> {
        let (text, encoded) = options.decode(&bytes)?;
        Ok(Self { bytes, text, encoded, language, options: options.clone() })
    }

    /// The file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The file, decoded.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where the file has ranges of its text. Linear.
    pub fn byte_ranges(&self, ranges: &[Range<usize>]) -> Vec<Range<usize>> {
        self.encoded.byte_ranges(ranges)
    }

    /// Its addresses, in order. Those in a feed's HTML are among them, and the names of its posts are not. Linear.
    pub fn addresses(&self) -> Vec<Address> {
        let mut all = Vec::new();
        self.visit_addresses(&mut |address, _, _| all.push(address));
        all
    }

    /// The file with each address changed to what `map` gives for it, unless that is `None`. Linear.
    ///
    /// # Errors
    /// The result is past a limit.
    pub fn with_addresses(&self, mut map: impl FnMut(&Address) -> Option<String>) -> Result<Self, ResourceError> {
        // Neither CSS nor CDATA has references, and a browser may take an ASCII style sheet for any encoding.
        let is_unicode =
            self.encoded.name().starts_with("UTF") && (self.language == Language::Xml || !self.text.is_ascii());
        let mut patches = Vec::new();
        self.visit_addresses(&mut |address, layer, range| {
            let Some(new) = map(&address).filter(|new| *new != address.url) else { return };
            let spell = |text: &str| match is_unicode {
                true => layer.spell(text),
                false => layer.spell(&Cow::from(utf8_percent_encode(text, CONTROLS))),
            };
            patches.push(layer.patch(range, &new, spell));
        });
        self.patched(patches)
    }

    /// Where the text of a feed has the old start of a move outside its addresses, as in a post's name. Linear.
    pub fn mentions(&self, change: &Move) -> Vec<usize> {
        let addresses: crate::gate::Ranges = self.addresses().into_iter().map(|address| address.range).collect();
        let found = if self.language == Language::Xml { change.mentions(&self.text) } else { Vec::new() };
        let mut mentions = Vec::new();
        xml::for_each_event(if found.is_empty() { "" } else { &self.text }, |event| {
            let xml::Event::Leaf(leaf) = event else { return };
            let later = &found[found.partition_point(|own| own.start < leaf.content.start)..];
            let inside = later.iter().take_while(|own| own.start < leaf.content.end);
            mentions.extend(inside.filter(|own| !addresses.overlaps(own)).map(|own| own.start));
        });
        mentions
    }

    fn visit_addresses(&self, sink: Sink<'_>) {
        match self.language {
            Language::Css => addresses::scan_css(&Layer::source(&self.text, Syntax::Html).held_by("style"), sink),
            Language::Xml => addresses::scan_feed(&Layer::source(&self.text, Syntax::Xhtml), sink),
        }
    }

    #[doc(hidden)]
    pub fn patched(&self, patches: Vec<Patch>) -> Result<Self, ResourceError> {
        let Some((first, _)) = patches.first() else { return Ok(self.clone()) };
        let refusal = |at: usize| ResourceError::Unwritable { line: Lines::new(&self.text).locate(at).line };
        let is_forbidden = |(range, text): &&Patch| {
            text.chars()
                .any(|c| !is_xml_character(c) && !self.text.get(range.clone()).is_some_and(|old| old.contains(c)))
                || !self.text.is_char_boundary(range.start)
                || !self.text.is_char_boundary(range.end)
        };
        if let Some((range, _)) = patches.iter().find(is_forbidden) {
            return Err(refusal(range.start));
        }
        let first = first.start;
        let dialect = Page::read(b"", &self.options.clone().syntax(Syntax::Xhtml))?.dialect();
        let output = self.encoded.encode_patched(&self.text, &Patches::new(patches), dialect);
        if output.destroys_bytes {
            return Err(refusal(first));
        }
        Ok(Self::of(output.bytes.into(), self.language, &self.options)?)
    }
}
