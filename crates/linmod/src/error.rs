//! Why something is refused, and of which kind the reason is.

use linmod_html::{EditError, Harm, NotAPage, Refusal, SegmentFault, SelectorError, Undecodable};

use crate::build::BuildError;
use crate::{Cause, DocumentError, JsonError, Note, ReadError, TransactionError, WriteError};

/// Why an [`Editor`](crate::Editor) or a [`Job`](crate::Job) refuses something. The document is as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The HTML cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The edit makes no sense for the document.
    #[error(transparent)]
    Build(#[from] BuildError),
    /// The transaction does not fit the document.
    #[error(transparent)]
    Document(#[from] DocumentError),
    /// A Change does not fit, or an undo conflicts with someone else's edit.
    #[error(transparent)]
    Transaction(#[from] TransactionError),
    /// A selector is malformed.
    #[error(transparent)]
    Selector(#[from] SelectorError),
    /// An edit of elements would not give the page that it asks for.
    #[error(transparent)]
    Element(#[from] EditError),
    /// The document cannot be written as it stands.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The place to move elements to is not there.
    #[error("no element matches {0:?}, so there is nowhere to move to")]
    NoTarget(String),
    /// An edit does not have as many matches as it has to.
    #[error("the number of matches is {count}, not the expected {0}{1}", count = .1.count())]
    Unexpected(crate::Expected, Box<crate::Census>),
    /// Of the two starts of a move, only one is a bare scheme.
    #[error("{0:?} cannot become {1:?}: give two bare schemes, as in http:// and https://, or none")]
    BareScheme(String, String),
    /// The text of a regex's group would stand in a name, a comment or code, where it cannot be escaped.
    #[error("line {line}: {text:?} would stand in a name, a comment or code, where only one word is safe")]
    UnsafeGroup {
        /// The line of the match.
        line: usize,
        /// The text of the group.
        text: String,
    },
    /// A style sheet or an XML file is refused.
    #[error(transparent)]
    Resource(#[from] linmod_html::ResourceError),
    /// A table is the output of a wiki's template.
    #[error(
        "line {line}: a wiki's template makes this table, so an edit of its cells would not be saved; edit the template's parameters"
    )]
    GeneratedTable {
        /// The line of the cell.
        line: usize,
    },
    /// An edit of a table was given an element that is no cell, or one that the model does not have.
    #[error("line {line}: this is no cell of a table that can be edited")]
    NoCell {
        /// The line of the element.
        line: usize,
    },
    /// An edit of a table needs to know all its cells, and a template's code makes some of them.
    #[error("line {line}: the template's code decides which cells this table has, so it cannot be edited as a grid")]
    UnknownCells {
        /// The line of the code.
        line: usize,
    },
    /// The selector for the opposite corner of some cells matches nothing in their table.
    #[error("no cell of the same table matches {0:?}")]
    NoCorner(String),
    /// A verb for wikis was used with another schema.
    #[error("this edit needs the schema parsoid or mediawiki")]
    NotAWiki,
    /// A title or a name is empty, or has characters that a wiki does not allow in it.
    #[error("{0:?} is not a valid title or name")]
    BadTitle(String),
    /// A title starts with a word and a colon, and nothing tells whether that is the wiki's name for categories.
    #[error("the page does not show whether {0:?} is this wiki's word for Category")]
    UnknownNamespace(String),
    /// Wikitext opens something that would run on into the page.
    #[error("{wikitext:?} does not close its {opener}")]
    Unclosed {
        /// The wikitext.
        wikitext: String,
        /// What it opens.
        opener: String,
    },
    /// Wikitext is empty, or would end the reference that it is for.
    #[error("{0:?} cannot be the text of a reference")]
    BadReference(String),
    /// A parameter would get the name of another.
    #[error("a call of {template:?} already has the parameter {name:?}")]
    ParameterTaken {
        /// The template, as the call names it.
        template: String,
        /// The parameter.
        name: String,
    },
    /// Without this template, a reference would have no text.
    #[error("a reference has nothing but {0:?} in it, and would show an error without that")]
    EmptiesReference(String),
    /// The JSON is not a document.
    #[error(transparent)]
    Json(#[from] JsonError),
    /// The JSON is not text.
    #[error(transparent)]
    Text(#[from] Undecodable),
    /// A translation does not fit its segment.
    #[error(transparent)]
    Segment(#[from] linmod_html::SegmentError),
    /// The input is not a page.
    #[error(transparent)]
    NotAPage(#[from] NotAPage),
    /// The edits together, or the way in which they are to be written, would do this harm.
    #[error("this would {0}")]
    Harm(Harm),
    /// The element of a handle is no longer in the page.
    #[error("the element is no longer in the page")]
    Gone,
    /// Undo or redo was asked for inside a group.
    #[error("undo and redo cannot be used inside a group")]
    OpenGroup,
    /// An edit by offset was made on a page that is read in another way than its offsets are counted in.
    #[error("this page is read as a template, and offsets are counted in its plain HTML; name a syntax to use them")]
    OtherOffsets,
    /// A page that was given as text would be written as UTF-8, and declares this other encoding.
    #[error("the page was given as text and declares {0}, so its UTF-8 bytes would be misread; give it as bytes")]
    OtherEncoding(&'static str),
    /// HTML was needed, and the input is a document's JSON.
    #[error("this is JSON, and no HTML page")]
    NotHtml,
    /// A strict job met this warning.
    #[error("refused for a warning: {0}")]
    Strict(Note),
    /// An edit of a job is refused.
    #[error("edit {number}: {cause}")]
    InEdit {
        /// Its place in the script, from 1.
        number: usize,
        /// Why.
        cause: Box<Error>,
    },
}

/// What an [`Error`] is about, for a program that acts on it.
///
/// ```
/// use linmod::{Editor, ErrorKind, Limit};
///
/// assert_eq!(Editor::parse(&"<div>".repeat(600)).unwrap_err().kind(), ErrorKind::Limit(Limit::Depth));
/// assert_eq!(Editor::parse("<p>")?.select("p[").unwrap_err().kind(), ErrorKind::Selector);
/// # Ok::<(), linmod::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input or the result is past this limit.
    Limit(Limit),
    /// The input cannot be read.
    Input,
    /// A selector is malformed.
    Selector,
    /// A regex is malformed or too slow, or lacks a group.
    Regex,
    /// An edit does not fit the page.
    Edit,
    /// The gate refuses an edit for some [`Harm`]. Forcing it makes that a warning.
    Harm,
    /// The element of a handle is gone.
    Gone,
    /// The result cannot be written.
    Output,
    /// A strict job refuses what would otherwise be a warning.
    Strict,
}

/// One of the [`Limits`](crate::Limits).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// `input_bytes`.
    Bytes,
    /// `depth`.
    Depth,
    /// `attributes`.
    Attributes,
    /// `extra_elements`.
    Elements,
}

impl Error {
    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::InEdit { cause, .. } => cause.kind(),
            // It is another element than the caller's that is gone.
            _ if let Some(limit) = self.limit() => ErrorKind::Limit(limit),
            Self::Read(_) | Self::Json(_) | Self::Text(_) | Self::NotAPage(_) | Self::NotHtml => ErrorKind::Input,
            _ if self.harm().is_some() => ErrorKind::Harm,
            Self::Selector(_) => ErrorKind::Selector,
            Self::Build(
                BuildError::BadRegex { .. } | BuildError::UnknownGroup { .. } | BuildError::SlowRegex { .. },
            ) => ErrorKind::Regex,
            Self::Gone => ErrorKind::Gone,
            Self::Write(_) | Self::OtherEncoding(_) => ErrorKind::Output,
            Self::Strict(_) => ErrorKind::Strict,
            _ => ErrorKind::Edit,
        }
    }

    /// What the gate refuses it for, if that is the reason.
    pub fn harm(&self) -> Option<&Harm> {
        let error = match self {
            Self::Harm(harm) => return Some(harm),
            Self::InEdit { cause, .. } => return cause.harm(),
            Self::Element(error) | Self::Write(WriteError::Unreadable(error)) => error,
            Self::Segment(error)
                if let SegmentFault::Edit(error) | SegmentFault::MissingTag(_, error) = &error.cause =>
            {
                error
            }
            _ => return None,
        };
        if let Refusal::Harm(harm) = error.cause() { Some(harm) } else { None }
    }

    pub(crate) fn in_edit(self, number: usize) -> Self {
        Self::InEdit { number, cause: self.into() }
    }

    fn limit(&self) -> Option<Limit> {
        match self {
            Self::Read(error) | Self::Write(WriteError::Excess(error)) => limit_of(error),
            Self::Resource(linmod_html::ResourceError::Read(excess)) => limit_of(&excess.clone().into()),
            Self::Element(error) if let Refusal::Excess(excess) = error.cause() => limit_of(&excess.clone().into()),
            Self::Build(BuildError::TooLarge { .. }) => Some(Limit::Bytes),
            Self::Build(BuildError::Unreadable { error, .. }) => limit_of(error.downcast_ref()?),
            Self::Document(error)
            | Self::Json(JsonError::Document(error))
            | Self::Build(BuildError::Document(error))
            | Self::Transaction(TransactionError::Refused { error, .. }) => {
                matches!(error.cause(), Cause::TooDeep { .. }).then_some(Limit::Depth)
            }
            _ => None,
        }
    }
}

fn limit_of(error: &ReadError) -> Option<Limit> {
    match error {
        ReadError::TooLarge { .. } => Some(Limit::Bytes),
        ReadError::TooDeep { .. } => Some(Limit::Depth),
        ReadError::TooManyAttributes { .. } => Some(Limit::Attributes),
        ReadError::TooManyElements { .. } | ReadError::TooManyAnnotations { .. } => Some(Limit::Elements),
        _ => None,
    }
}
