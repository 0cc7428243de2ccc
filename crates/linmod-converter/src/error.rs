//! Why HTML is not read.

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
    #[error("unknown encoding {label:?}")]
    UnknownEncoding { label: String },
    #[error("a conversion rule made invalid data: {0}")]
    Rule(DocumentError),
}
