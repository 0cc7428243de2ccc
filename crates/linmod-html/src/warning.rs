//! What a person should know about an edited page.

use std::fmt;

use crate::Remark;

/// A place where the output is more than the edit, or less.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The line of the source.
    pub line: usize,
    /// What happened there.
    pub kind: WarningKind,
}

/// What a [`Warning`] is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// Tags around the edit were spelled out, or stray ones left out. The page reads as it should.
    Rewritten,
    /// HTML has no way to say what the document does, such as a list in a paragraph.
    Inexpressible,
    /// The model attribute of this key changed, but its type writes no HTML for it.
    Unwritten(String),
    /// The gate has let an edit through, with this to say.
    Gate(Remark),
}

impl Warning {
    #[doc(hidden)]
    pub fn new(line: usize, kind: WarningKind) -> Self {
        Self { line, kind }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: ", self.line)?;
        match &self.kind {
            WarningKind::Rewritten => f.write_str("more than the edit was rewritten, because tags are misnested here"),
            WarningKind::Inexpressible => {
                f.write_str("HTML cannot nest the elements as edited, so they read differently")
            }
            WarningKind::Gate(remark) => remark.fmt(f),
            WarningKind::Unwritten(key) => {
                write!(f, "the model attribute {key:?} changed, but nothing in the HTML did")
            }
        }
    }
}
