//! Why HTML is not read or not written.

use linmod_core::DocumentError;

/// Why HTML is not read. Any markup can be, so this is about limits and options.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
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
    #[error("deeply nested inline elements make more markup than the limit of {limit} annotations")]
    TooManyAnnotations { limit: usize },
    #[error("unknown encoding {label:?}")]
    UnknownEncoding { label: String },
    #[error("a conversion rule made invalid data: {0}")]
    Rule(DocumentError),
}

impl From<linmod_html::ReadError> for ReadError {
    fn from(error: linmod_html::ReadError) -> Self {
        use linmod_html::ReadError as Html;
        match error {
            Html::TooLarge { limit } => Self::TooLarge { limit },
            Html::TooDeep { line, limit } => Self::TooDeep { line, limit },
            Html::TooManyAttributes { line, limit } => Self::TooManyAttributes { line, limit },
            Html::TooManyElements { line, limit } => Self::TooManyElements { line, limit },
            Html::UnknownEncoding { label } => Self::UnknownEncoding { label },
        }
    }
}

/// Why [`Converter::save`](crate::Converter::save) gives no bytes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The encoding lacks a character, in a place where no reference can stand for it.
    #[error(transparent)]
    Unwritable(#[from] linmod_html::Unwritable),
    /// The result is past a limit, so it could not be read again.
    #[error("the result could not be read again: {0}")]
    Excess(ReadError),
    /// The gate refuses it, for the [harm](linmod_html::Harm) that the edits do.
    #[error(transparent)]
    Unreadable(linmod_html::EditError),
    /// The schema objects, for this reason.
    #[error("{0}")]
    Refused(String),
}
