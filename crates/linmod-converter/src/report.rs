//! What writing has to say about its result.

use crate::Warning;

/// The bytes of a document, and all that a person should know before they replace a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saved {
    /// The document, in the encoding that it was read from.
    pub bytes: Vec<u8>,
    /// Empty if the bytes are exactly the source with the edits.
    pub warnings: Vec<Warning>,
}

impl Saved {
    #[doc(hidden)]
    pub fn new(bytes: Vec<u8>, warnings: Vec<Warning>) -> Self {
        Self { bytes, warnings }
    }
}
