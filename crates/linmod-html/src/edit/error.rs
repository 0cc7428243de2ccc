//! Why an edit of elements is refused.

use crate::lines::line_of;
use crate::{Harm, Node, ReadError};

/// Why an edit of elements is refused. Nothing has changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct EditError {
    line: usize,
    cause: Refusal,
}

impl EditError {
    #[doc(hidden)]
    pub fn new(node: Node<'_>, cause: Refusal) -> Self {
        Self::at(&node.dom.source, node.extent().start(), cause)
    }

    pub(crate) fn at(source: &str, position: usize, cause: Refusal) -> Self {
        Self { line: line_of(source, position), cause }
    }

    pub(crate) fn on_line(self, line: usize) -> Self {
        Self { line, ..self }
    }

    /// The line of the element concerned.
    pub fn line(&self) -> usize {
        self.line
    }

    /// What is wrong there.
    pub fn cause(&self) -> &Refusal {
        &self.cause
    }
}

/// The cause of an [`EditError`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Refusal {
    #[error("{name:?} is not a valid name")]
    BadName { name: String },
    #[error("{from} cannot become {to}: its content would be read in another way, as a script's is")]
    ChangesReading { from: String, to: String },
    #[error("the text would end the {name} that it is put in, or would not stay text there")]
    EndsElement { name: String },
    #[error("the element has the attribute {to:?} already, so {from:?} cannot get that name")]
    Taken { from: String, to: String },
    #[error("{name} cannot have content")]
    Void { name: String },
    #[error("every page has its {name}, so that cannot be removed, moved, renamed or wrapped, nor given siblings")]
    Skeleton { name: String },
    #[error("a fragment has no {name} tag to change")]
    NoTag { name: String },
    #[error(
        "the HTML would reach outside itself in {parent}: it has a tag that is stray, unfinished or out of place there"
    )]
    ReachesOutside { parent: String },
    #[error("{html:?} is not one start tag of an element that can hold others")]
    NotAStartTag { html: String },
    #[error("an element cannot be moved into itself, or next to itself")]
    IntoItself,
    #[error("the range does not lie on text, or on a character's edge")]
    BadRange,
    #[error("the text would end the comment, or this is no comment of the form <!--…-->")]
    EndsComment,
    #[error("HTML has no way to nest the elements like that: a browser would read another tree")]
    Inexpressible,
    #[error("the edit would {0}")]
    Harm(Harm),
    #[error(
        "the element has a tag in another branch of the template, or in another file, so the edit would leave that unpaired"
    )]
    Unpaired,
    #[error(
        "the template's code decides whether the element has the attribute {name:?}, so it cannot be set for all cases"
    )]
    Conditional { name: String },
    #[error("the result would be past a limit: {}", without_line(.0))]
    Excess(ReadError),
}

/// A limit's line is one of an excerpt.
fn without_line(error: &ReadError) -> String {
    let message = error.to_string();
    message.split_once(": ").map_or(message.as_str(), |(_, rest)| rest).to_owned()
}
