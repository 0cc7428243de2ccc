//! The text that the spans of a DOM point into.

use std::ops::{Deref, Range};
use std::sync::Arc;

/// The text that was parsed. A [draft](crate::draft) appends the text of its new nodes to a copy.
#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) parsed: Arc<String>,
    grown: Option<String>,
}

impl Source {
    /// Gives where `text` now is.
    pub(crate) fn append(&mut self, text: &str) -> Range<usize> {
        let grown = self.grown.get_or_insert_with(|| self.parsed.to_string());
        // A line end must not join the one before it.
        grown.push(' ');
        grown.push_str(text);
        grown.len() - text.len()..grown.len()
    }
}

impl From<Arc<String>> for Source {
    fn from(parsed: Arc<String>) -> Self {
        Self { parsed, grown: None }
    }
}

impl Deref for Source {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.grown.as_deref().unwrap_or(&self.parsed)
    }
}
