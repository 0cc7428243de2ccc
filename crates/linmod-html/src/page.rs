//! A page: its bytes, its text and its DOM.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::dom::{Dialect, Dom};
use crate::edit::{EditError, Edits, Refusal};
use crate::encoding::{Encoded, Unwritable};
use crate::lines::{Lines, Location};
use crate::write::patches::Patches;
use crate::{Limits, Node, ReadError, Selector, Syntax};

/// Choices for [`Page::read`].
#[derive(Clone, Debug, Default)]
pub struct Options {
    encoding: Option<String>,
    syntax: Syntax,
    limits: Limits,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the encoding, as an HTTP header would. Only a byte-order mark overrules it.
    pub fn encoding(self, label: &str) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Names the syntax.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    /// Sets other limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}

/// A page or a fragment. It never changes: an edit gives a new one, which still knows the bytes that were read.
#[derive(Clone, Debug)]
pub struct Page {
    original: Arc<(Arc<str>, Encoded)>,
    /// What leads from the original text to this one.
    patches: Patches,
    text: Arc<str>,
    dialect: Dialect,
    dom: Arc<OnceLock<Dom>>,
    rewritten_lines: Vec<usize>,
}

impl Page {
    /// Parses text, in linear time.
    ///
    /// # Errors
    /// The input is past a [limit](Limits).
    pub fn parse(html: &str) -> Result<Self, ReadError> {
        Self::read(html.as_bytes(), &Options::new().encoding("utf-8"))
    }

    /// Decodes and parses bytes. The encoding is that of a byte-order mark, else that of the options, else UTF-8 if the
    /// bytes are that and not all ASCII, else what an XML declaration or a `meta` tag says, else a guess.
    ///
    /// # Errors
    /// The input is past a [limit](Limits), or the options name an unknown encoding.
    pub fn read(bytes: &[u8], options: &Options) -> Result<Self, ReadError> {
        let (text, encoded) = Encoded::decode(bytes, options.encoding.as_deref(), &options.limits)?;
        let dom = Dom::parse(text.clone(), options.syntax, options.limits)?;
        Ok(Self {
            original: Arc::new((text.clone(), encoded)),
            patches: Patches::default(),
            text,
            dialect: dom.dialect,
            dom: Arc::new(dom.into()),
            rewritten_lines: Vec::new(),
        })
    }

    /// Its text. Every position counts the UTF-8 bytes of this, which are those of a UTF-8 file after any byte-order mark.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The name of the encoding that it was read from, and is written in.
    pub fn encoding(&self) -> &'static str {
        self.original.1.name()
    }

    /// The line and the column of a position. Linear.
    pub fn locate(&self, position: usize) -> Location {
        Lines::new(&self.text).locate(position)
    }

    /// An edited page is parsed when it is first looked at. Its edits were held to the limits already.
    #[doc(hidden)]
    pub fn dom(&self) -> &Dom {
        self.dom.get_or_init(|| Dom::parse_unlimited(self.text.clone(), self.dialect))
    }

    /// The root of its DOM.
    pub fn root(&self) -> Node<'_> {
        self.dom().root()
    }

    /// Its body, which for a fragment is the fragment.
    pub fn body(&self) -> Node<'_> {
        self.dom().body()
    }

    /// The elements that match, in document order.
    pub fn select(&self, selector: &Selector) -> Vec<Node<'_>> {
        selector.select(self.dom())
    }

    /// The page after the edits that `edit` asks for, in linear time.
    ///
    /// # Errors
    /// `edit` fails, or HTML cannot express the result.
    pub fn edited<'a, E: From<EditError>>(
        &'a self,
        edit: impl FnOnce(&mut Edits<'a>) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut edits = Edits::new(self.dom());
        edit(&mut edits)?;
        let revision = edits.finish()?;
        let mut page = self.with(&revision.patches);
        let mut lines = Lines::new(&self.text);
        page.rewritten_lines.extend(revision.rewritten.iter().map(|range| lines.locate(range.start).line));
        Ok(page)
    }

    /// The page with ranges of its text replaced by markup, as it is given. Ranges that overlap become one.
    ///
    /// # Errors
    /// A range is out of bounds or cuts a character, or the result is past a limit.
    pub fn patched<'a>(&self, patches: impl IntoIterator<Item = (Range<usize>, &'a str)>) -> Result<Self, EditError> {
        let list: Vec<_> = patches.into_iter().map(|(range, text)| (range, text.to_owned())).collect();
        if let Some((range, _)) = list.iter().find(|(range, _)| self.text.get(range.clone()).is_none()) {
            return Err(EditError::at(&self.text, range.start, Refusal::BadRange));
        }
        let page = self.with(&Patches::new(list));
        let dom = Dom::parse_as(page.text.clone(), self.dialect)
            .map_err(|error| EditError::at("", 0, Refusal::Excess(error)))?;
        Ok(Self { dom: Arc::new(dom.into()), ..page })
    }

    fn with(&self, patches: &Patches) -> Self {
        if patches.is_empty() {
            return self.clone();
        }
        let text = patches.apply(&self.text);
        Self {
            original: self.original.clone(),
            patches: self.patches.then(patches, &text),
            text: text.into(),
            dialect: self.dialect,
            dom: Arc::default(),
            rewritten_lines: self.rewritten_lines.clone(),
        }
    }

    /// The lines at which an edit had to write more than itself, such as tags that misnested formatting left out. Each
    /// counts in the page before that edit.
    pub fn rewritten_lines(&self) -> &[usize] {
        &self.rewritten_lines
    }

    /// The bytes that were read, with only the edited ones changed. Characters that the encoding lacks become numeric
    /// references, and so do all but ASCII in a page of plain ASCII that declares no encoding.
    ///
    /// # Errors
    /// Such a character stands where references mean nothing.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Unwritable> {
        let (source, encoded) = &*self.original;
        let output = encoded.encode_patched(source, &self.patches, self.dialect);
        output.unwritable.map_or(Ok(output.bytes), Err)
    }
}
