//! What callers can choose about reading and writing.

use linmod_core::Store;

/// How much input is too much. Past a limit the refusal is quick; below them, time and memory are linear.
///
/// ```
/// use linmod_converter::{Converter, Limits};
///
/// let mut limits = Limits::default();
/// limits.depth = 2;
/// assert!(Converter::web().with_limits(limits).parse("<div><p><b>tea").is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes of input: 256 MiB. More than 1 GiB is never read.
    pub input_bytes: usize,
    /// The levels of nesting inside the body: 512.
    pub depth: usize,
    /// The attributes on one tag: 1,024.
    pub attributes: usize,
    /// How many more elements than bytes the input may make: 1,000. HTML reopens unclosed formatting in every block,
    /// so a small page can make millions. A reopened element counts once more for each 16 bytes of its attributes.
    pub extra_elements: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { input_bytes: 256 << 20, depth: 512, attributes: 1024, extra_elements: 1000 }
    }
}

impl Limits {
    /// Refuses an input of `len` bytes. Positions are 32 bits, and decoding can triple a length.
    pub(crate) fn check_size(&self, len: usize) -> Result<(), crate::ReadError> {
        let limit = self.input_bytes.min(1 << 30);
        if len > limit { Err(crate::ReadError::TooLarge { limit }) } else { Ok(()) }
    }
}

/// Choices for [`Converter::read`](crate::Converter::read).
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) from_clipboard: bool,
    pub(crate) encoding: Option<String>,
    pub(crate) lang: Option<String>,
    pub(crate) dir: Option<String>,
    pub(crate) store: Store,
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
