//! What came of a job.

use crate::{Census, Change, Note};

/// What [`Job::run`](super::Job::run) made of one input.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The result. HTML is in the encoding that the input had.
    pub bytes: Vec<u8>,
    /// Whether a file should get the result. JSON that is only spelled differently does not count.
    pub is_changed: bool,
    /// For each edit, how many targets it found; `None` if it looked for none.
    pub matches: Vec<Option<usize>>,
    /// One for each edit, if [`Job::with_census`](super::Job::with_census) asked for them.
    pub censuses: Vec<Census>,
    /// What a person should know before they replace the file.
    pub warnings: Vec<Note>,
    /// The edits, if [`Job::with_change`](super::Job::with_change) asked for them.
    pub change: Option<Change>,
    /// The HTML, if [`Job::with_texts`](super::Job::with_texts) asked for it.
    pub texts: Option<Texts>,
}

/// The HTML of an input as text, to show what a job changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Texts {
    /// Before the job.
    pub before: String,
    /// After it.
    pub after: String,
}
