//! What callers can choose about reading and writing.

use linmod_core::Store;
use linmod_html::Syntax;
use linmod_html::plumbing::Edition;

/// Choices for [`Converter::read`](crate::Converter::read).
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) from_clipboard: bool,
    pub(crate) encoding: Option<String>,
    pub(crate) syntax: Option<Syntax>,
    pub(crate) edition: Edition,
    pub(crate) lang: Option<String>,
    pub(crate) dir: Option<String>,
    pub(crate) store: Store,
    /// Whether the text is an edited version of one that was read before.
    pub(crate) is_revision: bool,
}

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads pasted HTML: `strong` reads as `b`, and what [`WriteMode::Clipboard`] wrote reads back.
    pub fn clipboard(self) -> Self {
        Self { from_clipboard: true, ..self }
    }

    /// Names the encoding, as an HTTP header would. Only a byte-order mark overrules it.
    pub fn encoding(self, label: &str) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Names the syntax. Without this it is [detected](Syntax::Detect), or plain HTML under
    /// [`Converter::visualeditor`](crate::Converter::visualeditor).
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax: Some(syntax), ..self }
    }

    /// Reads a dialect as well as linmod can, and not as its offsets are counted.
    #[doc(hidden)]
    pub fn best(self) -> Self {
        Self { edition: Edition::Best, ..self }
    }

    /// Sets the document's language, in place of the one that the page declares.
    pub fn lang(self, code: &str) -> Self {
        Self { lang: Some(code.into()), ..self }
    }

    /// Sets the document's direction, `ltr` or `rtl`, in place of the one that the page declares.
    pub fn dir(self, direction: &str) -> Self {
        Self { dir: Some(direction.into()), ..self }
    }

    /// Starts the document's store from the caller's own.
    pub fn store(self, store: Store) -> Self {
        Self { store, ..self }
    }
}

/// How a document becomes HTML.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum WriteMode {
    /// As its source, with only the edited bytes changed. A document without a source is normalized.
    #[default]
    Source,
    /// From the model alone, as VisualEditor writes it.
    Normalized,
    /// Normalized, in the form that survives a trip through the clipboard.
    Clipboard,
}
