//! How much input is too much, and the refusals.

/// How much input is too much. Past a limit the refusal is quick; below them, time and memory are linear.
///
/// ```
/// use linmod_html::{Limits, Options, Page};
///
/// let mut limits = Limits::default();
/// limits.depth = 2;
/// assert!(Page::read(b"<div><p><b>tea", &Options::new().limits(limits)).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes of input: 256 MiB. More than 1 GiB is never read.
    pub input_bytes: usize,
    /// The levels of nesting inside the body: 512.
    pub depth: usize,
    /// The attributes on one tag: 1,024. More than 65,535 are never read.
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
    pub(crate) fn check_size(&self, len: usize) -> Result<(), ReadError> {
        let limit = self.input_bytes.min(1 << 30);
        if len > limit { Err(ReadError::TooLarge { limit }) } else { Ok(()) }
    }

    pub(crate) fn most_attributes(&self) -> usize {
        self.attributes.min(u16::MAX.into())
    }
}

/// Why HTML is not read. Any markup can be, so this is about limits and options.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ReadError {
    #[error("the input is over the size limit of {limit} bytes")]
    TooLarge { limit: usize },
    #[error("line {line}: elements are nested deeper than the depth limit of {limit}")]
    TooDeep { line: usize, limit: usize },
    #[error("line {line}: a tag has more attributes than the limit of {limit}")]
    TooManyAttributes { line: usize, limit: usize },
    #[error("line {line}: reopened formatting makes more markup than the limit of {limit} elements")]
    TooManyElements { line: usize, limit: usize },
    #[error("unknown encoding {label:?}")]
    UnknownEncoding { label: String },
}
