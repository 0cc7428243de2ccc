//! What a person should know about an edited page.

use std::fmt;

use crate::Syntax;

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
    /// The page was read as plain HTML, and an edit changed what looks like the code of a template in this dialect.
    ChangedCode(Syntax),
    /// An element of a template was renamed whose end tag is not in this file.
    EndsElsewhere,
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
            WarningKind::ChangedCode(syntax) => {
                write!(
                    f,
                    "an edit changed what looks like template code; if it is, read the file with the syntax {}",
                    syntax.name()
                )
            }
            WarningKind::EndsElsewhere => {
                f.write_str("the renamed element has no end tag in this file; rename that where it stands")
            }
            WarningKind::Unwritten(key) => {
                write!(f, "the model attribute {key:?} changed, but nothing in the HTML did")
            }
        }
    }
}
